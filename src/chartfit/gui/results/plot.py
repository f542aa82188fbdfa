"""The points and the fit, on their own scales or on log axes."""

from collections.abc import Callable
from itertools import cycle

import numpy as np
from PySide6.QtWidgets import QWidget

from chartfit.chart.curve import COLOURS
from chartfit.data.quantity import Quantity
from chartfit.data.scale import LOG, log_or_linear
from chartfit.fitting.regimes.result import RegimeFit
from chartfit.fitting.result import FitResult
from chartfit.gui.results.graph import Graph
from chartfit.gui.widgets import Note, check_box, column, row, stretched
from chartfit.workflows.editing.session import Session
from chartfit.workflows.functions import groups
from chartfit.workflows.functions.present import sample_curves, warnings_of_values


def _as_shown(quantity: Quantity, is_logarithmic: bool) -> Quantity:
    """Put a quantity on the log scale or take it off that. Any other scale of its own stays."""
    return quantity.on_scale(log_or_linear(is_logarithmic)) if is_logarithmic or quantity.scale == LOG else quantity


class FitPlot(QWidget):
    def __init__(self, clicked: Callable[[int], object] | None = None) -> None:
        """Build an empty plot. `clicked` gets the index of a point in the fit's dataset."""
        super().__init__()
        self.graph, self._clicked = Graph(), clicked
        self.log_x, self.log_y = (check_box(f"Log {letter}", lambda _: self._draw()) for letter in "xy")
        self.band = check_box("95 % band", lambda _: self._draw(), checked=True)
        self._fit: FitResult | None = None
        self._scales: object = None
        self.setLayout(stretched(column(row(self.log_x, self.log_y, self.band, None), self.graph), 0, 1))

    def show_fit(self, fit: FitResult | None, whole: FitResult | None = None) -> None:
        """Draw a fit, or hide the plot if there is none. A group's fit is drawn on the `whole` table's scales."""
        self._fit = fit
        self.setVisible(fit is not None)
        if fit is None:
            return
        shown = (whole or fit).dataset.with_guessed_scales()
        scales = (shown.abscissa, shown.response)
        if self._scales != scales:
            self._scales = scales
            self.log_x.setChecked(shown.abscissa.scale == LOG)
            self.log_y.setChecked(shown.response.scale == LOG)
        self._draw()

    def _draw(self) -> None:
        fit, graph = self._fit, self.graph
        assert fit
        data = fit.dataset
        graph.begin(_as_shown(data.abscissa, self.log_x.isChecked()), _as_shown(data.response, self.log_y.isChecked()))
        x, by_group = data.of(data.abscissa), groups.points_by_group(fit)
        for (name, rows), colour in zip(by_group.items(), cycle(COLOURS), strict=False):
            graph.dots(x[rows], data.y[rows], colour, rows, self._clicked, name=name)
        for curve in sample_curves(fit):
            if not by_group:
                graph.dots(x[curve.rows], data.y[curve.rows], curve.colour, curve.rows, self._clicked)
            if curve.inputs is None:
                graph.dots(curve.x, curve.y, "#d55e00", size=4, name="fitted")
                continue
            colour = "#000000" if by_group else curve.colour
            graph.line(curve.x, curve.y, colour, curve.name)
            if self.band.isChecked():
                graph.band(curve.x, *fit.band(curve.inputs), colour)
        for warning in warnings_of_values(fit):
            if warning.span and warning.span[0] == data.abscissa.symbol:
                low, high = np.clip(warning.span[1:], x.min(), x.max())
                graph.stretch(low, high, warning.kind.replace("-", " "))
        for transition in fit.transitions if isinstance(fit, RegimeFit) and fit.along == data.abscissa else ():
            graph.stretch(transition.low, transition.high, "transition", 0.1)


class PlotTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._failure = session, Note(look="error")
        self.plot = FitPlot(lambda index: session.select_fitted([index]))
        self.setLayout(stretched(column(self._failure, self.plot, None, margin=3), 0, 1, 0))

    def refresh(self) -> None:
        self._failure.say(self._session.fit_error)
        self.plot.show_fit(self._session.result)
