"""Tells one curve with a sharp corner from two curves that end in one point."""

import math
from collections import defaultdict
from itertools import pairwise

import numpy as np
from scipy import ndimage

from chartfit.core.arrays import Floats
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.graph import Graph, Route, reverse
from chartfit.vision.curves.look import colour_gap, measure_look
from chartfit.vision.curves.polyline import is_straight, turns_of
from chartfit.vision.segment.maps import Maps


def join_peaks(graph: Graph, routes: list[Route]) -> list[Route]:
    """Join the two flanks of each narrow peak.

    They merge on their way up, and look like two curves that share their end.
    """
    routes = list(routes)
    while True:
        ending_in = defaultdict(list)
        for number, route in enumerate(routes):
            for way in (route, reverse(route)):
                ending_in[way[-1]].append((number, way))
        pairs = (ways for ways in ending_in.values() if len(ways) == 2 and ways[0][0] != ways[1][0])
        peak = next((ways for ways in pairs if _is_peak(graph, ways[0][1], ways[1][1])), None)
        if peak is None:
            return routes
        (first, rising), (second, falling) = peak
        routes[first] = rising + reverse(falling)
        del routes[second]


def _is_peak(graph: Graph, first: Route, second: Route) -> bool:
    shared = next((n for n, (a, b) in enumerate(zip(first[::-1], second[::-1], strict=False)) if a != b), 0)
    if not shared:
        return False
    spike = graph.line_of(first[-shared:])
    across, up = abs(spike[-1] - spike[0])
    flanks = [graph.line_of(route[:-shared])[-limit.PEAK_FLANK_PX :] for route in (first, second)]
    sides = [np.sign(flank[0, 0] - spike[-1, 0]) for flank in flanks]
    same_colour = (
        colour_gap(*(graph.looks[route[-shared - 1] // 2] for route in (first, second))) < limit.MAX_SAME_COLOUR
    )
    return bool(sides[0] != sides[1] and same_colour and across < limit.MAX_PEAK_LEAN * up + limit.JUNCTION_PX)


def split_colours(maps: Maps, line: Floats) -> list[Floats]:
    """Cut a line where it turns back in another colour, as two curves do that meet smoothly at their ends."""
    for index in (int(line[:, 0].argmin()), int(line[:, 0].argmax())):
        if limit.FAN_FLANK_PX < index < len(line) - limit.FAN_FLANK_PX:
            sides = [line[: index + 1], line[index:]]
            if colour_gap(*(measure_look(maps, side) for side in sides)) > limit.OTHER_COLOUR_GAP:
                return [part for side in sides for part in split_colours(maps, side)]
    return [line]


def split_fans(line: Floats, bounds: Floats) -> list[Floats]:
    """Cut a line where it doubles back along x in a point, or bounces off the frame between two straight runs.

    A loop may do either, and so may a profile that is plotted against y.
    """
    reach = limit.CUSP_PX
    if len(line) < 4 * reach or math.dist(line[0], line[-1]) < limit.NEAR_MISS_PX:
        return [line]
    turns = turns_of(line, reach)
    sharpest = np.flatnonzero((turns > limit.FAN_RADIANS) & (turns == ndimage.maximum_filter1d(turns, 4 * reach)))
    cusps, bounces = [], []
    for index in sharpest[(sharpest > 2 * reach) & (sharpest < len(line) - 2 * reach)].tolist():
        flanks = [line[index::way][: limit.FAN_FLANK_PX] for way in (-1, 1)]
        before, after = (flank[-1, 0] - flank[0, 0] for flank in flanks)
        if before * after > 0 and min(abs(before), abs(after)) > limit.JUNCTION_PX:
            cusps.append(index)
        elif abs(line[index] - bounds).min() < limit.MAX_BOUNCE_PX and all(is_straight(f[reach:]) for f in flanks):
            bounces.append(index)
    rises = np.diff(line[::reach, 1])
    is_profile = len(cusps) > limit.MAX_FAN_CUSPS and abs(rises.sum()) > limit.MIN_PROFILE_SHARE * abs(rises).sum()
    cuts = sorted(bounces if is_profile else cusps + bounces)
    return [line[start : end + 1] for start, end in pairwise([0, *cuts, len(line) - 1])]
