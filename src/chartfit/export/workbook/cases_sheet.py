"""A table of cases: a row for each, which is filled down like any other."""

import numpy as np

from chartfit.data.equation import Equation
from chartfit.export.workbook.calculator import IN_RANGE, OUT_OF_RANGE, guarded_result
from chartfit.export.workbook.cells import CASES, Cell, Sheet, address, number_format_for
from chartfit.formula.formula import Formula
from chartfit.formula.printing import spreadsheet
from chartfit.formula.tree import Expr

CASE_ROWS, MAX_STEP_CELLS = 12, 2500
"""Where a formula has many steps, fewer rows are filled in."""
_FIRST_ROW = 2
_DIALECT = spreadsheet()


def cases_sheet(equation: Equation, test: Formula, known: dict[str, str]) -> Sheet:
    """Lay out the inputs, the result, the `test` of the region, and then their steps.

    `known` has the cells of the coefficients and the ranges of the tables.
    """
    inputs, example = [entry.symbol for entry in equation.inputs], equation.example
    steps, test_steps = equation.formula.steps, test.steps
    first_step = len(inputs) + 2
    titles = [*(entry.quantity.title for entry in equation.inputs), equation.response.title, "Range"]
    header = [Cell(title, "column") for title in titles] + [Cell(name, "note") for name, _ in (*steps, *test_steps)]
    hint = Cell("Type a case in each row. For more, select the whole last row and fill it down.", "note")
    sheet = Sheet(CASES, [min(max(14, len(title) + 3), 40) for title in titles], [[hint], header], _FIRST_ROW)
    sheet.widths += [12] * (len(header) - len(titles))
    result = float(equation.raw(example))
    values = [
        *equation.formula.step_values({**equation.coefficients, **example}).values(),
        *test.step_values(example).values(),
    ]
    look = number_format_for(np.array([result]), 7, are_live=True)
    for row in range(_FIRST_ROW, _FIRST_ROW + int(np.clip(MAX_STEP_CELLS // len(header), 2, CASE_ROWS))):
        given = known | {name: address(row, column) for column, name in enumerate(inputs)}
        of_result = given | {name: address(row, first_step + at) for at, (name, _) in enumerate(steps)}
        of_test = given | {name: address(row, first_step + len(steps) + at) for at, (name, _) in enumerate(test_steps)}
        verdict = f'IF({_DIALECT.print(test.result, of_test)}=1,"{IN_RANGE}","{OUT_OF_RANGE}")'
        parts: list[tuple[float | str, str, str]] = [
            (result, "result", guarded_result(equation, of_result)),
            (IN_RANGE, "aside", verdict),
        ]
        pairs: list[tuple[Expr, dict[str, str]]] = [(step, of_result) for _, step in steps] + [
            (step, of_test) for _, step in test_steps
        ]
        parts += [(float(value), "note", _DIALECT.print(*pair)) for value, pair in zip(values, pairs, strict=True)]
        is_example = row == _FIRST_ROW
        is_blank = f"COUNT({address(row, 0)}:{address(row, len(inputs) - 1)})=0"
        cells = [Cell(example[name] if is_example else None, "input") for name in inputs]
        for value, style, formula in parts:
            cells.append(
                Cell(
                    value if is_example else "",
                    style,
                    f'IF({is_blank},"",{formula})',
                    look if style == "result" else "",
                )
            )
        sheet.rows.append(cells)
    return sheet
