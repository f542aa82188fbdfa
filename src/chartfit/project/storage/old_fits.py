"""The fits of format versions 1 and 2, which held a formula but no ranges, and so needed their points."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, permutations
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict

from chartfit.core.errors import InputError
from chartfit.core.validation import validate
from chartfit.data.scale import LINEAR, LOG
from chartfit.fitting.dataset.computed import with_computed
from chartfit.fitting.dataset.dataset import Dataset, Source
from chartfit.fitting.dataset.selection import tabulate
from chartfit.fitting.fit import points_of_stored, prepare
from chartfit.fitting.fit_form import checked_bounds
from chartfit.fitting.recipe import REGIMES, Recipe
from chartfit.fitting.result import FitResult
from chartfit.fitting.solution import Solution
from chartfit.formula.formula import Formula
from chartfit.formula.parse import parse_stored
from chartfit.project.document import FitEntry

MIN_RANGE_SEEN = 1e-4
"""As a share of a column's size. Version 1's fingerprint could miss a correction within a narrower range."""
MOST_GUESSES = 200


class _OldSolution(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, extra="forbid")

    fingerprint: str
    model: str
    formula: str
    coefficients: dict[str, float]
    objective: str
    space: str
    fixed: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    published: dict[str, float] | None = None
    held_out_percent: float | None = None
    tables: dict[str, tuple[float, ...]] = {}


def with_old_solution(entry: FitEntry, source: Source, plain: Any, version: int) -> FitEntry:
    """Give a fit its stored answer. One whose points had changed, or one of regimes, is fitted anew, as it was then."""
    if plain is None or entry.recipe.model == REGIMES:
        return entry
    old = validate(_OldSolution, plain, "a fit")
    formula = parse_stored(old.formula, old.tables)
    for dataset in islice(_possible_datasets(source, entry.recipe, formula, old), MOST_GUESSES):
        is_whole = (
            set(formula.names) - set(dataset.values) == set(old.coefficients) >= {*old.fixed, *(old.published or ())}
        )
        if is_whole and _were_fitted(dataset, old.fingerprint, version):
            bounds = {}
            with suppress(InputError):  # those of groups are under other names
                bounds = checked_bounds(entry.recipe, list(old.coefficients), old.coefficients)
            fit = FitResult(
                dataset.with_quantities(lambda q: q if q.scale.is_uniform or q.scale == LOG else q.on_scale(LINEAR)),
                entry.recipe, old.model, formula, old.coefficients, old.objective, old.space, frozenset(old.fixed),
                old.notes, old.published or {}, old.held_out_percent, bounds,
            )  # fmt: skip
            return replace(entry, solution=Solution.of(fit, is_described=False))
    return entry


def _possible_datasets(source: Source, recipe: Recipe, formula: Formula, old: _OldSolution) -> Iterator[Dataset]:
    """Take the recipe's points, and then those of the formula's own columns, as its library entry may not be here."""
    with suppress(InputError):
        yield prepare(source, recipe)[0]
    with suppress(InputError):
        table = with_computed(tabulate(source), recipe.compute)
        used = [name for name in formula.names if name not in old.coefficients]
        others = [
            column.quantity.symbol
            for column in table.columns
            if column.is_numeric and column.quantity.symbol not in used
        ]
        for inputs in islice(permutations(used), MOST_GUESSES):
            for response in reversed(others):
                with suppress(InputError):
                    dataset = points_of_stored(source, recipe, inputs, response)
                    yield from (dataset, dataset.with_guessed_scales())


def _were_fitted(dataset: Dataset, fingerprint: str, version: int) -> bool:
    names = " ".join(f"{q.symbol}:{q.scale == LOG}" for q in dataset.roles.quantities).encode()
    if version == 2:
        return fingerprint == hashlib.sha256(names + dataset.rounded_numbers()).hexdigest()[:24]
    varied = [dataset.of(quantity) for quantity in (*dataset.varied, dataset.response)]
    if dataset.chart and any(np.ptp(values) < MIN_RANGE_SEEN * abs(values).max() for values in varied):
        return False
    with np.errstate(over="ignore"):
        numbers = np.column_stack([dataset.x, dataset.y, dataset.weights]).astype("<f4")
    return fingerprint == hashlib.sha256(names + numbers.tobytes()).hexdigest()[:24]
