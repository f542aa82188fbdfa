"""Tables whose columns repeat: an x and a y for each curve, or one list that is folded to fit a page."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from chartfit.data.labels import parameters_from_names
from chartfit.data.numbers import read_number
from chartfit.data.quantity import split_unit
from chartfit.readers.tables.block import HEAD_ROWS
from chartfit.readers.tables.cells import MISSING, is_number, is_value
from chartfit.readers.tables.header import Row, is_units
from chartfit.readers.tables.parts import is_data

_COUNTER = re.compile(r"[._ ]?\d{1,2}$")
_JOINTS = " _-:,.()"
_FEWEST_COLUMNS = 4


@dataclass(frozen=True)
class Repeats:
    labels: list[str]
    """Of the columns of one group."""
    groups: list[list[int]]
    names: list[str]
    """Of the groups. A folded list has none."""
    body: list[Row]


def find_repeats(rows: list[Row], *, is_forced: bool) -> Repeats | None:
    """Find groups of columns with the same labels. Unless it is forced, something must show that they are one list."""
    starts = (at for at, (_, row) in enumerate(rows[:HEAD_ROWS]) if is_data(row) and not _heads_groups(rows, at))
    start = next(starts, len(rows))
    body = rows[start:]
    width = max((len(row) for _, row in rows[:HEAD_ROWS]), default=0)
    columns = [at for at in range(width) if any(at < len(row) and is_value(row[at]) for _, row in body[:HEAD_ROWS])]
    if len(columns) % 2 and _is_index(rows[:start], body, columns[0]):
        columns = columns[1:]
    has_words = any(
        cell.casefold() not in MISSING and not is_value(cell)
        for _, row in body[:1]
        for cell in row[: max(columns, default=0)]
    )
    if has_words or len(columns) < _FEWEST_COLUMNS:
        return None
    lowest, upper = _label_rows(rows[:start], columns)
    sizes = [2] if is_forced else range(2, len(columns) // 2 + 1)
    for size in sizes:
        if len(columns) % size:
            continue
        found = _labels_and_names(_in_groups(lowest, size), _in_groups(upper, size))
        if found is None and is_forced:
            found = ["x", "y"], [pair[1] or pair[0] for pair in _in_groups(lowest, size)]
        if found is None:
            continue
        labels, names = found
        groups = [columns[at : at + size] for at in range(0, len(columns), size)]
        if repeats := _as_list_or_curves(labels, groups, names, body, is_forced=is_forced):
            return repeats
    return None


def _is_index(head: list[Row], body: list[Row], column: int) -> bool:
    """Test for a column without a label that only counts the rows, as pandas writes one."""
    cells = [row[column] if column < len(row) else "" for _, row in body[:HEAD_ROWS]]
    is_counting = any(cells == [str(first + at) for at in range(len(cells))] for first in (0, 1))
    return is_counting and not any(any(row[column : column + 1]) for _, row in head[-1:])


def _label_rows(head: list[Row], columns: list[int]) -> tuple[list[str], list[str]]:
    """Give the lowest labels of these columns, with their units, and the row over them. A missing row is blank."""
    above = [[row[at] if at < len(row) else "" for at in columns] for _, row in head]
    blank = [""] * len(columns)
    if (
        len(above) > 1
        and all(above[-2])
        and all(above[-1][1::2])
        and not any(above[-1][::2])
        and not is_units(above[-1])
    ):
        above.insert(-2 if len(above) > 2 and is_units(above[-2]) else -1, above.pop())  # Origin names them below
    has_units = len(above) > 1 and is_units(above[-1]) and any(above[-2][1::2])
    units = above.pop() if has_units else blank
    lowest = above[-1] if above else blank
    upper = above[-2] if len(above) > 1 else blank
    lowest = [f"{label} [{unit.strip('[]()')}]" if unit else label for label, unit in zip(lowest, units, strict=True)]
    return lowest, upper


def _as_list_or_curves(
    labels: list[str], groups: list[list[int]], names: list[str], body: list[Row], *, is_forced: bool
) -> Repeats | None:
    """Take the groups as one folded list or as a curve each. Give None if nothing shows that they are either."""
    has_only_labels = not any(names) and all(labels)
    if has_only_labels and _goes_on(body, groups):
        return Repeats(labels, groups, [], body)
    has_values = sum(value is not None for value in parameters_from_names(names)[1]) > 1 and not _only_count(names)
    is_ragged = len({_length(body, group) for group in groups}) > 1 and all(_are_even(body, group) for group in groups)
    if is_forced or has_values or is_ragged or has_only_labels:
        return Repeats(labels, groups, [name or f"Curve {number}" for number, name in enumerate(names, 1)], body)
    return None


def _heads_groups(rows: list[Row], at: int) -> bool:
    """Test whether a row of values stands over the labels, as 2, 5, 10 may over x, y, x, y, x, y."""
    below = rows[at + 1][1] if at + 1 < len(rows) else []
    is_over_labels = sum(map(bool, below)) >= _FEWEST_COLUMNS and not any(map(is_value, below))
    row = rows[at][1]
    is_over_each_y = bool(below) and not any(row[::2]) and all(row[1::2]) and all(below[: len(row)])
    return (is_over_labels or is_over_each_y) and not any(is_data(other) for _, other in rows[:at])


def _in_groups(cells: Sequence[str], size: int) -> list[list[str]]:
    return [list(cells[at : at + size]) for at in range(0, len(cells), size)]


def _labels_and_names(lowest: list[list[str]], upper: list[list[str]]) -> tuple[list[str], list[str]] | None:
    """Take the labels that all groups share, and the name that sets each apart."""
    headings = _distinct_headings(upper)
    roles = [list(role) for role in zip(*lowest, strict=True)]  # the labels of each group's first column, and so on
    if all(all(role) and len({cell.casefold() for cell in role}) == 1 for role in roles):
        return (lowest[0], headings) if len(set(lowest[0])) == len(roles) else None
    if all(group[0] and not any(group[1:]) for group in lowest) and len(roles) == 2:
        return ["x", "y"], [group[0] for group in lowest]
    if len(roles) == 2 and len(set(roles[0])) == 1 and all(roles[0] + roles[1]) and len(set(roles[1])) == len(lowest):
        return _named_by_y(roles[0][0], roles[1])
    parted = [_shared_and_own(role) for role in roles]
    labels = [label for label, _ in parted]
    names = parted[0][1]
    are_alike = all(labels) and len(set(labels)) == len(labels) and all(rests == names for _, rests in parted)
    are_named = are_alike and len(set(names)) == len(names)
    if are_named and not _only_count(names) and _states_values(names):
        return labels, names
    if counted := _without_counters(lowest, roles, headings):
        return counted
    return (labels, names) if are_named else None


def _distinct_headings(upper: list[list[str]]) -> list[str]:
    """Join the words over each group. All are left blank unless each group has some, and they are not all the same."""
    upper = [["" if cell.startswith("Unnamed: ") else cell for cell in group] for group in upper]  # pandas' blanks
    if all(len(set(group) - {""}) == len(group) for group in upper):
        return [""] * len(upper)  # the words of a title, which blanks have parted
    headings = [" ".join(dict.fromkeys(filter(None, group))) for group in upper]
    return headings if all(headings) and len(set(headings)) > 1 else [""] * len(upper)


def _named_by_y(x_label: str, y_labels: list[str]) -> tuple[list[str], list[str]]:
    """Give the labels and names of pairs that differ only in the label of their y."""
    label, names = _shared_and_own(y_labels)
    is_named_twice = label and "=" not in label and all("=" in name for name in names)
    return ([x_label, label], names) if is_named_twice else ([x_label, "y"], y_labels)


def _without_counters(
    lowest: list[list[str]], roles: list[list[str]], headings: list[str]
) -> tuple[list[str], list[str]] | None:
    """Give the labels and names of groups that differ only in a counter, as x1, y1, x2, y2 do."""
    stems = [{_COUNTER.sub("", split_unit(cell)[0]) for cell in role} for role in roles]
    units = [{split_unit(cell)[1] for cell in role} for role in roles]
    if any(len(variants) != 1 for variants in stems + units) or len(set.union(*stems) - {""}) != len(roles):
        return None
    labels = [cell.replace(split_unit(cell)[0], stem, 1) for cell, (stem,) in zip(lowest[0], stems, strict=True)]
    were_renamed = labels == lowest[0]  # as pandas writes x, y, x.1, y.1
    if any(headings) or were_renamed:
        return labels, headings
    return labels, [f"Curve {number}" for number in range(1, len(lowest) + 1)]


def _shared_and_own(cells: list[str]) -> tuple[str, list[str]]:
    """Part labels such as "Pr=2 X" and "Pr=5 X" into the words that they share, and the rest."""
    words = [re.findall(r"\[[^]]*\]|[^\s_():]+", re.sub(r"\s*=\s*", "=", cell)) for cell in cells]
    before = _shared_count(words)
    after = _shared_count([label[before:][::-1] for label in words])
    if before > 1 and all(is_number(label[before]) for label in words if len(label) > before):
        before -= 1  # the parameter's name, as in "x Pr 2"
    shared = " ".join([*words[0][:before], *words[0][len(words[0]) - after :]])
    return shared, [" ".join(label[before : len(label) - after]).strip(_JOINTS) for label in words]


def _states_values(names: Sequence[str]) -> bool:
    """Test for names such as Pr=2. Bare numbers after a label may only tell sensors apart."""
    values = parameters_from_names(names)[1]
    return sum(value is not None for value in values) > 1 and not all(map(str.isdecimal, names))


def _shared_count(lists: list[list[str]]) -> int:
    return len(list(takewhile(lambda words: len(set(words)) == 1, zip(*lists, strict=False))))


def _only_count(names: Sequence[str]) -> bool:
    return [re.sub(r"^[^\d=]*", "", name) for name in names] == [str(number + 1) for number in range(len(names))]


def _length(body: list[Row], group: list[int]) -> int:
    return sum(group[0] < len(row) and is_value(row[group[0]]) for _, row in body)


def _are_even(body: list[Row], group: list[int]) -> bool:
    return len({_length(body, [at]) for at in group}) == 1


def _goes_on(body: list[Row], groups: list[list[int]]) -> bool:
    """Test whether the first column runs one way through all groups in turn."""
    cells = [[row[group[0]].replace(",", ".") if group[0] < len(row) else "" for _, row in body] for group in groups]
    values = np.array([[read_number(cell, ".") for cell in column] for column in cells], dtype=float)
    steps = np.diff(values[np.isfinite(values)])
    return bool((steps > 0).all() or (steps < 0).all())
