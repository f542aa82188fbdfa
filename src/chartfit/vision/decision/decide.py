"""Decides a reading. It is a pure function of the evidence and of what the user has said."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from chartfit.chart.author import Author
from chartfit.chart.chart import Box, Chart
from chartfit.chart.curve import Curve
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.chart.reading import Reading
from chartfit.core.arrays import Floats, Indices
from chartfit.data.quantity import Quantity
from chartfit.vision.caption import read_conditions
from chartfit.vision.decision.choice import Constraints, Selection, select
from chartfit.vision.decision.risks import Part, Risk, chances_of, describe_chart, list_risks
from chartfit.vision.decision.scales import charts_by_scale
from chartfit.vision.decision.storing import store_evidence
from chartfit.vision.evidence import Evidence, Source
from chartfit.vision.labels.labelling import CurveLabel
from chartfit.vision.learned.trees import Models, shipped_models

QUIET_CONFIDENCE = 0.75
"""A chart that is less likely to be right is warned of, by its likeliest fault at least."""
MIN_DOUBT_CHANCE, MIN_AXIS_DOUBT_CHANCE, MIN_LONE_DOUBT_CHANCE = 0.28, 0.06, 0.4
"""For a doubt to be raised on such a chart; for one of an axis, which spoils every point; and on any chart."""
MAX_DOUBTS_OF_UNUSED_INK = 3
SAME_PLACE = 0.02
"""Of the frame's diagonal."""

_NOTHING_SAID = Constraints()
_KINDS = {
    Part.TRACE: (DoubtKind.UNSURE_TRACE, Subject.CURVE),
    Part.VALUE: (DoubtKind.UNSURE_VALUE, Subject.VALUE),
    Part.UNUSED_INK: (DoubtKind.UNUSED_LINE, Subject.CHART),
    Part.SPARE_LABEL: (DoubtKind.UNTRACED_CURVE, Subject.CHART),
}


@dataclass(frozen=True, eq=False)
class Decision:
    selection: Selection
    risks: list[Risk]
    chances: Floats
    """For each risk."""
    confidence: float


def decide(evidence: Evidence, constraints: Constraints = _NOTHING_SAID, models: Models | None = None) -> list[Chart]:
    """Return the chart with its curves, doubts and confidence; and another for any curves on a second y scale."""
    decision = weigh(evidence, constraints, models or shipped_models())
    chosen = frozenset(decision.selection.curves.tolist())
    stored = store_evidence(evidence) if evidence.links else b""
    charts = []
    for chart, places in charts_by_scale(evidence, decision.selection):
        chart, ids = _with_curves(chart, evidence, decision.selection, places, constraints)
        chart = _with_axis_chances(chart, decision)
        chart = chart.with_doubts(list_doubts(chart, ids, evidence, decision))
        if evidence.links and not chart.citation.conditions:
            used = [label.word for label in decision.selection.labelling.curves if label.word and len(chosen) > 1]
            conditions = read_conditions([label.word for label in evidence.links.labels], evidence.bounds, used)
            chart = replace(chart, citation=replace(chart.citation, conditions=conditions))
        reading = Reading(stored, frozenset(ids), chosen - set(ids), evidence.ink) if stored else None
        charts.append(replace(chart, reading_confidence=decision.confidence, reading=reading))
    return charts


def weigh(evidence: Evidence, constraints: Constraints, models: Models) -> Decision:
    """Choose the curves and their values, and give a chance to all that may still be wrong."""
    selection = select(evidence, constraints, models)
    risks = [risk for risk in list_risks(evidence, selection) if not _is_settled(risk, constraints, evidence)]
    chances = chances_of(risks, models)
    if len(selection.curves) and risks:
        confidence = float(models["confidence"].chances(describe_chart(risks, chances)))
    else:
        confidence = float(np.prod(1 - chances))
    return Decision(selection, risks, chances, round(confidence, 3))


def _is_settled(risk: Risk, constraints: Constraints, evidence: Evidence) -> bool:
    if risk.subject is None and risk.place is not None:
        places = evidence.placement.to_page(np.reshape(constraints.passed_over, (-1, 2)))
        return bool((np.hypot(*(places - risk.place).T) < SAME_PLACE * evidence.diagonal).any())
    said = {Part.VALUE: constraints.values, Part.TRACE: constraints.kept, Part.AXIS: constraints.axes}
    return risk.subject in said.get(risk.part, ())


def list_doubts(chart: Chart, ids: Mapping[int, int], evidence: Evidence, decision: Decision) -> list[Doubt]:
    """Make the doubts that a decision raises, the likeliest first. `ids` has the id of each trace's curve."""
    of_family = _of_family(evidence, decision.selection)
    raised = _to_raise(decision, chart.doubts, is_warned_of=bool(of_family))
    return [*filter(None, (_doubt_of(risk, chance, chart, ids, evidence) for risk, chance in raised)), *of_family]


def _to_raise(decision: Decision, earlier: Sequence[Doubt], *, is_warned_of: bool) -> Iterator[tuple[Risk, float]]:
    """Choose the risks that become doubts. Settling one must not bring up ever less likely ones."""
    settled = [doubt.kind for doubt in earlier if doubt.settled]
    is_quiet, of_unused_ink = decision.confidence > QUIET_CONFIDENCE, settled.count(DoubtKind.UNUSED_LINE)
    for rank, row in enumerate(np.argsort(-decision.chances, kind="stable").tolist()):
        risk, chance = decision.risks[row], float(decision.chances[row])
        least = MIN_AXIS_DOUBT_CHANCE if risk.part == Part.AXIS else MIN_DOUBT_CHANCE
        is_likeliest = rank == 0 and not (settled or is_warned_of)
        is_worth_raising = chance > MIN_LONE_DOUBT_CHANCE or (not is_quiet and (chance > least or is_likeliest))
        if risk.part == Part.UNUSED_INK and is_worth_raising:
            of_unused_ink += 1
            is_worth_raising = of_unused_ink <= MAX_DOUBTS_OF_UNUSED_INK
        if is_worth_raising or risk.is_certain:
            yield risk, round(chance, 3)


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
        curve = curve_of(chart, evidence, number, labels[at])
        if number in constraints.values:
            curve = replace(curve, value_author=Author.USER)
        chart, ids[number] = chart.with_curve(curve), curve.id
    return chart, ids


def curve_of(chart: Chart, evidence: Evidence, number: int, label: CurveLabel) -> Curve:
    """Make a new curve for a chart of one trace and its label."""
    trace = evidence.traces[number]
    return replace(
        chart.new_curve(label.name, label.value, trace.points),
        clicks=() if trace.source == Source.MARKERS else (trace.points[0][:2], trace.points[-1][:2]),
        line_width=trace.line_width,
        trace_author=Author.READER,
        value_author=Author.READER,
        label_box=box_of(label, evidence),
    )


def box_of(label: CurveLabel, evidence: Evidence) -> Box | None:
    """Give the part of the scan where a label was read."""
    if label.word is None:
        return None
    corners = evidence.placement.to_scan(label.word.corners).round(1)
    (left, top), (right, bottom) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
    return left, top, right, bottom


def _with_axis_chances(chart: Chart, decision: Decision) -> Chart:
    """Give the doubts that an axis raised by itself the model's chance for that axis."""
    pairs = zip(decision.risks, decision.chances.tolist(), strict=True)
    of_axes = {risk.subject: round(chance, 3) for risk, chance in pairs if risk.part == Part.AXIS}
    doubts = (
        replace(doubt, chance=of_axes.get(doubt.subject, doubt.chance))
        if doubt.kind == DoubtKind.UNSURE_AXIS
        else doubt
        for doubt in chart.doubts
    )
    return replace(chart, doubts=tuple(doubts))


def _doubt_of(risk: Risk, chance: float, chart: Chart, ids: Mapping[int, int], evidence: Evidence) -> Doubt | None:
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
