"""Turns a law for one fluid into a law for any, through a table of the fluid's properties."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.wording import listing
from chartfit.data.binding import column_conversion
from chartfit.data.equation import Equation, Input
from chartfit.data.table import Column, Table
from chartfit.fitting.diagnostics.checks import diagnose
from chartfit.fitting.fit import fit_source
from chartfit.fitting.recipe import Recipe
from chartfit.formula.formula import Formula
from chartfit.formula.names import unused
from chartfit.formula.tree import product, symbol

MAX_EFFECT_CHANGE_SHARE = 1e-3
"""By which a variable's effect may change with another input, and still count as a factor of its own."""


def generic_law(
    equation: Equation,
    properties: Table,
    variable: str,
    names: Sequence[str] = (),
    fix: Mapping[str, float] | None = None,
) -> Equation:
    """Replace a law's factor f(T) by a fitted product of powers, such as k^a cp^b mu^c.

    `fix` holds the exponents of some properties, by the property's name.
    """
    state = equation.input(variable)
    column = properties.column(variable).quantity
    factor, offset = column_conversion(column, state.quantity)
    levels = properties.numbers(column.symbol) * factor + offset
    levels = np.where(equation.region.limits[state.symbol].exclude(levels), np.nan, levels)
    others = [entry for entry in equation.inputs if entry is not state]
    chosen = [properties.column(name).quantity for name in names] or [
        c.quantity for c in properties.columns if c.is_numeric and c.quantity != column
    ]
    if clash := [q.symbol for q in chosen if q.symbol in (i.symbol for i in others)]:
        raise InputError(f"{listing(clash)} is both a property and an input of the law. Rename the column.")
    if np.isfinite(levels).sum() <= len(chosen) + 1:
        raise InputError(
            f"{properties.name} needs more than {len(chosen) + 1} rows within the law's range of "
            f"{state.symbol} ({state.range_text}) to fit {len(chosen)} exponents."
        )

    def effect(at: Mapping[str, float]) -> Floats:
        with np.errstate(all="ignore"):
            return equation.raw({**at, state.symbol: levels}) / equation.raw(at)

    usual = effect(equation.example)
    for entry in others:
        for end in (e for e in (entry.low, entry.high) if e is not None):
            if np.nanmax(abs(effect(equation.example | {entry.symbol: end}) / usual - 1)) > MAX_EFFECT_CHANGE_SHARE:
                raise InputError(
                    f"The effect of {state.symbol} changes with {entry.symbol}, so the law has no factor "
                    f"f({state.symbol}) to replace. Fit the separable model first."
                )
    taken = {
        *equation.formula.names,
        *(name for name, _ in equation.formula.steps),
        *(q.symbol for q in properties.quantities),
    }
    scale, ratio = unused("C", taken), unused("factor", taken)
    exponents = {q.symbol: unused(f"n_{q.symbol}", taken) for q in chosen}
    text = "*".join([scale, *(f"{name}^{exponent}" for name, exponent in exponents.items())])
    held = {exponents[properties.column(name).quantity.symbol]: value for name, value in (fix or {}).items()}
    table = properties.with_column(Column(replace(column, label=ratio, symbol=ratio, unit=""), usual))
    fit = fit_source(table, Recipe(formula=text, response=ratio, objective="log", fix=held))
    moved = {
        name: unused(name + "_", taken)
        for name in exponents
        if name in equation.coefficients or name in dict(equation.formula.steps)
    }
    at_example = equation.formula.renamed(moved).substitute({state.symbol: state.example})
    powers = product(symbol(name) ** symbol(exponent) for name, exponent in exponents.items())
    notes = (
        f"Assumes that {state.symbol} acts only through {listing(exponents)}, and that the exponents found for "
        "this one fluid hold for others. No data for another fluid has tested that.",
        f"The powers follow f({state.symbol}) within {fit.deviations.max_percent:.2g} %.",
        *(f"Warning: {warning.message}" for warning in diagnose(fit) if warning.kind != "data-gap"),
    )
    inputs: tuple[Input, ...] = (*others, *fit.equation.inputs)
    return replace(
        equation,
        title=f"{equation.title}, for any fluid",
        data_region=None,
        formula=Formula(at_example.result * symbol(scale) * powers, at_example.steps),
        inputs=inputs,
        coefficients={moved.get(n, n): v for n, v in equation.coefficients.items()} | fit.coefficients,
        notes=notes,
        stderrs=fit.stderrs,
    )
