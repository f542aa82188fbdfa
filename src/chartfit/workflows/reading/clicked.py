"""Puts what a clicks.json gives into a chart: marks, straightening and curves."""

from dataclasses import replace

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve, Extent, Point, in_order
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.chart.kind import Kind
from chartfit.chart.other_axes import as_kind, with_corners
from chartfit.core.errors import InputError
from chartfit.readers.clicks import AxisClicks, Clicks, CurveClicks
from chartfit.workflows.reading import axes, curves
from chartfit.workflows.reading.polar_marks import with_polar_axes

MAX_OVERHANG = 0.02
"""How far outside the image a click may lie, as a share of its size. A scan may just cut off a tick."""


def with_axis(chart: Chart, letter: str, given: AxisClicks) -> Chart:
    """Put an axis in place of the chart's own, and check it against the scan."""
    axis = given.axis(letter)
    chart = chart.with_axis(letter, axis).with_doubts(given.doubts(letter))
    if axis.marks:
        axis.require_usable(letter)
    _require_on_scan(chart, [(mark.x, mark.y) for mark in axis.marks], f"A mark of the {letter} axis")
    return axes.check_scale(chart, letter, may_change=True)


def with_kind(chart: Chart, clicks: Clicks) -> Chart:
    """Make the chart of the kind that the clicks name, with the axes of a polar or a ternary one."""
    chart = as_kind(chart, Kind(clicks.kind)) if clicks.kind else chart
    if clicks.polar:
        marks = [mark.pixel for axis in (clicks.polar.radius, clicks.polar.angle) for mark in axis.marks]
        _require_on_scan(chart, marks, "A mark")
        return with_polar_axes(as_kind(chart, Kind.POLAR), clicks.polar)
    if clicks.ternary:
        corners = clicks.ternary.corners
        _require_on_scan(chart, [corner.pixel for corner in corners], "A corner")
        return with_corners(chart, [corner.pixel for corner in corners], [corner.name for corner in corners])
    return chart if clicks.categories is None else replace(chart, categories=tuple(clicks.categories))


def straightened(chart: Chart, clicks: Clicks, *, finds_grid: bool) -> Chart:
    """Straighten a chart as the clicks say. If no grid is found, that is a doubt."""
    if clicks.mesh:
        return replace(chart, mesh=clicks.mesh.mesh())
    if clicks.corners:
        return axes.straighten_to_corners(chart, np.array(clicks.corners))
    try:
        return replace(chart, mesh=axes.find_mesh(chart)) if finds_grid else chart
    except InputError as error:
        return chart.with_doubts([Doubt(DoubtKind.NOT_STRAIGHTENED, Subject.CHART, str(error))])


def _require_on_scan(chart: Chart, pixels: list[tuple[float, float]], what: str) -> None:
    if chart.scan is None:
        return
    width, height = chart.scan.size
    for x, y in pixels:
        if max(abs(x / width - 0.5), abs(y / height - 0.5)) > 0.5 + MAX_OVERHANG:
            raise InputError(f"{what}, at ({x:g}, {y:g}), is outside the image, which is {width} by {height} pixels.")


def mark_curve(chart: Chart, curve: Curve, entry: CurveClicks) -> Curve:
    """Give a new curve the points that its entry lists, follows or looks for."""
    _require_on_scan(chart, entry.points, "A point")
    curve = replace(curve, colour=entry.colour or curve.colour, line_width=entry.line_width, is_closed=entry.closed)
    if entry.follow:
        curve = curves.trace_through(chart, curve, np.array(entry.follow))
    weights, is_traced = entry.weights or [1.0] * len(entry.points), entry.line_width is not None
    extra = [Point(x, y, weight, traced=is_traced) for (x, y), weight in zip(entry.points, weights, strict=True)]
    for at, extent in enumerate(entry.extents):
        extra[at] = extra[at]._replace(extent=Extent(extent.base, extent.y_ends, extent.x_ends) if extent else None)
    if entry.like:
        extra += curves.find_markers_like(chart, np.array(entry.like))
    extra = extra if entry.extents else curves.with_error_bars(chart, extra)
    if not extra:
        return curve
    points = (*curve.points, *extra)
    is_ordered = (entry.in_order or entry.closed) and not (entry.follow or entry.like)
    ends = (points[0][:2], points[-1][:2]) if is_traced and is_ordered else ()
    return replace(curve, points=points if is_ordered else in_order(points), clicks=curve.clicks or ends)


def cited(chart: Chart, clicks: Clicks) -> Chart:
    """Put in what the clicks say of the source. Do that last, since whoever has checked vouches for these points."""
    given = clicks.source.model_dump(exclude_none=True) if clicks.source else {}
    chart = replace(chart, citation=replace(chart.citation, **given))
    return chart.checked_by(given["checked_by"]) if "checked_by" in given else chart
