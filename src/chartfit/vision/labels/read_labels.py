"""Each curve's value or name, the family's parameter, and what is left in doubt."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from chartfit.chart.doubt import DoubtKind
from chartfit.core.arrays import Floats
from chartfit.core.wording import listing
from chartfit.vision.labels.assign import CLOSE_COST, UNLABELLED_COST, Assignment, Links, assign_names, assign_values
from chartfit.vision.labels.labelling import CurveLabel, Labelling
from chartfit.vision.labels.lists import find_list
from chartfit.vision.labels.meaning import Label
from chartfit.vision.labels.order import Order
from chartfit.vision.labels.parameter import read_parameter
from chartfit.vision.labels.take_list import take_list
from chartfit.vision.labels.values import MIN_IN_ORDER, Choice, choose_in_order

SURE, UNSURE = 0.9, 0.45
"""Chances of a reading."""
MIN_MARGIN = 0.25
"""In nats, by which a label must suit its curve better than another."""
MIN_SHARE_IN_ORDER = 0.7
TOUCHING_HEIGHTS = 0.2
MIN_OFFERED_CHANCE = 0.15
"""Of a reading, for it to be offered as an answer to a doubt."""


def read_labels(links: Links, lines: Sequence[Floats]) -> Labelling:
    """The lines run alike. A curve that is alone needs no value, and what is printed near it is a note."""
    result, order = Labelling([CurveLabel() for _ in lines]), Order(lines)
    used: list[Label] = []
    if len(lines) > 1 and (listed := find_list(links.labels)):
        take_list(result, listed, links, order, lines)
        used = listed.used
    elif len(lines) > 1 and (assignment := assign_values(links, order)) and _is_a_family(assignment, links):
        _take_values(result, assignment, links, order)
        used = [links.labels[index] for index in assignment.labels.values()]
    values = [curve.value for curve in result.curves if curve.value is not None]
    if len(values) > 1 and all(re.fullmatch(r"10[1-9]\d?", f"{value:g}") for value in values) and np.ptp(values) < 12:
        for own in result.curves:
            if own.value and own.word and not own.word.is_exact:
                exponent = int(str(int(own.value))[2:])
                own.doubt, own.readings = f"Its label reads {own.value:g}, but may be 10^{exponent}.", (10.0**exponent,)
    has_values = any(curve.value is not None for curve in result.curves)
    bare = [index for index, curve in enumerate(result.curves) if curve.word is None]
    free = [index for index, label in enumerate(links.labels) if label not in used]
    for curve, label in assign_names(links, bare, free).items():
        if len(lines) > 1 or links.in_legend[label]:
            result.curves[curve] = CurveLabel(name=links.labels[label].name, word=links.labels[label].word)
            if has_values and not links.in_legend[label] and not _is_infinity(links.labels[label], result):
                result.curves[curve].doubt = "Its label gives no value, so it stays out of the fit."
    for own in result.curves:
        is_number = bool(re.fullmatch(r"[-\d.,]+", own.name))
        if len(lines) > 1 and own.value is None and not own.doubt and (not own.name or (is_number and not has_values)):
            own.doubt = (
                f"Its label may be {own.name}, but too few were read to be sure."
                if own.name
                else "Its label was not read."
            )
    return result


def _is_infinity(label: Label, result: Labelling) -> bool:
    """A blotted number reads as one too, but is as tall as the others."""
    heights = [curve.word.height for curve in result.curves if curve.word and curve.value is not None]
    return "∞" in label.name and (len(label.name) > 1 or label.word.height < 0.85 * float(np.median(heights)))


def _is_a_family(assignment: Assignment, links: Links) -> bool:
    """ "OUT 1" and "OUT 2" only count the curves. Two bare digits among many curves are more likely markers."""
    firsts = [assignment.choices[label][0] for label in assignment.labels.values()]
    values = sorted(choice.value for choice in firsts)
    is_counted = values == list(range(1, len(values) + 1)) and not assignment.format.unit
    if is_counted and all(choice.meaning.name and not choice.meaning.is_stated for choice in firsts):
        return False
    is_bare = not (assignment.format.name or assignment.format.unit)
    are_digits = all(len(links.labels[label].word.text) < 2 for label in assignment.labels.values())
    share = len(set(values)) / assignment.costs.shape[1]
    is_tied = len(assignment.guessed) < len(values) or len(values) == assignment.costs.shape[1]
    return (
        is_tied
        and len(set(values)) > 1
        and not (is_bare and len(set(values)) < 4 and share < (0.7 if are_digits else 0.3))
    )


def _take_values(result: Labelling, assignment: Assignment, links: Links, order: Order) -> None:
    curves = _first_family(result, assignment, links, order)
    options = [_readings_for(curve, assignment) for curve in curves]
    chosen = choose_in_order(options)[1]
    is_ordered = sum(choice is not None for choice in chosen) >= max(MIN_SHARE_IN_ORDER * len(curves), MIN_IN_ORDER)
    for curve, own, choice in zip(curves, options, chosen, strict=True):
        label = assignment.labels[curve]
        word, is_in_legend = links.labels[label].word, bool(links.in_legend[label])
        value: float | None = (choice if choice and is_ordered else own[0]).value
        doubt = ""
        if is_ordered and choice is None and not (is_in_legend and own[0].chance > SURE):
            doubt = f"Its label reads {own[0].value:g}, which is out of order with its neighbours."
            value = value if own[0].chance > SURE and assignment.costs[label, curve] < CLOSE_COST else None
        elif not is_ordered and len(curves) >= MIN_IN_ORDER and not is_in_legend:
            doubt = "The labels are in no order. Check this one."
        elif choice and _is_unclear(choice, own, is_confirmed=is_ordered and curve not in (curves[0], curves[-1])):
            doubt = f"Its label is hard to read, and was taken for {value:g}."
        elif choice and own[0].value < 0 < choice.value and is_ordered and _touch_their_curves(assignment, links):
            doubt = f"Its label reads {own[0].value:g}. The other curves' ends may hide their labels' minus signs."
        elif curve in assignment.guessed:
            doubt = f"The label {word.text} was given to it by the order of the values alone. Check that."
        elif assignment.margins[curve] < MIN_MARGIN:
            doubt = f"The label {word.text} may be another curve's."
        if (
            word.is_exact
            and re.fullmatch(r"\d+,\d\d?", word.text)
            and any(rest[0].meaning.has_point for rest in options)
        ):
            value, doubt = None, f"Its label {word.text} seems to give two values."
        result.curves[curve] = CurveLabel(
            value,
            doubt=doubt,
            word=word,
            readings=tuple(rest.value for rest in assignment.choices[label] if rest.chance > MIN_OFFERED_CHANCE),
        )
    counts = Counter(own.value for own in result.curves)
    for own_label in result.curves:
        if own_label.value is not None and counts[own_label.value] > 1:
            own_label.doubt = f"Another curve's label also reads {own_label.value:g}."
    result.parameter = read_parameter(assignment.format, result, links.labels)
    _note_spare_labels(result, assignment, links)


def _touch_their_curves(assignment: Assignment, links: Links) -> bool:
    gaps = [links.near.gap[label, curve] for curve, label in assignment.labels.items()]
    return bool(np.median(gaps) < TOUCHING_HEIGHTS)


def _readings_for(curve: int, assignment: Assignment) -> list[Choice]:
    """Of its label, and of any second one, as at its other end."""
    costs, own = assignment.costs, assignment.labels[curve]
    choices = list(assignment.choices[own])
    for label, others in assignment.choices.items():
        if (
            label not in assignment.labels.values()
            and costs[label].argmin() == curve
            and costs[label, curve] < CLOSE_COST
        ):
            choices += [other._replace(cost=max(other.cost, choices[0].cost) + MIN_MARGIN) for other in others]
    return choices


def _is_unclear(choice: Choice, options: Sequence[Choice], *, is_confirmed: bool) -> bool:
    """Its neighbours on both sides confirm much. The family's outer curves have one neighbour only."""
    rival = max((other.chance for other in options if abs(other.value) != abs(choice.value)), default=0)
    return not is_confirmed and choice.chance < UNSURE and rival > 0.5 * choice.chance


def _first_family(result: Labelling, assignment: Assignment, links: Links, order: Order) -> list[int]:
    """In order. The curves of a second one, which crosses it or repeats its values, get names and no values."""
    curves = list(assignment.labels)
    second = [curve for curve, is_second in zip(curves, order.second_family(curves), strict=True) if is_second]
    values = {curve: assignment.choices[label][0].value for curve, label in assignment.labels.items()}
    by_place = sorted(curves, key=lambda curve: assignment.labels[curve])
    repeats = [curve for at, curve in enumerate(by_place) if values[curve] in map(values.get, by_place[:at])]
    second = second or (repeats if len(repeats) > 1 else [])
    for curve in second:
        label = links.labels[assignment.labels[curve]]
        result.curves[curve] = CurveLabel(name=label.name, word=label.word)
    if second:
        message = f"{len(second)} curves seem to be of a second family. They have no values, and stay out of the fit."
        result.doubts.append((DoubtKind.SECOND_FAMILY, message, links.labels[assignment.labels[second[0]]].word.centre))
    return order.sort([curve for curve in curves if curve not in second])


def _note_spare_labels(result: Labelling, assignment: Assignment, links: Links) -> None:
    """A label like the others, among them or in their legend, that no curve was found for."""
    taken = [links.labels[index].word for index in assignment.labels.values()]
    height, values = float(np.median([word.height for word in taken])), {own.value for own in result.curves}
    centres = np.array([word.centre for word in taken])
    reach = 1.6 * np.median(np.sort(np.linalg.norm(centres - centres[:, None], axis=2), axis=1)[:, 1])
    spare = []
    for index, (choice, *_) in assignment.choices.items():
        word = links.labels[index].word
        is_near = (
            np.hypot(*(centres - word.centre).T).min() < reach or links.in_legend[index] or choice.meaning.is_stated
        )
        is_alike = (
            choice.chance > SURE - 0.3 * choice.meaning.is_stated
            and choice.cost < UNLABELLED_COST / 5
            and 0.85 < word.height / height < 1.2
        )
        if (
            word not in taken
            and choice.value not in values
            and is_near
            and is_alike
            and word.text not in ("0", "1", "8")
        ):
            spare.append(word)
            result.spare_values.append(choice.value)
            result.spare += [word] * (not links.in_legend[index])
    if spare:
        message = (
            f"No curve was found for the label {listing((word.text for word in spare), 'or')}. Trace it by clicking."
        )
        result.doubts.append((DoubtKind.UNTRACED_CURVE, message, spare[0].centre))
