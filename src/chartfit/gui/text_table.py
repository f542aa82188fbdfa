"""A small read-only table whose selection copies into a spreadsheet."""

import re
import textwrap
from collections.abc import Iterable, Sequence

from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from chartfit.workflows.exporting.export import Value, to_csv

_NUMBER = re.compile(r"[-−]?\d[\d.,]*(e[-+]?\d+)?( %)?")
_HEADER_CHARACTERS = 5
"""A longer heading takes a second line, so that columns of numbers stay narrow."""


def copy_cells(rows: Iterable[Sequence[Value]]) -> None:
    QGuiApplication.clipboard().setText(to_csv(rows, "\t", QLocale.system().decimalPoint()))


def _in_two_lines(heading: str) -> str:
    widths = range(_HEADER_CHARACTERS, len(heading) + 1)
    wrapped = (textwrap.wrap(heading, width, break_long_words=False) for width in widths)
    return "\n".join(next((lines for lines in wrapped if len(lines) <= 2), [heading]))


class TextTable(QTableWidget):
    def __init__(self) -> None:
        super().__init__()
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.horizontalHeader().setHighlightSections(False)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self._most_rows: int | None = None

    def shrink_to_rows(self, most: int) -> None:
        """Keep the table as high as its rows from now on, up to this many."""
        self._most_rows = most

    def wrap_last_column(self) -> None:
        self.setWordWrap(True)
        self.horizontalHeader().setStretchLastSection(True)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)

    def fill(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        width = len(rows[0]) if rows else len(header)
        self.setUpdatesEnabled(False)
        self.setColumnCount(width)
        self.setRowCount(len(rows))
        self.setHorizontalHeaderLabels([_in_two_lines(heading) for heading in header[:width]])
        for place, texts in enumerate(zip(*rows, strict=True)):
            is_numeric = place > 0 and any(_NUMBER.fullmatch(text) for text in texts)
            side = Qt.AlignmentFlag.AlignRight if is_numeric else Qt.AlignmentFlag.AlignLeft
            for at, text in enumerate(texts):
                item = QTableWidgetItem(text)
                self.setItem(at, place, item)
                item.setTextAlignment(Qt.AlignmentFlag.AlignVCenter | side)
            self.setColumnHidden(place, not any(texts))
        fitted_columns = width - 1 if self.horizontalHeader().stretchLastSection() else width
        for place in range(fitted_columns):
            self.resizeColumnToContents(place)
        if self._most_rows:
            frame = self.horizontalHeader().sizeHint().height() + self.horizontalScrollBar().sizeHint().height() + 4
            self.setFixedHeight(frame + min(len(rows), self._most_rows) * self.verticalHeader().defaultSectionSize())
        self.setUpdatesEnabled(True)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        rows = sorted({index.row() for index in self.selectedIndexes()}) or range(self.rowCount())
        cells = ((self.item(at, place) for place in range(self.columnCount())) for at in rows)
        copy_cells([cell.text() if cell else "" for cell in line] for line in cells)
