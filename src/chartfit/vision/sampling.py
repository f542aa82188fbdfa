"""Looks at a few of a scan's own pixels. It needs no prepared page, so it is quick enough for any thread."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from chartfit.core.arrays import Floats, Pixels

MAX_HALF_WIDTH = 0.01
"""Of a printed line, as a share of the scan's longer side."""
WIDTH_SAMPLES = 40


def look_up(image: NDArray[Any], x: Floats, y: Floats) -> Floats:
    """Look up the pixels that hold these places; the edge's for places outside."""
    height, width = image.shape[:2]
    return image[np.clip(y, 0, height - 1).astype(np.intp), np.clip(x, 0, width - 1).astype(np.intp)].astype(float)


def sample_grey(pixels: Pixels, places: Floats) -> Floats:
    """Sample the darkest channel at (..., 2) positions, interpolated; the edge's for positions outside."""
    last = np.array(pixels.shape[1::-1]) - 1
    inside = np.clip(places - 0.5, 0, last)
    low = inside.astype(np.intp)
    high, share = np.minimum(low + 1, last), inside - low
    grey = np.zeros(places.shape[:-1])
    for x, x_weight in ((low[..., 0], 1 - share[..., 0]), (high[..., 0], share[..., 0])):
        for y, y_weight in ((low[..., 1], 1 - share[..., 1]), (high[..., 1], share[..., 1])):
            values = pixels[y, x]
            grey += x_weight * y_weight * (values.min(axis=-1) if pixels.ndim == 3 else values)
    return grey


def measure_line_width(pixels: Pixels, line: Floats) -> float | None:
    """Measure the median width at half height, in pixels, of the ink under an (n, 2) polyline."""
    if len(line) < 2:
        return None
    chosen = np.unique(np.linspace(0, len(line) - 1, WIDTH_SAMPLES).astype(int))
    steps = np.gradient(line, axis=0)[chosen]
    normals = steps[:, ::-1] * (-1, 1) / (np.hypot(*steps.T)[:, None] + 1e-12)
    step_px = 0.25
    half = round(max(MAX_HALF_WIDTH * max(pixels.shape), 5) / step_px)
    grey = sample_grey(pixels, line[chosen, None] + step_px * np.arange(-half, half + 1)[:, None] * normals[:, None])
    ink = abs(grey - np.median(grey))
    inked = ink > ink[:, half, None] / 2
    runs = sum(np.minimum.accumulate(side, axis=1).sum(axis=1) for side in (inked[:, half:], inked[:, half - 1 :: -1]))
    on_ink = ink[:, half] > np.quantile(ink[:, half], 0.75) / 2
    return round(step_px * float(np.median(np.asarray(runs)[on_ink])), 2) if on_ink.any() else None
