"""Fits a project's chart or table."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from chartfit.core.errors import InputError
from chartfit.core.progress import Progress, no_progress
from chartfit.data.table import Table
from chartfit.fitting.dataset.computed import with_computed
from chartfit.fitting.dataset.dataset import Dataset, Source
from chartfit.fitting.dataset.selection import split_into_groups, tabulate
from chartfit.fitting.diagnostics.checks import diagnose
from chartfit.fitting.diagnostics.left_out import between_curves_percent, with_held_out
from chartfit.fitting.fit import fit_dataset, prepare
from chartfit.fitting.options import to_recipe
from chartfit.fitting.recipe import AUTO, REGIMES, Recipe
from chartfit.fitting.regimes.study import fit_regimes
from chartfit.fitting.renaming import nameless_fingerprint, on_renamed
from chartfit.fitting.result import FitResult
from chartfit.fitting.solution import Solution
from chartfit.project.document import Document, FitEntry
from chartfit.workflows.opening import OpenProject

Options = Mapping[str, Any]
"""As people give them: the command line's, the API's keywords, or the window's fields."""
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class FitRequest:
    source: Source
    recipe: Recipe
    solution: Solution | None = None
    """Taken as it is if the points are still those that it was fitted to."""
    rough: bool = False
    """Only adjust the `previous` fit, as while a point is dragged."""
    previous: FitResult | None = field(default=None, compare=False)
    finished: FitResult | None = field(default=None, compare=False)
    """The last fit that was not rough."""


@dataclass(frozen=True)
class Fitted:
    """A fit, and the project that it was made in."""

    result: FitResult
    document: Document
    source_id: int

    @property
    def stored(self) -> Document:
        """The document with this fit chosen. It replaces one from the same recipe, and joins any others."""
        document, result = self.document, self.result
        same = next((f for f in document.fits if (f.source, f.recipe) == (self.source_id, result.recipe)), None)
        entry = same or FitEntry(document.next_id, result.model, self.source_id, result.recipe)
        return document.with_fit(replace(entry, solution=Solution.of(result)))


def run_fit(request: FitRequest, progress: Progress = no_progress) -> FitResult:
    recipe = request.recipe
    if recipe.model == REGIMES:
        return fit_regimes(request.source, recipe, progress)
    dataset, model = prepare(request.source, recipe)
    stored = request.solution.on(dataset, recipe) if request.solution else None
    if stored:
        return stored
    if model == AUTO and (kept := _carried_over(request.finished, dataset, recipe)):
        return kept
    if model == AUTO:
        from chartfit.fitting.search.automatic import fit_automatically

        previous = request.previous if request.previous and request.previous.recipe.model == AUTO else None
        return fit_automatically(dataset, recipe, previous, progress, is_rough=request.rough)
    fit = fit_dataset(dataset, model, recipe, request.previous if request.rough else None, progress)
    return with_held_out(fit) if fit.is_interpolation and not request.rough else fit


def _carried_over(fit: FitResult | None, dataset: Dataset, recipe: Recipe) -> FitResult | None:
    """A new name or a settled doubt changes no number, and so needs no new search."""
    if fit is None or fit.recipe.model != AUTO:
        return None
    dataset = dataset.with_guessed_scales() if fit.dataset.scales_known else dataset
    is_same = nameless_fingerprint(dataset) == nameless_fingerprint(fit.dataset)
    return kept if is_same and (kept := on_renamed(fit, dataset)).recipe == recipe else None


def run_and_diagnose(request: FitRequest, progress: Progress) -> FitResult:
    """Also works out what is slow to say about the fit, so that showing it is quick."""
    result = run_fit(request, progress)
    if not request.rough:
        diagnose(result)
        between_curves_percent(result)
        _ = result.deviations_by_curve
    return result


def fit_entry(document: Document, entry: FitEntry, progress: Progress = no_progress) -> Fitted:
    request = FitRequest(document.sources[entry.source], entry.recipe, entry.solution)
    return Fitted(run_fit(request, progress), document, entry.source)


def fit_project(project: OpenProject, options: Options | None = None, progress: Progress = no_progress) -> Fitted:
    """The options are laid over the project's own fit or, if it has none, over the default model."""
    entry = project.entry
    recipe = to_recipe(options or {}, entry.recipe)
    entry = entry if recipe == entry.recipe else replace(entry, recipe=recipe, solution=None)
    return fit_entry(project.document, entry, progress)


def tabulate_project(project: OpenProject) -> Table:
    """Its points with the computed columns of its fit."""
    return with_computed(tabulate(project.source), project.entry.recipe.compute)


def for_each_group(
    project: OpenProject, by: str, options: Options, work: Callable[[OpenProject, Options], Outcome]
) -> dict[str, Outcome | InputError]:
    """Works on each group as on a project of its own, whose fit has the options. A group that fails has its error."""
    source, recipe = project.source, to_recipe(options, project.entry.recipe)
    if isinstance(source, Table):
        source, recipe = with_computed(source, recipe.compute), replace(recipe, compute=())
    outcomes: dict[str, Outcome | InputError] = {}
    for key, group in split_into_groups(source, by).items():
        document = Document().with_table(group) if isinstance(group, Table) else Document((group,))
        entry = FitEntry(document.next_id, recipe.model or "Fit 1", document.source_id(), recipe)
        try:
            outcomes[key] = work(OpenProject(document.with_fit(entry)), {})
        except InputError as error:
            outcomes[key] = error
    errors = [outcome for outcome in outcomes.values() if isinstance(outcome, InputError)]
    if len(errors) == len(outcomes):
        raise next(iter(errors), InputError("There are no groups to fit."))
    return outcomes
