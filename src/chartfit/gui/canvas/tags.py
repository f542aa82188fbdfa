"""Draws the values of curves, marks and predicted ticks on the scan, where the check picture places them."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from chartfit.chart.chart import Box, Chart
from chartfit.chart.check.colours import AXES, CHANGED, DOUBT
from chartfit.chart.check.tags import TICK_LENGTH, Measure, place_axis_tags, place_curve_tags
from chartfit.chart.check.ticks import Tick
from chartfit.chart.curve import Curve
from chartfit.core.arrays import Floats, Mask
from chartfit.gui.canvas.overlay import draw_dots, mark_colour, pen, tag_size

_PAPER, _INK = "#ffffff", "#000000"


def view_of(painter: QPainter) -> Box:
    """Give the part of the scan that is on the screen."""
    view = painter.transform().inverted()[0].mapRect(QRectF(painter.window()))
    return view.left(), view.top(), view.right(), view.bottom()


def is_in_view(painter: QPainter, pixels: Floats) -> Mask:
    view = view_of(painter)
    return np.asarray(((pixels > view[:2]) & (pixels < view[2:])).all(axis=1))


def _rectangle(box: Box) -> QRectF:
    return QRectF(QPointF(*box[:2]), QPointF(*box[2:]))


class Tags:
    """One frame's tags, and where on the screen they take a click."""

    def __init__(self, painter: QPainter, chart: Chart) -> None:
        self._painter, self._chart = painter, chart
        self._taken: list[Box] = []
        self.of_curves: dict[int, QRectF] = {}
        self.of_marks: dict[tuple[str, int], QRectF] = {}

    @property
    def _measure(self) -> Measure:
        painter, zoom = self._painter, self._painter.transform().m11()
        return lambda text: (tag_size(painter, text).width() / zoom, tag_size(painter, text).height() / zoom)

    def _draw(self, box: Box, text: str, ink: str, fill: str, edge: str = "", edge_width: float = 1.5) -> QRectF:
        painter = self._painter
        on_screen = painter.transform().mapRect(_rectangle(box))
        painter.save()
        painter.resetTransform()
        painter.fillRect(on_screen, QColor(fill))
        if edge:
            painter.setPen(pen(edge, edge_width))
            painter.drawRect(on_screen)
        painter.setPen(QColor(ink))
        painter.drawText(on_screen, Qt.AlignmentFlag.AlignCenter, text)
        painter.restore()
        self._taken.append(box)
        return on_screen

    def draw_axes(self, ticks: Sequence[Tick]) -> None:
        """Draw the predicted ticks with their values. Those of marks have a frame, and take a click."""
        length = TICK_LENGTH * self._measure("")[1]
        for letter, pixel, inward, _ in ticks:
            self._painter.setPen(pen(AXES[letter], 2))
            self._painter.drawLine(QPointF(*pixel), QPointF(*(pixel + length * inward)))
        for letter, text, box, mark in place_axis_tags(self._chart, ticks, self._measure):
            if mark is None:
                self._draw(box, text, AXES[letter], _PAPER)
            else:
                fill = DOUBT if mark_colour(self._chart, letter, mark) == DOUBT else _PAPER
                self.of_marks[letter, mark] = self._draw(box, text, AXES[letter], fill, AXES[letter], 1)

    def draw_curves(
        self, curves: Sequence[Curve], texts: Mapping[int, str], current: int | None, changed: Collection[int]
    ) -> None:
        """Draw each curve's value where it was read. Only a doubtful one is orange."""
        painter = self._painter
        doubtful = {doubt.curve_id for doubt in self._chart.open_doubts}
        tags = place_curve_tags(self._chart, curves, self._measure, view_of(painter), self._taken, texts)
        for curve, _, _, tie in tags:
            if tie and curve.label_box:
                painter.setPen(pen(curve.colour, 2 if curve.id == current else 1))
                painter.drawRect(_rectangle(curve.label_box))
                painter.drawLine(QPointF(*tie[0]), QPointF(*tie[1]))
                draw_dots(painter, tie[1][None], curve.colour, 6)
        for curve, text, box, _ in tags:
            is_doubtful = curve.id in doubtful and curve.id not in texts
            if is_doubtful:
                fill = DOUBT
            elif curve.id in changed:
                fill = CHANGED
            else:
                fill = _PAPER
            self.of_curves[curve.id] = self._draw(
                box, text, _INK, fill, curve.colour, 3 if curve.id == current else 1.5
            )
