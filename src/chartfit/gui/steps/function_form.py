"""The form in which a fit is exported: its units, what it is solved for, and what it gives outside its region."""

from PySide6.QtWidgets import QFormLayout, QWidget

from chartfit.data.derived.derivation import Derivation
from chartfit.data.equation import Outside
from chartfit.gui.widgets import Choice, Field, Note
from chartfit.workflows.editing.session import Session
from chartfit.workflows.functions.options import pairs

_SOLVE, _SLOPE = "solve:", "slope:"
_OUTSIDE: dict[str, str] = {
    Outside.EXTRAPOLATE: "the formula goes on",
    Outside.CLAMP: "the value at the edge",
    Outside.NAN: "no number",
}


class FunctionForm(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._units = dict[str, str]()
        complaint = Note(look="error")
        self.gives, self.outside = Choice(lambda _: None), Choice(lambda _: None, _OUTSIDE)
        self.units = Field(self._set_units, complaint, "as on the chart, or T=K, h=kW")
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        for title, widget in (("It gives", self.gives), ("Units", self.units), ("Outside the data", self.outside)):
            form.addRow(title, widget)
        form.addRow(complaint)
        session.loaded.connect(self._forget)

    def _forget(self) -> None:
        """Reset the units and what the function gives, since units and symbols belong to one chart."""
        self._units = {}
        self.units.show_text("")
        self.gives.choose("")

    def _set_units(self, text: str) -> None:
        units = pairs(text, "Units")
        if fit := self._session.result:
            Derivation(units).of(fit.equation)  # bad text is refused at the field
        self._units = units

    @property
    def derivation(self) -> Derivation:
        chosen = self.gives.currentData() or ""
        solve, slope = (chosen.removeprefix(kind) if chosen.startswith(kind) else None for kind in (_SOLVE, _SLOPE))
        return Derivation(self._units, solve, slope, self.outside.currentData())

    def refresh(self) -> None:
        options = {"": "the response"}
        if fit := self._session.result:
            response, inputs = fit.equation.response.symbol, [entry.symbol for entry in fit.equation.inputs]
            options = {"": response} | {_SOLVE + name: f"{name} for a given {response}" for name in inputs}
            options |= {_SLOPE + name: f"the slope d{response}/d{name}" for name in inputs}
        chosen = self.gives.currentData()
        self.gives.offer(options, chosen if chosen in options else "")
