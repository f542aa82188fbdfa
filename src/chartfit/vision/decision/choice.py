"""Chooses a chart's curves among the traces, and their values."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.vision.decision.in_step import fill_in_step
from chartfit.vision.decision.lines import describe_lines, inked_traces
from chartfit.vision.decision.values import read_values
from chartfit.vision.evidence import Evidence, Source
from chartfit.vision.labels.labelling import Labelling
from chartfit.vision.learned.trees import Models, Trees

MIN_CURVE_CHANCE, MIN_CANDIDATE_CHANCE = 0.5, 0.04
"""For a trace to be taken, and to be offered the labels in the first round."""
MIN_LONE_CENTRE = 0.4
MAX_SERIES_COST = 1.0
"""In nats, of the legend's entry that makes scattered markers a part of a family of lines."""
_CARRIED_OVER = (
    "centre",
    "as_leader",
    "askew",
    "log_ink_over_usual",
    "squareness",
    "end_to_stronger",
    "on_partner",
    "own_over_partner",
    "way_chance_over_partner",
    "most_kink_over_partner",
)


@dataclass(frozen=True)
class Constraints:
    """What the user has said, of traces by their numbers in the evidence. All else is decided in its light."""

    values: Mapping[int, float | None] = field(default_factory=dict)
    """None says that a curve has no value."""
    kept: frozenset[int] = frozenset()
    deleted: frozenset[int] = frozenset()
    axes: frozenset[str] = frozenset()
    """The letters of those that the user has marked or checked."""
    passed_over: tuple[tuple[float, float], ...] = ()
    """Pixels of the scan where the user wants no curve for a line or a label."""


@dataclass(frozen=True, eq=False)
class Selection:
    chances: Floats
    """For each trace, that it is a curve."""
    curves: Indices
    """The traces that are taken for curves."""
    labelling: Labelling
    """Of those."""


def first_chances(evidence: Evidence, constraints: Constraints, line_model: Trees) -> Floats:
    """Give each trace its chance of being a curve, before the labels are matched."""
    chances, inked = np.ones(len(evidence.traces)), inked_traces(evidence)
    if len(inked):
        chances[inked] = line_model.chances(describe_lines(evidence))
    return _as_said(chances, constraints)


def _as_said(chances: Floats, constraints: Constraints) -> Floats:
    chances[[*constraints.kept, *constraints.values]] = 1
    chances[list(constraints.deleted)] = 0
    return chances


def labelled(evidence: Evidence, constraints: Constraints, chances: Floats, least: float, models: Models) -> Selection:
    """Match the labels to the traces that have more than the least chance."""
    curves = np.flatnonzero(chances > least)
    if not (evidence.links and len(curves)):
        return Selection(chances, curves, Labelling([]))
    fixed = {at: constraints.values[trace] for at, trace in enumerate(curves.tolist()) if trace in constraints.values}
    lines = [evidence.traces[trace].line for trace in curves]
    labelling = read_values(evidence.links.of_lines(curves), lines, evidence.bounds, fixed, models)
    return Selection(chances, curves, labelling)


def describe_candidates(evidence: Evidence, generous: Selection) -> dict[str, Floats]:
    """Make a row of features for each trace of a generous selection, now that it has a label or has none."""
    chances, labels = generous.chances[generous.curves], generous.labelling.curves
    value_chances = np.array(
        [label.measures.get("option_chance", label.value is not None) for label in labels], dtype=float
    )
    of_lines, rows = describe_lines(evidence), np.searchsorted(inked_traces(evidence), generous.curves)
    return {name: of_lines[name].take(rows, mode="clip") for name in _CARRIED_OVER} | {
        "line_chance": chances,
        "value_chance": value_chances,
        "tie_logit": np.array([label.measures.get("logit", -10) for label in labels]),
        "has_name": np.array([bool(label.name) for label in labels], dtype=float),
        "others_valued": (value_chances @ chances - value_chances * chances) / (chances.sum() - chances + 1),
    }


def select(evidence: Evidence, constraints: Constraints, models: Models) -> Selection:
    """Choose the curves and their values. A doubtful line that takes a label of the family is likelier a curve."""
    chances = first_chances(evidence, constraints, models["line"])
    generous = labelled(evidence, constraints, chances, MIN_CANDIDATE_CHANCE, models)
    is_inked = np.isin(generous.curves, inked_traces(evidence))
    chances = chances.copy()
    if is_inked.any():
        chances[generous.curves[is_inked]] = models["curve"].chances(describe_candidates(evidence, generous))[is_inked]
        chances[_scatter(evidence, generous)] = MIN_CANDIDATE_CHANCE
    chances = _as_said(_with_the_best(evidence, chances), constraints)
    if np.array_equal(np.flatnonzero(chances > MIN_CURVE_CHANCE), generous.curves):
        selection = replace(generous, chances=chances)
    else:
        selection = labelled(evidence, constraints, chances, MIN_CURVE_CHANCE, models)
    said = [at for at, trace in enumerate(selection.curves.tolist()) if trace in constraints.values]
    if said:
        fill_in_step(selection.labelling, [evidence.traces[trace].line for trace in selection.curves], said)
    return selection


def _with_the_best(evidence: Evidence, chances: Floats) -> Floats:
    """Take the longest clear line for a curve where none is likely one: every chart has some."""
    inks = [len(trace.line) * (trace.measures.get("centre", 0) > MIN_LONE_CENTRE) for trace in evidence.traces]
    if any(inks) and chances.max() <= MIN_CURVE_CHANCE:
        chances[np.argmax(inks)] = MIN_CURVE_CHANCE + MIN_CANDIDATE_CHANCE
    return chances


def _scatter(evidence: Evidence, selection: Selection) -> list[int]:
    """List the series of markers that are only measurements strewn about a family of lines."""
    assert evidence.links
    pairs = zip(selection.curves.tolist(), selection.labelling.curves, strict=True)
    valued = [
        trace for trace, label in pairs if label.value is not None and evidence.traces[trace].source == Source.INK
    ]
    series = [trace for trace in selection.curves.tolist() if evidence.traces[trace].source == Source.MARKERS]
    if len(valued) < 2:
        return []
    return [trace for trace in series if evidence.links.sampled[:, trace].min(initial=np.inf) > MAX_SERIES_COST]
