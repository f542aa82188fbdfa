"""Makes each seed's whole line, of the likeliest way on to either side."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.special import expit

from chartfit.chart.curve import Point
from chartfit.core.arrays import Floats
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.linework import Linework
from chartfit.vision.curves.polyline import left_to_right, resample
from chartfit.vision.curves.refine import end_with_ink, refine, without_hooks
from chartfit.vision.learned.trees import Trees
from chartfit.vision.proposals.course import CENTRE, PLACE, STEP_PX, Course, measure_course, turns_solid
from chartfit.vision.proposals.seeds import MAX_SEEDS, MIN_OWN_INK_PX, Seed, distinct_lines
from chartfit.vision.proposals.way_features import Surroundings, describe_ways
from chartfit.vision.proposals.ways import Network, Way

MAX_NETWORK_LINES = 250
MIN_PARTING_PX = 8.0
TURNING_SOLID_NATS = 1.5
"""Against a dashed line that goes on solid. The model has met too few such crossings to learn that."""
CLOSED_LOOP_NATS = 1.0
"""For a tracer's way round a closed loop. The model judges each side alone, and cannot see that they meet."""


@dataclass(frozen=True, eq=False)
class Side:
    """How a line may go on from its seed, to one side."""

    ways: list[Way]
    features: dict[str, Floats]


@dataclass(frozen=True, eq=False)
class Ending:
    """How sure one half of a proposed line is."""

    chance: float
    rival_chance: float
    """Of the likeliest way that runs elsewhere."""
    parting: Floats
    """Where that way parts from it; or else its end."""
    rival_is_longer: bool
    features: dict[str, float]


@dataclass(frozen=True, eq=False)
class Proposal:
    course: Course
    endings: tuple[Ending, Ending]


def list_sides(linework: Linework, seeds: Sequence[Seed]) -> list[tuple[Side, Side]]:
    """List and describe each seed's ways on, backwards and forwards."""
    return _sides_among(linework, seeds, [seed.followed.line for seed in seeds]) if seeds else []


def _sides_among(linework: Linework, seeds: Sequence[Seed], traced: Sequence[Floats]) -> list[tuple[Side, Side]]:
    """List the seeds' ways on among these lines, of which the first are the seeds' own."""
    maps = linework.maps
    pieces = sorted((line for line in linework.lines if len(line) >= limit.MIN_EDGE_PX), key=len, reverse=True)
    strokes = [stroke.points for stroke in linework.graph.strokes if len(stroke.points) >= limit.LONG_STROKE_PX]
    network = Network(maps, linework.bounds, [*traced, *pieces[:MAX_NETWORK_LINES]], strokes[:MAX_NETWORK_LINES])
    around = Surroundings(maps, linework.bounds, traced)
    sides = []
    for number, seed in enumerate(seeds):
        backwards, forwards = map(network.ways_from, _traced_ways(linework, seed))
        sides.append(
            (
                Side(backwards, describe_ways(backwards, forwards[0].course[::-1], around, number)),
                Side(forwards, describe_ways(forwards, backwards[0].course[::-1], around, number)),
            )
        )
    return sides


def _traced_ways(linework: Linework, seed: Seed) -> tuple[list[Way], list[Way]]:
    """Part each tracer's line at the seed."""
    followed = seed.followed
    backwards, forwards = list[Way](), list[Way]()
    onward = None
    for tracer, line in (("both", followed.line), ("strokes", followed.by_strokes), ("steered", followed.steered)):
        if line is None or len(line) < 2:
            continue
        course = measure_course(linework.maps, line)
        gaps = np.hypot(*(course[:, PLACE] - seed.place).T)
        at = int(gaps.argmin())
        heading = course[min(at + 4, len(course) - 1), PLACE] - course[max(at - 4, 0), PLACE]
        if onward is None:
            onward = heading
        elif gaps[at] > limit.KNOWN_LINE_PX:
            continue
        halves = course[at::-1], course[at:]
        for ways, half in zip((backwards, forwards), halves if heading @ onward >= 0 else halves[::-1], strict=True):
            ways.append(Way(half, frozenset([tracer])))
    return backwards, forwards


def propose_lines(sides: Sequence[tuple[Side, Side]], model: Trees) -> list[Proposal]:
    """Join each seed's two likeliest ways. Seeds that turn out to lie on one line give it once."""
    proposals = [_likeliest(pair, model) for pair in sides]
    proposals = [proposal for proposal in proposals if STEP_PX * len(proposal.course) > limit.MIN_TRACE_PX]
    proposals.sort(key=lambda proposal: proposal.endings[0].chance * proposal.endings[1].chance)
    for proposal in list(proposals):
        others = [other.course[:, PLACE] for other in proposals if other is not proposal]
        gaps = KDTree(np.vstack([np.empty((0, 2)), *others]), balanced_tree=False).query(proposal.course[:, PLACE])[0]
        if STEP_PX * proposal.course[gaps > limit.SAME_INK_PX, CENTRE].sum() < MIN_OWN_INK_PX:
            proposals.remove(proposal)
    return proposals[::-1]


def points_of(linework: Linework, proposal: Proposal) -> tuple[Point, ...]:
    """End a proposed line with its ink, and centre it there."""
    line = resample(proposal.course[:, PLACE], 1)
    if not all(ending.features["by_both"] for ending in proposal.endings) and not linework.joins_markers(line):
        line = end_with_ink(linework.maps, line)
    return refine(linework.maps, left_to_right(without_hooks(linework.maps, line)))


def propose_at(linework: Linework, seed: Seed, model: Trees) -> Proposal:
    """Propose the line through one clicked seed."""
    return _likeliest(sides_at(linework, seed), model)


def sides_at(linework: Linework, seed: Seed) -> tuple[Side, Side]:
    """List one seed's ways on. The chart's other lines are taken as the strokes give them."""
    on_line = KDTree(seed.followed.line)
    others = [line for line in distinct_lines(linework) if np.median(on_line.query(line[::5])[0]) > limit.SAME_INK_PX]
    (sides,) = _sides_among(linework, [seed], [seed.followed.line, *others[: MAX_SEEDS - 1]])
    return sides


def chances_of_ways(side: Side, model: Trees, *, is_loop: bool = False) -> Floats:
    """Give each way its chance of being the printed line's."""
    is_solid_later = np.array([turns_solid(way.course) for way in side.ways])
    logits = model.logits(side.features) - TURNING_SOLID_NATS * is_solid_later
    if is_loop:
        logits[0] += CLOSED_LOOP_NATS
    return np.asarray(expit(logits))


def _likeliest(sides: tuple[Side, Side], model: Trees) -> Proposal:
    first_end, last_end = (side.ways[0].course[-1, PLACE] for side in sides)
    is_loop = math.dist(first_end, last_end) < limit.SAME_INK_PX
    (backward, first), (forward, last) = (_choose(side, model, is_loop) for side in sides)
    return Proposal(np.vstack([backward[:0:-1], forward]), (first, last))


def _choose(side: Side, model: Trees, is_loop: bool) -> tuple[Course, Ending]:
    chances = chances_of_ways(side, model, is_loop=is_loop)
    best, *rivals = np.argsort(-chances, kind="stable").tolist()
    course = side.ways[best].course
    features = {name: float(column[best]) for name, column in side.features.items()}
    for rival in rivals:
        other = side.ways[rival].course
        common = min(len(course), len(other))
        is_apart = np.hypot(*(course[:common, PLACE] - other[:common, PLACE]).T) > MIN_PARTING_PX
        if is_apart.any() or STEP_PX * abs(len(course) - len(other)) > 3 * MIN_PARTING_PX:
            parting = course[is_apart.argmax() if is_apart.any() else common - 1, PLACE]
            is_longer = not is_apart.any() and len(other) > len(course)
            return course, Ending(float(chances[best]), float(chances[rival]), parting, is_longer, features)
    return course, Ending(float(chances[best]), 0.0, course[-1, PLACE], False, features)
