"""Adds points by hand, or all markers like a clicked one."""

from collections.abc import Callable, Sequence

from chartfit.chart.curve import Point
from chartfit.core.progress import Progress
from chartfit.gui.session import Session
from chartfit.gui.tools.tool import Pointer, Tool


class CurveTool(Tool):
    """A tool that works on the current curve, and starts one if there is none."""

    def __init__(self, session: Session, started: Callable[[], object]) -> None:
        super().__init__(session)
        self.started = started

    def add(self, label: str, points: Sequence[Point]) -> None:
        curve = self.session.curve or self.chart.new_curve()
        self.session.curve_id = curve.id
        self.session.edit_chart(label, self.chart.with_curve(curve := curve.with_points(points)))
        self.session.select([(curve.id, curve.points.index(points[0]))] if len(points) == 1 else [])

    def finish(self) -> None:
        self.session.select(())
        self.session.choose_curve(None)


class PointTool(CurveTool):
    def click(self, pointer: Pointer) -> None:
        from chartfit.vision.page import page_of
        from chartfit.vision.snap import to_line

        key = self.point_at(pointer)
        if pointer.shift or (key and key[0] == self.session.curve_id):
            super().click(pointer)
        elif self.on_scan(pointer):
            pixel = (
                to_line(page_of(self.chart), pointer.pixel, pointer.reach)
                if pointer.snap and self.chart.scan
                else pointer.pixel
            )
            if pixel is None:
                self.session.tell("That click is on blank paper. To place a point there all the same, hold Alt.")
            else:
                self.add("Add point", [Point(*pixel.tolist())])


class MarkerTool(CurveTool):
    def click(self, pointer: Pointer) -> None:
        chart = self.chart

        def work(_: Progress) -> tuple[Point, ...]:
            from chartfit.vision.curves.markers import find_markers
            from chartfit.vision.page import page_of

            return find_markers(page_of(chart), pointer.pixel)

        def done(points: tuple[Point, ...]) -> None:
            if self.session.source_id == chart.id and points:
                self.session.curve_id = (
                    None if self.session.curve and self.session.curve.points else self.session.curve_id
                )
                self.add("Find markers", points)
                self.started()

        if self.on_scan(pointer):
            self.session.jobs.start("markers", "Finding markers", work, done)
