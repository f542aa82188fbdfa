"""One curve of a family, and the order of its points."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartfit.chart.author import Author
from chartfit.core.arrays import Floats
from chartfit.core.polylines import distances_to

# Okabe and Ito's and Tol's colour-blind-safe colours, without those that vanish on white paper or black ink.
COLOURS = (
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9",
    "#882255", "#999933", "#332288", "#44aa99", "#aa4499", "#117733",
)  # fmt: skip
TRACE_COLOURS = ("#0072b2", "#009e73", "#882255", "#56b4e9", "#332288", "#999933", "#44aa99", "#117733")
"""Those that cannot be taken for the orange of a doubt, or the pink of unexplained ink."""

MAX_LOOP_GAP = 0.1
"""Of its length. A trace whose ends are so near is a loop, with a gap where it began or for its label."""
_MOST_TO_UNTANGLE = 600
_MIN_SAVING_PX = 1e-9


Pixel = tuple[float, float]


class Extent(NamedTuple):
    """What reaches out from a point, in pixels."""

    base: Pixel | None = None
    """Where a stacked bar begins."""
    y_ends: tuple[Pixel, Pixel] | None = None
    x_ends: tuple[Pixel, Pixel] | None = None
    """Of its error bars. An end that is not drawn lies on the point."""

    @property
    def ends(self) -> list[Pixel]:
        return [*(self.y_ends or ()), *(self.x_ends or ()), *([self.base] if self.base else [])]


class Point(NamedTuple):
    x: float
    y: float
    weight: float = 1.0
    """In the fit; 0 excludes the point."""
    bridged: bool = False
    """Traced across a stretch without ink."""
    traced: bool = False
    """Placed by the tracer, which may replace it. Any other point is the user's."""
    held_weight: float = 1.0
    """While it is excluded, the weight that it gets back."""
    extent: Extent | None = None


@dataclass(frozen=True)
class Curve:
    id: int
    name: str
    colour: str
    parameter: float | None = None
    points: tuple[Point, ...] = ()
    clicks: tuple[tuple[float, float], ...] = ()
    """What its trace was guided by, so that one stretch can be traced again."""
    line_width: float | None = None
    """Of the printed line in pixels, if it was traced."""
    trace_author: Author = Author.USER
    value_author: Author = Author.USER
    label_box: tuple[float, float, float, float] | None = None
    """Where on the scan its value or its name was read: left, top, right and bottom."""
    is_closed: bool = False
    """Its last point joins its first."""

    @cached_property
    def pixels(self) -> Floats:
        return pixels_of(self.points)

    @cached_property
    def line(self) -> Floats:
        """Its pixels as they are drawn: those of a closed curve end where they began."""
        return np.vstack([self.pixels, self.pixels[:1]]) if self.is_closed else self.pixels

    @property
    def arms(self) -> list[Floats]:
        """The lines from its points to the ends of their error bars, and to the bases of stacked bars."""
        return [
            np.array([point[:2], end])
            for point in self.points
            if point.extent
            for end in point.extent.ends
            if end != point[:2]
        ]

    @property
    def is_loop(self) -> bool:
        """Whether it is closed, or was traced almost all the way round."""
        if self.is_closed or not self.line_width or len(self.points) < 3:
            return self.is_closed
        length = np.hypot(*np.diff(self.pixels, axis=0).T).sum()
        return bool(np.hypot(*(self.pixels[0] - self.pixels[-1])) < MAX_LOOP_GAP * length)

    @property
    def middle(self) -> tuple[float, float] | None:
        return self.points[len(self.points) // 2][:2] if self.points else None

    @property
    def blank_length(self) -> float:
        return sum(length for length, _ in self.blank_stretches)

    @property
    def blank_share(self) -> float:
        """The share of its length that `blank_stretches` take."""
        if not self.blank_stretches:
            return 0.0
        whole = float(np.hypot(*np.diff(self.pixels, axis=0).T).sum())
        return self.blank_length / whole if whole else 1.0

    @cached_property
    def blank_stretches(self) -> list[tuple[float, Point]]:
        """The length and the middle of each stretch that enters a fit although it was traced over blank paper."""
        is_blank = [point.bridged and point.weight > 0 for point in self.points]
        if not any(is_blank):
            return []
        steps = np.r_[0, np.hypot(*np.diff(self.pixels, axis=0).T), 0]
        point_lengths = (steps[1:] + steps[:-1]) / 2
        stretches = np.flatnonzero(np.diff([False, *is_blank, False])).reshape(-1, 2).tolist()
        return [(float(point_lengths[first:stop].sum()), self.points[(first + stop) // 2]) for first, stop in stretches]

    def nearest_index(self, pixel: Floats) -> int:
        return int(np.hypot(*(self.pixels - pixel).T).argmin())

    def points_around(self, place: tuple[float, float]) -> set[tuple[float, float]]:
        """Return the pixels of the nearest point and its neighbours."""
        at = self.nearest_index(np.array(place)) if self.points else 0
        return {(point.x, point.y) for point in self.points[max(at - 1, 0) : at + 2]}

    def distances_to(self, pixels: Floats) -> Floats:
        """Measure from each of (n, 2) positions to the line through the curve's points, of which it needs two."""
        return distances_to(self.line, pixels)

    def with_points(self, added: Iterable[Point]) -> Curve:
        return replace(self, points=in_order([*self.points, *added]))


@dataclass(frozen=True)
class Deletion:
    """A curve that was removed. It is remembered so that reading the chart again need not bring it back."""

    curve_id: int
    path: tuple[tuple[float, float], ...]
    parameter: float | None
    author: Author = Author.USER


def pixels_of(points: Sequence[Point]) -> Floats:
    """Return the points' (n, 2) positions."""
    return np.array([(p.x, p.y) for p in points], dtype=float).reshape(-1, 2)


def in_order(points: Sequence[Point]) -> tuple[Point, ...]:
    """Put the points in order along their curve, which may be steep or loop. A sound order is kept."""
    if len(points) < 2:
        return tuple(points)
    pixels = pixels_of(points)
    given = np.arange(len(points))
    orders = [given, np.argsort(pixels[:, 0], kind="stable"), np.argsort(pixels[:, 1], kind="stable")]
    orders.append(_with_last_inserted(pixels))
    if len(points) <= _MOST_TO_UNTANGLE:
        gaps = np.linalg.norm(pixels[:, None] - pixels, axis=2)
        orders += [_untangled(_greedy_path(gaps), gaps)]
    best = min(orders, key=lambda order: round(_awkwardness(pixels[order]), 6))
    if tuple(pixels[best[0]]) > tuple(pixels[best[-1]]):
        best = best[::-1]
    return tuple(points[index] for index in best)


def _awkwardness(path: Floats) -> float:
    """Measure a path's length, made dearer by turning: the shortest path alone would zigzag across a narrow valley."""
    steps = np.diff(path, axis=0)
    lengths = np.hypot(*steps.T)
    turns = abs(np.diff(np.unwrap(np.arctan2(steps[:, 1], steps[:, 0]))))
    return float(lengths.sum() + (turns**2 * np.minimum(lengths[1:], lengths[:-1])).sum() / 2)


def _with_last_inserted(pixels: Floats) -> NDArray[np.intp]:
    """Keep the given order, with the newest point where it lengthens the path least."""
    reach = np.hypot(*(pixels[:-1] - pixels[-1]).T)
    detours = reach[:-1] + reach[1:] - np.hypot(*np.diff(pixels[:-1], axis=0).T)
    at = int(np.argmin(np.r_[reach[0], detours, reach[-1]]))
    return np.insert(np.arange(len(pixels) - 1), at, len(pixels) - 1)


def _greedy_path(gaps: Floats) -> NDArray[np.intp]:
    """Grow a path from the first point, always at the end that has the nearer free point."""
    path, free = [0], gaps.copy()
    free[:, 0] = np.inf
    while len(path) < len(gaps):
        head, tail = free[path[0]], free[path[-1]]
        at_head = head.min() < tail.min()
        nearest = int((head if at_head else tail).argmin())
        path.insert(0 if at_head else len(path), nearest)
        free[:, nearest] = np.inf
    return np.array(path, dtype=np.intp)


def _untangled(order: NDArray[np.intp], gaps: Floats) -> NDArray[np.intp]:
    """Shorten an open path by 2-opt: reverse whichever stretch shortens it most, until none does."""
    padded = np.pad(gaps, (0, 1))  # a last node at no distance from any other closes the path
    tour = np.r_[len(gaps), order]
    for _ in range(50):
        following = np.roll(tour, -1)
        lengths = padded[tour, following]
        saving = lengths[:, None] + lengths - padded[np.ix_(tour, tour)] - padded[np.ix_(following, following)]
        first, last = np.unravel_index(np.triu(saving, 2).argmax(), saving.shape)
        if last - first < 2 or saving[first, last] < _MIN_SAVING_PX:
            break
        tour[first + 1 : last + 1] = tour[first + 1 : last + 1][::-1].copy()
    return np.asarray(tour[1:], dtype=np.intp)
