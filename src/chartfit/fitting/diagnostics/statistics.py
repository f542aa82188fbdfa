"""How far a fit deviates, and how well its coefficients are known."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.solve.objectives import TUKEY_SIGMAS, robust_sigma
from chartfit.fitting.solve.problem import Problem
from chartfit.formula.calculus import linear_names

_SINGULAR = 1e-13


@dataclass(frozen=True)
class Deviations:
    """Absolute deviations of the response itself. Points where it is zero have no percentage."""

    points: int
    mean_percent: float
    median_percent: float
    rms_percent: float
    max_percent: float
    share_within_1_percent: float
    rss: float
    r2: float
    mean_absolute: float
    max_absolute: float
    """In the response's unit."""
    mean_share_of_range: float
    max_share_of_range: float
    """In the even coordinate of its scale."""
    mean_pixels: float | None = None
    max_pixels: float | None = None


def percent_deviations(fitted: Floats, y: Floats) -> Floats:
    """Give the deviations in per cent: positive where the formula is high, and NaN where the response is zero."""
    with np.errstate(all="ignore"):
        return np.where(y == 0, np.nan, 100 * (fitted - y) / abs(y))


class Misses(NamedTuple):
    """Each point's deviation in three measures, positive where the fit is high."""

    percent: Floats
    absolute: Floats
    share: Floats
    """Of the response's range, on its own scale."""

    @classmethod
    def of(cls, dataset: Dataset, rows: Indices | slice, predicted: Floats) -> "Misses":
        data = dataset.with_guessed_scales()
        y, scale = data.y[rows], data.response.scale
        with np.errstate(all="ignore"):
            share = (scale.forward(predicted) - scale.forward(y)) / data.spans[data.response.symbol]
            # A value that the scale does not have, such as a negative one on a log axis, is measured without it.
            share = np.where(np.isfinite(share), share, (predicted - y) / np.ptp(data.y))
        return cls(percent_deviations(predicted, y), predicted - y, share)


def summarise(misses: Misses, residuals: Floats, target: Floats, factors: Floats, pixels: Floats | None) -> Deviations:
    """Reduce the points' deviations to statistics. `residuals`, `target` and `factors` are in the objective's space."""
    percent = misses.percent
    sizes = abs(percent[~np.isnan(percent)])
    sizes = sizes if len(sizes) else np.array([np.nan])
    with np.errstate(all="ignore"):
        rss = np.square(residuals).sum()
        total = np.square((target - np.average(target, weights=factors**2)) * factors).sum()
        return Deviations(
            len(percent),
            float(sizes.mean()),
            float(np.median(sizes)),
            float(np.sqrt(np.square(sizes).mean())),
            float(sizes.max()),
            float((sizes < 1).mean()),
            float(rss),
            float(1 - rss / total) if total else np.nan,
            float(abs(misses.absolute).mean()),
            float(abs(misses.absolute).max()),
            float(abs(misses.share).mean()),
            float(abs(misses.share).max()),
            None if pixels is None else float(pixels.mean()),
            None if pixels is None else float(pixels.max()),
        )


@dataclass(frozen=True)
class Uncertainty:
    root: Floats
    """(coefficients, directions): the covariance is root @ root.T, over the directions that the data sees."""
    stderrs: Floats
    """Infinite for a coefficient that the data cannot separate from others; NaN where none can be given."""
    degrees_of_freedom: Floats
    """Of each standard error."""


def estimate_uncertainty(jacobian: Floats, residuals: Floats, *, robust: bool = False) -> Uncertainty:
    """Estimate the coefficients' uncertainty from the (points, coefficients) Jacobian and the optimum's residuals."""
    points, count = jacobian.shape
    if not count:
        return Uncertainty(np.empty((0, 0)), np.empty(0), np.empty(0))
    with np.errstate(all="ignore"):
        lengths = abs(jacobian).max(axis=0)
        lengths[lengths == 0] = 1
        _, singular, directions = np.linalg.svd(np.linalg.qr(jacobian / lengths, mode="r"))
        singular = np.pad(singular, (0, count - len(singular)))
        seen = singular > _SINGULAR * singular[0]
        rank = int(seen.sum())
        noise = np.nan
        if points > rank:
            noise = _robust_noise(residuals, rank) if robust else np.sqrt(np.square(residuals).sum() / (points - rank))
        root = noise * directions[seen].T / singular[seen]
        unseen = (abs(directions[~seen]) > 1e-6).any(axis=0)
        stderrs = np.where(unseen, np.inf, np.linalg.norm(root, axis=1) / lengths)
        return Uncertainty(root / lengths[:, None], stderrs, np.full(count, float(points - count)))


def _robust_noise(residuals: Floats, coefficients: int) -> float:
    """Estimate what stands for the residuals' spread in an M-estimate's covariance (Huber, Robust Statistics, 7.6)."""
    sigma, points = robust_sigma(residuals, coefficients), len(residuals)
    if sigma == 0:
        return 0.0
    squared = np.minimum((residuals / (TUKEY_SIGMAS * sigma)) ** 2, 1)
    influence, slope = residuals * (1 - squared) ** 2, (1 - squared) * (1 - 5 * squared)
    small_sample = 1 + coefficients / points * slope.var() / slope.mean() ** 2
    return float(small_sample * np.sqrt(np.square(influence).sum() / (points - coefficients)) / slope.mean())


def student_95(freedom: int) -> float:
    """Give how many standard errors make a 95 % interval."""
    from scipy.special import stdtrit

    return float(stdtrit(freedom, 0.975)) if freedom > 0 else np.nan


@dataclass(frozen=True)
class AnovaRow:
    source: str
    freedom: int
    squares: float
    mean_square: float | None = None
    f: float | None = None
    p: float | None = None


def analyse_variance(problem: Problem, vector: Floats, *, least_squares: bool) -> list[AnovaRow]:
    """Test the regression against a constant or, for a form that cannot be one, against zero.

    The F test holds only for least squares, and is left out otherwise.
    """
    from scipy.special import fdtrc

    points, count = len(problem.y), len(problem.names)
    rss = float(np.square(problem.residuals(vector)).sum())
    constants = int(_can_be_constant(problem, vector))
    total = problem.total_squares if constants else float(np.square(problem.target * problem.factors).sum())
    used, left = count - constants, points - count
    explained = (total - rss) / used if used else None
    noise = rss / left if left > 0 else None
    f = explained / noise if least_squares and noise and explained and explained > 0 else None
    return [
        AnovaRow("regression", used, total - rss, explained, f, f and float(fdtrc(used, left, f))),
        AnovaRow("residual", left, rss, noise),
        AnovaRow("total", points - constants, total),
    ]


def _can_be_constant(problem: Problem, vector: Floats) -> bool:
    """Test whether some values of the coefficients make the form a constant.

    A nonlinear form of several coefficients is taken to: nearly all have a constant as a special case.
    """
    count = len(problem.names)
    if count > 1 and len(linear_names(problem.model, problem.names)) < count:
        return True
    if not count:
        return False
    small = problem.thinned(2000)
    jacobian = small.jacobian(vector)
    jacobian = jacobian / (abs(jacobian).max(axis=0) + 1e-300)
    missed = small.factors - jacobian @ np.linalg.lstsq(jacobian, small.factors)[0]
    return bool(np.linalg.norm(missed) < 1e-4 * np.linalg.norm(small.factors))
