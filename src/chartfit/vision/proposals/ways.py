"""The ways in which a line may go on from its seed: as a tracer went, by another exit, further, or less far."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats
from chartfit.vision.curves.continuation import Tip, measure_tip, mismatch
from chartfit.vision.curves.polyline import resample
from chartfit.vision.proposals.course import (
    CENTRE,
    COLOUR,
    DARKNESS,
    INK,
    LEADER,
    PLACE,
    STEP_PX,
    Course,
    bends_of,
    heading_at_end,
    measure_course,
    places_of,
)
from chartfit.vision.segment.maps import Maps

# These only bound how much is proposed. A model chooses among it.
TOUCH_PX, NEAR_TIP_PX, MAX_GAP_PX, MAX_RUN_ON_PX = 4.5, 18, 330, 160
MAX_EXIT_RAD, MAX_CORNER_RAD, MIN_KINK_RAD = 0.9, 2.0, 0.3
MAX_GAP_NATS, MAX_LEAP_NATS, MAX_LEAP_PX = 14.0, 8.0, 300
MAX_EXITS, MAX_BRIDGES, MAX_KINKS, MAX_GROWN, ROUNDS = 5, 3, 3, 3, 3
SHORT_STEPS, PULLED_STEPS, AHEAD_STEPS = 5, 10, 15
SAME_WAY_PX = 3.5


@dataclass(frozen=True, eq=False)
class Way:
    course: Course
    """From the seed outwards."""
    tracers: frozenset[str] = frozenset()
    """Those that went just this way."""
    joints: int = 0
    joint_cost: float = 0.0
    """The worst of its joints: a turn in radians, or a tenth of a gap's nats."""
    gap_px: float = 0.0
    cut_px: float = 0.0
    run_on_px: float = 0.0


class Network:
    """All lines of a chart, which a way may pass on to."""

    def __init__(self, maps: Maps, bounds: Floats, lines: Sequence[Floats], strokes: Sequence[Floats]) -> None:
        """Measure the courses of the lines. `strokes` are the long stretches of those lines between their junctions."""
        self._maps, self._bounds = maps, bounds
        self._courses = [measure_course(maps, line) for line in lines]
        self._tree = KDTree(np.vstack([course[:, PLACE] for course in self._courses]))
        self._owners = np.repeat(np.arange(len(lines)), [len(course) for course in self._courses])
        self._steps = np.concatenate([np.arange(len(course)) for course in self._courses])
        self._entries = [course[::sense] for course in self._courses for sense in (1, -1)]
        self._strokes = [_clear_part(measure_course(maps, stroke)[::sense]) for stroke in strokes for sense in (1, -1)]
        self._stroke_starts = np.array([complex(*stroke[0, PLACE]) for stroke in self._strokes])
        self._stroke_tip = cache(lambda number: _tip_of(self._strokes[number][::-1]))
        self._entry_places = np.array([complex(*entry[0, PLACE]) for entry in self._entries])
        self._entry_tip = cache(lambda number: _tip_of(self._entries[number][::-1]))

    def ways_from(self, traced: Sequence[Way]) -> list[Way]:
        """List the tracers' ways, the first one first, and every plausible change to them."""
        ways = _without_repeats(traced)
        starts = list(ways)
        leaps = sorted((leap for way in starts[:2] for leap in self._leaps(way)), key=lambda way: way.joint_cost)
        growing = starts + _without_repeats(leaps)[:MAX_GROWN]
        ways += growing[len(starts) :]
        for way in starts:
            ways += [*self._exits(way, 0), *self._cuts(way)]
        for _ in range(ROUNDS):
            longer = [
                new
                for way in growing
                for new in (*self._exits(way, len(way.course) - SHORT_STEPS), *self._bridges(way))
            ]
            growing = _without_repeats(sorted(longer, key=lambda way: way.joint_cost))[:MAX_GROWN]
            ways += [*longer, *(cut for way in growing for cut in self._cuts(way))]
        return _without_repeats([*ways, *(longer for way in starts for longer in self._run_ons(way))])

    def _exits(self, way: Way, first_step: int) -> list[Way]:
        """Pass on to the lines that a way touches from a given step on, or that lie just ahead of its end."""
        course = way.course
        reach = np.vstack([course[:, PLACE], _straight_on(course, AHEAD_STEPS)])
        first_step = max(first_step, 1)
        found = self._tree.query(reach[first_step:], 12, distance_upper_bound=TOUCH_PX)
        rows, ranks = np.nonzero(np.isfinite(found[0]))
        gaps, points = found[0][rows, ranks], found[1][rows, ranks]
        order = np.argsort(self._owners[points], kind="stable")
        rows, gaps, points = rows[order] + first_step, gaps[order], points[order]
        breaks = np.flatnonzero((np.diff(self._owners[points]) != 0) | (np.diff(rows) > SHORT_STEPS)) + 1
        exits = []
        for contact in np.split(np.arange(len(rows)), breaks) if len(rows) else ():
            near_its_end = contact[rows[contact] >= rows[contact[-1]] - 2 * AHEAD_STEPS]
            nearest = near_its_end[(gaps[near_its_end] + np.maximum(rows[near_its_end] - len(course), 0)).argmin()]
            step = int(rows[nearest])
            other = self._courses[self._owners[points[nearest]]]
            at = self._steps[points[nearest]]
            head = course[: step + 1]
            is_tip = step >= len(course) - SHORT_STEPS or min(at, len(other) - at) < SHORT_STEPS
            for tail in (other[at:], other[at::-1]):
                turn = abs(np.angle(-heading_at_end(tail[::-1]) / heading_at_end(head)))
                is_new = len(tail) > SHORT_STEPS and math.dist(tail[-1, PLACE], course[-1, PLACE]) > SAME_WAY_PX
                if is_new and turn < (MAX_CORNER_RAD if is_tip else MAX_EXIT_RAD):
                    exits.append((turn, head, tail))
        exits.sort(key=lambda exit_: exit_[0])
        return [self._joined(way, head, tail, turn) for turn, head, tail in exits[:MAX_EXITS]]

    def _bridges(self, way: Way) -> list[Way]:
        """Go on over a gap, to the lines that begin ahead."""
        course = way.course
        if len(course) <= SHORT_STEPS:
            return []
        offsets = (self._entry_places - complex(*course[-1, PLACE])) / heading_at_end(course)
        is_ahead = (abs(offsets.imag) < 0.5 * offsets.real + NEAR_TIP_PX) & (abs(offsets) < MAX_GAP_PX)
        ahead = np.flatnonzero(is_ahead & (abs(offsets) > TOUCH_PX))
        tip, bridges = _tip_of(course), []
        for number in ahead[np.argsort(abs(offsets[ahead]))[: 8 * MAX_BRIDGES]].tolist():
            entry = self._entries[number]
            nats = mismatch(tip, self._entry_tip(number))
            turn = abs(np.angle(-heading_at_end(entry[::-1]) / heading_at_end(course)))
            if nats < MAX_GAP_NATS or (abs(offsets[number]) < NEAR_TIP_PX and turn < MAX_CORNER_RAD):
                bridges.append((min(nats, MAX_GAP_NATS) / 10 + abs(offsets[number]) / MAX_GAP_PX, number))
        return [
            self._joined(way, course, self._entries[number], cost) for cost, number in sorted(bridges)[:MAX_BRIDGES]
        ]

    def _leaps(self, way: Way) -> Iterator[Way]:
        """Leap over a tangle, from where a way's stroke ends to another that goes on in line with it."""
        if not self._strokes:
            return
        on_way = KDTree(way.course[:, PLACE], balanced_tree=False)
        gaps, steps = on_way.query([stroke[0, PLACE] for stroke in self._strokes])
        inner_gaps, inner_steps = on_way.query([stroke[AHEAD_STEPS, PLACE] for stroke in self._strokes])
        is_taken = inner_gaps < TOUCH_PX
        for leaving in np.flatnonzero((gaps < TOUCH_PX) & is_taken & (inner_steps < steps))[: 2 * MAX_GROWN].tolist():
            head = way.course[: steps[leaving] + 1]
            offsets = (self._stroke_starts - self._stroke_starts[leaving]) / heading_at_end(head)
            is_ahead = (abs(offsets.imag) < 0.4 * offsets.real) & (abs(offsets) < MAX_LEAP_PX) & ~is_taken
            for entering in np.flatnonzero(is_ahead).tolist():
                nats = mismatch(self._stroke_tip(leaving), self._stroke_tip(entering))
                if nats < MAX_LEAP_NATS:
                    yield self._joined(way, head, self._strokes[entering], nats / 10)

    def _joined(self, way: Way, head: Course, tail: Course, cost: float) -> Way:
        start, end = complex(*head[-1, PLACE]), complex(*tail[0, PLACE])
        gap, parts = abs(end - start), [head, tail[1:]]
        if gap > TOUCH_PX:
            t = np.linspace(0, 1, 12)
            leaving, entering = gap * heading_at_end(head), -gap * heading_at_end(tail[::-1])
            arc = start + (end - start) * t * t * (3 - 2 * t) + t * (1 - t) * ((1 - t) * leaving - t * entering)
            parts.insert(1, measure_course(self._maps, np.column_stack([arc.real, arc.imag]))[1:])
        return Way(
            np.vstack(parts), joints=way.joints + 1, joint_cost=max(way.joint_cost, cost), gap_px=way.gap_px + gap
        )

    def _cuts(self, way: Way) -> Iterator[Way]:
        """End a way at a kink, where its ink fades or changes, or where it leaves the axes."""
        course = way.course
        if len(course) < 3 * SHORT_STEPS:
            return
        bends = abs(bends_of(course, 4))
        kinks = np.flatnonzero((bends > MIN_KINK_RAD) & (bends == ndimage.maximum_filter1d(bends, 9)))
        stops = [*kinks[np.argsort(-bends[kinks])[:MAX_KINKS]], *kinks[-1:]]
        clear = course[:, CENTRE] - course[:, LEADER]
        stops += [np.cumsum(clear - least).argmax() for least in (0.3, 0.65)]
        for look in (course[:, COLOUR], course[:, [INK]].clip(0, np.quantile(course[:, INK], 0.8))):
            stops.append(np.linalg.norm(np.cumsum(look - look.mean(axis=0), axis=0), axis=1).argmax())
        is_inside = ((course[:, PLACE] > self._bounds[0]) & (course[:, PLACE] < self._bounds[1])).all(axis=1)
        stops.append(is_inside.argmin())
        for stop in sorted({int(stop) for stop in stops}):
            if SHORT_STEPS < stop < len(course) - SHORT_STEPS:
                yield replace(
                    way, course=course[: stop + 1], tracers=frozenset(), cut_px=STEP_PX * (len(course) - stop)
                )

    def _run_ons(self, way: Way) -> Iterator[Way]:
        """Go straight on, to where the ink ends or to the frame, as under a label or along a grid line."""
        course = way.course
        ahead = _straight_on(course, int(MAX_RUN_ON_PX / STEP_PX))
        is_inside = ((ahead > self._bounds[0] + TOUCH_PX) & (ahead < self._bounds[1] - TOUCH_PX)).all(axis=1)
        count = len(ahead) if is_inside.all() else int(is_inside.argmin())
        if count > SHORT_STEPS:
            beyond = measure_course(self._maps, ahead[:count])
            inked = int(np.cumsum(beyond[:, DARKNESS] - 0.35 * np.quantile(course[:, DARKNESS], 0.75)).argmax())
            for stop in {inked, inked if is_inside.all() else len(beyond)}:
                if stop > SHORT_STEPS:
                    yield Way(np.vstack([course, beyond[:stop]]), run_on_px=STEP_PX * stop)


def _clear_part(stroke: Course) -> Course:
    """Drop a stroke's start, which is drawn towards the other lines at its junction."""
    return stroke[int(np.clip(len(stroke) - AHEAD_STEPS - SHORT_STEPS, 0, PULLED_STEPS)) :]


def _tip_of(course: Course) -> Tip:
    return measure_tip(resample(course[-50:, PLACE], 1))


def _straight_on(course: Course, steps: int) -> Floats:
    places = complex(*course[-1, PLACE]) + heading_at_end(course, 15) * STEP_PX * np.arange(1, steps + 1)
    return np.column_stack([places.real, places.imag])


def _without_repeats(ways: Sequence[Way]) -> list[Way]:
    """Keep the first of ways that are alike, with the tracers of all."""
    kept: list[Way] = []
    outlines = np.empty((len(ways), 16), dtype=complex)
    for way in ways:
        outline = places_of(way.course[np.linspace(0, len(way.course) - 1, outlines.shape[1]).astype(int)])
        same = np.flatnonzero(abs(outlines[: len(kept)] - outline).max(axis=1) < SAME_WAY_PX + STEP_PX)
        if len(same):
            kept[same[0]] = replace(kept[same[0]], tracers=kept[same[0]].tracers | way.tracers)
        else:
            outlines[len(kept)] = outline
            kept.append(way)
    return kept
