"""Reads a scan for the axes that its chart lacks, and for all its curves."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Point, pixels_of
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.progress import Progress, no_progress
from chartfit.data.quantity import Quantity
from chartfit.vision.axes.layout import find_charts, plot_area
from chartfit.vision.axes.read_axes import read_axes
from chartfit.vision.curves import paths
from chartfit.vision.curves.find import find_all
from chartfit.vision.curves.polyline import resample
from chartfit.vision.grid.straighten import straightened
from chartfit.vision.labels import assign as labels
from chartfit.vision.labels.legend import legend_likeness
from chartfit.vision.page import Page, prepare_page
from chartfit.vision.pdf_page import PdfPage
from chartfit.vision.sampling import measure_line_width
from chartfit.vision.text import ocr, words
from chartfit.vision.text.lettering import label_words

_SMALL_SHARE = 0.6
_BENT_PIXELS = 1.0


def read_chart(
    chart: Chart,
    figure: PdfPage | None = None,
    *,
    curves: bool = True,
    straighten: bool = True,
    progress: Progress = no_progress,
) -> Chart:
    """The chart as read, with the doubts about that. `figure` is the PDF page that the scan shows.

    Curves traced earlier are found again like the rest, since labels are matched to a whole family.
    """
    chart = _with_region(chart)
    page, label_height = prepare_page(chart), 0.0
    printed = [replace(word, box=page.box_to_working(word.box)) for word in figure.words] if figure else []
    printed = words.inside(printed, (0, 0, *page.size))
    drawn = paths.curves_among(figure.paths, page.to_scan(plot_area(page))) if figure else []
    progress(0.1)
    if not (chart.x.marks and chart.y.marks):
        for column, (letter, reading) in enumerate(zip("xy", read_axes(page, printed or None), strict=True)):
            label_height = reading.label_height or label_height
            if not chart.axis(letter).marks:
                axis = paths.on_drawn_ticks(reading.axis, column, figure.paths) if figure and drawn else reading.axis
                chart = chart.with_proposed_axis(letter, axis).with_doubts(reading.doubts)
        if straighten and chart.calibration and not drawn:
            chart = _straightened_if_bent(page, chart)
    progress(0.4)
    if not curves:
        return chart
    found = [tuple(Point(x, y, traced=True) for x, y in path.points.tolist()) for path in drawn]
    found = found or find_all(chart, lambda share: progress(0.5 + 0.3 * share))
    if not found:
        doubt = Doubt(DoubtKind.NO_CURVES, Subject.CHART, "No curves were found. Trace them by clicking.")
        return chart if any(curve.points for curve in chart.curves) else chart.with_doubts([doubt])
    progress(0.8)
    lines = [resample(page.to_working(pixels_of(points)), 2) for points in found]
    labelled = _labelled(page, plot_area(page), lines, printed, label_height, figure if drawn else None, drawn)
    return _with_curves(chart, found, lines, labelled)


def _with_region(chart: Chart) -> Chart:
    """On a page of text or of several figures, the region around the marked or else the largest chart."""
    if chart.region or not chart.scan:
        return chart
    boxes, area = find_charts(chart.scan.pixels), np.prod(chart.scan.size)
    marks = np.array([(mark.x, mark.y) for mark in (*chart.x.marks, *chart.y.marks)]).reshape(-1, 2)
    chosen = next((box for box in boxes if ((marks >= box[:2]) & (marks <= box[2:])).all()), None)
    if chosen is None:
        return chart
    if len(boxes) > 1 and not len(marks):
        left, top, right, bottom = boxes[1]
        message = f"The page has {len(boxes)} charts, and only the largest was read. Check that it is the one you want."
        place = (left + right) / 2, (top + bottom) / 2
        chart = chart.with_doubts([Doubt(DoubtKind.SEVERAL_CHARTS, Subject.CHART, message, place)])
    left, top, right, bottom = chosen
    is_small = (right - left) * (bottom - top) < _SMALL_SHARE * area
    return replace(chart, region=chosen) if is_small else chart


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


def _with_curves(
    chart: Chart, points: list[tuple[Point, ...]], lines: list[Floats], labelled: labels.Labelled
) -> Chart:
    if chart.parameter == Quantity.named("p"):
        chart = replace(chart, parameter=labelled.parameter)
    chart = replace(chart.without_doubts(lambda doubt: doubt.curve_id is not None), curves=())
    for index in sorted(
        range(len(lines)), key=lambda i: (labelled.values[i] is None, labelled.values[i] or 0, lines[i][-1, 1])
    ):
        curve = chart.new_curve(parameter=labelled.values[index], points=points[index])
        if chart.scan and curve.points[0].traced:
            ends = curve.points[0][:2], curve.points[-1][:2]
            curve = replace(curve, clicks=ends, line_width=measure_line_width(chart.scan.pixels, curve.pixels))
        chart = chart.with_curve(curve)
        if message := labelled.doubts[index]:
            chart = chart.with_doubts([Doubt(DoubtKind.UNSURE_VALUE, Subject.VALUE, message, curve.middle, curve.id)])
    return chart
