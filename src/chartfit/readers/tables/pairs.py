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
    body, width = rows[start:], max((len(row) for _, row in rows[:HEAD_ROWS]), default=0)
    columns = [at for at in range(width) if any(at < len(row) and is_value(row[at]) for _, row in body[:HEAD_ROWS])]
    above = [[row[at] if at < len(row) else "" for at in columns] for _, row in rows[:start]]
    has_words = any(cell.casefold() not in MISSING and not is_value(cell) for _, row in body[:1] for cell in row)
    if has_words or len(columns) < 4:
        return None
    units = above.pop() if len(above) > 1 and is_units(above[-1]) and any(above[-2][1::2]) else [""] * len(columns)
    lowest, upper = ([[""] * len(columns)] * 2 + above)[:-3:-1]
    lowest = [f"{label} [{unit.strip('[]()')}]" if unit else label for label, unit in zip(lowest, units, strict=True)]
    for size in (2,) if is_forced else range(2, len(columns) // 2 + 1):
        groups = [columns[at : at + size] for at in range(0, len(columns), size)]
        found = (
            _labels_and_names(_in_groups(lowest, size), _in_groups(upper, size)) if len(columns) % size == 0 else None
        )
        if found is None and is_forced and len(columns) % size == 0:
            found = ["x", "y"], [own[1] or own[0] for own in _in_groups(lowest, size)]
        if found is None:
            continue
        labels, names = found
        if not any(names) and all(labels) and _goes_on(body, groups):
            return Repeats(labels, groups, [], body)
        has_values = sum(value is not None for value in parameters_from_names(names)[1]) > 1 and not _only_count(names)
        is_ragged = len({_length(body, group) for group in groups}) > 1 and all(_are_even(body, own) for own in groups)
        if is_forced or has_values or is_ragged or (not any(names) and all(labels)):
            return Repeats(labels, groups, [name or f"Curve {number}" for number, name in enumerate(names, 1)], body)
    return None


def _heads_groups(rows: list[Row], at: int) -> bool:
    """Test whether a row of values stands over the labels, as 2, 5, 10 may over x, y, x, y, x, y."""
    below = rows[at + 1][1] if at + 1 < len(rows) else []
    return sum(map(bool, below)) > 3 and not any(map(is_value, below)) and not any(is_data(row) for _, row in rows[:at])


def _in_groups(cells: Sequence[str], size: int) -> list[list[str]]:
    return [list(cells[at : at + size]) for at in range(0, len(cells), size)]


def _labels_and_names(lowest: list[list[str]], upper: list[list[str]]) -> tuple[list[str], list[str]] | None:
    """Take the labels that all groups share, and the name that sets each apart."""
    over = [" ".join(dict.fromkeys(filter(None, own))) for own in upper]
    over = over if all(over) and len(set(over)) > 1 else [""] * len(upper)
    roles = [list(own) for own in zip(*lowest, strict=True)]
    if all(all(own) and len({cell.casefold() for cell in own}) == 1 for own in roles):
        return (lowest[0], over) if len(set(lowest[0])) == len(roles) else None
    if all(own[0] and not any(own[1:]) for own in lowest) and len(roles) == 2:
        return ["x", "y"], [own[0] for own in lowest]
    if len(roles) == 2 and len(set(roles[0])) == 1 and all(roles[0] + roles[1]) and len(set(roles[1])) == len(lowest):
        label, names = _shared_and_own(roles[1])
        is_named_twice = label and "=" not in label and all("=" in name for name in names)
        return ([roles[0][0], label], names) if is_named_twice else ([roles[0][0], "y"], roles[1])
    parted = [_shared_and_own(own) for own in roles]
    labels, names = [label for label, _ in parted], parted[0][1]
    are_alike = all(labels) and len(set(labels)) == len(labels) and all(own == names for _, own in parted)
    if are_alike and len(set(names)) == len(names) and not _only_count(names) and _states_values(names):
        return labels, names
    uncounted = [{_COUNTER.sub("", split_unit(cell)[0]) for cell in own} for own in roles]
    units = [{split_unit(cell)[1] for cell in own} for own in roles]
    if all(len(own) == 1 for own in uncounted + units) and len(set.union(*uncounted) - {""}) == len(roles):
        labels = [
            cell.replace(split_unit(cell)[0], own.pop(), 1) for cell, own in zip(lowest[0], uncounted, strict=True)
        ]
        were_renamed = labels == lowest[0]  # as pandas writes x, y, x.1, y.1
        counts = [f"Curve {number}" for number in range(1, len(lowest) + 1)]
        return labels, over if any(over) or were_renamed else counts
    return (labels, names) if are_alike and len(set(names)) == len(names) else None


def _shared_and_own(cells: list[str]) -> tuple[str, list[str]]:
    """Part labels such as "Pr=2 X" and "Pr=5 X" into the words that they share, and the rest."""
    words = [re.findall(r"\[[^]]*\]|[^\s_():]+", re.sub(r"\s*=\s*", "=", cell)) for cell in cells]
    before = _shared_count(words)
    after = _shared_count([own[before:][::-1] for own in words])
    if before > 1 and all(is_number(own[before]) for own in words if len(own) > before):
        before -= 1  # the parameter's name, as in "x Pr 2"
    shared = " ".join([*words[0][:before], *words[0][len(words[0]) - after :]])
    return shared, [" ".join(own[before : len(own) - after]).strip(_JOINTS) for own in words]


def _states_values(names: Sequence[str]) -> bool:
    """Test for names such as Pr=2. Bare numbers after a label may only tell sensors apart."""
    values = parameters_from_names(names)[1]
    return sum(value is not None for value in values) > 1 and not any(map(str.isdecimal, names))


def _shared_count(lists: list[list[str]]) -> int:
    return len(list(takewhile(lambda own: len(set(own)) == 1, zip(*lists, strict=False))))


def _only_count(names: Sequence[str]) -> bool:
    return [re.sub(r"^[^\d=]*", "", name) for name in names] == [str(number + 1) for number in range(len(names))]


def _length(body: list[Row], group: list[int]) -> int:
    return sum(group[0] < len(row) and is_value(row[group[0]]) for _, row in body)


def _are_even(body: list[Row], group: list[int]) -> bool:
    return len({_length(body, [at]) for at in group}) == 1


def _goes_on(body: list[Row], groups: list[list[int]]) -> bool:
    """Test whether the first column runs one way through all groups in turn."""
    cells = [[row[group[0]].replace(",", ".") if group[0] < len(row) else "" for _, row in body] for group in groups]
    values = np.array([[read_number(cell, ".") for cell in own] for own in cells], dtype=float)
    steps = np.diff(values[np.isfinite(values)])
    return bool((steps > 0).all() or (steps < 0).all())
