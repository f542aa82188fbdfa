"""Each regime's law, whether more regimes are justified, and the RSS against the split."""

from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import QWidget

from chartfit.chart.curve import COLOURS
from chartfit.data.quantity import Quantity
from chartfit.data.scale import log_or_linear
from chartfit.fitting.regimes.result import RegimeFit
from chartfit.gui.results.graph import Graph
from chartfit.gui.text_table import TextTable
from chartfit.gui.widgets import column, read_only_text, stretched
from chartfit.workflows.editing.session import Session
from chartfit.workflows.functions.present import summary


class RegimesTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.words, self.options, self.graph = read_only_text(), TextTable(), Graph()
        self.options.shrink_to_rows(3)
        self.setLayout(stretched(column(self.words, self.options, self.graph), 1, 0, 2))

    def refresh(self) -> None:
        fit = self._session.result
        if not (isinstance(fit, RegimeFit) and fit.along):
            return
        laws = [summary.law_words(law) for law in fit.laws]
        self.words.setPlainText("\n".join([*summary.transition_words(fit), *laws]))
        self.options.fill(summary.OPTIONS_HEADER, summary.option_rows(fit))
        self.graph.begin(
            replace(fit.along, label=f"Split at {fit.along.name}", scale=log_or_linear(fit.in_logs)),
            Quantity.named("Sum of squares"),
        )
        for (places, rss), colour in zip(fit.profiles, COLOURS, strict=False):
            step = len(places) // 2000 + 1
            self.graph.line(places[::step], np.where(np.isfinite(rss), rss, np.nan)[::step], colour)
        for transition in fit.transitions:
            self.graph.stretch(transition.low, transition.high, "95 %")
