"""Reads a bar chart: its bars, their series by the legend, and their categories by the labels at their base."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chartfit.chart.author import Author
from chartfit.chart.chart import Chart
from chartfit.chart.curve import Extent, Pixel, Point
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.chart.other_axes import with_categories
from chartfit.core.arrays import Floats, Pixels
from chartfit.data.labels import parameters_from_names
from chartfit.vision.kinds.arms import Arms, X, Y
from chartfit.vision.kinds.plot import SAME_COLOUR, Plot, group_colours, plot_of
from chartfit.vision.kinds.rectangles import MAX_SEAM_PX, Rectangle, filled_rectangles, outlined_rectangles
from chartfit.vision.text.word import UNSURE, Word
from chartfit.vision.working_copy import scan_of

MIN_BARS, MAX_WIDTH_SPREAD, MARGIN_PX = 3, 0.25, 6
MIN_PART_PX = 4.5
"""Of a stack. A thinner one is the blurred edge of another."""
MIN_BASE_SHARE = 0.06
"""Of the plot's width. Filled patches that cover less at any level are specks in a hatch."""
SAME_COVER = 0.95
"""Of the most columns in which bars end at one level, for a lower level to be taken for the base."""
MIN_COVERED_SHARE = 0.2
"""Of the base, for a chart to be taken for bars unasked."""
MAX_LABEL_DEPTH = 3.5
"""In text heights, from the frame to the nearest corner of a category's label."""


@dataclass(frozen=True, eq=False)
class Bars:
    """They stand upright in `colours`. Lying ones are turned so that what was right is up."""

    plot: Plot
    are_lying: bool

    @cached_property
    def colours(self) -> Floats:
        return self.plot.colours.swapaxes(0, 1)[::-1] if self.are_lying else self.plot.colours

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
        edges = np.array([edge for own in self._filled for edge in (own.top, own.bottom)])
        is_near = abs(edges[:, None] - edges) < MAX_SEAM_PX - 2
        if not len(edges) or is_near.sum(axis=1).max() < 2:
            return self._floor
        columns = np.arange(self.colours.shape[1])
        spans = np.array([(columns > bar.left) & (columns < bar.right) for bar in self._filled], dtype=np.float32)
        covered = (is_near @ np.repeat(spans, 2, axis=0) > 0).sum(axis=1)
        if covered.max() < MIN_BASE_SHARE * len(columns):
            return self._floor
        lowest = np.where(covered >= SAME_COVER * covered.max(), edges, -np.inf).argmax()
        return float(np.mean(edges[is_near[lowest]]))

    @cached_property
    def stacks(self) -> list[list[Rectangle]]:
        """The bars from left to right, each as its parts from the base outwards. Those below it stand apart."""
        stacks = [stack for way in (-1, 1) for stack in self._filled_stacks(way)]
        for own in outlined_rectangles(self.colours, self.plot.paper, self.base):
            standing = (stack[0] for stack in stacks if stack[0].top < self.base - MAX_SEAM_PX)
            if sum(max(min(bar.right, own.right) - max(bar.left, own.left), 0) for bar in standing) < own.width / 2:
                stacks.append([own])
        widths = np.array([stack[0].width for stack in stacks])
        is_alike = abs(widths[:, None] - widths) < MAX_WIDTH_SPREAD * widths[:, None] + 2
        usual = is_alike[(is_alike.sum(axis=1) * np.sqrt(widths)).argmax()] if len(stacks) else []
        return sorted(
            (own for own, keep in zip(stacks, usual, strict=True) if keep), key=lambda own: round(own[0].middle / 4)
        )

    def _filled_stacks(self, way: int) -> list[list[Rectangle]]:
        def ends(own: Rectangle) -> tuple[float, float]:
            return (own.bottom, own.top) if way < 0 else (own.top, own.bottom)

        stacks: list[list[Rectangle]] = []
        for own in sorted(self._filled, key=lambda own: way * ends(own)[0]):
            if way * (ends(own)[1] - self.base) < 1.5:
                continue
            under = next(
                (
                    stack
                    for stack in stacks
                    if max(abs(stack[0].left - own.left), abs(stack[0].right - own.right)) < MAX_SEAM_PX
                ),
                None,
            )
            if abs(ends(own)[0] - (ends(under[-1])[1] if under else self.base)) <= MAX_SEAM_PX:
                if under is None:
                    stacks.append([own])
                elif abs(under[-1].colour - own.colour).max() < SAME_COLOUR:  # a line has cut one bar
                    under[-1] = under[-1]._replace(
                        top=min(own.top, under[-1].top), bottom=max(own.bottom, under[-1].bottom)
                    )
                elif own.bottom - own.top > MIN_PART_PX:
                    under.append(own)
        return stacks

    @property
    def are_plain_to_see(self) -> bool:
        """Whether enough filled bars of different lengths stand on one base for this to be nothing else."""
        firsts = [stack for stack in self.stacks if stack[0].is_filled]
        lengths = {
            round((max(own.bottom for own in stack) - min(own.top for own in stack)) / MAX_SEAM_PX) for stack in firsts
        }
        covered = sum(stack[0].width for stack in self.stacks) / self.colours.shape[1]
        return len(firsts) >= MIN_BARS and len(lengths) >= MIN_BARS and covered > MIN_COVERED_SHARE


def find_bars(pixels: Pixels, frame: Floats, *, are_lying: bool) -> Bars:
    return Bars(Plot.within(pixels, frame, MARGIN_PX), are_lying)


def with_bars(chart: Chart, bars: Bars, words: Sequence[Word]) -> Chart:
    """Give a chart, whose y axis is that of the values, its categories and a curve for each series."""
    names, places, is_labelled = _categories(bars, words)
    chart = with_categories(
        replace(chart, curves=()), names, np.array([bars.to_scan(x, bars.base) for x in places]), Author.READER
    )
    parts = [(stack, at) for stack in bars.stacks for at in range(len(stack))]
    groups = group_colours([stack[at].colour for stack, at in parts])
    if len(parts) == len(names) == len({int(abs(places - stack[0].middle).argmin()) for stack, _ in parts}):
        groups = [0] * len(parts)  # one bar in each category, whatever their colours
    series = [
        [part for part, own in zip(parts, groups, strict=True) if own == group] for group in range(max(groups) + 1)
    ]
    titles = _names_of([np.mean([stack[at].colour for stack, at in own], axis=0) for own in series], chart, bars, words)
    arms = Arms(plot_of(scan_of(chart), chart.region))
    parameter, values = parameters_from_names(titles)
    chart = replace(chart, parameter=parameter) if any(values) else chart
    for number, (own, title, value) in enumerate(zip(series, titles, values, strict=True), 1):
        curve = chart.new_curve(title or f"Series {number}", value, [_point_of(bars, arms, *part) for part in own])
        chart = chart.with_curve(replace(curve, trace_author=Author.READER, value_author=Author.READER))
    counts = [[int(abs(places - stack[0].middle).argmin()) for stack, _ in own] for own in series]
    faults = {
        "The categories' labels were not all read.": not is_labelled,
        "Not every series has its name from the legend.": len(series) > 1 and not all(titles),
        "Not every series has one bar in each category.": any(sorted(own) != list(range(len(names))) for own in counts),
    }
    told = " ".join(words for words, is_true in faults.items() if is_true)
    return chart.with_doubts([Doubt(DoubtKind.UNSURE_BARS, Subject.CHART, f"{told} Check the bars.")] if told else [])


def _point_of(bars: Bars, arms: Arms, stack: list[Rectangle], at: int) -> Point:
    """Make the point at a bar's far end. Two parts of a stack share the edge between them."""
    is_up = stack[0].top + stack[0].bottom < 2 * bars.base
    nears, fars = zip(*((own.bottom, own.top) if is_up else (own.top, own.bottom) for own in stack), strict=True)
    far = (fars[at] + nears[at + 1]) / 2 if at + 1 < len(stack) else fars[at]
    base = bars.to_scan(stack[at].middle, (nears[at] + fars[at - 1]) / 2) if at else None
    end, y_ends = bars.to_scan(stack[at].middle, far), None
    if at + 1 == len(stack):
        y_ends = arms.ends_from(arms.plot.from_scan(np.array(end)), X if bars.are_lying else Y)
    return Point(*end, extent=Extent(base, y_ends) if base or y_ends else None)


def _categories(bars: Bars, words: Sequence[Word]) -> tuple[list[str], Floats, bool]:
    """Give the categories' names and places along the base, and whether each bar has a label under it."""
    middles, width = np.array([stack[0].middle for stack in bars.stacks]), bars.stacks[0][0].width
    labels = _labels_under(bars, words)
    anchors = np.array([anchor for anchor, _ in labels])
    if (
        len(labels) > 1
        and abs(middles[:, None] - anchors).min(axis=1).max() < 0.55 * np.diff(anchors).min() + width / 4
    ):
        owners = abs(middles[:, None] - anchors).argmin(axis=1)
        centres = np.array(
            [
                (middles[owners == at].min() + middles[owners == at].max()) / 2 if at in owners else own
                for at, own in enumerate(anchors)
            ]
        )
        if (np.diff(centres) > 0).all():
            return [text for _, text in labels], centres, True
    gaps = np.diff(middles)
    apart = gaps[gaps > width / 2]
    is_grouped = len(apart) and apart.max() > 1.3 * apart.min()
    groups = np.split(middles, np.flatnonzero(gaps > (1.15 * apart.min() if is_grouped else width / 2)) + 1)
    centres = np.array([(own.min() + own.max()) / 2 for own in groups])
    reach = np.diff(centres).min() / 2 if len(centres) > 1 else np.inf
    texts = [next((text for anchor, text in labels if abs(anchor - own) < reach), "") for own in centres]
    return [text or str(number) for number, text in enumerate(texts, 1)], centres, all(texts)


def _labels_under(bars: Bars, words: Sequence[Word]) -> list[tuple[float, str]]:
    """List the first row of words beyond the frame, each at its middle or, if it is turned, at its nearer end."""
    floor = len(bars.colours) - 2 * MARGIN_PX / bars.plot.pitch[1]
    found = []
    for word in words:
        corners, height = bars.from_scan(word.corners), word.height / bars.plot.pitch[1]
        depth = (corners[:, 1].min() - floor) / height
        is_turned = not (word.is_upright or bars.are_lying)
        anchor = float(corners[np.argsort(corners[:, 1])[: 2 if is_turned else 4], 0].mean())
        if depth > -0.3 and 0 < anchor < bars.colours.shape[1]:
            found.append((depth, anchor, word))
    first = min((depth for depth, _, _ in found), default=np.inf)
    row = sorted(
        ((anchor, word) for depth, anchor, word in found if depth < min(first + 1, MAX_LABEL_DEPTH)),
        key=lambda own: own[0],
    )
    labels = []
    for anchor, word in row:
        below = [
            other.text
            for _, _, other in found
            if word.is_upright and len(row) > 1 and other is not word
            and abs(other.centre[0] - word.centre[0]) < word.height
            and 0 < other.centre[1] - word.centre[1] < 1.75 * word.height
        ]  # fmt: skip
        labels.append((anchor, " ".join([word.text, *below])))
    return labels


def _names_of(colours: Sequence[Floats], chart: Chart, bars: Bars, words: Sequence[Word]) -> list[str]:
    """Name each series by the words that have a sample of its colour right before them."""
    from scipy.optimize import linear_sum_assignment

    samples = []
    for word in words:
        sample = (
            _sample_before(scan_of(chart).pixels, word, bars.plot.paper)
            if word.is_upright and word.chance > UNSURE
            else None
        )
        if (
            sample is not None
            and word.length > 0.9 * word.height
            and not any(_lies_on(bars, stack, word) for stack in bars.stacks)
        ):
            samples.append((word.text, sample))
    names = [""] * len(colours)
    gaps = np.array([[abs(own - sample).max() for _, sample in samples] for own in colours]).reshape(len(colours), -1)
    is_one_letter = np.array([len(text) == 1 for text, _ in samples])  # it may be a hatched sample itself
    for series, at in zip(*linear_sum_assignment(gaps + SAME_COLOUR * is_one_letter), strict=True):
        names[series] = samples[at][0] if gaps[series, at] < 1.5 * SAME_COLOUR else ""
    return names


def _lies_on(bars: Bars, stack: list[Rectangle], word: Word) -> bool:
    x, y = bars.from_scan(word.from_own(np.array([[-word.length / 2 - word.height, 0]])))[0]
    return any(own.left < x < own.right and own.top < y < own.bottom for own in stack)


def _sample_before(pixels: Pixels, word: Word, paper: Floats) -> Floats | None:
    """Give the mean colour of the small box that stands before a word, if there is one."""
    from scipy import ndimage

    left, top, _, bottom = word.box
    part = Plot.within(
        pixels, np.array([[left - 5 * word.height, top - 0.4 * word.height], [left - 2, bottom + 0.4 * word.height]])
    )
    if not part.colours.size:
        return None
    labels = ndimage.label(abs(part.colours - paper).max(axis=2) > SAME_COLOUR)[0]
    for rows, columns in sorted(ndimage.find_objects(labels), key=lambda own: -own[1].stop):
        height, width = rows.stop - rows.start, columns.stop - columns.start
        is_solid = (labels[rows, columns] > 0).mean(axis=1) > 0.6
        is_whole = is_solid[:3].any() and is_solid[-3:].any()
        if (
            is_whole
            and min(height, width) > 0.4 * word.height
            and columns.stop > part.colours.shape[1] - 2 * word.height
        ):
            inset = max(min(height, width) // 5, 1)
            inside = part.colours[rows.start + inset : rows.stop - inset, columns.start + inset : columns.stop - inset]
            return np.asarray(inside.reshape(-1, 3).mean(axis=0)) if inside.size else None
    return None
