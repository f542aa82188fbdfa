"""A lookup table as a workbook: a live lookup with the notes, the grid, and the mask of what the data covers."""

from itertools import product
from math import prod

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.derived.lookup import LookupTable
from chartfit.export.workbook.calculator import IN_RANGE, OUT_OF_RANGE
from chartfit.export.workbook.cells import CALCULATOR, Book, Cell, Place, Sheet, address, number_format_for
from chartfit.formula.names import distinct_ignoring_case

TABLE, COVERED, BREAKPOINTS = "Table", "Covered", "Breakpoints"
MAX_INPUTS, MAX_COLUMNS = 5, 16_000
_FIRST_INPUT_ROW = 3


def lay_out_table(table: LookupTable) -> Book:
    """Lay out the grid with the last input across, and a row for each combination of the others."""
    axes = [table.breakpoints[name] for name in table.varied]
    down, across = (axes[:-1], axes[-1]) if len(axes) > 1 else (axes, None)
    if len(axes) > MAX_INPUTS or (across is not None and len(across) > MAX_COLUMNS):
        raise InputError("That table is too large for a workbook. Write it as .csv, .npz or .mat.")
    values = table.values.reshape(prod(map(len, down)), -1)
    covered = table.covered.reshape(values.shape).astype(float)
    grids = [_grid(table, name, down, across, grid, covered) for name, grid in ((TABLE, values), (COVERED, covered))]
    columns = [
        [Cell(name, "column"), *map(Cell, points.tolist())] for name, points in zip(table.varied, axes, strict=True)
    ]
    rows = [
        [column[row] if row < len(column) else Cell(None) for column in columns]
        for row in range(max(map(len, columns)))
    ]
    calculator = _calculator(
        table,
        axes,
        f"{address(1, len(down), fixed=True)}:{address(len(values), len(down) + values.shape[1] - 1, fixed=True)}",
    )
    wanted = [*(f"in_{name}" for name in table.varied), f"out_{table.equation.response.symbol}"]
    places = [*range(_FIRST_INPUT_ROW, _FIRST_INPUT_ROW + len(axes)), _FIRST_INPUT_ROW + len(axes) + 1]
    names = {name: Place(CALCULATOR, row) for name, row in zip(distinct_ignoring_case(wanted), places, strict=True)}
    return Book([calculator, *grids, Sheet(BREAKPOINTS, [14] * len(axes), rows, 1)], names)


def _grid(
    table: LookupTable, name: str, down: list[Floats], across: Floats | None, numbers: Floats, covered: Floats
) -> Sheet:
    titles = list(table.varied[: len(down)])
    if across is None:
        header = [Cell(title, "column") for title in (*titles, table.equation.response.symbol)]
    else:
        titles[-1] += f" \\ {table.varied[-1]}"
        header = [Cell(heading, "column") for heading in (*titles, *across.tolist())]
    look, rows = number_format_for(numbers.ravel()), [header]
    for keys, row, mask in zip(
        product(*(points.tolist() for points in down)), numbers.tolist(), covered.tolist(), strict=True
    ):
        cells = (
            Cell(value, "plain" if is_covered else "guess", "", look)
            for value, is_covered in zip(row, mask, strict=True)
        )
        rows.append([*(Cell(key, "column") for key in keys), *cells])
    return Sheet(name, [max(14.0, len(titles[-1]) + 3)] * len(down) + [12.0] * numbers.shape[1], rows, 1)


def _calculator(table: LookupTable, axes: list[Floats], block: str) -> Sheet:
    """Lay out the lookup, which starts in the first covered cell. `block` is where the grids hold their numbers."""
    equation = table.equation
    start = np.unravel_index(np.argmax(table.covered), table.covered.squeeze().shape)
    headings = [
        Cell("Inputs", "heading"),
        *(Cell(heading, "column") for heading in ("Type here", "Unit", "Interval", "Share")),
    ]
    sheet = Sheet(CALCULATOR, [22, 16, 16, 10, 10, 40], [[Cell(table.notes[0], "title")], [], headings])
    for column, (name, points, first) in enumerate(zip(table.varied, axes, start, strict=True)):
        row, cell = _FIRST_INPUT_ROW + column, min(int(first), len(points) - 2)
        value, interval = address(row, 1), address(row, 3)
        span = f"{BREAKPOINTS}!{address(1, column, fixed=True)}:{address(len(points), column, fixed=True)}"
        low, high = f"INDEX({span},{interval})", f"INDEX({span},{interval}+1)"
        found = f"IF(ISNUMBER({value}),MIN(MATCH(MAX({value},MIN({span})),{span},1),{len(points) - 1}),NA())"
        sheet.rows.append([
            Cell(name), Cell(float(points[first]), "input"), Cell(equation.input(name).quantity.unit, "aside"),
            Cell(cell + 1.0, "note", found),
            Cell(float(first - cell), "note", f"({value}-{low})/({high}-{low})", "0.000"),
        ])  # fmt: skip
    shares = f"{address(_FIRST_INPUT_ROW, 4)}:{address(_FIRST_INPUT_ROW + len(axes) - 1, 4)}"
    is_inside = f"AND(MIN({shares})>=0,MAX({shares})<=1,{_lookup(f'{COVERED}!{block}', axes)}>0.999999)"
    state = IN_RANGE if table.covered.any() else OUT_OF_RANGE
    sheet.rows += [[], [
        Cell(equation.response.symbol),
        Cell(float(table.values.squeeze()[start]), "result", _lookup(f"{TABLE}!{block}", axes)),
        Cell(equation.response.unit, "aside"), Cell(state, "aside", f'IF({is_inside},"{IN_RANGE}","{OUT_OF_RANGE}")'),
    ], []]  # fmt: skip
    sheet.rows += [[Cell(note, "warning" if note.startswith("Warning") else "paragraph")] for note in table.notes[1:]]
    return sheet


def _lookup(block: str, axes: list[Floats]) -> str:
    """Write the sum over a cell's corners. Beyond the breakpoints, it goes on straight."""
    terms = []
    for corner in product((0, 1), repeat=len(axes)):
        rows = range(_FIRST_INPUT_ROW, _FIRST_INPUT_ROW + len(axes))
        weights = [
            address(row, 4) if upper else f"(1-{address(row, 4)})" for row, upper in zip(rows, corner, strict=True)
        ]
        first, *places = (f"{address(row, 3)}+{upper}" for row, upper in zip(rows, corner, strict=True))
        for place, points in zip(places[:-1], axes[1:], strict=False):
            first = f"({first}-1)*{len(points)}+{place}"
        terms.append(f"{'*'.join(weights)}*INDEX({block},{first},{places[-1] if places else 1})")
    return "+".join(terms)
