"""Lists all that may be wrong in a reading, with the features by which a model gives each its chance."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from scipy.spatial import KDTree

from chartfit.chart.doubt import DoubtKind
from chartfit.core.arrays import Floats
from chartfit.vision.curves.polyline import turns_of
from chartfit.vision.decision.choice import Selection
from chartfit.vision.evidence import Evidence, Source, Trace
from chartfit.vision.learned.features import longest_run, stack_rows
from chartfit.vision.learned.trees import Models

TOUCH_PX, AT_END_PX, KINK_STEPS = 4.0, 30.0, 5
MAX_FREE_NUMBER_COST = 2.5
"""In nats, of the tie between a curve and a number that may be its value."""
MIN_NAMED_KINK_RAD, MIN_NAMED_SHARE = 0.8, 0.6
"""For a doubt's message to speak of a sharp turn, or of other curves."""


class Part(StrEnum):
    """What can be wrong. Each has a model of this name."""

    AXIS = "axis_risk"
    TRACE = "trace_risk"
    VALUE = "value_risk"
    UNUSED_INK = "ink_risk"
    SPARE_LABEL = "label_risk"


@dataclass(frozen=True, eq=False)
class Risk:
    part: Part
    subject: int | str | None
    """The trace's number, or the axis's letter."""
    features: Mapping[str, float]
    message: str
    place: Floats | None = None
    """On the page."""
    likely: tuple[float, ...] = ()
    is_certain: bool = False
    """It is raised however small its chance."""


_OF_AXES = (
    "labels", "share_agreeing", "support", "share_on_ticks", "share_of_marks", "has_line", "covered", "most_off_ticks",
    "usual_off_ticks", "labels_uneven", "marks_uneven", "is_rare", "narrow_log", "misfit", "strays", "factor",
)  # fmt: skip
_OF_TRACES = (
    "centre", "faint_centre", "leader", "wobble", "way_chance", "way_margin", "rival_way", "most_free_ahead",
    "most_ahead", "most_longest_lack", "most_blank", "most_wide_kink", "most_colour_change", "most_ink_change",
    "most_duty_change", "least_by_both", "least_by_strokes", "least_by_steered", "most_own_ink_under_most",
    "most_level_with_end", "most_backward", "most_shared_tail", "most_contacts", "most_leader_ahead", "most_text_ahead",
)  # fmt: skip
_OF_VALUES = (
    "option_chance", "rival_chance", "margin", "logit", "reading_chance", "is_slip", "out_of_order", "orderliness",
    "off_step", "leap", "repeats", "in_legend", "is_listed", "same_habit", "height_over_usual", "is_plainly_named",
    "name_has_digits", "first_value",
)  # fmt: skip


def list_risks(evidence: Evidence, selection: Selection) -> list[Risk]:
    """List a risk for each axis that was read, each curve's trace and value, and each sign of a curve left out."""
    risks = list(_of_axes(evidence))
    if len(selection.curves):
        context = _context(evidence, selection)
        for find in (_of_traces, _of_values, _of_unused_ink, _of_spare_labels):
            risks += find(evidence, selection, context)
    return risks


def chances_of(risks: Sequence[Risk], models: Models) -> Floats:
    """Give each risk the chance that its subject is wrong."""
    chances = np.zeros(len(risks))
    for part in Part:
        rows = [row for row, risk in enumerate(risks) if risk.part == part]
        if rows:
            chances[rows] = models[part].chances(stack_rows([risks[row].features for row in rows]))
    return chances


def describe_chart(risks: Sequence[Risk], chances: Floats) -> dict[str, float]:
    """Make the features by which the chances of the parts, which are not independent, give that of the whole."""
    hazards = -np.log1p(-chances.clip(max=0.999))
    of_parts = {part.value: hazards[[risk.part == part for risk in risks]].sum() for part in Part}
    return of_parts | {"hazard": hazards.sum(), "worst": chances.max(initial=0)}


def _picked(measures: Mapping[str, float], names: Sequence[str], default: float = 0.0) -> dict[str, float]:
    return {name: measures.get(name, default) for name in names}


def _context(evidence: Evidence, selection: Selection) -> dict[str, float]:
    """Describe the reading as a whole, since faults come together."""
    assert evidence.links
    labels, traces = selection.labelling.curves, [evidence.traces[number] for number in selection.curves]
    valued = [label for label in labels if label.value is not None]
    return {
        "curves": len(labels),
        "share_valued": len(valued) / len(labels),
        "unvalued": (len(labels) - len(valued)) * bool(valued),
        "usual_value_chance": np.mean([label.measures.get("option_chance", 1) for label in valued] or 1),
        "usual_way_chance": np.mean([trace.measures.get("way_chance", 1) for trace in traces]),
        "spare_labels": sum(label.measures["reading_chance"] for label in selection.labelling.spare),
        "is_drawn": traces[0].source == Source.PATH,
    }


def _of_axes(evidence: Evidence) -> Iterator[Risk]:
    for letter, measures in evidence.axes.items():
        axis = evidence.chart.axis(letter)
        if measures and len(axis.pixels):
            raised = [
                doubt
                for doubt in evidence.chart.doubts
                if doubt.subject == letter and doubt.kind == DoubtKind.UNSURE_AXIS
            ]
            message = f"Check the marks of the {letter} axis: the print bears them out less well than usual."
            place = evidence.placement.to_page(axis.pixels.mean(axis=0))
            features = _picked(measures, _OF_AXES) | {"is_doubted": bool(raised), "has_mesh": bool(evidence.chart.mesh)}
            yield Risk(Part.AXIS, letter, features, message, place)


def _tree_of(traces: Sequence[Trace]) -> KDTree:
    return KDTree(np.vstack([np.full((1, 2), -1e4), *(trace.line for trace in traces)]), balanced_tree=False)


def _of_traces(evidence: Evidence, selection: Selection, context: dict[str, float]) -> Iterator[Risk]:
    traces = [evidence.traces[number] for number in selection.curves]
    turns = [turns_of(trace.line, KINK_STEPS) for trace in traces]
    spans = np.array([np.hypot(*np.ptp(trace.line, axis=0)) + 1 for trace in traces])
    loose = _loose_lines(evidence, selection)
    loose_ink = KDTree(np.vstack([np.full((1, 2), -1e4), *(points for points, _, _ in loose)]))
    for at, (trace, label) in enumerate(zip(traces, selection.labelling.curves, strict=True)):
        number, ends = int(selection.curves[at]), trace.line[[0, -1]]
        others = traces[:at] + traces[at + 1 :]
        is_shared = _tree_of(others).query(trace.line)[0] < TOUCH_PX
        other_ends = np.vstack([np.full((1, 2), -1e4), *(other.line[[0, -1]] for other in others)])
        to_frame = abs(ends[:, None] - evidence.bounds).min(axis=(1, 2))
        to_level = np.minimum(abs(ends[:, None] - other_ends).min(axis=(1, 2)), to_frame)
        to_other_ends = np.linalg.norm(ends[:, None] - other_ends, axis=2).min(axis=1)
        to_loose_ink = loose_ink.query(ends)[0]
        features = context | _picked(trace.measures, _OF_TRACES, np.nan) | {
            "line_chance": selection.chances[number],
            "is_series": trace.source == Source.MARKERS,
            "has_value": label.value is not None,
            "has_name": bool(label.name),
            "value_chance": label.measures.get("option_chance", 0),
            "kink": turns[at].max(),
            "kink_over_usual": turns[at].max() - np.median([angles.max() for angles in turns]),
            "span_over_usual": spans[at] / np.median(spans),
            "shared": is_shared.mean(),
            "contacts": (is_shared[:-1] != is_shared[1:]).sum() / 2,
            "ends_on_others": (is_shared[[0, -1]] & (to_other_ends > AT_END_PX) & (to_frame > AT_END_PX)).sum(),
            "longest_merger": longest_run(np.trim_zeros(~is_shared) == 0),
            "to_loose_ink": to_loose_ink.min(),
            "ragged_end": to_level.max() / evidence.diagonal,
        }  # fmt: skip
        place = trace.fork.place if trace.fork else trace.line[len(trace.line) // 2]
        if trace.heavy_ruling is not None:
            message = "It seems to go on along the frame or the grid, where it was not traced."
            place = trace.heavy_ruling
        elif trace.source == Source.MARKERS:
            message = "These markers were taken for a curve. Delete it if they are none."
        elif selection.chances[number] < trace.measures.get("way_chance", 0) or not trace.fork:
            message = "It may be no curve, or only a part of one."
            place = trace.line[len(trace.line) // 2]
        elif features["kink_over_usual"] > MIN_NAMED_KINK_RAD:
            message = "Its trace turns sharply, as the others do not. Check that it keeps to its own line."
            place = trace.line[turns[at].argmax()]
        elif to_loose_ink.min() < AT_END_PX:
            message = "Its printed line seems to go on beyond the end of its trace."
            place = ends[to_loose_ink.argmin()]
        elif trace.fork.goes_on:
            message = "Its printed line may go on beyond the end of its trace."
        elif is_shared.mean() > MIN_NAMED_SHARE:
            message = "Most of its trace lies on other curves, so its own course is not sure."
        else:
            message = "Its line may end here, or take another way. Check the trace from here on."
        yield Risk(Part.TRACE, number, features, message, place, is_certain=trace.heavy_ruling is not None)


def _of_values(evidence: Evidence, selection: Selection, context: dict[str, float]) -> Iterator[Risk]:
    assert evidence.links
    links = evidence.links
    if len(selection.curves) < 2:
        return
    used = [label.word for label in selection.labelling.curves if label.value is not None]
    is_free = np.array([label.is_numeric and label.word not in used for label in links.labels], dtype=bool)
    is_tied = links.least_cost[np.ix_(is_free, selection.curves)] < MAX_FREE_NUMBER_COST
    is_plain = not used and not is_tied.any() and context["is_drawn"] and bool(links.labels)
    for at, (number, label) in enumerate(zip(selection.curves.tolist(), selection.labelling.curves, strict=True)):
        if is_plain and not label.is_unsure:  # a PDF's text is all read, and this chart prints no values
            continue
        if at in selection.labelling.second_family:  # they share one doubt
            continue
        features = context | _picked(label.measures, _OF_VALUES) | {
            "has_value": label.value is not None,
            "has_name": bool(label.name),
            "is_unsure": label.is_unsure,
            "line_chance": selection.chances[number],
            "free_numbers": is_free.sum(),
            "to_free_number": links.least_cost[is_free, number].min(initial=np.inf),
        }  # fmt: skip
        message = label.remark or f"Its label was not read. {evidence.why_unread}".strip()
        is_left_out = label.value is None and not label.name and len(used) > 1  # of the fit, which must be said
        is_certain = label.is_unsure or is_left_out or bool(evidence.why_unread)
        yield Risk(Part.VALUE, number, features, message, likely=label.readings, is_certain=is_certain)


def _loose_lines(evidence: Evidence, selection: Selection) -> list[tuple[Floats, float, float]]:
    """List the ink that no curve covers: its points, the segmenter's opinion, and its chance as a rejected trace."""
    curves = _tree_of([evidence.traces[number] for number in selection.curves])
    loose = [(blot.points, blot.chance, 0.0) for blot in evidence.blots]
    for number, trace in enumerate(evidence.traces):
        if number not in selection.curves and selection.chances[number] > 0:
            points = trace.line[curves.query(trace.line)[0] > TOUCH_PX]
            if len(points) > 1:
                loose.append((points, trace.measures.get("centre", 0), float(selection.chances[number])))
    return loose


def _of_unused_ink(evidence: Evidence, selection: Selection, context: dict[str, float]) -> Iterator[Risk]:
    traces = [evidence.traces[number] for number in selection.curves]
    curves, ends = _tree_of(traces), np.vstack([trace.line[[0, -1]] for trace in traces])
    for points, centre, chance in _loose_lines(evidence, selection):
        features = context | {
            "span": np.hypot(*np.ptp(points, axis=0)) / evidence.diagonal,
            "thinness": np.ptp(points, axis=0).min() / evidence.diagonal,
            "centre": centre,
            "line_chance": chance,
            "to_end": KDTree(points).query(ends)[0].min(),
            "to_curves": np.median(curves.query(points)[0]),
            "to_frame": np.median(abs(points[:, None] - evidence.bounds).min(axis=(1, 2))),
        }
        message = "A printed line here is part of no curve. If you need it, trace it by clicking."
        yield Risk(Part.UNUSED_INK, None, features, message, points[len(points) // 2])


def _of_spare_labels(_: Evidence, selection: Selection, context: dict[str, float]) -> Iterator[Risk]:
    for label in selection.labelling.spare:
        message = f"No curve was found for the label {label.word.text}. Trace it by clicking."
        features = context | dict(label.measures)
        yield Risk(Part.SPARE_LABEL, None, features, message, label.word.centre, (label.value,), label.is_plain)
