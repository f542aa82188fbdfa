"""What a click on the scan does to a curve, and a curve's value. The user's own points are never replaced."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve, Point, in_order, pixels_of
from chartfit.chart.doubt import Subject
from chartfit.chart.kind import Kind
from chartfit.chart.other_way import OtherWay
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.wording import counted
from chartfit.data.labels import scale_of_levels
from chartfit.data.ranges import parse_values
from chartfit.project import edits
from chartfit.vision.sampling import measure_line_width

ORDER_STEP_PX = 4.0
SHARED_END_PX = 30.0
"""So near the end of a trace, a click may mean another curve that starts there too."""
SAME_LINE_PX = 6.0
"""How near a trace must pass to points placed by hand for both to be of one line."""


def trace_through(chart: Chart, curve: Curve, clicks: Floats) -> Curve:
    """Trace a line through the clicks, and put it in place of the curve's points."""
    from chartfit.vision.curves import family

    return _with_line_width(chart, family.traced(chart, curve, clicks))


def trace_after_click(chart: Chart, curve: Curve, click: Floats) -> Curve:
    """Give the curve that a click is about, as it is afterwards.

    That is `curve` traced, mended or extended; or another that has this line already; or else a new one.
    """
    changed = _mended(chart, curve, click)
    if changed and curve.points:
        return changed
    fresh = changed or trace_through(chart, chart.new_curve(), click[None])
    for other in chart.curves:
        if other.id != fresh.id and other.clicks and len(other.points) > 1:
            is_on_it = other.distances_to(click[None])[0] < SAME_LINE_PX / 2
            may_share_end = np.hypot(*(other.pixels[[0, -1]] - click).T).min() < SHARED_END_PX
            if is_on_it and (edits.runs_along(fresh, other) or _is_part_of(other, fresh) or not may_share_end):
                return other
            if not is_on_it and _is_part_of(other, fresh):
                return _mended(chart, other, click) or fresh
    return fresh


def _is_part_of(part: Curve, whole: Curve) -> bool:
    return bool(whole.distances_to(part.pixels).max() < SAME_LINE_PX / 2)


def _mended(chart: Chart, curve: Curve, click: Floats) -> Curve | None:
    from chartfit.vision.curves.mending import after_click

    return _changing_trace(chart, curve, lambda traced: after_click(chart, traced, click))


def _changing_trace(chart: Chart, curve: Curve, change: Callable[[Curve], Curve | None]) -> Curve | None:
    """Change the traced points of a curve. Give None if that leads to another line than its hand-placed points."""
    by_hand = [point for point in curve.points if not point.traced]
    earlier = replace(curve, points=tuple(point for point in curve.points if point.traced))
    changed = change(earlier)
    if changed is None:
        return None
    changed = _with_line_width(chart, changed)
    if not by_hand:
        return changed
    if not earlier.points and np.median(changed.distances_to(pixels_of(by_hand))) > SAME_LINE_PX:
        return None
    return replace(changed, points=in_order([*changed.points, *by_hand]))


def is_traced(curve: Curve) -> bool:
    """Test whether a curve follows a printed line, and so can be mended along the ink."""
    return sum(point.traced for point in curve.points) > 1


def move_end(chart: Chart, curve: Curve, end: int, pixel: Floats) -> Curve:
    """Run a traced curve's first (0) or last (-1) end along the ink to a pixel."""
    from chartfit.vision.curves.mending import with_end_at

    return _changing_trace(chart, curve, lambda traced: with_end_at(chart, traced, end, pixel)) or curve


def find_other_ways(chart: Chart, curve: Curve) -> list[OtherWay]:
    """List how else a traced curve may go on, the likeliest first."""
    from chartfit.vision.curves import other_ways

    return other_ways.find_other_ways(chart, curve)


def take_way(chart: Chart, curve: Curve, way: OtherWay) -> Curve:
    from chartfit.vision.curves.mending import taking_way

    return _changing_trace(chart, curve, lambda traced: taking_way(chart, traced, way.line)) or curve


def _with_line_width(chart: Chart, curve: Curve) -> Curve:
    assert chart.scan
    return replace(curve, line_width=measure_line_width(chart.scan.pixels, curve.pixels))


def snap_to_line(chart: Chart, click: Floats, reach: float) -> Point:
    from chartfit.vision.snap import to_line

    pixel = to_line(chart, click, reach)
    if pixel is None:
        raise InputError("That click is on blank paper. To place a point there all the same, hold Alt.")
    return Point(float(pixel[0]), float(pixel[1]))


def find_markers_like(chart: Chart, click: Floats) -> tuple[Point, ...]:
    from chartfit.vision.curves.clicks import check_clicks
    from chartfit.vision.curves.linework import prepare_linework
    from chartfit.vision.curves.markers import find_markers
    from chartfit.vision.page import prepare_page

    check_clicks(prepare_linework(chart).maps, click[None])
    return find_markers(prepare_page(chart), click)


def set_value(chart: Chart, curve_id: int, value: float | None) -> Chart:
    """Set a curve's value. Until the user overrules it, the parameter's scale follows the values typed so far."""
    curve = chart.curve(curve_id)
    if curve is None:
        return chart
    scale = chart.parameter.scale
    is_automatic = scale == scale_of_levels([other.parameter for other in chart.curves])
    if not is_automatic and value is not None and not np.isfinite(scale.forward(value)):
        raise InputError(f"A {scale.name} scale has no {value:g}. Make the scale above linear.")
    chart = edits.set_parameter(chart, curve, value)
    if not is_automatic:
        return chart
    scale = scale_of_levels([other.parameter for other in chart.curves])
    return replace(chart, parameter=chart.parameter.on_scale(scale))


def in_printed_order(chart: Chart) -> list[Curve]:
    """List the curves that have points, from the top down or, where they are upright, from one side to the other."""
    from chartfit.vision.curves.polyline import resample
    from chartfit.vision.labels.order import Order, running_alike

    drawn = [curve for curve in chart.curves if curve.points and np.ptp(curve.pixels, axis=0).any()]
    lines = running_alike([resample(curve.pixels, ORDER_STEP_PX) for curve in drawn]) if drawn else []
    return [drawn[index] for index in Order(lines).sort(range(len(drawn)))]


def parse_all_values(text: str) -> list[float]:
    return list(parse_values(text.replace("\n", " ").replace("\t", " "), np.linspace).tolist())


def set_all_values(chart: Chart, text: str) -> Chart:
    """Set every curve's value from a list such as "1 2 5 10" in the printed order, or a range such as 10:50:5."""
    ordered, values = in_printed_order(chart), parse_all_values(text)
    if len(values) != len(ordered):
        raise InputError(f"That is {counted(len(values), 'value')} for {counted(len(ordered), 'curve')}.")
    for curve in ordered:  # so that no old name is in a new one's way
        chart = set_value(chart, curve.id, None)
    for curve, value in zip(ordered, values, strict=True):
        chart = set_value(chart, curve.id, value)
    return chart


def confirm_value(chart: Chart, curve_id: int) -> Chart:
    curve = chart.curve(curve_id)
    for doubt in chart.open_doubts:
        if (doubt.subject, doubt.curve_id) == (Subject.VALUE, curve_id) and curve and curve.parameter is not None:
            chart = chart.settling(doubt)
    return chart


def with_error_bars(chart: Chart, points: Sequence[Point]) -> list[Point]:
    """Measure the error bars at these points, if the chart is of that kind."""
    if chart.kind != Kind.ERROR_BARS or chart.scan is None:
        return list(points)
    from chartfit.vision.kinds.error_bars import measured_at

    return [measured_at(chart, point) for point in points]
