"""The points as a table. It selects together with the scan, and copies into a spreadsheet."""

from contextlib import suppress
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QLocale,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QTableView, QWidget

from chartfit.core.errors import InputError
from chartfit.data.numbers import parse_number
from chartfit.gui.widgets import Field, Note, button, column, row
from chartfit.project import edits
from chartfit.workflows.export import Value, to_csv
from chartfit.workflows.point_list import PointList, point_list, values_at
from chartfit.workflows.session import Session

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


class _Model(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.points = PointList()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.points.weights)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.points.header)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            return (
                self.points.header[section]
                if orientation == Qt.Orientation.Horizontal
                else str(self.points.numbers[section])
            )
        return None

    def data(self, index: Index, role: int = 0) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            value = self.points.cell(index.row(), index.column())
            return value if isinstance(value, str) else "" if np.isnan(value) else f"{value:.6g}"
        return (
            QColor("#909090")
            if role == Qt.ItemDataRole.ForegroundRole and not self.points.weights[index.row()]
            else None
        )


class _View(QTableView):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        tab = self.parent()
        if event.matches(QKeySequence.StandardKey.Copy) and isinstance(tab, PointsTab):
            tab.copy()
        else:
            super().keyPressEvent(event)


class PointsTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.model, self.view = session, _Model(self), _View()
        self._syncing = False
        self.view.setModel(self.model)
        self.view.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.view.setTabKeyNavigation(False)
        self.view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.view.selectionModel().selectionChanged.connect(self._to_session)
        session.selected.connect(self._from_session)
        complaint = Note(look="error")
        self.weight = Field(
            lambda text: self._weigh(parse_number(text)) if text else None, complaint, "weight of the selection"
        )
        self.exclude = button("Exclude or include", self._toggle)
        self._at_text, self.at = "", Field(self._show_at, complaint, "values at x, as 10:50:5 or 1 2 5")
        self.at.setToolTip("Each curve at these values of x: first:last:count, or a list")
        session.loaded.connect(self._forget_at)
        layout = row(
            self.view,
            column(
                self.at,
                button("Copy", self.copy, "The selected rows, or all"),
                self.exclude,
                self.weight,
                complaint,
                None,
            ),
        )
        layout.setStretch(0, 1)
        self.setLayout(layout)

    def _forget_at(self) -> None:
        self._at_text = ""
        self.at.clear()

    def _show_at(self, text: str) -> None:
        if text and (chart := self._session.chart):
            values_at(chart, text)  # bad text is refused at the field
        self._at_text = text
        self.refresh()

    def _listed(self) -> PointList:
        session = self._session
        if self._at_text and session.chart:
            with suppress(InputError):  # the axes have changed since
                return values_at(session.chart, self._at_text)
        return point_list(session.source, session.entry.recipe, session.current_fit)

    def refresh(self) -> None:
        self._syncing = True
        self.at.setVisible(self._session.chart is not None)
        self.model.beginResetModel()
        self.model.points = self._listed()
        for control in (self.exclude, self.weight):
            control.setEnabled(bool(self.model.points.spans))
        self.model.endResetModel()
        self._syncing = False
        self._from_session()

    def _rows(self) -> list[int]:
        return sorted(
            at
            for part in self.view.selectionModel().selection().toList()
            for at in range(part.top(), part.bottom() + 1)
        )

    def _to_session(self) -> None:
        if not self._syncing and self.model.points.spans:
            self._syncing = True
            self._session.select(map(self.model.points.key, self._rows()))
            self._syncing = False

    def _from_session(self) -> None:
        if self._syncing:
            return
        rows = np.array(sorted(at for key in self._session.selection if (at := self.model.points.row(key)) is not None))
        chosen = QItemSelection()
        for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else ():
            chosen.select(
                self.model.index(int(run[0]), 0), self.model.index(int(run[-1]), self.model.columnCount() - 1)
            )
        self._syncing = True
        self.view.selectionModel().select(chosen, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._syncing = False
        if len(rows):
            self.view.scrollTo(self.model.index(int(rows[0]), 0))

    def copy(self) -> None:
        points = self.model.points
        rows: list[list[Value]] = [
            [points.cell(at, i) for i in range(len(points.header))] for at in self._rows() or range(len(points.weights))
        ]
        QGuiApplication.clipboard().setText(to_csv([points.header, *rows], "\t", QLocale.system().decimalPoint()))

    def _toggle(self) -> None:
        self._weigh(0.0 if self.model.points.weights[self._rows()].any() else None)

    def _weigh(self, weight: float | None) -> None:
        """None includes the points again, with the weights that they had."""
        session, keys = self._session, self._session.selection
        if weight and weight < 0:
            raise InputError("A weight cannot be negative.")
        if not keys:
            session.tell("Select some points first.")
        elif session.chart:
            session.edit_chart("Weight points", lambda chart: edits.weigh_points(chart, keys, weight))
        else:
            session.edit_table("Weight rows", lambda table: edits.weigh_rows(table, [row for _, row in keys], weight))
