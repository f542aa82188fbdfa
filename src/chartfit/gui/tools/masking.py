"""Keeps legends and other charts out of tracing."""

from dataclasses import replace

from chartfit.chart.chart import Stroke
from chartfit.gui.tools.tool import Drag, Pointer, Tool

_BRUSH = 12
_SMALLEST_REGION = 32


class RegionTool(Tool):
    def drag(self, start: Pointer) -> Drag:
        box = yield from self.drag_box(start)
        if min(box[2] - box[0], box[3] - box[1]) < _SMALLEST_REGION:
            self.session.tell("That region is too small. Drag a box around the chart and its labels.")
        else:
            self.session.edit_chart("Set region", replace(self.chart, region=box))


class EraseTool(Tool):
    def _erase(self, before: tuple[Stroke, ...], path: list[Pointer], gesture: object) -> None:
        stroke = Stroke(_BRUSH / path[0].zoom, tuple((float(own.pixel[0]), float(own.pixel[1])) for own in path))
        self.session.edit_chart("Erase", replace(self.chart, erased=(*before, stroke)), gesture)

    def click(self, pointer: Pointer) -> None:
        self._erase(self.chart.erased, [pointer], None)

    def drag(self, start: Pointer) -> Drag:
        before, path, gesture = self.chart.erased, [start], object()
        while pointer := (yield):
            path.append(pointer)
            self._erase(before, path, gesture)
