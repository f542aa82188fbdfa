"""The simplest formula that an engineer could sign; if there is none, interpolation."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice

from chartfit.core.errors import InputError
from chartfit.core.progress import Progress
from chartfit.core.wording import counted
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.diagnostics.left_out import with_held_out
from chartfit.fitting.fit import fit_dataset
from chartfit.fitting.fit_form import fit_form
from chartfit.fitting.models.form import Form
from chartfit.fitting.options import without_form
from chartfit.fitting.recipe import INTERPOLATION, MOST_COEFFICIENTS, Recipe
from chartfit.fitting.result import FitResult
from chartfit.fitting.search.acceptance import Acceptance, is_traced
from chartfit.fitting.search.ranking import is_sound
from chartfit.fitting.search.search import MIN_POINTS, Search, Stage, search_objective

MIN_PLAIN_POINTS = 20
"""With fewer, interpolation is too poor a yardstick to accept a plain model without looking further."""

IDLE_ERRORS = 5
"""A harmonic within so many standard errors of zero is left out."""
MOST_OFFERS = 16
"""Of a stage's formulas that lie near the lines. When so many have failed, the rest tend to share their fault."""

SoFar = Callable[[FitResult], object]
"""Told the best result so far, while the search goes on."""


def fit_automatically(
    data: Dataset,
    recipe: Recipe,
    previous: FitResult | None,
    progress: Progress,
    *,
    is_rough: bool = False,
    so_far: SoFar | None = None,
) -> FitResult:
    """Choose a formula or the interpolation. A `previous` form stays while it serves, so that small edits keep it."""
    if data.roles.group:
        raise InputError("Shared and separate coefficients need a model or a formula.")
    plain = without_form(recipe)
    if data.roles.is_map or data.roles.assembly is not None:  # a search could not tell what holds between their lines
        return replace(with_held_out(fit_dataset(data, INTERPOLATION, plain)), recipe=recipe)
    searched = replace(plain, objective=plain.objective or ("perpendicular" if is_traced(data) else None))
    again = _refitted(previous, data, searched) if previous and (is_rough or not previous.is_interpolation) else None
    if again and is_rough:
        return replace(again, recipe=recipe)
    interpolation = _interpolated(data, plain)
    if len(data) < MIN_POINTS:
        return replace(
            interpolation if interpolation and len(data) > 2 else fit_dataset(data, "linear", plain), recipe=recipe
        )
    if data.is_periodic and interpolation:
        return replace(with_held_out(_periodic(data, plain, interpolation)), recipe=recipe)
    if so_far and interpolation:
        so_far(replace(interpolation, recipe=recipe))
    return replace(with_held_out(_choose(data, searched, interpolation, again, progress)), recipe=recipe)


def _periodic(data: Dataset, recipe: Recipe, interpolation: FitResult) -> FitResult:
    """Take the shortest Fourier series that stays within the lines, since no other formula closes on itself."""
    acceptance = Acceptance(data, interpolation)
    for degree in range(1, MOST_COEFFICIENTS // 2):
        with suppress(InputError):
            fit = fit_dataset(data, "fourier", replace(recipe, degree=degree))
            # A symmetrical curve lacks many harmonics, which the data cannot tell from zero.
            idle = {
                name: 0.0 for name, error in fit.stderrs.items() if abs(fit.coefficients[name]) < IDLE_ERRORS * error
            }
            fit = fit_dataset(data, "fourier", replace(recipe, degree=degree, fix=idle))
            if len(fit.free) <= MOST_COEFFICIENTS and acceptance.accepts(fit):
                return fit
    return interpolation


def _choose(
    data: Dataset, recipe: Recipe, interpolation: FitResult | None, again: FitResult | None, progress: Progress
) -> FitResult:
    search = Search(data, recipe, MOST_COEFFICIENTS, progress, is_for_lines=recipe.objective == "perpendicular")
    acceptance = Acceptance(data, interpolation)
    for stage in search.stages():
        offers: Iterable[FitResult] = ()
        if not is_traced(data) and stage != Stage.FIRST_LONG_FORMS:
            offers = search.by_merit()
        if stage == Stage.PLAIN_MODELS:
            offers = (fit for fit in offers if not fit.neighbour_correlation and len(data) >= MIN_PLAIN_POINTS)
            offers = chain(offers, [again] if again and is_sound(again) else [])
        if data.is_on_scan:
            offers = chain(islice(search.near_the_line(acceptance.is_promising), MOST_OFFERS), offers)
        # With no interpolation to measure by, only the whole search tells what is good enough.
        if not (interpolation or stage == Stage.LONG_FORMS):
            continue
        if fit := next(filter(acceptance.accepts, offers), None):
            return fit
    if interpolation is None:
        raise InputError(
            f"No sound formula was found for {counted(len(data), 'point')} in {counted(len(data.varied), 'input')}, "
            "and they cannot be interpolated. Choose fewer inputs, or a model."
        )
    limit = "within the lines" if data.is_on_scan else "within the scatter of the points"
    note = (
        f"No formula of up to {search.most} well-determined coefficients stays {limit}, so the points are interpolated."
    )
    return replace(interpolation, notes=(note,))


def _interpolated(data: Dataset, recipe: Recipe) -> FitResult | None:
    with suppress(InputError):
        return fit_dataset(data, INTERPOLATION, recipe)
    return None


def _refitted(previous: FitResult, data: Dataset, recipe: Recipe) -> FitResult | None:
    """Fit the form of an earlier choice to these points, if it is for the same quantities."""
    before, now = (
        [(q.symbol, q.scale) for q in (*dataset.varied, dataset.response)] for dataset in (previous.dataset, data)
    )
    if before != now:
        return None
    with suppress(InputError):
        if previous.is_interpolation:
            return fit_dataset(data, INTERPOLATION, replace(recipe, objective=None), previous)
        if set(previous.formula.names) <= {*previous.free, *data.values}:
            objective = search_objective(data, recipe)[1]
            return fit_form(data, recipe, previous.model, Form(previous.formula), objective, previous)
    return None
