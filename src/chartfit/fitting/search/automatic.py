"""The simplest sound formula that reaches the data's noise or the line's thickness; if none does, interpolation."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from chartfit.core.errors import InputError
from chartfit.core.progress import Progress
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.diagnostics import left_out, of_reading
from chartfit.fitting.diagnostics.left_out import with_held_out
from chartfit.fitting.fit import fit_dataset
from chartfit.fitting.fit_form import fit_form
from chartfit.fitting.interpolation.surface import interpolation_inputs
from chartfit.fitting.models.form import Form
from chartfit.fitting.options import without_form
from chartfit.fitting.recipe import INTERPOLATION, MOST_COEFFICIENTS, Recipe
from chartfit.fitting.result import FitResult
from chartfit.fitting.search.finder import Search, search_objective
from chartfit.fitting.search.noise import allowed_pixels
from chartfit.fitting.search.ranking import is_sound

MIN_POINTS = 4
MIN_PLAIN_POINTS = 20
"""With fewer, interpolation is too poor a yardstick to accept a plain model without looking further."""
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
    judge = _Judge(table)

    def first_acceptable(is_taken: Callable[[FitResult], bool]) -> FitResult | None:
        for fit in search.near_the_line() if data.is_on_scan else ():
            if _is_within_line(fit) and judge.accepts(fit := with_held_out(fit)):
                return fit
        return next(filter(is_taken, search.results(only_best=True)), None)

    search.try_plain_models()
    if fit := first_acceptable(lambda fit: not _is_hasty(fit, len(data)) and judge.accepts(fit)):
        return fit
    if again and not again.is_interpolation and is_sound(again) and judge.accepts(again := with_held_out(again)):
        return again
    search.try_laws()
    if fit := first_acceptable(judge.accepts):
        return fit
    search.try_long_forms()
    if fit := first_acceptable(lambda fit: table is None or judge.accepts(fit)):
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


def _is_hasty(plain: FitResult, points: int) -> bool:
    return bool(plain.neighbour_correlation) or points < MIN_PLAIN_POINTS


def _is_within_line(fit: FitResult) -> bool:
    pixels = fit.deviations.mean_pixels
    return pixels is not None and pixels <= allowed_pixels(fit.dataset)


def _held_out_error(fit: FitResult) -> float:
    """As a share of the response."""
    predicted, y = left_out.cross_validated(fit)
    return float(np.nanmean(abs(predicted - y) / (abs(y) if y.min() > 0 else np.mean(abs(y - y.mean())))))


class _Judge:
    """Says whether a formula is as good as the interpolation, as far as the data can tell."""

    def __init__(self, table: FitResult | None) -> None:
        self._table = table

    @cached_property
    def _noise(self) -> float:
        return max(NOISE_RATIO * _held_out_error(self._table) if self._table else 0, NEGLIGIBLE_SHARE)

    def accepts(self, fit: FitResult) -> bool:
        if next(of_reading.off_the_line(fit), None) or not (
            _is_within_line(fit) or _held_out_error(fit) <= self._noise
        ):
            return False
        between = left_out.between_curves_percent(fit)
        by_table = left_out.between_curves_percent(self._table) if between and self._table else None
        return not (between and by_table) or between <= CURVES_RATIO * max(by_table, fit.deviations.mean_percent)
