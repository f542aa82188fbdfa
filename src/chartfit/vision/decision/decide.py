"""Decides a reading. It is a pure function of the evidence and of what the user has said."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chartfit.chart.author import Author
from chartfit.chart.chart import Chart
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.core.arrays import Floats, Indices
from chartfit.data.quantity import Quantity
from chartfit.vision.decision.choice import Constraints, Selection, select
from chartfit.vision.decision.risks import Part, Risk, chances_of, describe_chart, list_risks
from chartfit.vision.decision.scales import charts_by_scale
from chartfit.vision.evidence import Evidence, Source
from chartfit.vision.learned.trees import Models, shipped_models

QUIET_CONFIDENCE = 0.7
"""A chart that is less likely to be right is warned of, by its likeliest fault at least."""
MIN_DOUBT_CHANCE, MIN_AXIS_DOUBT_CHANCE, MIN_LONE_DOUBT_CHANCE = 0.2, 0.12, 0.4
"""For a doubt to be raised on such a chart; for one of an axis, which spoils every point; and on any chart."""
MAX_DOUBTS_OF_UNUSED_INK = 3

_NOTHING_SAID = Constraints()
_KINDS = {
    Part.TRACE: (DoubtKind.UNSURE_TRACE, Subject.CURVE),
    Part.VALUE: (DoubtKind.UNSURE_VALUE, Subject.VALUE),
    Part.UNUSED_INK: (DoubtKind.UNUSED_LINE, Subject.CHART),
    Part.SPARE_LABEL: (DoubtKind.UNTRACED_CURVE, Subject.CHART),
}


def decide(evidence: Evidence, constraints: Constraints = _NOTHING_SAID, models: Models | None = None) -> list[Chart]:
    """Return the chart with its curves, doubts and confidence; and another for any curves on a second y scale."""
    models = models or shipped_models()
    selection = select(evidence, constraints, models)
    risks = [risk for risk in list_risks(evidence, selection) if not _is_settled(risk, constraints)]
    chances = chances_of(risks, models)
    confidence = float(models["confidence"].chances(describe_chart(risks, chances)))
    if not len(selection.curves):
        confidence = float(np.prod(1 - chances))
    raised = _to_raise(risks, chances, confidence)
    charts = []
    for chart, places in charts_by_scale(evidence, selection):
        chart, ids = _with_curves(chart, evidence, selection, places, constraints)
        chart = _with_axis_chances(chart, risks, chances)
        doubts = [_doubt_of(risk, chance, chart, ids, evidence) for risk, chance in raised]
        chart = chart.with_doubts(doubt for doubt in doubts if doubt).with_doubts(_of_family(evidence, selection))
        chart = replace(chart, reading_confidence=round(confidence, 3))
        charts.append(evidence.turn.as_scanned(chart) if evidence.turn else chart)
    return charts


def _is_settled(risk: Risk, constraints: Constraints) -> bool:
    said = {Part.VALUE: constraints.values, Part.TRACE: constraints.kept}
    return risk.subject in said.get(risk.part, ())


def _to_raise(risks: Sequence[Risk], chances: Floats, confidence: float) -> list[tuple[Risk, float]]:
    """Choose the risks that become doubts, the likeliest first."""
    raised: list[tuple[Risk, float]] = []
    is_quiet = confidence > QUIET_CONFIDENCE
    for rank, row in enumerate(np.argsort(-chances, kind="stable").tolist()):
        risk, chance = risks[row], float(chances[row])
        least = MIN_AXIS_DOUBT_CHANCE if risk.part == Part.AXIS else MIN_DOUBT_CHANCE
        is_worth_raising = chance > MIN_LONE_DOUBT_CHANCE or (not is_quiet and (chance > least or rank == 0))
        if risk.part == Part.UNUSED_INK:
            is_worth_raising &= sum(own.part == risk.part for own, _ in raised) < MAX_DOUBTS_OF_UNUSED_INK
        if is_worth_raising or risk.is_certain:
            raised.append((risk, round(chance, 3)))
    return raised


def _with_curves(
    chart: Chart, evidence: Evidence, selection: Selection, places: Indices, constraints: Constraints
) -> tuple[Chart, dict[int, int]]:
    """Put these of the chosen curves in place of the chart's own, and give the id of each by its trace."""
    if not len(places):
        if evidence.has_sought_curves and not any(curve.points for curve in chart.curves):
            message = "No curves were found. Trace them by clicking."
            chart = chart.with_doubts([Doubt(DoubtKind.NO_CURVES, Subject.CHART, message)])
        return chart, {}
    if chart.parameter == Quantity.named("p"):
        chart = replace(chart, parameter=selection.labelling.parameter)
    chart = replace(chart.without_doubts(lambda doubt: doubt.curve_id is not None), curves=())
    labels, ids = selection.labelling.curves, {}

    def rank(at: int) -> tuple[bool, float, float]:
        return labels[at].value is None, labels[at].value or 0, evidence.traces[selection.curves[at]].line[-1, 1]

    for at in sorted(places.tolist(), key=rank):
        number = int(selection.curves[at])
        trace = evidence.traces[number]
        curve = replace(
            chart.new_curve(labels[at].name, labels[at].value, trace.points),
            clicks=() if trace.source == Source.MARKERS else (trace.points[0][:2], trace.points[-1][:2]),
            line_width=trace.line_width,
            trace_author=Author.READER,
            value_author=Author.USER if number in constraints.values else Author.READER,
        )
        chart, ids[number] = chart.with_curve(curve), curve.id
    return chart, ids


def _with_axis_chances(chart: Chart, risks: Sequence[Risk], chances: Floats) -> Chart:
    """Give the doubts that an axis raised by itself the model's chance for that axis."""
    of_axes = {
        risk.subject: round(float(own), 3) for risk, own in zip(risks, chances, strict=True) if risk.part == Part.AXIS
    }
    doubts = (
        replace(doubt, chance=of_axes.get(doubt.subject, doubt.chance))
        if doubt.kind == DoubtKind.UNSURE_AXIS
        else doubt
        for doubt in chart.doubts
    )
    return replace(chart, doubts=tuple(doubts))


def _doubt_of(risk: Risk, chance: float, chart: Chart, ids: dict[int, int], evidence: Evidence) -> Doubt | None:
    """Make a risk's doubt, unless its axis has one already or its curve is on the other scale."""
    place = None if risk.place is None else evidence.to_scan(risk.place)
    if isinstance(risk.subject, str):
        if any(doubt.subject == risk.subject and doubt.kind == DoubtKind.UNSURE_AXIS for doubt in chart.doubts):
            return None
        return Doubt(DoubtKind.UNSURE_AXIS, Subject(risk.subject), risk.message, place, chance=chance)
    kind, subject = _KINDS[risk.part]
    if risk.subject is None:
        return Doubt(kind, subject, risk.message, place, likely=risk.likely, chance=chance)
    curve = chart.curve(ids.get(risk.subject))
    if curve is None:
        return None
    return Doubt(kind, subject, risk.message, place or curve.middle, curve.id, likely=risk.likely, chance=chance)


def _of_family(evidence: Evidence, selection: Selection) -> list[Doubt]:
    second = [selection.labelling.curves[at].word for at in selection.labelling.second_family]
    if not (second and second[0]):
        return []
    message = f"{len(second)} curves seem to be of a second family. They have no values, and stay out of the fit."
    return [Doubt(DoubtKind.SECOND_FAMILY, Subject.CHART, message, evidence.to_scan(second[0].centre))]
