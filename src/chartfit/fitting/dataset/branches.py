"""Curves that turn back, and so are no function: their branches, each of which is one."""

from dataclasses import replace
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.core.errors import InputError
from chartfit.fitting.dataset.dataset import Dataset, Source

BRANCH = "branch"
TURN_SHARE = 0.03
"""Of the abscissa's range: by how much a curve must run back for that to be more than a wavering trace."""
MIN_BRANCH_POINTS = 3
MIN_GAP_SHARE, MIN_GAP_SCATTERS = 0.02, 4.0
"""How far two branches must lie apart: as a share of the response's range, and in their points' scatter."""
MOST_COMPARED = 8


class Disagreement(NamedTuple):
    row: int
    """Where two branches lie furthest apart."""
    other_value: float
    """The other branch's response there."""


def turning_points(values: Floats, least_turn: float) -> list[int]:
    """Find where a sequence turns, and then runs back by more than `least_turn`."""
    turns, extreme, sense = [], 0, 0
    numbers = values.tolist()
    for index, value in enumerate(numbers):
        change = value - numbers[extreme]
        if sense == 0:
            if abs(change) > least_turn:
                extreme, sense = index, 1 if change > 0 else -1
        elif change * sense > 0:
            extreme = index
        elif abs(change) > least_turn:
            turns.append(extreme)
            extreme, sense = index, -sense
    return turns


def branches_of(data: Dataset, rows: Indices) -> list[Indices]:
    """Split one curve's points, in their own order, where it turns back. Shuffled points are left whole."""
    x = data.scaled(data.abscissa)[rows]
    turns = turning_points(x, TURN_SHARE * data.spans[data.abscissa.symbol])
    if len(turns) > len(rows) / MIN_BRANCH_POINTS:
        return [rows]
    branches = []
    for first, last in pairwise([0, *turns, len(rows) - 1]):
        # Where a log starts again, the step back is no branch. A turning point belongs to both of its branches.
        if last - first + 1 >= MIN_BRANCH_POINTS:
            branches.append(rows[first : last + 1])
    return branches or [rows]


def disagreement(data: Dataset, branches: list[Indices]) -> Disagreement | None:
    """Find where two branches give clearly different responses at one abscissa. Repeated runs do not."""
    x, y = data.scaled(data.abscissa), data.scaled(data.response)
    ordered = [rows[np.argsort(x[rows], kind="stable")] for rows in branches[:MOST_COMPARED]]
    for one, other in combinations([rows for rows in ordered if len(rows) >= MIN_BRANCH_POINTS], 2):
        shared = one[(x[one] >= x[other[0]]) & (x[one] <= x[other[-1]])]
        if len(shared) < 2:
            continue
        beside = np.interp(x[shared], x[other], y[other])
        gaps = abs(y[shared] - beside)
        scatter = max(_scatter(x[rows], y[rows]) for rows in (one, other))
        if np.median(gaps) > max(MIN_GAP_SHARE * data.spans[data.response.symbol], MIN_GAP_SCATTERS * scatter):
            widest = int(gaps.argmax())
            return Disagreement(int(shared[widest]), float(data.response.scale.inverse(beside[widest])))
    return None


def _scatter(x: Floats, y: Floats) -> float:
    """Measure how far points typically lie from the chord between their two neighbours."""
    shares = (x[1:-1] - x[:-2]) / np.maximum(x[2:] - x[:-2], 1e-300)
    return float(np.median(abs(y[1:-1] - y[:-2] - shares * (y[2:] - y[:-2]))))


def split_into_branches(data: Dataset) -> dict[str, Source]:
    """Make a chart or a table of each curve's lowest branch, another of the next, and so on."""
    data = data.with_guessed_scales()
    by_curve = [branches_of(data, rows) for rows in data.curves.values()] if data.has_curves else []
    count = max(map(len, by_curve), default=0)
    if count < 2:
        raise InputError(f"No curve of {data.table.name} turns back, so it has no branches.")
    for branches in by_curve:
        branches.sort(key=lambda rows: float(data.y[rows].mean()))
    parts: dict[str, Source] = {}
    for index in range(count):
        name, members = f"{BRANCH} {index + 1}", [branches[index] for branches in by_curve if index < len(branches)]
        parts[name] = _source_of(data, members, f"{data.table.name}, {name}")
    return parts


def _source_of(data: Dataset, branches: list[Indices], name: str) -> Source:
    chart = data.chart
    if chart is None:
        return data.table.select(data.rows[np.concatenate(branches)], name)
    curves = []
    for rows in branches:
        (curve_index, first), (_, last) = data.origins[rows[[0, -1]]]
        curve = chart.curves[curve_index]
        points = curve.points[first : last + 1]
        curves.append(replace(curve, points=points, clicks=(points[0][:2], points[-1][:2]) if curve.clicks else ()))
    return replace(chart, name=name, curves=tuple(curves))
