"""Some programs draw a line, or each of its dashes, as a filled outline. This finds the line again."""

import numpy as np
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats
from chartfit.core.polylines import arc_lengths, points_at

MAX_WIDTH_PX = 14.0
MIN_ELONGATION = 1.4
MAX_SAMPLES = 2000
MAX_BREADTH = 1.6
"""In the strip's widths: across a straight dash, and between the two sides of a bent strip."""


def centre_line(outline: Floats) -> Floats | None:
    """Find the line along the middle of an outline; None if that is no thin strip."""
    ring = np.vstack([outline, outline[:1]])
    along = arc_lengths(ring)
    (x, y), half = (ring - ring[0]).T, along[-1] / 2
    area = abs(float(x[:-1] @ y[1:] - x[1:] @ y[:-1])) / 2
    if not 0 < 4 * area < half**2:
        return None
    width = (half - (half**2 - 4 * area) ** 0.5) / 2  # of the rectangle with this area and perimeter
    if width > MAX_WIDTH_PX or half - width < MIN_ELONGATION * width:
        return None
    count = 2 * int(np.clip(2 * half / width, 16, MAX_SAMPLES / 2))
    even = points_at(ring, along, np.arange(count) * along[-1] / count)
    centred = even - even.mean(axis=0)
    across, onward = np.linalg.eigh(centred.T @ centred)[1].T
    if np.ptp(centred @ across) < MAX_BREADTH * width:  # a straight dash
        return np.asarray(even.mean(axis=0) + np.outer((-1, 1), onward) * max(half - 2 * width, width) / 2)
    # At an end the outline folds back, so that points equally far before and after it lie side by side.
    reach = max(round(count * min(3 * width, half / 2) / along[-1]), 1)
    folds = np.hypot(*(np.roll(even, reach, axis=0) - np.roll(even, -reach, axis=0)).T)
    folds -= 0.3 * np.hypot(*(np.roll(even, reach, axis=0) + np.roll(even, -reach, axis=0) - 2 * even).T)
    first = int(folds.argmin())
    even, folds = np.roll(even, -first, axis=0), np.roll(folds, -first)
    second = int(0.4 * count) + int(folds[int(0.4 * count) : int(0.6 * count) + 1].argmin())
    cap = max(round(count * 1.5 * width / along[-1]), 1)
    one, other = even[cap : second - cap + 1], even[second + cap : count - cap + 1]
    if min(len(one), len(other)) < 2:
        return None
    start = first * along[-1] / count
    fine = points_at(
        ring,
        along,
        (start + np.linspace(second + cap / 2, count - cap / 2, 8 * len(other)) * along[-1] / count) % along[-1],
    )
    gaps, nearest = KDTree(fine).query(one)
    if np.quantile(gaps, 0.9) > MAX_BREADTH * width:
        return None
    return np.asarray((one + fine[nearest]) / 2)
