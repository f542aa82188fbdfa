"""Builds a formula from others step by step: their values at other arguments, their slopes, and their roots.

A long formula stays in steps throughout, since written in one piece it could grow without bound.
"""

from collections.abc import Iterable, Mapping

from chartfit.formula.calculus import derivative
from chartfit.formula.formula import Formula
from chartfit.formula.names import unused
from chartfit.formula.tree import ONE, ZERO, Expr, number, symbol, total

HALVINGS, NEWTON_STEPS = 16, 3
STAGE = "of_panel_"


def stages_of(formula: Formula) -> list[str]:
    """List the steps that hold the results of a function's panels."""
    return [name for name, _ in formula.steps if name.startswith(STAGE) and name.removeprefix(STAGE).isdigit()]


class Steps:
    """A growing list of named steps, none of which is calculated twice."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._names: dict[Expr, str] = {}

    def add(self, name: str, expr: Expr) -> Expr:
        """Give an expression a free name like this one, unless it is a single name or number."""
        if not expr.args:
            return expr
        if expr not in self._names:
            self._names[expr] = unused(name, self._taken)
            self._taken.add(self._names[expr])
        return symbol(self._names[expr])

    def stage(self, panel: int, expr: Expr) -> Expr:
        """Name the result of one of a function's panels, so that `stages_of` finds it."""
        self._names[expr] = name = unused(f"{STAGE}{panel}", self._taken)
        self._taken.add(name)
        return symbol(name)

    def formula(self, result: Expr) -> Formula:
        """Give the formula of a result, with the steps that it needs."""
        return Formula(result, tuple((name, expr) for expr, name in self._names.items())).pruned()

    def value(self, formula: Formula, arguments: Mapping[str, Expr] | None = None) -> Expr:
        """Write a formula's value, with these expressions for some of its names."""
        known = dict(arguments or {})
        for name, step in formula.steps:
            known[name] = self.add(name, step.substitute(known))
        return formula.result.substitute(known)

    def slope(self, formula: Formula, by: str, arguments: Mapping[str, Expr] | None = None) -> Expr:
        """Write a formula's derivative by one name, through the chain of its steps."""
        known, slopes = dict(arguments or {}), {by: ONE}

        def slope_of(expr: Expr) -> Expr:
            inner = sorted(expr.names & slopes.keys())
            return total(derivative(expr, name).substitute(known) * slopes[name] for name in inner)

        for name, step in formula.steps:
            slopes[name] = self.add(f"d_{name}", slope_of(step))
            known[name] = self.add(name, step.substitute(known))
        return slope_of(formula.result)

    def root(self, gap: Formula, name: str, ends: tuple[Expr, Expr], sense: Expr, *, in_logs: bool) -> list[Expr]:
        """Write a fixed number of bisections between two ends, and then of Newton steps. Give each estimate.

        `sense` is positive where the gap rises from the first end to the second.
        """
        low, high = ends
        stem = name.rstrip("_")
        reach = self.add("reach", Expr("log", high / low) / 2 if in_logs else (high - low) / 2)
        estimates = [self.add(f"{stem}_0", low * Expr("exp", reach) if in_logs else low + reach)]
        for count in range(1, HALVINGS + 1):
            now = estimates[-1]
            is_short = Expr("<", sense * self.value(gap, {name: now}), ZERO)
            step = reach * Expr("where", is_short, number(0.5**count), number(-(0.5**count)))
            estimates.append(self.add(f"{stem}_{count}", now * Expr("exp", step) if in_logs else now + step))
        for count in range(HALVINGS + 1, HALVINGS + NEWTON_STEPS + 1):
            now = estimates[-1]
            slope = self.add("slope", self.slope(gap, name, {name: now}))
            step = Expr("where", Expr("==", slope, ZERO), ZERO, self.value(gap, {name: now}) / slope)
            estimates.append(self.add(f"{stem}_{count}", now - step))
        return estimates
