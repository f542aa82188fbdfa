"""What stands in which cell: a live calculator, and the points with their deviations as formulas."""

import contextlib
import datetime
import re
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.wording import counted, without_options
from chartfit.data.equation import Equation, Input
from chartfit.export.cell_formula import lambda_formula, lambda_name
from chartfit.export.excel.limits import MODERN, Limits, in_steps
from chartfit.export.excel.overflow import without_overflow
from chartfit.export.exportable import Exportable
from chartfit.export.overlay import draw_fit_on_scan
from chartfit.export.workbook.cells import (
    CALCULATOR,
    POINTS,
    TABLES,
    Book,
    Cell,
    Picture,
    Plot,
    Series,
    Sheet,
    address,
    number_format_for,
)
from chartfit.fitting.diagnostics.checks import warnings_of_values
from chartfit.fitting.diagnostics.sampling import curve_colours
from chartfit.fitting.diagnostics.summary import accuracy_words
from chartfit.fitting.result import FitResult
from chartfit.formula.formula import Formula
from chartfit.formula.names import distinct_ignoring_case
from chartfit.formula.printing import spreadsheet

OUT_OF_RANGE, IN_RANGE = "OUT OF RANGE", "in range"
_DIALECT = spreadsheet()
_SUMMARY_ROWS = 4
_MOST_SERIES, _MOST_WARNINGS_ON_TOP = 40, 3
_PERCENT = "0.000"


def lay_out(exportable: Exportable, limits: Limits = MODERN) -> Book:
    equation = without_overflow(written := exportable.equation)
    taken = {*equation.example, *equation.coefficients, *dict(equation.formula.steps), *equation.formula.tables}
    equation = replace(equation, formula=in_steps(equation.formula, limits, taken))
    sheet, rows = _calculator(equation, written.formula, exportable.fit)
    wanted = {f"in_{i.symbol}": rows[i.symbol] for i in equation.inputs} | {f"out_{equation.response.symbol}": rows[""]}
    book = Book([sheet], dict(zip(distinct_ignoring_case(wanted), wanted.values(), strict=True)))
    with contextlib.suppress(InputError):  # a formula too long for one cell still has its calculator
        book.function = lambda_name(equation), lambda_formula(written, in_file=True)
    if exportable.fit:
        points, book.plot = _points(exportable.fit, equation, rows)
        book.sheets.append(points)
        if drawn := draw_fit_on_scan(exportable.fit):
            sheet.picture = Picture(*drawn, "The scan in grey, with the fit drawn over it in colour")
    if tables := equation.formula.tables:
        numbers = ([Cell(value) for value in row] for row in zip_longest(*tables.values()))
        book.sheets.append(Sheet(TABLES, [20] * len(tables), [[Cell(name, "column") for name in tables], *numbers], 1))
    return book


def _table_ranges(equation: Equation) -> dict[str, str]:
    return {
        name: f"{TABLES}!{address(1, column, fixed=True)}:{address(len(numbers), column, fixed=True)}"
        for column, (name, numbers) in enumerate(equation.formula.tables.items())
    }


def _as_in_a_sheet(text: str) -> str:
    """Excel's LOG is to the base 10."""
    return re.sub(r"\blog\(", "ln(", text).replace("**", "^")


def _headings(*words: str) -> list[Cell]:
    padded = (*words, *[""] * (7 - len(words)))
    return [
        Cell(word, "column" if index in (1, 3, 4) else "aside-heading" if index else "heading")
        for index, word in enumerate(padded)
    ]


def _around(example: float) -> str:
    """The format of a cell whose value will change, by some decades perhaps."""
    return number_format_for(np.array([example]), 7, are_live=True)


def _standing(fit: FitResult | None) -> list[Cell]:
    """The first warnings in full or, if there are none, how good the fit is."""
    if fit is None:
        return []
    if not (warnings := warnings_of_values(fit)):
        return [Cell(accuracy_words(fit), "paragraph")]
    more = f" The first {_MOST_WARNINGS_ON_TOP} follow, and all are under Notes." * (
        len(warnings) > _MOST_WARNINGS_ON_TOP
    )
    messages = (f"• {without_options(warning.message)}" for warning in warnings[:_MOST_WARNINGS_ON_TOP])
    return [Cell("\n".join([f"Check before use: {counted(len(warnings), 'warning')}.{more}", *messages]), "warning")]


def _calculator(equation: Equation, written: Formula, fit: FitResult | None) -> tuple[Sheet, dict[str, int]]:
    """The sheet, and the row of each name; that of the result is under "". People read the formula as `written`."""
    formula, example = equation.formula, equation.example
    first_input = 4
    result_row = first_input + len(equation.inputs) + 2
    first_step = result_row + 4
    first_coefficient = first_step + (len(formula.steps) + 2 if formula.steps else 0)
    rows = {entry.symbol: first_input + i for i, entry in enumerate(equation.inputs)}
    rows |= {name: first_step + i for i, (name, _) in enumerate(formula.steps)}
    rows |= {name: first_coefficient + i for i, name in enumerate(equation.coefficients)} | {"": result_row}
    cells = {name: address(row, 1, fixed=True) for name, row in rows.items()} | _table_ranges(equation)
    values = formula.step_values({**equation.coefficients, **example})

    name_width = min(max(14, *(len(name) + 2 for name in (*rows, equation.response.symbol))), 40)
    sheet = Sheet(CALCULATOR, [name_width, 16, 16, 10, 10, 17, 24 if fit else 44])
    made = f"Exported by chartfit on {datetime.date.today().isoformat()}."
    source = f"Source: {equation.source.rstrip('.')}. {made}" if equation.source else made
    sheet.rows += [[Cell(equation.title, "title")], [Cell(source, "source")], _standing(fit)]
    sheet.rows.append(_headings("Inputs", "Type here", "Unit", "From", "To", "Range", "Meaning"))
    sheet.rows += [_input_row(entry, example[entry.symbol], rows[entry.symbol]) for entry in equation.inputs]
    flags = f"{address(first_input, 5)}:{address(first_input + len(equation.inputs) - 1, 5)}"
    flag = f'IF(COUNTIF({flags},"{OUT_OF_RANGE}")>0,"{OUT_OF_RANGE}: the result is an extrapolation","")'
    answer = float(equation.raw(example))
    answer_format = number_format_for(fit.fitted, are_live=True) if fit else _around(answer)
    result = Cell(answer, "result", _guarded(equation, _DIALECT.print(formula.result, cells), cells), answer_format)
    sheet.rows += [[], _headings("Result", "Value", "Unit")]
    sheet.rows.append(
        [Cell(equation.response.symbol), result, Cell(equation.response.unit, "aside"), Cell("", "flag", flag)]
    )
    sheet.rows.append(
        [Cell(None), Cell(None), Cell("= " + _as_in_a_sheet(written.text.splitlines()[-1]), "aside-text")]
    )
    if formula.steps:
        sheet.rows += [[], _headings("Steps", "Value", "Formula")]
        lines = {
            name: line
            for own in (formula, written)
            for (name, _), line in zip(own.steps, own.text.splitlines(), strict=False)
        }
        for name, step in formula.steps:
            value = Cell(float(values[name]), "plain", _DIALECT.print(step, cells), _around(float(values[name])))
            sheet.rows.append([Cell(name), value, Cell(_as_in_a_sheet(lines[name]), "aside-text")])
    if equation.coefficients:
        sheet.rows += [[], _headings("Coefficients", "Value", "Standard error" if equation.stderrs else "")]
        for name, number in equation.coefficients.items():
            error = equation.stderrs.get(name, np.nan)
            sheet.rows.append(
                [Cell(name), Cell(number), Cell(error, "note", "", number_format_for(np.array([error]), 2))]
            )
    if equation.notes:
        sheet.rows += [[], _headings("Notes"), *([Cell(without_options(note), "paragraph")] for note in equation.notes)]
    return sheet, rows


def _guarded(equation: Equation, formula: str, cells: dict[str, str]) -> str:
    """Of alternative inputs, exactly one must be filled in."""
    for group in equation.alternatives:
        count = f"COUNT({','.join(cells[name] for name in group)})"
        formula = f'IF({count}=1,{formula},"Give exactly one of {" and ".join(group)}")'
    return formula


def _input_row(entry: Input, example: float, row: int) -> list[Cell]:
    value, low, high = (address(row, column) for column in (1, 3, 4))
    tests = [f"{value}<{low}-ABS({low})*1E-9"] * (entry.low is not None)
    tests += [f"{value}>{high}+ABS({high})*1E-9"] * (entry.high is not None)
    check = f'IF(ISNUMBER({value}),IF(OR({",".join(tests)}),"{OUT_OF_RANGE}","{IN_RANGE}"),"not given")'
    state = "not given" if np.isnan(example) else OUT_OF_RANGE if len(entry.outside(np.array([example]))) else IN_RANGE
    ends = [Cell(end, number_format=number_format_for(np.array([end or 0.0]), 4)) for end in (entry.low, entry.high)]
    meaning = entry.meaning or (entry.quantity.label if entry.quantity.label != entry.symbol else "")
    return [
        Cell(entry.symbol), Cell(example, "input"), Cell(entry.quantity.unit, "aside"), *ends,
        Cell(state, "aside", check) if tests else Cell(None), Cell(meaning, "aside-text"),
    ]  # fmt: skip


def _points(fit: FitResult, equation: Equation, calculator: dict[str, int]) -> tuple[Sheet, Plot]:
    data, formula = fit.dataset, equation.formula
    inputs, steps = list(data.values), [name for name, _ in formula.steps]
    measured = len(inputs) + 1
    fitted, deviation = measured + 1, measured + 2
    columns = {name: 1 + i for i, name in enumerate(inputs)} | {n: deviation + 1 + i for i, n in enumerate(steps)}

    def cell_in(column: int) -> str:
        return address(0, column)[:-1] + "#"  # each row puts its number in place of the #

    cells = {name: f"{CALCULATOR}!{address(calculator[name], 1, fixed=True)}" for name in equation.coefficients}
    cells |= {name: cell_in(column) for name, column in columns.items()} | _table_ranges(equation)
    y, fit_cell = cell_in(measured), cell_in(fitted)
    templates = [_DIALECT.print(formula.result, cells), f'IF({y}=0,"",100*({fit_cell}-{y})/ABS({y}))']
    templates += [_DIALECT.print(step, cells) for _, step in formula.steps]
    known: dict[str, Floats | float] = {**equation.coefficients, **data.values}
    result = np.broadcast_to(formula(known), len(data))
    with np.errstate(all="ignore"):
        percent = np.where(data.y == 0, np.nan, 100 * (result - data.y) / abs(data.y))
    parts = [np.broadcast_to(value, len(data)) for value in formula.step_values(known).values()]
    given, derived = (np.column_stack([data.x, data.y]).tolist(), np.column_stack([result, percent, *parts]).tolist())
    styles = ["plain", "plain", *["note"] * len(steps)]
    given_formats = [number_format_for(values) for values in (*data.x.T, data.y)]
    formats = [number_format_for(own, are_live=True) for own in (result, *parts)]
    formats.insert(1, _PERCENT)

    first = _SUMMARY_ROWS
    span = f"{address(first, deviation)}:{address(first + len(data) - 1, deviation)}"
    mean = f'(SUMIF({span},">0")-SUMIF({span},"<0"))/COUNT({span})'
    titles = [*(q.title for q in data.inputs), data.response.title, "Fitted", "Deviation %", *steps]
    sheet = Sheet(
        POINTS,
        [
            min(max(20, *(len(name) + 2 for name in data.curves)), 40),
            *(min(max(13, len(title) + 3), 40) for title in titles),
        ],
        frozen_rows=first,
    )
    sheet.rows += [
        [Cell("Mean deviation %"), Cell(float(np.nanmean(abs(percent))), "plain", mean, _PERCENT)],
        [
            Cell("Largest deviation %"),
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
                    *(Cell(value, number_format=own) for value, own in zip(given[index], given_formats, strict=True)),
                    *(Cell(value, style, text.replace("#", number), own) for value, style, text, own in live),
                ]
            )
        series.append(Series(name or data.response.name, start, len(sheet.rows) - 1, colours[name]))
    shown = data.with_guessed_scales()
    plot = Plot(
        (columns[data.abscissa.symbol], measured, fitted),
        (data.abscissa.title, data.response.title),
        (shown.abscissa.log, shown.response.log),
        tuple((float(values.min()), float(values.max())) for values in (data.of(data.abscissa), data.y)),
        series[:_MOST_SERIES],
        data.parameter is not None or len(data.varied) == 1,
    )
    return sheet, plot
