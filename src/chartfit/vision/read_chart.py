"""Reads a scan for the axes that its chart lacks, and for all its curves."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from chartfit.chart.author import Author
from chartfit.chart.chart import Chart
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.core.arrays import Indices
from chartfit.core.errors import InputError
from chartfit.core.progress import Progress, no_progress
from chartfit.core.wording import counted
from chartfit.data.quantity import Quantity
from chartfit.vision.axes.read_axes import Axes, AxisReading
from chartfit.vision.drawn.figure import PdfPage
from chartfit.vision.grid.straighten import straightened
from chartfit.vision.labels.labelling import Labelling
from chartfit.vision.layout import area_of, find_charts
from chartfit.vision.sampling import measure_line_width
from chartfit.vision.second_scale import labels_the_curves, on_second_scale
from chartfit.vision.survey import Survey
from chartfit.vision.turning import Turn, quarters_to_turn
from chartfit.vision.working_copy import scan_of

SMALL_SHARE = 0.5
"""Of the scan. A smaller chart gets a region."""
BENT_PX = 1.0
MAX_MESH_MISS = 0.005
"""Of an axis's range."""


def read_chart(
    chart: Chart,
    figure: PdfPage | None = None,
    *,
    curves: bool = True,
    straighten: bool = True,
    progress: Progress = no_progress,
) -> list[Chart]:
    """The chart as read, with its doubts; and another, with the same id, for any curves on a second y scale.

    `figure` is the PDF page that the scan shows. Curves traced earlier are found again like the rest, since labels
    are matched to a whole family.
    """
    survey = Survey(_with_region(chart), figure)
    if survey.chart.region != chart.region and survey.axes.labelled_axes < 2 and not chart.x.marks:
        # A frame in pieces may have passed for several charts.
        whole = Survey(chart, figure)
        survey = whole if whole.axes.labelled_axes == 2 and _holds_region(whole, survey.chart) else survey
    chart = survey.chart
    progress(0.1)
    if not (quarters := quarters_to_turn(survey.words)):
        return _read_upright(survey, curves, straighten, progress)
    turn = Turn(scan_of(chart), quarters)
    upright = turn.upright(chart)
    survey = Survey(upright, figure and figure.moved(turn.forward, scan_of(upright).pixels))
    return [turn.as_scanned(read) for read in _read_upright(survey, curves, straighten, progress)]


def _read_upright(survey: Survey, curves: bool, straighten: bool, progress: Progress) -> list[Chart]:
    given, axes = survey.chart, survey.axes
    chart = _with_axes(survey, given, axes.x, axes.y, straighten)
    progress(0.4)
    if not curves:
        return [_with_second_scales(chart, given, axes)]
    if not survey.trace(lambda share: progress(0.5 + 0.3 * share)):
        doubt = Doubt(DoubtKind.NO_CURVES, Subject.CHART, "No curves were found. Trace them by clicking.")
        return [chart if any(curve.points for curve in chart.curves) else chart.with_doubts([doubt])]
    if axes.second_y and labels_the_curves(axes.second_y, survey.lines):
        axes = replace(axes, second_y=None)
    labelling = survey.read_labels(axes)
    if survey.trace_beside(labelling.spare):
        labelling = survey.read_labels(axes)
    every = np.arange(len(survey.lines))
    if axes.second_y and not given.y.marks:
        is_second, is_told = on_second_scale(survey.page, survey.lines, labelling, axes.y, axes.second_y)
        if is_second.any() and not is_second.all():
            other = replace(
                _with_axes(survey, given, axes.x, axes.second_y, straighten), name=f"{given.name}, second scale"
            )
            parts = [
                _with_curves(chart, survey, labelling, every[~is_second]),
                _with_curves(other, survey, labelling, every[is_second]),
            ]
            return parts if is_told else [_with_guessed_scale(part) for part in parts]
    return [_with_curves(_with_second_scales(chart, given, axes), survey, labelling, every)]


def _holds_region(survey: Survey, chart: Chart) -> bool:
    middle = survey.page.to_working(np.reshape(chart.region or 0, (2, 2)).mean(axis=0))
    return bool(((middle > survey.axes.bounds[0]) & (middle < survey.axes.bounds[1])).all())


def _with_region(chart: Chart) -> Chart:
    """On a page of text or of several figures, the region around the marked or else the largest chart."""
    if chart.region or not chart.scan:
        return chart
    boxes = sorted(find_charts(chart.scan.pixels), key=area_of, reverse=True)
    marks = np.array([(mark.x, mark.y) for mark in (*chart.x.marks, *chart.y.marks)]).reshape(-1, 2)
    chosen = next((box for box in boxes if ((marks >= box[:2]) & (marks <= box[2:])).all()), None)
    if chosen is None:
        return chart
    if len(boxes) > 1 and not len(marks):
        left, top, right, bottom = boxes[1]
        message = f"The page has {len(boxes)} charts, and only the largest was read. Check that it is the one you want."
        place = (left + right) / 2, (top + bottom) / 2
        chart = chart.with_doubts([Doubt(DoubtKind.SEVERAL_CHARTS, Subject.CHART, message, place)])
    is_small = len(boxes) > 1 or area_of(chosen) < SMALL_SHARE * np.prod(scan_of(chart).size)
    return replace(chart, region=chosen) if is_small else chart


def _with_axes(survey: Survey, chart: Chart, x: AxisReading, y: AxisReading, straighten: bool) -> Chart:
    if chart.x.marks and chart.y.marks:
        return chart
    for column, (letter, reading) in enumerate(zip("xy", (x, y), strict=True)):
        if not chart.axis(letter).marks:
            axis = survey.on_drawn_ticks(reading.axis, column)
            axis = replace(axis, marks=tuple(replace(mark, author=Author.READER) for mark in axis.marks))
            chart = chart.with_proposed_axis(letter, axis).with_doubts(reading.doubts)
    if straighten and chart.calibration and not survey.drawn_curves:
        with suppress(InputError):
            mesh = straightened(survey.page, chart)
            by_marks = chart.calibrated().from_scaled(np.array([(x, y) for x in mesh.x for y in mesh.y]))
            is_bent = np.hypot(*((by_marks - mesh.pixels) * survey.page.factor).T).max() > BENT_PX
            if is_bent and all(_predicts(replace(chart, mesh=mesh), column, own) for column, own in enumerate((x, y))):
                return replace(chart, mesh=mesh)
    return chart


def _predicts(chart: Chart, column: int, reading: AxisReading) -> bool:
    """Whether the straightened chart still gives the labelled ticks their values."""
    axis = chart.axis("xy"[column])
    is_as_read = np.array_equal(axis.pixels, reading.axis.pixels) and np.array_equal(axis.values, reading.axis.values)
    if len(reading.proof) < 3 or not is_as_read:
        return True
    if len(axis.marks) == 2 and chart.mesh:  # an axis that is even where it is labelled goes on so
        knots, ends = np.array((chart.mesh.x, chart.mesh.y)[column])[[0, -1]], axis.scale.forward(axis.values)
        pixels = axis.pixels[0] + np.outer((knots - ends[0]) / (ends[1] - ends[0]), axis.pixels[1] - axis.pixels[0])
        if abs(chart.calibrated().to_scaled(pixels)[:, column] - knots).max() > MAX_MESH_MISS * np.ptp(knots):
            return False
    proof = replace(axis, marks=reading.proof)
    misses = chart.calibrated().to_scaled(proof.pixels)[:, column] - axis.scale.forward(proof.values)
    return bool(abs(misses).max() < MAX_MESH_MISS * np.ptp(axis.scale.forward(proof.values)))


def _with_second_scales(chart: Chart, given: Chart, axes: Axes) -> Chart:
    for letter, side, second in (("x", "top", axes.second_x), ("y", "right", axes.second_y)):
        if second and len(values := second.axis.values) and not given.axis(letter).marks:
            message = (
                f"The {side} side has another scale, from {values.min():g} to {values.max():g}. "
                "Check that your curves belong to the one that was read."
            )
            x, y = second.axis.pixels.mean(axis=0).tolist()
            chart = chart.with_doubts([Doubt(DoubtKind.SECOND_SCALE, Subject(letter), message, (x, y))])
    return chart


def _with_guessed_scale(chart: Chart) -> Chart:
    message = (
        f"The chart has two y scales and does not show which is whose. {counted(len(chart.curves), 'curve')} "
        f"went to the scale of {chart.y.quantity.name}. Check that."
    )
    return chart.with_doubts([Doubt(DoubtKind.SECOND_SCALE, Subject.Y, message, chart.curves[0].middle)])


def _with_curves(chart: Chart, survey: Survey, labelling: Labelling, chosen: Indices) -> Chart:
    if chart.parameter == Quantity.named("p"):
        chart = replace(chart, parameter=labelling.parameter)
    chart = replace(chart.without_doubts(lambda doubt: doubt.curve_id is not None), curves=())
    labels = labelling.curves
    for index in sorted(chosen, key=lambda i: (labels[i].value is None, labels[i].value or 0, survey.lines[i][-1, 1])):
        curve = chart.new_curve(labels[index].name, labels[index].value, survey.points[index])
        curve = replace(curve, trace_author=Author.READER, value_author=Author.READER)
        if curve.points[0].traced:
            ends = curve.points[0][:2], curve.points[-1][:2]
            curve = replace(curve, clicks=ends, line_width=measure_line_width(scan_of(chart).pixels, curve.pixels))
        chart = chart.with_curve(curve)
        if len(chosen) > 1 and (message := labels[index].doubt):
            doubt = Doubt(DoubtKind.UNSURE_VALUE, Subject.VALUE, message, curve.middle, curve.id)
            chart = chart.with_doubts([replace(doubt, likely=labels[index].readings)])
        chart = chart.with_doubts(_doubts_of_trace(survey, index, curve.id))
    chart = chart.with_doubts(_doubts_of_trace(survey, None, None))
    for kind, message, place in labelling.doubts:
        x, y = survey.page.to_scan(place).tolist()
        likely = tuple(labelling.spare_values) if kind == DoubtKind.UNTRACED_CURVE else ()
        chart = chart.with_doubts([Doubt(kind, Subject.CHART, message, (x, y), likely=likely)])
    return chart


def _doubts_of_trace(survey: Survey, line: int | None, curve_id: int | None) -> list[Doubt]:
    kind, subject = (DoubtKind.UNUSED_LINE, Subject.CHART) if line is None else (DoubtKind.UNSURE_TRACE, Subject.CURVE)
    return [
        Doubt(kind, subject, flaw.message, (float(flaw.place[0]), float(flaw.place[1])), curve_id)
        for flaw in survey.flaws
        if flaw.line == line
    ]
