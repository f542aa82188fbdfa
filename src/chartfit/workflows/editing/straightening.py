"""Straightens the chart of an open session in the background."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial

from chartfit.chart.axis import Mark
from chartfit.chart.chart import Box, Chart, Stroke
from chartfit.chart.mesh import Mesh
from chartfit.core.progress import Progress
from chartfit.data.scale import Scale
from chartfit.workflows.editing.jobs import Task
from chartfit.workflows.editing.session import Session
from chartfit.workflows.reading.axes import find_mesh, straightened_again

_STRAIGHTEN = "straighten"


@dataclass(frozen=True)
class _StraightenRequest:
    axes: tuple[tuple[tuple[Mark, ...], Scale], ...]
    region: Box | None
    erased: tuple[Stroke, ...]
    chart: Chart = field(compare=False)


def _straighten_request(session: Session, chart_id: int | None) -> _StraightenRequest | None:
    chart = session.chart_with_id(chart_id)
    if chart is None or chart.calibration is None or chart.mesh:
        return None
    axes = tuple((axis.marks, axis.scale) for axis in (chart.x, chart.y))
    return _StraightenRequest(axes, chart.region, chart.erased, chart)


def straighten(session: Session) -> None:
    """Calibrate the chart that is shown to its printed grid, in the background."""
    chart_id = session.source_id
    ask = partial(_straighten_request, session, chart_id)

    def work(request: _StraightenRequest, _: Progress) -> Mesh:
        return find_mesh(request.chart)

    def apply(mesh: Mesh) -> None:
        session.edit_chart("Straighten", lambda chart: replace(chart, mesh=mesh), chart_id=chart_id)

    session.jobs.start(Task(_STRAIGHTEN, "Finding the grid", ask, work, apply, edits=True))


def straighten_again(session: Session, before: Chart) -> None:
    """Keep a chart straightened after a change of its scales or values. A moved mark is meant to overrule the grid."""

    def places(chart: Chart) -> list[tuple[float, float]]:
        return [(mark.x, mark.y) for mark in (*chart.x.marks, *chart.y.marks)]

    def apply(bent: Chart) -> None:
        chart = session.chart_with_id(before.id)
        if chart and bent.mesh:
            session.amend_chart(replace(chart, mesh=bent.mesh))
        else:
            session.tell("The printed grid does not bear out these axes, so the marks alone calibrate them now.")

    if session.chart and places(session.chart) == places(before):
        ask = partial(_straighten_request, session, before.id)
        session.jobs.start(
            Task(
                _STRAIGHTEN,
                "Finding the grid",
                ask,
                lambda request, _: straightened_again(request.chart),
                apply,
                edits=True,
            )
        )
    else:
        session.tell("The marks alone calibrate the axes now. To follow the printed grid, press Straighten.")
