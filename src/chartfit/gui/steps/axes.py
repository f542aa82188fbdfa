"""Step 2: the axes and their marks."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QGroupBox, QToolButton, QWidget

from chartfit.chart.chart import Chart
from chartfit.chart.kind import Kind
from chartfit.core.errors import InputError
from chartfit.data.numbers import compact, parse_number
from chartfit.data.scale import DATE, LOG, PIECEWISE
from chartfit.gui.steps.quantity_editor import QuantityEditor
from chartfit.gui.steps.step import Step
from chartfit.gui.tools.marks import MarkTool
from chartfit.gui.widgets import Field, Note, button, check_box, column, label, panel, row
from chartfit.workflows.editing import kinds, straightening
from chartfit.workflows.editing.session import Session
from chartfit.workflows.reading import axes

_FEW_MARKS = 4
"""Of more, only the ends and the doubtful ones are listed at first."""


_STRAIGHT_TITLES = "Horizontal axis", "Vertical axis"
_TITLES = {
    Kind.POLAR: ("Angle, in degrees", "Radius"),
    Kind.TERNARY: ("Share at the first corner", "Share at the second corner"),
    Kind.BARS: ("Categories, counted from 1", "Values"),
}
_MARK_HINTS = {
    (Kind.POLAR, "x"): "Click a labelled angle on the outer ring. Of the two, the second should lie about 90° on.",
    (Kind.POLAR, "y"): "Click a labelled ring. Two are needed, and the centre may be one.",
    (
        Kind.BARS,
        "x",
    ): "Click the base under the middle of the first category and type 1; then the last, and its number.",
    (Kind.BARS, "y"): "Click a labelled tick of the values' axis. Two are needed, far apart.",
}


class MarkRow(QWidget):
    def __init__(self, session: Session, letter: str, index: int, complaint: Note) -> None:
        super().__init__()
        self._session, self._letter, self._index = session, letter, index
        self.value = Field(self._set, complaint, "its value")
        self.remark = label("")
        remove = QToolButton()
        remove.setText("✕")
        remove.setToolTip("Remove this mark")
        remove.clicked.connect(self._remove)
        self.setLayout(row(f"Mark {index + 1}", self.value, self.remark, remove))

    def _set(self, text: str) -> None:
        session, letter, before = self._session, self._letter, self._session.shown_chart
        session.edit_shown(
            "Set mark's value", lambda chart: axes.type_mark_value(chart, letter, self._index, text), letter
        )
        if not (before and session.chart):
            return
        scale = session.chart.axis(letter).scale
        if scale != before.axis(letter).scale:
            looks = {LOG: "logarithmic", DATE: "like a date axis"}.get(scale, "linear")
            session.tell(f"The {letter} axis looks {looks}, so its scale was set to that.")

    def _remove(self) -> None:
        self._session.edit_shown(
            "Remove mark", lambda chart: axes.remove_mark(chart, self._letter, self._index), self._letter
        )


class AxisBox(QGroupBox):
    def __init__(self, session: Session, letter: str, tool: MarkTool) -> None:
        super().__init__()
        self._session, self._letter, self._tool = session, letter, tool
        self.quantity = QuantityEditor(session, letter)
        self.rows = list[MarkRow]()
        self._marks = column()
        self.typing_fault = Note(look="error")
        self.fault = Note(look="error")
        self.add = button("Add a mark", self._arm, "More marks correct uneven printing and show up a mistyped value")
        anew = button("Mark anew", self._remove_marks, "Remove its marks, to click two ticks yourself")
        self.every = check_box("", lambda _: session.selected.emit())
        self._buttons = panel(row(self.add, anew))
        self.setLayout(
            column(
                self.quantity, panel(self._marks), self.every, self.typing_fault, self.fault, self._buttons, margin=5
            )
        )

    def _remove_marks(self) -> None:
        self._session.edit_shown("Remove marks", lambda chart: axes.remove_marks(chart, self._letter), self._letter)

    def _ask_next_value(self, index: int) -> None:
        following = [mark_row.value for mark_row in self.rows[index + 1 :] if mark_row.isVisible()]
        if following and not self.rows[index].value.refused:
            following[0].setFocus()
            following[0].selectAll()

    def _arm(self) -> None:
        self._session.take_offer(self._letter)
        self._tool.extra = self._letter
        self._session.selected.emit()

    def refresh(self, chart: Chart) -> None:
        axis = chart.axis(self._letter)
        x_title, y_title = _TITLES.get(chart.kind, _STRAIGHT_TITLES)
        self.setTitle(y_title if self._letter == "y" else x_title)
        self.quantity.refresh()
        while len(self.rows) < len(axis.marks):
            self.rows.append(MarkRow(self._session, self._letter, len(self.rows), self.typing_fault))
            self.rows[-1].value.returnPressed.connect(partial(self._ask_next_value, len(self.rows) - 1))
            self._marks.addWidget(self.rows[-1])
        count = len(axis.marks)
        self.every.setText(f"Show all {count} marks")
        self.every.setVisible(count > _FEW_MARKS)
        for index, mark_row in enumerate(self.rows):
            is_wanted = index in (0, count - 1, *axis.suspects) or index not in axis.valued or mark_row.value.hasFocus()
            mark_row.setVisible(index < count and (is_wanted or count <= _FEW_MARKS or self.every.isChecked()))
            value = axis.marks[index].value if index < len(axis.marks) else None
            mark_row.value.show_text("" if value is None else axis.scale.write(value, 15))
            gap = axis.disagreements.get(index)
            mark_row.remark.setText("" if gap is None else f"{abs(gap):.1f} px off")
            mark_row.remark.setStyleSheet("color: #d53c00; font-weight: bold" if index in axis.suspects else "")
        fault = axis.fault if axis.fault and axis.fault.mark in axis.valued else None
        self.fault.say(f"Mark {(fault.mark or 0) + 1}: {fault.message}" if fault else "")
        self._buttons.setVisible(len(axis.marks) >= 2)


class AxesStep(Step):
    title = "Axes"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.tool = self._marks = MarkTool(session, self.ask_value)
        self.boxes = {letter: AxisBox(session, letter, self._marks) for letter in "xy"}
        self.fault, self.straightness = Note(look="error"), Note()
        self.straighten = button(
            "&Straighten", self._straighten, "Follow the printed grid through perspective, bending and uneven printing"
        )
        self._corners = button(
            "Four corners", self._ask_corners, "Undo perspective by clicking the corners of the frame"
        )
        complaint = Note(look="error")
        self.reference = Field(self._set_reference, complaint, "the value of x there")
        self.third = Field(partial(self._set_text, kinds.with_third_name), hint="its name")
        self.categories = Field(partial(self._set_text, kinds.with_category_names), hint="as North; South; West")
        self._third_row = panel(row("Third corner", self.third))
        self._categories_row = panel(row("Names", self.categories))
        self._reference_row = panel(column(row("Reference line at", self.reference), complaint))
        self.setLayout(
            column(
                self._reference_row,
                self._categories_row,
                *self.boxes.values(),
                self._third_row,
                self.fault,
                row(self.straighten, self._corners),
                self.straightness,
                None,
            )
        )

    def _set_text(self, change: Callable[[Chart, str], Chart], text: str) -> None:
        self.session.edit_shown("Rename", lambda chart: change(chart, text))

    def _set_reference(self, text: str) -> None:
        reference = parse_number(text) if text else None
        self.session.edit_chart("Set reference line", lambda chart: replace(chart, reference=reference))

    @property
    def _lacks_reference(self) -> bool:
        return self._marks.chart.kind == Kind.GUIDE and self._marks.chart.reference is None

    def ask_value(self, letter: str, index: int) -> None:
        self.boxes[letter].rows[index].show()
        field = self.boxes[letter].rows[index].value
        field.setFocus()
        field.selectAll()

    @property
    def applies(self) -> bool:
        return self.session.chart is not None

    @property
    def done(self) -> bool:
        chart = self._marks.chart
        return (
            chart.calibration is not None
            and not self._lacks_reference
            and not any(doubt.is_of_an_axis for doubt in chart.open_doubts)
        )

    @property
    def hint(self) -> str:
        chart, tool = self._marks.chart, self._marks
        if tool.wants_centre:
            return "Click the centre of the polar chart."
        if tool.wants_triangle:
            return f"Click corner {len(tool.corners or ()) + 1} of the triangle's 3, where one share is 100 %."
        if tool.corners is not None:
            return f"Click corner {len(tool.corners) + 1} of the frame's 4. Esc stops."
        for axis in (chart.x, chart.y):
            if len(axis.valued) < len(axis.marks):
                example = "2021-03-04" if axis.scale == DATE else "0.5, 1e5 or 10^5"
                return f"Type the value printed at the orange mark, such as {example}, and press Enter."
        if hint := _MARK_HINTS.get((chart.kind, tool.wanted or "")):
            return hint
        if letter := tool.wanted:
            which, end = ("another", "its other end") if chart.axis(letter).marks else ("a", "one end")
            return (
                f"Click {which} labelled tick on the {'horizontal' if letter == 'x' else 'vertical'} axis, near {end}."
            )
        if any(axis.scale == PIECEWISE and len(axis.marks) < 3 for axis in (chart.x, chart.y)):
            return "Add a mark wherever the scale changes, and one on each side of a break."
        if self._lacks_reference:
            return "Type the value of x at this panel's reference line, where the path enters it."
        if chart.calibration:
            return "Check that the green grid lies on the printed one; if it does not, look at each axis's scale."
        return "Correct what is marked in red."

    def refresh(self) -> None:
        chart, message = self._marks.shown_chart, ""
        for box in self.boxes.values():
            box.refresh(chart)
        if not (chart.x.fault or chart.y.fault):
            try:
                chart.calibrated()
            except InputError as error:
                message = str(error)
        self.fault.say(message)
        self._third_row.setVisible(chart.kind == Kind.TERNARY)
        self._categories_row.setVisible(chart.kind == Kind.BARS)
        self.third.show_text(chart.third_share.label if chart.third_share else "")
        self.categories.show_text("; ".join(chart.categories))
        for control in (self.straighten, self._corners):
            control.setVisible(chart.kind.has_square_grid)
        self._reference_row.setVisible(chart.kind == Kind.GUIDE)
        self.reference.show_text("" if chart.reference is None else compact(chart.reference, 15))
        self.straightness.say(chart.mesh.summary if chart.mesh else "")
        self.straighten.setText("Use the marks alone" if chart.mesh else "&Straighten")
        self.straighten.setEnabled(chart.calibration is not None and chart.scan is not None)
        self._corners.setEnabled(chart.calibration is not None)

    def _ask_corners(self) -> None:
        self.session.take_offer()
        self._marks.corners = []
        self.session.selected.emit()

    def _straighten(self) -> None:
        self.session.take_offer()
        if self._marks.chart.mesh:
            self.session.edit_chart("Straighten", lambda chart: replace(chart, mesh=None))
        else:
            straightening.straighten(self.session)
