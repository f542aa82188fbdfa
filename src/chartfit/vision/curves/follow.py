"""Traces one curve from clicks on it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Point
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.vision.curves import guided
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.choice import cost_of_shape, lack_of_curve
from chartfit.vision.curves.clicks import check_clicks
from chartfit.vision.curves.colour import clicked_ink, colour_of
from chartfit.vision.curves.linework import Linework, prepare_linework
from chartfit.vision.curves.polyline import length_of, resample
from chartfit.vision.curves.refine import refine
from chartfit.vision.curves.shortest_way import way_over_dots, way_over_gaps
from chartfit.vision.curves.tracers import follow_from, is_tangled, steer_from
from chartfit.vision.learned.trees import shipped_models
from chartfit.vision.proposals.propose import points_of, propose_at
from chartfit.vision.proposals.seeds import Seed


@dataclass(frozen=True, order=True)
class _Judged:
    cost: float
    lack: float
    line: Floats = field(compare=False)


def follow(chart: Chart, clicks: Floats, others: Sequence[Floats] = ()) -> tuple[Point, ...]:
    """Trace through the clicks from first to last or, given one, both ways to the line's ends.

    `clicks` and the polylines of `others`, the curves already traced, are in the scan's pixels.
    """
    linework = prepare_linework(chart)
    maps = linework.maps
    check_clicks(maps, clicks)
    points = maps.to_working(clicks)
    points = points[np.r_[True, np.hypot(*np.diff(points, axis=0).T) > limit.SAME_INK_PX]]
    if len(points) > 1:
        return refine(maps, way_through(linework, points, others))
    taken = [resample(maps.to_working(other), 1) for other in others]
    followed = follow_from(linework, points[0], guided.line_at(linework, points[0], taken), others)
    if length_of(followed.line) < limit.MIN_TRACE_PX:
        x, y = clicks[0]
        raise InputError(f"No line could be followed from ({x:g}, {y:g}). Click its two ends instead.")
    return points_of(linework, propose_at(linework, Seed(points[0], followed), shipped_models()["way"]))


def way_through(linework: Linework, points: Floats, others: Sequence[Floats]) -> Floats:
    """Choose the best of the ways that the methods give. The slower ones are tried only while none is good."""
    maps = linework.maps
    steered = steer_from(linework, points, others)
    # The ends are often shared with other curves, so the clicks between them know the colour best.
    ink = clicked_ink(maps, points[1:-1] if len(points) > 2 else points)

    def judged(line: Floats, bonus: float = 0) -> _Judged:
        lack = lack_of_curve(linework, line, ink)
        return _Judged(lack + cost_of_shape(line) - bonus, lack, line)

    ways = [judged(steered, limit.STEERED_BONUS_PX), *map(judged, guided.ways_through(linework, points))]
    if is_tangled(maps, min(ways).line, ink):
        ways += map(judged, guided.ways_through(linework.of_colour(colour_of(ink)), points))
    best = min(ways).line
    if min(ways).lack > limit.HOPELESS_LACK_PER_PX * len(best):
        dotted = way_over_dots(maps, best, points)
        if dotted is not None and not linework.rulings.runs(dotted):
            return dotted
    if min(ways).lack < limit.MAX_GOOD_LACK_PX:
        return best
    stops = [0]
    for point in points[1:-1]:
        stops.append(stops[-1] + int(np.hypot(*(best[stops[-1] :] - point).T).argmin()))
    legs = [_mended_leg(linework, best[first : last + 1], ink) for first, last in pairwise([*stops, len(best) - 1])]
    return np.vstack(legs)


def _mended_leg(linework: Linework, leg: Floats, ink: Floats) -> Floats:
    """Replace a leg that lacks much of its curve by the shortest way between its ends.

    That way goes along any ink and would raise no doubt, so it must be much better to be taken.
    """
    if len(leg) < limit.MIN_TRACE_PX:
        return leg
    lack = lack_of_curve(linework, leg, ink)
    if lack < max(limit.MAX_LACK_PER_PX * len(leg), limit.MAX_GOOD_LACK_PX):
        return leg
    way = way_over_gaps(linework.maps, leg[[0, -1]], ink)
    if way is None or linework.rulings.runs(way):
        return leg
    return way if lack_of_curve(linework, way, ink) < limit.MAX_SHARE_OF_LACK * lack else leg
