"""The ticked entries and the current fit together: along one input, or against the open data."""

from collections.abc import Callable
from itertools import cycle

import numpy as np
from PySide6.QtWidgets import QWidget

from chartfit.chart.curve import COLOURS
from chartfit.core.errors import InputError
from chartfit.data.equation import Equation
from chartfit.gui.canvas.view import Canvas
from chartfit.gui.files import Files
from chartfit.gui.results.graph import Graph
from chartfit.gui.text_table import TextTable
from chartfit.gui.widgets import Field, Note, button, check_box, column, row
from chartfit.workflows.editing.session import Session
from chartfit.workflows.editing.writing import write_later
from chartfit.workflows.functions import compare
from chartfit.workflows.functions.fit import tabulate_project
from chartfit.workflows.functions.options import pairs


class ComparisonPage(QWidget):
    def __init__(
        self, session: Session, files: Files, canvas: Canvas, ticked: Callable[[], dict[str, Equation]]
    ) -> None:
        super().__init__()
        self._session, self._files, self._canvas, self._ticked = session, files, canvas, ticked
        self.sweep: compare.Sweep | None = None
        self.values, self.matches = (
            Field(lambda _: self.refresh(), hint=hint) for hint in ("such as Pr=4 Re=10:1e5", "such as Re=my_column")
        )
        self.with_fit, self.on_scan = (
            check_box(text, lambda _: self.refresh()) for text in ("Include my fit", "Draw over the scan")
        )
        self.graph = Graph()
        self.ranks = TextTable()
        self.words = Note()
        self.rank_words = Note()
        self.ranks.shrink_to_rows(4)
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
        session.fitted.connect(lambda: self.refresh() if self.isVisible() and not session.dragging else None)
        session.loaded.connect(lambda: setattr(canvas.scene, "compared", ()))

    def refresh(self) -> None:
        equations, fit = self._ticked(), self._session.current_fit
        equations |= {"my fit": fit.equation} if fit and self.with_fit.isChecked() else {}
        self.on_scan.setVisible(self._session.chart is not None)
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
        self.sweep = swept = compare.sweep(equations, given or compare.usual_values(equations), matched)
        held = f"At {swept.title}. " if swept.held and not given else ""
        self.words.say(f"{held}Dashed outside each one's range. {swept.spread_words}")
        self.graph.begin(swept.along, swept.response)
        self.graph.band(swept.x, *swept.spread(), "#808080")
        for line, colour in zip(swept.lines, cycle(COLOURS), strict=False):
            self.graph.line(swept.x, line.y, colour, "" if line.inside.any() else line.name, dashed=True)
            self.graph.line(swept.x, np.where(line.inside, line.y, np.nan), colour, line.name)

    def _rank(self, equations: dict[str, Equation], given: dict[str, str], matched: dict[str, str]) -> None:
        project = self._session.project
        if project is None:
            return
        columns = [quantity.symbol for quantity in tabulate_project(project).quantities]
        held = {name: text for name, text in given.items() if name not in columns and ":" not in text}
        ranking = compare.rank_against(project, equations, held, matched)
        self.ranks.fill(compare.RANK_HEADER, compare.rank_rows(ranking.ranks))
        self.rank_words.say("\n".join([*ranking.left_out, ranking.title]))
        self.ranks.show()
        if self.on_scan.isChecked():
            self._canvas.scene.compared = ranking.lines_over_chart(
                {name: text for name, text in given.items() if ":" not in text}
            )

    def _save(self) -> None:
        swept = self.sweep
        if not swept:
            return
        if path := self._files.ask_target(".png", stem="comparison"):
            kind = "svg" if path.suffix.lower() == ".svg" else "png"
            write_later(
                self._session, path, lambda _: compare.render_figure(swept, kind),
                lambda: self.words.say(f"Saved {path.name}."),
            )  # fmt: skip
