"""The file that a session's table came from: its other sheets, and other ways to read it."""

from dataclasses import replace
from typing import Any

from chartfit.core.errors import InputError
from chartfit.data.choices import TableChoices
from chartfit.data.table import Table
from chartfit.project.document import Document
from chartfit.workflows.editing.first_inputs import with_first_inputs
from chartfit.workflows.editing.session import Session
from chartfit.workflows.files.opening import OpenFile


class Sheets:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._file: OpenFile | None = None
        self._read: list[tuple[Table, TableChoices]] = []
        session.unloaded.connect(lambda: setattr(self, "_file", None))

    def take(self, file: OpenFile) -> None:
        self._file, self._read = file, []
        self._session.selected.emit()

    @property
    def titles(self) -> list[str]:
        return list(self._file.sheets) if self._file else []

    @property
    def shown(self) -> str | None:
        table = self._session.table
        return next((title for title in self.titles if table and table.name == self._table_name(title)), None)

    @property
    def choices(self) -> TableChoices | None:
        """How the table that is shown was read. None unless it is from the file."""
        file, table = self._file, self._session.table
        if not (file and table and (self.shown or (file.text and table.name == file.project.source.name))):
            return None
        read = (
            choices
            for earlier, choices in reversed(self._read)
            if (earlier.name, earlier.notes) == (table.name, table.notes)
        )
        return next(read, TableChoices(self.shown))

    def read_again(self, **changes: Any) -> None:
        """Read the shown table again with other choices. Its fits go, as they were for other columns."""
        session, old, choices = self._session, self._session.table, self.choices
        assert self._file and old and choices
        try:
            choices = replace(choices, **changes)
            table = self._file.read_again(old.name, choices)
        except InputError as error:
            session.selected.emit()
            session.tell(str(error))
            return
        self._read.append((table, choices))

        def put(document: Document) -> Document:
            return with_first_inputs(document.without(session.source_id or 0).with_table(table, session.source_id))

        session.edit("Read table again", put)

    def _table_name(self, title: str) -> str:
        assert self._file
        name = self._file.project.source.name
        return name if title == self._file.sheet else f"{name}, {title}"

    def show(self, title: str) -> None:
        """Show a sheet of the workbook. It becomes a table of its own, so the work on the others stays."""
        assert self._file
        session, name = self._session, self._table_name(title)
        if not any(entry.table.name == name for entry in session.document.tables):
            try:
                table = self._file.read_again(name, TableChoices(title))
            except InputError as error:
                session.selected.emit()
                session.tell(str(error))
                return
            session.edit("Add sheet", lambda document: with_first_inputs(document.with_table(table)))
        session.show_source(next(entry.id for entry in session.document.tables if entry.table.name == name))
