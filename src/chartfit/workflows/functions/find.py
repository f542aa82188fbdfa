"""Searches for a formula."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from chartfit.core.progress import Progress, no_progress
from chartfit.fitting.fit import require_no_chain
from chartfit.fitting.options import to_recipe, whole, without_form
from chartfit.fitting.recipe import MOST_COEFFICIENTS, Recipe
from chartfit.fitting.result import FitResult
from chartfit.workflows.files.opening import OpenProject
from chartfit.workflows.functions.fit import Fitted, Options


def search_recipe(saved: Recipe, options: Options) -> Recipe:
    """Make the recipe of a search, which keeps the choice of points, the objective and the limits, but no form."""
    return without_form(to_recipe({key: value for key, value in options.items() if key != "model"}, saved))


def find_in_project(
    project: OpenProject,
    options: Options,
    most_coefficients: Any = MOST_COEFFICIENTS,
    progress: Progress = no_progress,
    so_far: Callable[[list[FitResult]], object] | None = None,
) -> list[Fitted]:
    """Search for formulas for a project's points, and list their fits with the recommended one first."""
    from chartfit.fitting.search.finder import find_formulas

    recipe, most = search_recipe(project.entry.recipe, options), whole(most_coefficients, "max_coefficients")
    require_no_chain(project.source)
    results = find_formulas(project.source, recipe, most, progress, so_far)
    return [Fitted(result, project.document, project.source_id, project.files) for result in results]
