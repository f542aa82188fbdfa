"""Several charts that make one function: panels of one family, or a chain of panels that pass a value on."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.guides import with_start_values
from chartfit.chart.kind import Kind
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.quantity import Quantity, with_distinct_symbols
from chartfit.data.table import Column, Table

MAX_PANELS, REMEMBERED_TABLES = 24, 16


@dataclass(frozen=True)
class Assembly:
    id: int
    name: str
    chart_ids: tuple[int, ...]
    """Of a chain, in the order of reading; of panels, by their rising values."""
    third: Quantity | None = None
    """What differs from panel to panel. A chain has none."""
    values: tuple[float, ...] = ()

    @property
    def is_chain(self) -> bool:
        return self.third is None

    def without(self, chart_id: int) -> Assembly:
        kept = [at for at, panel_id in enumerate(self.chart_ids) if panel_id != chart_id]
        values = tuple(self.values[at] for at in kept) if self.values else ()
        return replace(self, chart_ids=tuple(self.chart_ids[at] for at in kept), values=values)


@dataclass(frozen=True, eq=False, kw_only=True)
class AssembledTable(Table):
    """An assembly's points, with the inputs in their order and last the response. It follows its charts."""

    assembly: Assembly
    charts: tuple[Chart, ...]
    fault: str = ""
    """Why it has no rows."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AssembledTable) and (self.assembly, self.charts) == (other.assembly, other.charts)

    @property
    def labels(self) -> list[str]:
        """Name each panel."""
        third = self.assembly.third
        if third is None:
            return [f"Panel {number} ({chart.x.quantity.name})" for number, chart in enumerate(self.charts, 1)]
        return [f"At {third.name} = {third.scale.in_words(value)}" for value in self.assembly.values]


_recent: deque[AssembledTable] = deque(maxlen=REMEMBERED_TABLES)


def assemble(assembly: Assembly, charts: Sequence[Chart]) -> AssembledTable:
    """Tabulate an assembly. While its charts stay the same, so does its table."""
    for table in list(_recent):
        if table.assembly == assembly and all(old is new for old, new in zip(table.charts, charts, strict=True)):
            return table
    quantities = with_distinct_symbols(_quantities(assembly, charts))
    try:
        rows = _of_chain(charts) if assembly.is_chain else _of_panels(assembly, charts)
        fault = ""
    except InputError as error:
        rows, fault = np.empty((0, len(quantities) + 1)), str(error)
    columns = tuple(map(Column, quantities, rows.T))
    numbers = np.arange(1, len(rows) + 1)
    table = AssembledTable(
        assembly.name, columns, numbers, rows[:, -1], assembly=assembly, charts=tuple(charts), fault=fault
    )
    _recent.append(table)
    return table


def _columns_of(chart: Chart) -> list[int]:
    """Say which of a chart's quantities are its inputs, and last its response."""
    if chart.kind == Kind.CONTOURS:
        return [0, 2, 1]
    return [0, 1, 2] if any(curve.parameter is not None for curve in chart.curves) else [0, 2]


def _quantities(assembly: Assembly, charts: Sequence[Chart]) -> list[Quantity]:
    *inputs, response = (charts[0].quantities[column] for column in _columns_of(charts[0]))
    return [*inputs, *([assembly.third] if assembly.third else [chart.x.quantity for chart in charts[1:]]), response]


def _rows_of(chart: Chart) -> Floats:
    """List a chart's points: the inputs, the response and the weight."""
    try:
        calibration = chart.calibrated()
    except InputError as error:
        raise InputError(f"{chart.name} needs its axes. {error}") from None
    points = [(curve, point) for curve in chart.curves for point in curve.points]
    if not points:
        raise InputError(f"{chart.name} has no points yet. Trace its curves.")
    x, y = calibration.to_values([point[:2] for _, point in points]).T
    parameters = np.array([curve.parameter for curve, _ in points], dtype=float)
    return np.column_stack([*np.array([x, parameters, y])[_columns_of(chart)], [point.weight for _, point in points]])


def _require_same_unit(first: Chart, other: Chart, column: int) -> None:
    one, another = first.quantities[column], other.quantities[column]
    if one.unit and another.unit and one.unit != another.unit:
        raise InputError(
            f"{first.name} has {one.name} in {one.unit}, but {other.name} in {another.unit}. Mark both in one unit."
        )


def _of_panels(assembly: Assembly, charts: Sequence[Chart]) -> Floats:
    parts = []
    for chart, value in zip(charts, assembly.values, strict=True):
        rows = _rows_of(chart)
        if _columns_of(chart) != _columns_of(charts[0]):
            raise InputError(f"{chart.name} and {charts[0].name} are not of one kind. Give each curve its value.")
        for column in _columns_of(chart):
            _require_same_unit(charts[0], chart, column)
        parts.append(np.insert(rows, -2, value, axis=1))
    return np.vstack(parts)


def _of_chain(charts: Sequence[Chart]) -> Floats:
    """List the paths on printed lines alone: each curve of the family, and each guide line that one reaches."""
    first, *guides = charts
    if first.kind != Kind.LINES or any(chart.kind != Kind.GUIDE for chart in guides):
        raise InputError("A chain starts with a family, and its other panels are guide panels.")
    family, of_guides = _rows_of(first), []
    for chart in guides:
        _require_same_unit(first, chart, 2)
        _rows_of(chart)  # which names what it lacks
        of_guides.append(_rows_of(with_start_values(chart)))
    references = [chart.reference or 0.0 for chart in guides]
    rows = [[*row[:-2], *references, *row[-2:]] for row in family.tolist()]
    for place, guide_rows in enumerate(of_guides):
        entries = {start: _entry_to(family, start) for start in np.unique(guide_rows[:, -3]).tolist()}
        for x, start, carried, weight in guide_rows.tolist() if guide_rows.shape[1] > 3 else ():
            if entry := entries.get(start):
                rows.append([*entry, *references[:place], x, *references[place + 1 :], carried, weight])
    return np.array(rows)


def _entry_to(family: Floats, carried: float) -> list[float]:
    """Find inputs at which one of a family's curves gives this value; none if no curve does."""
    family = family[(family[:, -1] > 0) & np.isfinite(family).all(axis=1)]
    inputs, gaps = family[:, :-2], family[:, -2] - carried
    is_on_one_curve = (np.diff(inputs[:, 1:], axis=0) == 0).all(axis=1)
    for at in np.flatnonzero(is_on_one_curve & (gaps[:-1] * gaps[1:] < 0)):
        return list((inputs[at] + (inputs[at + 1] - inputs[at]) * gaps[at] / (gaps[at] - gaps[at + 1])).tolist())
    return []
