"""The second round of the labels: how well each reading of each label suits a curve, given the first answer."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.vision.decision.first_round import FirstAnswer
from chartfit.vision.labels.links import Links
from chartfit.vision.labels.order import Order
from chartfit.vision.labels.values import Choice, slips_of
from chartfit.vision.learned.features import over_least_rival, stack_rows

MAX_LABELS_A_CURVE, MAX_CHOICES = 4, 4
_CARRIED_OVER = (
    "cost", "gap", "cost_over_other_curves", "cost_over_kin", "pointed", "sampled_over_other_curves", "kin",
    "is_stroke", "is_exact", "in_legend", "curves", "characters", "stacked_with_others", "colour_gap_over_other_curves",
)  # fmt: skip
_BESIDE_SAID = (
    "said",
    "sign_as_said",
    "decades_from_said",
    "against_said",
    "in_step_with_said",
    "unit_as_said",
    "habit_as_said",
)


class Option(NamedTuple):
    curve: int
    label: int
    choice: Choice


@dataclass(frozen=True)
class Options:
    options: list[Option]
    features: dict[str, Floats]


def habits_of(links: Links) -> Floats:
    """Number each tie by where its label stands: above, on or below the line, at its end, on a leader, in a legend."""
    plainest = np.argmin([links.near.beside, links.near.at_end, links.pointed], axis=0)
    return np.where(links.in_legend[:, None], 4, np.where(plainest == 0, links.near.side, plainest + 1))


def list_options(
    links: Links,
    order: Order,
    first: FirstAnswer,
    ties: Mapping[str, Floats],
    logits: Floats,
    fixed: Mapping[int, float],
) -> Options:
    """List each curve's likeliest labels with all that they may say. `fixed` holds the values that the user gave."""
    family = _Family(links, order, first, fixed)
    of_family = np.full(logits.shape, -20.0)
    of_family[list(first.choices)] = logits[list(first.choices)]
    options, rows = [], []
    for curve in range(logits.shape[1]):
        likeliest = np.argsort(-of_family[:, curve], kind="stable")[:MAX_LABELS_A_CURVE].tolist()
        for label in sorted({*likeliest, first.labels.get(curve, -1)} & set(first.choices)):
            choices = first.choices[label][:MAX_CHOICES]
            of_label = family.describe_label(curve, label)
            for choice in (*choices, *slips_of(choices, links.labels[label].word)):
                options.append(Option(curve, label, choice))
                rows.append(of_label | family.describe_value(options[-1]))
    at = [option.label for option in options], [option.curve for option in options]
    features = stack_rows(rows) | {name: np.broadcast_to(ties[name], logits.shape)[at] for name in _CARRIED_OVER}
    features["logit"] = logits[at]
    features["logit_under_other_labels"] = over_least_rival(-of_family, axis=0)[at]
    features["logit_under_other_curves"] = over_least_rival(-of_family, axis=1)[at]
    usual = np.median([logits[label, curve] for curve, label in first.labels.items()])
    features["usual_logit"] = np.full(len(options), usual)
    return Options(options, features)


class _Family:
    """What the first answer says of the family: its order, its steps, and how and where its labels are printed."""

    def __init__(self, links: Links, order: Order, first: FirstAnswer, fixed: Mapping[int, float]) -> None:
        self._links, self._first, self._fixed = links, first, fixed
        self._values = first.values | dict(fixed)
        self._ranks = np.argsort(order.sort(range(links.pointed.shape[1])))
        self._habits = habits_of(links)
        self._centres = np.array([label.word.centre for label in links.labels])
        self._heights = np.array([label.word.height for label in links.labels])

    def _others(self, curve: int, label: int) -> list[int]:
        """List the curves whose first answer can bear on this one: not itself, nor one that had this label."""
        labels = self._first.labels
        return [other for other in self._values if other != curve and (other in self._fixed or labels[other] != label)]

    def describe_label(self, curve: int, label: int) -> dict[str, float]:
        first, near = self._first, self._links.near
        curves = [other for other in self._others(curve, label) if other in first.labels] or list(first.labels)
        labels = [first.labels[other] for other in curves]
        apart = abs(self._centres[labels] - self._centres[label]) / self._heights[label]
        return {
            "was_first": first.labels.get(curve) == label,
            "was_another_s": label in first.labels.values() and first.labels.get(curve) != label,
            "had_label": curve in first.labels,
            "share_labelled": len(first.labels) / len(self._ranks),
            "same_habit": (self._habits[labels, curves] == self._habits[label, curve]).mean(),
            "gap_over_usual": near.gap[label, curve] - np.median(near.gap[labels, curves]),
            "height_over_usual": abs(np.log(self._heights[label] / np.median(self._heights[labels]))),
            "to_next_label": np.hypot(*apart.T).min(),
            "in_line": apart.min(),
        }

    def describe_value(self, option: Option) -> dict[str, float]:
        curve, label, choice = option
        first, value = self._first, choice.value
        others = self._others(curve, label)
        values = np.array([self._values[other] for other in others])
        meanings = [first.choices[first.labels[other]][0].meaning for other in others if other in first.labels]
        features = {
            "first_value": self._values.get(curve) == value,
            "reading_chance": choice.chance,
            "reading_cost": choice.cost,
            "cost_over_first_reading": choice.cost - first.choices[label][0].cost,
            "is_slip": choice.is_slip,
            "repeats": (values == value).sum(),
            "digits_over_usual": _digits(value) - max(map(_digits, values), default=2),
            "same_sign": np.mean([*((values < 0) == (value < 0)), 0.5]),
            "is_negative": value < 0,
            "same_point": np.mean([*(meaning.has_point == choice.meaning.has_point for meaning in meanings), 0.5]),
            "same_unit": np.mean([*(bool(meaning.unit) == bool(choice.meaning.unit) for meaning in meanings), 0.5]),
            "is_named": bool(choice.meaning.name),
            "format_parts": bool(first.format.name) + bool(first.format.unit),
        }
        return (
            features | _fit_of_order(self._ranks[others], values, self._ranks[curve], value) | self._beside_said(option)
        )

    def _beside_said(self, option: Option) -> dict[str, float]:
        """Compare an option with the values that the user has given, and with their labels. All is 0 without any."""
        first, value = self._first, option.choice.value
        said = [curve for curve in self._fixed if curve != option.curve]
        if not said:
            return dict.fromkeys(_BESIDE_SAID, 0)
        values = np.array([self._fixed[curve] for curve in said])
        fit = _fit_of_order(self._ranks[said], values, self._ranks[option.curve], value)
        decades = abs(np.log10(abs(values[values != 0] / value))) if value else np.empty(0)
        shown = [curve for curve in said if curve in first.labels]
        units = [first.choices[first.labels[curve]][0].meaning.unit for curve in shown]
        habits = [self._habits[first.labels[curve], curve] for curve in shown]
        measures = (
            len(said),
            np.sign(values * value).mean(),
            decades.min() if len(decades) else 0,
            fit["out_of_order"],
            2 * fit["in_order"] / (1 + fit["off_step"]),
            sum(1 if bool(unit) == bool(option.choice.meaning.unit) else -1 for unit in units),
            sum(1 if habit == self._habits[option.label, option.curve] else -1 for habit in habits),
        )
        return dict(zip(_BESIDE_SAID, measures, strict=True))


def _digits(value: float) -> int:
    return len(f"{abs(value):.6e}".partition("e")[0].replace(".", "").rstrip("0"))


def _fit_of_order(ranks: Indices, values: Floats, rank: int, value: float) -> dict[str, float]:
    """Measure how a value at its curve's rank fits those of the others: in order, and in step."""
    if len(values) < 2:
        return {"orderliness": 0, "in_order": 0, "out_of_order": 0, "is_outermost": 1, "off_step": 1, "leap": 0}
    agreements = np.sign(values - values[:, None]) * np.sign(ranks - ranks[:, None])
    agrees = np.sign(values - value) * np.sign(ranks - rank) * (np.sign(agreements.sum()) or 1)
    nearest = np.argsort(abs(ranks - rank), kind="stable")[:2]
    scales = [(values, value)]
    if (values * value > 0).all():
        scales.append((np.log(abs(values)), np.log(abs(value))))
    off_step = leap = np.inf
    for others, mine in scales:
        step = np.diff(others[nearest])[0] / np.diff(ranks[nearest])[0]
        expected = others[nearest[0]] + step * (rank - ranks[nearest[0]])
        off_step = min(off_step, abs(mine - expected) / (abs(step) + 1e-300))
        leap = min(leap, max(mine - others.max(), others.min() - mine, 0) / (np.ptp(others) + 1e-300))
    return {
        "orderliness": abs(agreements.sum()) / (len(values) ** 2 - len(values) + 2),
        "in_order": agrees.mean(),
        "out_of_order": (agrees < 0).sum(),
        "is_outermost": rank < ranks.min() or rank > ranks.max(),
        "off_step": min(off_step, 50),
        "leap": min(leap, 50),
    }
