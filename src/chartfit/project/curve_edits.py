"""Splitting, trimming, joining and removing whole curves."""

from collections.abc import Iterable
from dataclasses import replace
from functools import reduce

import numpy as np

from chartfit.chart.author import Author
from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve, Point, pixels_of
from chartfit.chart.doubt import Doubt, Subject
from chartfit.core.arrays import Floats
from chartfit.core.polylines import arc_lengths
from chartfit.project.edits import remove_curve, set_parameter

BLANK_COST = 2.0
"""So many pixels of ink make up for one of blank paper, at a trace's end."""
JOINT_PX = 8.0
"""A doubt so near to where two curves are joined was about their ends."""


def remove_curves(chart: Chart, curve_ids: Iterable[int]) -> Chart:
    return reduce(remove_curve, curve_ids, chart)


def without_values(chart: Chart) -> list[int]:
    """List the ids of the curves that lack a value where others have one."""
    unvalued = [curve.id for curve in chart.curves if curve.parameter is None]
    return unvalued if len(unvalued) < len(chart.curves) else []


def _with_part(curve: Curve, points: tuple[Point, ...]) -> Curve:
    """Give a curve these points. A trace is guided by its new ends from now on."""
    return replace(
        curve, points=points, clicks=(points[0][:2], points[-1][:2]) if curve.clicks else (), trace_author=Author.USER
    )


def _parts(curve: Curve, pixel: Floats) -> list[tuple[Point, ...]]:
    """Cut a curve's points in two, the longer part first. Both have the point nearest to the pixel."""
    at = curve.nearest_index(pixel)
    steps = np.hypot(*np.diff(curve.pixels, axis=0).T)
    head, tail = curve.points[: at + 1], curve.points[at:]
    return [head, tail] if steps[:at].sum() >= steps[at:].sum() else [tail, head]


def trim(chart: Chart, curve: Curve, pixel: Floats) -> Chart:
    """Cut off the part with less ink at a pixel, and any more that runs over blank paper before it."""
    at = curve.nearest_index(pixel)
    parts = [_as_far_as_ink(part) for part in (curve.points[: at + 1], curve.points[at:][::-1])]
    is_head_kept = _length_of(parts[0]) >= _length_of(parts[1])
    return chart.with_curve(_with_part(curve, parts[0] if is_head_kept else parts[1][::-1]))


def _length_of(points: tuple[Point, ...]) -> float:
    return float(arc_lengths(pixels_of(points))[-1])


def _as_far_as_ink(points: tuple[Point, ...]) -> tuple[Point, ...]:
    """Drop a tail that is mostly blank. A trace that has left its line still crosses some ink, such as the grid."""
    steps = np.diff(arc_lengths(pixels_of(points)), prepend=0)
    worth = np.where([point.bridged for point in points], -BLANK_COST, 1) * steps
    return points[: int(worth.cumsum().argmax()) + 1]


def split(chart: Chart, curve: Curve, pixel: Floats) -> Chart:
    """Split a curve at a pixel. The shorter part becomes a new curve, with no value."""
    shorter = _parts(curve, pixel)[1]
    if len(shorter) < 2:
        return chart
    fresh = replace(chart.new_unlabelled_curve(), clicks=curve.clicks, line_width=curve.line_width)
    moved = set(shorter)
    leaving = [
        doubt
        for doubt in chart.doubts
        if (doubt.subject, doubt.curve_id) == (Subject.CURVE, curve.id)
        and doubt.place
        and curve.points[curve.nearest_index(np.array(doubt.place))] in moved
    ]
    chart = chart.with_curve(_with_part(curve, _parts(curve, pixel)[0])).with_curve(_with_part(fresh, shorter))
    return _passing_on(chart, leaving, fresh.id)


def _passing_on(chart: Chart, doubts: list[Doubt], curve_id: int) -> Chart:
    """Make these doubts, under their own ids, those of another curve."""
    ids = {doubt.id for doubt in doubts}
    rest = chart.without_doubts(lambda doubt: doubt.id in ids)
    return rest.with_doubts(replace(doubt, curve_id=curve_id) for doubt in doubts)


def end_gaps(one: Curve, other: Curve) -> Floats:
    """Measure the (2, 2) distances between two curves' first and last points."""
    return np.asarray(np.linalg.norm(one.pixels[[0, -1], None] - other.pixels[[0, -1]], axis=2))


def continuation_of(chart: Chart, curve: Curve) -> Curve | None:
    """Find the curve that goes on from one of this curve's ends with the least gap, and does not turn back."""

    def cost(other: Curve) -> float:
        leading, rest = _end_to_end(curve, other)
        first, last = (np.array(leading[-1][:2]), np.array(rest[0][:2]))
        before, after = first - leading[max(len(leading) - 4, 0)][:2], rest[min(3, len(rest) - 1)][:2] - last
        is_onward = before @ after > 0
        return float(np.hypot(*(last - first))) if is_onward else np.inf

    best = min((other for other in chart.curves if other.id != curve.id and other.points), key=cost, default=None)
    return best if best and np.isfinite(cost(best)) else None


def _end_to_end(one: Curve, other: Curve) -> tuple[tuple[Point, ...], tuple[Point, ...]]:
    own_end, other_end = divmod(int(end_gaps(one, other).argmin()), 2)
    return one.points[:: 1 if own_end else -1], other.points[:: -1 if other_end else 1]


def join(chart: Chart, curve: Curve, other: Curve) -> Chart:
    """Join two curves at their nearest ends.

    The first keeps its value or, having none, takes the other's. Doubts stay, but for those at the joint.
    """
    leading, rest = _end_to_end(curve, other)
    points = leading + (rest[1:] if leading[-1] == rest[0] else rest)
    joined = _with_part(curve, points if points[0].x <= points[-1].x else points[::-1])
    is_value_taken = curve.parameter is None and other.parameter is not None
    joint = np.array([leading[-1][:2], rest[0][:2]])

    def still_stands(doubt: Doubt) -> bool:
        if doubt.subject == Subject.VALUE:
            return doubt.curve_id == (other.id if is_value_taken else curve.id)
        is_at_joint = doubt.place is not None and np.hypot(*(joint - doubt.place).T).min() < JOINT_PX
        return doubt.curve_id in (curve.id, other.id) and not is_at_joint

    doubts = list(filter(still_stands, chart.doubts))
    chart = chart.without_curve(other.id).with_curve(joined)
    if is_value_taken:
        chart = set_parameter(chart, joined, other.parameter, other.value_author)
    return _passing_on(chart.without_doubts(lambda doubt: doubt.curve_id == curve.id), doubts, curve.id)
