"""Offers what was read from a newly opened chart."""

from dataclasses import replace
from functools import partial

from chartfit.chart.chart import Chart
from chartfit.chart.kind import Kind
from chartfit.core.wording import counted, listing
from chartfit.gui.canvas.view import Canvas
from chartfit.gui.widgets import Banner
from chartfit.workflows.editing.jobs import State
from chartfit.workflows.editing.kinds import KINDS
from chartfit.workflows.editing.proposal import Proposals
from chartfit.workflows.editing.session import Session


class Proposer:
    def __init__(self, session: Session, canvas: Canvas) -> None:
        self._session = session
        self._canvas = canvas
        self.banner = Banner("hint", is_narrow=True)
        self.proposals = Proposals(session)
        self.proposals.changed.connect(self._refresh)

    def _refresh(self) -> None:
        proposals, chart = self.proposals, self._session.chart
        self._canvas.scene.proposal = None
        job = proposals.job
        if job is None or chart is None:
            self.banner.hide()
        elif job.state is State.RUNNING:
            text = "Reading the chart… You can wait for the proposal, or start clicking."
            self.banner.say(text, {"Stop": proposals.dismiss})
        elif self._session.offered:
            self._offer(chart, self._session.offered)
        else:
            self.banner.say(job.error, {"&Close": proposals.dismiss})
        self._session.selected.emit()

    def _offer(self, chart: Chart, filled: Chart) -> None:
        curves = filled.curves[len(chart.curves) :]
        remarks = list[str]()
        is_same = (filled.x, filled.y, filled.kind) == (chart.x, chart.y, chart.kind)
        if is_same and not (self.proposals.listed or self.proposals.on_second_scale):
            self.banner.say("Nothing new was found.", {"&Close": self.proposals.dismiss})
            return
        parts = [
            f"the {filled.axis(letter).quantity.name[:30]} axis"
            for letter in "xy"
            if filled.axis(letter) != chart.axis(letter) and not filled.axis(letter).fault
        ]
        parts = ["both axes"] if len(parts) > 1 else parts
        if filled.kind != chart.kind:
            remarks.append(f"It was taken for {KINDS[filled.kind]}; step 1 changes that.")
        if left_out := len(self.proposals.left_out):
            remarks.append(f"{left_out} more will be left out.")
        if curves:
            parts.append(counted(len(curves), "curve"))
        for other in self.proposals.on_second_scale:
            parts.append(f"{len(other.curves)} on a second scale")
            curves += tuple(replace(curve, id=-curve.id) for curve in other.curves)
        if curves and filled.reading_confidence is not None:
            remarks.append(f"Confidence {100 * filled.confidence:.0f} %.")
        if filled.kind == Kind.LINES:
            remarks.append("To mend it, click a pink line or a tag, or drag an end.")
        self._canvas.scene.proposal = replace(filled, curves=curves)
        least = "what kind it is" if filled.kind != chart.kind else "where the axes lie"
        axes_only = {"Axes o&nly": partial(self.proposals.accept, curves=False)} if curves and not is_same else {}
        self.banner.say(
            " ".join(
                [
                    f"Found {listing(parts) or least}.",
                    *remarks,
                ]
            ),
            {"Acce&pt": self.proposals.accept, **axes_only, "&Ignore": self.proposals.dismiss},
        )
