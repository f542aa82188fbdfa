"""Puts each label on its tick. Labels are often printed beside their ticks, and a minor line may be nearer."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from chartfit.core.arrays import Floats, Mask
from chartfit.data.scale import LOG, PIECEWISE
from chartfit.vision.axes.consensus import Agreement, fit_places
from chartfit.vision.axes.rows import Row
from chartfit.vision.axes.ticks import Ruler

# Costs are in nats.
NO_TICK_COST, PROMINENCE_GAIN, MAX_OFFSET_COST = 2.8, 1.5, 2.5
MINOR_LINE_GAIN = 0.45
GAP_SPREAD_PX, GAP_SPREAD = 0.9, 0.008
"""By which the distance between two ticks may differ from the scale's: these pixels, and this share of it."""
UNEVEN_COST, UNEVEN_SPREAD_PX = 0.8, 4.5
"""A tick that is off the scale, but so is its label: the axis was drawn unevenly."""
END_OVERHANG_PX = 2.0
"""Of an axis line beyond the middle of the line that meets it."""
MAX_STRETCH = 0.1
MAX_SKIPPED = 4
MAX_CHOICES = 7
MINOR_LINE_PX = 1.3
_MANTISSAS = np.log10([1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9, 10])
MIN_MAJOR_PROMINENCE = 0.5
"""Of a major tick, up to 1."""


def align(row: Row, agreement: Agreement, ruler: Ruler) -> Floats:
    """Find the place of the tick of each label that agrees, or NaN. A slanted label may end at its tick."""
    labels = row.only(agreement.labels)
    anchors = [labels.places]
    if not row.column and labels.is_slanted:
        reach = [np.sign(word.angle) * ruler.inward * word.length * np.cos(word.angle) / 2 for word in labels.words]
        anchors.append(labels.places + reach)
    trials = [(places, trial) for places in anchors for trial in _stretched(agreement, ruler)]
    at_ends = _at_ends(labels, ruler)
    is_flush = at_ends != labels.places
    if is_flush.any() and agreement.scale != PIECEWISE:
        trials.append((at_ends, replace(agreement, expected=fit_places(agreement.distances, at_ends))))
    return min((_cheapest(labels, places, is_flush, trial, ruler) for places, trial in trials), key=lambda way: way[0])[
        1
    ]


def _at_ends(labels: Row, ruler: Ruler) -> Floats:
    """Move back the outer labels, which are often moved inwards to be flush with the frame."""
    places = labels.places.copy()
    for end, outward in ((0, -1), (-1, 1)):
        shift = outward * (ruler.span[end] - places[end]) - END_OVERHANG_PX
        if ruler.has_line and END_OVERHANG_PX < shift < labels.sizes[end, 0] / 2 + 0.3 * labels.text_height:
            places[end] += outward * shift
    return places


def _stretched(agreement: Agreement, ruler: Ruler) -> Iterator[Agreement]:
    """Yield the scale as the labels stand, and stretched to the axis's ends where they drift from their ticks."""
    yield agreement
    expected, ticks = agreement.expected, ruler.ticks[ruler.prominence > MIN_MAJOR_PROMINENCE]
    if len(ticks) > 1:
        ends = ticks[abs(ticks - expected[[0, -1], None]).argmin(axis=1)]
        if GAP_SPREAD < abs(np.ptp(ends) / np.ptp(expected) - 1) < MAX_STRETCH:
            yield replace(agreement, expected=expected * np.ptp(ends) / np.ptp(expected))


def _cheapest(labels: Row, places: Floats, is_flush: Mask, agreement: Agreement, ruler: Ruler) -> tuple[float, Floats]:
    """Match labels to ticks by Viterbi's search, and return the cost and the ticks' places.

    The best ticks are near their labels and spaced as the scale says, with the minor lines that it predicts.
    """
    count, height = len(places), labels.text_height
    decades = LOG.forward(abs(agreement.values))
    reached: list[list[tuple[float, dict[int, float]]]] = []
    for index, (place, size) in enumerate(zip(places, labels.sizes[:, 0], strict=True)):
        offsets, here = abs(ruler.ticks - place), []
        for tick in np.argsort(offsets)[: min(MAX_CHOICES, (offsets < 0.6 * size + 0.5 * height).sum())]:
            tick_place = float(ruler.ticks[tick])
            ways = [(NO_TICK_COST * index, dict[int, float]())]
            for earlier in range(max(index - MAX_SKIPPED, 0), index):
                for cost, way in reached[earlier]:
                    gap, wanted = tick_place - way[earlier], agreement.expected[index] - agreement.expected[earlier]
                    if gap > 1:
                        cost += min(
                            _cost_of_miss(gap - wanted, GAP_SPREAD_PX + GAP_SPREAD * abs(wanted)),
                            UNEVEN_COST * (1 + 3 * (is_flush[earlier] or is_flush[index]))
                            + _cost_of_miss(gap - place + places[earlier], UNEVEN_SPREAD_PX),
                        )
                        if agreement.is_logarithmic:
                            cost -= _minor_line_gain(ruler.ticks, (way[earlier], tick_place), decades[[earlier, index]])
                        ways.append((cost + NO_TICK_COST * (index - earlier - 1), way))
            cost, way = min(ways, key=lambda way: way[0])
            cost += min((offsets[tick] / (0.15 * size + 0.15 * height)) ** 2 / 2, MAX_OFFSET_COST)
            here.append((cost - PROMINENCE_GAIN * ruler.prominence[tick], way | {index: tick_place}))
        reached.append(here)
    ends = [
        (cost + NO_TICK_COST * (count - 1 - index), way)
        for index, choices in enumerate(reached)
        for cost, way in choices
    ]
    cost, way = min(ends, key=lambda way: way[0], default=(np.inf, {}))
    return cost, np.array([way.get(index, np.nan) for index in range(count)])


def _cost_of_miss(miss: float, spread: float) -> float:
    return 2 * math.log1p((miss / spread) ** 2 / 2)


def _minor_line_gain(ticks: Floats, ends: tuple[float, float], logarithms: Floats) -> float:
    """Score the lines between two ticks: a gain where they stand at 2, 3 … 9 of a decade, and else a loss."""
    between = ticks[np.searchsorted(ticks, ends[0], "right") : np.searchsorted(ticks, ends[1])]
    rate = (logarithms[1] - logarithms[0]) / (ends[1] - ends[0])
    misses = abs(((logarithms[0] + rate * (between - ends[0])) % 1)[:, None] - _MANTISSAS).min(axis=1, initial=1)
    return MINOR_LINE_GAIN * max(float(np.where(misses < MINOR_LINE_PX * abs(rate) + 0.003, 1, -0.6).sum()), -2)
