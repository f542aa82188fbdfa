"""The chart's curves as a list. Those of a proposal have a tick, which says whether they are taken."""

from PySide6.QtCore import QItemSelectionModel, QSignalBlocker, Qt
from PySide6.QtGui import QColor, QPixmap
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from chartfit.chart.curve import Curve
from chartfit.core.wording import counted
from chartfit.workflows.editing.proposal import Proposals
from chartfit.workflows.editing.session import Session

_SWATCH_PX = 12


class CurveList(QListWidget):
    def __init__(self, session: Session, proposals: Proposals) -> None:
        super().__init__()
        self._session, self._proposals = session, proposals
        self._ids: list[int] = []
        self.setAccessibleName("Curves")
        self.setMinimumHeight(4 * self.fontMetrics().lineSpacing())
        self.setSizeAdjustPolicy(QListWidget.SizeAdjustPolicy.AdjustIgnored)
        self.setSizePolicy(self.sizePolicy().horizontalPolicy(), self.sizePolicy().Policy.Ignored)
        self.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.currentRowChanged.connect(lambda at: session.choose_curve(self._ids[at] if at >= 0 else None))
        self.itemChanged.connect(self._tick)

    @property
    def chosen_ids(self) -> set[int]:
        return {self._session.curve_id or 0, *(self._ids[index.row()] for index in self.selectedIndexes())} - {0}

    def _tick(self, item: QListWidgetItem) -> None:
        """Take a proposed curve or leave it out. A tick on one of several selected curves holds for them all."""
        ids = self.chosen_ids if item.isSelected() else {self._ids[self.row(item)]}
        left_out, proposed = self._proposals.left_out, {curve.id for curve in self._proposals.listed}
        self._proposals.leave_out(
            left_out - ids if item.checkState() == Qt.CheckState.Checked else left_out | ids & proposed
        )

    def refresh(self, doubtful: set[int | None]) -> None:
        assert self._session.chart
        accepted = self._session.chart.curves
        curves = (*accepted, *self._proposals.listed) if self._session.offered else accepted
        self._ids = [curve.id for curve in curves]
        with QSignalBlocker(self):
            while self.count() > len(curves):
                self.takeItem(0)
            for at, curve in enumerate(curves):
                item = self.item(at) or QListWidgetItem(self)
                _describe(item, curve, is_doubtful=curve.id in doubtful)
                tick = Qt.CheckState.Unchecked if curve.id in self._proposals.left_out else Qt.CheckState.Checked
                item.setData(Qt.ItemDataRole.CheckStateRole, tick if at >= len(accepted) else None)
            current = self._session.curve_id
            at = self._ids.index(current) if current in self._ids else -1
            if at != self.currentRow():
                self.setCurrentRow(at, QItemSelectionModel.SelectionFlag.ClearAndSelect)


def _describe(item: QListWidgetItem, curve: Curve, *, is_doubtful: bool) -> None:
    swatch = QPixmap(_SWATCH_PX, _SWATCH_PX)
    swatch.fill(QColor(curve.colour))
    item.setIcon(swatch)
    if is_doubtful:
        remark = ", check it"
    elif curve.parameter is None:
        remark = ", no value"
    else:
        remark = ""
    item.setText(f"{curve.name}   ({counted(len(curve.points), 'point')}{remark})")
