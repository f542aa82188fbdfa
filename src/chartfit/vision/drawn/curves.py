"""The curves among a vector figure's paths, exactly as they were drawn."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats
from chartfit.core.polylines import arc_lengths
from chartfit.vision.curves.polyline import is_straight, left_to_right, resample, tangent_at
from chartfit.vision.drawn.joining import chain_in_order, is_same_pen, join_across_gaps, join_onward, split_at_cusps
from chartfit.vision.drawn.path import Path, Style, clipped
from chartfit.vision.text.word import Word

# As shares of the frame's shorter side.
MIN_LENGTH, MAX_GAP, MAX_MARKER, MAX_STEP, MIN_RULING = 0.2, 0.12, 0.3, 0.05, 0.25
MAX_SLIP = 0.025
MIN_SHARE_OF_USUAL = 0.2
"""Of the other curves' span."""
MIN_WINDING, THIN_SHARE, MAX_RULED_VERTICES = 1.45, 0.7, 6
"""A path's length over its span; its width over the curves'; and the corners of one that was drawn with a ruler."""
MIN_LEADER_CROSSING_RAD, MAX_ARROW_WINDING = 0.25, 1.3
ON_FRAME_PX, ON_CURVE_PX = 6.0, 5.0
MAX_POINTS = 400
MIN_STAIRS = 6
"""Vertices."""
MIN_COLOUR_RANGE = 40
"""Of 255, between the channels of a pen that is not grey."""
MIN_CORNER_RAD = 0.5
MAX_LETTER_GAP = 0.4
"""In text heights, from a word to the outline of one of its letters."""
MAX_LEADER_GAP = 1.3
"""In text heights, from a word to its leader."""


def curves_among(paths: Sequence[Path], bounds: Floats, words: Sequence[Word]) -> list[Path]:
    """Join the pieces of each style end to end, leaving out grid, ticks, markers, legend samples and leaders."""
    size = float(np.ptp(bounds, axis=0).min())
    inside = [Path(part, path.style) for path in paths for part in clipped(path.points, *bounds)]
    inside = chain_in_order([path for path in inside if path.length > 1e-6])
    rulings = Counter(
        (path.style, bool(path.extent[0] > path.extent[1]))
        for path in inside
        if path.is_square and path.length > MIN_RULING * size
    )
    by_style: dict[Style, list[Floats]] = defaultdict(list)
    for path in inside:
        if not _is_furniture(path, bounds, size, rulings) and not any(_is_letter(path, word) for word in words):
            by_style[path.style].append(path.points)
    joined = [
        Path(line, style) for style, lines in by_style.items() for line in join_across_gaps(lines, MAX_GAP * size)
    ]
    joined = [part for path in joined for part in split_at_cusps(path)]
    sloping = [path for path in joined if not path.is_boxy and path.length > MIN_LENGTH * size]
    lengths = {
        path.style: sum(other.length for other in sloping if is_same_pen(other.style, path.style)) for path in joined
    }
    main = max(lengths, key=lengths.__getitem__, default=Style((), 0))
    is_piece = [lengths[path.style] > 0 and (not path.is_square or not rulings[path.style, False]) for path in joined]
    joined = [
        *join_onward(list(compress(joined, is_piece)), MAX_SLIP * size),
        *(path for path, is_joinable in zip(joined, is_piece, strict=True) if not is_joinable),
    ]
    joined = [part for path in joined for part in split_at_cusps(path)]
    joined = [path for path in joined if path.length > MIN_LENGTH * size or _is_short_curve(path, main, bounds)]
    styles = {path.style for path in joined if not path.is_square}
    joined = [path for path in joined if not path.is_square or _is_level_curve(path, bounds, rulings, styles)]
    joined = _without_copies([path for path in joined if not _is_leader(path, joined, words)])
    usual = float(np.quantile([np.hypot(*path.extent) for path in joined] or 0, 0.75))
    kept = [path for path in joined if not _is_sketch(path, main, usual) or _is_short_curve(path, main, bounds)]
    return [replace(path, points=_evened(left_to_right(path.points), MAX_STEP * size)) for path in kept]


def _is_short_curve(path: Path, main: Style, bounds: Floats) -> bool:
    """Test whether a path in the curves' pen is short only because it leaves the frame."""
    is_cut_off = abs(path.points[[0, -1], None] - bounds).min() < 2 * ON_FRAME_PX
    is_long = path.length > MIN_LENGTH / 2 * np.ptp(bounds, axis=0).min()
    return bool(is_same_pen(path.style, main) and is_cut_off and is_long and not path.is_boxy)


def _is_sketch(path: Path, main: Style, usual_span: float) -> bool:
    """Test whether a path is a stroke, a part of an inset, or a thin construction line."""
    span = float(np.hypot(*path.extent))
    is_odd = is_straight(path.points) or path.length > MIN_WINDING * span or path.style.width < main.width / 2
    is_ruled = len(path.points) <= MAX_RULED_VERTICES and path.style.colour == main.colour
    is_thin = path.style.width < THIN_SHARE * main.width
    return span < MIN_SHARE_OF_USUAL * usual_span * (2 if is_odd else 1) or (
        is_ruled and is_thin and not path.style.dashes
    )


def _is_furniture(path: Path, bounds: Floats, size: float, rulings: Counter[tuple[Style, bool]]) -> bool:
    """Test whether a path is a marker, a box, the frame, a tick or a grid line."""
    if path.is_closed:
        return path.is_boxy or path.length < MAX_MARKER * size
    if not path.is_square:
        steps = np.diff(path.points[:, 0])
        is_stairs = len(path.points) >= MIN_STAIRS and ((steps >= 0).all() or (steps <= 0).all())
        return path.is_boxy and not is_stairs and path.extent.min() > ON_CURVE_PX
    along = int(path.extent[1] > path.extent[0])
    on_frame = abs(path.points[:, None] - bounds).min(axis=1) < ON_FRAME_PX
    is_grid_style = rulings[path.style, False] > 0 or rulings[path.style, True] > 2
    is_tick = on_frame[:, along].any() and path.length < MAX_STEP * size
    return bool(on_frame[:, 1 - along].all() or is_tick or (is_grid_style and on_frame[:, along].all()))


def _is_letter(path: Path, word: Word) -> bool:
    """Test whether a path is a letter of a word, since text may be drawn as outlines."""
    return (
        not word.is_exact
        and path.extent.max() < 2 * word.height
        and bool(word.gaps_to(path.points).max() < MAX_LETTER_GAP * word.height)
    )


def _is_level_curve(path: Path, bounds: Floats, rulings: Counter[tuple[Style, bool]], sloping: set[Style]) -> bool:
    """Test whether a level line is a curve.

    A long one is if no upright rulings share its style, and it is coloured or like the other curves.
    """
    is_long = path.extent[0] > 2 * MIN_RULING * np.ptp(bounds[:, 0])
    is_coloured = np.ptp(path.style.colour) > MIN_COLOUR_RANGE and rulings[path.style, True] < 3
    return bool(is_long and not rulings[path.style, False] and (is_coloured or path.style in sloping))


def _is_leader(path: Path, paths: Sequence[Path], words: Sequence[Word]) -> bool:
    """Test whether a path runs straight, or with an elbow, from a word to the middle of another line."""
    is_thin_arrow = path.length < MAX_ARROW_WINDING * np.hypot(*path.extent) and not path.style.width
    if len(path.points) > 3 and not is_straight(path.points) and not is_thin_arrow:
        return False
    for start, tip in (path.points[[0, -1]], path.points[[-1, 0]]):
        if reach := max(
            (word.height for word in words if word.gaps_to(start) < MAX_LEADER_GAP * word.height), default=0
        ):
            for other in paths:
                line = resample(other.points, 2)[10:-10]
                gaps = np.hypot(*(line - tip).T)
                if other is not path and len(line) and gaps.min() < max(ON_CURVE_PX, 0.8 * reach):
                    crossing = np.angle(tangent_at(line, int(gaps.argmin())) / complex(*(tip - start)))
                    if abs(np.sin(crossing)) > MIN_LEADER_CROSSING_RAD:
                        return True
    return False


def _without_copies(paths: list[Path]) -> list[Path]:
    """Remove the copies of each line that was stroked more than once."""
    kept: list[Path] = []
    for path in sorted(paths, key=lambda path: -path.length):
        alike = (
            other
            for other in kept
            if other.style.colour == path.style.colour and other.style.dashes == path.style.dashes
        )
        spots = resample(path.points, path.length / 30)
        reach = max(0.5, path.style.width)
        if not any(KDTree(resample(other.points, 0.5)).query(spots)[0].max() < reach for other in alike):
            kept.append(path)
    return [path for path in paths if path in kept]


def _evened(line: Floats, longest: float) -> Floats:
    """Even out a line's points.

    Only drawn vertices are exact, so a dense path loses some, and only long straight stretches gain points.
    """
    along = arc_lengths(line)
    if len(line) > MAX_POINTS:
        turns = abs(np.diff(np.unwrap(np.angle(np.diff(line, axis=0) @ (1, 1j)))))
        corners = 1 + np.argsort(-turns)[: min(MAX_POINTS // 2, (turns > MIN_CORNER_RAD).sum())]
        even = np.searchsorted(along, np.linspace(0, along[-1], MAX_POINTS)).clip(0, len(line) - 1)
        line = line[np.union1d(even, corners)]
    counts = np.ceil(np.hypot(*np.diff(line, axis=0).T) / longest).astype(int).clip(1)
    parts = (
        np.linspace(start, end, count, endpoint=False)
        for start, end, count in zip(line, line[1:], counts, strict=False)
    )
    return np.vstack([*parts, line[-1:]])
