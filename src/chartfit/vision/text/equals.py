"""Equals signs that stand apart, as in a typewriter's "n = 1". Alone, the recogniser takes them for anything."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from chartfit.core.arrays import Mask
from chartfit.vision.text.word import Reading, Word

# In text heights.
BAR_LENGTHS, MAX_BAR_PITCH, MAX_OFFSET = (0.4, 1.4), 0.55, 0.2
MIN_BAR_ASPECT = 2.2
MAX_SPACE = 2.5
MAX_BARS = 400


def with_equals_signs(words: Sequence[Word], is_inked: Mask, height: float) -> list[Word]:
    """Add a word for each pair of short bars that is part of no longer word, in place of what was read there."""
    places = ndimage.find_objects(ndimage.label(is_inked)[0])
    boxes = np.array([(x.start, y.start, x.stop, y.stop) for y, x in places], dtype=float).reshape(-1, 4)
    lengths, depths = (boxes[:, 2:] - boxes[:, :2]).T / height
    bars = boxes[(lengths > BAR_LENGTHS[0]) & (lengths < BAR_LENGTHS[1]) & (lengths > MIN_BAR_ASPECT * depths)][
        :MAX_BARS
    ]
    steps = (bars - bars[:, None]) / height
    is_pair = (abs(steps[..., ::2]).max(axis=2) < MAX_OFFSET) & (steps[..., 1] > 0) & (steps[..., 1] < MAX_BAR_PITCH)
    left = list(words)
    for upper, lower in np.argwhere(is_pair):
        centre, length = (bars[upper, :2] + bars[lower, 2:]) / 2, float(bars[upper, 2] - bars[upper, 0])
        there = [word for word in left if word.gaps_to(centre) < MAX_OFFSET * height]
        is_between_words = (
            sum(0 < word.gaps_to(centre) < MAX_SPACE * height and abs(word.to_own(centre)[1]) < height for word in left)
            > 1
        )
        if is_between_words and all(max(word.length, word.height) < length + height / 2 for word in there):
            left = [word for word in left if word not in there]
            left.append(Word((Reading("=", 1.0),), centre, length, height))
    return left
