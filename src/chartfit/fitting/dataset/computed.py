"""Columns calculated from other columns."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from chartfit.core.errors import InputError
from chartfit.core.wording import quoted
from chartfit.correlations.library import entry_named, is_entry
from chartfit.data.binding import bind_table, column_conversion
from chartfit.data.quantity import Quantity, find, match
from chartfit.data.table import Column, Table
from chartfit.fitting.options import pairs
from chartfit.formula.formula import Formula
from chartfit.formula.parse import parse
from chartfit.formula.rewriting import with_euler

_CALL = re.compile(r"(?s)([\w-]+)\s*(?:\((.*)\))?")


def with_computed(table: Table, definitions: Iterable[str]) -> Table:
    """Add a column to the table for each `name = formula`; later ones may use earlier ones.

    The formula may be a library entry, with arguments for inputs that have no column of their name:
    `h_i = inner-film-coefficient(A=1, A_i=1)`.
    """
    for definition in definitions:
        label, equals, text = definition.partition("=")
        if not (equals and label.strip() and text.strip()):
            raise InputError(f"{quoted(definition)} should have the form name=formula, such as St=Nu/(Re*Pr).")
        try:
            quantity, call = Quantity.named(label.strip()), _CALL.fullmatch(text.strip())
            if call and is_entry(call[1]) and not match(call[1], table.quantities):
                table = table.with_column(_from_entry(table, quantity, call[1], call[2] or ""))
            else:
                table = table.with_column(
                    _column(table, quantity, with_euler(parse(text), [q.symbol for q in table.quantities]))
                )
        except InputError as error:
            raise InputError(f"Computing {label.strip()}: {error}") from None
    return table


def _column(table: Table, quantity: Quantity, formula: Formula) -> Column:
    values = {name: table.numbers(find(name, table.quantities).symbol) for name in formula.names}
    result = np.broadcast_to(formula(values), len(table)).copy()
    blank = np.isnan([*values.values(), np.zeros(len(table))]).any(axis=0)
    bad = np.flatnonzero(~np.isfinite(result) & ~blank & (table.weights > 0))
    if len(bad):
        raise InputError(
            f"{table.name}, row {table.rows[bad[0]]}: the formula overflows, divides by zero, or takes a "
            "logarithm or root of a value that is not positive."
        )
    result[blank | ~np.isfinite(result)] = np.nan
    return Column(quantity, result)


def _from_entry(table: Table, quantity: Quantity, name: str, arguments: str) -> Column:
    equation = entry_named(name).equation
    given: dict[str, object] = {}
    matched = {}
    for key, text in pairs(arguments, name).items():
        if match(text, table.quantities):
            matched[key] = text
        elif re.fullmatch(r"[-+\d.,eE]+(\s+[^-+*/^].*)?", text):
            given[key] = text
        else:
            given[key] = _column(table, quantity, parse(text)).values
    result = equation.evaluate(bind_table(equation, table, matched, given))
    factor, offset = column_conversion(equation.response, quantity)
    return Column(replace(quantity, unit=quantity.unit or equation.response.unit), result * factor + offset)
