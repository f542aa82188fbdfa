"""Fits a project's chart or table."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from chartfit.core.errors import InputError
from chartfit.core.progress import Progress, no_progress
from chartfit.data.equation import Caveat, Equation
from chartfit.data.table import Table
from chartfit.fitting.dataset.computed import with_computed
from chartfit.fitting.dataset.dataset import Dataset, Source
from chartfit.fitting.dataset.selection import split_into_groups, tabulate
from chartfit.fitting.diagnostics.left_out import with_held_out
from chartfit.fitting.diagnostics.summary import caveats_of, describe_equation, to_dict
from chartfit.fitting.diagnostics.verdict import judge
from chartfit.fitting.fit import fit_dataset, points_of_stored, prepare
from chartfit.fitting.options import to_recipe
from chartfit.fitting.recipe import AUTO, REGIMES, Recipe
from chartfit.fitting.regimes.study import fit_regimes
from chartfit.fitting.renaming import on_renamed, question_of
from chartfit.fitting.result import FitResult
from chartfit.fitting.solution import Solution
from chartfit.project.document import Document, FitEntry
from chartfit.workflows.files.opening import OpenProject
from chartfit.workflows.files.protection import SourceFile

Options = Mapping[str, Any]
"""As people give them: the command line's, the API's keywords, or the window's fields."""
Outcome = TypeVar("Outcome")


STALE = "stale-fit"


class StaleFitError(InputError):
    """The points are no longer those that a stored fit was made for, and no one has asked to fit them again."""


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
    may_refit: bool = True
    """Whether a solution whose points or scales have changed is to be replaced."""
    so_far: Callable[[FitResult], object] | None = field(default=None, compare=False)
    """Told the best result so far of a fit that takes long."""


@dataclass(frozen=True)
class Fitted:
    """A fit, and the project that it was made in."""

    result: FitResult
    document: Document
    source_id: int
    files: tuple[SourceFile, ...] = ()

    @property
    def stored(self) -> Document:
        """The document with this fit chosen. It replaces one from the same recipe, and joins any others."""
        document, result = self.document, self.result
        same = next((f for f in document.fits if (f.source, f.recipe) == (self.source_id, result.recipe)), None)
        entry = same or FitEntry(document.next_id, result.model, self.source_id, result.recipe)
        return document.with_fit(replace(entry, solution=Solution.of(result)))

    @cached_property
    def equation(self) -> Equation:
        """The formula with its region and its warnings."""
        return replace(self.result.equation, caveats=caveats_of(self.result))

    def to_dict(self) -> dict[str, Any]:
        return to_dict(self.result)


@dataclass(frozen=True)
class DetachedFit:
    """A stored fit whose points have changed or cannot be worked out here. It stands alone."""

    entry: FitEntry
    solution: Solution
    cause: str
    document: Document
    files: tuple[SourceFile, ...] = ()

    @property
    def stored(self) -> Document:
        return self.document.with_fit(self.entry)

    @cached_property
    def equation(self) -> Equation:
        kept = self.solution.equation
        notes = (f"Warning: {self.cause} [{STALE}]", *kept.notes)
        return replace(kept, notes=notes, caveats=(Caveat(STALE, self.cause), *kept.caveats))

    def to_dict(self) -> dict[str, Any]:
        return replace(self.solution, equation=self.equation).to_dict()


def run_fit(request: FitRequest, progress: Progress = no_progress) -> FitResult:
    recipe = request.recipe
    stored = _stored_fit(request, request.solution, progress) if request.solution else None
    if stored:
        return stored
    if recipe.model == REGIMES:
        return fit_regimes(request.source, recipe, progress)
    dataset, model = prepare(request.source, recipe)
    if model == AUTO:
        if kept := _carried_over(request.finished, dataset, recipe):
            return kept
        from chartfit.fitting.search.automatic import fit_automatically

        previous = request.previous if request.previous and request.previous.recipe.model == AUTO else None
        return fit_automatically(dataset, recipe, previous, progress, is_rough=request.rough, so_far=request.so_far)
    fit = fit_dataset(dataset, model, recipe, request.previous if request.rough else None, progress)
    return with_held_out(fit) if fit.is_interpolation and not request.rough else fit


def _stored_fit(request: FitRequest, solution: Solution, progress: Progress) -> FitResult | None:
    """Join a solution to its points again; or give None if it is to be fitted anew."""
    *inputs, response = (quantity.symbol for quantity in solution.quantities)
    try:
        dataset = points_of_stored(request.source, request.recipe, inputs, response)
    except InputError as error:
        if request.may_refit:
            return None
        raise StaleFitError(f"The fit is as it was saved, since its points cannot be taken now. {error}") from None
    fit = solution.on(dataset, request.recipe)
    if fit is None and not request.may_refit:
        raise StaleFitError(
            "The points have changed since this fit was made. It keeps its formula until you fit them again."
        )
    if fit is None or (request.may_refit and not solution.has_scales_of(dataset)):
        return None
    if request.recipe.model != REGIMES:
        return fit
    studied = fit_regimes(request.source, request.recipe, progress)  # for its transitions' intervals
    return replace(studied, coefficients=fit.coefficients, notes=fit.notes) if studied.formula == fit.formula else fit


def _carried_over(fit: FitResult | None, dataset: Dataset, recipe: Recipe) -> FitResult | None:
    """Carry an automatic fit over to a dataset with the same numbers, or give None.

    A new name or a settled doubt changes no number, and so needs no new search.
    """
    if fit is None or fit.recipe.model != AUTO:
        return None
    dataset = dataset.with_guessed_scales() if fit.dataset.scales_known else dataset
    is_same = question_of(dataset) == question_of(fit.dataset)
    if not is_same:
        return None
    kept = on_renamed(fit, dataset)
    return kept if kept.recipe == recipe else None


def run_and_diagnose(request: FitRequest, progress: Progress) -> FitResult:
    """Fit, and make the result quick to show."""
    result = run_fit(request, progress)
    if not request.rough:
        prepare_to_show(result)
    return result


def prepare_to_show(result: FitResult) -> None:
    """Work out and keep what is slow to say about a fit."""
    describe_equation(result)
    judge(result)
    _ = result.deviations_by_curve


def saved_fit(
    project: OpenProject, entry: FitEntry | None = None, progress: Progress = no_progress
) -> Fitted | DetachedFit:
    """Give a fit as the project holds it, by default the chosen one. Only one that was never made is fitted now."""
    entry, document = entry or project.entry, project.document
    request = FitRequest(document.sources[entry.source], entry.recipe, entry.solution, may_refit=False)
    try:
        return Fitted(run_fit(request, progress), document, entry.source, project.files)
    except StaleFitError as error:
        assert entry.solution
        return DetachedFit(entry, entry.solution, str(error), document, project.files)


def fit_project(
    project: OpenProject,
    options: Options | None = None,
    progress: Progress = no_progress,
    so_far: Callable[[FitResult], object] | None = None,
) -> Fitted:
    """Fit the points as they are now. The options are laid over the project's own fit, or over the default model."""
    entry = project.entry
    recipe = to_recipe(options or {}, entry.recipe)
    request = FitRequest(project.source, recipe, entry.solution if recipe == entry.recipe else None, so_far=so_far)
    return Fitted(run_fit(request, progress), project.document, project.source_id, project.files)


def tabulate_project(project: OpenProject) -> Table:
    """Tabulate a project's points, with the computed columns of its fit."""
    return with_computed(tabulate(project.source), project.entry.recipe.compute)


def for_each_group(
    project: OpenProject, by: str, options: Options, work: Callable[[OpenProject, Options], Outcome]
) -> dict[str, Outcome | InputError]:
    """Work on each group as on a project of its own, whose fit has the options. A group that fails has its error."""
    source, recipe = project.source, to_recipe(options, project.entry.recipe)
    if isinstance(source, Table):
        source, recipe = with_computed(source, recipe.compute), replace(recipe, compute=())
    outcomes: dict[str, Outcome | InputError] = {}
    for key, group in split_into_groups(source, by, recipe).items():
        document = Document().with_table(group) if isinstance(group, Table) else Document((group,))
        entry = FitEntry(document.next_id, recipe.model or "Fit 1", document.source_id(), recipe)
        try:
            outcomes[key] = work(OpenProject(document.with_fit(entry), files=project.files), {})
        except InputError as error:
            outcomes[key] = error
    errors = [outcome for outcome in outcomes.values() if isinstance(outcome, InputError)]
    if len(errors) == len(outcomes):
        raise next(iter(errors), InputError("There are no groups to fit."))
    return outcomes
