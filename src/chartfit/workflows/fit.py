"""Between a document's fit entries and the fits themselves."""

from dataclasses import replace

from chartfit.core.progress import Progress, no_progress
from chartfit.fitting.dataset.dataset import Source
from chartfit.fitting.fit import fit_dataset, prepare
from chartfit.fitting.options import renamed
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.regimes import study
from chartfit.fitting.result import FitResult
from chartfit.fitting.solution import Solution
from chartfit.project.document import Document, FitEntry


def result_of(
    source: Source,
    recipe: Recipe,
    solution: Solution | None = None,
    previous: FitResult | None = None,
    progress: Progress = no_progress,
) -> FitResult:
    """The stored solution if the points are still the same, or else a fresh fit."""
    if recipe.model == study.MODEL:
        return study.fit_regimes(source, recipe, progress)
    dataset, model = prepare(source, recipe)
    stored = solution.on(dataset, recipe) if solution else None
    return stored or fit_dataset(dataset, model, recipe, previous, progress)


def chosen_result(document: Document, source_id: int) -> FitResult:
    """A source's own fit, or the default model's if it has none."""
    entry = document.fit_of(source_id) or FitEntry(0, "", source_id, Recipe())
    return result_of(document.sources[source_id], entry.recipe, entry.solution)


def with_result(document: Document, source_id: int, fit: FitResult) -> Document:
    """The document with this fit chosen. It replaces one from the same recipe, and joins any others."""
    same = next((f for f in document.fits if (f.source, f.recipe) == (source_id, fit.recipe)), None)
    entry = same or FitEntry(document.next_id, fit.model, source_id, fit.recipe)
    return document.with_fit(replace(entry, solution=Solution.of(fit)))


def following_symbols(before: Document, after: Document) -> Document:
    """The later document, with its fits following any column or axis whose symbol was changed."""
    fits = []
    for fit in after.fits:
        old, new = before.sources.get(fit.source), after.sources[fit.source]
        pairs = zip(old.quantities, new.quantities, strict=False) if old is not None and fit in before.fits else ()
        symbols = {was.symbol: now.symbol for was, now in pairs if was.symbol != now.symbol}
        fits.append(replace(fit, recipe=renamed(fit.recipe, symbols), solution=None) if symbols else fit)
    return replace(after, fits=tuple(fits))
