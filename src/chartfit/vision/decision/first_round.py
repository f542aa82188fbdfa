"""Finds a family's format and a first answer, in one optimisation over the ties and the order of the values."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.vision.labels.links import Links
from chartfit.vision.labels.matching import match, match_in_order, total_of
from chartfit.vision.labels.meaning import Label
from chartfit.vision.labels.order import Order
from chartfit.vision.labels.values import MIN_IN_ORDER, Choice, Format, choose_in_order, with_leading_points

# Costs are in nats. A tie's is the logarithm of its chance, negated.
UNLABELLED_COST, REPEAT_COST, NAMED_GAIN = 4.0, 1.5, 0.3
DISORDER_SHARE, MAX_DISORDER_COST = 0.7, 0.7
"""How much of the cost of being out of order counts against an answer; and the most for each label."""
MAX_FORMATS = 10
MIN_SHARE_OF_BEST_CHANCE = 0.6
"""For a label's meaning to suggest a format."""


@dataclass(frozen=True)
class FirstAnswer:
    format: Format
    choices: dict[int, list[Choice]]
    """Of every label that could be of this family, by its index."""
    labels: dict[int, int]
    """Each curve's."""
    values: dict[int, float]
    """Each curve's."""
    total: float


def first_answer(links: Links, order: Order, by_habit: Sequence[Floats]) -> FirstAnswer | None:
    """Find the cheapest answer over every format that a label suggests, and each habit's (labels, curves) costs."""
    trials = [trial for format_ in _formats(links.labels) for trial in _trials(links, order, by_habit, format_)]
    return min(trials, key=lambda trial: trial.total, default=None)


def _formats(labels: Sequence[Label]) -> list[Format]:
    first = [
        meaning
        for label in labels
        for meaning, chance in label.meanings
        if chance > MIN_SHARE_OF_BEST_CHANCE * label.word.chance
    ]
    counts = Counter(Format(meaning.name, meaning.unit, meaning.other_words) for meaning in first)
    names = {meaning.name for meaning in first if meaning.is_stated}
    formats = [
        format_
        for format_, count in counts.most_common()
        if count > 1 or format_.name in names or not (format_.other_words or format_.name)
    ]
    return formats[:MAX_FORMATS]


def _trials(links: Links, order: Order, by_habit: Sequence[Floats], format_: Format) -> Iterator[FirstAnswer]:
    options = dict(enumerate(with_leading_points([format_.choices(label) for label in links.labels], links.labels)))
    choices = {index: readings for index, readings in options.items() if readings}
    reading_costs = np.array([readings[0].cost if readings else np.inf for readings in options.values()])[:, None]
    values = sorted({readings[0].value for readings in choices.values()})
    groups = [[index for index, readings in choices.items() if readings[0].value == value] for value in values]
    curves = order.sort(range(links.pointed.shape[1]))
    ways = []
    for costs in (tie_costs + reading_costs for tie_costs in by_habit):
        ways.append((costs, match(costs, UNLABELLED_COST)))
        if len(groups) >= MIN_IN_ORDER:
            ways += [(costs, match_in_order(costs, groups, curves[::sense], UNLABELLED_COST)) for sense in (1, -1)]
    parts = [part for part in ("name", "unit") if getattr(format_, part)]
    for costs, labels in ways:
        labelled = order.sort(list(labels))
        firsts = [choices[labels[curve]][0] for curve in labelled]
        if len(labels) < 2 or not all(any(getattr(choice.meaning, part) for choice in firsts) for part in parts):
            continue  # a family's name and unit are printed on one of its labels
        disorder, chain = choose_in_order([choices[labels[curve]] for curve in labelled])
        # A legend serves curves that cross or turn back, so there the order only breaks ties.
        most = np.where(links.in_legend[list(labels.values())], MAX_DISORDER_COST / 4, MAX_DISORDER_COST).sum()
        total = total_of(costs, labels, UNLABELLED_COST) + min(DISORDER_SHARE * disorder, float(most))
        total += REPEAT_COST * (len(firsts) - len({choice.value for choice in firsts}))
        total -= NAMED_GAIN * len(labels) * bool(parts)
        read = {curve: (fit or first).value for curve, fit, first in zip(labelled, chain, firsts, strict=True)}
        yield FirstAnswer(format_, choices, labels, read, total)
