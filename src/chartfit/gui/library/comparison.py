"""The ticked entries and the current fit together: along one input, or against the open data."""

from collections.abc import Callable
from itertools import cycle

import numpy as np
from PySide6.QtWidgets import QWidget

from chartfit.chart.curve import COLOURS
from chartfit.core.errors import InputError
from chartfit.core.files import write_atomically
from chartfit.data.equation import Equation
from chartfit.fitting.dataset.computed import with_computed
from chartfit.fitting.dataset.selection import table_of
from chartfit.fitting.diagnostics import comparison
from chartfit.fitting.options import pairs
from chartfit.gui.canvas.view import Canvas
from chartfit.gui.files import Files
from chartfit.gui.results.graph import Graph
from chartfit.gui.session import Session
from chartfit.gui.widgets import Field, Note, TextTable, button, check_box, column, row


class ComparisonPage(QWidget):
    def __init__(
        self, session: Session, files: Files, canvas: Canvas, ticked: Callable[[], dict[str, Equation]]
    ) -> None:
        super().__init__()
        self._session, self._files, self._canvas, self._ticked = session, files, canvas, ticked
        self.sweep: comparison.Sweep | None = None
        self.values, self.matches = (
            Field(lambda _: self.refresh(), hint=hint) for hint in ("Pr=4 Re=10:1e5", "Re=my_column")
        )
        self.with_fit, self.on_scan = (
            check_box(text, lambda _: self.refresh()) for text in ("Include my fit", "Draw over the scan")
        )
        self.graph, self.ranks, self.words, self.rank_words = Graph(), TextTable(), Note(), Note()
        self.ranks.setMaximumHeight(130)
        options = row(self.with_fit, self.on_scan, None, button("Save figure…", self._save))
        layout = column(
            row("At", self.values, "Match names", self.matches),
            options,
            self.words,
            self.graph,
            self.rank_words,
            self.ranks,
            margin=6,
        )
        layout.setStretchFactor(self.graph, 1)
        self.setLayout(layout)
        session.loaded.connect(lambda: setattr(canvas.scene, "compared", ()))

    def refresh(self) -> None:
        equations, fit = self._ticked(), self._session.result
        equations |= {"my fit": fit.equation} if fit and self.with_fit.isChecked() else {}
        self.sweep, self._canvas.scene.compared = None, ()
        self.words.say("Tick two or more entries on the left.")
        self.ranks.hide()
        self.rank_words.say("")
        for show, note in ((self._plot, self.words), (self._rank, self.rank_words)) if equations else ():
            try:
                show(equations, pairs(self.values.text(), "At"), pairs(self.matches.text(), "Match names"))
            except InputError as error:
                note.say(str(error))
        self.graph.setVisible(self.sweep is not None)
        self._canvas.update()

    def _plot(self, equations: dict[str, Equation], given: dict[str, str], matched: dict[str, str]) -> None:
        self.sweep = found = comparison.sweep(equations, given, matched)
        self.words.say(f"Dashed outside each one's range. {found.spread_words}")
        self.graph.begin(found.along, found.response, legend=True)
        self.graph.band(found.x, *found.spread(), "#808080")
        for line, colour in zip(found.lines, cycle(COLOURS), strict=False):
            self.graph.line(found.x, line.y, colour, line.name * (not line.inside.any()), dashed=True)
            self.graph.line(found.x, np.where(line.inside, line.y, np.nan), colour, line.name)

    def _rank(self, equations: dict[str, Equation], given: dict[str, str], matched: dict[str, str]) -> None:
        source, fit = self._session.source, self._session.result
        if source is None:
            return
        table = with_computed(table_of(source), self._session.entry.recipe.compute)
        held = {
            name: text
            for name, text in given.items()
            if name not in [q.symbol for q in table.quantities] and ":" not in text
        }
        measured = comparison.measured_column(equations, table, fit.dataset.response.symbol if fit else None)
        self.ranks.fill(
            comparison.RANK_HEADER, comparison.rank_rows(comparison.rank(equations, table, measured, held, matched))
        )
        self.rank_words.say(f"Deviation from {measured.name} in {table.name}:")
        self.ranks.show()
        if self._session.chart and self.on_scan.isChecked():
            self._canvas.scene.compared = comparison.over_chart(equations, self._session.chart, held, matched)

    def _save(self) -> None:
        from chartfit.export import figures

        if (found := self.sweep) and (path := self._files.ask_target(".png", stem="comparison")):
            kind = "svg" if path.suffix.lower() == ".svg" else "png"
            self._session.jobs.start(
                f"write {path}",
                "Exporting",
                lambda _: write_atomically(path, figures.to_bytes(figures.sweep_figure(found), kind)),
                lambda _: self.words.say(f"Saved {path.name}."),
                self.words.say,
            )
