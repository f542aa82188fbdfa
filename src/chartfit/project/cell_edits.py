"""Typing and pasting into a table's cells."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from chartfit.core.errors import InputError
from chartfit.data.numbers import parse_number
from chartfit.data.table import Column, Table


def clear_cells(table: Table, cells: Iterable[tuple[int, int]]) -> Table:
    """Clear cells, each given by row and column. Those beyond the table's own columns are passed over."""
    by_column: dict[int, list[int]] = {}
    for row, column in cells:
        by_column.setdefault(column, []).append(row)
    for column, rows in by_column.items():
        table = paste_cells(table, rows, column, [[""]] * len(rows)) if column < len(table.columns) else table
    return table


def paste_cells(table: Table, rows: Sequence[int], first_column: int, block: Sequence[Sequence[str]]) -> Table:
    """Paste a block of texts. Its lines go into `rows` in turn, and into new rows once those run out."""
    if first_column + max(map(len, block)) > len(table.columns):
        raise InputError("That reaches beyond the table's own columns. Computed and fitted ones cannot be typed over.")
    added = max(len(block) - len(rows), 0)
    targets = [*rows[: len(block)], *range(len(table), len(table) + added)]
    numbers = np.r_[table.rows, table.rows.max() + 1 + np.arange(added)]
    columns = []
    for place, column in enumerate(table.columns, -first_column):
        values, texts = np.r_[column.values, np.full(added, np.nan)], dict(column.texts)
        for row, line in zip(targets, block, strict=True):
            if 0 <= place < len(line):
                texts.pop(row, None)
                try:
                    values[row] = parse_number(line[place]) if line[place].strip() else np.nan
                except InputError as error:
                    if column.is_numeric:
                        raise InputError(f"Row {numbers[row]}, {column.quantity.name}: {error}") from None
                    values[row], texts[row] = np.nan, line[place].strip()
        columns.append(Column(column.quantity, values, texts))
    return replace(table, columns=tuple(columns), rows=numbers, weights=np.r_[table.weights, np.ones(added)])
