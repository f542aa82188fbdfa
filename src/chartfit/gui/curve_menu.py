"""Corrections to a whole curve, from its tag or its context menu on the scan. A proposal is accepted by them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QMenu

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve
from chartfit.gui.tools.tool import Pointer
from chartfit.project import curve_edits, edits

if TYPE_CHECKING:
    from chartfit.gui.window import Window

_REACH = 2.0
"""In grips, from a curve's line."""


class CurveMenu(QMenu):
    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._window = window
        window.canvas.menu_asked.connect(self._offer)
        window.canvas.tag_clicked.connect(self.ask_value)

    def _choose(self, curve_id: int) -> Curve | None:
        window = self._window
        window.proposer.proposals.accept()
        if window.session.chart and window.session.chart.curve(curve_id):
            window.steps.go_to(window.steps.steps.index(window.curves_step))
            window.session.choose_curve(curve_id)
            return window.session.curve
        return None

    def ask_value(self, curve_id: int) -> None:
        if self._choose(curve_id):
            self._window.curves_step.value.setFocus()
            self._window.curves_step.value.selectAll()

    def _extend(self, curve_id: int) -> None:
        if self._choose(curve_id):
            self._window.curves_step.pick("Trace")
            self._window.canvas.setFocus()

    def _edit(self, label: str, curve_id: int, edit: Callable[[Chart, Curve], Chart]) -> None:
        if curve := self._choose(curve_id):
            self._window.session.edit_chart(label, lambda chart: edit(chart, curve))
            self._window.session.choose_curve(None)

    def _offer(self, pointer: Pointer, place: QPoint) -> None:
        chart, proposal = self._window.session.chart, self._window.canvas.scene.proposal
        assert chart
        for proposed in (curve for curve in proposal.curves if curve.id > 0) if proposal else ():
            chart = chart.with_curve(proposed)
        gaps = [(float(own.distances_to(pointer.pixel[None])[0]), own) for own in chart.curves if len(own.points) > 1]
        gap, curve = min(gaps, key=lambda pair: pair[0], default=(np.inf, None))
        if curve is None or gap > _REACH * pointer.reach:
            return
        self.clear()
        self.addAction(curve.name.replace("&", "&&")).setEnabled(False)
        self.addAction("Type its &value", partial(self.ask_value, curve.id))
        self.addAction("&Extend or mend it: then click its line", partial(self._extend, curve.id))
        choices: dict[str, tuple[str, Callable[[Chart, Curve], Chart]]] = {
            "&Trim the shorter part here": ("Trim curve", partial(curve_edits.trim, pixel=pointer.pixel)),
            "&Split here": ("Split curve", partial(curve_edits.split, pixel=pointer.pixel)),
        }
        if other := curve_edits.continuation_of(chart, curve):
            choices[f"&Join with {other.name.replace('&', '&&')}"] = (
                "Join curves",
                partial(curve_edits.join, other=other),
            )
        choices["&Delete curve"] = "Delete curve", lambda chart, own: edits.remove_curve(chart, own.id)
        for text, (label, edit) in choices.items():
            self.addAction(text, partial(self._edit, label, curve.id, edit))
        self.popup(place)
