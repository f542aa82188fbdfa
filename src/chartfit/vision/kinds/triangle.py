"""Finds the frame of a ternary chart."""

import re
from collections.abc import Sequence

import numpy as np
from scipy import ndimage
from scipy.spatial import ConvexHull, QhullError

from chartfit.core.arrays import Floats, Pixels
from chartfit.vision.text.word import Word

MIN_INK, MIN_SIDE_SHARE = 70, 0.3
"""Of 255; and of the page's longer side."""
MIN_HULL_SHARE, MIN_INKED_SHARE, SIDE_REACH = 0.85, 0.97, 0.035
"""Of the hull of its ink, that a triangle covers; of each side, that has ink; and how far in, of the side's length."""
MAX_NAME_HEIGHTS = 5.0
SAME_INKED_SHARE = 0.01
"""Of a side. Lines whose ink differs by no more are equally good."""


def find_triangle(ink: Pixels) -> Floats | None:
    """Give the corners of a large figure whose outline is three straight lines."""
    is_ink = ink > MIN_INK
    labels = ndimage.label(is_ink, np.ones((3, 3)))[0]
    for number, box in enumerate(ndimage.find_objects(labels), 1):
        if min(span.stop - span.start for span in box) < MIN_SIDE_SHARE * max(ink.shape):
            continue
        is_figure = labels[box] == number
        rows = np.flatnonzero(is_figure.any(axis=1))
        edges = np.r_[is_figure[rows].argmax(axis=1), is_figure.shape[1] - 1 - is_figure[rows, ::-1].argmax(axis=1)]
        corners = _corners(np.column_stack([edges, np.r_[rows, rows]]).astype(float))
        sides = [] if corners is None else [_side(is_figure, corners, at) for at in range(3)]
        if sides and all(side is not None for side in sides):
            lines = np.array(sides)
            crossings = [np.linalg.solve(lines[[at - 1, at], :2], lines[[at - 1, at], 2]) for at in range(3)]
            return np.asarray(np.array(crossings) + np.array([box[1].start, box[0].start]) + 0.5)
    return None


def _corners(outline: Floats) -> Floats | None:
    try:
        hull = ConvexHull(outline)
    except QhullError:
        return None
    points = outline[hull.vertices]
    lengths = np.linalg.norm(points[:, None] - points, axis=2)
    first, second = points[list(np.unravel_index(lengths.argmax(), lengths.shape))]
    areas = abs((points - first) @ ((second - first)[::-1] * (1, -1))) / 2
    return np.array([first, second, points[areas.argmax()]]) if areas.max() > MIN_HULL_SHARE * hull.volume else None


def _side(is_ink: Floats, corners: Floats, at: int) -> Floats | None:
    """Find the straight line of ink near one side, which ticks may stand out from: its normal and its distance."""
    start, end = corners[at], corners[(at + 1) % 3]
    length = np.hypot(*(end - start))
    normal = (end - start)[::-1] * (1, -1) / length
    shares = np.linspace(0.08, 0.92, 120)
    shifts = np.arange(-np.ceil(SIDE_REACH * length), SIDE_REACH * length + 1)
    places = start + shares[:, None, None] * (end - start) + shifts[:, None] * normal
    strip = ndimage.map_coordinates(is_ink.astype(np.uint8), places.T[::-1], order=0).T
    strip = ndimage.maximum_filter1d(strip, 3, axis=1)  # a hairline may pass between two samples
    firsts, lasts = np.indices((len(shifts), len(shifts))).reshape(2, -1)
    covered = strip[np.arange(len(shares)), (firsts[:, None] + (lasts - firsts)[:, None] * shares).round().astype(int)]
    scores = covered.mean(axis=1)
    if scores.max() < MIN_INKED_SHARE:
        return None
    is_best = scores >= scores.max() - SAME_INKED_SHARE
    start, end = (corner + shifts[which[is_best]].mean() * normal for corner, which in ((start, firsts), (end, lasts)))
    normal = (end - start)[::-1] * (1, -1)
    return np.asarray(np.r_[normal, normal @ start])


def names_at(corners: Floats, words: Sequence[Word]) -> list[str]:
    """Name each corner by the nearest words, if they stand at it."""
    named = [word for word in words if re.search(r"[^\W\d]", word.text)]
    nearest = [min(named, key=lambda word: float(word.gaps_to(corner)), default=None) for corner in corners]
    return [
        word.text if word and word.gaps_to(corner) < MAX_NAME_HEIGHTS * word.height else ""
        for word, corner in zip(nearest, corners, strict=True)
    ]
