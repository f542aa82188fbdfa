"""From a scan, with or without clicks, to a project."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from chartfit.chart.assembly import Assembly
from chartfit.chart.chart import Box, Chart
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.chart.kind import Kind
from chartfit.core.errors import InputError
from chartfit.core.wording import counted, quoted
from chartfit.project.document import Document
from chartfit.readers.clicks import ChainClicks, Clicks, CurveClicks, read_clicks
from chartfit.workflows.files.opening import OpenProject, OpenScan
from chartfit.workflows.reading import clicked

__all__ = ["Clicks"]


def to_clicks(given: Path | Mapping[str, Any] | None) -> Clicks:
    return Clicks() if given is None else read_clicks(given, Clicks)


def digitize(opened: OpenScan, clicks: Clicks, *, every_chart: bool = False, may_be_blank: bool = False) -> OpenProject:
    """Read the chart that the clicks are on or, without them, the largest or every one.

    A page that `may_be_blank` gives no chart unless one is seen on it.
    """
    from chartfit.vision.layout import find_charts

    chart = opened.new_chart()
    if every_chart and clicks.are_of_one_chart:
        raise InputError("A region, marks or curves belong to one chart, so they cannot go with reading all charts.")
    if clicks.chain:
        return OpenProject(_chain_of(opened, clicks.chain, clicks), files=opened.files)
    boxes: list[Box] = find_charts(opened.scan.pixels) if every_chart else []
    if every_chart and may_be_blank and not boxes:
        charts = []
    elif len(boxes) < 2:
        charts = [replace(chart, region=clicks.region)]
    else:
        charts = [replace(chart, name=f"{chart.name}, chart {at}", region=box) for at, box in enumerate(boxes, 1)]
    read = [
        clicked.cited(part, clicks) for unread in charts for part in _read_among(len(charts), unread, opened, clicks)
    ]
    if may_be_blank:  # a drawing or a table has neither
        read = [
            part
            for part in read
            if not (part.x.fault and part.y.fault) or any(curve.parameter for curve in part.curves)
        ]
    return OpenProject(
        Document(tuple(replace(part, id=number) for number, part in enumerate(read, 1))), files=opened.files
    )


def _chain_of(opened: OpenScan, chain: ChainClicks, clicks: Clicks) -> Document:
    """Make a chart of each panel, with the carried quantity as its y axis."""
    charts = []
    for number, panel in enumerate(chain.panels, 1):
        chart = opened.new_chart(number)
        chart = replace(chart, name=f"{chart.name}, panel {number}", region=clicks.region)
        chart = replace(chart, kind=Kind.GUIDE, reference=panel.reference) if panel.kind == "guide" else chart
        try:
            chart = _with_axes(chart, Clicks(x=panel.x, y=chain.carried, parameter=panel.parameter))
            charts.append(clicked.cited(_with_curves(chart, panel.curves), clicks))
        except InputError as error:
            raise InputError(f"Panel {number}: {error}") from None
    assembly = Assembly(len(charts) + 1, opened.new_chart().name, tuple(chart.id for chart in charts))
    return Document(tuple(charts)).with_assembly(assembly)


def more_pages_note(opened: OpenScan, name: str) -> str:
    """Say that a file has more pages than the one that was read, if it has."""
    more = (
        f"{name} has {opened.pages} pages, and only page {opened.page} was read. You can read them all (--pages all)."
    )
    return more if opened.pages > 1 else ""


def _read_among(count: int, chart: Chart, opened: OpenScan, clicks: Clicks) -> list[Chart]:
    """Read one of so many charts on a page. If it fails beside others, it is kept to be marked by hand."""
    try:
        return _digitize_chart(chart, opened, clicks)
    except Exception as error:
        if count == 1:
            raise
        cause = str(error) if isinstance(error, InputError) else f"An unexpected error stopped it ({error!r})."
        return [chart.with_doubts([Doubt(DoubtKind.NO_CURVES, Subject.CHART, f"It could not be read. {cause}")])]


def summarise(chart: Chart) -> str:
    points = sum(len(curve.points) for curve in chart.curves)
    unset = "" if chart.calibration else ", axes not set"
    return f"{counted(len(chart.curves), 'curve')}, {counted(points, 'point')}{unset}"


def describe_confidence(chart: Chart) -> str:
    """Say in a sentence how far a reading can be trusted; nothing for a chart that the user marked."""
    return f"Confidence {100 * chart.confidence:.0f} %. " if chart.reading_confidence is not None else ""


def _digitize_chart(chart: Chart, opened: OpenScan, clicks: Clicks) -> list[Chart]:
    """Mark a chart from the clicks and read the rest. Give it, and one more for any curves on a second y scale."""
    from chartfit.vision.read_chart import read_chart

    chart = _with_axes(clicked.with_kind(chart, clicks), clicks)
    marked, others = bool(chart.x.marks and chart.y.marks), list[Chart]()
    if not marked or clicks.curves is None:
        try:
            chart, *others = read_chart(
                chart,
                opened.figure,
                curves=clicks.curves is None,
                straighten=clicks.straighten is not False,
                is_kind_given=clicks.kind is not None,
            )
        except InputError as error:
            if not clicks.curves:
                raise
            chart = chart.with_doubts(
                Doubt(DoubtKind.UNREAD_AXIS, Subject(letter), f"The {letter} axis could not be read: {error}")
                for letter in "xy"
            )
    chart, *others = (
        clicked.straightened(part, clicks, finds_grid=bool(clicks.straighten and marked)) for part in (chart, *others)
    )
    return [_with_curves(chart, clicks.curves) if clicks.curves else chart, *others]


def _with_axes(chart: Chart, clicks: Clicks) -> Chart:
    for letter, given in (("x", clicks.x), ("y", clicks.y)):
        chart = clicked.with_axis(chart, letter, given) if given else chart
    if chart.x.marks and chart.y.marks:
        chart.calibrated()
    return replace(chart, parameter=clicks.parameter.quantity("p")) if clicks.parameter else chart


def _with_curves(chart: Chart, entries: list[CurveClicks]) -> Chart:
    """Add the clicked curves. One that cannot be traced becomes a doubt and the rest go on, unless none is left."""
    doubts = []
    for entry in entries:
        curve = chart.new_curve(entry.name, entry.parameter)
        try:
            chart = chart.with_curve(clicked.mark_curve(chart, curve, entry))
        except InputError as error:
            if entry.points:
                raise InputError(f"Curve {quoted(curve.name)}: {error}") from None
            message = f"Curve {quoted(curve.name)} is left out. {error}"
            doubts.append(Doubt(DoubtKind.UNTRACED_CURVE, Subject.CHART, message, next(iter(entry.follow), entry.like)))
    if doubts and not chart.curves:
        raise InputError(" ".join(doubt.message for doubt in doubts[:3]))
    return chart.with_doubts(doubts)
