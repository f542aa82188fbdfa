"""Mends a trace by a click on its right line, or by a new place for one of its ends."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve, Point, pixels_of
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.polylines import distances_to
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.choice import lack_of_curve
from chartfit.vision.curves.clicks import check_clicks
from chartfit.vision.curves.colour import clicked_ink
from chartfit.vision.curves.family import others_of, traced
from chartfit.vision.curves.follow import follow, way_through
from chartfit.vision.curves.linework import Linework, prepare_linework
from chartfit.vision.curves.polyline import length_of, resample
from chartfit.vision.curves.refine import end_with_ink, refine
from chartfit.vision.segment.maps import Maps

# Lengths are in the maps' pixels.
MERGED_PX, MAX_FORK_PX = 0.7, 80
CONTACT_PX, HEADING_PX, RUN_UP_PX, UNCHANGED_PX = 3.0, 25, 40, 1.5
"""For two lines to touch; over which a heading is taken; traced again before an end; and for a point to stay."""
MAX_JOINT_RAD = 1.0
MIN_KEPT_SHARE = 0.15
"""Of a trace. What keeps less of it is another curve."""
MAX_DOUBLED_PX, MAX_LACK_PER_PX = 30, 0.45
SNAP_PX = 50
"""From where an end is dropped to the line that it is taken to."""


class _Contact(NamedTuple):
    """Where the clicked line meets the trace. The better sorts first."""

    is_only_crossing: bool
    steps_from_click: int
    step: int
    """On the clicked line."""
    trace_step: int
    sense: int
    """In which the trace goes on from there, as seen from the click."""


def after_click(chart: Chart, curve: Curve, click: Floats) -> Curve | None:
    """Trace, extend or mend a curve by one more click. Give None if the click is on another line altogether.

    The first click follows the line to both ends. If that one lay at an end, the second is the other end.
    """
    if len(curve.points) < 2:
        return traced(chart, curve, np.vstack([curve.pixels, click]))
    if len(curve.clicks) == 3 and (curve.clicks[0], curve.clicks[2]) == (curve.points[0][:2], curve.points[-1][:2]):
        first = np.array(curve.clicks[1])
        if np.hypot(*(curve.pixels[[0, -1]] - first).T).min() < limit.MAX_SHARE_FROM_END * length_of(curve.pixels):
            return traced(chart, curve, np.array([first, click]))
    linework = prepare_linework(chart)
    maps = linework.maps
    check_clicks(maps, click[None])
    trace, place = resample(maps.to_working(curve.pixels), 1), maps.to_working(click)
    if distances_to(trace, place[None])[0] < CONTACT_PX:
        raise InputError(
            f"{curve.name} passes there already. Click the line where it should run instead, or drag one of its ends."
        )
    for line in _mended_lines(chart, linework, curve, trace, place):
        if not _doubles_back(line, trace):
            return along(chart, curve, maps.to_scan(line), click)
    return None


def _mended_lines(chart: Chart, linework: Linework, curve: Curve, trace: Floats, place: Floats) -> Iterator[Floats]:
    """Propose lines that keep a part of the trace and pass the clicked place, the likeliest first."""
    maps, others = linework.maps, others_of(chart, curve)
    guides = [
        maps.to_working(click) for click in curve.clicks if click not in (curve.points[0][:2], curve.points[-1][:2])
    ]
    try:
        clicked = resample(maps.to_working(pixels_of(follow(chart, maps.to_scan(place)[None], others))), 1)
    except InputError:  # too short a piece to be followed by itself
        clicked = place[None]
    at = int(np.hypot(*(clicked - place).T).argmin())
    for line in _spliced(trace, clicked, at):
        passes_guides = not guides or distances_to(line, np.array(guides)).max() < limit.FAR_CLICK_PX
        if passes_guides:
            yield line
    yield from _guided(linework, trace, guides, clicked, at, others)


def _heading(line: Floats, step: int, sense: int) -> complex:
    """Give the chord from a step onwards, in a sense; 0 at the line's end."""
    return complex(*(line[np.clip(step + sense * HEADING_PX, 0, len(line) - 1)] - line[step]))


def _turn(before: complex, after: complex) -> float:
    return abs(float(np.angle(after * before.conjugate()))) if before and after else math.pi


def _spliced(trace: Floats, clicked: Floats, at: int) -> Iterator[Floats]:
    """Go along the clicked line from its step `at` until it meets the trace, and on along that."""
    gaps, nearest = KDTree(trace).query(clicked)
    contacts = []
    for way in (-1, 1):
        steps = np.arange(len(clicked))[at::way]
        touching = steps[gaps[steps] < CONTACT_PX]
        if len(touching):
            step, trace_step = int(touching[0]), int(nearest[touching[0]])
            heading = -_heading(clicked, step, -way) or _heading(clicked, step, way)
            turn, sense = min((_turn(heading, _heading(trace, trace_step, sense)), sense) for sense in (-1, 1))
            is_shared = (gaps[step::way][: 2 * HEADING_PX] < CONTACT_PX).sum() > HEADING_PX
            if is_shared:  # at a fork the trace has already left the line where it first comes near
                step += way * int((gaps[step::way][:MAX_FORK_PX] < MERGED_PX).argmax())
                trace_step = int(nearest[step])
            if turn < MAX_JOINT_RAD or is_shared:
                contacts.append(_Contact(not is_shared, abs(step - at), step, trace_step, sense))
    if len(contacts) == 2 and contacts[0].sense != contacts[1].sense:
        first, last = contacts
        if (last.trace_step - first.trace_step) * last.sense > 0:
            head, tail = trace[first.trace_step :: first.sense], trace[last.trace_step :: last.sense]
            yield np.vstack([head[::-1], clicked[first.step + 1 : last.step], tail])
    for contact in sorted(contacts):
        kept = trace[contact.trace_step :: contact.sense]
        if len(kept) > MIN_KEPT_SHARE * len(trace):
            yield np.vstack([kept[::-1], clicked[contact.step :: 1 if contact.step < at else -1][1:]])


def _guided(
    linework: Linework, trace: Floats, guides: list[Floats], clicked: Floats, at: int, others: list[Floats]
) -> Iterator[Floats]:
    """Trace from the trace's nearer end, or else from the earlier clicks on either side, through the click."""
    place, on_trace = clicked[at], KDTree(trace)
    ink = clicked_ink(linework.maps, place[None])
    nearest = int(on_trace.query(place)[1])
    line = trace if math.dist(trace[-1], place) < math.dist(trace[0], place) else trace[::-1]
    onward, gap = -_heading(line, len(line) - 1, -1), complex(*(place - line[-1]))
    if _turn(onward, gap) < MAX_JOINT_RAD:
        run_up = max(len(line) - RUN_UP_PX, 0)
        leg = way_through(linework, np.array([line[run_up], place]), others)
        arrival = -_heading(leg, len(leg) - 1, -1)
        turn, sense = min((_turn(arrival, _heading(clicked, at, sense)), sense) for sense in (-1, 1))
        is_in_line = max(_turn(onward, gap), turn) < MAX_JOINT_RAD / 2  # then a gap in the ink is a label's
        if is_in_line or lack_of_curve(linework, leg, ink) < MAX_LACK_PER_PX * len(leg):
            yield np.vstack([line[:run_up], leg, clicked[at::sense][1 : None if turn < MAX_JOINT_RAD else 1]])
    anchors = [0, *(int(on_trace.query(guide)[1]) for guide in guides), len(trace) - 1]
    if 0 < nearest < len(trace) - 1:
        first, last = (
            max(anchor for anchor in anchors if anchor < nearest),
            min(anchor for anchor in anchors if anchor > nearest),
        )
        leg = way_through(linework, np.array([trace[first], place, trace[last]]), others)
        is_new = on_trace.query(leg)[0] > CONTACT_PX
        if is_new.sum() > 1 and lack_of_curve(linework, leg, ink) < MAX_LACK_PER_PX * is_new.sum() + _lack_of(
            linework, trace[first : last + 1], ink
        ):
            yield np.vstack([trace[:first], leg, trace[last + 1 :]])


def _lack_of(linework: Linework, line: Floats, ink: Floats) -> float:
    """Measure what an old stretch lacks, but no more than a fair line's does: that was the fault to be mended."""
    return min(lack_of_curve(linework, line, ink), limit.MAX_GOOD_LACK_PX)


def _doubled_length(line: Floats) -> int:
    even = resample(line, 1)
    pairs = KDTree(even).query_pairs(CONTACT_PX, output_type="ndarray")
    return len(np.unique(pairs[pairs[:, 1] - pairs[:, 0] > MAX_DOUBLED_PX, 0]))


def _doubles_back(line: Floats, trace: Floats) -> bool:
    """Test whether a line runs over itself for longer than the trace did, as it may at a sharp peak."""
    return _doubled_length(line) > _doubled_length(trace) + MAX_DOUBLED_PX


def with_end_at(chart: Chart, curve: Curve, end: int, pixel: Floats) -> Curve:
    """Run the first (0) or the last (-1) end of a curve along the ink to a pixel: back on its trace, or further."""
    linework = prepare_linework(chart)
    maps = linework.maps
    trace = resample(maps.to_working(curve.pixels), 1)[:: 1 if end else -1]
    place = _nearest_line(maps, maps.to_working(pixel), trace)
    gap, nearest = KDTree(trace).query(place)
    if gap < CONTACT_PX and nearest < limit.MIN_TRACE_PX:
        raise InputError("That would leave nothing of the curve. To delete it, press Del.")
    if gap < CONTACT_PX:
        return along(chart, curve, maps.to_scan(trace[: nearest + 1]))
    if math.dist(trace[-1], place) < SNAP_PX:  # a nudge must not trace anew what was mended before
        return along(chart, curve, maps.to_scan(np.vstack([trace[: max(nearest, limit.MIN_TRACE_PX)], place])))
    ink, lines = clicked_ink(maps, place[None]), []
    for start in dict.fromkeys([max(nearest - RUN_UP_PX, 0), nearest // 2]):
        leg = way_through(linework, np.array([trace[start], place]), others_of(chart, curve))
        line = np.vstack([trace[:start], leg])
        if not _doubles_back(line, trace):
            lines.append((lack_of_curve(linework, line, ink), line))
    if not lines:
        raise InputError(f"No printed line leads from {curve.name} to there. Drop its end on its own line.")
    return along(chart, curve, maps.to_scan(min(lines, key=lambda pair: pair[0])[1]))


def _nearest_line(maps: Maps, place: Floats, trace: Floats) -> Floats:
    """Find the nearest place on the trace or on any printed line. Ink right under it counts even if it is unseen."""
    left, top = np.maximum(place - SNAP_PX, 0).astype(int)
    window = maps.centres[top : top + 2 * SNAP_PX, left : left + 2 * SNAP_PX]
    places = np.vstack([np.argwhere(window > 0.5)[:, ::-1] + (left + 0.5, top + 0.5), trace])
    gaps = np.hypot(*(places - place).T)
    if gaps.min() > limit.BLANK_RADIUS_PX and maps.absorbed(place).max() > limit.SOLID_INK:
        return place
    if gaps.min() > SNAP_PX:
        raise InputError("No printed line is near there. Drop the end on its line.")
    return np.asarray(places[gaps.argmin()])


def taking_way(chart: Chart, curve: Curve, line: Floats) -> Curve:
    """Lead a curve along one of its other ways, to where the ink ends."""
    maps = prepare_linework(chart).maps
    return along(chart, curve, maps.to_scan(end_with_ink(maps, resample(maps.to_working(line), 1))))


def along(chart: Chart, curve: Curve, line: Floats, click: Floats | None = None) -> Curve:
    """Put a curve on a line in the scan's pixels. Its points stay as they are from either end, as far as they can."""
    maps = prepare_linework(chart).maps
    fresh, reach = refine(maps, resample(maps.to_working(line), 1)), UNCHANGED_PX / float(maps.factor[0])
    points = _with_head_of(curve.points, fresh, reach)[::-1]
    points = _with_head_of(curve.points, points, reach)
    points = points if points[0].x <= points[-1].x else points[::-1]
    ends = curve.points[0][:2], curve.points[-1][:2]
    guides = [
        guide for guide in curve.clicks if guide not in ends and distances_to(line, np.array([guide]))[0] < 3 * reach
    ]
    guides += [] if click is None else [(float(click[0]), float(click[1]))]
    return replace(curve, points=points, clicks=(points[0][:2], points[-1][:2], *guides))


def _with_head_of(old: tuple[Point, ...], new: tuple[Point, ...], reach: float) -> tuple[Point, ...]:
    """Begin a line with the old points, from whichever of their ends it starts at, for as long as they lie on it."""
    line = pixels_of(new)
    for points in (old, old[::-1]):
        is_on = distances_to(line, pixels_of(points)) < reach
        count = int(np.append(is_on, False).argmin())
        if count > 1 and math.dist(points[0][:2], line[0]) < 2 * reach:
            last = np.array(points[count - 1][:2])
            segment = int(np.argmin([distances_to(line[at : at + 2], last[None])[0] for at in range(len(line) - 1)]))
            rest = new[segment + 1 :]
            is_repeated = math.dist(rest[0][:2], last) < reach
            return points[:count] + (rest[1:] if is_repeated else rest)
    return new
