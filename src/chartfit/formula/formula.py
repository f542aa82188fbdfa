"""A formula: named steps that lead to a result."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from chartfit.core import limits
from chartfit.core.arrays import Floats
from chartfit.formula.evaluate import compile_expressions
from chartfit.formula.names import unused
from chartfit.formula.printing import PYTHON
from chartfit.formula.tree import Expr, symbol, table_of, walk


@dataclass(frozen=True)
class Formula:
    """Steps keep a long formula readable in a workbook or in code; `expr` is the same in one piece."""

    result: Expr
    steps: tuple[tuple[str, Expr], ...] = ()

    @cached_property
    def expr(self) -> Expr:
        return _in_one_piece(self)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The inputs and coefficients that the result depends on, in order of appearance."""
        return _names_in(self)

    @cached_property
    def tables(self) -> dict[str, tuple[float, ...]]:
        return dict(node.table for node in self.expr.walk() if node.op == "table")

    @property
    def is_compact(self) -> bool:
        """Whether it can be written in one piece. Steps that use each other often would make that endless."""
        return self.expr.size <= limits.FORMULA_OPERATIONS and self.expr.depth <= limits.FORMULA_DEPTH

    @property
    def python(self) -> str:
        """One Python expression. Unless it is compact, each step is named by := where it is first used."""
        if self.is_compact:
            return PYTHON.print(self.expr)
        steps, marks = dict(self.steps), {name: f"<{name}>" for name, _ in self.steps}

        def write(expr: Expr) -> str:
            return re.sub(
                r"<(\w+)>",
                lambda mark: f"({mark[1]} := {write(steps.pop(mark[1]))})" if mark[1] in steps else mark[1],
                PYTHON.print(expr, marks),
            )

        return write(self.result)

    @property
    def text(self) -> str:
        """The formula as it can be typed, a step a line."""
        lines = [f"{name} = {PYTHON.print(step)}" for name, step in self.steps]
        return "\n".join([*lines, PYTHON.print(self.result)])

    def __call__(self, values: Mapping[str, ArrayLike]) -> Floats:
        """Evaluate the formula. The result is NaN or infinite where it is not defined."""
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
        """Give inputs, coefficients or steps other names."""
        moved = self.substitute({old: symbol(new) for old, new in new_names.items()})
        return Formula(moved.result, tuple((new_names.get(name, name), step) for name, step in moved.steps))

    def with_inputs_renamed(self, new_names: Mapping[str, str]) -> Formula:
        """Rename inputs, and move aside whatever step, table or coefficient has one of their new names."""
        moved = {**self.names_in_the_way(new_names), **new_names}
        return self._with_tables_renamed(moved).renamed(moved)

    def with_tables_ending(self, ending: str) -> Formula:
        """Add to the name of each table, so that it can stand beside another formula's."""
        return self._with_tables_renamed({name: unused(name + ending, self.names) for name in self.tables})

    def _with_tables_renamed(self, new_names: Mapping[str, str]) -> Formula:
        tables = {
            node: table_of(new_names[node.table.name], node.table.numbers)
            for node in self.expr.walk()
            if node.op == "table" and node.table.name in new_names
        }
        return Formula(self.result.replace(tables), tuple((name, step.replace(tables)) for name, step in self.steps))

    def names_in_the_way(self, new_names: Mapping[str, str]) -> dict[str, str]:
        """Find a free name for each of the formula's own that an input is about to take."""
        in_use = {*self.names, *dict(self.steps), *self.tables}
        taken = in_use | set(new_names.values())
        return {name: unused(name, taken) for name in new_names.values() if name in in_use and name not in new_names}

    def pruned(self) -> Formula:
        """Drop the steps that the result does not use."""
        needed = set(self.result.names)
        kept = []
        for name, step in reversed(self.steps):
            if name in needed:
                needed |= step.names
                kept.append((name, step))
        return Formula(self.result, tuple(reversed(kept)))


# Each fit of a model builds the same formula anew.


@lru_cache(maxsize=256)
def _in_one_piece(formula: Formula) -> Expr:
    known: dict[str, Expr] = {}
    for name, step in formula.steps:
        known[name] = step.substitute(known)
    return formula.result.substitute(known)


@lru_cache(maxsize=256)
def _names_in(formula: Formula) -> tuple[str, ...]:
    parts = walk([*(step for _, step in formula.steps), formula.result])
    return tuple(node.name for node in parts if node.name in formula.expr.names)
