"""From a form and its points to a fit."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.core.progress import Progress, no_progress
from chartfit.core.wording import counted
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.models.form import Form, by_coefficient
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.result import FitResult
from chartfit.fitting.solve import objectives
from chartfit.fitting.solve.constraints import Constraints
from chartfit.fitting.solve.problem import Problem
from chartfit.fitting.solve.signs import positive_where_even
from chartfit.fitting.solve.solver import NoSolution, solve


def fit_form(
    dataset: Dataset,
    recipe: Recipe,
    model: str,
    form: Form,
    default_objective: str,
    previous: FitResult | None = None,
    progress: Progress = no_progress,
) -> FitResult:
    objective, residual_kind = objectives.choose_objective(dataset, recipe.objective, default_objective)
    names = [name for name in form.formula.names if name not in dataset.values]
    fixed = {name: value for name, value in form.fixed.items() if name in names} | by_coefficient(recipe.fix, names)
    start = form.start | by_coefficient(recipe.start, names)
    bounds = form.bounds | checked_bounds(recipe, names, start | fixed)
    fixed |= {name: low for name, (low, high) in bounds.items() if low == high}
    free = tuple(name for name in names if name not in fixed)
    _require_enough(dataset, len(free))
    warm = previous is not None and previous.formula == form.formula
    expr = form.formula.expr.substitute(fixed)
    problem = Problem(expr, free, dataset.values, dataset.y, dataset.weights_for(residual_kind), residual_kind, bounds)
    try:
        start = previous.coefficients if previous and warm else start
        near = warm or recipe.found or form.settled
        vector = solve(problem, start, form.sampler, stay_near=near, quick=warm, progress=progress)
    except NoSolution as failure:
        sign = " or not positive, which the log objective needs," if residual_kind == "log" else ""
        raise InputError(
            f"{dataset.place(failure.point)}: the formula overflows or is undefined{sign} there for all "
            "coefficients tried. Check its logarithms, roots and divisions, or remove that point."
        ) from None
    if free and objective in ("robust", "minimax"):
        vector = getattr(objectives, objective)(problem, vector, progress)
    if recipe.is_constrained:
        if objective == "minimax":
            raise InputError("A minimax fit cannot be held to points or kept monotonic. Choose another objective.")
        weighted = objectives.without_outliers(problem, vector) if objective == "robust" else problem
        vector = Constraints(weighted, dataset, recipe).enforce(vector)
    if recipe.formula is not None and not recipe.found:
        vector = positive_where_even(problem, vector, {*bounds, *by_coefficient(recipe.start, names)})
    solved = fixed | problem.named(vector)
    coefficients = {name: solved[name] for name in names}
    if form.canonical and not fixed and not bounds:
        coefficients = form.canonical(coefficients)
    result = FitResult(dataset, recipe, model, form.formula, coefficients, objective, residual_kind, frozenset(fixed))
    if len(undefined := np.flatnonzero(~np.isfinite(result.fitted))):
        raise InputError(f"{dataset.place(undefined[0])}: the fitted formula overflows. Choose another form.")
    return replace(result, notes=form.notes)


def _require_enough(dataset: Dataset, coefficients: int) -> None:
    if coefficients > limits.COEFFICIENTS:
        raise InputError(f"The form has {coefficients} coefficients; the limit is {limits.COEFFICIENTS}.")
    if len(dataset) < coefficients:
        raise InputError(
            f"{dataset.table.name} has {counted(len(dataset), 'point')}, too few for "
            f"{counted(coefficients, 'coefficient')}. Add points, or choose a simpler form. " + " ".join(dataset.notes)
        )


def checked_bounds(recipe: Recipe, names: list[str], given: Mapping[str, float]) -> dict[str, tuple[float, float]]:
    bounds = {}
    for name, (low, high) in by_coefficient(recipe.bounds, names).items():
        bounds[name] = low, high = -np.inf if low is None else low, np.inf if high is None else high
        if low > high:
            raise InputError(f"The bounds of {name} run backwards, from {low:g} to {high:g}. Swap them.")
        if name in by_coefficient(recipe.start | recipe.fix, names) and not low <= given[name] <= high:
            raise InputError(f"{name} = {given[name]:g} lies outside its bounds, {low:g} to {high:g}.")
    return bounds
