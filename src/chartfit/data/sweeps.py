"""An equation over ranges of its inputs."""

import re
from collections.abc import Mapping
from functools import partial
from math import prod

import numpy as np

from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.data.equation import Equation
from chartfit.data.numbers import compact
from chartfit.data.quantity import Quantity
from chartfit.data.ranges import is_several, parse_values
from chartfit.data.table import Column, Table
from chartfit.data.units import in_unit


def _read(quantity: Quantity, text: str) -> float:
    return float(in_unit(text, quantity))


def as_list(equation: Equation, name: str, text: str) -> str:
    """Part 210,300,390 by semicolons, where only as a list it is within the input's range."""
    entry = equation.input(name)
    if text.count(",") > 1 and _could_be_list(equation, name, text):
        whole = np.array(float(text.replace(",", "")))
        if equation.region.limits[entry.symbol].exclude(whole):
            return text.replace(",", ";")
    return text


def _could_be_list(equation: Equation, name: str, text: str) -> bool:
    """Test whether the parts of a number with commas would each be a value within the input's range."""
    if not re.fullmatch(r"\s*-?[1-9]\d{0,30}(,[1-9]\d{0,30})+\s*", text):
        return False
    limits = equation.region.limits[equation.input(name).symbol]
    return not limits.exclude(np.array(text.split(","), dtype=float)).any()


def comma_notes(equation: Equation, given: Mapping[str, str]) -> list[str]:
    """Say how each value was read that is one number with commas, but may have been meant as a list."""
    return [
        f"{name}={text} is read as the one number {compact(_read(equation.input(name).quantity, text))}. "
        f"For a list, write {text.replace(',', ';')}."
        for name, text in given.items()
        if _could_be_list(equation, name, text) and not is_several(as_list(equation, name, text))
    ]


def tabulate_ranges(equation: Equation, given: Mapping[str, str]) -> tuple[Table, list[str]] | None:
    """Evaluate every combination of the inputs, with any warnings; or give None if each input has one value."""
    ranged = {}
    for name, typed in given.items():
        text = as_list(equation, name, typed)
        if is_several(text):
            quantity = equation.input(name).quantity
            ranged[name] = parse_values(text, quantity.scale.spread, partial(_read, quantity))
    if not ranged:
        return None
    count = prod(map(len, ranged.values()))
    if count > limits.POINTS:
        raise InputError(f"The ranges make {count:,} rows; the limit is {limits.POINTS:,}.")
    # The first input runs fastest, so that each curve's rows stand together.
    grids = np.meshgrid(*reversed(ranged.values()), indexing="ij")[::-1]
    values = equation.bind({**given, **{name: grid.ravel() for name, grid in zip(ranged, grids, strict=True)}})
    inputs = [entry.quantity for entry in equation.inputs if entry in map(equation.input, given)]
    columns = [Column(quantity, np.broadcast_to(values[quantity.symbol], count)) for quantity in inputs]
    table = Table.of(equation.title, [*columns, Column(equation.response, equation.evaluate(values))])
    return table, equation.warnings_at(values)
