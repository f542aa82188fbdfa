"""The calculator, on the current fit."""

from PySide6.QtWidgets import QScrollArea

from chartfit.gui.calculator import Calculator
from chartfit.workflows.editing.session import Session


class CalculatorTab(QScrollArea):
    def __init__(self, session: Session) -> None:
        super().__init__(widgetResizable=True)
        self._session, self.calculator = session, Calculator()
        self.calculator.setContentsMargins(8, 6, 8, 6)
        self.setWidget(self.calculator)

    def refresh(self) -> None:
        self.calculator.show_equation(self._session.result.equation if self._session.result else None)
