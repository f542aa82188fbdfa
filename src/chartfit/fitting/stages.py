"""Forms that take simpler fits to make ready: implicit equations, and coefficients for each group."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from chartfit.core.errors import InputError
from chartfit.core.progress import Progress
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.fit_form import checked_bounds, fit_form
from chartfit.fitting.models import implicit
from chartfit.fitting.models.form import Form, by_coefficient
from chartfit.fitting.models.separating import separate_names, separated
from chartfit.fitting.recipe import TYPED, Recipe
from chartfit.fitting.solve.problem import Coefficients
from chartfit.formula.formula import Formula


def made_explicit(dataset: Dataset, recipe: Recipe, form: Form, default_objective: str, progress: Progress) -> Form:
    """Write an implicit form as solver steps, with start values that are near the optimum."""
    plain = recipe.unconstrained()
    roles = replace(dataset.roles, inputs=dataset.roles.quantities)
    with_response = replace(dataset, roles=roles, x=np.column_stack([dataset.x, dataset.y]))
    first, refined = (Formula(implicit.from_measured(form, dataset, steps)) for steps in (1, 3))
    starts: list[Coefficients] = [{}]
    fits = []
    for simpler in implicit.without_feedback(form, dataset):
        with suppress(InputError):
            simpler_recipe = replace(
                plain, start={}, fix=by_coefficient(recipe.fix, simpler.names, strict=False), bounds={}
            )
            starts.append(fit_form(dataset, simpler_recipe, TYPED, Form(simpler), default_objective).coefficients)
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


def by_groups(dataset: Dataset, recipe: Recipe, form: Form, default_objective: str) -> Form:
    """Give the form its separate coefficients. All groups are first fitted alike, and then each from there."""
    assert dataset.roles.group
    plain, names = recipe.unconstrained(), separate_names(form, dataset, recipe)
    common = fit_form(dataset, plain, TYPED, form, default_objective).coefficients
    near, starts = replace(form, start=common, settled=True, canonical=None), []
    for level in dataset.levels(dataset.roles.group):
        part = dataset.subset(np.flatnonzero(dataset.of(dataset.roles.group) == level))
        try:
            starts.append(fit_form(part, replace(plain, start={}), TYPED, near, default_objective).coefficients)
        except InputError:  # too few points for all the coefficients
            starts.append(common)
    bounds = form.bounds | checked_bounds(recipe, list(common), common)
    return separated(replace(form, bounds=bounds), dataset, names, common, starts)
