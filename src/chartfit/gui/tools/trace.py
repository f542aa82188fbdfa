"""Traces a curve from clicks, and shows beforehand what a click would do."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QPainter, QPolygonF

from chartfit.core.arrays import Floats
from chartfit.gui.canvas.overlay import draw_dots, draw_lines, pen, polylines
from chartfit.gui.tools.points import CurveTool
from chartfit.gui.tools.tool import Drag, Pointer
from chartfit.workflows import marking
from chartfit.workflows.session import Session

_REST_MS = 90


class TraceTool(CurveTool):
    def __init__(self, session: Session, ask_value: Callable[[], object], parent: QObject) -> None:
        super().__init__(session, ask_value)
        self.preview: list[QPolygonF] = []
        self._resting_at = np.zeros(2)
        self._timer = QTimer(parent, singleShot=True, interval=_REST_MS)
        self._timer.timeout.connect(self._look_ahead)

    def click(self, pointer: Pointer) -> None:
        if pointer.shift:
            super().click(pointer)
        elif self.on_scan(pointer):
            self.leave()
            marking.trace(self.session, pointer.pixel)
            self.ask_value()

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
        if self.session.jobs.busy(marking.PREVIEW):
            self._timer.start()
        else:
            marking.preview_trace(self.session, self._resting_at, self._show)

    def _show(self, line: Floats | None) -> None:
        self.preview = [] if line is None else polylines(line)
        self.redraw()

    def leave(self) -> None:
        self._timer.stop()
        self.session.jobs.forget(marking.PREVIEW)
        self.preview = []

    def paint(self, painter: QPainter) -> None:
        super().paint(painter)
        draw_lines(painter, self.preview, pen("#00b0ff", 4, Qt.PenStyle.SolidLine, 130))
        if curve := self.session.curve:
            draw_dots(painter, np.reshape(curve.clicks, (-1, 2)), curve.colour, 14, 110)
