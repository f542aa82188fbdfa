"""A workbook's sheets: a live calculator, the points with their deviations, cases, any tables, and the record."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import zip_longest

from chartfit.core.errors import InputError
from chartfit.data.equation import Equation
from chartfit.export.cell_formula import lambda_formula, lambda_name
from chartfit.export.excel.limits import MODERN, Limits, in_steps
from chartfit.export.excel.overflow import without_overflow
from chartfit.export.exportable import Exportable
from chartfit.export.overlay import draw_fit_on_scan
from chartfit.export.workbook.calculator import calculator_sheet
from chartfit.export.workbook.cases_sheet import cases_sheet
from chartfit.export.workbook.cells import CALCULATOR, CHECK, TABLES, Book, Cell, Picture, Place, Sheet, address
from chartfit.export.workbook.check_sheet import check_sheet
from chartfit.export.workbook.points_sheet import points_sheet
from chartfit.formula.formula import Formula
from chartfit.formula.names import distinct_ignoring_case

MAX_OLD_COLUMNS = 256


@dataclass(frozen=True)
class Calculation:
    """One function's live sheets."""

    equation: Equation
    """As the cells calculate it."""
    sheet: Sheet
    tables: Sheet | None
    rows: dict[str, int]
    """Of each name on the sheet; that of the result is under ""."""
    ranges: dict[str, str]
    """Of each table."""

    def names(self, infix: str = "") -> dict[str, Place]:
        """Make the defined names of the inputs and the result."""
        wanted = {f"in_{infix}{entry.symbol}": self.rows[entry.symbol] for entry in self.equation.inputs}
        wanted[f"out_{infix}{self.equation.response.symbol}"] = self.rows[""]
        places = (Place(self.sheet.name, row) for row in wanted.values())
        return dict(zip(distinct_ignoring_case(wanted), places, strict=True))


def _for_cells(equation: Equation, limits: Limits) -> Equation:
    equation = without_overflow(equation)
    return replace(equation, formula=_within(equation.formula, limits, equation))


def _within(formula: Formula, limits: Limits, equation: Equation) -> Formula:
    return in_steps(formula, limits, {*equation.example, *equation.coefficients, *dict(formula.steps), *formula.tables})


def lay_out_calculation(exportable: Exportable, limits: Limits, name: str, tables_name: str) -> Calculation:
    written, fit = exportable.equation, exportable.fit
    equation = _for_cells(written, limits)
    outline = written.region.outline and _within(written.region.outline, limits, written)
    tables = equation.formula.tables | (outline.tables if outline else {}) | (fit.formula.tables if fit else {})
    ranges = {
        table: f"{tables_name}!{address(1, column, fixed=True)}:{address(len(numbers), column, fixed=True)}"
        for column, (table, numbers) in enumerate(tables.items())
    }
    sheet, rows = calculator_sheet(equation, written.formula, outline, ranges, fit)
    sheet.name = name
    drawn = draw_fit_on_scan(fit, is_compact=name != CALCULATOR) if fit else None
    if drawn:
        sheet.picture = Picture(*drawn, "The scan in grey, with the fit drawn over it in colour")
    return Calculation(equation, sheet, _tables_sheet(tables, tables_name) if tables else None, rows, ranges)


def _tables_sheet(tables: Mapping[str, tuple[float, ...]], name: str) -> Sheet:
    numbers = ([Cell(value) for value in row] for row in zip_longest(*tables.values()))
    return Sheet(name, [20] * len(tables), [[Cell(table, "column") for table in tables], *numbers], 1)


def lay_out(exportable: Exportable, limits: Limits = MODERN) -> Book:
    written, fit = exportable.equation, exportable.fit
    calculation = lay_out_calculation(exportable, limits, CALCULATOR, TABLES)
    equation, rows = calculation.equation, calculation.rows
    book = Book([calculation.sheet], calculation.names())
    with contextlib.suppress(InputError):  # a formula too long for one cell still has its calculator
        book.function = lambda_name(equation), lambda_formula(written, in_file=True)
    if fit:
        fitted = _for_cells(fit.equation, limits) if exportable.is_derived else equation
        points, book.plot = points_sheet(fit, fitted, rows, calculation.ranges)
        book.sheets.append(points)
        abscissa = fit.dataset.abscissa
        if equation.response == fit.dataset.response and abscissa in (entry.quantity for entry in equation.inputs):
            book.plot = replace(book.plot, operating_rows=(rows[abscissa.symbol], rows[""]))
    coefficients = {name: f"{CALCULATOR}!{address(rows[name], 1, fixed=True)}" for name in equation.coefficients}
    cases = cases_sheet(
        equation, _within(written.region_test.formula, limits, written), coefficients | calculation.ranges
    )
    if limits == MODERN or len(cases.widths) <= MAX_OLD_COLUMNS:
        book.sheets.append(cases)
    book.sheets += filter(None, [calculation.tables, check_sheet(fit, CHECK) if fit else None])
    return book
