"""What the user may say about how a table is to be read."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted

COLUMNS, CROSS, ROWS, PAIRS = LAYOUTS = ("columns", "cross", "rows", "pairs")
DAY_FIRST, MONTH_FIRST = DATE_ORDERS = ("day-first", "month-first")


@dataclass(frozen=True)
class TableChoices:
    """None leaves a choice to the file."""

    sheet: str | None = None
    layout: str | None = None
    dates: str | None = None
    part: int | None = None
    """Which of several tables on one sheet, from 1."""
    keep_rows: tuple[int, ...] = ()
    """Rows that are data, though they look like a summary or are hidden by a filter."""
    named: tuple[str, ...] = ()
    """Columns that were asked for. A layout that lacks them is not the one that is meant."""
    mentioned: tuple[str, ...] = ()
    """The names in typed formulas, some of which are columns."""

    def __post_init__(self) -> None:
        for noun, value, allowed in (("layout", self.layout, LAYOUTS), ("order of dates", self.dates, DATE_ORDERS)):
            if value not in (None, *allowed):
                raise InputError(f"There is no {noun} {quoted(str(value))}. Choose {listing(allowed, 'or')}.")
        if self.part is not None and not (isinstance(self.part, int) and self.part > 0):
            raise InputError("The tables on a sheet are counted from 1.")

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> "TableChoices":
        """Remove the options that are about the table's file, and make the choices of them."""
        sheet, layout, dates, part, rows = (
            options.pop(key, None) for key in ("sheet", "layout", "dates", "part", "keep_rows")
        )
        return cls(sheet, layout, dates, part, row_numbers(rows))

    def naming(self, options: Mapping[str, Any]) -> "TableChoices":
        """Add the columns that a fit's options ask for."""
        given = [options.get(key) or () for key in ("inputs", "response")]
        names = [name for option in given for name in (option.split(",") if isinstance(option, str) else option)]
        formulas = f"{options.get('formula') or ''} {options.get('compute') or ''}"
        return replace(self, named=tuple(map(str, names)), mentioned=tuple(re.findall(r"[^\W\d]\w*", formulas)))


def row_numbers(given: str | int | Iterable[int] | None) -> tuple[int, ...]:
    """Read rows as people list them: 7, 9."""
    words = [given] if isinstance(given, str | int) else given or ()
    parts = re.findall(r"[^,;\s]+", " ".join(map(str, words)))
    if not all(re.fullmatch(r"[0-9]{1,9}", part) for part in parts):
        raise InputError(f"{quoted(' '.join(parts))} names no rows. Give their numbers, such as 7,9.")
    return tuple(map(int, parts))


AS_FOUND = TableChoices()
