"""One line of ink, turned upright. Its shapes tell what the recogniser overlooks: gaps, exponents, signs and ∞."""

from __future__ import annotations

import cmath
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from chartfit.core.arrays import Floats, Indices, Mask, Pixels
from chartfit.vision.text.word import Reading, Word

MIN_INK = 30
"""Of 255."""
INK_SHARE = 0.42
"""Of a line's darkest ink, where its glyphs end."""
MIN_HEIGHT_PX = 4
MIN_SHARE_IN_ZONE = 0.6
"""A blot that lies so far within the text's zone is taken whole. Any other is cut off at the zone's edge."""
MAX_VALLEY_SHARE = 0.6
"""Of a full row's ink, between two lines that touch."""
# The rest are in heights of the text.
MARGIN, MIN_LINE_DEPTH, MIN_TOUCHING_LINES = 0.22, 0.5, 1.9
MAX_DASH_THICKNESS, DASH_LENGTHS = 0.33, (0.2, 1.25)
MAX_SIGN_GAP = 0.9
MIN_POINT_GAP = 0.3
MIN_RAISE = 0.27
"""Of an exponent's foot above the baseline."""
MIN_SIDEWAYS_ASPECT = 1.1
"""A glyph's width over its height."""
MIN_CROSSED_INK = 1.05
"""The area of the printed ink over that of the glyphs."""
MAX_MARK_HEIGHT = 0.4
"""In heights of the text."""
MIN_CUT_SHARE_IN_ZONE = 0.15
"""A blot with less in the zone is left out."""
MIN_POINT_SIZE = 0.08
MAX_POINT_WIDTH = 0.33
"""Like the least size, in heights of the text."""
MIN_SHARE_SLANTED = 0.7
"""Of the steps between glyphs, that agree on the slope."""


@dataclass(frozen=True, eq=False)
class Strip:
    ink: Pixels
    """As printed, with its surroundings."""
    clean: Pixels
    """The same without grid and curves."""
    own: Mask
    """The pixels of its glyphs."""
    origin: complex
    """Where its top left corner lies on the page."""
    angle: float

    @classmethod
    def rows_in(
        cls, ink: Pixels, clean: Pixels, zone: Mask, room: Mask, origin: complex, angle: float, height: float
    ) -> list[Strip]:
        """Make a strip for each row of glyphs in the zone. `room` is what is nearer to it than to other text."""
        inked = clean[zone & (clean > MIN_INK)]
        if len(inked) < MIN_HEIGHT_PX:
            return []
        dark = clean > max(INK_SHARE * np.quantile(inked, 0.9), MIN_INK)
        blots, count = ndimage.label(dark, np.ones((3, 3)))
        shares = np.bincount(blots[zone], minlength=count + 1) / np.bincount(blots.ravel(), minlength=count + 1).clip(1)
        glyphs = dark & (
            ((shares > MIN_SHARE_IN_ZONE)[blots] & room) | ((shares > MIN_CUT_SHARE_IN_ZONE)[blots] & zone)
        )
        bands = np.flatnonzero(np.diff(np.r_[False, _inked_rows(glyphs, height), False])).reshape(-1, 2)
        if not len(bands):
            return []
        depths = bands[:, 1] - bands[:, 0]
        middles = bands[depths > 0.6 * np.quantile(depths, 0.75, method="higher")].mean(axis=1)
        nearest = (
            abs(np.arange(len(glyphs))[:, None] - middles).argmin(axis=1) if len(middles) else np.zeros(len(glyphs))
        )
        rows = (glyphs & (nearest == row)[:, None] for row in range(max(len(middles), 1)))
        strips = (cls(ink, clean, row, origin, angle)._without_strays() for row in rows if row.any())
        return [strip for strip in strips if strip]

    def _without_strays(self) -> Strip | None:
        """Remove the specks, and the pieces of lines, above and below the glyphs."""
        blots, boxes = _blots(self.own)
        heights = boxes[:, 3] - boxes[:, 1]
        areas = np.bincount(blots.ravel())[1:]
        top, bottom = np.median(np.repeat(boxes[:, 1::2], areas, axis=0), axis=0)
        slack = 0.12 * (bottom - top) + 1
        is_level = (boxes[:, 3] > top - 2 * slack) & (boxes[:, 1] < bottom + slack)
        is_level &= (heights > 0.3 * (bottom - top)) | (boxes[:, 3] > top - slack) | (boxes[:, 0] > boxes[:, 2].min())
        is_solid = is_level & (heights > 0.25 * (bottom - top))
        is_level &= boxes[:, 0] < boxes[is_solid, 2].max(initial=0)  # no word ends in a dash, but ticks follow many
        widths, first = boxes[:, 2] - boxes[:, 0], boxes[is_solid & (heights > 0.5 * (bottom - top)), 0].min(initial=0)
        for index in np.flatnonzero((boxes[:, 2] <= first) & (heights < 0.5 * (bottom - top))):
            is_dash = widths[index] > 1.3 * heights[index]
            is_long = widths[index] > DASH_LENGTHS[1] * (bottom - top)
            is_level[index] &= not (is_long if is_dash else self._is_end_of_line(blots == index + 1, first))
        kept = np.r_[False, is_level & (areas > 1)][blots]
        return replace(self, own=kept) if kept.any() and heights[is_level].max() >= MIN_HEIGHT_PX else None

    def _is_end_of_line(self, blot: Mask, before: int) -> bool:
        """Test whether a blot is the tip of a leader or a curve, which reads as a decimal point."""
        printed, _ = _blots(self.ink[:, :before] > INK_SHARE * self.ink[blot].max())
        return bool((printed == printed[blot[:, :before]].max()).sum() > 2.5 * blot.sum())

    @cached_property
    def glyphs(self) -> Indices:
        """(n, 4): the left, top, right and bottom of each blot, from the left."""
        boxes = _blots(self.own)[1]
        return np.asarray(boxes[np.argsort(boxes[:, 0], kind="stable")])

    @cached_property
    def box(self) -> tuple[int, int, int, int]:
        left, top = self.glyphs[:, :2].min(axis=0).tolist()
        right, bottom = self.glyphs[:, 2:].max(axis=0).tolist()
        return left, top, right, bottom

    @cached_property
    def _tall(self) -> Indices:
        heights = self.glyphs[:, 3] - self.glyphs[:, 1]
        return np.asarray(self.glyphs[heights > 0.6 * heights.max()])

    @cached_property
    def height(self) -> float:
        return float(np.quantile(self._tall[:, 3] - self._tall[:, 1], 0.7))

    @property
    def aspect(self) -> float:
        left, top, right, bottom = self.box
        return (right - left) / (bottom - top)

    @property
    def lies_on_its_side(self) -> bool:
        """Whether its glyphs are wider than tall, as no digit is."""
        sizes = self._tall[:, 2:] - self._tall[:, :2]
        return bool(np.median(sizes[:, 0] / sizes[:, 1]) > MIN_SIDEWAYS_ASPECT)

    def picture(self, *, as_printed: bool = False) -> Pixels:
        """Draw its glyphs alone, on a margin of paper."""
        left, top, right, bottom = self.box
        # What is too faint to be a blot stays, as it may be a decimal point.
        is_other = (self.clean > INK_SHARE * self.clean[self.own].max()) & ~self.own
        is_other = ndimage.maximum_filter(is_other, 3) & ~ndimage.maximum_filter(self.own, 5)
        ink = self.ink if as_printed else self.clean * ~is_other
        margin = max(round(MARGIN * (bottom - top)), 2)
        return np.pad(ink[max(top - 1, 0) : bottom + 1, max(left - 1, 0) : right + 1], margin)

    @property
    def is_crossed(self) -> bool:
        """Whether ink was taken out of it, which may have been a glyph's."""
        left, top, right, bottom = self.box
        printed = self.ink[top:bottom, left:right]
        return bool((printed > INK_SHARE * printed.max()).sum() > MIN_CROSSED_INK * self.own.sum())

    def to_word(self, readings: tuple[Reading, ...], base: Strip | None = None) -> Word:
        """Make a word of the strip. It stands as high as its `base`, the part before any exponent."""
        left, _, right, _ = self.box
        tall = (base or self)._tall
        middle = complex((left + right) / 2, float(np.median(tall[:, 1] + tall[:, 3])) / 2)
        centre = self.origin + middle * cmath.rect(1, self.angle)
        return Word(readings, np.array([centre.real, centre.imag]), right - left, (base or self).height, self.angle)

    @cached_property
    def gaps(self) -> Floats:
        """(n, 2): the column in the middle of each gap between its glyphs, and the gap's width in heights."""
        reached = np.maximum.accumulate(self.glyphs[:-1, 2])
        widths = self.glyphs[1:, 0] - reached
        return np.asarray(np.column_stack([reached + widths // 2, widths / self.height])[widths > 0])

    def cut_at(self, columns: list[int]) -> list[Strip]:
        along = np.arange(self.own.shape[1])
        parts = (
            self.own & (along >= start) & (along < end)
            for start, end in zip([0, *columns], [*columns, len(along)], strict=True)
        )
        return [replace(self, own=part) for part in parts if part.any()]

    def split_exponent(self) -> tuple[Strip, Strip] | None:
        """Split the strip into its base and a raised ending. Blur may have joined the two, so columns of ink decide."""
        left, top, right, bottom = self.box
        dark = self.own[top:bottom, left:right]
        lowest = np.where(dark.any(axis=0), len(dark) - dark[::-1].argmax(axis=0), 0)
        baseline = float(np.quantile(lowest[lowest > 0.72 * len(dark)], 0.75))
        split = int(np.flatnonzero(lowest > (1 - MIN_RAISE) * baseline).max()) + 1
        if right - left - split < 0.15 * baseline or split < 0.35 * baseline or not dark[:, split + 1 :].any():
            return None
        last = dark[:, max(split - round(0.6 * baseline), 0) : max(split - 2, 1)]
        base_top, raised = last.any(axis=1).argmax(), np.flatnonzero(dark[:, split + 1 :].any(axis=1))
        if raised[0] > base_top - 0.03 * baseline or np.ptp(raised) < 0.3 * baseline:
            return None
        is_raised = self.own & (np.arange(self.own.shape[1]) > left + split)
        blots = _blots(self.own)[0]
        for number in np.intersect1d(blots[is_raised], blots[self.own & ~is_raised]):
            if (is_raised & (blots == number)).any(axis=0).sum() < 0.18 * baseline:  # the bulge of a 0
                is_raised &= blots != number
        return (replace(self, own=self.own & ~is_raised), replace(self, own=is_raised)) if is_raised.any() else None

    def with_raised_ending(self) -> Strip:
        """Add the blots that stand where its exponent would, which may have been taken for another line's."""
        blots, boxes = _blots(self.clean > INK_SHARE * self.clean[self.own].max())
        _, top, right, bottom = self.box
        height, glyphs = bottom - top, self.own.copy()
        for number in np.argsort(boxes[:, 0]):
            start, high, end, low = boxes[number].tolist()
            is_raised = top - 0.35 * height < low < bottom - MIN_RAISE * height and low - high < height
            if is_raised and -0.15 < (start - right) / height < 0.4 and end - start < 1.5 * height:
                glyphs, right = glyphs | (blots == number + 1), end
        return replace(self, own=glyphs)

    def without_dash(self) -> Strip | None:
        """Keep what follows a dash at its start, even one that touches it; None if it has none."""
        left, top, right, bottom = self.box
        dark = self.own[top:bottom, left:right]
        first, last = dark.argmax(axis=0), len(dark) - dark[::-1].argmax(axis=0)
        is_dash = (last - first < 0.3 * len(dark) + 1) & (first > 0.15 * len(dark)) & (last < 0.87 * len(dark))
        length = int(np.argmin(is_dash | ~dark.any(axis=0)))
        return self.cut_at([left + length])[-1] if is_dash[:length].sum() > 0.27 * len(dark) else None

    def chance_of_minus(self, *, is_read: bool) -> float | None:
        """Rate the chance of a minus; None if nothing stands where one would.

        A dash that runs on into a line is a tick, leader or curve.

        `is_read` if the recogniser saw one, which may then touch its digit.
        """
        left, top, _, bottom = self._tall[0].tolist()
        height, least = bottom - top, INK_SHARE * self.clean[self.own].max()
        digits = self.without_dash() if is_read and self.glyphs[0, 0] == left else None
        if digits:
            left = digits.box[0]
        blots, boxes = _blots(self.clean[:, : max(left, 1)] > least)
        near = np.s_[top + height // 4 : bottom - height // 6, max(left - round(MAX_SIGN_GAP * height), 0) : left]
        for number in sorted(set(blots[near].ravel()) - {0}, key=lambda number: -boxes[number - 1, 2]):
            start, high, end, low = boxes[number - 1].tolist()
            is_in_strip = (self.own[near] & (blots[near] == number)).sum() > 0.3 * (blots[near] == number).sum()
            before = (self.ink[max(high - 2, 0) : low + 2, max(start - round(0.7 * height), 0) : start] > least).any(
                axis=0
            )
            is_line = end - start > DASH_LENGTHS[1] * height or before.sum() > 0.45 * height or not start
            if is_line or low - high > MAX_DASH_THICKNESS * height + 1:
                return 0.25 if is_in_strip else None
            if end - start > max(DASH_LENGTHS[0] * height, 1.2 * (low - high)):
                is_central = 0.33 < ((high + low) / 2 - top) / height < 0.8
                chance_in_strip = 0.97 if is_read else 0.75
                chance = chance_in_strip if is_in_strip else 0.45
                return chance * (1 if is_central else 0.45)
        return None

    @cached_property
    def marks(self) -> Indices:
        """The small glyphs among its digits."""
        return np.asarray(self.glyphs[self.glyphs[:, 3] - self.glyphs[:, 1] < MAX_MARK_HEIGHT * self.height])

    def digits_before_point(self, digits: int) -> int | None:
        """Find where a point stands that is easily overlooked: raised between that many digits, or before them."""
        sizes = (self.marks[:, 2:] - self.marks[:, :2]) / self.height
        is_point = (
            (sizes.min(axis=1) > MIN_POINT_SIZE) & (sizes[:, 0] < MAX_POINT_WIDTH) & (sizes[:, 0] < 1.6 * sizes[:, 1])
        )
        points = self.marks[is_point & (self.marks[:, 1] > self.box[1] + 0.25 * self.height)]
        if len(points) != 1 or len(self._tall) != digits:
            return None
        before = int((self._tall[:, ::2].mean(axis=1) < points[0, ::2].mean()).sum())
        is_low = abs(points[0, 3] - self._tall[0, 3]) < 0.15 * self.height
        return before if before < digits and bool(before) != is_low else None

    @property
    def wide_gap(self) -> int | None:
        """How many of its digits stand before a gap that is wide enough for a lost point."""
        gaps = (self._tall[1:, 0] - self._tall[:-1, 2]) / self.height
        wide = np.flatnonzero(gaps > MIN_POINT_GAP)
        return int(wide[0]) + 1 if len(wide) == 1 and len(self.marks) == 0 else None

    @property
    def slant(self) -> float:
        """Radians by which its glyphs still climb or fall, if their tops and their feet agree on that."""
        if len(self._tall) < 3:
            return 0.0
        along = self._tall[:, ::2].mean(axis=1)
        steps = np.diff(self._tall[:, 1::2], axis=0) / np.diff(along).clip(1)[:, None]
        slope = float(np.median(steps))
        return float(np.arctan(slope)) if (abs(steps - slope) < 0.5 * abs(slope)).mean() > MIN_SHARE_SLANTED else 0.0


def _inked_rows(glyphs: Mask, height: float) -> Mask:
    """Mark the rows with ink, but for the thinnest one between two lines of text that touch."""
    counts = glyphs.sum(axis=1)
    is_inked, margin = counts > 0, max(round(MIN_LINE_DEPTH * height), 2)
    is_valley = counts == ndimage.minimum_filter1d(counts, 2 * margin + 1)
    for top, bottom in np.flatnonzero(np.diff(np.r_[False, is_inked, False])).reshape(-1, 2).tolist():
        if bottom - top > MIN_TOUCHING_LINES * height:
            inner = slice(top + margin, bottom - margin)
            is_inked[inner] = ~is_valley[inner] | (
                counts[inner] > MAX_VALLEY_SHARE * np.quantile(counts[top:bottom], 0.75)
            )
    return np.asarray(is_inked)


def _blots(dark: Mask) -> tuple[Indices, Indices]:
    blots, _ = ndimage.label(dark, np.ones((3, 3)))
    boxes = [(x.start, y.start, x.stop, y.stop) for y, x in ndimage.find_objects(blots)]
    return blots, np.array(boxes, dtype=np.intp).reshape(-1, 4)
