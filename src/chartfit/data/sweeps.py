"""An equation over ranges of its inputs."""

from collections.abc import Mapping
from functools import partial
from math import prod

import numpy as np

from chartfit.core import limits
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.equation import Equation
from chartfit.data.quantity import Quantity
from chartfit.data.ranges import is_several, parse_values
from chartfit.data.table import Column, Table
from chartfit.data.units import in_unit


def _read(quantity: Quantity, text: str) -> float:
    return float(in_unit(text, quantity))


def _spread(quantity: Quantity, first: float, last: float, count: int) -> Floats:
    return quantity.spread(first, last, count) if last > 0 else np.linspace(first, last, count)


def tabulate_ranges(equation: Equation, given: Mapping[str, str]) -> tuple[Table, list[str]] | None:
    """Every combination of the inputs with its result, and any warnings; None if each input has one value."""
    ranged = {}
    for name, text in given.items():
        if is_several(text):
            quantity = equation.input(name).quantity
            ranged[name] = parse_values(text, partial(_spread, quantity), partial(_read, quantity))
    if not ranged:
        return None
    if (count := prod(map(len, ranged.values()))) > limits.POINTS:
        raise InputError(f"The ranges make {count:,} rows; the limit is {limits.POINTS:,}.")
    # The first input runs fastest, so that each curve's rows stand together.
    grids = np.meshgrid(*reversed(ranged.values()), indexing="ij")[::-1]
    values = equation.bind({**given, **{name: grid.ravel() for name, grid in zip(ranged, grids, strict=True)}})
    inputs = [entry.quantity for entry in equation.inputs if entry in map(equation.input, given)]
    columns = [Column(quantity, np.broadcast_to(values[quantity.symbol], count)) for quantity in inputs]
    table = Table.of(equation.title, [*columns, Column(equation.response, equation.evaluate(values))])
    return table, equation.range_warnings(values)
