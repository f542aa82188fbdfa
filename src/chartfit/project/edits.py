"""Changes to a chart's marks, curves and points. Each returns a new chart."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

import numpy as np

from chartfit.chart.axis import Mark
from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve, Point, in_order
from chartfit.data.quantity import Quantity

PointKey = tuple[int, int]
"""A curve's id, and a point's index on it."""


def put_mark(chart: Chart, letter: str, index: int | None, mark: Mark | None) -> Chart:
    """Add a mark (no index), replace one, or remove one (no mark)."""
    axis = chart.axis(letter)
    at = len(axis.marks) if index is None else index
    marks = (*axis.marks[:at], *([mark] if mark else []), *axis.marks[at + 1 :])
    return chart.with_axis(letter, replace(axis, marks=marks))


def with_likely_scale(before: Chart, after: Chart) -> Chart:
    """An axis whose first two values are powers of ten, decades apart, is nearly always logarithmic."""
    for letter in "xy":
        axis = after.axis(letter)
        if len(before.axis(letter).values) == 1 and len(axis.values) == 2 and axis.values.min() > 0:
            decades = np.log10(axis.values)
            if np.ptp(decades) >= 2 and np.allclose(decades, decades.round()):
                after = after.with_axis(letter, replace(axis, quantity=replace(axis.quantity, log=True)))
    return after


def set_quantity(chart: Chart, role: str, quantity: Quantity) -> Chart:
    """`role` is "x", "y" or "parameter". Curves named after the parameter follow its new name."""
    if role != "parameter":
        return chart.with_axis(role, replace(chart.axis(role), quantity=quantity))
    changed = replace(chart, parameter=quantity)
    for curve in chart.curves:
        if curve.name == chart.default_name(curve.id, curve.parameter):
            changed = changed.with_curve(replace(curve, name=changed.default_name(curve.id, curve.parameter)))
    return changed


def set_parameter(chart: Chart, curve: Curve, value: float | None) -> Chart:
    """A curve that the user has not named is named after its value."""
    unnamed = curve.name.startswith(chart.default_name(curve.id, curve.parameter))
    name = chart.default_name(curve.id, value) if unnamed else curve.name
    return chart.with_curve(replace(curve, parameter=value, name=name))


def remove_curve(chart: Chart, curve_id: int) -> Chart:
    return replace(chart, curves=tuple(curve for curve in chart.curves if curve.id != curve_id))


def change_points(chart: Chart, keys: Collection[PointKey], change: Callable[[Point], Point | None]) -> Chart:
    """Replace the chosen points, or drop those for which `change` gives None. Their order is kept."""
    touched = {curve_id for curve_id, _ in keys}
    for curve in chart.curves:
        if curve.id in touched:
            points = (change(p) if (curve.id, i) in keys else p for i, p in enumerate(curve.points))
            chart = chart.with_curve(replace(curve, points=tuple(p for p in points if p)))
    return chart


def shift_points(chart: Chart, keys: Collection[PointKey], dx: float, dy: float) -> Chart:
    return change_points(chart, keys, lambda p: Point(p.x + dx, p.y + dy, p.weight))


def reorder(chart: Chart, keys: Collection[PointKey]) -> tuple[Chart, set[PointKey]]:
    """Put moved points back in order along their curves; also where they now are."""
    moved: set[PointKey] = set()
    for curve in chart.curves:
        if own := {curve.points[index] for curve_id, index in keys if curve_id == curve.id}:
            points = in_order(curve.points)
            chart = chart.with_curve(replace(curve, points=points))
            moved |= {(curve.id, index) for index, point in enumerate(points) if point in own}
    return chart, moved


def points_at(chart: Chart, keys: Iterable[PointKey]) -> list[Point]:
    curves = {curve.id: curve for curve in chart.curves}
    return [curves[curve_id].points[index] for curve_id, index in sorted(keys)]


def move_to_curve(chart: Chart, keys: Collection[PointKey], curve_id: int) -> Chart:
    without = change_points(chart, keys, lambda point: None)
    target = without.curve(curve_id)
    return without.with_curve(target.with_points(points_at(chart, keys))) if target else chart


def filled_from(own: Chart, proposed: Chart) -> Chart:
    """The user's chart with what it lacks taken from a proposal. Nothing of theirs is replaced."""
    chart = replace(own, region=own.region or proposed.region)
    for letter in "xy":
        if not own.axis(letter).marks:
            chart = chart.with_proposed_axis(letter, proposed.axis(letter))
    if not (own.x.marks or own.y.marks):
        chart = replace(chart, mesh=proposed.mesh)
    if own.parameter.label == "p" and not own.curves:
        chart = replace(chart, parameter=proposed.parameter)
    for curve in proposed.curves:
        taken = curve.parameter is not None and any(curve.parameter == other.parameter for other in own.curves)
        if curve.points and not taken and not any(_runs_along(other, curve) for other in own.curves):
            fresh = chart.new_curve(parameter=curve.parameter, points=curve.points)
            chart = chart.with_curve(replace(fresh, clicks=curve.clicks, doubt=curve.doubt))
    return chart


def _runs_along(curve: Curve, other: Curve) -> bool:
    if not curve.points or len(other.points) < 2:
        return False
    start, step = other.pixels[:-1], np.diff(other.pixels, axis=0)
    offsets = curve.pixels[:: len(curve.points) // 100 + 1, None] - start
    along = np.clip((offsets * step).sum(axis=2) / ((step**2).sum(axis=1) + 1e-12), 0, 1)
    return bool(np.quantile(np.linalg.norm(offsets - along[..., None] * step, axis=2).min(axis=1), 0.8) < 3)
