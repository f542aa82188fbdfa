"""Expressions as text in any infix language."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from chartfit.formula.tree import BESSEL_FUNCTIONS, COMPARISONS, Expr

_COMPARISON, _SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(6)
_BINDING = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER} | dict.fromkeys(COMPARISONS, _COMPARISON)
_MAX_WHOLE_EXPONENT = 1e9


def shortest(value: float) -> str:
    """Write the shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


@dataclass(frozen=True)
class Dialect:
    """How one language spells an expression.

    A sign is bracketed wherever languages disagree on it: a spreadsheet reads -x^2 as (-x)^2, and Fortran
    forbids a * -b. Chained powers are bracketed too, since some languages take them from the left.
    """

    operators: Mapping[str, str] = field(default_factory=dict)
    templates: Mapping[str, str] = field(default_factory=dict)
    """Whole calls, with {0}, {1} for the arguments. Other functions keep their own names."""
    pi: str = "pi"
    undefined: str = "NaN"
    number: Callable[[float], str] = shortest
    exponent: Callable[[float], str] | None = None
    """Spells a whole-number exponent, where a language treats it differently from a real one."""
    space: str = " "

    def print(self, expr: Expr, names: Mapping[str, str] | None = None) -> str:
        done: dict[Expr, tuple[str, int]] = {}
        for node in expr.walk():
            done[node] = self._spell(node, [done[a] for a in node.args], names or {})
        return done[expr][0]

    def _spell(self, node: Expr, args: list[tuple[str, int]], names: Mapping[str, str]) -> tuple[str, int]:
        if node.op == "number":
            return self.number(node.value), _SIGN if node.value < 0 else _ATOM
        if node.op == "name":
            text = names.get(node.name, node.name)
            return text, _SIGN if text.startswith("-") else _ATOM
        if node.op == "table":
            return names.get(node.table.name, node.table.name), _ATOM
        if node.op in ("pi", "undefined"):
            return self.pi if node.op == "pi" else self.undefined, _ATOM
        if node.op in self.templates:
            return self.templates[node.op].format(*(text for text, _ in args)), _ATOM
        if node.op == "neg":
            return "-" + _bracket(args[0], _ATOM), _SIGN
        if node.op not in _BINDING:
            return f"{node.op}({', '.join(text for text, _ in args)})", _ATOM
        binding = _BINDING[node.op]
        operator = self.operators.get(node.op, node.op)
        if node.op == "^":
            power = node.args[1]
            if (
                self.exponent
                and power.op == "number"
                and power.value.is_integer()
                and abs(power.value) < _MAX_WHOLE_EXPONENT
            ):
                args[1] = self.exponent(power.value), args[1][1]
            return f"{_bracket(args[0], _ATOM)}{operator}{_bracket(args[1], _ATOM)}", binding
        right = _bracket(args[1], _ATOM if args[1][0].startswith("-") else binding + 1)
        return f"{_bracket(args[0], binding)}{self.space}{operator}{self.space}{right}", binding


def _bracket(part: tuple[str, int], needed: int) -> str:
    text, binding = part
    return text if binding >= needed else f"({text})"


PYTHON = Dialect(operators={"^": "**"}, undefined="nan")


def spreadsheet(decimal: str = ".", separator: str = ",") -> Dialect:
    """Cell formulas, with the decimal mark and argument separator of the user's spreadsheet."""
    calls = {name: f"{name.upper()}({{0}})" for name in ("exp", "log10", "sqrt", "sin", "cos", "tan")}
    calls |= {name: f"{name.upper()}({{0}})" for name in ("atan", "tanh", "abs")}
    calls |= {"log": "LN({0})", "given": "ISNUMBER({0})", "where": "IF({0},{1},{2})"}
    calls |= {"min": "MIN({0},{1})", "max": "MAX({0},{1})"}
    calls |= {"erf": "ERF({0})", "erfc": "ERFC({0})", "item": "INDEX({0},{1})", "rank": "MATCH({1},{0},1)"}
    calls |= {name: f"{name[:-1].upper()}({{0}},{name[-1]})" for name in BESSEL_FUNCTIONS}
    # GAMMA came only with Excel 2013, and GAMMALN takes no negative number.
    calls["gamma"] = "IF({0}>0,EXP(GAMMALN({0})),PI()/SIN(PI()*({0}))/EXP(GAMMALN(1-({0}))))"
    return Dialect(
        operators={"==": "=", "!=": "<>"},
        templates={name: call.replace(",", separator) for name, call in calls.items()},
        pi="PI()",
        undefined="NA()",
        number=lambda value: shortest(value).upper().replace(".", decimal),
        space="",
    )


def as_people_write(text: str) -> str:
    """Respell a formula's Python text for reading. People and spreadsheets take log to be to the base 10."""
    return re.sub(r"\blog\(", "ln(", text).replace("**", "^")
