"""What each column is to a fit, and where each row came from."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from chartfit.chart.assembly import AssembledTable
from chartfit.chart.chart import Chart
from chartfit.chart.kind import Kind
from chartfit.core.arrays import Floats, Indices
from chartfit.data.quantity import Quantity

MIN_POINTS_A_CURVE, MOST_CURVES = 4, 60
"""For a table's rows to count as a family of curves."""


class Origins(NamedTuple):
    """For each row of a chart's table: the index of its curve, and its index on that curve."""

    chart: Chart
    curves: Indices
    points: Indices

    @classmethod
    def of(cls, chart: Chart) -> Origins:
        counts = np.array([len(curve.points) for curve in chart.curves])
        curves = np.repeat(np.arange(len(counts)), counts)
        return cls(chart, curves, np.arange(len(curves)) - (np.cumsum(counts) - counts)[curves])


@dataclass(frozen=True, eq=False)
class Roles:
    inputs: tuple[Quantity, ...]
    response: Quantity
    across: Quantity | None = None
    """The input that has one value along each curve, if the points form a family."""
    group: Quantity | None = None
    """The input that tells which group's coefficients a point has. It is no part of the form."""
    origins: Origins | None = None
    assembly: AssembledTable | None = None
    """The charts that the rows come from, if these are their own inputs and response."""

    @classmethod
    def of(cls, inputs: tuple[Quantity, ...], response: Quantity, x: Floats, chart: Chart | None) -> Roles:
        """Find the input that labels the curves: a chart's own, or of a table's two the one with few values.

        `x` is (points, inputs).
        """
        if chart:
            across = next((q for q in inputs if q.symbol == chart.quantities[1].symbol), None)
            return cls(inputs, response, across, origins=Origins.of(chart))
        varied = [index for index in range(len(inputs)) if varies(x[:, index])]
        if len(varied) != 2:
            return cls(inputs, response)
        counts = {inputs[index]: len(np.unique(x[:, index])) for index in reversed(varied)}
        fewest = min(counts, key=counts.__getitem__)
        is_family = counts[fewest] <= min(len(x) / MIN_POINTS_A_CURVE, MOST_CURVES)
        return cls(inputs, response, fewest if is_family else None)

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return *self.inputs, self.response

    @property
    def plotted_columns(self) -> tuple[int, int] | None:
        """Which of its chart's axes, 0 or 1, are the abscissa and the response; None unless the fit can be drawn."""
        if self.origins is None or self.origins.chart.kind == Kind.BARS:
            return None
        x, label, y = (q.symbol for q in self.origins.chart.quantities)
        plotted = [*(q.symbol for q in self.inputs if q.symbol != label), self.response.symbol]
        if plotted == [x, y]:
            return 0, 1
        return (1, 0) if plotted == [y, x] else None

    @property
    def is_map(self) -> bool:
        """Whether a chart's curves are taken as the contours of its parameter."""
        if self.origins is None:
            return False
        x, label, y = (q.symbol for q in self.origins.chart.quantities)
        return [q.symbol for q in self.quantities] == [x, y, label]

    def grouped_by(self, group: Quantity) -> Roles:
        inputs = self.inputs if group in self.inputs else (*self.inputs, group)
        return replace(self, inputs=inputs, across=group, group=group)

    def changed(self, change: Callable[[Quantity], Quantity]) -> Roles:
        """Give each quantity another name or scale, in whatever roles it has."""
        return replace(
            self,
            inputs=tuple(map(change, self.inputs)),
            response=change(self.response),
            across=self.across and change(self.across),
            group=self.group and change(self.group),
        )


def varies(values: Floats) -> bool:
    return bool(np.ptp(values) > 1e-12 * abs(values).max())
