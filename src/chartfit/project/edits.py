"""Changes to a chart's marks, curves and points. Each returns a new chart."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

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
