"""Chooses the columns and rows of a chart or table that enter a fit, and says what was left out."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chartfit.chart.assembly import AssembledTable
from chartfit.chart.chart import Chart
from chartfit.chart.columns import as_abscissas, further_columns, sigma_columns, values_of
from chartfit.chart.guides import with_start_values
from chartfit.chart.kind import Kind
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.wording import counted, listing, quoted
from chartfit.data.quantity import Quantity, find, match
from chartfit.data.scale import DATE, LINEAR, LOG
from chartfit.data.table import Column, Table, has_ambiguous_dates
from chartfit.fitting.dataset.branches import BRANCH, split_into_branches
from chartfit.fitting.dataset.dataset import Dataset, Source
from chartfit.fitting.dataset.roles import Roles, varies
from chartfit.fitting.dataset.sigmas import likely_sigmas, weights_from
from chartfit.fitting.recipe import Recipe

_NEARLY_A_NUMBER = re.compile(
    r"[-+]?\d[\d.,]*\s*(?:[%*†?]+|°\w?|[^\W\d]{1,3}(?:/\w{1,3})?|(?:[±–(:]|\+/?-|to ).*\d.*)|[<>≤≥~≈$€£]\s*-?\d[\d.,]*"
)
_LARGEST_VALUE = 1e150  # squares must not overflow


def tabulate(source: Source) -> Table:
    """Turn a chart's points into a table of abscissa, parameter and ordinate. A table is returned as it is."""
    if isinstance(source, AssembledTable) and source.fault:
        raise InputError(source.fault)
    if isinstance(source, Table):
        return source
    try:
        source.calibrated()
    except InputError as error:
        raise InputError(
            f"{source.name} needs its axes before it can be fitted. {error} "
            'Set them in the window, or give them as "x" and "y" (--clicks clicks.json).'
        ) from None
    points = [point for curve in source.curves for point in curve.points]
    if not points:
        raise InputError(f"{source.name} has no points yet. Mark or trace a curve first.")
    source = with_start_values(source) if source.kind == Kind.GUIDE else source
    x, y = values_of(source, points).T
    further = further_columns(source, points) | sigma_columns(source, points) if source.kind.has_own_columns else {}
    parameters = [np.nan if curve.parameter is None else curve.parameter for curve in source.curves]
    levels = np.repeat(np.array(parameters, dtype=float), [len(curve.points) for curve in source.curves])
    table = Table.of(
        source.name,
        map(Column, (*source.quantities, *further), (as_abscissas(source, x), levels, y, *further.values())),
    )
    return replace(table, weights=np.array([point.weight for point in points], dtype=float))


def build_dataset(source: Source, table: Table, recipe: Recipe, wanted: Sequence[str] = ()) -> Dataset:
    """Choose columns and rows. `wanted` are the columns that a formula names, if it decides the inputs."""
    chart = source if isinstance(source, Chart) else None
    inputs, response = _choose_columns(chart, table, recipe, wanted)
    if recipe.log is not None:
        logged = {find(name, table.quantities).symbol for name in recipe.log}
        *inputs, response = (_on_chosen_scale(q, logged) for q in (*inputs, response))
    used = [*inputs, response]
    numbers = np.column_stack([table.numbers(q.symbol) for q in used])
    weights = table.weights * (table.numbers(recipe.weights) if recipe.weights else 1)
    weights = weights * (weights_from(table, recipe.sigma) if recipe.sigma else 1)
    negative = np.flatnonzero(weights < 0)
    if len(negative):
        raise InputError(f"{table.name}, row {table.rows[negative[0]]}: a weight cannot be negative.")
    blank = np.isnan(numbers).any(axis=1) | np.isnan(weights)
    rows = np.flatnonzero(~blank & (weights > 0))
    notes = [*table.notes, *_left_out(chart, table, used, numbers, weights)]
    empty = [c.quantity.name for c in table.columns if not (c.texts or np.isfinite(c.values).any())]
    if empty and not chart and not recipe.response:
        notes.append(f"{listing(empty)} has no values, so the response is {response.name}.")
    if not (recipe.inputs or wanted):
        spoiled = [c.quantity.name for c in table.columns if _is_spoiled(c)]
        if spoiled:
            notes.append(f"{listing(spoiled)} holds mostly text, so it is not an input.")
    if (
        chart
        and not recipe.sigma
        and any(point.extent and point.extent.y_ends for curve in chart.curves for point in curve.points)
    ):
        notes.append("The error bars weigh the points once you say what they are: sd, se or ci95 (--sigma sd).")
    elif chart and recipe.sigma:
        if count := int(np.isnan(weights).sum()):
            notes.append(f"Left out for lack of an error bar: {counted(count, 'point')}.")
    elif not (recipe.sigma or recipe.weights or recipe.response):
        sigmas = [q for q in likely_sigmas(table) if q not in used]
        if sigmas:
            notes.append(
                f"Taken for an uncertainty and left out: {listing(q.name for q in sigmas)}. So the response is "
                f"{response.name}. Choose an uncertainty as sigma to weight the points by it."
            )
    if not len(rows):
        raise InputError(f"{table.name} has no row with a number for each of {listing(q.name for q in used)}.")
    is_assembled = isinstance(source, AssembledTable)
    known = (
        chart is not None
        or is_assembled
        or recipe.log is not None
        or any(not q.scale.is_uniform for q in table.quantities)
    )
    x, y = numbers[rows, :-1], numbers[rows, -1]
    roles = Roles.of(tuple(inputs), response, x, chart)
    if isinstance(source, AssembledTable) and [q.symbol for q in used] == [q.symbol for q in source.quantities]:
        roles = replace(roles, assembly=source)
    dataset = Dataset(table, rows, roles, x, y, weights[rows], known, tuple(notes), has_sigmas=bool(recipe.sigma))
    for quantity in used:
        huge = np.flatnonzero(abs(dataset.of(quantity)) > _LARGEST_VALUE)
        if len(huge):
            raise InputError(f"{dataset.place(huge[0])}: {quantity.name} is too large to fit. Rescale it.")
    dataset.require_positive([q for q in used if q.scale == LOG], "a log scale", "use a linear scale")
    for quantity in used:
        beyond = np.flatnonzero(~np.isfinite(dataset.scaled(quantity)))
        if len(beyond):
            raise InputError(
                f"{dataset.place(beyond[0])}: it lies beyond the end of the {quantity.scale.name} scale of "
                f"{quantity.name}. Remove the point, or check the axis."
            )
    _require_variation(dataset)
    return dataset


def _on_chosen_scale(quantity: Quantity, logged: set[str]) -> Quantity:
    """Put a quantity on a log scale if it is among the `logged`, and else on a linear one. Dates stay dates."""
    if quantity.symbol in logged:
        return quantity.on_scale(LOG)
    return quantity if quantity.scale.is_uniform else quantity.on_scale(LINEAR)


def _require_variation(dataset: Dataset) -> None:
    name = dataset.table.name
    if len(dataset) < 2:
        raise InputError(" ".join([f"{name} has only 1 usable point, too few to fit.", *dataset.notes]))
    if not varies(dataset.y):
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
    if recipe.map and chart is None:
        raise InputError(f"{table.name} is no chart, so it has no contours. Interpolate it as it is, with no map.")
    if recipe.map and (recipe.inputs or recipe.response) and chart:
        x, parameter, y = chart.quantities
        named = [table.column(name).quantity for name in (*(recipe.inputs or ()), recipe.response) if name]
        if named not in ([x, y], [parameter], [x, y, parameter]):
            raise InputError(f"A map gives {parameter.name} from {x.name} and {y.name}. Leave out the other choice.")
    if isinstance(table, AssembledTable) and not (recipe.inputs or recipe.response or recipe.compute or wanted):
        return table.quantities[:-1], table.quantities[-1]
    if chart and (recipe.map or (chart.kind == Kind.CONTOURS and not (recipe.inputs or recipe.response))):
        return _columns_of_map(chart)
    aside = [table.column(name).quantity for name in (recipe.weights, recipe.sigma, recipe.group) if name]
    numeric = [c.quantity for c in table.columns if c.is_numeric and c.quantity not in (*aside, *likely_sigmas(table))]
    given = [table.column(name).quantity for name in recipe.inputs or wanted]
    if recipe.response:
        response = table.column(recipe.response).quantity
    elif chart:
        response = table.column(chart.quantities[2].symbol).quantity
    elif free := [q for q in numeric if q not in given]:
        response = next((q for q in reversed(free) if q.scale != DATE), free[-1])
        _require_no_spoiled_response(table, response)
    else:
        raise InputError(f"{table.name} has no column of numbers left to be the response.")
    if chart and not given:
        numeric = [q for q in numeric if q.symbol in {plotted.symbol for plotted in chart.quantities}]
        _require_parameters(with_start_values(chart) if chart.kind == Kind.GUIDE else chart)
    for column in filter(has_ambiguous_dates, () if given else table.columns):
        table.numbers(column.quantity.symbol)  # which says why it cannot be an input yet
    inputs = given or [q for q in numeric if q != response]
    if not inputs:
        raise InputError(f"{table.name} has only one column of numbers. A fit needs an input and a response.")
    if response in inputs:
        raise InputError(f"{response.name} cannot be both an input and the response.")
    if len(set(inputs)) < len(inputs):
        raise InputError("An input is named twice.")
    return inputs, response


def _columns_of_map(chart: Chart) -> tuple[list[Quantity], Quantity]:
    x, parameter, y = chart.quantities
    if len({curve.parameter for curve in chart.curves if curve.points} - {None}) < 2:
        raise InputError(f"A map needs contours at two values of {parameter.name} or more. Give each its value.")
    return [x, y], parameter


def _is_spoiled(column: Column) -> bool:
    """Test whether a column that is mostly text was meant to hold numbers."""
    with_units = sum(bool(_NEARLY_A_NUMBER.fullmatch(text)) for text in list(column.texts.values())[:200])
    return not column.is_numeric and bool(
        np.isfinite(column.values).sum() > 1 or with_units > min(len(column.texts), 200) / 2
    )


def _require_no_spoiled_response(table: Table, response: Quantity) -> None:
    for column in table.columns[table.quantities.index(response) + 1 :]:
        if _is_spoiled(column):
            row, text = min(column.texts.items())
            raise InputError(
                f"{table.name}, row {table.rows[row]}: {column.quantity.name} is {quoted(text)}, which is not a "
                "number. Correct that column, or name another as the response."
            )


def _require_parameters(chart: Chart) -> None:
    drawn = [curve for curve in chart.curves if any(point.weight for point in curve.points)]
    if len(drawn) > 1 and all(curve.parameter is None for curve in drawn):
        raise InputError(
            f"{chart.name} has {len(drawn)} curves, but none has a value of {chart.parameter.name}. "
            "Give each its value, or fit them apart (--by curve)."
        )


def _left_out(chart: Chart | None, table: Table, used: list[Quantity], numbers: Floats, weights: Floats) -> list[str]:
    notes = []
    if chart:
        unlabelled = [quoted(c.name) for c in chart.curves if c.points and c.parameter is None]
        if unlabelled and np.isnan(numbers).any():
            notes.append(f"Left out, for lack of a value of {chart.parameter.name}: {listing(unlabelled)}.")
    elif isinstance(table, AssembledTable):
        if np.isnan(numbers).any():
            notes.append("Curves without a value are left out.")
    else:
        for name, column in zip([*(q.name for q in used), "the weight"], [*numbers.T, weights], strict=True):
            rows = table.rows[np.isnan(column) & (weights != 0)]
            if len(rows):
                which = f"{'rows' if len(rows) > 1 else 'row'} {listing(map(str, rows))}"
                notes.append(f"Left out {which}: {name} is blank.")
    if excluded := int((weights == 0).sum()):
        notes.append(f"{counted(excluded, 'point')} excluded.")
    return notes


def split_into_groups(source: Source, by: str, recipe: Recipe) -> dict[str, Source]:
    """Split a table by a column's values, a chart into its curves, or either into its branches."""
    if by.strip().lower() == BRANCH and not (isinstance(source, Table) and match(by, source.quantities)):
        columns = Recipe(inputs=recipe.inputs, response=recipe.response)
        return split_into_branches(build_dataset(source, tabulate(source), columns))
    if isinstance(source, Table):
        groups = source.groups(by)
        kept = replace(source, columns=tuple(c for c in source.columns if c is not source.column(by)))
        return {key: kept.select(rows, f"{source.name}, {key}") for key, rows in groups.items()}
    if by.strip().lower() not in ("curve", "name"):
        find(by, source.quantities[1:2], "curve parameter")
    return {c.name: replace(source, name=c.name, curves=(c,)) for c in source.curves if c.points}
