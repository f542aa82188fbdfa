"""Reads a newly opened chart in the background, and offers what it found."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from chartfit.chart.chart import Box, Chart
from chartfit.core.progress import Progress
from chartfit.core.wording import counted, listing
from chartfit.gui.canvas.view import Canvas
from chartfit.gui.session import Session
from chartfit.gui.widgets import Banner
from chartfit.project.edits import filled_from

if TYPE_CHECKING:
    from chartfit.vision.pdf_page import PdfPage
    from chartfit.vision.read_chart import Proposal


class Proposer:
    def __init__(self, session: Session, canvas: Canvas) -> None:
        self._session, self._canvas, self.banner = session, canvas, Banner("hint")
        self.figure: tuple[object, PdfPage] | None = None
        """A scan, and the PDF page that it was rendered from."""
        self.boxes: list[Box] = []
        self._read: Chart | None = None
        session.loaded.connect(self._forget)
        session.changed.connect(self._follow_region)

    def _follow_region(self) -> None:
        """A proposal that is still open is made again for the new region."""
        chart, read = self._session.chart, self._read
        if chart and read and chart.scan is read.scan and chart.region != read.region and self.banner.isVisible():
            self.start()

    def _forget(self) -> None:
        self.boxes = []
        self.dismiss()

    def read_box(self, key: str) -> None:
        if key and (chart := self._session.chart):
            self._session.edit_chart("Choose chart", replace(chart, region=self.boxes[int(key)]))
            self._canvas.fit_to_window()
            self.start()

    def start(self) -> None:
        chart = self._session.chart
        if chart is None or chart.scan is None:
            return
        scan, figure = chart.scan, self.figure[1] if self.figure and self.figure[0] is chart.scan else None

        def work(progress: Progress) -> tuple[Proposal, list[Box]]:
            from chartfit.vision.axes.layout import find_charts
            from chartfit.vision.read_chart import propose

            return propose(chart, figure, progress=progress), find_charts(scan.pixels)

        self._read = chart
        self.dismiss()
        self.banner.say("Reading the chart… You can wait for the proposal, or start clicking.", {"Stop": self.dismiss})
        self._session.jobs.start(
            "propose", "Reading the chart", work, lambda found: self._offer(*found), self.banner.say
        )

    def _offer(self, proposal: Proposal, boxes: list[Box]) -> None:
        now, self.boxes = self._session.chart, boxes
        if now is None:
            return
        whole = filled_from(now, proposal.chart)
        curves = whole.curves[len(now.curves) :]
        axes = [
            f"the {whole.axis(k).quantity.name[:30]} axis"
            for k in "xy"
            if whole.axis(k) != now.axis(k) and not whole.axis(k).fault
        ]
        doubts = [
            doubt for doubt in proposal.doubts if not any(doubt.startswith(f"{c.name}:") for c in proposal.chart.curves)
        ]
        doubtful = sum(bool(curve.doubt) for curve in curves)
        doubts += [f"Check the {counted(doubtful, 'curve')} tagged in orange."] * bool(doubtful)
        doubts += [f"The page has {len(boxes)} charts; step 1 offers the others."] * (len(boxes) > 1)
        if replace(whole, region=now.region) == now:
            self.banner.say(" ".join(["Nothing new was found.", *doubts]))
        else:
            self._canvas.scene.proposal = replace(whole, curves=curves)
            found = listing([*axes, *[counted(len(curves), "curve")] * bool(curves)]) or "where the axes lie"
            self.banner.say(
                " ".join([f"Found {found}.", *doubts]),
                {"Acce&pt": lambda: self._accept(proposal.chart), "&Ignore": self.dismiss},
            )
        self._session.selected.emit()

    def _accept(self, proposed: Chart) -> None:
        self.dismiss()
        if now := self._session.chart:
            self._session.edit_chart("Accept proposal", filled_from(now, proposed))
            self._session.advanced.emit()

    def dismiss(self) -> None:
        self._session.jobs.cancel("propose")
        self._canvas.scene.proposal = None
        self.banner.hide()
        self._session.selected.emit()
