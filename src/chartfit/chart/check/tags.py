"""Places the values of curves, marks and ticks on the scan, clear of each other and of the printed labels.

A tag's place depends on its own curve and on the zoom, but not on what is chosen or in doubt, so tags do not jump.
All lengths are in the scan's pixels.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from chartfit.chart.chart import Box, Chart
from chartfit.chart.check.ticks import Tick, inward_from
from chartfit.chart.columns import category_of
from chartfit.chart.curve import Curve
from chartfit.core.arrays import Floats
from chartfit.core.polylines import distances_to, evenly_resampled, nearest_on
from chartfit.data.numbers import compact

Measure = Callable[[str], tuple[float, float]]
"""Gives the width and the height of a text's tag."""

MAX_CHARACTERS = 24
GAP, TICK_LENGTH = 0.2, 0.55
"""In tag heights: between a tag and its label; and of a predicted tick."""
_SHARES = (0.75, 0.6, 0.45, 0.3, 0.88, 0.15, 0.68, 0.52, 0.38, 0.22, 0.82, 0.95, 0.06)
"""Of a curve's length: the places along it that its tag tries in turn."""
_INK_ROWS, _INK_CONTRAST, _BLANK_SHARE = 20, 60, 0.16


class CurveTag(NamedTuple):
    curve: Curve
    text: str
    box: Box
    tie: tuple[Floats, Floats] | None = None
    """From the printed label to its curve. A tag with no label lies on its curve."""


class AxisTag(NamedTuple):
    letter: str
    text: str
    box: Box
    mark: int | None = None
    """Its index, unless it is only a predicted tick's."""


def _box_around(middle: Floats, size: Floats) -> Box:
    (left, top), (right, bottom) = (middle - size / 2).tolist(), (middle + size / 2).tolist()
    return left, top, right, bottom


def _overlaps(box: Box, others: Sequence[Box]) -> bool:
    return any(box[0] < other[2] and other[0] < box[2] and box[1] < other[3] and other[1] < box[3] for other in others)


def _lies_in(box: Box, view: Box) -> bool:
    return view[0] <= box[0] and view[1] <= box[1] and box[2] <= view[2] and box[3] <= view[3]


def place_axis_tags(chart: Chart, ticks: Sequence[Tick], measure: Measure) -> list[AxisTag]:
    """Place values just inside the axes, opposite the printed ones: of the outer and odd marks, then of the ticks."""
    tags: list[AxisTag] = []

    def place(letter: str, pixel: Floats, inward: Floats, text: str, mark: int | None, rows: int) -> None:
        size = np.array(measure(text))
        for row in range(rows):
            reach = TICK_LENGTH * size[1] + (row + 0.5) * float(abs(inward) @ size)
            box = _box_around(pixel + reach * inward, size)
            if not _overlaps(box, [tag.box for tag in tags]):
                tags.append(AxisTag(letter, text, box, mark))
                return

    for letter in "xy":
        axis, inward = chart.axis(letter), inward_from(chart, letter)
        for index, mark in enumerate(axis.marks):
            if index in (0, len(axis.marks) - 1, *axis.suspects) or mark.value is None:
                text = "?" if mark.value is None else axis.scale.write(mark.value)
                if letter == "x" and chart.categories and mark.value is not None:
                    text = category_of(chart, mark.value)
                place(letter, np.array([mark.x, mark.y]), inward, text, index, 2)
    for tick in ticks:
        if not any((tag.letter, tag.text) == (tick.letter, tick.text) for tag in tags):
            place(tick.letter, tick.pixel, tick.inward, tick.text, None, 1)
    return tags


def tag_text(chart: Chart, curve: Curve) -> str:
    """Give a curve's value alone, as it is printed; or its name; or a question mark where it lacks both."""
    if not chart.has_default_name(curve):
        return curve.name[:MAX_CHARACTERS]
    if curve.parameter is not None:
        return compact(curve.parameter)
    return "?" if any(other.parameter is not None for other in chart.curves) else curve.name


def place_curve_tags(
    chart: Chart, curves: Sequence[Curve], measure: Measure, view: Box, taken: Sequence[Box], texts: Mapping[int, str]
) -> list[CurveTag]:
    """Place each tag beside the label that it was read from, or else on its curve. `texts` replace some tags' own."""
    uses = Counter(curve.label_box for curve in chart.curves)
    boxes = [*taken, *filter(None, uses)]
    tags = []
    for curve in sorted(curves, key=lambda curve: (curve.label_box is None, curve.id)):
        text = texts.get(curve.id) or tag_text(chart, curve)
        size = np.array(measure(text))
        label = curve.label_box if uses[curve.label_box] == 1 else None
        beside = [spot for spot in _beside(label, size) if _lies_in(spot, view) and not _overlaps(spot, boxes)]
        box = next((spot for spot in beside if _ink_under(chart, spot) < _BLANK_SHARE), next(iter(beside), None))
        tie = _tie(label, curve) if label and box else None
        box = box or _on_curve(chart, curve, size, view, boxes)
        if box:
            tags.append(CurveTag(curve, text, box, tie))
            boxes.append(box)
    return tags


def _beside(label: Box | None, size: Floats) -> Iterator[Box]:
    if label is None:
        return
    middle, reach = np.add(label[:2], label[2:]) / 2, (np.subtract(label[2:], label[:2]) + size) / 2 + GAP * size[1]
    for way in ((1, 0), (-1, 0), (0, -1), (0, 1)):
        yield _box_around(middle + reach * way, size)
    yield _box_around(middle + (reach[0] + size[0] + GAP * size[1], 0), size)  # noqa: RUF005


def _tie(label: Box, curve: Curve) -> tuple[Floats, Floats]:
    middle = np.add(label[:2], label[2:]) / 2
    end = nearest_on(curve.pixels, middle[None])[0][0] if len(curve.points) > 1 else curve.pixels[0]
    return np.clip(end, label[:2], label[2:]), end


def _on_curve(chart: Chart, curve: Curve, size: Floats, view: Box, taken: Sequence[Box]) -> Box | None:
    """Find the first place on a curve where the tag hides no other curve, or else where the others are furthest."""
    line = evenly_resampled(curve.pixels, 200) if len(curve.points) > 1 else curve.pixels
    line = line[((line > np.add(view[:2], size / 2)) & (line < np.subtract(view[2:], size / 2))).all(axis=1)]
    places = [line[int(share * (len(line) - 1))] for share in _SHARES if len(line)]
    places = [place for place in places if not _overlaps(_box_around(place, size), taken)]
    if not places:
        return None
    others = [other.pixels for other in chart.curves if other.id != curve.id and len(other.points) > 1]
    room = np.min([np.full(len(places), size[1]), *(distances_to(path, np.array(places)) for path in others)], axis=0)
    return _box_around(places[int(room.argmax())], size)


def _ink_under(chart: Chart, box: Box) -> float:
    """Measure the share of a box where the scan is much darker or lighter than in the rest of it."""
    left, top, right, bottom = (max(round(side), 0) for side in box)
    step = (bottom - top) // _INK_ROWS + 1
    patch = chart.scan.pixels[top:bottom:step, left:right:step].astype(int) if chart.scan else np.empty(0)
    return float((abs(patch - np.median(patch)) > _INK_CONTRAST).mean()) if patch.size else 0.0


def off_ink_stretches(curve: Curve) -> list[Floats]:
    """List the parts of a trace that run over blank paper, each with the points on either side."""
    edges = np.flatnonzero(np.diff([False, *(point.bridged for point in curve.points), False])).reshape(-1, 2)
    return [curve.pixels[max(first - 1, 0) : stop + 1] for first, stop in edges.tolist()]
