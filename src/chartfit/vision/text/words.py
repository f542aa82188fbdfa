"""Finds short pieces of text on a scan and reads them, minding raised exponents and minus signs."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.sparse.csgraph import connected_components

from chartfit.core.arrays import Floats, Pixels
from chartfit.vision.text import ocr

Boxes = NDArray[np.intp]
"""(n, 4): left, top, right and bottom."""

_MOST_GLYPHS = 2500


@dataclass(frozen=True)
class Word:
    text: str
    """An exponent follows a ^."""
    box: tuple[float, float, float, float]
    confidence: float = 1.0
    upright: bool = True

    @property
    def centre(self) -> Floats:
        return np.asarray(np.array([self.box[0] + self.box[2], self.box[1] + self.box[3]]) / 2)

    @property
    def size(self) -> Floats:
        return np.array([self.box[2] - self.box[0], self.box[3] - self.box[1]])


def glyph_boxes(ink: Pixels, tallest: float) -> Boxes:
    """Blots of ink small enough to be characters."""
    level = np.quantile(ink[ink > 40], 0.9) if (ink > 40).any() else 255
    labels, _ = ndimage.label(ink > max(0.42 * level, 30), np.ones((3, 3)))
    boxes = np.array(
        [(x.start, y.start, x.stop, y.stop) for y, x in ndimage.find_objects(labels)], dtype=np.intp
    ).reshape(-1, 4)
    width, height = (boxes[:, 2:] - boxes[:, :2]).T
    boxes = boxes[(height <= tallest) & (width <= 5 * tallest) & (width * height > 1)]
    return np.asarray(boxes[np.argsort(boxes[:, 1] - boxes[:, 3], kind="stable")[:_MOST_GLYPHS]])


def grouped(glyphs: Boxes, gap: float) -> list[Boxes]:
    """Glyphs side by side and closer than `gap` times the taller one's height, each group from left to right."""
    if not len(glyphs):
        return []
    left, top, right, bottom = (own[:, None].astype(np.float32) for own in glyphs.T)
    height = np.maximum(bottom - top, (bottom - top).T)
    apart = np.maximum(left - right.T, left.T - right)
    overlap = np.minimum(bottom, bottom.T) - np.maximum(top, top.T)
    small = np.minimum(bottom - top, (bottom - top).T) < 0.35 * height
    linked = (apart < (gap + 0.12 * small) * height) & (overlap > np.where(small, -0.15, 0.15) * height)
    count, owner = connected_components(linked, directed=False)
    groups = [glyphs[owner == index] for index in range(count)]
    return [group[np.argsort(group[:, 0], kind="stable")] for group in groups]


def around(group: Boxes) -> tuple[int, int, int, int]:
    left, top = group[:, :2].min(axis=0).tolist()
    right, bottom = group[:, 2:].max(axis=0).tolist()
    return left, top, right, bottom


def crop(ink: Pixels, group: Boxes) -> Pixels:
    """The group alone, on a margin of paper."""
    left, top, right, bottom = around(group)
    margin = max(round(0.22 * (bottom - top)), 2)
    return np.pad(ink[max(top - 1, 0) : bottom + 1, max(left - 1, 0) : right + 1], margin)


def _is_dash(glyph: Boxes, height: float) -> bool:
    return bool(
        glyph[3] - glyph[1] < 0.35 * height and glyph[2] - glyph[0] > max(1.5 * (glyph[3] - glyph[1]), 0.25 * height)
    )


def split_exponent(ink: Pixels, group: Boxes) -> tuple[Boxes, Boxes] | None:
    """The glyphs before and in a raised ending. Blur may have joined the two, so columns of ink decide."""
    left, top, right, bottom = around(group)
    dark = ink[top:bottom, left:right] > 0.45 * ink[top:bottom, left:right].max()
    lowest = np.where(dark.any(axis=0), len(dark) - dark[::-1].argmax(axis=0), 0)
    split = int(np.flatnonzero(lowest > 0.72 * len(dark)).max(initial=-1)) + 1
    if (
        right - left - split < 0.2 * len(dark)
        or not dark[: len(dark) // 8 + 1, split + 1 :].any()
        or split < 0.6 * len(dark)
    ):
        return None
    base_top = int(dark[:, : max(split - 2, 1)].any(axis=1).argmax())
    if base_top < 0.08 * len(dark):
        return None
    split += 1
    raised = glyph_boxes(np.where(dark[:, split:], 255, 0).astype(np.uint8), len(dark)) + (left + split, top) * 2
    base = group[group[:, 0] < left + split - 2].clip(None, (right, bottom, left + split, bottom))
    base[:, 1] = np.maximum(base[:, 1], top + base_top)
    return (base, raised[np.argsort(raised[:, 0])]) if len(raised) and len(base) else None


def read_number(ink: Pixels, group: Boxes) -> Word:
    """A tick label. Its shape decides about the exponent and the signs, as the model often drops them."""

    def digits(part: Boxes) -> tuple[str, float]:
        height = (part[:, 3] - part[:, 1]).max()
        negative = int(len(part) > 1 and _is_dash(part[0], height) and part[0, 3] < part[:, 3].max() - 0.15 * height)
        picture = crop(ink, part[negative:])
        (text, confidence), (free, sure) = (ocr.recognise([picture], allowed)[0] for allowed in (ocr.DIGITS, ""))
        if re.fullmatch(r"[\d.]+\s*([x×]\s*10|[eE][-+]?\d+|[kKM%]|⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)", free) and sure > 0.7:
            text, confidence = free, sure
        elif len(re.findall(r"[^\W\dlIoO]", free)) > 1:
            confidence = 0
        dot = part[negative]
        if dot[3] - dot[1] < 0.35 * height and dot[1] > part[:, 3].max() - 0.45 * height and text[:1].isdigit():
            text = "." + text
        return "-" * negative + text, confidence

    if parts := split_exponent(ink, group):
        (base, first), (power, second) = map(digits, parts)
        if (base := base.rstrip(".,-")).endswith("10") and re.fullmatch(r"-?\d\d?", power := power.strip(".,")):
            return Word(f"{base}^{power}", around(group), min(first, second))
    text, confidence = digits(group)
    return Word(text, around(group), confidence)


def read_text(ink: Pixels, group: Boxes) -> Word:
    ((text, confidence),) = ocr.recognise([crop(ink, group)])
    return Word(plain(text), around(group), confidence)


def plain(text: str) -> str:
    """Recognised text with ordinary signs, and the exponent of a "×103" raised again."""
    return re.sub(r"([x×]\s*10)\s*(-?[1-9])\b", r"\1^\2", text.translate(str.maketrans("−–（）", "--()")))


def inside(words: Sequence[Word], box: Sequence[float]) -> list[Word]:
    return [word for word in words if box[0] <= word.centre[0] <= box[2] and box[1] <= word.centre[1] <= box[3]]
