"""Step 3: the curves, their parameter values and the tools that mark them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QItemSelectionModel, QSignalBlocker
from PySide6.QtGui import QColor, QPixmap
from PySide6.QtWidgets import QButtonGroup, QColorDialog, QGroupBox, QListWidget, QListWidgetItem

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve
from chartfit.core.errors import InputError
from chartfit.core.wording import counted
from chartfit.data.labels import spaced_logarithmically
from chartfit.data.numbers import compact, parse_number
from chartfit.gui.session import Session
from chartfit.gui.steps.quantity_editor import QuantityEditor
from chartfit.gui.steps.step import Step
from chartfit.gui.tools.points import MarkerTool, PointTool
from chartfit.gui.tools.tool import SelectTool
from chartfit.gui.tools.trace import TraceTool
from chartfit.gui.widgets import Choice, Field, Note, button, column, label, panel, row
from chartfit.project import edits

_HINTS = {
    "Trace": "Click a curve, and it is followed to both ends. Where curves crowd, click its start, then its end.",
    "Points": "Click along a curve to add points, and drag one to move it. Enter finishes the curve.",
    "Markers": "Click the middle of one circle, square, triangle or cross to find all like it.",
    "Select": "Drag a box around points; then delete them, nudge them with the arrows, or move them to another curve.",
}


class CurvesStep(Step):
    title = "Curves"

    def __init__(self, session: Session, focus_scan: Callable[[], object]) -> None:
        super().__init__(session)
        self._focus_scan = focus_scan
        kinds = (TraceTool, PointTool, MarkerTool)
        self.tools = dict(
            zip(_HINTS, [*(kind(session, self._ask_value) for kind in kinds), SelectTool(session)], strict=True)
        )
        self.tool, self.tool_buttons = self.tools["Trace"], QButtonGroup(self)
        for index, name in enumerate(self.tools):
            own = button(name, partial(self.pick, name), f"{_HINTS[name]} ({name[0]})")
            own.setCheckable(True)
            own.setMinimumWidth(40)
            self.tool_buttons.addButton(own, index)
        self.list, self.complaint, self.doubt = QListWidget(), Note(look="error"), Note(look="warning")
        self.list.setAccessibleName("Curves")
        self.list.setMinimumHeight(110)
        self.list.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.list.itemClicked.connect(self._offer_value)
        self.list.currentRowChanged.connect(
            lambda at: session.choose_curve(self.tool.chart.curves[at].id if at >= 0 else None)
        )
        self.value, self._value_label = Field(self._set_value, self.complaint, "its value"), label("")
        self.value.returnPressed.connect(self._next_curve)
        self.name = Field(self._rename, self.complaint, "name")
        self._editor = panel(
            column(
                row(self._value_label, self.value, "Name", self.name),
                self.complaint,
                row(
                    button("Ne&w curve", self._next_curve),
                    button("Colour", self._recolour),
                    button("Delete curve", self._delete),
                ),
            )
        )
        self.target = Choice(self._move_selection)
        self._selected = panel(row(self.target, button("Delete points", self.delete_selection)))
        self.parameter, box = (QuantityEditor(session, "parameter"), QGroupBox("What differs from curve to curve"))
        box.setLayout(column(self.parameter, margin=6))
        self.setLayout(
            column(row(*self.tool_buttons.buttons()), box, self.list, self.doubt, self._editor, self._selected)
        )

    @property
    def applies(self) -> bool:
        return self.session.chart is not None

    @property
    def done(self) -> bool:
        drawn = [curve for curve in self.tool.chart.curves if curve.points]
        return len(drawn) == 1 or (bool(drawn) and all(curve.parameter is not None for curve in drawn))

    @property
    def _tool_name(self) -> str:
        return next(name for name, tool in self.tools.items() if tool is self.tool)

    @property
    def hint(self) -> str:
        chart, curve, name = self.tool.chart, self.session.curve, self._tool_name
        if name == "Trace" and curve and curve.points:
            return f"Type its {chart.parameter.name} and press Enter. If the trace strays, first click the right line."
        if not curve and (unnamed := [c for c in chart.curves if c.parameter is None and len(chart.curves) > 1]):
            return f"{unnamed[0].name} has no {chart.parameter.name}. Select it and type one, or delete it."
        return _HINTS[name]

    def pick(self, name: str) -> None:
        self.tool = self.tools[name]
        self.session.selected.emit()

    def refresh(self) -> None:
        chart, curve = self.tool.chart, self.session.curve
        self.tool_buttons.button(list(self.tools).index(self._tool_name)).setChecked(True)
        self.parameter.refresh()
        self._fill_list(chart, curve)
        self._editor.setEnabled(curve is not None)
        self._value_label.setText(f"{chart.parameter.name[:12]} =")
        self.value.show_text("" if curve is None or curve.parameter is None else compact(curve.parameter, 15))
        self.name.show_text(curve.name if curve else "")
        self.doubt.say(curve.doubt if curve else "")
        self._selected.setVisible(bool(self.session.selection))
        choices = {"": f"Move {counted(len(self.session.selection), 'point')} to…"} | {
            str(c.id): c.name for c in chart.curves
        }
        self.target.offer(choices | {"new": "a new curve"}, "")

    def _fill_list(self, chart: Chart, current: Curve | None) -> None:
        with QSignalBlocker(self.list):
            while self.list.count() > len(chart.curves):
                self.list.takeItem(0)
            for at, curve in enumerate(chart.curves):
                item = self.list.item(at) or QListWidgetItem(self.list)
                swatch = QPixmap(12, 12)
                swatch.fill(QColor(curve.colour))
                item.setIcon(swatch)
                remark = ", check it" if curve.doubt else ", no value" if curve.parameter is None else ""
                item.setText(f"{curve.name}   ({counted(len(curve.points), 'point')}{remark})")
            if (at := chart.curves.index(current) if current else -1) != self.list.currentRow():
                self.list.setCurrentRow(at, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def _ask_value(self) -> None:
        if self.session.curve and self.session.curve.parameter is None:
            self.value.setFocus()

    def _set_value(self, text: str) -> None:
        chart, value = self.tool.chart, parse_number(text) if text else None
        if curve := self.session.curve:
            before = [own.parameter for own in chart.curves]
            # Until the user overrules it, the scale follows the values typed so far.
            automatic = chart.parameter.log == spaced_logarithmically(before)
            if chart.parameter.log and not automatic and value is not None and value <= 0:
                raise InputError(f"A log scale has no {value:g}. Make the scale above linear.")
            chart = edits.set_parameter(chart, replace(curve, doubt=""), value)
            if automatic:
                log = spaced_logarithmically([own.parameter for own in chart.curves])
                chart = replace(chart, parameter=replace(chart.parameter, log=log))
            self.session.edit_chart("Set curve's value", chart)

    def _next_curve(self) -> None:
        self.value.commit()
        if not self.value.refused:
            if (curve := self.session.curve) and curve.doubt and curve.parameter is not None:
                self.session.edit_chart("Confirm curve", self.tool.chart.with_curve(replace(curve, doubt="")))
            self._focus_scan()
            self.session.choose_curve(None)

    def _rename(self, text: str) -> None:
        if curve := self.session.curve:
            chart = self.tool.chart
            self.session.edit_chart(
                "Rename curve",
                chart.with_curve(replace(curve, name=text or chart.default_name(curve.id, curve.parameter))),
            )

    def _recolour(self) -> None:
        if (curve := self.session.curve) and (colour := QColorDialog.getColor(curve.colour, self)).isValid():
            self.session.edit_chart("Recolour curve", self.tool.chart.with_curve(replace(curve, colour=colour.name())))

    def _offer_value(self) -> None:
        curve = self.session.curve
        if curve and (curve.parameter is None or curve.doubt) and len(self.list.selectedItems()) == 1:
            self.value.setFocus()
            self.value.selectAll()

    def _delete(self) -> None:
        chart = self.tool.chart
        for curve_id in {
            self.session.curve_id,
            *(chart.curves[index.row()].id for index in self.list.selectedIndexes()),
        }:
            chart = edits.remove_curve(chart, curve_id or 0)
        self.list.clearSelection()
        self.session.edit_chart("Delete curves", chart)

    def delete_selection(self) -> None:
        if self.list.hasFocus():
            self._delete()
            return
        keys = self.session.selection
        self.session.select(())
        self.session.edit_chart("Delete points", edits.change_points(self.tool.chart, keys, lambda point: None))

    def _move_selection(self, key: str) -> None:
        chart, keys = self.tool.chart, self.session.selection
        if key == "new":
            chart = chart.with_curve(chart.new_curve())
        if key:
            self.session.select(())
            self.session.curve_id = target = chart.curves[-1].id if key == "new" else int(key)
            self.session.edit_chart("Move points to curve", edits.move_to_curve(chart, keys, target))
