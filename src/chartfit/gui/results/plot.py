"""The points and the fit, on linear or log axes."""

from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import QWidget

from chartfit.fitting.regimes.result import RegimeFit
from chartfit.gui.results.graph import Graph
from chartfit.gui.widgets import Note, check_box, column, row
from chartfit.workflows.present import distinct_warnings, sample_curves
from chartfit.workflows.session import Session


class PlotTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.graph, self._failure = session, Graph(), Note(look="error")
        self.log_x, self.log_y = (check_box(f"Log {letter}", lambda _: self.refresh()) for letter in "xy")
        self.band = check_box("95 % band", lambda _: self.refresh(), checked=True)
        self._scales: object = None
        layout = row(self.graph, column(self.log_x, self.log_y, self.band, None))
        layout.setStretch(0, 1)
        self.setLayout(column(self._failure, layout))

    def refresh(self) -> None:
        fit = self._session.result
        self._failure.say(self._session.fit_error)
        self.graph.setVisible(fit is not None)
        if fit is None:
            return
        data, shown = fit.dataset, fit.dataset.with_guessed_scales()
        if self._scales != (scales := (shown.abscissa, shown.response)):
            self._scales = scales
            self.log_x.setChecked(shown.abscissa.log)
            self.log_y.setChecked(shown.response.log)
        self.graph.begin(
            replace(data.abscissa, log=self.log_x.isChecked()),
            replace(data.response, log=self.log_y.isChecked()),
            legend=True,
        )
        x, curves = data.of(data.abscissa), sample_curves(fit)
        for curve in curves:
            self.graph.dots(
                x[curve.rows], data.y[curve.rows], curve.colour, curve.rows, lambda i: self._session.select_fitted([i])
            )
            if curve.inputs is None:
                self.graph.dots(curve.x, curve.y, "#d55e00", size=4, name="fitted")
                continue
            self.graph.line(curve.x, curve.y, curve.colour, curve.name * (self.height() > 18 * len(curves) + 60))
            if self.band.isChecked():
                self.graph.band(curve.x, *fit.band(curve.inputs), curve.colour)
        for warning in distinct_warnings(fit):
            if warning.span and warning.span[0] == data.abscissa.symbol:
                low, high = np.clip(warning.span[1:], x.min(), x.max())
                self.graph.stretch(low, high, warning.kind.replace("-", " "))
        for transition in fit.transitions if isinstance(fit, RegimeFit) and fit.along == data.abscissa else ():
            self.graph.stretch(transition.low, transition.high, "transition", 0.1)
