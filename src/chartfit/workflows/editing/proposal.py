"""Reads the chart of an open session in the background, and holds what it found until the user decides."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from chartfit.chart.chart import Box, Chart, Stroke
from chartfit.chart.curve import Curve
from chartfit.chart.doubt import Doubt, DoubtKind
from chartfit.chart.scan import Scan
from chartfit.core.arrays import Floats
from chartfit.core.events import Event
from chartfit.core.progress import Progress
from chartfit.project.curve_edits import remove_curves
from chartfit.project.document import Document
from chartfit.project.edits import fill_from
from chartfit.workflows.editing.jobs import Job, State, Task
from chartfit.workflows.editing.session import Session
from chartfit.workflows.files.opening import OpenScan
from chartfit.workflows.reading.axes import check_scale

if TYPE_CHECKING:
    from chartfit.vision.drawn.figure import PdfPage

_KIND = "propose"
_OF_FOUND_CURVES = (DoubtKind.UNTRACED_CURVE, DoubtKind.UNUSED_LINE, DoubtKind.SECOND_FAMILY)


@dataclass(frozen=True)
class _Request:
    chart_id: int
    scan: Scan
    region: Box | None
    erased: tuple[Stroke, ...]
    is_kind_given: bool
    chart: Chart = field(compare=False)


@dataclass(frozen=True)
class _Reading:
    chart: Chart
    others: list[Chart]
    """For curves on a second y scale."""
    boxes: list[Box]


@dataclass(frozen=True)
class _Taken:
    before: Document
    after: Document
    reading: _Reading


class Proposals:
    def __init__(self, session: Session) -> None:
        self.changed: Event[[]] = Event()
        self.arrived: Event[[]] = Event()
        self._session = session
        self._figures: dict[Scan, PdfPage] = {}
        self._boxes: dict[Scan, list[Box]] = {}
        self._wanted_for: int | None = None
        """The id of the chart whose proposal is open."""
        self.listed: tuple[Curve, ...] = ()
        """The proposed curves, with the ids that they would get."""
        self.left_out: set[int] = set()
        self._taken: _Taken | None = None
        self._is_kind_given = False
        session.offer_taken.connect(self._take)
        session.unloaded.connect(self._forget)
        session.loaded.connect(self.dismiss)
        session.changed.connect(self._follow_document)

    def _forget(self) -> None:
        self._figures, self._boxes = {}, {}
        self.dismiss()

    def _announce(self) -> None:
        chart, proposed = self._session.chart, self.proposed
        filled = fill_from(chart, proposed) if chart and proposed else None
        listed = filled.curves[len(chart.curves) :] if chart and filled else ()
        self.left_out = self.left_out if listed == self.listed else set()
        self.listed = listed
        self._session.offered = filled and remove_curves(filled, self.left_out)
        self.changed.emit()

    def leave_out(self, curve_ids: Iterable[int]) -> None:
        self.left_out = set(curve_ids)
        self._announce()

    def _follow_document(self) -> None:
        """Keep the proposal up to date. Undoing its acceptance opens it again, and redoing that closes it."""
        taken, document = self._taken, self._session.document
        if taken and taken.before is not taken.after:
            if document is taken.before and self._wanted_for is None:
                self._wanted_for = taken.reading.chart.id
            elif document is taken.after and self._wanted_for is not None:
                self._close()
        if self._wanted_for is not None and not self._session.dragging:
            self._session.jobs.ensure(self._task())
            self._announce()

    def _task(self) -> Task[_Request, _Reading]:
        figures, taken = dict(self._figures), self._taken

        def ask() -> _Request | None:
            chart = self._session.chart
            if chart is None or chart.scan is None or chart.id != self._wanted_for:
                return None
            return _Request(chart.id, chart.scan, chart.region, chart.erased, self._is_kind_given, chart)

        def read(request: _Request, progress: Progress) -> _Reading:
            from chartfit.vision.layout import find_charts
            from chartfit.vision.read_chart import read_chart

            if taken and request.chart in taken.before.charts:
                return taken.reading
            chart, *others = read_chart(
                request.chart, figures.get(request.scan), progress=progress, is_kind_given=request.is_kind_given
            )
            return _Reading(chart, others, find_charts(request.scan.pixels))

        def offer(reading: _Reading) -> None:
            assert reading.chart.scan
            self._boxes[reading.chart.scan] = reading.boxes
            self._announce()
            self.arrived.emit()

        return Task(_KIND, "Reading the chart", ask, read, offer, lambda _: self._announce(), self.dismiss)

    def start(self, opened: OpenScan | None = None, *, is_kind_given: bool = False) -> None:
        self._is_kind_given = is_kind_given
        if opened and opened.figure:
            self._figures[opened.scan] = opened.figure
        self._wanted_for, self._taken = self._session.source_id, None
        self._session.jobs.start(self._task())
        self._announce()

    def dismiss(self) -> None:
        self._taken = None
        self._close()

    def _close(self) -> None:
        self._wanted_for = None
        self._session.jobs.forget(_KIND)
        self._announce()

    @property
    def job(self) -> Job[_Request, _Reading] | None:
        return self._session.jobs.latest(_KIND)

    @property
    def proposed(self) -> Chart | None:
        job = self.job
        return job.result.chart if job and job.result and job.state is State.DONE else None

    @property
    def on_second_scale(self) -> list[Chart]:
        """The charts that accepting would add."""
        job, chart = self.job, self._session.chart
        return job.result.others if self.proposed and job and job.result and chart and not chart.y.marks else []

    def accept(self, *, curves: bool = True) -> None:
        if self.proposed:
            self._take(curves=curves)
            self._session.advanced.emit()

    def _take(self, *, curves: bool = True) -> None:
        proposed = self.proposed
        others = list(self.on_second_scale) if curves else []
        left_out = self.left_out
        if proposed is None:
            return
        if not curves:
            proposed = replace(proposed, curves=(), reading=None).without_doubts(
                lambda doubt: doubt.kind in _OF_FOUND_CURVES
            )

        def take(document: Document) -> Document:
            for chart in document.charts:
                if chart.id == proposed.id:
                    document = document.with_chart(remove_curves(fill_from(chart, proposed), left_out))
            for other in others:
                document = document.with_chart(replace(other, id=document.next_id))
            return document

        job, before = self.job, self._session.document
        self._wanted_for = None
        self._session.jobs.forget(_KIND)
        self._session.offered = self._taken = None
        self._session.edit("Accept proposal", take)
        assert job and job.result
        self._taken = _Taken(before, self._session.document, job.result)
        self._announce()

    @property
    def boxes(self) -> list[Box]:
        """The charts on the page that is shown, in reading order."""
        chart = self._session.chart
        return self._boxes.get(chart.scan, []) if chart and chart.scan else []

    def choose_box(self, index: int) -> None:
        """Go to one of the page's charts. Work on another stays, as a chart of its own."""
        session, shown, box = self._session, self._session.chart, self.boxes[index]
        assert shown and shown.scan
        on_page = [chart for chart in session.document.charts if chart.scan == shown.scan]
        chart = next((chart for chart in on_page if _lies_in(chart, box)), None)
        is_new = chart is None
        if chart is None and len(_marked_pixels(shown)):
            chart = OpenScan(shown.scan).new_chart(session.document.next_id)
            chart = replace(chart, name=f"{chart.name}, chart {index + 1}", region=box)
        chosen = chart or replace(shown, region=box)

        def choose(document: Document) -> Document:
            document = document.with_chart(chosen)
            for chart in document.charts:
                if chart.scan == shown.scan:
                    document = document.with_chart(chart.without_doubts(_is_about_other_charts))
            return document

        session.edit("Choose chart", choose)
        session.show_source(chosen.id)
        if is_new:
            self.start()

    def add_with_same_axes(self, opened: OpenScan) -> None:
        session, earlier = self._session, self._session.chart
        assert earlier
        chart = opened.new_chart(session.document.next_id)
        chart = replace(chart, x=earlier.x, y=earlier.y, parameter=earlier.parameter, region=earlier.region)
        chart = chart.with_doubts(doubt for doubt in earlier.doubts if doubt.is_of_an_axis)
        added = check_scale(check_scale(chart, "x"), "y")
        session.edit("Add chart", lambda document: document.with_chart(added))
        session.show_source(added.id)
        self.start(opened)


def _is_about_other_charts(doubt: Doubt) -> bool:
    return doubt.kind == DoubtKind.SEVERAL_CHARTS


def _marked_pixels(chart: Chart) -> Floats:
    marks = np.reshape([(mark.x, mark.y) for mark in (*chart.x.marks, *chart.y.marks)], (-1, 2))
    return np.vstack([marks, *(curve.pixels for curve in chart.curves)])


def _lies_in(chart: Chart, box: Box) -> bool:
    pixels = _marked_pixels(chart)
    if not len(pixels):
        return False
    middle = np.median(pixels, axis=0)
    return bool((middle > box[:2]).all() and (middle < box[2:]).all())
