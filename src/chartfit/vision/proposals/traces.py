"""Turns what was proposed on a scan into traces with their measures, and finds the ink that they leave over."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from chartfit.chart.curve import Point, in_order, pixels_of
from chartfit.core.arrays import Floats
from chartfit.vision.curves.colour import GREY
from chartfit.vision.curves.linework import Linework
from chartfit.vision.curves.polyline import resample
from chartfit.vision.curves.series import find_series
from chartfit.vision.evidence import PAGE_STEP_PX, Blot, Fork, Source, Trace
from chartfit.vision.proposals.course import (
    CENTRE,
    COLOUR,
    DARKNESS,
    GRID,
    INK,
    LEADER,
    SAMPLE,
    TEXT,
    bends_of,
    usual_look,
)
from chartfit.vision.proposals.propose import Proposal, points_of
from chartfit.vision.sampling import measure_line_width
from chartfit.vision.segment.maps import Kind

COVERED_PX = 5
"""Ink so near a line is that line's."""
MIN_BLOT_CHANCE, MAX_SAMPLE_CHANCE, MIN_BLOT_PX, MAX_BLOTS = 0.25, 0.3, 25, 30
WEIGHED_STRETCH, HEAVIER_RULING, MIN_RULING_INK = (0.03, 0.15), 1.45, 0.25
"""Where a ruling is weighed, in shares of the frame's width from a line's end; a ratio; and darkness times pixels."""
_OF_ENDINGS = (
    "to_frame", "text_ahead", "leader_ahead", "ahead", "free_ahead", "darkness_ahead", "shared_tail", "level_with_end",
    "longest_lack", "blank", "kink", "wide_kink", "colour_change", "ink_change", "duty_change", "by_both", "by_strokes",
    "by_steered", "own_ink_under_most", "contacts", "backward",
)  # fmt: skip
MAX_TEXT_ON_RULING = 0.1
"""The segmenter's mean chance of text, where a ruling is weighed."""


def trace_of(linework: Linework, proposal: Proposal) -> Trace:
    """Centre a proposed line on its ink, and measure it."""
    maps, page = linework.maps, linework.page
    points = points_of(linework, proposal)
    weakest = min(proposal.endings, key=lambda ending: ending.chance - ending.rival_chance)
    fork = Fork(page.to_working(maps.to_scan(weakest.parting)), weakest.rival_is_longer)
    on_page = resample(page.to_working(pixels_of(points)), PAGE_STEP_PX)
    width = measure_line_width(maps.scan.pixels, pixels_of(points))
    return Trace(points, on_page, Source.INK, _measure(proposal), fork, width)


def _measure(proposal: Proposal) -> dict[str, float]:
    course, endings = proposal.course, proposal.endings
    look = usual_look(course)
    measures = {
        "centre": course[:, CENTRE].mean(),
        "faint_centre": np.quantile(course[:, CENTRE], 0.15),
        "leader": course[:, LEADER].mean(),
        "text": course[:, TEXT].mean(),
        "grid": course[:, GRID].mean(),
        "sample": course[:, SAMPLE].mean(),
        "log_ink": np.log(look[INK] + 0.2),
        "darkness": look[DARKNESS],
        "duty": (course[:, DARKNESS] > look[DARKNESS] / 2).mean(),
        "chroma": np.linalg.norm(look[COLOUR] - GREY),
        "wobble": abs(bends_of(course, 4)).mean(),
        "way_chance": endings[0].chance * endings[1].chance,
        "way_margin": min(ending.chance - ending.rival_chance for ending in endings),
        "rival_way": max(ending.rival_chance for ending in endings),
    }
    for name in _OF_ENDINGS:
        measures[f"least_{name}"], measures[f"most_{name}"] = sorted(ending.features[name] for ending in endings)
    return {name: float(value) for name, value in measures.items()}


def with_heavy_rulings(linework: Linework, traces: Sequence[Trace]) -> list[Trace]:
    """Note each trace that ends on a level ruling which is heavier from there on, where no other trace lies."""
    maps, page = linework.maps, linework.page
    lines = [maps.to_working(page.to_scan(trace.line)) for trace in traces]
    every = KDTree(np.vstack([np.empty((0, 2)), *lines]))
    along = np.ptp(linework.bounds[:, 0]) * np.linspace(*WEIGHED_STRETCH, 20)
    across = np.outer(np.arange(-COVERED_PX, COVERED_PX + 1), (0, 1))
    noted = list(traces)
    for number, line in enumerate(lines):
        for end in (0, -1):
            stretch = np.outer(along, (np.sign(line[end, 0] - line[~end, 0]), 0))
            onward, back = line[end] + stretch, line[end] - stretch
            is_inside = abs(line[end, 0] - linework.bounds[:, 0]).min() > along[-1]
            heavy, plain = (
                np.quantile(maps.absorbed(ruling[:, None] + across).max(axis=2).sum(axis=1), 0.25)
                for ruling in (onward, back)
            )
            is_free = (
                np.median(every.query(onward)[0]) > COVERED_PX
                and maps.chance_of(Kind.TEXT, onward).mean() < MAX_TEXT_ON_RULING
            )
            if is_inside and is_free and plain > MIN_RULING_INK and heavy > HEAVIER_RULING * plain:
                noted[number] = replace(traces[number], heavy_ruling=traces[number].line[end])
    return noted


def marker_traces(linework: Linework, lines: Sequence[Trace]) -> list[Trace]:
    """Find the series of markers that belong to none of these lines."""
    maps, page = linework.maps, linework.page
    curves = [resample(maps.to_working(pixels_of(trace.points)), 1) for trace in lines]
    traces = []
    for centres in find_series(maps, linework.bounds, curves):
        points = in_order([Point(x, y) for x, y in maps.to_scan(centres).tolist()])
        traces.append(Trace(points, resample(page.to_working(pixels_of(points)), PAGE_STEP_PX), Source.MARKERS))
    return traces


def find_blots(linework: Linework, traces: Sequence[Trace], bounds: Floats) -> list[Blot]:
    """Find what the segmenter takes for a curve within `bounds` on the page, and no trace covers."""
    maps, page = linework.maps, linework.page
    rows, columns = np.nonzero(maps.centres > MIN_BLOT_CHANCE)
    points = np.column_stack([columns, rows]).astype(float) + 0.5
    on_page = page.to_working(maps.to_scan(points))
    covered = KDTree(np.vstack([np.empty((0, 2)), *(trace.line for trace in traces)]))
    is_left = np.isinf(covered.query(on_page, distance_upper_bound=COVERED_PX * page.factor[0] / maps.factor[0])[0])
    is_left &= ((on_page > bounds[0]) & (on_page < bounds[1])).all(axis=1)
    is_left &= maps.chance_of(Kind.LEGEND_SAMPLE, points) < MAX_SAMPLE_CHANCE
    points, on_page = points[is_left], on_page[is_left]
    cells = rows[is_left] // COVERED_PX, columns[is_left] // COVERED_PX
    is_inked = np.zeros(np.array(maps.centres.shape) // COVERED_PX + 1, dtype=bool)
    is_inked[cells] = True
    pieces = ndimage.label(ndimage.binary_dilation(is_inked), np.ones((3, 3)))[0][cells]
    numbers, counts = np.unique(pieces, return_counts=True)
    largest = (pieces == number for number in numbers[np.argsort(-counts)][:MAX_BLOTS])
    return [
        Blot(on_page[in_blot], float(maps.centre_chance(points[in_blot]).mean()))
        for in_blot in largest
        if np.hypot(*np.ptp(points[in_blot], axis=0)) > MIN_BLOT_PX
    ]
