"""Moves a rough path onto the middle of its ink, and picks the points to keep."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.linalg import solveh_banded

from chartfit.chart.curve import Point
from chartfit.core.arrays import Floats
from chartfit.vision.curves.pen import Pen
from chartfit.vision.page import Page

_SPACING = 2.0
_CHORD_ERROR = 0.25
_POINTS_ACROSS_PAGE = 55
_SHORTEST_BRIDGE = 14


def lengths(line: Floats) -> Floats:
    return np.asarray(np.r_[0, np.cumsum(np.hypot(*np.diff(line, axis=0).T))])


def resampled(line: Floats, spacing: float) -> Floats:
    along = lengths(line)
    return _at(line, along, np.linspace(0, along[-1], max(int(along[-1] / spacing), 3) + 1))


def _at(line: Floats, along: Floats, wanted: Floats) -> Floats:
    return np.column_stack([np.interp(wanted, along, own) for own in line.T])


def smoothed(values: Floats, weights: Floats, stiffness: Floats | float) -> Floats:
    """Whittaker's smoother with third differences, which leaves arcs alone and bridges gaps with them."""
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


def centred(pen: Pen, rough: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """The line's middle every two pixels, and where it had no ink."""
    line = resampled(rough, _SPACING)
    line = smoothed(line, np.ones(len(line)), 200.0)
    half = pen.width / 2 + 2
    across = np.arange(-half - 1.5, half + 1.51, 0.5)
    core = abs(across) <= half
    for _ in range(2):
        steps = np.gradient(line, axis=0)
        normals = steps[:, ::-1] * (-1, 1) / (np.hypot(*steps.T)[:, None] + 1e-12)
        places = line[:, None] + across[:, None] * normals[:, None] - 0.5
        ink, grid = (
            ndimage.map_coordinates(image, (places[..., 1], places[..., 0]), float, order=1)
            for image in (pen.layer.ink if pen.layer.hides else pen.layer.rest, pen.layer.grid)
        )
        grid *= pen.layer.hides
        flanks = ink[:, ~core].max(axis=1)
        body = np.maximum(ink[:, core] - np.minimum(ink[:, 0], ink[:, -1])[:, None] - 0.1 * pen.level, 0)
        mass = body.sum(axis=1) + 1e-9
        offsets = body @ across[core] / mass
        inked = ink[:, abs(across) <= pen.width / 2 + 0.5].max(axis=1) > 0.35 * pen.level
        clean = inked & (flanks < 0.45 * ink[:, core].max(axis=1)) & (grid[:, core].max(axis=1) < 0.35 * pen.level)
        if clean.sum() > 4:
            clean &= abs(np.log(mass / np.median(mass[clean]))) < 0.35
        # Where nothing can be measured, the tracker's own path has a small say.
        weights = np.where(clean, 1.0, 0.03)
        measured = line + normals * (offsets * clean)[:, None]
        turning = ndimage.maximum_filter1d(abs(np.gradient(np.unwrap(np.arctan2(*steps.T)))), 9) / _SPACING
        stiffness = 3e4 / (1 + (turning / 0.004) ** 2) + 3
        line = smoothed(measured, weights, stiffness)
        line = smoothed(measured, weights / (1 + (np.hypot(*(measured - line).T) / 0.5) ** 2), stiffness)
    return line, ndimage.binary_opening(~inked, np.ones(int(_SHORTEST_BRIDGE / _SPACING)))


def kept_points(page: Page, line: Floats, bridged: NDArray[np.bool_]) -> tuple[Point, ...]:
    """Evenly spaced, with more in the bends. Those share their weight, so that a bend does not count more."""
    line = page.to_scan(line)
    spacing = float(np.hypot(*(page.size / page.factor))) / _POINTS_ACROSS_PAGE
    along = lengths(line)
    even = np.linspace(0, along[-1], max(round(along[-1] / spacing), 7) + 1)
    places = even
    for _ in range(6):
        gaps = np.hypot(*(_at(_at(line, along, places), places, along) - line).T)
        coarse = np.unique(np.clip(np.searchsorted(places, along[gaps > _CHORD_ERROR]), 1, len(places) - 1))
        places = np.union1d(places, (places[coarse - 1] + places[coarse]) / 2)
    weights = np.gradient(places) / (even[1] or 1)
    doubtful = np.interp(places, along, bridged) > 0.5
    return tuple(
        Point(x, y, round(float(weight), 3) or 1.0, bool(doubt), traced=True)
        for (x, y), weight, doubt in zip(_at(line, along, places).tolist(), weights, doubtful, strict=True)
    )
