"""Joins lines between which the segmenter lost a curve although its ink goes on, as it does on thin steps."""

import math

import numpy as np
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.colour import colour_of, ink_along, usual_ink
from chartfit.vision.curves.polyline import left_to_right, resample
from chartfit.vision.curves.rulings import Rulings
from chartfit.vision.curves.shortest_way import way_on_ink
from chartfit.vision.segment.maps import Kind, Maps


def join_along_ink(maps: Maps, rulings: Rulings, bounds: Floats, lines: list[Floats]) -> list[Floats]:
    """Join lines along the ink, only from one's right end on to another's left end, the nearest first."""
    pieces = [left_to_right(line) for line in lines]
    usable = [number for number, line in enumerate(pieces) if _is_piece(maps, line)]
    if len(usable) < 2:
        return lines
    starts = KDTree([pieces[number][0] for number in usable])
    pairs = [
        (math.dist(pieces[first][-1], pieces[second][0]), first, second)
        for first in usable
        for second in (usable[near] for near in starts.query_ball_point(pieces[first][-1], limit.MAX_BREAK_PX))
        if min(abs(end - bounds).min() for end in (pieces[first][-1], pieces[second][0])) > limit.NEAR_MISS_PX
        and pieces[second][0, 0] > pieces[first][-1, 0] - limit.NEAR_MISS_PX
        and pieces[second][-1, 0] > pieces[first][-1, 0] + limit.NEAR_MISS_PX
        and pieces[second][0, 0] > pieces[first][0, 0] + limit.NEAR_MISS_PX
    ]
    onward: dict[int, tuple[Floats, int]] = {}
    reached = set[int]()
    for distance, first, second in sorted(pairs)[: limit.MAX_BREAKS]:
        is_short = distance < max(limit.USUAL_BREAK_PX, (len(pieces[first]) + len(pieces[second])) / 2)
        if is_short and first not in onward and second not in reached:
            way = _way_between(maps, pieces[first], pieces[second])
            if (
                way is not None
                and not rulings.runs(way)
                and maps.chance_of(Kind.TEXT, way).mean() < limit.MAX_TEXT_IN_BREAK
            ):
                onward[first] = way, second
                reached.add(second)
                maps.draw_centres(way)
    joined = []
    for number in sorted(set(range(len(pieces))) - reached):
        parts = [pieces[number]]
        while number in onward:
            way, number = onward[number]
            parts += [way[1:-1], pieces[number]]
        joined.append(np.vstack(parts))
    return joined


def _is_piece(maps: Maps, line: Floats) -> bool:
    chances = maps.centre_chance(line) - maps.chance_of(Kind.LEADER, line) * (len(line) < limit.MAX_LEADER_PX)
    return len(line) >= limit.MIN_PIECE_PX and chances.mean() > limit.MIN_PIECE_CHANCE


def _way_between(maps: Maps, first: Floats, second: Floats) -> Floats | None:
    inks = [usual_ink(ink_along(maps, end)) for end in (first[-limit.PEAK_FLANK_PX :], second[: limit.PEAK_FLANK_PX])]
    if math.dist(*map(colour_of, inks)) > limit.OTHER_COLOUR_GAP:
        return None
    ends = np.array([first[-1], second[0]])
    if math.dist(*ends) < limit.JUNCTION_PX:
        return resample(ends, 1)
    return way_on_ink(maps, ends, inks[0])
