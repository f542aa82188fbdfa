"""What each of a table's columns is in the fit, and columns computed from others."""

from __future__ import annotations

from dataclasses import dataclass, replace

from chartfit.core.errors import InputError
from chartfit.data.quantity import Quantity, check_symbol, match
from chartfit.data.scale import LOG
from chartfit.data.table import Table
from chartfit.fitting.dataset.computed import with_computed
from chartfit.fitting.fit import choose_points
from chartfit.fitting.options import to_recipe
from chartfit.fitting.recipe import Recipe

UNUSED, INPUT, RESPONSE, WEIGHT, SIGMA = "", "input", "response", "weight", "sigma"


@dataclass(frozen=True)
class Columns:
    roles: dict[str, str]
    """Of each numeric column, by its symbol."""
    on_log_scale: set[str]

    def with_role(self, role: str) -> tuple[str, ...]:
        return tuple(symbol for symbol, held in self.roles.items() if held == role)


def read_columns(table: Table, recipe: Recipe) -> Columns:
    """Find each column's role and scale: as the fit takes them or, where it cannot be made, as the recipe says."""
    try:
        data = choose_points(table, recipe)
        table, used = data.table, [*data.inputs, data.response]
    except InputError:
        table, used = _with_computed_if_possible(table, recipe), []
    numeric = [column.quantity for column in table.columns if column.is_numeric]
    used = used or numeric

    def symbols(names: tuple[str | None, ...]) -> list[str]:
        matched = (match(name, numeric) for name in names if name)
        return [quantity.symbol for quantity in matched if quantity]

    inputs = [q.symbol for q in used[:-1]] if recipe.inputs is None else symbols(recipe.inputs)
    roles = {q.symbol: UNUSED for q in numeric} | dict.fromkeys(inputs, INPUT)
    roles |= dict.fromkeys(symbols((recipe.weights,)), WEIGHT) | dict.fromkeys(symbols((recipe.sigma,)), SIGMA)
    roles |= dict.fromkeys(symbols((recipe.response,)) or [q.symbol for q in used[-1:]], RESPONSE)
    return Columns(
        roles, {q.symbol for q in used if q.scale == LOG} if recipe.log is None else set(symbols(recipe.log))
    )


def _with_computed_if_possible(table: Table, recipe: Recipe) -> Table:
    try:
        return with_computed(table, recipe.compute)
    except InputError:
        return table


def _with_columns(recipe: Recipe, columns: Columns) -> Recipe:
    response, weights, sigma = (next(iter(columns.with_role(role)), None) for role in (RESPONSE, WEIGHT, SIGMA))
    return replace(recipe, inputs=columns.with_role(INPUT), response=response, weights=weights, sigma=sigma)


def set_role(table: Table, recipe: Recipe, symbol: str, role: str) -> Recipe:
    """Give a column a role. Only inputs can be several. A found formula was for the old columns, and goes."""
    columns = read_columns(table, recipe)
    roles = {other: UNUSED if held == role != INPUT else held for other, held in columns.roles.items()}
    recipe = _with_columns(recipe, replace(columns, roles=roles | {symbol: role}))
    return to_recipe({"inputs": recipe.inputs}, recipe)


def set_log_scale(table: Table, recipe: Recipe, symbol: str, log: bool) -> Recipe:
    others = read_columns(table, recipe).on_log_scale - {symbol}
    return replace(recipe, log=tuple(sorted(others | {symbol} if log else others)))


def add_computed(table: Table, recipe: Recipe, definition: str) -> Recipe:
    """Add a computed column. It replaces an earlier one of its name, and takes no role until it is given one."""

    def symbol_of(text: str) -> str:
        return Quantity.named(text.partition("=")[0]).symbol

    compute = (*(text for text in recipe.compute if symbol_of(text) != symbol_of(definition)), definition)
    with_computed(table, compute)
    return replace(_with_columns(recipe, read_columns(table, recipe)), compute=compute)


def _renamed(quantity: Quantity, symbol: str) -> Quantity:
    """Give a quantity another symbol. A label that is only the symbol follows it."""
    is_bare = quantity.name == quantity.symbol
    return replace(
        quantity, symbol=symbol, label=quantity.label.replace(quantity.name, symbol, 1) if is_bare else quantity.label
    )


def rename_column(table: Table, old: str, new: str) -> Table:
    symbols = [quantity.symbol for quantity in table.quantities]
    if old not in symbols:
        raise InputError("A computed column is named in its formula.")
    if check_symbol(new) != old and new in symbols:
        raise InputError(f"Another column is already called {new}.")
    columns = tuple(
        replace(column, quantity=_renamed(column.quantity, new)) if column.quantity.symbol == old else column
        for column in table.columns
    )
    return replace(table, columns=columns)
