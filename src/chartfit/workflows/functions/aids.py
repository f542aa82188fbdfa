"""Adiutori's design aids that work on data."""

from collections.abc import Sequence

from chartfit.data.equation import Equation
from chartfit.fitting.diagnostics import separability
from chartfit.fitting.diagnostics.separability import Interaction
from chartfit.fitting.fit import choose_points
from chartfit.fitting.generic import generic_law
from chartfit.fitting.options import names, to_recipe
from chartfit.workflows.files.opening import OpenProject
from chartfit.workflows.functions.fit import tabulate_project


def check_separability(
    project: OpenProject, inputs: str | None = None, response: str | None = None
) -> list[Interaction]:
    recipe = to_recipe({"model": "separable", "inputs": inputs, "response": response}, project.entry.recipe)
    return separability.require_interactions(choose_points(project.source, recipe))


def make_generic(
    equation: Equation, properties: OpenProject, variable: str, inputs: str = "", fix: Sequence[str] = ()
) -> Equation:
    """Turn a law for one fluid into a law for any, through a table of that fluid's properties."""
    return generic_law(equation, tabulate_project(properties), variable, names(inputs), to_recipe({"fix": fix}).fix)


def describe_law(law: Equation) -> list[str]:
    return [*law.lines, "", *(f"{name} = {value:.6g}" for name, value in law.coefficients.items()), "", *law.notes]
