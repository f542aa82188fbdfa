"""The parameter of a family, from its curves' names or labels."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from chartfit.core.errors import InputError
from chartfit.data.numbers import parse_number
from chartfit.data.quantity import Quantity
from chartfit.data.scale import LINEAR, Scale, log_or_linear
from chartfit.data.spelled_values import in_plain_numbers

_NUMBER = r"[-+−]?(?:\d+(?:[ ,]\d{3})+(?!\d)|\d*[.,]?\d+)" + (
    r"(?:[eE][-+]?\d+|\^[-+]?\d+|[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+|\s*[x×]\s*10\^?[-+⁻]?[\d⁰¹²³⁴⁵⁶⁷⁸⁹]+|/\d+)?"
)
_STATED = re.compile(rf"((?:[^\s=:(,;]+ ?/ ?)?[^\s=:(,;]+)\s*[=:]\s*({_NUMBER})\s*([^\d\s=(),;][^\s=(),;]*)?")
_BESIDE = re.compile(rf"(?:([^\W\d][^\s\d]*?)[\s_]*)?({_NUMBER})\s*([^\W\d][\w/]*|%|°\w?|[\"″])?")
COUNTING = re.compile(r"(?i)(curve|dataset|data|series|set|line|run|test|trace|plot|no\.?|#)_?")
"""Names that number curves, and so give no value."""
_MIN_LOG_RATIO = 5
"""Of a family's greatest value to its least, for a log scale to be considered."""


def read_label(text: str) -> tuple[str, float, str] | None:
    """Read the name, the value and the unit in a label such as "T = 20 °C", "Pr 20" or "20"."""
    text = text.strip()[:200]
    parts = _STATED.search(text) or _BESIDE.fullmatch(text)
    if not parts or COUNTING.fullmatch(parts[1] or ""):
        return None
    try:
        return (parts[1] or "", parse_number(re.sub(r"^([1-9]\d{0,2}),(000)", r"\1\2", parts[2])), parts[3] or "")
    except InputError:
        return None


def parameters_from_names(names: Sequence[str]) -> tuple[Quantity, list[float | None]]:
    """Find the parameter that most names agree on, and each one's value of it."""
    labels = [read_label(name) for name in in_plain_numbers(names)]
    stated = Counter(label[0] for label in labels if label and label[0])
    name = stated.most_common(1)[0][0] if stated else ""
    values = [label[1] if label and label[0].casefold() in ("", name.casefold()) else None for label in labels]
    is_stated = any("=" in text for text, value in zip(names, values, strict=True) if value is not None)
    if name and not is_stated and sum(value is not None for value in values) == 1 and len(names) > 2:
        return Quantity.named("p"), [None] * len(names)  # Al 6061 beside steel and copper
    unit = next((label[2] for label in labels if label and label[2]), "")
    return Quantity.named(name or "p", unit=unit, scale=scale_of_levels(values), fallback="p"), values


def scale_of_levels(values: Sequence[float | None]) -> Scale:
    """Choose the scale, linear or log, on which the values of a family's curves lie more evenly."""
    levels = np.unique([value for value in values if value is not None])
    if len(levels) < 2 or levels[0] <= 0 or levels[-1] < _MIN_LOG_RATIO * levels[0]:
        return LINEAR
    steps, ratios = np.diff(levels), np.diff(np.log(levels))
    return log_or_linear(ratios.std() / ratios.mean() <= steps.std() / steps.mean())
