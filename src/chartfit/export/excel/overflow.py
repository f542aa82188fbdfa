"""A spreadsheet has no infinity, so 1/(1 + exp(800)) is an error there. Such places get the limit written in."""

import math
from dataclasses import replace

from chartfit.data.equation import Equation
from chartfit.formula.evaluate import Tape
from chartfit.formula.formula import Formula
from chartfit.formula.tree import ONE, ZERO, Expr, number, symbol

LARGEST_EXPONENT = 690.0
"""Doubles end at exp(709.8), which leaves room for a factor."""
STEEP_POWER = 20
"""A lesser one overflows only far beyond any physical value."""
_TINY = number(1e-300)
_TINY_DECADES = (10, 15, 20, 30, 45, 70, 100, 150, 220)
"""Below an input's range. The first that gives the limit is taken, as a smaller number's powers may underflow."""
_SATURATING = ("exp", "tanh", "atan", "erf", "erfc")


def without_overflow(equation: Equation) -> Equation:
    equation = _with_zeros_as_limits(equation)
    guard = _Guard(equation)
    steps = tuple((name, guard.guarded(step)) for name, step in equation.formula.steps)
    return replace(equation, formula=Formula(guard.guarded(equation.formula.result), steps))


def _with_zeros_as_limits(equation: Equation) -> Equation:
    """Put a tiny number for an input of 0, where the formula reaches its value there only by way of infinity.

    Such is a dose of 0 under a logarithm.
    """
    for entry in equation.inputs:
        name, formula = entry.symbol, equation.formula
        if entry.low != 0 or not entry.high or formula.tables or not formula.is_compact:
            continue
        at_zero = {**equation.coefficients, **equation.example, name: 0.0}
        limit = float(formula(at_zero))
        if not math.isfinite(limit) or not any(map(math.isinf, Tape(tuple(formula.expr.walk()))(at_zero))):
            continue
        for decades in _TINY_DECADES:
            tiny = 10.0 ** (round(math.log10(entry.high)) - decades)
            if math.isclose(float(formula(at_zero | {name: tiny})), limit, rel_tol=1e-13, abs_tol=1e-100):
                stand_in = Expr("where", Expr("==", symbol(name), ZERO), number(tiny), symbol(name))
                equation = replace(equation, formula=formula.substitute({name: stand_in}))
                break
    return equation


class _Guard:
    def __init__(self, equation: Equation) -> None:
        self._steps, self._coefficients = dict(equation.formula.steps), equation.coefficients
        self._growths: dict[Expr, Expr | None] = {}

    def guarded(self, expr: Expr) -> Expr:
        done: dict[Expr, Expr] = {}
        for node in expr.walk():
            parts = [done[part] for part in node.args]
            done[node] = plain = Expr(node.op, *parts) if parts else node
            if node.op == "/":
                if growth := self._growth(node.args[1]):
                    done[node] = parts[0] * _zero_beyond(growth, Expr("/", ONE, parts[1]))
            elif node.op == "^" and self._constant(node.args[1]) < 0:
                if growth := self._growth(node.args[0]):
                    done[node] = _zero_beyond(growth, plain)
            elif node.op in _SATURATING:
                exponentials = [inner for inner in parts[0].walk() if inner.op == "exp"]
                if len(exponentials) == 1 and _is_linear_in(parts[0], exponentials[0]):
                    done[node] = _capped(plain, exponentials[0])
        return done[expr]

    def _constant(self, expr: Expr) -> float:
        """Evaluate an expression of coefficients, or return NaN if it depends on an input."""
        return float(Formula(expr)(self._coefficients)) if expr.names <= self._coefficients.keys() else math.nan

    def _growth(self, expr: Expr) -> Expr | None:
        """Estimate the logarithm of a positive expression where it is huge, or return None if it cannot overflow."""
        if expr not in self._growths:
            self._growths[expr] = self._find_growth(expr)
        return self._growths[expr]

    def _find_growth(self, expr: Expr) -> Expr | None:
        if expr.name in self._steps:
            return self._growth(self._steps[expr.name])
        if expr.op == "exp":
            return expr.args[0] if math.isnan(self._constant(expr)) else None
        if expr.op in ("+", "-", "*", "/", "neg"):
            growths = [growth for part in expr.args[: 1 if expr.op == "/" else 2] if (growth := self._growth(part))]
            if len(growths) < 2:
                return next(iter(growths), None)
            return growths[0] + growths[1] if expr.op == "*" else Expr("max", *growths)
        if expr.op != "^":
            return None
        base, power = expr.args
        inner = self._growth(base)
        if inner and self._constant(power) > 0:
            return inner * power if self._constant(power) > 1 else inner
        if self._constant(base) > 0 and math.isnan(self._constant(power)):
            return power * Expr("log", base)
        is_steep = abs(self._constant(power)) >= STEEP_POWER and math.isnan(self._constant(base))
        return power * Expr("log", Expr("max", base, _TINY)) if is_steep else None


def _zero_beyond(growth: Expr, expr: Expr) -> Expr:
    return Expr("where", Expr(">", growth, number(LARGEST_EXPONENT)), ZERO, expr)


def _is_linear_in(expr: Expr, part: Expr) -> bool:
    if expr is part:
        return True
    return expr.op in ("+", "-", "*", "/", "neg") and any(
        _is_linear_in(argument, part) for argument in expr.args[: 1 if expr.op == "/" else 2]
    )


def _capped(outer: Expr, inner: Expr) -> Expr:
    """Cap the inner exponential's argument. The outer function has long reached its limit when that would overflow."""
    return outer.replace({inner: Expr("exp", Expr("min", inner.args[0], number(LARGEST_EXPONENT)))})
