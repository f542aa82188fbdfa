"""What each of a table's columns is in the fit, and columns computed from others."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from chartfit.core.errors import InputError
from chartfit.data.quantity import Quantity, check_symbol, match
from chartfit.data.table import Table
from chartfit.fitting.dataset.computed import with_computed
from chartfit.fitting.dataset.selection import table_of
from chartfit.gui.session import Session
from chartfit.gui.widgets import Choice, Field, Note, check_box, clear, column, panel

_ROLES = {"": "not used", "input": "input", "response": "response", "weight": "weight"}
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

    def _table(self) -> Table:
        assert self._session.source is not None
        table = table_of(self._session.source)
        try:
            return with_computed(table, self._session.entry.recipe.compute)
        except InputError:
            return table

    def _state(self) -> tuple[dict[str, str], set[str]]:
        """Each numeric column's role, and the columns on log scales."""
        recipe, table, fit = self._session.entry.recipe, self._table(), self._session.result
        numeric = [own.quantity for own in table.columns if own.is_numeric][:_MOST_SHOWN]

        def symbols(names: tuple[str | None, ...]) -> list[str]:
            return [found.symbol for name in names if name and (found := match(name, numeric))]

        used = [*fit.dataset.inputs, fit.dataset.response] if fit else numeric
        response = symbols((recipe.response,)) or [q.symbol for q in used[-1:]]
        inputs = [q.symbol for q in used[:-1]] if recipe.inputs is None else symbols(recipe.inputs)
        roles = {q.symbol: "" for q in numeric} | dict.fromkeys(inputs, "input")
        roles |= dict.fromkeys(symbols((recipe.weights,)), "weight") | dict.fromkeys(response, "response")
        return roles, {q.symbol for q in used if q.log} if recipe.log is None else set(symbols(recipe.log))

    def refresh(self) -> None:
        roles, logs = self._state()
        if list(roles) != list(self.rows):
            clear(self._grid)
            self.rows = {symbol: self._add_row(at, symbol) for at, symbol in enumerate(roles)}
        for symbol, (role, log) in self.rows.items():
            role.choose(roles[symbol])
            log.setChecked(symbol in logs)
        self.computed.say("\n".join(self._session.entry.recipe.compute))

    def _add_row(self, at: int, symbol: str) -> tuple[Choice, QCheckBox]:
        name = Field(lambda text: self._rename(symbol, text), self._complaint, "symbol")
        name.show_text(symbol)
        role = Choice(lambda key: self._set_role(symbol, key), _ROLES)
        log = check_box("log", lambda checked: self._set_log(symbol, checked))
        for place, widget in enumerate((name, role, log)):
            self._grid.addWidget(widget, at, place)
        return role, log

    def _set_role(self, symbol: str, role: str) -> None:
        roles = {own: "" if old == role != "input" else old for own, old in self._state()[0].items()} | {symbol: role}
        single = {wanted: next((own for own, old in roles.items() if old == wanted), None) for wanted in _ROLES}
        inputs = tuple(own for own, old in roles.items() if old == "input")
        recipe = replace(
            self._session.entry.recipe, inputs=inputs, response=single["response"], weights=single["weight"]
        )
        self._session.set_recipe(
            "Choose columns",
            replace(recipe, model=None, formula=None, start={}, found=False) if recipe.found else recipe,
        )

    def _set_log(self, symbol: str, log: bool) -> None:
        logs = self._state()[1] - {symbol} | ({symbol} if log else set())
        self._session.set_recipe("Change scale", replace(self._session.entry.recipe, log=tuple(sorted(logs))))

    def _rename(self, old: str, new: str) -> None:
        table = self._session.table
        if not table or old not in [q.symbol for q in table.quantities]:
            raise InputError("A computed column is named in its formula.")
        if check_symbol(new) != old and new in [q.symbol for q in table.quantities]:
            raise InputError(f"Another column is already called {new}.")
        columns = tuple(
            replace(c, quantity=replace(c.quantity, symbol=new)) if c.quantity.symbol == old else c
            for c in table.columns
        )
        self._session.edit(
            "Change symbol", self._session.document.with_table(replace(table, columns=columns), self._session.source_id)
        )

    def _add_computed(self, text: str) -> None:
        if text:
            recipe = self._session.entry.recipe
            roles, name = self._state()[0], Quantity.named(text.partition("=")[0]).symbol
            kept = tuple(own for own in recipe.compute if Quantity.named(own.partition("=")[0]).symbol != name)
            assert self._session.source is not None
            with_computed(table_of(self._session.source), (*kept, text))
            inputs = tuple(own for own, role in roles.items() if role == "input")
            response = next((own for own, role in roles.items() if role == "response"), None)
            self.compute.clear()
            self._session.set_recipe(
                "Add computed column", replace(recipe, compute=(*kept, text), inputs=inputs, response=response)
            )
