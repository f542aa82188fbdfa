"""The finder's formulas: accuracy against the number of coefficients."""

import numpy as np
from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtWidgets import QSpinBox, QWidget

from chartfit.chart.curve import COLOURS
from chartfit.data.quantity import Quantity
from chartfit.data.scale import LOG
from chartfit.fitting.recipe import MOST_COEFFICIENTS
from chartfit.fitting.result import FitResult
from chartfit.gui.results.graph import Graph
from chartfit.gui.text_table import TextTable
from chartfit.gui.widgets import Note, button, column, row, stretched
from chartfit.workflows.editing.search import Search
from chartfit.workflows.editing.session import Session
from chartfit.workflows.functions.present import summary

_WATCH_MS = 200
_ABOUT = "Search lists formulas from the shortest to the most accurate."


class FindTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.table = TextTable()
        self.graph = Graph()
        self._search = Search(session)
        self.listed: list[FitResult] = []
        session.searched.connect(self.refresh)
        self.most = QSpinBox(minimum=1, maximum=40, value=MOST_COEFFICIENTS)
        self.table.wrap_last_column()
        self.table.fill(summary.CHOICES_HEADER, [])
        self.table.currentCellChanged.connect(self._choose)
        self.state = Note()
        self._watch = QTimer(self, interval=_WATCH_MS)
        self._watch.timeout.connect(self._show_progress)
        options = row("At most", self.most, "coefficients", button("Search", self.search), None)
        self.setLayout(stretched(column(options, self.state, self.table, self.graph), 0, 0, 1, 1))

    def search(self) -> None:
        self._search.start(self.most.value())
        self._watch.start()

    def _show_progress(self) -> None:
        is_running = self._session.jobs.busy(Search.KIND)
        if not is_running:
            self._watch.stop()
        if not is_running or set(self._search.results) != set(self.listed):
            self.refresh()

    def _choose(self, at: int) -> None:
        if 0 <= at < len(self.listed):
            self._search.choose(self.listed[at])
            self.refresh()

    def _fill(self) -> None:
        results = self._search.results
        listed = sorted(results, key=lambda fit: len(fit.free))
        with QSignalBlocker(self.table):
            if listed != self.listed:
                self.listed = listed
                self.table.fill(summary.CHOICES_HEADER, summary.choice_rows(results))
            entry = self._session.entry
            coefficients = entry.solution and entry.solution.equation.coefficients
            chosen = (
                at for at, fit in enumerate(listed) if fit.coefficients == coefficients or fit.recipe == entry.recipe
            )
            self.table.setCurrentCell(next(chosen, -1), 0)
        self.table.scrollTo(self.table.currentIndex())

    def refresh(self) -> None:
        self._fill()
        is_searching = self._watch.isActive() and self._session.jobs.busy(Search.KIND)
        so_far = "Best so far. " if is_searching else ""
        self.state.say(
            f"{so_far}Click a formula to use it. Objective: {self.listed[0].objective}." if self.listed else _ABOUT
        )
        self.graph.setVisible(bool(self.listed))
        self.graph.begin(Quantity.named("Coefficients"), Quantity("Error on unseen points", "d", "%", LOG))
        sizes, errors = (
            np.array([(len(fit.free), fit.held_out_percent) for fit in self.listed], dtype=float).reshape(-1, 2).T
        )
        at = self.table.currentRow()
        self.graph.line(sizes, errors, COLOURS[0])
        self.graph.dots(sizes[at : at + 1], errors[at : at + 1], COLOURS[1], size=16)
        self.graph.dots(
            sizes, errors, COLOURS[0], np.arange(len(sizes)), lambda index: self.table.setCurrentCell(index, 0), 9
        )
