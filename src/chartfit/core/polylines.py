"""Geometry of lines that are given as (n, 2) points."""

import numpy as np

from chartfit.core.arrays import Floats, Mask


def arc_lengths(line: Floats) -> Floats:
    """Measure the length from the line's start to each of its points."""
    along = np.zeros(len(line))
    np.cumsum(np.hypot(*(line[1:] - line[:-1]).T), out=along[1:])
    return along


def points_at(line: Floats, along: Floats, wanted: Floats) -> Floats:
    """Interpolate the line at the `wanted` places, where its own points are at `along`."""
    return np.column_stack([np.interp(wanted, along, column) for column in line.T])


def evenly_resampled(line: Floats, count: int) -> Floats:
    """Place so many points at equal steps of length."""
    lengths = arc_lengths(line)
    return points_at(line, lengths, np.linspace(0, lengths[-1], count))


def nearest_on(line: Floats, points: Floats) -> tuple[Floats, Mask]:
    """Find the nearest place on the line to each point, and whether that is one of the line's two ends."""
    (start_x, start_y), (step_x, step_y) = line[:-1].T, np.diff(line, axis=0).T
    across, up = points[:, :1] - start_x, points[:, 1:] - start_y
    shares = np.clip((across * step_x + up * step_y) / np.maximum(step_x**2 + step_y**2, 1e-300), 0, 1)
    segments = ((across - shares * step_x) ** 2 + (up - shares * step_y) ** 2).argmin(axis=1)
    share = shares[np.arange(len(points)), segments]
    nearest = line[segments] + share[:, None] * (line[segments + 1] - line[segments])
    return nearest, ((segments == 0) & (share == 0)) | ((segments == len(line) - 2) & (share == 1))


def distances_to(line: Floats, points: Floats) -> Floats:
    """Measure each point's distance from a line of two points or more."""
    return np.asarray(np.hypot(*(nearest_on(line, points)[0] - points).T))


def simplified(line: Floats, tolerance: float) -> Floats:
    """Drop the points that lie within `tolerance` of the chord between those that stay."""
    is_kept = np.zeros(len(line), dtype=bool)
    is_kept[[0, -1]] = True
    while True:
        kept = np.flatnonzero(is_kept)
        chord = np.minimum(np.cumsum(is_kept), len(kept) - 1) - 1
        offsets, steps = line - line[kept[chord]], line[kept[chord + 1]] - line[kept[chord]]
        gaps = abs(offsets[:, 0] * steps[:, 1] - offsets[:, 1] * steps[:, 0]) / np.maximum(np.hypot(*steps.T), 1e-300)
        is_added = (gaps > tolerance) & (gaps == np.maximum.reduceat(gaps, kept[:-1])[chord]) & ~is_kept
        if not is_added.any():
            return np.asarray(line[is_kept])
        is_kept |= is_added
