"""The calibrated grid, which is drawn over the printed one as proof."""

import numpy as np

from chartfit.chart.axis import Axis
from chartfit.chart.calibration import Calibration
from chartfit.chart.chart import Chart
from chartfit.core.arrays import Floats
from chartfit.data.scale import LINEAR, LOG


def proof_lines(calibration: Calibration, chart: Chart) -> list[Floats]:
    """Lines at round values, in pixels, over the span of the marks and the points."""
    known = calibration.to_scaled(
        np.vstack([chart.x.pixels, chart.y.pixels, *(curve.pixels for curve in chart.curves)])
    )
    low, high = known.min(axis=0), known.max(axis=0)
    lines = []
    for column, axis in enumerate((chart.x, chart.y)):
        for value in _lines_of(axis, low[column], high[column]):
            scaled = np.linspace(low, high, 25 if calibration.mesh else 2)
            scaled[:, column] = value
            lines.append(calibration.from_scaled(scaled))
    return lines


def _lines_of(axis: Axis, low: float, high: float) -> Floats:
    """As distances along its scale, between these two."""
    if axis.scale in (LINEAR, LOG):
        return _round_values(low, high, axis.scale == LOG, float(np.ptp(axis.values)))
    slack = 0.004 * (high - low)
    ends = axis.scale.inverse([low - slack, high + slack])
    has_ticks = not axis.scale.is_uniform and np.isfinite(ends).all()
    values = axis.scale.ticks(*ends.tolist()) if has_ticks else axis.values
    distances = axis.scale.forward(values)
    return np.asarray(distances[abs(distances - (low + high) / 2) < 0.504 * (high - low)])


def _round_values(low: float, high: float, log: bool, marked: float) -> Floats:
    """On a linear axis, a step that fits evenly between the outer marks is likeliest to be the printed one."""
    span = high - low
    if log and 0.5 < span < 8:
        values = np.add.outer(
            np.arange(np.floor(low), high + 1), np.log10(np.arange(1, 10) if span < 5.5 else [1, 2, 5])
        ).ravel()
    elif log and span <= 0.5:
        values = np.log10(_round_values(10**low, 10**high, False, marked))
    else:
        steps = 10 ** np.floor(np.log10(span / 12)) * np.array([1, 2, 5, 10, 4, 2.5])
        steps = steps[steps >= span / 12]
        step = steps[np.isclose(marked / steps, np.round(marked / steps)).argmax()]
        values = np.arange(np.floor(low / step), high / step + 1) * step
    return np.asarray(values[(values > low - 0.004 * span) & (values < high + 0.004 * span)])
