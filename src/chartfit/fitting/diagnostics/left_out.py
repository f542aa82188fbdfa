"""How well a fit predicts points and whole curves that it is refitted without."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.core.polylines import distances_to
from chartfit.fitting.assemblies.panels import predicted_between
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.diagnostics.of_parts import fits_of_parts
from chartfit.fitting.diagnostics.statistics import Misses
from chartfit.fitting.fit_form import refitted_without
from chartfit.fitting.interpolation.surface import interpolated_without
from chartfit.fitting.models.catalogue import MODELS
from chartfit.fitting.recipe import INTERPOLATION
from chartfit.fitting.result import FitResult

FOLDS, MOST_POINTS = 5, 1500
MIN_CURVES, MOST_LEFT_OUT = 4, 12
FEW_CURVES, SELECTION_RATIO = 6, 1.5
"""Searching again without one of so few curves does no better than interpolating. With more, it is at most that much
worse than a mere refit."""
FULL_LEVERAGE = 1 - 1e-6
"""A curve with this say in some mix of the coefficients is the only one to determine it."""


class MeanMiss(NamedTuple):
    percent: float
    absolute: float
    """In the response's unit."""
    share: float
    """Of the response's range on its scale."""


@dataclass(frozen=True)
class LeftOut:
    rows: Indices
    """The points that were left out in turn."""
    predicted: Floats
    mean: MeanMiss


_OF_POINTS: WeakKeyDictionary[FitResult, LeftOut] = WeakKeyDictionary()
_OF_CURVES: WeakKeyDictionary[FitResult, LeftOut | None] = WeakKeyDictionary()
_INTERPOLATED: WeakKeyDictionary[Dataset, list[tuple[Indices, Floats]]] = WeakKeyDictionary()


def _mean_miss(data: Dataset, rows: Indices, predicted: Floats) -> MeanMiss:
    known = (abs(measure[np.isfinite(measure)]) for measure in Misses.of(data, rows, predicted))
    return MeanMiss(*(float(sizes.mean()) if len(sizes) else np.nan for sizes in known))


def _predicted_without(fit: FitResult, rows: Indices) -> Floats:
    if fit.is_interpolation:
        return interpolated_without(fit.dataset, rows)
    return refitted_without(fit, rows)(fit.dataset.subset(rows).values)


def _on_sample(fit: FitResult) -> tuple[FitResult, Indices]:
    sample = fit.dataset.sample(MOST_POINTS)
    return fit if len(sample) == len(fit.dataset) else replace(fit, dataset=fit.dataset.subset(sample)), sample


def of_points(whole: FitResult) -> LeftOut:
    """Predict each fifth of the points from the other four."""
    if whole not in _OF_POINTS and fits_of_parts(whole):
        _OF_POINTS[whole] = _of_panels_points(whole)
    if whole not in _OF_POINTS:
        fit, sample = _on_sample(whole)
        folds = np.random.default_rng(0).permutation(len(sample)) % FOLDS
        predicted = np.empty(len(folds))
        for fold in np.unique(folds):
            predicted[folds == fold] = _predicted_without(fit, np.flatnonzero(folds == fold))
        _OF_POINTS[whole] = LeftOut(sample, predicted, _mean_miss(whole.dataset, sample, predicted))
    return _OF_POINTS[whole]


def _of_panels_points(whole: FitResult) -> LeftOut:
    """Gather what each panel makes of its own points. Of a chain's rows, only the first are one panel's points."""
    parts, table = [part for _, part in fits_of_parts(whole)], whole.dataset.roles.assembly
    parts = parts[:1] if table is not None and table.assembly.is_chain else parts
    starts = np.cumsum([0, *(len(part.dataset) for part in parts)])
    rows = np.concatenate([start + of_points(part).rows for start, part in zip(starts, parts, strict=False)])
    predicted = np.concatenate([of_points(part).predicted for part in parts])
    return LeftOut(rows, predicted, _mean_miss(whole.dataset, rows, predicted))


def with_held_out(fit: FitResult) -> FitResult:
    """Have the fit state its mean deviation on points that were left out."""
    if fit.held_out_percent is not None or not np.isfinite(of_points(fit).mean.percent):
        return fit
    stating = replace(fit, held_out_percent=of_points(fit).mean.percent)
    _OF_POINTS[stating] = _OF_POINTS[fit]
    return stating


def inner_curves(data: Dataset) -> list[Indices]:
    """Choose the curves to leave out: those with neighbours on both sides, or an even sample of them."""
    inner = data.family[1:-1]
    chosen = np.unique(np.linspace(0, len(inner) - 1, MOST_LEFT_OUT).round()).astype(int) if inner else ()
    return [inner[index] for index in chosen]


def interpolated_curves(data: Dataset) -> list[tuple[Indices, Floats]]:
    """Give each of the `inner_curves` with what interpolating between the others makes of it."""
    if data not in _INTERPOLATED:
        _INTERPOLATED[data] = [(rows, interpolated_without(data, rows)) for rows in inner_curves(data)]
    return _INTERPOLATED[data]


def miss_in_plane(data: Dataset, rows: Indices, predicted: Floats) -> float:
    """Measure how far a predicted curve lies from the true one on average, at right angles, in the data's plane."""
    order = np.argsort(data.of(data.abscissa)[rows])[:: len(rows) // 200 + 1]
    line = data.to_plane(data.of(data.abscissa)[rows][order], predicted[order])
    line = line[np.isfinite(line).all(axis=1)]
    return float(distances_to(line, data.places[rows][order]).mean()) if len(line) > 1 else np.nan


def of_curves(fit: FitResult) -> LeftOut | None:
    """Predict each inner curve from the others; or give None for fewer than four curves."""
    if fit in _OF_CURVES:
        return _OF_CURVES[fit]
    if fit.dataset.roles.is_map:
        _OF_CURVES[fit] = _of_levels(fit)
    elif fits_of_parts(fit):
        _OF_CURVES[fit] = _of_panels(fit.dataset)
    else:
        _OF_CURVES[fit] = _of_curves(fit) if len(fit.dataset.family) >= MIN_CURVES else None
    return _OF_CURVES[fit]


def _of_levels(fit: FitResult) -> LeftOut | None:
    """Predict the contours of each inner level of a map from the other levels."""
    data = fit.dataset
    inner = data.levels(data.response)[1:-1]
    if len(inner) < MIN_CURVES - 2:
        return None
    levels = [np.flatnonzero(data.y == level) for level in inner[:: -(-len(inner) // MOST_LEFT_OUT)]]
    rows, predicted = np.concatenate(levels), np.concatenate([_predicted_without(fit, of_level) for of_level in levels])
    return LeftOut(rows, predicted, _mean_miss(data, rows, predicted))


def _of_panels(data: Dataset) -> LeftOut | None:
    table = data.roles.assembly
    if table is None or table.assembly.is_chain:
        return None
    rows, predicted = predicted_between(data)
    return LeftOut(rows, predicted, _mean_miss(data, rows, predicted)) if len(rows) else None


def _of_curves(whole: FitResult) -> LeftOut | None:
    fit, sample = _on_sample(whole)
    if len(fit.dataset.family) < MIN_CURVES:  # the sample has lost some
        return None
    data, is_shaped = fit.dataset, _is_shaped_by_curves(whole)
    jacobian = fit.jacobian()
    shapes, singular, _ = np.linalg.svd(jacobian / (np.linalg.norm(jacobian, axis=0) + 1e-150), full_matrices=False)
    basis = shapes[:, singular > 1e-10 * singular.max(initial=0)]
    curves = inner_curves(data)
    predictions, by_refit, by_interpolation = [], [], []
    for index, rows in enumerate(curves):
        # A curve that alone determines part of the formula cannot be predicted without that part.
        is_alone = bool(basis.size) and np.linalg.norm(basis[rows], 2) ** 2 > FULL_LEVERAGE
        is_interpolated = fit.is_interpolation or is_alone
        interpolated = interpolated_curves(data)[index][1] if is_interpolated or is_shaped else data.y[rows]
        predictions.append(interpolated if is_interpolated else _predicted_without(fit, rows))
        miss = _mean_miss(data, rows, predictions[-1])
        by_refit.append(np.fmax(miss, _mean_miss(data, rows, fit.fitted[rows])) if is_alone else np.array(miss))
        by_interpolation.append(_mean_miss(data, rows, interpolated))
    is_known = np.isfinite(np.array([by_refit, by_interpolation])[..., 1:]).all(axis=(0, 2))
    if not is_known.any():
        return None
    mean, interpolating = (np.mean(np.array(misses)[is_known], axis=0) for misses in (by_refit, by_interpolation))
    if is_shaped:
        credit = interpolating if len(data.family) <= FEW_CURVES else np.minimum(interpolating, SELECTION_RATIO * mean)
        mean = np.maximum(mean, credit)
    return LeftOut(sample[np.concatenate(curves)], np.concatenate(predictions), MeanMiss(*mean.tolist()))


def _is_shaped_by_curves(fit: FitResult) -> bool:
    """Test whether the formula's form may owe something to the very curves that are left out.

    A search has seen the curve that is left out. That matters little only to a short law that leaves noise.
    """
    is_searched = fit.held_out_percent is not None and fit.model not in (*MODELS, INTERPOLATION)
    return is_searched and (bool(fit.neighbour_correlation) or len(fit.free) >= len(fit.dataset.family))


def shown_errors(fit: FitResult) -> tuple[Indices, Floats, str]:
    """Choose the points and values whose deviations are plotted, and say what they are.

    An interpolation passes through its own points, so its errors show only on those that it did not see.
    """
    if not fit.is_interpolation:
        return np.arange(len(fit.dataset)), fit.fitted, "Deviation"
    if curves := of_curves(fit):
        return curves.rows, curves.predicted, f"Miss on a {subject_of(fit)} left out"
    return of_points(fit).rows, of_points(fit).predicted, "Miss on a point left out"


def subject_of(fit: FitResult) -> str:
    """Name what `of_curves` leaves out."""
    if fits_of_parts(fit):
        return "panel"
    return "contour" if fit.dataset.roles.is_map else "curve"
