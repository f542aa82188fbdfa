"""From a chart or table and a recipe to a fit."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.core.progress import Progress, no_progress
from chartfit.core.wording import counted, listing, quoted
from chartfit.correlations.library import entry_named, is_entry, plain_name
from chartfit.fitting.dataset.computed import with_computed
from chartfit.fitting.dataset.dataset import Dataset, Source
from chartfit.fitting.dataset.groups import with_groups
from chartfit.fitting.dataset.selection import build_dataset, tabulate
from chartfit.fitting.interpolation.surface import interpolating
from chartfit.fitting.models import implicit, published, typed
from chartfit.fitting.models.catalogue import FORMLESS, MODELS, SUMMARIES, default_model
from chartfit.fitting.models.form import Form, by_coefficient
from chartfit.fitting.models.separating import separate_names, separated
from chartfit.fitting.recipe import INTERPOLATION, REGIMES, TYPED, Recipe
from chartfit.fitting.result import FitResult
from chartfit.fitting.solve import objectives
from chartfit.fitting.solve.constraints import Constraints
from chartfit.fitting.solve.problem import Coefficients, Problem
from chartfit.fitting.solve.signs import positive_where_even
from chartfit.fitting.solve.solver import NoSolution, solve
from chartfit.formula.formula import Formula


def prepare(source: Source, recipe: Recipe) -> tuple[Dataset, str]:
    """The points that a recipe takes from a source, and the name of its model."""
    dataset, name = _prepare_ungrouped(source, recipe)
    return with_groups(dataset, recipe), name


def _prepare_ungrouped(source: Source, recipe: Recipe) -> tuple[Dataset, str]:
    table = with_computed(tabulate(source), recipe.compute)
    if recipe.formula is not None:
        if recipe.model is not None and not recipe.found:
            raise InputError("Give either a model or a formula, not both.")
        recipe = typed.with_stated_response(recipe, table)
        columns = typed.columns_named(recipe, table)
        dataset = build_dataset(source, table, recipe, list(columns.values()) if recipe.vary is None else ())
        return typed.onto_axes(dataset, typed.read_typed(recipe, table).formula, columns), recipe.model or TYPED
    name = recipe.model and plain_name(recipe.model)
    if recipe.model is not None and name not in SUMMARIES:
        if not is_entry(recipe.model):
            raise InputError(
                f"There is no model {quoted(recipe.model)}. The models are {listing(SUMMARIES, most=30)}, "
                "and the entries that `chartfit correlations` lists."
            )
        entry = entry_named(recipe.model)
        inputs = tuple(q.symbol for q in published.columns_for(entry.equation, table, recipe).values())
        response = published.response_for(entry.equation, table, recipe)
        dataset = build_dataset(source, table, replace(recipe, inputs=inputs, response=response))
        return dataset, entry.name
    dataset = build_dataset(source, table, recipe)
    name = name or default_model(dataset)
    return dataset.with_guessed_scales() if name in FORMLESS or MODELS[name].guesses_scales else dataset, name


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
    if name == INTERPOLATION:
        return _interpolate(dataset, recipe)
    published_values = {}
    if recipe.formula is not None:
        stated = typed.with_stated_response(recipe, dataset.table)
        reading = typed.read_typed(stated, dataset.table)
        form = typed.typed_form(dataset, recipe, reading, typed.columns_named(stated, dataset.table))
        default = reading.objective
        if reading.is_implicit:
            form = _made_explicit(dataset, recipe, form, default, progress)
    elif name not in MODELS:
        form = published.published_form(dataset, recipe)
        default, published_values = "log" if dataset.y.min() > 0 else "absolute", form.start
    else:
        form = MODELS[name].build(dataset, recipe)
        default = "log" if MODELS[name].in_logs or dataset.response.log else "absolute"
    if dataset.group:
        form = _by_groups(dataset, recipe, form, default)
        recipe_of_form = replace(recipe, start={}, bounds={})
        return replace(fit_form(dataset, recipe_of_form, name, form, default, previous, progress), recipe=recipe)
    fit = fit_form(dataset, recipe, name, form, default, previous, progress)
    return replace(fit, published={n: v for n, v in published_values.items() if n in fit.coefficients})


def _interpolate(dataset: Dataset, recipe: Recipe) -> FitResult:
    dataset = dataset.with_guessed_scales()
    objective = "log" if dataset.response.log else "absolute"
    fit = FitResult(dataset, recipe, INTERPOLATION, interpolating(dataset, recipe), {}, objective, objective)
    if recipe.through or recipe.monotonic:
        Constraints(fit.problem, dataset, recipe).enforce(np.empty(0))
    return fit


def _made_explicit(dataset: Dataset, recipe: Recipe, form: Form, default_objective: str, progress: Progress) -> Form:
    """An implicit form as solver steps, with start values that are near the optimum."""
    plain = replace(recipe, through=(), monotonic=())
    with_response = replace(
        dataset, inputs=(*dataset.inputs, dataset.response), x=np.column_stack([dataset.x, dataset.y])
    )
    first, refined = (Formula(implicit.from_measured(form, dataset, steps)) for steps in (1, 3))
    starts: list[Coefficients] = [{}]
    fits = []
    for simpler in implicit.without_feedback(form, dataset):
        with suppress(InputError):
            own = replace(plain, start={}, fix=by_coefficient(recipe.fix, simpler.names, strict=False), bounds={})
            starts.append(fit_form(dataset, own, TYPED, Form(simpler), default_objective).coefficients)
    for start in starts:
        with suppress(InputError):
            rough = fit_form(with_response, plain, TYPED, Form(first, start), default_objective, None, progress)
            near = Form(refined, rough.coefficients, settled=True)
            fits.append(fit_form(with_response, replace(plain, start={}), TYPED, near, default_objective))
    if not fits:
        raise InputError(
            f"The equation cannot be solved for {dataset.response.name} at these points. Give start values."
        )
    return implicit.as_steps(form, dataset, min(fits, key=lambda fit: fit.deviations.rss).coefficients)


def _by_groups(dataset: Dataset, recipe: Recipe, form: Form, default_objective: str) -> Form:
    """The form with its separate coefficients. All groups are first fitted alike, and then each from there."""
    assert dataset.group
    plain, names = replace(recipe, through=(), monotonic=()), separate_names(form, dataset, recipe)
    common = fit_form(dataset, plain, TYPED, form, default_objective).coefficients
    near, starts = replace(form, start=common, settled=True, canonical=None), []
    for level in dataset.levels(dataset.group):
        part = dataset.subset(np.flatnonzero(dataset.of(dataset.group) == level))
        try:
            starts.append(fit_form(part, replace(plain, start={}), TYPED, near, default_objective).coefficients)
        except InputError:  # too few points for all the coefficients
            starts.append(common)
    bounds = form.bounds | _checked_bounds(recipe, list(common), common)
    return separated(replace(form, bounds=bounds), dataset, names, common, starts)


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
    if recipe.through or recipe.monotonic:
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


def _checked_bounds(recipe: Recipe, names: list[str], given: Mapping[str, float]) -> dict[str, tuple[float, float]]:
    bounds = {}
    for name, (low, high) in by_coefficient(recipe.bounds, names).items():
        bounds[name] = low, high = -np.inf if low is None else low, np.inf if high is None else high
        if low > high:
            raise InputError(f"The bounds of {name} run backwards, from {low:g} to {high:g}. Swap them.")
        if name in by_coefficient(recipe.start | recipe.fix, names) and not low <= given[name] <= high:
            raise InputError(f"{name} = {given[name]:g} lies outside its bounds, {low:g} to {high:g}.")
    return bounds
