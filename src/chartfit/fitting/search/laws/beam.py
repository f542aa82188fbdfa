"""Keeps the best laws of each length, and varies those that have not been varied yet."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from random import Random

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.fitting.search.errors import cancelling_charge
from chartfit.fitting.search.laws.anatomy import Anatomy, dissect
from chartfit.fitting.search.laws.batch import Batch, Sample
from chartfit.fitting.search.laws.catalogue import standard_keys
from chartfit.fitting.search.laws.growth import bent, grown
from chartfit.fitting.search.laws.law import NUMBER_LENGTH, WAVES, Outline, Sum, outline_of, terms_in
from chartfit.fitting.search.laws.pieces import Pieces
from chartfit.fitting.search.laws.reduction import rearranged, shortened, snapped
from chartfit.fitting.search.laws.starts import plain_laws, scaled_forms
from chartfit.fitting.search.laws.tidy import tidied

MOST_NUMBERS, MOST_LENGTH = 9, 125.0
BATCH_LAWS = 200
FIRST_STEPS, FURTHER_STEPS, FURTHER_SHARE = 5, 14, 0.25
PARENTS, GROWN_CHILDREN, BENT_CHILDREN = 20, 18, 6
MOST_TRIES = 2
"""Of one outline, from different numbers."""
SHORT_NUMBERS, NOISE_RATIO = 5, 1.4
LAG_WEIGHT = 0.25
"""How much less a class is varied for each unit by which its ln(RSS) lags behind the best."""
STANDARD_CREDIT = 4.0
LENGTH_CLASS = 10.0
SAME_RSS = 1e-3
"""Laws whose ln(RSS) differs by less are most likely one function."""
STILL_VARIED_RSS_SHARE = 0.8
"""A law that was varied is varied again only if a new fit leaves no more than this share of its RSS."""


@dataclass(eq=False)
class Entry:
    law: Sum
    outline: Outline
    rss: float
    length: float
    """Its outline's, with a charge for terms that cancel and a credit for a standard form."""
    is_varied: bool = False


class Beam:
    def __init__(self, sample: Sample, most_numbers: int, least_rms: float, operation_weight: float = 1) -> None:
        """Make an empty beam. Below `least_rms` a closer fit counts for nothing."""
        self._sample, self._most_numbers = sample, min(most_numbers, MOST_NUMBERS)
        self._operation_weight = operation_weight
        self._least_rss = len(sample.y) * least_rms**2
        self._pieces, self._random = Pieces(sample), np.random.default_rng(0)
        self.work = 0.0
        """The length of all laws tried, which measures time and is the same on every machine."""
        self._entries: dict[str, Entry] = {}
        self._tries: dict[str, int] = {}
        self._varied: set[tuple[int, float]] = set()
        self._own_leverage = float(np.square(sample.factors * (1 if sample.in_logs else sample.y)).sum())

    def score(self, entry: Entry) -> float:
        """Score a law by its misfit and its length. Lower is better."""
        return self._misfit(entry.rss) + entry.length

    def _length_of(self, outline: Outline) -> float:
        for_numbers = NUMBER_LENGTH * outline.numbers
        return for_numbers + self._operation_weight * (outline.length - for_numbers)

    def weigh_operations(self, weight: float) -> None:
        for entry in self._entries.values():
            entry.length += (weight - self._operation_weight) * (
                entry.outline.length - NUMBER_LENGTH * entry.outline.numbers
            )
        self._operation_weight = weight

    def _misfit(self, rss: float) -> float:
        return len(self._sample.y) * math.log(rss + self._least_rss)

    @property
    def ranked(self) -> list[Entry]:
        return sorted(self._entries.values(), key=self.score)

    @property
    def is_at_noise(self) -> bool:
        """Whether the best law is short, and longer ones fit hardly better."""
        entries = self.ranked
        least = min((entry.rss for entry in entries), default=0) + self._least_rss
        return bool(entries) and entries[0].outline.numbers <= SHORT_NUMBERS and entries[0].rss < NOISE_RATIO * least

    def start(self) -> None:
        with np.errstate(all="ignore"):
            self.admit(plain_laws(self._sample), further_share=1)
            self.admit(scaled_forms(self._sample, Random(0)), most_tries=math.inf)

    @np.errstate(all="ignore")
    def advance(self, *, parents: int = PARENTS, grow: bool = True) -> None:
        """Run one generation: vary the chosen laws, and admit their children."""
        chosen = self._choose(parents) if grow else [entry for entry in self.ranked if not entry.is_varied][:parents]
        children: list[Sum] = []
        anatomies = dissect([entry.law for entry in chosen], self._sample) if chosen else []
        for entry, anatomy in zip(chosen, anatomies, strict=True):
            entry.is_varied = True
            with suppress(ArithmeticError, ValueError):  # one degenerate law among thousands
                children += chain(snapped(anatomy), shortened(anatomy), rearranged(anatomy))
                if grow:
                    children += self._longer(anatomy)
        self.admit(children, again=[entry.law for entry in chosen])

    def _longer(self, anatomy: Anatomy) -> list[Sum]:
        bends = list(bent(anatomy))
        drawn = self._random.permutation(len(bends))[:BENT_CHILDREN]
        return [*grown(anatomy, self._pieces, GROWN_CHILDREN, self._random), *(bends[index] for index in drawn)]

    def _lags(self, lengths: Floats, misfits: Floats) -> Floats:
        """Measure how far each law lies behind the best one that is no longer, in units of BIC."""
        scores, order = lengths + misfits, np.argsort(lengths, kind="stable")
        lags = np.empty(len(scores))
        lags[order] = scores[order] - np.minimum.accumulate(scores[order])
        return lags

    def _choose(self, count: int) -> list[Entry]:
        """Choose the laws to vary.

        They are the best of each class of length in turn, but of classes longer than the best law's only the next.
        """
        entries = self.ranked
        if not entries:
            return []
        classes = Counter[int]()
        offers = []
        longest, best = entries[0].length + 2 * NUMBER_LENGTH, self.score(entries[0])
        for entry in entries:
            if not entry.is_varied and entry.length < longest:
                length_class = int(entry.length / LENGTH_CLASS)
                classes[length_class] += 1
                lag = (self.score(entry) - best) / len(self._sample.y)
                offers.append((classes[length_class] * (1 + LAG_WEIGHT * lag), entry))
        chosen: list[Entry] = []
        for _, entry in sorted(offers, key=lambda offer: offer[0]):
            twin = round(math.log(entry.rss + 1e-300) / SAME_RSS), entry.outline.numbers
            if twin in self._varied and entry is not entries[0]:
                entry.is_varied = True
                continue
            self._varied.add(twin)
            chosen.append(entry)
            if len(chosen) == count:
                break
        return chosen

    @np.errstate(all="ignore")
    def admit(
        self,
        laws: Iterable[Sum],
        again: Iterable[Sum] = (),
        further_share: float = FURTHER_SHARE,
        most_tries: float = MOST_TRIES,
    ) -> None:
        """Fit each law a little and the more promising to the end, and keep the best of each outline.

        Those in `again` are fitted further in any case.
        """
        fresh = []
        for law in filter(None, map(tidied, laws)):
            outline = outline_of(law)
            tries = self._tries[outline.key] = self._tries.get(outline.key, 0) + 1
            is_short = outline.numbers <= self._most_numbers + 1 and outline.length <= MOST_LENGTH
            if tries <= most_tries and is_short and (not outline.has_waves or self._has_plain_waves(law)):
                fresh.append((law, outline))
                self.work += outline.length
        tried = self._fit(fresh, FIRST_STEPS)
        known = self._entries.values()
        lags = self._lags(
            np.array([*(self._length_of(outline) for *_, outline, _, _ in tried), *(entry.length for entry in known)]),
            np.array([*(self._misfit(rss) for *_, rss, _ in tried), *(self._misfit(entry.rss) for entry in known)]),
        )[: len(tried)]
        promising = [tried[index] for index in np.argsort(lags)[: math.ceil(further_share * len(tried))]]
        further = [(batch.law(row), outline) for batch, row, outline, _, _ in promising]
        for batch, row, _, rss, leverage in self._fit(
            [*further, *((law, outline_of(law)) for law in again)], FURTHER_STEPS
        ):
            law = batch.law(row)
            outline = outline_of(law)
            old = self._entries.get(outline.key)
            if outline.numbers <= self._most_numbers and (old is None or rss < old.rss):
                charge = cancelling_charge(leverage / self._own_leverage)
                charge -= STANDARD_CREDIT * (outline.key in standard_keys(len(self._sample.x)))
                is_varied = bool(old and old.is_varied and rss > STILL_VARIED_RSS_SHARE * old.rss)
                self._entries[outline.key] = Entry(law, outline, rss, self._length_of(outline) + charge, is_varied)

    def _has_plain_waves(self, law: Sum) -> bool:
        """Test whether each wave is of dense inputs alone, with no function or bracket in it."""
        waves = (factor.inner for _, term in terms_in(law) for factor in term.factors if factor.kind in WAVES)
        return all(
            factor.input in self._sample.dense_inputs for inner in waves for term in inner for factor in term.factors
        )

    def _fit(self, laws: list[tuple[Sum, Outline]], steps: int) -> list[tuple[Batch, int, Outline, float, float]]:
        """Fit the laws, and give those that have a value at every point, each with its RSS and leverage."""
        laws = sorted(laws, key=lambda pair: pair[1].numbers)
        size = math.ceil(len(laws) / math.ceil(len(laws) / BATCH_LAWS)) if laws else 1
        fitted = []
        for start in range(0, len(laws), size):
            chunk = laws[start : start + size]
            batch = Batch([law for law, _ in chunk], self._sample)
            costs, leverages = batch.fit(steps)
            fitted += [
                (batch, int(row), chunk[row][1], float(costs[row]), float(leverages[row]))
                for row in np.flatnonzero(np.isfinite(costs))
            ]
        return fitted
