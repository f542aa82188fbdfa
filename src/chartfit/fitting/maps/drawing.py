"""A map's fit as its own contours, and its region, in the scan's pixels."""

from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.fitting.result import FitResult

GRID_LINES = 220


class Drawing(NamedTuple):
    contours: list[tuple[str, Floats]]
    """Each a colour and a line."""
    region: list[Floats]
    """Closed lines."""


def draw_map(fit: FitResult) -> Drawing:
    """Find where the fit takes each printed level, within its region."""
    from contourpy import contour_generator

    data, chart, equation = fit.dataset, fit.dataset.chart, fit.equation
    assert chart
    lows, highs = np.transpose([q.scale.forward(equation.region.limits[q.symbol]) for q in data.inputs])
    x, y = np.linspace(lows, highs, GRID_LINES).T
    given = {q.symbol: q.scale.inverse(even) for q, even in zip(data.inputs, np.meshgrid(x, y), strict=True)}
    is_covered, to_pixels = equation.covers(given), chart.calibrated().from_scaled
    tracer = contour_generator(x, y, np.ma.masked_invalid(np.where(is_covered, fit(given), np.nan)))
    colours = {curve.parameter: curve.colour for curve in reversed(chart.curves)}
    contours = [
        (colours[level], to_pixels(np.asarray(line)))
        for level in data.levels(data.response).tolist()
        for line in tracer.lines(level)
    ]
    padded = contour_generator(np.pad(x, 1, "edge"), np.pad(y, 1, "edge"), np.pad(is_covered.astype(float), 1))
    return Drawing(contours, [to_pixels(np.asarray(line)) for line in padded.lines(0.5)])
