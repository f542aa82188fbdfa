"""The shortest way along one ink, pixel by pixel, for curves too ragged to have strokes."""

from itertools import pairwise

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from chartfit.core.arrays import Floats
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.colour import absorbed_in, colour_of, likeness_to
from chartfit.vision.curves.polyline import resample
from chartfit.vision.segment.maps import Maps

_STEPS = np.array([(0, 1), (1, 0), (1, 1), (1, -1)])


def shortest_way(maps: Maps, stops: Floats, ink: Floats, *, margin: int, gap: int) -> Floats | None:
    """Within a margin around the stops, and over gaps up to that wide. None if the ink does not reach."""
    corner, far = np.clip([stops.min(axis=0) - margin, stops.max(axis=0) + margin], 0, maps.size).astype(int)
    window = np.s_[corner[1] : far[1], corner[0] : far[0]]
    absorbed, centres = absorbed_in(maps, window), maps.centres[window]
    darkness = np.maximum.reduce([*np.moveaxis(absorbed, 2, 0)])
    alike = likeness_to(colour_of(ink), absorbed) * np.minimum(darkness / max(ink.max(), limit.MIN_INK), 1)
    is_open = ndimage.maximum_filter((alike > limit.MIN_WAY_INK) | (centres > limit.MIN_CENTRE_CHANCE), gap + 1)
    is_open[[0, -1]] = is_open[:, [0, -1]] = False
    places = np.argwhere(is_open)
    if not len(places):
        return None
    numbers = np.full(is_open.shape, -1, np.int32)
    numbers[is_open] = np.arange(len(places))
    costs = 1 + limit.UNLIKE_INK_COST * (1 - alike[is_open]) + limit.UNSEEN_COST * (1 - centres[is_open])
    neighbours = np.array([numbers[tuple((places + step).T)] for step in _STEPS])
    step, start = np.nonzero(neighbours >= 0)
    end = neighbours[step, start]
    graph = sparse.csr_array(
        (np.hypot(*_STEPS.T)[step] * (costs[start] + costs[end]), (start, end)), (len(places),) * 2
    )
    points = places[:, ::-1] + corner + np.array([0.5, 0.5])
    nearest = [int(np.hypot(*(points - stop).T).argmin()) for stop in stops]
    way = [nearest[0]]
    for first, last in pairwise(nearest):
        _, towards_last = dijkstra(graph, directed=False, indices=last, return_predecessors=True)
        if first != last and towards_last[first] < 0:
            return None
        while way[-1] != last:
            way.append(int(towards_last[way[-1]]))
    return resample(points[way], 1)
