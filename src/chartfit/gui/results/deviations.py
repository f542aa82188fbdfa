"""How far the fit deviates: overall, by curve, along x and as a histogram."""

import numpy as np
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from chartfit.chart.curve import COLOURS
from chartfit.data.quantity import Quantity
from chartfit.fitting.result import FitResult
from chartfit.gui.results.graph import Graph
from chartfit.gui.text_table import TextTable
from chartfit.gui.widgets import Choice, Note, button, column, row, stretched
from chartfit.workflows.editing.session import Session
from chartfit.workflows.functions.present import accuracy, curve_colours, summary

_PERCENT = Quantity("Deviation", "deviation", "%")
_WIDE_PX = 600


class DeviationsTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._header = list[str]()
        self.table = TextTable()
        self.graph = Graph()
        self.histogram = Graph()
        self.worst = Note()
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
        fit = self._session.result
        if fit is None:
            return
        largest = accuracy.largest_error(fit) if fit.is_interpolation else None
        if largest:
            self._session.select_fitted([largest.row])
        elif fit.worst_stretch:
            self._session.select_fitted(fit.worst_stretch.rows)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._drop_minor_columns()

    def _drop_minor_columns(self) -> None:
        for index, heading in enumerate(self._header):
            self.table.setColumnHidden(index, heading in summary.MINOR_COLUMNS and self.width() < _WIDE_PX)

    def refresh(self) -> None:
        fit = self._session.result
        if fit and fit.is_interpolation and self._session.dragging:  # leaving curves out is too slow for a drag
            return
        self._header, rows = summary.statistics_table(fit) if fit and not fit.is_interpolation else ([], [])
        self.table.fill(self._header, rows)
        self.table.setVisible(bool(rows))
        self._drop_minor_columns()
        if fit is None:
            self.worst.say(self._session.fit_error or " ")
            self.go.hide()
            self.graph.begin(Quantity.named("x"), _PERCENT)
            self.histogram.begin(_PERCENT, Quantity.named("Points"))
            return
        if fit.is_interpolation:
            largest = accuracy.largest_error(fit)
            worst = largest.words if largest else ""
        else:
            worst = f"Worst: {fit.worst_stretch.words}" if fit.worst_stretch else ""
        self.worst.say(worst or " ")
        self.go.setVisible(bool(worst))
        self._plot(fit)

    def _plot(self, fit: FitResult) -> None:
        data, errors = fit.dataset, accuracy.plotted_errors(fit)
        self.graph.begin(data.with_guessed_scales().abscissa, errors.quantity)
        self.histogram.begin(errors.quantity, Quantity.named("Points"))
        x, colours = data.of(data.abscissa), curve_colours(data)
        for name, curve in data.curves.items():
            is_on_curve = np.isin(errors.rows, curve)
            rows = errors.rows[is_on_curve]
            self.graph.dots(
                x[rows],
                errors.values[is_on_curve],
                colours[name],
                rows,
                lambda i: self._session.select_fitted([i]),
                5,
                name,
            )
        counts, edges = np.histogram(np.clip(errors.values[np.isfinite(errors.values)], -1e90, 1e90), 25)
        self.histogram.bars(edges, counts, COLOURS[0])
