"""An equation that holds the response on both sides, as an explicit formula: a fixed number of solver steps."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.models.form import Form
from chartfit.fitting.solve.problem import Coefficients
from chartfit.formula.calculus import derivative
from chartfit.formula.formula import Formula
from chartfit.formula.rewriting import isolated
from chartfit.formula.steps import HALVINGS, NEWTON_STEPS, Steps
from chartfit.formula.tree import ONE, ZERO, Expr, number, symbol

MARGINS = (2.0, 0.7, 0.2, 0.02)
"""By which the first bracket may exceed the response's range, as shares of that; the widest that works is taken."""
SETTLED = 1e-7
"""The relative size of a last step after which the solver counts as having converged."""
GRID_POINTS = 2000


def _newton_step(gap: Expr, name: str, at: Expr, *, in_logs: bool) -> Expr:
    slope = derivative(gap, name)
    step = symbol(name) * Expr("exp", -gap / (symbol(name) * slope)) if in_logs else symbol(name) - gap / slope
    return step.substitute({name: at})


def from_measured(form: Form, data: Dataset, steps: int) -> Expr:
    """Write the response after Newton steps from its measured value, which is as good for fitting and far quicker."""
    name = data.response.symbol
    estimate = symbol(name)
    for _ in range(steps):
        estimate = _newton_step(form.formula.expr, name, estimate, in_logs=bool(data.y.min() > 0))
    return estimate


def without_feedback(form: Form, data: Dataset) -> Iterator[Formula]:
    """Make explicit formulas with a constant for the response on the right side, whose fits are start values."""
    name, gap = data.response.symbol, form.formula.expr
    for constant in (0.0, float(np.median(data.y))) if gap.op == "-" and name in gap.args[0].names else ():
        right = gap.args[1].substitute({name: constant})
        if solved := isolated(name, gap.args[0], _without_zeros(right), is_positive=bool(data.y.min() > 0)):
            yield Formula(solved)


def _without_zeros(expr: Expr) -> Expr:
    """Replace each product with zero by zero.

    A coefficient that only multiplied the response goes, as nothing would determine it.
    """
    return expr.replace({node: ZERO for node in expr.walk() if node.op == "*" and ZERO in node.args})


def as_steps(form: Form, data: Dataset, coefficients: Coefficients) -> Form:
    """Solve the equation by bisection and then Newton's method, checked at the points and over the inputs' ranges."""
    name, gap = data.response.symbol, form.formula.expr
    known: dict[str, Floats | float] = {**coefficients, **data.values, name: data.y}
    expected = Formula(from_measured(form, data, 6))(known)
    is_rising = bool(np.nanmedian(Formula(derivative(gap, name))(known)) > 0)
    grid, best = known | dict(_grid(data)), (0.0, form.formula)
    for margin in MARGINS:
        formula = _solver(gap, data, margin, is_rising=is_rising)
        if np.allclose(formula(known), expected, rtol=1e-6, atol=1e-9 * np.ptp(data.y)):
            best = max(best, (float(np.isfinite(formula(grid)).mean()), formula), key=lambda trial: trial[0])
    if not best[0]:
        raise InputError(
            f"The equation has no single solution for {name} over the range of the data. "
            "Fit one branch of it, or give start values."
        )
    note = (
        f"{name} is found by {HALVINGS} bisections and {NEWTON_STEPS} Newton steps, which converge at every point and "
        f"over {100 * best[0]:.0f} % of the inputs' range. Where they do not, there is no result."
    )
    return replace(form, formula=best[1], start=coefficients, settled=True, notes=(*form.notes, note))


def _grid(data: Dataset) -> Mapping[str, Floats]:
    count = max(int(GRID_POINTS ** (1 / len(data.inputs))), 2)
    axes = [q.scale.spread(data.of(q).min(), data.of(q).max(), count) for q in data.with_guessed_scales().inputs]
    points = np.array(list(product(*axes))) if count ** len(axes) <= 2 * GRID_POINTS else data.x
    return dict(zip(data.values, points.T, strict=True))


def _solver(gap: Expr, data: Dataset, margin: float, *, is_rising: bool) -> Formula:
    name, in_logs = data.response.symbol, bool(data.y.min() > 0)
    scaled = np.log(data.y) if in_logs else data.y
    middle, reach = (scaled.min() + scaled.max()) / 2, np.ptp(scaled) * (0.5 + margin)
    low, high = (number(float(f"{np.exp(end) if in_logs else end:.10g}")) for end in (middle - reach, middle + reach))
    steps = Steps({*gap.names, *data.values})
    *_, before, now = steps.root(Formula(gap), name, (low, high), number(1 if is_rising else -1), in_logs=in_logs)
    allowed = number(SETTLED) * now if in_logs else number(float(f"{SETTLED * np.ptp(data.y):.1g}"))
    converged = steps.add("converged", Expr("where", Expr("<", Expr("abs", now - before), allowed), ONE, ZERO))
    return steps.formula(now / converged)
