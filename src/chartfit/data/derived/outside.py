"""What an equation gives outside the region that its data covers."""

from dataclasses import replace

import numpy as np

from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted
from chartfit.data.equation import Equation, Outside
from chartfit.data.region import Limits
from chartfit.formula.steps import Steps
from chartfit.formula.tree import UNDEFINED, ZERO, Expr, number, symbol

_NOTES = {
    Outside.CLAMP: "Outside the region, the inputs are held at its edge.",
    Outside.NAN: "Outside the region there is no result: it is NaN in code, and #N/A in a spreadsheet.",
}


def with_outside(equation: Equation, choice: str) -> Equation:
    """Write into an equation's formula that it extrapolates, is clamped, or has no result outside its region."""
    word = str(choice).strip().lower()
    if word not in tuple(Outside):
        raise InputError(
            f"Outside its region a function cannot be {quoted(str(choice))}. Choose {listing(Outside, 'or')}."
        )
    outside = Outside(word)
    if outside == Outside.EXTRAPOLATE:
        return equation
    steps = Steps(equation.names_in_use)
    if outside == Outside.CLAMP:
        result = steps.value(equation.formula, clamped_inputs(equation, steps))
    else:
        # Within the box the steps have values, and a language that stops at an error reaches the choice.
        value = steps.value(equation.formula, _within_limits(equation, steps))
        is_covered = Expr(">", steps.add("covered", steps.value(equation.region_test.formula)), ZERO)
        result = Expr("where", is_covered, value, UNDEFINED)
    note = _NOTES[outside]
    if outside == Outside.CLAMP and equation.region.outline and not equation.region.clamps:
        note = "Outside their ranges, the inputs are held at the ends. Within them, gaps in the data are extrapolated."
    return replace(equation, formula=steps.formula(result), outside=outside, notes=(*equation.notes, note))


def _within_limits(equation: Equation, steps: Steps) -> dict[str, Expr]:
    held = {}
    for entry in equation.inputs:
        value, limits = symbol(entry.symbol), equation.region.limits[entry.symbol]
        if entry.symbol in equation.optional and np.isfinite(limits).any():  # some languages' min and max drop a NaN
            held[entry.symbol] = _if_given(value, limits)
        else:
            held[entry.symbol] = steps.add(f"{entry.symbol.rstrip('_')}_held", limits.clamp(value))
    return {name: expr for name, expr in held.items() if name not in equation.optional or expr.args}


def _if_given(value: Expr, limits: Limits) -> Expr:
    held = value
    for sign, limit in (("<", limits.low), (">", limits.high)):
        held = Expr("where", Expr(sign, value, number(limit)), number(limit), held) if np.isfinite(limit) else held
    return held


def clamped_inputs(equation: Equation, steps: Steps) -> dict[str, Expr]:
    """Write each input as it is within the region, and as it is at the region's edge for a point outside."""
    held = _within_limits(equation, steps)
    for name, clamp in equation.region.clamps.items():
        held[name] = steps.add(f"{name.rstrip('_')}_edge", steps.value(clamp))
    return held
