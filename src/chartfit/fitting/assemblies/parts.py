"""The charts of an assembly, each as a dataset with its own interpolation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

from chartfit.chart.chart import Chart
from chartfit.chart.guides import sides_of
from chartfit.chart.kind import Kind
from chartfit.core.errors import InputError
from chartfit.data.region import Region
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.dataset.region import region_of
from chartfit.fitting.dataset.selection import build_dataset, tabulate
from chartfit.fitting.interpolation.surface import interpolating
from chartfit.fitting.maps.envelope import envelope_of
from chartfit.fitting.recipe import Recipe
from chartfit.formula.formula import Formula
from chartfit.formula.steps import Steps
from chartfit.formula.tree import Expr


@dataclass(frozen=True, eq=False)
class Part:
    panel: int
    """From 0. A guide panel has a part for each side of its reference."""
    label: str
    data: Dataset

    @cached_property
    def formula(self) -> Formula:
        """Guide lines are crossed at constant x, by which a value stays as it is at the reference."""
        return interpolating(self.data, Recipe(), is_blended=self.data.charts[0].kind != Kind.GUIDE)

    @cached_property
    def region(self) -> Region:
        return envelope_of(self.data) if self.data.roles.is_map else region_of(self.data)

    def put_in(self, steps: Steps, formula: Formula, arguments: list[Expr], ending: str) -> Expr:
        """Write one of its formulas among other steps, with these expressions for its inputs."""
        given = dict(zip((q.symbol for q in self.data.inputs), arguments, strict=True))
        return steps.value(formula.with_tables_ending(ending), given)


_KNOWN: WeakKeyDictionary[Dataset, list[Part]] = WeakKeyDictionary()


def parts_of(data: Dataset) -> list[Part]:
    if data not in _KNOWN:
        table, parts = data.roles.assembly, []
        assert table is not None
        for panel, (chart, label) in enumerate(zip(table.charts, table.labels, strict=True)):
            try:
                sides = sides_of(chart) if chart.kind == Kind.GUIDE else [chart]
                parts += [Part(panel, label, _dataset_of(side)) for side in sides]
            except InputError as error:
                raise InputError(f"{label}: {error}") from None
        _KNOWN[data] = parts
    return _KNOWN[data]


def _dataset_of(chart: Chart) -> Dataset:
    return build_dataset(chart, tabulate(chart), Recipe())
