"""How well a label's place suits a curve: on it, beside it, or at one of its ends."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.vision.curves.polyline import tangent_at
from chartfit.vision.labels.meaning import Label

# Lengths are in heights of the label's text.
MAX_GAP, MAX_END_GAP = 3.5, 6.0
ON_LINE = 0.3
"""From the label's middle."""
# Costs are in nats, for each height.
GAP_COST, OFF_MIDDLE_COST, END_GAP_COST, OFF_END_COST = 1.0, 0.35, 0.25, 1.5
ASKEW_COST = 2.0
"""For each radian between a turned label and its curve."""
MIN_ONWARD_COSINE = 0.3
"""Between a line's heading at its end and a direction in which its label may stand."""
MIN_BEYOND_END = 0.2
"""In heights of the label's text."""


class Nearness(NamedTuple):
    """Each is (labels, curves)."""

    beside: Floats
    """The cost of the label lying on or beside the curve."""
    side: Floats
    """-1 or 1; 0 on the line."""
    at_end: Floats
    """The cost of it standing at the curve's end."""
    gap: Floats
    """In the label's heights, as are the rest."""
    number_gap: Floats
    """From the middle of the label's number."""
    end_gap: Floats
    drop: Floats
    """By which the curve passes below the label's middle; infinite if it passes neither below nor above."""
    shift: Floats
    """Likewise, by which it passes to the right."""


def measure_nearness(labels: Sequence[Label], lines: Sequence[Floats]) -> Nearness:
    """Measure how each label stands to each line. The lines all run the same way, in even steps."""
    rows = [[_nearness(label, line) for line in lines] for label in labels]
    return Nearness(*np.reshape(rows, (len(labels), len(lines), len(Nearness._fields))).transpose(2, 0, 1))


def _nearness(label: Label, line: Floats) -> tuple[float, ...]:
    word = label.word
    gaps, offsets = word.gaps_to(line) / word.height, (line - word.centre) / word.height
    gap, number_gap = float(gaps.min()), float(np.hypot(*(line - label.anchor).T).min()) / word.height
    at_end = min(_at_end(label, line), _at_end(label, line[::-1]))
    passing = _passing(offsets), _passing(offsets[:, ::-1])
    return *_beside(label, line, gap), at_end, gap, number_gap, min(gaps[0], gaps[-1]), *passing


def _passing(offsets: Floats) -> float:
    """Give the second coordinate, nearest to 0, of the points whose first is about 0."""
    abreast = offsets[abs(offsets[:, 0]) < ON_LINE, 1]
    return float(abreast[abs(abreast).argmin()]) if len(abreast) else np.inf


def _beside(label: Label, line: Floats, gap: float) -> tuple[float, float]:
    word = label.word
    if gap > MAX_GAP:
        return np.inf, 0
    nearest = int(np.hypot(*(line - (word.centre + label.anchor) / 2).T).argmin())
    tangent = tangent_at(line, nearest)
    offset = complex(*((word.centre + label.anchor) / 2 - line[nearest])) / (tangent / abs(tangent)) / word.height
    # A long upright label beside a steep curve has its middle far off, though it all but touches.
    breadth = abs(np.sin(np.angle(tangent) - word.angle)) * word.length / 2 / word.height
    cost = GAP_COST * gap + OFF_MIDDLE_COST * min(abs(offset) / (1 + 0.3 * breadth), 4)
    if not word.is_upright and len(word.text) > 1:
        cost += ASKEW_COST * abs(np.sin(np.angle(tangent) - word.angle))
    return cost, 0 if abs(offset.imag) < ON_LINE else np.sign(offset.imag)


def _at_end(label: Label, line: Floats) -> float:
    """Compute the cost of a label standing at a line's last point.

    It stands where the line would go on, or level with that point, or right above or below it.
    """
    word, end = label.word, line[-1]
    gap = float(word.gaps_to(end)) / word.height
    onward = complex(*(end - line[max(len(line) - 12, 0)]))
    if gap > MAX_END_GAP or not onward:
        return np.inf
    onward /= abs(onward)
    to_label = complex(*(label.anchor - end)) / word.height
    costs = [np.inf]
    for way, extra in ((onward, 0.05), (np.sign(onward.real), 0.05), (1j * np.sign(onward.imag), 0.15)):
        if way and (way / onward).real > MIN_ONWARD_COSINE and (to_label / way).real > MIN_BEYOND_END:
            width = 1 + 0.35 * abs(way.imag) * min(word.length / word.height, 3)
            costs.append(extra + END_GAP_COST * gap + OFF_END_COST * abs((to_label / way).imag) / width)
    return float(min(costs))
