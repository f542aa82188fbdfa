"""The strokes of a chart, and the joints by which one may go on into another.

Stroke `s` has the ports `2s`, at its first point, and `2s + 1`. A line enters a stroke by one port and leaves by
the other, so a list of the ports that it enters by describes it.
"""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product

import numpy as np
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats, Indices
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.continuation import Tip, measure_tip, mismatch, turn_between
from chartfit.vision.curves.look import measure_look
from chartfit.vision.curves.skeleton import Edge, find_edges
from chartfit.vision.segment.maps import Maps

Route = list[int]


@dataclass(frozen=True)
class Joint:
    through: Floats
    """The points between the two strokes."""
    gap_nats: float
    """The cost of what it crosses without ink; 0 if the two touch."""


class Graph:
    def __init__(self, maps: Maps) -> None:
        self.maps = maps
        edges = find_edges(maps.centres)
        edges = sorted(edges, key=lambda edge: -len(edge.points))[: limit.MAX_EDGES]
        self.strokes = [edge for edge in edges if len(edge.points) >= limit.MIN_EDGE_PX]
        self.looks = [measure_look(maps, stroke.points) for stroke in self.strokes]
        self.tips = [measure_tip(self.entered_by(port ^ 1)) for port in range(2 * len(self.strokes))]
        self.joints: list[dict[int, Joint]] = [{} for _ in self.tips]
        """From each port that a line leaves by, to the ports that it may enter next."""
        self._join_touching(edges[len(self.strokes) :])
        self._join_across_gaps()

    def entered_by(self, port: int) -> Floats:
        return self.strokes[port // 2].points[:: -1 if port % 2 else 1]

    def node_of(self, port: int) -> int:
        return self.strokes[port // 2].nodes[port % 2]

    @cached_property
    def _index(self) -> tuple[KDTree, Indices]:
        points = [np.empty((0, 2)), *(stroke.points for stroke in self.strokes)]
        return KDTree(np.vstack(points)), np.repeat(np.arange(-1, len(self.strokes)), [len(part) for part in points])

    def strokes_near(self, point: Floats, reach: float) -> list[int]:
        tree, owners = self._index
        return sorted(set(owners[tree.query_ball_point(point, reach)].tolist()))

    def _join_touching(self, links: list[Edge]) -> None:
        """Join strokes that touch: directly, or by edges too short to have a direction, as within a crossing."""
        ports_at, links_at = defaultdict(list), defaultdict(list)
        for port in range(len(self.tips)):
            ports_at[self.node_of(port)].append(port)
        for link in links:
            links_at[link.nodes[0]].append((link.nodes[1], link.points))
            links_at[link.nodes[1]].append((link.nodes[0], link.points[::-1]))
        for start, leaving in ports_at.items():
            ways, queue = {start: np.empty((0, 2))}, [(0, start)]
            while queue:
                _, node = heapq.heappop(queue)
                for other, points in links_at[node]:
                    if other not in ways and len(ways[node]) + len(points) <= limit.MAX_LINKS_PX:
                        ways[other] = np.vstack([ways[node], points[1:]])
                        heapq.heappush(queue, (len(ways[other]), other))
            # The two sides of a sharp peak meet below its tip, which is a link to nowhere.
            dead_ends = [
                points for node, points in links_at[start] if len(links_at[node]) == 1 and node not in ports_at
            ]
            spike = np.vstack([dead_ends[0][1:], dead_ends[0][-2:0:-1]]) if dead_ends else np.empty((0, 2))
            for node, way in ways.items():
                for port, other in product(leaving, ports_at.get(node, ())):
                    is_peak = turn_between(self.tips[port], self.tips[other]) > limit.HAIRPIN_RADIANS
                    if other != port:
                        self.joints[port][other] = Joint(spike if is_peak and len(spike) else way[:-1], 0)

    def _join_across_gaps(self) -> None:
        if not self.tips:
            return
        ends = np.array([self.entered_by(port)[0] for port in range(len(self.tips))])
        tree, is_loose = KDTree(ends), [not joints for joints in self.joints]
        is_long = np.repeat([len(stroke.points) >= limit.LONG_STROKE_PX for stroke in self.strokes], 2)
        reach_at_junctions = limit.MAX_GAP_AT_JUNCTION_PX if len(self.strokes) < limit.MANY_STROKES else 0
        for port, tip in enumerate(self.tips):
            near = np.array(tree.query_ball_point(ends[port], limit.MAX_GAP_PX))
            offsets = (ends[near] - ends[port]) @ (1, 1j) * np.exp(-1j * tip.heading)
            is_ahead = abs(offsets.imag) < limit.GAP_CONE_SLOPE * offsets.real + limit.NEAR_MISS_PX
            # Where many curves cross in one place, only the long strokes on either side show which is which.
            is_reached = is_loose[port] | (is_long[port] & is_long[near]) | (abs(offsets) < reach_at_junctions)
            near = near[is_ahead & is_reached][np.argsort(abs(offsets[is_ahead & is_reached]))]
            for other in near[: limit.MAX_GAPS_TRIED].tolist():
                if other == port or other in self.joints[port]:
                    continue
                is_close = (
                    is_loose[port] and is_loose[other] and math.dist(ends[port], ends[other]) < limit.NEAR_MISS_PX
                )
                if is_close or mismatch(tip, self.tips[other]) < limit.MAX_GAP_MISMATCH_NATS:
                    joint = self._bridge(port, other)
                    self.joints[port][other] = joint
                    self.joints[other][port] = Joint(joint.through[::-1], joint.gap_nats)

    def _bridge(self, leaving: int, entering: int) -> Joint:
        """Bridge a gap with a Hermite arc. Lettering, other ink or a faint trace of the line excuse a gap."""
        sides = [self.entered_by(port)[: limit.PEAK_FLANK_PX] for port in (leaving, entering)]
        start, end = sides[0][0], sides[1][0]
        first, second = self.tips[leaving], self.tips[entering]
        gap = math.dist(start, end)
        t = np.linspace(0, 1, int(gap) + 2)[1:-1, None]
        slopes = [gap * np.array([math.cos(tip.heading), math.sin(tip.heading)]) for tip in (first, second)]
        arc = start + (end - start) * t * t * (3 - 2 * t) + t * (1 - t) * ((1 - t) * slopes[0] + t * slopes[1])
        excuse = np.maximum(self.maps.cover_chance(arc), self.maps.centre_chance(arc) / limit.MIN_CENTRE_CHANCE)
        excuse = np.maximum(excuse, limit.INK_EXCUSE * self.maps.absorbed(arc).max(axis=1))
        blank = float((1 - np.minimum(excuse, limit.MAX_GAP_EXCUSE)).sum())
        faintness = max(1 - float(self.maps.centre_chance(side).mean()) / limit.MIN_CHANCE_BEYOND for side in sides)
        return Joint(arc, limit.GAP_NATS + limit.BLANK_NATS_PER_PX * blank + limit.FAINT_END_NATS * max(faintness, 0))

    def joint_cost(self, leaving: int, entering: int, first: Tip | None = None, second: Tip | None = None) -> float:
        """Compute the cost, in nats, of going on smoothly. Tips measured over more than one stroke may be given."""
        gap_nats = self.joints[leaving][entering].gap_nats
        return mismatch(first or self.tips[leaving], second or self.tips[entering]) + gap_nats

    def corner_cost(self, leaving: int, entering: int) -> float:
        """Compute the cost, in nats, of going on however sharply; infinite unless the two all but touch."""
        joint = self.joints[leaving][entering]
        if len(joint.through) > (limit.NEAR_MISS_PX if joint.gap_nats else limit.MAX_LINKS_PX):
            return math.inf
        turn = turn_between(self.tips[leaving], self.tips[entering])
        return limit.CORNER_NATS + limit.CORNER_NATS_PER_RADIAN * turn + len(joint.through) / limit.MIN_EDGE_PX

    def line_of(self, route: Sequence[int]) -> Floats:
        """Return a route's points, about a pixel apart."""
        parts = [self.entered_by(route[0])]
        for before, port in pairwise(route):
            if joint := self.joints[before ^ 1].get(port):
                parts.append(joint.through)
            parts.append(self.entered_by(port))
        return np.vstack(parts)

    def tip_of(self, route: Sequence[int]) -> Tip:
        """Measure the tip at the route's far end."""
        count, length = 1, len(self.strokes[route[-1] // 2].points)
        while count < len(route) and length < limit.TIP_WINDOWS_PX[0]:
            count += 1
            length += len(self.strokes[route[-count] // 2].points)
        return self.tips[route[-1] ^ 1] if count == 1 else measure_tip(self.line_of(route[-count:]))


def reverse(route: Sequence[int]) -> Route:
    return [port ^ 1 for port in reversed(route)]
