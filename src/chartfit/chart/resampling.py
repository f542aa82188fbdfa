"""A chart's curves at chosen values of the abscissa."""

from itertools import pairwise

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.ranges import parse_values

END_PX = 0.75
"""A value this little beyond a curve's last point is at its end, as on the frame."""
SAME_CROSSING_PX = 3.0


def parse_abscissas(chart: Chart, text: str) -> Floats:
    axis = chart.x

    def spread(first: float, last: float, count: int) -> Floats:
        if not np.isfinite(axis.scale.forward([first, last])).all():
            raise InputError(
                f"The {axis.scale.name} axis of {axis.quantity.name} does not reach from {first:g} to {last:g}."
            )
        return axis.scale.spread(first, last, count)

    return parse_values(text, spread, axis.scale.parse)


def values_at(chart: Chart, curve: Curve, wanted: Floats) -> Floats:
    """(points, 2), never beyond the curve's ends. One that doubles back has a point each time that it passes."""
    from scipy.interpolate import PchipInterpolator

    calibration = chart.calibrated()
    pixels = curve.pixels[[point.weight > 0 for point in curve.points]]
    if len(pixels) < 2:
        return np.empty((0, 2))
    x, y = calibration.to_scaled(pixels).T
    per_pixel = np.ptp(chart.x.scale.forward(chart.x.values)) / np.ptp(chart.x.pixels @ chart.x.direction)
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
