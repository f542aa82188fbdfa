"""Looks for what ties curves to a second y scale, on the far side of the frame."""

from collections.abc import Sequence

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.vision.axes.read_axes import AxisReading
from chartfit.vision.labels.likeness import SAME_COLOUR, colour_gaps
from chartfit.vision.page import Page
from chartfit.vision.sampling import look_up

MAX_OFF_END, MAX_END_GAP = 0.6, 4.0
"""In text heights, up or down and sideways, from a curve's end to its label."""
MIN_SHARE_AT_ENDS = 0.6


def labels_the_curves(second: AxisReading, lines: Sequence[Floats]) -> bool:
    """Test whether a scale's numbers stand at the curves' ends, and so are no axis.

    The Moody chart's roughnesses do.
    """
    ends = np.vstack([np.empty((0, 2)), *(line[[0, -1]] for line in lines)])
    is_at_end = [
        (
            (word.gaps_to(ends) < MAX_END_GAP * word.height)
            & (abs(ends[:, 1] - word.centre[1]) < MAX_OFF_END * word.height)
        ).any()
        for word in second.labels
    ]
    return bool(np.mean(is_at_end) > MIN_SHARE_AT_ENDS)


def redness_of(page: Page, lines: Sequence[Floats]) -> Floats:
    """Measure by how much each line absorbs more blue than red, of 255."""
    red, blue = page.absorbed[0], page.absorbed[-1]
    return np.array([np.median(look_up(blue, *line.T) - look_up(red, *line.T)) for line in lines])


def colour_votes(page: Page, lines: Sequence[Floats], axis: AxisReading) -> Floats:
    """Give 1 to the lines in the colour of an axis's labels or its title, and 0 to the rest."""
    for words in (axis.labels, axis.caption):
        gaps = colour_gaps(page, words, lines)
        if len(words) and np.isfinite(gaps[:, 0]).mean() > 0.5:
            return np.asarray(np.nanmedian(gaps, axis=0) < SAME_COLOUR, dtype=float)
    return np.zeros(len(lines))
