"""Tables that are not a column for each quantity: cross tables, and tables laid on their side."""

import re
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from chartfit.data.labels import COUNTING
from chartfit.data.numbers import read_number
from chartfit.data.quantity import split_unit
from chartfit.data.spelled_values import in_plain_numbers
from chartfit.readers.tables.block import HEAD_ROWS
from chartfit.readers.tables.cells import MISSING, NUMBER, UNIT, is_number, is_value
from chartfit.readers.tables.header import Row, is_comment, is_units
from chartfit.readers.tables.summaries import is_summary_label

_LEVEL = re.compile(
    rf"(?:(.*?)[\s_]*[(@,]\s*|(\S+)\s+(?:at\s+)?(?=\S+\s*=))?([^=(),]*?)\s*(=?)\s*({NUMBER})\s*([^\d\s()][^\s()]*)?\)?"
)
_NUMBERED = re.compile(r"\D*\d+")
_CORNER = re.compile(r"\s*\\\s*|\s*↓[\s/,|]*|\s+[/|]\s+|/(?![^(\[]*[)\]])")
_DEFAULT_NAMES = "x", "p", "value"
_LONGEST_LEVEL_CHARACTERS = 80


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _cell_at(row: list[str], at: int) -> str:
    return row[at] if at < len(row) else ""


def body_of_sideways(rows: list[Row]) -> list[Row]:
    """Keep the rows that reach across, without titles and footnotes."""
    widest = max((_filled(row) for _, row in rows), default=0)
    return [(number, row) for number, row in rows if _filled(row) > max(widest // 2, 1)]


def lies_on_its_side(rows: list[Row]) -> bool:
    """Test whether names run down a table's side, and either no names or only those of cases across its top."""
    if len(rows) > HEAD_ROWS:
        return False
    body = [row for _, row in body_of_sideways(rows)]
    if len(body) < 2:
        return False
    first = min(next(at for at, cell in enumerate(row) if cell) for row in body)
    body = [row[first:] for row in body]
    top, *others = body
    names = [row[0] for row in body]
    cases = [cell for cell in top[2:] if cell]
    if any(is_value(name) or not name for name in names[1:]) or is_value(names[0]) or len(set(names)) < len(names):
        return False
    if not any(all(is_value(cell) or cell.casefold() in MISSING for cell in row[2:]) for row in others):
        return False
    has_units = sum(bool(split_unit(name)[1]) for name in names) > len(names) / 2 or is_units([row[1] for row in body])
    is_wide = _filled(top) - 1 > len(body)
    are_ids = all(map(_NUMBERED.fullmatch, names[1:]))
    if cases and all(is_value(cell) or is_summary_label(cell) for cell in cases):
        return has_units or (is_wide and not are_ids) or all(_level(name) and "=" in name for name in names[1:])
    are_cases = len(cases) > 1 and len({re.sub(r"\d+", "#", cell) for cell in top[1:] if cell}) == 1
    return bool(cases) and (
        (has_units and not any(split_unit(cell)[1] for cell in cases)) or (are_cases and is_wide and not are_ids)
    )


def with_whole_names(rows: list[Row]) -> list[Row]:
    """Join the words before each row's numbers, where blanks have split them."""
    firsts = (next((at for at, cell in enumerate(row) if is_value(cell)), 0) for _, row in rows)
    return [
        (number, [" ".join(row[:first]), *row[first:]] if first > 1 else row)
        for (number, row), first in zip(rows, firsts, strict=True)
    ]


def turned(rows: list[Row]) -> list[Row]:
    """Turn each column into a row, numbered as the columns are."""
    columns = zip_longest(*(row for _, row in body_of_sideways(rows)), fillvalue="")
    return [(number, list(column)) for number, column in enumerate(columns, 1) if any(column)]


@dataclass(frozen=True)
class _Level:
    response: str
    name: str
    number: str
    unit: str
    is_stated: bool


def _level(cell: str) -> _Level | None:
    """Read a parameter's value from a heading such as 0.7, Pr=0.7, 20 °C or Nu (Pr = 0.7)."""
    if is_number(cell):
        return _Level("", "", cell, "", False)
    parts = _LEVEL.fullmatch(cell) if len(cell) < _LONGEST_LEVEL_CHARACTERS else None
    if not parts or (parts[6] and not UNIT.fullmatch(parts[6])):
        return None
    is_stated = bool(parts[4] or parts[6])
    is_apart = not parts[3] or (cell[parts.end(3)] == " " and not COUNTING.fullmatch(parts[3]))
    return (
        _Level(parts[1] or parts[2] or "", parts[3], parts[5], parts[6] or "", is_stated)
        if is_stated or is_apart
        else None
    )


@dataclass(frozen=True)
class Cross:
    labels: list[str]
    """Of the side, the top and the cells."""
    levels: dict[int, str]
    """By column."""
    others: list[int]
    """The columns that have no value over them."""
    side: int
    body: list[Row]


def find_cross(rows: list[Row], *, is_forced: bool) -> Cross | None:
    """Find a cross table among the rows.

    Its top row has a value of one parameter over each column, and each row under it starts with a number.
    """
    rows, side_name = _without_side_name(rows)
    for at, (_, row) in enumerate(rows[:HEAD_ROWS]):
        if cross := _cross_from(rows, at, is_forced):
            is_named = cross.labels[0] != _DEFAULT_NAMES[0]
            return cross if is_named or not side_name else replace(cross, labels=[side_name, *cross.labels[1:]])
        if _side_of(row) is not None:
            return None
    return None


def _without_side_name(rows: list[Row]) -> tuple[list[Row], str]:
    """Take the side's name out of the rows, and give both.

    It may stand left of its numbers, once or in a cell that is merged down them.
    """
    top, *body = [row for _, row in rows[:HEAD_ROWS] if sum(map(is_value, row)) > 1] or [[]]
    names = {row[0] for row in body if row[0]}
    if len(names) != 1 or top[0]:
        return rows, ""
    name = names.pop()
    if is_value(name):
        return rows, ""
    return [(number, ["", *row[1:]] if row[0] == name else row) for number, row in rows], name


def _cross_from(rows: list[Row], at: int, is_forced: bool) -> Cross | None:
    """Read a cross table whose top is row `at`. One row of names or units may stand between that and the numbers."""
    row = rows[at][1]
    over = rows[at - 1][1] if at else []
    sides = ((index, _side_of(below)) for index, (_, below) in enumerate(rows[at + 1 : at + 3], at + 1))
    start, side = next(((index, side) for index, side in sides if side is not None), (0, len(row)))
    if side >= len(row) or (is_value(row[side]) and not is_forced) or any(rows[start][1][len(row) :]):
        return None
    between = [below for _, below in rows[at + 1 : start]]
    used = [index for index in range(side + 1, len(row)) if row[index] or _cell_at(rows[start][1], index)]
    levels = _levels({index: row[index] for index in used})
    others = [index for index in used if index not in levels]
    if len(levels) < 2 or len(levels) < len(others):
        return None
    # Words between the side and the values head a second input, unless the corner says that this is a cross table.
    has_second_input = (
        any(index < min(levels) and row[index][:1].isalpha() for index in others) and "\\" not in row[side]
    )
    if not is_forced and (
        has_second_input or not _heads_a_family([*levels.values()], row[:side], over[side + 1 :], between)
    ):
        return None
    labels = _labels(row[side], next(iter(levels.values())), over, between, side)
    return Cross(labels, {index: level.number for index, level in levels.items()}, others, side, rows[start:])


def _levels(cells: dict[int, str]) -> dict[int, _Level]:
    """Read the values that head columns. Among bare numbers, "about 5" is none."""
    plain = in_plain_numbers(list(cells.values()))
    # Pr_0.7 and alpha_-5 are values, but T_1 is a thermocouple.
    if any(re.fullmatch(r"[^\W\d]+(?:-?\d+\.|(?<=_)-)\d+", cell) for cell in plain):
        plain = [re.sub(r"^([^\W\d]+?)_?(?=-?\d)", r"\1=", cell) for cell in plain]
    levels = {index: level for index, cell in zip(cells, plain, strict=True) if (level := _level(cell))}
    has_bare = any(not level.name for level in levels.values())
    return {index: level for index, level in levels.items() if level.is_stated or not (has_bare and level.name)}


def _side_of(row: list[str]) -> int | None:
    """Find the first column of a row of numbers. Words may follow them."""
    filled = [at for at, cell in enumerate(row) if cell.casefold() not in MISSING]
    values = [at for at in filled if is_value(row[at])]
    return values[0] if len(values) > 1 and values == filled[: len(values)] and not is_comment(row) else None


def _heads_a_family(levels: list[_Level], before: list[str], over: list[str], between: list[list[str]]) -> bool:
    if (
        any(before)
        or len({(level.response, level.name, level.unit) for level in levels if level.name or level.unit}) > 1
    ):
        return False
    if any(len(set(row[len(before) + 1 :]) - {""}) > 1 for row in between):
        return False
    readings = (np.array([read_number(level.number, mark) for level in levels], dtype=float) for mark in ".,")
    steps = np.diff(next((values for values in readings if np.isfinite(values).all()), [np.nan] * 2))
    if any(level.is_stated for level in levels):
        return len({level.number for level in levels}) == len(levels)
    is_counted = bool(levels[0].name) and bool((steps == 1).all())
    is_under_labels = len(set(over) - {""}) > 1
    return bool((steps > 0).all() or (steps < 0).all()) and not is_counted and not is_under_labels


def _labels(corner: str, level: _Level, over: list[str], between: list[list[str]], side: int) -> list[str]:
    """Label the side, the top and the cells of a cross table.

    The names may be in the corner, over the values, or in a row of their own under them.
    """
    parts = [part.strip(" →↓") for part in _CORNER.split(corner.lstrip("# "))]
    is_pair = len(parts) == 2 and all(parts) and not level.name and ("\\" in corner or not UNIT.fullmatch(parts[1]))
    x, parameter = parts if is_pair else (corner.lstrip("# "), level.name)
    headings = set(over[side + 1 :]) - {""}
    heading = headings.pop() if len(headings) == 1 else ""
    under = between[0] if between and not is_units(between[0]) else []
    if under and under[side] and not is_pair:
        x, parameter = under[side], parameter or corner
    above = _cell_at(over, side)
    if heading and above and (not x or UNIT.fullmatch(x)):
        x = f"{above.rstrip(',')} [{x.strip('[]()')}]" if x else above
    response = level.response or _cell_at(under, side + 1) or (heading if parameter else "")
    names = [name or default for name, default in zip((x, parameter or heading, response), _DEFAULT_NAMES, strict=True)]
    unit_row = next(([*row, ""] for row in between if is_units(row)), [""] * (side + 2))
    units = unit_row[side].strip("[]()-"), level.unit, unit_row[side + 1].strip("[]()-")
    return [f"{name} [{unit}]" if unit else name for name, unit in zip(names, units, strict=True)]
