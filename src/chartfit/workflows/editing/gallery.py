"""Reads many charts into an open session, and leads through them until each is checked."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING

from chartfit.chart.chart import Chart
from chartfit.core.progress import Progress
from chartfit.core.wording import counted
from chartfit.workflows.editing.jobs import one_off
from chartfit.workflows.editing.session import Session
from chartfit.workflows.files.opening import OpenProject
from chartfit.workflows.reading.alike import with_names_of

if TYPE_CHECKING:
    from chartfit.workflows.handbooks import batch


def read_many(session: Session, paths: Sequence[Path], pages: str, take: Callable[[OpenProject], object]) -> None:
    """Read every chart of these files and folders in the background. After a Cancel, `take` gets what was read."""
    from chartfit.workflows.handbooks import batch
    from chartfit.workflows.reading.digitize import to_clicks

    sheets: list[batch.Sheet] = []
    outcomes: list[batch.Outcome] = []

    def read(progress: Progress) -> None:
        sheets.extend(batch.list_sheets(batch.scans_in(paths), pages, None, every_chart=True))
        for outcome in batch.read_sheets(sheets, to_clicks(None), lambda: progress(len(outcomes) / len(sheets))):
            outcomes.append(outcome)

    def finish(_: None = None) -> None:
        done = list(outcomes)
        project = batch.project_of(sheets, done)
        if len(done) < len(sheets):
            project = replace(project, notes=(f"Not read: {batch.describe_unread(sheets, done)}.", *project.notes))
        if project.document.charts:
            take(project)
        else:
            session.tell(" ".join(["No chart was found.", *project.notes[:3]]))

    session.jobs.start(one_off("open", "Reading the charts", read, finish, cancelled=finish, edits=True))
    session.tell("The charts are being read, in some seconds each. Cancel keeps those that are done.")


class Review:
    """The order in which a project's charts are checked. It stays as it is while they are corrected."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._as_opened: dict[int, Chart] = {}
        session.unloaded.connect(self._as_opened.clear)
        session.changed.connect(self._follow_document)

    def _follow_document(self) -> None:
        for chart in self._session.document.charts:
            if chart.curves:
                self._as_opened.setdefault(chart.id, chart)

    @property
    def charts(self) -> list[Chart]:
        """The least confident first, and last those that were checked already."""

        def rank(chart: Chart) -> tuple[bool, float]:
            opened, whole = self._as_opened.get(chart.id), self._session.document.assembly_of(chart.id)
            if whole and whole.is_chain:  # its panels stay in their order
                return False, 0.0
            return (opened.is_checked, opened.confidence) if opened else (False, 0.0)

        return sorted(self._session.document.charts, key=rank)

    def accept(self, name: str) -> bool:
        """Settle the shown chart's doubts, record who has checked it, and move on. Say whether any is left."""
        session = self._session
        session.take_offer()
        chart = session.chart
        if chart is None:
            return False
        if not (chart.calibration and any(curve.points for curve in chart.curves)):
            session.tell("This chart lacks an axis or its curves. Mend it, or remove it.")
            return True
        session.edit_chart(
            "Accept chart", lambda current: reduce(Chart.settling, current.open_doubts, current).checked_by(name)
        )
        return self._move_on_from(chart.id)

    def remove(self) -> None:
        """Take the shown chart out of the project, with its fits. Of an assembly, the charts stay."""
        session = self._session
        chart = session.chart
        whole = session.document.assembly_of(session.source_id) if chart is None else None
        if whole:
            session.edit("Take apart", lambda document: document.without(whole.id))
        elif chart and len(session.document.sources) > 1:
            self._move_on_from(chart.id)
            session.edit("Remove chart", lambda document: document.without(chart.id))

    def _move_on_from(self, chart_id: int) -> bool:
        charts = self.charts
        place = [chart.id for chart in charts].index(chart_id)
        waiting = next((chart for chart in (*charts[place + 1 :], *charts[:place]) if not chart.is_checked), None)
        if waiting:
            self._session.show_source(waiting.id)
        return waiting is not None

    def name_like_charts(self) -> None:
        """Give the shown chart's names and units to the charts that are like it."""
        session = self._session
        model = session.chart
        if model is None:
            return
        before = session.document.charts
        as_read = self._as_opened.get(model.id, model)
        session.edit("Name like charts", lambda document: with_names_of(document, model, as_read))
        count = sum(old.quantities != new.quantities for old, new in zip(before, session.document.charts, strict=True))
        session.tell(
            f"Renamed in {counted(count, 'other chart')}."
            if count
            else "No other chart has axes like these under other names."
        )
