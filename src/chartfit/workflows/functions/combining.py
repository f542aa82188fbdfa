"""Makes more than a family of charts: a map, panels along a third quantity, or a chain."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from chartfit.chart.assembly import MAX_PANELS, AssembledTable, Assembly
from chartfit.chart.chart import Chart
from chartfit.core.errors import InputError
from chartfit.core.wording import counted, listing, quoted
from chartfit.data.numbers import parse_number, read_number
from chartfit.data.quantity import Quantity
from chartfit.fitting.dataset.dataset import Source
from chartfit.formula.names import distinct_ignoring_case
from chartfit.project.document import Document
from chartfit.readers.page_ranges import parse_pages
from chartfit.workflows.files.opening import OpenProject

_STATEMENT = re.compile(r"([^\W\d][\w+]*)\s*=\s*([-+−–]?\d+(?:\.\d+)?)(?![\d,.]\d)\s*(°\s?[CF]|[^\W\d][\w/]{0,5}|%)?")


def printed_third(charts: Sequence[Chart], wanted: str = "") -> tuple[Quantity, list[float]] | None:
    """Find a quantity that every chart states in its caption or conditions, each with another value."""
    stated = [
        {found[1]: found for found in _STATEMENT.finditer(f"{chart.citation.conditions}; {chart.citation.title}")}
        for chart in charts
    ]
    candidates = {}
    for name in stated[0] if stated else ():
        if (
            all(name in statements for statements in stated)
            and len({statements[name][3] for statements in stated}) == 1
        ):
            values = [read_number(statements[name][2].replace("–", "-"), ".") or 0.0 for statements in stated]
            if len(set(values)) == len(values):
                candidates[name] = Quantity.named(name, unit=(stated[0][name][3] or "").replace(" ", "")), values
    named = [candidate for name, candidate in candidates.items() if name.casefold() == wanted.casefold()]
    return next(iter(named), next(iter(candidates.values())) if len(candidates) == 1 else None)


def parse_third(text: str | None, charts: Sequence[Chart]) -> tuple[Quantity, list[float]]:
    """Read “Temperature [°C]=20,40”. What it leaves out is taken from the captions."""
    name, _, numbers = (part.strip() for part in (text or "").partition("="))
    third = Quantity.named(name, fallback="t")
    if name and numbers:
        parts = re.split(";" if ";" in numbers else r"\s*,\s*|\s+", numbers)
        return third, [parse_number(part) for part in parts if part.strip()]
    if printed := printed_third(charts, third.name):
        return replace(third, unit=third.unit or printed[0].unit) if name else printed[0], printed[1]
    raise InputError("The captions do not say what differs from panel to panel. Give its values (--third T=20,40).")


def with_panels(document: Document, charts: Sequence[Chart], third: Quantity, values: Sequence[float]) -> Document:
    """Add the assembly of these charts, in place of any that they are in."""
    if not 2 <= len(charts) <= MAX_PANELS:
        raise InputError(f"Combine from 2 to {MAX_PANELS} charts, not {len(charts)}.")
    if len(values) != len(charts):
        names = listing(chart.name for chart in charts)
        raise InputError(f"{third.name} has {counted(len(values), 'value')} for {len(charts)} charts: {names}.")
    if len(set(values)) < len(values):
        raise InputError(f"Two panels have the same value of {third.name}. Give each its own.")
    if third.symbol in {q.symbol for q in charts[0].quantities}:
        raise InputError(f"The charts have a {third.symbol} already. Give the third quantity another name.")
    assemblies = (document.assembly_of(chart.id) for chart in charts)
    for earlier in {assembly.id for assembly in assemblies if assembly}:
        document = document.without(earlier)
    ordered = sorted(zip(map(float, values), (chart.id for chart in charts), strict=True))
    name = f"{len(charts)} panels by {third.name}"
    assembly = Assembly(
        document.next_id, name, tuple(key for _, key in ordered), third, tuple(value for value, _ in ordered)
    )
    document = document.with_assembly(assembly)
    table = document.sources[assembly.id]
    if isinstance(table, AssembledTable) and table.fault:
        raise InputError(table.fault)
    return document


def combine(projects: Sequence[OpenProject], third: str | None, numbers: str | None = None) -> OpenProject:
    """Make one project of the projects' charts, or of those with these numbers from 1, each at its value."""
    if empty := [project for project in projects if not project.charts]:
        raise InputError(f"{empty[0].source.name} is a table. Only charts can be combined.")
    charts = [chart for project in projects for chart in project.charts]
    if numbers is not None:
        try:
            charts = [charts[number - 1] for number in parse_pages(numbers, len(charts), "")]
        except InputError:
            raise InputError(f"Name charts from 1 to {len(charts)}, as in 1-2, and not {quoted(numbers)}.") from None
    names = distinct_ignoring_case(chart.name for chart in charts)
    charts = [replace(chart, id=at, name=name) for at, (chart, name) in enumerate(zip(charts, names, strict=True), 1)]
    document = with_panels(Document(tuple(charts)), charts, *parse_third(third, charts))
    return OpenProject(document, files=tuple(file for project in projects for file in project.files))


def describe(table: Source) -> str:
    """Say which chart is which panel."""
    assert isinstance(table, AssembledTable)
    return " ".join(f"{label}: {chart.name}." for label, chart in zip(table.labels, table.charts, strict=True))
