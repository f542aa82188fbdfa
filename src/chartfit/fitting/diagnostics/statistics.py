"""How far a fit deviates, and how well its coefficients are known."""

from dataclasses import dataclass

import numpy as np

from chartfit.core.arrays import Floats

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
    mean_pixels: float | None = None
    max_pixels: float | None = None


def percent_deviations(fitted: Floats, y: Floats) -> Floats:
    """Positive where the formula is high; NaN where the response is zero."""
    with np.errstate(all="ignore"):
        return np.where(y == 0, np.nan, 100 * (fitted - y) / abs(y))


def summarise(percent: Floats, residuals: Floats, target: Floats, factors: Floats, pixels: Floats | None) -> Deviations:
    """`residuals`, `target` and `factors` are in the objective's space."""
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
            None if pixels is None else float(pixels.mean()),
            None if pixels is None else float(pixels.max()),
        )


@dataclass(frozen=True)
class Uncertainty:
    root: Floats
    """(coefficients, directions): the covariance is root @ root.T, over the directions that the data sees."""
    stderrs: Floats
    """Infinite for a coefficient that the data cannot separate from others; NaN with no points to spare."""


def uncertainty(jacobian: Floats, residuals: Floats) -> Uncertainty:
    points, count = jacobian.shape
    if not count:
        return Uncertainty(np.empty((0, 0)), np.empty(0))
    with np.errstate(all="ignore"):
        lengths = abs(jacobian).max(axis=0)
        lengths[lengths == 0] = 1
        _, singular, directions = np.linalg.svd(np.linalg.qr(jacobian / lengths, mode="r"))
        seen = singular > _SINGULAR * singular[0]
        degrees_of_freedom = points - int(seen.sum())
        spread = np.sqrt(np.square(residuals).sum() / degrees_of_freedom) if degrees_of_freedom > 0 else np.nan
        root = spread * directions[seen].T / singular[seen]
        unseen = (abs(directions[~seen]) > 1e-6).any(axis=0)
        return Uncertainty(root / lengths[:, None], np.where(unseen, np.inf, np.linalg.norm(root, axis=1) / lengths))


def student_95(freedom: int) -> float:
    """How many standard errors make a 95 % interval."""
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


def anova(total: float, rss: float, points: int, coefficients: int) -> list[AnovaRow]:
    """The regression against a constant, in the objective's space."""
    from scipy.special import fdtrc

    used, degrees_of_freedom = max(coefficients - 1, 1), points - coefficients
    explained = (total - rss) / used
    noise = rss / degrees_of_freedom if degrees_of_freedom > 0 else None
    f = explained / noise if noise and explained > 0 else None
    return [
        AnovaRow("regression", used, total - rss, explained, f, f and float(fdtrc(used, degrees_of_freedom, f))),
        AnovaRow("residual", degrees_of_freedom, rss, noise),
        AnovaRow("total", points - 1, total),
    ]
