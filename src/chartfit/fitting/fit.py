"""From a chart or table and a recipe to a fit."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.core.progress import Progress, no_progress
from chartfit.core.wording import counted, listing, quoted
from chartfit.correlations.library import entry_named, is_entry, plain_name
from chartfit.fitting.dataset.computed import with_computed
from chartfit.fitting.dataset.dataset import Dataset, Source
from chartfit.fitting.dataset.selection import build_dataset, tabulate
from chartfit.fitting.models import published, typed
from chartfit.fitting.models.catalogue import MODELS, default_model
from chartfit.fitting.models.form import Form, by_coefficient
from chartfit.fitting.recipe import REGIMES, TYPED, Recipe
from chartfit.fitting.result import FitResult
from chartfit.fitting.solve import objectives
from chartfit.fitting.solve.problem import Problem
from chartfit.fitting.solve.solver import NoSolution, solve


def prepare(source: Source, recipe: Recipe) -> tuple[Dataset, str]:
    """The points that a recipe takes from a source, and the name of its model."""
    table = with_computed(tabulate(source), recipe.compute)
    if recipe.formula is not None:
        if recipe.model is not None and not recipe.found:
            raise InputError("Give either a model or a formula, not both.")
        recipe = typed.with_stated_response(recipe, table)
        named = list(typed.columns_named(recipe, table).values())
        dataset = build_dataset(source, table, recipe, named if recipe.vary is None else ())
        return dataset, recipe.model or TYPED
    name = recipe.model and plain_name(recipe.model)
    if recipe.model is not None and name not in MODELS:
        if not is_entry(recipe.model):
            raise InputError(
                f"There is no model {quoted(recipe.model)}. The models are {listing(MODELS, most=30)}, "
                "and the entries that `chartfit correlations` lists."
            )
        entry = entry_named(recipe.model)
        inputs = tuple(q.symbol for q in published.columns_for(entry.equation, table, recipe).values())
        response = published.response_for(entry.equation, table, recipe)
        dataset = build_dataset(source, table, replace(recipe, inputs=inputs, response=response))
        return dataset, entry.name
    dataset = build_dataset(source, table, recipe)
    name = name or default_model(dataset)
    return dataset.with_guessed_scales() if MODELS[name].guesses_scales else dataset, name


def choose_points(source: Source, recipe: Recipe) -> Dataset:
    """The points that a recipe takes from a source, whatever its model."""
    if recipe.model == REGIMES:
        return build_dataset(source, with_computed(tabulate(source), recipe.compute), recipe)
    return prepare(source, recipe)[0]


def fit_source(
    source: Source, recipe: Recipe, previous: FitResult | None = None, progress: Progress = no_progress
) -> FitResult:
    """Fit from nothing or, much faster, from a `previous` fit to nearly the same points."""
    dataset, name = prepare(source, recipe)
    return fit_dataset(dataset, name, recipe, previous, progress)


def fit_dataset(
    dataset: Dataset, name: str, recipe: Recipe, previous: FitResult | None = None, progress: Progress = no_progress
) -> FitResult:
    if recipe.formula is not None:
        columns = typed.columns_named(typed.with_stated_response(recipe, dataset.table), dataset.table)
        form, default = typed.typed_form(dataset, recipe, columns), "absolute"
    elif name not in MODELS:
        form = published.published_form(dataset, recipe)
        default = "log" if dataset.y.min() > 0 else "absolute"
        fit = fit_form(dataset, recipe, name, form, default, previous, progress)
        return replace(fit, published={n: v for n, v in form.start.items() if n in fit.coefficients})
    else:
        form = MODELS[name].build(dataset, recipe)
        default = "log" if MODELS[name].in_logs or dataset.response.log else "absolute"
    return fit_form(dataset, recipe, name, form, default, previous, progress)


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
    bounds = form.bounds | _checked_bounds(recipe, names, start | fixed)
    fixed |= {name: low for name, (low, high) in bounds.items() if low == high}
    free = tuple(name for name in names if name not in fixed)
    _require_enough(dataset, len(free))
    warm = previous is not None and previous.formula == form.formula
    expr = form.formula.expr.substitute(fixed)
    problem = Problem(expr, free, dataset.values, dataset.y, dataset.weights, residual_kind, bounds)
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


def _checked_bounds(recipe: Recipe, names: list[str], given: Mapping[str, float]) -> dict[str, tuple[float, float]]:
    bounds = {}
    for name, (low, high) in by_coefficient(recipe.bounds, names).items():
        bounds[name] = low, high = -np.inf if low is None else low, np.inf if high is None else high
        if low > high:
            raise InputError(f"The bounds of {name} run backwards, from {low:g} to {high:g}. Swap them.")
        if name in by_coefficient(recipe.start | recipe.fix, names) and not low <= given[name] <= high:
            raise InputError(f"{name} = {given[name]:g} lies outside its bounds, {low:g} to {high:g}.")
    return bounds
