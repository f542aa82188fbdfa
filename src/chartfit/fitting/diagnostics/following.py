"""Whether a fit follows each curve along its whole length, judged at right angles as an eye judges it."""

from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.core.polylines import nearest_on
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.result import FitResult

MIN_LINE_PX, MIN_LINE_SHARE = 1.5, 0.001
"""The least that a printed line counts as thick: for its blurred edge, and as a share of the chart's diagonal."""
BY_HAND_SHARE = 0.006
"""Of the chart's diagonal: what is allowed at points that were placed by hand, whose line was never measured."""
TABLE_SHARE = 0.02
"""Of a table's ranges: what is allowed where there is no line."""
SCAN_SCATTERS, TABLE_SCATTERS = 2.0, 4.0
"""What is allowed on top, in standard deviations of the points' scatter."""
STRETCH_POINTS = 5
"""A stretch is judged by the median of so many neighbours, so that one stray point is none."""
CONTOUR_LINES, MET_STEP_SHARE = 1.5, 0.05
"""A contour is met within so many of its widths, or within this share of the smallest step between levels."""
LINE_SAMPLES, MOST_POINTS = 300, 400
_MAD_TO_SIGMA = 1.4826


class Departure(NamedTuple):
    """Where a fit is furthest from one curve."""

    curve: str
    row: int
    distance: float
    """In the data's plane: pixels, or shares of a table's ranges."""
    allowed: float

    @property
    def is_too_far(self) -> bool:
        return self.distance > self.allowed


_KNOWN: WeakKeyDictionary[FitResult, list[Departure]] = WeakKeyDictionary()


def line_thickness(data: Dataset, rows: Indices) -> float:
    """Give the distance within which a curve counts as met, in the data's plane."""
    chart = data.chart
    if not (chart and (data.is_on_scan or data.roles.is_map)):
        return TABLE_SHARE
    diagonal = float(np.hypot(*np.ptp(np.vstack([chart.x.pixels, chart.y.pixels, data.places]), axis=0)))
    width = chart.curves[data.origins[rows[0], 0]].line_width
    return max(MIN_LINE_PX, MIN_LINE_SHARE * diagonal, width or BY_HAND_SHARE * diagonal)


def departures(fit: FitResult) -> list[Departure]:
    """Find each curve's worst stretch. Scattered points have none."""
    if fit not in _KNOWN:
        _KNOWN[fit] = list(departures_in_turn(fit))
    return _KNOWN[fit]


def departures_in_turn(fit: FitResult) -> Iterator[Departure]:
    """Measure one curve after another, the worst fitted first, for those who may stop early."""
    data = fit.dataset.with_guessed_scales()
    if data.roles.is_map:
        yield from _departures_from_contours(fit)
        return
    curves = {name: _in_order(data, rows) for name, rows in data.curves.items()} if data.has_curves else {}
    pooled = 0.0 if data.is_on_scan else _scatter_of_points(data, list(curves.values()))
    misses = abs(np.nan_to_num(fit.residuals))
    for name in sorted(curves, key=lambda name: -misses[curves[name]].max()):
        yield _departure(fit, data, name, curves[name], pooled)


def _departures_from_contours(fit: FitResult) -> Iterator[Departure]:
    """Measure how far each point of a map is from where the fit has its value, in pixels."""
    data, chart = fit.dataset, fit.dataset.chart
    assert chart

    def at(shift: tuple[int, int]) -> Floats:
        return fit(dict(zip(data.values, chart.calibrated().to_values(data.places + shift).T, strict=True)))

    slopes = np.hypot(at((1, 0)) - at((-1, 0)), at((0, 1)) - at((0, -1))) / 2
    misses = abs(fit.fitted - data.y)
    # At a marked peak the fit is level, and a miss that nobody could read would count as far.
    is_met = misses < MET_STEP_SHARE * np.diff(data.levels(data.response)).min()
    distances = np.where(is_met, 0, np.nan_to_num(misses / np.maximum(slopes, 1e-300), nan=1e12))
    for name, rows in data.curves.items():
        stretches = _running_median(distances[rows])
        allowed = CONTOUR_LINES * line_thickness(data, rows)
        yield Departure(name, int(rows[stretches.argmax()]), float(stretches.max()), allowed)


def _in_order(data: Dataset, rows: Indices) -> Indices:
    return rows if data.is_on_scan else rows[np.argsort(data.of(data.abscissa)[rows], kind="stable")]


def _departure(fit: FitResult, data: Dataset, name: str, rows: Indices, pooled_scatter: float) -> Departure:
    if len(rows) > MOST_POINTS:  # with the stretch that is worst upright, which an even sample could step over
        worst = int(abs(_running_median(np.nan_to_num(fit.misses.share[rows]))).argmax())
        near = np.arange(max(worst - STRETCH_POINTS, 0), min(worst + STRETCH_POINTS + 1, len(rows)))
        rows = rows[np.union1d(np.linspace(0, len(rows) - 1, MOST_POINTS).astype(int), near)]
    distances = _signed_distances(fit, data, rows)
    stretches = abs(_running_median(distances))
    scatter = SCAN_SCATTERS * _scatter_about_fit(distances) if data.is_on_scan else TABLE_SCATTERS * pooled_scatter
    worst = int(stretches.argmax())
    return Departure(name, int(rows[worst]), float(stretches[worst]), line_thickness(data, rows) + scatter)


def line_of(fit: FitResult, data: Dataset, row: int, even_x: Floats) -> Floats:
    """Draw the fit for one point's curve in the data's plane, leaving out the places where it has no value."""
    x = data.abscissa.scale.inverse(even_x)
    line = data.to_plane(x, fit(data.along_curve(row, x)))
    return np.asarray(line[(abs(line) < 1e12).all(axis=1)])


def _signed_distances(fit: FitResult, data: Dataset, rows: Indices) -> Floats:
    x = data.scaled(data.abscissa)[rows]
    even = np.linspace(x.min(), x.max(), LINE_SAMPLES)
    line = line_of(fit, data, int(rows[0]), np.unique(np.r_[even, x]))
    if len(line) < 2:
        return np.hypot(*(line[0] - data.places[rows]).T) if len(line) else np.full(len(rows), 1e12)
    sizes = np.hypot(*(nearest_on(line, data.places[rows])[0] - data.places[rows]).T)
    return np.asarray(np.where(fit.fitted[rows] < data.y[rows], -sizes, sizes))


def _running_median(deviations: Floats) -> Floats:
    """Smooth the deviations, unless the points are so few that each stands for a stretch of its own."""
    if len(deviations) < 3 * STRETCH_POINTS:
        return deviations
    padded = np.pad(deviations, STRETCH_POINTS // 2, mode="edge")
    return np.asarray(np.median(np.lib.stride_tricks.sliding_window_view(padded, STRETCH_POINTS), axis=1))


def _scatter_about_fit(deviations: Floats) -> float:
    """Estimate the noise of points that fall now on one side and now on the other; 0 for points along a line."""
    changes = np.count_nonzero(np.diff(np.sign(deviations)))
    return float(np.diff(deviations).std() / 2**0.5) if changes >= max(len(deviations) / 3, 4) else 0.0


def _scatter_of_points(data: Dataset, curves: list[Indices]) -> float:
    """Estimate a table's noise with no fit, from how far points lie off the chord between their neighbours."""
    misses = [np.empty(0)]
    for rows in curves:
        x, y = data.places[rows].T
        shares = (x[1:-1] - x[:-2]) / np.maximum(x[2:] - x[:-2], 1e-300)
        misses.append((y[1:-1] - y[:-2] - shares * (y[2:] - y[:-2])) / np.sqrt(1 + shares**2 + (1 - shares) ** 2))
    every = np.concatenate(misses)
    return float(_MAD_TO_SIGMA * np.median(abs(every))) if len(every) else 0.0
