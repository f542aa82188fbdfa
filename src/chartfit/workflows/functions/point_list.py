"""A chart's points or a table's rows, with the fit beside them."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from operator import eq, ge, gt, le, lt, ne

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.columns import category_of, further_columns, values_of
from chartfit.core.arrays import Floats, Indices, Mask
from chartfit.core.errors import InputError
from chartfit.data.numbers import compact, parse_number
from chartfit.data.quantity import Quantity, find
from chartfit.export.delimited import point_rows, wide_rows
from chartfit.fitting.dataset.computed import with_computed
from chartfit.fitting.dataset.dataset import Source
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.result import FitResult
from chartfit.project.edits import PointKey

_COMPARISON = re.compile(r"(.+?)\s*(<=|>=|!=|=|<|>)\s*(.+)")
_TESTS = {"<=": le, ">=": ge, "!=": ne, "=": eq, "<": lt, ">": gt}


def _natural(text: str) -> list[str]:
    """Make a sorting key by which ST-2 comes before ST-10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", text.casefold())]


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

    def arranged(self, condition: str, column: int, *, descending: bool) -> Indices:
        """List the rows that meet a condition, sorted by a column; unsorted if there is no such column."""
        rows = np.arange(len(self.weights))
        for term in filter(None, re.split(r"\s*;\s*|\s+and\s+", condition.strip())):
            rows = rows[self._meets(term)[rows]]
        if not 0 <= column < len(self.columns):
            return rows
        values, texts = self.columns[column]
        ranks = {text: rank for rank, text in enumerate(sorted(set(texts.values()), key=_natural))}
        by_text = np.full(len(values), -1)
        by_text[list(texts)] = [ranks[text] for text in texts.values()]
        sign = -1 if descending else 1
        return rows[np.lexsort((sign * by_text[rows], sign * values[rows]))]

    def _meets(self, term: str) -> Mask:
        """Mark the rows that meet a term: a comparison such as Re > 1000 or surface = ST-1, or words in a text cell."""
        meets = np.zeros(len(self.weights), dtype=bool)
        parts = _COMPARISON.fullmatch(term)
        if parts is None:
            for _, texts in self.columns:
                meets[[row for row, text in texts.items() if term.casefold() in text.casefold()]] = True
            return meets
        quantities = [Quantity.named(title) for title in self.header]
        column = quantities.index(find(parts[1], quantities))
        values, texts = self.columns[column]
        if texts and parts[2] in ("=", "!="):
            cells = (self.cell(row, column) for row in range(len(meets)))
            meets[:] = [
                (cell if isinstance(cell, str) else compact(cell)).casefold() == parts[3].casefold() for cell in cells
            ]
            return meets if parts[2] == "=" else ~meets
        return np.asarray(_TESTS[parts[2]](values, parse_number(parts[3])))

    def key(self, row: int) -> PointKey:
        return next((owner, row - rows.start) for owner, rows in self.spans.items() if row in rows)

    def row(self, key: PointKey) -> int | None:
        rows = self.spans.get(key[0], range(0))
        return rows[key[1]] if key[1] < len(rows) else None


def values_at(chart: Chart, text: str) -> PointList:
    """List each curve at the typed values of the abscissa. These are no points of the chart, so they have no keys."""
    rows = point_rows([chart], at=text)[1:]
    numbers = np.array([row[1:] for row in rows], dtype=float).reshape(-1, 3).T
    names = {index: str(row[0]) for index, row in enumerate(rows)}
    header = ["Curve", *(chart.quantities[i].title for i in (1, 0, 2))]
    columns = [(numbers[0], names), *((column, dict[int, str]()) for column in numbers)]
    return PointList(header, columns, np.ones(len(rows)), np.arange(1, len(rows) + 1))


def side_by_side(chart: Chart, text: str) -> PointList:
    """List a column for each curve, at the typed values of the abscissa or else at round ones."""
    header, *rows = wide_rows(chart, text or None)
    numbers = np.array(rows, dtype=float).reshape(len(rows), len(header)).T
    titles = [chart.quantities[0].title, *map(str, header[1:])]
    return PointList(titles, [(column, {}) for column in numbers], np.ones(len(rows)), np.arange(1, len(rows) + 1))


def point_list(source: Source | None, recipe: Recipe, fit: FitResult | None) -> PointList:
    if source is None:
        return PointList()
    if isinstance(source, Chart):
        owners = [curve for curve in source.curves for _ in curve.points]
        pixels = np.vstack([np.empty((0, 2)), *(curve.pixels for curve in source.curves)])
        points = [point for curve in source.curves for point in curve.points]
        x, y = (values_of(source, points) if source.calibration else pixels * np.nan).T
        levels = np.array([curve.parameter for curve in owners], dtype=float)
        header = ["Curve", *(source.quantities[i].title for i in (1, 0, 2))]
        columns = [(levels, {row: curve.name for row, curve in enumerate(owners)}), (levels, {}), (x, {}), (y, {})]
        if source.calibration and source.kind.has_own_columns:
            names = (
                {at: category_of(source, position) for at, position in enumerate(x.tolist())}
                if source.categories
                else {}
            )
            further = further_columns(source, points)
            header += [quantity.title for quantity in further]
            columns = [*columns[:2], (x, names), columns[3], *((values, {}) for values in further.values())]
        weights = np.array([p.weight for curve in source.curves for p in curve.points])
        numbers = np.arange(1, len(x) + 1)
        ends = np.cumsum([len(curve.points) for curve in source.curves])
        spans = {
            curve.id: range(end - len(curve.points), end)
            for curve, end in zip(source.curves, ends.tolist(), strict=True)
        }
    else:
        with suppress(InputError):
            source = with_computed(source, recipe.compute)
        header = [q.title for q in source.quantities]
        columns = [(part.values, part.texts) for part in source.columns]
        weights = source.weights
        numbers = source.rows
        spans = {0: range(len(source))}
    results = np.full((2, len(weights)), np.nan)
    if fit:
        results[:, fit.dataset.rows] = fit.fitted, fit.percent
    extra: list[tuple[Floats, dict[int, str]]] = [(part, {}) for part in (*results, weights)]
    return PointList([*header, "Fitted", "Deviation %", "Weight"], columns + extra, weights, numbers, spans)
