"""A formula with everything that its user needs to know. Fits and published correlations are both one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from chartfit.data.numbers import readable
from chartfit.data.quantity import Quantity, find
from chartfit.errors import InputError, listing, quoted
from chartfit.formula.evaluate import Floats
from chartfit.formula.formula import Formula


@dataclass(frozen=True)
class Input:
    """One input. Outside `low` to `high` the result is a guess; either may be unknown."""

    quantity: Quantity
    example: float
    low: float | None = None
    high: float | None = None
    meaning: str = ""

    @property
    def symbol(self) -> str:
        return self.quantity.symbol

    @property
    def range_text(self) -> str:
        if self.low is None:
            return "" if self.high is None else f"up to {readable(self.high)}"
        if self.high is None:
            return f"from {readable(self.low)}"
        return readable(self.low) if self.low == self.high else f"{readable(self.low)} to {readable(self.high)}"

    def outside(self, values: Floats) -> Floats:
        """Those of the values that are out of range by more than rounding."""
        low = -np.inf if self.low is None else self.low - 1e-9 * abs(self.low)
        high = np.inf if self.high is None else self.high + 1e-9 * abs(self.high)
        return values[(values < low) | (values > high)]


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

    @property
    def example(self) -> dict[str, float]:
        """Inputs within range, for a calculator's first look and an export's check value."""
        return {entry.symbol: entry.example for entry in self.inputs}

    def input(self, name: str) -> Input:
        quantities = [entry.quantity for entry in self.inputs]
        return self.inputs[quantities.index(find(name, quantities, "input"))]

    def raw(self, values: Mapping[str, ArrayLike]) -> Floats:
        """The response for inputs keyed by symbol, unchecked: NaN where it is not defined."""
        shape = np.broadcast_shapes(*(np.shape(value) for value in values.values()))
        return np.broadcast_to(self.formula({**self.coefficients, **values}), shape).copy()

    def bind(self, given: Mapping[str, ArrayLike]) -> dict[str, Floats]:
        """The user's inputs, checked and keyed by symbol."""
        values: dict[str, Floats] = {}
        for name, value in given.items():
            symbol = self.input(name).symbol
            if symbol in values:
                raise InputError(f"{symbol} is given twice.")
            try:
                values[symbol] = np.asarray(value, dtype=float)
            except (TypeError, ValueError):
                raise InputError(f"{symbol} is {quoted(str(value))}, which is not a number.") from None
        missing = [i.symbol for i in self.inputs if i.symbol not in values and i.symbol in self.formula.names]
        if missing:
            example = self.input(missing[0])
            raise InputError(
                f"{listing(missing)} {'is' if len(missing) == 1 else 'are'} missing. "
                f"Give a value such as {example.symbol}={example.example:g}."
            )
        try:
            np.broadcast_shapes(*(value.shape for value in values.values()))
        except ValueError:
            raise InputError(f"The arrays for {listing(values)} differ in length.") from None
        return values

    def evaluate(self, values: Mapping[str, Floats]) -> Floats:
        """The response for bound inputs. A blank (NaN) in an array gives a blank."""
        result = self.raw(values)
        undefined = ~np.isfinite(result)
        arrays = {name: np.broadcast_to(value, result.shape) for name, value in values.items()}
        if result.ndim:
            for array in arrays.values():
                undefined &= ~np.isnan(array) | bool(np.isnan(array).all())
        if undefined.any():
            place = ", ".join(f"{name} = {array[undefined][0]:g}" for name, array in arrays.items())
            raise InputError(
                f"{self.response.symbol} is not defined at {place}: the formula overflows there, "
                "divides by zero, or takes a logarithm or root of a value that is not positive."
            )
        return result

    def range_warnings(self, values: Mapping[str, Floats]) -> list[str]:
        messages = []
        for entry in self.inputs:
            outside = entry.outside(np.atleast_1d(values.get(entry.symbol, np.empty(0))))
            if len(outside):
                more = f" (and {len(outside) - 1:,} more)" if len(outside) > 1 else ""
                messages.append(
                    f"{entry.symbol} = {readable(outside[0], 6)}{more} is out of range ({entry.range_text}): "
                    "the result is an extrapolation."
                )
        return messages
