"""Many charts in one workbook: an index, and for each chart its calculator, its record and any tables.

Only the calculators are live, so that it opens and recalculates at once.
"""

from collections.abc import Sequence

import numpy as np

from chartfit.core.progress import Progress
from chartfit.core.version import version
from chartfit.core.wording import counted
from chartfit.export.excel.limits import Limits
from chartfit.export.exportable import Entry
from chartfit.export.record import INDEX_HEADER, index_row, needs_a_look
from chartfit.export.workbook.cells import Book, Cell, Sheet
from chartfit.export.workbook.check_sheet import check_sheet
from chartfit.export.workbook.layout import lay_out_calculation
from chartfit.fitting.result import FitResult

INDEX = "Index"
_WIDTHS = [10.0, 32, 6, 20, 36, 46, 36, 22]
_FIRST_ROW = 3


def lay_out_handbook(entries: Sequence[Entry], title: str, limits: Limits, progress: Progress) -> Book:
    doubtful = sum(map(needs_a_look, entries))
    summary = f"{counted(len(entries), 'chart')}, {doubtful} to be looked at before use. Made by chartfit {version()}."
    header = [Cell(name, "heading") for name in INDEX_HEADER]
    index = Sheet(INDEX, _WIDTHS, [[Cell(title, "title")], [Cell(summary, "source")], header], _FIRST_ROW)
    book, tables = Book([index], {}), []
    for done, entry in enumerate(entries):
        progress(done / len(entries))
        number, *texts = index_row(entry)
        cells = [
            Cell(f"Chart {number}", "link" if entry.exportable else "plain"),
            *(Cell(text, "text") for text in texts),
        ]
        if needs_a_look(entry):
            cells[INDEX_HEADER.index("Standing")] = Cell(texts[-2], "text-warning")
        index.rows.append(cells)
        if entry.exportable is None:
            continue
        calculation = lay_out_calculation(entry.exportable, limits, f"Chart_{number}", f"Tables_{number}")
        index.links[len(index.rows) - 1, 0] = calculation.sheet.name
        book.names |= calculation.names(f"{number}_")
        book.sheets.append(calculation.sheet)
        tables += [calculation.tables] if calculation.tables else []
        if entry.exportable.fit:
            book.sheets.append(
                _with_points(
                    check_sheet(entry.exportable.fit, f"Check_{number}", is_compact=True), entry.exportable.fit
                )
            )
    book.sheets += tables
    return book


def _with_points(sheet: Sheet, fit: FitResult) -> Sheet:
    """List the points under the record, as plain numbers."""
    data = fit.dataset
    titles = [*(quantity.title for quantity in data.roles.quantities), "Fitted", "Weight"]
    sheet.rows.append([Cell("Points", "heading"), *(Cell(title, "column") for title in titles)])
    numbers = np.column_stack([data.x, data.y, fit.fitted, data.weights])
    for name, rows in data.curves.items():
        sheet.rows += [[Cell(name), *map(Cell, row)] for row in numbers[rows].tolist()]
    return sheet
