"""From a form and its points to a fit."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from chartfit.core import limits
from chartfit.core.arrays import Floats, Indices
from chartfit.core.errors import InputError
from chartfit.core.progress import Progress, no_progress
from chartfit.core.wording import counted
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.models.form import Form, by_coefficient
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.result import FitResult
from chartfit.fitting.solve import objectives
from chartfit.fitting.solve.constraints import Constraints
from chartfit.fitting.solve.natural import natural_optimum
from chartfit.fitting.solve.problem import Problem
from chartfit.fitting.solve.solver import NoSolution, adjust, solve


def fit_form(
    dataset: Dataset,
    recipe: Recipe,
    model: str,
    form: Form,
    default_objective: str,
    previous: FitResult | None = None,
    progress: Progress = no_progress,
) -> FitResult:
    """Find the coefficients of a form, from nothing or from a `previous` fit of it."""
    objective, residual_kind = objectives.choose_objective(dataset, recipe.objective, default_objective)
    names = [name for name in form.formula.names if name not in dataset.values]
    fixed = {name: value for name, value in form.fixed.items() if name in names} | by_coefficient(recipe.fix, names)
    start = form.start | by_coefficient(recipe.start, names)
    bounds = form.bounds | checked_bounds(recipe, names, start | fixed)
    fixed |= {name: low for name, (low, high) in bounds.items() if low == high}
    _require_enough(dataset, len(set(names) - set(fixed)))
    unsolved = FitResult(
        dataset, recipe, model, form.formula, dict.fromkeys(names, np.nan) | fixed, objective, residual_kind,
        frozenset(fixed), form.notes, bounds=bounds,
    )  # fmt: skip
    problem = unsolved.problem
    is_warm = previous is not None and previous.formula == form.formula
    try:
        start = previous.coefficients if previous and is_warm else start
        is_near = is_warm or recipe.found or form.settled
        vector = solve(problem, start, form.sampler, stay_near=is_near, quick=is_warm, progress=progress)
    except NoSolution as failure:
        sign = " or not positive, which the log objective needs," if residual_kind == "log" else ""
        raise InputError(
            f"{dataset.place(failure.point)}: the formula overflows or is undefined{sign} there for all "
            "coefficients tried. Check its logarithms, roots and divisions, or remove that point."
        ) from None
    if recipe.formula is not None and not is_near:
        vector = natural_optimum(problem, vector, {*bounds, *by_coefficient(recipe.start, names)})
    if len(vector) and objective == "robust":
        vector = objectives.robust(problem, vector, progress)
    coefficients = unsolved.coefficients | problem.named(_under_demands(unsolved, problem, vector, progress))
    if form.canonical and not fixed and not bounds:
        coefficients = form.canonical(coefficients)
    result = replace(unsolved, coefficients=coefficients)
    undefined = np.flatnonzero(~np.isfinite(result.fitted))
    if len(undefined):
        raise InputError(f"{dataset.place(undefined[0])}: the fitted formula overflows. Choose another form.")
    return result


def _under_demands(fit: FitResult, problem: Problem, vector: Floats, progress: Progress) -> Floats:
    """Go on from the optimum of the squares to that of the minimax objective, or to one that meets the constraints."""
    if fit.objective == "minimax":
        if fit.recipe.through or fit.recipe.monotonic:
            raise InputError("A minimax fit cannot be held to points or kept monotonic. Choose another objective.")
        if fit.recipe.side:
            raise InputError(
                "A minimax fit lies amid its points, and cannot keep to one side. Choose another objective."
            )
        return objectives.minimax(problem, vector, progress) if len(vector) else vector
    if not fit.recipe.is_constrained:
        return vector
    weighted = objectives.without_outliers(problem, vector) if fit.objective == "robust" else problem
    return Constraints(weighted, fit.dataset, fit.recipe).enforce(vector)


def refitted_without(fit: FitResult, rows: Indices) -> FitResult:
    """Fit the same formula again without some points, under the same objective, bounds and constraints."""
    problem, vector = fit.problem, fit.problem.vector(fit.coefficients)
    if fit.objective == "robust":
        problem = objectives.without_outliers(problem, vector)
    problem = problem.subset(np.delete(np.arange(len(problem.y)), rows))
    vector = adjust(problem, vector)
    with suppress(InputError):  # the whole fit has met its demands, so only the way back to them is lost
        vector = _under_demands(fit, problem, vector, no_progress)
    return replace(fit, coefficients=fit.coefficients | problem.named(vector))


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
