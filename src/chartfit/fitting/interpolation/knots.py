"""The points of each curve as knots on the axes' scales."""

from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats, Indices

MOST_KNOTS = 400
"""Of one curve. More points are averaged in runs, except where that would lose more than their noise."""
MOST_SPLIT_KNOTS = 2000
PEAK_SCATTERS, PEAK_SHARE = 4.0, 1e-3
"""A run is split where it misses a point by so many times the scatter, and by this share of the range of y."""
STEP_RATIO = 2.0
"""Two points at one x are a step if they lie so many times further apart than both do from their neighbours."""
SAME_SHARE = 1e-9
"""Of the range of x. Points so close are one knot."""
WAVERING_SHARE, UPRIGHT_SHARE = 0.05, 2e-4
"""Of a curve's range of x: how far it may turn back, and the lean that keeps an upright stretch a function."""
_MAD_TO_SIGMA = 1.4826


class Knots(NamedTuple):
    x: Floats
    """Rising."""
    y: Floats


def knots_of(x: Floats, y: Floats, weights: Floats) -> Knots:
    """Sort a curve's points, and average those at one x unless they are the two sides of a step."""
    order = np.argsort(x, kind="stable")
    x, y, weights = x[order], y[order], weights[order]
    x, y, weights = _with_steps_parted(x, y, weights)
    starts = np.flatnonzero(np.r_[True, np.diff(x) > SAME_SHARE * np.ptp(x)])
    totals = np.add.reduceat(weights, starts)
    knots = _averaged(x, y, weights, starts)
    return _thinned(knots, totals) if len(starts) > MOST_KNOTS else knots


def _averaged(x: Floats, y: Floats, weights: Floats, starts: Indices) -> Knots:
    totals = np.add.reduceat(weights, starts)
    shifts = np.add.reduceat(weights * (x - np.repeat(x[starts], np.diff(starts, append=len(x)))), starts)
    return Knots(x[starts] + shifts / totals, np.add.reduceat(weights * y, starts) / totals)


def _with_steps_parted(x: Floats, y: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """Move the two sides of each step a hair apart. At the step itself, the right side holds."""
    hair = 4 * SAME_SHARE * np.ptp(x)
    is_same = np.diff(x) <= SAME_SHARE * np.ptp(x)
    if is_same.sum() > len(x) / 3:  # repeated measurements
        return x, y, weights
    x, order = x.copy(), np.arange(len(x))
    for first in np.flatnonzero(is_same[1:-1] & ~is_same[:-2] & ~is_same[2:]) + 1:
        for left, right in ((first, first + 1), (first + 1, first)):
            sides = abs(y[left] - y[first - 1]) + abs(y[right] - y[first + 2])
            if abs(y[left] - y[right]) > STEP_RATIO * sides:
                order[[first, first + 1]] = left, right
                x[first] = min(x[first] - hair, np.nextafter(x[first], -np.inf))
    return x, y[order], weights[order]


def _thinned(knots: Knots, weights: Floats) -> Knots:
    """Average even runs of points, and halve the runs that would cut off a peak."""
    from scipy.interpolate import PchipInterpolator

    count = len(knots.x)
    starts = np.unique(np.r_[0, np.linspace(1, count - 1, MOST_KNOTS - 1).astype(int)])
    allowed = max(PEAK_SCATTERS * scatter_of(knots.y), PEAK_SHARE * np.ptp(knots.y))
    while True:
        thinned = _averaged(*knots, weights, starts)
        misses = np.maximum.reduceat(abs(PchipInterpolator(*thinned)(knots.x) - knots.y), starts)
        sizes = np.diff(starts, append=count)
        worst = [run for run in np.argsort(-misses) if misses[run] > allowed and sizes[run] > 1]
        worst = worst[: MOST_SPLIT_KNOTS - len(starts)]
        if not worst:
            return thinned
        starts = np.union1d(starts, starts[worst] + sizes[worst] // 2)


def scatter_of(values: Floats) -> float:
    """Estimate the standard deviation of the noise on closely spaced values, from their second differences."""
    return float(np.median(abs(np.diff(values, 2))) * _MAD_TO_SIGMA / 6**0.5) if len(values) > 2 else 0.0


def values_on(knots: Knots, x: Floats) -> Floats:
    """Evaluate the curve's PCHIP, which goes on straight beyond its ends."""
    from scipy.interpolate import PchipInterpolator

    if len(knots.x) < 2:
        return np.full(len(x), knots.y[0])
    inside = np.clip(x, knots.x[0], knots.x[-1])
    first, last = (np.diff(knots.y) / np.diff(knots.x))[[0, -1]]
    return np.asarray(PchipInterpolator(*knots)(inside) + (x - inside) * np.where(x < inside, first, last))


def without_wavering(x: Floats) -> Floats:
    """Keep a trace's x from turning back where the line is upright and the trace wavers. Its range stays the same."""
    from scipy.optimize import isotonic_regression

    sense = np.sign(x[-1] - x[0])
    steady = isotonic_regression(x, increasing=bool(sense > 0)).x
    if (np.diff(x) * sense > 0).all() or abs(steady - x).max() > WAVERING_SHARE * np.ptp(x):
        return x
    shares = np.linspace(0, 1, len(x))
    first, last = (x.min(), x.max())[:: int(sense) or 1]
    leaning = steady + (first - steady[0]) * (1 - shares) ** 4 + (last - steady[-1]) * shares**4
    return np.asarray(leaning + UPRIGHT_SHARE * (first + (last - first) * shares - leaning))


def mean_of(curves: list[Knots]) -> Knots:
    """Average curves with one value of the parameter, whose points would zigzag if they were taken in turn."""
    if len(curves) == 1:
        return curves[0]
    x = np.concatenate([curve.x for curve in curves])
    y = np.nanmean([np.interp(x, *curve, left=np.nan, right=np.nan) for curve in curves], axis=0)
    return knots_of(x, y, np.ones(len(x)))


def made_monotonic(knots: Knots, *, is_rising: bool) -> Knots:
    from scipy.optimize import isotonic_regression

    return Knots(knots.x, isotonic_regression(knots.y, increasing=is_rising).x)


def with_points(knots: Knots, x: Floats, y: Floats) -> Knots:
    """Add points to the knots, in place of any knots at their x."""
    is_kept = ~(abs(knots.x[:, None] - x) <= SAME_SHARE * np.ptp(knots.x)).any(axis=1)
    every = np.r_[knots.x[is_kept], x]
    order = np.argsort(every)
    return Knots(every[order], np.r_[knots.y[is_kept], y][order])


def pieces_of(knots: Knots) -> Floats:
    """Tabulate the PCHIP as (pieces, 5): where each cubic starts, and its coefficients from the constant up."""
    from scipy.interpolate import PchipInterpolator

    if len(knots.x) < 2:
        return np.empty((0, 5))
    return np.column_stack([knots.x[:-1], PchipInterpolator(*knots).c[::-1].T])
