"""The CSV layouts in which digitizers write a family, turned into one row for each point."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from chartfit.core.errors import InputError
from chartfit.data.labels import parameters_from_names, read_label
from chartfit.data.quantity import Quantity, with_distinct_symbols
from chartfit.data.scale import LINEAR
from chartfit.data.table import Column, Table
from chartfit.readers.tables.cells import decimal_marks, is_number, to_numbers
from chartfit.readers.tables.delimited import Cells

Curves = list[tuple[str, list[tuple[int, str, str]]]]
"""Each curve's name, and its points as row number, x and y."""


def family_table(grid: Cells, name: str, separator: str) -> Table | None:
    """Read a digitizer's layout. Give None if the grid has none."""
    curves = _webplotdigitizer(grid) or _engauge(grid)
    if not curves:
        return None
    curves = [(curve_name, points) for curve_name, points in curves if points]
    if not curves:
        raise InputError(f"{name} names curves but holds no points.")
    rows, xs, ys = zip(*(point for _, points in curves for point in points), strict=True)
    marks = decimal_marks([*xs, *ys])
    x, y = (
        Column(Quantity.named(label), *to_numbers(cells, marks, separator, name))
        for label, cells in (("x", xs), ("y", ys))
    )
    owners = [index for index, (_, points) in enumerate(curves) for _ in points]
    return with_curve_columns(Table.of(name, [x, y], rows), [curve_name for curve_name, _ in curves], owners)


def with_curve_columns(table: Table, names: Sequence[str], owners: Sequence[int]) -> Table:
    """Add the name of each row's curve and, after the first column, the value that this name states."""
    parameter, values = parameters_from_names(names)
    label = Column(Quantity.named("curve"), np.full(len(table), np.nan), dict(enumerate(names[at] for at in owners)))
    columns = [label, *table.columns]
    notes = table.notes
    levels = np.array(values, dtype=float)
    if np.isfinite(levels).any():
        columns.append(Column(replace(parameter, scale=LINEAR), levels[list(owners)]))
    elif len(names) > 1:
        notes += (f"Its {len(names)} curves have no values in their names. Give them, or fit them apart (--by curve).",)
    distinct = with_distinct_symbols(column.quantity for column in columns)
    columns = [replace(column, quantity=quantity) for column, quantity in zip(columns, distinct, strict=True)]
    if len(columns) > len(table.columns) + 1:
        columns.insert(2, columns.pop())
    return replace(table, columns=tuple(columns), notes=notes)


def _points(rows: list[tuple[int, list[str]]], x: int, y: int) -> list[tuple[int, str, str]]:
    return [(number, row[x], row[y]) for number, row in rows if len(row) > y and row[x] and row[y]]


def _webplotdigitizer(grid: Cells) -> Curves:
    """Read names that stand above X,Y,X,Y."""
    rows = [(number, row) for number, row in enumerate(grid, 1) if any(row)]
    for at, ((_, names), (_, letters)) in enumerate(pairwise(rows[:8])):
        pairs = sum(map(bool, letters)) // 2
        headed = [cell.upper() for cell in letters if cell] == ["X", "Y"] * pairs and not any(names[1::2])
        if headed and all(letters[: 2 * pairs]) and (pairs > 1 or (letters[0] == "X" and len(names) > 1)):
            names = names + [""] * 2 * pairs
            return [(names[2 * i] or f"Curve {i + 1}", _points(rows[at + 2 :], 2 * i, 2 * i + 1)) for i in range(pairs)]
    return []


def _engauge(grid: Cells) -> Curves:
    """Read blocks headed x,A,B or x,A,x,B. One block with a single x must have parameters for names."""
    heads = [
        index
        for index, row in enumerate(grid)
        if len(row) > 1 and row[0].lstrip("# ") == "x" and row[1] and (not index or not is_number(row[0]))
    ]
    if not heads or any(is_number(row[0]) for row in grid[: heads[0]] if row):
        return []
    if not is_number(next((row[0] for row in grid[heads[0] + 1 :] if row and row[0]), "0")):
        return []
    curves: Curves = []
    repeated_x = False
    for start, end in pairwise([*heads, len(grid)]):
        rows = list(enumerate(grid[start + 1 : end], start + 2))
        x = 0
        for column, cell in enumerate(grid[start][1:], 1):
            if cell == "x":
                x, repeated_x = column, True
            elif cell:
                curves.append((cell, _points(rows, x, column)))
    names = [curve_name for curve_name, _ in curves]
    if repeated_x and len(set(names)) < len(names) and len(heads) == 1:  # x, y, x, y are pairs
        return []
    stacked = len({tuple(grid[index]) for index in heads}) > 1
    labelled = all((("=" in n or is_number(n)) and read_label(n)) or n.startswith("Curve") for n in names)
    return curves if repeated_x or stacked or (labelled and len(names) > 1) else []
