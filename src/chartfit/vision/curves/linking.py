"""Joins a graph's strokes into whole curves, the surest joints first. Curves that merge share strokes."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.continuation import Tip, mismatch, turn_between
from chartfit.vision.curves.graph import Graph, Route, reverse
from chartfit.vision.curves.look import Look, blend_looks, unlikeness


@dataclass(eq=False)
class _End:
    """One end of a chain of strokes. `route` leads to it from the other end."""

    graph: Graph
    route: Route
    look: Look
    far: _End | None = None

    @property
    def port(self) -> int:
        return self.route[-1] ^ 1

    @cached_property
    def tip(self) -> Tip:
        return self.graph.tip_of(self.route)


Offer = tuple[float, _End, Route]
"""The cost of joining another end, that end, and the strokes on the way to it."""


def link_strokes(graph: Graph) -> list[Route]:
    linker = _Linker(graph)
    linker.join(linker.long_offers, limit.MAX_LONG_JOINT_NATS)
    linker.join(linker.smooth_offers, limit.MAX_SMOOTH_NATS)
    if len(graph.strokes) < limit.MANY_STROKES:
        linker.join(linker.shared_offers, limit.MAX_SHARED_NATS)
    linker.join(linker.corner_offers, limit.MAX_CORNER_NATS)
    routes = _untangle(graph, linker.routes)
    return _run_into_bundles(graph, routes)


class _Linker:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._ends: dict[int, _End] = {}
        """By port."""
        for stroke, look in enumerate(graph.looks):
            self._add([2 * stroke], look)

    def _add(self, route: Route, look: Look) -> tuple[_End, _End]:
        last, first = _End(self._graph, route, look), _End(self._graph, reverse(route), look)
        last.far, first.far = first, last
        self._ends |= {first.port: first, last.port: last}
        return first, last

    @property
    def routes(self) -> list[Route]:
        return [end.route for end in self._ends.values() if end.far and end.port > end.far.port]

    def join(self, offers: Callable[[_End], Iterator[Offer]], most_nats: float) -> None:
        """Take the cheapest offer again and again. A longer chain knows its way better, so it offers anew."""
        queue: list[tuple[float, int, _End, _End, Route]] = []
        count = 0

        def collect(end: _End) -> None:
            nonlocal count
            for cost, other, between in offers(end):
                if cost < most_nats and other is not end.far and other is not end:
                    count += 1
                    heapq.heappush(queue, (cost, count, end, other, between))

        for end in list(self._ends.values()):
            collect(end)
        while queue:
            _, _, end, other, between = heapq.heappop(queue)
            if self._ends.get(end.port) is end and self._ends.get(other.port) is other:
                del self._ends[end.port], self._ends[other.port]
                looks = [self._graph.looks[port // 2] for port in (*end.route, *other.route)]
                for fresh in self._add([*end.route, *between, *reverse(other.route)], blend_looks(looks)):
                    collect(fresh)

    def _neighbours(self, end: _End) -> Iterator[_End]:
        return (self._ends[port] for port in self._graph.joints[end.port] if port in self._ends)

    def smooth_offers(self, end: _End) -> Iterator[Offer]:
        for other in self._neighbours(end):
            cost = self._graph.joint_cost(end.port, other.port, end.tip, other.tip)
            yield cost + unlikeness(end.look, other.look), other, []

    def long_offers(self, end: _End) -> Iterator[Offer]:
        """Offer joints between long strokes, before the scraps of a tangle can claim them."""
        if self._is_long(end):
            yield from (offer for offer in self.smooth_offers(end) if self._is_long(offer[1]))

    def _is_long(self, end: _End) -> bool:
        return len(self._graph.entered_by(end.port)) >= limit.LONG_STROKE_PX

    def corner_offers(self, end: _End) -> Iterator[Offer]:
        """Offer every way on, unless it doubles back as two curves do that fan out of a point."""
        for other in self._neighbours(end):
            if not doubles_back(end.tip, other.tip):
                yield self._graph.corner_cost(end.port, other.port) + unlikeness(end.look, other.look), other, []

    def shared_offers(self, end: _End) -> Iterator[Offer]:
        """Offer the loose ends that can be reached along other curves' strokes, as through a shallow crossing."""
        graph = self._graph
        visited = {port // 2 for port in end.route}
        queue: list[tuple[float, int, Route]] = [(0.0, end.port, [])]
        seen = set()
        while queue:
            cost, leaving, between = heapq.heappop(queue)
            for port, joint in graph.joints[leaving].items():
                if port in seen or port // 2 in visited or (joint.gap_nats and between and port not in self._ends):
                    continue
                other = self._ends.get(port)
                step = graph.joint_cost(leaving, port, None if between else end.tip, other.tip if other else None)
                total = cost + max(step - limit.FREE_JOINT_NATS, 0)
                if other and between:
                    yield total + limit.SHARING_NATS + unlikeness(end.look, other.look), other, between
                total += limit.SHARED_NATS_PER_PX * len(graph.strokes[port // 2].points)
                if total < limit.MAX_SHARED_NATS and len(between) < limit.MAX_SHARED_STROKES:
                    seen.add(port)
                    heapq.heappush(queue, (total, port ^ 1, [*between, port]))


def doubles_back(first: Tip, second: Tip) -> bool:
    """Test whether a sharp corner turns back along x. A peak or a zigzag does not, however sharp it is."""
    return (
        turn_between(first, second) > limit.HAIRPIN_RADIANS and math.cos(first.heading) * math.cos(second.heading) > 0
    )


def _untangle(graph: Graph, routes: list[Route]) -> list[Route]:
    """Let two curves that run together for a while trade their far parts, if each then goes on more like itself."""
    for _ in range(limit.UNTANGLING_PASSES):
        users = defaultdict(set)
        for number, route in enumerate(routes):
            for port in route:
                users[port // 2].add(number)
        traded = False
        for first, second in sorted({pair for numbers in users.values() for pair in combinations(sorted(numbers), 2)}):
            if better := _trade(graph, routes[first], routes[second]):
                routes[first], routes[second] = better
                traded = True
        if not traded:
            break
    return routes


def _trade(graph: Graph, first: Route, second: Route) -> tuple[Route, Route] | None:
    second = second if set(first) & set(second) else reverse(second)
    places = {port: index for index, port in enumerate(second)}
    shared = {port // 2 for port in first} & {port // 2 for port in second}

    def state(route: Route) -> tuple[Tip, Look]:
        alone = [port for port in route if port // 2 not in shared] or route
        return graph.tip_of(route), blend_looks([graph.looks[port // 2] for port in alone])

    def cost(before: tuple[Tip, Look], after: tuple[Tip, Look]) -> float:
        return min(mismatch(before[0], after[0]), limit.MAX_CORNER_NATS) + unlikeness(before[1], after[1])

    for start in (i for i in range(1, len(first)) if first[i] in places and first[i - 1] not in places):
        offset, end = places[first[start]] - start, start
        while end < len(first) and places.get(first[end]) == end + offset:
            end += 1
        if start + offset == 0 or end == len(first) or end + offset == len(second):
            continue
        a, b = state(first[:start]), state(second[: start + offset])
        c, d = state(reverse(first[end:])), state(reverse(second[end + offset :]))
        if cost(a, d) + cost(b, c) < cost(a, c) + cost(b, d) - limit.MIN_UNTANGLING_NATS:
            return first[:end] + second[end + offset :], second[: end + offset] + first[end:]
    return None


def _run_into_bundles(graph: Graph, routes: list[Route]) -> list[Route]:
    """Extend each curve that merges into another along that one, to their shared end."""
    hosts: dict[int, tuple[Route, int]] = {}
    for route in sorted(routes, key=lambda route: sum(len(graph.strokes[port // 2].points) for port in route)):
        for way in (route, reverse(route)):
            hosts |= {port: (way, index) for index, port in enumerate(way)}

    def extend(route: Route) -> Route:
        while True:
            leaving, tip = route[-1] ^ 1, graph.tip_of(route)
            visited = {port // 2 for port in route}
            ways = [
                (graph.joint_cost(leaving, port, tip), port)
                for port, joint in graph.joints[leaving].items()
                if port // 2 not in visited
                and len(joint.through) <= limit.MAX_LINKS_PX
                and turn_between(tip, graph.tips[port]) < limit.MAX_MERGE_RADIANS
            ]
            cost, port = min(ways, default=(math.inf, 0))
            if cost > limit.MAX_MERGE_NATS:
                return route
            host, index = hosts[port]
            onward = host[index:]
            route = route + onward[: next((i for i, port in enumerate(onward) if port // 2 in visited), len(onward))]

    return [reverse(extend(reverse(extend(route)))) for route in routes]
