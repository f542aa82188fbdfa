"""A formula with everything that its user needs to know. Fits and published correlations are both one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chartfit.core.arrays import Floats, Mask
from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted
from chartfit.data.quantity import Quantity, check_symbol, find
from chartfit.data.region import Limits, Region
from chartfit.data.units import in_unit
from chartfit.formula.formula import Formula
from chartfit.formula.names import unused

UNSAFE_BEYOND_RANGE = "unsafe-beyond-range"


class Outside(StrEnum):
    """What a point outside the region gives."""

    EXTRAPOLATE = "extrapolate"
    CLAMP = "clamp"
    NAN = "nan"

    @property
    def words(self) -> str:
        results = {"extrapolate": "is an extrapolation", "clamp": "is that at the region's edge", "nan": "is left out"}
        return f"the result {results[self]}"


class Caveat(NamedTuple):
    """A warning about a fit, which whoever uses its equation should hear."""

    kind: str
    message: str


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
        return self.quantity.scale.in_words(value, digits)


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
    data_region: Region | None = None
    """Where its data lies, if more is known of that than the inputs' ranges."""
    digits: int = 6
    """How many its numbers need in print."""
    caveats: tuple[Caveat, ...] = ()
    outside: Outside = Outside.EXTRAPOLATE
    """What its formula has been written to give outside the region."""
    why_undefined: str = (
        "the formula overflows there, divides by zero, or takes a logarithm or root of a value that is not positive"
    )

    @cached_property
    def region(self) -> Region:
        return self.data_region or Region({entry.symbol: Limits.around(entry.low, entry.high) for entry in self.inputs})

    @cached_property
    def region_test(self) -> Equation:
        """The test of the region as an equation of the same inputs, which gives 1 or 0."""
        formula = self.region.formula(self.optional)
        response = Quantity.named(unused("covered", {*self.example, *dict(formula.steps)}))
        title = "whether the inputs lie in the region that the data covers"
        return Equation(title, formula, self.inputs, response, {}, alternatives=self.alternatives)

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

    def require_whole(self) -> None:
        """Check that an equation from a file defines each of its names, once."""
        inputs = [entry.symbol for entry in self.inputs]
        if not inputs or not self.optional <= set(inputs):
            raise InputError("it needs inputs, and its alternatives must be among them.")
        for formula, known in ((self.formula, [*inputs, *self.coefficients]), (self.region.formula(), inputs)):
            names = [*map(check_symbol, [*known, *formula.tables]), *(name for name, _ in formula.steps)]
            if unknown := [name for name in formula.names if name not in names]:
                raise InputError(f"the formula uses {listing(unknown)}, which is neither an input nor a coefficient.")
            if repeated := [name for name, count in Counter(names).items() if count > 1]:
                raise InputError(f"{quoted(repeated[0])} is defined twice.")

    def input(self, name: str) -> Input:
        for entry in self.inputs:
            if name in entry.aliases:
                return entry
        quantities = [entry.quantity for entry in self.inputs]
        return self.inputs[quantities.index(find(name, quantities, "input"))]

    @property
    def names_in_use(self) -> set[str]:
        """The names that a step of a derived formula must not take."""
        test = self.region_test.formula
        return {*self.example, *self.coefficients, *self.formula.tables, *test.tables, self.response.symbol}

    def raw(self, values: Mapping[str, ArrayLike]) -> Floats:
        """Evaluate the response for inputs keyed by symbol, unchecked: it is NaN where it is not defined."""
        shape = np.broadcast_shapes(*(np.shape(value) for value in values.values()))
        return np.broadcast_to(self.formula({**self.coefficients, **values}), shape).copy()

    def bind(self, given: Mapping[str, Any], *, must_be_possible: bool = True) -> dict[str, Floats]:
        """Check the user's inputs, convert them to each input's unit and key them by symbol."""
        values: dict[str, Floats] = {}
        must_be_possible = must_be_possible and self.outside == Outside.EXTRAPOLATE
        for name, value in given.items():
            entry = self.input(name)
            if entry.symbol in values:
                raise InputError(f"{entry.symbol} is given twice.")
            if value is not None:
                values[entry.symbol] = in_unit(value, entry.quantity)
                _require_possible(entry.symbol, values[entry.symbol], entry.rules if must_be_possible else (), "")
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
        """Evaluate the response for bound inputs. A blank (NaN) in an array gives a blank."""
        result = self.raw(values)
        undefined = ~np.isfinite(result)
        if self.outside == Outside.NAN:
            return np.where(undefined | impossible(result, self.response_rules), np.nan, result)
        arrays = {name: np.broadcast_to(value, result.shape) for name, value in values.items()}
        if result.ndim:
            for group in [*([name] for name in arrays.keys() - self.optional), *self.alternatives]:
                undefined &= ~np.all([np.isnan(arrays[name]) for name in group], axis=0)
        if undefined.any():
            first = {name: array[undefined][0] for name, array in arrays.items()}
            place = ", ".join(f"{n} = {v:g}" for n, v in first.items() if n not in self.optional or v == v)
            raise InputError(f"{self.response.symbol} is not defined at {place}: {self.why_undefined}.")
        contradiction = f" {listing(arrays)} contradict each other."
        _require_possible(self.response.symbol, result, self.response_rules, contradiction)
        return result

    def covers(self, values: Mapping[str, ArrayLike]) -> Mask:
        """Test whether points lie in the region. An input that the formula does not use may be left out."""
        return np.asarray(self.region_test.raw({**self.example, **values}) == 1)

    def range_warnings(self, values: Mapping[str, Floats]) -> list[str]:
        """Say which of these inputs, or else which of their combinations, the data does not cover."""
        messages = []
        for entry in self.inputs:
            given = np.atleast_1d(values.get(entry.symbol, np.empty(0)))
            outside = given[self.region.limits[entry.symbol].exclude(given)]
            if len(outside):
                messages.append(
                    f"{entry.symbol} = {entry.write(outside[0], 6)}{_and_more(len(outside))} is out of range "
                    f"({entry.range_text}): {self.outside.words}."
                )
        outline = self.region.outline
        if messages or outline is None or not set(outline.names) <= values.keys():
            return messages
        entries = [entry for entry in self.inputs if entry.symbol in outline.names]
        columns = np.broadcast_arrays(*(np.atleast_1d(values[entry.symbol]) for entry in entries))
        is_outside = (outline(values) != 1) & np.isfinite(columns).all(axis=0)
        if not is_outside.any():
            return []
        first, *others = (
            f"{entry.symbol} = {entry.write(column[is_outside][0], 6)}"
            for entry, column in zip(entries, columns, strict=True)
        )
        return [
            f"The points do not reach {first} at {listing(others)}{_and_more(int(is_outside.sum()))}. "
            f"That is out of range: {self.outside.words}."
        ]

    def caveats_at(self, values: Mapping[str, Floats]) -> list[str]:
        """List the fit's own warnings. What it does beyond its range matters only to those who go there."""
        return [
            caveat.message
            for caveat in self.caveats
            if caveat.kind != UNSAFE_BEYOND_RANGE or self.range_warnings(values)
        ]

    def warnings_at(self, values: Mapping[str, Floats]) -> list[str]:
        return [*self.range_warnings(values), *self.caveats_at(values)]

    def renamed(self, quantities: Mapping[str, Quantity]) -> Equation:
        """Give inputs or the response, by their old symbols, the names and units of these quantities."""
        new_symbols = {old: quantity.symbol for old, quantity in quantities.items() if quantity.symbol != old}
        aside = self.formula.names_in_the_way(new_symbols)

        def renamed(old: Quantity) -> Quantity:
            return quantities.get(old.symbol, old).on_scale(old.scale)

        return replace(
            self,
            formula=self.formula.with_inputs_renamed(new_symbols),
            inputs=tuple(replace(entry, quantity=renamed(entry.quantity)) for entry in self.inputs),
            response=renamed(self.response),
            coefficients={aside.get(name, name): value for name, value in self.coefficients.items()},
            stderrs={aside.get(name, name): value for name, value in self.stderrs.items()},
            data_region=self.data_region and self.data_region.renamed(new_symbols),
        )


def _and_more(count: int) -> str:
    return f" (and {count - 1:,} more)" if count > 1 else ""


RULES = {">": "above", ">=": "at least", "<": "below", "<=": "at most"}
_BREACHES = {">": np.less_equal, ">=": np.less, "<": np.greater_equal, "<=": np.greater}


def impossible(values: Floats, rules: tuple[tuple[str, float], ...]) -> NDArray[np.bool_]:
    return np.asarray(
        np.any([np.zeros(values.shape, bool), *(_BREACHES[sign](values, limit) for sign, limit in rules)], axis=0)
    )


def _require_possible(name: str, values: Floats, rules: tuple[tuple[str, float], ...], more: str) -> None:
    bad = np.atleast_1d(values)[np.atleast_1d(impossible(values, rules))]
    if len(bad):
        allowed = listing(f"{RULES[sign]} {limit:g}" for sign, limit in rules)
        raise InputError(f"{name} = {bad[0]:g} is physically impossible: it must be {allowed}.{more}")
