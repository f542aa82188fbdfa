"""Compares a chart's evidence and its reading with the true answer."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from chartfit.chart.curve import pixels_of
from chartfit.vision.curves.polyline import resample
from training.real_charts import scorer

MIN_OVERLAP = 0.3
"""Of a trace and a true curve together, which they must share for the one to stand for the other."""


@dataclass(frozen=True)
class Truth:
    curves: dict
    """The true curve that a trace stands for, by the trace's number."""
    is_false: np.ndarray
    """For each trace, whether it is known to be no curve."""


def truth_of(real, evidence):
    """Pair traces with true curves, the best pairs first. A PDF's page gives only a few readings to go by."""
    true = real.case["curves"]
    overlaps = _overlaps_by_readings(real, evidence) if real.is_page else _overlaps(real, evidence)
    pairs = {}
    for flat in np.argsort(-overlaps, axis=None):
        trace, curve = (int(own) for own in np.unravel_index(flat, overlaps.shape))
        if overlaps[trace, curve] > MIN_OVERLAP and trace not in pairs and curve not in pairs.values():
            pairs[trace] = curve
    is_false = np.array([trace not in pairs for trace in range(len(overlaps))], dtype=bool)
    if not (real.case.get("complete") or (real.is_page and len(pairs) == len(true))):
        is_false &= overlaps.max(axis=1) > MIN_OVERLAP / 3
    return Truth({trace: true[curve] for trace, curve in pairs.items()}, is_false)


def _overlaps(real, evidence):
    tolerance = real.case["tolerance_px"]
    lines = [resample(line, 2) for line in real.true_lines(None)]
    overlaps = np.zeros((len(evidence.traces), len(lines)))
    for row, trace in enumerate(evidence.traces):
        found = resample(pixels_of(trace.points), 2)
        tree = KDTree(found)
        for column, line in enumerate(lines):
            shared = (tree.query(line, distance_upper_bound=tolerance)[0] < np.inf).sum()
            overlaps[row, column] = shared / (len(line) + max(len(found) - shared, 0))
    return overlaps


def _overlaps_by_readings(real, evidence):
    jobs, case = scorer(), real.case
    overlaps = np.zeros((len(evidence.traces), len(case["curves"])))
    calibration = evidence.chart.calibration
    for row, trace in enumerate(evidence.traces if calibration else ()):
        line = jobs.scaled(calibration.to_values(pixels_of(trace.points)), case)
        for column, curve in enumerate(case["curves"]):
            if curve.get("points") and np.isfinite(line).all():
                gaps = jobs.distances(jobs.scaled(np.array(curve["points"]), case), line)[0]
                overlaps[row, column] = (gaps < jobs.READING_SLACK).mean() * (1 - gaps.min())
    return overlaps


def found_curves(chart):
    """Give a chart's curves in the scorer's form."""
    curves = []
    for curve in chart.curves:
        if len(curve.points) > 1:
            values = chart.calibration.to_values(curve.pixels) if chart.calibration else np.nan * curve.pixels
            curves.append(scorer().Curve(curve.parameter, values, curve.pixels, curve.name))
    return curves
