"""A library entry as a model to refit."""

import numpy as np

from chartfit.core.errors import InputError
from chartfit.correlations.library import entry_named
from chartfit.data.binding import column_conversion, match_columns
from chartfit.data.equation import Equation
from chartfit.data.quantity import Quantity, match
from chartfit.data.table import Table
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.models.form import Form, by_coefficient
from chartfit.fitting.recipe import Recipe
from chartfit.formula.formula import Formula
from chartfit.formula.tree import Expr, symbol


def columns_for(equation: Equation, table: Table, recipe: Recipe) -> dict[str, Quantity]:
    """Find the column of each of the entry's inputs. Columns given as --inputs are taken in the entry's order."""
    symbols = [entry.symbol for entry in equation.inputs]
    given = by_coefficient(
        {n: v for n, v in recipe.fix.items() if n not in equation.coefficients}, symbols, strict=False
    )
    matched = {name: column for name, column in recipe.match.items() if name != equation.response.symbol}
    chosen = [table.column(name).quantity.symbol for name in recipe.inputs or ()]
    open_inputs = [name for name in symbols if name not in (*given, *matched, *chosen)]
    unmatched = [name for name in chosen if name not in symbols and name not in matched.values()]
    if len(unmatched) == len(open_inputs):
        matched |= dict(zip(open_inputs, unmatched, strict=True))
    return match_columns(equation, table, matched, given)


def response_for(equation: Equation, table: Table, recipe: Recipe) -> str | None:
    published = equation.response.symbol
    column = match(published, table.quantities)
    return recipe.response or recipe.match.get(published) or (column.symbol if column else None)


def published_form(dataset: Dataset, recipe: Recipe) -> Form:
    equation = entry_named(recipe.model or "").equation
    if not equation.coefficients:
        raise InputError(
            f"{recipe.model} is an exact relation with no coefficients to fit. Use it in a computed column (--compute)."
        )
    columns = columns_for(equation, dataset.table, recipe)
    places: dict[str, Expr | float] = {}
    for index, (name, column) in enumerate(columns.items(), 1):
        factor, offset = column_conversion(column, equation.input(name).quantity)
        places[name] = symbol(f"_{index}") * factor + offset
    formula = equation.formula
    for group in equation.alternatives:
        given = [name for name in group if name in columns or name in recipe.fix]
        if len(given) != 1:
            raise InputError(f"{recipe.model} needs a column for exactly one of {' and '.join(group)}.")
        formula = Formula(_decided(formula.result, given), tuple((n, _decided(s, given)) for n, s in formula.steps))
    formula = formula.substitute(places)
    factor, offset = column_conversion(dataset.response, equation.response)
    formula = Formula((formula.result - offset) / factor, formula.steps)
    defaults = {i.symbol: i.default for i in equation.inputs if i.default is not None and i.symbol not in columns}
    form = Form(formula, dict(equation.coefficients), fixed=defaults)
    return form.on(dataset, list(columns.values()))


def beyond_published_range(dataset: Dataset, recipe: Recipe) -> list[str]:
    equation, messages = entry_named(recipe.model or "").equation, []
    for name, column in columns_for(equation, dataset.table, recipe).items():
        factor, offset = column_conversion(column, equation.input(name).quantity)
        messages += equation.range_warnings({name: np.asarray(dataset.of(column) * factor + offset)})
    return [f"For the published {recipe.model}, {message.partition(':')[0]}." for message in messages]


def _decided(expr: Expr, given: list[str]) -> Expr:
    """Make each of the expression's choices between alternative inputs, for the inputs that are `given`."""
    choices = [node for node in expr.walk() if node.op == "where" and node.args[0].op == "given"]
    return expr.replace({node: node.args[1 if node.args[0].args[0].name in given else 2] for node in choices})
