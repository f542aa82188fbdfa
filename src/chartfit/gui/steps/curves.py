"""Step 3: the curves, their parameter values and the tools that mark them."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import chain, repeat

from PySide6.QtWidgets import QColorDialog, QGroupBox, QPushButton

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve
from chartfit.chart.kind import Kind
from chartfit.core.errors import InputError
from chartfit.core.wording import counted
from chartfit.data.numbers import compact, parse_number
from chartfit.gui.canvas.view import Canvas
from chartfit.gui.steps.curve_list import CurveList
from chartfit.gui.steps.quantity_editor import QuantityEditor
from chartfit.gui.steps.step import Step
from chartfit.gui.tools.points import MarkerTool, PointTool
from chartfit.gui.tools.tool import SelectTool, Tool
from chartfit.gui.tools.trace import TraceTool
from chartfit.gui.widgets import Choice, Field, Note, button, column, label, panel, row
from chartfit.project import curve_edits, edits
from chartfit.workflows.editing.proposal import Proposals
from chartfit.workflows.editing.session import Session
from chartfit.workflows.reading import curves

TOOL_HINTS = {
    "Trace": "Click a curve, and it is followed to both ends. Where curves crowd, click its start, then its end.",
    "Points": "Click along a curve to add points, and drag one to move it. Enter finishes the curve.",
    "Markers": "Click the middle of one circle, square, triangle or cross to find all like it.",
    "Select": "Drag a box around points; then delete them, nudge them with the arrows, or move them to another curve.",
}
_POINT_HINTS = {
    Kind.BARS: "With the Points tool (P), click the end of each bar of a series, and press Enter. Drag one to move it.",
    Kind.ERROR_BARS: "With the Points tool (P), click a marker, and its bars are measured. Drag an end to move it.",
}
_CHECK_HINT = (
    "A pink line has no trace: click it. Click a tag to type its value, and drag an end along its line. "
    "Point at a trace to see its other ways on."
)


class CurvesStep(Step):
    title = "Curves"

    def __init__(self, session: Session, canvas: Canvas, proposals: Proposals) -> None:
        super().__init__(session)
        self._canvas = canvas
        self.tools: dict[str, Tool] = {
            "Trace": TraceTool(session, self._ask_value, self),
            "Points": PointTool(session, self._ask_value),
            "Markers": MarkerTool(session, self._ask_value),
            "Select": SelectTool(session),
        }
        self.tool = self.tools["Trace"]
        self.list = CurveList(session, proposals)
        self.complaint = Note(look="error")
        self.list.itemClicked.connect(self._offer_value)
        self.value = Field(self._set_value, self.complaint, "its value")
        self._value_label = label("")
        self.value.returnPressed.connect(self._next_curve)
        self.value.delete_whole = self._delete
        self._all_complaint = Note(look="error")
        self.all_values = Field(self._set_all_values, self._all_complaint, "from the top down, as 10 5 2 1")
        self.all_values.textEdited.connect(self._preview_values)
        session.loaded.connect(self._forget_values)
        self.name = Field(self._rename, self.complaint, "name")
        self._editor = panel(
            column(
                row(self._value_label, self.value, "Name", self.name),
                self.complaint,
                row(
                    button("Ne&w", self._next_curve, "Finish this curve, and start another"),
                    button("Colour", self._recolour),
                    button("Keep only", self._keep_only, "Delete all curves but the selected ones"),
                    button("Delete", self._delete, "Delete the selected curves (Del)"),
                ),
            )
        )
        for editor_button in self._editor.findChildren(QPushButton):
            editor_button.setMinimumWidth(40)  # four in a row
        self._delete_unvalued = button(
            "", lambda: self._delete_curves(curve_edits.without_values(self.tool.shown_chart))
        )
        self.target = Choice(self._move_selection)
        self._selected = panel(row(self.target, button("Delete points", self.delete_selection)))
        self.parameter = QuantityEditor(session, "parameter")
        self._parameter_box = QGroupBox("What differs from curve to curve")
        self._parameter_box.setLayout(column(self.parameter, margin=6))
        layout = column(
            self._parameter_box,
            self._editor,
            row("All values", self.all_values),
            self._all_complaint,
            self.list,
            self._delete_unvalued,
            self._selected,
        )
        self.setLayout(layout)
        layout.setStretchFactor(self.list, 1)

    @property
    def applies(self) -> bool:
        return self.session.chart is not None

    @property
    def done(self) -> bool:
        drawn = [curve for curve in self.tool.chart.curves if curve.points]
        if any(map(self._is_in_doubt, drawn)):
            return False
        if self._is_guide:
            return len(drawn) > 1
        if self.tool.chart.kind.has_own_columns:
            return bool(drawn)
        return len(drawn) == 1 or (bool(drawn) and all(curve.parameter is not None for curve in drawn))

    @property
    def _is_guide(self) -> bool:
        return self.tool.chart.kind == Kind.GUIDE

    @property
    def tool_name(self) -> str:
        return next(name for name, tool in self.tools.items() if tool is self.tool)

    @property
    def hint(self) -> str:
        chart, curve, name = self.tool.chart, self.session.curve, self.tool_name
        if chart.kind in _POINT_HINTS and name in ("Trace", "Points"):
            return _POINT_HINTS[chart.kind]
        if name == "Trace" and self._is_guide:
            return "Click each guide line at its start and at its end, and press Enter after each. They need no values."
        if name == "Trace" and curve and curve.points and curve.parameter is not None:
            return "Where it strays or stops short, click its right line. Or drag an end. Enter finishes the curve."
        if name == "Trace" and curve and curve.points:
            return f"Type its {chart.parameter.name} and press Enter. If the trace strays, first click the right line."
        unnamed = [] if curve else [c for c in chart.curves if c.parameter is None and len(chart.curves) > 1]
        if unnamed:
            return (
                f"{unnamed[0].name} needs the number that is printed at it. Click its tag and type that, or delete it."
            )
        return _CHECK_HINT if name == "Trace" and chart.reading else TOOL_HINTS[name]

    def pick(self, name: str) -> None:
        self.tool = self.tools[name]
        self.session.selected.emit()

    def refresh(self) -> None:
        chart, curve = self.tool.shown_chart, self._curve
        self.parameter.refresh()
        self.list.refresh({doubt.curve_id for doubt in chart.open_doubts})
        unvalued = curve_edits.without_values(chart)
        self._delete_unvalued.setText(f"Delete {counted(len(unvalued), 'curve')} without a value")
        self._delete_unvalued.setVisible(len(unvalued) > 1 and not self._is_guide)
        self._parameter_box.setVisible(not self._is_guide)
        if curve is None and self.value.hasFocus():  # its trace has failed
            self._canvas.setFocus()
        self._editor.setEnabled(curve is not None)
        self._value_label.setText(f"{chart.parameter.name[:12]} =")
        self.value.show_text("" if curve is None or curve.parameter is None else compact(curve.parameter, 15))
        if self.value.hasFocus() and not self.value.isModified():  # what is typed next replaces a value that came in
            self.value.selectAll()
        self.name.show_text(curve.name if curve else "")
        self._selected.setVisible(bool(self.session.selection))
        choices = {"": f"Move {counted(len(self.session.selection), 'point')} to…"} | {
            str(c.id): c.name for c in chart.curves
        }
        self.target.offer(choices | {"new": "a new curve"}, "")

    @property
    def _curve(self) -> Curve | None:
        return self.tool.shown_chart.curve(self.session.curve_id)

    def _ask_value(self) -> None:
        if self.session.curve and self.session.curve.parameter is None and not self._is_guide:
            self.value.setFocus()

    def _edit_curve(self, label: str, edit: Callable[[Chart, Curve], Chart]) -> None:
        if curve := self._curve:
            self.session.edit_shown(label, lambda chart: edit(chart, curve))

    def _set_value(self, text: str) -> None:
        value = parse_number(text) if text else None
        self._edit_curve("Set curve's value", lambda chart, curve: curves.set_value(chart, curve.id, value))

    def _preview_values(self, text: str) -> None:
        """Show each value on its curve's tag as it is typed."""
        words = text.replace(";", " ").replace(", ", " ").split()
        with suppress(InputError):
            words = [compact(value) for value in curves.parse_all_values(text)]
        ordered = curves.in_printed_order(self.tool.shown_chart) if words else []
        self._canvas.scene.previewed = {
            curve.id: word for curve, word in zip(ordered, chain(words, repeat("…")), strict=False)
        }
        self._canvas.update()

    def _set_all_values(self, text: str) -> None:
        if text:
            self.session.edit_shown("Set all values", lambda chart: curves.set_all_values(chart, text))
        self._forget_values()

    def _forget_values(self) -> None:
        self.all_values.setModified(False)
        self.all_values.show_text("")
        self._canvas.scene.previewed = {}
        self._canvas.update()

    def _next_curve(self) -> None:
        self.value.commit()
        if not self.value.refused:
            self._edit_curve("Confirm curve", lambda chart, curve: curves.confirm_value(chart, curve.id))
            self._canvas.setFocus()
            self.session.choose_curve(None)

    def _rename(self, text: str) -> None:
        def rename(chart: Chart, curve: Curve) -> Chart:
            return chart.with_curve(replace(curve, name=text or chart.default_name(curve.id, curve.parameter)))

        self._edit_curve("Rename curve", rename)

    def _recolour(self) -> None:
        shown = self._curve
        if not shown:
            return
        colour = QColorDialog.getColor(shown.colour, self)
        if colour.isValid():
            self._edit_curve(
                "Recolour curve", lambda chart, curve: chart.with_curve(replace(curve, colour=colour.name()))
            )

    def _is_in_doubt(self, curve: Curve) -> bool:
        return any(doubt.curve_id == curve.id for doubt in self.tool.chart.open_doubts)

    def _offer_value(self) -> None:
        curve = self.session.curve
        if curve and (curve.parameter is None or self._is_in_doubt(curve)) and len(self.list.selectedItems()) == 1:
            self.value.setFocus()
            self.value.selectAll()

    def _delete(self) -> None:
        self._delete_curves(self.list.chosen_ids)

    def _keep_only(self) -> None:
        self._delete_curves({curve.id for curve in self.tool.shown_chart.curves} - self.list.chosen_ids)

    def _delete_curves(self, curve_ids: Iterable[int]) -> None:
        self.list.clearSelection()
        self.session.edit_shown("Delete curves", lambda chart: curve_edits.remove_curves(chart, curve_ids))

    def delete_selection(self) -> None:
        if self.list.hasFocus() or (self._curve and not self.session.selection):
            self._delete()
            return
        keys = self.session.selection
        self.session.select(())
        self.session.edit_chart("Delete points", lambda chart: edits.change_points(chart, keys, lambda point: None))

    def _move_selection(self, key: str) -> None:
        if not key:
            return
        keys, fresh = self.session.selection, self.tool.chart.new_curve()
        target = fresh.id if key == "new" else int(key)

        def move(chart: Chart) -> Chart:
            return edits.move_to_curve(chart.with_curve(fresh) if key == "new" else chart, keys, target)

        self.session.select(())
        self.session.edit_chart("Move points to curve", move)
        self.session.choose_curve(target)
