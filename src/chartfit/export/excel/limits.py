"""How deep and how long a cell's formula may be, and a formula split into steps that stay within that."""

import re
from typing import NamedTuple

from chartfit.core.errors import InputError
from chartfit.formula.formula import Formula
from chartfit.formula.names import unused
from chartfit.formula.printing import spreadsheet
from chartfit.formula.tree import COMPARISONS, Expr, symbol


class Limits(NamedTuple):
    levels: int
    """Of functions within functions."""
    characters: int


MODERN, EXCEL_97 = Limits(64, 8192), Limits(7, 1024)
_LONGEST_REFERENCE = "Calculator!$B$1000"
_ROOM = Limits(3, 340)
"""For what a workbook puts around a result: its tests of blank and of alternative inputs."""


def measure(text: str) -> Limits:
    are_calls, deepest = list[bool](), 0
    for bracket in re.finditer(r"\w?\(|\)", text):
        are_calls = are_calls[:-1] if bracket[0] == ")" else [*are_calls, len(bracket[0]) > 1]
        deepest = max(deepest, sum(are_calls))
    return Limits(deepest, len(text))


def require_one_cell(text: str) -> str:
    for noun, count, most in zip(("levels of functions", "characters"), measure(text), MODERN, strict=True):
        if count > most:
            raise InputError(
                f"As one cell the formula has {count:,} {noun}, and Excel takes {most:,}. Export a workbook."
            )
    return text


def in_steps(formula: Formula, limits: Limits, taken: set[str]) -> Formula:
    """Turn parts that would make a cell too deep or too long into steps, whose names are not among those `taken`."""
    dialect = spreadsheet()
    steps: list[tuple[str, Expr]] = []
    taken = set(taken)

    def excess(expr: Expr) -> Limits:
        size = measure(dialect.print(expr, dict.fromkeys(expr.names, _LONGEST_REFERENCE)))
        return Limits(*(max(used + room - most, 0) for used, room, most in zip(size, _ROOM, limits, strict=True)))

    def as_step(part: Expr) -> Expr:
        if part.op in COMPARISONS:  # a cell of its own would hold TRUE, and no number
            return Expr(part.op, *map(as_step, part.args))
        if not part.args:
            return part
        name = unused("part", taken)
        taken.add(name)
        steps.append((name, part))
        return symbol(name)

    def shortened(expr: Expr) -> Expr:
        done: dict[Expr, Expr] = {}
        for node in expr.walk() if any(excess(expr)) else ():
            parts = [done[part] for part in node.args]
            for at in sorted(range(len(parts)), key=lambda index: -parts[index].size):
                if any(excess(Expr(node.op, *parts))):
                    parts[at] = as_step(parts[at])
            done[node] = Expr(node.op, *parts) if parts else node
        return done.get(expr, expr)

    for name, step in formula.steps:
        short = shortened(step)
        steps.append((name, short))
    result = shortened(formula.result)
    return Formula(result, tuple(steps))
