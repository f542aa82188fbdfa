"""Adiutori's experiment plan, which shows whether each input's effect can be found alone."""

import math
from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.core.wording import quoted
from chartfit.data.numbers import without_float_noise
from chartfit.data.quantity import Quantity, with_distinct_symbols
from chartfit.data.scale import log_or_linear
from chartfit.data.table import Column, Table
from chartfit.data.units import in_unit


def plan(settings: Mapping[str, str], response: str, levels: int = 5, log: Sequence[str] = ()) -> Table:
    """List the runs of an experiment, with a blank column for the response.

    Each input given as low:high takes `levels` values, with the other such inputs all at their lowest and
    all at their highest. That block is repeated for every combination of the inputs given as a,b,c.
    """
    *quantities, measured = with_distinct_symbols(
        Quantity.named(name, scale=log_or_linear(name in log)) for name in [*settings, response]
    )
    swept, listed = {}, {}
    if not 2 <= levels <= 1000:
        raise InputError(f"A plan needs 2 to 1,000 levels, not {levels}.")
    for quantity, text in zip(quantities, settings.values(), strict=True):
        separator = next((mark for mark in ":;" if mark in text), ",")
        parts = text.split(separator)
        values = [float(in_unit(part, quantity)) for part in parts]
        if ":" not in text:
            listed[quantity] = values
        elif len(values) == 2 and values[0] < values[1]:
            swept[quantity] = quantity.scale.spread(values[0], values[1], levels)
        else:
            raise InputError(f"{quantity.name}: {quoted(text)} should be low:high, or values such as 10,20,30.")
    if len(swept) < 2:
        raise InputError("A plan needs two or more inputs with ranges, such as G=1:10 T=20:100.")
    limits.check_table("The plan", 2 * levels * len(swept) * math.prod(map(len, listed.values())), len(quantities))
    runs = [
        dict(zip(listed, block, strict=True)) | {q: levels_of[end] for q, levels_of in swept.items()} | {varied: level}
        for block in product(*listed.values())
        for varied in swept
        for end in (0, -1)
        for level in swept[varied]
    ]
    blank = np.full(len(runs), np.nan)
    columns = [Column(q, np.array([without_float_noise(run[q]) for run in runs])) for q in quantities]
    return Table.of("plan", [*columns, Column(measured, blank)])
