"""How well a fit predicts points and whole curves that it is refitted without."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.diagnostics.statistics import percent_deviations
from chartfit.fitting.interpolation.surface import interpolating
from chartfit.fitting.models.catalogue import MODELS
from chartfit.fitting.recipe import INTERPOLATION, Recipe
from chartfit.fitting.result import FitResult
from chartfit.fitting.solve.objectives import without_outliers
from chartfit.fitting.solve.problem import Problem

FOLDS, MOST_POINTS = 5, 1500
MIN_CURVES, MOST_LEFT_OUT = 4, 12
FEW_CURVES, SELECTION_RATIO = 6, 1.5
"""Searching again without one of so few curves does no better than interpolating. With more, it is at most that much
worse than a mere refit."""
REFIT_STEPS = 12
FULL_LEVERAGE = 1 - 1e-6
"""A curve with this say in some mix of the coefficients is the only one to determine it."""
_BETWEEN: WeakKeyDictionary[FitResult, float | None] = WeakKeyDictionary()


def interpolated_without(data: Dataset, rows: Indices) -> Floats:
    scaled = data.with_guessed_scales()
    rest = scaled.subset(np.delete(np.arange(len(data)), rows))
    if rest.varied != scaled.varied:
        return np.full(len(rows), np.nan)
    return np.broadcast_to(interpolating(rest, Recipe())(data.subset(rows).values), len(rows))


def predicted_without(fit: FitResult, rows: Indices) -> Floats:
    if fit.is_interpolation:
        return interpolated_without(fit.dataset, rows)
    problem, vector = fit.problem, fit.problem.vector(fit.coefficients)
    problem = without_outliers(problem, vector) if fit.objective == "robust" else problem
    weights = problem.weights.copy()
    weights[rows] = 0
    refitted = problem.named(_refit(replace(problem, weights=weights), vector))
    return replace(fit, coefficients=fit.coefficients | refitted)(fit.dataset.subset(rows).values)


def cross_validated(fit: FitResult) -> tuple[Floats, Floats]:
    """Each fifth of the points as predicted from the other four, and their true values."""
    fit = replace(fit, dataset=fit.dataset.thinned(MOST_POINTS))
    folds = np.random.default_rng(0).permutation(len(fit.dataset)) % FOLDS
    predicted = np.empty(len(folds))
    for fold in np.unique(folds):
        predicted[folds == fold] = predicted_without(fit, np.flatnonzero(folds == fold))
    return predicted, fit.dataset.y


def mean_percent(predicted: Floats, true: Floats) -> float:
    sizes = abs(percent_deviations(predicted, true))
    return float(np.nanmean(sizes)) if not np.isnan(sizes).all() else np.nan


def with_held_out(fit: FitResult) -> FitResult:
    if fit.held_out_percent is not None:
        return fit
    percent = mean_percent(*cross_validated(fit))
    return replace(fit, held_out_percent=percent) if np.isfinite(percent) else fit


def inner_curves(data: Dataset) -> list[Indices]:
    inner = data.family[1:-1]
    return (
        [inner[index] for index in np.unique(np.linspace(0, len(inner) - 1, MOST_LEFT_OUT).round()).astype(int)]
        if inner
        else []
    )


def between_curves_percent(fit: FitResult) -> float | None:
    """The mean deviation on an inner curve that was left out; None for fewer than four curves."""
    if fit not in _BETWEEN:
        _BETWEEN[fit] = _between(fit) if len(fit.dataset.family) >= MIN_CURVES else None
    return _BETWEEN[fit]


def _between(whole: FitResult) -> float | None:
    fit = replace(whole, dataset=whole.dataset.thinned(MOST_POINTS))
    data, errors = fit.dataset, []
    is_shaped = _is_shaped_by_curves(whole)
    jacobian = fit.jacobian()
    shapes, singular, _ = np.linalg.svd(jacobian / (np.linalg.norm(jacobian, axis=0) + 1e-150), full_matrices=False)
    basis = shapes[:, singular > 1e-10 * singular.max(initial=0)]
    for rows in inner_curves(data):
        refitted = mean_percent(predicted_without(fit, rows), data.y[rows])
        # A curve that alone determines part of the formula leaves that part as it was, and so proves nothing.
        is_alone = basis.size and np.linalg.norm(basis[rows], 2) ** 2 > FULL_LEVERAGE
        interpolated = mean_percent(interpolated_without(data, rows), data.y[rows]) if is_alone or is_shaped else 0
        errors.append((max(refitted, interpolated) if is_alone else refitted, interpolated))
    if not (known := [pair for pair in errors if np.isfinite(pair).all()]):
        return None
    by_refit, by_interpolation = np.mean(known, axis=0).tolist()
    if not is_shaped:
        return float(by_refit)
    return float(
        max(
            by_refit,
            by_interpolation if len(data.family) <= FEW_CURVES else min(by_interpolation, SELECTION_RATIO * by_refit),
        )
    )


def _is_shaped_by_curves(fit: FitResult) -> bool:
    """A search has seen the curve that is left out. That matters little only to a short law that leaves noise."""
    is_searched = fit.held_out_percent is not None and fit.model not in (*MODELS, INTERPOLATION)
    return is_searched and (bool(fit.neighbour_correlation) or len(fit.free) >= len(fit.dataset.family))


@np.errstate(all="ignore")
def _refit(problem: Problem, vector: Floats) -> Floats:
    """Damped Gauss-Newton steps, which suffice so near the optimum."""
    for _ in range(REFIT_STEPS if len(vector) else 0):
        jacobian, residuals = problem.jacobian(vector), problem.residuals(vector)
        lengths, before = np.linalg.norm(jacobian, axis=0) + 1e-150, float(residuals @ residuals)
        if not np.isfinite(before + lengths.sum()):
            break
        step = np.linalg.lstsq(jacobian / lengths, -residuals, rcond=1e-10)[0] / lengths
        trials = ((trial := vector + step / 4**halving, problem.cost(trial)) for halving in range(6))
        vector, after = next((trial for trial in trials if trial[1] < before), (vector, before))
        if after > 0.999 * before:
            break
    return vector
