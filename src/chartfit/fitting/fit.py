"""From a chart or table and a recipe to a fit."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from chartfit.chart.assembly import AssembledTable
from chartfit.chart.polar import TURN
from chartfit.core.errors import InputError
from chartfit.core.progress import Progress, no_progress
from chartfit.core.wording import listing, quoted
from chartfit.correlations.library import entry_named, is_entry, plain_name
from chartfit.fitting.assemblies import chain, panels
from chartfit.fitting.dataset.computed import with_computed
from chartfit.fitting.dataset.dataset import Dataset, Source
from chartfit.fitting.dataset.groups import with_groups
from chartfit.fitting.dataset.selection import build_dataset, tabulate
from chartfit.fitting.fit_form import fit_form
from chartfit.fitting.interpolation.surface import interpolating
from chartfit.fitting.models import published, typed
from chartfit.fitting.models.catalogue import FORMLESS, MODELS, SUMMARIES, default_model
from chartfit.fitting.recipe import ABOVE, INTERPOLATION, REGIMES, TYPED, Recipe
from chartfit.fitting.result import FitResult
from chartfit.fitting.solve.constraints import MET, Constraints
from chartfit.fitting.solve.objectives import objective_on_scale
from chartfit.fitting.stages import by_groups, made_explicit
from chartfit.formula.formula import Formula
from chartfit.formula.steps import Steps
from chartfit.formula.tree import Expr, symbol


def prepare(source: Source, recipe: Recipe) -> tuple[Dataset, str]:
    """Give the points that a recipe takes from a source, and the name of its model."""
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


def points_of_stored(source: Source, recipe: Recipe, inputs: Sequence[str], response: str) -> Dataset:
    """Take the points of a stored fit with these columns, also where its model is a library entry that is not here."""
    with suppress(InputError):
        dataset = choose_points(source, recipe)
        if [q.symbol for q in dataset.roles.quantities] == [*inputs, response]:
            return dataset
    table = with_computed(tabulate(source), recipe.compute)
    group = recipe.group and table.column(recipe.group).quantity.symbol
    columns = replace(recipe, inputs=tuple(name for name in inputs if name != group), response=response)
    return with_groups(build_dataset(source, table, columns), recipe)


def choose_points(source: Source, recipe: Recipe) -> Dataset:
    """Give the points that a recipe takes from a source, whatever its model."""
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
        return _interpolate(dataset, recipe, is_rough=previous is not None)
    require_no_chain(dataset.table)
    published_values = {}
    if recipe.formula is not None:
        stated = typed.with_stated_response(recipe, dataset.table)
        reading = typed.read_typed(stated, dataset.table)
        form = typed.typed_form(dataset, recipe, reading, typed.columns_named(stated, dataset.table))
        default = reading.objective
        if reading.is_implicit:
            form = made_explicit(dataset, recipe, form, default, progress)
    elif name not in MODELS:
        form = published.published_form(dataset, recipe)
        default, published_values = "log" if dataset.y.min() > 0 else "absolute", form.start
    else:
        form = MODELS[name].build(dataset, recipe)
        default = "log" if MODELS[name].in_logs else objective_on_scale(dataset)
    if dataset.roles.group:
        form = by_groups(dataset, recipe, form, default)
        recipe_of_form = replace(recipe, start={}, bounds={})
        return replace(fit_form(dataset, recipe_of_form, name, form, default, previous, progress), recipe=recipe)
    try:
        fit = fit_form(dataset, recipe, name, form, default, previous, progress)
    except InputError as error:
        hint = typed.far_from_zero(dataset, form.formula) if recipe.formula is not None else ""
        raise InputError(f"{error} {hint}".strip()) from None
    return replace(fit, published={n: v for n, v in published_values.items() if n in fit.coefficients})


def require_no_chain(source: Source) -> None:
    """Refuse a chain of panels.

    Its rows lie on printed lines, in one panel at a time, and so say too little for a formula of all inputs.
    """
    if isinstance(source, AssembledTable) and source.assembly.is_chain:
        raise InputError(
            "A chain is interpolated panel by panel. Choose the model interpolation, or one of its panels."
        )


def _interpolate(dataset: Dataset, recipe: Recipe, *, is_rough: bool) -> FitResult:
    """Blend the curves, unless time is short or only crossing them at constant x meets the constraints."""
    dataset = dataset.with_guessed_scales()
    objective = objective_on_scale(dataset)
    assembly = dataset.roles.assembly
    fault = ""
    if (assembly is not None or dataset.roles.is_map) and (recipe.through or recipe.monotonic):
        raise InputError("Maps, panels and chains are interpolated as they are printed, and take no such constraint.")
    for is_blended in (False,) if is_rough else (True, False):
        if assembly is None:
            formula = interpolating(dataset, recipe, is_blended=is_blended)
        else:
            formula = chain.composed(dataset) if assembly.assembly.is_chain else panels.joined(dataset)
        formula = _repeating(formula, dataset) if dataset.is_periodic else formula
        fit = FitResult(dataset, recipe, INTERPOLATION, formula, {}, objective, objective)
        fit = _moved_to_side(fit) if recipe.side else fit
        fault = Constraints(fit.problem, dataset, recipe).fault(np.empty(0)) if recipe.is_constrained else ""
        if not fault:
            return fit
    raise InputError(fault)


def _repeating(formula: Formula, dataset: Dataset) -> Formula:
    """Bring any angle into the turn that the points cover. Not every export has a remainder, but all have a tangent."""
    steps, name = Steps(q.symbol for q in dataset.roles.quantities), dataset.abscissa.symbol
    middle, per_half_turn = float(dataset.of(dataset.abscissa).min()) + TURN / 2, np.pi / TURN
    within = Expr("atan", Expr("tan", (symbol(name) - middle) * per_half_turn)) / per_half_turn + middle
    return steps.formula(steps.value(formula, {name: steps.add("in_turn", within)}))


def _moved_to_side(fit: FitResult) -> FitResult:
    """Shift an interpolation on its response's scale, just far enough to clear every point."""
    data, sign = fit.dataset, 1 if fit.recipe.side == ABOVE else -1
    scale, cleared = data.response.scale, data.y + sign * 3 * MET * np.ptp(data.y)
    shift = sign * float(np.nanmax(sign * (scale.forward(cleared) - scale.forward(fit.fitted))))
    result = scale.inverse_formula(scale.forward_formula(fit.formula.result) + shift)
    return replace(fit, formula=Formula(result, fit.formula.steps))
