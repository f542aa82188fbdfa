"""A chart's points or a table's rows, with the fit beside them."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.core.arrays import Floats, Indices
from chartfit.core.errors import InputError
from chartfit.export.delimited import point_rows
from chartfit.fitting.dataset.computed import with_computed
from chartfit.fitting.dataset.dataset import Source
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.result import FitResult
from chartfit.project.edits import PointKey


@dataclass(frozen=True)
class PointList:
    header: list[str] = field(default_factory=list)
    columns: list[tuple[Floats, dict[int, str]]] = field(default_factory=list)
    weights: Floats = field(default_factory=lambda: np.empty(0))
    numbers: Indices = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    spans: dict[int, range] = field(default_factory=dict)
    """The rows of each curve by its id, which is 0 for a table."""

    def cell(self, row: int, column: int) -> str | float:
        values, texts = self.columns[column]
        return texts.get(row, float(values[row]))

    def key(self, row: int) -> PointKey:
        return next((owner, row - rows.start) for owner, rows in self.spans.items() if row in rows)

    def row(self, key: PointKey) -> int | None:
        rows = self.spans.get(key[0], range(0))
        return rows[key[1]] if key[1] < len(rows) else None


def values_at(chart: Chart, text: str) -> PointList:
    """Each curve at the typed values of the abscissa. These are no points of the chart, so they have no keys."""
    rows = point_rows([chart], at=text)[1:]
    numbers = np.array([row[1:] for row in rows], dtype=float).reshape(-1, 3).T
    names = {index: str(row[0]) for index, row in enumerate(rows)}
    header = ["Curve", *(chart.quantities[i].title for i in (1, 0, 2))]
    columns = [(numbers[0], names), *((column, dict[int, str]()) for column in numbers)]
    return PointList(header, columns, np.ones(len(rows)), np.arange(1, len(rows) + 1))


def point_list(source: Source | None, recipe: Recipe, fit: FitResult | None) -> PointList:
    if source is None:
        return PointList()
    if isinstance(source, Chart):
        owners = [curve for curve in source.curves for _ in curve.points]
        pixels = np.vstack([np.empty((0, 2)), *(curve.pixels for curve in source.curves)])
        x, y = (source.calibration.to_values(pixels) if source.calibration else pixels * np.nan).T
        levels = np.array([curve.parameter for curve in owners], dtype=float)
        header = ["Curve", *(source.quantities[i].title for i in (1, 0, 2))]
        columns = [(levels, {row: curve.name for row, curve in enumerate(owners)}), (levels, {}), (x, {}), (y, {})]
        weights, numbers = (
            np.array([p.weight for curve in source.curves for p in curve.points]),
            np.arange(1, len(x) + 1),
        )
        ends = np.cumsum([len(curve.points) for curve in source.curves])
        spans = {
            curve.id: range(end - len(curve.points), end)
            for curve, end in zip(source.curves, ends.tolist(), strict=True)
        }
    else:
        with suppress(InputError):
            source = with_computed(source, recipe.compute)
        header, columns = ([q.title for q in source.quantities], [(part.values, part.texts) for part in source.columns])
        weights, numbers, spans = source.weights, source.rows, {0: range(len(source))}
    results = np.full((2, len(weights)), np.nan)
    if fit:
        results[:, fit.dataset.rows] = fit.fitted, fit.percent
    extra: list[tuple[Floats, dict[int, str]]] = [(part, {}) for part in (*results, weights)]
    return PointList([*header, "Fitted", "Deviation %", "Weight"], columns + extra, weights, numbers, spans)
