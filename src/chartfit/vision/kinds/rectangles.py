"""Finds upright bars in a picture: filled ones by their colour, and open or hatched ones by their outline."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from chartfit.core.arrays import Floats, Mask
from chartfit.vision.kinds.plot import SAME_COLOUR

FLAT, MIN_OFF_PAPER, OUTLINE_INK = 9.0, 14.0, 90.0
"""Of 255: the most change between neighbouring pixels of one fill; its least gap to the paper; an outline's ink."""
MIN_WIDTH_PX, MIN_HEIGHT_PX, MIN_AREA_PX, MIN_FILLED_SHARE = 4, 2, 30, 0.75
LINE_FILTER_PX, MIN_STEP_PX, MAX_SEAM_PX = 7, 3, 6
"""Twice the widest line that is wiped out; between the ends of two bars that touch; and between parts of a stack."""
MIN_HATCHED_SHARE, MAX_SLANT = 0.15, 45.0
"""Of a bar's pixels, that differ from its usual grey; and what parallel lines count for, in grey levels."""
MAX_THIN_SHARE = 0.3
"""Of the plot's width. A longer patch that is thin is a side of the frame."""
MAX_NOTCH_PX = 9
"""Where an error bar enters a bar."""
MAX_RULED_SHARE = 0.7
"""Of a row. One with more ink is a grid line, and no bar's lid."""
MIN_LID_SHARE = 0.9
"""Of the way between two upright lines, that a lid has ink."""


class Rectangle(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float
    colour: Floats
    is_filled: bool = True
    slant: tuple[float, float] = (0.0, 0.0)

    @property
    def look(self) -> Floats:
        return np.append(self.colour, self.slant)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2


def slant_of(inside: Floats) -> tuple[float, float]:
    """Tell hatches of one grey apart: by how much more it changes along one diagonal, and across than down."""
    grey = ndimage.gaussian_filter(inside.mean(axis=2), 0.7) if min(inside.shape[:2]) > 2 else np.zeros((2, 2))
    if (abs(grey - np.median(grey)) > SAME_COLOUR).mean() < MIN_HATCHED_SHARE:
        return 0.0, 0.0
    across, down = np.diff(grey)[1:] + np.diff(grey)[:-1], np.diff(grey, axis=0)[:, 1:] + np.diff(grey, axis=0)[:, :-1]
    slant = MAX_SLANT * ((across + 1j * down) ** 2).sum() / max((across**2 + down**2).sum(), 1)
    return float(slant.real), float(slant.imag)


def _without_lines(colours: Floats) -> Floats:
    """Take the median down and then across, which wipes out grid lines, error bars and hatches but keeps edges."""
    picture = colours.astype(np.uint8)
    for _ in "yx":
        padded = np.pad(picture, ((LINE_FILTER_PX // 2,) * 2, (0, 0), (0, 0)), mode="edge")
        rows = [padded[at : at + len(picture)] for at in range(LINE_FILTER_PX)]
        for turn in range(LINE_FILTER_PX):  # sorting whole pictures pair by pair is many times faster than np.median
            for at in range(turn % 2, LINE_FILTER_PX - 1, 2):
                rows[at], rows[at + 1] = np.minimum(rows[at], rows[at + 1]), np.maximum(rows[at], rows[at + 1])
        picture = np.ascontiguousarray(rows[LINE_FILTER_PX // 2].swapaxes(0, 1))
    return picture.astype(np.float32)


def filled_rectangles(colours: Floats, paper: Floats) -> list[Rectangle]:
    """Find patches of one colour, and cut each where its ends step, as those of touching bars do."""
    plain = _without_lines(colours)
    changes = np.maximum(
        abs(np.diff(plain, axis=0, append=plain[-1:])), abs(np.diff(plain, axis=1, append=plain[:, -1:]))
    )
    is_flat = np.maximum.reduce(changes.T).T < FLAT
    is_inked = np.maximum.reduce(abs(plain - paper).T).T > MIN_OFF_PAPER
    labels = ndimage.label(is_flat & is_inked)[0]
    found = []
    for number, (rows, columns) in enumerate(ndimage.find_objects(labels), 1):
        if columns.stop - columns.start < MIN_WIDTH_PX or rows.stop - rows.start < MIN_HEIGHT_PX:
            continue
        is_inside = labels[rows, columns] == number
        for left, right, top, bottom in _columns_of(is_inside):
            colour = np.median(plain[rows, columns][top:bottom, left:right], axis=(0, 1))
            left_edge, right_edge = columns.start + left - 1.0, columns.start + right + 0.0
            found.append(Rectangle(left_edge, rows.start + top, right_edge, rows.start + bottom - 1, colour))
    found = [
        bar for bar in found if bar.bottom - bar.top > MIN_STEP_PX or bar.width < MAX_THIN_SHARE * colours.shape[1]
    ]
    return [bar._replace(top=_edge(colours, bar, -1), bottom=_edge(colours, bar, 1)) for bar in found]


def _columns_of(is_inside: Mask) -> list[tuple[int, int, int, int]]:
    """Give the left, right, top and bottom of each stretch of a patch that has level ends and is filled."""
    tops, bottoms = is_inside.argmax(axis=0), len(is_inside) - is_inside[::-1].argmax(axis=0)
    steps = np.flatnonzero(np.maximum(abs(np.diff(tops)), abs(np.diff(bottoms))) > MIN_STEP_PX) + 1
    stretches: list[tuple[int, int, int, int]] = []
    for left, right in pairwise([0, *steps.tolist(), len(tops)]):
        if right - left < MIN_WIDTH_PX:
            continue
        top, bottom = int(np.median(tops[left:right])), int(np.median(bottoms[left:right]))
        for at, (start, stop, other_top, other_bottom) in enumerate(stretches):
            is_level = max(abs(other_top - top), abs(other_bottom - bottom)) <= MIN_STEP_PX
            if is_level and left - stop <= MAX_NOTCH_PX:
                left = start
                stretches = stretches[:at]
                break
        stretches.append((left, right, top, bottom))
    return [
        (left, right, top, bottom)
        for left, right, top, bottom in stretches
        if (bottom - top) * (right - left) >= MIN_AREA_PX
        and is_inside[top:bottom, left:right].mean() > MIN_FILLED_SHARE
    ]


def _edge(colours: Floats, bar: Rectangle, way: int) -> float:
    """Find where a bar's colour ends above or below, to a part of a pixel. An outline's middle counts as the end."""
    start = int(bar.top if way < 0 else bar.bottom)
    inset = bar.width / 6
    rows = (start + way * np.arange(MAX_SEAM_PX + 1)).clip(0, len(colours) - 1)
    profile = np.median(colours[rows, max(round(bar.left + inset), 0) : round(bar.right - inset) + 1], axis=1)
    gaps = abs(profile - bar.colour).max(axis=1)
    darkness = np.minimum(bar.colour.sum(), profile[-1].sum()) - profile.sum(axis=1)
    if darkness.max() > 3 * SAME_COLOUR:
        return float(start + way * np.average(np.arange(len(rows)), weights=darkness.clip(0)))
    reach = gaps[:4].max()
    return float(start + way * ((1 - gaps[:4] / reach).clip(0, 1).sum() - 0.5 if reach > FLAT else 0.5))


def outlined_rectangles(colours: Floats, paper: Floats, base: float) -> list[Rectangle]:
    """Find pairs of upright lines that stand on the base, and are joined at the top."""
    row = min(round(base) - 2, len(colours) - 1)
    if row < MAX_SEAM_PX:
        return []
    ink = abs(colours[: row + 1] - paper).max(axis=2)
    is_dark = ink > OUTLINE_INK
    is_post = ndimage.maximum_filter1d(is_dark, 3, axis=0)  # a grid line may cross it
    heights = (np.cumprod(is_post[::-1], axis=0).sum(axis=0) - 1).clip(0)
    lower = np.minimum(np.roll(heights, 3), np.roll(heights, -3))
    posts = [
        span.start + int(heights[span].argmax())
        for (span,) in ndimage.find_objects(ndimage.label(heights > lower + 2 * MAX_SEAM_PX)[0])
    ]
    found = []
    for left, right in pairwise(posts):
        top = row + 1 - min(heights[left], heights[right])
        rows = np.arange(max(top - 2, 0), row - 1)
        # A bar that is lower than both its neighbours has its lid further down.
        may_be_lid = (rows < top + MAX_SEAM_PX) | (is_dark[rows].mean(axis=1) < MAX_RULED_SHARE)
        lid = rows[may_be_lid & (is_dark[rows, left:right].mean(axis=1) > MIN_LID_SHARE)]
        if right - left >= 2 * MIN_WIDTH_PX and len(lid):
            lid = lid[lid < lid[0] + 3]
            inside = colours[lid[-1] + 3 : row + 1, left + 3 : right - 2]
            middle = float(np.average(lid, weights=ink[lid, left:right].mean(axis=1)))
            colour = inside.mean(axis=(0, 1)) if inside.size else paper
            found.append(Rectangle(left, middle, right, base, colour, is_filled=False, slant=slant_of(inside)))
    return found
