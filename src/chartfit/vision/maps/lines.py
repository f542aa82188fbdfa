"""Reads a map of contour lines from a chart's evidence. Contours never cross, and several may have one value."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from chartfit.chart.chart import Chart
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.chart.kind import Kind
from chartfit.core.arrays import Floats, Mask
from chartfit.core.polylines import evenly_resampled
from chartfit.data.numbers import compact, without_float_noise
from chartfit.data.quantity import Quantity
from chartfit.vision.decision.choice import Selection
from chartfit.vision.decision.decide import curve_of
from chartfit.vision.evidence import Evidence, Source
from chartfit.vision.labels.labelling import CurveLabel

MIN_LINE_CHANCE, SURE_LINE_CHANCE = 0.3, 0.5
MIN_TURN_BACK = 0.15
"""Of a line's extent along an axis: how far it runs back, for it to be no function of that."""
IN_LINE, MAX_TIE_COST = 0.7, 5.0
"""A label's centre lies so near a line that it stands in, in text heights; and in nats, any other tie at most."""
SAME_COLOUR_NATS = 2.0
MIN_LEVELS, MIN_ROUND_LINES = 3, 2
TOUCH_PX, CLEAR_PX = 3.0, 5.0
ROUND_WORTH = 1.5
"""Beside a line's chance and its label, where two cross. Operating lines and limits seldom run round."""
STRAY_RANGES = (1.0, 4.0)
"""How far a value may lie from all others, in their range: if its line lies among theirs, and in any case."""
SAMPLES_A_LINE = 30
MAX_STEP_MISS = 0.3
"""Of a step: how far an unlabelled contour may lie from a round level, by its neighbours."""


def is_map(evidence: Evidence, selection: Selection) -> bool:
    """Test whether lines run round in both directions, do not cross, and have numbers."""
    if evidence.chart.kind == Kind.CONTOURS:
        return evidence.links is not None
    lines = [evidence.traces[number].line for number in np.flatnonzero(selection.chances > SURE_LINE_CHANCE)]
    rounds = list(filter(_runs_round, lines))
    if evidence.links is None or len(rounds) < MIN_ROUND_LINES:
        return False
    contours = _contours(evidence, selection)
    values = _labels_of(evidence, contours)
    is_most = len(contours) > len(lines) / 2 and len(values) >= len(contours) / 3
    return is_most and len({label.value for label in values.values()}) >= MIN_LEVELS


def _runs_round(line: Floats) -> bool:
    return _turns_back(line[:, 0]) and _turns_back(line[:, 1])


def _turns_back(places: Floats) -> bool:
    ahead, back = (places - np.minimum.accumulate(places)).max(), (np.maximum.accumulate(places) - places).max()
    return bool(min(ahead, back) > MIN_TURN_BACK * np.ptp(places) > 0)


def _cross(one: Floats, other: Floats) -> bool:
    """Test whether a line passes from well on one side of another to well on its other side."""
    gaps, nearest = KDTree(one).query(other)
    tangents, offsets = np.gradient(one, axis=0)[nearest], other - one[nearest]
    sides = np.sign(tangents[:, 0] * offsets[:, 1] - tangents[:, 1] * offsets[:, 0])
    clear = np.flatnonzero(gaps > CLEAR_PX)
    for before, after in pairwise(clear):
        if after > before + 1 and sides[before] != sides[after]:
            at = before + gaps[before:after].argmin()
            if gaps[at] < TOUCH_PX and CLEAR_PX < nearest[at] < len(one) - CLEAR_PX:
                return True
    return False


def _in_line(evidence: Evidence, numbers: list[int]) -> Floats:
    """Measure how far each label is from standing in each of these lines or at its end, in its own heights."""
    assert evidence.links
    words = [label.word for label in evidence.links.labels]
    gaps = np.full((len(words), len(numbers)), np.inf)
    for column, number in enumerate(numbers if words else ()):
        line = evidence.traces[number].line
        for row, word in enumerate(words):
            along, down = abs(word.to_own(line)).T
            gaps[row, column] = (
                np.hypot(np.maximum(along - word.length / 2 - word.height / 2, 0), down).min() / word.height
            )
    return gaps


def _contours(evidence: Evidence, selection: Selection) -> list[int]:
    """Choose the likely lines and those that a number stands in, less whatever crosses most of the others."""
    assert evidence.links
    traced = [number for number, trace in enumerate(evidence.traces) if trace.source != Source.MARKERS]
    is_numeric = np.array([label.is_numeric for label in evidence.links.labels], dtype=bool)
    gaps = _in_line(evidence, traced)[is_numeric]
    labelled = {traced[row.argmin()] for row in gaps if len(row) and row.min() < IN_LINE}
    numbers = [number for number in traced if number in labelled or selection.chances[number] > MIN_LINE_CHANCE]
    lines = [evidence.traces[number].line for number in numbers]
    crossings: Mask = np.array(
        [[one is not other and _cross(one, other) for other in lines] for one in lines], dtype=bool
    )
    crossings = (crossings | crossings.T).reshape(len(lines), len(lines))
    worth = np.array([selection.chances[number] + (number in labelled) for number in numbers])
    worth += [ROUND_WORTH * _runs_round(line) for line in lines]
    is_kept = np.ones(len(numbers), dtype=bool)
    while True:
        counts = (crossings & is_kept).sum(axis=1) * is_kept
        if not counts.any():
            break
        is_kept[(counts / (0.5 + worth)).argmax()] = False
    return [number for number, keep in zip(numbers, is_kept, strict=True) if keep]


def _labels_of(evidence: Evidence, numbers: list[int]) -> dict[int, CurveLabel]:
    """Give each line the number that stands in it, or else the one that is best tied to it."""
    links = evidence.links
    assert links
    rows = [row for row, label in enumerate(links.labels) if label.is_numeric]
    in_per_cent = [row for row in rows if "%" in links.labels[row].word.text]
    rows = in_per_cent if len(in_per_cent) >= MIN_LEVELS else rows
    if not (rows and numbers):
        return {}
    gaps, costs = _in_line(evidence, numbers)[rows], links.least_cost[np.ix_(rows, numbers)]
    costs = np.where(gaps < IN_LINE, gaps, costs).clip(max=MAX_TIE_COST)
    found: dict[int, CurveLabel] = {}

    def give(row: int, column: int) -> None:
        label = links.labels[rows[row]]
        found.setdefault(numbers[column], CurveLabel(label.meanings[0][0].value, "", label.word))

    is_in_line = gaps.min(axis=1) < IN_LINE / 2
    for row in sorted(np.flatnonzero(is_in_line).tolist(), key=lambda row: -links.labels[rows[row]].word.chance):
        give(row, int(gaps[row].argmin()))
    beside, free = np.flatnonzero(~is_in_line), np.flatnonzero([number not in found for number in numbers])
    colour_gaps = links.colour_gap[np.ix_(rows, numbers)]
    costs = np.where(colour_gaps == colour_gaps.min(axis=1, keepdims=True), costs - SAME_COLOUR_NATS, costs)
    for row, column in zip(*linear_sum_assignment(costs[np.ix_(beside, free)]), strict=True):
        if costs[beside[row], free[column]] < MAX_TIE_COST:
            give(beside[row], free[column])
    return _without_strays(evidence, found)


def _heights_along(evidence: Evidence, number: int, known: dict[int, float]) -> Floats:
    """Give the low, the middle and the high part of what the surface through the known lines has along another."""
    from scipy.interpolate import RBFInterpolator

    *others, line = (
        evenly_resampled(evidence.traces[at].line, SAMPLES_A_LINE) / evidence.diagonal for at in (*known, number)
    )
    surface = RBFInterpolator(np.vstack(others), np.repeat(list(known.values()), SAMPLES_A_LINE), smoothing=1e-6)
    return np.asarray(np.quantile(surface(line), [0.2, 0.5, 0.8]))


def _without_strays(evidence: Evidence, labels: dict[int, CurveLabel]) -> dict[int, CurveLabel]:
    """Drop a value that has lost a digit, or is no level. Levels in even ratios are far apart by right."""
    values = {number: label.value or 0.0 for number, label in labels.items()}
    levels = np.unique(list(values.values()))
    if len(levels) <= MIN_LEVELS or (levels[0] > 0 and np.diff(np.log(levels)).max() < np.ptp(np.log(levels)) / 2):
        return labels
    kept = {}
    for number, value in values.items():
        others = levels[levels != value]
        ranges = max(others[0] - value, value - others[-1]) / np.ptp(others)
        if STRAY_RANGES[0] < ranges <= STRAY_RANGES[1]:
            middle = _heights_along(evidence, number, {at: level for at, level in values.items() if level != value})[1]
            ranges = ranges if abs(middle - others.mean()) < 0.6 * np.ptp(others) else 0
        if ranges <= STRAY_RANGES[0]:
            kept[number] = labels[number]
    return kept


def _in_steps(evidence: Evidence, numbers: list[int], known: dict[int, float]) -> dict[int, float]:
    """Give an unlabelled line the round level that the surface through the labelled ones has along it."""
    levels = np.unique(list(known.values()))
    steps, found = np.unique(np.diff(levels).round(9))[::-1], {}
    for number in set(numbers) - set(known) if len(levels) >= MIN_LEVELS else ():
        low, middle, high = _heights_along(evidence, number, known)
        below = levels[max(int(np.searchsorted(levels, middle)) - 1, 0)]
        for step in steps:
            level = below + step * round((middle - below) / step)
            if max(high - level, level - low) < MAX_STEP_MISS * step:
                found[number] = without_float_noise(float(level))
                break
    return found


def read_lines(evidence: Evidence, selection: Selection, read: Chart) -> Chart:
    """Put the contours in place of the curves of a chart that was read as a family."""
    numbers = _contours(evidence, selection)
    labels = _labels_of(evidence, numbers)
    inferred = _in_steps(evidence, numbers, {number: label.value or 0.0 for number, label in labels.items()})
    chart = read.without_doubts(lambda doubt: not doubt.is_of_an_axis and doubt.kind != DoubtKind.SEVERAL_CHARTS)
    reading = read.reading and replace(read.reading, offered=frozenset(numbers))
    chart = replace(chart, kind=Kind.CONTOURS, curves=(), reading=reading, reading_confidence=None)
    if chart.parameter == Quantity.named("p") and all(
        label.word and "%" in label.word.text for label in labels.values()
    ):
        chart = replace(chart, parameter=Quantity.named("p", unit="%"))
    message = "It was read as a contour map, whose faults chartfit cannot foresee. Check each contour and its value."
    doubts = [Doubt(DoubtKind.UNSURE_MAP, Subject.CHART, message)]
    every = {number: labels.get(number, CurveLabel(inferred.get(number))) for number in numbers}
    for number in sorted(numbers, key=lambda number: (every[number].value is None, every[number].value or 0)):
        curve = curve_of(chart, evidence, number, every[number])
        chart = chart.with_curve(replace(curve, is_closed=curve.is_loop))
        if number not in labels:
            value = every[number].value
            remark = "" if value is None else f" {compact(value)} only follows from its neighbours."
            doubts.append(
                Doubt(DoubtKind.UNSURE_VALUE, Subject.VALUE, f"Its label was not read.{remark}", curve.middle, curve.id)
            )
    return chart.with_doubts(doubts)
