"""Places and moves the axes' marks, and takes the four corners of a frame."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtGui import QPainter

from chartfit.chart.axis import Mark
from chartfit.chart.check.colours import DOUBT
from chartfit.chart.kind import Kind
from chartfit.chart.other_axes import with_corners
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.gui.canvas.overlay import draw_dots
from chartfit.gui.tools.tool import Drag, Pointer, Tool
from chartfit.project import edits
from chartfit.workflows.editing import kinds
from chartfit.workflows.editing.session import Session
from chartfit.workflows.reading import axes

_MARK_GRIPS = 1.4
"""How near a click must come to take hold of a mark."""


class MarkTool(Tool):
    def __init__(self, session: Session, focus: Callable[[str, int], object]) -> None:
        super().__init__(session)
        self._focus = focus
        self.extra: str | None = None
        """The axis that gets the next click, though it has two marks."""
        self.corners: list[Floats] | None = None
        self._held: tuple[str, int] | None = None

    @property
    def wanted(self) -> str | None:
        """The axis that the next click marks. A proposal's marks count, unless the user has begun to set their own."""
        chart = self.chart if self.chart.x.marks or self.chart.y.marks else self.shown_chart
        return self.extra or next((letter for letter in "xy" if len(chart.axis(letter).marks) < 2), None)

    @property
    def wants_centre(self) -> bool:
        return self.shown_chart.kind == Kind.POLAR and self.shown_chart.pole is None

    @property
    def wants_triangle(self) -> bool:
        return self.shown_chart.kind == Kind.TERNARY and self.wanted is not None

    @property
    def is_placing_marks(self) -> bool:
        return self.corners is not None or self.wants_centre or (self.wanted is not None and not self.session.offered)

    def _snapped(self, pointer: Pointer) -> Floats:
        if not pointer.snap:
            return pointer.pixel
        return axes.snap_to_tick(self.chart, pointer.pixel, max(0.7 * pointer.reach, 3))

    def _mark_at(self, pointer: Pointer) -> tuple[str, int] | None:
        near = []
        for letter in "xy":
            for index, mark in enumerate(self.shown_chart.axis(letter).marks):
                gap = round(float(np.hypot(*(pointer.pixel - (mark.x, mark.y)))))
                if gap < _MARK_GRIPS * pointer.reach:
                    near.append((gap, (letter, index) != self._held, (letter, index)))
        return min(near)[2] if near else None

    def click(self, pointer: Pointer) -> None:
        self._held = None
        if self.wants_centre:
            centre = self._snapped(pointer)
            self.session.edit_shown("Mark centre", lambda chart: kinds.with_centre(chart, centre))
        elif self.corners is not None or self.wants_triangle:
            self._take_corner(pointer)
        else:
            self._hold_or_add_mark(pointer)

    def _hold_or_add_mark(self, pointer: Pointer) -> None:
        letter = self.wanted
        if letter is None:
            self._held = self._mark_at(pointer)
            if self._held is None:
                self.session.tell("Both axes have their marks. Drag one, or press Add a mark or Mark anew.")
        elif self.on_scan(pointer):
            self.extra = None
            mark = Mark(*self._snapped(pointer).tolist())
            self.session.edit_chart("Add mark", lambda chart: edits.put_mark(chart, letter, None, mark))
            self._focus(letter, len(self.chart.axis(letter).marks) - 1)

    def _take_corner(self, pointer: Pointer) -> None:
        self.corners = corners = [*(self.corners or []), self._snapped(pointer)]
        is_triangle = self.chart.kind == Kind.TERNARY
        if len(corners) == (3 if is_triangle else 4):
            self.corners = self.extra = None
            try:
                if is_triangle:
                    pixels = [(x, y) for x, y in np.array(corners).tolist()]
                    self.session.edit_chart("Mark corners", lambda chart: with_corners(chart, pixels))
                else:
                    self.session.edit_chart(
                        "Straighten", lambda chart: axes.straighten_to_corners(chart, np.array(corners))
                    )
            except InputError as error:
                self.session.tell(str(error))
        self.session.selected.emit()

    def _move(self, held: tuple[str, int], pixel: Floats, gesture: object) -> None:
        self.session.edit_chart("Move mark", lambda chart: axes.move_mark(chart, *held, pixel), gesture)

    def drag(self, start: Pointer) -> Drag:
        pole = self.chart.pole
        if pole and np.hypot(*(start.pixel - (pole.x, pole.y))) < start.reach:
            yield from self._drag_centre()
            return
        held = self._mark_at(start)
        if held is None:
            return
        self.session.take_offer(held[0])
        self._held = held
        last = start
        gesture = object()
        while pointer := (yield):
            last = pointer
            self._move(held, last.pixel, gesture)
        self._move(held, self._snapped(last), gesture)
        self.session.edit_chart("Move mark", lambda chart: axes.check_scale(chart, held[0]), gesture)

    def _drag_centre(self) -> Drag:
        gesture = object()
        while pointer := (yield):
            self.session.edit_chart("Move centre", partial(kinds.with_centre, pixel=pointer.pixel), gesture)

    def nudge(self, step: Floats) -> bool:
        if not self._held or self._held[1] >= len(self.chart.axis(self._held[0]).marks):
            return False
        mark = self.chart.axis(self._held[0]).marks[self._held[1]]
        self._move(self._held, step + np.array([mark.x, mark.y]), ("nudge", self._held))
        return True

    def finish(self) -> None:
        self.extra = self.corners = self._held = None
        super().finish()

    def paint(self, painter: QPainter) -> None:
        draw_dots(painter, np.reshape(self.corners or [], (-1, 2)), DOUBT, 12)
        marks = self.chart.axis(self._held[0]).marks[self._held[1] :] if self._held else ()
        if marks:
            draw_dots(painter, np.array([(marks[0].x, marks[0].y)]), "#ffe000", 16, 130)
