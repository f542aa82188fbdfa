"""One fit, or one search for transitions, for each group of a table's rows."""

from PySide6.QtWidgets import QWidget

from chartfit.core.progress import Progress
from chartfit.data.table import Table
from chartfit.fitting.recipe import REGIMES, Recipe
from chartfit.gui.results.plot import FitPlot
from chartfit.gui.text_table import TextTable, copy_cells
from chartfit.gui.widgets import Choice, Note, button, column, row, stretched
from chartfit.workflows.editing import group_table
from chartfit.workflows.editing.jobs import Task
from chartfit.workflows.editing.session import Session
from chartfit.workflows.functions import groups
from chartfit.workflows.functions.fit import Fitted
from chartfit.workflows.functions.present import SUMMARIES, warnings_of_values

_KIND = "groups"
_ABOUT = "Each group can have a fit of its own. Step 1 says which columns are fitted."


class GroupsTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.table = TextTable()
        self.plot = FitPlot()
        self.state = Note()
        self.warnings = Note(look="warning")
        self.outcomes: groups.Outcomes = {}
        self.by = Choice(lambda _: self.refresh())
        self.model = Choice(lambda _: None, {"": "the model of step 4"} | {name: name for name in SUMMARIES})
        self.model.choose("power-law")
        self.table.currentCellChanged.connect(self._show_chosen)
        self.open = button("Work on this group", self._open, "Make it a table of its own, to refine and export")
        self.copy = button("Copy all", lambda: copy_cells([groups.HEADER, *self._rows()]))
        choices = stretched(row("Groups of", self.by, "Model", self.model), 0, 1, 0, 1)
        actions = row(
            button("Fit each", lambda: self._start(self.model.currentData())),
            button("Transitions in each", lambda: self._start(REGIMES)),
        )
        layout = column(choices, actions, self.state, self.table, self.warnings, self.plot, row(self.open, self.copy))
        self.setLayout(stretched(layout, 0, 0, 0, 2, 0, 3, 0))

    def _start(self, model: str) -> None:
        def ask() -> tuple[Table, Recipe, str] | None:
            table = self._session.table
            return None if table is None else (table, self._session.entry.recipe, self.by.currentData())

        def work(request: tuple[Table, Recipe, str], progress: Progress) -> groups.Outcomes:
            return groups.fit_each(*request, model, progress)

        task = Task(_KIND, "Fitting each group", ask, work, lambda _: self.refresh(), stale=lambda: None)
        self._session.jobs.start(task)

    def _rows(self) -> list[list[str]]:
        return [groups.describe(name, outcome) for name, outcome in self.outcomes.items()]

    @property
    def _chosen(self) -> Fitted | None:
        outcomes, at = list(self.outcomes.values()), self.table.currentRow()
        outcome = outcomes[at] if 0 <= at < len(outcomes) else None
        return outcome if isinstance(outcome, Fitted) else None

    def _show_chosen(self) -> None:
        self.plot.show_fit(self._chosen.result if self._chosen else None, self._session.result)
        warnings = warnings_of_values(self._chosen.result) if self._chosen else []
        self.warnings.say(warnings[0].message if warnings else "")
        self.open.setEnabled(self._chosen is not None)

    def _open(self) -> None:
        if self._chosen:
            group_table.open_group(self._session, self._chosen)

    def refresh(self) -> None:
        symbols = [] if self._session.table is None else groups.columns_of(self._session.table)
        self.by.offer({symbol: symbol for symbol in symbols})
        job = self._session.jobs.latest(_KIND)
        outcomes = (job and job.result) or {}
        if outcomes is not self.outcomes:
            self.outcomes = outcomes
            self.table.fill(groups.HEADER, self._rows())
            self.table.setCurrentCell(0, 0)
        self.state.say("" if outcomes else _ABOUT)
        self.copy.setEnabled(bool(outcomes))
        self._show_chosen()
