"""Describes each trace as a curve of its chart: by itself, beside the other traces, and by the words around it."""

import numpy as np
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats, Indices
from chartfit.vision.curves.polyline import length_of
from chartfit.vision.evidence import Evidence, Source, Trace
from chartfit.vision.labels.leaders import MAX_START_GAP
from chartfit.vision.learned.features import least_of_others, stack_rows, weighted_median
from chartfit.vision.learned.trees import UNMEASURED

TOUCH_PX, ON_FRAME_PX = 4.0, 10.0
MEASURES = (
    "centre", "faint_centre", "leader", "text", "grid", "sample", "log_ink", "darkness", "duty", "chroma", "wobble",
    "way_chance", "least_to_frame", "most_to_frame", "least_text_ahead", "most_text_ahead", "most_leader_ahead",
    "most_ahead", "least_level_with_end", "most_level_with_end", "least_darkness_ahead", "most_kink", "most_backward",
)  # fmt: skip
MIN_PARTNER_SHARE = 0.25
_BESIDE_THE_PARTNER = ("most_kink", "way_chance", "centre", "wobble", "most_level_with_end", "leader")
_BESIDE_THE_OTHERS = ("span", "centre", "log_ink", "darkness", "chroma", "duty", "bow", "wobble")
MAX_ALIKE_DIRECTION_GAP = 0.5
"""Between the unit vectors of twice two traces' directions."""


def inked_traces(evidence: Evidence) -> Indices:
    """List the traces that were proposed from a scan's ink, which are those that a model judges."""
    return np.flatnonzero([trace.source == Source.INK for trace in evidence.traces])


def describe_lines(evidence: Evidence) -> dict[str, Floats]:
    """Make a row of features for each of `inked_traces`."""
    assert evidence.links
    numbers = inked_traces(evidence)
    traces, links = [evidence.traces[number] for number in numbers], evidence.links.of_lines(numbers)
    columns = stack_rows(
        [{name: trace.measures[name] for name in MEASURES} | _shape(evidence, trace) for trace in traces]
    )
    weights = columns["span"] * columns["centre"] ** 2 + 1e-6
    for name in _BESIDE_THE_OTHERS:
        columns[f"{name}_over_usual"] = columns[name] - weighted_median(columns[name], weights)
    columns["share_of_longest"] = columns["span"] / columns["span"].max()
    columns["traces"] = np.full(len(traces), len(traces))
    directions = np.exp(2j * np.angle([complex(*(trace.line[-1] - trace.line[0])) for trace in traces]))
    columns["askew"] = abs(np.angle(directions * (directions @ weights).conjugate())) / 2
    columns["running_alike"] = (
        (abs(directions - directions[:, None]) < MAX_ALIKE_DIRECTION_GAP) @ weights / weights.sum()
    )
    columns |= stack_rows([_company(traces, index, weights) for index in range(len(traces))])
    columns |= _beside_partners(traces, columns)
    is_numeric = np.array([label.is_numeric for label in links.labels], dtype=bool)
    for name, costs in (
        ("beside", links.near.beside[is_numeric]),
        ("at_end", links.near.at_end[is_numeric]),
        ("pointed", links.pointed[is_numeric]),
        ("sampled", links.sampled),
        ("word_at_end", links.near.end_gap),
    ):
        columns[name] = costs.min(axis=0, initial=np.inf)
    # A leader starts at a word whose leader, as found in the ink, points at some other line.
    elsewhere = least_of_others(links.pointed, axis=1)
    as_leader = np.where(links.near.end_gap < MAX_START_GAP, elsewhere, np.inf).min(axis=0, initial=np.inf)
    columns["as_leader"] = as_leader + columns["span"] + columns["bow"]
    return columns


def _shape(evidence: Evidence, trace: Trace) -> dict[str, float]:
    line, (low, high) = trace.line, evidence.bounds
    span, chord = np.hypot(*np.ptp(line, axis=0)) + 1, complex(*(line[-1] - line[0])) or 1
    return {
        "span": span / evidence.diagonal,
        "width": np.ptp(line[:, 0]) / (high[0] - low[0]),
        "winding": length_of(line) / span,
        "bow": abs(((line - line[0]) @ (1, 1j) / chord * abs(chord)).imag).max() / span,
        "squareness": min(abs(chord.real), abs(chord.imag)) / abs(chord),
        "steepness": abs(chord.imag) / abs(chord),
        "inside": ((line > low) & (line < high)).all(axis=1).mean(),
        "on_frame": (abs(line[:, None] - evidence.bounds).min(axis=(1, 2)) < ON_FRAME_PX).mean(),
    }


def _company(traces: list[Trace], index: int, weights: Floats) -> dict[str, float]:
    line = traces[index].line
    stronger = [trace.line for trace, weight in zip(traces, weights, strict=True) if weight > weights[index]]
    gaps = KDTree(np.vstack([np.full((1, 2), -1e4), *stronger]), balanced_tree=False).query(line)[0]
    is_shared = gaps < TOUCH_PX
    return {
        "shared": is_shared.mean(),
        "own_length": (~is_shared).sum(),
        "contacts": (is_shared[:-1] != is_shared[1:]).sum() / 2,
        "end_to_stronger": min(gaps[0], gaps[-1]),
        "parallel": gaps.std() / (gaps.mean() + 1),
    }


def _beside_partners(traces: list[Trace], columns: dict[str, Floats]) -> dict[str, Floats]:
    """Compare each trace with the one that shares most of it. A leader that ran on along its curve is the worse."""
    trees = [KDTree(trace.line, balanced_tree=False) for trace in traces]
    shares = np.array(
        [
            [np.isfinite(tree.query(trace.line[::4], distance_upper_bound=TOUCH_PX)[0]).mean() for tree in trees]
            for trace in traces
        ]
    )
    np.fill_diagonal(shares, 0)
    partners, rows = shares.argmax(axis=1), np.arange(len(traces))
    shared = shares[rows, partners]
    finite = {name: columns[name].clip(max=UNMEASURED) for name in _BESIDE_THE_PARTNER}
    compared = {name: column - column[partners] for name, column in finite.items()}
    compared["own"] = shares[partners, rows] - shared
    return {
        f"{name}_over_partner": difference * (shared > MIN_PARTNER_SHARE) for name, difference in compared.items()
    } | {"on_partner": shared}
