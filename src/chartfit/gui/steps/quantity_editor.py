"""The name, unit, symbol and scale of an axis or of the curve parameter."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from chartfit.data.quantity import Quantity, check_symbol
from chartfit.gui.session import Session
from chartfit.gui.widgets import Choice, Field, Note, column, row
from chartfit.project import edits


class QuantityEditor(QWidget):
    def __init__(self, session: Session, role: str) -> None:
        super().__init__()
        self._session, self._role = session, role
        complaint = Note(look="error")
        self.name = Field(self._rename, complaint, "name")
        self.unit = Field(lambda text: self._put(replace(self._quantity, unit=text)), complaint, "none")
        self.symbol = Field(
            lambda text: self._put(replace(self._quantity, symbol=check_symbol(text))), complaint, "symbol"
        )
        self.symbol.setToolTip("Stands for it in formulas and exports")
        self.scale = Choice(
            lambda key: self._put(replace(self._quantity, log=key == "log")), {"linear": "linear", "log": "log"}
        )
        self.setLayout(
            column(
                row("Name", self.name, "Scale", self.scale), row("Unit", self.unit, "Symbol", self.symbol), complaint
            )
        )

    @property
    def _quantity(self) -> Quantity:
        chart = self._session.chart
        assert chart
        return chart.parameter if self._role == "parameter" else chart.axis(self._role).quantity

    def _rename(self, text: str) -> None:
        named = Quantity.named(text or self._role[0], log=self._quantity.log, fallback=self._role[0])
        self._put(replace(named, unit=named.unit or self._quantity.unit))

    def _put(self, quantity: Quantity) -> None:
        if chart := self._session.chart:
            self._session.edit_chart(f"Change {self._role}", edits.set_quantity(chart, self._role, quantity))

    def refresh(self) -> None:
        own = self._quantity
        for field, text in ((self.name, own.label), (self.unit, own.unit), (self.symbol, own.symbol)):
            field.show_text(text)
        self.scale.choose("log" if own.log else "linear")
