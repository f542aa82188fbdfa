"""Writes a law in dimensionless groups out in the measured quantities, to show what it really depends on."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from chartfit.core.errors import InputError
from chartfit.core.wording import listing
from chartfit.data.equation import Equation
from chartfit.data.numbers import without_float_noise
from chartfit.formula.evaluate import Tape
from chartfit.formula.parse import parse
from chartfit.formula.printing import PYTHON
from chartfit.formula.tree import Expr, number, product, symbol

USUAL_GROUPS = {"Re": "D*G/mu", "Pr": "cp*mu/k", "Nu": "h*D/k", "St": "h/(G*cp)"}
_MAX_LOGARITHM = 700
"""Of a constant's power, as a natural logarithm. Not far beyond that, a double overflows."""

Powers = tuple[float, dict[str, float]]
"""A constant, and the exponent of each name."""


@dataclass(frozen=True)
class Expansion:
    response: str
    formula: str
    groups: dict[str, str]
    constant: float | None
    exponents: dict[str, float] | None
    """None unless the law is a product of powers."""
    cancelled: list[str]
    """Quantities that the groups mention but the law does not depend on."""

    @property
    def lines(self) -> list[str]:
        groups = listing(f"{name} = {text}" for name, text in self.groups.items())
        gone = [f"It does not depend on {listing(self.cancelled, 'or')}."] if self.cancelled else []
        return [f"With {groups}:", f"{self.response} = {self.formula.replace('**', '^')}", *gone]


def expand(equation: Equation, groups: Mapping[str, str]) -> Expansion:
    """Write an equation's groups out in measured quantities.

    A group for the response is solved for the first quantity that it names.
    """
    known, used = USUAL_GROUPS | dict(groups), {}

    def written_out(expr: Expr) -> Expr:
        for _ in range(10):
            named = sorted(expr.names & known.keys())
            if not named:
                return expr
            used.update({name: known[name] for name in named})
            expr = expr.substitute({name: parse(known[name]).expr for name in named})
        raise InputError(f"The groups {listing(named)} are defined by each other.")

    expr = written_out(equation.formula.expr.substitute(equation.coefficients))
    response = equation.response.symbol
    if response in known:
        group = _powers(written_out(symbol(response)))
        if group is None or not group[1]:
            raise InputError(f"The group {response} must be a product of powers, so that it can be solved.")
        response, power = next(iter(group[1].items()))
        rest = _as_expr((group[0], {name: p for name, p in group[1].items() if name != response}))
        expr = (expr / rest) ** (1 / power)
    if not used:
        raise InputError("It has no known groups to expand. Define one, such as Re=D*G/mu (--group).")
    simple, whole = _simplified(expr), _powers(expr)
    constant, exponents = whole or (None, None)
    return Expansion(response, PYTHON.print(simple), used, constant, exponents, sorted(expr.names - simple.names))


def _powers(expr: Expr) -> Powers | None:
    if not expr.names:
        return float(Tape((expr,))({})[0]), {}
    if expr.name:
        return 1.0, {expr.name: 1.0}
    parts = [_powers(argument) for argument in expr.args]
    if expr.op not in ("*", "/", "^", "sqrt") or parts[0] is None or parts[-1] is None:
        return None
    (left, bases), (right, others) = parts[0], parts[-1]
    if expr.op in ("^", "sqrt"):
        power = right if expr.op == "^" else 0.5
        if (expr.op == "^" and others) or left <= 0 or abs(power * math.log(left)) > _MAX_LOGARITHM:
            return None
        return left**power, {name: round(p * power, 12) for name, p in bases.items()}
    sign = 1 if expr.op == "*" else -1
    net = {name: round(bases.get(name, 0) + sign * others.get(name, 0), 10) for name in bases | others}
    return (left * right**sign, {name: p for name, p in net.items() if p}) if right else None


def _as_expr(powers: Powers) -> Expr:
    constant, exponents = powers
    return product([number(without_float_noise(constant)), *(symbol(name) ** p for name, p in exponents.items())])


def _simplified(expr: Expr) -> Expr:
    if powers := _powers(expr):
        return _as_expr(powers)
    return Expr(expr.op, *map(_simplified, expr.args))
