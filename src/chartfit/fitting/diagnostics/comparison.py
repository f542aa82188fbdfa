"""Several equations side by side: along one input, or against a table's points."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chartfit.chart.chart import Chart
from chartfit.chart.curve import COLOURS
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted
from chartfit.data.binding import bind_table, column_conversion
from chartfit.data.equation import Equation
from chartfit.data.numbers import readable
from chartfit.data.quantity import Quantity, match
from chartfit.data.ranges import is_several, parse_values
from chartfit.data.scale import LINEAR, LOG, log_or_linear
from chartfit.data.table import Column, Table
from chartfit.data.units import in_unit
from chartfit.fitting.diagnostics.statistics import percent_deviations

_SAMPLES = 241
KNOWN_RESPONSES = {"h_plus", "eta", "Nu", "St", "Sh", "j", "f", "Eu", "Cd", "Cf"}
"""Dimensionless results, no two of which are the same thing."""
LOG_AXIS_RATIO = 20
"""Of the highest value to the lowest, from which a sweep takes a log axis."""
MAX_TYPICAL_FACTOR = 10
"""A result under another name that is further than this from the measurements is another quantity."""


@dataclass(frozen=True)
class Line:
    name: str
    y: Floats
    inside: NDArray[np.bool_]
    """Where the equation's region covers the inputs."""


@dataclass(frozen=True)
class Sweep:
    along: Quantity
    response: Quantity
    x: Floats
    lines: list[Line]
    held: dict[str, str]
    responses: tuple[str, ...] = ()
    """The symbols of what the equations give."""
    is_listed: bool = False
    """The values along it are the user's own."""

    @property
    def title(self) -> str:
        return listing(f"{name} = {value}" for name, value in self.held.items())

    @property
    def unlike(self) -> list[str]:
        """The quantities given, if they are known to differ."""
        distinct = [symbol for symbol in dict.fromkeys(self.responses) if symbol in KNOWN_RESPONSES]
        return distinct if len(distinct) > 1 else []

    def spread(self) -> tuple[Floats, Floats]:
        """Find the lowest and highest of the equations that are in range; NaN where fewer than two are."""
        values = np.array([np.where(line.inside, line.y, np.nan) for line in self.lines])
        enough = np.isfinite(values).sum(axis=0) > (len(values) if self.unlike else 1)
        return np.where(enough, np.fmin.reduce(values), np.nan), np.where(enough, np.fmax.reduce(values), np.nan)

    @property
    def spread_words(self) -> str:
        if self.unlike:
            return f"They give different quantities, {listing(self.unlike)}, which cannot be compared."
        low, high = self.spread()
        if not (low > 0).any():
            return "No two are within their ranges together."
        ratio = np.where(low > 0, high, np.nan) / np.where(low > 0, low, np.nan)
        at = int(np.nanargmax(ratio))
        return (
            f"Within their ranges they differ by a factor of up to {readable(ratio[at], 3)}, "
            f"at {self.along.name} = {readable(self.x[at], 3)}."
        )


@dataclass(frozen=True)
class Rank:
    name: str
    mean_percent: float
    max_percent: float
    bias_percent: float
    points: int
    in_range: int
    predicted: Floats


def _select_inputs(equation: Equation, given: Mapping[str, Any], matched: Mapping[str, str]) -> dict[str, Any]:
    """Pick those of the given values that are this equation's inputs, by symbol."""
    quantities = [entry.quantity for entry in equation.inputs]
    named = {**given, **{input_name: given[other] for input_name, other in matched.items() if other in given}}
    return {quantity.symbol: value for name, value in named.items() if (quantity := match(name, quantities))}


def _inside(equation: Equation, values: Mapping[str, Floats], count: int) -> NDArray[np.bool_]:
    return np.broadcast_to(equation.covers(values), count)


def require_used(equations: Mapping[str, Equation], given: Mapping[str, Any], matched: Mapping[str, str]) -> None:
    for name in given:
        if not any(_select_inputs(equation, {name: 0}, matched) for equation in equations.values()):
            raise InputError(f"None of {listing(equations)} has an input {quoted(name)}.")


def sweep(equations: Mapping[str, Equation], given: Mapping[str, str], matched: Mapping[str, str]) -> Sweep:
    """Evaluate along the one input that is given as low:high, as first:last:count or as a list.

    If none is, the first that has no value runs over all the ranges.
    """
    first = next(iter(equations.values()))
    ranged = [name for name, text in given.items() if is_several(text)]
    held = {name: text for name, text in given.items() if name not in ranged}
    ranged = ranged or [i.symbol for i in first.inputs if i.symbol not in _select_inputs(first, held, matched)][:1]
    if len(ranged) != 1:
        raise InputError("Give one input as a range, such as Re=10:1e5, and the others as values.")
    require_used(equations, {**held, ranged[0]: 0}, matched)
    entries = [e.input(name) for e in equations.values() for name in _select_inputs(e, {ranged[0]: 0}, matched)]
    along = entries[0].quantity
    ends = [end for entry in entries for end in (entry.low, entry.high) if end is not None]
    text, listed = given.get(ranged[0], ""), None
    if text.count(":") == 1:
        ends = [float(in_unit(end, along)) for end in text.split(":")]
    elif text:
        listed = np.unique(
            parse_values(text, along.scale.spread, lambda part: float(in_unit(part, entries[0].quantity)))
        )
        ends = listed.tolist()
    if len(set(ends)) < 2:
        raise InputError(f"Give {along.symbol} a range with two different ends, such as {along.symbol}=10:1e5.")
    low, high = min(ends), max(ends)
    scale = along.scale if along.scale not in (LINEAR, LOG) else log_or_linear(0 < LOG_AXIS_RATIO * low <= high)
    along = Quantity(along.label, along.symbol, along.unit, scale)
    edges = [end for entry in entries for end in (entry.low, entry.high) if end is not None and low < end < high]
    x = np.union1d(along.scale.spread(low, high, _SAMPLES), edges) if listed is None else listed
    lines = []
    for name, equation in equations.items():
        try:
            inputs = _select_inputs(equation, held, matched)
            for symbol in _select_inputs(equation, {ranged[0]: 0}, matched):
                factor, offset = column_conversion(along, equation.input(symbol).quantity)
                inputs[symbol] = x * factor + offset
            values = equation.bind(inputs)
            factor, offset = column_conversion(equation.response, first.response)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        y = np.broadcast_to(equation.raw(values) * factor + offset, len(x))
        lines.append(Line(name, np.where(np.isfinite(y), y, np.nan), _inside(equation, values, len(x))))
    seen = np.concatenate([line.y[np.isfinite(line.y)] for line in lines])
    if not len(seen):
        raise InputError(f"No formula is defined for {along.symbol} from {low:g} to {high:g}.")
    log = bool(seen.min() > 0 and (along.scale == LOG or seen.max() > LOG_AXIS_RATIO * seen.min()))
    response = first.response
    responses = tuple(equation.response.symbol for equation in equations.values())
    return Sweep(along, response.on_scale(log_or_linear(log)), x, lines, held, responses, is_listed=listed is not None)


def measured_column(equations: Mapping[str, Equation], table: Table, response: str | None) -> Quantity:
    if response:
        return table.column(response).quantity
    named = (match(equation.response.symbol, table.quantities) for equation in equations.values())
    numeric = [column.quantity for column in table.columns if column.is_numeric]
    return next(filter(None, named), numeric[-1])


def predict(
    equation: Equation, table: Table, measured: Quantity, given: Mapping[str, Any], matched: Mapping[str, str]
) -> tuple[Floats, NDArray[np.bool_]]:
    """Predict the response for each row in the measured column's unit, and test whether the row is in range."""
    quantities = [entry.quantity for entry in equation.inputs]
    pairs = {name: column for name, column in matched.items() if match(name, quantities)}
    values = bind_table(equation, table, pairs, _select_inputs(equation, given, {}))
    factor, offset = column_conversion(equation.response, measured)
    return equation.raw(values) * factor + offset, _inside(equation, values, len(table))


def gives_other_quantity(
    equation: Equation, table: Table, measured: Quantity, given: Mapping[str, Any], matched: Mapping[str, str]
) -> bool:
    """Test whether an equation gives another quantity than the measured one, by its name, its unit or its size.

    A pair of matched names says that the two are the same.
    """
    response = equation.response
    paired = [column for name, column in matched.items() if match(name, [response])]
    if any(match(name, [measured]) for name in (response.symbol, *paired)):
        return False
    if {response.symbol, measured.symbol} <= KNOWN_RESPONSES or (response.unit and measured.symbol in KNOWN_RESPONSES):
        return True
    try:
        predicted = predict(equation, table, measured, given, matched)[0]
    except InputError:  # ranking it will say why
        return False
    with np.errstate(all="ignore"):
        decades = np.log10(abs(predicted / table.numbers(measured.symbol)))
    return bool(
        np.isfinite(decades).any() and abs(np.median(decades[np.isfinite(decades)])) > np.log10(MAX_TYPICAL_FACTOR)
    )


def rank(
    equations: Mapping[str, Equation],
    table: Table,
    measured: Quantity,
    given: Mapping[str, Any],
    matched: Mapping[str, str],
) -> list[Rank]:
    """Rank the equations by mean deviation from the measured column over all rows, the best first."""
    ranks = []
    for name, equation in equations.items():
        try:
            predicted, inside = predict(equation, table, measured, given, matched)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        percent = percent_deviations(predicted, table.numbers(measured.symbol))
        usable = np.isfinite(percent) & (table.weights > 0)
        if not usable.any():
            raise InputError(f"{name} is defined at none of the rows of {table.name}.")
        deviations = percent[usable]
        sizes = float(abs(deviations).mean()), float(abs(deviations).max()), float(deviations.mean())
        ranks.append(Rank(name, *sizes, len(deviations), int((inside & usable).sum()), predicted))
    return sorted(ranks, key=lambda entry: entry.mean_percent)


def over_chart(
    equations: Mapping[str, Equation], chart: Chart, given: Mapping[str, Any], matched: Mapping[str, str]
) -> list[tuple[str, str, Floats]]:
    """Give each equation's name, a colour, and its values along the chart's curves, with NaN between two.

    Given a value of the curve parameter, each is one line at that value, over the reach of all the curves.
    """
    x, parameter, y = chart.quantities
    along, levels = [], []
    for curve in (curve for curve in chart.curves if curve.points):
        ends = chart.calibrated().to_values(curve.pixels)[:, 0]
        along += [*x.scale.spread(ends.min(), ends.max(), _SAMPLES), np.nan]
        levels += [np.nan if curve.parameter is None else curve.parameter] * (_SAMPLES + 1)
    held = [
        f", {parameter.symbol} = {text}" for name, text in given.items() if match(matched.get(name, name), [parameter])
    ]
    if held:
        along = x.scale.spread(np.nanmin(along), np.nanmax(along), _SAMPLES).tolist()
        levels = [np.nan] * _SAMPLES
    table = Table.of(chart.name, [Column(x, np.array(along)), Column(parameter, np.array(levels))])
    return [
        (name + "".join(held), colour, np.column_stack([along, predict(equation, table, y, given, matched)[0]]))
        for (name, equation), colour in zip(equations.items(), cycle(COLOURS), strict=False)
    ]


RANK_HEADER = ("Correlation", "Mean %", "Largest %", "Bias %", "Points", "In range")


def rank_rows(ranks: list[Rank]) -> list[list[str]]:
    return [
        [
            r.name,
            *(readable(v, 3) for v in (r.mean_percent, r.max_percent, r.bias_percent)),
            str(r.points),
            str(r.in_range),
        ]
        for r in ranks
    ]
