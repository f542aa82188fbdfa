"""A chart's axes as WebPlotDigitizer has them.

It knows two marks an axis, round rings and equilateral triangles, and recalculates values from pixels. So that it gets
the same values, points are moved to suit those.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from chartfit.chart.calibration import Calibration
from chartfit.chart.chart import Chart
from chartfit.chart.kind import Kind
from chartfit.chart.other_axes import WHOLE, with_corners
from chartfit.core.arrays import Floats
from chartfit.data.scale import LOG, log_or_linear


class WpdAxes(NamedTuple):
    entry: dict[str, Any]
    place: Callable[[Floats, Floats], Floats]
    """From points' values and pixels to the pixels at which it reads those values."""
    stored: Callable[[Floats], Floats]
    """From points' values to those that it lists."""


def _point(pixel: Floats, x: float, y: float) -> dict[str, Any]:
    return {"px": float(pixel[0]), "py": float(pixel[1]), "dx": repr(float(x)), "dy": repr(float(y)), "dz": None}


def axes_of(chart: Chart) -> WpdAxes:
    chart.calibrated()
    return {Kind.POLAR: _polar, Kind.TERNARY: _ternary, Kind.BARS: _bars}.get(chart.kind, _cartesian)(chart)


def _cartesian(chart: Chart) -> WpdAxes:
    full = Calibration(chart.x, chart.y, chart.mesh)
    plain = full.plain()
    points = [
        _point(pixel, value, value)
        for axis in (plain.x, plain.y)
        for pixel, value in zip(axis.pixels, axis.values, strict=True)
    ]
    logs = {"isLogX": chart.x.scale == LOG, "isLogY": chart.y.scale == LOG}
    entry = {"type": "XYAxes", **logs, "noRotation": False, "calibrationPoints": points}

    def place(values: Floats, pixels: Floats) -> Floats:
        is_same = plain == full and np.allclose(full.to_values(pixels), values, rtol=1e-12, atol=0)
        return pixels if is_same else plain.to_pixels(values)

    return WpdAxes(entry, place, np.asarray)


def _bars(chart: Chart) -> WpdAxes:
    axis = Calibration(chart.x, chart.y).plain().y
    points = [_point(pixel, 0, value) for pixel, value in zip(axis.pixels, axis.values, strict=True)]
    entry = {"type": "BarAxes", "isLog": axis.scale == LOG, "isRotated": True, "calibrationPoints": points}

    def place(values: Floats, pixels: Floats) -> Floats:
        ends, reach = axis.scale.forward(axis.values), axis.pixels[1] - axis.pixels[0]
        shares = (axis.scale.forward(values[:, 1]) - ends[0]) / (ends[1] - ends[0])
        return np.asarray(pixels + np.outer(shares - (pixels - axis.pixels[0]) @ reach / (reach @ reach), reach))

    return WpdAxes(entry, place, lambda values: values[:, 1:])


def _ternary(chart: Chart) -> WpdAxes:
    first, second = chart.calibrated().to_pixels([(WHOLE, 0), (0, WHOLE)]) @ (1, 1j)
    apex = first + (second - first) * np.exp(-1j * np.pi / 3)
    corners = [(place.real, place.imag) for place in (first, second, apex)]
    even = with_corners(chart, corners).calibrated()
    points = [_point(np.array(corner), 0, 0) for corner in corners]
    entry = {"type": "TernaryAxes", "isRange100": True, "isNormalOrientation": True, "calibrationPoints": points}
    return WpdAxes(
        entry,
        lambda values, _: even.to_pixels(values),
        lambda values: np.column_stack([values, WHOLE - values.sum(axis=1)]),
    )


def _polar(chart: Chart) -> WpdAxes:
    assert chart.pole
    full, scale = chart.calibrated(), log_or_linear(chart.y.scale == LOG)
    centre = complex(chart.pole.x, chart.pole.y)
    radii = chart.y.values[np.hypot(*chart.pole.to_round(chart.y.pixels).T).argsort()[[-1, 0]]]
    outer, ahead = full.to_pixels([(0, radii[0]), (90, radii[0])]) @ (1, 1j) - centre
    sense = np.sign((ahead / outer).imag)
    inner = abs(full.to_pixels([(0, radii[1])])[0] @ (1, 1j) - centre)
    heights = scale.forward(radii)

    def place(values: Floats, _: Floats | None = None) -> Floats:
        distances = abs(outer) + (scale.forward(values[:, 1]) - heights[0]) / (heights[1] - heights[0]) * (
            inner - abs(outer)
        )
        places = centre + outer / abs(outer) * distances * np.exp(1j * sense * np.radians(values[:, 0]))
        return np.column_stack([places.real, places.imag])

    marked = np.array([(0, radii[0]), (0, float(scale.inverse(heights.mean())))])
    points = [_point(pixel, radius, angle) for pixel, (angle, radius) in zip(place(marked), marked, strict=True)]
    entry = {
        "type": "PolarAxes", "isDegrees": True, "isClockwise": bool(sense > 0), "isLog": scale == LOG,
        "calibrationPoints": [_point(np.array([centre.real, centre.imag]), 0, 0), *points],
    }  # fmt: skip
    return WpdAxes(entry, place, lambda values: np.column_stack([values[:, 1], values[:, 0] % 360]))
