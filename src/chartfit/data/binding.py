"""Finds an equation's inputs among a table's columns."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.wording import listing
from chartfit.data.equation import Equation, Input, impossible
from chartfit.data.quantity import Quantity, match
from chartfit.data.table import Column, Table
from chartfit.data.units import conversion
from chartfit.formula.names import unused


def match_columns(
    equation: Equation, table: Table, matched: Mapping[str, str], given: Collection[str] = ()
) -> dict[str, Quantity]:
    """Find the column of each input that is not `given`. `matched` pairs the names that differ."""
    columns = {equation.input(name).symbol: table.column(column).quantity for name, column in matched.items()}
    exact = {entry.symbol for entry in equation.inputs}
    for entry in equation.inputs:
        if entry.symbol in columns or entry.symbol in given:
            continue
        if column := _find_column(entry, table, exact):
            columns[entry.symbol] = column
    needed = (i for i in equation.inputs if i.symbol in equation.formula.names and i.default is None)
    if missing := [i.symbol for i in needed if i.symbol not in (*columns, *given, *equation.optional)]:
        raise InputError(
            f"{table.name} has no column for {listing(missing)}; it has {listing(q.symbol for q in table.quantities)}. "
            f"Match the names, as {missing[0]}=COLUMN (--match), or give a value."
        )
    return {entry.symbol: columns[entry.symbol] for entry in equation.inputs if entry.symbol in columns}


def _find_column(entry: Input, table: Table, taken: set[str]) -> Quantity | None:
    for name in (entry.symbol, entry.quantity.label, *entry.aliases):
        column = match(name, table.quantities)
        # The case of a lone letter carries meaning: Q is a duty and q a flux.
        if column and (column.symbol == name or (len(name) > 1 and column.symbol not in taken - {entry.symbol})):
            return column
    return None


def column_conversion(column: Quantity, wanted: Quantity) -> tuple[float, float]:
    return conversion(column.unit, wanted) if column.unit and wanted.unit else (1.0, 0.0)


def bind_table(
    equation: Equation, table: Table, matched: Mapping[str, str], given: Mapping[str, Any]
) -> dict[str, Floats]:
    """Bind the inputs for every row: from the `given` values first, and else from the columns."""
    values = dict(given)
    for symbol, column in match_columns(equation, table, matched, [equation.input(n).symbol for n in given]).items():
        entry = equation.input(symbol)
        factor, offset = column_conversion(column, entry.quantity)
        values[symbol] = np.where(table.weights > 0, table.numbers(column.symbol) * factor + offset, np.nan)
        bad = np.flatnonzero(impossible(values[symbol], entry.rules))
        if len(bad):
            raise InputError(
                f"{table.name}, row {table.rows[bad[0]]}: "
                f"{symbol} = {values[symbol][bad[0]]:g} is physically impossible."
            )
    return {name: np.broadcast_to(value, len(table)) for name, value in equation.bind(values).items()}


def with_results(
    equation: Equation, table: Table, matched: Mapping[str, str], given: Mapping[str, Any]
) -> tuple[Table, list[str]]:
    """Add a last column of results to the table, and list what to tell the user about them."""
    values = bind_table(equation, table, matched, given)
    result, response = equation.evaluate(values), equation.response
    taken = {quantity.symbol for quantity in table.quantities}
    symbol = unused(f"{response.symbol}_calculated" if response.symbol in taken else response.symbol, taken)
    label = f"{symbol} [{response.unit}]" if response.unit else symbol
    column = Column(Quantity(label, symbol, response.unit), result)
    blank = table.rows[np.isnan(result)]
    messages = [f"No result in row {listing(map(str, blank))}: an input is blank."] if len(blank) else []
    return table.with_column(column), [*table.notes, *messages, *equation.warnings_at(values)]
