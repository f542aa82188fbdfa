"""An open document, what is selected in it, and its fit. Every panel reads from here and edits through here."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from pathlib import Path

from chartfit.chart.assembly import AssembledTable
from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve
from chartfit.core.events import Event
from chartfit.core.progress import Progress
from chartfit.data.table import Table
from chartfit.fitting.dataset.dataset import Source
from chartfit.fitting.recipe import AUTO, Recipe
from chartfit.fitting.result import FitResult
from chartfit.fitting.solution import Solution
from chartfit.project.document import Document, FitEntry
from chartfit.project.edits import PointKey
from chartfit.project.history import History
from chartfit.project.symbols import follow_symbols
from chartfit.workflows.editing.jobs import Executor, Runner, State, Task
from chartfit.workflows.files.opening import OpenProject
from chartfit.workflows.functions.fit import FitRequest, Fitted, prepare_to_show, run_and_diagnose
from chartfit.workflows.reading.revising import Change, describe_changes, list_changes, revised

Edit = Callable[[Document], Document]
"""A function of the document as it is when the edit is made, so that it cannot undo what happened meanwhile."""
ChartEdit = Callable[[Chart], Chart]

FIRST_MODEL = AUTO
REMEMBERED_FITS = 30
"""So that undo and redo need not fit again."""
_FIT = "fit"


class Session:
    def __init__(self, executor: Executor) -> None:
        self.changed: Event[[]] = Event()
        self.selected: Event[[]] = Event()
        self.fitted: Event[[]] = Event()
        self.searched: Event[[]] = Event()
        self.unloaded: Event[[]] = Event()
        self.loaded: Event[[]] = Event()
        """Another document, or another of its charts or tables, is shown."""
        self.advanced: Event[[]] = Event()
        """Several steps were done at once."""
        self.reframed: Event[[]] = Event()
        """The chart has a new region."""
        self.revealed: Event[[tuple[float, float], bool]] = Event()
        """A pixel should be brought into view, and whether closely."""
        self.told: Event[[str]] = Event()
        """A message that the user's next edit may clear."""
        self.alerted: Event[[str, str]] = Event()
        """A topic, and a message that stays until it is dismissed or the topic gets an empty one."""
        self.offer_taken: Event[[]] = Event()
        """The user has begun to correct the `offered` chart, which accepts it."""

        self.unstraightened: Event[[Chart]] = Event()
        """A change of the axes has dropped the straightening of this chart, as it was."""

        self.changes: list[Change] = []
        """What followed from the last correction."""
        self._before_drag: Chart | None = None
        self._recent_fits: deque[tuple[FitRequest, FitResult]] = deque(maxlen=REMEMBERED_FITS)
        self.offered: Chart | None = None
        """The chart as an open proposal would make it."""
        self.jobs = Runner(executor, self.tell)
        self.history = History(Document())
        self.path: Path | None = None
        self.saved: Document | None = self.document
        self.source_id: int | None = None
        self.curve_id: int | None = None
        self.selection: frozenset[PointKey] = frozenset()
        """Of a table, the curve id is 0 and the index is the row's."""
        self.dragging = False
        self._edited_in_drag = False
        self._last_fit: FitResult | None = None
        self._finished_fit: FitResult | None = None
        self._live_fits: set[int] = set()
        """The stored fits that follow their points: those that were shown while the user changed these."""
        self._best_so_far: list[tuple[FitRequest, FitResult]] = []
        """Filled by the running fit's thread."""
        self.interim_fit: FitResult | None = None

    @property
    def document(self) -> Document:
        return self.history.document

    @property
    def source(self) -> Source | None:
        return self.document.sources.get(self.source_id or 0)

    @property
    def project(self) -> OpenProject | None:
        return (
            None
            if self.source is None
            else OpenProject(self.document, known_id=self.source_id, first_model=FIRST_MODEL)
        )

    @property
    def chart(self) -> Chart | None:
        return self.chart_with_id(self.source_id)

    @property
    def shown_chart(self) -> Chart | None:
        return self.offered or self.chart

    def chart_with_id(self, chart_id: int | None) -> Chart | None:
        return next((chart for chart in self.document.charts if chart.id == chart_id), None)

    @property
    def table(self) -> Table | None:
        source = self.source
        return source if isinstance(source, Table) else None

    @property
    def curve(self) -> Curve | None:
        return self.chart.curve(self.curve_id) if self.chart else None

    @property
    def entry(self) -> FitEntry:
        project = self.project
        return project.entry if project else FitEntry(self.document.next_id, "", 0, Recipe())

    @property
    def modified(self) -> bool:
        return self.document != self.saved

    def tell(self, message: str) -> None:
        self.told.emit(message)

    def load(self, document: Document, path: Path | None = None, *, unsaved: bool = False) -> None:
        self.jobs.forget_document()
        self.unloaded.emit()
        self._live_fits, self.changes = set(), []
        self._recent_fits.clear()
        self.history = History(document)
        self.path = path
        self.saved = None if unsaved else document
        self.show_source(document.source_id() if document.sources else None)

    def show_source(self, source_id: int | None) -> None:
        self.source_id = source_id
        self.curve_id = None
        self.selection = frozenset()
        self._last_fit = None
        self._announce()
        self.loaded.emit()

    def edit(self, label: str, edit: Edit, gesture: Hashable = None) -> None:
        """Make an edit, and what follows from it. Successive edits of one `gesture` are undone together."""
        before, source = self.chart, self.source
        is_left_stale = self.fit_state is State.FAILED and self.entry.solution is not None
        if not self.history.apply(label, follow_symbols(self.document, edit(self.document)), gesture):
            return
        if self.source is not source and not is_left_stale:
            self._live_fits.add(self.entry.id)
            whole = self.document.assembly_of(self.source_id)
            fit = self.document.fit_of(whole.id) if whole else None
            if fit:
                self._live_fits.add(fit.id)
        self._edited_in_drag = self.dragging
        self.changes = [] if self.dragging else self._decide_again(before)
        self._announce()
        self._tell_changes()
        after = self.chart
        if before and before.mesh and after and not after.mesh and (before.x, before.y) != (after.x, after.y):
            self.unstraightened.emit(before)

    def _decide_again(self, before: Chart | None) -> list[Change]:
        """Let the reader follow a correction of the chart that is shown, as a part of the same edit."""
        corrected = self.chart
        if not (before and corrected and before.reading and corrected.reading is before.reading):
            return []
        decided = revised(before, corrected)
        if decided is not corrected:
            self.history.amend(self.document.with_chart(decided))
        return list_changes(corrected, decided)

    def _tell_changes(self) -> None:
        if self.changes:
            self.tell(describe_changes(self.changes))

    def amend_chart(self, chart: Chart) -> None:
        """Put in a late consequence of the last edit, to be undone with it."""
        self.history.amend(self.document.with_chart(chart))
        self._announce()

    def edit_chart(self, label: str, edit: ChartEdit, gesture: Hashable = None, chart_id: int | None = None) -> None:
        """Edit a chart: by default the one that is shown."""
        if chart := self.chart_with_id(chart_id or self.source_id):
            self.edit(label, lambda document: document.with_chart(edit(chart)), gesture)

    def edit_shown(self, label: str, edit: ChartEdit, axis: str | None = None) -> None:
        """Edit the chart as it is shown, which accepts an open proposal first.

        An edit of an `axis` that is the user's own leaves the proposal open.
        """
        if self.offered:
            edit(self.offered)  # what is refused must not accept it
            self.take_offer(axis)
        self.edit_chart(label, edit)

    def take_offer(self, axis: str | None = None) -> None:
        if self.offered and self.chart and (axis is None or self.offered.axis(axis) != self.chart.axis(axis)):
            self.offer_taken.emit()

    def edit_table(self, label: str, edit: Callable[[Table], Table], gesture: Hashable = None) -> None:
        table = self.table
        if isinstance(table, AssembledTable):
            self.tell("These points follow the panels' charts. Correct them there.")
        elif table is not None:
            self.edit(label, lambda document: document.with_table(edit(table), self.source_id), gesture)

    def edit_recipe(
        self, label: str, edit: Callable[[Recipe], Recipe], solution: Solution | None = None, gesture: Hashable = None
    ) -> None:
        entry = self.entry
        if self.source is None:
            return
        recipe = edit(entry.recipe)
        if recipe != entry.recipe or solution:
            self.edit(
                label, lambda document: document.with_fit(replace(entry, recipe=recipe, solution=solution)), gesture
            )

    def undo(self) -> None:
        self._travel(self.history.undo)

    def redo(self) -> None:
        self._travel(self.history.redo)

    def _travel(self, step: Callable[[], None]) -> None:
        if not self.dragging:
            step()
            self.selection, self.changes = frozenset(), []
            self._announce()

    def begin_drag(self) -> None:
        """Start a drag. Until it ends, nothing else changes the document, and the fit is only adjusted."""
        self.dragging, self._before_drag = True, self.chart
        self.jobs.hold_edits()

    def end_drag(self) -> None:
        was_edited = self._edited_in_drag
        self.dragging = False
        self._edited_in_drag = False
        self.changes = self._decide_again(self._before_drag) if was_edited else []
        self._announce()
        self._tell_changes()
        self.jobs.release_edits()

    def select(self, keys: Iterable[PointKey]) -> None:
        self.selection = frozenset(keys)
        self.selected.emit()

    def select_fitted(self, indices: Iterable[int]) -> None:
        """Select points of the fit by their indices in its dataset, and bring those of a chart into view."""
        fit = self.current_fit
        if fit is None:
            return
        data, chart = fit.dataset, fit.dataset.chart
        if chart is None:
            self.select((0, int(data.rows[index])) for index in indices)
            return
        origins = [(chart.curves[curve], point) for curve, point in data.origins[list(indices)].tolist()]
        self.select((curve.id, point) for curve, point in origins)
        curve, point = origins[len(origins) // 2]
        self.revealed.emit(curve.points[point][:2], len(origins) == 1)

    def choose_curve(self, curve_id: int | None) -> None:
        self.curve_id = curve_id
        self.selected.emit()

    def _announce(self) -> None:
        if self.source is None and self.document.sources:
            self.show_source(self.document.source_id())
            return
        chart = self.chart
        counts = {curve.id: len(curve.points) for curve in chart.curves} if chart else {0: len(self.table or ())}
        self.selection = frozenset(key for key in self.selection if key[1] < counts.get(key[0], 0))
        self.curve_id = self.curve_id if self.shown_chart and self.shown_chart.curve(self.curve_id) else None
        self.jobs.ensure(self._fit_task())
        self.jobs.review()
        if self.fit_state is None and self._last_fit:
            self._show_fit(None)
        self.changed.emit()

    @property
    def fit_request(self) -> FitRequest | None:
        source, entry = self.source, self.entry
        if source is None:
            return None
        if isinstance(source, Chart) and not (source.calibration and any(curve.points for curve in source.curves)):
            return None
        return FitRequest(
            source, entry.recipe, entry.solution, self._edited_in_drag, self._last_fit, self._finished_fit,
            may_refit=entry.solution is None or entry.id in self._live_fits,
        )  # fmt: skip

    def _fit_task(self) -> Task[FitRequest, FitResult]:
        recent = list(self._recent_fits)

        def work(request: FitRequest, progress: Progress) -> FitResult:
            for asked, result in recent:
                if request.source is asked.source and replace(request, may_refit=asked.may_refit) == asked:
                    return result

            def offer(result: FitResult) -> None:
                prepare_to_show(result)
                self._best_so_far.append((request, result))

            result = run_and_diagnose(replace(request, so_far=offer), progress)
            if not request.rough:
                self._recent_fits.append((replace(request, previous=None, finished=None), result))
            return result

        return Task(
            _FIT,
            "" if self._edited_in_drag else "Fitting",
            lambda: self.fit_request,
            work,
            done=self._show_fit,
            failed=lambda _: self._show_fit(None),
            cancelled=lambda: self._show_fit(None),
        )

    def show_best_so_far(self) -> None:
        """Show what the running fit has offered since this was last called."""
        while self._best_so_far:
            request, result = self._best_so_far.pop(0)
            if self.fit_state is State.RUNNING and request == self.fit_request:
                self._last_fit = self.interim_fit = result
                self.fitted.emit()

    def fit_again(self) -> None:
        self._live_fits.add(self.entry.id)
        self.jobs.start(self._fit_task())
        self.fitted.emit()

    def _show_fit(self, result: FitResult | None) -> None:
        self._last_fit = result
        self._finished_fit = self._finished_fit if self._edited_in_drag else result
        self.fitted.emit()

    @property
    def fit_state(self) -> State | None:
        """None while there is nothing to fit."""
        job = self.jobs.latest(_FIT)
        return job.state if job else None

    @property
    def fit_error(self) -> str:
        job = self.jobs.latest(_FIT)
        return job.error if job else ""

    @property
    def result(self) -> FitResult | None:
        """The fit to show. While a new one is on its way, that is the last one."""
        return self._last_fit

    @property
    def current_fit(self) -> FitResult | None:
        """The fit of the points and the recipe as they are now."""
        return self._last_fit if self.fit_state is State.DONE and not self._edited_in_drag else None

    def to_store(self) -> Document:
        """Give the document with the fit's coefficients, so that it gives the same numbers when reopened."""
        fit, entry = self.current_fit, self.entry
        if fit and self.document.fit(entry.id):
            return self.document.with_fit(replace(entry, solution=Solution.of(fit)))
        return Fitted(fit, self.document, entry.source).stored if fit else self.document
