"""Gives some of a form's coefficients a value for each group."""

from dataclasses import replace

import numpy as np

from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.models.form import Form, by_coefficient
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.solve.problem import Coefficients
from chartfit.formula.formula import Formula
from chartfit.formula.names import unused
from chartfit.formula.tree import ONE, ZERO, Expr, number, symbol, total


def separate_names(form: Form, data: Dataset, recipe: Recipe) -> list[str]:
    names = [name for name in form.formula.names if name not in data.values]
    named = by_coefficient(dict.fromkeys(recipe.shared or recipe.separate), names)
    held = {*form.fixed, *by_coefficient(recipe.fix, names)}
    return [name for name in names if (name in named) == bool(recipe.separate) and name not in held]


def separated(form: Form, data: Dataset, names: list[str], common: Coefficients, starts: list[Coefficients]) -> Form:
    """Give each of the named coefficients a value for each group.

    `common` fits all groups alike, and `starts` each one. A number that is no group's has no result.
    """
    assert data.roles.group
    levels = data.levels(data.roles.group).tolist()
    if len(levels) * len(names) > limits.COEFFICIENTS:
        raise InputError(f"{len(levels)} groups need more than the limit of {limits.COEFFICIENTS} coefficients.")
    taken = {*form.formula.names, *dict(form.formula.steps), *data.values, data.response.symbol}
    tests = [Expr("==", symbol(data.roles.group.symbol), number(level)) for level in levels]
    is_known = unused("known_group", taken)
    steps = [(is_known, total(Expr("where", test, ONE, ZERO) for test in tests))]
    start = {name: float(np.median([of_group[name] for of_group in starts])) for name in common if name not in names}
    bounds = dict(form.bounds)
    for name in names:
        parts = [unused(f"{name.rstrip('_')}_{index}", taken) for index in range(1, len(levels) + 1)]
        choices = (Expr("where", test, symbol(part), ZERO) for test, part in zip(tests, parts, strict=True))
        steps.append((name, total(choices) / symbol(is_known)))
        start |= {part: of_group[name] for part, of_group in zip(parts, starts, strict=True)}
        bounds |= dict.fromkeys(parts, bounds.pop(name)) if name in bounds else {}
    formula = Formula(form.formula.result, (*steps, *form.formula.steps)).pruned()
    return replace(form, formula=formula, start=start, bounds=bounds, sampler=None, canonical=None, settled=True)
