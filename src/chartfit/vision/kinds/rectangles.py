"""Cuts what the network takes for the insides of upright bars into rectangles, each with its look."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from chartfit.core.arrays import Floats

INSET_PX = 1.25
"""How far short of a bar's edge the network marks its inside."""
MIN_WIDTH_PX, MIN_STEP_PX, MAX_SEAM_PX = 2, 2.5, 5
"""Of a bar's inside; between the ends of two bars that touch; and between two parts of a stack."""
MAX_PLAIN_SPREAD = 10
"""Of 255: how far most greys of a plain fill lie from their median."""


class Rectangle(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float
    look: Floats

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2


def look_of(inside: Floats) -> Floats:
    """Describe a fill by its colour and, for a hatch, by how its grey changes along each diagonal, across and down.

    Medians over strips pass over a number, an error bar or a grid line on the bar.
    """
    grey = inside.mean(axis=2)
    changes = [grey[1:, 1:] - grey[:-1, :-1], grey[1:, :-1] - grey[:-1, 1:], np.diff(grey), np.diff(grey, axis=0)]
    strips = max(min(len(inside) // 12, 9), 1)
    colour = np.median([own.mean(axis=(0, 1)) for own in np.array_split(inside, strips)], axis=0)
    texture = [
        np.median([abs(own).mean() for own in np.array_split(change, strips)]) if change.size else 0
        for change in changes
    ]
    if np.quantile(abs(grey - np.median(grey)), 0.8) < MAX_PLAIN_SPREAD:
        return np.append(np.median(inside, axis=(0, 1)), np.zeros(len(changes)))
    return np.append(colour, texture)


def find_rectangles(chances: Floats, colours: Floats) -> list[Rectangle]:
    """Find the bars in a map of the chance that a pixel lies inside one."""
    labels, found = ndimage.label(chances > 0.5)[0], []
    for number, (rows, columns) in enumerate(ndimage.find_objects(labels), 1):
        is_inside = labels[rows, columns] == number
        tops = ndimage.median_filter(is_inside.argmax(axis=0), 7, mode="nearest")
        bottoms = len(is_inside) - ndimage.median_filter(is_inside[::-1].argmax(axis=0), 7, mode="nearest")
        steps = np.flatnonzero(np.maximum(abs(np.diff(tops)), abs(np.diff(bottoms))) > MIN_STEP_PX) + 1
        for start, stop in pairwise([0, *steps.tolist(), len(tops)]):
            top, bottom = (rows.start + int(np.median(own[start:stop])) for own in (tops, bottoms))
            if stop - start >= MIN_WIDTH_PX + 2 * bool(len(steps)) and bottom > top:
                found.append(_measured(chances, colours, columns.start + start, top, columns.start + stop, bottom))
    return found


def _measured(chances: Floats, colours: Floats, left: int, top: int, right: int, bottom: int) -> Rectangle:
    """Place the ends of a box of whole pixels to a part of a pixel, by the chances on both sides of each."""
    profile = np.pad(np.median(chances[:, left:right], axis=1), 1)
    above, below = profile[top : top + 2].sum() - 1, profile[bottom : bottom + 2].sum() - 1
    across, down = int(right - left > 4), int(bottom - top > 4)
    look = look_of(colours[top + down : bottom - down, left + across : right - across])
    edge = 0.5 + INSET_PX
    return Rectangle(left - edge, top - edge - above, right - 1 + edge, bottom - 1 + edge + below, look)
