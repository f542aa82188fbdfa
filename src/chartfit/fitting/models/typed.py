"""A formula that the user typed: which of its names are columns, and which are coefficients."""

from dataclasses import replace

from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted
from chartfit.data.quantity import match
from chartfit.data.table import Table
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.models.form import Form
from chartfit.fitting.models.varying import across_curves
from chartfit.fitting.recipe import Recipe
from chartfit.formula.formula import Formula
from chartfit.formula.parse import parse, parse_equation


def with_stated_response(recipe: Recipe, table: Table) -> Recipe:
    """`h = a*Re^b` names its response."""
    left = parse_equation(recipe.formula or "")[0]
    if recipe.response is None and left and (column := match(left, table.quantities)):
        return replace(recipe, response=column.symbol)
    return recipe


def columns_named(recipe: Recipe, table: Table) -> dict[str, str]:
    """The formula's names that stand for columns, with each column's symbol.

    A lone letter in another case is a coefficient, as `d` beside a column `D`, unless no column is named.
    """
    names = parse(recipe.formula or "").names
    response = table.column(recipe.response).quantity.symbol if recipe.response else None
    offered = [table.column(name).quantity.symbol for name in recipe.inputs or ()]
    symbols = offered or [c.quantity.symbol for c in table.columns if c.is_numeric or not c.texts]
    if response in names:
        raise InputError(f"The formula uses {response}, which is the response. Write it in the inputs alone.")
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


def typed_form(dataset: Dataset, recipe: Recipe, columns: dict[str, str]) -> Form:
    if dataset.response.symbol in (formula := parse(recipe.formula or "")).names:
        raise InputError(f"The formula uses {dataset.response.symbol}, which is the response.")
    places = {name: f"_{index}" for index, name in enumerate(columns, 1)}
    used = [next(q for q in dataset.inputs if q.symbol == symbol) for symbol in columns.values()]
    form = Form(Formula.renamed(formula, places)).on(dataset, used)
    if recipe.vary is None:
        return form
    others = [q for q in dataset.varied if q not in used]
    if len(others) != 1:
        raise InputError("To vary its coefficients, the formula must leave out one input: the curve parameter.")
    return across_curves(form, dataset, recipe, [used[0], others[0]])
