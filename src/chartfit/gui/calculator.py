"""A form that evaluates an equation, or solves it for one input."""

import math
from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QWidget

from chartfit.core.errors import InputError
from chartfit.core.wording import listing
from chartfit.data.derived.converted import in_units
from chartfit.data.equation import Equation
from chartfit.data.inversion import solve_for
from chartfit.data.sweeps import comma_notes, tabulate_ranges
from chartfit.data.table import Table
from chartfit.data.units import DIFFERENCE, usual_alternatives
from chartfit.gui.text_table import TextTable, copy_cells
from chartfit.gui.widgets import Choice, Note, button, clear, column, label, panel, row
from chartfit.workflows.exporting.export import Value, table_rows

_MOST_SHOWN_ROWS = 500


class Calculator(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._equation: Equation | None = None
        self._grid = QGridLayout()
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setColumnStretch(2, 1)
        self.fields: dict[str, QLineEdit] = {}
        self.unknown = Choice(lambda _: self._calculate())
        self.unit = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert, minimumContentsLength=14)
        self.unit.setAccessibleName("Unit of the result")
        if completer := self.unit.completer():  # mW must not become MW
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseSensitive)
        self.unit.currentTextChanged.connect(self._calculate)
        self._unit_row = panel(row("Result in", self.unit))
        self.answer, self.warning = Note(look="heading"), Note(look="warning")
        self.table = TextTable()
        self._rows = list[list[Value]]()
        self.table.shrink_to_rows(10)
        self._swept = panel(row(self.table, column(button("Copy", self._copy), None)))
        self._swept.hide()
        hint = Note("For a table, type a range such as 10:50:5 or a list such as 1; 2; 5.")
        form = column(
            row("Find", self.unknown, self._unit_row, None),
            panel(self._grid),
            self.answer,
            self.warning,
            hint,
            self._swept,
            None,
        )
        self.setLayout(form)

    def show_equation(self, equation: Equation | None) -> None:
        old, self._equation = self._equation, equation
        self.setEnabled(equation is not None)
        if equation is None:
            self.answer.say("")
            return
        typed = (
            {name: field.text() for name, field in self.fields.items()} if old and old.title == equation.title else {}
        )
        clear(self._grid)
        self.fields = {}
        example = equation.example | {"": float(equation.raw(equation.example))}
        about = [(i.symbol, i.quantity, listing(filter(None, [i.meaning, i.range_text]), "·")) for i in equation.inputs]
        for at, (key, quantity, words) in enumerate([*about, ("", replace(equation.response, unit=""), "")]):
            field = self.fields[key] = QLineEdit(
                typed.get(key, "" if math.isnan(example[key]) else quantity.scale.write(example[key]))
            )
            field.setAccessibleName(quantity.symbol)
            field.setFixedWidth(130)
            field.textEdited.connect(self._calculate)
            remark = Note("  ".join(filter(None, [quantity.unit.removeprefix(DIFFERENCE), words])) or " ")
            for place, widget in enumerate((label(quantity.symbol), field, remark)):
                self._grid.addWidget(widget, at, place)
        if not old or old.response != equation.response:
            with QSignalBlocker(self.unit):
                self.unit.clear()
                self.unit.addItems(usual_alternatives(equation.response.unit.removeprefix(DIFFERENCE)))
        self._unit_row.setVisible(bool(equation.response.unit))
        self.unknown.offer({"": equation.response.symbol} | {entry.symbol: entry.symbol for entry in equation.inputs})
        self._calculate()

    def _show_table(self, table: Table, warnings: list[str]) -> None:
        header, *rows = self._rows = table_rows(table)
        self.table.fill(
            [str(title) for title in header], [[f"{value:.6g}" for value in cells] for cells in rows[:_MOST_SHOWN_ROWS]]
        )
        self._swept.show()
        self.fields[""].clear()
        self.answer.say(f"Copy takes all {len(rows):,} rows." if len(rows) > _MOST_SHOWN_ROWS else "")
        self.warning.say("\n".join(warnings))

    def _copy(self) -> None:
        copy_cells(self._rows)

    def _calculate(self) -> None:
        equation, unknown = self._equation, self.unknown.currentData()
        assert equation
        for key, field in self.fields.items():
            field.setEnabled(key != unknown)
        given = {
            key: field.text() for key, field in self.fields.items() if key and key != unknown and field.text().strip()
        }
        self._swept.hide()
        try:
            unit = self.unit.currentText().strip()
            if unit not in ("", equation.response.unit):
                equation = in_units(equation, {equation.response.symbol: unit})
            swept = None if unknown else tabulate_ranges(equation, given)
            if swept:
                self._show_table(*swept)
                return
            if unknown:
                answers = solve_for(equation, unknown, self.fields[""].text(), given)
                values = equation.bind({**given, unknown: answers})
            else:
                values = equation.bind(given)
                answers = [float(equation.evaluate(values))]
        except InputError as error:
            self.answer.say("")
            self.fields[unknown].clear()
            self.warning.say(str(error))
            return
        quantity = equation.input(unknown).quantity if unknown else equation.response
        self.fields[unknown].setText(quantity.scale.write(answers[0], 10))
        values_text = listing((quantity.scale.write(value, equation.digits) for value in answers), "or")
        self.answer.say(f"{quantity.symbol} = {values_text} {quantity.unit.removeprefix(DIFFERENCE)}")
        self.warning.say("\n".join([*equation.warnings_at(values), *comma_notes(equation, given)]))
