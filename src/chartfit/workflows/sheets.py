"""The sheets of the workbook that a session was opened from."""

from chartfit.core.errors import InputError
from chartfit.workflows.first_inputs import with_first_inputs
from chartfit.workflows.opening import OpenFile
from chartfit.workflows.session import Session


class Sheets:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._file: OpenFile | None = None
        session.unloaded.connect(lambda: setattr(self, "_file", None))

    def take(self, file: OpenFile) -> None:
        self._file = file
        self._session.selected.emit()

    @property
    def titles(self) -> list[str]:
        return list(self._file.sheets) if self._file else []

    @property
    def shown(self) -> str | None:
        table = self._session.table
        return next((title for title in self.titles if table and table.name == self._table_name(title)), None)

    def _table_name(self, title: str) -> str:
        assert self._file
        name = self._file.project.source.name
        return name if title == self._file.sheet else f"{name}, {title}"

    def show(self, title: str) -> None:
        """A sheet becomes a table of its own, so the work on the others stays."""
        assert self._file
        session, name = self._session, self._table_name(title)
        if not any(entry.table.name == name for entry in session.document.tables):
            try:
                table = self._file.read_sheet(title, name)
            except InputError as error:
                session.selected.emit()
                session.tell(str(error))
                return
            session.edit("Add sheet", lambda document: with_first_inputs(document.with_table(table)))
        session.show_source(next(entry.id for entry in session.document.tables if entry.table.name == name))
