"""A formula: named steps that lead to a result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from chartfit.core.arrays import Floats
from chartfit.formula.evaluate import compile_expressions
from chartfit.formula.printing import PYTHON
from chartfit.formula.tree import Expr, symbol, walk


@dataclass(frozen=True)
class Formula:
    """Steps keep a long formula readable in a workbook or in code; `expr` is the same in one piece."""

    result: Expr
    steps: tuple[tuple[str, Expr], ...] = ()

    @cached_property
    def expr(self) -> Expr:
        known: dict[str, Expr] = {}
        for name, step in self.steps:
            known[name] = step.substitute(known)
        return self.result.substitute(known)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The inputs and coefficients that the result depends on, in order of appearance."""
        parts = walk([*(step for _, step in self.steps), self.result])
        return tuple(node.name for node in parts if node.name in self.expr.names)

    @property
    def text(self) -> str:
        """The formula as it can be typed, a step a line."""
        lines = [f"{name} = {PYTHON.print(step)}" for name, step in self.steps]
        return "\n".join([*lines, PYTHON.print(self.result)])

    def __call__(self, values: Mapping[str, ArrayLike]) -> Floats:
        """The result, NaN or infinite where it is not defined."""
        return np.asarray(compile_expressions((self.expr,))(values)[0], dtype=float)

    def step_values(self, values: Mapping[str, ArrayLike]) -> dict[str, Floats]:
        known = dict(values)
        results: dict[str, Floats] = {}
        for name, step in self.steps:
            known[name] = results[name] = Formula(step)(known)
        return results

    def substitute(self, values: Mapping[str, Expr | float]) -> Formula:
        steps = tuple((name, step.substitute(values)) for name, step in self.steps)
        return Formula(self.result.substitute(values), steps)

    def renamed(self, new_names: Mapping[str, str]) -> Formula:
        """The formula with inputs, coefficients or steps under other names."""
        moved = self.substitute({old: symbol(new) for old, new in new_names.items()})
        return Formula(moved.result, tuple((new_names.get(name, name), step) for name, step in moved.steps))

    def pruned(self) -> Formula:
        """The formula without the steps that its result does not use."""
        needed = set(self.result.names)
        kept = []
        for name, step in reversed(self.steps):
            if name in needed:
                needed |= step.names
                kept.append((name, step))
        return Formula(self.result, tuple(reversed(kept)))
