"""Moves a click to what it was aimed at."""

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.scan import Scan
from chartfit.core.arrays import Floats
from chartfit.vision.curves.linework import prepare_linework
from chartfit.vision.curves.refine import centre_on_ink
from chartfit.vision.ink.pen import pen_at
from chartfit.vision.ink.thresholds import FAINTEST_INK
from chartfit.vision.page import prepare_page
from chartfit.vision.peaks import find_peaks

LINE_REACH_PX = (3, 12)
"""The least and the most, in the page's pixels."""
MAX_UNFILLED_SHARE = 0.55
"""Of the window's length, that a tick may leave blank."""
MIN_TICK_GREY_LEVELS, MIN_SHARE_OF_STRONGEST = 25.0, 0.3


def to_line(chart: Chart, click: Floats, reach: float) -> Floats | None:
    """Find the middle of the nearest line within `reach` pixels of the scan, or None if there is none."""
    page = prepare_page(chart)
    _, (found,) = pen_at(page, page.to_working(click)[None], float(np.clip(reach * page.factor[0], *LINE_REACH_PX)))
    if found.level < 2 * FAINTEST_INK:
        return None
    direction = np.array([np.cos(found.heading), np.sin(found.heading)])
    maps = prepare_linework(chart).maps
    line = centre_on_ink(maps, maps.to_working(page.to_scan(found.point + np.outer([-10, 10], direction))))
    return maps.to_scan(line[len(line) // 2])


def to_crossing(scan: Scan, click: Floats, reach: float) -> Floats:
    """Find the nearest tick or grid crossing. A direction in which there is no line stays as clicked."""
    snapped = np.array(click, dtype=float)
    radius = int(max(reach * 1.6, max(scan.size) / 170, 6))
    for _ in range(2):
        left, top = np.maximum(snapped.astype(int) - radius, 0)
        window = scan.pixels[top : int(snapped[1]) + radius + 1, left : int(snapped[0]) + radius + 1].astype(float)
        if min(window.shape[:2]) < 3:
            break
        grey = window.min(axis=2) if window.ndim == 3 else window
        for column, start in enumerate((left, top)):
            # A line must fill much of the window's length, which a curve or a digit passing through does not.
            ink = np.sort(grey.max() - grey, axis=column).take(
                range(int(MAX_UNFILLED_SHARE * grey.shape[column]), grey.shape[column]), column
            )
            profile = ink.mean(axis=column)
            least = max(MIN_TICK_GREY_LEVELS, MIN_SHARE_OF_STRONGEST * np.ptp(profile))
            places, strengths = find_peaks(profile - profile.min(), least, radius)
            gaps = abs(places + start - click[column])
            if (gaps <= reach).any():
                snapped[column] = (
                    start + places[np.where(gaps <= reach, strengths / (1 + (2 * gaps / reach) ** 2), 0).argmax()]
                )
    return snapped
