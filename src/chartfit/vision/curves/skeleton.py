"""Thins the map of the curves' centres to strokes that meet at nodes."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats, Indices, Mask
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.segment.network import Features

_AROUND = ((-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1))
"""Rows and columns to a pixel's neighbours, clockwise from above."""
_MARGIN = 3


@dataclass(frozen=True, eq=False)
class Edge:
    points: Floats
    """About a pixel apart, from the first node to the second."""
    nodes: tuple[int, int]


def find_edges(centres: Features) -> list[Edge]:
    if (centres > limit.MIN_CENTRE_CHANCE).mean() > limit.MAX_CENTRE_COVER:
        return []
    padded = np.pad(centres, _MARGIN)
    # Where two lines run close, the valley between them is lower than its surroundings.
    ridges = (padded > limit.MIN_CENTRE_CHANCE) & (padded > limit.MIN_RIDGE_RISE * ndimage.uniform_filter(padded, 5))
    skeleton = _thin(ridges)
    chains = _without_spurs(_follow_chains(skeleton), padded)
    if _join_near_misses(skeleton, chains):
        chains = _without_spurs(_follow_chains(_thin(skeleton)), padded)
    if not chains:
        return []
    points = np.split(_centroids(padded, np.concatenate(chains)), np.cumsum([len(chain) for chain in chains])[:-1])
    return [Edge(line, (chain[0], chain[-1])) for line, chain in zip(points, chains, strict=True)]


@cache
def _removable() -> tuple[Mask, Mask]:
    """Tabulate which of the 256 neighbourhoods lose their middle pixel.

    There is a table for each of the two passes of Guo and Hall's thinning (Comm. ACM 32, 1989).
    """
    n, ne, e, se, s, sw, w, nw = ((np.arange(256) >> bit & 1).astype(bool) for bit in range(8))
    crossings = np.sum([~n & (ne | e), ~e & (se | s), ~s & (sw | w), ~w & (nw | n)], axis=0)
    sides = np.minimum(
        np.sum([nw | n, ne | e, se | s, sw | w], axis=0), np.sum([n | ne, e | se, s | sw, w | nw], axis=0)
    )
    simple = (crossings == 1) & (sides >= 2) & (sides <= 3)
    return simple & ~((s | sw | ~nw) & w), simple & ~((n | ne | ~se) & e)


def _offsets(width: int) -> Indices:
    return np.array([row * width + column for row, column in _AROUND])


def _thin(mask: Mask) -> Mask:
    flat, offsets = mask.ravel().copy(), _offsets(mask.shape[1])
    pixels, removed = np.flatnonzero(flat), True
    while removed:
        removed = False
        for table in _removable():
            going = table[np.packbits(flat[pixels[:, None] + offsets], axis=1, bitorder="little")[:, 0]]
            flat[pixels[going]], pixels = False, pixels[~going]
            removed |= bool(going.any())
    return flat.reshape(mask.shape)


def _follow_chains(skeleton: Mask) -> list[list[int]]:
    """List the runs of flat pixel indices from node to node. A closed ring starts and ends at any pixel of its own."""
    flat, offsets = skeleton.ravel(), _offsets(skeleton.shape[1])
    pixels = np.flatnonzero(flat)
    linked = flat[pixels[:, None] + offsets]
    # A diagonal step counts only where no two straight steps make it, so that a staircase is no junction.
    linked[:, 1::2] &= ~(linked[:, ::2] | np.roll(linked[:, ::2], -1, axis=1))
    neighbours: dict[int, list[int]] = defaultdict(list)
    rows, ways = np.nonzero(linked)
    for pixel, other in zip(pixels[rows].tolist(), (pixels[rows] + offsets[ways]).tolist(), strict=True):
        neighbours[pixel].append(other)
    nodes, chains = {pixel for pixel, others in neighbours.items() if len(others) != 2}, []
    for start in [*sorted(nodes), *neighbours]:
        while neighbours[start]:
            chain = [start]
            while len(chain) == 1 or not (chain[-1] in nodes or chain[-1] == start):
                chain.append(neighbours[chain[-1]].pop())
                neighbours[chain[-1]].remove(chain[-2])
            chains.append(chain)
    return chains


def _without_spurs(chains: list[list[int]], chances: Features) -> list[list[int]]:
    """Drop whiskers and the second way round a pinhole, and join what they had parted."""
    degree = _count_ends(chains)
    kept, seen = [], set()
    for chain in sorted(chains, key=len):
        pair = frozenset((chain[0], chain[-1]))
        free, held = sorted((degree[chain[0]], degree[chain[-1]]))
        # Where a curve crosses the grid, a little of the grid's line may be seen too.
        is_faint = held > 1 and chances.ravel()[chain[len(chain) // 2]] < limit.MAX_WHISKER_CHANCE
        is_whisker = free == 1 and len(chain) <= (limit.MAX_FAINT_WHISKER_PX if is_faint else limit.MAX_WHISKER_PX)
        if not (is_whisker or (len(chain) <= limit.MAX_PINHOLE_PX and (pair in seen or len(pair) == 1))):
            kept.append(chain)
            seen.add(pair)
    degree = _count_ends(kept)
    open_ends: dict[int, list[int]] = {}
    joined: dict[int, list[int]] = {}
    for chain in kept:
        for _ in range(2):
            other = open_ends.pop(chain[0], None)
            if other is not None and other is not chain and id(other) in joined:
                del joined[id(other)]
                other = other if other[-1] == chain[0] else other[::-1]
                open_ends.pop(other[0], None)
                chain = other + chain[1:]
            chain = chain[::-1]
        joined[id(chain)] = chain
        open_ends |= {end: chain for end in (chain[0], chain[-1]) if degree[end] == 2 and chain[0] != chain[-1]}
    return list(joined.values())


def _count_ends(chains: list[list[int]]) -> dict[int, int]:
    degree: dict[int, int] = defaultdict(int)
    for chain in chains:
        degree[chain[0]] += 1
        degree[chain[-1]] += 1
    return degree


def _join_near_misses(skeleton: Mask, chains: list[list[int]]) -> bool:
    """Draw on, in place, each stroke that stops just short of another, as one does where two curves merge."""
    if not chains:
        return False
    degree, width = _count_ends(chains), skeleton.shape[1]
    places = np.column_stack(np.divmod(np.concatenate(chains), width))
    owners = np.repeat(np.arange(len(chains)), [len(chain) for chain in chains])
    tree, drawn = KDTree(places), False
    for number, chain in enumerate(chains):
        for run in (chain, chain[::-1]):
            if degree[run[-1]] > 1 or len(run) < limit.MIN_EDGE_PX:
                continue
            tip, back = np.array(divmod(run[-1], width)), np.array(divmod(run[-15:][0], width))
            heading = (tip - back) / (np.hypot(*(tip - back)) + 1e-9)
            near = np.array(tree.query_ball_point(tip, limit.NEAR_MISS_PX), dtype=np.intp)
            offsets = places[near[owners[near] != number]] - tip
            ahead, aside = offsets @ heading, abs(offsets @ (heading[::-1] * (-1, 1)))
            costs = np.where((ahead > aside) & (aside <= limit.NEAR_MISS_ASIDE_PX), ahead + 4 * aside, np.inf)
            if np.isfinite(costs).any():
                rows, columns = np.round(np.linspace(tip, tip + offsets[costs.argmin()], 30)).astype(int).T
                skeleton[rows, columns] = drawn = True
    return drawn


def _centroids(chances: Features, pixels: Indices) -> Floats:
    """Move each pixel to the middle of its ridge, and return the places as (n, 2)."""
    rows, columns = np.mgrid[-1:2, -1:2].reshape(2, -1)
    weights = chances.ravel()[pixels[:, None] + rows * chances.shape[1] + columns] + 1e-3
    y, x = np.divmod(pixels, chances.shape[1])
    shifts = np.column_stack([weights @ columns, weights @ rows]) / weights.sum(axis=1, keepdims=True)
    return np.asarray(np.column_stack([x, y]) + shifts + 0.5 - _MARGIN)
