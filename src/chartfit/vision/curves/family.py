"""Gives a curve of a family its trace."""

from dataclasses import replace

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve
from chartfit.core.arrays import Floats
from chartfit.vision.curves.follow import follow


def others_of(chart: Chart, curve: Curve) -> list[Floats]:
    return [other.pixels for other in chart.curves if other.id != curve.id and other.clicks and len(other.points) > 1]


def traced(chart: Chart, curve: Curve, clicks: Floats) -> Curve:
    """Return the curve with a trace through the clicks in place of its points."""
    points = follow(chart, clicks, others_of(chart, curve))
    guides = clicks.tolist() if len(clicks) > 1 else [points[0][:2], clicks[0].tolist(), points[-1][:2]]
    return replace(curve, points=points, clicks=tuple((float(x), float(y)) for x, y in guides))
