"""Reads a bar chart: its bars, their series by the legend, and their categories by the labels at their base."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chartfit.chart.author import Author
from chartfit.chart.chart import Chart
from chartfit.chart.curve import Extent, Point
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.chart.other_axes import with_categories
from chartfit.core.arrays import Floats
from chartfit.data.labels import parameters_from_names
from chartfit.vision.kinds.arms import Arms, X, Y
from chartfit.vision.kinds.bar_labels import read_categories, read_series_names
from chartfit.vision.kinds.plot import group_colours, plot_of
from chartfit.vision.kinds.rectangles import Rectangle
from chartfit.vision.kinds.stacks import Bars
from chartfit.vision.text.word import Word
from chartfit.vision.working_copy import scan_of

_Part = tuple[list[Rectangle], int]
"""A stack, and the index of one of its rectangles."""


def with_bars(chart: Chart, bars: Bars, words: Sequence[Word]) -> Chart:
    """Give a chart, whose y axis is that of the values, its categories and a curve for each series."""
    names, places, is_labelled = read_categories(bars, words)
    chart = with_categories(
        replace(chart, curves=()), names, np.array([bars.to_scan(x, bars.base) for x in places]), Author.READER
    )
    series = _series_of(bars, places)
    looks = [np.mean([stack[at].look for stack, at in parts], axis=0) for parts in series]
    titles = read_series_names(looks, chart, bars, words)
    arms = Arms(plot_of(scan_of(chart), chart.region))
    parameter, values = parameters_from_names(titles)
    chart = replace(chart, parameter=parameter) if any(values) else chart
    for number, (parts, title, value) in enumerate(zip(series, titles, values, strict=True), 1):
        curve = chart.new_curve(title or f"Series {number}", value, [_point_of(bars, arms, *part) for part in parts])
        chart = chart.with_curve(replace(curve, trace_author=Author.READER, value_author=Author.READER))
    return chart.with_doubts(_doubts(series, titles, places, is_labelled=is_labelled))


def _category_of(stack: list[Rectangle], places: Floats) -> int:
    return int(abs(places - stack[0].middle).argmin())


def _series_of(bars: Bars, places: Floats) -> list[list[_Part]]:
    """Group the parts of all stacks by their colour and hatch. `places` are those of the categories."""
    parts = [(stack, at) for stack in bars.stacks for at in range(len(stack))]
    groups = group_colours([stack[at].look for stack, at in parts])
    if len(parts) == len(places) == len({_category_of(stack, places) for stack, _ in parts}):
        return [parts]  # one bar in each category, whatever their colours
    return [
        [part for part, group in zip(parts, groups, strict=True) if group == wanted]
        for wanted in range(max(groups) + 1)
    ]


def _doubts(series: list[list[_Part]], titles: list[str], places: Floats, *, is_labelled: bool) -> list[Doubt]:
    faults = []
    if not is_labelled:
        faults.append("The categories' labels were not all read.")
    if len(series) > 1 and not all(titles):
        faults.append("Not every series has its name from the legend.")
    categories = [sorted(_category_of(stack, places) for stack, _ in parts) for parts in series]
    if any(occupied != list(range(len(places))) for occupied in categories):
        faults.append("Not every series has one bar in each category.")
    return [Doubt(DoubtKind.UNSURE_BARS, Subject.CHART, f"{' '.join(faults)} Check the bars.")] if faults else []


def _point_of(bars: Bars, arms: Arms, stack: list[Rectangle], at: int) -> Point:
    """Make the point at a bar's far end. Two parts of a stack share the edge between them."""
    is_up = stack[0].top + stack[0].bottom < 2 * bars.base
    nears, fars = zip(*((part.bottom, part.top) if is_up else (part.top, part.bottom) for part in stack), strict=True)
    far = (fars[at] + nears[at + 1]) / 2 if at + 1 < len(stack) else fars[at]
    base = bars.to_scan(stack[at].middle, (nears[at] + fars[at - 1]) / 2) if at else None
    end = bars.to_scan(stack[at].middle, far)
    y_ends = None
    if at + 1 == len(stack):
        y_ends = arms.ends_from(arms.plot.from_scan(np.array(end)), X if bars.are_lying else Y)
    return Point(*end, extent=Extent(base, y_ends) if base or y_ends else None)
