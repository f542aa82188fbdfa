"""Finds the table in a grid of cells: its header, units and rows, and what is only title or footnote."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted
from chartfit.data.quantity import Quantity, with_distinct_symbols
from chartfit.data.table import Column, Table
from chartfit.readers.cells import MISSING, decimal_marks, to_numbers
from chartfit.readers.curve_tables import family_table
from chartfit.readers.delimited import BLANKS, Cells, is_number, split_text

Row = tuple[int, list[str]]

_HEAD_ROWS = 200
_UNIT = re.compile(
    r"[\[({].*[\])}]|[-–—1]|.*[/°%²³^·].*|dimensionless|none|bar|psi[ag]?|atm|deg ?[CF]?|min|hr?|ft|in|lb|rpm|mol"
    r"|[kMGmcµμu]?(?:m[23]?|g|s|K|Pa|W|J|N|V|A|Hz|L|l)|[CF]"
)


def table_from_text(text: str, name: str) -> Table:
    grid, separator = split_text(text, name)
    return table_from_grid(grid, name, separator, text.split("\n", _HEAD_ROWS) if separator == BLANKS else [])


def table_from_grid(grid: Cells, name: str, separator: str = "", lines: list[str] | None = None) -> Table:
    """`lines` are the unsplit first lines, for a header whose labels hold blanks."""
    rows = [(number, row) for number, row in enumerate(grid, 1) if any(row)]
    limits.check_table(name, len(rows) - 10, max((len(row) for _, row in rows), default=0))
    if family := family_table(grid, name, separator):
        return family
    numeric = _numeric_columns(rows)
    if not numeric:
        raise InputError(f"{name} holds no columns of numbers. A table needs a row for each point.")
    start = _first_data_row(rows, numeric)
    width = Counter(len(row) for _, row in rows[start : start + _HEAD_ROWS]).most_common(1)[0][0]
    above = rows[:start]
    if lines:
        above = [(number, _relabelled(row, lines[number - 1], width)) for number, row in above if number < len(lines)]
    labels, units, titles = _header(above, numeric)
    body, asides = _without_asides(rows[start:], labels, numeric)
    _check_widths(body, labels, width, name, separator)
    width = max(len(labels), *(len(row) for _, row in body))
    cells = list(zip(*(row + [""] * (width - len(row)) for _, row in body), strict=True))
    labels, units = labels + [""] * width, units + [""] * width
    kept = [i for i in range(width) if any(cells[i]) or labels[i]]
    marks = set().union(*(decimal_marks(cells[i]) for i in kept))
    defaults = dict(zip(kept, ("x", "y") if len(kept) == 2 else (), strict=False))
    quantities = with_distinct_symbols(
        Quantity.named(_plain(labels[i]) or defaults.get(i, f"column{i + 1}"), unit=units[i], fallback="x")
        for i in kept
    )
    columns = []
    for i, quantity in zip(kept, quantities, strict=True):
        values, texts = to_numbers(cells[i], marks, separator, f"{name}, column {quantity.name}")
        columns.append(Column(quantity, values, {row: _plain(text) for row, text in texts.items()}))
    notes = [
        f"Left out row{'s' * (len(numbers) > 1)} {listing(map(str, numbers))}: {why}."
        for numbers, why in ((titles, "text above the table"), (asides, "a remark or a repeated header"))
        if numbers
    ]
    return replace(Table.of(name, columns, [number for number, _ in body]), notes=tuple(notes))


def _plain(text: str) -> str:
    """Text without the apostrophe that keeps a spreadsheet from calculating it."""
    return text[1:] if re.match(r"'[-+=@]", text) else text


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith(("#", "//")) and row[0].casefold() not in MISSING and not row[0].endswith("!")


def _numeric_columns(rows: list[Row]) -> list[int]:
    numbers: Counter[int] = Counter()
    texts: Counter[int] = Counter()
    for _, row in rows[:: len(rows) // _HEAD_ROWS + 1]:
        numeric = [is_number(cell) for cell in row]
        if any(numeric) and not _is_comment(row):
            for index, cell in enumerate(row):
                (numbers if numeric[index] else texts)[index] += cell.casefold() not in MISSING
    return sorted(index for index, count in numbers.items() if count >= max(texts[index], 1))


def _kinds(row: list[str], numeric: list[int]) -> tuple[int, int]:
    """How many numbers and how many texts a row has in the columns of numbers."""
    cells = [row[i] for i in numeric if i < len(row) and row[i].casefold() not in MISSING]
    numbers = 0 if _is_comment(row) else sum(map(is_number, cells))
    return numbers, len(cells) - numbers


def _first_data_row(rows: list[Row], numeric: list[int]) -> int:
    kinds = [_kinds(row, numeric) for _, row in rows[:_HEAD_ROWS]]
    wide = min(len(numeric), 2)
    clean = next((i for i, (numbers, texts) in enumerate(kinds) if numbers >= wide and not texts), None)
    if clean is None:
        return next((i for i, (numbers, _) in enumerate(kinds) if numbers), 0)
    # Rows with a stray word still belong to the data if a header stands above them.
    for index in range(clean - 1, -1, -1):
        numbers, texts = kinds[index]
        if not numbers and texts >= wide:
            following = (i for i in range(index + 1, clean) if kinds[i][0] and not _is_units(rows[i][1]))
            return next(following, clean)
    return clean


def _relabelled(row: list[str], line: str, width: int) -> list[str]:
    wide = re.split(r"\s{2,}|\t", line.strip())
    if len(row) == width or len(wide) == width:
        return row if len(row) == width else wide
    return [line.strip()] if len(row) > width else row


def _is_units(row: list[str]) -> bool:
    cells = [cell for cell in row if cell]
    if any(is_number(cell) and cell != "1" for cell in cells) or set(cells) == {"1"}:
        return False
    return sum(bool(_UNIT.fullmatch(cell.lstrip("# "))) for cell in cells) > len(cells) / 2


def _header(above: list[Row], numeric: list[int]) -> tuple[list[str], list[str], list[int]]:
    """Labels, units, and the numbers of the other rows above the data."""

    def names_columns(row: list[str]) -> bool:
        return sum(bool(row[i]) for i in numeric if i < len(row)) >= max(min(len(numeric), 2), len(numeric) // 2)

    full = [(number, row) for number, row in above if names_columns(row)]
    full = [entry for entry in full if not _is_comment(entry[1])] or full
    if not full:
        return [], [], [number for number, _ in above]
    header = full[-1]
    units = next((entry for entry in above if entry[0] > header[0] and _is_units(entry[1])), None)
    if len(full) > 1 and _is_units(header[1]) and sum(map(bool, full[-2][1])) >= sum(map(bool, header[1])):
        header, units = full[-2], header
    labels = [header[1][0].lstrip("#/ ") or header[1][0], *header[1][1:]]
    bare = [re.sub(r"^[\[({](.*)[\])}]$", r"\1", cell.lstrip("# ")) for cell in units[1]] if units else []
    others = [entry[0] for entry in above if entry not in (header, units)]
    return labels, ["" if unit in ("-", "–", "—", "1") else unit for unit in bare], others


def _without_asides(rows: list[Row], labels: list[str], numeric: list[int]) -> tuple[list[Row], list[int]]:
    end = len(rows)
    while end > 1 and not _kinds(rows[end - 1][1], numeric)[0]:
        end -= 1
    body: list[Row] = []
    asides = []
    for index, (number, row) in enumerate(rows):
        remark = len(numeric) > 1 and not any(row[1:]) and not is_number(row[0])
        if index >= end or remark or row == labels or (_is_comment(row) and (0 in numeric or row[0][:2] == "# ")):
            asides.append(number)
        else:
            body.append((number, row))
    return body or rows, asides


def _check_widths(body: list[Row], labels: list[str], usual: int, name: str, separator: str) -> None:
    """A row with a cell too many or too few would put its numbers under the wrong labels."""
    width = len(labels) or usual
    for number, row in body:
        if any(row[width:]):
            hint = " If its numbers have decimal commas, save it with semicolons." * (separator == ",")
            raise InputError(
                f"{name}, row {number} has {len(row)} cells, but the table has {width} columns. "
                f"Give each column a label, and each row one cell for it.{hint}"
            )
        if separator == BLANKS and len(row) < width:
            raise InputError(
                f"{name}, row {number} has {len(row)} cells, but the table has {width} columns, and blanks "
                "do not show which is missing. Write NA for a missing value."
            )


def table_from_mapping(data: Mapping[Any, Any], name: str = "The data") -> Table:
    """A table from arrays by name, such as a DataFrame."""
    labels = list(data.keys())
    if not labels:
        raise InputError(f"{name} has no columns.")
    columns = []
    quantities = with_distinct_symbols(Quantity.named(str(label)) for label in labels)
    for label, quantity in zip(labels, quantities, strict=True):
        try:
            array = np.asarray(data[label])
        except ValueError:
            array = np.empty((0, 0))
        if array.ndim != 1 or not len(array):
            raise InputError(f"{name}: {quoted(str(label))} must be a flat list of one or more values.")
        limits.check_table(name, len(array), len(labels))
        if array.dtype.kind in "fiub" and not np.isinf(array).any():
            columns.append(Column(quantity, array.astype(float)))
        else:
            cells = [str(cell).strip().replace("<NA>", "") for cell in array.tolist()]
            columns.append(Column(quantity, *to_numbers(cells, set(), "", f"{name}, column {label}")))
    if len({len(column.values) for column in columns}) > 1:
        lengths = listing(f"{c.quantity.name} has {len(c.values)}" for c in columns)
        raise InputError(f"{name}: the columns differ in length ({lengths}).")
    return Table.of(name, columns)
