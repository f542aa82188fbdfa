"""The marks' values and the curves' names on the scan, clear of each other and of the printed labels."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QPainter

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve
from chartfit.core.arrays import Floats, Mask
from chartfit.data.numbers import compact
from chartfit.gui.canvas.overlay import DOUBT, draw_tag, mark_colour, pen, tag_size

_SHARES = (0.8, 0.6, 0.4, 0.2, 0.9, 0.7, 0.5, 0.3, 0.1)
"""Of a curve's length: the places along it that its tag tries in turn."""
_GAP_PX, _LONGEST, _LONGEST_SYMBOL = 6, 24, 3
_BEYOND_LABEL_PX = (40, 80, _GAP_PX)
"""From a curve's right end, where its printed label mostly stands."""
_ROWS_ASIDE = (1.1, -1.1, 2.2, -2.2)
"""Where curves end close together, their tags fan out by these many lines."""
_MARK_SHIFTS = {"x": (6, 22), "y": (8, -22)}
_MOST_MARK_TAGS = 5
_INK_ROWS, _INK_CONTRAST, _BLANK_SHARE = 40, 60, 0.001


def is_in_view(painter: QPainter, pixels: Floats) -> Mask:
    view = painter.transform().inverted()[0].mapRect(QRectF(painter.window()))
    return np.asarray(((pixels > (view.left(), view.top())) & (pixels < (view.right(), view.bottom()))).all(axis=1))


def _places(curve: Curve, visible: Floats, size: QSizeF) -> Iterator[tuple[QPointF, QPointF]]:
    """A pixel, and the tag's shift from it on the screen: beyond each end, and then above the line."""
    left, right = sorted(curve.pixels[[0, -1]].tolist())
    for gap in _BEYOND_LABEL_PX:
        yield QPointF(*right), QPointF(gap, -size.height() / 2)
    for rows in _ROWS_ASIDE:
        yield QPointF(*right), QPointF(_BEYOND_LABEL_PX[0], (rows - 0.5) * size.height())
    yield QPointF(*left), QPointF(-_GAP_PX - size.width(), -size.height() / 2)
    for share in _SHARES if len(visible) else ():
        at = QPointF(*visible[int(share * (len(visible) - 1))])
        yield at, QPointF(-size.width() / 2, -size.height() - _GAP_PX / 2)


def _short_name(chart: Chart, curve: Curve) -> str:
    is_wordy = len(chart.parameter.name) > _LONGEST_SYMBOL and curve.name == chart.default_name(
        curve.id, curve.parameter
    )
    return compact(curve.parameter) if is_wordy and curve.parameter is not None else curve.name


def _draw_leader(painter: QPainter, at: QPointF, box: QRectF, colour: str) -> None:
    end = painter.transform().map(at)
    nearest = QPointF(min(max(end.x(), box.left()), box.right()), min(max(end.y(), box.top()), box.bottom()))
    painter.setPen(pen(colour, 1, Qt.PenStyle.DotLine))
    painter.drawLine(at, painter.transform().inverted()[0].map(nearest))


def _ink_under(painter: QPainter, chart: Chart, box: QRectF) -> float:
    """The share of a box on the screen where the scan is much darker or lighter than in the rest of it."""
    on_scan = painter.transform().inverted()[0].mapRect(box).toRect()
    left, top, right, bottom = (
        max(side, 0) for side in (on_scan.left(), on_scan.top(), on_scan.right(), on_scan.bottom())
    )
    step = (bottom - top) // _INK_ROWS + 1
    patch = chart.scan.pixels[top:bottom:step, left:right:step].astype(int) if chart.scan else np.empty(0)
    return float((abs(patch - np.median(patch)) > _INK_CONTRAST).mean()) if patch.size else 0.0


def draw_mark_tags(painter: QPainter, chart: Chart) -> dict[tuple[str, int], QRectF]:
    """An axis's ends and its doubtful marks come first, and a tag that would cover another is left out."""
    boxes: dict[tuple[str, int], QRectF] = {}
    for letter, usual in _MARK_SHIFTS.items():
        axis, name = chart.axis(letter), chart.axis(letter).quantity.name
        count = len(axis.marks)
        firsts = [at for at in range(count) if at in (0, count - 1) or mark_colour(chart, letter, at) == DOUBT]
        for index in dict.fromkeys([*firsts, *range(0, count, -(-count // _MOST_MARK_TAGS) or 1)]):
            mark = axis.marks[index]
            text = f"{name} = " * (len(name) <= _LONGEST_SYMBOL) + (
                "?" if mark.value is None else axis.scale.write(mark.value)
            )
            place = painter.transform().map(QPointF(mark.x, mark.y))
            is_cut_off = 0 < place.y() < -usual[1]
            shift = (usual[0], _GAP_PX) if is_cut_off else usual
            box = QRectF(place + QPointF(*shift), tag_size(painter, text))
            if not any(box.intersects(other) for other in boxes.values()):
                boxes[letter, index] = box
                draw_tag(painter, QPointF(mark.x, mark.y), text, mark_colour(chart, letter, index), shift)
    return boxes


def draw_curve_tags(
    painter: QPainter, chart: Chart, curves: Iterable[Curve], current: int | None, texts: Mapping[int, str],
    taken: list[QRectF], *, is_proposal: bool,
) -> dict[int, QRectF]:  # fmt: skip
    """Clear of the boxes that are `taken`. Returns those that take a click, by curve.

    A tag among the curves may hide a line that is still to be traced: it takes one only if its own needs attention.
    """
    doubtful, view = {doubt.curve_id for doubt in chart.open_doubts}, QRectF(painter.window())
    across = [point.x for curve in chart.curves for point in curve.points[:1] + curve.points[-1:]] or [0]
    reach = [painter.transform().map(QPointF(x, 0)).x() for x in (min(across), max(across))]
    clickable = {}
    for curve in sorted(curves, key=lambda curve: (curve.id != current, curve.id not in doubtful)):
        is_doubtful = curve.id in doubtful and curve.id not in texts
        text = texts.get(curve.id, _short_name(chart, curve))[:_LONGEST] + " ?" * is_doubtful
        size = tag_size(painter, text)
        best: tuple[float, QRectF, QPointF, QPointF] | None = None
        for at, shift in _places(curve, curve.pixels[is_in_view(painter, curve.pixels)], size):
            box = QRectF(painter.transform().map(at) + shift, size)
            if view.contains(box) and not any(box.intersects(other) for other in taken):
                ink = _ink_under(painter, chart, box)
                best = best if best and best[0] <= ink else (ink, box, at, shift)
                if ink <= _BLANK_SHARE:
                    break
        if best:
            ink, box, at, shift = best
            taken.append(box)
            _draw_leader(painter, at, box, curve.colour)
            draw_tag(painter, at, text, DOUBT if is_doubtful else curve.colour, (shift.x(), shift.y()))
            needs_attention = curve.id != current and (is_doubtful or curve.parameter is None)
            is_aside = box.left() > reach[1] or box.right() < reach[0]
            if ink <= _BLANK_SHARE or is_aside or is_proposal or needs_attention:
                clickable[curve.id] = box
    return clickable
