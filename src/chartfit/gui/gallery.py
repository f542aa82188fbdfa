"""A strip with the check picture of each of a project's charts, the least confident first."""

from __future__ import annotations

import getpass
from collections.abc import Callable

from PySide6.QtCore import QSignalBlocker, QSize, Qt, QTimer
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from chartfit.chart.chart import Chart
from chartfit.gui.combine_dialog import CombineDialog
from chartfit.gui.settings import settings
from chartfit.gui.widgets import Field, button, column, panel, row, stretched
from chartfit.workflows.editing.gallery import Review
from chartfit.workflows.editing.jobs import one_off
from chartfit.workflows.editing.session import Session
from chartfit.workflows.exporting.export import render_thumbnail

_PICTURE = QSize(132, 92)
_CHECKER, _DRAWING = "checked_by", "gallery"


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "the user"


class Gallery(QWidget):
    def __init__(self, session: Session, all_checked: Callable[[], object]) -> None:
        super().__init__()
        self._session = session
        self._all_checked = all_checked
        self.review = Review(session)
        self._drawn: dict[int, tuple[Chart, QIcon]] = {}
        self.strip = QListWidget()
        self.strip.setAccessibleName("Charts, the least confident first")
        self.strip.setViewMode(QListWidget.ViewMode.IconMode)
        self.strip.setMovement(QListWidget.Movement.Static)
        self.strip.setWrapping(False)
        self.strip.setIconSize(_PICTURE)
        self.strip.setTextElideMode(Qt.TextElideMode.ElideRight)
        self.strip.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.strip.itemSelectionChanged.connect(self._show_chosen)
        self._cell = _PICTURE + QSize(8, self.fontMetrics().lineSpacing() + 8)
        self.checker = Field(lambda name: settings().setValue(_CHECKER, name), hint="your name")
        self.checker.setText(str(settings().value(_CHECKER, "") or _login_name()))
        self.checker.returnPressed.connect(self.strip.setFocus)
        self.accept_button = button(" ", self.accept, "Settle its doubts, mark it as checked, and go on", "primary")
        actions = column(
            self.accept_button,
            row("Checked by", self.checker),
            row(
                button("Name like charts", self.review.name_like_charts, "Give them this chart's names and units"),
                button("Remove", self.review.remove, "Take this chart out of the project"),
            ),
            button("Combine as panels…", self._combine, "Join charts of one family along a third quantity"),
            margin=4,
        )
        self.setLayout(stretched(row(self.strip, panel(actions)), 1, 0))
        self.setFixedHeight(self._cell.height() + self.strip.horizontalScrollBar().sizeHint().height() + 6)
        self._timer = QTimer(self, interval=60)
        self._timer.timeout.connect(self._draw_next)
        self.strip.horizontalScrollBar().valueChanged.connect(lambda: self._timer.start())
        session.unloaded.connect(self._drawn.clear)
        session.changed.connect(self._refresh)
        self.hide()

    def accept(self) -> None:
        if self._session.chart and not self.review.accept(self.checker.text().strip() or _login_name()):
            self._all_checked()

    def _combine(self) -> None:
        self._session.take_offer()
        CombineDialog(self.window(), self._session).open()

    def _show_chosen(self) -> None:
        for item in self.strip.selectedItems():
            chart_id = item.data(Qt.ItemDataRole.UserRole)
            if chart_id != self._session.source_id:
                self._session.take_offer()
                self._session.show_source(chart_id)

    def _refresh(self) -> None:
        session = self._session
        self.setVisible(len(session.document.charts) > 1)
        if self.isHidden() or session.dragging:
            return
        charts = self.review.charts
        numbers = {key: at for at, key in enumerate(session.document.sources, 1)}
        texts = {assembly.id: f"The whole: {assembly.name}" for assembly in session.document.assemblies}
        for chart in charts:
            state = "✓" if chart.is_checked else f"{100 * chart.confidence:.0f} %"
            texts[chart.id] = f"{state}  ·  {numbers[chart.id]}. {chart.citation.title or chart.name}"
        with QSignalBlocker(self.strip):
            while self.strip.count() > len(texts):
                self.strip.takeItem(0)
            for at, (key, text) in enumerate(texts.items()):
                item = self.strip.item(at) or QListWidgetItem(self.strip)
                item.setText(text)
                item.setData(Qt.ItemDataRole.UserRole, key)
                item.setSizeHint(self._cell)
                item.setIcon(
                    self._drawn[key][1] if key in self._drawn else self._blank(is_whole=at < len(texts) - len(charts))
                )
                if key == session.source_id:
                    self.strip.setCurrentItem(item)
                    self.strip.scrollToItem(item)
        self.strip.viewport().update()
        checked = sum(chart.is_checked for chart in charts)
        self.accept_button.setText(f"Checked, next (A)  ·  {checked} of {len(charts)}")
        self._timer.start()

    def _blank(self, *, is_whole: bool = False) -> QIcon:
        blank = QPixmap(_PICTURE)
        blank.fill(Qt.GlobalColor.lightGray)
        if is_whole:
            with QPainter(blank) as painter:
                painter.drawText(blank.rect(), Qt.AlignmentFlag.AlignCenter, "All panels\nas one function")
        return QIcon(blank)

    def _draw_next(self) -> None:
        """Draw one picture that is in view and out of date."""
        if self._session.jobs.busy(_DRAWING):
            return
        for at in range(self.strip.count() if self.isVisible() else 0):
            item = self.strip.item(at)
            chart = self._session.chart_with_id(item.data(Qt.ItemDataRole.UserRole))
            is_in_view = self.strip.visualItemRect(item).intersects(self.strip.viewport().rect())
            if chart and chart.scan and is_in_view and self._drawn.get(chart.id, (None,))[0] is not chart:
                self._draw(chart)
                return
        self._timer.stop()

    def _draw(self, chart: Chart) -> None:
        def show(content: bytes) -> None:
            picture = QPixmap()
            picture.loadFromData(content)
            self._drawn[chart.id] = chart, QIcon(picture) if content else self._blank()
            for at in range(self.strip.count()):
                if self.strip.item(at).data(Qt.ItemDataRole.UserRole) == chart.id:
                    self.strip.item(at).setIcon(self._drawn[chart.id][1])

        self._session.jobs.start(
            one_off(_DRAWING, "", lambda _: render_thumbnail(chart), show, failed=lambda _: show(b""))
        )
