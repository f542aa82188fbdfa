"""Rows that sum up other rows, and group labels that stand only in their group's first row."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.data.numbers import read_number
from chartfit.readers.tables.block import HEAD_ROWS
from chartfit.readers.tables.cells import is_number
from chartfit.readers.tables.header import Row

_TOTAL = (
    r"(?:sub|grand)?[ -]?totals?|totale|totaux|sum|summe|zwischensumme|gesamt\w*|insgesamt|somme|suma|somma|[Σ∑]"
    r"|итого|合计|合計"
)
_STATISTIC = (
    r"mean|averages?|avg|ave|median[ae]?|mittel(?:wert)?|durchschnitt|moyenne|promedio|média|среднее|平均值?"
    r"|(?:std?|standard|stand)[. _]*(?:dev(?:iation)?|err(?:or)?)(?:\.[sp])?|s\.?d|s\.?e\.?m"
    r"|standardabw\w*|std[. ]*abw|[ée]cart[- ]type|desviaci[oó]n \w+|variance|c\.?o\.?v|coeff\w*\.? of var\w*"
)
_MAYBE_A_CASE = r"min(?:imum)?|max(?:imum)?|media|range|count|anzahl|n|overall|std|se|σ|var|rms|rsd|cv"
_QUALIFIER = r"(?:\s*(?:[(\[±/]|of |for |values?\b|all\b).*)?"
_SUMMARY = re.compile(
    rf"(?i)(?:(?:arithmetic |overall |column )?(?:{_STATISTIC})\.?{_QUALIFIER}|(?:.* )?(?:{_TOTAL})(?: .*)?"
    rf"|(?P<unsure>{_MAYBE_A_CASE})\.?(?: \(?%\)?| value)?)\s*[:=]?"
)
_IS_TOTAL = re.compile(rf"(?i)\b(?:{_TOTAL})\b")
Measure = Callable[[Floats], float]
_STATISTICS: tuple[Measure, ...] = (
    np.mean, np.median, np.std, lambda values: float(np.std(values, ddof=1)), np.min, np.max,
)  # fmt: skip
ROUNDING = 0.006
"""Of a summary's value."""
PROPORTION_SCATTER = 0.05
"""Of a value."""
_LONGEST_LABEL = 40
_POINTERS = "<-=←⟵ *"
MOST_FOOT_ROWS = 4
"""Under a table's only summary, this many named rows are more statistics, whatever they are called."""
FEWEST_SUMMED_ROWS = 4
"""With fewer, a row without a name may be their sum by chance."""


def is_summary_label(cell: str) -> bool:
    return (
        0 < len(cell) < _LONGEST_LABEL and not cell[-1].isdigit() and bool(_SUMMARY.fullmatch(cell.lstrip(_POINTERS)))
    )


def _number(row: list[str], at: int) -> float:
    cell = row[at] if at < len(row) else ""
    value = read_number(cell, ".")
    value = read_number(cell, ",") if value is None else value
    return np.nan if value is None else value


def _half_digit(cell: str) -> float:
    """Give how far rounding may have moved a number with decimals."""
    decimals = re.fullmatch(r".*[.,](\d+)", cell)
    return 0.51 * 10.0 ** -len(decimals[1]) if decimals else 0.0


def _sums_up(row: list[str], block: list[list[str]], numeric: list[int], measures: Sequence[Measure]) -> bool:
    """Test whether one of these measures of the block gives most of the row's numbers."""
    stated = {at: _number(row, at) for at in numeric if np.isfinite(_number(row, at))}
    columns = {at: np.array([_number(other, at) for other in block]) for at in stated}
    columns = {at: values[np.isfinite(values)] for at, values in columns.items()}
    if not stated or any(len(values) < 2 for values in columns.values()):
        return False
    return any(
        np.mean(
            [
                np.isclose(measure(columns[at]), value, rtol=ROUNDING, atol=_half_digit(row[at]))
                for at, value in stated.items()
            ]
        )
        > 0.5
        for measure in measures
    )


def find_summaries(rows: list[Row], numeric: list[int]) -> set[int]:
    """Find the numbers of the rows that sum up others.

    A case may really be called "mean" or "max", so where the name is unsure the values must agree.
    """
    named = {at: label for at, (_, row) in enumerate(rows) if (label := _label_of(row))}
    if not named or len(named) == len(rows):
        return set() if named else _unnamed_total(rows, numeric)
    last_plain = max(at for at, (_, row) in enumerate(rows) if not at or (at not in named and any(row[1:])))
    foot = [label for at, label in named.items() if at > last_plain]
    first_words = [label.split()[0] for at, label in named.items() if at <= last_plain]
    is_foot_sure = any(
        not _is_unsure(label) and foot.count(label) == 1 and label.split()[0] not in first_words for label in foot
    )
    found = set()
    block: list[list[str]] = []
    is_closed = False
    for at, (number, row) in enumerate(rows):
        if at not in named:
            if is_closed:
                block = []
                is_closed = False
            block.append(row)
            continue
        place = row.index(named[at])
        total = _IS_TOTAL.search(named[at])
        is_leading = not any(map(is_number, row[:place]))
        is_sure = is_closed or (at > last_plain and is_foot_sure) or (total and total[0] == named[at].strip(" :="))
        measures = (np.sum,) if total else _STATISTICS
        if (is_leading and (is_sure or place in numeric)) or _sums_up(row, block, numeric, measures):
            found.add(number)
            is_closed = True
    return found | _rest_of_foot(rows, found)


def _rest_of_foot(rows: list[Row], found: set[int]) -> set[int]:
    first = next((at for at, (number, _) in enumerate(rows) if number in found), len(rows))
    rest = [(number, row[0]) for number, row in rows[first:] if number not in found]
    names = {name for _, name in rest if name and not is_number(name) and not name[-1].isdigit()}
    is_foot = len(names - {row[0] for _, row in rows[:first]}) == len(rest) <= min(MOST_FOOT_ROWS, first - 1)
    return {number for number, _ in rest} if is_foot and not _IS_TOTAL.search(" ".join(rows[-1][1])) else set()


def _is_unsure(label: str) -> bool:
    return bool((parts := _SUMMARY.fullmatch(label)) and parts["unsure"])


def _label_of(row: list[str]) -> str:
    """Find a summary's label in the first or second cell that is not empty, or in the last."""
    filled = [cell for cell in row if cell]
    return next((cell for cell in (*filled[:2], *filled[-1:]) if not cell[0].isdigit() and is_summary_label(cell)), "")


def _unnamed_total(rows: list[Row], numeric: list[int]) -> set[int]:
    """Give the number of the last row if it sums up the others without saying so.

    It has their sums in every column; or, if it lacks the name that they have, their sums or means in most.
    """
    number, last = rows[-1]
    others = [row for _, row in rows[:-1]]
    is_unnamed = not last[0] and 0 not in numeric and all(row[0] for row in others)
    if is_unnamed:
        return {number} if _sums_up(last, others, numeric, (np.sum, np.mean)) else set()
    is_sum = (
        len(numeric) > 1
        and FEWEST_SUMMED_ROWS <= len(others) <= HEAD_ROWS
        and all(_is_sum(last, others, at) for at in numeric)
        and not _are_proportional(others, numeric)
    )
    return {number} if is_sum else set()


def _are_proportional(rows: list[list[str]], numeric: list[int]) -> bool:
    """Test whether the rows are multiples of each other. Their sum then lies on their line, and may be a point."""
    values = np.nan_to_num([[_number(row, at) for at in numeric] for row in rows])
    with np.errstate(all="ignore"):
        shares = values / values.sum(axis=0)
    return bool(np.allclose(shares, shares[:, :1], rtol=PROPORTION_SCATTER))


def _is_sum(row: list[str], others: list[list[str]], at: int) -> bool:
    value, total = _number(row, at), np.nansum([_number(other, at) for other in others])
    return bool(np.isfinite(value) and value and np.isclose(total, value, rtol=1e-9, atol=_half_digit(row[at])))


def fill_groups(columns: list[list[str]]) -> list[int]:
    """Repeat a value down its group, as where merged cells were saved as text. Return the columns that were filled.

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
