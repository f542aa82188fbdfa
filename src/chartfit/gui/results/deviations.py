"""How far the fit deviates: overall, by curve, along x and as a histogram."""

import numpy as np
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from chartfit.chart.curve import COLOURS
from chartfit.data.quantity import Quantity
from chartfit.gui.results.graph import Graph
from chartfit.gui.text_table import TextTable
from chartfit.gui.widgets import Choice, Note, button, column, row, stretched
from chartfit.workflows.present import sample_curves, summary
from chartfit.workflows.session import Session

_PERCENT = Quantity("Deviation", "deviation", "%")
_MINOR_COLUMNS, _WIDE_PX = ("Median %", "RMS %"), 600


class DeviationsTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.table, self.graph, self.histogram, self.worst = TextTable(), Graph(), Graph(), Note()
        self.go = button("Show it", self._show_worst)
        self.table.shrink_to_rows(5)
        self.plots = Choice(
            lambda key: self._stack.setCurrentIndex(int(key)), {"0": "Along the axis", "1": "Histogram"}
        )
        self._stack = QStackedWidget()
        for graph in (self.graph, self.histogram):
            self._stack.addWidget(graph)
        self.plots.setMinimumContentsLength(12)
        words = stretched(row(self.worst, self.go), 1, 0)
        self.setLayout(stretched(column(words, self._stack, row(self.plots, None), self.table), 0, 1, 0, 0))

    def _show_worst(self) -> None:
        if (fit := self._session.result) and fit.worst_stretch:
            self._session.select_fitted(fit.worst_stretch[1])

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._drop_minor_columns()

    def _drop_minor_columns(self) -> None:
        for heading in _MINOR_COLUMNS:
            self.table.setColumnHidden(summary.STATISTICS_HEADER.index(heading), self.width() < _WIDE_PX)

    def refresh(self) -> None:
        fit = self._session.result
        self.table.fill(summary.STATISTICS_HEADER, summary.statistics_rows(fit) if fit else [])
        self._drop_minor_columns()
        self.worst.say(
            f"Worst: {fit.worst_stretch[0]}" if fit and fit.worst_stretch else self._session.fit_error or " "
        )
        if fit and fit.is_interpolation:
            self.worst.say(summary.points_words(fit))
        self.go.setVisible(bool(fit and fit.worst_stretch and not fit.is_interpolation))
        self.graph.begin(fit.dataset.with_guessed_scales().abscissa if fit else Quantity.named("x"), _PERCENT)
        self.histogram.begin(_PERCENT, Quantity.named("Points"))
        if fit is None:
            return
        x = fit.dataset.of(fit.dataset.abscissa)
        for curve in sample_curves(fit):
            self.graph.dots(
                x[curve.rows],
                fit.percent[curve.rows].round(9),
                curve.colour,
                curve.rows,
                lambda i: self._session.select_fitted([i]),
                5,
                curve.name,
            )
        known = np.clip(fit.percent[np.isfinite(fit.percent)], -1e9, 1e9).round(9)
        counts, edges = np.histogram(known, 25)
        self.histogram.bars(edges, counts, COLOURS[0])
