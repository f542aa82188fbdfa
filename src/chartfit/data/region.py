"""Where an equation's data lies, as a formula that every export can carry."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats, Mask
from chartfit.formula.formula import Formula
from chartfit.formula.tree import ONE, ZERO, Expr, number, product, symbol

ROUNDING_SHARE = 1e-9
"""Of a limit's size: by so much a value may pass it."""


class Limits(NamedTuple):
    """The least and the greatest value of one input. Either may be infinite."""

    low: float = -np.inf
    high: float = np.inf

    @classmethod
    def around(cls, low: float | None, high: float | None) -> Limits:
        """Make limits that the ends of a range are within, however they are rounded."""
        return cls(
            -np.inf if low is None else low - ROUNDING_SHARE * abs(low),
            np.inf if high is None else high + ROUNDING_SHARE * abs(high),
        )

    def clamp(self, value: Expr) -> Expr:
        """Write the nearest value within the limits."""
        for function, limit in (("max", self.low), ("min", self.high)):
            value = Expr(function, value, number(limit)) if np.isfinite(limit) else value
        return value

    def exclude(self, values: Floats) -> Mask:
        """Test which values are outside. A blank is not."""
        return (values < self.low) | (values > self.high)


@dataclass(frozen=True)
class Region:
    limits: Mapping[str, Limits]
    """By symbol: each input's range, with the margin of the reading's own error."""
    outline: Formula | None = None
    """1 where the data reaches, and 0 in the parts of the box that it leaves empty. None if it fills the box."""
    words: tuple[str, ...] = ()
    """The outline, for people to read."""
    clamps: Mapping[str, Formula] = field(default_factory=dict)
    """For the inputs that the outline restricts: the value at the region's edge, for a point that lies outside."""

    def formula(self, optional: Collection[str] = ()) -> Formula:
        """Write the whole test, which gives 1 or 0. The `optional` inputs pass where they are not given."""
        tests = []
        for name, (low, high) in self.limits.items():
            test = ONE
            for sign, limit in (("<=", high), (">=", low)):
                if np.isfinite(limit):
                    test = Expr("where", Expr(sign, symbol(name), number(limit)), test, ZERO)
            if name in optional and test != ONE:
                test = Expr("where", Expr("given", symbol(name)), test, ONE)
            tests.append(test)
        if self.outline is None:
            return Formula(product(tests))
        return Formula(product([*tests, self.outline.result]), self.outline.steps)

    def renamed(self, new_symbols: Mapping[str, str]) -> Region:
        """Give the inputs other symbols."""
        limits = {new_symbols.get(name, name): ends for name, ends in self.limits.items()}
        clamps = {
            new_symbols.get(name, name): clamp.with_inputs_renamed(new_symbols) for name, clamp in self.clamps.items()
        }
        return Region(limits, self.outline and self.outline.with_inputs_renamed(new_symbols), self.words, clamps)
