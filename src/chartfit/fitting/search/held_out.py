"""Errors on points and on whole curves that a fit did not see."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.fitting.diagnostics.statistics import percent_deviations
from chartfit.fitting.result import FitResult
from chartfit.fitting.solve.problem import Problem

_FOLDS = 5
_MOST_POINTS = 1500


class Errors(NamedTuple):
    """Mean absolute deviations in the objective's space."""

    points: float
    curves: float


@np.errstate(all="ignore")
def held_out_errors(jacobian: Floats, residuals: Floats, curves: Sequence[Indices]) -> Errors:
    """Each point and each inner curve left out in turn, exactly for the linearised fit and with no refitting."""
    if not np.isfinite(np.square(jacobian).sum()):
        return Errors(np.inf, np.inf)
    basis = np.linalg.qr(jacobian / (np.linalg.norm(jacobian, axis=0) + 1e-150))[0]
    misses = abs(residuals) / np.maximum(1 - np.square(basis).sum(axis=1), 1e-9)
    # The root mean square has a say, so that one wild point is not averaged away.
    points = float(np.mean(misses) ** 0.75 * np.mean(misses**2) ** 0.125)
    gaps = []
    for rows in curves:
        own = basis[rows]
        shift = np.linalg.solve((1 + 1e-9) * np.eye(own.shape[1]) - own.T @ own, own.T @ residuals[rows])
        gaps.append(abs(residuals[rows] + own @ shift).mean())
    found = Errors(points, float(np.mean(gaps)) if gaps else points)
    return found if np.isfinite(found).all() else Errors(np.inf, np.inf)


def cross_validated_percent(fit: FitResult) -> float:
    """The mean deviation of each fifth of the points, from coefficients refitted to the other four."""
    data = fit.dataset.thinned(_MOST_POINTS)
    problem = replace(fit, dataset=data).problem
    folds = np.random.default_rng(0).permutation(len(data)) % _FOLDS
    predicted = np.empty(len(data))
    for fold in np.unique(folds):
        seen, unseen = data.subset(np.flatnonzero(folds != fold)), data.subset(np.flatnonzero(folds == fold))
        own = replace(problem, inputs=seen.values, y=seen.y, weights=seen.weights)
        predicted[folds == fold] = replace(
            fit, coefficients=fit.coefficients | own.named(_refit(own, own.vector(fit.coefficients)))
        )(unseen.values)
    return float(np.nanmean(abs(percent_deviations(predicted, data.y))))


@np.errstate(all="ignore")
def _refit(problem: Problem, vector: Floats) -> Floats:
    """A few damped Gauss-Newton steps, which suffice so near the optimum."""
    for _ in range(6):
        jacobian, before = problem.jacobian(vector), problem.cost(vector)
        lengths = np.linalg.norm(jacobian, axis=0) + 1e-150
        if not np.isfinite(before):
            break
        step = np.linalg.lstsq(jacobian / lengths, -problem.residuals(vector), rcond=1e-10)[0] / lengths
        vector = next((vector + step / 4**i for i in range(6) if problem.cost(vector + step / 4**i) < before), vector)
        if problem.cost(vector) > 0.999 * before:
            break
    return vector
