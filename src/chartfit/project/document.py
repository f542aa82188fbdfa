"""Everything that a project holds, as one immutable snapshot."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from chartfit.chart.assembly import Assembly, assemble
from chartfit.chart.chart import Chart
from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted
from chartfit.data.table import Table
from chartfit.fitting.dataset.dataset import Source
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.solution import Solution


@dataclass(frozen=True)
class TableEntry:
    id: int
    table: Table


@dataclass(frozen=True)
class FitEntry:
    id: int
    name: str
    source: int
    recipe: Recipe
    solution: Solution | None = None


Item = TypeVar("Item", bound=Chart | TableEntry | FitEntry | Assembly)


@dataclass(frozen=True)
class Document:
    """Ids are unique across charts, tables, assemblies and fits."""

    charts: tuple[Chart, ...] = ()
    tables: tuple[TableEntry, ...] = ()
    fits: tuple[FitEntry, ...] = ()
    chosen: int | None = None
    """The fit that the project stands for when it is evaluated or exported."""
    assemblies: tuple[Assembly, ...] = ()

    @cached_property
    def sources(self) -> dict[int, Source]:
        charts = {chart.id: chart for chart in self.charts}
        assembled = {
            assembly.id: assemble(assembly, [charts[key] for key in assembly.chart_ids]) for assembly in self.assemblies
        }
        return {**charts, **{t.id: t.table for t in self.tables}, **assembled}

    @property
    def next_id(self) -> int:
        return max([*self.sources, *(fit.id for fit in self.fits)], default=0) + 1

    def fit(self, fit_id: int | None) -> FitEntry | None:
        return next((fit for fit in self.fits if fit.id == fit_id), None)

    def fit_of(self, source_id: int | None) -> FitEntry | None:
        """Find the chosen fit if it is of this source, or else the source's latest."""
        of_source = [fit for fit in self.fits if fit.source == source_id]
        return next((fit for fit in of_source if fit.id == self.chosen), of_source[-1] if of_source else None)

    def source_id(self, wanted: str | None = None) -> int:
        """Find the id of a chart or table by name or by number from 1.

        By default it is that of the chosen fit's source, or of an assembly.
        """
        sources = self.sources
        if not sources:
            raise InputError("The project holds no chart or table.")
        if wanted is None:
            first = self.assemblies[-1].id if self.assemblies else next(iter(sources))
            chosen = self.fit(self.chosen)
            return chosen.source if chosen else first
        for by_name in (True, False):
            for number, (key, source) in enumerate(sources.items(), 1):
                if wanted.strip().casefold() == (source.name.casefold() if by_name else str(number)):
                    return key
        names = listing(quoted(source.name) for source in sources.values())
        raise InputError(f"The project has no chart or table {quoted(wanted)}. It has {names}.")

    def with_chart(self, chart: Chart) -> Document:
        return replace(self, charts=_put(self.charts, chart))

    def with_table(self, table: Table, table_id: int | None = None) -> Document:
        return replace(self, tables=_put(self.tables, TableEntry(table_id or self.next_id, table)))

    def with_assembly(self, assembly: Assembly) -> Document:
        """Add or replace an assembly. The project then stands for it, and no longer for one of its charts."""
        chosen = self.fit_of(assembly.id)
        return replace(self, assemblies=_put(self.assemblies, assembly), chosen=chosen.id if chosen else None)

    def assembly_of(self, source_id: int | None) -> Assembly | None:
        """Find the assembly that has this id, or this chart."""
        return next((assembly for assembly in self.assemblies if source_id in (assembly.id, *assembly.chart_ids)), None)

    def with_fit(self, fit: FitEntry, *, choose: bool = True) -> Document:
        return replace(self, fits=_put(self.fits, fit), chosen=fit.id if choose else self.chosen)

    def without(self, item_id: int) -> Document:
        """Remove a fit, or a chart or table with its fits."""
        assemblies = [assembly.without(item_id) for assembly in self.assemblies if assembly.id != item_id]
        gone = {item_id, *(assembly.id for assembly in assemblies if len(assembly.chart_ids) < 2)}
        fits = tuple(fit for fit in self.fits if not {fit.id, fit.source} & gone)
        ids = [fit.id for fit in fits]
        return Document(
            tuple(chart for chart in self.charts if chart.id != item_id),
            tuple(table for table in self.tables if table.id != item_id),
            fits,
            self.chosen if self.chosen in ids else max(ids, default=None),
            tuple(assembly for assembly in assemblies if assembly.id not in gone),
        )


def _put(items: tuple[Item, ...], item: Item) -> tuple[Item, ...]:
    if any(old.id == item.id for old in items):
        return tuple(item if old.id == item.id else old for old in items)
    return (*items, item)
