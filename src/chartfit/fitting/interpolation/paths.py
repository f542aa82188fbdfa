"""The ways along which one curve of a family may lead to the next.

Curves are (n, 2) points in the unit square that the family fills, from left to right.
"""

from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats, Mask
from chartfit.core.polylines import points_at
from chartfit.fitting.interpolation.extension import extended
from chartfit.fitting.interpolation.knots import Knots

PLACES_A_POINT = 1.5
"""How many paths cross the family, for each point of a curve."""
MAX_TURNING_BACK, MIN_RUN = 0.004, 0.02
"""Shares of the chart, by which a curve may run against a direction, and must run along it."""
DRIFT_COST, STRETCH_COST = 0.2, 0.005
"""In squared radians: of matching places a whole curve's length apart, and of each step that one curve waits."""
SMOOTHING_POINTS = 5.0


class Paths(NamedTuple):
    """Lines across the family that join like places on its curves."""

    points: Floats
    """(curves, paths, 2)"""
    is_drawn: Mask
    """(curves, paths): false where a curve had to be carried on to meet the path."""
    floor: float | None = None
    """If given, heights above it change by factors from curve to curve, and not by amounts."""


def parallel_paths(curves: list[Floats], levels: Floats, angle: float) -> Paths | None:
    """Cross the curves at right angles to the direction `angle`; or give None if one does not run that way."""
    from scipy.optimize import isotonic_regression

    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    turned = []
    for curve in curves:
        along, height = (curve @ turn).T
        steady = isotonic_regression(along).x
        if angle and (abs(steady - along).max() > MAX_TURNING_BACK or np.ptp(steady) < MIN_RUN):
            return None
        turned.append(Knots(steady + np.linspace(0, 1e-7, len(steady)), height))
    shares = np.linspace(0, 1, int(PLACES_A_POINT * len(curves[0])))
    ends = [end for curve in turned for end in curve.x[[0, -1]]]
    places = np.union1d(np.quantile(np.concatenate([curve.x for curve in turned]), shares), ends)
    points = [np.column_stack([places, np.interp(places, *curve)]) @ turn.T for curve in extended(turned, levels)]
    is_drawn = [(places >= curve.x[0]) & (places <= curve.x[-1]) for curve in turned]
    return Paths(np.array(points), np.array(is_drawn))


def feature_paths(curves: list[Floats]) -> Paths:
    """Join end to end, and between them the places where neighbours run alike: peak to peak and knee to knee."""
    indices = np.arange(len(curves[0]), dtype=float)
    middle = len(curves) // 2
    places = {middle: np.linspace(0, indices[-1], 2 * len(indices))}
    for index in (*range(middle + 1, len(curves)), *range(middle - 1, -1, -1)):
        known = index - 1 if index > middle else index + 1
        places[index] = np.interp(places[known], *_matched(curves[known], curves[index]).T)
    points = np.array([points_at(curve, indices, places[index]) for index, curve in enumerate(curves)])
    return Paths(points, np.ones(points.shape[:2], dtype=bool))


def directions(curve: Floats) -> Floats:
    """Give the angle of a curve, or of several, at each point."""
    steps = np.gradient(curve, axis=-2)
    return np.asarray(np.arctan2(steps[..., 1], steps[..., 0]))


def _matched(one: Floats, other: Floats) -> Floats:
    """Pair the points of two curves by dynamic time warping of their directions, as (pairs, 2) fractional indices."""
    from scipy.ndimage import gaussian_filter1d

    count = len(one)
    shares = np.linspace(0, 1, count)
    costs = (directions(one)[:, None] - directions(other)) ** 2 + DRIFT_COST * (shares[:, None] - shares) ** 2
    waiting = np.cumsum(costs + STRETCH_COST, axis=1)
    totals = np.full((count + 1, count + 1), np.inf)
    totals[1, 1:] = waiting[0]
    for row in range(1, count):
        arriving = np.minimum(totals[row, 1:] + STRETCH_COST, totals[row, :-1]) + costs[row]
        totals[row + 1, 1:] = waiting[row] + np.minimum.accumulate(arriving - waiting[row])
    row = column = count
    pairs = [(row, column)]
    while (row, column) != (1, 1):
        _, row, column = min(
            (totals.item(row - 1, column - 1), row - 1, column - 1),
            (totals.item(row - 1, column) + STRETCH_COST, row - 1, column),
            (totals.item(row, column - 1) + STRETCH_COST, row, column - 1),
        )
        pairs.append((row, column))
    even = np.linspace(0, count - 1, len(pairs))[:, None]
    drift = np.array(pairs[::-1]) - 1 - even
    mirrored = np.vstack([-drift[:0:-1], drift, -drift[-2::-1]])  # which keeps the ends on the ends
    return np.asarray(even + gaussian_filter1d(mirrored, SMOOTHING_POINTS, axis=0)[len(pairs) - 1 : 2 * len(pairs) - 1])
