"""Derivatives, and the structure that the solver exploits."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

from chartfit.formula.tree import COMPARISONS, ONE, TABLE_FUNCTIONS, ZERO, Expr, number

_LN10 = number(math.log(10))
_GAMMA_STEP = 1e-6

# The derivative of f(u) by u, from u and f(u).
_SLOPES: dict[str, Callable[[Expr, Expr], Expr]] = {
    "neg": lambda u, f: number(-1),
    "exp": lambda u, f: f,
    "log": lambda u, f: ONE / u,
    "log10": lambda u, f: ONE / (u * _LN10),
    "sqrt": lambda u, f: number(0.5) / f,
    "sin": lambda u, f: Expr("cos", u),
    "cos": lambda u, f: -Expr("sin", u),
    "tan": lambda u, f: ONE + f * f,
    "atan": lambda u, f: ONE / (ONE + u * u),
    "tanh": lambda u, f: ONE - f * f,
    "abs": lambda u, f: Expr("where", Expr("<", u, ZERO), number(-1), ONE),
    "erf": lambda u, f: Expr("exp", -(u * u)) * (2 / math.sqrt(math.pi)),
    "erfc": lambda u, f: Expr("exp", -(u * u)) * (-2 / math.sqrt(math.pi)),
    # By a difference, as no spreadsheet has the digamma function.
    "gamma": lambda u, f: (Expr("gamma", u + _GAMMA_STEP) - Expr("gamma", u - _GAMMA_STEP)) / (2 * _GAMMA_STEP),
    "besselj0": lambda u, f: -Expr("besselj1", u),
    "bessely0": lambda u, f: -Expr("bessely1", u),
    "besseli0": lambda u, f: Expr("besseli1", u),
    "besselk0": lambda u, f: -Expr("besselk1", u),
    "besselj1": lambda u, f: Expr("besselj0", u) - f / u,
    "bessely1": lambda u, f: Expr("bessely0", u) - f / u,
    "besseli1": lambda u, f: Expr("besseli0", u) - f / u,
    "besselk1": lambda u, f: -Expr("besselk0", u) - f / u,
}


@lru_cache(maxsize=4096)
def derivative(expr: Expr, name: str) -> Expr:
    slopes: dict[Expr, Expr] = {}
    for node in expr.walk():
        if name in node.names:
            slopes[node] = _chain(node, [slopes.get(a, ZERO) for a in node.args]) if node.args else ONE
    return slopes.get(expr, ZERO)


def _chain(node: Expr, slopes: list[Expr]) -> Expr:
    if node.op in COMPARISONS or node.op in ("given", *TABLE_FUNCTIONS):
        return ZERO
    if node.op in _SLOPES:
        return _SLOPES[node.op](node.args[0], node) * slopes[0]
    if node.op == "where":
        return _choice(node.args[0], slopes[1], slopes[2])
    (u, v), (du, dv) = node.args, slopes
    match node.op:
        case "+":
            return du + dv
        case "-":
            return du - dv
        case "*":
            return du * v + u * dv
        case "/":
            return (du - node * dv) / v
        case "^":
            # 0^v stays 0 as v changes, where the general rule gives 0 times infinity.
            safe_log = Expr("log", u if u.op == "number" else Expr("max", u, number(1e-300)))
            return v * u ** (v - 1) * du + node * safe_log * dv
        case _:
            return _choice(Expr("<=" if node.op == "min" else ">=", u, v), du, dv)


def _choice(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    return then if then == otherwise else Expr("where", condition, then, otherwise)


def linear_names(expr: Expr, candidates: Sequence[str]) -> tuple[str, ...]:
    """Choose a large set of the candidates in which the expression is linear, all at once."""
    switched = {name for node in expr.walk() if node.op in COMPARISONS for name in node.names}
    partners = {name: derivative(expr, name).names for name in candidates if name in expr.names - switched}
    alone = [name for name in partners if name not in partners[name]]
    chosen: list[str] = []
    for name in sorted(alone, key=lambda n: len(partners[n].intersection(alone))):
        if not partners[name].intersection(chosen):
            chosen.append(name)
    return tuple(name for name in candidates if name in chosen)


def logarithm(expr: Expr, *, split: bool = False) -> Expr:
    """Take the natural logarithm, with exponentials undone.

    `split` also takes products and powers apart, which holds only where every factor is positive.
    """
    if expr.op == "exp":
        return expr.args[0]
    if expr.op == "number" and expr.value > 0:
        return number(math.log(expr.value))
    if expr.op == "^" and (split or (expr.args[0].op == "number" and expr.args[0].value > 0)):
        return expr.args[1] * logarithm(expr.args[0], split=split)
    if split and expr.op in ("*", "/"):
        left, right = (logarithm(a, split=True) for a in expr.args)
        return left + right if expr.op == "*" else left - right
    if split and expr.op == "sqrt":
        return logarithm(expr.args[0], split=True) * 0.5
    return Expr("log", expr)
