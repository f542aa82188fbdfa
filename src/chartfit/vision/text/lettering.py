"""Reads the text among the curves, where grid lines and the curves themselves run through it."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from chartfit.core.arrays import Floats, Pixels
from chartfit.data.labels import read_label
from chartfit.vision.page import Page
from chartfit.vision.text import ocr, words
from chartfit.vision.text.words import Boxes, Word

_MOST_WORDS = 60


def label_words(page: Page, lines: Sequence[Floats], bounds: Floats, height: float) -> list[Word]:
    """Text inside the frame and beyond its right and top. `height` is that of the tick labels, if known."""
    ink = page.ink.copy()
    ink[:, : max(int(bounds[0, 0]) + 6, 0)] = ink[int(bounds[1, 1]) - 6 :] = 0
    usual = height or 0.013 * max(page.size)
    clean = _without_lines(page, ink, lines, usual)
    places = np.vstack(lines)[::5]

    def remoteness(box: Sequence[float]) -> float:
        return float(abs(places - np.reshape(box, (2, 2)).mean(axis=0)).max(axis=1).min())

    boxes = sorted(ocr.detect(np.maximum(clean, ink // 4), usual), key=lambda box: remoteness(box) * (box[2] - box[0]))
    found = [word for box in boxes[:_MOST_WORDS] if (word := _read(ink, clean, box))]
    heights = [word.size[1] for word in found if read_label(word.text) and word.upright]
    usual = float(np.median(heights)) if heights else usual
    # The detector overlooks a lone digit.
    for group in words.grouped(words.glyph_boxes(clean, 1.3 * usual), 0.5):
        box = words.around(group)
        known = any(
            min(box[2], w.box[2]) > max(box[0], w.box[0]) and min(box[3], w.box[3]) > max(box[1], w.box[1])
            for w in found
        )
        if (
            (
                not known
                and 0.75 < (box[3] - box[1]) / usual < 1.25
                and box[2] - box[0] > 0.25 * usual
                and remoteness(box) < 3 * usual
            )
            and len(found) < 2 * _MOST_WORDS
            and _stands_clear(ink, box)
        ):
            word = words.read_text(clean, group)
            found += [replace(word, confidence=0.8 * word.confidence)] * (word.confidence > 0.85)
    return found


def _without_lines(page: Page, ink: Pixels, lines: Sequence[Floats], height: float) -> Pixels:
    """Ink belongs to a grid line only where that line runs on; in a label's white box it is the label's."""
    length = int(1.6 * height) | 1
    runs = [
        ndimage.grey_opening(ndimage.maximum_filter1d(ink, 3, axis=1 - axis), (1, length) if axis else (length, 1))
        for axis in (0, 1)
    ]
    clean = np.where(page.grid.image(page.ink) > 0, ink - np.minimum(ink, np.maximum(*runs)), ink).astype(np.uint8)
    mask = Image.new("1", page.size)
    for line in lines:
        ImageDraw.Draw(mask).line([tuple(point) for point in line.tolist()], 1, 7)
    on_line = np.asarray(mask)
    labels, count = ndimage.label(ink * on_line > 0.35 * np.quantile(ink[on_line], 0.95), np.ones((3, 3)))
    # A glyph that a trace passes through reaches out of the band; a piece of the curve is long, or does not.
    rim = on_line & ~ndimage.binary_erosion(on_line)
    crossing = np.bincount(labels[rim], minlength=count + 1) / np.maximum(np.bincount(labels.ravel()), 1)
    long = np.array(
        [False, *(max(y.stop - y.start, x.stop - x.start) > 1.2 * height for y, x in ndimage.find_objects(labels))]
    )
    clean[ndimage.binary_dilation((long | (crossing < 0.08))[labels] & (labels > 0), iterations=2)] = 0
    return clean


def _stands_clear(ink: Pixels, box: Sequence[int]) -> bool:
    """A piece of a line has ink going on above or below it."""
    left, top, right, bottom = box
    own = ink[top:bottom, left:right].max()
    beyond = [ink[max(top - 3, 0) : max(top - 1, 0), left:right], ink[bottom + 1 : bottom + 3, left:right]]
    return all(part.max(initial=0) < 0.4 * own for part in beyond)


def _read(ink: Pixels, clean: Pixels, box: tuple[int, int, int, int]) -> Word | None:
    left, top, right, bottom = box
    glyphs = words.glyph_boxes(clean[top:bottom, left:right], bottom - top) + np.array([left, top] * 2)
    if not len(glyphs):
        return None
    group = _without_dashes(glyphs[np.argsort(glyphs[:, 0])])
    pictures = [words.crop(clean, group), words.crop(ink, group)]
    upright = bottom - top < 1.6 * (right - left) or len(group) == 1
    if not upright:
        pictures = [np.rot90(ink[top:bottom, left:right], turn) for turn in (1, -1)]
    choices = []
    for picture in pictures:
        ((text, confidence),) = ocr.recognise([np.ascontiguousarray(picture)])
        text = re.sub(r"(?<==)\s*[lI]\b|^[lI|]$", " 1", words.plain(text)).strip(" _—")
        choices.append(Word(re.sub(r"(?<=\d)[-.]+$", "", text), words.around(group), confidence, upright))
        if confidence > 0.98:
            break
    best = max(
        choices, key=lambda word: word.confidence + 0.15 * bool(read_label(word.text)) + 0.05 * ("=" in word.text)
    )
    if upright and words.split_exponent(clean, group):
        best = replace(best, text=re.sub(r"(?<![\d.])10(-?\d\d?)$", r"10^\1", best.text))
    return best if best.confidence > 0.6 else None


def _without_dashes(group: Boxes) -> Boxes:
    """A legend's sample, or the end of a dashed curve, stands in line with the text."""
    heights = group[:, 3] - group[:, 1]
    tall = np.flatnonzero(heights > 0.5 * heights.max())
    first, last = int(tall[0]), int(tall[-1])
    if first and group[first, 0] - group[first - 1, 2] < 0.35 * heights.max() > 0.35 * (
        group[first - 1, 2] - group[first - 1, 0]
    ):
        first -= 1
    level = (group[:, 3] > group[tall, 1].min()) & (group[:, 1] < group[tall, 3].max())
    return np.asarray(group[first : last + 1][level[first : last + 1]])
