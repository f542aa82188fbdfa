"""Levenberg-Marquardt on many least-squares problems at once. Every search for coefficients descends through this."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats, Indices

RIDGE = 1e-13
MOST_DAMPING = 1e9
GOOD_GAIN = 0.4
"""The share of its promised gain that a step must bring for the next one to be bolder."""
AFTER_GOOD, AFTER_FAIR, AFTER_BAD = 0.12, 1.5, 10.0
"""The factors by which the damping changes after a step."""


class Linearised(NamedTuple):
    """Each array has a row for each problem."""

    cost: Floats
    """The sum of squares; infinite where there is none."""
    curvature: Floats
    """(problems, unknowns, unknowns): the Jacobian's product with itself."""
    descent: Floats
    """(problems, unknowns): the Jacobian's product with the residuals, pointing downhill."""
    companion: Floats
    """Whatever else the caller wants to keep of the best point, such as coefficients that were solved exactly."""


Linearise = Callable[[Floats, Indices], Linearised]
"""Gets the unknowns of some problems as rows, and which problems those are."""
Move = Callable[[Floats, Floats, Indices], Floats]
"""Gets rows of unknowns, their steps and which problems they are; gives the new rows."""


def add_steps(rows: Floats, steps: Floats, _: Indices) -> Floats:
    return rows + steps


@np.errstate(all="ignore")
def descend(
    linearise: Linearise,
    start: Floats,
    steps: int,
    *,
    tolerance: float,
    damping: float = 1e-3,
    move: Move = add_steps,
    known: Linearised | None = None,
) -> tuple[Floats, Linearised]:
    """Lower each problem's cost from its row of `start`, and give the best rows with what is known there.

    A problem rests when its next step promises less than `tolerance` of its cost. `known` spares the first linearising.
    """
    rows = start.copy()
    best = known or linearise(rows, np.arange(len(rows)))
    dampings = np.full(len(rows), damping)
    active = np.flatnonzero(np.isfinite(best.cost))
    for _ in range(steps if rows.shape[1] else 0):
        downhill = best.descent[active]
        step = solve_normal(best.curvature[active], downhill[..., None], dampings[active])[..., 0]
        promised = (step * downhill).sum(axis=1)
        is_worthwhile = promised > tolerance * best.cost[active]
        if not is_worthwhile.all():
            active, step, promised = active[is_worthwhile], step[is_worthwhile], promised[is_worthwhile]
        if not len(active):
            break
        moved = move(rows[active], step, active)
        trial = linearise(moved, active)
        gain = best.cost[active] - trial.cost
        is_better = gain > 0
        improved = active[is_better]
        for kept, new in zip((rows, *best), (moved, *trial), strict=True):
            kept[improved] = new[is_better]
        dampings[active] *= np.where(
            is_better, np.where(gain > GOOD_GAIN * promised, AFTER_GOOD, AFTER_FAIR), AFTER_BAD
        )
        active = active[dampings[active] < MOST_DAMPING]
    return rows, best


def solve_normal(gram: Floats, sides: Floats, damping: Floats | float = RIDGE) -> Floats:
    """Solve a stack of normal equations, scaled to a unit diagonal. One that is not finite gives zeros."""
    scale = (abs(gram.diagonal(axis1=-2, axis2=-1)) + 1e-300)[..., None] ** -0.5
    matrix, right = gram * scale * scale.swapaxes(-1, -2), sides * scale
    if not np.isfinite(matrix.sum() + right.sum()):
        broken = ~np.isfinite(matrix.sum(axis=(-1, -2)) + right.sum(axis=(-1, -2)))
        matrix[broken], right[broken], scale[broken] = 0, 0, 0
    np.einsum("...ii->...i", matrix)[...] += np.maximum(damping, RIDGE)[..., None]
    try:
        return np.asarray(np.linalg.solve(matrix, right) * scale, dtype=float)
    except np.linalg.LinAlgError:
        return np.asarray(np.linalg.pinv(matrix) @ right * scale, dtype=float)
