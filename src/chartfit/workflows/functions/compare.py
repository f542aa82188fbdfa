"""Compares equations: along one input, against a project's points, or as a project's fits."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.progress import Progress
from chartfit.core.wording import listing
from chartfit.data.equation import Equation
from chartfit.data.quantity import Quantity
from chartfit.data.table import Table
from chartfit.fitting.diagnostics import comparison
from chartfit.fitting.diagnostics.checks import warnings_of_values
from chartfit.fitting.diagnostics.comparison import RANK_HEADER, Rank, Sweep, rank_rows, sweep
from chartfit.fitting.diagnostics.summary import telling_percent
from chartfit.fitting.fit import choose_points
from chartfit.project.document import Document, FitEntry
from chartfit.workflows.files.opening import OpenProject
from chartfit.workflows.functions.fit import DetachedFit, saved_fit, tabulate_project

__all__ = ["RANK_HEADER", "Sweep", "rank_rows", "sweep"]

FITS_HEADER = ("Fit", "Model", "Minimises", "Coefficients", "Mean %", "Largest %", "R²", "Warnings")


@dataclass(frozen=True)
class Ranking:
    table: Table
    measured: Quantity
    ranks: list[Rank]
    chart: Chart | None
    equations: Mapping[str, Equation]
    given: Mapping[str, str]
    matched: Mapping[str, str]
    left_out: list[str]
    """For each equation that was not ranked, why."""

    @property
    def title(self) -> str:
        return f"Deviation from {self.measured.name} in {self.table.name}:"

    def lines_over_chart(self, held: Mapping[str, str] | None = None) -> list[tuple[str, str, Floats]]:
        given = {**self.given, **(held or {})}
        return comparison.over_chart(self.equations, self.chart, given, self.matched) if self.chart else []


def rank_against(
    project: OpenProject,
    equations: Mapping[str, Equation],
    given: Mapping[str, str],
    matched: Mapping[str, str],
    response: str | None = None,
) -> Ranking:
    """Rank equations by how far they deviate from a project's points.

    The points are as the project's own fit takes them: with its computed columns, response and excluded rows.
    """
    table, source, entry = tabulate_project(project), project.source, project.entry
    is_named = response is not None
    if response is None and project.document.fit(entry.id):
        response = entry.recipe.response
        with suppress(InputError):
            response = choose_points(source, entry.recipe).response.symbol
    if entry.recipe.weights:
        table = replace(table, weights=table.weights * np.nan_to_num(table.numbers(entry.recipe.weights)))
    measured = comparison.measured_column(equations, table, response)
    comparison.require_used(equations, given, matched)
    left_out = {
        name: f"{name} gives {equation.response.name}, and not {measured.name}, so it is not ranked. "
        f"If they are the same, match the names as {equation.response.symbol}={measured.symbol} (--match)."
        for name, equation in equations.items()
        if not is_named and comparison.gives_other_quantity(equation, table, measured, given, matched)
    }
    equations = {name: equation for name, equation in equations.items() if name not in left_out}
    if not equations:
        raise InputError(" ".join(left_out.values()))
    ranks = comparison.rank(equations, table, measured, given, matched)
    return Ranking(
        table,
        measured,
        ranks,
        source if isinstance(source, Chart) else None,
        equations,
        given,
        matched,
        list(left_out.values()),
    )


def usual_values(equations: Mapping[str, Equation]) -> dict[str, str]:
    """Give example values for all inputs but the first, which is swept."""
    examples = {
        name: value for equation in reversed(list(equations.values())) for name, value in equation.example.items()
    }
    swept = next(iter(equations.values())).inputs[0].symbol
    return {name: f"{value:g}" for name, value in examples.items() if name != swept and np.isfinite(value)}


def render_figure(compared: Sweep | Ranking, kind: str) -> bytes:
    """Draw a sweep, or a ranking: over its scan, or else as a parity plot. `kind` is png or svg."""
    from chartfit.export import figures

    if isinstance(compared, Sweep):
        figure = figures.sweep_figure(compared)
    elif compared.chart and compared.chart.scan:
        figure = figures.scan_figure(compared.chart, compared.lines_over_chart())
    else:
        measured = compared.measured
        figure = figures.parity_figure(compared.ranks, measured, compared.table.numbers(measured.symbol))
    return figures.to_bytes(figure, kind)


def describe_fit(document: Document, entry: FitEntry, progress: Progress) -> list[str]:
    """Describe a fit as a row under `FITS_HEADER`."""
    try:
        saved = saved_fit(OpenProject(document), entry, progress)
    except InputError as error:
        return [entry.name, entry.recipe.model or "", "", "", "", "", "", str(error)]
    if isinstance(saved, DetachedFit):
        return [entry.name, saved.solution.model, saved.solution.objective, "", "", "", "", saved.cause]
    fit, deviations = saved.result, saved.result.deviations
    sizes = (
        telling_percent(fit, deviations.mean_percent, deviations.mean_share_of_range),
        telling_percent(fit, deviations.max_percent, deviations.max_share_of_range),
        f"{deviations.r2:.5f}",
    )
    kinds = dict.fromkeys(warning.kind.replace("-", " ") for warning in warnings_of_values(fit))
    return [entry.name, fit.model, fit.objective, str(len(fit.free)), *sizes, listing(kinds)]
