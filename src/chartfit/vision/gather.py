"""Gathers the evidence about one chart. Scans and vector PDFs differ only here."""

from dataclasses import replace

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.core.progress import Progress, no_progress
from chartfit.vision.calibrating import doubts_of_second_scale, with_axes
from chartfit.vision.caption import read_caption
from chartfit.vision.curves.linework import prepare_linework
from chartfit.vision.drawn.figure import PdfPage
from chartfit.vision.evidence import Evidence, Placement, SecondScale
from chartfit.vision.gather_curves import gather_links, gather_traces, is_clear
from chartfit.vision.grid.unsquare import is_leaning_ruling
from chartfit.vision.ink_map import map_ink
from chartfit.vision.kinds.recognise import read_other_kind
from chartfit.vision.labels.keys import has_bare_keys
from chartfit.vision.layout import area_of, find_charts
from chartfit.vision.learned.trees import Trees
from chartfit.vision.maps.filled import read_filled_map
from chartfit.vision.proposals.traces import find_blots
from chartfit.vision.second_scale import colour_votes, labels_the_curves, redness_of
from chartfit.vision.survey import Survey
from chartfit.vision.text import ocr
from chartfit.vision.turning import Turn, quarters_to_turn
from chartfit.vision.working_copy import scan_of

SMALL_SHARE = 0.5
"""Of the scan. A smaller chart gets a region."""
KEY_ROOM = 1.2
"""Of the frame's height: how far below it a key may reach."""


def gather(
    chart: Chart,
    figure: PdfPage | None,
    way_model: Trees | None,
    *,
    straighten: bool,
    progress: Progress = no_progress,
    may_recognise: bool = False,
) -> Evidence:
    """Read the axes that a chart lacks and, given a model to propose them with, all that may be its curves.

    `figure` is the PDF page that the scan shows. If it `may_recognise` another kind of chart, it reads that whole.
    """
    survey, turn = upright_survey(chart, figure)
    progress(0.4)
    evidence = _gather_upright(survey, way_model, straighten, progress, may_recognise)
    return _as_scanned(evidence, turn) if turn else evidence


def _gather_upright(
    survey: Survey, way_model: Trees | None, straighten: bool, progress: Progress, may_recognise: bool
) -> Evidence:
    axes, page = survey.axes, survey.page
    readings = [reading for reading in (axes.x, axes.y, axes.second_x, axes.second_y) if reading]
    of_axes = {word for reading in readings for word in (*reading.labels, *reading.caption)}
    given = replace(
        survey.chart, citation=read_caption(survey.chart.citation, survey.words_around, axes.bounds, of_axes)
    )
    placement = Placement(page.origin, np.diag(1 / page.factor))
    filled = read_filled_map(survey, given) if way_model and not given.kind.has_own_columns else None
    is_sought = not filled and (way_model or not given.kind.has_square_grid)
    other_kind = read_other_kind(survey, given, may_recognise=may_recognise) if is_sought else None
    if other_kind:
        return Evidence(other_kind, {}, placement, axes.bounds, has_sought_curves=False)
    if filled:
        given, axes = filled
        way_model = None
    traces = gather_traces(survey, way_model, lambda share: progress(0.5 + 0.3 * share)) if way_model else ()
    if axes.second_y and labels_the_curves(axes.second_y, [trace.line for trace in traces if is_clear(trace)]):
        axes = replace(axes, second_y=None)
    chart = with_axes(survey, given, axes.x, axes.y, straighten)
    for letter, second in (("x", axes.second_x), ("y", axes.second_y)):
        if second and not given.axis(letter).marks:
            chart = chart.with_doubts(doubts_of_second_scale(letter, second))
    traces = tuple(trace for trace in traces if not is_leaning_ruling(chart, trace.line))
    read = {
        letter: reading.measures for letter, reading in (("x", axes.x), ("y", axes.y)) if not given.axis(letter).marks
    }
    evidence = Evidence(chart, read, placement, axes.bounds, way_model is not None, traces)
    if not traces:
        return evidence
    if axes.second_y and not given.y.marks:
        lines = [trace.line for trace in traces]
        votes = colour_votes(page, lines, axes.second_y) - colour_votes(page, lines, axes.y)
        x = axes.second_x if axes.second_x and colour_votes(page, lines, axes.second_x)[votes > 0].any() else axes.x
        other = replace(with_axes(survey, given, x, axes.second_y, straighten), name=f"{given.name}, second scale")
        evidence = replace(evidence, second_scale=SecondScale(other, votes, redness_of(page, lines)))
    blots = () if survey.drawn_curves else tuple(find_blots(prepare_linework(given), traces, axes.bounds))
    why_unread = "" if survey.words else ocr.why_unavailable()
    links = gather_links(survey, axes, traces)
    return replace(evidence, blots=blots, links=links, why_unread=why_unread, ink=map_ink(survey))


def _as_scanned(evidence: Evidence, turn: Turn) -> Evidence:
    """Turn back all that lies on the scan. The page stays upright."""
    corner, right, down = turn.back(evidence.placement.to_scan(np.array([(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)])))
    second = evidence.second_scale
    return replace(
        evidence,
        chart=turn.as_scanned(evidence.chart),
        placement=Placement(corner, np.array([right - corner, down - corner])),
        traces=tuple(replace(trace, points=turn.points_as_scanned(trace.points)) for trace in evidence.traces),
        second_scale=second and replace(second, chart=turn.as_scanned(second.chart)),
        ink=evidence.ink and turn.ink_as_scanned(evidence.ink),
    )


def upright_survey(chart: Chart, figure: PdfPage | None) -> tuple[Survey, Turn | None]:
    """Find the part of the scan that holds the chart, and turn it so that its words read upright."""
    survey = Survey(with_region(chart), figure)
    if survey.chart.region != chart.region and survey.axes.labelled_axes < 2 and not chart.x.marks:
        # A frame in pieces may have passed for several charts.
        whole = Survey(chart, figure)
        survey = whole if whole.axes.labelled_axes == 2 and _holds_region(whole, survey.chart) else survey
    if survey.chart.region and has_bare_keys(survey.words) and (figure or not chart.region):
        survey = _with_room_for_key(survey, figure)
    quarters = quarters_to_turn(survey.words)
    if not quarters:
        return survey, None
    turn = Turn(scan_of(chart), quarters)
    upright = turn.upright(survey.chart)
    return Survey(upright, figure and figure.moved(turn.forward, scan_of(upright).pixels)), turn


def _with_room_for_key(survey: Survey, figure: PdfPage | None) -> Survey:
    """Widen the region downwards, as far as the next chart."""
    assert survey.chart.region
    left, top, right, bottom = survey.chart.region
    frame_top, frame_bottom = survey.page.to_scan(survey.axes.bounds)[:, 1]
    scan = scan_of(survey.chart)
    below = [
        box[1] for box in find_charts(scan.pixels) if box[1] > frame_bottom and box[0] < (left + right) / 2 < box[2]
    ]
    lowest = min([frame_bottom + KEY_ROOM * (frame_bottom - frame_top), scan.size[1], *below])
    return (
        Survey(replace(survey.chart, region=(left, top, right, float(lowest))), figure) if lowest > bottom else survey
    )


def _holds_region(survey: Survey, chart: Chart) -> bool:
    middle = survey.page.to_working(np.reshape(chart.region or 0, (2, 2)).mean(axis=0))
    return bool(((middle > survey.axes.bounds[0]) & (middle < survey.axes.bounds[1])).all())


def with_region(chart: Chart) -> Chart:
    """Set the region around the marked or else the largest chart, on a page of text or of several figures."""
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
