"""A formula with everything that its user needs to know. Fits and published correlations are both one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted
from chartfit.data.dates import DATE_UNIT, write_date
from chartfit.data.numbers import readable
from chartfit.data.quantity import Quantity, find
from chartfit.data.units import DIFFERENCE, conversion, in_unit
from chartfit.formula.formula import Formula

COVERAGE_SLACK = 0.02
"""Of the abscissa's range."""


@dataclass(frozen=True)
class Input:
    """One input. Outside `low` to `high` the result is a guess; either may be unknown."""

    quantity: Quantity
    example: float
    low: float | None = None
    high: float | None = None
    meaning: str = ""
    rules: tuple[tuple[str, float], ...] = ()
    """What is physically possible, such as (">", 0)."""
    default: float | None = None
    aliases: tuple[str, ...] = ()

    @property
    def symbol(self) -> str:
        return self.quantity.symbol

    @property
    def range_text(self) -> str:
        if self.low is None:
            return "" if self.high is None else f"up to {self.write(self.high)}"
        if self.high is None:
            return f"from {self.write(self.low)}"
        return self.write(self.low) if self.low == self.high else f"{self.write(self.low)} to {self.write(self.high)}"

    def write(self, value: float, digits: int = 4) -> str:
        return write_date(value) if self.quantity.unit == DATE_UNIT else readable(value, digits)

    def outside(self, values: Floats) -> Floats:
        """Those of the values that are out of range by more than rounding."""
        low = -np.inf if self.low is None else self.low - 1e-9 * abs(self.low)
        high = np.inf if self.high is None else self.high + 1e-9 * abs(self.high)
        return values[(values < low) | (values > high)]


@dataclass(frozen=True)
class Coverage:
    """How far each curve of a family reaches, within the ranges of the whole."""

    abscissa: Quantity
    parameter: Quantity
    levels: tuple[float, ...]
    ends: tuple[tuple[float, float], ...]

    @property
    def words(self) -> list[str]:
        """For each curve that is shorter than the whole range."""
        ends = self.abscissa.scaled(self.ends)
        is_short = np.ptp(ends, axis=1) < (1 - COVERAGE_SLACK) * np.ptp(ends)
        return [
            f"At {self.parameter.symbol} = {readable(level)} it holds only for {self.abscissa.symbol} "
            f"{readable(low)} to {readable(high)}."
            for level, (low, high) in compress(zip(self.levels, self.ends, strict=True), is_short)
        ]

    def beyond(self, values: Mapping[str, Floats]) -> list[str]:
        x, level = np.broadcast_arrays(*(np.atleast_1d(values[q.symbol]) for q in (self.abscissa, self.parameter)))
        ends, across = self.abscissa.scaled(self.ends), self.parameter.scaled
        low, high = (np.interp(across(level), across(self.levels), own) for own in ends.T)
        slack, along = COVERAGE_SLACK * np.ptp(ends), self.abscissa.scaled(x)
        is_beyond = (along < low - slack) | (along > high + slack)
        return [
            f"At {self.parameter.symbol} = {readable(at)} the curves do not reach {self.abscissa.symbol} = "
            f"{readable(value)}: the result is an extrapolation."
            for at, value in zip(level[is_beyond][:1], x[is_beyond][:1], strict=True)
        ]


@dataclass(frozen=True)
class Equation:
    title: str
    formula: Formula
    inputs: tuple[Input, ...]
    response: Quantity
    coefficients: Mapping[str, float]
    source: str = ""
    notes: tuple[str, ...] = ()
    """Deviations, warnings and misprints: every export repeats them."""
    stderrs: Mapping[str, float] = field(default_factory=dict)
    alternatives: tuple[tuple[str, ...], ...] = ()
    """Groups of inputs of which exactly one is given. The others are NaN."""
    response_rules: tuple[tuple[str, float], ...] = ()
    coverage: Coverage | None = None
    digits: int = 6
    """How many its numbers need in print."""

    @property
    def example(self) -> dict[str, float]:
        """Inputs within range, for a calculator's first look and an export's check value."""
        left_out = {name: np.nan for group in self.alternatives for name in group[1:]}
        return {entry.symbol: entry.example for entry in self.inputs} | left_out

    @property
    def lines(self) -> list[str]:
        """The formula for people to read, a step a line."""
        *steps, result = self.formula.text.replace("**", "^").split("\n")
        return [*steps, f"{self.response.symbol} = {result}"]

    @property
    def optional(self) -> set[str]:
        return {name for group in self.alternatives for name in group}

    def giving(self, unit: str) -> Equation:
        """The same equation with its result in another unit."""
        own = self.response
        wanted = Quantity(
            own.name, own.symbol, DIFFERENCE * own.unit.startswith(DIFFERENCE) + unit.removeprefix(DIFFERENCE)
        )
        try:
            factor, offset = conversion(own.unit, wanted)
        except InputError:
            held = f"is in {own.unit}" if own.unit else "has no unit"
            raise InputError(f"{own.symbol} {held}, which cannot be converted to {quoted(unit)}.") from None
        return replace(
            self,
            formula=Formula(self.formula.result * factor + offset, self.formula.steps),
            response=replace(wanted, log=own.log and not offset),
            response_rules=tuple((sign, limit * factor + offset) for sign, limit in self.response_rules),
        )

    def input(self, name: str) -> Input:
        for entry in self.inputs:
            if name in entry.aliases:
                return entry
        quantities = [entry.quantity for entry in self.inputs]
        return self.inputs[quantities.index(find(name, quantities, "input"))]

    def raw(self, values: Mapping[str, ArrayLike]) -> Floats:
        """The response for inputs keyed by symbol, unchecked: NaN where it is not defined."""
        shape = np.broadcast_shapes(*(np.shape(value) for value in values.values()))
        return np.broadcast_to(self.formula({**self.coefficients, **values}), shape).copy()

    def bind(self, given: Mapping[str, Any]) -> dict[str, Floats]:
        """The user's inputs, checked, in each input's unit and keyed by symbol."""
        values: dict[str, Floats] = {}
        for name, value in given.items():
            entry = self.input(name)
            if entry.symbol in values:
                raise InputError(f"{entry.symbol} is given twice.")
            if value is not None:
                values[entry.symbol] = in_unit(value, entry.quantity)
                _require_possible(entry.symbol, values[entry.symbol], entry.rules, "")
        values = {i.symbol: np.asarray(i.default) for i in self.inputs if i.default is not None} | values
        needed = [i.symbol for i in self.inputs if i.symbol in self.formula.names and i.symbol not in self.optional]
        if missing := [name for name in needed if name not in values]:
            example = self.input(missing[0])
            raise InputError(
                f"{listing(missing)} {'is' if len(missing) == 1 else 'are'} missing. "
                f"Give a value such as {example.symbol}={example.example:g}."
            )
        try:
            np.broadcast_shapes(*(value.shape for value in values.values()))
        except ValueError:
            raise InputError(f"The arrays for {listing(values)} differ in length.") from None
        for group in self.alternatives:
            values |= {name: np.asarray(np.nan) for name in group if name not in values}
            counts = np.sum(np.broadcast_arrays(*(~np.isnan(values[name]) for name in group)), axis=0)
            if counts.max() != 1:
                fault = "both are given" if counts.max() else "neither is given"
                raise InputError(f"Give exactly one of {listing(group)}: {fault}.")
        return values

    def evaluate(self, values: Mapping[str, Floats]) -> Floats:
        """The response for bound inputs. A blank (NaN) in an array gives a blank."""
        result = self.raw(values)
        undefined = ~np.isfinite(result)
        arrays = {name: np.broadcast_to(value, result.shape) for name, value in values.items()}
        if result.ndim:
            for group in [*([name] for name in arrays.keys() - self.optional), *self.alternatives]:
                undefined &= ~np.all([np.isnan(arrays[name]) for name in group], axis=0)
        if undefined.any():
            first = {name: array[undefined][0] for name, array in arrays.items()}
            place = ", ".join(f"{n} = {v:g}" for n, v in first.items() if n not in self.optional or v == v)
            raise InputError(
                f"{self.response.symbol} is not defined at {place}: the formula overflows there, "
                "divides by zero, or takes a logarithm or root of a value that is not positive."
            )
        contradiction = f" {listing(arrays)} contradict each other."
        _require_possible(self.response.symbol, result, self.response_rules, contradiction)
        return result

    def range_warnings(self, values: Mapping[str, Floats]) -> list[str]:
        messages = []
        for entry in self.inputs:
            outside = entry.outside(np.atleast_1d(values.get(entry.symbol, np.empty(0))))
            if len(outside):
                more = f" (and {len(outside) - 1:,} more)" if len(outside) > 1 else ""
                messages.append(
                    f"{entry.symbol} = {entry.write(outside[0], 6)}{more} is out of range ({entry.range_text}): "
                    "the result is an extrapolation."
                )
        return messages or (self.coverage.beyond(values) if self.coverage else [])


RULES = {">": "above", ">=": "at least", "<": "below", "<=": "at most"}
_BREACHES = {">": np.less_equal, ">=": np.less, "<": np.greater_equal, "<=": np.greater}


def impossible(values: Floats, rules: tuple[tuple[str, float], ...]) -> NDArray[np.bool_]:
    return np.asarray(
        np.any([np.zeros(values.shape, bool), *(_BREACHES[sign](values, limit) for sign, limit in rules)], axis=0)
    )


def _require_possible(name: str, values: Floats, rules: tuple[tuple[str, float], ...], more: str) -> None:
    if len(bad := np.atleast_1d(values)[np.atleast_1d(impossible(values, rules))]):
        allowed = listing(f"{RULES[sign]} {limit:g}" for sign, limit in rules)
        raise InputError(f"{name} = {bad[0]:g} is physically impossible: it must be {allowed}.{more}")
