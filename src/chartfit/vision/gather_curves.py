"""Gathers what may be a chart's curves, and what ties its words to them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from PIL import Image, ImageDraw

from chartfit.chart.curve import Point
from chartfit.core.arrays import Floats, Mask
from chartfit.core.progress import Progress
from chartfit.vision.axes.read_axes import Axes
from chartfit.vision.curves.linework import prepare_linework
from chartfit.vision.curves.polyline import resample
from chartfit.vision.drawn.evidence import DrawnEvidence
from chartfit.vision.evidence import PAGE_STEP_PX, Source, Trace
from chartfit.vision.labels.leaders import MAX_START_GAP, InkLeaders
from chartfit.vision.labels.links import Clues, Links, find_links
from chartfit.vision.labels.order import running_alike
from chartfit.vision.learned.trees import Trees
from chartfit.vision.proposals.propose import list_sides, propose_lines
from chartfit.vision.proposals.seeds import find_seeds
from chartfit.vision.proposals.traces import marker_traces, trace_of, with_heavy_rulings
from chartfit.vision.sampling import measure_line_width
from chartfit.vision.segment.maps import Kind, prepare_maps
from chartfit.vision.survey import Survey
from chartfit.vision.text.lettering import glyph_mask
from chartfit.vision.text.word import Word

MIN_CLEAR_CHANCE = 0.4
"""By which a line's mean chance as a curve exceeds that as a leader, for leaders to be looked for only beside it."""
MAX_LEADER_SHARE, MAX_LEADER_CENTRE = 0.33, 0.75
"""Of the frame's diagonal; and the segmenter's mean chance of a curve along it."""


def is_clear(trace: Trace) -> bool:
    """Test whether a trace is plainly a printed curve, before any model has judged it."""
    if trace.source == Source.INK:
        return trace.measures["centre"] - trace.measures["leader"] > MIN_CLEAR_CHANCE
    return trace.source == Source.PATH


def gather_traces(survey: Survey, way_model: Trees, progress: Progress) -> tuple[Trace, ...]:
    """Take a PDF's own curves, or else propose lines and series of markers from the ink."""
    traces = _drawn_traces(survey)
    if not traces:
        linework = prepare_linework(survey.chart)
        sides = list_sides(linework, find_seeds(linework, progress))
        traces = [trace_of(linework, proposal) for proposal in propose_lines(sides, way_model)]
        traces = with_heavy_rulings(linework, traces)
        low, high = survey.axes.bounds
        series = marker_traces(linework, [trace for trace in traces if is_clear(trace)])
        traces += [trace for trace in series if ((trace.line > low) & (trace.line < high)).all(axis=1).mean() > 0.5]
    lines = running_alike([trace.line for trace in traces]) if traces else []
    return tuple(replace(trace, line=line) for trace, line in zip(traces, lines, strict=True))


def _drawn_traces(survey: Survey) -> list[Trace]:
    traces = []
    for path in survey.drawn_curves:
        pixels = survey.page.to_scan(path.points)
        points = tuple(Point(x, y, traced=True) for x, y in pixels.tolist())
        width = measure_line_width(survey.page.scan.pixels, pixels)
        traces.append(Trace(points, resample(path.points, PAGE_STEP_PX), Source.PATH, line_width=width))
    return traces


def gather_links(survey: Survey, axes: Axes, traces: Sequence[Trace]) -> Links:
    """Tie the words that belong to no axis to the traces."""
    readings = [reading for reading in (axes.x, axes.y, axes.second_x, axes.second_y) if reading]
    ticks = [word for reading in readings for word in reading.labels]
    taken = {*ticks, *axes.other_labels, *(word for reading in readings for word in reading.caption)}
    words = [word for word in survey.words if word not in taken]
    height = float(np.median([word.height for word in ticks])) if ticks else 0.0
    if survey.drawn_curves:
        rulings = [reading.ruler.ticks if reading.ruler else np.empty(0) for reading in (axes.x, axes.y)]
        drawn = DrawnEvidence(survey.figure.paths, survey.drawn_curves, rulings)
        inked = InkLeaders(survey.page, [trace.line for trace in traces], _boxes_of(words, survey.page.size), _unjudged)
        clues = Clues(lambda word: [*drawn.leaders_from(word), *inked(word)], drawn.chance_of_sample, drawn.style_gaps)
    else:
        curves = [trace.line for trace in traces if is_clear(trace) and not _may_be_a_leader(trace, words, axes.bounds)]
        clues = _clues_in_ink(survey, curves)
    lines = [trace.line for trace in traces]
    return find_links(survey.page, lines, np.array([is_clear(trace) for trace in traces]), words, height, clues)


def _boxes_of(words: Sequence[Word], size: tuple[int, int]) -> Mask:
    boxes = Image.new("1", size)
    for word in words:
        ImageDraw.Draw(boxes).polygon([tuple(point) for point in word.corners.tolist()], 1, 1, 3)
    return np.asarray(boxes)


def _unjudged(points: Floats) -> Floats:
    """Stand in for the segmenter, which is not run on a vector figure."""
    return np.full(len(points), 0.5)


def _may_be_a_leader(trace: Trace, words: Sequence[Word], bounds: Floats) -> bool:
    """Test whether a line begins at a word, and is short or not plainly a curve."""
    ends = trace.line[[0, -1]]
    is_short = PAGE_STEP_PX * len(trace.line) < MAX_LEADER_SHARE * np.hypot(*np.ptp(bounds, axis=0))
    is_unsure = trace.measures["centre"] < MAX_LEADER_CENTRE
    return bool(
        (is_short or is_unsure) and any(word.gaps_to(ends).min() < MAX_START_GAP * word.height for word in words)
    )


def _clues_in_ink(survey: Survey, curves: list[Floats]) -> Clues:
    page, maps = survey.page, prepare_maps(survey.chart)

    def chance_of(kind: Kind, points: Floats) -> Floats:
        return maps.chance_of(kind, maps.to_working(page.to_scan(points)))

    def chance_of_sample(points: Floats) -> Floats:
        return chance_of(Kind.LEGEND_SAMPLE, points) - chance_of(Kind.GRID, points)

    return Clues(
        InkLeaders(page, curves, glyph_mask(maps, page.size), partial(chance_of, Kind.LEADER)), chance_of_sample
    )
