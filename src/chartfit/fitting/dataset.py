"""The points that enter a fit, each still knowing where it came from."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from chartfit.chart.chart import Chart
from chartfit.data.numbers import compact
from chartfit.data.quantity import Quantity, find
from chartfit.data.table import Column, Table
from chartfit.errors import InputError, counted, listing, quoted
from chartfit.fitting.recipe import Recipe
from chartfit.formula.evaluate import Floats

Indices = NDArray[np.intp]
Source = Chart | Table

_LOG_LIKE_RATIO = 30
_LARGEST_VALUE = 1e150  # squares must not overflow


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

    def __len__(self) -> int:
        return len(self.y)

    @cached_property
    def values(self) -> dict[str, Floats]:
        return {q.symbol: np.ascontiguousarray(self.x[:, i]) for i, q in enumerate(self.inputs)}

    def of(self, quantity: Quantity) -> Floats:
        return self.y if quantity.symbol == self.response.symbol else self.values[quantity.symbol]

    def scaled(self, quantity: Quantity) -> Floats:
        return quantity.scaled(self.of(quantity))

    def levels(self, quantity: Quantity) -> Floats:
        return np.unique(self.of(quantity))

    @cached_property
    def varied(self) -> tuple[Quantity, ...]:
        return tuple(q for q in self.inputs if _varies(self.of(q)))

    @cached_property
    def parameter(self) -> Quantity | None:
        """The input that labels the curves, if the points form a family."""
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
        """Tells whether a stored solution belongs to these points. Blind to rounding."""
        with np.errstate(over="ignore"):
            numbers = np.column_stack([self.x, self.y, self.weights]).astype("<f4")
        names = " ".join(f"{q.symbol}:{q.log}" for q in (*self.inputs, self.response))
        return hashlib.sha256(names.encode() + numbers.tobytes()).hexdigest()[:24]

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

    def with_guessed_scales(self) -> Dataset:
        """Where nobody said, log scales for the quantities that span decades."""
        if self.scales_known:
            return self
        *inputs, response = (replace(q, log=looks_logarithmic(self.of(q))) for q in (*self.inputs, self.response))
        return replace(self, inputs=tuple(inputs), response=response, scales_known=True)


def looks_logarithmic(values: Floats) -> bool:
    """Positive, wide in range, and more evenly spread in its logarithm."""
    low, high = values.min(), values.max()
    if low <= 0 or high < _LOG_LIKE_RATIO * low:
        return False
    middle = np.median(np.unique(values))
    return bool(abs(np.log(middle / low) / np.log(high / low) - 0.5) < abs((middle - low) / (high - low) - 0.5))


def _varies(values: Floats) -> bool:
    return bool(np.ptp(values) > 1e-12 * abs(values).max())


def table_of(source: Source) -> Table:
    """A chart's points as a table of abscissa, parameter and ordinate."""
    if isinstance(source, Table):
        return source
    try:
        calibration = source.calibrated()
    except InputError as error:
        raise InputError(
            f"{source.name} needs its axes before it can be fitted. {error} "
            'Set them in the window, or give "x" and "y" in clicks.json.'
        ) from None
    points = [point for curve in source.curves for point in curve.points]
    if not points:
        raise InputError(f"{source.name} has no points yet. Mark or trace a curve first.")
    x, y = calibration.to_values(np.vstack([curve.pixels for curve in source.curves])).T
    parameters = [np.nan if curve.parameter is None else curve.parameter for curve in source.curves]
    levels = np.repeat(np.array(parameters, dtype=float), [len(curve.points) for curve in source.curves])
    table = Table.of(source.name, map(Column, source.quantities, (x, levels, y)))
    return replace(table, weights=np.array([point.weight for point in points], dtype=float))


def build_dataset(source: Source, table: Table, recipe: Recipe, wanted: Sequence[str] = ()) -> Dataset:
    """Choose columns and rows. `wanted` are the columns that a formula names, if it decides the inputs."""
    chart = source if isinstance(source, Chart) else None
    inputs, response = _choose_columns(chart, table, recipe, wanted)
    if recipe.log is not None:
        logged = {find(name, table.quantities).symbol for name in recipe.log}
        *inputs, response = (replace(q, log=q.symbol in logged) for q in (*inputs, response))
    used = [*inputs, response]
    numbers = np.column_stack([table.numbers(q.symbol) for q in used])
    weights = table.weights * (table.numbers(recipe.weights) if recipe.weights else 1)
    if len(negative := np.flatnonzero(weights < 0)):
        raise InputError(f"{table.name}, row {table.rows[negative[0]]}: a weight cannot be negative.")
    blank = np.isnan(numbers).any(axis=1) | np.isnan(weights)
    rows = np.flatnonzero(~blank & (weights > 0))
    notes = [*table.notes, *_left_out(chart, table, used, numbers, weights)]
    if not len(rows):
        raise InputError(f"{table.name} has no row with a number for each of {listing(q.name for q in used)}.")
    known = chart is not None or recipe.log is not None or any(q.log for q in table.quantities)
    dataset = Dataset(
        table, rows, tuple(inputs), response, numbers[rows, :-1], numbers[rows, -1], weights[rows],
        chart, known, tuple(notes),
    )  # fmt: skip
    for quantity in used:
        if len(huge := np.flatnonzero(abs(dataset.of(quantity)) > _LARGEST_VALUE)):
            raise InputError(f"{dataset.place(huge[0])}: {quantity.name} is too large to fit. Rescale it.")
    dataset.require_positive([q for q in used if q.log], "a log scale", "use a linear scale")
    return dataset


def require_variation(dataset: Dataset) -> None:
    name = dataset.table.name
    if len(dataset) < 2:
        raise InputError(f"{name} has only 1 point, too few to fit. Add more points.")
    if not _varies(dataset.y):
        raise InputError(
            f"{name}: {dataset.response.name} is constant ({dataset.y[0]:g}), so there is nothing to fit. "
            "Choose another response."
        )
    if not dataset.varied:
        names = listing(q.name for q in dataset.inputs)
        raise InputError(f"{name}: {names} is constant, so it cannot explain anything. Choose other inputs.")


def _choose_columns(
    chart: Chart | None, table: Table, recipe: Recipe, wanted: Sequence[str]
) -> tuple[list[Quantity], Quantity]:
    weights = table.column(recipe.weights).quantity if recipe.weights else None
    numeric = [c.quantity for c in table.columns if c.is_numeric and c.quantity != weights]
    given = [table.column(name).quantity for name in recipe.inputs or wanted]
    if recipe.response:
        response = table.column(recipe.response).quantity
    elif chart:
        response = table.column(chart.quantities[2].symbol).quantity
    elif free := [q for q in numeric if q not in given]:
        response = free[-1]
    else:
        raise InputError(f"{table.name} has no column of numbers left to be the response.")
    if chart and not given:
        numeric = [q for q in numeric if q.symbol in {own.symbol for own in chart.quantities}]
        _require_parameters(chart)
    inputs = given or [q for q in numeric if q != response]
    if not inputs:
        raise InputError(f"{table.name} has only one column of numbers. A fit needs an input and a response.")
    if response in inputs:
        raise InputError(f"{response.name} cannot be both an input and the response.")
    if len(set(inputs)) < len(inputs):
        raise InputError("An input is named twice.")
    return inputs, response


def _require_parameters(chart: Chart) -> None:
    drawn = [curve for curve in chart.curves if any(point.weight for point in curve.points)]
    if len(drawn) > 1 and all(curve.parameter is None for curve in drawn):
        raise InputError(
            f"{chart.name} has {len(drawn)} curves, but none has a value of {chart.parameter.name}. "
            "Give each its value, or fit them one by one with --by curve."
        )


def _left_out(
    chart: Chart | None, table: Table, used: list[Quantity], numbers: Floats, weights: Floats
) -> list[str]:
    notes = []
    if chart:
        unlabelled = [quoted(c.name) for c in chart.curves if c.points and c.parameter is None]
        if unlabelled and np.isnan(numbers).any():
            notes.append(f"Left out, for lack of a value of {chart.parameter.name}: {listing(unlabelled)}.")
    else:
        for name, column in zip([*(q.name for q in used), "the weight"], [*numbers.T, weights], strict=True):
            if len(rows := table.rows[np.isnan(column) & (weights != 0)]):
                which = f"row{'s' * (len(rows) > 1)} {listing(map(str, rows))}"
                notes.append(f"Left out {which}: {name} is blank.")
    if excluded := int((weights == 0).sum()):
        notes.append(f"{counted(excluded, 'point')} excluded.")
    return notes
