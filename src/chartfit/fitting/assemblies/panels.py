"""Panels of one family, joined along a third quantity by a cubic that does not overshoot them."""

from itertools import pairwise

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.data.region import Limits, Region
from chartfit.fitting.assemblies.parts import parts_of
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.formula.formula import Formula
from chartfit.formula.steps import Steps
from chartfit.formula.tree import ONE, ZERO, Expr, number, product, symbol


def _values_of(data: Dataset) -> list[float]:
    assert data.roles.assembly is not None
    return list(data.roles.assembly.assembly.values)


def joined(data: Dataset, left_out: int | None = None) -> Formula:
    """Write the function of all panels, or of all but one."""
    steps = Steps(q.symbol for q in data.roles.quantities)
    *inputs, third = data.inputs
    parts = [part for part in parts_of(data) if part.panel != left_out]
    levels = third.scale.forward(_values_of(data))[[part.panel for part in parts]].tolist()
    heights = []
    for part in parts:
        value = part.put_in(steps, part.formula, [symbol(q.symbol) for q in inputs], f"_{part.panel + 1}")
        heights.append(steps.add("height", data.response.scale.forward_formula(steps.stage(part.panel + 1, value))))
    widths = [high - low for low, high in pairwise(levels)]
    secants = [
        steps.add("secant", (high - low) / width) for (low, high), width in zip(pairwise(heights), widths, strict=True)
    ]
    slopes = [
        secants[0],
        *(steps.add("slope", _slope(*sides)) for sides in zip(pairwise(secants), pairwise(widths), strict=True)),
        secants[-1],
    ]
    result, place = heights[0], steps.add("place", third.scale.forward_formula(symbol(third.symbol)))
    for low, width, secant, (first, last) in zip(levels, widths, secants, pairwise(slopes), strict=False):
        t = steps.add("t", Limits(0, 1).clamp((place - low) / width))
        cubic = t * (first + t * (secant * 3 - first * 2 - last + t * (first + last - secant * 2)))
        result = steps.add("sum", result + (t * secant if len(widths) == 1 else cubic) * width)
    before, after = Expr("min", place - levels[0], ZERO), Expr("max", place - levels[-1], ZERO)
    return steps.formula(data.response.scale.inverse_formula(result + before * secants[0] + after * secants[-1]))


def _slope(secants: tuple[Expr, Expr], widths: tuple[float, float]) -> Expr:
    """Write the weighted harmonic mean of two secants, or 0 at a peak."""
    (before, after), (left, right) = secants, widths
    mean = before * after * (3 * (left + right)) / (after * (left + 2 * right) + before * (2 * left + right))
    return Expr("where", Expr(">", before * after, ZERO), mean, ZERO)


def region_of_panels(data: Dataset) -> Region:
    """Find the region that the panels cover together.

    A point on a panel must lie in its region, and one between two panels in both of theirs.
    """
    steps = Steps(q.symbol for q in data.roles.quantities)
    *inputs, third = data.inputs
    parts, values = parts_of(data), _values_of(data)
    tests = []
    for part in parts:
        test = part.put_in(steps, part.region.formula(), [symbol(q.symbol) for q in inputs], f"_{part.panel + 1}")
        for neighbour, sign in ((part.panel - 1, ">"), (part.panel + 1, "<")):
            if 0 <= neighbour < len(parts):
                test = Expr("where", Expr(sign, symbol(third.symbol), number(values[neighbour])), test, ONE)
        tests.append(steps.add("in_panel", test))
    ends = np.array([[part.region.limits[q.symbol] for q in part.data.inputs] for part in parts])
    limits = {q.symbol: Limits(float(ends[:, at, 0].min()), float(ends[:, at, 1].max())) for at, q in enumerate(inputs)}
    words = ("Between two panels, it holds where both of them do.",)
    return Region(limits | {third.symbol: Limits.around(values[0], values[-1])}, steps.formula(product(tests)), words)


def predicted_between(data: Dataset) -> tuple[Indices, Floats]:
    """Predict the points of each inner panel from the other panels, where its neighbours cover them."""
    parts, values = parts_of(data), _values_of(data)
    every_row, predictions = [], []
    for panel in range(1, len(parts) - 1):
        rows = np.flatnonzero(data.x[:, -1] == values[panel])
        for beside in (parts[panel - 1], parts[panel + 1]):
            given = dict(zip((q.symbol for q in beside.data.inputs), data.x[rows].T, strict=False))
            rows = rows[beside.region.formula()(given) == 1]
        every_row.append(rows)
        predictions.append(joined(data, panel)(data.subset(rows).values))
    return np.concatenate([np.empty(0, dtype=np.intp), *every_row]), np.concatenate([np.empty(0), *predictions])
