"""Traces and mends curves by clicks and drags, and shows beforehand what each would do."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QPainter, QPolygonF

from chartfit.chart.curve import Curve
from chartfit.chart.kind import Kind
from chartfit.chart.other_way import OtherWay
from chartfit.core.arrays import Floats
from chartfit.core.polylines import distances_to
from chartfit.gui.canvas.overlay import draw_dots, draw_lines, pen, polylines
from chartfit.gui.tools.points import CurveTool
from chartfit.gui.tools.tool import Drag, Pointer
from chartfit.workflows.editing import marking
from chartfit.workflows.editing.session import Session
from chartfit.workflows.reading.curves import is_traced

REST_MS = 90
END_GRIPS, KEEP_WAYS_GRIPS = 1.5, 8
"""How near a drag must start to an end; and how far the mouse may leave a trace before its other ways go."""
PREVIEW_COLOUR = "#00b0ff"


class TraceTool(CurveTool):
    def __init__(self, session: Session, ask_value: Callable[[], object], parent: QObject) -> None:
        super().__init__(session, ask_value)
        self.preview: list[QPolygonF] = []
        self.ways: list[OtherWay] = []
        """The other ways of the trace that was last pointed at."""
        self._pointed: Curve | None = None
        self._look_ahead: Callable[[], object] = lambda: None
        self._timer = QTimer(parent, singleShot=True, interval=REST_MS)
        self._timer.timeout.connect(self._on_rest)
        session.changed.connect(self._forget_stale_ways)

    def click(self, pointer: Pointer) -> None:
        if pointer.shift:
            super().click(pointer)
            return
        way = self._way_at(pointer) if self._pointed else None
        if self._pointed and way:
            marking.take_way(self.session, self._pointed.id, way)
            self.leave()
        elif self.on_scan(pointer):
            self._stop_preview()
            marking.trace(self.session, pointer.pixel)
            self.ask_value()

    def drag(self, start: Pointer) -> Drag:
        """Run a dragged end along the ink, or mend a stretch that is dragged onto the right line."""
        held = None if start.shift else self._end_at(start)
        if held:
            yield from self._drag_end(*held, start)
            return
        key = None if start.shift or self.chart.kind in (Kind.BARS, Kind.ERROR_BARS) else self.point_at(start)
        if key is None:
            yield from super().drag(start)
        else:
            self.session.choose_curve(key[0])
            last = start
            while pointer := (yield):
                last = pointer
                self._when_at_rest(partial(marking.preview_trace, self.session, last.pixel, self._show))
            self.click(last)

    def _drag_end(self, curve_id: int, end: int, last: Pointer) -> Drag:
        while pointer := (yield):
            last = pointer
            self._when_at_rest(partial(marking.preview_end, self.session, curve_id, end, last.pixel, self._show))
        self.leave()
        marking.move_end(self.session, curve_id, end, last.pixel)

    def _end_at(self, pointer: Pointer) -> tuple[int, int] | None:
        """Find the nearest end of a trace within reach; the current curve's where several are."""
        ends = [
            (curve.id != self.session.curve_id, float(np.hypot(*(curve.pixels[end] - pointer.pixel))), curve.id, end)
            for curve in filter(is_traced, self.shown_chart.curves)
            for end in (0, -1)
        ]
        near = [candidate for candidate in ends if candidate[1] < END_GRIPS * pointer.reach]
        return min(near)[2:] if near else None

    def _way_at(self, pointer: Pointer) -> OtherWay | None:
        """Find the other way under the pointer, if that is nearer to it than to the trace."""
        if self._pointed is None or not self.ways:
            return None
        gaps = [float(distances_to(way.branch, pointer.pixel[None])[0]) for way in self.ways]
        is_near = min(gaps) < min(pointer.reach, float(self._pointed.distances_to(pointer.pixel[None])[0]))
        return self.ways[int(np.argmin(gaps))] if is_near else None

    def hover(self, pointer: Pointer) -> None:
        curve = self.shown_chart.curve_near(pointer.pixel, pointer.reach / 2)
        if way := self._way_at(pointer):
            self._stop_preview()
            self._show(way.line)
        elif curve and is_traced(curve):
            self._stop_preview()
            if curve != self._pointed:
                self._when_at_rest(partial(self._point_at, curve))
        else:
            self._forget_far_ways(pointer)
            self._when_at_rest(partial(marking.preview_trace, self.session, pointer.pixel, self._show))

    def _point_at(self, curve: Curve) -> None:
        self._pointed, self.ways = curve, []
        marking.preview_ways(self.session, curve.id, self._show_ways)

    def _forget_far_ways(self, pointer: Pointer) -> None:
        lines = [self._pointed.pixels, *(way.branch for way in self.ways)] if self._pointed else []
        if all(distances_to(line, pointer.pixel[None])[0] > KEEP_WAYS_GRIPS * pointer.reach for line in lines):
            self._forget_ways()

    def _forget_stale_ways(self) -> None:
        chart = self.session.shown_chart
        curve = chart.curve(self._pointed.id) if chart and self._pointed else None
        if self._pointed and not (curve and curve.points == self._pointed.points):
            self._forget_ways()

    def _forget_ways(self) -> None:
        self.session.jobs.forget(marking.WAYS)
        self._pointed, self.ways = None, []

    def _when_at_rest(self, look_ahead: Callable[[], object]) -> None:
        self._look_ahead = look_ahead
        if not self._timer.isActive():
            self._timer.start()

    def _on_rest(self) -> None:
        if self.session.jobs.busy(marking.PREVIEW):
            self._timer.start()
        else:
            self._look_ahead()

    def _show(self, line: Floats | None) -> None:
        self.preview = [] if line is None else polylines(line)
        self.redraw()

    def _show_ways(self, ways: list[OtherWay] | None) -> None:
        self.ways = ways or []
        self._pointed = None if ways is None else self._pointed
        self.redraw()

    def _stop_preview(self) -> None:
        self._timer.stop()
        self.session.jobs.forget(marking.PREVIEW)
        self.preview = []

    def leave(self) -> None:
        self._stop_preview()
        self._forget_ways()

    def paint(self, painter: QPainter) -> None:
        super().paint(painter)
        draw_lines(painter, self.preview, pen(PREVIEW_COLOUR, 4, Qt.PenStyle.SolidLine, 130))
        for way in self.ways:
            draw_lines(painter, polylines(way.branch), pen(PREVIEW_COLOUR, 3, Qt.PenStyle.DotLine))
        if curve := self.session.curve:
            draw_dots(painter, np.reshape(curve.clicks, (-1, 2)), curve.colour, 14, 110)
