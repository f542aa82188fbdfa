"""Corrections from a tag, a doubt or a curve's context menu on the scan. A proposal is accepted by them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QMenu, QWidget

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve
from chartfit.gui.panels import Panels
from chartfit.gui.tools.tool import Pointer
from chartfit.project import curve_edits, edits

_REACH = 2.0
"""In grips, from a curve's line."""


class CurveMenu(QMenu):
    def __init__(self, parent: QWidget, panels: Panels) -> None:
        super().__init__(parent)
        self._panels = panels
        panels.canvas.menu_asked.connect(self._offer)
        doubts = panels.steps.doubts
        for asker in (panels.canvas.tag_clicked, doubts.value_wanted):
            asker.connect(self.ask_value)
        for asker in (panels.canvas.mark_clicked, doubts.mark_wanted):
            asker.connect(self._ask_mark)
        doubts.trace_wanted.connect(self._trace)
        doubts.values_wanted.connect(self._ask_all_values)
        doubts.chart_wanted.connect(self._ask_chart)

    def _ask_all_values(self) -> None:
        self._choose(None)
        self._panels.curves_step.all_values.setFocus()

    def _ask_chart(self) -> None:
        self._panels.steps.show_step(self._panels.source_step)
        self._panels.source_step.boxes.setFocus()

    def _ask_mark(self, letter: str, index: int) -> None:
        self._panels.steps.show_step(self._panels.axes_step)
        self._panels.axes_step.ask_value(letter, index)

    def _choose(self, curve_id: int | None) -> Curve | None:
        panels = self._panels
        panels.session.take_offer()
        panels.steps.show_step(panels.curves_step)
        panels.session.choose_curve(curve_id if panels.session.chart and panels.session.chart.curve(curve_id) else None)
        return panels.session.curve

    def ask_value(self, curve_id: int) -> None:
        if self._choose(curve_id):
            self._panels.curves_step.value.setFocus()
            self._panels.curves_step.value.selectAll()

    def _trace(self, curve_id: int | None) -> None:
        self._choose(curve_id)
        self._panels.curves_step.pick("Trace")
        self._panels.canvas.setFocus()

    def _edit(self, label: str, curve_id: int, edit: Callable[[Chart, Curve], Chart]) -> None:
        if curve := self._choose(curve_id):
            self._panels.session.edit_chart(label, lambda chart: edit(chart, curve))
            self._panels.session.choose_curve(None)

    def _offer(self, pointer: Pointer, tagged: int | None, place: QPoint) -> None:
        chart = self._panels.session.shown_chart
        if chart is None:
            return
        curve = chart.curve(tagged) or chart.curve_near(pointer.pixel, _REACH * pointer.reach)
        if curve is None:
            return
        self.clear()
        self.addAction(curve.name.replace("&", "&&")).setEnabled(False)
        self.addAction("Type its &value", partial(self.ask_value, curve.id))
        self.addAction("Type all curves' va&lues", self._ask_all_values)
        self.addAction("&Extend or mend it: then click its line", partial(self._trace, curve.id))
        choices: dict[str, tuple[str, Callable[[Chart, Curve], Chart]]] = {
            "&Trim the shorter part here": ("Trim curve", partial(curve_edits.trim, pixel=pointer.pixel)),
            "&Split here": ("Split curve", partial(curve_edits.split, pixel=pointer.pixel)),
        }
        choices = {} if tagged else choices  # a tag is no place on the line
        if other := curve_edits.continuation_of(chart, curve):
            choices[f"&Join with {other.name.replace('&', '&&')}"] = (
                "Join curves",
                partial(curve_edits.join, other=other),
            )
        if len(curve.points) > 2:
            choices["&Open the loop" if curve.is_closed else "Cl&ose it to a loop"] = (
                "Close or open curve",
                lambda chart, chosen: chart.with_curve(replace(chosen, is_closed=not chosen.is_closed)),
            )
        choices["&Delete curve"] = "Delete curve", lambda chart, chosen: edits.remove_curve(chart, chosen.id)
        choices["&Keep only this curve"] = (
            "Delete curves",
            lambda chart, chosen: curve_edits.remove_curves(chart, {other.id for other in chart.curves} - {chosen.id}),
        )
        unvalued = curve_edits.without_values(chart)
        if len(unvalued) > 1:
            choices[f"Delete &all {len(unvalued)} without a value"] = (
                "Delete curves",
                lambda chart, _: curve_edits.remove_curves(chart, unvalued),
            )
        for text, (label, edit) in choices.items():
            self.addAction(text, partial(self._edit, label, curve.id, edit))
        self.popup(place)
