"""Splits text into cells, whichever separator it uses."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.readers.tables.cells import is_value

Cells = list[list[str]]
"""Rows of cells. A row's place in the list is its row number less one."""

BLANKS = " "
_WORD = re.compile(r'"([^"]*)"|(\S+(?:\s+[\[(][^\[\]()]*[\])](?!\S))?)')
_PLUS_MINUS = re.compile(r"(?<=\d) *(?:±|\+/-) *(?=[\d.])")
_LOOSE_ENDING = re.compile(r"(\d) (%|(?<=:\d\d )[AaPp][Mm])(?!\S)")
"""It belongs to the number before it, though a blank stands between."""
_SAMPLE_LINES = 120
_MOST_LINE_BREAKS_IN_A_CELL = 5


def split_text(text: str, name: str) -> tuple[Cells, str]:
    """Split text into cells, and give them with the separator."""
    limits.check_table(name, text.count("\n") - 100, 1)
    lines = text.split("\n")
    if max(map(len, lines)) > 100 * limits.COLUMNS:
        raise InputError(f"{name} has a line longer than the limit of {100 * limits.COLUMNS:,} characters.")
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        separator, lines[0] = declared[1], ""
    else:
        sample = list(islice((line for line in lines if line.strip()), _SAMPLE_LINES))
        separator = max(("\t", ";", "|", ",", BLANKS), key=lambda mark: _plausibility(sample, mark))
    limits.check_table(name, 1, lines[len(lines) // 2].count(separator) if separator != BLANKS else 1)
    if separator != BLANKS and text.count(separator) > limits.CELLS:
        limits.check_table(name, limits.ROWS, limits.COLUMNS)
    grid: Cells = []
    try:
        grid.extend(_rows(lines, separator))
    except csv.Error:
        raise InputError(f"{name}, row {len(grid) + 1}: a quotation mark is never closed.") from None
    return grid, separator


def _rows(lines: list[str], separator: str) -> Iterator[list[str]]:
    if separator == BLANKS:
        yield from map(_words, lines)
        return
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    for row in reader:
        has_overlong_cell = any(cell.count("\n") > _MOST_LINE_BREAKS_IN_A_CELL for cell in row)
        if has_overlong_cell or (row and reader.line_num == len(lines) and "\n" in row[-1]):
            raise csv.Error
        yield [cell.strip() for cell in row]


def _words(line: str) -> list[str]:
    line = _PLUS_MINUS.sub("±", line.strip()) if "±" in line or "+/-" in line else line.strip()
    line = _LOOSE_ENDING.sub(r"\1\2", line) if ":" in line or "%" in line else line
    if line.startswith("#"):
        words = _words(line.lstrip("# \t"))
        return ["# " + words[0], *words[1:]] if words else []
    if not re.search(r'["(\[]', line):
        return line.split()
    return [word[2] or word[1] for word in _WORD.finditer(line)]


def _plausibility(lines: list[str], separator: str) -> tuple[bool, float]:
    """Tell whether the separator gives several columns, and how much they then look like a table."""
    try:
        rows = [row for line in lines for row in _rows([line.replace('"', "", line.count('"') % 2), ""], separator)]
    except csv.Error:
        return False, 0
    rows = [row[:50] for row in rows if any(row)]
    numbers = [sum(is_value(cell) and "," not in (cell[0], cell[-1]) for cell in row) for row in rows]
    body = [(row, count) for row, count in zip(rows, numbers, strict=True) if count]
    if not body:
        return False, 0
    width, agreeing = Counter(len(row) for row, _ in body).most_common(1)[0]
    headed = any(len(row) == width and not count for row, count in zip(rows[:20], numbers, strict=False))
    numeric = sum(count for _, count in body) / sum(sum(map(bool, row)) for row, _ in body)
    # Tabs and semicolons seldom occur for any other reason; commas and blanks do.
    deliberate = separator not in (",", BLANKS)
    return width > 1, (agreeing + len(body)) / len(rows) + numeric + 0.6 * headed + 0.7 * deliberate
