"""XLSX, XLSB, XLS and ODS workbooks as grids of cells."""

import datetime
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from chartfit.core import limits
from chartfit.core.archives import Zip
from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted
from chartfit.data.choices import TableChoices
from chartfit.data.table import Table
from chartfit.readers.tables.cells import is_value
from chartfit.readers.tables.delimited import Cells
from chartfit.readers.tables.grid import table_from_grid
from chartfit.readers.tables.sheet_xml import HiddenRows, Range, SheetFacts, inspect_ods, inspect_xlsx

OLE_MAGIC = b"\xd0\xcf\x11\xe0"
_ODS_DURATION = re.compile(r"PT(\d{1,5})H(\d\d)M(\d\d(?:\.\d+)?)S")
_OWN_SHEETS, _FIRST_OWN_RESULT = ["Calculator", "Points"], "Fitted"


@dataclass(frozen=True)
class Sheet:
    cells: Cells = field(default_factory=list)
    is_hidden: bool = False
    fault: str = ""
    """Why it cannot be read. That matters only if it is the one that is wanted."""
    hidden_rows: HiddenRows = field(default_factory=HiddenRows)


def read_sheets(content: bytes, name: str) -> dict[str, Sheet]:
    """Read the sheets that hold anything, by name."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = None if content.startswith(OLE_MAGIC) else Zip(content, name)
    facts = inspect_xlsx(archive, name) | inspect_ods(archive, name) if archive else {}
    sheets = {}
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for about in (about for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet):
            title = about.name
            is_hidden = about.visible != SheetVisibleEnum.Visible
            sheet_facts = facts.get(title, SheetFacts())
            cells = [] if sheet_facts.is_too_large else _cells(book.get_sheet_by_name(title), name, sheet_facts.merged)
            if cells or sheet_facts.fault:
                sheets[title] = Sheet(cells, is_hidden, sheet_facts.fault, sheet_facts.hidden_rows)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the reader's Rust code is no Exception
        raise InputError(
            f"{name} cannot be read as a workbook ({error}). It may be damaged or have a password."
        ) from None
    if not sheets:
        raise InputError(f"{name} is empty.")
    return sheets


def _cells(sheet: Any, name: str, merged: list[Range]) -> Cells:
    if not sheet.end:
        return []
    limits.check_table(name, sheet.end[0], sheet.end[1])
    columns = zip(*sheet.to_python(skip_empty_area=False), strict=True)
    cells = [[_text(cell) for cell in row] for row in zip(*map(_with_durations, columns), strict=True)]
    _fill_merged(cells, merged or sheet.merged_cell_ranges or ())
    return cells


def _with_durations(column: Sequence[object]) -> Sequence[object]:
    """Restore the times of 24 h or more, which come as dates in the first year of the spreadsheet's calendar."""
    dates = [cell for cell in column if isinstance(cell, datetime.date)]
    years = {date.year for date in dates}
    has_times = any(isinstance(cell, datetime.time) for cell in column)
    is_first_month = all(date.month == 1 for date in dates)
    if not dates or not ((years <= {1899, 1900} and (has_times or is_first_month)) or (years == {1904} and has_times)):
        return column
    return [_duration(cell) if isinstance(cell, datetime.date) else cell for cell in column]


def _duration(day: datetime.date) -> datetime.timedelta:
    moment = day if isinstance(day, datetime.datetime) else datetime.datetime.combine(day, datetime.time())
    if moment.year == 1904:
        return moment - datetime.datetime(1904, 1, 1)
    is_past_false_leap_day = moment >= datetime.datetime(1900, 3, 1)
    return moment - datetime.datetime(1899, 12, 30 if is_past_false_leap_day else 31)


def _fill_merged(cells: Cells, ranges: Iterable[Range]) -> None:
    """Repeat a merged cell down its rows. Words are not repeated sideways, where a title would look like labels."""
    for (top, left), (bottom, right) in ranges:
        if top < len(cells) and left < len(cells[top]) and cells[top][left]:
            text = cells[top][left]
            for row in cells[top : bottom + 1]:
                stop = min(right + 1 if is_value(text) else left + 1, len(row))
                row[left:stop] = [text] * (stop - left)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A fourth decimal keeps 1.234 from being taken for a grouped thousand.
        decimals = text.partition(".")[2]
        return text + "0" if len(decimals) == 3 and "e" not in text else text
    span = _ODS_DURATION.fullmatch(cell) if isinstance(cell, str) and cell.startswith("PT") else None
    if span:
        cell = datetime.timedelta(hours=int(span[1]), minutes=int(span[2]), seconds=float(span[3]))
    if isinstance(cell, datetime.timedelta) and cell.days >= 0:
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return " ".join(str(cell).split()) if "\n" in str(cell) else str(cell).strip()


def choose_sheet(sheets: dict[str, Sheet], name: str, choices: TableChoices) -> tuple[str, Table]:
    """Give the title and the table of the chosen sheet, or else of the first visible one that holds a table."""
    if choices.sheet is not None:
        numbered = {str(number): title for number, title in enumerate(sheets, 1)}
        title = (numbered | {title.casefold(): title for title in sheets}).get(str(choices.sheet).strip().casefold())
        if title is None:
            raise InputError(f"{name} has no sheet {quoted(str(choices.sheet))} with data. It has {listing(sheets)}.")
        return title, _table(sheets[title], name, choices)
    points = _own_points(sheets["Points"]) if list(sheets)[:2] == _OWN_SHEETS else None
    if points:
        title, table = "Points", _table(points, name, choices)
    else:
        title, table = _first_table(sheets, name, choices)
    hidden = "hidden " if sheets[title].is_hidden else ""
    note = f"Read the {hidden}sheet {quoted(title)}, of {listing(sheets)}. You can choose another (--sheet)."
    return title, replace(table, notes=(note, *table.notes)) if len(sheets) > 1 else table


def _require_readable(sheet: Sheet) -> None:
    if sheet.fault:
        raise InputError(sheet.fault)


def _table(sheet: Sheet, name: str, choices: TableChoices) -> Table:
    _require_readable(sheet)
    return _without_filtered(sheet, name, choices)


def _without_filtered(sheet: Sheet, name: str, choices: TableChoices) -> Table:
    """Read a sheet without the rows that a filter hides, as its own charts do. Rows hidden by hand are named."""
    table = table_from_grid(sheet.cells, name, choices)
    filtered, by_hand = (np.intersect1d(table.rows, list(hidden)).tolist() for hidden in sheet.hidden_rows)
    filtered = sorted(set(filtered) - set(choices.keep_rows))
    notes = list(table.notes)
    if by_hand:
        notes.append(f"Hidden rows are read too: {listing(map(str, by_hand))}.")
    shown = np.flatnonzero(~np.isin(table.rows, filtered))
    if not len(shown):
        raise InputError(f"{name}: a filter hides all its rows. Clear the filter, and save it again.")
    if filtered:
        notes.append(
            f"Left out the rows that a filter hides: {listing(map(str, filtered))}. "
            f"Clear the filter, or keep them (--keep-rows {filtered[0]})."
        )
    left_out = tuple(sorted({*table.rows_left_out, *filtered}))
    kept = table.select(shown, name) if filtered else table
    return replace(kept, notes=tuple(notes), part_count=table.part_count, rows_left_out=left_out)


def _own_points(sheet: Sheet) -> Sheet | None:
    """Take the points of a workbook that chartfit wrote, without the fit's results."""
    for at, row in enumerate(sheet.cells[:10]):
        if _FIRST_OWN_RESULT in row:
            return Sheet([[]] * at + [cells[: row.index(_FIRST_OWN_RESULT)] for cells in sheet.cells[at:]])
    return None


def _first_table(sheets: dict[str, Sheet], name: str, choices: TableChoices) -> tuple[str, Table]:
    small: list[tuple[str, Table]] = []
    errors = []
    for title, sheet in sorted(sheets.items(), key=lambda item: item[1].is_hidden):
        if sheet.is_hidden and (small or any(other.fault for other in sheets.values() if not other.is_hidden)):
            break
        try:
            table = _without_filtered(sheet, name, choices)
        except InputError as error:
            errors.append(InputError(sheet.fault) if sheet.fault else error)
            continue
        if len(table) > 2 and len(table.columns) > 1:
            _require_readable(sheet)
            return title, table
        small.append((title, table))
    if not small:
        raise errors[0]
    title, table = small[0]
    _require_readable(sheets[title])
    return title, table
