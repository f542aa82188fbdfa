"""Rows that sum up other rows, and group labels that stand only in their group's first row."""

import re
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.data.numbers import read_number
from chartfit.readers.tables.header import Row

_TOTAL = (
    r"(?:sub|grand)?[ -]?totals?|totale|totaux|sum|summe|zwischensumme|gesamt\w*|insgesamt|somme|suma|somma|[Σ∑]"
    r"|итого|合计|合計"
)
_STATISTIC = (
    r"mean|averages?|avg|ave|median[ae]?|mittel(?:wert)?|durchschnitt|moyenne|promedio|media|média|среднее|平均值?"
    r"|(?:std?|standard|stand)[. _]*(?:dev(?:iation)?|err(?:or)?)(?:\.[sp])?|std|s\.?d|s\.?e\.?m?|σ"
    r"|standardabw\w*|std[. ]*abw|[ée]cart[- ]type|desviaci[oó]n \w+|variance|var|rms|rsd|cv"
    r"|min(?:imum)?|max(?:imum)?|range|count|anzahl|n|overall"
)
_QUALIFIER = r"(?:\s*(?:[(\[±/]|of |for |values?\b|all\b).*)?"
_SUMMARY = re.compile(
    rf"(?i)(?:(?:arithmetic |overall |column )?(?:{_STATISTIC})\.?{_QUALIFIER}|(?:.* )?(?:{_TOTAL})(?: .*)?)\s*[:=]?"
)
_IS_TOTAL = re.compile(rf"(?i)\b(?:{_TOTAL})\b")
_MEASURES: tuple[Callable[[Floats], float], ...] = (
    np.sum, np.mean, np.median, np.std, lambda values: float(np.std(values, ddof=1)), np.min, np.max,
)  # fmt: skip
ROUNDING = 0.006
"""Of a summary's value."""
_LONGEST_LABEL = 40


def is_summary_label(cell: str) -> bool:
    return 0 < len(cell) < _LONGEST_LABEL and not cell[-1].isdigit() and bool(_SUMMARY.fullmatch(cell))


def _number(row: list[str], at: int) -> float:
    cell = row[at] if at < len(row) else ""
    value = read_number(cell, ".")
    value = read_number(cell, ",") if value is None else value
    return np.nan if value is None else value


def _sums_up(row: list[str], block: list[list[str]], numeric: list[int], measures: int = len(_MEASURES)) -> bool:
    """Whether one of the first so many measures of the block gives all of the row's numbers."""
    stated = {at: _number(row, at) for at in numeric if np.isfinite(_number(row, at))}
    columns = {at: np.array([_number(other, at) for other in block]) for at in stated}
    columns = {at: values[np.isfinite(values)] for at, values in columns.items()}
    if not stated or any(len(values) < 2 for values in columns.values()):
        return False
    return any(
        all(np.isclose(measure(columns[at]), value, rtol=ROUNDING, atol=0) for at, value in stated.items())
        for measure in _MEASURES[:measures]
    )


def find_summaries(rows: list[Row], numeric: list[int]) -> set[int]:
    """Their numbers. A case may really be called "mean" or "max", so within the table the values must agree too."""
    named = {at: label for at, (_, row) in enumerate(rows) if (label := _label_of(row))}
    if len(named) == len(rows):
        return set()
    last_plain = max(at for at in range(len(rows)) if at not in named) if named else len(rows) - 1
    found, block, is_closed = set(), list[list[str]](), False
    for at, (number, row) in enumerate(rows if named else ()):
        if at not in named:
            block, is_closed = [] if is_closed else block, False
            block.append(row)
            continue
        is_foot = at > last_plain and not any(
            named[at] == named[other] and rows[other][0] not in found for other in named if other < at
        )
        is_misplaced = row.index(named[at]) in numeric
        if is_foot or is_misplaced or is_closed or _IS_TOTAL.search(named[at]) or _sums_up(row, block, numeric):
            found.add(number)
            is_closed = True
    return found or _unnamed_total(rows, numeric)


def _label_of(row: list[str]) -> str:
    """The first or second cell that is not empty, or the last."""
    filled = [cell for cell in row if cell]
    return next((cell for cell in (*filled[:2], *filled[-1:]) if cell[0] > "9" and is_summary_label(cell)), "")


def _unnamed_total(rows: list[Row], numeric: list[int]) -> set[int]:
    """A last row that lacks the name that the others have, and holds their sums or means."""
    (number, last), others = rows[-1], [row for _, row in rows[:-1]]
    is_unnamed = not last[0] and 0 not in numeric and all(row[0] for row in others)
    return {number} if is_unnamed and _sums_up(last, others, numeric, measures=2) else set()


def fill_groups(columns: list[list[str]]) -> list[int]:
    """Repeats a value down its group, as where merged cells were saved as text. Returns the columns that it filled.

    A group shows by another column that runs one way within it, and starts again with the next.
    """
    gapped = [at for at, cells in enumerate(columns[:-1]) if cells[0] and 2 * cells.count("") >= len(cells)]
    full = next((cells for cells in columns if all(cells) and np.isfinite(_number(cells, 0))), None) if gapped else None
    if full is None:
        return []
    steps = np.sign(np.diff([_number(full, row) for row in range(len(full))]))
    restarts = {0, *(np.flatnonzero(steps == -steps[0]) + 1).tolist()} if len(steps) and steps[0] else set()
    filled = []
    for at in gapped:
        starts = [row for row, cell in enumerate(columns[at]) if cell]
        if len(starts) > 1 and (set(starts) == restarts or (at == 0 and set(starts) < restarts and len(gapped) > 1)):
            for first, stop in pairwise([*starts, len(full)]):
                columns[at][first:stop] = [columns[at][first]] * (stop - first)
            filled.append(at)
    return filled
