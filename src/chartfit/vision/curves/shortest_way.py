"""The shortest way along one ink, pixel by pixel, for curves too ragged or too faint to have strokes."""

from itertools import pairwise

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from chartfit.core.arrays import Floats, Mask
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.colour import absorbed_in, clicked_ink, colour_of, likeness_to
from chartfit.vision.curves.polyline import resample
from chartfit.vision.segment.maps import Kind, Maps
from chartfit.vision.segment.network import Features

_STEPS = np.array([(0, 1), (1, 0), (1, 1), (1, -1)])


def way_on_ink(maps: Maps, ends: Floats, ink: Floats) -> Floats | None:
    """Find the shortest way on an ink between two places near each other. Give None if the ink does not reach."""
    margin = limit.BREAK_MARGIN_PX
    corner, far = np.clip([ends.min(axis=0) - margin, ends.max(axis=0) + margin], 0, maps.size).astype(int)
    window = np.s_[corner[1] : far[1], corner[0] : far[0]]
    alike, centres = _alike(absorbed_in(maps, window), ink), maps.centres[window]
    is_open = (alike > limit.MIN_WAY_INK) | (centres > limit.MIN_CENTRE_CHANCE)
    way = _cheapest(_costs(alike, centres), ndimage.maximum_filter(is_open, limit.BREAK_GAP_PX + 1), ends - corner)
    return None if way is None else resample(way + corner, 1)


def way_over_gaps(maps: Maps, ends: Floats, ink: Floats) -> Floats | None:
    """Find the shortest way between two places anywhere on the chart, across gaps in the ink.

    It is sought at half the size. The grid and the frame count as blank paper.
    """
    alike, centres = _halved(_alike(absorbed_in(maps), ink)), _halved(maps.centres)
    alike *= np.minimum(1 - maps.plane(Kind.GRID)[: len(alike), : alike.shape[1]] + centres, 1)
    is_open = (alike > limit.MIN_WAY_INK) | (centres > limit.MIN_CENTRE_CHANCE)
    way = _cheapest(_costs(alike, centres), ndimage.maximum_filter(is_open, limit.WAY_GAP_PX // 2), ends / 2)
    return None if way is None else resample(np.vstack([ends[0], 2 * way[1:-1], ends[1]]), 1)


def way_over_dots(maps: Maps, rival: Floats, clicks: Floats) -> Floats | None:
    """Join clicks by the ink at the two ends alone, as a line of large dots needs. A click between may lie in a gap.

    Give None unless that way meets much more of this ink than its rival does.
    """
    alike = _halved(_alike(absorbed_in(maps), clicked_ink(maps, clicks[[0, -1]])))
    is_dot = alike > limit.MIN_DOT_INK
    costs = 1 + limit.UNLIKE_INK_COST * (1 - alike)
    is_open = ndimage.maximum_filter(is_dot, limit.DOT_GAP_PX // 2)
    parts = [clicks[:1]]
    for first, last in pairwise(clicks):
        leg = _cheapest(costs, is_open, np.array([first, last]) / 2)
        if leg is None:
            return None
        parts += [2 * leg[1:-1], last[None]]
    way = resample(np.vstack(parts), 1)
    of_way, of_rival = (
        ndimage.map_coordinates(is_dot, line.T[::-1] / 2 - 0.5, order=0).mean() for line in (way, rival)
    )
    return way if of_way > limit.MIN_GAIN_ON_DOTS * of_rival else None


def _halved(values: Features) -> Features:
    height, width = (side // 2 * 2 for side in values.shape)
    return np.asarray(np.maximum.reduce([values[y:height:2, x:width:2] for y in (0, 1) for x in (0, 1)]))


def _alike(absorbed: Features, ink: Floats) -> Features:
    darkness = np.maximum.reduce([*np.moveaxis(absorbed, 2, 0)])
    return np.asarray(likeness_to(colour_of(ink), absorbed) * np.minimum(darkness / max(ink.max(), limit.MIN_INK), 1))


def _costs(alike: Features, centres: Features) -> Features:
    unseen = 1 - np.minimum(centres / limit.MIN_CURVE_CHANCE, 1)
    blank = (1 - alike) * unseen
    return np.asarray(1 + limit.UNLIKE_INK_COST * (1 - alike) + limit.UNSEEN_COST * unseen + limit.BLANK_COST * blank)


def _cheapest(costs: Features, is_open: Mask, ends: Floats) -> Floats | None:
    is_open[[0, -1]] = is_open[:, [0, -1]] = False
    places = np.argwhere(is_open)
    if not len(places):
        return None
    numbers = np.full(is_open.shape, -1, np.int32)
    numbers[is_open] = np.arange(len(places))
    neighbours = np.array([numbers[tuple((places + step).T)] for step in _STEPS])
    step, start = np.nonzero(neighbours >= 0)
    end = neighbours[step, start]
    open_costs = costs[is_open]
    weights = np.hypot(*_STEPS.T)[step] * (open_costs[start] + open_costs[end])
    graph = sparse.csr_array((weights, (start, end)), (len(places),) * 2)
    points = places[:, ::-1] + np.array([0.5, 0.5])
    first, last = (int(np.hypot(*(points - place).T).argmin()) for place in ends)
    _, towards_last = dijkstra(graph, directed=False, indices=last, return_predecessors=True)
    way = [first]
    while way[-1] != last:
        if towards_last[way[-1]] < 0:
            return None
        way.append(int(towards_last[way[-1]]))
    return np.asarray(points[way])
