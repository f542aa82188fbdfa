"""Makes one group of rows a table of its own, in an open session."""

from __future__ import annotations

from dataclasses import replace

from chartfit.data.table import Table
from chartfit.project.document import Document, FitEntry
from chartfit.workflows.editing.session import Session
from chartfit.workflows.functions.fit import Fitted


def open_group(session: Session, fitted: Fitted) -> None:
    """Add a group as a table of its own, with its fit, and show it, so that it can be worked on and exported."""
    table, table_id = fitted.document.sources[fitted.source_id], session.document.next_id
    assert isinstance(table, Table)

    def add(document: Document) -> Document:
        document = document.with_table(table, table_id)
        entry: FitEntry = fitted.stored.fits[-1]
        return document.with_fit(replace(entry, id=document.next_id, source=table_id))

    session.edit("Open group", add)
    session.show_source(table_id)
