"""Gives the curves the values of a TOP to BOTTOM list."""

from collections.abc import Sequence

from chartfit.core.arrays import Floats
from chartfit.core.wording import counted
from chartfit.vision.labels.labelling import CurveLabel, Labelling
from chartfit.vision.labels.links import Links
from chartfit.vision.labels.lists import ValueList, in_listed_order
from chartfit.vision.labels.order import Order
from chartfit.vision.labels.parameter import read_parameter
from chartfit.vision.labels.values import Choice, Format, choose_in_order

MAX_OWN_LABEL_COST = 3.0
"""In nats, of the tie to a label that an outer curve has besides the list."""


def take_list(result: Labelling, listed: ValueList, links: Links, order: Order, lines: Sequence[Floats]) -> None:
    meanings = [item.meanings[0][0] for item in listed.items if item.meanings]
    name, unit = (
        next(filter(None, parts), "")
        for parts in ((meaning.name for meaning in meanings), (meaning.unit for meaning in meanings))
    )
    format_ = Format(name, unit)
    options = [readings for readings in map(format_.choices, listed.items) if readings]
    chosen = choose_in_order(options)[1] if options else []
    curves = in_listed_order(listed, order, lines, len(options))
    first = _first_listed(links, listed, format_, options, curves)
    mismatch = f"The list has {counted(len(options), 'value')} for {counted(len(curves), 'curve')}."
    for at, curve in enumerate(curves):
        if first is None:
            result.curves[curve] = CurveLabel(remark=f"{mismatch} Type this one's.", is_unsure=True)
            continue
        readings, choice = options[first + at], chosen[first + at]
        remark = ""
        if len(options) != len(curves):
            remark = f"{mismatch} Check this one's."
        elif choice is None:
            remark = "Its value is out of order in the list. Check it."
        taken = choice or readings[0]
        measures = {"is_listed": 1.0, "option_chance": taken.chance, "margin": taken.chance}
        result.curves[curve] = CurveLabel(
            taken.value, word=listed.items[0].word, remark=remark, is_unsure=bool(remark), measures=measures
        )
    result.parameter = read_parameter(format_, result, [label for label in listed.used if label.is_numeric])


def _first_listed(
    links: Links, listed: ValueList, format_: Format, options: list[list[Choice]], curves: list[int]
) -> int | None:
    """Find which value is the first curve's. Where curves have merged, an outer one's own label tells."""
    surplus = len(options) - len(curves)
    if surplus <= 0:
        return None if surplus else 0
    costs = links.least_cost
    for end, first in ((0, 0), (-1, surplus)):
        for label, cost in zip(links.labels, costs[:, curves[end]], strict=True):
            readings = format_.choices(label) if label not in listed.used and cost < MAX_OWN_LABEL_COST else []
            if readings and readings[0].value == options[end][0].value:
                return first
    return None
