"""Where in a grid of cells the data stands, among titles, settings and footnotes."""

from collections import Counter
from itertools import groupby

from chartfit.readers.tables.cells import MISSING, is_value
from chartfit.readers.tables.header import Row, is_comment, is_units

HEAD_ROWS = 400
"""The data starts within these."""
MIN_FULL_SHARE = 0.9
"""Of the rows, for a column to be filled throughout."""


def numeric_columns(rows: list[Row]) -> list[int]:
    numbers: Counter[int] = Counter()
    texts: Counter[int] = Counter()
    for _, row in rows[:: len(rows) // HEAD_ROWS + 1]:
        numeric = [is_value(cell) for cell in row]
        if any(numeric) and not is_no_data(row):
            for index, cell in enumerate(row):
                if cell.casefold() not in MISSING:
                    counts = numbers if numeric[index] else texts
                    counts[index] += 1
    return sorted(index for index, count in numbers.items() if count >= max(texts[index], 1))


def is_no_data(row: list[str]) -> bool:
    """Test for a comment, or a setting such as "b1 = 0.5" or "Points: 6"."""
    return is_comment(row) or any(cell.endswith((":", "=")) for cell in row[:-1])


def count_kinds(row: list[str], numeric: list[int]) -> tuple[int, int]:
    """Count the values and the texts that a row has in the columns of numbers."""
    cells = [row[i] for i in numeric if i < len(row) and row[i].casefold() not in MISSING]
    numbers = 0 if is_no_data(row) else sum(is_value(cell) for cell in cells)
    return numbers, len(cells) - numbers


def _places_of_values(row: list[str]) -> frozenset[int]:
    if is_no_data(row):
        return frozenset()
    return frozenset(index for index, cell in enumerate(row) if is_value(cell))


def end_of_preamble(rows: list[Row]) -> int:
    """Find where the table starts. The rows before may hold numbers, but are neither the data nor its header."""
    places = [_places_of_values(row) for _, row in rows[:HEAD_ROWS]]
    runs = [list(run) for has_values, run in groupby(range(len(places)), lambda at: bool(places[at])) if has_values]
    if len(runs) < 2:
        return 0
    main = max(
        reversed(runs),
        key=lambda run: max(count * len(columns) for columns, count in Counter(places[at] for at in run).items()),
    )
    usual = Counter(places[at] for at in main).most_common(1)[0][0]

    def is_data(at: int) -> bool:
        return (
            min(usual) in places[at]
            and not count_kinds(rows[at][1], sorted(usual))[1]
            and len(places[at] & usual) >= min(len(usual), 2)
        )

    first = next(index for index, run in enumerate(runs) if run is main or any(map(is_data, run)))
    # A header's own row may hold numbers, with units or the rest of the header under it.
    start = runs[first - 1][-1] + 1 if first else 0
    is_headed = any(
        count_kinds(row, sorted(usual))[1] >= min(len(usual), 2) and not is_units(row)
        for _, row in rows[start : runs[first][0]]
    )
    return start if is_headed else 0


def first_data_row(rows: list[Row], numeric: list[int]) -> int:
    kinds = [count_kinds(row, numeric) for _, row in rows[:HEAD_ROWS]]
    wide = min(len(numeric), 2)
    clean = next((i for i, (numbers, texts) in enumerate(kinds) if numbers >= wide and not texts), None)
    if clean is None:
        return next((i for i, (numbers, _) in enumerate(kinds) if numbers), 0)
    # Rows with a stray word still belong to the data if a header stands above them.
    for index in range(clean - 1, -1, -1):
        numbers, texts = kinds[index]
        if not numbers and texts >= wide:
            following = (i for i in range(index + 1, clean) if kinds[i][0] and not _is_more_header(rows[i][1]))
            return next(following, clean)
    return clean


def _is_more_header(row: list[str]) -> bool:
    return is_units(row) or any("=" in cell for cell in row)


def without_asides(rows: list[Row], header: list[list[str]], numeric: list[int]) -> tuple[list[Row], list[int]]:
    """Give the rows of data, and the numbers of the remarks and repeated headers among them."""
    end = len(rows)
    while end > 1 and not count_kinds(rows[end - 1][1], numeric)[0]:
        end -= 1
    body: list[Row] = []
    asides = []
    for index, (number, row) in enumerate(rows):
        remark = len(numeric) > 1 and not any(row[1:]) and not is_value(row[0])
        if index >= end or remark or row in header or (is_comment(row) and (0 in numeric or row[0].startswith("# "))):
            asides.append(number)
        else:
            body.append((number, row))
    return body or rows, asides


def adjoining(filled: list[int]) -> list[list[int]]:
    """Group rising column numbers where no empty column parts them."""
    return [[at for _, at in group] for _, group in groupby(enumerate(filled), lambda pair: pair[1] - pair[0])]


def side_panel(rows: list[Row]) -> list[int]:
    """Find the columns of settings or remarks that stand beside the data, as an oscilloscope puts them."""
    head = [row for _, row in rows[:HEAD_ROWS]]
    width = max(map(len, head), default=0)
    columns = [[row[at] if at < len(row) else "" for row in head] for at in range(width)]
    filled = [at for at in range(width) if any(columns[at])]
    values = {at: sum(map(is_value, columns[at])) for at in filled}
    full = [at for at in filled if values[at] >= MIN_FULL_SHARE * len(head) and is_value(columns[at][0])]
    if (
        len(full) > 1
        and full[0] > 1
        and _is_panel([columns[at] for at in filled if at < full[0]], len(head), keys=True)
    ):
        return list(range(full[0]))
    groups = adjoining(filled)
    main = max(groups, key=lambda group: sum(values[at] for at in group), default=[])
    height = max((values[at] for at in main), default=0)
    others = (group for group in groups if group is not main and len(main) > 1)
    return [at for group in others if _is_panel([columns[at] for at in group], height, keys=False) for at in group]


def _is_panel(columns: list[list[str]], height: int, *, keys: bool) -> bool:
    """Test whether columns hold settings or remarks. `keys` asks for pairs of a name and a value.

    A panel starts with names, and either ends before the data does or mixes words and numbers.
    """
    fewest_columns = 2 if keys else 1
    if len(columns) < fewest_columns or any(map(is_value, columns[0])):
        return False
    names, *rest = columns
    is_mixed = any(1 < sum(map(is_value, column)) < sum(map(bool, column)) - 1 for column in rest)
    is_paired = bool(rest) and all(name or not value for name, value in zip(names, rest[0], strict=True))
    is_short = sum(map(any, zip(*columns, strict=True))) < height
    return (is_paired or not keys) and (is_short or is_mixed)
