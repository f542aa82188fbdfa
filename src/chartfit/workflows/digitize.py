"""A chart from a scan and a clicks.json."""

from dataclasses import replace

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve, Point, in_order
from chartfit.chart.scan import Scan
from chartfit.core.errors import InputError
from chartfit.core.wording import quoted
from chartfit.readers.clicks import Clicks, CurveClicks
from chartfit.readers.opening import chart_of
from chartfit.vision.curves import family
from chartfit.vision.curves.markers import find_markers
from chartfit.vision.grid.straighten import from_corners, straightened
from chartfit.vision.page import page_of
from chartfit.vision.pdf_page import PdfPage
from chartfit.vision.read_chart import Proposal, propose


def digitize(scan: Scan, figure: PdfPage | None, clicks: Clicks) -> Proposal:
    chart, doubts = _with_axes(replace(chart_of(scan), region=clicks.region), clicks), list[str]()
    marked = bool(chart.x.marks and chart.y.marks)
    if not marked or clicks.curves is None:
        try:
            found = propose(chart, figure, curves=clicks.curves is None, straighten=clicks.straighten is not False)
            chart, doubts = found.chart, list(found.doubts)
        except InputError as error:
            if not clicks.curves:
                raise
            doubts.append(f"The axes could not be read: {error}")
    if clicks.corners:
        chart = replace(chart, mesh=from_corners(chart, np.array(clicks.corners)))
    elif clicks.straighten and marked:
        try:
            chart = replace(chart, mesh=straightened(page_of(chart), chart))
        except InputError as error:
            doubts.append(str(error))
    if clicks.curves:
        chart = _with_curves(chart, clicks.curves, doubts)
    return Proposal(chart, (*doubts, *([] if chart.mesh else chart.mark_doubts())))


def _with_axes(chart: Chart, clicks: Clicks) -> Chart:
    scan = chart.scan
    assert scan
    for letter, given in (("x", clicks.x), ("y", clicks.y)):
        if given:
            chart = chart.with_axis(letter, axis := given.axis(letter))
            if axis.marks:
                axis.require_usable(letter)
            _require_on_scan(scan, [(mark.x, mark.y) for mark in axis.marks], f"A mark of the {letter} axis")
    if chart.x.marks and chart.y.marks:
        chart.calibrated()
    return replace(chart, parameter=clicks.parameter.quantity("p")) if clicks.parameter else chart


def _require_on_scan(scan: Scan, pixels: list[tuple[float, float]], what: str) -> None:
    """A little slack is left for a tick or a curve's end that the scan just cuts off."""
    width, height = scan.size
    for x, y in pixels:
        if not (-0.02 * width <= x <= 1.02 * width and -0.02 * height <= y <= 1.02 * height):
            raise InputError(f"{what}, at ({x:g}, {y:g}), is outside the image, which is {width} by {height} pixels.")


def _with_curves(chart: Chart, entries: list[CurveClicks], doubts: list[str]) -> Chart:
    """A curve that cannot be traced is reported and the rest go on, unless none is left."""
    guided: list[tuple[int, CurveClicks]] = []
    faults = []
    for entry in entries:
        curve = chart.new_curve(entry.name, entry.parameter)
        try:
            chart = chart.with_curve(_filled(chart, curve, entry))
            guided += [(curve.id, entry)] * bool(entry.follow)
        except InputError as error:
            if entry.points:
                raise InputError(f"Curve {quoted(curve.name)}: {error}") from None
            faults.append(f"Curve {quoted(curve.name)} is left out. {error}")
    if faults and not chart.curves:
        raise InputError(" ".join(faults[:3]))
    doubts += faults
    # The first curves were traced without knowing the later ones.
    for curve_id, entry in guided[:-1]:
        own = chart.curve(curve_id)
        if own and family.shares_ink(page_of(chart), own.pixels, family.others_of(chart, own)):
            chart = chart.with_curve(_filled(chart, replace(own, points=()), entry))
    return chart


def _filled(chart: Chart, curve: Curve, entry: CurveClicks) -> Curve:
    assert chart.scan
    _require_on_scan(chart.scan, entry.points, "A point")
    if entry.follow:
        curve = family.traced(page_of(chart), chart, curve, np.array(entry.follow))
    extra = [Point(x, y) for x, y in entry.points]
    if entry.like:
        extra += find_markers(page_of(chart), np.array(entry.like))
    return replace(curve, points=in_order([*curve.points, *extra])) if extra else curve
