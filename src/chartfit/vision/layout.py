"""Where the charts lie on a page. A chart has short labels along two of its sides, as no table or border has."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image
from scipy import ndimage

from chartfit.chart.chart import Box
from chartfit.core.arrays import Floats, Mask, Pixels
from chartfit.vision.running import running_max, running_min

SIDE_PX = 1600
MIN_CONTRAST, PAPER_WINDOW_PX = 16, 15
MIN_FRAME_SHARE, MAX_ASPECT = 0.08, 7.0
"""Of the page's shorter side; and the frame's longer side over its shorter."""
MAX_TEXT_SHARE = 0.06
"""Of the page's longer side, for a glyph's height."""
MAX_LABEL_GAP, MAX_LABEL_LENGTH, MIN_LABEL_SPACE = 2.5, 8.0, 0.7
"""In the label's heights."""
MIN_LABEL_SPREAD = 0.35
"""The share of a side along which its labels stand."""
MARGINS = np.array([-0.3, -0.25, 0.6, 0.5])
"""Room for labels and legends, as shares of the frame's mean side."""
BLANK_BAND, MAX_BLANK_INK_PX = 0.14, 3
MAX_INSET_SHARE = 0.3
"""Of its chart's area."""
MAX_CHARTS = 24
DARK_GROUND = 90
"""The grey level under which a page is taken as light lines on a dark ground."""
SAME_SIZE = 0.05
"""The share by which the sides of two panels may differ."""
MIN_RULED_SHARE = 0.6
"""Of a drawing's side, that a ruling covers."""
MIN_FRAMED_SHARE = 0.75
"""Of a drawing's left side and of its bottom, that has ink."""
MAX_INKED_SHARE = 0.8
"""Of a drawing's box."""
MAX_HEIGHT_CHANGE = 0.4
"""The share by which the heights of one side's labels may differ."""


@dataclass(frozen=True)
class _Drawing:
    box: Floats
    """Of its rulings, or of all of it."""
    is_framed: bool
    has_rulings: bool
    labelled_sides: int
    """0, 1 or 2: whether labels stand below or above it, and whether beside it."""
    has_curves: bool


def find_charts(pixels: Pixels) -> list[Box]:
    """Find the boxes of a page's charts, each with room for its labels, in reading order."""
    image = Image.fromarray(pixels).convert("L")
    shrink = max(round(max(image.size) / SIDE_PX), 1)
    grey = np.asarray(image.reduce(shrink))
    grey = 255 - grey if np.median(grey) < DARK_GROUND else grey
    ink = running_min(running_max(grey, PAPER_WINDOW_PX), PAPER_WINDOW_PX) - grey > MIN_CONTRAST
    drawings = list(_drawings(ink))
    labelled = [
        drawing.box
        for drawing in drawings
        if drawing.labelled_sides == 2 and (drawing.is_framed or drawing.has_rulings)
    ]
    frames = _outermost([box for box in labelled if not _is_border(box, labelled)])
    # Panels of one figure may share an axis, and a chart may have its labels inside or none.
    others = [
        drawing
        for drawing in drawings
        if drawing.is_framed and drawing.has_curves and not any(_overlap(drawing.box, frame) for frame in frames)
    ]
    if frames:
        frames += [
            drawing.box
            for drawing in others
            if drawing.labelled_sides and any(_is_as_large(drawing.box, frame) for frame in frames)
        ]
    else:
        frames = _outermost(
            [drawing.box for drawing in others if not _is_border(drawing.box, [other.box for other in others])]
        )
    frames = sorted(frames, key=area_of, reverse=True)[:MAX_CHARTS]
    tops = [
        min(other[1] for other in frames if abs(other[1] - frame[1]) < (frame[3] - frame[1]) / 2) for frame in frames
    ]
    frames = [frames[index] for index in np.lexsort(([frame[0] for frame in frames], tops))]
    boxes = (
        np.minimum(_trimmed(_with_room(frame, frames, grey.shape[::-1]), frame, ink) * shrink, image.size * 2)
        for frame in frames
    )
    return [(left, top, right, bottom) for left, top, right, bottom in (box.tolist() for box in boxes)]


def area_of(box: Sequence[float] | Floats) -> float:
    return float((box[2] - box[0]) * (box[3] - box[1]))


def _overlap(first: Floats, second: Floats) -> bool:
    return bool((np.minimum(first[2:], second[2:]) > np.maximum(first[:2], second[:2])).all())


def _is_border(outer: Floats, boxes: list[Floats]) -> bool:
    """Test whether a box is a border around charts. A chart may hold one small inset, but no more."""
    held = [box for box in boxes if box is not outer and (outer[:2] <= box[:2]).all() and (outer[2:] >= box[2:]).all()]
    return len(held) > 1 or any(area_of(box) > MAX_INSET_SHARE * area_of(outer) for box in held)


def _is_as_large(first: Floats, second: Floats) -> bool:
    return bool((abs((first[2:] - first[:2]) / (second[2:] - second[:2]) - 1) < SAME_SIZE).any())


def _outermost(boxes: list[Floats]) -> list[Floats]:
    kept: list[Floats] = []
    for box in sorted(boxes, key=area_of, reverse=True):
        if not any(_overlap(box, other) for other in kept):
            kept.append(box)
    return kept


def _drawings(ink: Mask) -> Iterator[_Drawing]:
    blots, _ = ndimage.label(ink, np.ones((3, 3)))
    places = ndimage.find_objects(blots)
    sizes = np.array([(x.stop - x.start, y.stop - y.start) for y, x in places]).reshape(-1, 2)
    is_glyph = (sizes[:, 1] < MAX_TEXT_SHARE * max(ink.shape)) & (sizes[:, 0] < MAX_LABEL_LENGTH * sizes[:, 1] + 4)
    labels = _label_boxes(np.r_[False, is_glyph][blots], sizes[is_glyph, 1])
    is_large = (sizes.min(axis=1) > MIN_FRAME_SHARE * min(ink.shape)) & (
        sizes.max(axis=1) < MAX_ASPECT * sizes.min(axis=1)
    )
    for index in np.flatnonzero(is_large):
        rows, columns = places[index]
        blot = blots[rows, columns] == index + 1
        lines = [np.flatnonzero(running_max(blot, 5, 1 - axis).mean(axis=axis) > MIN_RULED_SHARE) for axis in (0, 1)]
        box = np.array([0, 0, *sizes[index]], dtype=float)
        for axis, at in enumerate(lines):
            if len(at) and np.ptp(at) > 0.6 * sizes[index, axis]:
                box[axis::2] = at[[0, -1]]
        box += (columns.start, rows.start) * 2
        strokes = ~np.r_[True, is_glyph][blots[rows, columns]]
        for axis in (0, 1):
            strokes &= ~running_max(running_min(ink[rows, columns], 15, axis), 17, axis)
        sides = sum(_has_labels(box, labels, column) for column in (0, 1))
        is_framed = (
            min(blot[:, : blot.shape[1] // 5].any(axis=1).mean(), blot[-blot.shape[0] // 5 :].any(axis=0).mean())
            > MIN_FRAMED_SHARE
        )
        if blot.mean() < MAX_INKED_SHARE:
            yield _Drawing(
                box, bool(is_framed), any(map(len, lines)), sides, bool(strokes.sum() > 0.4 * sizes[index].min())
            )


def _label_boxes(glyphs: Mask, heights: Floats) -> Floats:
    """Find the boxes of short runs of glyphs."""
    usual = int(np.median(heights[heights > 3])) if (heights > 3).any() else 1
    runs = ndimage.label(running_max(glyphs, max(usual // 2, 1) | 1, axis=1))[0] * glyphs
    boxes = np.array([(x.start, y.start, x.stop, y.stop) for y, x in ndimage.find_objects(runs)], dtype=float).reshape(
        -1, 4
    )
    width, height = (boxes[:, 2:] - boxes[:, :2]).T
    return np.asarray(
        boxes[(height > max(3, 0.4 * usual)) & (width < MAX_LABEL_LENGTH * height) & (width > 0.3 * height)]
    )


def _has_labels(frame: Floats, labels: Floats, column: int) -> bool:
    """Test for labels in line just outside one of the two sides that run along x, or for column 1 along y."""
    across, heights = 1 - column, labels[:, 3] - labels[:, 1]
    along, length = labels[:, column::2].mean(axis=1), frame[column + 2] - frame[column]
    is_abreast = abs(along - frame[column::2].mean()) < 0.55 * length
    for gaps in (frame[across] - labels[:, across + 2], labels[:, across] - frame[across + 2]):
        near = np.flatnonzero(
            is_abreast & (gaps > -0.8 * heights) & (gaps < np.minimum(MAX_LABEL_GAP * heights + 4, 0.15 * length))
        )
        for first in near:
            row = near[
                (abs(gaps[near] - gaps[first]) < 0.8 * heights[first])
                & (abs(heights[near] / heights[first] - 1) < MAX_HEIGHT_CHANGE)
            ]
            starts, ends = np.sort(labels[row, column::2], axis=0).T
            is_spaced = len(row) > 1 and np.median(starts[1:] - ends[:-1]) > MIN_LABEL_SPACE * heights[first]
            if np.ptp(along[row]) > MIN_LABEL_SPREAD * length * (2 if len(row) < 3 else 1) and is_spaced:
                return True
    return False


def _with_room(frame: Floats, frames: list[Floats], size: tuple[int, ...]) -> Floats:
    """Add margins to a frame.

    Most of the gap to a neighbour on the right is that one's, and most of the gap to one below is this one's.
    """
    box = np.clip(frame + MARGINS * max(np.mean(frame[2:] - frame[:2]), 0.2 * min(size)), 0, size * 2)
    for other in frames:
        for column, share in enumerate((0.45, 0.8)):
            if other[1 - column] < frame[3 - column] and other[3 - column] > frame[1 - column]:
                gap = frame[column] - other[column + 2]
                if gap > 0:
                    box[column] = max(box[column], frame[column] - gap * (1.35 - share) - 2 * (not column))
                gap = other[column] - frame[column + 2]
                if gap > 0:
                    box[column + 2] = min(box[column + 2], frame[column + 2] + gap * share)
    return np.asarray(box)


def _trimmed(box: Floats, frame: Floats, ink: Mask) -> Floats:
    """End each margin at its first wide band of blank paper."""
    box, band = box.round().astype(int), max(round(BLANK_BAND * np.mean(frame[2:] - frame[:2])), 8)
    for side, sense in enumerate((-1, -1, 1, 1)):
        column = side % 2
        abreast = slice(int(frame[1 - column]), int(frame[3 - column]))
        counts = ink[:, abreast].sum(axis=1) if column else ink[abreast].sum(axis=0)
        places = np.arange(int(frame[side]), box[side], sense).clip(0, len(counts) - 1)
        is_blank = (
            np.convolve(counts[places] <= MAX_BLANK_INK_PX, np.ones(band), "valid") == band
            if len(places) > band
            else []
        )
        if np.any(is_blank):
            box[side] = places[np.argmax(is_blank) + band // 2]
    return box.astype(float)
