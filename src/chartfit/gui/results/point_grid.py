"""The grid of the Points tab: a sorted and filtered view of a list of points, whose cells may be typed over."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QEvent, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QTableView, QWidget

from chartfit.core.arrays import Indices
from chartfit.data.numbers import compact
from chartfit.workflows.functions.point_list import PointList

Index = QModelIndex | QPersistentModelIndex
_ROOT, _Role = QModelIndex(), Qt.ItemDataRole
_COPY, _PASTE = QKeySequence.StandardKey.Copy, QKeySequence.StandardKey.Paste


class PointModel(QAbstractTableModel):
    typed = Signal(int, int, str)
    """The row and column on the screen, and the text."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.points, self.editable_columns = PointList(), 0
        self.order: Indices = np.empty(0, dtype=np.intp)
        """The point in each row on the screen."""

    def show_points(self, points: PointList, order: Indices) -> None:
        """Show the points in this order. Unless the shape changes, a cell that is being typed in stays open."""
        is_reshaped = (points.header, len(order)) != (self.points.header, len(self.order))
        if is_reshaped:
            self.beginResetModel()
        self.points, self.order = points, order
        if is_reshaped:
            self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.order)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.points.header)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role != _Role.DisplayRole:
            return None
        is_across = orientation == Qt.Orientation.Horizontal
        return self.points.header[section] if is_across else str(self.points.numbers[self.order[section]])

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return flags | Qt.ItemFlag.ItemIsEditable if index.column() < self.editable_columns else flags

    def data(self, index: Index, role: int = 0) -> Any:
        row = int(self.order[index.row()])
        if role == _Role.ForegroundRole:
            return None if self.points.weights[row] else QColor("#909090")
        value = self.points.cell(row, index.column())
        if role == _Role.TextAlignmentRole and not isinstance(value, str):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role not in (_Role.DisplayRole, _Role.EditRole):
            return None
        if isinstance(value, str) or np.isnan(value):
            return value if isinstance(value, str) else ""
        return compact(value, 15) if role == _Role.EditRole else f"{value:.6g}"

    def setData(self, index: Index, value: Any, role: int = 0) -> bool:
        if value != self.data(index, _Role.EditRole):
            self.typed.emit(index.row(), index.column(), value)
        return True


class PointView(QTableView):
    copy_asked = Signal()
    paste_asked = Signal()
    clear_asked = Signal()

    def __init__(self, model: PointModel) -> None:
        super().__init__()
        self._model = model
        self.setModel(model)
        self.setAccessibleName("Points")
        self.setTabKeyNavigation(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        header = self.horizontalHeader()
        header.setResizeContentsPrecision(30)
        header.setHighlightSections(False)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.sectionPressed.disconnect()  # a click sorts, and does not select the column

    def event(self, event: QEvent) -> bool:
        is_asking = event.type() == QEvent.Type.ShortcutOverride
        if is_asking and isinstance(event, QKeyEvent) and (event.matches(_PASTE) or self._clears(event)):
            event.accept()  # the window has its own use for these keys
            return True
        return super().event(event)

    def _clears(self, event: QKeyEvent) -> bool:
        return self._model.editable_columns > 0 and event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(_COPY):
            self.copy_asked.emit()
        elif event.matches(_PASTE):
            self.paste_asked.emit()
        elif self._clears(event):
            self.clear_asked.emit()
        else:
            super().keyPressEvent(event)
