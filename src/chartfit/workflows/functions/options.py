"""Options as people type them."""

import re
from dataclasses import replace
from typing import Any

from chartfit.fitting.options import field_of, names, pairs, to_recipe, whole
from chartfit.fitting.recipe import REGIMES, TYPED, Recipe
from chartfit.fitting.result import FitResult

__all__ = ["choose_model", "names", "option_value", "pairs", "set_option", "type_formula", "whole"]


def option_value(recipe: Recipe, option: str) -> Any:
    return getattr(recipe, field_of(option))


def set_option(recipe: Recipe, option: str, text: str) -> Recipe:
    """Set one option of a recipe from its text. An empty text gives the default."""
    return replace(recipe, **{field_of(option): option_value(to_recipe({option: text or None}), option)})


def choose_model(recipe: Recipe, model: str, shown: FitResult | None) -> Recipe:
    """Give a recipe another model.

    A typed formula starts as the fit that is shown, with its objective; failing that, as a power law.
    """
    if model != TYPED:
        return to_recipe({"model": model}, recipe)
    if shown and shown.free and shown.formula.is_compact and not (shown.dataset.roles.group or shown.model == REGIMES):
        data = shown.dataset
        typed = to_recipe({"formula": shown.formula.text.replace("**", "^"), "objective": shown.objective}, recipe)
        start, fix = ({name: shown.coefficients[name] for name in names} for names in (shown.free, sorted(shown.fixed)))
        inputs = recipe.inputs or tuple(q.symbol for q in data.inputs)
        return replace(typed, inputs=inputs, response=data.response.symbol, start=start, fix=fix, found=True)
    symbols = [q.symbol for q in shown.dataset.varied] if shown else ["x"]
    factors = (f"{symbol}^b{number}" for number, symbol in enumerate(symbols, 1))
    return to_recipe({"formula": " * ".join(["a", *factors])}, recipe)


def type_formula(recipe: Recipe, text: str) -> Recipe:
    if text == recipe.formula:
        return recipe
    if not recipe.found:
        return replace(recipe, formula=text, model=None)
    fix = {name: value for name, value in recipe.fix.items() if name in re.findall(r"\w+", text)}
    return replace(recipe, formula=text, model=None, found=False, start={}, fix=fix)
