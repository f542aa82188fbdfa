"""Gives each curve its value or its name, and the family its parameter."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.vision.decision.first_round import FirstAnswer, first_answer
from chartfit.vision.decision.names import give_names
from chartfit.vision.decision.second_round import Option, Options, habits_of, list_options
from chartfit.vision.decision.ties import describe_ties
from chartfit.vision.labels.labelling import CurveLabel, Labelling, SpareLabel
from chartfit.vision.labels.links import Links
from chartfit.vision.labels.lists import find_list
from chartfit.vision.labels.matching import match
from chartfit.vision.labels.meaning import Label
from chartfit.vision.labels.order import Order
from chartfit.vision.labels.parameter import read_parameter
from chartfit.vision.labels.take_list import take_list
from chartfit.vision.learned.trees import Models, Trees

MIN_VALUE_CHANCE, MIN_OFFERED_CHANCE = 0.08, 0.02
"""For a value to be taken, and to be offered as an answer to a doubt."""
UNCLEAR_READING = 0.6
OTHER_HABIT_COST, PLAIN_COST, MAX_HABITS = 0.6, 0.2, 3
"""In nats: of a label that stands otherwise than its family's do; and the most of a reading that is plainly theirs."""
SHOWN_SIDE_NATS, MAX_SHOWN_COST = 2.5, 0.4
"""For a label on the side that the user has shown; and the most, in nats, of the tie that shows it."""
PLAIN_HEIGHTS = 0.15
"""The logarithm of a label's height over the family's."""
MIN_ORDERLINESS = 0.8
"""Up to 1, of a family in which a value that is out of order is doubted."""


def read_values(
    links: Links, lines: Sequence[Floats], bounds: Floats, said: Mapping[int, float | None], models: Models
) -> Labelling:
    """Match the labels to lines that run alike. `said` holds the values that the user gave or denied, by line.

    A curve that is alone needs no value, and what is printed near it is a note.
    """
    valued = [line for line in range(len(lines)) if said.get(line, 0) is not None]
    given = [said.get(line) for line in valued]
    fixed = {at: value for at, value in enumerate(given) if value is not None}
    if not valued:
        return Labelling([CurveLabel() for _ in lines])
    found = _read_values(links.of_lines(np.array(valued)), [lines[line] for line in valued], bounds, fixed, models)
    labels = dict(zip(valued, found.curves, strict=True))
    found.curves = [labels.get(line, CurveLabel()) for line in range(len(lines))]
    found.second_family = [valued[at] for at in found.second_family]
    return found


def _read_values(
    links: Links, lines: Sequence[Floats], bounds: Floats, fixed: Mapping[int, float], models: Models
) -> Labelling:
    result, order = Labelling([CurveLabel() for _ in lines]), Order(lines)
    used: list[Label] = []
    listed = find_list(links.labels) if len(lines) > 1 else None
    if listed:
        take_list(result, listed, links, order, lines)
        used = listed.used
    elif len(lines) > 1 and any(label.is_numeric for label in links.labels):
        first, options = list_choices(links, order, bounds, fixed, models["tie"])
        if first and options:
            used = _take_values(result, links, order, first, options, models["value"].chances(options.features), fixed)
    for curve, value in fixed.items():
        result.curves[curve] = CurveLabel(value, word=result.curves[curve].word)
    _take_sign_of(result, fixed)
    give_names(result, links, used)
    return result


def _take_sign_of(result: Labelling, fixed: Mapping[int, float]) -> None:
    """Negate the family's values, if the user has typed a minus that the reader lost. They are all lost alike."""
    said = [(value, result.curves[curve].word) for curve, value in fixed.items()]
    read = [label for curve, label in enumerate(result.curves) if curve not in fixed and label.value is not None]
    sizes = [abs(label.value or 0) for label in result.curves]
    is_lost = any(word and value < 0 and word.text.strip("-. ").startswith(f"{-value:g}") for value, word in said)
    # A family that passes through zero has its sizes twice, or has a zero.
    if (
        is_lost
        and all(value < 0 for value, _ in said)
        and len(set(sizes)) == len(sizes)
        and all(label.value for label in read)
    ):
        for label in read:
            if label.value and label.value > 0 and label.word and not label.word.is_exact:
                label.value, label.readings = -label.value, (label.value,)
                label.remark = "Its minus was not read, and is supposed from the value that you typed."
                label.is_unsure = False


def list_choices(
    links: Links, order: Order, bounds: Floats, fixed: Mapping[int, float], tie_model: Trees
) -> tuple[FirstAnswer | None, Options | None]:
    """Run the first round, and describe the options of the second."""
    ties = describe_ties(links, bounds)
    logits = tie_model.logits(ties)
    costs = np.logaddexp(0, -logits)
    habits = habits_of(links)
    votes = Counter(habits[label, curve] for curve, label in enumerate(costs.argmin(axis=0)))
    votes.update(habits[costs < 1].tolist())
    for curve, value in fixed.items():
        says_so = np.array([any(meaning.value == value for meaning, _ in label.meanings) for label in links.labels])
        costs[:, curve] = np.where(says_so, costs[:, curve] / 10, np.inf)
    sides = {habits[costs[:, curve].argmin(), curve] for curve in fixed if costs[:, curve].min() < MAX_SHOWN_COST}
    tried = [habit for habit, _ in votes.most_common(MAX_HABITS)]
    if len(sides) == 1 and sides <= {-1, 1}:  # the user has shown on which side of its line a label stands
        tried = list(sides)
        logits = logits + SHOWN_SIDE_NATS * np.select([habits == tried[0], habits == -tried[0]], [1, -1])
        costs = np.where(np.isinf(costs), np.inf, np.logaddexp(0, -logits))
    first = first_answer(links, order, [costs + OTHER_HABIT_COST * (habits != habit) for habit in tried])
    return first, list_options(links, order, first, ties, logits, fixed) if first else None


def _take_values(
    result: Labelling,
    links: Links,
    order: Order,
    first: FirstAnswer,
    options: Options,
    chances: Floats,
    fixed: Mapping[int, float],
) -> list[Label]:
    """Give each curve the likeliest option that leaves each label to one curve, and return the labels used."""
    best, rows = np.zeros(links.pointed.shape), np.zeros(links.pointed.shape, dtype=np.intp)
    for row, (curve, label, choice) in enumerate(options.options):
        chance = chances[row]
        if curve in fixed:
            chance = max(chance, 1.0) if choice.value == fixed[curve] else 0
        elif choice.value in fixed.values():
            chance = 0
        if chance > best[label, curve]:
            best[label, curve], rows[label, curve] = chance, row
    pairs = match(-np.sqrt(best), -np.sqrt(MIN_VALUE_CHANCE))
    chosen = {curve: options.options[rows[label, curve]] for curve, label in pairs.items()}
    if not _is_a_family(chosen, first):
        chosen = {}
    for curve in range(len(result.curves)):
        taken = int(rows[pairs[curve], curve]) if curve in chosen else None
        result.curves[curve] = _label_of(curve, taken, links, options, chances)
    result.second_family = _second_family(chosen, order)
    for curve in result.second_family:
        label = links.labels[chosen[curve].label]
        result.curves[curve] = CurveLabel(name=label.name, word=label.word)
    if chosen:
        _note_double_values(result, chosen)
        result.parameter = read_parameter(first.format, result, links.labels)
        result.spare = _spare_labels(chosen, first, links)
    return [links.labels[option.label] for option in chosen.values()]


def _label_of(curve: int, row: int | None, links: Links, options: Options, chances: Floats) -> CurveLabel:
    """Describe what a curve was given, and its rivals. `row` is its option, if it has one."""
    value = None if row is None else options.options[row].choice.value
    rivals = [at for at, option in enumerate(options.options) if option.curve == curve and option.choice.value != value]
    rivals.sort(key=lambda at: -chances[at])
    offered = tuple(
        dict.fromkeys(options.options[at].choice.value for at in rivals if chances[at] > MIN_OFFERED_CHANCE)
    )
    rival_chance = float(chances[rivals[0]]) if rivals else 0.0
    if row is None:
        return CurveLabel(readings=offered, measures={"rival_chance": rival_chance})
    _, label, choice = options.options[row]
    word = links.labels[label].word
    measures = {name: float(column[row]) for name, column in options.features.items()}
    measures |= {"option_chance": chances[row], "rival_chance": rival_chance, "margin": chances[row] - rival_chance}
    if choice.is_slip or choice.chance < UNCLEAR_READING:
        remark = f"Its label is hard to read, and was taken for {value:g}."
    elif measures["out_of_order"] and not measures["in_legend"]:
        remark = f"Its label reads {value:g}, which is out of order with its neighbours."
    elif measures["repeats"]:
        remark = f"Another curve's label also reads {value:g}."
    else:
        remark = f"The label {word.text} may be another curve's."
    is_disorderly = (
        measures["out_of_order"] > 0 and measures["orderliness"] > MIN_ORDERLINESS and not measures["in_legend"]
    )
    return CurveLabel(value, "", word, offered, remark, is_disorderly, measures)


def _is_a_family(chosen: Mapping[int, Option], first: FirstAnswer) -> bool:
    """Test whether the labels give values. "OUT 1" and "OUT 2" only count the curves."""
    choices = [option.choice for option in chosen.values()]
    values = sorted(choice.value for choice in choices)
    is_counted = values == list(range(1, len(values) + 1)) and not first.format.unit
    is_naming = all(choice.meaning.name and not choice.meaning.is_stated for choice in choices)
    return len(set(values)) > 1 and not (is_counted and is_naming)


def _second_family(chosen: Mapping[int, Option], order: Order) -> list[int]:
    """List the curves of a family that crosses the first, or repeats its values."""
    curves = sorted(chosen, key=lambda curve: chosen[curve].label)
    if not curves:
        return []
    crossing = [curve for curve, is_second in zip(curves, order.second_family(curves), strict=True) if is_second]
    values = [chosen[curve].choice.value for curve in curves]
    repeats = [curve for at, curve in enumerate(curves) if values[at] in values[:at]]
    return crossing or (repeats if len(repeats) > 1 else [])


def _note_double_values(result: Labelling, chosen: Mapping[int, Option]) -> None:
    """Take no value from a PDF's "4,5" among labels with points: it names two curves that coincide."""
    has_points = any(option.choice.meaning.has_point for option in chosen.values())
    for label in result.curves:
        if has_points and label.word and label.word.is_exact and re.fullmatch(r"\d+,\d\d?", label.word.text):
            label.value, label.is_unsure = None, True
            label.remark = f"Its label {label.word.text} seems to give two values."


def _spare_labels(chosen: Mapping[int, Option], first: FirstAnswer, links: Links) -> list[SpareLabel]:
    taken = [option.label for option in chosen.values()]
    values = np.array([option.choice.value for option in chosen.values()])
    centres = np.array([links.labels[label].word.centre for label in taken])
    height = np.median([links.labels[label].word.height for label in taken])
    pitch = np.median(np.sort(np.linalg.norm(centres - centres[:, None], axis=2), axis=1)[:, 1]) + 1
    unmatched = []
    for index, (choice, *_) in first.choices.items():
        word = links.labels[index].word
        if index in taken or choice.value in values:
            continue
        measures = {
            "reading_chance": choice.chance,
            "reading_cost": choice.cost,
            "height_over_usual": abs(np.log(word.height / height)),
            "to_next_label": np.hypot(*(centres - word.centre).T).min() / pitch,
            "in_line": abs(centres - word.centre).min() / height,
            "leap": max(choice.value - values.max(), values.min() - choice.value, 0) / np.ptp(values),
            "same_legend": links.in_legend[index] == (links.in_legend[taken].mean() > 0.5),
            "parts": bool(choice.meaning.unit) + choice.meaning.is_stated + links.in_legend[index],
            "characters": len(word.text),
            "is_exact": word.is_exact,
        }
        is_alike = measures["same_legend"] and measures["height_over_usual"] < PLAIN_HEIGHTS and measures["leap"] < 1
        is_plain = is_alike and measures["parts"] > 0 and choice.cost < PLAIN_COST and len(word.text) > 1
        unmatched.append(SpareLabel(word, choice.value, measures, bool(is_plain)))
    return unmatched
