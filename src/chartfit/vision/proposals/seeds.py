"""A sure place on each of a chart's lines, and where each of the two tracers goes from there."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats
from chartfit.core.progress import Progress
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.linework import Linework
from chartfit.vision.curves.tracers import Followed, follow_from
from chartfit.vision.segment.maps import Maps

MIN_LINE_PX, MIN_OWN_INK_PX = 40, 18
MIN_SHARE_INSIDE = 0.5
MAX_SEEDS = 63
"""Each takes a bit of a 64-bit number, in the picture of who owns a pixel."""
SPOTS = 25


@dataclass(frozen=True, eq=False)
class Seed:
    place: Floats
    followed: Followed


def find_seeds(linework: Linework, progress: Progress) -> list[Seed]:
    """Seed every line that has ink of its own, the longest first, where it stands most apart from the others."""
    maps, lines = linework.maps, distinct_lines(linework)
    seeds: list[Seed] = []
    for index, line in enumerate(lines):
        progress(index / len(lines))
        traced = [seed.followed.line for seed in seeds]
        if _own_ink(linework, line, traced) < MIN_OWN_INK_PX:
            continue
        place = clearest_spot(maps, line, lines[:index] + lines[index + 1 :])
        followed = follow_from(linework, place, line, [maps.to_scan(other[::4]) for other in traced])
        if len(followed.line) >= limit.MIN_TRACE_PX:
            seeds.append(Seed(place, followed))
    return seeds


def clearest_spot(maps: Maps, line: Floats, others: list[Floats]) -> Floats:
    """Find the place on a line where it is plainest, and stands most apart from the others."""
    spots = line[np.linspace(0.15 * len(line), 0.85 * len(line), SPOTS).astype(int)]
    crowd = np.vstack([np.empty((0, 2)), *(other[::3] for other in others)])
    room = np.minimum(KDTree(crowd).query(spots)[0], limit.PEAK_FLANK_PX)
    return np.asarray(spots[(room * maps.centre_chance(spots)).argmax()])


def distinct_lines(linework: Linework) -> list[Floats]:
    """List the strokes' lines within the axes that have ink of their own, those with the most first."""
    maps, (low, high) = linework.maps, linework.bounds
    lines = [
        line
        for line in linework.lines
        if len(line) >= MIN_LINE_PX and ((line > low) & (line < high)).all(axis=1).mean() > MIN_SHARE_INSIDE
    ]
    kept: list[Floats] = []
    for line in sorted(lines, key=lambda line: -maps.centre_chance(line).sum())[: 2 * MAX_SEEDS]:
        if _own_ink(linework, line, kept) >= MIN_OWN_INK_PX:
            kept.append(line)
    return kept[:MAX_SEEDS]


def _own_ink(linework: Linework, line: Floats, others: list[Floats]) -> float:
    """Sum the chances of a curve's centre along a line, where no other lies."""
    if others:
        gaps = KDTree(np.vstack(others), balanced_tree=False).query(line, distance_upper_bound=limit.SAME_INK_PX)[0]
        line = line[np.isinf(gaps)]
    return float(linework.maps.centre_chance(line).sum())
