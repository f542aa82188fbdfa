"""A whole equation as the text of one spreadsheet cell."""

import re
from collections.abc import Mapping

from chartfit.core.errors import InputError
from chartfit.data.equation import Equation
from chartfit.formula.names import distinct_ignoring_case
from chartfit.formula.printing import spreadsheet

CELL_CHARACTERS = 8192


def column_letters(index: int) -> str:
    """A for 0, Z for 25, AA for 26."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def input_cells(equation: Equation) -> dict[str, str]:
    """Where a pasted formula looks for its inputs: A2, B2 and so on, under a row of headings."""
    return {entry.symbol: f"{column_letters(index)}2" for index, entry in enumerate(equation.inputs)}


def cell_formula(
    equation: Equation, decimal: str = ".", separator: str = ",", cells: Mapping[str, str] | None = None
) -> str:
    _require_no_tables(equation)
    if not equation.formula.is_compact:
        raise InputError("Its steps are too many to be written as one cell. Copy it as a LAMBDA, or export a workbook.")
    expr = equation.formula.expr.substitute(equation.coefficients)
    return _within_limit("=" + spreadsheet(decimal, separator).print(expr, cells or input_cells(equation)))


def _require_no_tables(equation: Equation) -> None:
    if equation.formula.tables:
        raise InputError("An interpolation needs its table of points, which one cell cannot hold. Export a workbook.")


def lambda_name(equation: Equation) -> str:
    """The name to give the LAMBDA in Excel's Name Manager."""
    return _legal_name(equation.response.symbol).upper()


def lambda_formula(equation: Equation, decimal: str = ".", separator: str = ",", *, in_file: bool = False) -> str:
    """An Excel LAMBDA. A file spells newer functions and their arguments with prefixes."""
    _require_no_tables(equation)
    function, argument = ("_xlfn.", "_xlpm.") if in_file else ("", "")
    formula, dialect = equation.formula.substitute(equation.coefficients), spreadsheet(decimal, separator)
    symbols = [*(entry.symbol for entry in equation.inputs), *(name for name, _ in formula.steps)]
    legal = distinct_ignoring_case(map(_legal_name, symbols), [lambda_name(equation), "true", "false"])
    names = {name: argument + new for name, new in zip(symbols, legal, strict=True)}
    body = dialect.print(formula.result, names)
    if formula.steps:
        steps = [part for name, step in formula.steps for part in (names[name], dialect.print(step, names))]
        body = f"{function}LET({separator.join([*steps, body])})"
    return _within_limit(f"={function}LAMBDA({separator.join([*(names[i.symbol] for i in equation.inputs), body])})")


def _legal_name(name: str) -> str:
    """Excel refuses names that look like cell references: R, C, Re1, R1C1."""
    return name + "_" if re.fullmatch(r"(?i)[a-z]{1,3}\d+|r\d*(c\d*)?|c\d*", name) else name


def _within_limit(text: str) -> str:
    if len(text) > CELL_CHARACTERS:
        raise InputError(
            f"As one cell the formula has {len(text):,} characters, and Excel takes {CELL_CHARACTERS:,}. "
            "Split it into steps, or export a workbook."
        )
    return text
