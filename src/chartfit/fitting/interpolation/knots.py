"""The points of each curve as knots on the axes' scales."""

from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats

MOST_KNOTS = 400
"""Of one curve. More points are averaged in runs."""
SAME_SHARE = 1e-9
"""Of the range of x. Points so close are one knot."""
WAVERING_SHARE, UPRIGHT_SHARE = 0.05, 1e-4
"""Of a curve's range of x: how far it may turn back, and the lean that keeps an upright stretch a function."""


class Knots(NamedTuple):
    x: Floats
    """Rising."""
    y: Floats


def knots_of(x: Floats, y: Floats, weights: Floats) -> Knots:
    order = np.argsort(x, kind="stable")
    x, y, weights = x[order], y[order], weights[order]
    owners = np.r_[0, np.cumsum(np.diff(x) > SAME_SHARE * np.ptp(x))]
    if (last := owners[-1]) >= MOST_KNOTS:
        owners = np.where(owners == last, MOST_KNOTS - 1, np.ceil(owners * (MOST_KNOTS - 2) / last)).astype(int)
    totals = np.bincount(owners, weights)
    return Knots(np.bincount(owners, weights * x) / totals, np.bincount(owners, weights * y) / totals)


def without_wavering(x: Floats) -> Floats:
    """A trace's x in its own order, kept from turning back where the line is upright and the trace wavers."""
    from scipy.optimize import isotonic_regression

    sense = np.sign(x[-1] - x[0])
    steady = isotonic_regression(x, increasing=bool(sense > 0)).x
    if (np.diff(x) * sense > 0).all() or abs(steady - x).max() > WAVERING_SHARE * np.ptp(x):
        return x
    shares, (first, last) = np.linspace(0, 1, len(x)), (x.min(), x.max())[:: int(sense) or 1]
    leaning = steady + (first - steady[0]) * (1 - shares) ** 4 + (last - steady[-1]) * shares**4
    return np.asarray(leaning + sense * UPRIGHT_SHARE * np.ptp(x) * (2 * shares - 1))


def mean_of(curves: list[Knots]) -> Knots:
    """Of curves with one value of the parameter, whose points would zigzag if they were taken in turn."""
    if len(curves) == 1:
        return curves[0]
    x = np.concatenate([curve.x for curve in curves])
    y = np.nanmean([np.interp(x, *curve, left=np.nan, right=np.nan) for curve in curves], axis=0)
    return knots_of(x, y, np.ones(len(x)))


def made_monotonic(knots: Knots, *, is_rising: bool) -> Knots:
    from scipy.optimize import isotonic_regression

    return Knots(knots.x, isotonic_regression(knots.y, increasing=is_rising).x)


def with_points(knots: Knots, x: Floats, y: Floats) -> Knots:
    """These take the place of any knots at their x."""
    is_kept = ~(abs(knots.x[:, None] - x) <= SAME_SHARE * np.ptp(knots.x)).any(axis=1)
    every = np.r_[knots.x[is_kept], x]
    order = np.argsort(every)
    return Knots(every[order], np.r_[knots.y[is_kept], y][order])


def pieces_of(knots: Knots) -> Floats:
    """(pieces, 5): where each cubic of the PCHIP starts, and its coefficients from the constant up."""
    from scipy.interpolate import PchipInterpolator

    if len(knots.x) < 2:
        return np.empty((0, 5))
    return np.column_stack([knots.x[:-1], PchipInterpolator(*knots).c[::-1].T])
