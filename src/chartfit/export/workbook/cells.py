"""A workbook as plain data."""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from chartfit.export.cell_formula import column_letters

CALCULATOR, POINTS, TABLES = "Calculator", "Points", "Tables"


class Style(NamedTuple):
    bold: bool = False
    size: int = 10
    colour: str = "#000000"
    fill: str | None = None
    decimals: int | None = None
    right: bool = False
    indented: bool = False
    """Keeps text clear of a number to its left."""


STYLES = {
    "plain": Style(),
    "title": Style(bold=True, size=14),
    "heading": Style(bold=True, fill="#e7e6e6"),
    "aside heading": Style(bold=True, fill="#e7e6e6", indented=True),
    "aside": Style(colour="#595959", indented=True),
    "column": Style(bold=True, fill="#e7e6e6", right=True),
    "note": Style(colour="#595959"),
    "input": Style(colour="#0000ff", fill="#fff2cc"),
    "result": Style(bold=True, fill="#e2efda"),
    "flag": Style(bold=True, colour="#c00000", indented=True),
    "warning": Style(bold=True, colour="#c00000"),
    "percent": Style(decimals=3),
}


class Cell(NamedTuple):
    value: float | str | None
    style: str = "plain"
    formula: str = ""
    """In Excel's English syntax, without the equals sign. `value` is then its result."""

    @property
    def stored(self) -> float | str | None:
        """The value as a file can hold it."""
        if isinstance(self.value, str):
            return re.sub("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", " ", self.value)[:32_000]
        return self.value if self.value is not None and math.isfinite(self.value) else None


@dataclass
class Sheet:
    name: str
    widths: list[float]
    """In characters."""
    rows: list[list[Cell]] = field(default_factory=list)
    frozen_rows: int = 0


@dataclass(frozen=True)
class Series:
    """Rows of the points sheet, from 0, that make one curve of the native chart."""

    name: str
    first: int
    last: int
    colour: str


@dataclass(frozen=True)
class Plot:
    columns: tuple[int, int, int]
    """Of the abscissa, the response and the fitted response."""
    titles: tuple[str, str]
    logs: tuple[bool, bool]
    series: list[Series]
    joined: bool
    """Whether the fitted values lie on a curve that can be drawn as a line."""


@dataclass
class Book:
    sheets: list[Sheet]
    names: dict[str, int]
    """Defined names, to their rows from 0 in column B of the calculator."""
    plot: Plot | None = None
    function: tuple[str, str] | None = None
    """A LAMBDA's name and definition."""


def address(row: int, column: int, *, fixed: bool = False) -> str:
    anchor = "$" * fixed
    return f"{anchor}{column_letters(column)}{anchor}{row + 1}"
