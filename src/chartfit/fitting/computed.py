"""Columns calculated from other columns."""

from collections.abc import Iterable

import numpy as np

from chartfit.data.quantity import Quantity, find
from chartfit.data.table import Column, Table
from chartfit.errors import InputError, quoted
from chartfit.formula.formula import Formula
from chartfit.formula.parse import parse


def with_computed(table: Table, definitions: Iterable[str]) -> Table:
    """The table with a column for each `name = formula`; later ones may use earlier ones."""
    for definition in definitions:
        label, equals, text = definition.partition("=")
        if not (equals and label.strip() and text.strip()):
            raise InputError(f"{quoted(definition)} should have the form name=formula, such as St=Nu/(Re*Pr).")
        try:
            table = table.with_column(_column(table, Quantity.named(label.strip()), parse(text)))
        except InputError as error:
            raise InputError(f"Computing {label.strip()}: {error}") from None
    return table


def _column(table: Table, quantity: Quantity, formula: Formula) -> Column:
    values = {name: table.numbers(find(name, table.quantities).symbol) for name in formula.names}
    result = np.broadcast_to(formula(values), len(table)).copy()
    blank = np.isnan([*values.values(), np.zeros(len(table))]).any(axis=0)
    if len(bad := np.flatnonzero(~np.isfinite(result) & ~blank & (table.weights > 0))):
        raise InputError(
            f"{table.name}, row {table.rows[bad[0]]}: the formula overflows, divides by zero, or takes a "
            "logarithm or root of a value that is not positive."
        )
    result[blank | ~np.isfinite(result)] = np.nan
    return Column(quantity, result)
