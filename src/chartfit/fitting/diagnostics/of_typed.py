"""Warnings of what spoils a typed formula: angles in degrees, and inputs far from zero."""

from collections.abc import Iterator

import numpy as np

from chartfit.fitting.diagnostics.of_function import is_in_degrees
from chartfit.fitting.diagnostics.warning import FitWarning
from chartfit.fitting.models.typed import far_from_zero
from chartfit.fitting.result import FitResult
from chartfit.formula.calculus import derivative
from chartfit.formula.formula import Formula

GOOD_R2 = 0.9
MIN_DEGREES = 30.0
"""The range from which an input with no unit may be an angle in degrees."""
MIN_TURNING = 0.25
"""Radians a unit of the input. Degrees that have been converted turn by far less."""
EXTREME_DECADES = 100


def degrees_for_radians(fit: FitResult) -> Iterator[FitWarning]:
    data, expr = fit.dataset, fit.formula.expr
    if fit.recipe.formula is None or fit.recipe.found or not fit.formula.is_compact:
        return
    for wave in (node for node in expr.walk() if node.op in ("sin", "cos", "tan")):
        for quantity in (q for q in data.varied if q.symbol in wave.names):
            turning = derivative(wave.args[0], quantity.symbol)
            if turning.names or abs(Formula(turning)({})) < MIN_TURNING:
                continue
            is_likely = np.ptp(data.of(quantity)) >= MIN_DEGREES and fit.deviations.r2 < GOOD_R2
            if is_in_degrees(quantity) or is_likely:
                verb = "is" if is_in_degrees(quantity) else "may be"
                yield FitWarning(
                    "degrees",
                    f"{quantity.name} {verb} in degrees, but {wave.op} takes radians. "
                    f"Write {quantity.symbol}*pi/180 for {quantity.symbol}.",
                )
                return


def inputs_far_from_zero(fit: FitResult) -> Iterator[FitWarning]:
    if fit.recipe.formula is None or fit.recipe.found:
        return
    is_extreme = any(abs(np.log10(abs(value) or 1)) > EXTREME_DECADES for value in fit.coefficients.values())
    if not (is_extreme or fit.deviations.r2 < GOOD_R2):
        return
    if hint := far_from_zero(fit.dataset, fit.formula):
        yield FitWarning("far-from-zero", hint)
