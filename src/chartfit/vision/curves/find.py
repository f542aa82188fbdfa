"""Chooses which of a chart's lines are its curves."""

import numpy as np
from scipy.spatial import KDTree

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Point, in_order
from chartfit.core.arrays import Floats, Mask
from chartfit.core.progress import Progress, no_progress
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.follow import follow_from
from chartfit.vision.curves.linework import Linework, prepare_linework
from chartfit.vision.curves.polyline import is_straight, left_to_right
from chartfit.vision.curves.refine import refine
from chartfit.vision.curves.series import find_series
from chartfit.vision.segment.maps import Kind, Maps


def find_all(chart: Chart, progress: Progress = no_progress) -> list[tuple[Point, ...]]:
    """The points of each line, and then of each series of markers."""
    linework = prepare_linework(chart)
    maps, lines = linework.maps, find_curves(linework, progress)
    series = [maps.to_scan(centres).tolist() for centres in find_series(maps, linework.bounds, lines)]
    traces = [refine(maps, left_to_right(line)) for line in lines]
    return traces + [in_order([Point(x, y) for x, y in centres]) for centres in series]


def find_curves(linework: Linework, progress: Progress = no_progress) -> list[Floats]:
    """Those that are long, clearly seen, within the axes, and not made of parts of others."""
    maps = linework.maps
    low, high = linework.bounds
    lines = [
        line
        for line in linework.lines
        if len(line) >= limit.MIN_CURVE_PX
        and maps.centre_chance(line).sum() > limit.MIN_OWN_INK_PX
        and ((line > low) & (line < high)).all(axis=1).mean() > limit.MIN_SHARE_INSIDE
    ]
    lines = sorted(lines, key=lambda line: -maps.centre_chance(line).sum())[: 2 * limit.MAX_CURVES]
    longest = max(map(_span, lines), default=0)
    lines = [line for line in lines if not _is_sketch(maps, line, longest, is_straight(lines[0]))]
    lines = _with_ink_of_their_own(linework, lines)[: limit.MAX_CURVES]
    lines = sorted(_followed_again(linework, lines, progress), key=lambda line: -maps.centre_chance(line).sum())
    return _with_ink_of_their_own(linework, lines, clear_only=False)


def _followed_again(linework: Linework, lines: list[Floats], progress: Progress) -> list[Floats]:
    """Each as if it were clicked where it stands most apart from the others."""
    maps, followed = linework.maps, list[Floats]()
    for index, line in enumerate(lines):
        progress(index / len(lines))
        spots = line[np.linspace(0.15 * len(line), 0.85 * len(line), 25).astype(int)]
        others = [np.empty((0, 2)), *(other[::3] for other in lines[:index] + lines[index + 1 :])]
        room = np.minimum(KDTree(np.vstack(others)).query(spots)[0], limit.PEAK_FLANK_PX)
        seed = spots[(room * maps.centre_chance(spots)).argmax()]
        followed.append(follow_from(linework, seed, line, [maps.to_scan(other[::4]) for other in followed]))
    return [line for line in followed if len(line) >= limit.MIN_CURVE_PX]


def _span(line: Floats) -> float:
    return float(np.hypot(*np.ptp(line, axis=0)))


def _is_sketch(maps: Maps, line: Floats, longest: float, among_straight_lines: bool) -> bool:
    """Whether it is a speck, or a small loop or stroke of an inset or an arrow."""
    span = _span(line)
    is_odd = len(line) > limit.MIN_WINDING * span or (is_straight(line) and not among_straight_lines)
    is_odd |= bool(maps.centre_chance(line).mean() < limit.MIN_SHORT_CURVE_CHANCE)
    return span < longest * (limit.MAX_INSET_SHARE if is_odd else limit.MIN_SHARE_OF_LONGEST)


def _with_ink_of_their_own(linework: Linework, lines: list[Floats], *, clear_only: bool = True) -> list[Floats]:
    """The last lines are the first to go."""
    maps = linework.maps
    trees, kept = [KDTree(line) for line in lines], list(range(len(lines)))
    for index in reversed(range(len(lines))):
        alone = lines[index]
        for other in kept:
            alone = alone if other == index else alone[~_is_near(alone, trees[other])]
        if maps.centre_chance(alone).sum() < limit.MIN_OWN_INK_PX or (clear_only and not _is_clear(linework, alone)):
            kept.remove(index)
    return [lines[index] for index in kept]


def _is_clear(linework: Linework, points: Floats) -> bool:
    """Whether the segmenter takes them for a curve, where no label is in the way."""
    maps = linework.maps
    is_long = _span(points) > limit.MIN_LONG_SHARE * np.ptp(linework.bounds[:, 0])
    least = limit.MIN_RAGGED_CHANCE if is_long and not is_straight(points) else limit.MIN_CURVE_CHANCE
    chances = maps.centre_chance(points[maps.chance_of(Kind.TEXT, points) < limit.MIN_TEXT_CHANCE])
    most = limit.MAX_LEADER_CHANCE_IF_STRAIGHT if is_straight(points) else limit.MAX_LEADER_CHANCE
    is_leader = maps.chance_of(Kind.LEADER, points).mean() > most
    return bool(chances.sum() > least * len(chances) and (is_long or not is_leader))


def _is_near(points: Floats, line: KDTree) -> Mask:
    return np.asarray(np.isfinite(line.query(points, distance_upper_bound=limit.SAME_INK_PX)[0]))
