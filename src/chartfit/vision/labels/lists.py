"""Lists of values that are to be read off the curves in order, as "TOP 15 V … BOTTOM 4.5 V"."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.vision.labels.meaning import Label
from chartfit.vision.labels.order import Order
from chartfit.vision.text.word import Reading

MAX_HEADING_GAP, MAX_ITEM_GAP = 5.0, 1.7
"""In text heights."""
MAX_STRAY_SHARE = 0.7
"""Of the length of the shortest curve that the list means."""
_DIRECTION = re.compile(
    r"(?i)\(?(?:from |curves,? )*\b(top|bottom|left|right)\b(?: (?:to|-) (top|bottom|left|right)\b)?[):]*"
)


@dataclass(frozen=True)
class ValueList:
    items: list[Label]
    start: str
    """Where the first item's curve lies: top, bottom, left or right."""
    used: list[Label]


def find_list(labels: Sequence[Label]) -> ValueList | None:
    headings = sorted(
        (label for label in labels if _DIRECTION.search(label.word.text)), key=lambda heading: heading.word.centre[1]
    )
    named = [
        word.lower()
        for heading in headings
        for found in _DIRECTION.findall(heading.word.text)
        for word in found
        if word
    ]
    if set(named) not in ({"top", "bottom"}, {"left", "right"}):
        return None
    numeric = [label for label in labels if label.is_numeric]
    first = min(numeric, key=lambda label: _gap(label, headings[0]), default=None)
    if first is None or _gap(first, headings[0]) > MAX_HEADING_GAP:
        return None
    members = [first]
    for member in members:
        members += [label for label in numeric if label not in members and _gap(label, member) < MAX_ITEM_GAP]
    height = first.word.height
    members.sort(
        key=lambda label: (round((label.word.centre[1] - first.word.centre[1]) / height), label.word.centre[0])
    )
    items = [item for label in members for item in _items_of(label)]
    return ValueList(items, named[0], [*members, *headings]) if len(items) > 1 else None


def in_listed_order(listed: ValueList, order: Order, lines: Sequence[Floats], count: int) -> list[int]:
    """Sort the lines as the list runs, less any short ones beyond the count of the values."""
    by_length = sorted(range(len(lines)), key=lambda index: -len(lines[index]))
    has_strays = 1 < count < len(lines) and len(lines[by_length[count]]) < MAX_STRAY_SHARE * len(
        lines[by_length[count - 1]]
    )
    curves = order.sort(by_length[:count] if has_strays else by_length)
    first, last = lines[curves[0]], lines[curves[-1]]
    middle = first[len(first) // 2]
    column = 1 if listed.start in ("top", "bottom") else 0
    is_ascending = last[np.hypot(*(last - middle).T).argmin(), column] > middle[column]
    return curves if is_ascending == (listed.start in ("top", "left")) else curves[::-1]


def _gap(first: Label, second: Label) -> float:
    apart = np.maximum(first.word.box[:2] - second.word.box[2:], second.word.box[:2] - first.word.box[2:])
    return float(np.hypot(*np.maximum(apart, 0))) / max(first.word.height, second.word.height)


def _items_of(label: Label) -> list[Label]:
    """Split a label into its items: "T = 25, 50 and 75 °C" has three."""
    readings = tuple(Reading(_DIRECTION.sub("", text).strip(" :,"), chance) for text, chance in label.word.readings)
    parts = re.split(r"[,;] (?:and )?| and ", readings[0].text)
    if len(parts) == 1:
        return [Label(replace(label.word, readings=readings))]
    items = (Label(replace(label.word, readings=(Reading(part, label.word.chance),))) for part in parts)
    return [item for item in items if item.is_numeric]
