"""Finds the bars of a bar chart: their base, and the stack of rectangles that makes up each."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chartfit.chart.curve import Pixel
from chartfit.core.arrays import Floats, Pixels
from chartfit.vision.kinds.plot import SAME_COLOUR, Plot
from chartfit.vision.kinds.rectangles import MAX_SEAM_PX, Rectangle, filled_rectangles, outlined_rectangles

MIN_BARS, MAX_WIDTH_SPREAD, MARGIN_PX = 3, 0.25, 6
MIN_PART_PX = 4.5
"""Of a stack. A thinner one is the blurred edge of another."""
MIN_BASE_SHARE = 0.06
"""Of the plot's width. Filled patches that cover less at any level are specks in a hatch."""
SAME_COVER = 0.95
"""Of the most columns in which bars end at one level, for a lower level to be taken for the base."""
MIN_COVERED_SHARE = 0.2
"""Of the base, for a chart to be taken for bars unasked."""
MIN_AREA_SHARE, MIN_SHARE_OF_PATCHES = 0.05, 0.7
"""Of the plot, and of all its filled patches, likewise."""
EVEN_WIDTH_PX, EVEN_WIDTH_SHARE, MIN_EVEN_SHARE = 3, 0.04, 0.9
"""How far a bar's width may lie from the usual one, and the share of bars that must keep to that."""
QUICK_SIDE_PX, MIN_DIAGONAL_SLANT = 700, 30
MIN_WIDTH_SHARE = 0.4
"""Of an outline. A narrower patch within it is a speck of its hatch."""
MIN_REACH_PX = 1.5
"""From the base to the far end of a bar."""


@dataclass(frozen=True, eq=False)
class Bars:
    """They stand upright in `colours`. Lying ones are turned so that what was right is up."""

    plot: Plot
    are_lying: bool

    def upright(self, picture: Floats) -> Floats:
        return picture.swapaxes(0, 1)[::-1] if self.are_lying else picture

    @cached_property
    def colours(self) -> Floats:
        return self.upright(self.plot.colours)

    def to_scan(self, x: float, y: float) -> Pixel:
        column, row = self.plot.to_scan(np.array((len(self.colours) - 1 - y, x) if self.are_lying else (x, y))).tolist()
        return column, row

    def from_scan(self, pixels: Floats) -> Floats:
        places = self.plot.from_scan(pixels)
        return np.column_stack([places[:, 1], len(self.colours) - 1 - places[:, 0]]) if self.are_lying else places

    @cached_property
    def _filled(self) -> list[Rectangle]:
        return filled_rectangles(self.colours, self.plot.paper)

    @property
    def _floor(self) -> float:
        return len(self.colours) - 1.0 - MARGIN_PX / float(self.plot.pitch[1])

    @cached_property
    def base(self) -> float:
        """The level at which most bars begin; the lowest of equals."""
        tall = [bar for bar in self._filled if bar.bottom - bar.top > MAX_SEAM_PX]
        edges = np.array([edge for bar in tall for edge in (bar.top, bar.bottom)])
        is_near = abs(edges[:, None] - edges) < MAX_SEAM_PX - 2
        if not len(edges) or is_near.sum(axis=1).max() < 2:
            return self._floor
        columns = np.arange(self.colours.shape[1])
        spans = np.array([(columns > bar.left) & (columns < bar.right) for bar in tall], dtype=np.float32)
        covered = (is_near @ np.repeat(spans, 2, axis=0) > 0).sum(axis=1)
        if covered.max() < MIN_BASE_SHARE * len(columns):
            return self._floor
        lowest = np.where(covered >= SAME_COVER * covered.max(), edges, -np.inf).argmax()
        return float(np.mean(edges[is_near[lowest]]))

    @cached_property
    def stacks(self) -> list[list[Rectangle]]:
        """The bars from left to right, each as its parts from the base outwards. Those below it stand apart."""
        stacks = [stack for way in (-1, 1) for stack in self._filled_stacks(way)]
        for outlined in outlined_rectangles(self.colours, self.plot.paper, self.base):
            firsts = (stack[0] for stack in stacks if stack[0].width > MIN_WIDTH_SHARE * outlined.width)
            standing = (bar for bar in firsts if bar.top < self.base - MAX_SEAM_PX)
            overlap = sum(max(min(bar.right, outlined.right) - max(bar.left, outlined.left), 0) for bar in standing)
            if overlap < outlined.width / 2:
                stacks.append([outlined])
        widths = np.array([stack[0].width for stack in stacks])
        is_alike = abs(widths[:, None] - widths) < MAX_WIDTH_SPREAD * widths[:, None] + 2
        usual = is_alike[(is_alike.sum(axis=1) * np.sqrt(widths)).argmax()] if len(stacks) else []
        return sorted(
            (stack for stack, keep in zip(stacks, usual, strict=True) if keep),
            key=lambda stack: round(stack[0].middle / 4),
        )

    def _filled_stacks(self, way: int) -> list[list[Rectangle]]:
        """Pile up the filled rectangles from the base: upwards if `way` is -1, and downwards if it is 1."""

        def ends(part: Rectangle) -> tuple[float, float]:
            return (part.bottom, part.top) if way < 0 else (part.top, part.bottom)

        stacks: list[list[Rectangle]] = []
        for part in sorted(self._filled, key=lambda part: way * ends(part)[0]):
            if way * (ends(part)[1] - self.base) < MIN_REACH_PX:
                continue
            under = next((stack for stack in stacks if _are_in_line(stack[0], part)), None)
            if abs(ends(part)[0] - (ends(under[-1])[1] if under else self.base)) <= MAX_SEAM_PX:
                if under is None:
                    stacks.append([part])
                elif abs(under[-1].colour - part.colour).max() < SAME_COLOUR:  # a line has cut one bar
                    under[-1] = under[-1]._replace(
                        top=min(part.top, under[-1].top), bottom=max(part.bottom, under[-1].bottom)
                    )
                elif part.bottom - part.top > MIN_PART_PX:
                    under.append(part)
        return stacks

    @property
    def are_plain_to_see(self) -> bool:
        """Whether bars of one width and of different lengths make up so much of the plot that it is nothing else."""
        lengths = np.array(
            [max(part.bottom for part in stack) - min(part.top for part in stack) for stack in self.stacks]
        )
        widths = np.array([stack[0].width for stack in self.stacks])
        height, width = self.colours.shape[:2]
        if len(np.unique((lengths / MAX_SEAM_PX).round())) < MIN_BARS or widths.sum() < MIN_COVERED_SHARE * width:
            return False
        is_even = abs(widths - np.median(widths)) <= EVEN_WIDTH_PX + EVEN_WIDTH_SHARE * np.median(widths)
        if is_even.mean() < MIN_EVEN_SHARE or lengths @ widths < MIN_AREA_SHARE * height * width:
            return False
        patches = sum(part.width * (part.bottom - part.top) for part in self._filled)
        # An open bar, or one with level lines, may be a cell of a grid.
        plain = sum(stack[0].is_filled or abs(stack[0].slant[1]) > MIN_DIAGONAL_SLANT for stack in self.stacks)
        return bool(lengths @ widths > MIN_SHARE_OF_PATCHES * patches and plain >= max(MIN_BARS, len(widths) / 3))


def _are_in_line(one: Rectangle, other: Rectangle) -> bool:
    return max(abs(one.left - other.left), abs(one.right - other.right)) < MAX_SEAM_PX


def find_bars(pixels: Pixels, frame: Floats, *, are_lying: bool) -> Bars:
    return Bars(Plot.within(pixels, frame, MARGIN_PX), are_lying)


def may_have_bars(pixels: Pixels, frame: Floats, *, are_lying: bool) -> bool:
    """Take a quick look at a large plot, since most are no bar charts."""
    if np.ptp(frame, axis=0).max() < QUICK_SIDE_PX:
        return True
    return len(Bars(Plot.within(pixels, frame, MARGIN_PX, QUICK_SIDE_PX), are_lying).stacks) >= MIN_BARS - 1
