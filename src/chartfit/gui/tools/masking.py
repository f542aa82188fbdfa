"""Keeps legends and other charts out of tracing."""

from dataclasses import replace

from chartfit.chart.chart import Chart, Stroke
from chartfit.gui.tools.tool import Drag, Pointer, Tool

_BRUSH = 12
_SMALLEST_REGION = 32


class RegionTool(Tool):
    def drag(self, start: Pointer) -> Drag:
        box = yield from self.drag_box(start)
        if min(box[2] - box[0], box[3] - box[1]) < _SMALLEST_REGION:
            self.session.tell("That region is too small. Drag a box around the chart and its labels.")
        else:
            self.session.edit_chart("Set region", lambda chart: replace(chart, region=box))
            self.session.reframed.emit()


class EraseTool(Tool):
    def _erase(self, path: list[Pointer], earlier: Stroke | None, gesture: object) -> Stroke:
        """Erase along a path, and return the stroke. It takes the place of its `earlier`, shorter self."""
        stroke = Stroke(_BRUSH / path[0].zoom, tuple((float(at.pixel[0]), float(at.pixel[1])) for at in path))

        def erase(chart: Chart) -> Chart:
            return replace(chart, erased=(*(other for other in chart.erased if other is not earlier), stroke))

        self.session.edit_chart("Erase", erase, gesture)
        return stroke

    def click(self, pointer: Pointer) -> None:
        self._erase([pointer], None, None)

    def drag(self, start: Pointer) -> Drag:
        path, stroke, gesture = [start], None, object()
        while pointer := (yield):
            path.append(pointer)
            stroke = self._erase(path, stroke, gesture)
