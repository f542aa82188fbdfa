"""Chooses among the readings of a family's labels. They share a name, a unit and a format, and mostly run in order."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from chartfit.data.numbers import without_float_noise
from chartfit.vision.labels.meaning import Label, Meaning, are_alike, unit_factor
from chartfit.vision.text.word import Word

# Costs are in nats.
OTHER_NAME_COST, STRAY_UNIT_COST, UNNAMED_COST, WORD_COST, FORMAT_COST = 0.9, 1.3, 0.1, 0.5, 1.6
OUT_OF_ORDER_COST, LONE_MINUS_COST, SLIP_COST = 3.0, 2.5, 1.5
READING_COST = 0.6
"""For each nat by which the recogniser doubts a reading."""
MAX_IDLE_CHANCE = 0.2
"""Of a reading without the minus, for the minus to be beyond doubt."""
MIN_IN_ORDER = 3
"""Fewer values are in order whatever they are."""
MIN_OTHER_NAME_CHANCE = 0.9
"""Of a reading, for another name in it to make the label a note."""


class Choice(NamedTuple):
    value: float
    cost: float
    chance: float
    meaning: Meaning
    is_slip: bool = False
    """It was not read, but supposes that a sign or a point was lost, or was none."""


@dataclass(frozen=True)
class Format:
    """What the labels of one family have in common. Any of them may leave out the name or the unit."""

    name: str
    unit: str
    other_words: int = 0

    def choices(self, label: Label) -> list[Choice]:
        """List the label's values as one of this family, the cheapest first."""
        choices: dict[float, Choice] = {}
        for meaning, chance in label.meanings:
            factor = unit_factor(meaning.unit, self.unit) if meaning.unit and self.unit else 1.0
            is_other_name = bool(meaning.name) and not are_alike(meaning.name, self.name)
            is_stray_unit = bool(meaning.unit) and not self.unit
            is_note = is_other_name and (
                is_stray_unit or not meaning.is_stated or not self.name or chance > MIN_OTHER_NAME_CHANCE
            )
            if factor is None or is_note or (is_stray_unit and len(meaning.unit) > 1):
                continue
            cost = READING_COST * -math.log(chance) + OTHER_NAME_COST * is_other_name + STRAY_UNIT_COST * is_stray_unit
            cost += UNNAMED_COST * ((bool(self.name) and not meaning.name) + 2 * (bool(self.unit) and not meaning.unit))
            cost += WORD_COST * min(abs(meaning.other_words - self.other_words), meaning.other_words + 0.5)
            value = without_float_noise(meaning.value * factor) + 0.0
            if value not in choices or cost < choices[value].cost:
                choices[value] = Choice(value, cost, chance, meaning)
        return sorted(choices.values(), key=lambda choice: choice.cost)


def with_leading_points(options: list[list[Choice]], labels: Sequence[Label]) -> list[list[Choice]]:
    """Offer the point first to labels that have lost it, where several of as many digits read like ".05"."""
    places = [len(found[1]) for label in labels if (found := re.fullmatch(r"\.(\d+)\.?", label.word.text))]
    if len(places) < 2:
        return options
    mended = []
    for choices, label in zip(options, labels, strict=True):
        digits = label.word.text.strip("-,.")
        if choices and digits.isdigit() and len(digits) in places and choices[0].value >= 1 and not label.word.is_exact:
            first = choices[0]
            pointed = first._replace(value=float(f"0.{digits}"), meaning=replace(first.meaning, has_point=True))
            choices = [
                pointed,
                *(choice._replace(cost=choice.cost + SLIP_COST) for choice in choices if choice.value != pointed.value),
            ]
        mended.append(choices)
    return mended


def slips_of(choices: Sequence[Choice], word: Word) -> list[Choice]:
    """List the values that a recognised label has if a line hid its point or its minus, or passed for one."""
    if word.is_exact:
        return []
    first = choices[0]
    variants = [(-first.value, first.meaning.has_point)]
    if not first.meaning.has_point and first.value.is_integer() and 0 < abs(first.value) < 1e4:
        digits = str(int(abs(first.value)))
        variants += [(first.value / 10**places, True) for places in range(1, len(digits) + 1)]
        if digits.startswith("10") and len(digits) == 3:
            variants.append((10.0 ** int(digits[2]), False))
    known = {choice.value for choice in choices}
    return [
        Choice(
            without_float_noise(value),
            first.cost + SLIP_COST,
            first.chance,
            replace(first.meaning, has_point=point),
            True,
        )
        for value, point in variants
        if without_float_noise(value) not in known
    ]


def choose_in_order(options: Sequence[Sequence[Choice]]) -> tuple[float, list[Choice | None]]:
    """Choose a reading for each label so that the values run in order.

    The labels are in their curves' order. Return what keeping to it costs, and each one's reading; None if none fits
    in.
    """
    with_points = sum(readings[0].meaning.has_point for readings in options)
    needs_point = with_points >= max(len(options) - 1, MIN_IN_ORDER) or with_points > 0.75 * len(options) > MIN_IN_ORDER
    negatives = [readings for readings in options if readings[0].value < 0]
    has_negatives = len(negatives) > 1 or any(
        all(rest.value < 0 or rest.chance < MAX_IDLE_CHANCE for rest in readings) for readings in negatives
    )
    best: tuple[float, list[Choice | None]] = (math.inf, [])
    for sense in (1, -1):
        chains: list[tuple[float, float, list[Choice | None]]] = [(0.0, -math.inf, [])]
        for readings in options:
            longer = [(cost + OUT_OF_ORDER_COST, last, [*chain, None]) for cost, last, chain in chains]
            for choice in readings:
                extra = choice.cost - readings[0].cost + FORMAT_COST * (needs_point and not choice.meaning.has_point)
                extra += LONE_MINUS_COST * (choice.value < 0 and not has_negatives)
                cost, _, chain = min((way for way in chains if way[1] < sense * choice.value), key=lambda way: way[0])
                longer.append((cost + extra, sense * choice.value, [*chain, choice]))
            chains = longer
        best = min(best, *((cost, chain) for cost, _, chain in chains), key=lambda way: way[0])
    return best
