"""Clicks that mark curves in an open session.

A click is given its curve at once, and the slow part follows in the order of the clicks. So the user can finish the
curve, type its value or start the next one without waiting.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeVar

from chartfit.chart.author import Author
from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve, Point
from chartfit.chart.kind import Kind
from chartfit.chart.other_way import OtherWay
from chartfit.core.arrays import Floats
from chartfit.core.progress import Progress
from chartfit.project import edits
from chartfit.workflows.editing.jobs import Task
from chartfit.workflows.editing.session import Session
from chartfit.workflows.reading import curves

_KIND, PREVIEW, WAYS = "click", "preview", "ways"
_NEW = 0
"""In place of a curve's id."""
Shown = TypeVar("Shown")


@dataclass(frozen=True)
class _Request:
    basis: tuple[object, ...]
    chart: Chart = field(compare=False)
    curve: Curve = field(compare=False)


@dataclass(frozen=True)
class _Target:
    """The curve that a click belongs to. Calling it asks for that curve as it is now."""

    session: Session
    chart_id: int
    curve_id: int

    def __call__(self) -> _Request | None:
        chart = self.session.chart_with_id(self.chart_id)
        if chart is None:
            return None
        curve = chart.curve(self.curve_id)
        if curve is None:
            return None
        return _Request((chart.scan, chart.region, chart.erased, curve.points, curve.clicks), chart, curve)

    @property
    def has_pending_clicks(self) -> bool:
        return any(job.task.ask == self for job in self.session.jobs.live)

    @property
    def is_current(self) -> bool:
        return (self.session.source_id, self.session.curve_id) == (self.chart_id, self.curve_id)


def _trace(chart: Chart, curve: Curve, click: Floats) -> Curve:
    """Give the curve that a click changes. A new one has no id yet."""
    traced = curves.trace_after_click(chart, curve, click)
    return traced if chart.curve(traced.id) else replace(traced, id=_NEW)


def trace(session: Session, click: Floats) -> None:
    _mark_later(session, "Trace curve", "Tracing", lambda chart, curve: _trace(chart, curve, click))


def move_end(session: Session, curve_id: int, end: int, pixel: Floats) -> None:
    """Run the first (0) or the last (-1) end of a curve along the ink to a pixel."""
    _change_later(session, curve_id, "Move end", lambda chart, curve: curves.move_end(chart, curve, end, pixel))


def take_way(session: Session, curve_id: int, way: OtherWay) -> None:
    _change_later(session, curve_id, "Take other way", lambda chart, curve: curves.take_way(chart, curve, way))


def _change_later(session: Session, curve_id: int, label: str, change: Callable[[Chart, Curve], Curve]) -> None:
    """Change one curve's trace, whichever curve is the current one."""
    session.take_offer()
    target = _Target(session, session.source_id or 0, curve_id)

    def work(request: _Request, _: Progress) -> Curve:
        return change(request.chart, request.curve)

    def apply(changed: Curve) -> None:
        _apply(target, label, changed, object())

    session.jobs.start(Task(_KIND, "Tracing", target, work, apply, queued=True, edits=True))


def preview_trace(session: Session, click: Floats, show: Callable[[Floats | None], object]) -> None:
    """Show the line that a click would give."""
    _preview(session, session.curve_id, lambda chart, curve: _trace(chart, curve, click).pixels, show)


def preview_end(
    session: Session, curve_id: int, end: int, pixel: Floats, show: Callable[[Floats | None], object]
) -> None:
    """Show the line that dropping an end at a pixel would give."""
    _preview(session, curve_id, lambda chart, curve: curves.move_end(chart, curve, end, pixel).pixels, show)


def preview_ways(session: Session, curve_id: int, show: Callable[[list[OtherWay] | None], object]) -> None:
    """Show how else a curve may go on."""
    _preview(session, curve_id, curves.find_other_ways, show, WAYS)


def _preview(
    session: Session,
    curve_id: int | None,
    work: Callable[[Chart, Curve], Shown],
    show: Callable[[Shown | None], object],
    kind: str = PREVIEW,
) -> None:
    def ask() -> tuple[Chart, Curve] | None:
        chart = session.shown_chart
        return (chart, chart.curve(curve_id) or chart.new_curve()) if chart and chart.scan else None

    def forget(*_: object) -> None:
        show(None)

    session.jobs.start(Task(kind, "", ask, lambda request, _: work(*request), show, failed=forget, stale=forget))


def add_point(session: Session, click: Floats, snap_reach: float | None) -> None:
    """Add a point to the current curve: at the click or, with a reach in pixels, in the middle of the nearest line."""
    if snap_reach is not None and session.chart and session.chart.scan:
        _mark_later(
            session, "Add point", "Finding the line",
            lambda chart, curve: curve.with_points(_placed(chart, click, snap_reach)),
        )  # fmt: skip
        return
    gesture = object()
    if target := _choose_target(session, "Add point", gesture):
        request = target()
        assert request
        _apply(target, "Add point", request.curve.with_points([Point(float(click[0]), float(click[1]))]), gesture)


def _placed(chart: Chart, click: Floats, reach: float) -> list[Point]:
    if chart.kind in (Kind.BARS, Kind.ERROR_BARS):  # neither lies on a line
        return curves.with_error_bars(chart, [Point(float(click[0]), float(click[1]))])
    return [curves.snap_to_line(chart, click, reach)]


def add_markers(session: Session, click: Floats) -> None:
    """Add all markers like the clicked one. They make a curve of their own, unless the current one is still empty."""
    curve = session.curve
    if curve and (curve.points or _Target(session, session.source_id or 0, curve.id).has_pending_clicks):
        session.choose_curve(None)
    _mark_later(
        session, "Find markers", "Finding markers",
        lambda chart, curve: curve.with_points(curves.with_error_bars(chart, curves.find_markers_like(chart, click))),
    )  # fmt: skip


def _choose_target(session: Session, label: str, gesture: object) -> _Target | None:
    """Choose the current curve for a click, and start one if there is none."""
    session.take_offer()
    chart = session.chart
    if chart is None:
        return None
    curve = session.curve
    if curve is None:
        curve = fresh = chart.new_unlabelled_curve()
        session.edit_chart(label, lambda current: current.with_curve(fresh), gesture)
        session.choose_curve(fresh.id)
    return _Target(session, chart.id, curve.id)


def _mark_later(session: Session, label: str, title: str, mark: Callable[[Chart, Curve], Curve]) -> None:
    gesture = object()
    target = _choose_target(session, label, gesture)
    if target is None:
        return

    def withdraw() -> None:
        request = target()
        is_blank = request and not request.curve.points and request.curve.parameter is None
        if is_blank and not target.has_pending_clicks:
            session.edit_chart(
                label, lambda chart: edits.remove_curve(chart, target.curve_id), gesture, target.chart_id
            )

    def fail(cause: str) -> None:
        withdraw()
        session.tell(cause)

    def apply(marked: Curve) -> None:
        if marked.id in (target.curve_id, _NEW):
            _apply(target, label, marked, gesture)
            _finish_if_labelled(session, target)
            return
        _pass_on(target, marked.id, label, gesture)
        _apply(replace(target, curve_id=marked.id), label, marked, gesture)

    session.jobs.start(
        Task(
            _KIND, title, target, lambda request, _: mark(request.chart, request.curve),
            done=apply, failed=fail, cancelled=withdraw,
            queued=True, edits=True,
        )
    )  # fmt: skip


def _pass_on(target: _Target, curve_id: int, label: str, gesture: object) -> None:
    """Make a click that of the curve which has its line. A value that was typed for it meanwhile goes there too."""
    session, request, was_current = target.session, target(), target.is_current
    assert request
    started = request.curve

    def merge(chart: Chart) -> Chart:
        chart = chart.without_curve(started.id)
        return chart if started.parameter is None else curves.set_value(chart, curve_id, started.parameter)

    if was_current:
        session.curve_id = curve_id
    if not (started.points or target.has_pending_clicks):
        session.edit_chart(label, merge, gesture, target.chart_id)
    session.selected.emit()


def _finish_if_labelled(session: Session, target: _Target) -> None:
    """Finish a new curve whose value the reader has found, so that the next click can add another."""
    curve = session.curve
    is_labelled = curve and curve.parameter is not None and curve.value_author == Author.READER
    is_new = any(change.before and change.before.id == session.curve_id for change in session.changes)
    if is_labelled and is_new and not target.has_pending_clicks:
        session.choose_curve(None)


def _apply(target: _Target, label: str, marked: Curve, gesture: object) -> None:
    """Take only the points from `marked`: its name, value or colour may have changed since the click."""
    session, request = target.session, target()
    if request is None:
        return
    if marked.points == request.curve.points:
        session.tell(f"{request.curve.name} has that line already. Drag one of its ends, or right-click to split it.")
        return
    before = request.curve if marked.id == target.curve_id else request.chart.new_unlabelled_curve()
    after = replace(before, points=marked.points, clicks=marked.clicks, line_width=marked.line_width)
    is_shown, was_current = session.source_id == target.chart_id, target.is_current
    # A selection names points by their places in the curve, which new points shift.
    selected = {before.points[index] for curve_id, index in session.selection if is_shown and curve_id == before.id}
    session.edit_chart(label, lambda chart: chart.with_curve(after), gesture, target.chart_id)
    if not is_shown:
        return
    others = {key for key in session.selection if key[0] != before.id}
    if was_current:
        session.curve_id = after.id
        added = set(after.points) - set(before.points)
        if len(added) == 1:
            selected, others = added, set()
    session.select(others | {(after.id, index) for index, point in enumerate(after.points) if point in selected})
