"""An x axis whose labels are names, such as months. A spreadsheet counts them 1, 2, 3, and so does chartfit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chartfit.vision.axes.frame import find_side
from chartfit.vision.axes.rows import measure_words
from chartfit.vision.axes.tick_values import numbers_of
from chartfit.vision.page import Page
from chartfit.vision.text.word import Reading, Word

MIN_NAMES = 3
MAX_DEPTH = 2.5
"""In text heights, from the axis down to a name's top."""
MAX_UNEVEN, MIN_COVERED = 0.08, 0.6
"""Shares of the names' pitch, and of the axis's length."""


def counted_names(page: Page, words: Sequence[Word]) -> dict[Word, Word]:
    """Pair each name that stands evenly spaced under the frame with a word that reads as its number."""
    side = find_side(page, 0)
    names = [word for word in words if not numbers_of(word) or word.text.isalpha()]
    if side is None or len(names) < MIN_NAMES:
        return {}
    every = measure_words(page.grid, names, 0)
    depths = (every.centres[:, 1] - every.sizes[:, 1] / 2 - side.level) / every.text_height
    is_under = (depths > 0) & (depths < MAX_DEPTH) & (every.places > side.span[0] - every.text_height)
    is_under &= depths < depths[is_under].min(initial=np.inf) + 0.8
    row = every.only(np.flatnonzero(is_under)[np.argsort(every.places[is_under])])
    if len(row.words) < MIN_NAMES or np.ptp(row.places) < MIN_COVERED * np.ptp(side.span):
        return {}
    pitches = np.diff(row.places)
    if abs(pitches / np.median(pitches) - 1).max() > MAX_UNEVEN:
        return {}
    return {word: replace(word, readings=(Reading(str(number), 1.0),)) for number, word in enumerate(row.words, 1)}
