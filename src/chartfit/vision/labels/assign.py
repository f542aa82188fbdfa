"""Gives each curve a label, in one optimisation over all the ways in which a label may be tied to a curve."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum

import numpy as np

from chartfit.core.arrays import Floats, Mask
from chartfit.vision.labels.beside import Nearness
from chartfit.vision.labels.matching import match, match_in_order, total_of
from chartfit.vision.labels.meaning import Label
from chartfit.vision.labels.order import Order
from chartfit.vision.labels.values import MIN_IN_ORDER, Choice, Format, choose_in_order

# Costs are in nats.
CLOSE_COST = 1.5
"""Of a label that is clearly its curve's."""
UNLABELLED_COST, WRONG_SIDE_COST, OTHER_PLACE_COST, OVERRULED_COST = 3.7, 0.7, 0.35, 1.5
SURE_LEADER_COST, LEADER_GAIN = 1.3, 0.3
ON_LINE_COST = 0.15
"""A label that sits this well in its line has no leader."""
MAX_NAME_COST = 1.3
"""A note near a curve is easily taken for its name."""
REPEAT_COST, NAMED_GAIN = 2.2, 0.3
LOOSE_COST, LOOSE_GAP_COST, MAX_LOOSE_PLAIN_COST = 2.4, 0.07, 0.55
"""Of a label with no visible tie to a curve; for each text height between them; and how clear it must be."""
DISORDER_SHARE, MAX_DISORDER_COST = 0.7, 0.7
"""How much of the cost of being out of order counts against an assignment; and the most for each label."""
SIZE_COST = 2.5
"""For each unit of the logarithm of a label's height over the family's, beyond a quarter."""
MAX_FORMATS, MAX_NAME_WORDS = 10, 4


class Habit(Enum):
    """Where a family's labels mostly stand. The first three are sides, as in `Nearness`."""

    ON_LINE = 0
    ABOVE = -1
    BELOW = 1
    AT_END = 2
    BY_LEADER = 3


@dataclass(frozen=True)
class Links:
    """Costs as (labels, curves)."""

    labels: Sequence[Label]
    near: Nearness
    pointed: Floats
    """By a leader."""
    sampled: Floats
    """By a legend."""
    in_legend: Mask
    is_in_plot: Mask
    tinted: Floats
    """What a label's colour adds."""

    @property
    def loose(self) -> Floats:
        is_free = (self.is_in_plot & ~self.in_legend)[:, None] & np.isfinite(self.tinted)
        return np.where(is_free, LOOSE_COST + LOOSE_GAP_COST * self.near.gap + self.tinted, np.inf)

    def costs(self, habit: Habit) -> Floats:
        near, side = self.near, habit.value if abs(habit.value) < 2 else None
        is_wrong = np.where(near.side == 0, 0.25 * bool(side), near.side != side) if side is not None else 0
        beside = near.beside + WRONG_SIDE_COST * is_wrong + OTHER_PLACE_COST * (side is None)
        by_place = np.minimum(beside, near.at_end + OTHER_PLACE_COST * (habit != Habit.AT_END)) + self.tinted
        has_leader = (self.pointed.min(axis=1) < SURE_LEADER_COST) & (near.beside.min(axis=1) > ON_LINE_COST)
        by_place += OVERRULED_COST * has_leader[:, None]
        pointed = self.pointed + OVERRULED_COST * (near.beside.min(axis=1, keepdims=True) <= ON_LINE_COST)
        if habit == Habit.BY_LEADER:
            by_place, pointed = by_place + OVERRULED_COST, self.pointed - LEADER_GAIN
        return np.asarray(np.where(self.in_legend[:, None], self.sampled, np.minimum(by_place, pointed)))


@dataclass(frozen=True)
class Assignment:
    format: Format
    labels: dict[int, int]
    """Each curve's, by index."""
    choices: dict[int, list[Choice]]
    """Of every label that could be of this family."""
    costs: Floats
    total: float
    guessed: frozenset[int]
    """The curves that only the order of the values ties to their labels."""
    margins: dict[int, float] = field(default_factory=dict)
    """For each curve, how much dearer the next best assignment is that gives it another value."""


def assign_values(links: Links, order: Order) -> Assignment | None:
    """The cheapest over every format that a label suggests, and every habit."""
    trials = [trial for format_ in _formats(links.labels) for trial in _trials(links, order, format_)]
    best = min(trials, key=lambda trial: trial.total, default=None)
    return best and replace(best, margins=_margins(best, trials, links, order))


def _formats(labels: Sequence[Label]) -> list[Format]:
    first = [(own, label) for label in labels for own, chance in label.meanings if chance > 0.6 * label.word.chance]
    counts = Counter(Format(own.name, own.unit, own.other_words) for own, _ in first)
    names = {own.name for own, _ in first if own.is_stated}
    formats = [
        own
        for own, count in counts.most_common()
        if count > 1 or (not own.other_words and (own.name in names or not own.name))
    ]
    return formats[:MAX_FORMATS]


def _trials(links: Links, order: Order, format_: Format) -> Iterator[Assignment]:
    choices = {index: own for index, label in enumerate(links.labels) if (own := format_.choices(label))}
    plain = np.array([choices[index][0].cost if index in choices else np.inf for index in range(len(links.labels))])
    heights = np.log([label.word.height for label in links.labels])
    values = sorted({own[0].value for own in choices.values()})
    groups = [[index for index, own in choices.items() if own[0].value == value] for value in values]
    curves = order.sort(range(links.pointed.shape[1]))
    loose = np.where((plain < MAX_LOOSE_PLAIN_COST)[:, None], links.loose, np.inf)
    for habit in Habit:
        tied = links.costs(habit)
        if len(first := match(np.minimum(tied, loose) + plain[:, None], UNLABELLED_COST)) < 2:
            continue
        own_costs = plain + SIZE_COST * np.maximum(abs(heights - np.median(heights[list(first.values())])) - 0.25, 0)
        costs = tied + own_costs[:, None]
        ways = [(costs, match(costs, UNLABELLED_COST))]
        if len(groups) >= MIN_IN_ORDER:
            costs = np.minimum(tied, loose) + own_costs[:, None]
            ways += [(costs, match_in_order(costs, groups, curves[::sense], UNLABELLED_COST)) for sense in (1, -1)]
        for costs, labels in ways:
            if (total := _total(format_, labels, choices, costs, order, links.in_legend)) is not None:
                guessed = frozenset(curve for curve, label in labels.items() if tied[label, curve] > UNLABELLED_COST)
                yield Assignment(format_, labels, choices, costs, total, guessed)


def _total(
    format_: Format,
    labels: dict[int, int],
    choices: dict[int, list[Choice]],
    costs: Floats,
    order: Order,
    in_legend: Mask,
) -> float | None:
    """None if it is no family of this format, whose name and unit must be printed on one of its labels."""
    firsts = [choices[label][0] for label in labels.values()]
    parts = [part for part in ("name", "unit") if getattr(format_, part)]
    if len(labels) < 2 or not all(any(getattr(own.meaning, part) for own in firsts) for part in parts):
        return None
    disorder = choose_in_order([choices[labels[curve]] for curve in order.sort(list(labels))])[0]
    # A legend serves curves that cross or turn back, so there the order only breaks ties.
    most = np.where(in_legend[list(labels.values())], MAX_DISORDER_COST / 4, MAX_DISORDER_COST).sum()
    total = total_of(costs, labels, UNLABELLED_COST) + min(DISORDER_SHARE * disorder, float(most))
    total += REPEAT_COST * (len(firsts) - len({choice.value for choice in firsts}))
    return total - NAMED_GAIN * len(labels) * bool(parts)


def _margins(best: Assignment, trials: Sequence[Assignment], links: Links, order: Order) -> dict[int, float]:
    def value_of(trial: Assignment, labels: dict[int, int], curve: int) -> float | None:
        return trial.choices[labels[curve]][0].value if curve in labels else None

    margins = {}
    for curve, label in best.labels.items():
        barred = best.costs.copy()
        barred[label, curve] = np.inf
        without = match(barred, UNLABELLED_COST)
        rivals = [(trial.total, value_of(trial, trial.labels, curve)) for trial in trials]
        if (total := _total(best.format, without, best.choices, barred, order, links.in_legend)) is not None:
            rivals.append((total, value_of(best, without, curve)))
        own = value_of(best, best.labels, curve)
        margins[curve] = min((total for total, value in rivals if value != own), default=np.inf) - best.total
    return margins


def assign_names(links: Links, curves: Sequence[int], free: Sequence[int]) -> dict[int, int]:
    """For curves without a value, from labels that gave none."""
    costs = np.minimum(links.costs(Habit.AT_END), links.costs(Habit.ON_LINE) - WRONG_SIDE_COST / 2)[
        np.ix_(free, curves)
    ]
    is_tied = links.in_legend[list(free)] | (links.pointed[list(free)].min(axis=1, initial=np.inf) < SURE_LEADER_COST)
    costs = costs * np.where(is_tied, 0.9, 1)[:, None]
    for row, index in enumerate(free):
        word = links.labels[index].word
        is_word = word.chance > 0.6 and (
            sum(map(str.isalnum, word.text)) > 1
            or word.text == "∞"
            or (word.text.isupper() and word.text not in "OILXV")
        )
        is_note = len(word.text.split()) > MAX_NAME_WORDS or abs(np.cos(word.angle)) < 0.05
        costs[row] += 0 if is_word and (is_tied[row] or not is_note) else np.inf
    return {curves[curve]: free[label] for curve, label in match(costs, MAX_NAME_COST).items()}
