"""Which curves belong to a second y scale, on the far side of the frame."""

import re
from collections.abc import Sequence

import numpy as np

from chartfit.core.arrays import Floats, Mask
from chartfit.vision.axes.read_axes import AxisReading
from chartfit.vision.labels.labelling import Labelling
from chartfit.vision.labels.likeness import SAME_COLOUR, colour_gaps
from chartfit.vision.labels.meaning import are_alike
from chartfit.vision.page import Page
from chartfit.vision.sampling import look_up

MAX_OFF_END, MAX_END_GAP = 0.6, 4.0
"""In text heights, up or down and sideways, from a curve's end to its label."""
MIN_SHARE_AT_ENDS = 0.6
MIN_REDDER = 60
"""Of 255."""


def labels_the_curves(second: AxisReading, lines: Sequence[Floats]) -> bool:
    """Whether its numbers stand at the curves' ends, as the Moody chart's roughnesses do, and so are no axis."""
    ends = np.vstack([np.empty((0, 2)), *(line[[0, -1]] for line in lines)])
    is_at_end = [
        (
            (word.gaps_to(ends) < MAX_END_GAP * word.height)
            & (abs(ends[:, 1] - word.centre[1]) < MAX_OFF_END * word.height)
        ).any()
        for word in second.labels
    ]
    return bool(np.mean(is_at_end) > MIN_SHARE_AT_ENDS)


def on_second_scale(
    page: Page, lines: Sequence[Floats], labelling: Labelling, first: AxisReading, second: AxisReading
) -> tuple[Mask, bool]:
    """For each line; and whether the chart says so of all, by their colours or their names."""
    votes = _by_colour(page, lines, second) - _by_colour(page, lines, first)
    votes += [
        _is_named_for(curve.name, second, "right") - _is_named_for(curve.name, first, "left")
        for curve in labelling.curves
    ]
    if votes.any():  # where only one scale claims curves, the rest are the other's
        is_second = votes > 0 if (votes > 0).any() else votes == 0
        return is_second, bool(votes.all() or not ((votes > 0).any() and (votes < 0).any()))
    names = [axis.axis.quantity.name for axis in (first, second)]
    is_family = any(curve.value is not None for curve in labelling.curves)
    if len(lines) == 2 and len(page.absorbed) == 3 and not is_family and "y" not in names and not are_alike(*names):
        # Programs and people give black or blue to the first scale, and red or orange to the second.
        redness = [np.median(look_up(page.absorbed[2], *line.T) - look_up(page.absorbed[0], *line.T)) for line in lines]
        return np.asarray(np.array(redness) > max(min(redness) + MIN_REDDER, 0)), False
    return np.zeros(len(lines), dtype=bool), False


def _by_colour(page: Page, lines: Sequence[Floats], axis: AxisReading) -> Floats:
    """1 for the lines in the colour of its labels or its title."""
    for words in (axis.labels, axis.caption):
        gaps = colour_gaps(page, words, lines)
        if len(words) and np.isfinite(gaps[:, 0]).mean() > 0.5:
            return np.asarray(np.nanmedian(gaps, axis=0) < SAME_COLOUR, dtype=float)
    return np.zeros(len(lines))


def _is_named_for(name: str, axis: AxisReading, side: str) -> int:
    quantity = axis.axis.quantity
    own, titled = (set(re.findall(r"[^\W\d]{3,}", text.casefold())) for text in (name, quantity.name))
    is_symbol = len(name) > 0 and re.sub(r"\W", "", name).casefold() == quantity.symbol.casefold()
    return int(side in own or bool(own & titled) or is_symbol)
