"""The points that enter a fit, each still knowing where it came from."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chartfit.chart.assembly import AssembledTable
from chartfit.chart.chart import Chart
from chartfit.chart.kind import Kind
from chartfit.chart.polar import TURN
from chartfit.core.arrays import Floats, Indices
from chartfit.core.errors import InputError
from chartfit.core.wording import quoted
from chartfit.data.numbers import compact
from chartfit.data.quantity import Quantity
from chartfit.data.scale import LINEAR, LOG
from chartfit.data.table import Table
from chartfit.fitting.dataset.roles import Roles, varies

Source = Chart | Table

_MAX_TURN_GAP = 25
"""In degrees, in a curve that counts as closed, unless all its points are so far apart."""
_LOG_LIKE_RATIO, _LOG_LIKE_RESPONSE_RATIO = 30, 3
"""Of the largest value to the least: for any quantity, and for a response against a log axis."""
_NEAR_ZERO_SHARE = 0.05
"""Of its largest size. A response on a linear scale that comes so near zero has no telling percentages."""


@dataclass(frozen=True, eq=False)
class Dataset:
    table: Table
    rows: Indices
    """Which of the table's rows take part."""
    roles: Roles
    x: Floats
    """(points, inputs)"""
    y: Floats
    weights: Floats
    scales_known: bool = False
    notes: tuple[str, ...] = ()
    has_sigmas: bool = False
    """The weights are one over the variances of the response itself."""

    def __len__(self) -> int:
        return len(self.y)

    @property
    def inputs(self) -> tuple[Quantity, ...]:
        return self.roles.inputs

    @property
    def response(self) -> Quantity:
        return self.roles.response

    @property
    def chart(self) -> Chart | None:
        return self.roles.origins.chart if self.roles.origins else None

    @property
    def charts(self) -> tuple[Chart, ...]:
        """Every chart that its points come from."""
        if isinstance(self.table, AssembledTable):
            return self.table.charts
        return (self.chart,) if self.chart else ()

    @cached_property
    def values(self) -> dict[str, Floats]:
        return {q.symbol: np.ascontiguousarray(self.x[:, i]) for i, q in enumerate(self.inputs)}

    def of(self, quantity: Quantity) -> Floats:
        return self.y if quantity.symbol == self.response.symbol else self.values[quantity.symbol]

    def weights_for(self, residual_kind: str) -> Floats:
        """Carry weights from standard deviations over to the kind of deviation that is squared."""
        if not self.has_sigmas or residual_kind == "absolute":
            return self.weights
        if residual_kind == "scaled":
            scale, even = self.response.scale, self.scaled(self.response)
            step = 1e-6 * np.ptp(even)
            return np.asarray(self.weights * ((scale.inverse(even + step) - self.y) / step) ** 2)
        return self.weights * self.y**2

    def scaled(self, quantity: Quantity) -> Floats:
        """Give a quantity's values in the even coordinate of its scale."""
        return quantity.scale.forward(self.of(quantity))

    def levels(self, quantity: Quantity) -> Floats:
        return np.unique(self.of(quantity))

    @cached_property
    def varied(self) -> tuple[Quantity, ...]:
        return tuple(q for q in self.inputs if q != self.roles.group and varies(self.of(q)))

    @property
    def abscissa(self) -> Quantity:
        return next((q for q in self.varied if q != self.roles.across), self.inputs[0])

    @property
    def has_curves(self) -> bool:
        """Whether the points lie on lines along the abscissa, and are not scattered over several inputs."""
        return sum(q != self.roles.across for q in self.varied) == 1

    @property
    def is_by_angle(self) -> bool:
        return bool(self.chart and self.chart.pole) and self.roles.plotted_columns == (0, 1)

    @cached_property
    def is_periodic(self) -> bool:
        """Whether it is a polar chart's, and each curve goes all the way round."""
        if not self.is_by_angle:
            return False
        angles = (np.sort(self.of(self.abscissa)[rows]) for rows in self.curves.values())
        gaps = [np.diff(of_curve, append=of_curve[0] + TURN) for of_curve in angles]
        return all(steps.max() < min(max(_MAX_TURN_GAP, 2 * np.median(steps)), TURN / 3) for steps in gaps)

    @property
    def is_of_families(self) -> bool:
        """Whether it joins panels whose curves all run along its first input."""
        table = self.roles.assembly
        return table is not None and not table.assembly.is_chain and table.charts[0].kind == Kind.LINES

    @cached_property
    def family(self) -> list[Indices]:
        """The points at each value of the curve parameter, from the lowest; empty unless it varies beside one input."""
        across = self.roles.across
        if across is None or across not in self.varied or len(self.varied) != 2:
            return []
        return [np.flatnonzero(self.of(across) == level) for level in self.levels(across)]

    @cached_property
    def curves(self) -> dict[str, Indices]:
        """Each curve's points, as indices here. Scattered data is one nameless curve."""
        if self.chart:
            owners = self.origins[:, 0]
            return {self.chart.curves[i].name: np.flatnonzero(owners == i) for i in np.unique(owners)}
        if self.is_of_families:
            keys, owners = np.unique(self.x[:, :0:-1], axis=0, return_inverse=True)
            names = (zip(self.inputs[:0:-1], key, strict=True) for key in keys.tolist())
            titles = [", ".join(f"{q.name} = {compact(value, 15)}" for q, value in pairs) for pairs in names]
            return {title: np.flatnonzero(owners.ravel() == at) for at, title in enumerate(titles)}
        across = self.roles.across
        if across is None:
            return {"": np.arange(len(self))}
        values = self.of(across)
        return {f"{across.name} = {compact(v, 15)}": np.flatnonzero(values == v) for v in np.unique(values)}

    @cached_property
    def origins(self) -> Indices:
        """For a chart: each point's curve index, and its index on that curve."""
        origins = self.roles.origins
        assert origins
        flat = self.table.rows[self.rows] - 1
        return np.column_stack([origins.curves[flat], origins.points[flat]])

    @cached_property
    def is_on_scan(self) -> bool:
        """Whether the fit is of one of the chart's axes against the other, and the curve parameter."""
        return self.roles.plotted_columns is not None

    def to_plane(self, abscissa: Floats, response: Floats) -> Floats:
        """Place values in the plane in which the eye judges a fit, as (n, 2) points.

        On a scan these are its pixels. A table's are the two even coordinates, over their ranges.
        """
        columns = self.roles.plotted_columns
        if self.chart and columns:
            return self.chart.calibrated().to_pixels(np.column_stack([abscissa, response])[:, columns])
        pairs = (self.abscissa, abscissa), (self.response, response)
        return np.column_stack([q.scale.forward(values) / self.spans[q.symbol] for q, values in pairs])

    @cached_property
    def places(self) -> Floats:
        """The points themselves in the plane of `to_plane`."""
        if self.chart and self.roles.is_map:
            return self.chart.calibrated().to_pixels(self.x)
        return self.to_plane(self.of(self.abscissa), self.y)

    @cached_property
    def spans(self) -> dict[str, float]:
        """By symbol, each quantity's range in its even coordinate; 1 where it has none."""
        return {q.symbol: float(np.ptp(self.scaled(q))) or 1.0 for q in self.roles.quantities}

    def along_curve(self, row: int, abscissa: Floats) -> Mapping[str, Floats | float]:
        """Give the inputs of one point's curve at these values of the abscissa."""
        return {name: float(values[row]) for name, values in self.values.items()} | {self.abscissa.symbol: abscissa}

    @cached_property
    def keeps_clear_of_zero(self) -> bool:
        """Whether deviations in per cent of the response mean something at all its points."""
        if self.y.min() <= 0 <= self.y.max():
            return False
        sizes = abs(self.y)
        return self.with_guessed_scales().response.scale == LOG or sizes.min() > _NEAR_ZERO_SHARE * sizes.max()

    @cached_property
    def fingerprint(self) -> str:
        """Tells whether a stored solution belongs to these points, whatever their names and scales."""
        # A guide line that no curve of the family reaches has no rows.
        marks = "".join(chart.points_mark for chart in self.charts if chart.reference is not None and not self.chart)
        return hashlib.sha256(self.rounded_numbers() + marks.encode()).hexdigest()[:24]

    def rounded_numbers(self) -> bytes:
        """Encode the points and weights, blind to the last digits' rounding."""
        numbers = np.column_stack([self.x, self.y, self.weights])
        # Seven digits of each value would miss a change that is small beside it but large beside the column's range.
        steps = np.exp2(np.frexp(np.maximum(np.ptp(numbers, axis=0), 1e-9 * abs(numbers).max(axis=0)))[1] - 24.0)
        with np.errstate(divide="ignore"):
            sizes = np.round(np.log(abs(numbers)).clip(-1e3) * 2**24)
        return bytes(np.round(numbers / steps).astype("<i8").tobytes() + sizes.astype("<i8").tobytes())

    def place(self, index: int) -> str:
        if self.chart:
            curve, point = self.origins[index]
            return f"Curve {quoted(self.chart.curves[curve].name)}, point {point + 1}"
        return f"{self.table.name}, row {self.table.rows[self.rows[index]]}"

    def inputs_in_words(self, index: int) -> str:
        """Name a point by its inputs, as in “Re = 300, Pr = 5”."""
        return ", ".join(f"{q.name} = {q.scale.in_words(self.of(q)[index], 3)}" for q in self.varied)

    def require_positive(self, quantities: Sequence[Quantity], needer: str, way_out: str) -> None:
        for quantity in quantities:
            bad = np.flatnonzero(self.of(quantity) <= 0)
            if len(bad):
                raise InputError(
                    f"{self.place(bad[0])}: {quantity.name} is {self.of(quantity)[bad[0]]:g}, but {needer} "
                    f"needs positive values. Remove the {'point' if self.chart else 'row'} or {way_out}."
                )

    def subset(self, indices: Indices) -> Dataset:
        return replace(
            self, rows=self.rows[indices], x=self.x[indices], y=self.y[indices], weights=self.weights[indices]
        )

    def sample(self, most: int) -> Indices:
        """Choose a fixed random sample of the points, with the extremes of the inputs and of the response."""
        if len(self) <= most:
            return np.arange(len(self))
        kept = np.random.default_rng(0).choice(len(self), most, replace=False)
        return np.union1d(kept, np.r_[self.x.argmin(axis=0), self.x.argmax(axis=0), self.y.argmin(), self.y.argmax()])

    def thinned(self, most: int) -> Dataset:
        """Keep a `sample`, on which a search costs the same for any size of table."""
        return self if len(self) <= most else self.subset(self.sample(most))

    def with_quantities(self, change: Callable[[Quantity], Quantity]) -> Dataset:
        return replace(self, roles=self.roles.changed(change))

    def with_guessed_scales(self) -> Dataset:
        """Take log scales for the quantities that span decades, unless the scales are known."""
        return self if self.scales_known else self._guessed

    @cached_property
    def _guessed(self) -> Dataset:
        free = [q for q in self.roles.quantities if q.scale == LINEAR and q != self.roles.group]
        logged = {q for q in free if looks_logarithmic(self.of(q))}
        # Against a log axis, a response needs less range to be taken as logarithmic too.
        if logged and self.response in free and 0 < _LOG_LIKE_RESPONSE_RATIO * self.y.min() < self.y.max():
            logged.add(self.response)
        return replace(self.with_quantities(lambda q: q.on_scale(LOG) if q in logged else q), scales_known=True)


def looks_logarithmic(values: Floats) -> bool:
    """Test whether values are positive, wide in range, and more evenly spread in their logarithms."""
    low, high = values.min(), values.max()
    if low <= 0 or high < _LOG_LIKE_RATIO * low:
        return False
    middle = np.median(np.unique(values))
    return bool(abs(np.log(middle / low) / np.log(high / low) - 0.5) < abs((middle - low) / (high - low) - 0.5))
