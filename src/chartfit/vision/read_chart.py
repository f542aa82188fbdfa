"""Fills in what a chart lacks by reading its scan. What it already has is never changed."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Point
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.progress import Progress, no_progress
from chartfit.data.quantity import Quantity
from chartfit.vision.axes.layout import find_charts
from chartfit.vision.axes.read_axes import read_axes
from chartfit.vision.curves import paths
from chartfit.vision.curves.centre import kept_points, resampled
from chartfit.vision.curves.find import find_curves, plot_area
from chartfit.vision.grid.straighten import straightened
from chartfit.vision.labels import assign as labels
from chartfit.vision.labels.legend import legend_likeness
from chartfit.vision.page import Page, page_of
from chartfit.vision.pdf_page import PdfPage
from chartfit.vision.text import ocr, words
from chartfit.vision.text.lettering import label_words

_SMALL_SHARE = 0.6
_BENT_PIXELS = 1.0


@dataclass(frozen=True)
class Proposal:
    chart: Chart
    doubts: tuple[str, ...]


def with_region(chart: Chart) -> Chart:
    """On a page of text or of several figures, the region around the largest chart."""
    if chart.region or not chart.scan:
        return chart
    boxes = find_charts(chart.scan.pixels)
    marks = np.array([(mark.x, mark.y) for mark in (*chart.x.marks, *chart.y.marks)]).reshape(-1, 2)
    for left, top, right, bottom in boxes:
        if ((marks >= (left, top)) & (marks <= (right, bottom))).all():
            small = (right - left) * (bottom - top) < _SMALL_SHARE * np.prod(chart.scan.size)
            return replace(chart, region=(left, top, right, bottom)) if small else chart
    return chart


def propose(
    chart: Chart,
    figure: PdfPage | None = None,
    *,
    curves: bool = True,
    straighten: bool = True,
    progress: Progress = no_progress,
) -> Proposal:
    """`figure` is the PDF page that the scan shows, if any."""
    chart = with_region(chart)
    page, doubts, height = page_of(chart), [], 0.0
    printed = [replace(word, box=page.box_to_working(word.box)) for word in figure.words] if figure else []
    printed = words.inside(printed, (0, 0, *page.size))
    drawn = paths.curves_among(figure.paths, page.to_scan(plot_area(page))) if figure else []
    progress(0.1)
    if not (chart.x.marks and chart.y.marks):
        for column, (letter, reading) in enumerate(zip("xy", read_axes(page, printed or None), strict=True)):
            height = reading.label_height or height
            if not chart.axis(letter).marks:
                axis = paths.on_drawn_ticks(reading.axis, column, figure.paths) if figure and drawn else reading.axis
                chart = chart.with_proposed_axis(letter, axis)
                doubts += [reading.doubt] * bool(reading.doubt)
        if straighten and chart.calibration and not drawn:
            chart = _straightened_if_bent(page, chart)
    progress(0.4)
    if curves and not any(curve.points for curve in chart.curves):
        bounds = plot_area(page)
        if figure and drawn:
            lines = [resampled(page.to_working(path.points), 2) for path in drawn]
            points = [tuple(Point(x, y) for x, y in path.points.tolist()) for path in drawn]
        else:
            found = find_curves(page, bounds, lambda share: progress(0.4 + 0.4 * share))
            found = [
                own
                if own.points[0, 0] <= own.points[-1, 0]
                else replace(own, points=own.points[::-1], bridged=own.bridged[::-1])
                for own in found
            ]
            lines, points = (
                [own.points for own in found],
                [kept_points(page, own.points, own.bridged) for own in found],
            )
        progress(0.8)
        chart = _with_curves(
            chart, points, lines, _labelled(page, bounds, lines, printed, height, figure if drawn else None, drawn)
        )
        doubts += [f"{curve.name}: {curve.doubt}" for curve in chart.curves if curve.doubt]
        doubts += ["No curves were found. Trace them by clicking."] * (not lines)
    return Proposal(chart, tuple(doubts))


def _straightened_if_bent(page: Page, chart: Chart) -> Chart:
    with suppress(InputError):
        mesh = straightened(page, chart)
        by_marks = chart.calibrated().from_scaled(np.array([(x, y) for x in mesh.x for y in mesh.y]))
        if np.hypot(*((by_marks - mesh.pixels) * page.factor).T).max() > _BENT_PIXELS:
            return replace(chart, mesh=mesh)
    return chart


def _labelled(
    page: Page,
    bounds: Floats,
    lines: list[Floats],
    printed: list[words.Word],
    height: float,
    figure: PdfPage | None,
    drawn: list[paths.Path],
) -> labels.Labelled:
    if not lines or not (printed or ocr.available()):
        return labels.unread(lines)
    if not printed:
        text = label_words(page, lines, bounds, height)
        return labels.assign(lines, text, legend_likeness(page, lines), exact=False)
    text = words.inside(printed, (bounds[0, 0], 0, page.size[0], bounds[1, 1]))
    if figure is None:
        return labels.assign(lines, text, legend_likeness(page, lines), exact=True)
    samples = [replace(path, points=page.to_working(path.points)) for path in figure.paths if len(path.points) < 5]
    return labels.assign(lines, text, lambda word: paths.sample_likeness(word, samples, drawn), exact=True)


def _with_curves(chart: Chart, points: list[tuple[Point, ...]], lines: list[Floats], found: labels.Labelled) -> Chart:
    if chart.parameter == Quantity.named("p"):
        chart = replace(chart, parameter=found.parameter)
    chart = replace(chart, curves=tuple(curve for curve in chart.curves if curve.parameter is not None))
    for index in sorted(
        range(len(lines)), key=lambda i: (found.values[i] is None, found.values[i] or 0, lines[i][-1, 1])
    ):
        ends = points[index][0][:2], points[index][-1][:2]
        curve = chart.new_curve(parameter=found.values[index], points=points[index])
        chart = chart.with_curve(replace(curve, clicks=ends, doubt=found.doubts[index]))
    return chart
