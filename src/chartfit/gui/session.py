"""The open document, what is selected in it, and its fit. Every panel reads from here and edits through here."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve
from chartfit.core.progress import Progress
from chartfit.data.table import Table
from chartfit.fitting.dataset.dataset import Source
from chartfit.fitting.diagnostics.checks import warnings_of
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.result import FitResult
from chartfit.fitting.solution import Solution
from chartfit.gui.jobs import Jobs
from chartfit.project.document import Document, FitEntry
from chartfit.project.edits import PointKey
from chartfit.project.history import History
from chartfit.workflows.fit import following_symbols, result_of, with_result


class Session(QObject):
    changed = Signal()
    selected = Signal()
    fitted = Signal()
    unloaded = Signal()
    loaded = Signal()
    advanced = Signal()
    """Several steps were done at once."""
    told = Signal(str)
    revealed = Signal()
    """The selection should be brought into view."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.jobs = Jobs(self, self.tell)
        self.history = History(Document())
        self.path: Path | None = None
        self.saved: Document | None = self.document
        self.source_id: int | None = None
        self.curve_id: int | None = None
        self.selection: frozenset[PointKey] = frozenset()
        """Of a table, the curve id is 0 and the index is the row's."""
        self.result: FitResult | None = None
        self.fit_error = ""
        self.dragging = False
        self._asked: tuple[Source, Recipe, bool] | None = None

    @property
    def document(self) -> Document:
        return self.history.document

    @property
    def source(self) -> Source | None:
        return self.document.sources.get(self.source_id or 0)

    @property
    def chart(self) -> Chart | None:
        return source if isinstance(source := self.source, Chart) else None

    @property
    def table(self) -> Table | None:
        return source if isinstance(source := self.source, Table) else None

    @property
    def curve(self) -> Curve | None:
        return self.chart.curve(self.curve_id) if self.chart else None

    @property
    def entry(self) -> FitEntry:
        """The source's fit; until the user chooses one, the default model's."""
        document = self.document
        return document.fit_of(self.source_id) or FitEntry(document.next_id, "Fit 1", self.source_id or 0, Recipe())

    @property
    def modified(self) -> bool:
        return self.document != self.saved

    @property
    def is_fitted(self) -> bool:
        """Whether `result` is of the points as they are now."""
        return self.result is not None and not self.jobs.busy("fit")

    def tell(self, message: str) -> None:
        self.told.emit(message)

    def load(self, document: Document, path: Path | None = None, *, unsaved: bool = False) -> None:
        self.jobs.cancel()
        self.unloaded.emit()
        self.history, self.path, self.saved = History(document), path, None if unsaved else document
        self.show_source(document.source_id() if document.sources else None)

    def show_source(self, source_id: int | None) -> None:
        self.source_id, self.curve_id, self.selection, self.result, self._asked = (
            source_id,
            None,
            frozenset(),
            None,
            None,
        )
        self._announce()
        self.loaded.emit()

    def edit(self, label: str, document: Document, gesture: Hashable = None) -> None:
        before = self.chart
        if self.history.apply(label, following_symbols(self.document, document), gesture):
            self._announce()
            if before and before.mesh and self.chart and not self.chart.mesh and label != "Straighten":
                self.tell("The straightening was made for the old marks, so it is off. Press Straighten again.")

    def edit_chart(self, label: str, chart: Chart, gesture: Hashable = None) -> None:
        self.edit(label, self.document.with_chart(chart), gesture)

    def set_recipe(
        self, label: str, recipe: Recipe, solution: Solution | None = None, gesture: Hashable = None
    ) -> None:
        self.edit(label, self.document.with_fit(replace(self.entry, recipe=recipe, solution=solution)), gesture)

    def undo(self) -> None:
        self.history.undo()
        self.selection = frozenset()
        self._announce()

    def redo(self) -> None:
        self.history.redo()
        self.selection = frozenset()
        self._announce()

    def select(self, keys: Iterable[PointKey], *, reveal: bool = False) -> None:
        self.selection = frozenset(keys)
        self.selected.emit()
        if reveal:
            self.revealed.emit()

    def select_fitted(self, indices: Iterable[int]) -> None:
        """Go to points of the fit, by their indices in its dataset."""
        if self.result and self.is_fitted:
            data = self.result.dataset
            keys = [
                (data.chart.curves[data.origins[i, 0]].id, int(data.origins[i, 1]))
                if data.chart
                else (0, int(data.rows[i]))
                for i in indices
            ]
            self.select(keys, reveal=True)

    def choose_curve(self, curve_id: int | None) -> None:
        self.curve_id = curve_id
        self.selected.emit()

    def to_store(self) -> Document:
        """The document with the fit's coefficients, so that it gives the same numbers when reopened."""
        if self.result and self.is_fitted and self.source_id:
            if self.document.fit(self.entry.id):
                return self.document.with_fit(replace(self.entry, solution=Solution.of(self.result)))
            return with_result(self.document, self.source_id, self.result)
        return self.document

    def _announce(self) -> None:
        if self.source is None and self.document.sources:
            self.show_source(self.document.source_id())
            return
        counts = (
            {curve.id: len(curve.points) for curve in self.chart.curves} if self.chart else {0: len(self.table or ())}
        )
        self.selection = frozenset(key for key in self.selection if key[1] < counts.get(key[0], 0))
        self.refit()
        self.changed.emit()

    def refit(self) -> None:
        """While a point is dragged the last fit is only adjusted; afterwards it is searched afresh."""
        source, entry, quick = self.source, self.entry, self.dragging
        if source is None or (
            isinstance(source, Chart) and not (source.calibration and any(c.points for c in source.curves))
        ):
            self.jobs.cancel("fit")
            self._asked = None
            self._show(None, "")
        elif (source, entry.recipe, quick) != self._asked:
            self._asked, previous = (source, entry.recipe, quick), self.result if quick else None

            def work(progress: Progress) -> FitResult:
                fit = result_of(source, entry.recipe, entry.solution, previous, progress)
                _ = quick or (warnings_of(fit), fit.deviations_by_curve)
                return fit

            self.jobs.start(
                "fit",
                "" if quick else "Fitting",
                work,
                lambda fit: self._show(fit, ""),
                lambda why: self._show(None, why),
            )

    def _show(self, result: FitResult | None, error: str) -> None:
        self.result, self.fit_error = result, error
        self.fitted.emit()
