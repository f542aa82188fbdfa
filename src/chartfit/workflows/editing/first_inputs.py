"""The inputs that the window starts a table with. The command line takes every column, as its interface says."""

from contextlib import suppress

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.quantity import Quantity
from chartfit.data.table import Table
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.diagnostics.comparison import KNOWN_RESPONSES
from chartfit.fitting.fit import choose_points
from chartfit.fitting.recipe import Recipe
from chartfit.project.document import Document, FitEntry
from chartfit.workflows.editing import session

SET_GROUPS = {"Re", "Pr", "Gr", "Ra", "Ma", "We", "Fr", "Sc", "Pe", "Gz", "Bi", "Fo", "Kn"}
"""Dimensionless numbers that an experiment sets."""
COUNTERS = {"run", "no", "nr", "id", "index", "row", "test", "point", "sample", "case", "trial"}
FEW_INPUTS = 3
"""As many are all kept."""
MIN_GAIN = 0.1
"""The share of the remaining sum of squares that one more input must explain."""
MOST_POINTS = 2000
_NEGLIGIBLE_VARIANCE = 1e-12
"""Of the standardised response."""


def with_first_inputs(document: Document) -> Document:
    """Add a fit with fewer inputs for each table that has no fit, and more columns than are likely to be meant."""
    for entry in document.tables:
        if document.fit_of(entry.id) is not None:
            continue
        if recipe := _first_recipe(entry.table):
            document = document.with_fit(FitEntry(document.next_id, "Fit 1", entry.id, recipe))
    return document


def _first_recipe(table: Table) -> Recipe | None:
    with suppress(InputError):  # the fit will say what is wrong
        data = choose_points(table, Recipe()).thinned(MOST_POINTS)
        inputs = _likely_inputs(data)
        if inputs and len(inputs) < len(data.inputs):
            symbols, response = tuple(q.symbol for q in inputs), data.response.symbol
            is_power_like = set(symbols) <= SET_GROUPS and all(data.of(q).min() > 0 for q in (*inputs, data.response))
            log = (*symbols, response) if is_power_like else None
            return Recipe(session.FIRST_MODEL, inputs=symbols, response=response, log=log)
    return None


def _likely_inputs(data: Dataset) -> list[Quantity]:
    inputs = [q for q in data.inputs if q.symbol.casefold() not in COUNTERS]
    known = [q for q in inputs if q.symbol in SET_GROUPS]
    inputs = [q for q in inputs if not (known and q.symbol in KNOWN_RESPONSES)]
    return inputs if len(inputs) <= FEW_INPUTS else known or _explaining(data, inputs)


def _explaining(data: Dataset, candidates: list[Quantity]) -> list[Quantity]:
    """Choose the inputs that explain the response.

    This is forward selection, with a parabola in each input, on logarithms where the values allow.
    """

    def standard(quantity: Quantity) -> Floats:
        values = np.log(data.of(quantity)) if data.of(quantity).min() > 0 else data.of(quantity)
        return np.asarray((values - values.mean()) / (values.std() or 1))

    def variance_left(inputs: list[Quantity]) -> float:
        design = np.column_stack([np.ones(len(data)), *(standard(q) ** power for q in inputs for power in (1, 2))])
        residuals = response - design @ np.linalg.lstsq(design, response)[0]
        return float(residuals @ residuals / max(len(data) - design.shape[1], 1e-9))

    response, chosen = standard(data.response), list[Quantity]()
    while rest := [q for q in candidates if q not in chosen]:
        best = min(rest, key=lambda q: variance_left([*chosen, q]))
        if variance_left([*chosen, best]) > (1 - MIN_GAIN) * variance_left(chosen) - _NEGLIGIBLE_VARIANCE:
            break
        chosen.append(best)
    return [q for q in candidates if q in chosen]
