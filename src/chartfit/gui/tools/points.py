"""Adds points by hand, or all markers like a clicked one."""

from collections.abc import Callable

from chartfit.gui.tools.tool import Pointer, Tool
from chartfit.workflows.editing import marking
from chartfit.workflows.editing.session import Session


class CurveTool(Tool):
    """A tool that works on the current curve, and starts one if there is none."""

    def __init__(self, session: Session, ask_value: Callable[[], object]) -> None:
        super().__init__(session)
        self.ask_value = ask_value

    def finish(self) -> None:
        self.session.select(())
        self.session.choose_curve(None)


class PointTool(CurveTool):
    def click(self, pointer: Pointer) -> None:
        key = self.point_at(pointer)
        if pointer.shift or (key and key[0] == self.session.curve_id):
            super().click(pointer)
        elif self.on_scan(pointer):
            marking.add_point(self.session, pointer.pixel, pointer.reach if pointer.snap else None)


class MarkerTool(CurveTool):
    def click(self, pointer: Pointer) -> None:
        if self.on_scan(pointer):
            marking.add_markers(self.session, pointer.pixel)
            self.ask_value()
