"""Decides a chart's reading again after a correction. What the user has said stays as it is."""

import re
from collections.abc import Collection
from dataclasses import replace

from chartfit.chart.author import Author
from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve
from chartfit.chart.doubt import Doubt, DoubtKind
from chartfit.data.labels import scale_of_levels
from chartfit.vision.decision.decide import box_of, curve_of, list_doubts, weigh
from chartfit.vision.decision.said import Said, what_was_said
from chartfit.vision.decision.storing import restore_evidence
from chartfit.vision.labels.labelling import CurveLabel
from chartfit.vision.learned.trees import Models, shipped_models

_DECIDED = (
    DoubtKind.UNSURE_VALUE,
    DoubtKind.UNSURE_TRACE,
    DoubtKind.UNUSED_LINE,
    DoubtKind.UNTRACED_CURVE,
    DoubtKind.SECOND_FAMILY,
)


def revise(chart: Chart, models: Models | None = None) -> Chart:
    """Choose anew the curves, values and doubts that are still the reader's. A chart with no evidence stays."""
    reading = chart.reading
    seen = restore_evidence(reading.evidence) if reading else None
    if not (reading and seen and seen.links):
        return chart
    said = what_was_said(chart, reading, seen)
    printed_names = {label.name for label in seen.links.labels}
    renamed = {number for number, curve in said.curves.items() if not _has_reader_s_name(chart, curve, printed_names)}
    constraints = replace(said.constraints, kept=said.constraints.kept | renamed)
    decision = weigh(said.evidence, constraints, models or shipped_models())
    chosen = zip(decision.selection.curves.tolist(), decision.selection.labelling.curves, strict=True)
    labels = {number: label for number, label in chosen if number not in reading.elsewhere}

    revised, ids = _with_labels(chart, said, labels, renamed)
    touched = {curve.id for curve in chart.curves if curve.trace_author == Author.USER}
    revised = revised.without_doubts(lambda doubt: _is_decided_anew(doubt, touched))
    doubts = list_doubts(revised, ids, said.evidence, decision)
    if any(doubt.settled and doubt.kind == DoubtKind.SECOND_FAMILY for doubt in chart.doubts):
        doubts = [doubt for doubt in doubts if doubt.kind != DoubtKind.SECOND_FAMILY]
    dropped = said.curves.keys() - labels.keys()
    offered = (reading.offered - dropped) | {number for number in labels if number < len(seen.traces)}
    return replace(
        _with_scale_of_values(revised.with_doubts(doubts), chart),
        reading=replace(reading, offered=offered),
        reading_confidence=decision.confidence,
    )


def _has_reader_s_name(chart: Chart, curve: Curve, printed_names: Collection[str]) -> bool:
    return chart.has_default_name(curve) or re.sub(r" \(\d+\)$", "", curve.name) in printed_names


def _is_decided_anew(doubt: Doubt, touched: Collection[int]) -> bool:
    """Test whether a doubt is dropped. That of a trace stays if the user has changed the trace only elsewhere."""
    is_of_touched = doubt.kind == DoubtKind.UNSURE_TRACE and doubt.curve_id in touched
    return doubt.kind in _DECIDED and not (doubt.settled or is_of_touched)


def _with_labels(
    chart: Chart, said: Said, labels: dict[int, CurveLabel], renamed: Collection[int]
) -> tuple[Chart, dict[int, int]]:
    """Drop, label and add curves as was decided, and give the id of each by its trace."""
    ids, relabelled = {}, {}
    for number, curve in said.curves.items():
        if number in labels:
            ids[number] = curve.id
            relabelled[curve.id] = _relabelled(chart, curve, labels[number], said, keeps_name=number in renamed)
        else:
            chart = chart.without_curve(curve.id)
    curves = [relabelled.get(curve.id, curve) for curve in chart.curves]
    chart = replace(chart, curves=())
    for curve in curves:  # one by one, so that their names stay distinct
        chart = chart.with_curve(curve)
    for number in sorted(labels.keys() - ids.keys()):
        curve = curve_of(chart, said.evidence, number, labels[number])
        chart, ids[number] = chart.with_curve(curve), curve.id
    return chart, ids


def _relabelled(chart: Chart, curve: Curve, label: CurveLabel, said: Said, *, keeps_name: bool) -> Curve:
    is_said = curve.value_author == Author.USER
    value = curve.parameter if is_said else label.value
    is_misread_number = value is not None and re.search(r"[\d∞]", curve.name)
    if keeps_name or (is_said and not chart.has_default_name(curve) and not is_misread_number):
        name = curve.name
    else:
        name = label.name or chart.default_name(curve.id, value)
    return replace(curve, parameter=value, name=name, label_box=box_of(label, said.evidence))


def _with_scale_of_values(revised: Chart, before: Chart) -> Chart:
    """Let the parameter's scale follow the new values, unless the user has chosen one that has them all."""
    scale, values = before.parameter.scale, [curve.parameter for curve in revised.curves]
    is_automatic = scale == scale_of_levels([curve.parameter for curve in before.curves])
    if is_automatic or any(value is not None and value <= 0 for value in values):
        return replace(revised, parameter=revised.parameter.on_scale(scale_of_levels(values)))
    return revised
