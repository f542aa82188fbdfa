"""An equation that takes and gives other units."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted
from chartfit.data.equation import Equation, Input
from chartfit.data.quantity import Quantity, find
from chartfit.data.region import Limits, Region
from chartfit.data.scale import LINEAR
from chartfit.data.units import DIFFERENCE, conversion
from chartfit.formula.formula import Formula
from chartfit.formula.steps import Steps
from chartfit.formula.tree import Expr, symbol


class _Change(NamedTuple):
    """A quantity in its new unit, in which it is its old value times the factor, plus the offset."""

    quantity: Quantity
    factor: float
    offset: float

    def of(self, value: float) -> float:
        return value * self.factor + self.offset

    def of_expression(self, value: Expr) -> Expr:
        return value * self.factor + self.offset

    def of_rules(self, rules: tuple[tuple[str, float], ...]) -> tuple[tuple[str, float], ...]:
        return tuple((sign, self.of(limit)) for sign, limit in rules)


def in_units(equation: Equation, units: Mapping[str, str]) -> Equation:
    """Give the same function with some of its inputs, or its response, in these units."""
    quantities = [*(entry.quantity for entry in equation.inputs), equation.response]
    named = {find(name, quantities, "quantity"): str(unit).strip() for name, unit in units.items()}
    changes = {old.symbol: _change(old, unit) for old, unit in named.items() if unit != old.unit}
    if not changes:
        return equation
    words = [f"{old.symbol} in {unit} (from {old.unit})" for old, unit in named.items() if old.symbol in changes]
    response = changes.pop(equation.response.symbol, _Change(equation.response, 1, 0))

    def converted(formula: Formula, result: _Change | None) -> Formula:
        steps = Steps(equation.names_in_use)
        before = {name: (symbol(name) - change.offset) / change.factor for name, change in changes.items()}
        for name in before.keys() - equation.optional:  # a step would hold no blank in a spreadsheet
            before[name] = steps.add(f"{name.rstrip('_')}_as_fitted", before[name])
        value = steps.value(formula, before)
        return steps.formula(result.of_expression(value) if result else value)

    region = equation.region
    limits = {
        name: Limits.around(*map(changes[name].of, ends)) if name in changes else ends
        for name, ends in region.limits.items()
    }
    outline = region.outline and converted(region.outline, None)
    clamps = {name: converted(clamp, changes.get(name)) for name, clamp in region.clamps.items()}
    return replace(
        equation,
        formula=converted(equation.formula, response),
        inputs=tuple(_converted_input(entry, changes.get(entry.symbol)) for entry in equation.inputs),
        response=response.quantity,
        response_rules=response.of_rules(equation.response_rules),
        data_region=Region(limits, outline, region.words, clamps),
        notes=(f"Converted to {listing(words)}. The coefficients and notes keep the earlier units.", *equation.notes),
    )


def _change(old: Quantity, unit: str) -> _Change:
    prefix = DIFFERENCE if old.unit.startswith(DIFFERENCE) else ""
    new = Quantity(old.name, old.symbol, prefix + unit.removeprefix(DIFFERENCE))
    try:
        factor, offset = conversion(old.unit, new)
    except InputError:
        held = f"is in {old.unit}" if old.unit else "has no unit"
        raise InputError(f"{old.symbol} {held}, which cannot be converted to {quoted(unit)}.") from None
    scale = LINEAR if offset else old.scale.adapted(new.name, new.unit, np.empty(0))
    return _Change(new.on_scale(scale), factor, offset)


def _converted_input(entry: Input, change: _Change | None) -> Input:
    if change is None:
        return entry
    low, high, default = (
        None if value is None else change.of(value) for value in (entry.low, entry.high, entry.default)
    )
    return replace(
        entry,
        quantity=change.quantity,
        example=change.of(entry.example),
        low=low,
        high=high,
        default=default,
        rules=change.of_rules(entry.rules),
    )
