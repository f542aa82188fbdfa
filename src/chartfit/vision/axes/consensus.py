"""Decides what a row of labels means, by finding the scale on which most of them agree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from operator import itemgetter

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.data.numbers import without_float_noise
from chartfit.data.scale import (
    ABSOLUTE_ZERO,
    DATE,
    DOUBLE_LOG,
    LINEAR,
    LOG,
    NEGATIVE_LOG,
    PIECEWISE,
    ProbabilityScale,
    ReciprocalScale,
    Scale,
    WeibullScale,
)
from chartfit.vision.axes.rows import Row
from chartfit.vision.axes.tick_values import Options, dates_of, numbers_of, shared_suffix

SPAN_TOLERANCE, SIZE_TOLERANCE = 0.016, 0.2
"""How far a label may stand from its value: this share of the row's length, plus that share of its own."""
PLAINLY_READ = 0.55
"""The least weight of a reading that is no guess."""
MAX_PAIRS = 400
# Support counts the labels that agree, each by its weight.
RARE_SCALE_COST, PIECE_COST, MIN_LEAD = 0.7, 1.0, 0.3
REVERSED_SHARE = 0.85
"""Of its support, which a scale keeps if it grows to the left or downwards."""
MINOR_DIGIT_WEIGHT = 0.6
MIN_DECADE = 5.0
"""In text heights, for digits to be printed within it."""
MIN_PROBABILITY = 0.3
"""That the largest label of a probability scale reaches."""
MIN_RARE_LABELS, MIN_PIECE_LABELS = 4, 3
RARE_SCALES = (
    *map(ReciprocalScale, (0.0, *ABSOLUTE_ZERO.values())),
    *(paper(whole) for paper in (ProbabilityScale, WeibullScale) for whole in (100.0, 1.0)),
    DOUBLE_LOG,
)
MIN_NEGATIVE_SHARE = 0.6
"""Of the labels, for a log scale of their magnitudes to be tried."""


@dataclass(frozen=True)
class Agreement:
    scale: Scale
    labels: Indices
    """Those of the row that agree, in its order."""
    values: Floats
    weights: Floats
    expected: Floats
    """Where the scale puts those values."""
    support: float
    is_ambiguous: bool = False
    """Another reading of the labels fits about as well."""
    breaks: tuple[int, ...] = ()
    """Of a piecewise scale: before which of the labels that agree a new piece starts."""

    @property
    def distances(self) -> Floats:
        return self.scale.forward(self.values)

    @property
    def is_logarithmic(self) -> bool:
        return self.scale in (LOG, NEGATIVE_LOG)


def find_agreements(row: Row) -> list[Agreement]:
    """Find the best agreement on each scale that is worth trying."""
    suffix = shared_suffix(row.words)
    options = [numbers_of(word, suffix) for word in row.words]
    tried = [
        _agree(row, options, LINEAR),
        _agree_in_magnitude(row, options) or _agree(row, options, LOG),
        _agree(row, dates_of(row.words), DATE),
    ]
    found = [agreement for agreement in tried if agreement]
    readable = sum(max(readings.values(), default=0) for readings in options)
    if (
        readable >= MIN_RARE_LABELS - 0.5
        and found
        and max(agreement.support for agreement in found) < readable - RARE_SCALE_COST
    ):
        found += _rare_agreements(row, options)
    return found


def _agree_in_magnitude(row: Row, options: Sequence[Options]) -> Agreement | None:
    """Fit a log scale to labels that are mostly negative."""
    if np.mean([word.text.startswith("-") for word in row.words]) < MIN_NEGATIVE_SHARE:
        return None
    magnitudes = [
        {abs(value): weight for value, weight in sorted(readings.items(), key=itemgetter(1))} for readings in options
    ]
    found = _agree(row, magnitudes, LOG)
    return found and replace(found, scale=NEGATIVE_LOG, values=-found.values)


def _rare_agreements(row: Row, options: Sequence[Options]) -> Iterator[Agreement]:
    """Fit the rare scales to the plain readings. They bend to fit almost anything, so no guess may help them."""
    plain = [{value: weight for value, weight in readings.items() if weight > PLAINLY_READ} for readings in options]
    for scale in RARE_SCALES:
        agreement = _agree(row, plain, scale)
        if agreement and len(agreement.labels) >= MIN_RARE_LABELS:
            if isinstance(scale, ProbabilityScale) and agreement.values.max() < MIN_PROBABILITY * scale.whole:
                continue
            is_in_degrees = isinstance(scale, ReciprocalScale) and scale.zero < 0
            yield replace(agreement, support=agreement.support - RARE_SCALE_COST * (1.1 if is_in_degrees else 1))
    if pieces := _agree_in_pieces(row, plain):
        yield pieces


@np.errstate(all="ignore")
def _agree(row: Row, options: Sequence[Options], scale: Scale) -> Agreement | None:
    """Fit a scale to the labels by a vote.

    Each pair of plain readings proposes a line, and every label votes with its reading that lies nearest.
    """
    if sum(map(bool, options)) < 2:
        return None
    owners = np.array([index for index, readings in enumerate(options) for _ in readings])
    values, weights = np.array([pair for readings in options for pair in readings.items()]).T
    distances = scale.forward(values)
    places, span = row.places[owners], np.ptp(row.places)
    # The "2 4 6 8" between decades are right in any decade.
    is_digit = np.isin(values, np.arange(2, 10)) & (weights > PLAINLY_READ) & (scale == LOG)
    seeds = np.flatnonzero((weights > PLAINLY_READ) & np.isfinite(distances))
    first, second = (seeds[indices] for indices in np.nonzero(places[seeds] - places[seeds, None] > row.text_height))
    merits = (
        (places[second] - places[first])
        * weights[first]
        * weights[second]
        / (1 + 9 * (is_digit[first] | is_digit[second]))
    )
    chosen = np.argsort(-merits * (distances[first] != distances[second]))[
        : min(MAX_PAIRS, (distances[first] != distances[second]).sum())
    ]
    if not len(chosen):
        return None
    first, second = first[chosen, None], second[chosen, None]
    rates = (distances[second] - distances[first]) / (places[second] - places[first])
    offsets = distances[first] + rates * (places - places[first]) - distances
    decades = np.where(is_digit & (abs(rates) * MIN_DECADE * row.text_height < 1), offsets.round(), 0)
    misses = abs((offsets - decades) / rates) / (SPAN_TOLERANCE * span + SIZE_TOLERANCE * row.sizes[owners, 0])
    repeats = len(set(values[is_digit])) < is_digit.sum() - 1
    votes = np.where(is_digit & ((decades != 0) | repeats), MINOR_DIGIT_WEIGHT, 1) * weights * (1 - 0.6 * misses)
    votes = np.where(misses < 1, votes, 0)
    starts = np.flatnonzero(np.r_[True, np.diff(owners) > 0])
    supports = np.maximum.reduceat(votes, starts, axis=1).sum(axis=1)
    senses = np.where((rates[:, 0] < 0) == bool(row.column), 1, REVERSED_SHARE)
    supports *= senses
    best = int(supports.argmax())
    kept = np.array(
        [
            start + label_votes.argmax()
            for start, label_votes in zip(starts, np.split(votes[best], starts[1:]), strict=True)
            if label_votes.max() > 0
        ]
    )
    exact = np.array([without_float_noise(value) for value in values[kept] * 10 ** decades[best, kept]])
    single = np.sort(
        np.argsort(-votes[best, kept])[np.unique(exact[np.argsort(-votes[best, kept])], return_index=True)[1]]
    )
    kept, exact = kept[single], exact[single]
    while True:
        is_back = np.diff(exact) * rates[best] < 0  # two that stand close both lie near the line
        if not is_back.any():
            break
        pair = int(is_back.argmax()) + np.arange(2)
        kept, exact = (np.delete(array, pair[misses[best, kept[pair]].argmax()]) for array in (kept, exact))
    if len(kept) < 2:
        return None
    ends = distances[first] + rates * (places[kept[[0, -1]]] - places[first])
    counts = (
        np.maximum.reduceat(votes / (1 - 0.6 * np.nan_to_num(misses).clip(0, 1)), starts, axis=1).sum(axis=1) * senses
    )
    rival = counts[abs(ends - ends[best]).max(axis=1) > 0.15 * np.ptp(ends[best])].max(initial=0)
    along = scale.forward(exact)
    expected = fit_places(along, places[kept])
    plainness = np.where(is_digit[kept] & ((decades[best, kept] != 0) | repeats), PLAINLY_READ, weights[kept])
    if decades[best, kept].any():  # an 8 and a 9 may have run together
        plainness[np.isin(values[kept], np.arange(21, 100)) & (values[kept] % 10 > 0)] = PLAINLY_READ
    is_ambiguous = bool(rival > counts[best] - MIN_LEAD)
    return Agreement(scale, owners[kept], exact, plainness, expected, float(supports[best]), is_ambiguous)


def fit_places(distances: Floats, places: Floats) -> Floats:
    """Put each distance on Theil and Sen's line, which a label that was moved aside does not tilt."""
    first, second = np.triu_indices(len(places), 1)
    along = (distances - distances[0]) * np.median(
        (places[second] - places[first]) / (distances[second] - distances[first])
    )
    return np.asarray(along + np.median(places - along))


def _agree_in_pieces(row: Row, options: Sequence[Options]) -> Agreement | None:
    """Fit a piecewise scale to runs of evenly spaced labels that go on in one sense.

    Two runs may share the label where the scale changes.
    """
    labels = np.array([index for index, readings in enumerate(options) if readings])
    if len(labels) < 2 * MIN_PIECE_LABELS - 1:
        return None
    values, weights = np.array([max(options[index].items(), key=lambda pair: pair[1]) for index in labels]).T
    places, steps = row.places[labels], np.diff(values)
    if not ((steps > 0).all() or (steps < 0).all()):
        return None
    pitches = np.diff(places) / steps
    slack = np.abs(SIZE_TOLERANCE * row.text_height / steps) + 0.03 * abs(pitches)
    changes = np.flatnonzero(abs(np.diff(pitches)) > slack[1:] + slack[:-1]) + 1
    runs = [(start, end) for start, end in zip([0, *changes], [*changes, len(pitches)], strict=True)]
    pieces = [(start, end) for start, end in runs if end - start >= MIN_PIECE_LABELS - 1]
    is_whole = len(pieces) > 1 and (pieces[0][0], pieces[-1][1]) == (0, len(pitches))
    if not is_whole or any(start - end > 1 for (_, end), (start, _) in pairwise(pieces)):
        return None
    expected = places.copy()
    for start, end in pieces:
        piece = slice(start, end + 1)
        expected[piece] = np.polyval(np.polyfit(values[piece], places[piece], 1), values[piece])
    breaks = tuple(int(start) for (_, end), (start, _) in pairwise(pieces) if start > end)
    support = float(weights.sum()) - PIECE_COST * len(pieces)
    return Agreement(PIECEWISE, labels, values, weights, expected, support, breaks=breaks)
