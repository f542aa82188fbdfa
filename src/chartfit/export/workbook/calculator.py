"""The first sheet: inputs, the result with its steps and coefficients, the notes, and the test of the region."""

import datetime

import numpy as np

from chartfit.core.version import version
from chartfit.core.wording import counted, without_options
from chartfit.data.dates import DATE_UNIT
from chartfit.data.equation import Equation, Input
from chartfit.data.quantity import Quantity
from chartfit.data.region import Limits
from chartfit.data.scale import DATE
from chartfit.export.workbook.cells import (
    CALCULATOR,
    Cell,
    Sheet,
    address,
    number_format_for,
)
from chartfit.fitting.diagnostics.accuracy import accuracy_words
from chartfit.fitting.diagnostics.verdict import judge
from chartfit.fitting.result import FitResult
from chartfit.formula.formula import Formula
from chartfit.formula.printing import as_people_write, spreadsheet
from chartfit.formula.steps import stages_of
from chartfit.formula.tree import Expr

OUT_OF_RANGE, IN_RANGE, NOT_GIVEN = "OUT OF RANGE", "in range", "not given"
_DIALECT = spreadsheet()
_MOST_WARNINGS_ON_TOP = 3
_FIRST_INPUT_ROW = 4


def _headings(*words: str) -> list[Cell]:
    padded = (*words, *[""] * (7 - len(words)))
    styles = {0: "heading", 1: "column", 3: "column", 4: "column"}
    return [Cell(word, styles.get(index, "aside-heading")) for index, word in enumerate(padded)]


def _around(example: float) -> str:
    """Choose the format of a cell whose value will change, by some decades perhaps."""
    return number_format_for(np.array([example]), 7, are_live=True)


def _standing(equation: Equation, fit: FitResult | None) -> list[Cell]:
    """Say how good the fit is, and then give its first warnings in full."""
    caveats, accuracy = equation.caveats, [accuracy_words(fit)] if fit else []
    if caveats:
        head = f"Check before use: {counted(len(caveats), 'warning')}."
        if len(caveats) > _MOST_WARNINGS_ON_TOP:
            head += f" The first {_MOST_WARNINGS_ON_TOP} follow, and all are under Notes."
        messages = (f"• {without_options(caveat.message)}" for caveat in caveats[:_MOST_WARNINGS_ON_TOP])
        return [Cell("\n".join([*accuracy, head, *messages]), "warning")]
    if fit:
        verdict = judge(fit)
        if not verdict.is_good:
            return [Cell("\n".join([*accuracy, f"Check before use. {verdict.text}"]), "warning")]
    return [Cell(words, "paragraph") for words in accuracy]


def calculator_sheet(
    equation: Equation, written: Formula, outline: Formula | None, tables: dict[str, str], fit: FitResult | None
) -> tuple[Sheet, dict[str, int]]:
    """Lay out the sheet, and give the row of each name; that of the result is under "".

    People read the formula as `written`. `outline` is the region's, and `tables` has the range of each table.
    """
    formula, example = equation.formula, equation.example
    result_row = _FIRST_INPUT_ROW + len(equation.inputs) + 2
    stages = stages_of(formula) if fit and fit.dataset.roles.assembly is not None and fit.formula == formula else []
    first_step = result_row + 4 + (len(stages) + 2 if stages else 0)
    first_coefficient = first_step + (len(formula.steps) + 2 if formula.steps else 0)
    rows = {entry.symbol: _FIRST_INPUT_ROW + i for i, entry in enumerate(equation.inputs)}
    rows |= {name: first_step + i for i, (name, _) in enumerate(formula.steps)}
    rows |= {name: first_coefficient + i for i, name in enumerate(equation.coefficients)} | {"": result_row}
    cells = {name: address(row, 1, fixed=True) for name, row in rows.items()} | tables

    name_width = min(max(14, *(len(name) + 2 for name in (*rows, equation.response.symbol))), 40)
    sheet = Sheet(CALCULATOR, [name_width, 16, 16, 11, 11, 17, 24 if fit else 44], has_grid=False)
    made = f"Exported by chartfit {version()} on {datetime.date.today().isoformat()}."
    source = f"Source: {equation.source.rstrip('.')}. {made}" if equation.source else made
    sheet.rows += [[Cell(equation.title, "title")], [Cell(source, "source")], _standing(equation, fit)]
    sheet.rows.append(_headings("Inputs", "Type here", "Unit", "From", "To", "Range", "Meaning"))
    sheet.rows += [[] for _ in equation.inputs]  # they refer to the region's row, which is known last
    sheet.rows += _result_rows(equation, written, cells, fit)
    if fit and stages:
        sheet.rows += [[], *_panel_rows(equation, fit, stages, cells)]
    if formula.steps:
        lines = {
            name: line
            for variant in (formula, written)
            for (name, _), line in zip(variant.steps, variant.text.splitlines(), strict=False)
        }
        values = formula.step_values({**equation.coefficients, **example})
        sheet.rows += [[], _headings("Steps", "Value", "Formula")]
        sheet.rows += [_step_row(name, step, float(values[name]), lines[name], cells) for name, step in formula.steps]
    if equation.coefficients:
        sheet.rows += [[], *_coefficient_rows(equation, fit)]
    if equation.notes:
        sheet.rows += [[], _headings("Notes"), *([Cell(without_options(note), "paragraph")] for note in equation.notes)]
    if outline:
        sheet.rows += [[], _headings("Region", "Value", "Formula")]
        sheet.rows += _outline_rows(outline, len(sheet.rows), example, cells)
    for entry in equation.inputs:
        is_outlined = outline is not None and entry.symbol in outline.names
        reached = address(len(sheet.rows) - 1, 1, fixed=True) if is_outlined else ""
        limits, row = equation.region.limits[entry.symbol], rows[entry.symbol]
        sheet.rows[row] = _input_row(entry, example[entry.symbol], row, limits, reached)
    return sheet, rows


def _result_rows(
    equation: Equation, written: Formula, cells: dict[str, str], fit: FitResult | None
) -> list[list[Cell]]:
    flags = f"{address(_FIRST_INPUT_ROW, 5)}:{address(_FIRST_INPUT_ROW + len(equation.inputs) - 1, 5)}"
    flag = f'IF(COUNTIF({flags},"{OUT_OF_RANGE}")>0,"{OUT_OF_RANGE}: {equation.outside.words}","")'
    answer = float(equation.raw(equation.example))
    is_fitted_response = fit and fit.dataset.response == equation.response
    answer_format = number_format_for(fit.fitted, are_live=True) if fit and is_fitted_response else _around(answer)
    result = Cell(answer, "result", guarded_result(equation, cells), answer_format)
    return [
        [],
        _headings("Result", "Value", "Unit"),
        [Cell(equation.response.symbol), result, Cell(_unit_of(equation.response), "aside"), Cell("", "flag", flag)],
        [Cell(None), Cell(None), Cell("= " + as_people_write(written.text.splitlines()[-1]), "aside-text")],
    ]


def _panel_rows(equation: Equation, fit: FitResult, stages: list[str], cells: dict[str, str]) -> list[list[Cell]]:
    """Show what each panel gives, in a row of its own."""
    table, values = fit.dataset.roles.assembly, equation.formula.step_values(equation.example)
    rows = [_headings("Panels", "Gives", "Unit", "", "", "", "")]
    for number, (label, name) in enumerate(zip(table.labels if table is not None else (), stages, strict=False), 1):
        value = float(values[name])
        unit, words = Cell(_unit_of(equation.response), "aside"), Cell(label, "aside-text")
        rows.append([Cell(f"Panel {number}"), Cell(value, "plain", cells[name], _around(value)), unit, words])
    return rows


def _coefficient_rows(equation: Equation, fit: FitResult | None) -> list[list[Cell]]:
    titles = ["Coefficients", "Value", "Standard error" if equation.stderrs else ""]
    if fit and np.isfinite(list(fit.stderrs.values())).any():
        titles += ["95 % from", "95 % to"]
    published = fit.published if fit else {}
    rows = [_headings(*titles, *([""] * (5 - len(titles)) + ["Published"] if published else []))]
    for name, number in equation.coefficients.items():
        error = equation.stderrs.get(name, np.nan)
        ends = np.array(fit.interval(name) if fit else (np.nan, np.nan))
        interval = [Cell(float(end), "note", "", number_format_for(ends, 4)) for end in ends]
        error_cell = Cell(error, "note", "", number_format_for(np.array([error]), 2))
        rows.append([Cell(name), Cell(number), error_cell, *interval, Cell(published.get(name), "note")])
    return rows


def _step_row(name: str, step: Expr, value: float, line: str, cells: dict[str, str]) -> list[Cell]:
    calculated = Cell(value, "plain", _DIALECT.print(step, cells), _around(value))
    return [Cell(name), calculated, Cell(as_people_write(line), "aside-text")]


def _outline_rows(
    outline: Formula, first_row: int, example: dict[str, float], known: dict[str, str]
) -> list[list[Cell]]:
    """Lay out the steps of the region's outline. The last row is 1 where the data reaches the inputs, and else 0."""
    cells = known | {name: address(first_row + i, 1, fixed=True) for i, (name, _) in enumerate(outline.steps)}
    values, lines = outline.step_values(example), outline.text.splitlines()
    rows = [
        _step_row(name, step, float(values[name]), line, cells)
        for (name, step), line in zip(outline.steps, lines, strict=False)
    ]
    reached = Cell(float(outline(example)), "plain", _DIALECT.print(outline.result, cells))
    return [*rows, [Cell("Reached"), reached, Cell("1 where the data reaches these inputs together", "aside-text")]]


def guarded_result(equation: Equation, cells: dict[str, str]) -> str:
    """Write the result. A spreadsheet takes a blank for 0, so each input that is needed must hold a number."""
    formula = _DIALECT.print(equation.formula.result, cells)
    for group in equation.alternatives:
        count = f"COUNT({','.join(cells[name] for name in group)})"
        formula = f'IF({count}=1,{formula},"Give exactly one of {" and ".join(group)}")'
    needed = [
        cells[entry.symbol]
        for entry in equation.inputs
        if entry.symbol in equation.formula.names and entry.symbol not in equation.optional
    ]
    if len(needed) == len(equation.inputs) > 1:
        return f"IF(COUNT({needed[0]}:{needed[-1]})={len(needed)},{formula},NA())"
    return f"IF({'+'.join(f'COUNT({cell})' for cell in needed)}={len(needed)},{formula},NA())" if needed else formula


def _unit_of(quantity: Quantity) -> str:
    return quantity.unit or (DATE_UNIT if quantity.scale == DATE else "")


def _input_row(entry: Input, example: float, row: int, limits: Limits, reached: str) -> list[Cell]:
    """Lay out one input. `reached` is the cell that says whether the data reaches it beside the others, if one does."""
    value = address(row, 1)
    tests = [
        f"{value}{sign}{_DIALECT.number(limit)}" for sign, limit in zip("<>", limits, strict=True) if np.isfinite(limit)
    ]
    if reached:
        tests.append(f"{reached}=0")
    check = f'IF(ISNUMBER({value}),IF(OR({",".join(tests)}),"{OUT_OF_RANGE}","{IN_RANGE}"),"{NOT_GIVEN}")'
    if np.isnan(example):
        state = NOT_GIVEN
    elif limits.exclude(np.array(example)):
        state = OUT_OF_RANGE
    else:
        state = IN_RANGE
    ends = [Cell(end, number_format=number_format_for(np.array([end or 0.0]), 4)) for end in (entry.low, entry.high)]
    meaning = entry.meaning or (entry.quantity.label if entry.quantity.label != entry.symbol else "")
    if entry.quantity.scale == DATE:
        meaning = f"{meaning} Type a date from {entry.range_text}.".strip()
    return [
        Cell(entry.symbol), Cell(example, "input"), Cell(_unit_of(entry.quantity), "aside"), *ends,
        Cell(state, "aside", check) if tests else Cell(None), Cell(meaning, "aside-text"),
    ]  # fmt: skip
