"""The guide lines of a chain's panel, each known by its value at the reference line."""

from dataclasses import replace

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve, Point
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.quantity import Quantity

MIN_REACH_PX = 8.0
"""A line counts on one side of the reference if it reaches so far from it."""
END_SHARE = 0.3
"""Of a line that stops short of the reference: the part whose direction carries it there."""


def _reference_of(chart: Chart) -> float:
    if chart.reference is None:
        raise InputError(f"{chart.name} needs the value of {chart.x.quantity.name} at its reference line.")
    reference = float(chart.x.scale.forward(chart.reference))
    if not np.isfinite(reference):
        raise InputError(f"{chart.name}: its reference, {chart.reference:g}, is not on a {chart.x.scale.name} scale.")
    return reference


def _start_of(points: Floats, reference: float) -> float:
    """Find a line's height at the reference. Its points are in even coordinates."""
    x, y = points[np.argsort(points[:, 0], kind="stable")].T
    if x[0] <= reference <= x[-1]:
        return float(np.interp(reference, x, y))
    end = x[0] if reference < x[0] else x[-1]
    behind = end + END_SHARE * (x[0] + x[-1] - 2 * end)
    at_end, at_behind = np.interp([end, behind], x, y)
    return float(at_end + (reference - end) * (at_end - at_behind) / (end - behind))


def _used_points(chart: Chart, curve: Curve) -> Floats:
    return chart.calibrated().to_scaled(curve.pixels[[point.weight > 0 for point in curve.points]])


def with_start_values(chart: Chart) -> Chart:
    """Make a guide panel a family, whose parameter is the value that each line has at the reference."""
    reference, curves = _reference_of(chart), []
    for curve in chart.curves:
        points = _used_points(chart, curve) if curve.points else np.empty((0, 2))
        is_line = len(points) > 1 and np.ptp(points[:, 0]) > 0
        start = float(chart.y.scale.inverse(_start_of(points, reference))) if is_line else None
        curves.append(replace(curve, parameter=start))
    carried = chart.y.quantity
    entering = Quantity(f"{carried.name} at the reference", chart.quantities[1].symbol, carried.unit, carried.scale)
    return replace(chart, parameter=entering, curves=tuple(curves))


def sides_of(chart: Chart) -> list[Chart]:
    """Part a guide panel into what lies below and above its reference, with each line carried on to that."""
    family = with_start_values(chart)
    reference = _reference_of(chart)
    calibration = chart.calibrated()
    sides = []
    for sense in (-1, 1):
        curves = []
        for curve in family.curves:
            if curve.parameter is None:
                continue
            start = calibration.to_pixels([chart.reference or 0, curve.parameter])[0]
            beyond = sense * (calibration.to_scaled(curve.pixels)[:, 0] - reference)
            reach = abs((curve.pixels - start) @ chart.x.direction)
            order = [at for at in np.argsort(beyond, kind="stable") if beyond[at] > 0 and reach[at] > 1]
            if order and reach[order].max() > MIN_REACH_PX:
                curves.append(replace(curve, points=(Point(*start.tolist()), *(curve.points[at] for at in order))))
        if len(curves) > 1:
            sides.append(replace(family, curves=tuple(curves)))
    if not sides:
        raise InputError(f"{chart.name} needs two guide lines or more. Trace them.")
    return sides
