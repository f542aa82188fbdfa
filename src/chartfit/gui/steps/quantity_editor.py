"""The name, unit, symbol and scale of an axis or of the curve parameter."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from chartfit.data.quantity import Quantity, check_symbol
from chartfit.data.scale import LINEAR, LOG, SCALES, Scale
from chartfit.gui.widgets import Choice, Field, Note, column, row
from chartfit.project import edits
from chartfit.workflows.editing.session import Session
from chartfit.workflows.reading import axes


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
        names = (LINEAR.name, LOG.name) if role == "parameter" else SCALES
        self.scale = Choice(lambda key: self._choose_scale(SCALES[key]), {name: name for name in names})
        self.setLayout(
            column(
                row("Name", self.name, "Scale", self.scale), row("Unit", self.unit, "Symbol", self.symbol), complaint
            )
        )

    @property
    def _quantity(self) -> Quantity:
        chart = self._session.shown_chart
        assert chart
        return chart.parameter if self._role == "parameter" else chart.axis(self._role).quantity

    def _rename(self, text: str) -> None:
        named = Quantity.named(text or self._role[0], scale=self._quantity.scale, fallback=self._role[0])
        self._put(replace(named, unit=named.unit or self._quantity.unit))

    def _put(self, quantity: Quantity) -> None:
        role = self._role
        axis = None if self._role == "parameter" else self._role
        self._session.edit_shown(f"Change {role}", lambda chart: edits.set_quantity(chart, role, quantity), axis)

    def _choose_scale(self, scale: Scale) -> None:
        if self._role == "parameter":
            self._put(self._quantity.on_scale(scale))
        else:
            self._session.edit_shown(
                "Change scale", lambda chart: axes.choose_scale(chart, self._role, scale), self._role
            )

    def refresh(self) -> None:
        quantity = self._quantity
        for field, text in ((self.name, quantity.label), (self.unit, quantity.unit), (self.symbol, quantity.symbol)):
            field.show_text(text)
        self.scale.choose(quantity.scale.name)
