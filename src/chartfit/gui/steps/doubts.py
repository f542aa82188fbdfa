"""The chart's open doubts, one at a time: go to its place, or settle it."""

from PySide6.QtWidgets import QWidget

from chartfit.chart.doubt import Doubt
from chartfit.gui.widgets import Note, button, column, row
from chartfit.workflows.session import Session


class DoubtBox(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.text = session, Note(" ", "warning")
        self._shown: Doubt | None = None
        self._visited: Doubt | None = None
        self._curve_id: int | None = None
        self.go = button("Show where", self._go)
        self.settle = button(
            "It is right", self._settle, "You have checked it, and fits and exports need not warn of it"
        )
        self.following = button("Next doubt", self._step)
        self.setLayout(column(self.text, row(self.go, self.settle, self.following)))

    @property
    def _doubts(self) -> tuple[Doubt, ...]:
        return self._session.chart.open_doubts if self._session.chart else ()

    def refresh(self) -> None:
        chart, doubts, curve_id = self._session.chart, self._doubts, self._session.curve_id
        self.setVisible(bool(doubts))
        if chart is None or not doubts:
            return
        if curve_id != self._curve_id and not (self._shown and self._shown.curve_id == curve_id):
            self._shown = next((doubt for doubt in doubts if curve_id and doubt.curve_id == curve_id), self._shown)
        self._curve_id = curve_id
        self._shown = doubt = self._shown if self._shown and self._shown in doubts else doubts[0]
        count = f" {doubts.index(doubt) + 1} of {len(doubts)}" if len(doubts) > 1 else ""
        self.text.say(f"Doubt{count}. {chart.describe(doubt)}")
        self.go.setEnabled(doubt.place is not None)
        self.following.setEnabled(len(doubts) > 1)

    def _go(self, *, closely: bool = False) -> None:
        if doubt := self._shown:
            self._session.choose_curve(doubt.curve_id)
            if doubt.place:
                self._session.revealed.emit(doubt.place, closely)

    def visit_next(self) -> None:
        """Zooms to the doubt that is shown or, if that has been visited, to the next."""
        doubts = self._doubts
        if self._shown in doubts and self._shown == self._visited:
            self._shown = doubts[(doubts.index(self._shown) + 1) % len(doubts)]
        self._visited = self._shown if self._shown in doubts else None
        if self._visited:
            self._go(closely=True)
        else:
            self._session.tell("Nothing is in doubt.")

    def _step(self) -> None:
        doubts = self._doubts
        self._shown = doubts[(doubts.index(self._shown) + 1) % len(doubts)]
        self._go()

    def _settle(self) -> None:
        if doubt := self._shown:
            self._session.edit_chart("Settle doubt", lambda chart: chart.settling(doubt))
