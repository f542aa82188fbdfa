"""Reads a scan for the axes that its chart lacks, and for all its curves."""

from dataclasses import replace

from chartfit.chart.chart import Chart
from chartfit.chart.kind import Kind
from chartfit.core.progress import Progress, no_progress
from chartfit.vision.decision.choice import Constraints, select
from chartfit.vision.decision.decide import decide
from chartfit.vision.drawn.figure import PdfPage
from chartfit.vision.gather import gather
from chartfit.vision.learned.trees import shipped_models
from chartfit.vision.maps.lines import is_map, read_lines


def read_chart(
    chart: Chart,
    figure: PdfPage | None = None,
    *,
    curves: bool = True,
    straighten: bool = True,
    progress: Progress = no_progress,
    is_kind_given: bool = False,
) -> list[Chart]:
    """Return the chart as read, with its doubts; and another, with the same id, for any curves on a second y scale.

    `figure` is the PDF page that the scan shows. Curves traced earlier are found again like the rest, since labels
    are matched to a whole family.
    """
    way_model = shipped_models()["way"] if curves else None
    evidence = gather(
        chart, figure, way_model, straighten=straighten, progress=progress, may_recognise=not is_kind_given
    )
    charts = decide(evidence)
    if evidence.chart.kind.has_own_columns:  # no model has learned how often these are right
        return [replace(charts[0], reading_confidence=None)]
    may_be_map = evidence.traces and (chart.kind == Kind.CONTOURS or not is_kind_given)
    if may_be_map:
        selection = select(evidence, Constraints(), shipped_models())
        if is_map(evidence, selection):
            return [read_lines(evidence, selection, charts[0])]
    return charts
