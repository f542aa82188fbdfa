"""Checks the curves that were found against the ink and each other, for what a user should look at.

All is in the maps' coordinates.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.polyline import resample, turns_of
from chartfit.vision.segment.maps import Kind, Maps


class Flaw(NamedTuple):
    line: int | None
    """None for ink that is no line's."""
    message: str
    place: Floats


def find_flaws(maps: Maps, lines: Sequence[Floats], bounds: Floats) -> list[Flaw]:
    """One for a line at most. `bounds` holds the least and the greatest x and y within the axes."""
    lines = [resample(line, 1) for line in lines]
    flaws = (
        *_unused_ink(maps, lines, bounds),
        *_heavy_frames(maps, lines, bounds),
        *_kinks(lines),
        *_hidden(lines),
    )
    return list({flaw.line: flaw for flaw in reversed(flaws)}.values())


def _unused_ink(maps: Maps, lines: Sequence[Floats], bounds: Floats) -> Iterator[Flaw]:
    """What the segmenter takes for a curve, and no line covers."""
    rows, columns = np.nonzero(maps.centres > limit.MIN_UNUSED_CHANCE)
    points = np.column_stack([columns, rows]).astype(float) + 0.5
    is_unused = (
        (KDTree(np.vstack(lines)).query(points, distance_upper_bound=limit.COVERED_PX)[0] == np.inf)
        & (abs(points - bounds.mean(axis=0)) < np.ptp(bounds, axis=0) / 2 - limit.COVERED_PX).all(axis=1)
        & (maps.chance_of(Kind.LEGEND_SAMPLE, points) < limit.MAX_UNUSED_SAMPLE_CHANCE)
    )
    rows, columns, points = rows[is_unused], columns[is_unused], points[is_unused]
    ink = np.zeros(maps.centres.shape, dtype=bool)
    ink[rows, columns] = True
    pieces = ndimage.label(ndimage.maximum_filter(ink, 2 * limit.COVERED_PX))[0][rows, columns]
    diagonal = np.hypot(*np.ptp(bounds, axis=0))
    for piece in (points[pieces == number] for number in np.unique(pieces)):
        span, middle = np.hypot(*np.ptp(piece, axis=0)), piece[len(piece) // 2]
        for index, line in enumerate(lines):
            if span > limit.MIN_SHARE_UNFINISHED * len(line) and (end := _end_leading_to(line, piece)) is not None:
                yield Flaw(index, "Its printed line seems to go on beyond the end of its trace.", end)
        if span > limit.MIN_UNUSED_SHARE * diagonal:
            yield Flaw(None, "A printed line here is part of no curve. If you need it, trace it by clicking.", middle)


def _end_leading_to(line: Floats, piece: Floats) -> Floats | None:
    for own in (line, line[::-1]):
        onward = complex(*(own[-1] - own[max(len(own) - limit.HEADING_PX, 0)]))
        ahead = (piece - own[-1]) @ (1, 1j) * onward.conjugate() / (abs(onward) or 1)
        near = ahead[abs(ahead) < limit.HEADING_PX]
        if len(near) and abs(np.angle(near.mean())) < limit.MAX_ONWARD_RADIANS:
            return np.asarray(own[-1])
    return None


def _ink_along(maps: Maps, start: Floats, way: Floats, distances: Floats) -> Floats:
    """The ink in a cut across a straight line, at each distance along it."""
    across = np.outer(np.arange(-limit.COVERED_PX, limit.COVERED_PX + 1), way[::-1] * (-1, 1))
    return np.asarray(maps.absorbed(start + np.outer(distances, way)[:, None] + across).max(axis=-1).sum(axis=1))


def _heavy_frames(maps: Maps, lines: Sequence[Floats], bounds: Floats) -> Iterator[Flaw]:
    """A line ends on the top or bottom of the frame, which is heavier from there on, where no other line lies."""
    width, every = np.ptp(bounds[:, 0]), KDTree(np.vstack(lines))
    along = width * np.linspace(*limit.FRAME_STRETCH_SHARES, 20)
    for index, line in enumerate(lines):
        for end, other in ((line[0], line[-1]), (line[-1], line[0])):
            is_on_frame = abs(end[1] - bounds[:, 1]).min() < limit.AT_FRAME_SHARE * np.ptp(bounds[:, 1])
            if is_on_frame and abs(end[0] - bounds[:, 0]).min() > along.max():
                way = np.array([np.sign(end[0] - other[0]), 0])
                heavy, plain = (np.median(_ink_along(maps, end, side, along)) for side in (way, -way))
                is_free = np.median(every.query(end + np.outer(along, way))[0]) > limit.COVERED_PX
                if is_free and heavy > limit.HEAVIER_FRAME * plain:
                    yield Flaw(index, "It seems to go on along the frame, where it was not traced.", end)


def _kinks(lines: Sequence[Floats]) -> Iterator[Flaw]:
    """A sharp corner in a family of smooth curves is where a trace left its own."""
    turns = [turns_of(line, limit.KINK_REACH_PX) for line in lines]
    usual = np.median([own.max() for own in turns])
    for index, own in enumerate(turns):
        if own.max() > max(limit.MIN_ODD_KINK_RADIANS, limit.ODD_KINK_RATIO * usual):
            message = "Its trace turns sharply, as the others do not. Check that it keeps to its own line."
            yield Flaw(index, message, lines[index][own.argmax()])


def _hidden(lines: Sequence[Floats]) -> Iterator[Flaw]:
    for index, line in enumerate(lines if len(lines) > 1 else ()):
        others = KDTree(np.vstack([*lines[:index], *lines[index + 1 :]]))
        shared = line[others.query(line, distance_upper_bound=limit.SHARED_PX)[0] < np.inf]
        if len(shared) > limit.MAX_SHARED_SHARE * len(line):
            message = "Most of its trace lies on other curves, so its own course is not sure."
            yield Flaw(index, message, shared[len(shared) // 2])
