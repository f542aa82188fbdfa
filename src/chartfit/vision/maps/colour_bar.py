"""Finds a colour bar beside a chart, and what value each of its colours stands for."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from chartfit.core.arrays import Floats, Indices, Pixels
from chartfit.data.numbers import without_float_noise
from chartfit.data.scale import LINEAR, LOG, Scale
from chartfit.vision.axes.tick_values import numbers_of
from chartfit.vision.text.word import Word

MIN_LABELS, MAX_LABELS, MAX_LABEL_MISS = 3, 40, 0.5
"""The miss is in text heights."""
MAX_BAR_GAP, MAX_BAR_REACH, MAX_TITLE_GAP = 3.0, 9.0, 5.0
"""From its labels, in text heights: to its near side, to its far side, and to its title."""
MIN_BAR_PX, MIN_SPREAD, SAME_COLOUR = 4, 70, 6.0
"""A bar's least width; and of 255, how much its colour changes along it at least, and across it at most."""
MIN_JUMP, MIN_BAND_PX, MIN_BANDS, MAX_BANDS = 4.0, 4, 4, 64
MAX_EDGE_SHIFT = 0.3
"""Of a band. A label so near an edge between bands stands at it."""
SMOOTH_LEVELS = 12
"""About so many contours are drawn where the colours have no bands."""
MIN_SHARE_AGREEING = 0.7
"""Of a bar's labels."""
MAX_RETURNING_SHARE = 0.03
"""Of the pairs of places that lie far apart on a bar."""
MIN_SHARE_IN_JUMPS = 0.6
"""Of the change of colour along a bar that has bands."""


@dataclass(frozen=True, eq=False)
class ColourBar:
    colours: Floats
    """(n, 3), by rising value."""
    heights: Floats
    """Of each colour, in the scale's even coordinate."""
    levels: Floats
    """Where contours are drawn, likewise: at the edges between bands, or else at round values."""
    scale: Scale
    is_banded: bool
    title: str = ""
    labels: tuple[Word, ...] = ()
    strays: int = 0
    """How many of its labels disagree with the rest."""

    @property
    def runs_one_way(self) -> bool:
        """Whether its colours seldom come back, as those of a strip of grid lines or of a legend do."""
        colours = self.colours[:: len(self.colours) // MAX_BANDS + 1].astype(float)
        first, second = np.triu_indices(len(colours), max(len(colours) // 4, 1))
        return bool((abs(colours[first] - colours[second]).max(axis=1) < SAME_COLOUR).mean() < MAX_RETURNING_SHARE)


def colour_bars(pixels: Pixels, words: Sequence[Word]) -> Iterator[ColourBar]:
    """List what may be an upright or a lying bar. The words are in the scan's pixels."""
    for along in (1, 0):
        image = pixels if along else pixels.swapaxes(0, 1)
        for labels in _rows_of_labels(words, along):
            scaled = _scale_of(labels, along)
            if scaled is None:
                continue
            scale, places, heights = scaled
            columns = _bar_beside(image, labels, places, along)
            if columns is not None:
                bar_labels = [
                    word
                    for word in labels
                    if places.min() - word.height < word.centre[along] < places.max() + word.height
                ]
                bar = _read(image, columns, scale, places, heights)
                yield replace(
                    bar,
                    title=_title_of(words, bar_labels, along),
                    labels=tuple(bar_labels),
                    strays=len(bar_labels) - len(places),
                )


def _rows_of_labels(words: Sequence[Word], along: int) -> Iterator[list[Word]]:
    """List the rows of numbers, the longest first."""
    across, numbers = 1 - along, [word for word in words if word.is_upright and numbers_of(word)]
    rows = {
        tuple(other for other in numbers if other.box[across] < word.centre[across] < other.box[across + 2])
        for word in numbers
    }
    for row in sorted(rows, key=lambda row: (-len(row), row[0].centre[across] if row else 0)):
        if MIN_LABELS <= len(row) <= MAX_LABELS:
            yield sorted(row, key=lambda word: word.centre[along])


def _scale_of(labels: Sequence[Word], along: int) -> tuple[Scale, Floats, Floats] | None:
    """Find the scale that most labels agree on, with their places and heights. Sure labels may also be uneven."""
    places = np.array([word.centre[along] for word in labels])
    values = np.array([max(options, key=options.__getitem__) for options in map(numbers_of, labels)])
    allowed = MAX_LABEL_MISS * np.median([word.height for word in labels])
    best: tuple[Scale, Indices] = LINEAR, np.empty(0, dtype=np.intp)
    for scale in (LINEAR, LOG):
        heights = scale.forward(values)
        for one, other in combinations(np.flatnonzero(np.isfinite(heights)), 2):
            if heights[one] != heights[other]:
                pitch = (places[other] - places[one]) / (heights[other] - heights[one])
                agreeing = np.flatnonzero(abs(places[one] + pitch * (heights - heights[one]) - places) < allowed)
                best = (scale, agreeing) if len(agreeing) > len(best[1]) else best
    scale, agreeing = best
    if len(agreeing) >= max(MIN_LABELS, MIN_SHARE_AGREEING * len(labels)):
        heights = scale.forward(values[agreeing])
        return scale, np.polyval(np.polyfit(heights, places[agreeing], 1), heights).astype(float), heights
    is_ordered = abs(np.sign(np.diff(values)).sum()) == len(values) - 1
    return (LINEAR, places, values) if is_ordered and len(values) > MIN_LABELS else None


def _bar_beside(image: Pixels, labels: Sequence[Word], places: Floats, along: int) -> slice | None:
    """Find the columns near the labels whose colour changes along them and not across, with paper on both sides."""
    across, height = 1 - along, np.median([word.height for word in labels])
    near, far = np.median([word.box[[across, across + 2]] for word in labels], axis=0)
    first, stop = np.clip([near - MAX_BAR_REACH * height, far + MAX_BAR_REACH * height], 0, image.shape[1]).astype(int)
    strip = image[max(int(places.min()), 0) + 3 : int(places.max()) - 3, first:stop].astype(float)
    if min(strip.shape[:2]) < MIN_BAR_PX:
        return None
    varies = np.ptp(np.quantile(strip, [0.1, 0.9], axis=0), axis=0).max(axis=1) > MIN_SPREAD
    is_steady = np.r_[False, abs(np.diff(strip, axis=1)).max(axis=2).mean(axis=0) < SAME_COLOUR]
    best = None
    for start, end in np.flatnonzero(np.diff(np.r_[False, varies, False])).reshape(-1, 2).tolist():
        gap = max(near - first - end, first + start - far)
        is_bar = start > 0 and end < len(varies) and end - start >= MIN_BAR_PX and is_steady[start:end].mean() > 0.5
        if is_bar and -height < gap < MAX_BAR_GAP * height and (best is None or gap < best[0]):
            best = gap, slice(first + start + (end - start) // 3, first + end - (end - start) // 3)
    return best[1] if best else None


def _title_of(words: Sequence[Word], labels: Sequence[Word], along: int) -> str:
    """Take the longest words that run along the bar beyond its labels, if they have a unit or stand alone."""
    middle, height = np.median([word.centre for word in labels], axis=0), labels[0].height
    beside = [
        word
        for word in words
        if word.is_upright != bool(along)
        and 0 < word.centre[1 - along] - middle[1 - along] < MAX_TITLE_GAP * height
        and re.search(r"[^\W\d]{2}", word.text)
    ]
    return max(beside, key=lambda word: (word.text.endswith((")", "]")), word.length)).text if beside else ""


def _read(image: Pixels, columns: slice, scale: Scale, places: Floats, heights: Floats) -> ColourBar:
    from scipy.interpolate import make_interp_spline

    colours = np.median(image[:, columns], axis=1).astype(float)
    first, stop = _extent(image, columns, colours, places)
    colours, rows = colours[first:stop], np.arange(first, stop) + 0.5
    edges = _edges_of_bands(colours) + first
    if len(edges):
        pitch = np.median(np.diff(edges))
        every = np.r_[edges[0] - pitch, edges, edges[-1] + pitch]
        nearest = every[abs(places[:, None] - every).argmin(axis=1)]
        are_apart = len(np.unique(nearest)) == len(np.unique(places))
        places = nearest if are_apart and abs(nearest - places).max() < MAX_EDGE_SHIFT * pitch else places
    distinct, firsts = np.unique(places, return_index=True)  # a label may have been read twice
    height_at = make_interp_spline(distinct, heights[firsts], 1)
    if len(edges):
        middles = (np.r_[first, edges] + np.r_[edges, stop]) / 2
        colours, rows = colours[middles.astype(int) - first], middles
        levels = _rounded(height_at(edges), heights, scale)
    else:
        levels = _round_levels(np.sort(heights), *np.sort(height_at(rows[[0, -1]])))
    order = np.argsort(height_at(rows))
    return ColourBar(colours[order], height_at(rows)[order], np.sort(levels), scale, bool(len(edges)))


def _extent(image: Pixels, columns: slice, colours: Floats, places: Floats) -> tuple[int, int]:
    """Follow the bar from its outermost labels to its ends, where its outline or the paper comes."""
    paper = np.median(image[:, max(2 * columns.start - columns.stop - MIN_BAR_PX, 0)], axis=0)
    is_even = abs(image[:, columns] - colours[:, None]).max(axis=2).mean(axis=1) < 3 * SAME_COLOUR
    is_bar = is_even & (abs(colours - paper).max(axis=1) > 2 * SAME_COLOUR)
    first, stop = max(int(places.min()) + 3, 0), min(int(places.max()) - 3, len(colours))
    while first > 0 and is_bar[first - 1]:
        first -= 1
    while stop < len(colours) and is_bar[stop]:
        stop += 1
    return first + 2, stop - 2


def _edges_of_bands(colours: Floats) -> Floats:
    """Find where one band of colour meets the next; nowhere if the colours change smoothly."""
    changes = abs(np.diff(colours, axis=0)).max(axis=1)
    is_jump = changes > max(MIN_JUMP / 2, 4 * np.median(changes))
    runs = np.flatnonzero(np.diff(np.r_[False, is_jump, False])).reshape(-1, 2)
    edges = np.array([
        np.average(np.arange(start, stop) + 1.0, weights=changes[start:stop])
        for start, stop in runs
        if abs(colours[stop] - colours[start]).max() > MIN_JUMP and MIN_BAND_PX < start < len(colours) - MIN_BAND_PX
    ])  # fmt: skip
    is_banded = MIN_BANDS <= len(edges) + 1 <= MAX_BANDS and changes[is_jump].sum() > MIN_SHARE_IN_JUMPS * changes.sum()
    return edges if is_banded and np.diff(edges).min() >= MIN_BAND_PX else np.empty(0)


def _rounded(levels: Floats, labelled: Floats, scale: Scale) -> Floats:
    """Even out the edges' heights where the labels stand at every so many of them, and else drop needless digits."""
    step, label_step = abs(np.median(np.diff(levels))), abs(np.diff(labelled)).min()
    even = label_step / max(round(label_step / step), 1)
    counts = (levels - labelled[0]) / even
    if abs(counts - counts.round()).max() < MAX_EDGE_SHIFT and len(np.unique(counts.round())) == len(levels):
        return np.asarray(labelled[0] + counts.round() * even)
    return levels if scale == LOG else levels.round(1 - int(np.floor(np.log10(step))))


def _round_levels(labelled: Floats, low: float, high: float) -> Floats:
    step = np.median(np.diff(labelled))
    step /= min((1, 2, 5, 10), key=lambda parts: abs(np.log((high - low) / step * parts / SMOOTH_LEVELS)))
    counts = np.arange(np.ceil((low - labelled[0]) / step + 0.2), (high - labelled[0]) / step - 0.2)
    return np.array([without_float_noise(level) for level in labelled[0] + step * counts])
