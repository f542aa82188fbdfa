"""Makes the chart of an open session a map, or the start of a chain."""

from __future__ import annotations

from dataclasses import replace

from chartfit.chart.assembly import MAX_PANELS, Assembly
from chartfit.chart.chart import Chart
from chartfit.chart.kind import Kind
from chartfit.project.document import Document
from chartfit.workflows.editing.session import Session


def set_map(session: Session, is_map: bool) -> None:
    """Take the shown chart's curves as contours, or as a family again. Its fit starts anew."""
    session.take_offer()
    chart, entry = session.chart, session.entry
    if chart is None:
        return

    def change(document: Document) -> Document:
        document = document.with_chart(replace(chart, kind=Kind.CONTOURS if is_map else Kind.LINES))
        return document.without(entry.id) if document.fit(entry.id) else document

    session.edit("Take as a map" if is_map else "Take as a family", change)


def add_guide_panel(session: Session) -> None:
    """Add a panel to the end of the shown chart's chain, with the same scan and carried axis, and go to it."""
    session.take_offer()
    document, chart = session.document, session.chart
    if chart is None:
        return
    assembly = document.assembly_of(chart.id) or Assembly(document.next_id + 1, f"{chart.name}, chain", (chart.id,))
    if chart.kind == Kind.CONTOURS or not assembly.is_chain or len(assembly.chart_ids) >= MAX_PANELS:
        session.tell(f"A chain starts with a family that is no map or panel of a set, and has {MAX_PANELS} at most.")
    elif chart.y.fault:
        session.tell("Mark the y axis first. It is the quantity that is carried from panel to panel.")
    else:
        name = f"{assembly.name.removesuffix(', chain')}, panel {len(assembly.chart_ids) + 1}"
        guide = Chart(document.next_id, name, chart.scan, y=chart.y, citation=chart.citation, kind=Kind.GUIDE)
        longer = replace(assembly, chart_ids=(*assembly.chart_ids, guide.id))
        session.edit("Add guide panel", lambda current: current.with_chart(guide).with_assembly(longer))
        session.show_source(guide.id)
