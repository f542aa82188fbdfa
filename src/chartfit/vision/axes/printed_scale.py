"""Tells from the ticks and grid lines between an axis's marks whether it is printed linear or logarithmic."""

from collections.abc import Iterator

import numpy as np

from chartfit.chart.axis import Axis
from chartfit.core.arrays import Floats, Pixels
from chartfit.vision.peaks import find_peaks
from chartfit.vision.sampling import sample_grey

MIN_LENGTH_PX = 60
MIN_RATIO = 1.2
"""Of the greatest value to the least. Over less, the two scales look alike."""
MAX_SAMPLES = 2500
"""Along the axis; on a larger scan they lie more than a pixel apart."""
GRID_DEPTH, TICK_DEPTH = (0.015, 0.13), (0.003, 0.007)
"""From where to where beside the axis a grid line and a tick have ink, as shares of the distance between the marks."""
MIN_DEPTH_PX = (2.0, 4.0)
MAX_SHEAR = 0.03
"""Radians by which grid lines may be off the square."""
MIN_CONTRAST = 10.0
"""Grey levels."""
TOLERANCES = (0.002, 0.004, 0.008)
"""Of a line's place, as shares of the distance between the marks."""
MIN_EXPLAINED = 0.6
"""The share of the lines that a scale must predict."""
CLEAR_NATS = 6.0
"""The log-likelihood by which one scale must beat the other."""
ODD_STEP_NATS = 7.0
"""The cost of assuming a linear grid whose step is no round number."""
_MANTISSAS = (
    (1,), (1, 3), (1, 2, 5), (1, 2, 4, 6, 8), (1, 2, 3, 4, 6, 8), (1, 2, 3, 5, 7), tuple(range(1, 10)),
    (1.5, *range(1, 10)), (1.5, 2.5, *range(1, 10)), (1.2, 1.4, 1.6, 1.8, 2.5, 3.5, 4.5, *range(1, 10)),
)  # fmt: skip
_MAX_LINES = 200


def is_printed_log(pixels: Pixels, axis: Axis) -> bool | None:
    """Test whether an axis is printed logarithmic; None where the print does not say.

    Marks that are not all positive can only be linear, so it is not asked.
    """
    if len(axis.values) < 2 or not 1e-150 < axis.values.min() < axis.values.max() < 1e150:
        return None
    start, end = axis.pixels[axis.values.argmin()], axis.pixels[axis.values.argmax()]
    length = float(np.hypot(*(end - start)))
    if not MIN_LENGTH_PX < length < 2 * max(pixels.shape):
        return None
    low, high = float(axis.values.min()), float(axis.values.max())
    if high < MIN_RATIO * low:
        return None
    seen = list(_lines_beside(pixels, start, end))
    log, linear = (
        max((_evidence(lines, expected, length) - cost for expected, cost in grids for lines in seen), default=0)
        for grids in (_log_grids(low, high), _linear_grids(low, high))
    )
    return None if abs(log - linear) < CLEAR_NATS else log > linear


def _lines_beside(pixels: Pixels, start: Floats, end: Floats) -> Iterator[Floats]:
    """Yield the grid lines and the ticks on each side, as shares of the way from one mark to the other."""
    along = end - start
    length = float(np.hypot(*along))
    count = min(int(length), MAX_SAMPLES)
    shares, across = (np.arange(count) + 0.5) / count, along[::-1] * (-1, 1)
    for side in (1, -1):
        for depths, shears in ((GRID_DEPTH, np.linspace(-MAX_SHEAR, MAX_SHEAR, 5)), (TICK_DEPTH, [0.0])):
            near, far = np.maximum(depths, np.array(MIN_DEPTH_PX) / length)
            offsets = side * np.linspace(near, far, 9)[:, None]
            profiles = []
            for shear in shears:
                places = start + (shares + shear * offsets)[..., None] * along + offsets[..., None] * across
                grey = sample_grey(pixels, places)
                # The median across the band keeps only what runs right through it, as a curve or a digit does not.
                profiles.append(np.median(abs(grey - np.median(grey, axis=1, keepdims=True)), axis=0))
            profile = max(profiles, key=np.std)
            lines = find_peaks(profile, max(MIN_CONTRAST, 0.12 * float(profile.max())))[0] / count
            yield lines[(lines > TOLERANCES[-1]) & (lines < 1 - TOLERANCES[-1])]


def _round_steps(low: float, high: float) -> Iterator[Floats]:
    """Yield the multiples of each round step between two values."""
    for step in np.outer(10 ** (np.floor(np.log10(high - low)) - np.arange(3)), (1, 2, 2.5, 5)).ravel():
        if (high - low) / step < _MAX_LINES:
            yield np.arange(np.ceil(low / step), high / step) * step


def _log_grids(low: float, high: float) -> Iterator[tuple[Floats, float]]:
    """Yield where the lines of each usual log grid would lie, as shares, and the cost of assuming it."""
    decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    grids = [np.outer(decades, mantissas).ravel() for mantissas in _MANTISSAS]
    grids += [decades[::2], decades[1::2], low * 2.0 ** np.arange(min(np.log2(high / low), _MAX_LINES))]
    for values in (*grids, *_round_steps(low, high)):
        yield np.log(values / low) / np.log(high / low), 0.0


def _linear_grids(low: float, high: float) -> Iterator[tuple[Floats, float]]:
    for values in _round_steps(low, high):
        shares = (values - low) / (high - low)
        # A mark is on a labelled line, unless the axis starts at 1 in place of 0.
        on_a_line = (low == 1 and high < 1000) or (len(shares) > 0 and abs(shares[0]) < 1e-9)
        yield shares, 0.0 if on_a_line else ODD_STEP_NATS
    for parts in range(2, 81):
        step = (high - low) / parts
        yield np.arange(parts) / parts, 0.0 if np.isclose(step, float(f"{step:.2g}"), 1e-9, 0) else ODD_STEP_NATS


def _evidence(lines: Floats, expected: Floats, length: float) -> float:
    """Compute the log-likelihood that the lines follow this grid rather than lie anywhere."""
    expected = np.sort(expected[(expected > TOLERANCES[0]) & (expected < 1 - TOLERANCES[0])])
    if not (len(lines) and len(expected)):
        return 0.0
    gaps, best = abs(lines[:, None] - expected).min(axis=1), 0.0
    for tolerance in np.maximum(TOLERANCES, 1 / length):
        by_chance = min(np.minimum(np.diff(expected), 2 * tolerance).sum() + 2 * tolerance, 1)
        explained = float((gaps < tolerance).mean())
        if explained > max(by_chance, MIN_EXPLAINED):
            missed = (1 - explained) * np.log((1 - explained) / (1 - by_chance)) if explained < 1 else 0
            best = max(best, len(lines) * float(explained * np.log(explained / by_chance) + missed))
    return best
