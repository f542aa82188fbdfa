"""A table's rows in groups, by a column of names."""

from __future__ import annotations

from itertools import count

import numpy as np

from chartfit.core.arrays import Indices
from chartfit.core.errors import InputError
from chartfit.core.progress import Progress
from chartfit.core.wording import listing, without_options
from chartfit.data.numbers import readable
from chartfit.data.table import Table
from chartfit.fitting.diagnostics.checks import warnings_of_values
from chartfit.fitting.diagnostics.summary import short_formula, telling_percent
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.regimes.result import RegimeFit
from chartfit.fitting.result import FitResult
from chartfit.project.document import Document, FitEntry
from chartfit.workflows.files.opening import OpenProject
from chartfit.workflows.functions.fit import Fitted, Options, fit_project, for_each_group

MIN_ROWS_A_GROUP = 3
"""On average."""
MOST_GROUPS = 500
HEADER = ("Group", "Points", "Mean %", "Transition at", "Formula", "Warnings")

Outcomes = dict[str, Fitted | InputError]


def columns_of(table: Table) -> list[str]:
    """List the symbols of the columns whose values repeat enough to make groups; those of text first."""
    most = min(len(table) // MIN_ROWS_A_GROUP, MOST_GROUPS)
    return [
        column.quantity.symbol
        for column in sorted(table.columns, key=lambda column: not column.texts)
        if 1 < len(set(column.texts.values())) + len(np.unique(column.values[np.isfinite(column.values)])) <= most
    ]


def usual_column(table: Table) -> str | None:
    return next((symbol for symbol in columns_of(table) if not table.column(symbol).is_numeric), None)


def points_by_group(fit: FitResult) -> dict[str, Indices]:
    """Give each group's indices in the fit's dataset; none unless the points have names and form no family."""
    data = fit.dataset
    by = None if data.chart or data.roles.across else usual_column(data.table)
    if by is None:
        return {}
    return {name: np.flatnonzero(np.isin(data.rows, rows)) for name, rows in data.table.groups(by).items()}


def fit_each(table: Table, recipe: Recipe, by: str, model: str, progress: Progress) -> Outcomes:
    """Fit each group of the column `by`. With no `model`, the recipe's own is used."""
    document = Document().with_table(table)
    total = len(table.groups(by))
    done = count()
    project = OpenProject(document.with_fit(FitEntry(document.next_id, "", document.source_id(), recipe)))

    def fit(group: OpenProject, options: Options) -> Fitted:
        share = next(done) / total
        fitted = fit_project(group, options, lambda _: progress(share))
        progress(share)
        warnings_of_values(fitted.result)  # worked out here, so that listing them is quick
        return fitted

    inputs = [name for name in recipe.inputs or () if name != by]
    return for_each_group(project, by, {"model": model or None, "inputs": inputs or None}, fit)


def describe(name: str, outcome: Fitted | InputError) -> list[str]:
    """Describe a group's fit, or its failure, as a row under `HEADER`."""
    if isinstance(outcome, InputError):
        return [name, "", "", "", "", without_options(str(outcome))]
    fit = outcome.result
    laws, transitions = (fit.laws, fit.transitions) if isinstance(fit, RegimeFit) else ((fit,), ())
    kinds = dict.fromkeys(warning.kind.replace("-", " ") for warning in warnings_of_values(fit))
    mean = telling_percent(fit, fit.deviations.mean_percent, fit.deviations.mean_share_of_range)
    return [
        name, f"{len(fit.dataset):,}", mean,
        "; ".join(readable(transition.value) for transition in transitions),
        ",  then ".join(map(short_formula, laws)), listing(kinds),
    ]  # fmt: skip
