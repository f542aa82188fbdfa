"""A chart's curves at chosen values of the abscissa."""

from itertools import pairwise

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve
from chartfit.core import limits
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.numbers import without_float_noise
from chartfit.data.ranges import parse_values
from chartfit.data.scale import LOG

END_PX = 0.75
"""A value this little beyond a curve's last point is at its end, as on the frame."""
SAME_CROSSING_PX = 3.0
ROUND_ROWS = 20
_WIDE_RATIO = 1e6
"""Of the greatest x to the least: from here on, a decade gets fewer round values."""


def parse_abscissas(chart: Chart, text: str) -> Floats:
    axis = chart.x

    def spread(first: float, last: float, count: int) -> Floats:
        if not np.isfinite(axis.scale.forward([first, last])).all():
            raise InputError(
                f"The {axis.scale.name} axis of {axis.quantity.name} does not reach from {first:g} to {last:g}."
            )
        return axis.scale.spread(first, last, count)

    values = parse_values(text, spread, axis.scale.parse)
    if len(values) * len(chart.curves) > limits.ROWS:
        raise InputError(
            f"{len(values):,} values on {len(chart.curves):,} curves are more rows than the limit of {limits.ROWS:,}. "
            "Ask for fewer."
        )
    return values


def round_abscissas(chart: Chart) -> Floats:
    """Choose some dozens of round values of x, over the reach of all curves."""
    scale, pixels = chart.x.scale, np.vstack([np.empty((0, 2)), *(curve.pixels for curve in chart.curves)])
    if not len(pixels):
        return np.empty(0)
    even = chart.calibrated().to_scaled(pixels)[:, 0]
    slack = END_PX * np.ptp(even) / max(chart.calibrated().reach_in_pixels(0, pixels), 1)
    low, high = scale.inverse([even.min() - slack, even.max() + slack]).tolist()
    if scale == LOG and high > 10 * low:
        mantissas = (1, 1.5, 2, 3, 4, 5, 7) if high < _WIDE_RATIO * low else (1, 2, 5)
        values = np.outer(10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high)), mantissas).ravel()
    elif (scale == LOG or scale.is_uniform) and high > low:
        steps = 10 ** np.floor(np.log10((high - low) / ROUND_ROWS)) * np.array([5, 2, 1])
        step = steps[steps <= (high - low) / ROUND_ROWS][0]
        values = np.arange(np.floor(low / step), high / step + 1) * step
    else:
        values = np.array([float(f"{value:.3g}") for value in scale.spread(low, high, 2 * ROUND_ROWS)])
    values = np.unique([without_float_noise(value) for value in values])
    return np.asarray(values[(values >= low) & (values <= high)])


def values_at(chart: Chart, curve: Curve, wanted: Floats) -> Floats:
    """Interpolate a curve at the wanted values of x, never beyond its ends.

    The result is (points, 2). A curve that doubles back has a point each time that it passes.
    """
    from scipy.interpolate import PchipInterpolator

    calibration = chart.calibrated()
    pixels = curve.pixels[[point.weight > 0 for point in curve.points]]
    if len(pixels) < 2:
        return np.empty((0, 2))
    x, y = calibration.to_scaled(pixels).T
    if chart.pole:  # where the angle jumps by a turn, the curve does not run back
        x, y = np.roll([x, y], -int(abs(np.diff(x, prepend=x[-1])).argmax()), axis=1)
    per_pixel = np.ptp(chart.x.scale.forward(chart.x.values)) / calibration.reach_in_pixels(0, chart.x.pixels)
    places = chart.x.scale.forward(wanted)
    is_reached = (places >= x.min() - END_PX * per_pixel) & (places <= x.max() + END_PX * per_pixel)
    wanted, places = wanted[is_reached], places[is_reached]
    if (np.diff(x) > 0).all() or (np.diff(x) < 0).all():
        return np.column_stack([wanted, chart.y.scale.inverse(PchipInterpolator(np.sort(x), y[np.argsort(x)])(places))])
    found = []
    for value, place in zip(wanted, places.clip(x.min(), x.max()), strict=True):
        before = np.flatnonzero(((x[:-1] - place) * (x[1:] - place) <= 0) & (np.diff(x) != 0))
        crossings = y[before] + np.diff(y)[before] * (place - x[before]) / np.diff(x)[before]
        # A steep trace wavers across one place several times without ever leaving it.
        is_new = [
            abs(x[first + 1 : last + 1] - place).max() > SAME_CROSSING_PX * per_pixel
            for first, last in pairwise(before)
        ]
        runs = np.split(crossings, np.flatnonzero(is_new) + 1)
        found += [(value, float(chart.y.scale.inverse(run.mean()))) for run in runs if len(run)]
    return np.reshape(found, (-1, 2))
