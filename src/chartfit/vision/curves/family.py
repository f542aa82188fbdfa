"""Gives a curve its trace, and mends it by one more click."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve, pixels_of
from chartfit.core.arrays import Floats
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.follow import follow
from chartfit.vision.curves.polyline import length_of


def others_of(chart: Chart, curve: Curve) -> list[Floats]:
    return [other.pixels for other in chart.curves if other.id != curve.id and other.clicks and len(other.points) > 1]


def traced(chart: Chart, curve: Curve, clicks: Floats) -> Curve:
    """The curve with a trace through the clicks in place of its points."""
    points = follow(chart, clicks, others_of(chart, curve))
    guides = clicks.tolist() if len(clicks) > 1 else [points[0][:2], clicks[0].tolist(), points[-1][:2]]
    return replace(curve, points=points, clicks=tuple((float(x), float(y)) for x, y in guides))


def mended(chart: Chart, curve: Curve, click: Floats) -> Curve:
    """The trace led through one more click. Only the stretch between the neighbouring clicks changes."""
    line = curve.pixels
    nearest = KDTree(line)
    anchors = sorted({0, len(line) - 1, *(int(nearest.query(own)[1]) for own in curve.clicks)})
    at = int(nearest.query(click)[1])
    step = np.gradient(line, axis=0)[at]
    place = at + 0.25 * np.sign((click - line[at]) @ step)
    before, after = [i for i in anchors if i < place][-1:], [i for i in anchors if i > place][:1]
    others = others_of(chart, curve)
    if before and after and (before[0] == 0) != (after[0] == len(line) - 1):
        # A one-click trace may have strayed for good, and then its end is no guide.
        sense = 1 if before[0] else -1
        onward = follow(chart, click[None], others)
        ends = pixels_of([onward[0], onward[-1]])
        free_end = (line[-1] if sense > 0 else line[0]).tolist()
        if (
            tuple(free_end) in curve.clicks
            and length_of(pixels_of(onward)) > limit.MIN_SHARE_ONWARD * length_of(line)
            and nearest.query(click)[0] > limit.CLICK_REACH_SCAN_PX
        ):
            pivot = line[before[0] if sense > 0 else after[0]]
            tip = ends[int(((ends - click) @ (click - pivot)).argmax())]
            line = line.copy()
            line[-1 if sense > 0 else 0] = tip
    guides = np.vstack([line[before], click, line[after]])
    head = curve.points[: before[0]] if before else ()
    tail = curve.points[after[0] + 1 :] if after else ()
    points = (*head, *follow(chart, guides, others), *tail)
    return replace(curve, points=points, clicks=(*curve.clicks, (float(click[0]), float(click[1]))))


def after_click(chart: Chart, curve: Curve, click: Floats) -> Curve:
    """What one more click does. The first follows the line to both ends. If that one lay at an end, the
    second is the other end, and the trace runs between them. Any other click mends or extends it."""
    if len(curve.points) < 2:
        return traced(chart, curve, np.vstack([curve.pixels, click]))
    if len(curve.clicks) == 3 and (curve.clicks[0], curve.clicks[2]) == (curve.points[0][:2], curve.points[-1][:2]):
        first = np.array(curve.clicks[1])
        if np.hypot(*(curve.pixels[[0, -1]] - first).T).min() < limit.MAX_SHARE_FROM_END * length_of(curve.pixels):
            return traced(chart, curve, np.array([first, click]))
    return mended(chart, curve, click)
