"""The polar, ternary and bar charts of WebPlotDigitizer and Engauge, with the values that those programs give."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from chartfit.chart.axis import Axis, Mark
from chartfit.chart.chart import Chart
from chartfit.chart.columns import values_of
from chartfit.chart.kind import Kind
from chartfit.chart.other_axes import ANGLE, RADIUS, SHARES, with_categories, with_corners
from chartfit.chart.polar import Pole
from chartfit.core.arrays import Floats
from chartfit.data.quantity import Quantity
from chartfit.data.scale import log_or_linear
from chartfit.readers.imported import Pixel, finite

WPD_KINDS = ("PolarAxes", "TernaryAxes", "BarAxes")
_SIXTH_TURN = np.exp(-1j * np.pi / 3)
"""Anticlockwise on a scan, whose y runs down."""


def _pixel(place: complex) -> Pixel:
    return finite(place.real), finite(place.imag)


def with_wpd_axes(chart: Chart, axes: dict[str, Any], datasets: Sequence[dict[str, Any]], notes: list[str]) -> Chart:
    points = axes["calibrationPoints"]
    places = [complex(finite(point["px"]), finite(point["py"])) for point in points]
    if axes["type"] == "TernaryAxes":  # it takes every triangle for equilateral
        corners = [places[0], places[1], places[0] + (places[1] - places[0]) * _SIXTH_TURN]
        corners = corners if axes.get("isNormalOrientation", True) else [corners[2], *corners[:2]]
        return with_corners(chart, [_pixel(corner) for corner in corners], SHARES)
    scale = log_or_linear(bool(axes.get("isLog")))
    if axes["type"] == "PolarAxes":
        centre, first, second = places
        angle = finite(points[1]["dy"]) if axes.get("isDegrees", True) else float(np.degrees(finite(points[1]["dy"])))
        if not axes.get("isDegrees", True):
            notes.append(f"The angles of {chart.name} are given in degrees here.")
        turned = centre + (first - centre) * (1j if axes.get("isClockwise") else -1j)
        on_ray = centre + (first - centre) * abs(second - centre) / abs(first - centre)
        radii = Mark(*_pixel(first), finite(points[1]["dx"])), Mark(*_pixel(on_ray), finite(points[2]["dx"]))
        angles = Mark(*_pixel(first), angle % 360), Mark(*_pixel(turned), (angle + 90) % 360)
        x, y = Axis(ANGLE, angles), Axis(RADIUS.on_scale(scale), radii, scale_is_chosen=True)
        return replace(chart, kind=Kind.POLAR, x=x, y=y, pole=Pole(*_pixel(centre)))
    first, reach = places[0], places[1] - places[0]
    if not axes.get("isRotated"):
        reach = complex(0, reach.imag) if abs(reach.imag) > abs(reach.real) else complex(reach.real, 0)
    marks = Mark(*_pixel(first), finite(points[0]["dy"])), Mark(*_pixel(first + reach), finite(points[1]["dy"]))
    chart = replace(chart, y=Axis(Quantity.named("y", scale=scale), marks, scale_is_chosen=True))
    labels = [_label_of(point, dataset, at) for dataset in datasets for at, point in enumerate(dataset["data"])]
    return _with_labels(chart, labels, first, reach * (1j if abs(reach.imag) > abs(reach.real) else -1j) / abs(reach))


def _label_of(point: dict[str, Any], dataset: dict[str, Any], at: int) -> str:
    keys = [str(key).lower() for key in dataset.get("metadataKeys") or []]
    metadata = point.get("metadata") or []
    metadata = (
        {str(key).lower(): value for key, value in metadata.items()}
        if isinstance(metadata, dict)
        else dict(zip(keys, metadata, strict=False))
    )
    return str(metadata.get("label") or f"Bar{at}").encode(errors="replace").decode()


def _with_labels(chart: Chart, labels: Sequence[str], origin: complex, along: complex) -> Chart:
    """Put each label where its bars stand. If the bars of one label are mixed with others, each bar gets its own."""
    points = [point for curve in chart.curves for point in curve.points]
    places = np.array([((complex(point.x, point.y) - origin) / along).real for point in points])
    by_label = {label: float(places[np.equal(labels, label)].mean()) for label in labels}
    for named in (list(by_label.items()), list(zip(labels, places.tolist(), strict=True))):
        ordered = sorted({round(place): (label, place) for label, place in named}.values(), key=lambda pair: pair[1])
        ordered = ordered or [("", 0.0)]
        marked = np.array([_pixel(origin + along * place) for _, place in ordered])
        chart = with_categories(chart, [label for label, _ in ordered], marked)
        if chart.calibration and [chart.categories[int(x) - 1] for x, _ in values_of(chart, points)] == list(labels):
            break
    return chart


def with_engauge_polar(
    chart: Chart, pairs: Sequence[tuple[Pixel, Pixel]], *, is_log: bool, origin: float, turn: float
) -> Chart:
    """Take three points with their angle and radius. `origin` is the radius at the centre; `turn` is 360 in degrees."""
    scale = log_or_linear(is_log)
    pixels, values = (np.array(side) for side in zip(*pairs, strict=True))
    radii, angles = scale.forward(values[:, 1]) - scale.forward(origin), values[:, 0] * 2 * np.pi / turn
    plane: Floats = np.column_stack([np.ones(3), radii * np.cos(angles), radii * np.sin(angles)])
    if not np.isfinite(plane).all():
        raise ValueError("a log axis has a value that is not positive")
    centre, *steps = np.linalg.solve(plane, pixels)
    rounding, outer = np.linalg.inv(np.transpose(steps)), float(abs(radii).max())
    first, second, third, fourth = (rounding / np.sqrt(abs(np.linalg.det(rounding)))).ravel().tolist()
    ends = [(finite(x), finite(y)) for x, y in (centre + outer * step for step in steps)]
    x = Axis(ANGLE, (Mark(*ends[0], 0.0), Mark(*ends[1], 90.0)))
    pole = Pole(finite(centre[0]), finite(centre[1]), (first, second, third, fourth))
    marks = Mark(pole.x, pole.y, origin), Mark(*ends[0], float(scale.inverse(scale.forward(origin) + outer)))
    return replace(chart, kind=Kind.POLAR, x=x, y=Axis(RADIUS.on_scale(scale), marks, scale_is_chosen=True), pole=pole)
