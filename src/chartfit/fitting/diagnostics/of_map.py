"""What shows that a map's contours were misread, and that a family's curves are really contours."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.diagnostics.warning import FitWarning
from chartfit.fitting.maps.surface import surface_of
from chartfit.fitting.result import FitResult

DISORDER = "contours-out-of-order"
MIN_SKIPPING_SHARE = 0.3
"""Of a contour's length: so much of it lies beside one that is not of a neighbouring level."""
MIN_SHARED_VALUES, MIN_CROSSING_SAMPLES = 2, 3
CROSSING_WINDOW_SAMPLES = 30
"""To either side of a crossing, within which a line must pass well to both sides of the other."""


def suggestion(data: Dataset) -> list[str]:
    """Suggest a map where a family's curves are closed, or share their values."""
    chart = data.chart
    if chart is None or not data.is_on_scan:
        return []
    curves = [curve for curve in chart.curves if len(curve.points) > 2]
    counts = Counter(curve.parameter for curve in curves if curve.parameter is not None)
    is_closed = any(curve.is_loop for curve in curves)
    if len(counts) < 2 or not (is_closed or sum(count > 1 for count in counts.values()) >= MIN_SHARED_VALUES):
        return []
    sign = "are closed" if is_closed else "share a value"
    return [f"Some curves {sign}. If they are contours, fit them as a map (--map)."]


def disorder(fit: FitResult) -> Iterator[FitWarning]:
    """Name two contours that cross, or that lie side by side although a level comes between them."""
    data = fit.dataset
    surface, names = surface_of(data), list(data.curves)
    samples, contours = surface.samples, surface.contours
    if crossing := _first_crossing(contours.lines, contours.heights):
        one, other, place = crossing
        message = f"{names[one]} crosses {names[other]}, which contours cannot. Check both traces."
        yield FitWarning(DISORDER, message, place=_pixel_of(data, place))
        return
    corners, ranks = surface.triangles.simplices, np.searchsorted(contours.levels, samples.heights)
    skipping = corners[(np.ptp(ranks[corners], axis=1) > 1) & ~samples.is_end[corners].any(axis=1)]
    shares = np.bincount(samples.lines[np.unique(skipping)], minlength=len(names)) / np.bincount(samples.lines)
    lengths = np.bincount(samples.lines)
    shares[lengths < 2] = 0
    if shares.max() > MIN_SKIPPING_SHARE:
        of_worst_line = skipping[(samples.lines[skipping] == shares.argmax()).any(axis=1)]
        middle = of_worst_line[len(of_worst_line) // 2]
        low, high = (names[samples.lines[middle[at]]] for at in (ranks[middle].argmin(), ranks[middle].argmax()))
        message = (
            f"{low} lies beside {high}, with no contour between them. Check their values, or trace the missing one."
        )
        yield FitWarning(DISORDER, message, place=_pixel_of(data, samples.points[middle].mean(axis=0)))


def _first_crossing(lines: tuple[Floats, ...], heights: Floats) -> tuple[int, int, Floats] | None:
    """Find two lines of different heights, of which one passes well to both sides of the other."""
    from scipy.spatial import KDTree

    for one, line in enumerate(lines):
        if len(line) < 2 * MIN_CROSSING_SAMPLES:
            continue
        tree, tangents = KDTree(line), np.gradient(line, axis=0)
        step = float(np.hypot(*tangents.T).mean())
        for other in np.flatnonzero(heights > heights[one]):
            gaps, nearest = tree.query(lines[other], distance_upper_bound=12 * step)
            near = np.flatnonzero((nearest > 0) & (nearest < len(line) - 1))
            (dx, dy), (tx, ty) = (lines[other][near] - line[nearest[near]]).T, tangents[nearest[near]].T
            sides = (tx * dy - ty * dx) / step**2
            for at in np.flatnonzero((sides[1:] * sides[:-1] < 0) & (np.diff(near) == 1) & (gaps[near][1:] < 2 * step)):
                around = sides[abs(near - near[at]) < CROSSING_WINDOW_SAMPLES]
                if min(around.max(), -around.min()) > MIN_CROSSING_SAMPLES:
                    return one, int(other), lines[other][near[at]]
    return None


def _pixel_of(data: Dataset, place: Floats) -> tuple[float, float]:
    assert data.chart
    x, y = surface_of(data).contours.to_pixels(data.chart, place[None])[0].tolist()
    return x, y
