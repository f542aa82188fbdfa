"""Names the curves that have no value, from the labels that gave none."""

import re
from collections.abc import Sequence

import numpy as np

from chartfit.vision.labels.labelling import Labelling
from chartfit.vision.labels.likeness import OTHER_COLOUR, SAME_COLOUR
from chartfit.vision.labels.links import Links
from chartfit.vision.labels.matching import match
from chartfit.vision.labels.meaning import Label

# Costs are in nats.
MAX_NAME_COST = 1.3
"""A note near a curve is easily taken for its name."""
SAME_COLOUR_GAIN, OTHER_COLOUR_COST = 0.6, 1.5
MAX_NAME_WORDS, MIN_NAME_CHANCE = 4, 0.6
MAX_INFINITY_HEIGHT = 0.85
"""Of the other labels' height. A blotted number reads as ∞ too, but is as tall as they are."""
MAX_SIDEWAYS_COSINE = 0.05
"""Of the angle of a word that reads up or down the page."""


def give_names(result: Labelling, links: Links, used: Sequence[Label]) -> None:
    """Name the bare curves in place, and say of each why it has no value."""
    bare = [index for index, curve in enumerate(result.curves) if curve.word is None and curve.value is None]
    free = [index for index, label in enumerate(links.labels) if label not in used and _may_be_a_name(links, index)]
    tints = np.where(
        links.colour_gap < SAME_COLOUR, -SAME_COLOUR_GAIN, OTHER_COLOUR_COST * (links.colour_gap > OTHER_COLOUR)
    )
    costs = (links.least_cost + tints * ~links.in_legend[:, None])[np.ix_(free, bare)]
    heights = [curve.word.height for curve in result.curves if curve.word and curve.value is not None]
    for column, row in match(costs, MAX_NAME_COST).items():
        curve = result.curves[bare[column]]
        label, is_in_legend = links.labels[free[row]], links.in_legend[free[row]]
        if len(result.curves) == 1 and not is_in_legend:
            continue
        is_infinity = "∞" in label.name and (
            len(label.name) > 1 or not heights or label.word.height < MAX_INFINITY_HEIGHT * np.median(heights)
        )
        has_digits = bool(re.search(r"\d", label.name))
        curve.name, curve.word = label.name, label.word
        curve.measures = {
            **curve.measures,
            "is_plainly_named": bool(is_in_legend or is_infinity),
            "name_has_digits": has_digits,
        }
        if heights or not label.is_numeric:
            curve.remark = curve.remark or "Its label gives no value, so it stays out of the fit."
        else:
            curve.remark = curve.remark or f"Its label may be {label.name}, but too few were read to be sure."


def _may_be_a_name(links: Links, index: int) -> bool:
    word = links.labels[index].word
    is_letter = word.text.isupper() and word.text not in "OILXV"
    is_word = sum(map(str.isalnum, word.text)) > 1 or word.text == "∞" or is_letter
    is_tied = links.in_legend[index] or links.pointed[index].min() < MAX_NAME_COST
    is_note = len(word.text.split()) > MAX_NAME_WORDS or abs(np.cos(word.angle)) < MAX_SIDEWAYS_COSINE
    return bool(word.chance > MIN_NAME_CHANCE and is_word and (is_tied or not is_note))
