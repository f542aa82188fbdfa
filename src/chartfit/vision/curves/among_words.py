"""Corrects the curves that were found, once the chart's axes and words are known. All is in the scan's pixels."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from scipy.spatial import KDTree

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Point, pixels_of
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.follow import follow
from chartfit.vision.curves.polyline import arc_lengths, length_of, resample, turns_of
from chartfit.vision.segment.maps import Kind, prepare_maps
from chartfit.vision.text.word import Word

Trace = tuple[Point, ...]


def is_within(trace: Trace, bounds: Floats) -> bool:
    """Not the frame itself, nor a border or a neighbour's curve beyond it."""
    pixels, size = pixels_of(trace), np.ptp(bounds, axis=0)
    is_inside = (abs(pixels - bounds.mean(axis=0)) < (0.5 + limit.MAX_OVERHANG) * size).all(axis=1)
    is_on_frame = (abs(pixels[:, None] - bounds) < limit.ON_FRAME_SHARE * size).any(axis=(1, 2))
    return bool(is_inside.mean() > 0.5 and not (trace[0].traced and is_on_frame.all()))


def without_leaders(trace: Trace, words: Sequence[Word]) -> Trace:
    """A smooth curve that ends in a short kink to a label has run on into the label's leader."""
    for _ in range(2 * trace[0].traced):
        pixels = pixels_of(trace)
        near = [
            word
            for word in words
            if len(word.text) < limit.MAX_LEADER_LABEL_CHARACTERS
            and word.gaps_to(pixels[-1]) < limit.MAX_LEADER_GAP_HEIGHTS * word.height
        ]
        if near and (length := length_of(pixels)) > 3 * limit.MAX_LEADER_HEIGHTS * (height := near[0].height):
            line = resample(pixels, height / 4)
            is_kink = turns_of(line, 2) > limit.MIN_LEADER_KINK_RADIANS
            tail = (1 - is_kink.argmax() / len(line)) * length
            if is_kink.any() and tail < limit.MAX_LEADER_HEIGHTS * height:
                trace = trace[: int(np.searchsorted(arc_lengths(pixels), length - tail + height / 4))]
        trace = trace[::-1]
    return trace


def trace_beside(chart: Chart, word: Word, traces: Sequence[Trace]) -> Trace | None:
    """The curve that a spare label stands at, if ink there is no other curve's."""
    maps, others = prepare_maps(chart), [pixels_of(trace) for trace in traces]
    known = KDTree(np.vstack([resample(other, 1) for other in others]))
    reach = limit.MAX_LABEL_GAP_HEIGHTS * word.height
    x, y = (np.arange(low - reach, high + reach, 0.7 / maps.factor[0]) for low, high in word.box.reshape(2, 2).T)
    places = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    working, gaps = maps.to_working(places), word.gaps_to(places)
    merits = maps.centre_chance(working) * (1 - maps.chance_of(Kind.TEXT, working)) * (1 - gaps / reach / 2)
    merits *= (known.query(places)[0] > word.height / 2) & (gaps > word.height / 4)
    if merits.max() > limit.MIN_SPARE_CHANCE:
        with suppress(InputError):
            trace = follow(chart, places[merits.argmax()][None], others)
            line = resample(pixels_of(trace), 1)
            own = line[known.query(line)[0] > word.height / 4]
            is_long = len(own) > max(limit.MIN_OWN_HEIGHTS * word.height, limit.MIN_OWN_SHARE * len(line))
            if is_long and maps.centre_chance(maps.to_working(own)).mean() > 2 * limit.MIN_SPARE_CHANCE:
                return trace
    return None
