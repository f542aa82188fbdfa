"""The scan: zoom, pan and the magnifier. Clicks and drags go to the current tool."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
    QTransform,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from chartfit.chart.scan import Scan
from chartfit.core.arrays import Floats
from chartfit.gui.canvas import overlay
from chartfit.gui.canvas.picture import Picture
from chartfit.gui.canvas.scene import Scene
from chartfit.gui.tools.tool import Drag, Pointer, Tool
from chartfit.workflows.editing.jobs import Task
from chartfit.workflows.editing.session import Session

_DRAG_STARTS = 4
_CLOSE_ZOOM, _GRABBED_PX = 1.5, 600
_LENS, _LENS_ZOOM = 132, 4
ARROWS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, -1), Qt.Key.Key_Down: (0, 1)}


class Canvas(QWidget):
    hovered = Signal(object)
    tag_clicked = Signal(int)
    mark_clicked = Signal(str, int)
    menu_asked = Signal(object, object, object)
    """With the pointer, the curve whose tag is under it, and the place on the desktop."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.scene = Scene(session)
        self.tool = Tool(session)
        self.snapping = self.magnifying = self.aiming = True
        self.zoom, self.corner = 1.0, np.zeros(2)
        """Screen position = scan position × zoom + corner."""
        self.cursor_at: Floats | None = None
        self._scan: Scan | None = None
        self._picture: Picture | None = None
        self._fitted, self._by_keyboard = True, False
        self._press: tuple[Floats, Pointer, bool] | None = None
        self._drag: Drag | None = None
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setAccessibleName("Scan")
        self.setMinimumSize(300, 200)
        session.changed.connect(self._follow_document)
        session.unloaded.connect(self._forget_document)
        for event in (session.loaded, session.advanced, session.reframed):
            event.connect(self.fit_to_window)
        session.revealed.connect(self._reveal)
        for signal in (session.selected, session.fitted):
            signal.connect(self.update)

    def use(self, tool: Tool) -> None:
        self._end_drag()
        self.tool.leave()
        self.tool, tool.redraw = tool, self.update
        self.update()

    def to_screen(self, pixel: Floats) -> Floats:
        return np.asarray(pixel) * self.zoom + self.corner

    def _whole(self) -> QRectF:
        chart = self.session.chart
        if chart and self._picture and chart.scan:
            return QRectF(0, 0, *chart.scan.size)
        known = np.vstack(
            [
                np.full((1, 2), 100),
                *([chart.x.pixels, chart.y.pixels, *(c.pixels for c in chart.curves)] if chart else []),
            ]
        )
        return QRectF(0, 0, *(1.05 * known.max(axis=0)))

    def keep_fitted(self) -> None:
        """Fit the chart to the window anew, unless the user has zoomed or panned."""
        if self._fitted:
            self.fit_to_window()

    def fit_to_window(self) -> None:
        chart = self.session.shown_chart
        box = (
            QRectF(QPointF(*chart.region[:2]), QPointF(*chart.region[2:])) if chart and chart.region else self._whole()
        )
        self.zoom = max(min(self.width() / max(box.width(), 1), self.height() / max(box.height(), 1)), 1e-4)
        self._centre_on(np.array([box.center().x(), box.center().y()]))
        self._fitted = True

    def _centre_on(self, pixel: Floats) -> None:
        self.corner, self._fitted = np.array([self.width(), self.height()]) / 2 - pixel * self.zoom, False
        self.update()

    def zoom_by(self, factor: float, at: Floats | None = None) -> None:
        at = np.array([self.width(), self.height()]) / 2 if at is None else at
        zoom = float(
            np.clip(
                self.zoom * factor,
                0.3 * self.width() / max(self._whole().width(), self._whole().height(), self.width()),
                60,
            )
        )
        self.corner = at - (at - self.corner) * zoom / self.zoom
        self.zoom = zoom
        self._fitted = False
        self.update()

    def _reveal(self, pixel: tuple[float, float], closely: bool) -> None:
        self.zoom = max(self.zoom, _CLOSE_ZOOM) if closely else self.zoom
        self._centre_on(np.array(pixel))

    def _shown_scan(self) -> Scan | None:
        return self.session.chart.scan if self.session.chart else None

    def _follow_document(self) -> None:
        if self._shown_scan() is not self._scan:
            self._scan, self._picture = self._shown_scan(), None
            task = Task("picture", "", self._shown_scan, lambda scan, _: Picture(scan.pixels), self._show_picture)
            self.session.jobs.start(task)
        self.update()

    def _forget_document(self) -> None:
        self._press = self._scan = self._picture = None
        self._end_drag()

    def _show_picture(self, picture: Picture) -> None:
        self._picture = picture
        self.fit_to_window()

    def grab_scan(self) -> QPixmap:
        """Draw the whole scan with its overlay into a picture, however the view is zoomed."""
        whole = self._whole()
        zoom = _GRABBED_PX / max(whole.width(), whole.height())
        picture = QPixmap((whole.size() * zoom).toSize().expandedTo(QSize(1, 1)))
        with QPainter(picture) as painter:
            self._paint(painter, QRectF(picture.rect()), zoom, np.zeros(2), tags=False)
        return picture

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._paint(painter, QRectF(self.rect()), self.zoom, self.corner, tags=True)
            if self.cursor_at is None:
                return
            at = self.to_screen(self.cursor_at)
            if self._by_keyboard:
                self._cross_hairs(painter, at, 14)
            if self.magnifying and self.aiming and not (self._press and self._press[2]):
                # It follows the cursor, and changes sides at the edges.
                corner = np.where(at + 30 + _LENS < (self.width(), self.height()), at + 30, at - 30 - _LENS)
                lens, zoom = QRectF(corner[0], corner[1], _LENS, _LENS), max(self.zoom * _LENS_ZOOM, 2)
                self._paint(painter, lens, zoom, corner + _LENS / 2 - self.cursor_at * zoom, tags=False)
                self._cross_hairs(painter, corner + _LENS / 2, _LENS / 2)
                painter.drawRect(lens)

    def _cross_hairs(self, painter: QPainter, at: Floats, arm: float) -> None:
        painter.setPen(overlay.pen("#d00000", 1))
        for step in np.array(list(ARROWS.values())):
            painter.drawLine(QPointF(*(at + 3 * step)), QPointF(*(at + arm * step)))

    def _paint(self, painter: QPainter, box: QRectF, zoom: float, corner: Floats, *, tags: bool) -> None:
        painter.save()
        painter.setClipRect(box)
        painter.fillRect(box, self.palette().mid())
        transform = QTransform(zoom, 0, 0, zoom, *corner)
        painter.setTransform(transform)
        if self._picture:
            self._picture.draw(painter, transform.inverted()[0].mapRect(box), zoom * self.devicePixelRatioF())
        else:
            painter.fillRect(self._whole(), QColor("white"))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.scene.paint(painter, self._whole(), tags=tags)
        self.tool.paint(painter)
        painter.restore()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.keep_fitted()

    def _pointer(self, pixel: Floats, keys: Qt.KeyboardModifier) -> Pointer:
        snap = self.snapping and not keys & Qt.KeyboardModifier.AltModifier
        return Pointer(pixel, self.zoom, bool(keys & Qt.KeyboardModifier.ShiftModifier), bool(snap))

    def _locate(self, event: QMouseEvent) -> tuple[Floats, Pointer]:
        screen = np.array([event.position().x(), event.position().y()])
        self.cursor_at, self._by_keyboard = (screen - self.corner) / self.zoom, False
        return screen, self._pointer(self.cursor_at, event.modifiers())

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(1.0018 ** event.angleDelta().y(), np.array([event.position().x(), event.position().y()]))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._end_drag()
        self._press = *self._locate(event), event.button() != Qt.MouseButton.LeftButton

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        screen, pointer = self._locate(event)
        if self._press and not self._drag and not self._press[2] and abs(screen - self._press[0]).max() >= _DRAG_STARTS:
            self._drag = self.tool.drag(self._press[1])
            if next(self._drag, "ended") == "ended":
                self._drag, self._press = None, (*self._press[:2], True)
            else:
                self.session.begin_drag()
        if self._drag:
            self._drag.send(pointer)
        elif self._press and self._press[2]:
            self.corner, self._fitted = screen - self._press[1].pixel * self.zoom, False
        elif not self._press:
            self.tool.hover(pointer)
            self._note_hovered(pointer, QPointF(*screen))
        self.hovered.emit(self.cursor_at)
        self.update()

    def _note_hovered(self, pointer: Pointer, place: QPointF) -> None:
        scene, chart = self.scene, self.session.shown_chart
        is_on_tag = any(box.contains(place) for box in (*scene.tag_boxes.values(), *scene.mark_boxes.values()))
        self.setCursor(Qt.CursorShape.PointingHandCursor if is_on_tag else Qt.CursorShape.CrossCursor)
        if chart and (scene.is_crowded or scene.is_checking):
            tagged = next((key for key, box in scene.tag_boxes.items() if box.contains(place)), None)
            curve = chart.curve(tagged) or chart.curve_near(pointer.pixel, pointer.reach)
            if curve or not scene.is_crowded:  # in a crowd its tag stays, so that the mouse can reach it
                scene.hovered_id = curve.id if curve else None

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        press, self._press = self._press, None
        if press and not self._drag and self.session.chart:
            is_still = abs(self._locate(event)[0] - press[0]).max() < _DRAG_STARTS
            tagged = next((key for key, box in self.scene.tag_boxes.items() if box.contains(QPointF(*press[0]))), None)
            mark = next((key for key, box in self.scene.mark_boxes.items() if box.contains(QPointF(*press[0]))), None)
            if event.button() == Qt.MouseButton.RightButton and is_still:
                self.menu_asked.emit(press[1], tagged, event.globalPosition().toPoint())
            elif not press[2] and tagged is not None and not event.modifiers():
                self.tag_clicked.emit(tagged)
            elif not press[2] and mark and not (event.modifiers() or self.tool.is_placing_marks):
                self.mark_clicked.emit(*mark)
            elif not press[2]:
                self.tool.click(press[1])
        self._end_drag()
        self.update()

    def _end_drag(self) -> None:
        drag, self._drag = self._drag, None
        if drag:
            try:
                with suppress(StopIteration):
                    drag.send(None)
            finally:
                self.session.end_drag()

    def leaveEvent(self, event: QEvent) -> None:
        self.cursor_at = self.scene.hovered_id = None
        self.tool.leave()
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Finish, nudge or click by the keyboard. With nothing selected, the arrows move a cursor and Space clicks."""
        key, keys = Qt.Key(event.key()), event.modifiers()
        if self._drag:
            return
        if key in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape):
            self.tool.finish()
            self.update()
            return
        if key not in (*ARROWS, Qt.Key.Key_Space):  # no other key brings back the cursor and its magnifier
            super().keyPressEvent(event)
            return
        if self.cursor_at is None:
            self.cursor_at = (np.array([self.width(), self.height()]) / 2 - self.corner) / self.zoom
        pointer = self._pointer(self.cursor_at, keys)
        if key in ARROWS and not self.tool.nudge(np.array(ARROWS[key]) * (2 if pointer.shift else 0.25)):
            self.cursor_at = self.cursor_at + np.array(ARROWS[key]) * (25 if pointer.shift else 2) / self.zoom
            self._by_keyboard = True
            if not self.rect().contains(QPointF(*self.to_screen(self.cursor_at)).toPoint()):
                self._centre_on(self.cursor_at)
            self.hovered.emit(self.cursor_at)
        elif key == Qt.Key.Key_Space and self.session.chart:
            self.tool.click(pointer)
            self.session.select(())
        self.update()
