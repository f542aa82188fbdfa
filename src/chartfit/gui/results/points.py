"""The points as a table to sort, filter and edit. It selects together with the scan."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from chartfit.core.errors import InputError
from chartfit.data.numbers import parse_number
from chartfit.data.table import Table
from chartfit.gui.results.point_grid import PointModel, PointView
from chartfit.gui.text_table import copy_cells
from chartfit.gui.widgets import Field, Note, button, check_box, column, row, stretched
from chartfit.project import edits
from chartfit.project.cell_edits import clear_cells, paste_cells
from chartfit.workflows.editing.session import Session
from chartfit.workflows.exporting.export import Value
from chartfit.workflows.functions.point_list import PointList, point_list, side_by_side, values_at


class PointsTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.model = session, PointModel(self)
        self.view = PointView(self.model)
        self._syncing = False
        self.view.selectionModel().selectionChanged.connect(self._to_session)
        self.view.horizontalHeader().sortIndicatorChanged.connect(self.refresh)
        self.view.copy_asked.connect(self.copy)
        self.view.paste_asked.connect(self._paste)
        self.view.clear_asked.connect(self._clear_cells)
        self.model.typed.connect(lambda at, place, text: self._put_cells(at, place, [[text]]))
        session.selected.connect(self._from_session)
        session.loaded.connect(self._forget_view)
        complaint = Note(look="error")
        self._condition = ""
        self.filter = Field(self._set_filter, complaint, "Filter: a word, or x > 5; y < 2")
        self.only = button(
            "Fit only these", self._fit_only_shown, "Include these rows, and exclude all that the filter hides"
        )
        self.weight = Field(
            lambda text: self._weigh(parse_number(text)) if text else None, complaint, "weight of the selection"
        )
        self.exclude = button("Exclude or include", self._toggle)
        self._at_text = ""
        self.at = Field(self._show_at, complaint, "Values at x, as 10:50:5 or 1 2 5")
        self.at.setToolTip("Each curve at these values of x: first:last:count, or a list")
        self.wide = check_box("A column a curve", self._widen)
        actions = row(button("Copy", self.copy, "The selected rows, or all"), self.wide, self.exclude, self.weight)
        layout = column(row(self.filter, self.only, self.at), complaint, self.view, actions)
        self.setLayout(stretched(layout, 0, 0, 1, 0))

    def _set_filter(self, text: str) -> None:
        self.model.points.arranged(text, -1, descending=False)  # bad text is refused at the field
        self._condition = text
        self.refresh()

    def _fit_only_shown(self) -> None:
        points, session = self.model.points, self._session
        hidden = np.setdiff1d(np.arange(len(points.weights)), self.model.order)
        for rows, weight in ((self.model.order, None), (hidden, 0.0)):
            session.select(map(points.key, rows.tolist()))
            self._weigh(weight, gesture=id(points))
        session.select(())

    def _clear_cells(self) -> None:
        cells = [(int(self.model.order[index.row()]), index.column()) for index in self.view.selectedIndexes()]
        self._edit_cells(lambda table: clear_cells(table, cells))

    def _edit_cells(self, edit: Callable[[Table], Table]) -> None:
        try:
            self._session.edit_table("Edit cells", edit)
        except InputError as error:
            self._session.tell(str(error))

    def _paste(self) -> None:
        lines = QGuiApplication.clipboard().text().rstrip("\r\n").splitlines()
        if not (lines and self.view.currentIndex().isValid()):
            self._session.tell("Copy some cells, and click the cell where the first of them should go.")
            return
        first = min(self._rows_on_screen(), default=self.view.currentIndex().row())
        self._put_cells(first, self.view.currentIndex().column(), [line.split("\t") for line in lines])

    def _put_cells(self, at: int, place: int, block: list[list[str]]) -> None:
        if self._session.table is None:
            self._session.tell("A chart's points are moved on the scan.")
            return
        rows = self.model.order[at:].tolist()
        if len(block) > len(rows):  # so that the new rows are seen
            self._set_filter("")
            self.filter.clear()
        self._edit_cells(lambda table: paste_cells(table, rows, place, block))

    def _forget_view(self) -> None:
        self._at_text = self._condition = ""
        self.at.clear()
        self.filter.clear()
        self.view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)

    def _show_at(self, text: str) -> None:
        chart = self._session.chart if text else None
        if chart:
            values_at(chart, text)  # bad text is refused at the field
        self._at_text = text
        self.refresh()

    def _widen(self, is_wide: bool) -> None:
        try:
            chart = self._session.chart if is_wide else None
            if chart:
                side_by_side(chart, self._at_text)
        except InputError as error:
            self.wide.setChecked(False)
            self._session.tell(str(error))
        self.refresh()

    def _listed(self) -> PointList:
        session = self._session
        if self.wide.isChecked() and session.chart:
            try:
                return side_by_side(session.chart, self._at_text)
            except InputError:  # the curves have changed since
                self.wide.setChecked(False)
        if self._at_text and session.chart:
            with suppress(InputError):  # the axes have changed since
                return values_at(session.chart, self._at_text)
        return point_list(session.source, session.entry.recipe, session.current_fit)

    def refresh(self) -> None:
        points = self._listed()
        header = self.view.horizontalHeader()
        table = self._session.table
        is_descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        try:
            order = points.arranged(self._condition, header.sortIndicatorSection(), descending=is_descending)
        except InputError:  # its column has been renamed since
            order, self._condition = np.arange(len(points.weights)), ""
            self.filter.clear()
        self._syncing = True
        is_new = points.header != self.model.points.header
        self.model.editable_columns = 0 if table is None else len(table.columns)
        self.model.show_points(points, order)
        self._syncing = False
        if is_new:
            self.view.resizeColumnsToContents()
        for part in (self.view, self.view.verticalHeader()):
            part.viewport().update()
        for control in (self.at, self.wide):
            control.setVisible(self._session.chart is not None)
        self.only.setVisible(bool(points.spans) and 0 < len(order) < len(points.weights))
        for action in (self.exclude, self.weight):
            action.setEnabled(bool(points.spans))
        self._from_session()

    def _rows_on_screen(self) -> list[int]:
        parts = self.view.selectionModel().selection().toList()
        return sorted({at for part in parts for at in range(part.top(), part.bottom() + 1)})

    def _rows(self) -> list[int]:
        return list(self.model.order[self._rows_on_screen()].tolist())

    def _to_session(self) -> None:
        if not self._syncing and self.model.points.spans:
            self._syncing = True
            self._session.select(map(self.model.points.key, self._rows()))
            self._syncing = False

    def _from_session(self) -> None:
        if self._syncing:
            return
        found = (self.model.points.row(key) for key in self._session.selection)
        selected = [at for at in found if at is not None]
        rows = np.flatnonzero(np.isin(self.model.order, selected))
        if rows.tolist() == self._rows_on_screen():
            return
        chosen = QItemSelection()
        for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else ():
            chosen.select(
                self.model.index(int(run[0]), 0), self.model.index(int(run[-1]), self.model.columnCount() - 1)
            )
        self._syncing = True
        self.view.selectionModel().select(chosen, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._syncing = False
        if len(rows):
            self.view.scrollTo(self.model.index(int(rows[0]), max(self.view.currentIndex().column(), 0)))

    def copy(self) -> None:
        points = self.model.points
        rows: list[list[Value]] = [
            [points.cell(at, i) for i in range(len(points.header))] for at in self._rows() or self.model.order.tolist()
        ]
        copy_cells([points.header, *rows])

    def _toggle(self) -> None:
        self._weigh(0.0 if self.model.points.weights[self._rows()].any() else None)

    def _weigh(self, weight: float | None, gesture: object = None) -> None:
        """Give the selected points a weight. None includes them again, with the weights that they had."""
        session, keys = self._session, self._session.selection
        if weight and weight < 0:
            raise InputError("A weight cannot be negative.")
        if not keys:
            session.tell("Select some points first.")
        elif session.chart:
            session.edit_chart("Weight points", lambda chart: edits.weigh_points(chart, keys, weight), gesture)
        else:
            session.edit_table(
                "Weight rows", lambda table: edits.weigh_rows(table, [row for _, row in keys], weight), gesture
            )
