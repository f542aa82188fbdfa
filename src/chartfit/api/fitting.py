"""fit, find, transition and load."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from chartfit.api.results import FilePath, Fit, Project
from chartfit.core.errors import InputError
from chartfit.core.progress import Progress, no_progress
from chartfit.data.table import Table
from chartfit.fitting.dataset.computed import with_computed
from chartfit.fitting.dataset.selection import groups_of
from chartfit.fitting.options import to_recipe, whole
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.regimes import study
from chartfit.project.document import Document
from chartfit.readers.opening import open_document
from chartfit.readers.tables import table_from_mapping
from chartfit.workflows.fit import result_of

Work = Callable[[Document, int, Recipe], Any]


def load(
    path: FilePath, *, chart: str | int | None = None, sheet: str | None = None, image: FilePath | None = None
) -> Project:
    """Open a .chartfit, WebPlotDigitizer or Engauge project, or a table.

    `chart` chooses among several by name or number, and `image` is the scan of a project that has none.
    """
    opened = open_document(Path(path), sheet, None if image is None else Path(image))
    return Project(opened.document, None if chart is None else str(chart), opened.notes)


def fit(data: Any, model: str | None = None, **options: Any) -> Any:
    """Fit one formula. `data` is a path, a project, or a mapping of column names to arrays.

    Keywords mirror the command line's options. With `by`, the result is a dictionary by group, in which a
    group that cannot be fitted has its `InputError`.
    """
    return _run(data, {"model": model, **options}, _fit_one)


def transition(data: Any, regimes: int | None = None, **options: Any) -> Any:
    """Split the data into one, two or three regimes; by default as many as it justifies."""
    return _run(data, {**options, "model": study.MODEL, "regimes": regimes}, _fit_one)


def find(data: Any, max_coefficients: int = 16, **options: Any) -> Any:
    """Search for a formula. The result is a list of fits, the recommended one first."""
    return find_with_progress(data, max_coefficients, options, no_progress)


def find_with_progress(data: Any, max_coefficients: int, options: dict[str, Any], progress: Progress) -> Any:
    from chartfit.fitting.search.finder import find_formulas

    most = whole(max_coefficients, "max_coefficients")

    def search(document: Document, source_id: int, recipe: Recipe) -> list[Fit]:
        found = find_formulas(document.sources[source_id], recipe, most, progress)
        return [Fit(result, document, source_id) for result in found]

    return _run(data, {**options, "model": "any"}, search)


def _fit_one(document: Document, source_id: int, recipe: Recipe) -> Fit:
    saved = document.fit_of(source_id)
    solution = saved.solution if saved and saved.recipe == recipe else None
    return Fit(result_of(document.sources[source_id], recipe, solution), document, source_id)


def _run(data: Any, options: dict[str, Any], work: Work) -> Any:
    by, chart, sheet = (options.pop(name, None) for name in ("by", "chart", "sheet"))
    if isinstance(data, str | os.PathLike):
        data = load(data, sheet=sheet)
    elif hasattr(data, "keys"):
        data = Project(Document().with_table(table_from_mapping(data)))
    if not isinstance(data, Project):
        raise InputError("The data must be a path, a project, or a mapping of column names to arrays.")
    document = data._document
    source_id = document.source_id(data._chart if chart is None else str(chart))
    saved = document.fit_of(source_id)
    recipe = to_recipe(options, saved.recipe if saved else None)
    if by is None:
        return work(document, source_id, recipe)
    source = document.sources[source_id]
    if isinstance(source, Table):
        source, recipe = with_computed(source, recipe.compute), replace(recipe, compute=())
    results: dict[str, Any] = {}
    for key, group in groups_of(source, str(by)).items():
        own = Document().with_table(group) if isinstance(group, Table) else Document((group,))
        try:
            results[key] = work(own, own.source_id(), recipe)
        except InputError as error:
            results[key] = error
    if all(isinstance(result, InputError) for result in results.values()):
        raise next(iter(results.values()), InputError("There are no groups to fit."))
    return results
