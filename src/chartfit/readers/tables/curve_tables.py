"""The CSV layouts in which digitizers write a family, turned into one row for each point."""

from itertools import pairwise

import numpy as np

from chartfit.core.errors import InputError
from chartfit.data.labels import parameters_from_names, read_label
from chartfit.data.quantity import Quantity, with_distinct_symbols
from chartfit.data.table import Column, Table
from chartfit.readers.tables.cells import decimal_marks, is_number, to_numbers
from chartfit.readers.tables.delimited import Cells

Curves = list[tuple[str, list[tuple[int, str, str]]]]
"""Each curve's name, and its points as row number, x and y."""


def family_table(grid: Cells, name: str, separator: str) -> Table | None:
    """None unless the grid has one of these layouts."""
    curves = _webplotdigitizer(grid) or _engauge(grid)
    if not curves:
        return None
    curves = [(curve_name, points) for curve_name, points in curves if points]
    if not curves:
        raise InputError(f"{name} names curves but holds no points.")
    rows, xs, ys = zip(*(point for _, points in curves for point in points), strict=True)
    marks = decimal_marks([*xs, *ys])
    parameter, values = parameters_from_names([curve_name for curve_name, _ in curves])
    label, x, y, parameter = with_distinct_symbols([*map(Quantity.named, ("curve", "x", "y")), parameter])
    owners = [index for index, (_, points) in enumerate(curves) for _ in points]
    columns = [
        Column(label, np.full(len(rows), np.nan), {row: curves[curve_name][0] for row, curve_name in enumerate(owners)})
    ]
    columns.append(Column(x, *to_numbers(xs, marks, separator, name)))
    notes: tuple[str, ...] = ()
    if any(value is not None for value in values):
        levels = np.array([np.nan if value is None else value for value in values])
        columns.append(Column(Quantity(parameter.label, parameter.symbol, parameter.unit), levels[owners]))
    elif len(curves) > 1:
        notes = (f"Its {len(curves)} curves have no values in their names. Give them, or fit them apart (--by curve).",)
    table = Table.of(name, [*columns, Column(y, *to_numbers(ys, marks, separator, name))], rows)
    return Table(name, table.columns, table.rows, table.weights, notes)


def _points(rows: list[tuple[int, list[str]]], x: int, y: int) -> list[tuple[int, str, str]]:
    return [(number, row[x], row[y]) for number, row in rows if len(row) > y and row[x] and row[y]]


def _webplotdigitizer(grid: Cells) -> Curves:
    """Names above X,Y,X,Y."""
    rows = [(number, row) for number, row in enumerate(grid, 1) if any(row)]
    for at, ((_, names), (_, letters)) in enumerate(pairwise(rows[:8])):
        pairs = sum(map(bool, letters)) // 2
        headed = [cell.upper() for cell in letters if cell] == ["X", "Y"] * pairs and not any(names[1::2])
        if headed and (pairs > 1 or (letters[0] == "X" and len(names) > 1)):
            names = names + [""] * 2 * pairs
            return [(names[2 * i] or f"Curve {i + 1}", _points(rows[at + 2 :], 2 * i, 2 * i + 1)) for i in range(pairs)]
    return []


def _engauge(grid: Cells) -> Curves:
    """Blocks headed x,A,B or x,A,x,B. One block with a single x must have parameters for names."""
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
        rows, x = list(enumerate(grid[start + 1 : end], start + 2)), 0
        for column, cell in enumerate(grid[start][1:], 1):
            if cell == "x":
                x, repeated_x = column, True
            elif cell:
                curves.append((cell, _points(rows, x, column)))
    names = [curve_name for curve_name, _ in curves]
    stacked = len({tuple(grid[index]) for index in heads}) > 1
    labelled = all((("=" in n or is_number(n)) and read_label(n)) or n.startswith("Curve") for n in names)
    return curves if repeated_x or stacked or (labelled and len(names) > 1) else []
