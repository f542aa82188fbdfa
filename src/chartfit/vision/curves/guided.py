"""The way through a chart's linework that passes given clicks."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.graph import Graph, reverse
from chartfit.vision.curves.linework import Linework
from chartfit.vision.curves.look import Look, blend_looks, unlikeness
from chartfit.vision.curves.polyline import resample


@dataclass(frozen=True)
class Way:
    line: Floats
    nats: float
    """How unlikely it is as one curve."""


def _reach(linework: Linework) -> float:
    return max(limit.CLICK_REACH_PX, limit.CLICK_REACH_SCAN_PX * float(linework.maps.factor[0]))


def _click_cost(distance: float) -> float:
    return (distance / limit.CLICK_SPREAD_PX) ** 2 / 2


def line_at(linework: Linework, click: Floats, taken: Sequence[Floats]) -> Floats | None:
    """Find the whole line under a click. Of lines that share the place, it is a long one that is not traced yet."""
    traced = KDTree(np.vstack(taken)) if taken else None
    choices = []
    for line, tree in zip(linework.lines, linework.trees, strict=True):
        distance = tree.query(click)[0]
        if distance < _reach(linework):
            is_traced = traced and (traced.query(line[::5])[0] < limit.SAME_INK_PX).mean() > limit.MIN_KNOWN_SHARE
            choices.append((_click_cost(distance) - math.log(len(line)) + (1 if is_traced else 0), line))
    return min(choices, key=lambda choice: choice[0])[1] if choices else None


def ways_through(linework: Linework, clicks: Floats) -> list[Floats]:
    """Find lines from the first click to the last, also where the strokes end short of these."""
    lines = []
    for way in (_line_through(linework, clicks), _route_through(linework, clicks)):
        if way and len(way.line) > 1:
            first, last = (
                [click] if math.dist(click, end) > limit.KNOWN_LINE_PX else []
                for click, end in zip(clicks[[0, -1]], way.line[[0, -1]], strict=True)
            )
            lines.append(resample(np.vstack([*first, way.line, *last]), 1))
    return lines[:1] if len(lines) > 1 and np.array_equal(lines[0], lines[1]) else lines


def _line_through(linework: Linework, clicks: Floats) -> Way | None:
    """Find the part of one whole line that passes all the clicks in their order."""
    ways = []
    for line, tree in zip(linework.lines, linework.trees, strict=True):
        distances, nearest = tree.query(clicks)
        if distances.max() < _reach(linework):
            steps = np.diff(nearest)
            if (line[0] == line[-1]).all() and len(clicks) > 2:
                ways += _round_a_loop(line, nearest, sum(map(_click_cost, distances)))
            elif (steps > 0).all() or (steps < 0).all():
                part = line[nearest.min() : nearest.max() + 1]
                ways.append(Way(part if steps[0] > 0 else part[::-1], sum(map(_click_cost, distances))))
    return min(ways, key=lambda way: way.nats, default=None)


def _round_a_loop(line: Floats, nearest: Floats, nats: float) -> list[Way]:
    count, ways = len(line) - 1, []
    for sense in (1, -1):
        along = sense * (nearest - nearest[0]) % count
        along[-1] += count if along[-1] < along[-2] and along[-1] < limit.NEAR_MISS_PX else 0
        if (np.diff(along) > 0).all():
            ways.append(Way(line[(nearest[0] + sense * np.arange(along[-1] + 1)).astype(int) % count], nats))
    return ways


def _route_through(linework: Linework, clicks: Floats) -> Way | None:
    """Find the cheapest way from stroke to stroke. Joints that the whole lines take are cheap."""
    graph = linework.graph
    stops = [_places_near(graph, click, _reach(linework)) for click in clicks]
    if not all(stops):
        return None
    look = blend_looks([graph.looks[min(stop, key=lambda port: stop[port][1]) // 2] for stop in stops])
    usual = {pair for route in linework.routes for way in (route, reverse(route)) for pair in pairwise(way)}
    # A state is a number of clicks passed, and the port by which the present stroke was entered.
    queue: list[tuple[float, int, int, int, tuple[int, ...], int]]
    queue = [(cost, 1, port, index, (port,), index) for port, (index, cost) in stops[0].items()]
    heapq.heapify(queue)
    seen = set()
    while queue:
        cost, passed, port, index, route, start = heapq.heappop(queue)
        if passed == len(stops):
            line = graph.line_of(route)
            return Way(line[start : len(line) - len(graph.entered_by(port)) + index + 1], cost)
        if (passed, port, index) in seen or cost > limit.MAX_ROUTE_NATS:
            continue
        seen.add((passed, port, index))
        rate, left = _cost_per_pixel(graph, port, look), len(graph.entered_by(port)) - index
        stop = stops[passed].get(port)
        if stop and stop[0] >= index:
            heapq.heappush(queue, (cost + stop[1] + rate * (stop[0] - index), passed + 1, port, stop[0], route, start))
        for onward in (*graph.joints[port ^ 1], port ^ 1):
            if (passed, onward, 0) not in seen:
                step = _joint_cost(graph, port, onward, usual)
                heapq.heappush(queue, (cost + rate * left + step, passed, onward, 0, (*route, onward), start))
    return None


def _places_near(graph: Graph, click: Floats, reach: float) -> dict[int, tuple[int, float]]:
    """Find the strokes near a click.

    For each port that one is entered by, give the nearest point's index and the cost of the click's miss.
    """
    places: dict[int, tuple[int, float]] = {}
    for stroke in graph.strokes_near(click, reach) or graph.strokes_near(click, limit.FAR_CLICK_PX):
        distances = np.hypot(*(graph.strokes[stroke].points - click).T)
        index, last = int(distances.argmin()), len(distances) - 1
        cost = min(_click_cost(distances[index]), limit.CORNER_NATS + distances[index] / limit.CLICK_SPREAD_PX)
        places |= {2 * stroke: (index, cost), 2 * stroke + 1: (last - index, cost)}
    return places


def _cost_per_pixel(graph: Graph, port: int, look: Look) -> float:
    return limit.ROUTE_NATS_PER_PX + unlikeness(graph.looks[port // 2], look) / limit.UNLIKE_STRETCH_PX


def _joint_cost(graph: Graph, port: int, onward: int, usual: set[tuple[int, int]]) -> float:
    if (port, onward) in usual:
        return 0.0
    if onward == port ^ 1:  # up a narrow peak and down again
        return limit.MAX_CORNER_NATS
    return limit.UNUSUAL_JOINT_NATS + min(graph.joint_cost(port ^ 1, onward), graph.corner_cost(port ^ 1, onward))
