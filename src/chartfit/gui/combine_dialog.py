"""Chooses the charts that are panels of one family, and each one's value."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QGridLayout, QLineEdit, QScrollArea, QWidget

from chartfit.chart.kind import Kind
from chartfit.core.errors import InputError
from chartfit.data.numbers import compact, parse_number
from chartfit.data.quantity import Quantity
from chartfit.gui.widgets import Note, button, check_box, column, panel, row
from chartfit.workflows.editing.session import Session
from chartfit.workflows.functions import combining

MAX_TITLE_CHARACTERS = 70


class CombineDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self._session = session
        self.complaint = Note(look="error")
        self._charts = [chart for chart in session.document.charts if chart.kind != Kind.GUIDE]
        self.setWindowTitle("Combine panels into one function")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.third = QLineEdit(placeholderText="such as Temperature [°C]")
        self.ticks: list[QCheckBox] = []
        self.values: list[QLineEdit] = []
        grid = QGridLayout()
        for at, chart in enumerate(self._charts):
            title = " ".join(f"{at + 1}. {chart.citation.caption or chart.name} {chart.citation.conditions}".split())
            tick = check_box(title[:MAX_TITLE_CHARACTERS].replace("&", "&&"), self._take_from_captions, checked=True)
            self.ticks.append(tick)
            self.values.append(QLineEdit(placeholderText="its value"))
            grid.addWidget(tick, at, 0)
            grid.addWidget(self.values[-1], at, 1)
        grid.setRowStretch(len(self._charts), 1)
        listed = QScrollArea(widgetResizable=True)
        listed.setWidget(panel(grid))
        answers = row(None, button("&Combine", self._combine, look="primary"), button("Cancel", self.reject))
        self.setLayout(column(row("What differs", self.third), listed, self.complaint, answers, margin=8))
        self.resize(640, 380)
        self._take_from_captions()

    @property
    def _chosen(self) -> list[int]:
        return [at for at, tick in enumerate(self.ticks) if tick.isChecked()]

    def _take_from_captions(self, _: bool = True) -> None:
        """Fill in what the chosen charts print, but over nothing that was typed."""
        for tick, field in zip(self.ticks, self.values, strict=True):
            field.setEnabled(tick.isChecked())
        printed = combining.printed_third([self._charts[at] for at in self._chosen]) if len(self._chosen) > 1 else None
        if printed and not any(field.isModified() for field in (self.third, *self.values)):
            self.third.setText(printed[0].title)
            for at, value in zip(self._chosen, printed[1], strict=True):
                self.values[at].setText(compact(value))

    def _combine(self) -> None:
        session, name = self._session, self.third.text().strip()
        try:
            if not (name and all(self.values[at].text().strip() for at in self._chosen)):
                raise InputError("Name what differs between the charts, and give each ticked one its value.")
            third = Quantity.named(name, fallback="t")
            values = [parse_number(self.values[at].text()) for at in self._chosen]
            charts = [self._charts[at] for at in self._chosen]
            session.edit("Combine panels", lambda document: combining.with_panels(document, charts, third, values))
        except InputError as error:
            self.complaint.say(str(error))
            return
        self.accept()
        session.show_source(session.document.assemblies[-1].id)
