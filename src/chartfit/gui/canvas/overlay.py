"""Draws a chart's marks, points, proof grid and fitted lines. Shapes are in the scan's pixels, pens in the screen's."""

from collections.abc import Collection, Iterable

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF, qGray

from chartfit.chart.chart import Chart
from chartfit.chart.check.colours import AXES, CHANGED, DOUBT, OFF_INK
from chartfit.chart.check.tags import off_ink_stretches
from chartfit.chart.check.ticks import proof_lines
from chartfit.chart.coordinates import Coordinates
from chartfit.chart.curve import Curve
from chartfit.core.arrays import Floats

REGION, ERROR = QColor(0, 114, 178, 36), "#7a0030"
_DOUBT_RADIUS, _ERROR_RADIUS = 13, 8
_LIGHT_GREY = 140
_FAR = 1e6
_DOT_MARGIN_PX = 20
"""How far outside the view a dot is still drawn."""


def pen(colour: str, width: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine, alpha: int = 255) -> QPen:
    shade = QColor(colour)
    shade.setAlpha(alpha)
    look = QPen(shade, width, style, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.BevelJoin)
    look.setCosmetic(True)
    return look


def polylines(line: Floats) -> list[QPolygonF]:
    """Split a line into the stretches on which it is defined."""
    drawable = abs(line).max(axis=1) < _FAR
    parts = np.split(np.arange(len(line)), np.flatnonzero(np.diff(drawable)) + 1)
    return [
        QPolygonF([QPointF(x, y) for x, y in line[part].tolist()])
        for part in parts
        if len(part) > 1 and drawable[part[0]]
    ]


def draw_lines(painter: QPainter, lines: Iterable[QPolygonF], look: QPen) -> None:
    painter.setPen(look)
    for line in lines:
        painter.drawPolyline(line)


def draw_dots(painter: QPainter, pixels: Floats, colour: str, size: float, alpha: int = 255) -> None:
    """Draw dots. Opaque ones get a white rim, by which they show on a line of their own colour."""
    transform = painter.transform()
    shown = pixels * transform.m11() + (transform.dx(), transform.dy())
    far_corner = (painter.viewport().width() + _DOT_MARGIN_PX, painter.viewport().height() + _DOT_MARGIN_PX)
    shown = shown[((shown > -_DOT_MARGIN_PX) & (shown < far_corner)).all(axis=1)]
    shade = QColor(colour)
    shade.setAlpha(alpha)
    painter.save()
    painter.resetTransform()
    painter.setPen(pen("#ffffff", 1) if alpha == 255 else QPen(Qt.PenStyle.NoPen))
    painter.setBrush(shade)
    for x, y in shown[:: len(shown) // 3000 + 1].tolist():
        painter.drawEllipse(QPointF(x, y), size / 2, size / 2)
    painter.restore()


def tag_size(painter: QPainter, text: str) -> QSizeF:
    return QSizeF(painter.fontMetrics().horizontalAdvance(text) + 8, painter.fontMetrics().height())


def draw_tag(painter: QPainter, at: QPointF, text: str, colour: str, shift: tuple[float, float] = (8, -20)) -> None:
    corner = painter.transform().map(at) + QPointF(*shift)
    painter.save()
    painter.resetTransform()
    box = QRectF(corner, tag_size(painter, text))
    painter.fillRect(box, QColor(colour))
    painter.setPen(QColor("black" if qGray(QColor(colour).rgb()) > _LIGHT_GREY else "white"))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
    painter.restore()


def grid_lines(calibration: Coordinates, chart: Chart) -> list[QPolygonF]:
    return [part for line in proof_lines(calibration, chart) for part in polylines(line)]


def draw_marks(painter: QPainter, chart: Chart) -> None:
    arm = 9 / painter.transform().m11()
    if chart.pole:
        painter.setPen(pen(AXES["y"], 1.6))
        painter.drawEllipse(QPointF(chart.pole.x, chart.pole.y), arm / 2, arm / 2)
    for letter in AXES:
        for index, mark in enumerate(chart.axis(letter).marks):
            painter.setPen(pen(mark_colour(chart, letter, index), 1.6))
            painter.drawLine(QPointF(mark.x - arm, mark.y), QPointF(mark.x + arm, mark.y))
            painter.drawLine(QPointF(mark.x, mark.y - arm), QPointF(mark.x, mark.y + arm))


def mark_colour(chart: Chart, letter: str, index: int) -> str:
    axis = chart.axis(letter)
    return DOUBT if axis.marks[index].value is None or index in axis.suspects else AXES[letter]


def draw_curves(
    painter: QPainter, curves: Iterable[Curve], stressed: Collection[int | None], *, as_lines: bool
) -> None:
    """Draw each curve's points. `as_lines`, a trace that is not stressed is a thin line between its ends."""
    for curve in sorted((curve for curve in curves if curve.points), key=lambda curve: curve.id in stressed):
        is_stressed, is_line = curve.id in stressed, as_lines and bool(curve.clicks) and len(curve.points) > 1
        used = np.array([point.weight > 0 for point in curve.points])
        if is_line:
            draw_lines(painter, polylines(curve.line), pen(curve.colour, 3 if is_stressed else 1.5))
        if arms := curve.arms:
            draw_lines(painter, (line for arm in arms for line in polylines(arm)), pen(curve.colour, 1.5))
            draw_dots(painter, np.array([arm[1] for arm in arms]), curve.colour, 5)
        for stretch in off_ink_stretches(curve):
            draw_lines(painter, polylines(stretch), pen(OFF_INK, 4))
        draw_dots(painter, curve.pixels[~used], "#808080", 5, 160)
        if is_line and not is_stressed:
            draw_dots(painter, curve.pixels[[0, -1]], curve.colour, 7)
        else:
            draw_dots(painter, curve.pixels[used], curve.colour, 8 if is_stressed else 6)


def draw_changed(painter: QPainter, curves: Iterable[Curve]) -> None:
    for curve in curves:
        draw_lines(painter, polylines(curve.pixels) if curve.points else [], pen(CHANGED, 9, alpha=170))


def draw_doubts(painter: QPainter, places: Iterable[tuple[float, float] | None]) -> None:
    radius = _DOUBT_RADIUS / painter.transform().m11()
    for place in filter(None, places):
        for look in (pen("#ffffff", 5), pen(DOUBT, 2.5)):
            painter.setPen(look)
            painter.drawEllipse(QPointF(*place), radius, radius)


def area_of(patches: Iterable[Floats]) -> QPainterPath:
    """Join closed lines into one area, which is shaded evenly where they overlap."""
    area = QPainterPath()
    area.setFillRule(Qt.FillRule.WindingFill)
    for patch in patches:
        x, y = patch[abs(patch).max(axis=1) < _FAR].T
        sense = 1 if x @ np.roll(y, 1) > y @ np.roll(x, 1) else -1  # of opposite senses, two would cancel
        area.addPolygon(
            QPolygonF([QPointF(*point) for point in zip(x[::sense].tolist(), y[::sense].tolist(), strict=True)])
        )
        area.closeSubpath()
    return area


def draw_region(painter: QPainter, area: QPainterPath) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)  # which would show the seams
    painter.fillPath(area, REGION)
    painter.restore()


def draw_largest_error(painter: QPainter, place: QPointF, text: str) -> None:
    """Draw a square at the place, with its tag towards the middle of the view."""
    radius = _ERROR_RADIUS / painter.transform().m11()
    for look in (pen("#ffffff", 4), pen(ERROR, 2)):
        painter.setPen(look)
        painter.drawRect(QRectF(place - QPointF(radius, radius), QSizeF(2 * radius, 2 * radius)))
    on_screen, middle, size = painter.transform().map(place), painter.window().center(), tag_size(painter, text)
    gap = _ERROR_RADIUS + 4
    across = gap if on_screen.x() < middle.x() else -gap - size.width()
    draw_tag(painter, place, text, ERROR, (across, gap if on_screen.y() < middle.y() else -gap - size.height()))


def draw_hidden(painter: QPainter, chart: Chart, whole: QRectF) -> None:
    """Veil what tracing does not see: the erased strokes, and all outside the region."""
    for stroke in chart.erased:
        painter.setPen(
            QPen(QColor(255, 235, 235, 215), 2 * stroke.radius, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin)
        )
        painter.drawPolyline(
            [QPointF(x, y) for x, y in (*stroke.path, (stroke.path[-1][0] + 0.01, stroke.path[-1][1]))]
        )
    if chart.region:
        left, top, right, bottom = chart.region
        width, height = whole.width(), whole.height()
        for box in (
            (0, 0, width, top),
            (0, bottom, width, height - bottom),
            (0, top, left, bottom - top),
            (right, top, width - right, bottom - top),
        ):
            painter.fillRect(QRectF(*box), QColor(90, 90, 90, 90))
