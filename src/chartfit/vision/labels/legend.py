"""Finds a legend's samples: the short lines and markers beside its entries."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats
from chartfit.vision.page import Page
from chartfit.vision.sampling import look_up
from chartfit.vision.text.word import Word

# In heights of the entry's text.
MAX_GAP, MAX_DASH_GAP, MAX_LENGTH, MIN_LENGTH, MIN_LINE = 2.2, 0.75, 8.0, 0.35, 1.2
MIN_INK = 30
"""Of 255."""
MIN_SAMPLE_CHANCE, SURE_SAMPLE_CHANCE = 0.3, 0.5
MIN_CURVE_GAP = 0.3
"""In text heights, from a sample to the curves."""
MIN_INKED_SHARE = 0.3
"""Of a sample that is found by the entries next to it."""
MIN_LEVEL_SHARE = 0.65
"""Of a line's ink, that lies along one row."""
MIN_ROW_PITCH = 0.9
"""In text heights, between two entries."""
MAX_OFF_ROW = 0.3
"""In text heights, between two samples of one row."""
MAX_COLUMN_PITCH = 25
"""In text heights."""


@dataclass(frozen=True, eq=False)
class Sample:
    points: Floats
    """Along its middle, a pixel apart."""
    marker_radius: float
    """0 if it is a plain line."""


def find_samples(
    page: Page, words: Sequence[Word], lines: Sequence[Floats], chance_of_sample: Callable[[Floats], Floats]
) -> list[Sample | None]:
    """Find each word's sample, or None.

    Samples stand all before their words or all after, and are seen as such or line up.
    """
    curves = KDTree(np.vstack([np.full((1, 2), -1e6), *lines]))
    sides = []
    for sense in (-1, 1):
        found = [
            _sample_beside(page, word, words, sense, chance_of_sample) if word.is_upright else None for word in words
        ]
        found = [
            sample
            if sample and np.quantile(curves.query(sample.points)[0], 0.3) > MIN_CURVE_GAP * word.height
            else None
            for word, sample in zip(words, found, strict=True)
        ]
        chances = [float(chance_of_sample(sample.points).mean()) if sample else 0.0 for sample in found]
        kept = [
            sample if sample and _is_in_legend(sample, chance, found, chances, word.height, curves) else None
            for word, sample, chance in zip(words, found, chances, strict=True)
        ]
        sides.append((sum(sample is not None for sample in kept) - 0.1 * sense, kept))
    samples = max(sides, key=lambda side: side[0])[1]
    while True:
        shown = [(word, sample) for word, sample in zip(words, samples, strict=True) if sample]
        samples = [sample or _in_column(page, word, shown) for word, sample in zip(words, samples, strict=True)]
        if sum(map(bool, samples)) == len(shown):
            return samples


def _in_column(page: Page, word: Word, shown: Sequence[tuple[Word, Sample]]) -> Sample | None:
    """Find the sample of an entry next to others: right under or over theirs, whatever stands between."""
    for other, sample in shown if len(shown) > 1 else ():
        step = (word.centre[1] - other.centre[1]) / other.height
        if MIN_ROW_PITCH < abs(step) < 3 and abs(word.box[::2] - other.box[::2]).min() < 1.5 * other.height:
            moves = np.round(other.height * step + np.arange(-0.4, 0.4, 0.04) * other.height)
            ink = np.array([look_up(page.ink, *(sample.points + np.array([0, move])).T) for move in moves])
            best = int(ink.mean(axis=1).argmax())
            if (ink[best] > MIN_INK).mean() > MIN_INKED_SHARE and np.median(ink.mean(axis=1)) < ink[best].mean() / 2:
                return Sample(sample.points + np.array([0, moves[best]]), sample.marker_radius)
    return None


def _is_in_legend(
    sample: Sample,
    chance: float,
    every: Sequence[Sample | None],
    chances: Sequence[float],
    height: float,
    curves: KDTree,
) -> bool:
    if chance > MIN_SAMPLE_CHANCE:
        return True
    if chance < -MIN_SAMPLE_CHANCE:
        return False
    if (
        curves.query(sample.points[[0, -1]])[0].min() < MIN_CURVE_GAP * height
        and len(sample.points) > MIN_LINE * height
    ):
        return False  # a leader
    for other, other_chance in zip(every, chances, strict=True):
        if other and other is not sample:
            across, down = abs(other.points.mean(axis=0) - sample.points.mean(axis=0)) / height
            is_in_line = (across < 0.5 and MIN_ROW_PITCH < down < 4) or (
                down < MAX_OFF_ROW and 2 < across < MAX_COLUMN_PITCH
            )
            is_as_long = abs(len(other.points) - len(sample.points)) < 0.8 * height
            is_plain = (
                len(sample.points) > MIN_LINE * height or sample.marker_radius or other_chance > MIN_SAMPLE_CHANCE
            )
            if is_in_line and is_as_long and is_plain:
                return True
    return False


def _sample_beside(
    page: Page, word: Word, words: Sequence[Word], sense: int, chance_of_sample: Callable[[Floats], Floats]
) -> Sample | None:
    """Find a short run of ink level with the word, which ends at paper, at a frame or at another word."""
    height = word.height
    along = word.centre[0] + sense * (word.length / 2 + np.arange(0.15 * height, (MAX_GAP + MAX_LENGTH) * height))
    rows = word.centre[1] + np.arange(-round(0.75 * height), round(0.75 * height) + 1)
    level = np.column_stack([along, np.full(len(along), word.centre[1])])
    for other in words:
        if other is not word and len(other.text) > 1 and abs(other.centre[1] - word.centre[1]) < height:
            along = along[: np.argmin(np.r_[other.gaps_to(level[: len(along)]) > 0.1 * height, False])]
    seen = np.flatnonzero(chance_of_sample(level)[: len(along)] > SURE_SAMPLE_CHANCE)
    if len(seen) > MIN_LINE * height / 2 and seen[0] < MAX_GAP * height:
        along = along[: seen[np.argmax(np.r_[np.diff(seen) > MAX_DASH_GAP * height, True])] + round(height / 2)]
    if len(along) < MIN_LENGTH * height:
        return None
    ink = look_up(page.ink, along[None, :], rows[:, None])
    is_rule = ink.min(axis=0) > MIN_INK
    ink = np.maximum(ink - ink.min(axis=0), 0) * ~ndimage.maximum_filter1d(is_rule, 3)
    ink = np.maximum(ink - np.quantile(ink, 0.1, axis=1, keepdims=True) * (len(along) > MAX_LENGTH * height), 0)
    middle = ink[len(rows) // 5 : -(len(rows) // 5)].max(axis=0)
    inked = np.flatnonzero(middle > max(0.35 * middle[: round(2 * MAX_GAP * height)].max(), MIN_INK))
    if not len(inked) or inked[0] > MAX_GAP * height:
        return None
    is_framed = (np.diff(np.cumsum(is_rule)[inked]) > 0) & (np.diff(inked) > 0.4 * height)
    inked = inked[: np.argmax(np.r_[(np.diff(inked) > MAX_DASH_GAP * height) | is_framed, True]) + 1]
    if not MIN_LENGTH * height < np.ptp(inked) < MAX_LENGTH * height:
        return None
    sample_ink = ink[:, inked[0] : inked[-1] + 1]
    is_dark = sample_ink > 0.45 * sample_ink.max()
    depths = np.where(is_dark.any(axis=0), len(rows) - is_dark[::-1].argmax(axis=0) - is_dark.argmax(axis=0), 0)
    is_line = np.ptp(inked) > MIN_LINE * height
    has_marker = depths.max() > (np.quantile(depths[depths > 0], 0.2) + 0.25 * height if is_line else 0.4 * height)
    row = (
        int(sample_ink.sum(axis=1).argmax())
        if is_line
        else round(float(np.average(np.arange(len(rows)), weights=sample_ink.sum(axis=1))))
    )
    if (
        is_line
        and (sample_ink[max(row - 2, 0) : row + 3].max(axis=0)[is_dark.any(axis=0)] > 0.3 * sample_ink.max()).mean()
        < MIN_LEVEL_SHARE
    ):
        return None  # it slants
    points = np.column_stack([np.sort(along[inked[0] : inked[-1] + 1]), np.full(sample_ink.shape[1], rows[row])])
    return Sample(points, float(depths.max()) / 2 if has_marker else 0.0)
