"""The simplest sound formula that reaches the data's noise or the line's thickness; if none does, interpolation."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from chartfit.core.errors import InputError
from chartfit.core.progress import Progress
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.diagnostics import left_out, of_formula, of_reading, off_the_data
from chartfit.fitting.diagnostics.left_out import with_held_out
from chartfit.fitting.fit import fit_dataset, fit_form
from chartfit.fitting.interpolation.surface import interpolation_inputs
from chartfit.fitting.models.form import Form
from chartfit.fitting.options import without_form
from chartfit.fitting.recipe import INTERPOLATION, Recipe
from chartfit.fitting.result import FitResult
from chartfit.fitting.search.finder import Search, search_objective
from chartfit.fitting.search.noise import allowed_pixels

MOST_COEFFICIENTS = 16
MIN_POINTS = 4
PIXEL_SLACK = 1.5
"""Over the deviation that the line hides, for a formula to be still preferred to a table."""
NOISE_RATIO = 1.1
"""Of a formula's error on points left out to interpolation's, which for pure noise is about 0.8."""
NEGLIGIBLE_SHARE = 2e-4
"""Of the response: a mean deviation that no table is worth."""
CURVES_RATIO = 3.0
"""Of a formula's error on a curve left out to interpolation's, or to its own on the points."""


def fit_automatically(
    data: Dataset, recipe: Recipe, previous: FitResult | None, progress: Progress, *, is_rough: bool = False
) -> FitResult:
    """The form of a `previous` choice stays while it serves, so that a small edit does not change the formula."""
    if data.group:
        raise InputError("Shared and separate coefficients need a model or a formula.")
    return replace(_choose(data, without_form(recipe), previous, progress, is_rough), recipe=recipe)


def _choose(data: Dataset, recipe: Recipe, previous: FitResult | None, progress: Progress, is_rough: bool) -> FitResult:
    again = _refitted(previous, data, recipe) if previous else None
    if again and is_rough:
        return again
    if len(data) < MIN_POINTS:
        return fit_dataset(data, INTERPOLATION if len(data) > 2 and interpolation_inputs(data) else "linear", recipe)
    table, search = _interpolated(data, recipe), Search(data, recipe, MOST_COEFFICIENTS, progress)
    search.try_plain_models()
    for fit in search.results(only_best=True):
        if table and not (fit.neighbour_correlation and not data.is_on_scan) and _serves(fit, table):
            return fit
    if again and not again.is_interpolation and table and _is_sound(again) and _serves(again, table):
        return with_held_out(again)
    for stage in (search.try_laws, search.try_long_forms):
        stage()
        fits = search.results(only_best=not data.is_on_scan)
        if table is None and fits and stage == search.try_long_forms:
            return fits[0]
        for fit in sorted(fits, key=lambda fit: len(fit.free)):
            if table and _serves(fit, table):
                return fit
    if table is None:
        raise InputError("No sound formula was found, and scattered points cannot be interpolated. Choose a model.")
    limit = "the thickness of the lines" if data.is_on_scan else "the scatter of the points"
    return replace(
        table,
        notes=(f"No formula of up to {search.most} coefficients came within {limit}, so the points are interpolated.",),
    )


def _interpolated(data: Dataset, recipe: Recipe) -> FitResult | None:
    with suppress(InputError):
        return with_held_out(fit_dataset(data, INTERPOLATION, recipe))
    return None


def _refitted(previous: FitResult, data: Dataset, recipe: Recipe) -> FitResult | None:
    if [q.symbol for q in (*previous.dataset.varied, previous.dataset.response)] != [
        q.symbol for q in (*data.varied, data.response)
    ]:
        return None
    with suppress(InputError):
        if previous.is_interpolation:
            return fit_dataset(data, INTERPOLATION, recipe)
        if set(previous.formula.names) == {*previous.free, *(set(data.values) & set(previous.formula.names))}:
            objective = search_objective(data, recipe)[1]
            return fit_form(data, recipe, previous.model, Form(previous.formula), objective, previous)
    return None


def _is_sound(fit: FitResult) -> bool:
    return not any(
        next(check(fit), None) for check in (off_the_data.swings, of_formula.poles, of_formula.beyond_limits)
    )


def _serves(fit: FitResult, table: FitResult) -> bool:
    """Whether it is as good as the interpolation, as far as the data can tell."""
    if not (_is_within_line(fit) or _is_within_noise(fit, table)):
        return False
    between, by_table = left_out.between_curves_percent(fit), left_out.between_curves_percent(table)
    return between is None or by_table is None or between <= CURVES_RATIO * max(by_table, fit.deviations.mean_percent)


def _is_within_line(fit: FitResult) -> bool:
    pixels = fit.deviations.mean_pixels
    is_near = pixels is not None and pixels <= PIXEL_SLACK * allowed_pixels(fit.dataset)
    return is_near and next(of_reading.off_the_line(fit), None) is None


def _is_within_noise(fit: FitResult, table: FitResult) -> bool:
    (by_formula, y), (by_table, _) = left_out.cross_validated(fit), left_out.cross_validated(table)
    sizes = abs(y) if fit.residual_kind != "absolute" else np.mean(abs(y - y.mean()))
    formula_error, table_error = (np.nanmean(abs(own - y) / sizes) for own in (by_formula, by_table))
    return bool(formula_error <= max(NOISE_RATIO * table_error, NEGLIGIBLE_SHARE))
