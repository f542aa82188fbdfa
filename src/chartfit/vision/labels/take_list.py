"""Gives the curves the values of a TOP to BOTTOM list."""

from collections.abc import Sequence

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.wording import counted
from chartfit.vision.labels.assign import CLOSE_COST, Links
from chartfit.vision.labels.labelling import CurveLabel, Labelling
from chartfit.vision.labels.lists import ValueList, in_listed_order
from chartfit.vision.labels.order import Order
from chartfit.vision.labels.parameter import read_parameter
from chartfit.vision.labels.values import Choice, Format, choose_in_order


def take_list(result: Labelling, listed: ValueList, links: Links, order: Order, lines: Sequence[Floats]) -> None:
    meanings = [item.meanings[0][0] for item in listed.items if item.meanings]
    name, unit = (
        next(filter(None, parts), "") for parts in ((own.name for own in meanings), (own.unit for own in meanings))
    )
    format_ = Format(name, unit)
    options = [own for item in listed.items if (own := format_.choices(item))]
    chosen = choose_in_order(options)[1] if options else []
    curves = in_listed_order(listed, order, lines, len(options))
    first = _first_listed(links, listed, format_, options, curves)
    mismatch = f"The list has {counted(len(options), 'value')} for {counted(len(curves), 'curve')}."
    for at, curve in enumerate(curves):
        if first is None:
            result.curves[curve].doubt = f"{mismatch} Type this one's."
            continue
        own, choice = options[first + at], chosen[first + at]
        doubt = f"{mismatch} Check this one's." * (len(options) != len(curves))
        doubt = doubt or "Its value is out of order in the list. Check it." * (choice is None)
        result.curves[curve] = CurveLabel((choice or own[0]).value, doubt=doubt, word=listed.items[0].word)
    result.parameter = read_parameter(format_, result, [label for label in listed.used if label.is_numeric])


def _first_listed(
    links: Links, listed: ValueList, format_: Format, options: list[list[Choice]], curves: list[int]
) -> int | None:
    """Which value is the first curve's. Where curves have merged, an outer one's own label tells."""
    spare = len(options) - len(curves)
    if spare <= 0:
        return None if spare else 0
    costs = np.minimum(links.near.beside, np.minimum(links.near.at_end, links.pointed))
    for end, first in ((0, 0), (-1, spare)):
        for label, cost in zip(links.labels, costs[:, curves[end]], strict=True):
            own = format_.choices(label) if label not in listed.used and cost < 2 * CLOSE_COST else []
            if own and own[0].value == options[end][0].value:
                return first
    return None
