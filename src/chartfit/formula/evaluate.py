"""Evaluation with numpy, each shared part computed once."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from copy import copy
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from chartfit.formula.tree import SPECIAL_FUNCTIONS, Expr, walk


def _special(name: str, argument: Any) -> Any:
    from scipy import special

    return getattr(special, name.removeprefix("bessel"))(argument)


def _item(table: Any, place: Any) -> Any:
    is_known = (place >= 1) & (place <= len(table))
    return np.where(is_known, table[np.where(is_known, place, 1).astype(int) - 1], np.nan)


def _rank(table: Any, value: Any) -> Any:
    return np.where(np.isnan(value), np.nan, np.searchsorted(table, value, "right"))


def _constant(node: Expr) -> Any:
    if node.op == "table":
        return np.array(node.table.numbers)
    return np.float64({"pi": math.pi, "undefined": math.nan}.get(node.op, node.value))


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "neg": np.negative,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "atan": np.arctan,
    "tanh": np.tanh,
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
    "where": np.where,
    "given": np.isfinite,
    "item": _item,
    "rank": _rank,
    **{name: partial(_special, name) for name in SPECIAL_FUNCTIONS},
}


class Tape:
    """Expressions flattened to a list of numpy calls. Values broadcast against each other."""

    def __init__(self, outputs: tuple[Expr, ...]) -> None:
        nodes = list(walk(outputs))
        slots = {node: slot for slot, node in enumerate(nodes)}
        self._start: list[Any] = [_constant(node) for node in nodes]
        self._loads = [(slots[n], n.name) for n in nodes if n.name]
        self._outputs = [slots[n] for n in outputs]
        last_use = {slots[a]: slots[n] for n in nodes for a in n.args}
        self._calls = []
        for node in nodes:
            if node.args:
                args = [slots[a] for a in node.args]
                spent = [a for a in args if last_use[a] == slots[node] and a not in self._outputs]
                self._calls.append((slots[node], _OPERATIONS[node.op], args, spent))

    def given(self, values: Mapping[str, ArrayLike]) -> Tape:
        """Make a tape with all that depends only on these values worked out once, for many calls with the others."""
        tape, cells = copy(self), self._start.copy()
        tape._start, tape._calls = cells, []
        tape._loads = [(slot, name) for slot, name in self._loads if name not in values]
        waiting = {slot for slot, _ in tape._loads}
        for slot, name in self._loads:
            cells[slot] = np.asarray(values.get(name, np.nan), dtype=float)
        with np.errstate(all="ignore"):
            for call in self._calls:
                slot, operation, args, _ = call
                if waiting.isdisjoint(args):
                    cells[slot] = operation(*[cells[a] for a in args])
                else:
                    waiting.add(slot)
                    tape._calls.append(call)
        return tape

    def __call__(self, values: Mapping[str, ArrayLike]) -> list[Any]:
        cells = self._start.copy()
        for slot, name in self._loads:
            cells[slot] = np.asarray(values[name], dtype=float)
        with np.errstate(all="ignore"):
            for slot, operation, args, spent in self._calls:
                if len(args) == 2:  # most are, and this spares a list
                    cells[slot] = operation(cells[args[0]], cells[args[1]])
                else:
                    cells[slot] = operation(*[cells[a] for a in args])
                for arg in spent:
                    cells[arg] = None
        return [cells[slot] for slot in self._outputs]


@lru_cache(maxsize=512)
def compile_expressions(outputs: tuple[Expr, ...]) -> Tape:
    return Tape(outputs)
