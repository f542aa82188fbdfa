"""Options as people type them."""

from dataclasses import replace
from typing import Any

from chartfit.fitting.options import field_of, names, pairs, to_recipe, whole
from chartfit.fitting.recipe import TYPED, Recipe

__all__ = ["choose_model", "names", "option_value", "pairs", "set_option", "type_formula", "whole"]


def option_value(recipe: Recipe, option: str) -> Any:
    return getattr(recipe, field_of(option))


def set_option(recipe: Recipe, option: str, text: str) -> Recipe:
    """No text gives the default."""
    return replace(recipe, **{field_of(option): option_value(to_recipe({option: text or None}), option)})


def choose_model(recipe: Recipe, model: str, inputs: list[str]) -> Recipe:
    """A typed formula starts as a power law of the inputs."""
    if model != TYPED:
        return to_recipe({"model": model}, recipe)
    factors = (f"{symbol}^b{number}" for number, symbol in enumerate(inputs, 1))
    return to_recipe({"formula": " * ".join(["a", *factors])}, recipe)


def type_formula(recipe: Recipe, text: str) -> Recipe:
    if text == recipe.formula:
        return recipe
    return replace(recipe, formula=text, model=None, found=False, start={} if recipe.found else recipe.start)
