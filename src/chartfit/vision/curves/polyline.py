"""Lines as (n, 2) arrays of points."""

import numpy as np
from scipy.linalg import solveh_banded

from chartfit.core.arrays import Floats
from chartfit.core.polylines import arc_lengths, points_at
from chartfit.vision.curves.thresholds import MAX_STRAIGHT_PX


def length_of(line: Floats) -> float:
    return float(np.hypot(*(line[1:] - line[:-1]).T).sum())


def resample(line: Floats, spacing: float) -> Floats:
    along = arc_lengths(line)
    return points_at(line, along, np.linspace(0, along[-1], max(int(along[-1] / spacing), 3) + 1))


def normals_of(line: Floats) -> Floats:
    steps = np.gradient(line, axis=0)
    return np.asarray(steps[:, ::-1] * (-1, 1) / (np.hypot(*steps.T)[:, None] + 1e-12))


def tangent_at(line: Floats, index: int) -> complex:
    """Return the chord over four points to either side; never 0."""
    return complex(*(line[min(index + 4, len(line) - 1)] - line[max(index - 4, 0)])) or 1


def turns_of(line: Floats, reach: int) -> Floats:
    """Measure at each point the angle in radians between the chords to the points `reach` before and after it."""
    places = line @ (1, 1j)
    index = np.arange(len(line))
    before, after = places - places[np.maximum(index - reach, 0)], places[np.minimum(index + reach, index[-1])] - places
    return np.asarray(np.where(before * after == 0, 0, abs(np.angle(after * before.conjugate()))))


def smooth(values: Floats, weights: Floats, stiffness: Floats | float) -> Floats:
    """Apply Whittaker's smoother with third differences, which leaves arcs alone and bridges gaps with them."""
    count = len(values)
    if count < 5:
        return values
    stencil, stiff = (-1, 3, -3, 1), np.broadcast_to(stiffness, count)[1:-2]
    bands = np.zeros((4, count))
    bands[0] = weights + 1e-7
    for first in range(4):
        for second in range(first, 4):
            bands[second - first, first : count - 3 + first] += stencil[first] * stencil[second] * stiff
    return np.asarray(solveh_banded(bands, values * (weights + 1e-7)[:, None], lower=True))


def is_straight(line: Floats) -> bool:
    offsets = (line - line[0]) @ (1, 1j)
    return bool(abs((offsets * np.exp(-1j * np.angle(offsets[-1]))).imag).max() < MAX_STRAIGHT_PX)


def left_to_right(line: Floats) -> Floats:
    return line[::-1] if line[0, 0] > line[-1, 0] else line
