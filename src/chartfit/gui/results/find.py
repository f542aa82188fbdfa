"""The finder's formulas: accuracy against the number of coefficients."""

import numpy as np
from PySide6.QtWidgets import QSpinBox, QWidget

from chartfit.chart.curve import COLOURS
from chartfit.core.progress import Progress
from chartfit.data.quantity import Quantity
from chartfit.fitting.diagnostics import summary
from chartfit.fitting.result import FitResult
from chartfit.fitting.solution import Solution
from chartfit.gui.results.graph import Graph
from chartfit.gui.session import Session
from chartfit.gui.widgets import TextTable, button, column, row


class FindTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.table, self.graph = session, TextTable(), Graph()
        self.found: list[FitResult] = []
        session.loaded.connect(self._forget)
        self.most = QSpinBox(minimum=1, maximum=40, value=16)
        self.table.currentCellChanged.connect(self._choose)
        options = row("At most", self.most, "coefficients", button("Search", self.search), None)
        layout = row(column(options, self.table), self.graph)
        layout.setStretch(0, 3)
        layout.setStretch(1, 2)
        self.setLayout(layout)

    def search(self) -> None:
        session, source, recipe, most = (
            self._session,
            self._session.source,
            self._session.entry.recipe,
            self.most.value(),
        )

        def work(progress: Progress) -> list[FitResult]:
            from chartfit.fitting.options import to_recipe
            from chartfit.fitting.search.finder import find_formulas

            assert source is not None
            return find_formulas(source, to_recipe({"model": "any"}, recipe), most, progress)

        def done(fits: list[FitResult]) -> None:
            if session.source != source:
                session.tell("The points changed during the search, so its result was dropped. Search again.")
                return
            self.found = sorted(fits, key=lambda fit: len(fit.free))
            self.table.setCurrentCell(-1, -1)
            self.table.fill(summary.CHOICES_HEADER, summary.choice_rows(fits))
            self.table.setCurrentCell(self.found.index(fits[0]), 0)
            self.table.scrollTo(self.table.currentIndex(), TextTable.ScrollHint.PositionAtCenter)

        session.jobs.start("find", "Searching for a formula", work, done)

    def _choose(self, at: int) -> None:
        if 0 <= at < len(self.found):
            fit, source = self.found[at], self._session.source
            if source is not None and all(q in fit.dataset.table.quantities for q in source.quantities):
                self._session.set_recipe("Choose found formula", fit.recipe, Solution.of(fit), "found")
            else:
                self._session.tell("The names have changed since the search. Search again.")
            self.refresh()

    def _forget(self) -> None:
        self.found = []
        self.table.fill(summary.CHOICES_HEADER, [])

    def refresh(self) -> None:
        self.graph.begin(Quantity.named("Coefficients"), Quantity("Held-out deviation", "d", "%", log=True))
        sizes, errors = (
            np.array([(len(fit.free), fit.held_out_percent) for fit in self.found], dtype=float).reshape(-1, 2).T
        )
        at = self.table.currentRow()
        self.graph.line(sizes, errors, COLOURS[0])
        self.graph.dots(sizes[at : at + 1], errors[at : at + 1], COLOURS[1], size=16)
        self.graph.dots(
            sizes, errors, COLOURS[0], np.arange(len(sizes)), lambda index: self.table.setCurrentCell(index, 0), 9
        )
