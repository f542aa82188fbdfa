"""A workbook as plain data."""

import math
import re
import textwrap
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.export.cell_formula import column_letters

CALCULATOR, POINTS, CASES, TABLES, CHECK = "Calculator", "Points", "Cases", "Tables", "Check"
PICTURE_PX, _HIGHEST_ROW_PT = 540, 409
_MOST_DECIMALS, _LARGEST_PLAIN = 7, 1e9


class Style(NamedTuple):
    bold: bool = False
    size: int = 10
    colour: str = "#000000"
    fill: str | None = None
    right: bool = False
    indented: bool = False
    """Keeps text clear of a number to its left."""
    wraps: bool = False
    """The cell reaches to the sheet's last column, and its row grows with its text."""
    folds: bool = False
    """Its text wraps within its own column."""


STYLES = {
    "plain": Style(),
    "title": Style(bold=True, size=14, wraps=True),
    "heading": Style(bold=True, fill="#e7e6e6"),
    "aside-heading": Style(bold=True, fill="#e7e6e6", indented=True),
    "aside": Style(colour="#595959", indented=True),
    "column": Style(bold=True, fill="#e7e6e6", right=True),
    "note": Style(colour="#595959"),
    "guess": Style(colour="#808080", fill="#f2f2f2"),
    "text": Style(folds=True),
    "text-warning": Style(colour="#9c0006", fill="#ffe0e0", folds=True),
    "link": Style(colour="#0563c1", bold=True),
    "input": Style(colour="#0000ff", fill="#fff2cc"),
    "result": Style(bold=True, fill="#e2efda"),
    "flag": Style(bold=True, colour="#c00000", indented=True),
    "warning": Style(colour="#9c0006", fill="#ffe0e0", wraps=True),
    "paragraph": Style(wraps=True),
    "source": Style(colour="#595959", wraps=True),
    "aside-text": Style(colour="#595959", indented=True, wraps=True),
}


class Cell(NamedTuple):
    value: float | str | None
    style: str = "plain"
    formula: str = ""
    """In Excel's English syntax, without the equals sign. `value` is then its result."""
    number_format: str = ""
    """Such as 0.000 or 0.000E+00. By default the spreadsheet chooses."""

    @property
    def look(self) -> tuple[str, str]:
        return self.style, self.number_format

    @property
    def stored(self) -> float | str | None:
        """The value as a file can hold it."""
        if isinstance(self.value, str):
            return re.sub("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", " ", self.value)[:32_000]
        return self.value if self.value is not None and math.isfinite(self.value) else None


class Picture(NamedTuple):
    """It stands to the right of the sheet's columns, under the first row."""

    png: bytes
    size: tuple[int, int]
    """In its own pixels."""
    description: str
    shown_px: int = PICTURE_PX
    """Of its longer side."""

    @property
    def scale(self) -> float:
        return self.shown_px / max(self.size)


@dataclass
class Sheet:
    name: str
    widths: list[float]
    """In characters."""
    rows: list[list[Cell]] = field(default_factory=list)
    frozen_rows: int = 0
    picture: Picture | None = None
    links: dict[tuple[int, int], str] = field(default_factory=dict)
    """By row and column, the sheet that a click on a cell leads to."""
    has_grid: bool = True

    def span(self, row: int, column: int) -> int:
        """Count the columns that a cell takes."""
        is_last = column == len(self.rows[row]) - 1
        return len(self.widths) - column if is_last and STYLES[self.rows[row][column].style].wraps else 1

    def height(self, row: int) -> float | None:
        """Give a row's height in points, if a cell wraps: spreadsheets do not fit a row to merged cells."""
        heights = []
        for column, cell in enumerate(self.rows[row]):
            style = STYLES[cell.style]
            if style.folds or (style.wraps and column == len(self.rows[row]) - 1):
                width = sum(self.widths[column : column + self.span(row, column)])
                characters = max(int(width * 10 / style.size) - 2, 1)
                lines = sum(len(textwrap.wrap(line, characters)) or 1 for line in str(cell.stored).split("\n"))
                heights.append(lines * 1.4 * style.size + 2)
        return min(max(heights), _HIGHEST_ROW_PT) if heights else None


class Place(NamedTuple):
    """A cell in column B."""

    sheet: str
    row: int
    """From 0."""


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
    limits: tuple[tuple[float, float], ...]
    """Of each axis, the least and the greatest value."""
    series: list[Series]
    joined: bool
    """Whether the fitted values lie on a curve that can be drawn as a line."""
    operating_rows: tuple[int, int] | None = None
    """The calculator's rows of the abscissa and of the result."""


@dataclass
class Book:
    sheets: list[Sheet]
    names: dict[str, Place]
    """The defined names."""
    plot: Plot | None = None
    function: tuple[str, str] | None = None
    """A LAMBDA's name and definition."""

    @property
    def looks(self) -> list[tuple[str, str]]:
        return sorted({cell.look for sheet in self.sheets for row in sheet.rows for cell in row} | {Cell(None).look})


def number_format_for(values: Floats, digits: int = 5, *, are_live: bool = False) -> str:
    """Choose one format for a column, in which even its small values keep some digits. Constants gain no idle zeros."""
    sizes = abs(values[np.isfinite(values) & (values != 0)])
    if not len(sizes):
        return ""
    decimals = max(digits - 1 - math.floor(math.log10(np.quantile(sizes, 0.05))), 0)
    exact = (fewer for fewer in range(min(decimals, 9)) if np.allclose(sizes.round(fewer), sizes, 1e-12, 0))
    decimals = decimals if are_live else next(exact, decimals)
    if decimals > _MOST_DECIMALS or sizes.max() > _LARGEST_PLAIN:
        return f"0.{'0' * (digits - 1)}E+00"
    return f"0.{'0' * decimals}".rstrip(".")


def address(row: int, column: int, *, fixed: bool = False) -> str:
    anchor = "$" if fixed else ""
    return f"{anchor}{column_letters(column)}{anchor}{row + 1}"
