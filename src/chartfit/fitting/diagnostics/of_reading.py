"""Warnings from the scan: doubts about how it was read, and a fit that leaves its printed lines."""

from collections.abc import Iterator

import numpy as np

from chartfit.chart.doubt import DoubtKind
from chartfit.core.arrays import Floats
from chartfit.core.wording import counted
from chartfit.data.numbers import readable
from chartfit.fitting.diagnostics.warning import FitWarning, reading_warnings
from chartfit.fitting.result import FitResult

MAX_LINE_WIDTHS = 2.0
"""How far the fit may lie from the middle of a printed line."""
MIN_ALLOWANCE = 0.006
"""As a share of the chart's diagonal: for hairlines, and for points whose line was never measured."""
SCATTER_SIGMAS = 2.0
"""What is allowed on top where the points are measurements that scatter about a curve."""
STRETCH_POINTS = 5
"""A stretch is judged by the median of so many neighbours, so that one stray point is none."""


def open_doubts(fit: FitResult) -> Iterator[FitWarning]:
    for warning in reading_warnings(fit.dataset.chart) if fit.dataset.chart else ():
        yield warning
        if warning.doubt and warning.doubt.kind == DoubtKind.SUSPECT_MARK:  # programs rely on this kind too
            yield FitWarning("suspect-mark", warning.message)


def off_the_line(fit: FitResult) -> Iterator[FitWarning]:
    data, chart, deviations = fit.dataset, fit.dataset.chart, fit.pixel_deviations
    if chart is None or deviations is None:
        return
    extent = np.ptp(np.vstack([chart.x.pixels, chart.y.pixels, *(curve.pixels for curve in chart.curves)]), axis=0)
    misses = []
    for rows in data.curves.values():
        curve = chart.curves[data.origins[rows[0], 0]]
        allowed = max(MAX_LINE_WIDTHS * (curve.line_width or 0), MIN_ALLOWANCE * float(np.hypot(*extent)))
        stretches = abs(_running_median(deviations[rows]))
        if stretches.max() > allowed + SCATTER_SIGMAS * _scatter(deviations[rows]):
            misses.append((float(stretches.max()), int(rows[stretches.argmax()]), curve))
    if misses:
        distance, row, curve = max(misses, key=lambda miss: miss[0])
        line = f", whose line is {curve.line_width:.1f} px thick" if curve.line_width else ""
        others = f" It also leaves {counted(len(misses) - 1, 'other curve')}." if len(misses) > 1 else ""
        message = (
            f"The fit lies outside the printed line: at {data.abscissa.name} = "
            f"{readable(data.of(data.abscissa)[row], 3)} it is {distance:.0f} px from {curve.name}{line}.{others} "
            "Check the trace there, or search for a better formula."
        )
        yield FitWarning("poor-fit", message, place=curve.points[data.origins[row, 1]][:2])


def _running_median(deviations: Floats) -> Floats:
    """A few points placed by hand each stand for a stretch of their own."""
    if len(deviations) < 3 * STRETCH_POINTS:
        return deviations
    padded = np.pad(deviations, STRETCH_POINTS // 2, mode="reflect")
    return np.asarray(np.median(np.lib.stride_tricks.sliding_window_view(padded, STRETCH_POINTS), axis=1))


def _scatter(deviations: Floats) -> float:
    """The noise of points that fall now on one side and now on the other; 0 for points along a line."""
    changes = np.count_nonzero(np.diff(np.sign(deviations)))
    return float(np.diff(deviations).std() / 2**0.5) if changes >= max(len(deviations) / 3, 4) else 0.0
