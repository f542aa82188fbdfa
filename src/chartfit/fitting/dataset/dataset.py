"""The points that enter a fit, each still knowing where it came from."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.core.arrays import Floats, Indices
from chartfit.core.errors import InputError
from chartfit.core.wording import quoted
from chartfit.data.numbers import compact
from chartfit.data.quantity import Quantity
from chartfit.data.table import Table

Source = Chart | Table

_LOG_LIKE_RATIO = 30


@dataclass(frozen=True, eq=False)
class Dataset:
    table: Table
    rows: Indices
    """Which of the table's rows take part."""
    inputs: tuple[Quantity, ...]
    response: Quantity
    x: Floats
    """(points, inputs)"""
    y: Floats
    weights: Floats
    chart: Chart | None = None
    scales_known: bool = False
    notes: tuple[str, ...] = field(default=())
    has_sigmas: bool = False
    """The weights are one over the variances of the response itself."""
    group: Quantity | None = None
    """The input that tells which group's coefficients a point has. It is no part of the form."""

    def __len__(self) -> int:
        return len(self.y)

    @cached_property
    def values(self) -> dict[str, Floats]:
        return {q.symbol: np.ascontiguousarray(self.x[:, i]) for i, q in enumerate(self.inputs)}

    def of(self, quantity: Quantity) -> Floats:
        return self.y if quantity.symbol == self.response.symbol else self.values[quantity.symbol]

    def weights_for(self, residual_kind: str) -> Floats:
        return self.weights * self.y**2 if self.has_sigmas and residual_kind != "absolute" else self.weights

    def scaled(self, quantity: Quantity) -> Floats:
        return quantity.scaled(self.of(quantity))

    def levels(self, quantity: Quantity) -> Floats:
        return np.unique(self.of(quantity))

    @cached_property
    def varied(self) -> tuple[Quantity, ...]:
        return tuple(q for q in self.inputs if q != self.group and varies(self.of(q)))

    @cached_property
    def parameter(self) -> Quantity | None:
        """The input that labels the curves, if the points form a family."""
        if self.group:
            return self.group
        if self.chart:
            return next((q for q in self.inputs if q.symbol == self.chart.quantities[1].symbol), None)
        if len(self.varied) != 2:
            return None
        fewest = min(reversed(self.varied), key=lambda q: len(self.levels(q)))
        return fewest if len(self.levels(fewest)) <= min(len(self) / 4, 60) else None

    @property
    def abscissa(self) -> Quantity:
        return next((q for q in self.varied if q != self.parameter), self.inputs[0])

    @cached_property
    def family(self) -> list[Indices]:
        """The points at each value of the curve parameter, from the lowest; empty unless it varies beside one input."""
        if self.parameter not in self.varied or len(self.varied) != 2:
            return []
        values = self.of(self.parameter)
        return [np.flatnonzero(values == level) for level in np.unique(values)]

    @cached_property
    def curves(self) -> dict[str, Indices]:
        """Each curve's points, as indices here. Scattered data is one nameless curve."""
        if self.chart:
            owners = self.origins[:, 0]
            return {self.chart.curves[i].name: np.flatnonzero(owners == i) for i in np.unique(owners)}
        if self.parameter is None:
            return {"": np.arange(len(self))}
        values, name = self.of(self.parameter), self.parameter.name
        return {f"{name} = {compact(v, 15)}": np.flatnonzero(values == v) for v in np.unique(values)}

    @cached_property
    def origins(self) -> Indices:
        """For a chart: each point's curve index, and its index on that curve."""
        assert self.chart
        counts = np.array([len(curve.points) for curve in self.chart.curves])
        owners = np.repeat(np.arange(len(counts)), counts)
        flat = self.table.rows[self.rows] - 1
        return np.column_stack([owners[flat], flat - (np.cumsum(counts) - counts)[owners[flat]]])

    @property
    def is_on_scan(self) -> bool:
        """Whether the fit is of the chart's own ordinate against its abscissa and parameter."""
        if self.chart is None:
            return False
        x, parameter, y = (q.symbol for q in self.chart.quantities)
        return self.response.symbol == y and set(self.values) - {parameter} == {x}

    @cached_property
    def fingerprint(self) -> str:
        """Tells whether a stored solution belongs to these points. Blind to the last digits' rounding."""
        numbers = np.column_stack([self.x, self.y, self.weights])
        # Seven digits of each value would miss a change that is small beside it but large beside the column's range.
        steps = np.exp2(np.frexp(np.maximum(np.ptp(numbers, axis=0), 1e-9 * abs(numbers).max(axis=0)))[1] - 24.0)
        with np.errstate(divide="ignore"):
            sizes = np.round(np.log(abs(numbers)).clip(-1e3) * 2**24)
        parts = (np.round(numbers / steps).astype("<i8"), sizes.astype("<i8"))
        names = " ".join(f"{q.symbol}:{q.log}" for q in (*self.inputs, self.response))
        return hashlib.sha256(b"".join([names.encode(), *(part.tobytes() for part in parts)])).hexdigest()[:24]

    def place(self, index: int) -> str:
        if self.chart:
            curve, point = self.origins[index]
            return f"Curve {quoted(self.chart.curves[curve].name)}, point {point + 1}"
        return f"{self.table.name}, row {self.table.rows[self.rows[index]]}"

    def require_positive(self, quantities: Sequence[Quantity], needer: str, way_out: str) -> None:
        for quantity in quantities:
            if len(bad := np.flatnonzero(self.of(quantity) <= 0)):
                raise InputError(
                    f"{self.place(bad[0])}: {quantity.name} is {self.of(quantity)[bad[0]]:g}, but {needer} "
                    f"needs positive values. Remove the {'point' if self.chart else 'row'} or {way_out}."
                )

    def subset(self, indices: Indices) -> Dataset:
        return replace(
            self, rows=self.rows[indices], x=self.x[indices], y=self.y[indices], weights=self.weights[indices]
        )

    def thinned(self, most: int) -> Dataset:
        """A fixed random sample, on which a search costs the same for any size of table."""
        if len(self) <= most:
            return self
        kept = np.random.default_rng(0).choice(len(self), most, replace=False)
        return self.subset(np.union1d(kept, np.r_[self.x.argmin(axis=0), self.x.argmax(axis=0)]))

    def with_guessed_scales(self) -> Dataset:
        """Where nobody said, log scales for the quantities that span decades."""
        if self.scales_known:
            return self
        quantities = (*self.inputs, self.response)
        *inputs, response = (replace(q, log=q != self.group and looks_logarithmic(self.of(q))) for q in quantities)
        # Against a log axis, a response needs less range to be taken as logarithmic too.
        if any(q.log for q in inputs) and 0 < 3 * self.y.min() < self.y.max():
            response = replace(response, log=True)
        return replace(self, inputs=tuple(inputs), response=response, scales_known=True)


def looks_logarithmic(values: Floats) -> bool:
    """Positive, wide in range, and more evenly spread in its logarithm."""
    low, high = values.min(), values.max()
    if low <= 0 or high < _LOG_LIKE_RATIO * low:
        return False
    middle = np.median(np.unique(values))
    return bool(abs(np.log(middle / low) / np.log(high / low) - 0.5) < abs((middle - low) / (high - low) - 0.5))


def varies(values: Floats) -> bool:
    return bool(np.ptp(values) > 1e-12 * abs(values).max())
