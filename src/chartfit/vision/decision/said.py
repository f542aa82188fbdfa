"""Turns what the user has done to a chart into constraints on its evidence."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from chartfit.chart.author import Author
from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve
from chartfit.chart.doubt import DoubtKind, Subject
from chartfit.chart.reading import Reading
from chartfit.core.arrays import Floats
from chartfit.vision.curves.polyline import resample
from chartfit.vision.decision.choice import Constraints
from chartfit.vision.evidence import PAGE_STEP_PX, Evidence, Source, Trace

SAME_LINE_PX = 4.0
"""On the page."""
MAX_TAKEN_SHARE = 0.5
"""A trace that was never offered stays out if more of it lies on what the user has traced or deleted."""
MIN_ALIKE_SHARE = 0.3
"""Of a user's curve, which must lie on a trace for it to have that trace's look."""


@dataclass(frozen=True, eq=False)
class Said:
    evidence: Evidence
    """With a trace more for each curve that the user has made or changed."""
    constraints: Constraints
    curves: dict[int, Curve]
    """By their traces' numbers."""


def what_was_said(chart: Chart, reading: Reading, seen: Evidence) -> Said:
    """Find each curve's trace in the evidence that was `seen` at first, and list what is fixed."""
    numbers = {_places_of(trace): number for number, trace in enumerate(seen.traces)}
    curves, user_curves = dict[int, Curve](), list[Curve]()
    for curve in chart.curves:
        number = numbers.pop(_places_of(curve), None)
        if number is not None:
            curves[number] = curve
        elif len(curve.points) > 1 and np.ptp(curve.pixels, axis=0).any():
            user_curves.append(curve)
    evidence = _with_traces_of(user_curves, replace(seen, chart=chart))
    curves |= dict(enumerate(user_curves, len(seen.traces)))
    elsewhere = reading.elsewhere.intersection(range(len(seen.traces)))
    settled = [doubt for doubt in chart.doubts if doubt.settled]
    checked = {doubt.curve_id for doubt in settled if doubt.subject == Subject.CURVE}
    kept = {
        number
        for number, curve in curves.items()
        if curve.trace_author == Author.USER or curve.id in checked or curve.points != evidence.traces[number].points
    }
    constraints = Constraints(
        values={number: curve.parameter for number, curve in curves.items() if curve.value_author == Author.USER},
        kept=frozenset({*kept, *range(len(seen.traces), len(evidence.traces)), *elsewhere}),
        deleted=frozenset(_unwanted(chart, reading, seen, user_curves)) - set(curves) - elsewhere,
        axes=frozenset(letter for letter in "xy" if _is_checked(chart, letter)),
        passed_over=tuple(doubt.place for doubt in settled if doubt.place and doubt.subject == Subject.CHART),
    )
    return Said(evidence, constraints, curves)


def _places_of(line: Trace | Curve) -> tuple[tuple[float, float], ...]:
    return tuple(point[:2] for point in line.points)


def _is_checked(chart: Chart, letter: str) -> bool:
    is_settled = any(
        doubt.settled and (doubt.subject, doubt.kind) == (letter, DoubtKind.UNSURE_AXIS) for doubt in chart.doubts
    )
    return is_settled or any(mark.author == Author.USER for mark in chart.axis(letter).marks)


def _on_page(pixels: Floats, evidence: Evidence) -> Floats:
    return resample(evidence.placement.to_page(pixels), PAGE_STEP_PX)


def _share_on(line: Floats, others: KDTree) -> float:
    return float(np.isfinite(others.query(line[::3], distance_upper_bound=SAME_LINE_PX)[0]).mean())


def _with_traces_of(curves: Sequence[Curve], evidence: Evidence) -> Evidence:
    """Add a trace for each of the user's curves, running the way that the others do."""
    assert evidence.links
    if not curves:
        return evidence
    usual_way = np.sum([trace.line[-1] - trace.line[0] for trace in evidence.traces], axis=0)
    trees = [KDTree(trace.line, balanced_tree=False) for trace in evidence.traces]
    traces, alike = list[Trace](), list[int | None]()
    for curve in curves:
        line = _on_page(curve.pixels, evidence)
        traces.append(Trace(curve.points, line if (line[-1] - line[0]) @ usual_way >= 0 else line[::-1], Source.USER))
        shares = [_share_on(line, tree) for tree in trees]
        alike.append(int(np.argmax(shares)) if max(shares) > MIN_ALIKE_SHARE else None)
    links = evidence.links.with_lines([trace.line for trace in traces], alike)
    return replace(evidence, traces=(*evidence.traces, *traces), links=links)


def _unwanted(chart: Chart, reading: Reading, seen: Evidence, user_curves: Sequence[Curve]) -> Iterable[int]:
    """List the traces that were offered, and those that would repeat a curve which the user has made or deleted."""
    paths = [curve.pixels for curve in user_curves] + [
        np.array(gone.path) for gone in chart.deletions if len(gone.path) > 1
    ]
    taken = KDTree(np.vstack([np.empty((0, 2)), *(_on_page(path, seen) for path in paths)]), balanced_tree=False)
    for number, trace in enumerate(seen.traces):
        if number in reading.offered or _share_on(trace.line, taken) > MAX_TAKEN_SHARE:
            yield number
