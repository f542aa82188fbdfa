"""Tells a chart's kind, and reads it if that is no family on two straight axes."""

from dataclasses import replace

import numpy as np

from chartfit.chart.author import Author
from chartfit.chart.chart import Chart
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.chart.kind import Kind
from chartfit.chart.other_axes import as_kind, with_corners
from chartfit.core.arrays import Floats
from chartfit.vision.calibrating import with_axes
from chartfit.vision.curves.series import find_marker_centres
from chartfit.vision.kinds.bars import with_bars
from chartfit.vision.kinds.error_bars import FRAME_MARGIN_PX, MIN_RECOGNISED, find_markers, has_error_bars, with_markers
from chartfit.vision.kinds.plot import plot_of
from chartfit.vision.kinds.rings import centre_of_angle_labels
from chartfit.vision.kinds.stacks import find_bars, may_have_bars
from chartfit.vision.kinds.triangle import find_triangle, names_at
from chartfit.vision.segment.maps import prepare_maps
from chartfit.vision.survey import Survey
from chartfit.vision.text.word import Word
from chartfit.vision.working_copy import scan_of

MIN_LYING_COSINE = 0.7
"""Between the values' axis and the scan's rows, for bars to be taken as lying."""
MIN_MARKER_CHANCE = 0.2
_TO_DO = {
    Kind.POLAR: 'Mark its centre, two angles and two radii ("polar" in clicks.json), and click its curves.',
    Kind.TERNARY: 'Check its corners and their names ("ternary" in clicks.json), and click its curves.',
    Kind.BARS: "Mark its axes, and click the end of each bar with the Points tool.",
}


def read_other_kind(survey: Survey, chart: Chart, *, may_recognise: bool) -> Chart | None:
    """Read a chart as the kind that it was given, or is seen to be. Give None for lines and contours."""
    if chart.kind in (Kind.POLAR, Kind.TERNARY) and chart.calibration:
        return _unread(chart, chart.kind, "Click each of its curves.")
    is_open = may_recognise and chart.kind == Kind.LINES and not chart.curves
    is_blank = is_open and not (chart.x.marks or chart.y.marks)
    words = [word.moved(survey.page.to_scan) for word in survey.words]
    if chart.kind == Kind.POLAR or (is_blank and _is_polar(survey)):
        return _unread(as_kind(chart, Kind.POLAR), Kind.POLAR)
    ternary = _as_ternary(survey, chart, words) if is_blank or chart.kind == Kind.TERNARY else None
    if ternary:
        return ternary
    bars = _as_bars(survey, chart, words) if is_blank or chart.kind == Kind.BARS else None
    if bars:
        return bars
    if chart.kind in _TO_DO:
        return _unread(chart, chart.kind)
    if chart.kind == Kind.ERROR_BARS or (is_open and _may_have_error_bars(survey)):
        plot = plot_of(scan_of(chart), chart.region)
        markers, frame = find_markers(plot), survey.page.to_scan(survey.axes.bounds)
        if chart.kind == Kind.ERROR_BARS or has_error_bars(markers, plot, frame):
            chart = with_axes(survey, chart, survey.axes.x, survey.axes.y, False)
            return with_markers(chart, markers, plot, frame, words)
    return None


def _is_polar(survey: Survey) -> bool:
    """Test for labels of angles about a centre on the page."""
    centre = centre_of_angle_labels(survey.words)
    return centre is not None and bool(((centre > 0) & (centre < survey.page.size)).all())


def _may_have_error_bars(survey: Survey) -> bool:
    """Look for their signs in what is known already, which spares most charts a second network."""
    if not survey.drawn_curves:
        return len(find_marker_centres(prepare_maps(survey.chart), MIN_MARKER_CHANCE)) >= MIN_RECOGNISED - 1
    low, high = survey.axes.bounds + np.array([[1], [-1]]) * FRAME_MARGIN_PX
    inside = (path for path in survey.figure.paths if (path.points > low).all() and (path.points < high).all())
    return sum(path.is_square and path.extent[1] > path.extent[0] for path in inside) >= MIN_RECOGNISED


def _unread(chart: Chart, kind: Kind, to_do: str = "") -> Chart:
    name, parts = ("bar", "bars") if kind == Kind.BARS else (kind, "curves")
    message = f"This is a {name} chart, and its {parts} were not read. {to_do or _TO_DO[kind]}"
    return chart.with_doubts([Doubt(DoubtKind.OTHER_KIND, Subject.CHART, message)])


def _as_ternary(survey: Survey, chart: Chart, words: list[Word]) -> Chart | None:
    found = find_triangle(survey.page.ink)
    if found is None:
        return None
    corners = survey.page.to_scan(found[(found @ (1, -0.7)).argsort()])
    pixels = [(x, y) for x, y in corners.tolist()]
    return _unread(with_corners(chart, pixels, names_at(corners, words), Author.READER), Kind.TERNARY)


def _frame_of(survey: Survey, *, are_lying: bool) -> Floats:
    """Give the plot's box. Along the bars it is as long as the values' axis, since a border may be around it all."""
    bounds = survey.axes.bounds.copy()
    along = 0 if are_lying else 1
    reading = survey.axes.x if are_lying else survey.axes.y
    if reading.ruler and not reading.axis.fault:
        bounds[:, along] = np.sort(reading.ruler.points(survey.page, np.array(reading.ruler.span))[:, along])
    return survey.page.to_scan(bounds)


def _as_bars(survey: Survey, chart: Chart, words: list[Word]) -> Chart | None:
    axes = survey.axes
    pixels = scan_of(chart).pixels
    is_given = chart.kind == Kind.BARS
    ways = [False, True] if not chart.y.marks or chart.y.fault else [bool(abs(chart.y.direction[0]) > MIN_LYING_COSINE)]
    frames = {way: _frame_of(survey, are_lying=way) for way in ways}
    ways = [way for way in ways if is_given or may_have_bars(pixels, frames[way], are_lying=way)]
    found = [find_bars(pixels, frames[way], are_lying=way) for way in ways]
    found = [candidate for candidate in found if candidate.are_plain_to_see or (is_given and candidate.stacks)]
    if not found:
        return None
    bars = max(
        found,
        key=lambda candidate: (
            candidate.are_plain_to_see,
            not (axes.x if candidate.are_lying else axes.y).axis.fault,
            len(candidate.stacks),
        ),
    )
    reading = axes.x if bars.are_lying else axes.y
    if not chart.y.marks:
        axis = survey.on_drawn_ticks(reading.axis, 0 if bars.are_lying else 1)
        axis = replace(axis, marks=tuple(replace(mark, author=Author.READER) for mark in axis.marks))
        doubts = [replace(doubt, subject=Subject.Y, id="") for doubt in reading.doubts]
        chart = replace(as_kind(chart, Kind.BARS), y=axis).with_doubts(doubts)
    of_axis = [word.moved(survey.page.to_scan).centre for word in (*reading.labels, *reading.caption)]
    return with_bars(
        chart, bars, [word for word in words if not any((word.centre == centre).all() for centre in of_axis)]
    )
