"""What every tool has. The base tool only selects; a drag that no tool takes pans the scan."""

from collections.abc import Callable, Generator, Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from chartfit.chart.chart import Box, Chart
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.gui.canvas.overlay import pen
from chartfit.project import edits
from chartfit.project.edits import PointKey
from chartfit.workflows.editing import kinds
from chartfit.workflows.editing.session import Session

GRIP = 7
"""How near, on the screen, a click must come to take hold of something."""


@dataclass(frozen=True)
class Pointer:
    pixel: Floats
    zoom: float
    shift: bool
    snap: bool

    @property
    def reach(self) -> float:
        return GRIP / self.zoom


Drag = Generator[None, Pointer | None, None]
"""Receives each new position, and None on release. One that returns at once leaves the drag to panning."""


class Tool:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.redraw: Callable[[], object] = lambda: None
        self._box: Box | None = None

    @property
    def chart(self) -> Chart:
        assert self.session.chart
        return self.session.chart

    @property
    def shown_chart(self) -> Chart:
        return self.session.offered or self.chart

    @property
    def is_placing_marks(self) -> bool:
        """Then a mark's tag must not take a click that is meant for a tick under it."""
        return False

    def click(self, pointer: Pointer) -> None:
        key = self.point_at(pointer)
        hit = {key} if key else set()
        self.session.select(self.session.selection ^ hit if pointer.shift else hit)

    def drag(self, start: Pointer) -> Drag:
        if start.shift:
            yield from self.select_box(start)
        elif end := kinds.end_near(self.shown_chart, start.pixel, start.reach):
            self.session.take_offer()
            gesture = object()
            while pointer := (yield):
                self.session.edit_chart("Move end", partial(kinds.with_end_at, key=end, pixel=pointer.pixel), gesture)
        elif key := self.point_at(start):
            yield from self._move_points(key, start)

    def hover(self, pointer: Pointer) -> None:
        """React to the mouse moving with no button down."""

    def leave(self) -> None:
        """Tidy up when the mouse leaves the scan, or another tool takes over."""

    def finish(self) -> None:
        self.session.select(())

    def nudge(self, step: Floats) -> bool:
        """Move what is selected, and say whether anything is."""
        if keys := self.session.selection:
            self._shift_selection("Nudge points", step, ("nudge", keys))
        return bool(keys)

    def paint(self, painter: QPainter) -> None:
        if self._box:
            painter.setPen(pen("#0072b2", 1.5, Qt.PenStyle.DashLine))
            painter.drawRect(QRectF(QPointF(*self._box[:2]), QPointF(*self._box[2:])))

    def on_scan(self, pointer: Pointer) -> bool:
        try:
            if self.chart.scan is None or self.chart.scan.contains(*pointer.pixel):
                return True
            self.session.tell("That click is outside the image.")
        except InputError as error:
            self.session.tell(str(error))
        return False

    def point_at(self, pointer: Pointer) -> PointKey | None:
        """Find the nearest point within reach; the current curve's where several are."""
        near = []
        for curve in self.chart.curves:
            if not curve.points:
                continue
            gaps = np.hypot(*(curve.pixels - pointer.pixel).T)
            if gaps.min() < pointer.reach:
                near.append((curve.id != self.session.curve_id, float(gaps.min()), (curve.id, int(gaps.argmin()))))
        return min(near)[2] if near else None

    def drag_box(self, start: Pointer) -> Generator[None, Pointer | None, Box]:
        box = (*start.pixel, *start.pixel)
        while pointer := (yield):
            box = self._box = (
                *np.minimum(start.pixel, pointer.pixel).tolist(),
                *np.maximum(start.pixel, pointer.pixel).tolist(),
            )
        self._box = None
        return box

    def select_box(self, start: Pointer) -> Drag:
        box = yield from self.drag_box(start)
        inside = {
            curve.id: ((curve.pixels >= box[:2]) & (curve.pixels <= box[2:])).all(axis=1) for curve in self.chart.curves
        }
        current = self.session.curve_id
        if current in inside and inside[current or 0].any():
            inside = {current or 0: inside[current or 0]}
        self.session.select(
            (curve_id, int(index)) for curve_id, chosen in inside.items() for index in np.flatnonzero(chosen)
        )

    def _move_points(self, key: PointKey, start: Pointer) -> Drag:
        session = self.session
        gesture = object()
        last = start
        session.select(session.selection if key in session.selection else [key])
        while pointer := (yield):
            self._shift_selection("Move points", pointer.pixel - last.pixel, gesture)
            last = pointer
        keys = session.selection
        moved = edits.reorder(self.chart, keys)[1]
        session.edit_chart("Move points", lambda chart: edits.reorder(chart, keys)[0], gesture)
        session.select(moved)

    def _shift_selection(self, label: str, step: Floats, gesture: Hashable) -> None:
        keys = self.session.selection
        self.session.edit_chart(label, lambda chart: edits.shift_points(chart, keys, *step.tolist()), gesture)


class SelectTool(Tool):
    def drag(self, start: Pointer) -> Drag:
        yield from super().drag(start) if self.point_at(start) else self.select_box(start)
