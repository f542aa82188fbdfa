"""Gathers the evidence that ties labels to curves, from a scan's ink or from a PDF's own paths."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from chartfit.core.arrays import Floats, Mask
from chartfit.vision.labels import legend
from chartfit.vision.labels.assign import Links
from chartfit.vision.labels.beside import measure_nearness
from chartfit.vision.labels.leaders import pointed_at
from chartfit.vision.labels.likeness import OTHER_COLOUR, SAME_COLOUR, colour_gaps, unlikeness
from chartfit.vision.labels.meaning import to_labels
from chartfit.vision.page import Page
from chartfit.vision.text.word import Word

MAX_LABELS = 120
MAX_OUTSIDE = 3.0
"""In heights of the tick labels, for a label beyond the frame to count as within the plot."""
MIN_HEIGHT_SHARE = 0.4
"""Of the tick labels' height. Smaller text is an index or a speck."""
START_COST, SAME_COLOUR_GAIN, OTHER_COLOUR_COST, MAX_UNLIKENESS = 0.35, 0.6, 1.5, 2.2
"""In nats; the first for each text height from a label to its leader."""


@dataclass(frozen=True)
class Evidence:
    """In the page's coordinates."""

    bounds: Floats
    """The least and the greatest x and y within the axes."""
    leaders_from: Callable[[Word], Iterable[Floats]]
    chance_of_sample: Callable[[Floats], Floats]
    """Below 0 where there is sooner a grid line."""
    is_series: Mask
    """For each line, whether it only joins a series of markers, which a legend alone can name."""
    style_gaps: Callable[[legend.Sample], Floats | None] = lambda _: None
    """How unlike each curve's drawing style a sample's is, where that is known exactly."""


def find_links(
    page: Page, lines: Sequence[Floats], words: Sequence[Word], tick_height: float, evidence: Evidence
) -> Links:
    labels = [label for label in to_labels(words) if label.word.height > MIN_HEIGHT_SHARE * tick_height]
    labels = sorted(labels, key=lambda label: (not label.is_numeric, -label.word.chance))[:MAX_LABELS]
    labels.sort(key=lambda label: (round(label.word.centre[1] / label.word.height), label.word.centre[0]))
    joined = [label.word for label in labels]
    samples = legend.find_samples(page, joined, lines, evidence.chance_of_sample)
    in_legend = np.array([sample is not None for sample in samples], dtype=bool)
    sampled, pointed = np.full((2, len(labels), len(lines)), np.inf)
    if shown := [sample for sample in samples if sample]:
        sampled[in_legend] = _legend_costs(page, shown, lines, evidence)
    for index in np.flatnonzero(~in_legend):
        for leader in (
            evidence.leaders_from(joined[index]) if joined[index].is_upright and len(joined[index].text) < 30 else ()
        ):
            word = joined[index]
            start = START_COST * float(word.gaps_to(leader[0]) + abs(word.to_own(leader[0])[1]) / 2) / word.height
            pointed[index] = np.minimum(pointed[index], start + pointed_at(leader, lines, word.height))
    reach = np.ptp(evidence.bounds, axis=0) / 2 + MAX_OUTSIDE * tick_height
    is_in_plot = np.array(
        [(abs(word.centre - evidence.bounds.mean(axis=0)) < reach).all() for word in joined], dtype=bool
    )
    gaps = colour_gaps(page, joined, lines)
    is_same, is_other = gaps < SAME_COLOUR, gaps > OTHER_COLOUR
    is_telling = is_same.any(axis=1, keepdims=True) & is_other.any(axis=1, keepdims=True)
    tinted = np.where(is_telling, np.where(is_same, -SAME_COLOUR_GAIN, OTHER_COLOUR_COST * is_other), 0.0)
    tinted[:, evidence.is_series] = pointed[:, evidence.is_series] = np.inf
    return Links(labels, measure_nearness(labels, lines), pointed, sampled, in_legend, is_in_plot, tinted)


def _legend_costs(page: Page, samples: Sequence[legend.Sample], lines: Sequence[Floats], evidence: Evidence) -> Floats:
    costs = unlikeness(page, samples, lines)
    # Every curve is in its legend, so what counts is which sample suits it best.
    costs = (costs - np.minimum(costs.min(axis=0), MAX_UNLIKENESS) / 2) / 2
    costs = np.where(costs < MAX_UNLIKENESS, costs, np.inf)
    for index, sample in enumerate(samples):
        if (gaps := evidence.style_gaps(sample)) is not None:
            costs[index] = gaps + np.minimum(costs[index], MAX_UNLIKENESS) / (
                1 if np.sort(np.r_[gaps, 1])[1] == 0 else 4
            )
    # Where samples look alike, a legend lists the curves from the top down.
    from_top = np.argsort(np.argsort([np.median(line[:, 1]) for line in lines])) / len(lines)
    return np.asarray(costs + 0.02 * (from_top - np.arange(len(samples))[:, None] / len(samples)) ** 2)
