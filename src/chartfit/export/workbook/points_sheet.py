"""The sheet of points, with the fit and its deviations as live formulas."""

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.data.equation import Equation
from chartfit.data.scale import LOG
from chartfit.export.workbook.cells import (
    CALCULATOR,
    POINTS,
    Cell,
    Plot,
    Series,
    Sheet,
    address,
    number_format_for,
)
from chartfit.fitting.diagnostics.sampling import curve_colours
from chartfit.fitting.result import FitResult
from chartfit.formula.printing import spreadsheet

_DIALECT = spreadsheet()
_SUMMARY_ROWS, _MOST_SERIES = 4, 40
_PERCENT = "0.000"


def points_sheet(
    fit: FitResult, equation: Equation, calculator: dict[str, int], tables: dict[str, str]
) -> tuple[Sheet, Plot]:
    """Lay out the points. `calculator` has the coefficients' rows, and `tables` the tables' ranges."""
    data, formula = fit.dataset, equation.formula
    inputs, steps = list(data.values), [name for name, _ in formula.steps]
    measured = len(inputs) + 1
    fitted, deviation = measured + 1, measured + 2
    columns = {name: 1 + i for i, name in enumerate(inputs)} | {n: deviation + 1 + i for i, n in enumerate(steps)}

    def cell_in(column: int) -> str:
        return address(0, column)[:-1] + "#"  # each row puts its number in place of the #

    cells = {name: f"{CALCULATOR}!{address(calculator[name], 1, fixed=True)}" for name in equation.coefficients}
    cells |= {name: cell_in(column) for name, column in columns.items()} | tables
    y, fit_cell = cell_in(measured), cell_in(fitted)
    is_relative, size = data.keeps_clear_of_zero, float(np.ptp(data.y))
    measure, divisor = ("%", f"ABS({y})") if is_relative else ("% of range", _DIALECT.number(size))
    templates = [_DIALECT.print(formula.result, cells), f"100*({fit_cell}-{y})/{divisor}"]
    templates += [_DIALECT.print(step, cells) for _, step in formula.steps]
    known: dict[str, Floats | float] = {**equation.coefficients, **data.values}
    result = np.broadcast_to(formula(known), len(data))
    percent = 100 * (result - data.y) / (abs(data.y) if is_relative else size)
    parts = [np.broadcast_to(value, len(data)) for value in formula.step_values(known).values()]
    given = np.column_stack([data.x, data.y]).tolist()
    derived = np.column_stack([result, percent, *parts]).tolist()
    styles = ["plain", "plain", *["note"] * len(steps)]
    given_formats = [number_format_for(values) for values in (*data.x.T, data.y)]
    formats = [number_format_for(values, are_live=True) for values in (result, *parts)]
    formats.insert(1, _PERCENT)

    first = _SUMMARY_ROWS
    span = f"{address(first, deviation)}:{address(first + len(data) - 1, deviation)}"
    mean = f'(SUMIF({span},">0")-SUMIF({span},"<0"))/COUNT({span})'
    titles = [*(q.title for q in data.inputs), data.response.title, "Fitted", f"Deviation {measure}", *steps]
    is_weighted = bool((data.weights != 1).any())
    titles += ["Weight"] if is_weighted else []
    sheet = Sheet(
        POINTS,
        [
            min(max(20 if is_relative else 28, *(len(name) + 2 for name in data.curves)), 40),
            *(min(max(13, len(title) + 3), 40) for title in titles),
        ],
        frozen_rows=first,
    )
    sheet.rows += [
        [Cell(f"Mean deviation {measure}"), Cell(float(np.nanmean(abs(percent))), "plain", mean, _PERCENT)],
        [
            Cell(f"Largest deviation {measure}"),
            Cell(float(np.nanmax(abs(percent))), "plain", f"MAX(MAX({span}),-MIN({span}))", _PERCENT),
        ],
        [],
        [Cell("Curve", "heading"), *(Cell(title, "column") for title in titles)],
    ]
    series = []
    colours = curve_colours(data)
    for name, indices in data.curves.items():
        start = len(sheet.rows)
        for index in indices if data.chart else indices[np.argsort(data.of(data.abscissa)[indices], kind="stable")]:
            number = str(len(sheet.rows) + 1)
            live = zip(derived[index], styles, templates, formats, strict=True)
            sheet.rows.append(
                [
                    Cell(name or None),
                    *(Cell(value, number_format=look) for value, look in zip(given[index], given_formats, strict=True)),
                    *(Cell(value, style, text.replace("#", number), look) for value, style, text, look in live),
                    *([Cell(float(data.weights[index]), "note")] if is_weighted else []),
                ]
            )
        series.append(Series(name or data.response.name, start, len(sheet.rows) - 1, colours[name]))
    shown = data.with_guessed_scales()
    plot = Plot(
        (columns[data.abscissa.symbol], measured, fitted),
        (data.abscissa.title, data.response.title),
        (shown.abscissa.scale == LOG, shown.response.scale == LOG),
        tuple((float(values.min()), float(values.max())) for values in (data.of(data.abscissa), data.y)),
        series[:_MOST_SERIES],
        data.has_curves,
    )
    return sheet, plot
