"""The project's fits of the same points, side by side."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from chartfit.core.progress import Progress
from chartfit.gui.text_table import TextTable
from chartfit.gui.widgets import Note, button, column, row
from chartfit.project.document import Document, FitEntry
from chartfit.workflows.editing.jobs import Task
from chartfit.workflows.editing.session import Session
from chartfit.workflows.functions.compare import FITS_HEADER, describe_fit


class CompareTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.table = session, TextTable()
        self._entries: list[FitEntry] = []
        self.table.cellClicked.connect(self._choose)
        self.table.cellActivated.connect(self._choose)
        self.keep = button("Keep this fit, try another", self._keep)
        remove = button("Remove this fit", self._remove)
        self.setLayout(
            column(self.table, Note("Click a row to work on that fit and export it."), row(self.keep, remove))
        )

    def _keep(self) -> None:
        session = self._session

        def add_copy(_: Document) -> Document:
            document = session.to_store()
            kept = document.fit_of(session.source_id) or session.entry
            document = document.with_fit(kept)
            return document.with_fit(replace(kept, id=document.next_id, name=f"Fit {len(document.fits) + 1}"))

        session.edit("Add fit", add_copy)

    def _remove(self) -> None:
        self._session.edit("Remove fit", lambda document: document.without(self._session.entry.id))

    def _choose(self, at: int) -> None:
        if entry := self._session.document.fit(self._entries[at].id):
            self._session.edit("Choose fit", lambda document: replace(document, chosen=entry.id))

    def refresh(self) -> None:
        session = self._session

        def ask() -> tuple[Document, list[FitEntry]] | None:
            entries = [entry for entry in session.document.fits if entry.source == session.source_id]
            return None if session.source is None else (session.document, entries or [session.entry])

        def describe(request: tuple[Document, list[FitEntry]], progress: Progress) -> list[tuple[FitEntry, list[str]]]:
            return [(entry, describe_fit(request[0], entry, progress)) for entry in request[1]]

        def show(rows: list[tuple[FitEntry, list[str]]]) -> None:
            self._entries = [entry for entry, _ in rows]
            self.table.fill(FITS_HEADER, [cells for _, cells in rows])
            self.table.selectRow(
                next((at for at, entry in enumerate(self._entries) if entry.id == session.entry.id), 0)
            )

        session.jobs.ensure(Task("compare", "", ask, describe, show, stale=lambda: None))
