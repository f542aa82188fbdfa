"""Peaks of a profile. scipy.signal has this too, but takes half a second to import."""

import numpy as np

from chartfit.core.arrays import Floats


def find_peaks(profile: Floats, least: float, reach: int = 15) -> tuple[Floats, Floats]:
    """Find each peak's centre at half its prominence, with sample i at i + 0.5, and that prominence."""
    padded = np.pad(np.asarray(profile, dtype=float), reach)
    tops = np.flatnonzero((padded[1:-1] > padded[:-2]) & (padded[1:-1] >= padded[2:]) & (padded[1:-1] >= least)) + 1
    tops = tops[(tops >= reach) & (tops < len(padded) - reach)]
    heights, steps = padded[tops, None], np.arange(1, reach + 1)
    sides = [padded[tops[:, None] - steps], padded[tops[:, None] + steps]]
    # A side ends where it climbs above the peak. Of two equal tops, the first counts.
    ends = [np.maximum.accumulate(sides[0] >= heights, axis=1), np.maximum.accumulate(sides[1] > heights, axis=1)]
    base = np.maximum(*(np.where(end, heights, side).min(axis=1) for side, end in zip(sides, ends, strict=True)))
    half, rows, widths = (heights[:, 0] + base) / 2, np.arange(len(tops)), []
    for side in sides:
        whole = np.hstack([heights, side])
        below = np.maximum((whole < half[:, None]).argmax(axis=1), 1)
        above, under = whole[rows, below - 1], whole[rows, below]
        widths.append(below - 1 + (above - half) / np.maximum(above - under, 1e-9))
    kept = heights[:, 0] - base >= least
    return (tops - reach + 0.5 + (widths[1] - widths[0]) / 2)[kept], (heights[:, 0] - base)[kept]
