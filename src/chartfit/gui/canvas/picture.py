"""A scan at halving sizes, so that drawing costs the same for any number of pixels."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QImage, QPainter

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve
from chartfit.core.arrays import Pixels

_SMALLEST_LEVEL_PX = 700
"""A scan is halved until its longer side is at most this."""
_MAX_SMOOTHED_ZOOM = 8
"""In device pixels to one of the scan. From there on, pixels are drawn as squares."""


def to_image(pixels: Pixels) -> QImage:
    """Wrap an array as an image without copying it. The array must outlive the image."""
    kind = QImage.Format.Format_Grayscale8 if pixels.ndim == 2 else QImage.Format.Format_RGB888
    return QImage(pixels.data, pixels.shape[1], pixels.shape[0], pixels.strides[0], kind)


class Picture:
    def __init__(self, pixels: Pixels) -> None:
        from PIL import Image

        self._arrays = [np.ascontiguousarray(pixels)]
        while max(self._arrays[-1].shape) > _SMALLEST_LEVEL_PX and min(self._arrays[-1].shape[:2]) > 1:
            self._arrays.append(np.asarray(Image.fromarray(self._arrays[-1]).reduce(2)))
        self._levels = [to_image(array) for array in self._arrays]

    def draw(self, painter: QPainter, visible: QRectF, zoom: float) -> None:
        """Draw the visible part of the scan, from the size that suits the zoom.

        The painter and `visible` are in the scan's pixels; `zoom` is in device pixels to one of them.
        """
        level = int(np.clip(np.floor(np.log2(1 / zoom) + 0.2), 0, len(self._levels) - 1))
        image, size = self._levels[level], 2**level
        shrunk = QRectF(visible.x() / size, visible.y() / size, visible.width() / size, visible.height() / size)
        part = shrunk.toAlignedRect().adjusted(-1, -1, 1, 1).intersected(image.rect())
        if not part.isEmpty():
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, zoom < _MAX_SMOOTHED_ZOOM)
            target = QRectF(part.x() * size, part.y() * size, part.width() * size, part.height() * size)
            painter.drawImage(target, image.copy(part).convertToFormat(QImage.Format.Format_RGB32))


class VeilPicture:
    """The check picture's veil, which is made again only when a trace has changed."""

    def __init__(self) -> None:
        self._made_for: object = None
        self._image, self._box = QImage(), QRectF()

    def follow(self, chart: Chart, curves: tuple[Curve, ...]) -> None:
        """Take a chart, and all the curves that lie on its scan."""
        from chartfit.chart.check.veil import veil_of

        wanted = chart.scan, chart.region, chart.reading and chart.reading.ink, [curve.points for curve in curves]
        if wanted != self._made_for:
            veil = veil_of(replace(chart, curves=curves))
            height, width, _ = veil.rgba.shape
            image = QImage(veil.rgba.data, width, height, 4 * width, QImage.Format.Format_RGBA8888)
            self._image = image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
            self._made_for, self._box = wanted, QRectF(QPointF(*veil.box[:2]), QPointF(*veil.box[2:]))

    def draw(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(self._box, self._image)
