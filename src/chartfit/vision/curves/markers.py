"""Finds every marker like a clicked one, by matching ideal shapes."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft, ndimage

from chartfit.chart.curve import Point, in_order
from chartfit.core.arrays import Floats, Indices
from chartfit.core.errors import InputError
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.page import Layer, Page

_OUTLINES = ("circle", "square", "diamond", "up", "down")
_RADII = np.geomspace(3, 24, 19).round(2).tolist()


@dataclass(frozen=True)
class _Shape:
    outline: str
    radius: float
    stroke: float
    """0 for a filled one."""


def _depth(outline: str, x: Floats, y: Floats, radius: float) -> Floats:
    """Compute the distance outside a shape; negative within."""
    match outline:
        case "circle":
            return np.hypot(x, y) - radius
        case "square":
            return np.maximum(abs(x), abs(y)) - radius
        case "diamond":
            return np.asarray((abs(x) + abs(y) - radius) / 2**0.5)
        case "up" | "down":
            down = y if outline == "up" else -y
            return np.maximum(down - radius, (2 * abs(x) - down - radius) / 5**0.5)
    arms = (abs(x), abs(y)) if outline == "plus" else (abs(x + y) / 2**0.5, abs(x - y) / 2**0.5)
    return np.hypot(np.minimum(*arms), np.maximum(np.maximum(*arms) - radius, 0))


@lru_cache(maxsize=1024)
def _templates(shape: _Shape) -> tuple[Floats, Floats]:
    """Make the templates of where ink must be, and where paper must be. Each sums to one."""
    half = int(shape.radius * 1.15 + shape.stroke + limit.MARKER_PAPER_PX + 1)
    y, x = np.mgrid[-half : half + 1, -half : half + 1].astype(float)
    depth = _depth(shape.outline, x, y, shape.radius)
    depth = abs(depth) - shape.stroke / 2 if shape.stroke else depth
    # The rim counts most, since the middle of a filled marker says nothing of its shape.
    ink = np.clip(0.3 - depth, 0, 1) * np.where(depth > -2.5, 1, 0.3)
    paper = np.clip(depth - 0.3, 0, 1) * (depth < limit.MARKER_PAPER_PX)
    return ink / ink.sum(), paper / paper.sum()


def _library(radii: list[float]) -> list[_Shape]:
    closed = [(outline, stroke) for outline in _OUTLINES for stroke in (0, 1.6, 3)]
    crosses = [(outline, stroke) for outline in ("cross", "plus") for stroke in (1.6, 3)]
    return [_Shape(outline, r, stroke) for r in radii for outline, stroke in closed + crosses if r > 1.5 * stroke + 0.5]


def _scores(ink: Floats, rest: Floats, shape: _Shape) -> Floats:
    """Score how like the shape the surroundings of each pixel are, up to 1. Grid lines neither help nor harm."""
    wanted, unwanted = _templates(shape)
    half = len(wanted) // 2
    size = [fft.next_fast_len(side + 2 * half, real=True) for side in ink.shape]
    spectrum = fft.rfft2(ink, size) * fft.rfft2(wanted[::-1, ::-1], size) - fft.rfft2(rest, size) * fft.rfft2(
        unwanted[::-1, ::-1], size
    )
    return np.asarray(fft.irfft2(spectrum, size)[half : half + ink.shape[0], half : half + ink.shape[1]])


def _planes(layer: Layer, level: float, box: tuple[slice, slice] = np.s_[:, :]) -> tuple[Floats, Floats]:
    full, rest = (np.minimum(image[box].astype(np.float32) / level, 1) for image in (layer.ink, layer.rest))
    return 0.6 * full + 0.4 * np.minimum(rest * 1.5, full), rest


def _around(point: Floats, half: int) -> tuple[tuple[slice, slice], Floats]:
    left, top = np.maximum(point.astype(int) - half, 0)
    return np.s_[top : int(point[1]) + half + 1, left : int(point[0]) + half + 1], np.array([left, top])


def _best_near(layer: Layer, level: float, point: Floats, shape: _Shape, reach: float) -> tuple[float, Floats]:
    box, corner = _around(point, len(_templates(shape)[0]) // 2 + int(reach) + 1)
    scores = _scores(*_planes(layer, level, box), shape)
    y, x = np.indices(scores.shape)
    scores[np.hypot(x + corner[0] + 0.5 - point[0], y + corner[1] + 0.5 - point[1]) > reach] = -1
    row, column = np.unravel_index(scores.argmax(), scores.shape)
    return float(scores[row, column]), corner + np.array([column, row]) + 0.5


def find_markers(page: Page, click: Floats) -> tuple[Point, ...]:
    """Find the centres of all markers of the clicked one's shape, size and colour."""
    point = page.to_working(click)
    box, corner = _around(point, 10)
    near = page.ink[box] - np.minimum(page.ink[box], page.layer(None).grid[box])
    y, x = np.indices(near.shape)
    weights = near / (1 + (np.hypot(x + corner[0] - point[0], y + corner[1] - point[1]) / 5) ** 2)
    darkest = np.argsort(weights, axis=None)[-15:]
    layer = page.layer(page.hue_at(np.column_stack([x.ravel()[darkest], y.ravel()[darkest]]) + corner))
    level = max(0.85 * float(np.median(layer.ink[box].ravel()[darkest])), 20)

    def merit(shape: _Shape) -> float:
        # Any small shape fits some part of a large one, so size has a say.
        return float(
            _best_near(layer, level, point, shape, shape.radius * limit.MARKER_CLICK_RADII + 2)[0]
            + limit.SIZE_BONUS * np.log(shape.radius)
        )

    shape = max(_library(_RADII), key=merit)
    clicked_score, spot = _best_near(layer, level, point, shape, shape.radius * limit.MARKER_CLICK_RADII + 2)
    if clicked_score < limit.MIN_CLICKED_MATCH:
        raise InputError(
            f"No circle, square, triangle or cross was found at ({click[0]:g}, {click[1]:g}). Click the middle of one."
        )
    planes = _planes(layer, level)
    scores = _scores(*planes, shape)
    tops = scores == ndimage.maximum_filter(scores, max(int(limit.MIN_MARKER_GAP_RADII * shape.radius), 3) | 1)
    tops &= scores > limit.MIN_CLUSTERED_MATCH_SHARE * clicked_score
    # In a cluster a marker lacks the paper around it, but none of its own ink.
    inked = _scores(planes[0], 0 * planes[1], shape)
    is_filled = inked > limit.MIN_CLUSTERED_INK_SHARE * inked[int(spot[1]), int(spot[0])]
    tops &= (scores > limit.MIN_MATCH_SHARE * clicked_score) | (is_filled & (not shape.stroke))
    rows, columns = np.nonzero(tops)
    order = np.argsort(-scores[rows, columns])[: limit.MAX_MARKERS]
    rivals = [
        s
        for s in _library([r for r in _RADII if limit.RIVAL_RADII[0] < r / shape.radius < limit.RIVAL_RADII[1]])
        if (s.outline, bool(s.stroke)) != (shape.outline, bool(shape.stroke))
    ]
    rows, columns = rows[order], columns[order]
    reach = max(int(limit.RIVAL_REACH_RADII * shape.radius), 1)
    rival = np.max(
        [
            _scores_at(*planes, other, rows, columns, reach) + limit.SIZE_BONUS * np.log(other.radius / shape.radius)
            for other in rivals
        ],
        axis=0,
    )
    beaten = (rival > scores[rows, columns]) & (rival > limit.MIN_RIVAL_MATCH_SHARE * clicked_score)
    bounds = page.grid.bounds_around(point)
    found: list[Floats] = []
    for row, column in zip(rows[~beaten], columns[~beaten], strict=True):
        centre = np.array([column + _vertex(scores[row], column), row + _vertex(scores[:, column], row)]) + 0.5
        inside = bounds is None or ((centre > bounds[0]) & (centre < bounds[1])).all()
        if inside and not (
            found and np.hypot(*(np.array(found) - centre).T).min() < limit.MIN_MARKER_GAP_RADII * shape.radius
        ):
            found.append(centre)
    return in_order([Point(x, y) for x, y in sorted(page.to_scan(np.reshape(found, (-1, 2))).tolist())])


def _scores_at(ink: Floats, rest: Floats, shape: _Shape, rows: Indices, columns: Indices, reach: int) -> Floats:
    """Find the best score within `reach` pixels of each place."""
    wanted, unwanted = _templates(shape)
    steps = np.arange(len(wanted) + 2 * reach) - len(wanted) // 2 - reach
    y = np.clip(rows[:, None, None] + steps[:, None], 0, len(ink) - 1)
    x = np.clip(columns[:, None, None] + steps, 0, ink.shape[1] - 1)
    size = (len(steps), len(steps))
    spectrum = sum(
        fft.rfft2(plane[y, x]) * fft.rfft2(template.astype(np.float32), size).conj()
        for plane, template in ((ink, wanted), (rest, -unwanted))
    )
    return np.asarray(fft.irfft2(spectrum, size)[:, : 2 * reach + 1, : 2 * reach + 1].max(axis=(1, 2)))


def _vertex(values: Floats, at: int) -> float:
    low, top, high = values[np.clip([at - 1, at, at + 1], 0, len(values) - 1)]
    return float(np.clip(0.5 * (low - high) / min(low - 2 * top + high, -1e-9), -0.5, 0.5))
