"""Reads a typed equation as it was meant."""

from collections.abc import Container

from chartfit.formula.formula import Formula
from chartfit.formula.tree import ONE, Expr, number, symbol

_INVERSES = {"log": "exp", "exp": "log", "neg": "neg", "atan": "tan"}


def with_euler(formula: Formula, taken: Container[str]) -> Formula:
    """Rewrite e^u as exp(u), unless e is taken, or is also used as anything but the base of a varying power."""
    letter = symbol("e")
    uses = [node for node in formula.expr.walk() if letter in node.args]
    is_base = all(node.op == "^" and node.args[1] != letter and node.args[1].names for node in uses)
    if "e" in taken or "e" in dict(formula.steps) or not uses or not is_base:
        return formula

    def rewritten(expr: Expr) -> Expr:
        while power := next((node for node in expr.walk() if letter in node.args), None):
            expr = expr.replace({power: Expr("exp", power.args[1])})
        return expr

    return Formula(rewritten(formula.result), tuple((name, rewritten(step)) for name, step in formula.steps))


def isolated(name: str, left: Expr, right: Expr, *, is_positive: bool) -> Expr | None:
    """Solve left = right for a name that is only on the left, and only once; or else return None."""
    while left.op != "name":
        holding = [index for index, part in enumerate(left.args) if name in part.names]
        if len(holding) != 1:
            return None
        undone = _undo(left, holding[0], right, is_positive)
        if undone is None:
            return None
        left, right = left.args[holding[0]], undone
    return right


def _undo(left: Expr, side: int, right: Expr, is_positive: bool) -> Expr | None:
    other = left.args[side - 1]
    match left.op, side:
        case "log10", _:
            return number(10) ** right
        case "sqrt", _:
            return right**2
        case "+", _:
            return right - other
        case "*", _:
            return right / other
        case "-", _:
            return other - right if side else right + other
        case "/", _:
            return other / right if side else right * other
        case "^", 0 if is_positive and left.args[0].op == "name":
            return right ** (ONE / other)
        case "^", 1:
            return Expr("log", right) / Expr("log", other)
    return Expr(_INVERSES[left.op], right) if left.op in _INVERSES else None
