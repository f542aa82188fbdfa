"""The project's fits of the same points, side by side."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from chartfit.core.errors import InputError
from chartfit.core.progress import Progress
from chartfit.core.wording import listing
from chartfit.data.numbers import readable
from chartfit.fitting.diagnostics.checks import warnings_of
from chartfit.gui.session import Session
from chartfit.gui.widgets import Note, TextTable, button, column, row
from chartfit.project.document import FitEntry
from chartfit.workflows.fit import result_of

_HEADER = ("Fit", "Model", "Coefficients", "Mean %", "Largest %", "R²", "Warnings")


class CompareTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.table = session, TextTable()
        self._entries: list[FitEntry] = []
        self.table.cellClicked.connect(self._choose)
        self.table.cellActivated.connect(self._choose)
        self.keep = button("Keep this fit, try another", self._keep)
        remove = button(
            "Remove this fit", lambda: session.edit("Remove fit", session.document.without(session.entry.id))
        )
        layout = row(
            self.table, column(self.keep, remove, Note("Click a row to work on that fit and export it."), None)
        )
        layout.setStretch(0, 1)
        self.setLayout(layout)

    def _keep(self) -> None:
        session = self._session
        document = session.to_store()
        kept = document.fit_of(session.source_id) or session.entry
        document = document.with_fit(kept)
        session.edit(
            "Add fit", document.with_fit(replace(kept, id=document.next_id, name=f"Fit {len(document.fits) + 1}"))
        )

    def _choose(self, at: int) -> None:
        if self._session.document.fit(self._entries[at].id):
            self._session.edit("Choose fit", replace(self._session.document, chosen=self._entries[at].id))

    def refresh(self) -> None:
        session, source = self._session, self._session.source
        entries = [entry for entry in session.document.fits if entry.source == session.source_id] or [session.entry]

        def describe(entry: FitEntry, progress: Progress) -> list[str]:
            assert source is not None
            try:
                fit = result_of(source, entry.recipe, entry.solution, None, progress)
            except InputError as error:
                return [entry.name, entry.recipe.model or "", "", "", "", "", str(error)]
            own = fit.deviations
            numbers = [str(len(fit.free)), readable(own.mean_percent, 3), readable(own.max_percent, 3), f"{own.r2:.5f}"]
            return [
                entry.name,
                fit.model,
                *numbers,
                listing(dict.fromkeys(c.kind.replace("-", " ") for c in warnings_of(fit))),
            ]

        def show(rows: list[list[str]]) -> None:
            self._entries = entries
            self.table.fill(_HEADER, rows)
            self.table.selectRow(next((at for at, entry in enumerate(entries) if entry.id == session.entry.id), 0))

        session.jobs.start("compare", "", lambda progress: [describe(entry, progress) for entry in entries], show)
