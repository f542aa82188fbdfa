"""The objectives that are not plain least squares. Both start from the least-squares optimum."""

from dataclasses import replace

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.progress import Progress
from chartfit.core.wording import listing, quoted
from chartfit.data.scale import LOG
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.dataset.steepness import cosines_of_slope
from chartfit.fitting.recipe import OBJECTIVES
from chartfit.fitting.solve.problem import Problem
from chartfit.fitting.solve.solver import polish

TUKEY_SIGMAS = 4.685  # 95 % as efficient as least squares on clean data
_MAD_TO_SIGMA = 1.4826
_LEAST_ABSOLUTE_TURNS = 10
"""Of a robust fit, before it changes to Tukey's biweight."""
_GOOD_GAIN_SHARE = 0.6
"""Of its promised gain, that a minimax step must bring for the trust region to grow."""


def objective_on_scale(dataset: Dataset) -> str:
    """Name the objective that squares deviations in the even coordinate of the response's scale."""
    scale = dataset.response.scale
    if scale.is_uniform:
        return "absolute"
    return "log" if scale == LOG else "scaled"


def choose_objective(dataset: Dataset, asked: str | None, default: str) -> tuple[str, str]:
    """Choose the objective, and the deviations that it is about."""
    objective = (asked or default).strip().lower()
    if objective not in OBJECTIVES:
        raise InputError(f"There is no objective {quoted(objective)}. Choose {listing(OBJECTIVES, 'or')}.")
    residual_kind = objective
    if objective == "robust":
        residual_kind = default
    elif objective == "perpendicular" and not dataset.is_on_scan:
        raise InputError("The perpendicular objective needs curves on a scan. Choose another objective.")
    elif objective in ("scaled", "perpendicular"):
        residual_kind = objective_on_scale(dataset)
    elif objective == "minimax":
        residual_kind = "relative" if (dataset.y > 0).all() or (dataset.y < 0).all() else "absolute"
    if residual_kind == "log":
        dataset.require_positive([dataset.response], "the log objective", "choose the absolute objective")
    if residual_kind == "relative" and not dataset.y.all():
        raise InputError(
            f"{dataset.place(int(np.argmin(dataset.y != 0)))}: {dataset.response.name} is 0, so it has no "
            "relative deviation. Remove it or choose the absolute objective."
        )
    return objective, residual_kind


def weights_under(dataset: Dataset, objective: str, residual_kind: str) -> Floats:
    """Give the weight of each point's squared deviation."""
    weights = dataset.weights_for(residual_kind)
    return weights * cosines_of_slope(dataset) ** 2 if objective == "perpendicular" else weights


def robust_sigma(residuals: Floats, coefficients: int) -> float:
    """Estimate the noise from the median residual. The smallest are left out, as a fit can make them zero."""
    return float(_MAD_TO_SIGMA * np.median(np.sort(abs(residuals))[max(coefficients - 1, 0) :]))


def without_outliers(problem: Problem, vector: Floats) -> Problem:
    """Weight each point by Tukey's biweight, which gives the least squares that a robust fit ends on."""
    sizes = abs(problem.residuals(vector))
    shares = np.minimum(sizes / (TUKEY_SIGMAS * robust_sigma(sizes, len(problem.names)) + 1e-300), 1)
    return replace(problem, weights=problem.weights * np.maximum((1 - shares**2) ** 2, 1e-12))


def robust(problem: Problem, vector: Floats, progress: Progress) -> Floats:
    """Fit by reweighted least squares: first towards the least absolute deviations, then with Tukey's biweight."""
    for turn in range(40):
        progress(turn / 40)
        sizes = abs(problem.residuals(vector))
        sigma = robust_sigma(sizes, len(problem.names))
        if sigma <= 1e-13 * np.sqrt(problem.total_squares):
            break
        if turn < _LEAST_ABSOLUTE_TURNS:
            weighted = replace(problem, weights=problem.weights / np.maximum(sizes / sigma, 0.1))
        else:
            weighted = without_outliers(problem, vector)
        previous, vector = vector, polish(weighted, vector)
        if turn >= _LEAST_ABSOLUTE_TURNS and np.allclose(vector, previous, rtol=1e-8, atol=0):
            break
    return vector


def minimax(problem: Problem, vector: Floats, progress: Progress) -> Floats:
    """Minimise the largest deviation by linear programs on the linearised deviations, within a trust region."""
    from scipy.optimize import linprog

    low, high = problem.bounds_of(problem.names)
    residuals, reach = problem.residuals(vector), 1.0
    watched = np.zeros(0, dtype=np.intp)
    for turn in range(150):
        progress(turn / 150)
        worst = abs(residuals).max()
        if worst == 0 or reach < 1e-7:
            break
        jacobian = problem.jacobian(vector)
        lengths = np.linalg.norm(jacobian, axis=0) + 1e-300
        shapes, singular, directions = np.linalg.svd(jacobian / lengths, full_matrices=False)
        seen = singular > 1e-11 * singular[0]
        # In these coordinates a step of 1 moves the curve by about the worst deviation.
        size = np.sqrt(len(residuals))
        to_step = worst * size * directions[seen].T / singular[seen] / lengths[:, None]
        watched = np.union1d(watched, np.argsort(-abs(residuals))[:400])
        moves, ones = shapes[np.ix_(watched, seen)] * size, np.ones((len(watched), 1))
        walls = np.column_stack([np.vstack([to_step, -to_step]), np.zeros(2 * len(vector))])
        room = np.r_[high - vector, vector - low]
        answer = linprog(
            np.r_[np.zeros(seen.sum()), 1],
            np.vstack([np.hstack([moves, -ones]), np.hstack([-moves, -ones]), walls[np.isfinite(room)]]),
            np.r_[-residuals[watched] / worst, residuals[watched] / worst, room[np.isfinite(room)]],
            bounds=[*[(-reach, reach)] * int(seen.sum()), (0, None)],
        )
        if not answer.success or answer.x[-1] > 1 - 1e-9:
            break
        moved = np.clip(vector + to_step @ answer.x[:-1], low, high)
        after = problem.residuals(moved)
        if abs(after).max() < worst:
            kept_promise = (1 - abs(after).max() / worst) / (1 - answer.x[-1])
            vector, residuals = moved, after
            reach *= 2 if kept_promise > _GOOD_GAIN_SHARE else 0.7
        else:
            watched = np.union1d(watched, np.argsort(-abs(after))[:100])
            reach = min(reach, abs(answer.x[:-1]).max()) / 3
    return vector
