"""Reads markers with their error bars, and sorts them into series."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from chartfit.chart.author import Author
from chartfit.chart.chart import Chart
from chartfit.chart.curve import Extent, Pixel, Point
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.chart.kind import Kind
from chartfit.core.arrays import Floats
from chartfit.data.labels import parameters_from_names
from chartfit.vision.kinds.arms import MAX_ASIDE_PX, Arms, X, Y
from chartfit.vision.kinds.plot import SAME_COLOUR, Plot, group_colours, name_after, plot_of
from chartfit.vision.kinds.symbols import SHAPES, Plane
from chartfit.vision.text.word import Word
from chartfit.vision.working_copy import scan_of

MAX_MARKERS, MAX_RADIUS_PX, FRAME_MARGIN_PX = 600, 12, 6
MIN_RECOGNISED, MIN_SHARE_WITH_BARS, MIN_RECOGNISED_BAR_PX, MIN_RECOGNISED_CHANCE = 4, 0.6, 12, 0.8
"""For a chart to be taken for one of error bars unasked: markers with bars, their share, their length and chance."""
MIN_BARE_CHANCE = 0.6
"""Of a marker that has no bars."""
MIN_SHARE_WITH_X_BARS = 0.22
SAME_COLUMN_SHARE = 0.02
"""Of the frame's width."""
SAME_INK = 2.5 * SAME_COLOUR
"""A thin outline is paler in some markers than in others."""
MIN_OF_A_SHAPE, MAX_PAIR_SHARE = 2, 0.3
"""How many markers make a look common; and the step in x within a pair, as a share of the mean step."""
MIN_NAME_HEIGHTS, MAX_SAMPLE_HEIGHTS = 2.0, 1.2
"""The least length of a name that takes in its sample, and the most of a sample's arm, in text heights."""
SHORT_ARM_PX = 14
"""An arm of this length may be a sample's, however small the text."""
MAX_SAMPLE_GAP = 4.0
"""Between a series and its sample, in steps of SAME_COLOUR; another look counts as one."""
_READ_FOR_SAMPLES = "·•*-–—+~ "
_DIAGONALS = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)]) / np.sqrt(2)


class Marker(NamedTuple):
    point: Point
    colour: Floats
    look: tuple[int, bool]
    """The number of its shape, and whether it is open."""
    chance: float


def find_markers(plot: Plot) -> list[Marker]:
    """Find all markers, a legend's too, and measure their bars."""
    arms = Arms(plot)
    markers: list[Marker] = []
    caps: list[Pixel] = []
    for place in plot.symbols.centres[:MAX_MARKERS]:
        if caps and np.hypot(*(plot.from_scan(np.array(caps)) - place).T).min() < MAX_ASIDE_PX:
            continue  # a line crosses a surer marker's cap here
        colour = _colour_at(plot, place)
        point = _point_at(arms, place, colour)
        extent = point.extent or Extent()
        bars = [ends for ends in (extent.y_ends, extent.x_ends) if ends]
        if bars and all(any(_has_ends(marker, ends, plot) for marker in markers) for ends in bars):
            continue  # a line crosses a surer marker's bar here
        looks = plot.symbols.looks[max(int(place[1] / 2), 0), max(int(place[0] / 2), 0)]
        look = int(looks[: len(SHAPES)].argmax()), bool(looks[-1] > 0.5)
        markers.append(Marker(point, colour, look, plot.symbols.chance_at(Plane.CENTRES, place)))
        caps += [end for end in extent.ends if end != point[:2]]
    return [marker for marker in markers if marker.point.extent or marker.chance > MIN_BARE_CHANCE]


def _point_at(arms: Arms, place: Floats, colour: Floats) -> Point:
    """Make the point of a marker of this colour, with the bars that leave it."""
    y_ends, x_ends = (arms.ends_from(place, column, colour) for column in (Y, X))
    x, y = arms.plot.to_scan(place).tolist()
    return Point(x, y, extent=Extent(None, y_ends, x_ends) if y_ends or x_ends else None)


def _has_ends(marker: Marker, ends: tuple[Pixel, Pixel], plot: Plot) -> bool:
    extent = marker.point.extent or Extent()
    gaps = [abs(np.subtract(known, ends) / plot.pitch).max() for known in (extent.y_ends, extent.x_ends) if known]
    return bool(min(gaps, default=np.inf) < MAX_ASIDE_PX)


def _colour_at(plot: Plot, place: Floats) -> Floats:
    """Take the first ink along each diagonal from a marker's middle. Its bars do not run there."""
    rays = place + _DIAGONALS[:, None] * np.arange(1.5, MAX_RADIUS_PX, 0.5)[:, None]
    colours = np.dstack([ndimage.map_coordinates(plot.colours[..., k], rays.T[::-1], order=1).T for k in range(3)])
    found = []
    for ray in colours:
        inks = abs(ray - plot.paper).max(axis=1)
        start = int((inks > SAME_COLOUR).argmax())
        found.append(ray[start + inks[start : start + 4].argmax()])
    return np.asarray(np.mean(sorted(found, key=lambda colour: abs(colour - plot.paper).max())[1:3], axis=0))


def measured_at(chart: Chart, point: Point) -> Point:
    """Give a point the middle and the error bars of the marker that it lies on, or else the bars that leave it."""
    plot = plot_of(scan_of(chart), chart.region)
    place, centres = plot.from_scan(np.array(point[:2])), plot.symbols.centres
    gaps = np.hypot(*(centres - place).T)
    if len(gaps) and gaps.min() < MAX_RADIUS_PX / 2:
        place = centres[gaps.argmin()]
    measured = _point_at(Arms(plot), place, _colour_at(plot, place))
    return point._replace(x=measured.x, y=measured.y, extent=measured.extent)


def has_error_bars(markers: Sequence[Marker], plot: Plot, frame: Floats) -> bool:
    """Test whether most markers are plain to see, stand side by side, and have an upright bar that reaches well out."""
    places = []
    for marker in markers:
        y_ends = marker.point.extent.y_ends if marker.point.extent else None
        is_long = y_ends is not None and np.ptp(y_ends, axis=0)[1] > MIN_RECOGNISED_BAR_PX * plot.pitch[1]
        is_arrow = SHAPES[marker.look[0]] in "^v" and marker.point[:2] in (y_ends or ())
        if is_long and not is_arrow and marker.chance > MIN_RECOGNISED_CHANCE:
            places.append(marker.point.x / float(np.ptp(frame[:, 0])))
    columns = 1 + (np.diff(np.sort(places)) > SAME_COLUMN_SHARE).sum()
    return bool(columns >= MIN_RECOGNISED and len(places) >= MIN_SHARE_WITH_BARS * len(markers))


def _series_of(markers: Sequence[Marker], samples: Sequence[Marker]) -> list[list[Marker]]:
    """Group markers by colour, and then by their look if that colour has several samples or markers at one x."""
    numbers = group_colours([marker.colour for marker in markers], SAME_INK)
    series = []
    for number in dict.fromkeys(numbers):
        alike = sorted(
            (marker for marker, at in zip(markers, numbers, strict=True) if at == number),
            key=lambda marker: marker.point.x,
        )
        counts = Counter(marker.look for marker in alike).most_common()
        looks = [look for look, count in counts if count >= max(MIN_OF_A_SHAPE, counts[0][1] / 3)]
        steps = np.diff([marker.point.x for marker in alike])
        are_paired = len(steps) > 1 and np.quantile(steps, 0.3) < MAX_PAIR_SHARE * steps.mean()
        sample_count = sum(abs(marker.colour - alike[0].colour).max() < SAME_INK for marker in samples)
        if len(looks) < 2 or not (are_paired or sample_count > 1):
            series.append(alike)
            continue
        nearest = [
            max(looks, key=lambda look: (look[0] == marker.look[0]) + (look[1] == marker.look[1])) for marker in alike
        ]
        series += [[marker for marker, its in zip(alike, nearest, strict=True) if its == look] for look in looks]
    return series


def _names_of(series: Sequence[Sequence[Marker]], samples: Sequence[tuple[Marker, Word]]) -> list[str]:
    """Name each series by the legend's sample that is most like it."""
    from scipy.optimize import linear_sum_assignment

    gaps = np.zeros((len(series), len(samples)))
    for (row, column), _ in np.ndenumerate(gaps):
        sample = samples[column][0]
        gaps[row, column] = np.mean(
            [
                abs(marker.colour - sample.colour).max() / SAME_COLOUR + (marker.look != sample.look)
                for marker in series[row]
            ]
        )
    names = [""] * len(series)
    for row, column in zip(*linear_sum_assignment(gaps), strict=True):
        names[row] = samples[column][1].text.lstrip(_READ_FOR_SAMPLES) if gaps[row, column] < MAX_SAMPLE_GAP else ""
    return names


def _samples_among(markers: Sequence[Marker], words: Sequence[Word]) -> list[tuple[Marker, Word]]:
    """Find the legend's markers, each with the words after it. One arm is short; the other may join the next sample."""
    samples = []
    for marker in markers:
        place = np.array(marker.point[:2])
        word = name_after(place, words)
        if word is None or (word.gaps_to(place) == 0 and word.length < MIN_NAME_HEIGHTS * word.height):
            continue  # a marker between its caps may have been read as letters
        y_ends = marker.point.extent.y_ends if marker.point.extent else None
        arms = [abs(end[1] - place[1]) for end in y_ends or () if end != marker.point[:2]]
        if min(arms, default=0) < max(MAX_SAMPLE_HEIGHTS * word.height, SHORT_ARM_PX):
            samples.append((marker, word))
    return samples


def _points_of(series: Sequence[Marker]) -> list[Point]:
    """List a series's points. Where few have a bar in x, it may be the line that joins them."""
    extents = [marker.point.extent or Extent() for marker in series]
    sides = np.array(
        [
            sum(end != marker.point[:2] for end in extent.x_ends or ())
            for marker, extent in zip(series, extents, strict=True)
        ]
    )
    points = []
    for marker, extent, count in zip(series, extents, sides, strict=True):
        if (sides >= count).mean() < (MIN_SHARE_WITH_BARS if count == 1 else MIN_SHARE_WITH_X_BARS):
            extent = extent._replace(x_ends=None)
        points.append(marker.point._replace(extent=extent if any(extent) else None))
    return points


def with_markers(chart: Chart, markers: Sequence[Marker], plot: Plot, frame: Floats, words: Sequence[Word]) -> Chart:
    """Make series of the markers within a frame. One that has words after it is the legend's, and names its like."""
    low, high = frame + np.array([[-1], [1]]) * FRAME_MARGIN_PX * plot.pitch
    samples = _samples_among(markers, words)
    taken = {marker.point for marker, _ in samples}
    plotted = [
        marker
        for marker in markers
        if marker.point not in taken and (low < marker.point[:2]).all() and (high > marker.point[:2]).all()
    ]
    series = _series_of(plotted, [marker for marker, _ in samples])
    names = _names_of(series, samples)
    parameter, values = parameters_from_names(names)
    chart = replace(chart, kind=Kind.ERROR_BARS, curves=(), parameter=parameter if any(values) else chart.parameter)
    for name, value, of_series in zip(names, values, series, strict=True):
        curve = chart.new_curve(name, value, _points_of(of_series))
        chart = chart.with_curve(replace(curve, trace_author=Author.READER, value_author=Author.READER))
    if not chart.curves:
        nothing = "No markers were found. Click each with the Points tool."
        return chart.with_doubts([Doubt(DoubtKind.NO_CURVES, Subject.CHART, nothing)])
    bare = [point for curve in chart.curves for point in curve.points if not point.extent]
    message = "Check that each marker was found, with the ends of its bars."
    if bare:
        message += f" Markers without any: {len(bare)}."
    return chart.with_doubts([Doubt(DoubtKind.UNSURE_BARS, Subject.CHART, message, bare[0][:2] if bare else None)])
