"""The name and unit of a family's parameter: from its labels, or from their heading."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chartfit.data.labels import scale_of_levels
from chartfit.data.quantity import Quantity
from chartfit.data.titles import quantity_from_title
from chartfit.vision.labels.labelling import Labelling
from chartfit.vision.labels.meaning import Label
from chartfit.vision.labels.values import Format
from chartfit.vision.text.cleaning import tidy_name
from chartfit.vision.text.word import Word

MAX_HEADING_GAP = 3.5
"""In text heights."""
_NAMES_BY_UNIT = {"°C": "T", "°F": "T", "K": "T", "V": "V", "A": "I", "mA": "I", "Hz": "f", "kHz": "f", "MHz": "f"}
MIN_HEADING_CHANCE = 0.7
MAX_HEADING_CHARACTERS = 40
MAX_NAME_CHARACTERS = 24


def read_parameter(format_: Format, result: Labelling, labels: Sequence[Label]) -> Quantity:
    words = [curve.word for curve in result.curves if curve.word and curve.value is not None]
    printed = format_.name if re.search(r"[^\W\d]", format_.name) else ""  # an α may be read as 0
    name = printed or _heading(labels, words)
    name = name if all(word.is_exact for word in words) else tidy_name(name)
    name = name or _NAMES_BY_UNIT.get(format_.unit, "p")
    titled = quantity_from_title(name, "p")
    scale = scale_of_levels([curve.value for curve in result.curves])
    return replace(
        titled,
        label=titled.symbol if len(name) > MAX_NAME_CHARACTERS else name,
        unit=format_.unit or titled.unit,
        scale=scale,
    )


def _heading(labels: Sequence[Label], used: Sequence[Word]) -> str:
    """Find a name printed above a column of labels, or along it."""
    if len(used) < 2:
        return ""
    top, boxes = min(used, key=lambda word: word.centre[1]), np.array([word.box for word in used])
    is_column = boxes[:, 0].max() < boxes[:, 2].min() + 2 * top.height
    for word in sorted(
        (label.word for label in labels if not label.is_numeric), key=lambda word: float(word.gaps_to(top.centre))
    ):
        is_above = (
            word.is_upright
            and word.centre[1] < top.centre[1]
            and word.gaps_to(top.centre) < MAX_HEADING_GAP * top.height
        )
        gap = (word.box[0] - boxes[:, 2].max()) / top.height
        is_along = 0 < gap < MAX_HEADING_GAP and boxes[:, 1].min() < word.centre[1] < boxes[:, 3].max()
        if (
            is_column
            and (is_above or is_along)
            and word.chance > MIN_HEADING_CHANCE
            and re.match(r"[^\W\d]", word.text)
            and len(word.text) < MAX_HEADING_CHARACTERS
        ):
            return word.text.rstrip("=: ")
    return ""
