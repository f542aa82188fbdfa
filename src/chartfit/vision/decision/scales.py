"""Decides which curves have a y scale of their own: one on the far side, or a magnified one."""

import re
from dataclasses import replace

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.core.arrays import Indices, Mask
from chartfit.core.wording import counted
from chartfit.data.quantity import Quantity
from chartfit.data.scale import LINEAR
from chartfit.vision.decision.choice import Selection
from chartfit.vision.evidence import Evidence, SecondScale
from chartfit.vision.labels.labelling import Labelling
from chartfit.vision.labels.meaning import are_alike

MIN_REDDER = 60
"""Of 255."""
MAX_FACTOR_GAP = 3.0
"""In text heights, from a curve to the note that it is magnified."""
_MAGNIFIED = re.compile(r"[×xX] ?([2-9]|[1-9]\d{1,3})")


def charts_by_scale(evidence: Evidence, selection: Selection) -> list[tuple[Chart, Indices]]:
    """Pair each y scale that has curves with their places among the chosen ones."""
    chart, second = evidence.chart, evidence.second_scale
    every = np.arange(len(selection.curves))
    if second is None:
        return _by_magnification(evidence, selection)
    is_second, is_stated = _on_second_scale(chart, second, selection.curves, selection.labelling)
    if is_second.all() or not is_second.any():
        return [(chart, every)]
    first = chart.without_doubts(lambda doubt: doubt.kind == DoubtKind.SECOND_SCALE)
    parts = []
    for scaled, places in ((first, every[~is_second]), (second.chart, every[is_second])):
        message = (
            f"The chart has two y scales and does not show which is whose. {counted(len(places), 'curve')} "
            f"went to the scale of {scaled.y.quantity.name}. Check that."
        )
        line = evidence.traces[selection.curves[places[0]]].line
        guessed = Doubt(DoubtKind.SECOND_SCALE, Subject.Y, message, evidence.to_scan(line[len(line) // 2]))
        parts.append((scaled if is_stated else scaled.with_doubts([guessed]), places))
    return parts


def _by_magnification(evidence: Evidence, selection: Selection) -> list[tuple[Chart, Indices]]:
    """Give a curve that is marked "×10" a chart of its own, whose y marks are divided by that."""
    chart, links = evidence.chart, evidence.links
    plain = np.arange(len(selection.curves))
    if links is None or len(plain) < 2 or chart.y.scale != LINEAR or chart.y.fault:
        return [(chart, plain)]
    parts = []
    for label, gaps, colour_gaps in zip(links.labels, links.near.gap, links.colour_gap, strict=True):
        found = _MAGNIFIED.fullmatch(label.word.text)
        at = int((gaps + np.nan_to_num(colour_gaps))[selection.curves].argmin())
        is_bare = selection.labelling.curves[at].value is None
        if found and gaps[selection.curves[at]] < MAX_FACTOR_GAP and is_bare and at in plain and len(plain) > 1:
            factor = float(found[1])
            marks = tuple(replace(mark, value=mark.value and mark.value / factor) for mark in chart.y.marks)
            message = f"A curve is marked “{label.word.text}”, so its y scale was divided by {factor:g}. Check that."
            doubt = Doubt(
                DoubtKind.AXIS_FACTOR, Subject.Y, message, evidence.to_scan(label.word.centre), likely=(factor,)
            )
            magnified = replace(chart, name=f"{chart.name}, ×{factor:g}", y=replace(chart.y, marks=marks), mesh=None)
            parts.append((magnified.with_doubts([doubt]), np.array([at])))
            plain = plain[plain != at]
    return [(chart, plain), *parts]


def _on_second_scale(chart: Chart, second: SecondScale, traces: Indices, labelling: Labelling) -> tuple[Mask, bool]:
    """Say for each of these traces whether it is, and whether the chart says so of all, by colours or names."""
    left, right = chart.y.quantity, second.chart.y.quantity
    by_name = [
        _is_named_for(curve.name, right, "right") - _is_named_for(curve.name, left, "left")
        for curve in labelling.curves
    ]
    votes = second.votes[traces] + by_name
    if votes.any():  # where only one scale claims curves, the rest are the other's
        is_second = votes > 0 if (votes > 0).any() else votes == 0
        return is_second, bool(votes.all() or not ((votes > 0).any() and (votes < 0).any()))
    is_family = any(curve.value is not None for curve in labelling.curves)
    if (
        len(traces) == 2
        and not is_family
        and "y" not in (left.name, right.name)
        and not are_alike(left.name, right.name)
    ):
        # Programs and people give black or blue to the first scale, and red or orange to the second.
        redness = second.redness[traces]
        return np.asarray(redness > max(redness.min() + MIN_REDDER, 0)), False
    return np.zeros(len(traces), dtype=bool), False


def _is_named_for(name: str, quantity: Quantity, side: str) -> int:
    name_words, title_words = (set(re.findall(r"[^\W\d]{3,}", text.casefold())) for text in (name, quantity.name))
    is_symbol = len(name) > 0 and re.sub(r"\W", "", name).casefold() == quantity.symbol.casefold()
    return int(side in name_words or bool(name_words & title_words) or is_symbol)
