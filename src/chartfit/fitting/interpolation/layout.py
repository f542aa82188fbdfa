"""Sorts a dataset's points into a grid of curves, which all run along one input."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import prod

import numpy as np

from chartfit.chart.polar import TURN
from chartfit.core.arrays import Floats, Indices
from chartfit.core.errors import InputError
from chartfit.core.wording import listing
from chartfit.data.quantity import Quantity
from chartfit.data.scale import LOG
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.interpolation.knots import Knots, knots_of, mean_of, without_wavering
from chartfit.fitting.interpolation.scattered import GRID_SIDES

MOST_CURVES, MOST_GRID_CURVES = 200, 5000
"""Of a family, and of a grid of three inputs or more. More are taken as scattered points."""
MIN_POINTS_A_CURVE, OVERLAP_POINTS = 2, 4
MOST_INPUTS = max(GRID_SIDES)


@dataclass(frozen=True)
class Layout:
    along: Quantity
    across: tuple[Quantity, ...]
    levels: tuple[Floats, ...]
    """Of each input `across`, in its even coordinate and rising. There is a curve at each of their combinations."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.levels))

    def curve_numbers(self, data: Dataset) -> Indices:
        """Number each point's curve, from 0 and with the last input running fastest."""
        places = [np.searchsorted(levels, data.scaled(q)) for q, levels in zip(self.across, self.levels, strict=True)]
        return np.asarray(np.ravel_multi_index(places, self.shape)) if places else np.zeros(len(data), dtype=np.intp)


def interpolated_inputs(data: Dataset) -> list[Quantity]:
    """List the inputs that vary, a group's included, and refuse too many."""
    group = data.roles.group
    inputs = [*data.varied, group] if group and len(data.levels(group)) > 1 else list(data.varied)
    if len(inputs) > MOST_INPUTS:
        raise InputError(
            f"Interpolation takes at most {MOST_INPUTS} inputs, but {data.table.name} has "
            f"{listing(q.name for q in inputs)}. Choose fewer inputs, or a formula."
        )
    return inputs


def layout_of(data: Dataset) -> Layout | None:
    """Find the grid of curves on which the points lie; or give None if they are scattered."""
    inputs = interpolated_inputs(data)
    along = max((q for q in inputs if q != data.roles.across), key=lambda q: len(data.levels(q)), default=inputs[0])
    across = tuple(q for q in inputs if q != along)
    layout = Layout(along, across, tuple(np.unique(data.scaled(q)) for q in across))
    count = prod(layout.shape)
    most = MOST_CURVES if len(across) < 2 else MOST_GRID_CURVES
    if count <= min(most, len(data) / MIN_POINTS_A_CURVE) and len(np.unique(layout.curve_numbers(data))) == count:
        return layout
    if data.roles.group:
        raise InputError(
            f"The groups of {data.roles.group.name} do not have their curves at the same values, so they cannot be "
            f"interpolated as one. Fit them apart (--by {data.roles.group.symbol})."
        )
    return None


def rows_by_curve(numbers: Indices) -> dict[int, Indices]:
    distinct, counts = np.unique(numbers, return_counts=True)
    parts = np.split(np.argsort(numbers, kind="stable"), np.cumsum(counts)[:-1])
    return dict(zip(distinct.tolist(), parts, strict=True))


def curves_of(data: Dataset, layout: Layout) -> dict[int, Knots]:
    """Make the knots of each curve that has points, by its number. Traces with one value are averaged."""
    x, y = data.scaled(layout.along), data.scaled(data.response)
    weights = data.weights_for("log" if data.response.scale == LOG else "absolute")
    traces = data.origins[:, 0] if data.chart else np.zeros(len(data), dtype=int)
    steady = without_wavering if data.is_on_scan else np.asarray
    curves = {}
    for number, rows in rows_by_curve(layout.curve_numbers(data)).items():
        parts = [rows[traces[rows] == trace] for trace in np.unique(traces[rows])]
        if data.is_by_angle:
            curves[number] = mean_of([_around(x[part], y[part], weights[part], data.is_periodic) for part in parts])
        else:
            curves[number] = mean_of([knots_of(steady(x[part]), y[part], weights[part]) for part in parts])
    return curves


def _around(angles: Floats, radii: Floats, weights: Floats, is_periodic: bool) -> Knots:
    """Make the knots of a polar curve. A closed one goes on past both ends of its turn, so that they meet smoothly."""
    order = np.argsort(angles, kind="stable")
    before, after = (order[-OVERLAP_POINTS:], order[:OVERLAP_POINTS]) if is_periodic else (order[:0], order[:0])
    rows = np.r_[before, order, after]
    return knots_of(np.r_[angles[before] - TURN, angles[order], angles[after] + TURN], radii[rows], weights[rows])


def with_levels(layout: Layout, index: int, levels: Floats) -> Layout:
    return replace(layout, levels=(*layout.levels[:index], levels, *layout.levels[index + 1 :]))
