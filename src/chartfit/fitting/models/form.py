"""A model made ready for one set of data."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TypeVar

from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted
from chartfit.data.quantity import Quantity
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.models.centring import centred
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.solve.problem import Coefficients
from chartfit.fitting.solve.starts import Sampler
from chartfit.formula.formula import Formula
from chartfit.formula.names import unused
from chartfit.formula.parse import parse
from chartfit.formula.printing import PYTHON
from chartfit.formula.tree import symbol

T = TypeVar("T")


@dataclass(frozen=True)
class Form:
    formula: Formula
    start: Coefficients = field(default_factory=dict)
    sampler: Sampler | None = None
    canonical: Callable[[Coefficients], Coefficients] | None = None
    """Chooses among coefficient sets that give the same surface."""
    notes: tuple[str, ...] = ()
    fixed: Coefficients = field(default_factory=dict)
    bounds: dict[str, tuple[float, float]] = field(default_factory=dict)
    settled: bool = False
    """The start is already near the optimum, so no search is needed."""

    def on(self, dataset: Dataset, inputs: Sequence[Quantity]) -> Form:
        """Put the inputs in place of _1, _2 …, first moving the form's own names out of their way."""
        taken = {q.symbol for q in (*dataset.inputs, dataset.response)}
        form_names = [*self.formula.names, *(name for name, _ in self.formula.steps)]
        moved = {name: unused(name + "_", {*taken, *form_names}) for name in form_names if name in taken}
        back = {new: old for old, new in moved.items()}
        formula = _placed(self.formula, tuple(moved.items()), tuple(q.symbol for q in inputs), tuple(dataset.values))
        sampler, canonical = self.sampler, self.canonical
        return replace(
            self,
            formula=formula,
            start=_rekeyed(self.start, moved),
            fixed=_rekeyed(self.fixed, moved),
            bounds=_rekeyed(self.bounds, moved),
            sampler=sampler and (lambda count: _rekeyed(dict(sampler(count)), moved)),
            canonical=canonical and (lambda coefficients: _rekeyed(canonical(_rekeyed(coefficients, back)), moved)),
        )


@lru_cache(maxsize=64)
def _placed(
    formula: Formula, moved: tuple[tuple[str, str], ...], inputs: tuple[str, ...], columns: tuple[str, ...]
) -> Formula:
    formula = formula.renamed(dict(moved)).substitute(
        {f"_{index}": symbol(name) for index, name in enumerate(inputs, 1)}
    )
    for name, step in formula.steps:
        if step.name in columns:  # "x = Re" explains nothing
            formula = formula.substitute({name: step})
    return formula.pruned()


def _rekeyed(values: dict[str, T], names: dict[str, str]) -> dict[str, T]:
    return {names.get(name, name): value for name, value in values.items()}


def on_scale(quantity: Quantity, place: int) -> str:
    """Write the even coordinate of the input that stands at this place."""
    return PYTHON.print(quantity.scale.forward_formula(symbol(f"_{place}")))


def from_scale(quantity: Quantity, coordinate: str) -> str:
    """Write a quantity's value from the name of its even coordinate."""
    return PYTHON.print(quantity.scale.inverse_formula(symbol(coordinate)))


def near_zero(dataset: Dataset, recipe: Recipe, quantity: Quantity, place: int) -> str:
    """Write an input, centred if it is far from zero. Values that the user gives are for the plain one."""
    is_plain = recipe.start or recipe.fix or recipe.bounds
    return f"_{place}" if is_plain else centred(f"_{place}", dataset.of(quantity))[0]


def scaled_response(dataset: Dataset, steps: Sequence[str], result: str) -> Formula:
    """Make a formula for the response, from one for its distance along its scale."""
    ending = [result] if dataset.response.scale.is_uniform else [f"g = {result}", from_scale(dataset.response, "g")]
    return parse("\n".join([*steps, *ending]))


def curve_and_parameter(dataset: Dataset, recipe: Recipe, model: str) -> list[Quantity]:
    """Give the one or two inputs of a model for a family of curves."""
    if len(dataset.varied) > 2:
        raise InputError(
            f"{model} takes one or two inputs, but there are {len(dataset.varied)}: "
            f"{listing(q.name for q in dataset.varied)}. Choose the inputs (--inputs), or use another model."
        )
    inputs = list(dataset.varied)
    # A table may list the parameter first; a few levels against many give it away.
    swapped = len(inputs) == 2 and recipe.inputs is None and dataset.roles.across == inputs[0]
    return inputs[::-1] if swapped and 2 * len(dataset.levels(inputs[0])) < len(dataset.levels(inputs[1])) else inputs


def by_coefficient(given: Mapping[str, T], names: Sequence[str], *, strict: bool = True) -> dict[str, T]:
    """Put option values under the formula's own spelling of each name."""
    respelled = {}
    for typed, value in given.items():
        exact = [name for name in names if name == typed] or [
            name for name in names if name.rstrip("_") == typed.rstrip("_")
        ]
        matches = exact or [name for name in names if name.casefold() == typed.casefold()]
        if len(matches) == 1:
            respelled[matches[0]] = value
        elif strict:
            raise InputError(
                f"The formula has no coefficient {quoted(typed)}. Its coefficients are {listing(names, most=30)}."
            )
    return respelled


def horner(names: Sequence[str], variable: str) -> str:
    """Write a polynomial's text, from its coefficients with the highest power's first."""
    text = names[0]
    for index, name in enumerate(names[1:]):
        text = f"({text})*{variable} + {name}" if index else f"{text}*{variable} + {name}"
    return text
