"""What the user may say about how a table is to be read."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted

COLUMNS, CROSS, ROWS = LAYOUTS = ("columns", "cross", "rows")
DAY_FIRST, MONTH_FIRST = DATE_ORDERS = ("day-first", "month-first")


@dataclass(frozen=True)
class TableChoices:
    """None leaves a choice to the file."""

    sheet: str | None = None
    layout: str | None = None
    dates: str | None = None
    named: tuple[str, ...] = ()
    """Columns that were asked for. A layout that lacks them is not the one that is meant."""

    def __post_init__(self) -> None:
        for noun, value, allowed in (("layout", self.layout, LAYOUTS), ("order of dates", self.dates, DATE_ORDERS)):
            if value not in (None, *allowed):
                raise InputError(f"There is no {noun} {quoted(str(value))}. Choose {listing(allowed, 'or')}.")

    def naming(self, options: Mapping[str, Any]) -> "TableChoices":
        """With the columns that a fit's options ask for."""
        given = [options.get(key) or () for key in ("inputs", "response")]
        names = [name for own in given for name in (own.split(",") if isinstance(own, str) else own)]
        return replace(self, named=tuple(map(str, names)))


AS_FOUND = TableChoices()
