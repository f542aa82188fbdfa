"""The grid and the ticks that a calibration predicts, to be drawn beside the printed ones."""

from typing import NamedTuple

import numpy as np

from chartfit.chart.axis import Axis
from chartfit.chart.chart import Chart
from chartfit.chart.columns import category_of
from chartfit.chart.coordinates import Coordinates
from chartfit.chart.kind import Kind
from chartfit.chart.other_axes import WHOLE
from chartfit.core.arrays import Floats
from chartfit.data.scale import LINEAR, LOG

TICK_DIGITS, CURVED_SAMPLES, ANGLE_STEPS = 4, 73, (15, 30)
_HALF_TURN_DEGREES = 180
_ZERO_SHARE = 1e-12
"""Of the largest tick's value: what is less is taken for 0."""
_MIN_LOG_DECADES, _MANY_DECADES, _MAX_LOG_DECADES = 0.5, 5.5, 8
"""A log axis within these spans has lines at 1 to 9 in each decade or, with many decades, at 1, 2 and 5."""


class Tick(NamedTuple):
    letter: str
    pixel: Floats
    inward: Floats
    """The unit vector from the axis into the plot."""
    text: str


def _extent(calibration: Coordinates, chart: Chart) -> tuple[Floats, Floats]:
    """Give the least and the greatest even coordinates of the marks and the points."""
    known = calibration.to_scaled(
        np.vstack([chart.x.pixels, chart.y.pixels, *(curve.pixels for curve in chart.curves)])
    )
    return known.min(axis=0), known.max(axis=0)


def proof_lines(calibration: Coordinates, chart: Chart) -> list[Floats]:
    """List lines at round values, in pixels, over the span of the marks and the points."""
    low, high = _extent(calibration, chart)
    lines = []
    for column in (0, 1):
        for value in _places_along(chart, column, low[column], high[column]):
            scaled = np.linspace(low, high, CURVED_SAMPLES if calibration.is_curved else 2)
            scaled[:, column] = value
            scaled[:, 1 - column] *= 1 - value / WHOLE if chart.kind == Kind.TERNARY else 1
            lines.append(calibration.from_scaled(scaled))
    return lines


def predicted_ticks(chart: Chart) -> list[Tick]:
    """List ticks at round values along each axis, the roundest first.

    The marks agree with the print on any scale, so it is the ticks between them that show a wrong one.
    """
    calibration = chart.calibration
    if calibration is None:
        return []
    low, high = _extent(calibration, chart)
    ticks = []
    for column, (letter, axis) in enumerate((("x", chart.x), ("y", chart.y))):
        along = _places_along(chart, column, low[column], high[column])
        on_axis = calibration.to_scaled(axis.pixels)
        outermost = on_axis[np.hypot(*(axis.pixels - (chart.pole.x, chart.pole.y)).T).argmax()] if chart.pole else None
        scaled = np.tile(on_axis.mean(axis=0) if outermost is None else outermost, (len(along), 1))
        scaled[:, column] = along
        pixels = calibration.from_scaled(scaled)
        inward = (
            -calibration.directions(1 - column, pixels) if chart.pole else [inward_from(chart, letter)] * len(along)
        )
        values = axis.scale.inverse(along).tolist()
        for index in sorted(range(len(values)), key=lambda at: _roughness(values[at])):
            value = values[index] if abs(values[index]) > _ZERO_SHARE * max(map(abs, values)) else 0.0
            is_named = column == 0 and chart.kind == Kind.BARS
            text = category_of(chart, round(value)) if is_named else axis.scale.write(value, TICK_DIGITS + 3)
            ticks.append(Tick(letter, pixels[index], inward[index], text))
    return ticks


def inward_from(chart: Chart, letter: str) -> Floats:
    """Give the unit vector from an axis towards the rest of the chart."""
    axis, other = chart.axis(letter), chart.axis("y" if letter == "x" else "x")
    if axis.fault or other.fault:
        return np.array((0.0, -1.0) if letter == "x" else (1.0, 0.0))
    offset = other.pixels.mean(axis=0) - axis.pixels.mean(axis=0)
    return other.direction if offset @ other.direction >= 0 else -other.direction


def _roughness(value: float) -> tuple[int, int]:
    """Rank a value by its digits: 1, 2 and 5 come before the other single ones."""
    digits = f"{abs(value):.{TICK_DIGITS}e}".partition("e")[0].replace(".", "").rstrip("0")
    return len(digits), {"": 0, "1": 0, "5": 1, "2": 1}.get(digits, 2)


def _places_along(chart: Chart, column: int, low: float, high: float) -> Floats:
    if column == 0 and chart.kind == Kind.BARS:
        return np.arange(np.ceil(low - 0.1), high + 0.1)
    if column == 0 and chart.kind == Kind.POLAR:
        step = ANGLE_STEPS[1] if high - low > _HALF_TURN_DEGREES else ANGLE_STEPS[0]
        return np.arange(np.ceil(low / step - 0.1), high / step + 0.1) * step
    return _lines_of(chart.axis("xy"[column]), low, high)


def _lines_of(axis: Axis, low: float, high: float) -> Floats:
    """Choose an axis's grid lines from `low` to `high`, all as distances along its scale."""
    if axis.scale in (LINEAR, LOG):
        return _round_values(low, high, axis.scale == LOG, float(np.ptp(axis.values)))
    slack = 0.004 * (high - low)
    ends = axis.scale.inverse([low - slack, high + slack])
    has_ticks = not axis.scale.is_uniform and np.isfinite(ends).all()
    values = axis.scale.ticks(*ends.tolist()) if has_ticks else axis.values
    distances = axis.scale.forward(values)
    return np.asarray(distances[abs(distances - (low + high) / 2) < 0.504 * (high - low)])


def _round_values(low: float, high: float, log: bool, marked: float) -> Floats:
    """Choose round values from `low` to `high`, all as logarithms if `log`.

    On a linear axis, a step that fits evenly between the outer marks is likeliest to be the printed one.
    """
    span = high - low
    if log and _MIN_LOG_DECADES < span < _MAX_LOG_DECADES:
        values = np.add.outer(
            np.arange(np.floor(low), high + 1), np.log10(np.arange(1, 10) if span < _MANY_DECADES else [1, 2, 5])
        ).ravel()
    elif log and span <= _MIN_LOG_DECADES:
        values = np.log10(_round_values(10**low, 10**high, False, marked))
    else:
        steps = 10 ** np.floor(np.log10(span / 12)) * np.array([1, 2, 5, 10, 4, 2.5])
        steps = steps[steps >= span / 12]
        step = steps[np.isclose(marked / steps, np.round(marked / steps)).argmax()]
        values = np.arange(np.floor(low / step), high / step + 1) * step
    return np.asarray(values[(values > low - 0.004 * span) & (values < high + 0.004 * span)])
