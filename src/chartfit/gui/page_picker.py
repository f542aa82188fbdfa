"""Chooses pages of a PDF or a TIFF from thumbnails, which are rendered as they come into view."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QWidget

from chartfit.core.arrays import Pixels
from chartfit.gui.canvas.picture import to_image
from chartfit.gui.widgets import button, column, row

if TYPE_CHECKING:
    from chartfit.workflows.files.opening import Pages
from chartfit.workflows.editing.jobs import Runner, one_off

_SIDE = 190


class PagePicker(QDialog):
    def __init__(
        self,
        parent: QWidget,
        jobs: Runner,
        file: Pages,
        chosen: Callable[[int], object],
        several_chosen: Callable[[str], object] | None,
    ) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self._file = file
        self._drawn = set[int]()
        self.setWindowTitle(f"Choose pages of {file.name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.pages = QListWidget()
        self.pages.setViewMode(QListWidget.ViewMode.IconMode)
        self.pages.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.pages.setMovement(QListWidget.Movement.Static)
        self.pages.setIconSize(QSize(_SIDE, _SIDE))
        for number in range(1, file.pages + 1):
            QListWidgetItem(str(number), self.pages).setSizeHint(QSize(_SIDE + 10, _SIDE + 28))
        self.pages.setCurrentRow(0)
        self.pages.itemActivated.connect(self.accept)
        self._chosen, self._several_chosen = chosen, several_chosen
        self.accepted.connect(self._hand_over)
        self.finished.connect(lambda: jobs.forget("thumbnail"))
        self._open = button("&Open this page", self.accept)
        every = [button(f"Read &all {file.pages} pages", self._choose_all, look="primary")] if several_chosen else []
        if several_chosen:
            self.pages.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
            self.pages.itemSelectionChanged.connect(self._follow_selection)
        hint = "Ctrl or Shift chooses several pages." if several_chosen else ""
        self.setLayout(column(self.pages, row(hint, None, *every, self._open, button("Cancel", self.reject)), margin=8))
        self.resize(880, 600)
        self._timer = QTimer(self, interval=30)
        self._timer.timeout.connect(self._draw_next)
        self.finished.connect(self._timer.stop)
        self._timer.start()

    def _follow_selection(self) -> None:
        count = len(self.pages.selectedItems())
        self._open.setText(f"Read th&ese {count} pages" if count > 1 else "&Open this page")

    def _choose_all(self) -> None:
        self.pages.selectAll()
        self.accept()

    def _hand_over(self) -> None:
        numbers = sorted(index.row() + 1 for index in self.pages.selectedIndexes())
        if self._several_chosen and len(numbers) > 1:
            self._several_chosen(",".join(map(str, numbers)))
        else:
            self._chosen(next(iter(numbers), self.pages.currentRow() + 1))

    def _draw_next(self) -> None:
        view = self.pages.viewport().rect()
        waiting = (
            at
            for at in range(self.pages.count())
            if at not in self._drawn and self.pages.visualItemRect(self.pages.item(at)).intersects(view)
        )
        at = None if self._jobs.busy("thumbnail") else next(waiting, None)
        if at is not None:
            self._drawn.add(at)

            def show(pixels: Pixels) -> None:
                self.pages.item(at).setIcon(QIcon(QPixmap.fromImage(to_image(pixels).copy())))

            self._jobs.start(
                one_off("thumbnail", "", lambda _: self._file.thumbnail(at + 1, 2 * _SIDE), show, failed=lambda _: None)
            )
