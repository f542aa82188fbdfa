"""What each of a table's columns is in the fit, and columns computed from others."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from chartfit.data.table import Table
from chartfit.fitting.recipe import Recipe
from chartfit.gui.widgets import Choice, Field, Note, check_box, clear, column, panel
from chartfit.workflows.editing.session import Session
from chartfit.workflows.functions import columns

_ROLES = {columns.UNUSED: "not used"} | {
    role: role for role in (columns.INPUT, columns.RESPONSE, columns.WEIGHT, columns.SIGMA)
}
_MOST_SHOWN = 60


class ColumnChooser(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._grid = session, QGridLayout()
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(2)
        self.rows: dict[str, tuple[Choice, QCheckBox]] = {}
        self._complaint = Note(look="error")
        self.compute = Field(self._add_computed, self._complaint, "St = Nu/(Re*Pr)")
        self.computed = Note()
        self.setLayout(
            column(panel(self._grid), "Add a computed column:", self.compute, self._complaint, self.computed)
        )

    def refresh(self) -> None:
        session = self._session
        assert session.table is not None
        state = columns.read_columns(session.table, session.entry.recipe)
        symbols = list(state.roles)[:_MOST_SHOWN]
        if symbols != list(self.rows):
            clear(self._grid)
            self.rows = {symbol: self._add_row(at, symbol) for at, symbol in enumerate(symbols)}
        for symbol, (role, log) in self.rows.items():
            role.choose(state.roles[symbol])
            log.setChecked(symbol in state.on_log_scale)
        self.computed.say("\n".join(session.entry.recipe.compute))

    def _add_row(self, at: int, symbol: str) -> tuple[Choice, QCheckBox]:
        name = Field(lambda text: self._rename(symbol, text), self._complaint, "symbol")
        name.show_text(symbol)
        role = Choice(lambda key: self._set_role(symbol, key), _ROLES)
        log = check_box("log", lambda checked: self._set_log(symbol, checked))
        for place, widget in enumerate((name, role, log)):
            self._grid.addWidget(widget, at, place)
        return role, log

    def _edit(self, label: str, edit: Callable[[Table, Recipe], Recipe]) -> None:
        table = self._session.table
        if table is not None:
            self._session.edit_recipe(label, lambda recipe: edit(table, recipe))

    def _set_role(self, symbol: str, role: str) -> None:
        self._edit("Choose columns", lambda table, recipe: columns.set_role(table, recipe, symbol, role))

    def _set_log(self, symbol: str, log: bool) -> None:
        self._edit("Change scale", lambda table, recipe: columns.set_log_scale(table, recipe, symbol, log))

    def _rename(self, old: str, new: str) -> None:
        self._session.edit_table("Change symbol", lambda table: columns.rename_column(table, old, new))

    def _add_computed(self, text: str) -> None:
        if text:
            self._edit("Add computed column", lambda table, recipe: columns.add_computed(table, recipe, text))
            self.compute.clear()
