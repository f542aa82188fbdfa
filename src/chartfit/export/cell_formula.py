"""A whole equation as the text of one spreadsheet cell."""

import re
from collections.abc import Mapping

from chartfit.core.errors import InputError
from chartfit.data.equation import Equation
from chartfit.export.excel.languages import ENGLISH, Spelling
from chartfit.export.excel.limits import require_one_cell
from chartfit.export.excel.names import callable_name, legal_name
from chartfit.export.excel.overflow import without_overflow
from chartfit.formula.names import distinct_ignoring_case
from chartfit.formula.printing import spreadsheet


def column_letters(index: int) -> str:
    """Name a column: A for 0, Z for 25, AA for 26."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def input_cells(equation: Equation) -> dict[str, str]:
    """Say where a pasted formula looks for its inputs: A2, B2 and so on, under a row of headings."""
    return {entry.symbol: f"{column_letters(index)}2" for index, entry in enumerate(equation.inputs)}


def cell_formula(equation: Equation, spelling: Spelling = ENGLISH, cells: Mapping[str, str] | None = None) -> str:
    _require_no_tables(equation)
    if not equation.formula.is_compact:
        raise InputError("Its steps are too many to be written as one cell. Copy it as a LAMBDA, or export a workbook.")
    expr = without_overflow(equation).formula.expr.substitute(equation.coefficients)
    text = spreadsheet(spelling.decimal, spelling.separator).print(expr, cells or input_cells(equation))
    return require_one_cell("=" + spelling.translated(text))


def _require_no_tables(equation: Equation) -> None:
    if equation.formula.tables:
        raise InputError("An interpolation needs its table of points, which one cell cannot hold. Export a workbook.")


def lambda_name(equation: Equation, language: str | None = None) -> str:
    """Choose the LAMBDA's name for Excel's Name Manager. A capital η would pass for an H."""
    return re.sub("[a-z]+", lambda letters: letters[0].upper(), callable_name(equation.response.symbol, language))


def lambda_formula(equation: Equation, spelling: Spelling = ENGLISH, *, in_file: bool = False) -> str:
    """Write an Excel LAMBDA. A file spells newer functions and their arguments with prefixes."""
    _require_no_tables(equation)
    function, argument = ("_xlfn.", "_xlpm.") if in_file else ("", "")
    formula = without_overflow(equation).formula.substitute(equation.coefficients)
    separator = spelling.separator
    dialect = spreadsheet(spelling.decimal, separator)
    symbols = [*(entry.symbol for entry in equation.inputs), *(name for name, _ in formula.steps)]
    language = None if in_file else spelling.language
    legal = distinct_ignoring_case((legal_name(name, language) for name in symbols), [lambda_name(equation, language)])
    names = {name: argument + new for name, new in zip(symbols, legal, strict=True)}
    body = dialect.print(formula.result, names)
    if formula.steps:
        steps = [part for name, step in formula.steps for part in (names[name], dialect.print(step, names))]
        body = f"{function}LET({separator.join([*steps, body])})"
    arguments = separator.join([*(names[entry.symbol] for entry in equation.inputs), body])
    return require_one_cell(spelling.translated(f"={function}LAMBDA({arguments})"))
