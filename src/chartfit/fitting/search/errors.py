"""Errors on points and on whole curves that a fit did not see."""

import math
from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.fitting.diagnostics.left_out import FULL_LEVERAGE
from chartfit.fitting.search.points import Points

HARMLESS_LEVERAGE = 100.0


def cancelling_charge(leverage: float) -> float:
    """Give the charge for terms that cancel, in units of BIC.

    `leverage` is the square of the most that one term moves the residuals, over that of the response.
    """
    return 2 * math.log(max(leverage / HARMLESS_LEVERAGE, 1))


class Errors(NamedTuple):
    """Mean absolute deviations in the objective's space."""

    points: float
    curves: float


@np.errstate(all="ignore")
def held_out_errors(jacobian: Floats, residuals: Floats, points: Points) -> Errors:
    """Leave out each point and each inner curve in turn, exactly for the linearised fit and with no refitting."""
    if not np.isfinite(np.square(jacobian).sum()):
        return Errors(np.inf, np.inf)
    basis = np.linalg.qr(jacobian / (np.linalg.norm(jacobian, axis=0) + 1e-150))[0]
    misses = abs(residuals) / np.maximum(1 - np.square(basis).sum(axis=1), 1e-9)
    # The root mean square has a say, so that one wild point is not averaged away.
    error = misses.max() if points.is_minimax else np.mean(misses) ** 0.75 * np.mean(misses**2) ** 0.125
    if not points.curves:
        return Errors(float(error), float(error)) if np.isfinite(error) else Errors(np.inf, np.inf)
    blocks, left = (
        np.concatenate([values, np.zeros_like(values[:1])])[points.padded_curves] for values in (basis, residuals)
    )
    grams = blocks.transpose(0, 2, 1) @ blocks
    inverses = np.linalg.inv((1 + 1e-9) * np.eye(basis.shape[1]) - grams)
    shifted = left + (blocks @ (inverses @ (blocks.transpose(0, 2, 1) @ left[..., None])))[..., 0]
    gaps = abs(shifted).sum(axis=1) / [len(rows) for rows in points.curves]
    # Where only the curve itself determines part of the formula, leaving it out tells nothing.
    is_alone = np.einsum("ijj->i", inverses) > 1 / (1 - FULL_LEVERAGE)
    found = Errors(float(error), float(np.where(is_alone, np.maximum(gaps, points.curve_gaps), gaps).mean()))
    return found if np.isfinite(found).all() else Errors(np.inf, np.inf)
