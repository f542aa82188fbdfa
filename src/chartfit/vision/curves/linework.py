"""All the lines of a chart, found once, for any number of clicks."""

from __future__ import annotations

import math
import threading
from functools import cached_property, lru_cache

import numpy as np
from scipy.spatial import KDTree

from chartfit.chart.chart import Box, Chart, Stroke
from chartfit.chart.scan import Scan
from chartfit.core.arrays import Floats, Mask
from chartfit.vision.axes.frame import plot_area
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.broken_lines import join_along_ink
from chartfit.vision.curves.colour import absorbed_in, likeness_to
from chartfit.vision.curves.corners import join_peaks, split_colours, split_fans
from chartfit.vision.curves.graph import Graph, Route
from chartfit.vision.curves.linking import link_strokes
from chartfit.vision.curves.marker_lines import draw_marker_lines
from chartfit.vision.curves.polyline import resample
from chartfit.vision.curves.rulings import Rulings
from chartfit.vision.curves.series import find_marker_centres
from chartfit.vision.page import Page, page_of
from chartfit.vision.segment.maps import Maps, maps_of
from chartfit.vision.working_copy import scan_of

_LOCK = threading.Lock()  # a preview and a click may both ask first


class Linework:
    """In the maps' coordinates."""

    def __init__(self, maps: Maps, page: Page) -> None:
        self.maps, self.page, self.rulings = maps, page, Rulings(page, maps)
        self.markers = find_marker_centres(maps, limit.MIN_MARKER_CHANCE)
        draw_marker_lines(maps, self.markers)
        self.graph = Graph(maps)
        self._by_colour: list[tuple[Floats, Linework]] = []
        self.routes = join_peaks(self.graph, link_strokes(self.graph))
        whole = (self._line_of(route) for route in self.routes)
        parts = (part for line in whole for piece in self.rulings.cut(line) for part in split_fans(piece, self.bounds))
        self.lines = [self._end_at_markers(line) for part in parts for line in split_colours(maps, part)]
        if len(self.graph.strokes) < limit.MANY_STROKES:  # in a mesh, ink joins everything
            self.lines = join_along_ink(maps, self.rulings, self.bounds, self.lines)

    @cached_property
    def bounds(self) -> Floats:
        """The least and the greatest x and y within the axes."""
        return self.maps.to_working(self.page.to_scan(plot_area(self.page)))

    def _end_at_markers(self, line: Floats) -> Floats:
        """End a line in the middle of a marker that hides the last of it."""
        for _ in range(2 if len(self.markers) and len(line) > limit.MIN_CURVE_PX else 0):
            marker = self.markers[np.hypot(*(self.markers - line[-1]).T).argmin()]
            outside = np.flatnonzero(np.hypot(*(line - marker).T) > limit.MARKER_REACH_PX)
            is_reached = len(outside) and outside[-1] < len(line) - 1
            if is_reached and (marker - line[-1]) @ (line[-1] - line[outside[-1]]) > 0:
                line = np.vstack([line[: outside[-1]], resample(np.array([line[outside[-1]], marker]), 1)])
            line = line[::-1]
        return line

    @cached_property
    def _all_points(self) -> KDTree:
        return KDTree(np.vstack(self.lines))

    def is_shared(self, points: Floats) -> Mask:
        """Mark those points of one of the lines that another has too."""
        nearest = self._all_points.data[self._all_points.query(points)[1]]
        return np.asarray(self._all_points.query(nearest, 2)[0][:, 1] == 0)

    def of_colour(self, colour: Floats) -> Linework:
        """Find the lines of one colour alone, which may be clear where those of all colours are a tangle."""
        for known, linework in self._by_colour:
            if math.dist(known, colour) < limit.MAX_SAME_COLOUR:
                return linework
        weights = likeness_to(colour, absorbed_in(self.maps))
        linework = Linework(self.maps.weighted(weights), self.page)
        self._by_colour = [(colour, linework), *self._by_colour][: limit.MAX_COLOURS]
        return linework

    def joins_markers(self, line: Floats) -> bool:
        """Test whether a line joins markers. Such a line may bend at each of them."""
        distances = KDTree(line).query(self.markers)[0]
        return bool((distances < limit.SAME_INK_PX).sum() >= limit.MIN_JOINED_MARKERS)

    def _line_of(self, route: Route) -> Floats:
        """Return a route's points. A curve that comes round to its start is closed, and starts where it is leftmost."""
        line, joint = self.graph.line_of(route), self.graph.joints[route[-1] ^ 1].get(route[0])
        if joint and len(joint.through) < limit.MAX_LINKS_PX and len(line) > limit.MIN_CURVE_PX:
            line = np.vstack([line, joint.through, line[:1]])
        if math.dist(line[0], line[-1]) < 1:
            line = np.roll(line[:-1], -line[:-1, 0].argmin(), axis=0)
            line = np.vstack([line, line[:1]])
        return line

    @cached_property
    def trees(self) -> list[KDTree]:
        return [KDTree(line) for line in self.lines]


@lru_cache(maxsize=2)
def _prepared(scan: Scan, region: Box | None, erased: tuple[Stroke, ...]) -> Linework:
    return Linework(maps_of(scan, region, erased).to_draw_on(), page_of(scan, region, erased))


def prepare_linework(chart: Chart) -> Linework:
    with _LOCK:
        return _prepared(scan_of(chart), chart.region, chart.erased)
