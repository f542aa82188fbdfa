"""Tells apart several tables that stand on one sheet, below or beside each other."""

from itertools import pairwise

from chartfit.readers.tables.block import HEAD_ROWS, adjoining, is_no_data
from chartfit.readers.tables.cells import MISSING, is_value
from chartfit.readers.tables.header import MOST_LABEL_ROWS, Row, is_comment


def is_data(row: list[str]) -> bool:
    return sum(map(is_value, row)) > 1 and not is_no_data(row)


def _labels(row: list[str]) -> list[str]:
    """Give a row's cells if they may all be labels of columns."""
    cells = [cell.casefold() for cell in row if cell.casefold() not in MISSING]
    are_words = len(set(cells)) > 1 and not any(is_value(cell) or cell.endswith((":", "=")) for cell in cells)
    return cells if are_words and not is_comment(row) and "=" not in row else []


def one_below_another(rows: list[Row]) -> list[list[Row]]:
    """Cut the rows where, after an empty row or a title, other labels head more numbers."""
    first = next((at for at, (_, row) in enumerate(rows[:HEAD_ROWS]) if is_data(row)), 0)
    known = [_labels(row) for _, row in rows[:first]]
    if not any(known):
        return [rows]
    starts = [0]
    at = first + 1
    while at < len(rows):
        is_after_gap = rows[at][0] > rows[at - 1][0] + 1 or not any(rows[at][1][1:])
        ahead = rows[at : at + MOST_LABEL_ROWS + 2] if is_after_gap else []
        count = next((index for index, (_, row) in enumerate(ahead) if is_data(row)), 0)
        labels = list(filter(None, (_labels(row) for _, row in ahead[:count])))
        if labels and len(labels[-1]) >= sum(map(is_value, ahead[count][1])) and labels[-1] not in known:
            starts.append(at)
            known = labels
        at += count + 1
    if len(starts) > 1 and sum(is_data(row) for _, row in rows[: starts[1]]) < 2:  # one row of settings is no table
        del starts[1]
    return [rows[start:stop] for start, stop in pairwise([*starts, len(rows)])]


def side_by_side(rows: list[Row]) -> list[list[Row]]:
    """Cut the columns where an empty one parts groups that each have labels over two columns of numbers."""
    head = [row for _, row in rows[:HEAD_ROWS]]
    filled = sorted({at for row in head for at, cell in enumerate(row) if cell})
    spans = [slice(group[0], group[-1] + 1) for group in adjoining(filled)]
    spans = [
        span
        for span in spans
        if sum(is_data(row[span] or [""]) for row in head) > 1 and any(_labels(row[span] or [""]) for row in head)
    ]
    if len(spans) < 2:
        return [rows]
    return [[(number, [""] * span.start + row[span]) for number, row in rows if any(row[span])] for span in spans]


def have_the_same_rows(parts: list[list[Row]]) -> bool:
    """Test whether tables side by side may be one, with an empty column for the eye."""
    return len({tuple(number for number, row in part if any(map(is_value, row))) for part in parts}) == 1
