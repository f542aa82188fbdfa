"""Measures every way in which a label may be tied to a line: by its place, a leader, a legend or its colour."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from chartfit.core.arrays import Floats, Indices, Mask
from chartfit.vision.labels import legend
from chartfit.vision.labels.beside import Nearness, measure_nearness
from chartfit.vision.labels.keys import with_keys_resolved
from chartfit.vision.labels.leaders import Leader, pointed_at
from chartfit.vision.labels.likeness import colour_gaps, unlikeness
from chartfit.vision.labels.meaning import Label, to_labels
from chartfit.vision.page import Page
from chartfit.vision.text.word import Word

MAX_LABELS = 120
MIN_HEIGHT_SHARE = 0.4
"""Of the tick labels' height. Smaller text is an index or a speck."""
MAX_LEADING_CHARACTERS = 40
START_COST, UNSEEN_LEADER_COST, MAX_UNLIKENESS = 0.25, 0.3, 2.2
"""In nats; the first for each text height from a label to its leader."""
MAX_HEIGHT_CHANGE = 0.25
"""The share by which the heights of a legend's entries may differ."""


@dataclass(frozen=True)
class Clues:
    """What a scan's ink, or a PDF's own paths, say about leaders and legends. All is on the page."""

    leaders_from: Callable[[Word], Iterable[Leader]]
    chance_of_sample: Callable[[Floats], Floats]
    """Below 0 where there is sooner a grid line."""
    style_gaps: Callable[[legend.Sample], Floats | None] = lambda _: None
    """How unlike each line's drawing style a sample's is, where that is known exactly."""


@dataclass(frozen=True, eq=False)
class Links:
    """The arrays are (labels, lines). A cost is in nats, and infinite where there is no such tie."""

    labels: tuple[Label, ...]
    tick_height: float
    in_legend: Mask
    """(labels,)."""
    near: Nearness
    pointed: Floats
    """The cost of a leader from the label meaning the line."""
    leader_chance: Floats
    """That it is a leader at all."""
    sampled: Floats
    """The cost of the label's sample in a legend showing the line."""
    colour_gap: Floats
    """How unlike the line's colour the label's is; NaN for black text."""
    leaders: tuple[tuple[Leader, ...], ...]
    """For each label, what may be leaders from it."""

    def of_lines(self, lines: Indices) -> Links:
        """Keep only these columns."""
        return replace(
            self,
            near=Nearness(*(part[:, lines] for part in self.near)),
            pointed=self.pointed[:, lines],
            leader_chance=self.leader_chance[:, lines],
            sampled=self.sampled[:, lines],
            colour_gap=self.colour_gap[:, lines],
        )

    def with_lines(self, lines: Sequence[Floats], alike: Sequence[int | None]) -> Links:
        """Add columns for more lines. Each takes its look, and so its legend entry, from the line in `alike`."""

        def inherited(columns: Floats, unknown: float) -> Floats:
            added = [np.full(len(columns), unknown) if column is None else columns[:, column] for column in alike]
            return np.column_stack([columns, *added])

        pointed, leader_chance = _pointed_at_lines(self.labels, self.leaders, lines)
        near = (np.hstack(parts) for parts in zip(self.near, measure_nearness(self.labels, lines), strict=True))
        return replace(
            self,
            near=Nearness(*near),
            pointed=np.hstack([self.pointed, pointed]),
            leader_chance=np.hstack([self.leader_chance, leader_chance]),
            sampled=inherited(self.sampled, np.inf),
            colour_gap=inherited(self.colour_gap, np.nan),
        )

    @property
    def least_cost(self) -> Floats:
        """The cost of the plainest tie, of any kind."""
        by_place = np.minimum(self.pointed, np.minimum(self.near.beside, self.near.at_end))
        return np.where(self.in_legend[:, None], self.sampled, by_place)


def find_links(
    page: Page, lines: Sequence[Floats], is_clear: Mask, words: Sequence[Word], tick_height: float, clues: Clues
) -> Links:
    """Measure the ties of all words to all lines. `is_clear` marks the lines that are surely no leaders or samples."""
    labels = [label for label in to_labels(words) if label.word.height > MIN_HEIGHT_SHARE * tick_height]
    labels = sorted(with_keys_resolved(labels), key=lambda label: (not label.is_numeric, -label.word.chance))[
        :MAX_LABELS
    ]
    labels.sort(key=lambda label: (round(label.word.centre[1] / label.word.height), label.word.centre[0]))
    joined = [label.word for label in labels]
    clear = [line for line, is_line_clear in zip(lines, is_clear, strict=True) if is_line_clear]
    samples = legend.find_samples(page, joined, clear, clues.chance_of_sample)
    samples = [
        sample if _is_an_entry(word, joined, samples) else None for word, sample in zip(joined, samples, strict=True)
    ]
    in_legend = np.array([sample is not None for sample in samples], dtype=bool)
    sampled = np.full((len(labels), len(lines)), np.inf)
    if in_legend.any():
        sampled[in_legend] = _legend_costs(page, [sample for sample in samples if sample], lines, clues)
    leaders = tuple(
        tuple(clues.leaders_from(word)) if word.is_upright and len(word.text) < MAX_LEADING_CHARACTERS else ()
        for word in joined
    )
    pointed, leader_chance = _pointed_at_lines(labels, leaders, lines)
    near, tints = measure_nearness(labels, lines), colour_gaps(page, joined, lines)
    return Links(tuple(labels), tick_height, in_legend, near, pointed, leader_chance, sampled, tints, leaders)


def _pointed_at_lines(
    labels: Sequence[Label], leaders: Sequence[Sequence[Leader]], lines: Sequence[Floats]
) -> tuple[Floats, Floats]:
    """Give the cost of each label's best leader to each line, and the chance that it is a leader at all."""
    pointed = np.full((len(labels), len(lines)), np.inf)
    leader_chance = np.zeros(pointed.shape)
    for index, word in enumerate(label.word for label in labels):
        for path, chance in leaders[index]:
            start = START_COST * float(word.gaps_to(path[0]) + abs(word.to_own(path[0])[1]) / 2) / word.height
            costs = start + UNSEEN_LEADER_COST * (1 - chance) + pointed_at(path, lines, word.height)
            leader_chance[index, costs < pointed[index]] = chance
            pointed[index] = np.minimum(pointed[index], costs)
    return pointed, leader_chance


def _is_an_entry(word: Word, words: Sequence[Word], samples: Sequence[legend.Sample | None]) -> bool:
    """Test whether a lone sign stands in line with other entries. A dash of a curve also reads as one."""
    entries = (other for other, sample in zip(words, samples, strict=True) if sample and other is not word)
    return len(word.text) > 1 or any(
        abs(other.height / word.height - 1) < MAX_HEIGHT_CHANGE
        and abs(other.box - word.box)[:3].min() < 0.2 * word.height
        for other in entries
    )


def _legend_costs(page: Page, samples: Sequence[legend.Sample], lines: Sequence[Floats], clues: Clues) -> Floats:
    costs = unlikeness(page, samples, lines)
    # Every curve is in its legend, so what counts is which sample suits it best.
    costs = (costs - np.minimum(costs.min(axis=0), MAX_UNLIKENESS) / 2) / 2
    for index, sample in enumerate(samples):
        gaps = clues.style_gaps(sample)
        if gaps is not None:
            is_shared = np.sort(np.r_[gaps, 1])[1] == 0
            costs[index] = gaps + np.minimum(costs[index], MAX_UNLIKENESS) / (1 if is_shared else 4)
    # Where samples look alike, a legend lists the curves from the top down.
    from_top = np.argsort(np.argsort([np.median(line[:, 1]) for line in lines])) / len(lines)
    return np.asarray(costs + 0.02 * (from_top - np.arange(len(samples))[:, None] / len(samples)) ** 2)
