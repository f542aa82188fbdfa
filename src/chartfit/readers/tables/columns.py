"""A column of cells as numbers, whatever is written beside them: a unit, an uncertainty, or a date's strokes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.data.dates import DATE_UNIT, SECONDS_A_DAY
from chartfit.data.quantity import Quantity
from chartfit.data.scale import DATE, LINEAR, Scale
from chartfit.data.table import Column
from chartfit.readers.tables import times
from chartfit.readers.tables.cells import (
    MISSING,
    NUMBER,
    UNIT,
    decimal_marks,
    has_whole_hundreds,
    to_numbers,
    with_point_for_thousands,
)
from chartfit.readers.tables.header import without_apostrophe

_WITH_UNIT = re.compile(r"(.*?\d\)?)\s*((?![eE][-+]?\d)(?:%|°|[^\W\d_])[^\s±]{0,12})")
_SIGNIFICANCE = r"(?:[a-f]{1,3}|\*{1,3})"
_PLUS_MINUS = re.compile(
    rf"\(?({NUMBER})\s*(?:±|\+/?-)\s*({NUMBER})\s*(%?)\)?\s*(?:([eE][-+]?\d+|[x×·]\s*10.+)|{_SIGNIFICANCE})?"
)
_CONCISE = re.compile(r"([-+−]?\d+[.,](\d+))\((\d+)\)([eE][-+]?\d+)?")
_SAMPLE = 50
_LONGEST_CELL_CHARACTERS = 80


@dataclass
class ColumnReader:
    name: str
    separator: str
    date_order: str | None
    notes: list[str] = field(default_factory=list)

    def read(self, quantities: Sequence[Quantity], cells: Sequence[Sequence[str]]) -> list[Column]:
        """Read the cells of each quantity as a column.

        An uncertainty becomes a column of its own, and a date takes up the clock time beside it.
        """
        marks = set().union(*map(decimal_marks, cells))
        columns: list[Column] = []
        for quantity, column_cells in zip(quantities, cells, strict=True):
            plain = self._numbers(quantity, column_cells, marks)
            if len(plain.texts) > np.isfinite(plain.values).sum() or any("±" in text for text in plain.texts.values()):
                dates = columns[-1] if columns and columns[-1].quantity.scale == DATE else None
                moments = self._moments(plain, column_cells, dates)
                if moments and dates:
                    columns.pop()
                columns += moments or self._annotated(plain, column_cells, marks)
            else:
                columns.append(plain)
        return columns

    def _numbers(self, quantity: Quantity, cells: Sequence[str], marks: set[str]) -> Column:
        dotted = "" if marks else with_point_for_thousands(cells)
        if dotted and has_whole_hundreds(cells):
            self.notes.append(
                f"In {quantity.name}, {dotted} stands among whole hundreds, so its point marks thousands."
            )
            marks = {","}
        elif dotted and self.separator == ";":
            self.notes.append(
                f"In {quantity.name}, {dotted} is read as a decimal. If its point marks thousands, save it without."
            )
        values, texts = to_numbers(cells, marks, self.separator, f"{self.name}, column {quantity.name}")
        return Column(quantity, values, {row: without_apostrophe(text) for row, text in texts.items()})

    def _moments(self, plain: Column, cells: Sequence[str], dates: Column | None) -> list[Column]:
        """Read times or dates, as columns to take the place of this one and of the `dates` before it.

        Give no columns if it holds neither.
        """
        sample = list(plain.texts.values())[:_SAMPLE]
        name = plain.quantity.name
        before = [dates] if dates else []
        if sum(map(times.is_moment, sample)) <= len(sample) / 2 or times.are_ratios(name, sample):
            return []
        seconds, how = times.read_clock(cells, plain.quantity.title)
        if np.isfinite(seconds).sum() <= len(plain.texts) / 2:
            days, remark = times.read_days(cells, self.date_order)
            if days is None:
                self.notes.append(f"{name} could have the day or the month first. Choose which (--dates).")
                return [*before, plain]
            self.notes.append(f"{name} is read as dates, which count days as spreadsheets do. {remark}".strip())
            return [*before, _with_values(plain, days, DATE_UNIT, DATE)]
        if dates and np.nanmax(dates.values) > np.nanmin(dates.values) and not np.nanmax(dates.values % 1):
            self.notes.append(f"{name} is added to {dates.quantity.name}.")
            return [replace(dates, values=dates.values + seconds / SECONDS_A_DAY)]
        running = times.past_midnight(seconds)
        wrapped = ", counted on past midnight" if np.nanmax(running) > np.nanmax(seconds) else ""
        self.notes.append(f"{name} is read as {how}{wrapped}.")
        return [*before, _with_values(plain, running, "s")]

    def _annotated(self, plain: Column, cells: Sequence[str], marks: set[str]) -> list[Column]:
        quantity, bare = _without_unit(plain.quantity, cells)
        parts = [_value_and_uncertainty(cell) for cell in bare]
        values, errors, shares = zip(*parts, strict=True)
        marks = decimal_marks([*values, *errors]) or marks
        column = self._numbers(quantity, values, marks)
        if not column.is_numeric:
            return [plain]
        if not any(errors):
            return [column]
        error = self._numbers(Quantity(f"± {quantity.name}", f"sd_{quantity.symbol}", quantity.unit), errors, marks)
        return [column, replace(error, values=np.where(shares, error.values * abs(column.values) / 100, error.values))]


def _with_values(plain: Column, values: Floats, unit: str, scale: Scale = LINEAR) -> Column:
    """Give a column its times or dates. Bare numbers among them could mean anything, and stay as text."""
    texts = {row: plain.cell(row) for row in np.flatnonzero(np.isnan(values)).tolist() if plain.cell(row)}
    return Column(replace(plain.quantity, unit=unit, scale=scale), values, texts)


def _without_unit(quantity: Quantity, cells: Sequence[str]) -> tuple[Quantity, Sequence[str]]:
    """Move the unit from the cells to their quantity, if every cell has the same one."""
    units, bare = set(), []
    for cell in cells:
        parts = _WITH_UNIT.fullmatch(cell) if len(cell) < _LONGEST_CELL_CHARACTERS else None
        if cell.casefold() in MISSING or cell == "0":
            bare.append(cell)
        elif parts is None or (parts[2] == "%" and "±" in cell and cell.count("%") == 1 and quantity.unit != "%"):
            return quantity, cells
        else:
            units.add(parts[2])
            bare.append(parts[1].replace("%", "") if parts[2] == "%" else parts[1])
    if len(units) == 1:
        (unit,) = units
        if UNIT.fullmatch(unit):
            return replace(quantity, unit=unit), bare
    return quantity, cells


def _value_and_uncertainty(cell: str) -> tuple[str, str, bool]:
    """Split 2.1 ± 0.2, (2.1 ± 0.2)e3 or 2.10(2) into a value and its uncertainty.

    The third result says whether the uncertainty is in per cent of the value.
    """
    if parts := _PLUS_MINUS.fullmatch(cell):
        power = parts[4] or ""
        is_in_per_cent = bool(parts[3])
        uncertainty = parts[2] if is_in_per_cent else parts[2] + power
        return parts[1] + power, uncertainty, is_in_per_cent
    if parts := _CONCISE.fullmatch(cell):
        return parts[1] + (parts[4] or ""), f"{parts[3]}e{int((parts[4] or 'e0')[1:]) - len(parts[2])}", False
    return cell, "", False
