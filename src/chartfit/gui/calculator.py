"""A form that evaluates an equation, or solves it for one input."""

import math

from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from chartfit.core.errors import InputError
from chartfit.core.wording import listing
from chartfit.data.equation import Equation
from chartfit.data.inversion import solve_for
from chartfit.data.numbers import compact
from chartfit.data.units import DIFFERENCE
from chartfit.gui.widgets import Choice, Note, clear, column, label, panel, row


class Calculator(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._equation: Equation | None = None
        self._grid = QGridLayout()
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setColumnStretch(2, 1)
        self.fields: dict[str, QLineEdit] = {}
        self.unknown = Choice(lambda _: self._calculate())
        self.answer, self.warning = Note(look="heading"), Note(look="warning")
        self.setLayout(column(row("Find", self.unknown, None), panel(self._grid), self.answer, self.warning, None))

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
        for at, (key, quantity, words) in enumerate([*about, ("", equation.response, "")]):
            field = self.fields[key] = QLineEdit(
                typed.get(key, "" if math.isnan(example[key]) else compact(example[key], 6))
            )
            field.setAccessibleName(quantity.symbol)
            field.setMaximumWidth(170)
            field.textEdited.connect(self._calculate)
            remark = Note("  ".join(filter(None, [quantity.unit.removeprefix(DIFFERENCE), words])) or " ")
            for place, widget in enumerate((label(quantity.symbol), field, remark)):
                self._grid.addWidget(widget, at, place)
        self.unknown.offer({"": equation.response.symbol} | {entry.symbol: entry.symbol for entry in equation.inputs})
        self._calculate()

    def _calculate(self) -> None:
        equation, unknown = self._equation, self.unknown.currentData()
        assert equation
        for key, field in self.fields.items():
            field.setEnabled(key != unknown)
        given = {
            key: field.text() for key, field in self.fields.items() if key and key != unknown and field.text().strip()
        }
        try:
            if unknown:
                answers = solve_for(equation, unknown, self.fields[""].text(), given)
                values = equation.bind({**given, unknown: answers[0]})
            else:
                answers = [float(equation.evaluate(values := equation.bind(given)))]
        except InputError as error:
            self.answer.say("")
            self.fields[unknown].clear()
            self.warning.say(str(error))
            return
        quantity = equation.input(unknown).quantity if unknown else equation.response
        self.fields[unknown].setText(compact(answers[0]))
        self.answer.say(
            f"{quantity.symbol} = {listing(map(compact, answers), 'or')} {quantity.unit.removeprefix(DIFFERENCE)}"
        )
        self.warning.say("\n".join(equation.range_warnings(values)))
