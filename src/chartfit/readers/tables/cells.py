"""What a cell holds; and a column's numbers, deciding between the decimal point and the decimal comma."""

import re
from collections.abc import Sequence

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.wording import quoted
from chartfit.data.numbers import read_number
from chartfit.readers.tables.times import is_moment

MISSING = frozenset(["", "-", "--", "–", "—", "na", "n/a", "n.a.", "#n/a", "#nv", "nan", "null", "none"])
NUMBER = r"[-+−]?[\d.,]*\d(?:[eE][-+]?\d+)?"
"""A pattern for one within a longer text, with either decimal mark."""
UNIT = re.compile(
    r"[\[({].*[\])}]|[-–—1]|.*[/°%²³^·].*|[\"″]|dimensionless|none|bar|psi[ag]?|atm|deg ?[CF]?|min|hr?|ft|in|lb|rpm|mol"
    r"|[kMGmcnµμu]?(?:m[23]?|g|s|K|Pa|W|J|N|V|A|Hz|L|l|Nm|Ω|[Oo]hm)|[CF]|dBm?|ppm|rad|sec|second|[Vv]olts?|a\.u\."
)
_NUMBER_AND_MORE = re.compile(r"[-+−(]?\d[\d.,eE+-]* *(?:%|(?:±|\+/?-) *[\d.][^\s,;]*(?:,\d+)? ?%?|\(\d+\))")
_NUMBER_AND_UNIT = re.compile(r"[-+−]?\d+(?:[.,]\d+ ?| |(?=°))((?:°|[^\W\d])[^\s,;]*)")
_LONGEST_VALUE = 60
_EITHER = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")


def is_number(cell: str) -> bool:
    return read_number(cell, ".") is not None or read_number(cell, ",") is not None


def is_value(cell: str) -> bool:
    """Test for a number, also with a unit or an uncertainty; or for a time or a date."""
    if not cell or len(cell) > _LONGEST_VALUE or not any(map(str.isdigit, cell)):
        return False
    if is_number(cell) or _NUMBER_AND_MORE.fullmatch(cell):
        return True
    parts = _NUMBER_AND_UNIT.fullmatch(cell)
    return bool(parts and UNIT.fullmatch(parts[1])) or is_moment(cell)


def decimal_marks(cells: Sequence[str]) -> set[str]:
    """Find the decimal marks that these cells prove to be in use. 1,234 and 1.234 prove nothing."""
    proved = set()
    for mark in {mark for mark in ".," if mark in "".join(cells)}:
        for cell in cells:
            if mark in cell and not _EITHER.fullmatch(cell):
                readings = {m for m in ".," if read_number(cell, m) is not None}
                if len(readings) == 1:
                    proved |= readings
                    break
    return proved


def with_point_for_thousands(cells: Sequence[str]) -> str:
    """Give the first cell such as 1.250, whose point may group digits."""
    return next((cell for cell in cells if "." in cell and _EITHER.fullmatch(cell)), "")


def has_whole_hundreds(cells: Sequence[str]) -> bool:
    """Test for cells such as 750, and none such as 1250. Those who write 1.250 as a decimal would write 750.000."""
    lengths = {len(cell.lstrip("-+")) for cell in cells if cell.lstrip("-+").isdecimal()}
    return max(lengths, default=0) == 3


def to_numbers(cells: Sequence[str], file_marks: set[str], separator: str, place: str) -> tuple[Floats, dict[int, str]]:
    """Read a column's values, NaN where it has none, and its other texts by index."""
    marks = decimal_marks(cells) or file_marks
    if len(marks) != 1:
        doubtful = next((c for c in cells if _EITHER.fullmatch(c) and ("," in c or marks)), None)
        if doubtful and (marks or separator != ";"):
            raise InputError(
                f"{place}: {quoted(doubtful)} could have a decimal mark or a thousands separator. "
                "Save the table without thousands separators, or with decimal points."
            )
        marks = {","} if doubtful else {"."}
    (mark,) = marks
    other = "," if mark == "." else "."
    joined = "".join(cells)
    if other not in joined and "_" not in joined:
        try:
            values = np.array([float(cell.replace(",", ".") or "nan") for cell in cells])
            if not np.isinf(values).any():
                return values, {}
        except ValueError:
            pass
    values = np.full(len(cells), np.nan)
    texts = {}
    known: dict[str, float | None] = {}
    for index, cell in enumerate(cells):
        if cell.casefold() in MISSING:
            continue
        if cell not in known:
            value = read_number(cell, mark)
            known[cell] = read_number(cell, other) if value is None else value
        if known[cell] is None:
            texts[index] = cell
        else:
            values[index] = known[cell]
    return values, texts
