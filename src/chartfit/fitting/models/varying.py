"""Turns the form of one curve into that of a family: each coefficient a polynomial in the parameter."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.quantity import Quantity
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.models.form import Form, by_coefficient, horner
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.solve.problem import Problem
from chartfit.fitting.solve.solver import NoSolution, solve
from chartfit.formula.formula import Formula
from chartfit.formula.names import unused
from chartfit.formula.parse import parse
from chartfit.formula.tree import symbol

MAX_VARY_DEGREE = 8
_MOST_GROUPS = 8


def across_curves(form: Form, dataset: Dataset, recipe: Recipe, inputs: Sequence[Quantity]) -> Form:
    """Make each free coefficient of a form a polynomial in the curve parameter.

    `form` is in the first of the inputs. With no second input it is returned as it is.
    """
    if len(inputs) < 2:
        return form
    parameter = inputs[1]
    names = [name for name in form.formula.names if name not in dataset.values]
    held = form.fixed | by_coefficient(recipe.fix, names, strict=False)
    free = tuple(name for name in names if name not in held)
    most = len(dataset.levels(parameter)) - 1
    usual = 2 if 3 * len(free) <= min(18, len(dataset) / 2) else 1
    degree = min(usual if recipe.vary is None else recipe.vary, most, MAX_VARY_DEGREE)
    if degree < 1:
        return form
    taken = {*names, *dataset.values, dataset.response.symbol, *(name for name, _ in form.formula.steps)}
    variable, steps = parameter.symbol, []
    if not parameter.scale.is_uniform:
        variable = unused("p", taken)
        steps.append((variable, parameter.scale.forward_formula(symbol(parameter.symbol))))
    parts = {name: [unused(f"{name.rstrip('_')}_{power}", taken) for power in range(degree, -1, -1)] for name in free}
    steps += [(name, parse(horner(parts[name], variable)).expr) for name in free]

    @cache
    def candidates() -> list[Floats]:
        return _starts(form, dataset, free, held, parameter, degree)

    def sample(count: int) -> dict[str, Floats]:
        starts = np.array(candidates())
        rows = starts[np.arange(count) % len(starts)]
        shake = np.random.default_rng(0).normal(0, 0.2, (count, len(free), 1))
        shake[: len(starts)] = 0
        rows = rows * (1 + shake)
        return {part: rows[:, i, j] for i, name in enumerate(free) for j, part in enumerate(parts[name])}

    formula = Formula(form.formula.result, (*steps, *form.formula.steps))
    return replace(form, formula=formula, start={}, sampler=sample, canonical=None, bounds={})


def _starts(
    form: Form, dataset: Dataset, free: tuple[str, ...], held: dict[str, float], parameter: Quantity, degree: int
) -> list[Floats]:
    """Find starts from one curve for all, and from polynomials through fits of single curves.

    Each is a (coefficients, powers) array.
    """
    residual_kind = "relative" if (dataset.y > 0).all() else "absolute"
    expr, levels = form.formula.expr.substitute(held), dataset.scaled(parameter)

    def fit(rows: NDArray[np.bool_] | slice, near: Floats | None) -> Floats | None:
        part = dataset.subset(np.arange(len(dataset))[rows])
        problem = Problem(expr, free, part.values, part.y, part.weights, residual_kind, form.bounds).thinned(150)
        if len(part) < len(free):
            return None
        try:
            start = form.start if near is None else problem.named(near)
            return solve(problem, start, form.sampler, stay_near=near is not None)
        except (NoSolution, InputError):
            return None

    groups = np.array_split(np.unique(levels), min(len(np.unique(levels)), _MOST_GROUPS))
    masks, middle = [np.isin(levels, group) for group in groups], len(groups) // 2
    seeds = [seed for seed in (fit(masks[middle], None), fit(slice(None), None)) if seed is not None]
    starts = [np.column_stack([np.zeros((len(free), degree)), seed]) for seed in seeds or [np.ones(len(free))]]
    for seed in seeds:
        chain = {}
        for direction in (range(middle, len(groups)), range(middle - 1, -1, -1)):
            near = seed
            for index in direction:
                of_group = fit(masks[index], near)
                near = chain[float(groups[index].mean())] = near if of_group is None else of_group
        for used in {1, degree}:
            design = np.vander(list(chain), used + 1)
            solved = np.linalg.lstsq(design, np.array(list(chain.values())))[0].T
            starts.append(np.column_stack([np.zeros((len(free), degree - used)), solved]))
    return starts
