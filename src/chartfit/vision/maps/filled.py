"""Reads a filled map: each pixel's colour is looked up in the colour bar, and contours are drawn through the result."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from chartfit.chart.author import Author
from chartfit.chart.chart import Chart
from chartfit.chart.curve import Point
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.chart.kind import Kind
from chartfit.core.arrays import Floats, Mask, Pixels
from chartfit.core.polylines import arc_lengths, evenly_resampled
from chartfit.data.quantity import Quantity
from chartfit.vision.axes.read_axes import Axes, read_axes
from chartfit.vision.maps.colour_bar import ColourBar, colour_bars
from chartfit.vision.survey import Survey
from chartfit.vision.text.word import Word
from chartfit.vision.working_copy import scan_of

WORKING_SIDE_PX, FRAME_INSET = 700, 0.004
MAX_COLOUR_GAP, WHITE = 16.0, 240
"""Of 255: between a pixel and the bar's nearest colour; and the least of each channel of paper."""
MIN_FILLED_SHARE, MAX_HIDDEN_SHARE = 0.25, 0.1
"""Of the frame, that has the bar's colours; and of the map, that lines and text may hide without a doubt."""
USUAL_QUANTILES, MIN_FILL_SPREAD = (0.15, 0.85), 70
"""How far apart, of 255, the usual colours of a map must lie."""
MIN_BLANK_SIDE, MIN_LENGTH, POINT_SPACING = 0.035, 0.06, 0.015
"""Of the frame's longer side: a patch that is no part of the map; the shortest contour; and between its points."""
MAX_BLANK_KNOWN = 0.25
"""The share of such a patch that may have colours of the bar."""
MIN_LEGEND_LETTERS, LEGEND_MARGINS = 5, (-5, -1.2, 1.2, 1.2)
"""Left, top, right and bottom, in text heights."""
MAX_LEVELS, MAX_CONTOURS = 24, 150
LINE_WIDTH_PX = 2.0
MIN_USED_SHARE = 0.05
"""Of a row or a column of the map, that has the bar's colours."""


def read_filled_map(survey: Survey, chart: Chart) -> tuple[Chart, Axes] | None:
    """Give the chart with the contours of its colours, and its axes; or None if no colour bar's colours fill it."""
    pixels, page, axes = scan_of(chart).pixels, survey.page, survey.axes
    pixels = pixels if pixels.ndim == 3 else pixels[..., None]
    on_scan = {word.moved(page.to_scan): word for word in survey.words}
    of_axes = {*axes.x.labels, *axes.y.labels}
    bars = [
        (bar, {on_scan[word] for word in bar.labels}) for bar in colour_bars(pixels, list(on_scan)) if bar.runs_one_way
    ]
    for bar, labels in sorted(bars, key=lambda pair: len(pair[1] & of_axes)):
        # A bar may have passed for an axis.
        map_axes = read_axes(page, [word for word in survey.words if word not in labels]) if labels & of_axes else axes
        if map_axes.labelled_axes >= axes.labelled_axes:
            read = _by_bar(chart, pixels, page.to_scan(map_axes.bounds), bar, list(on_scan))
            if read:
                return read, replace(map_axes, second_x=None, second_y=None)
    return None


def _by_bar(chart: Chart, pixels: Pixels, frame: Floats, bar: ColourBar, words: Sequence[Word]) -> Chart | None:
    inset = 2 + FRAME_INSET * np.ptp(frame, axis=0).max()
    (left, top), (right, bottom) = (frame + np.array([[inset], [-inset]])).clip(0).round().astype(int)
    stride = max(right - left, bottom - top) // WORKING_SIDE_PX + 1
    inside = pixels[top:bottom:stride, left:right:stride]
    gaps, nearest = KDTree(bar.colours).query(inside, distance_upper_bound=MAX_COLOUR_GAP)
    is_known = np.isfinite(gaps)
    is_filled = is_known & (inside.min(axis=2) < WHITE)
    if not inside.size or is_filled.mean() < MIN_FILLED_SHARE:
        return None
    if np.ptp(np.quantile(inside[is_filled], USUAL_QUANTILES, axis=0), axis=0).max() < MIN_FILL_SPREAD:
        return None  # tinted paper, or a photo's shadow
    for word in words:  # a legend's ground lets the colours through, but paler
        if len(re.findall(r"[^\W\d]", word.text)) >= MIN_LEGEND_LETTERS:
            box = (word.box + word.height * np.array(LEGEND_MARGINS) - (left, top, left, top)) / stride
            first, upper, last, lower = box.clip(0).astype(int)
            is_known[upper:lower, first:last] &= (
                not (frame[0] < word.centre).all() or not (word.centre < frame[1]).all()
            )
    is_blank = _blank(is_known)
    chart = replace(chart, kind=Kind.CONTOURS, curves=())
    if chart.parameter == Quantity.named("p"):
        chart = replace(chart, parameter=Quantity.named(bar.title or "p", scale=bar.scale, fallback="p"))
    lines = sorted(_contours(bar, _ranks(nearest, is_known), is_blank), key=lambda contour: -len(contour[1]))[
        :MAX_CONTOURS
    ]
    for height, line in sorted(lines, key=lambda contour: contour[0]):
        chart = _with_contour(chart, float(f"{bar.scale.inverse(height):.6g}"), line * stride + (left + 0.5, top + 0.5))
    hidden = float((~is_known & ~is_blank).sum() / (~is_blank).sum())
    return chart.with_doubts(_doubts(bar, hidden)) if len({height for height, _ in lines}) > 1 else None


def _blank(is_known: Mask) -> Mask:
    """Find what is no part of the map: the margin around its colours, and patches such as paper or a legend."""
    side = round(MIN_BLANK_SIDE * max(is_known.shape))
    patches = ndimage.uniform_filter(is_known.astype(float), side) < MAX_BLANK_KNOWN
    patches = ndimage.binary_fill_holes(patches) & ~ndimage.binary_opening(is_known, np.ones((2 * side, 2 * side)))
    is_blank = ndimage.binary_dilation(patches, iterations=side // 2, mask=~is_known) | patches
    for axis in (0, 1):
        is_used = is_known.mean(axis=axis) > MIN_USED_SHARE
        is_within = np.maximum.accumulate(is_used) & np.maximum.accumulate(is_used[::-1])[::-1]
        is_blank |= np.expand_dims(~is_within, axis)
    return np.asarray(is_blank)


def _ranks(nearest: Floats, is_known: Mask) -> Floats:
    """Give each pixel the rank of its colour in the bar. Under lines and text, it is that of the nearest other."""
    is_sure = ndimage.binary_erosion(is_known, border_value=1)  # their blurred edges may have any colour
    source = ndimage.distance_transform_edt(~is_sure, return_distances=False, return_indices=True)
    return np.asarray(ndimage.median_filter(np.where(is_sure, nearest, nearest[tuple(source)]), 5), dtype=float)


def _contours(bar: ColourBar, ranks: Floats, is_blank: Mask) -> list[tuple[float, Floats]]:
    from contourpy import contour_generator

    side, found = max(ranks.shape), []
    places = (
        np.arange(len(bar.levels)) + 0.5
        if bar.is_banded
        else np.interp(bar.levels, bar.heights, range(len(bar.heights)))
    )
    smooth = ndimage.gaussian_filter(ranks, (0.003 if bar.is_banded else 0.005) * side)
    tracer = contour_generator(z=np.ma.array(smooth, mask=is_blank))
    for height, place in list(zip(bar.levels.tolist(), places, strict=True))[:: len(places) // MAX_LEVELS + 1]:
        for line in map(np.asarray, tracer.lines(place)):
            length = arc_lengths(line)[-1]
            if length > MIN_LENGTH * side:
                found.append((height, evenly_resampled(line, round(length / (POINT_SPACING * side)) + 6)))
    return found


def _with_contour(chart: Chart, value: float, line: Floats) -> Chart:
    is_closed = bool(np.allclose(line[0], line[-1]))
    vertices = line[:-1] if is_closed else line
    points = [Point(x, y, traced=True) for x, y in vertices.tolist()]
    curve = replace(
        chart.new_curve("", value, points), line_width=LINE_WIDTH_PX, is_closed=is_closed,
        clicks=(points[0][:2], points[-1][:2]), trace_author=Author.READER, value_author=Author.READER,
    )  # fmt: skip
    twin = next((other for other in chart.curves if other.parameter == value), curve)
    return chart.with_curve(replace(curve, colour=twin.colour))


def _doubts(bar: ColourBar, hidden: float) -> list[Doubt]:
    faults = {
        "Not all of the colour bar's labels agree on its scale.": bar.strays > 0,
        "Its colours change smoothly, so the contours are only as exact as they can be told apart.": not bar.is_banded,
        f"{100 * hidden:.0f} % of the map has no colour of the bar, and was filled in.": hidden > MAX_HIDDEN_SHARE,
    }
    told = " ".join(words for words, is_true in faults.items() if is_true)
    return [Doubt(DoubtKind.UNSURE_MAP, Subject.CHART, f"{told} Check the contours' values.")] if told else []
