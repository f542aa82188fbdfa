"""Solves an equation backwards for one input."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.equation import Equation, impossible
from chartfit.data.numbers import readable
from chartfit.data.units import in_unit

_DECADES = 12
_ROOT_SHARE = 1e-2
"""Of the change between two neighbours on the grid: what may be left at a root."""
_MAX_EXACT_POINTS = 100
"""If more of the grid's points are solutions, the response does not depend on the input there."""
_SAME_ROOT_SHARE = 1e-7
"""Of a root's size, or of the range if that is less: two roots so close are one."""


def solve_for(equation: Equation, unknown: str, response: Any, others: Mapping[str, Any]) -> list[float]:
    """Find every solution within the input's range, ascending. An open end is searched over twelve decades."""
    from scipy.optimize import brentq, minimize_scalar

    entry = equation.input(unknown)
    if any(equation.input(name) is entry for name in others):
        raise InputError(f"{entry.symbol} is to be solved for, so it cannot be given too.")
    values = equation.bind({**others, entry.symbol: entry.example})
    wanted = in_unit(response, equation.response)
    if wanted.ndim or any(value.ndim for value in values.values()):
        raise InputError("Solving backwards takes single values, not arrays.")

    def gap(x: Floats | float) -> Floats:
        return equation.raw({**values, entry.symbol: x}) - wanted

    sizes = (abs(entry.example) or 1) * np.logspace(-_DECADES, _DECADES, 6001)
    low, high = (-sizes[-1] if entry.low is None else entry.low, sizes[-1] if entry.high is None else entry.high)
    grid = np.unique(np.r_[-sizes, 0, sizes, np.linspace(low, high, 4001), [limit for _, limit in entry.rules]])
    grid = grid[(grid >= low) & (grid <= high) & ~impossible(grid, entry.rules)]
    gaps = gap(grid)
    # Two solutions close together hide between grid points, on either side of a turning point.
    with np.errstate(all="ignore"):
        turns = np.flatnonzero(np.diff(gaps)[:-1] * np.diff(gaps)[1:] < 0)[:200]
    peaks = [
        minimize_scalar(
            lambda x, sign: sign * gap(x), args=(np.sign(gaps[i] - gaps[i + 1]),),
            bounds=(grid[i], grid[i + 2]), options={"xatol": 1e-12 * (grid[i + 2] - grid[i])},
        ).x
        for i in turns
    ]  # fmt: skip
    grid = np.union1d(grid, peaks)
    gaps = gap(grid)
    tolerance = 1e-9 * (abs(wanted) or np.nanmedian(abs(gaps)))
    roots = [float(x) for x in (*grid[gaps == 0], grid[0], grid[-1], *peaks) if abs(gap(x)) <= 1e-3 * tolerance]
    for i in np.flatnonzero(np.sign(gaps[:-1]) * np.sign(gaps[1:]) < 0):
        root = float(brentq(gap, grid[i], grid[i + 1], xtol=1e-300, rtol=1e-15, disp=False))
        # A pole or a jump changes sign too. Far from zero, as with dates, rounding alone passes the tolerance.
        if abs(gap(root)) <= max(tolerance, _ROOT_SHARE * abs(gaps[i + 1] - gaps[i])):
            roots.append(root)
    if not roots or (gaps == 0).sum() > _MAX_EXACT_POINTS:
        within = f" in its range ({entry.range_text})" if entry.range_text else ""
        target = f"{equation.response.symbol} = {readable(float(wanted), 6)}"
        raise InputError(f"{'Every' if roots else 'No'} value of {entry.symbol}{within} gives {target}.")
    roots.sort()
    return [x for i, x in enumerate(roots) if not i or x - roots[i - 1] > _SAME_ROOT_SHARE * min(abs(x), high - low)]
