"""A workbook's sheets: a live calculator, the points with their deviations, and any tables."""

import contextlib
from dataclasses import replace
from itertools import zip_longest

from chartfit.core.errors import InputError
from chartfit.export import check_picture
from chartfit.export.cell_formula import lambda_formula, lambda_name
from chartfit.export.excel.limits import MODERN, Limits, in_steps
from chartfit.export.excel.overflow import without_overflow
from chartfit.export.exportable import Exportable
from chartfit.export.overlay import draw_fit_on_scan
from chartfit.export.workbook.calculator import calculator_sheet
from chartfit.export.workbook.cells import (
    CHECK,
    TABLES,
    Book,
    Cell,
    Picture,
    Sheet,
    address,
)
from chartfit.export.workbook.points_sheet import points_sheet
from chartfit.formula.names import distinct_ignoring_case

CHECK_PX = 900


def lay_out(exportable: Exportable, limits: Limits = MODERN) -> Book:
    written = exportable.equation
    equation, outline = without_overflow(written), written.region.outline
    taken = {*equation.example, *equation.coefficients, *dict(equation.formula.steps), *equation.formula.tables}
    equation = replace(equation, formula=in_steps(equation.formula, limits, taken))
    tables = equation.formula.tables
    if outline:
        outline = in_steps(outline, limits, {*equation.example, *dict(outline.steps), *outline.tables})
        tables = tables | outline.tables
    ranges = {
        name: f"{TABLES}!{address(1, column, fixed=True)}:{address(len(numbers), column, fixed=True)}"
        for column, (name, numbers) in enumerate(tables.items())
    }
    sheet, rows = calculator_sheet(equation, written.formula, outline, ranges, exportable.fit)
    wanted = {f"in_{i.symbol}": rows[i.symbol] for i in equation.inputs} | {f"out_{equation.response.symbol}": rows[""]}
    book = Book([sheet], dict(zip(distinct_ignoring_case(wanted), wanted.values(), strict=True)))
    with contextlib.suppress(InputError):  # a formula too long for one cell still has its calculator
        book.function = lambda_name(equation), lambda_formula(written, in_file=True)
    if exportable.fit:
        points, book.plot = points_sheet(exportable.fit, equation, rows, ranges)
        book.sheets.append(points)
        if drawn := draw_fit_on_scan(exportable.fit):
            sheet.picture = Picture(*drawn, "The scan in grey, with the fit drawn over it in colour")
    if tables:
        numbers = ([Cell(value) for value in row] for row in zip_longest(*tables.values()))
        book.sheets.append(Sheet(TABLES, [20] * len(tables), [[Cell(name, "column") for name in tables], *numbers], 1))
    chart = exportable.fit.dataset.chart if exportable.fit else None
    if chart and chart.scan:
        drawn_check = check_picture.draw_check_picture([chart])
        picture = Picture(check_picture.to_png(drawn_check), drawn_check.size, check_picture.DESCRIPTION, CHECK_PX)
        book.sheets.append(Sheet(CHECK, [2], [[]], picture=picture))
    return book
