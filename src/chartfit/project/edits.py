"""Changes to marks, curves, points and rows. Each returns a new chart or table."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

import numpy as np

from chartfit.chart.author import Author
from chartfit.chart.axis import Mark
from chartfit.chart.chart import Chart
from chartfit.chart.citation import FIELDS
from chartfit.chart.curve import Curve, Deletion, Point, in_order
from chartfit.chart.doubt import Subject
from chartfit.chart.other_axes import as_kind
from chartfit.data.quantity import Quantity
from chartfit.data.table import Table

MOST_REMEMBERED_POINTS = 100
"""Of a deleted curve."""
_ALONG_SHARE, _ALONG_PX = 0.8, 3
"""A curve runs along another if this share of its points is so near to it."""

PointKey = tuple[int, int]
"""A curve's id, and a point's index on it."""


def put_mark(chart: Chart, letter: str, index: int | None, mark: Mark | None) -> Chart:
    """Add a mark (no index), replace one, or remove one (no mark)."""
    axis = chart.axis(letter)
    at = len(axis.marks) if index is None else index
    marks = (*axis.marks[:at], *([replace(mark, author=Author.USER)] if mark else []), *axis.marks[at + 1 :])
    return chart.with_axis(letter, replace(axis, marks=marks))


def set_quantity(chart: Chart, role: str, quantity: Quantity) -> Chart:
    """Replace the quantity whose `role` is "x", "y" or "parameter".

    Curves named after the parameter follow its new name.
    """
    if role != "parameter":
        return chart.with_axis(role, replace(chart.axis(role), quantity=quantity))
    changed = replace(chart, parameter=quantity)
    for curve in chart.curves:
        if chart.has_default_name(curve):
            changed = changed.with_curve(replace(curve, name=changed.default_name(curve.id, curve.parameter)))
    return changed


def set_parameter(chart: Chart, curve: Curve, value: float | None, author: Author = Author.USER) -> Chart:
    """Set a curve's value, and drop the doubts about that.

    A curve that the user has not named is named after its value.
    """
    name = chart.default_name(curve.id, value) if chart.has_default_name(curve) else curve.name
    chart = chart.with_curve(replace(curve, parameter=value, name=name, value_author=author)).without_needless_counts()
    return chart.without_doubts(lambda doubt: (doubt.subject, doubt.curve_id) == (Subject.VALUE, curve.id))


def remove_curve(chart: Chart, curve_id: int) -> Chart:
    """Delete a curve, and remember where it ran."""
    curve = chart.curve(curve_id)
    if curve is None:
        return chart
    if curve.points:
        path = tuple(point[:2] for point in curve.points[:: len(curve.points) // MOST_REMEMBERED_POINTS + 1])
        chart = replace(chart, deletions=(*chart.deletions, Deletion(curve.id, path, curve.parameter)))
    return chart.without_curve(curve_id)


def change_points(chart: Chart, keys: Collection[PointKey], change: Callable[[Point], Point | None]) -> Chart:
    """Replace the chosen points, or drop those for which `change` gives None. Their order is kept."""
    touched = {curve_id for curve_id, _ in keys}
    for curve in chart.curves:
        if curve.id in touched:
            points = (change(p) if (curve.id, i) in keys else p for i, p in enumerate(curve.points))
            chart = chart.with_curve(replace(curve, points=tuple(p for p in points if p)))
    return chart


def shift_points(chart: Chart, keys: Collection[PointKey], dx: float, dy: float) -> Chart:
    return change_points(chart, keys, lambda p: p._replace(x=p.x + dx, y=p.y + dy, bridged=False, traced=False))


def weigh_points(chart: Chart, keys: Collection[PointKey], weight: float | None) -> Chart:
    """Set the chosen points' weight.

    A weight of 0 excludes the points, and None includes them again with the weights that they had.
    """

    def weigh(point: Point) -> Point:
        before = point.weight or point.held_weight
        return point._replace(weight=before if weight is None else weight, held_weight=before if weight == 0 else 1.0)

    return change_points(chart, keys, weigh)


def weigh_rows(table: Table, rows: Collection[int], weight: float | None) -> Table:
    """Set the chosen rows' weight, with 0 and None as in `weigh_points`."""
    weights, held = table.weights.copy(), dict(table.held_weights)
    for row in rows:
        before = float(weights[row]) or held.pop(row, 1.0)
        weights[row] = before if weight is None else weight
        if weight == 0 and before != 1:
            held[row] = before
    return replace(table, weights=weights, held_weights=held)


def reorder(chart: Chart, keys: Collection[PointKey]) -> tuple[Chart, set[PointKey]]:
    """Put moved points back in order along their curves; also where they now are."""
    moved: set[PointKey] = set()
    for curve in chart.curves:
        if chosen := {point for index, point in enumerate(curve.points) if (curve.id, index) in keys}:
            points = in_order(curve.points)
            chart = chart.with_curve(replace(curve, points=points))
            moved |= {(curve.id, index) for index, point in enumerate(points) if point in chosen}
    return chart, moved


def points_at(chart: Chart, keys: Iterable[PointKey]) -> list[Point]:
    curves = {curve.id: curve for curve in chart.curves}
    return [curves[curve_id].points[index] for curve_id, index in sorted(keys)]


def move_to_curve(chart: Chart, keys: Collection[PointKey], curve_id: int) -> Chart:
    without = change_points(chart, keys, lambda point: None)
    target = without.curve(curve_id)
    return without.with_curve(target.with_points(points_at(chart, keys))) if target else chart


def fill_from(chart: Chart, proposed: Chart) -> Chart:
    """Fill in what the user's chart lacks from a proposal, doubts and all. Nothing of theirs is replaced."""
    filled = replace(chart, region=chart.region or proposed.region)
    is_blank = not (chart.curves or chart.x.marks or chart.y.marks)
    if proposed.kind == chart.kind or is_blank or (proposed.kind.has_square_grid and not chart.curves):
        filled = replace(
            as_kind(filled, proposed.kind), pole=chart.pole or proposed.pole,
            third_share=proposed.third_share if is_blank else chart.third_share,
            categories=chart.categories or proposed.categories,
        )  # fmt: skip
        if is_blank and not proposed.kind.has_square_grid:
            filled = replace(filled, x=proposed.x, y=proposed.y)
    doubts = [doubt for doubt in proposed.doubts if doubt.subject == Subject.CHART]
    for letter in "xy":
        if not chart.axis(letter).marks:
            filled = filled.with_proposed_axis(letter, proposed.axis(letter))
            doubts += [doubt for doubt in proposed.doubts if doubt.subject == letter]
    if not (chart.x.marks or chart.y.marks):
        filled = replace(filled, mesh=proposed.mesh)
    if chart.parameter.label == "p" and not chart.curves:
        filled = replace(filled, parameter=proposed.parameter)
    for curve in proposed.curves:
        taken = curve.parameter is not None and any(curve.parameter == other.parameter for other in chart.curves)
        if curve.points and not taken and not any(runs_along(other, curve) for other in chart.curves):
            fresh = filled.new_curve("" if proposed.has_default_name(curve) else curve.name, curve.parameter)
            filled = filled.with_curve(replace(curve, id=fresh.id, name=fresh.name, colour=fresh.colour))
            doubts += [
                replace(doubt, curve_id=fresh.id, id="") for doubt in proposed.doubts if doubt.curve_id == curve.id
            ]
    read = {name: getattr(chart.citation, name) or getattr(proposed.citation, name) for name in FIELDS}
    filled = replace(filled, citation=replace(chart.citation, **read))
    return replace(filled, reading_confidence=proposed.reading_confidence, reading=proposed.reading).with_doubts(doubts)


def runs_along(curve: Curve, other: Curve) -> bool:
    """Test whether most of a curve lies on another."""
    if not curve.points or len(other.points) < 2:
        return False
    return bool(
        np.quantile(other.distances_to(curve.pixels[:: len(curve.points) // 100 + 1]), _ALONG_SHARE) < _ALONG_PX
    )
