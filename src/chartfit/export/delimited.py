"""CSV at full precision, with the user's text kept from running as a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from itertools import zip_longest

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.columns import category_of, further_columns, values_of
from chartfit.chart.kind import Kind
from chartfit.chart.resampling import parse_abscissas, round_abscissas, values_at
from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.data.table import Table
from chartfit.export.exportable import Exportable
from chartfit.fitting.result import FitResult
from chartfit.formula.printing import shortest

Value = str | float | None

_HARMLESS = re.compile(r"[-+][\d.]*[\w %°.]*")


def as_text(text: str) -> str:
    """Keep a text from running as a formula.

    A spreadsheet calculates a cell that starts with = + - or @, unless an apostrophe comes first.
    """
    risky = text.lstrip().startswith(("=", "+", "-", "@")) and not (_HARMLESS.fullmatch(text) and text[1:2].isdigit())
    return "'" + text if risky else text


def to_csv(rows: Iterable[Sequence[Value]], separator: str = ",", decimal: str = ".") -> str:
    def cell(value: Value) -> str:
        if isinstance(value, str):
            return as_text(value)
        return "" if value is None or not math.isfinite(value) else shortest(value).replace(".", decimal)

    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return stream.getvalue()


def csv_text(rows: Iterable[Sequence[Value]], decimal: str = ".") -> str:
    """Write rows as CSV. With decimal commas, semicolons part the cells."""
    return to_csv(rows, ";" if decimal == "," else ",", decimal)


def csv_bytes(rows: Iterable[Sequence[Value]], decimal: str = ".") -> bytes:
    """Encode rows as a CSV file, in ASCII if that will do.

    Excel takes a file for UTF-8 only if it starts with the byte order mark, which other readers dislike.
    """
    text = csv_text(rows, decimal)
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def point_rows(charts: Sequence[Chart], *, pixels: bool = False, at: str | None = None) -> list[list[Value]]:
    """List each point's curve name, parameter, x and y. Where charts share a name, each starts with its chart's number.

    `at` gives values of x, as a range or a list, to be used in place of the curves' own points.
    """
    if charts[0].kind.has_own_columns and charts[0].calibration and at is None:
        return _rows_of_kind(charts[0], pixels=pixels)
    x, parameter, y = (q.symbol for q in charts[0].quantities)
    rows: list[list[Value]] = [["curve", parameter, x, y, *(["px", "py"] if pixels else [])]]
    names = [curve.name for chart in charts for curve in chart.curves if curve.points]
    for number, chart in enumerate(charts, 1):
        wanted = None if at is None else parse_abscissas(chart, at)
        for curve in chart.curves:
            name = f"{number}: {curve.name}" if len(set(names)) < len(names) else curve.name
            if wanted is None:
                places = curve.pixels
                values = chart.calibration.to_values(places) if chart.calibration else places * np.nan
            else:
                values = values_at(chart, curve, wanted)
                places = chart.calibrated().to_pixels(values) if len(values) else values
            table = np.hstack([values, places]) if pixels else values
            if at is not None:  # a curve that doubles back has several rows at one x
                limits.check_table("The list of points", len(rows) + len(table) - 1, 1)
            rows += [[name, curve.parameter, *row] for row in table.tolist()]
    return rows


def _rows_of_kind(chart: Chart, *, pixels: bool) -> list[list[Value]]:
    x, parameter, y = (q.symbol for q in chart.quantities)
    is_of_bars = chart.kind == Kind.BARS
    header = ["series", "category", "value"] if is_of_bars else ["curve", parameter, x, y]
    pixel_header = ["px", "py"] if pixels else []
    rows: list[list[Value]] = [[*header, *(q.symbol for q in further_columns(chart, [])), *pixel_header]]
    for curve in chart.curves:
        further = further_columns(chart, curve.points).values()
        columns = [values_of(chart, curve.points), *further]
        if pixels:
            columns.append(curve.pixels)
        table = np.column_stack(columns).tolist()
        for first, *rest in sorted(table, key=lambda row: row[0]) if is_of_bars else table:
            rows.append([curve.name, *([category_of(chart, first)] if is_of_bars else [curve.parameter, first]), *rest])
    return rows


def wide_rows(chart: Chart, at: str | None = None) -> list[list[Value]]:
    """List one column of x, and a column of y for each curve. `at` gives the values of x; by default they are round."""
    wanted = round_abscissas(chart) if at is None else parse_abscissas(chart, at)
    curves = [curve for curve in chart.curves if curve.points]
    columns = []
    for curve in curves:
        x, y = values_at(chart, curve, np.unique(wanted)).T
        twice = x[1:][np.diff(x) == 0]
        if len(twice):
            raise InputError(
                f"{curve.name} passes {chart.x.quantity.name} = {twice[0]:g} more than once, so it makes no column. "
                "Split it, or list the points one under the other."
            )
        found = dict(zip(x.tolist(), y.tolist(), strict=True))
        columns.append([found.get(value) for value in wanted.tolist()])
    return [
        [chart.quantities[0].symbol, *(curve.name for curve in curves)],
        *map(list, zip(wanted.tolist(), *columns, strict=True)),
    ]


def table_rows(table: Table) -> list[list[Value]]:
    columns = [[c.texts.get(i, value) for i, value in enumerate(c.values.tolist())] for c in table.columns]
    return [[q.label for q in table.quantities], *map(list, zip(*columns, strict=True))]


def coefficient_rows(exportable: Exportable) -> list[list[Value]]:
    equation = exportable.equation
    if tables := equation.formula.tables:
        return [list(tables), *map(list, zip_longest(*tables.values()))]
    fit = exportable.fit
    rows: list[list[Value]] = [["coefficient", "value", "stderr"]]
    rows += [[name, value, equation.stderrs.get(name)] for name, value in equation.coefficients.items()]
    if fit:
        rows[0] += ["low_95", "high_95", *(["published"] if fit.published else [])]
        for row, name in zip(rows[1:], equation.coefficients, strict=True):
            row += [*fit.interval(name), *([fit.published.get(name)] if fit.published else [])]
    return rows


def fitted_rows(fit: FitResult) -> list[list[Value]]:
    data = fit.dataset
    header: list[Value] = [*data.values, data.response.symbol, "fitted", "deviation_percent"]
    return [header, *np.column_stack([data.x, data.y, fit.fitted, fit.percent]).tolist()]
