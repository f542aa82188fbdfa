"""Carries short curves on beside their longer neighbours, so that there is something to interpolate across."""

import numpy as np

from chartfit.core.arrays import Floats, Mask
from chartfit.fitting.interpolation.knots import Knots

EVEN_PLACES = 40
TANGENT_SHARES = (0.01, 0.3)
"""Of the ranges of x and y: how far a curve first goes straight on, as its trace may have ended a little early."""


def extensions(curves: list[Knots], levels: Floats) -> list[tuple[Knots, Knots]]:
    """Give for each curve the knots up to its first and from its last, over the range of all."""
    from scipy.interpolate import PchipInterpolator

    ends = np.array([curve.x[[0, -1]] for curve in curves])
    reach = np.array([np.ptp(ends), np.ptp(np.concatenate([curve.y for curve in curves]))]) * TANGENT_SHARES
    curves = [_prolonged(curve, reach) for curve in curves]
    tips = np.array([curve.x[[0, -1]] for curve in curves])
    places = np.union1d(ends, tips.clip(ends.min(), ends.max()))
    even = np.linspace(places[0], places[-1], EVEN_PLACES)
    places = np.union1d(places, even[abs(even[:, None] - places).min(axis=1) > 0.1 * np.ptp(places) / EVEN_PLACES])
    is_drawn = (places >= tips[:, :1]) & (places <= tips[:, 1:])
    values = np.full(is_drawn.shape, np.nan)
    for row, drawn, curve in zip(values, is_drawn, curves, strict=True):
        row[drawn] = PchipInterpolator(*curve)(places[drawn]) if len(curve.x) > 1 else curve.y
    _carry_on(values, is_drawn, levels)
    _carry_on(values[:, ::-1], is_drawn[:, ::-1], levels)
    return [
        (Knots(places[places <= low], row[places <= low]), Knots(places[places >= high], row[places >= high]))
        for row, (low, high) in zip(values, ends, strict=True)
    ]


def extended(curves: list[Knots], levels: Floats) -> list[Knots]:
    """Carry each curve on over the range of all."""
    return [
        joined(before, curve, after) for curve, (before, after) in zip(curves, extensions(curves, levels), strict=True)
    ]


def joined(before: Knots, curve: Knots, after: Knots) -> Knots:
    """Add to a curve those knots of two others that lie before and after it."""
    is_before, is_after = before.x < curve.x[0], after.x > curve.x[-1]
    return Knots(*(np.r_[a[is_before], b, c[is_after]] for a, b, c in zip(before, curve, after, strict=True)))


def _prolonged(curve: Knots, reach: Floats) -> Knots:
    points = np.column_stack(curve)
    if not (len(points) > 1 and reach.all()):
        return Knots(*points.T)
    for _ in range(2):  # once at each end
        gaps = (abs(points[-1] - points) / reach).max(axis=1)
        behind = max(np.flatnonzero(gaps >= 0.5), default=0)
        points = np.vstack([points, points[-1] + (points[-1] - points[behind]) / gaps[behind]])[::-1]
    return Knots(*points.T)


def _carry_on(values: Floats, is_drawn: Mask, levels: Floats) -> None:
    """Fill the (curves, places) values rightwards, in place.

    A curve between two others keeps its share of the gap; else its distance.
    """
    for column in range(1, values.shape[1]):
        before, now = values[:, column - 1], values[:, column]
        guides = np.flatnonzero(is_drawn[:, column - 1] & is_drawn[:, column])
        for row in np.flatnonzero(np.isnan(now) & ~np.isnan(before)):
            pair = np.r_[guides[guides < row][-1:], guides[guides > row][:1]]
            if len(pair) == 2 and before[pair].min() < before[row] < before[pair].max():
                share = (before[row] - before[pair[0]]) / (before[pair[1]] - before[pair[0]])
                now[row] = now[pair[0]] + share * (now[pair[1]] - now[pair[0]])
            else:
                now[row] = before[row] + (
                    np.interp(levels[row], levels[pair], (now - before)[pair]) if len(pair) else 0
                )
