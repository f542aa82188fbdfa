"""Proposes both axes: marks on their ticks, with values if the labels leave no doubt."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from chartfit.chart.axis import Axis, Mark
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.core.arrays import Floats, Pixels
from chartfit.data.numbers import read_number as number_in
from chartfit.data.quantity import Quantity
from chartfit.vision.axes.layout import Side, sides_of
from chartfit.vision.axes.scale import Scale, consensus, on_ticks, readings, spaced_logarithmically
from chartfit.vision.page import Page
from chartfit.vision.text import ocr, words
from chartfit.vision.text.words import Word

_POWER = r"10\s*(?:\^\s*[-−]?\d+|⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)|1e[-+−]?\d+|10{2,}"
_FACTOR = re.compile(rf"(?:[(\[]\s*[x×*]?|,?\s*[×*]|\bx)\s*({_POWER})(?!\d)\s*(?:[)\]])?")
_CORNER = re.compile(r"(?=.)(?:[1l]e([-−]?\d+)|[x×](10[^+]+))?([-+−]\d[\d.]*e[-−]?\d+|\+[\d.]+)?")
_MOST_LABELS = 70


@dataclass(frozen=True)
class AxisReading:
    axis: Axis
    doubts: tuple[Doubt, ...] = ()
    label_height: float = 0.0


def read_axes(page: Page, printed: Sequence[Word] | None = None) -> list[AxisReading]:
    """x and y. `printed` is a PDF's own text in working coordinates; without it the labels are recognised."""
    sides = sides_of(page)
    return [_read_axis(page, "xy"[column], [s for s in sides if s.column == column], printed) for column in (0, 1)]


def _read_axis(page: Page, letter: str, sides: list[Side], printed: Sequence[Word] | None) -> AxisReading:
    if not sides:
        missing = Doubt(DoubtKind.UNREAD_AXIS, Subject(letter), f"No {letter} axis was found. Click two of its ticks.")
        return AxisReading(Axis(Quantity.named(letter)), (missing,))
    best: tuple[Scale, Side, list[Word]] | None = None
    for side in sides if printed or ocr.available() else ():
        for labels in _labels(page, side, printed):
            scale = _scale(page, side, labels, exact=bool(printed))
            if scale and (best is None or (not scale.doubt, scale.support) > (not best[0].doubt, best[0].support)):
                best = scale, side, labels
            if best and not best[0].doubt and len(best[0].values) > 0.8 * len(labels):
                break
        # Numbers on the far side may be another scale, or the curves' labels.
        if best and (not best[0].doubt or len(best[2]) > 2):
            break
    if best is None or best[0].doubt:
        cause = best[0].doubt if best else "no labels could be read"
        return _unread(page, letter, sides[0], cause)
    scale, side, labels = best
    places, values = on_ticks(scale, side.ticks, side.major, np.ptp(side.span))
    title = _title(page, side, labels, printed)
    factor, offset = _corner_note(page, side, printed)
    title, factor, doubt = _without_factor(title, factor)
    if offset and not printed:
        doubt = f"{doubt} The offset {offset:+.12g} was added to the {letter} axis. Check it.".strip()
    doubts = [Doubt(DoubtKind.AXIS_FACTOR, Subject(letter), doubt, _middle(page, side))] if doubt else []
    for other in sides:
        if other is not side and (message := _second_scale(page, other, scale, printed)):
            doubts.append(Doubt(DoubtKind.SECOND_SCALE, Subject(letter), message, _middle(page, other)))
    axis = _axis(
        page, side, Quantity.named(title or letter, log=scale.log, fallback=letter), places, values * factor + offset
    )
    if axis.fault:
        return _unread(page, letter, side, "its labels contradict each other")
    return AxisReading(axis, tuple(doubts), float(np.median([word.size[1] for word in labels])))


def _axis(page: Page, side: Side, quantity: Quantity, places: Floats, values: Floats) -> Axis:
    """Two marks if the scale is even, as they are easier to check, and else all that agree."""
    scaled, span = quantity.scaled(values), np.ptp(side.span)
    kept = np.arange(len(places))
    while len(kept) > 2:
        misses = abs(
            np.polyval(np.polyfit(scaled[kept] - scaled.mean(), places[kept], 1), scaled[kept] - scaled.mean())
            - places[kept]
        )
        if misses.max() < 1 and len(kept) > 0.7 * len(places):
            kept = kept[[0, -1]]
        elif misses.max() < 0.012 * span:
            break
        else:
            kept = np.delete(kept, misses.argmax())
    pixels = page.to_scan(page.grid.crossings(side.names(places[kept])))
    marks = [Mark(x, y, float(f"{value:.12g}")) for (x, y), value in zip(pixels.tolist(), values[kept], strict=True)]
    return Axis(quantity, tuple(sorted(marks, key=lambda mark: mark.value or 0)))


def _unread(page: Page, letter: str, side: Side, cause: str) -> AxisReading:
    ticks = side.ticks[side.major > 0.6] if (side.major > 0.6).sum() > 1 else np.array(side.span)
    pixels = page.to_scan(page.grid.crossings(side.names(ticks[[-1, 0] if side.column else [0, -1]])))
    axis = Axis(
        Quantity.named(letter, log=spaced_logarithmically(side.ticks)), tuple(Mark(x, y) for x, y in pixels.tolist())
    )
    message = f"The {letter} axis could not be read with confidence: {cause}. Type the values of its two marks."
    message = message if ocr.available() else f"{message} {ocr.HOW_TO_INSTALL}"
    return AxisReading(axis, (Doubt(DoubtKind.UNREAD_AXIS, Subject(letter), message, _middle(page, side)),))


def _middle(page: Page, side: Side) -> tuple[float, float]:
    x, y = page.to_scan(page.grid.crossings(side.names(np.array([np.mean(side.span)]))))[0].tolist()
    return x, y


def _distance(page: Page, side: Side, boxes: Floats) -> tuple[Floats, Floats]:
    """How far outside the side each box begins, and where along the side its middle lies."""
    middle = (boxes[:, :2] + boxes[:, 2:]) / 2
    names, across = page.grid.names_of(middle), 1 - side.column
    half = (boxes[:, across + 2] - boxes[:, across]) / 2
    return side.outward * (names[:, across] - side.place) - half, names[:, side.column]


def _beside(page: Page, side: Side, boxes: Floats, depth: float) -> NDArray[np.bool_]:
    distance, along = _distance(page, side, boxes)
    span = np.ptp(side.span)
    return np.asarray(
        (distance > -1)
        & (distance < depth * span)
        & (along > side.span[0] - 0.05 * span)
        & (along < side.span[1] + 0.05 * span)
    )


def _outside_ink(page: Page, side: Side) -> Pixels:
    """The ink beyond the side, with the axis itself cut off so that labels touching their ticks come free."""
    ink = page.ink.T.copy() if side.column else page.ink.copy()
    family = page.grid.columns if side.column else page.grid.rows
    edge = family.across(np.full(ink.shape[1], side.place), np.arange(ink.shape[1]) + 0.5)
    beyond = side.outward * (np.arange(len(ink), dtype=np.float32)[:, None] + 0.5 - edge.astype(np.float32))
    within = (np.arange(ink.shape[1]) > side.span[0] - 4) & (np.arange(ink.shape[1]) < side.span[1] + 4)
    ink[(beyond < side.thickness) & (within | (beyond < -20))] = 0
    return np.ascontiguousarray(ink.T) if side.column else ink


def _labels(page: Page, side: Side, printed: Sequence[Word] | None) -> list[list[Word]]:
    """The row of text nearest to the side; on a scan, grouped loosely and tightly."""
    if printed:
        upright = [word for word in printed if word.upright and readings(word.text, exact=True)]
        boxes = np.array([word.box for word in upright]).reshape(-1, 4)
        return [row for row in [[upright[i] for i in _nearest_row(page, side, boxes)]] if row]
    ink = _outside_ink(page, side)
    glyphs = words.glyph_boxes(ink, 0.075 * max(page.size))
    glyphs = glyphs[_beside(page, side, glyphs.astype(float), 0.16)]
    distance, _ = _distance(page, side, glyphs.astype(float))
    sizes = glyphs[:, 2:] - glyphs[:, :2]
    tick = (distance < side.thickness + 2) & (
        (sizes[:, side.column] < 2 * side.thickness + 2.5) | (sizes[:, 1 - side.column] < 4)
    )
    rows, known = [], dict[tuple[float, ...], Word]()
    for gap in (0.62, 0.28):
        groups = [g for g in words.grouped(glyphs[~tick], gap) if (g[:, 3] - g[:, 1]).max() >= 6 and len(g) < 12]
        boxes = np.array([words.around(group) for group in groups], dtype=float).reshape(-1, 4)
        row = []
        for index in _nearest_row(page, side, boxes)[:_MOST_LABELS]:
            key = tuple(boxes[index])
            known[key] = known.get(key) or words.read_number(ink, groups[index])
            row += [known[key]] * (known[key].confidence > 0.45)
        rows += [row] * bool(row)
    return rows


def _nearest_row(page: Page, side: Side, boxes: Floats) -> list[int]:
    near = np.flatnonzero(_beside(page, side, boxes, 0.1))
    if not len(near):
        return []
    distance, along = _distance(page, side, boxes[near])
    height = float(np.median(boxes[near, 3] - boxes[near, 1]))
    for start in np.sort(distance):
        row = (distance >= start) & (distance < start + (1.6 if side.column else 0.9) * height)
        if row.sum() > 1 and np.ptp(along[row]) > 0.3 * np.ptp(side.span):
            # Decades may stand a row further out than the digits between them, and crowded labels alternate.
            second = (distance >= start) & (distance < start + 2.2 * height)
            wide = (second & ~row).sum() > 1 and np.ptp(along[second & ~row]) > 0.45 * np.ptp(side.span)
            return [int(index) for index in near[second if wide and not side.column else row]]
    return []


def _title(page: Page, side: Side, labels: list[Word], printed: Sequence[Word] | None) -> str:
    """The line of text just beyond the labels, near the axis's middle."""
    boxes = np.array([word.box for word in labels])
    across = 1 - side.column
    depth = float(np.quantile(_distance(page, side, boxes)[0] + boxes[:, across + 2] - boxes[:, across], 0.8))
    height, span = float(np.median(boxes[:, 3] - boxes[:, 1])), np.ptp(side.span)

    def central(own: Floats) -> list[int]:
        distance, along = _distance(page, side, own)
        fits = (distance > depth) & (distance < depth + 6 * height) & (abs(along - np.mean(side.span)) < 0.25 * span)
        return [int(index) for index in np.flatnonzero(fits)[np.argsort(distance[fits])]]

    if printed:
        order = central(np.array([word.box for word in printed]))
        first = printed[order[0]] if order else None
        line = [
            w
            for w in printed
            if first
            and w.upright == first.upright
            and abs(w.centre - first.centre)[int(w.upright)] < height * 0.7
            and abs(w.centre - first.centre).max() < 0.6 * span
        ]
        line = [w for w in line if w not in labels and not _CORNER.fullmatch(w.text)]
        return " ".join(w.text for w in sorted(line, key=lambda w: w.centre[0] if w.upright else -w.centre[1]))
    ink = _outside_ink(page, side)
    glyphs = words.glyph_boxes(ink, 0.075 * max(page.size))
    glyphs = glyphs[_distance(page, side, glyphs.astype(float))[0] > depth]
    if side.column:  # it reads upwards
        ink, glyphs = (
            np.rot90(ink, -1),
            np.column_stack([len(ink) - glyphs[:, 3], glyphs[:, 0], len(ink) - glyphs[:, 1], glyphs[:, 2]]),
        )
    groups = [group for group in words.grouped(glyphs, 1.6) if (group[:, 3] - group[:, 1]).max() > 0.5 * height]
    own = np.array([words.around(group) for group in groups], dtype=float).reshape(-1, 4)
    own = (
        np.column_stack([own[:, 1], ink.shape[1] - own[:, 2], own[:, 3], ink.shape[1] - own[:, 0]])
        if side.column
        else own
    )
    found = (words.read_text(ink, groups[index]) for index in central(own)[:3])
    return next((word.text for word in found if word.confidence > 0.6 and re.search(r"[^\W\d]", word.text)), "")


def _corner_note(page: Page, side: Side, printed: Sequence[Word] | None) -> tuple[float, float]:
    """The factor and the offset in a 1e6 or +1.01e5 at the far end of the axis, as plotting programs put it."""
    x, y = page.grid.crossings(side.names(np.array([side.span[1 - side.column]])))[0]
    size = 0.07 * max(page.size)
    box = (
        (x - size, y - size * 0.6, x + 2.5 * size, y - 3)
        if side.column
        else (x - 2.5 * size, y + 3, x + size, y + size)
    )
    found = words.inside(printed or (), box)
    if not printed:
        left, top, right, bottom = np.maximum(box, 0).astype(int)
        ink = page.ink[top:bottom, left:right]
        groups = words.grouped(words.glyph_boxes(ink, size / 2), 0.6) if ink.size else []
        found = [words.read_text(ink, group) for group in groups if 3 <= len(group) <= 18][:8]
    for word in found:
        if note := _CORNER.fullmatch(word.text.replace(" ", "")):
            return number_in(note[2] or f"1e{note[1] or 0}", ".") or 1.0, number_in(note[3] or "0", ".") or 0.0
    return 1.0, 0.0


def _second_scale(page: Page, side: Side, own: Scale, printed: Sequence[Word] | None) -> str:
    """A warning if the opposite side has a whole scale of its own."""
    for labels in _labels(page, side, printed)[:1]:
        other = _scale(page, side, labels, exact=bool(printed))
        whole = other and not other.doubt and len(other.values) > 0.8 * len(labels)
        if other and whole and np.ptp(other.places) > 0.75 * np.ptp(side.span):
            with np.errstate(all="ignore"):
                expected = np.interp(other.places, own.places, own.scaled)
                gaps = abs((np.log10(other.values) if own.log else other.values) - expected)
            if not np.median(gaps) < 0.05 * np.ptp(own.scaled):
                return (
                    f"The {'right' if side.column else 'top'} side has another scale, from {other.values.min():g} "
                    f"to {other.values.max():g}. Check that your curves belong to the one that was read."
                )
    return ""


def _scale(page: Page, side: Side, labels: list[Word], *, exact: bool) -> Scale | None:
    places = page.grid.names_of(np.array([word.centre for word in labels]))[:, side.column]
    rows = [(p, w.size[side.column], readings(w.text, exact=exact)) for p, w in zip(places, labels, strict=True)]
    return consensus(rows, np.ptp(side.span), -1 if side.column else 1, side.ticks)


def _without_factor(title: str, factor: float) -> tuple[str, float, str]:
    """The title less a ×10³, the factor for the labels, and a doubt if conventions differ on its meaning."""
    found = _FACTOR.search(title)
    if not found:
        return title.strip(" ,"), factor, ""
    value, bracketed = number_in(found[1], ".") or 1.0, found[0].lstrip()[0] in "(["
    rest = (
        title[: found.start()]
        + (found[0].lstrip()[0] * (bracketed and found[0][-1] not in ")]"))
        + title[found.end() :]
    )
    doubt = f"The labels of the axis “{title}” were multiplied by {value:g}. Older charts mean the reverse: check it."
    return rest.strip(" ,"), factor * value, doubt * (not bracketed)
