"""Traces a curve from clicks, and shows beforehand what a click would do."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QPainter, QPolygonF

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve
from chartfit.core.arrays import Floats
from chartfit.gui.canvas.overlay import draw_dots, draw_lines, pen, polylines
from chartfit.gui.session import Session
from chartfit.gui.tools.points import CurveTool
from chartfit.gui.tools.tool import Drag, Pointer

_REST_MS = 90


def _after_click(chart: Chart, curve: Curve, click: Floats) -> Curve:
    from chartfit.vision.curves.family import after_click
    from chartfit.vision.page import page_of

    return after_click(page_of(chart), chart, curve, click)


class TraceTool(CurveTool):
    def __init__(self, session: Session, started: Callable[[], object]) -> None:
        super().__init__(session, started)
        self.preview: list[QPolygonF] = []
        self._pending: list[Floats] = []
        self._resting_at = np.zeros(2)
        self._timer = QTimer(session, singleShot=True, interval=_REST_MS)
        self._timer.timeout.connect(self._look_ahead)

    def click(self, pointer: Pointer) -> None:
        if pointer.shift:
            super().click(pointer)
        elif self.on_scan(pointer):
            self.leave()
            if not self.session.jobs.busy("trace"):
                self._pending.clear()
            self._pending.append(pointer.pixel)
            if len(self._pending) == 1:
                self._trace_next()

    def _trace_next(self) -> None:
        """Clicks are taken in turn, since each builds on the one before."""
        chart, before, click = self.chart, self.session.curve, self._pending[0]
        curve = before or chart.new_curve()

        def done(traced: Curve) -> None:
            now = self.session.chart
            current = now.curve(curve.id) if now else None
            if now and now.id == chart.id and (current.points if current else ()) == curve.points:
                self.session.curve_id = curve.id
                kept = replace(current or curve, points=traced.points, clicks=traced.clicks)
                self.session.edit_chart("Trace curve", now.with_curve(kept))
                self.started()
            go_on("")

        def go_on(message: str) -> None:
            if message:
                self.session.tell(message)
            del self._pending[:1]
            if self._pending and self.session.chart:
                self._trace_next()

        self.session.jobs.start("trace", "Tracing", lambda _: _after_click(chart, curve, click), done, go_on)

    def drag(self, start: Pointer) -> Drag:
        """Dragging a stretch onto the right line mends it."""
        if start.shift or (key := self.point_at(start)) is None:
            yield from super().drag(start)
            return
        self.session.choose_curve(key[0])
        last = start
        while pointer := (yield):
            self.hover(last := pointer)
        self.click(last)

    def hover(self, pointer: Pointer) -> None:
        self._resting_at = pointer.pixel
        if not self._timer.isActive():
            self._timer.start()

    def _look_ahead(self) -> None:
        if self.session.jobs.busy("preview"):
            self._timer.start()
        elif (chart := self.session.chart) and chart.scan:
            curve, click = self.session.curve or chart.new_curve(), self._resting_at
            self.session.jobs.start(
                "preview",
                "",
                lambda _: _after_click(chart, curve, click).pixels,
                self._show,
                lambda _: self._show(None),
            )

    def _show(self, line: Floats | None) -> None:
        self.preview = [] if line is None else polylines(line)
        self.redraw()

    def leave(self) -> None:
        self._timer.stop()
        self.session.jobs.cancel("preview")
        self.preview = []

    def paint(self, painter: QPainter) -> None:
        super().paint(painter)
        draw_lines(painter, self.preview, pen("#00b0ff", 4, Qt.PenStyle.SolidLine, 130))
        if curve := self.session.curve:
            draw_dots(painter, np.reshape(curve.clicks, (-1, 2)), curve.colour, 14, 110)
