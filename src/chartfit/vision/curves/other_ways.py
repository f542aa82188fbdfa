"""The other ways in which a traced curve may go on, for the user to choose from."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve
from chartfit.chart.other_way import OtherWay
from chartfit.core.arrays import Floats
from chartfit.vision.curves import guided
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.family import others_of
from chartfit.vision.curves.linework import Linework, prepare_linework
from chartfit.vision.curves.polyline import resample
from chartfit.vision.curves.tracers import follow_from
from chartfit.vision.learned.trees import Trees, shipped_models
from chartfit.vision.proposals.course import PLACE, STEP_PX
from chartfit.vision.proposals.propose import MIN_PARTING_PX, Side, chances_of_ways, sides_at
from chartfit.vision.proposals.seeds import Seed, clearest_spot

MIN_OFFERED_CHANCE, MAX_WAYS_A_SIDE = 0.01, 2
MIN_BRANCH_PX = 20
"""By which a way must run apart from the trace, and from the likelier ways."""


def find_other_ways(chart: Chart, curve: Curve, model: Trees | None = None) -> list[OtherWay]:
    """List the likeliest ways that leave a curve's trace or go on beyond it."""
    linework = prepare_linework(chart)
    maps, others = linework.maps, others_of(chart, curve)
    line = resample(maps.to_working(curve.pixels), 1)
    if len(line) < limit.MIN_CURVE_PX:
        return []
    seed = _seed_on(linework, line, others)
    at = int(np.hypot(*(line - seed.place).T).argmin())
    found = []
    for side, kept in zip(sides_at(linework, seed), (line[at:], line[at::-1]), strict=True):
        for way, parting, chance in _branches(side, line, model or shipped_models()["way"]):
            found.append(OtherWay(maps.to_scan(np.vstack([kept[:0:-1], way])), maps.to_scan(way[parting:]), chance))
    return sorted(found, key=lambda way: -way.chance)


def _seed_on(linework: Linework, line: Floats, others: list[Floats]) -> Seed:
    maps = linework.maps
    place = clearest_spot(maps, line, [resample(maps.to_working(other), 1) for other in others])
    followed = follow_from(linework, place, guided.line_at(linework, place, []), others)
    return Seed(place, replace(followed, line=line))


def _branches(side: Side, trace: Floats, model: Trees) -> list[tuple[Floats, int, float]]:
    """List ways that have a stretch of their own, each with the step at which it leaves the trace, and its chance."""
    chances, on_trace = chances_of_ways(side, model), KDTree(trace)
    shown, branches = [trace], list[tuple[Floats, int, float]]()
    for index in np.argsort(-chances, kind="stable").tolist():
        if chances[index] < MIN_OFFERED_CHANCE or len(branches) == MAX_WAYS_A_SIDE:
            break
        way = side.ways[index].course[:, PLACE]
        is_apart = KDTree(np.vstack(shown), balanced_tree=False).query(way)[0] > MIN_PARTING_PX
        if STEP_PX * is_apart.sum() > MIN_BRANCH_PX:
            gaps = on_trace.query(way)[0]
            still_on = np.flatnonzero(gaps[: (gaps > MIN_PARTING_PX).argmax()] < limit.SAME_INK_PX)
            branches.append((way, int(still_on.max(initial=0)), float(chances[index])))
            shown.append(way)
    return branches
