"""A formula that the user typed: which of its names are columns, and which are coefficients."""

from dataclasses import dataclass, replace

import numpy as np

from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted
from chartfit.data.numbers import compact
from chartfit.data.quantity import match
from chartfit.data.table import Table
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.models.centring import centred
from chartfit.fitting.models.form import Form
from chartfit.fitting.models.varying import across_curves
from chartfit.fitting.recipe import Recipe
from chartfit.formula.formula import Formula
from chartfit.formula.parse import parse_equation
from chartfit.formula.printing import PYTHON
from chartfit.formula.rewriting import isolated, with_euler

EDGE_SHARE = 0.005
"""Of an input's range. A traced point so little below zero lies on the axis."""


def with_stated_response(recipe: Recipe, table: Table) -> Recipe:
    """Take the response from the formula's left side, unless the recipe names one.

    `h = a*Re^b` and `log10(P) = …` name their response. Of several columns on the left it is the last.
    """
    left = parse_equation(recipe.formula or "")[0]
    named = [match(name, table.quantities) for name in (left.names if left else ())]
    if left and left.op != "name" and not any(named):
        raise InputError(
            f"The left side of the formula names no column. They are {listing(q.symbol for q in table.quantities)}."
        )
    exact = [q for q in table.quantities if left and q.symbol in left.names]
    if recipe.response is None:
        columns = exact or [q for q in table.quantities if q in named]
        if columns:
            return replace(recipe, response=columns[-1].symbol)
    return recipe


@dataclass(frozen=True)
class Reading:
    formula: Formula
    """For the response or, if `is_implicit`, something that holds the response and is zero at the solution."""
    is_implicit: bool = False
    objective: str = "absolute"
    notes: tuple[str, ...] = ()


def read_typed(recipe: Recipe, table: Table) -> Reading:
    left, typed = parse_equation(recipe.formula or "")
    taken = {*(q.symbol for q in table.quantities), *recipe.start, *recipe.fix, *recipe.bounds}
    formula = with_euler(typed, taken)
    notes = ("e^(…) is read as exp(…).",) if formula is not typed else ()
    response = table.column(recipe.response).quantity if recipe.response else None
    spelled = [
        name for name in sorted(left.names if left else ()) if response and match(name, table.quantities) == response
    ]
    if not (left and response and spelled):
        if left and left.op != "name":
            raise InputError(f"The left side of the formula must hold the response, {recipe.response}.")
        return Reading(formula, notes=notes)
    name = response.symbol
    spelling = {name if name in spelled else spelled[0]: name}
    left, formula = with_euler(Formula(left), taken).renamed(spelling).expr, formula.renamed(spelling)
    objective = "log" if left.op in ("log", "log10") and left.args[0].name == name else "absolute"
    is_positive = bool(np.nanmin(table.column(name).values, initial=1) >= 0)
    solved = None if name in formula.names else isolated(name, left, formula.result, is_positive=is_positive)
    if solved is None:
        return Reading(Formula(left - formula.expr), True, objective, notes)
    return Reading(Formula(solved, formula.steps), False, objective, notes)


def columns_named(recipe: Recipe, table: Table) -> dict[str, str]:
    """Find the formula's names that stand for columns, with each column's symbol.

    A lone letter in another case is a coefficient, as `d` beside a column `D`, unless no column is named.
    """
    reading = read_typed(recipe, table)
    names = reading.formula.names
    response = table.column(recipe.response).quantity.symbol if recipe.response else None
    offered = [table.column(name).quantity.symbol for name in recipe.inputs or ()]
    symbols = offered or [c.quantity.symbol for c in table.columns if c.is_numeric or not c.texts]
    if response in names and not reading.is_implicit:
        raise _uses_response(response)
    names = tuple(name for name in names if name != response)
    exact = {name: name for name in names if name in symbols}
    columns = dict(exact)
    for name in names:
        alike = [s for s in symbols if s.casefold() == name.casefold() and s not in (*columns.values(), response)]
        if name not in exact and len(alike) == 1 and (len(name) > 1 or offered or not exact):
            columns[name] = alike[0]
    if not columns:
        raise InputError(
            f"The formula {quoted(recipe.formula or '')} uses none of the inputs. "
            f"They are {listing(s for s in symbols if s != response)}."
        )
    return {name: columns[name] for name in sorted(columns, key=lambda name: symbols.index(columns[name]))}


def _uses_response(response: str) -> InputError:
    return InputError(f"The formula uses {response}, which is the response. To solve for it, start with {response} =.")


def onto_axes(dataset: Dataset, formula: Formula, columns: dict[str, str]) -> Dataset:
    """Set barely negative values to zero in an input under a root or a fitted power, as it cannot be negative."""
    for node in formula.expr.walk():
        is_root = node.op == "sqrt" or (node.op == "^" and (node.args[1].op != "number" or node.args[1].value % 1))
        if not is_root:
            continue
        if name := columns.get(node.args[0].name):
            values, column = dataset.values[name], list(dataset.values).index(name)
            if -EDGE_SHARE * np.ptp(values) <= values.min() < 0:
                x = dataset.x.copy()
                x[:, column] = np.maximum(values, 0)
                place = dataset.place(int(values.argmin()))
                note = f"{place}: {name} is {values.min():g}, and is taken as 0, as it is under a power."
                dataset = replace(dataset, x=x, notes=(*dataset.notes, note))
    return dataset


def _require_real_powers(dataset: Dataset, recipe: Recipe, formula: Formula) -> None:
    """Refuse a fitted power of negative values.

    Otherwise the fit would end on whichever whole power it happened to try.
    """
    for base, power in (node.args for node in formula.expr.walk() if node.op == "^"):
        free = sorted(power.names - {*dataset.values, *recipe.fix, dataset.response.symbol})
        if not (free and base.names and base.names <= dataset.values.keys()):
            continue
        values, name = Formula(base)(dataset.values), PYTHON.print(base).replace("**", "^")
        if np.nanmin(values, initial=0) < 0:
            row = int(np.nanargmin(values))
            raise InputError(
                f"{dataset.place(row)}: {name} is {values[row]:g}, and a negative number has no "
                f"power {free[0]}. Write abs({name}), or fix {free[0]} at a whole number."
            )


def far_from_zero(dataset: Dataset, formula: Formula) -> str:
    """Name an input that lies far from zero and stands unshifted in an exponent or under a power; or give nothing."""
    for node in formula.expr.walk() if formula.is_compact else ():
        if node.op not in ("exp", "^") or node.names <= dataset.values.keys():
            continue
        shifted = {side.name for part in node.walk() if part.op in ("+", "-") for side in part.args}
        for quantity in dataset.varied:
            name, values = quantity.symbol, dataset.of(quantity)
            if name in node.names - shifted and centred(name, values)[0] != name:
                start = compact(values.min(), 12)
                return (
                    f"{quantity.name} lies far from zero, where the formula's terms overflow or lose their digits. "
                    f"Subtract its start: write ({name} - {start}) for {name}."
                )
    return ""


def typed_form(dataset: Dataset, recipe: Recipe, reading: Reading, columns: dict[str, str]) -> Form:
    response = dataset.response.symbol
    if response in reading.formula.names and not reading.is_implicit:
        raise _uses_response(response)
    variables = [*columns, response] if reading.is_implicit else list(columns)
    places = {name: f"_{index}" for index, name in enumerate(variables, 1)}
    used = [next(q for q in dataset.inputs if q.symbol == symbol) for symbol in columns.values()]
    form = Form(reading.formula.renamed(places), notes=reading.notes).on(dataset, [*used, dataset.response])
    _require_real_powers(dataset, recipe, form.formula)
    if reading.is_implicit and (recipe.vary is not None or dataset.roles.group):
        raise InputError("An implicit equation has one value of each coefficient. Write their change into it.")
    if recipe.vary is None:
        return form
    others = [q for q in dataset.varied if q not in used]
    if len(others) != 1:
        raise InputError("To vary its coefficients, the formula must leave out one input: the curve parameter.")
    return across_curves(form, dataset, recipe, [used[0], others[0]])
