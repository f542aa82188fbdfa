"""The labels and units above the data, in up to three rows."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from chartfit.data.quantity import Quantity
from chartfit.readers.tables.cells import MISSING, UNIT, is_number, is_value

Row = tuple[int, list[str]]
"""Its number in the file, and its cells."""

MOST_LABEL_ROWS = 3
_ORIGIN_ROWS = {"long name": "labels", "units": "units"}
_ORIGIN_COLUMN = re.compile(r"[A-Z]\w?\((?:[XYZ]\d*|[xy]Er.)\)")


@dataclass(frozen=True)
class Header:
    tiers: list[list[str]]
    """The rows of labels, from the top down."""
    units: list[str]
    rows: list[Row]
    """All that it was read from."""
    has_row_names: bool = False
    """The first column names these rows, and under them only counts."""

    @property
    def width(self) -> int:
        return max(map(len, self.tiers), default=0)

    def quantities(self, columns: list[int]) -> list[Quantity]:
        """Name the quantity in each of these columns.

        A label joins its tiers. Its symbol is the lowest tier's alone, if that tells the columns apart.
        """
        tiers = [_padded(tier, max(columns) + 1) for tier in self.tiers or [[]]]
        lowest = [tiers[-1][at] for at in columns]
        units = _padded(self.units, max(columns) + 1)
        tiers = [*(_spanning(tier, tiers[-1]) for tier in tiers[:-1]), tiers[-1]]
        defaults = dict(zip(columns, ("x", "y") if len(columns) == 2 else (), strict=False))
        quantities = []
        for at in columns:
            label = " ".join(dict.fromkeys(without_apostrophe(tier[at]) for tier in tiers if tier[at]))
            quantity = Quantity.named(label or defaults.get(at, f"column{at + 1}"), unit=units[at])
            of_lowest = Quantity.named(without_apostrophe(tiers[-1][at]))
            is_enough = (
                tiers[-1][at] and lowest.count(tiers[-1][at]) == 1 and len(set(lowest) - {""}) == sum(map(bool, lowest))
            )
            quantities.append(
                replace(quantity, symbol=of_lowest.symbol) if is_enough and not is_number(of_lowest.label) else quantity
            )
        return quantities


def _padded(row: list[str], width: int) -> list[str]:
    return row + [""] * (width - len(row))


def _spanning(tier: list[str], lowest: list[str]) -> list[str]:
    """Spread each heading over the labelled columns to its right that have none."""
    spread = list(tier)
    for at in range(1, len(tier)):
        if not tier[at] and lowest[at] and lowest[at - 1] and lowest[at - 1] != spread[at - 1]:
            spread[at] = spread[at - 1]
    return spread


def without_apostrophe(text: str) -> str:
    """Remove the leading apostrophe that keeps a spreadsheet from calculating a text."""
    return text[1:] if re.match(r"'[-+=@]", text) else text


def is_comment(row: list[str]) -> bool:
    return row[0].startswith(("#", "//", "% ")) and row[0].casefold() not in MISSING and not row[0].endswith("!")


def is_units(row: list[str]) -> bool:
    cells = [cell for cell in row if cell]
    if any(is_value(cell) and cell != "1" for cell in cells) or set(cells) == {"1"}:
        return False
    return sum(bool(UNIT.fullmatch(cell.lstrip("# "))) for cell in cells) > len(cells) / 2


def find_header(above: list[Row], numeric: list[int]) -> Header:
    def names_columns(row: list[str]) -> bool:
        return sum(bool(row[i]) for i in numeric if i < len(row)) >= max(min(len(numeric), 2), len(numeric) // 2)

    if of_origin := _of_origin(above):
        return of_origin
    full = [(number, row) for number, row in above if names_columns(row) and "=" not in row]
    full = [entry for entry in full if not is_comment(entry[1])] or full
    if not full:
        return Header([], [], [])
    # Origin puts comments under the units.
    units = next((entry for before, entry in pairwise(full[-3:]) if _are_units_of(entry[1], before[1])), None)
    lowest = full[full.index(units) - 1] if units else full[-1]
    units = units or next((entry for entry in above if entry[0] > lowest[0] and is_units(entry[1])), None)
    tiers = [*_upper_tiers(above[: above.index(lowest)], lowest[1]), lowest]
    labels = [[row[0].lstrip("#/% ") or row[0], *row[1:]] for _, row in tiers]
    return Header(labels, _bare_units(units[1]) if units else [], [*tiers, *([units] if units else [])])


def _are_units_of(row: list[str], labels: list[str]) -> bool:
    are_bracketed = all(cell[0] in "[(-" for cell in row if cell)
    return is_units(row) and (are_bracketed or sum(map(bool, labels[1:])) >= max(sum(map(bool, row[1:])), 1))


def _bare_units(row: list[str]) -> list[str]:
    bare = [re.sub(r"^[\[({](.*)[\])}]$", r"\1", cell.lstrip("# ")) for cell in row]
    return ["" if unit in ("-", "–", "—", "1") else unit for unit in bare]


def _of_origin(above: list[Row]) -> Header | None:
    """Read a header as Origin writes it, with its rows named in a first column."""
    named = {_ORIGIN_ROWS.get(row[0].casefold()): (number, ["", *row[1:]]) for number, row in above}
    if "labels" not in named:
        return None
    units = named.get("units", (0, []))
    return Header([named["labels"][1]], _bare_units(units[1]), [named["labels"], units], has_row_names=True)


def _upper_tiers(above: list[Row], lowest: list[str]) -> list[Row]:
    """Find the rows of words that head columns, above the lowest labels.

    A title has one cell, and a setting a number, a colon or an equals sign.
    """
    tiers: list[Row] = []
    for number, row in reversed(above):
        cells = [cell for cell in row if cell]
        has_sign_of_setting = any(is_value(cell) or cell.endswith(":") or "=" in cell for cell in cells)
        is_setting = has_sign_of_setting and len(cells) < len(lowest)
        is_title = not any(row[1:]) or (len(cells) == 1 and not any(lowest[: row.index(cells[0])]))
        if is_title or is_setting or is_comment(row) or any(row[len(lowest) :]) or _ORIGIN_COLUMN.fullmatch(cells[-1]):
            break
        tiers.insert(0, (number, row))
    has_numbers = any(is_value(cell) for _, row in tiers for cell in row)
    is_needed = len(set(lowest)) < len(lowest)
    return tiers if len(tiers) < MOST_LABEL_ROWS and (is_needed or not has_numbers) else []


def relabelled(row: list[str], line: str, first_data_line: str, width: int) -> list[str]:
    """Rejoin the labels of a line that is split by blanks, where they hold blanks themselves."""
    if row[0].endswith(":") and len(row) == width + 1:
        return row[1:]
    wide = re.split(r"\s{2,}|\t", line.strip())
    if len(row) == width or len(wide) == width:
        return row if len(row) == width else wide
    if len(row) < width and all(map(is_value, row[1:])):  # the top of a cross table
        return [""] * (width - len(row)) + row
    if len(wide) == 2 < len(row) < width:  # the names of a cross table's side and top
        return wide
    corner_words = len(row) - width + 1
    if len(row) > width > 2 and all(map(is_value, row[corner_words:])):
        return [" ".join(row[:corner_words]), *row[corner_words:]]
    return _by_position(line, first_data_line, width) or ([line.strip()] if len(row) > width else row)


def _by_position(line: str, data_line: str, width: int) -> list[str] | None:
    """Give each word to the number that it stands over, if the lines are aligned."""
    middles = [sum(cell.span()) / 2 for cell in re.finditer(r"\S+", data_line)]
    words = list(re.finditer(r"\S+", line))
    if len(middles) != width or not width < len(words) <= 2 * width or "  " not in line.strip() or "=" in line:
        return None
    labels: list[list[str]] = [[] for _ in middles]
    for word in words:
        labels[min(range(width), key=lambda at: abs(middles[at] - sum(word.span()) / 2))].append(word[0])
    return [" ".join(label) for label in labels] if all(labels) else None
