"""Fractions that are set with the numerator above a bar, and the denominator below."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from chartfit.core.arrays import Pixels
from chartfit.vision.sampling import look_up
from chartfit.vision.text.word import Reading, Word, likeliest

# In text heights.
MAX_OFF_CENTRE, PITCHES, MAX_OVERHANG, MAX_WHOLE_GAP = 0.45, (1.05, 2.5), 0.9, 0.7
MIN_BAR_INK = 60
"""Of 255."""
_PART = re.compile(r"-?\d{1,3}")


def with_stacked_fractions(words: Sequence[Word], ink: Pixels) -> list[Word]:
    """Join the two parts of each such fraction, and any whole number before it, into one word such as "1 3/4"."""
    left = list(words)
    parts = [word for word in words if word.is_upright and _PART.fullmatch(word.text)]
    for upper, lower in permutations(parts, 2):
        height = max(upper.height, lower.height)
        aside, down = (lower.centre - upper.centre) / height
        is_stacked = abs(aside) < MAX_OFF_CENTRE and PITCHES[0] < down < PITCHES[1]
        if is_stacked and upper in left and lower in left and _has_bar(ink, upper, lower):
            readings = (
                Reading(f"{a.text}/{b.text.lstrip('-')}", a.chance * b.chance)
                for a in upper.readings
                for b in lower.readings
            )
            centre, length = (upper.centre + lower.centre) / 2, max(upper.length, lower.length)
            fraction = replace(upper, readings=likeliest(readings), centre=centre, length=length, height=height)
            wholes = [
                word for word in left if word.text.isdigit() and 0 < (word.gap_before(fraction) or 0) < MAX_WHOLE_GAP
            ]
            wholes = [word for word in wholes if word not in (upper, lower)][:1]
            left = [word for word in left if word not in (upper, lower, *wholes)]
            left.append(wholes[0].followed_by(fraction) if wholes else fraction)
    return left


def _has_bar(ink: Pixels, upper: Word, lower: Word) -> bool:
    """Test for a level stroke between two words that is about as long as they are, as a grid line is not."""
    middle, half = (upper.centre[0] + lower.centre[0]) / 2, max(upper.length, lower.length) / 2
    rows = np.arange(upper.box[3] + 1.5, lower.box[1] - 1.5)[:, None]
    within = look_up(ink, middle + np.linspace(-0.7, 0.7, 9) * half, rows).min(axis=1, initial=255)
    beyond = look_up(ink, middle + (half + MAX_OVERHANG * upper.height) * np.array([-1, 1]), rows)
    return bool(((within > MIN_BAR_INK) & (beyond.min(axis=1, initial=255) < within / 3)).any())
