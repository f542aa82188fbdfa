"""The surface through a map's contours.

A thin-plate spline gives its shape. The triangles between the contours say which two levels each place lies between,
and the spline is eased to stay there.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.core.errors import InputError
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.maps.contours import Contours

SPLINE_POINTS, QUICK_SPLINE_POINTS, TRIANGLE_POINTS = 1100, 350, 4000
SMOOTHING = 1e-7
"""It keeps contours that touch from making the equations singular."""
FREE_SHARE = 0.7
"""Of the way to a level that must not be passed: so far the spline is left alone."""
MOST_RISE = 0.95
"""Of a step, beyond the last contour."""
SURVEY_LINES, GRID_LINES, MOST_VOTES = 90, 72, 30

_KNOWN: WeakKeyDictionary[Dataset, Surface] = WeakKeyDictionary()


def surface_of(data: Dataset) -> Surface:
    if data not in _KNOWN:
        _KNOWN[data] = Surface(Contours.of(data))
    return _KNOWN[data]


def spline_through(contours: Contours, count: int) -> Callable[[Floats], Floats]:
    from scipy.interpolate import RBFInterpolator

    samples = contours.samples(count)
    try:
        return RBFInterpolator(samples.points, samples.heights, smoothing=SMOOTHING)  # type: ignore[no-any-return]
    except (np.linalg.LinAlgError, ValueError):
        raise InputError("The contours have too few points to make a map. Trace more of each.") from None


def eased(values: Floats, start: Floats, low: Floats, high: Floats) -> Floats:
    """Keep values between two bounds, with no kink. `start` lies between them, and is where easing is measured from."""
    room = np.where(values > start, high, low) - start
    share = (values - start) / np.where(room == 0, np.inf, room)
    beyond = np.maximum(share - FREE_SHARE, 0)
    return np.asarray(start + room * (share - beyond + beyond / (1 + beyond / (1 - FREE_SHARE))))


class Surface:
    def __init__(self, contours: Contours) -> None:
        from scipy.spatial import Delaunay

        self.contours, self.spline = contours, spline_through(contours, SPLINE_POINTS)
        self.samples = contours.samples(TRIANGLE_POINTS)
        self.triangles = Delaunay(self.samples.points)
        levels = contours.levels
        self.steps: Floats = np.r_[levels[1] - levels[0], np.diff(levels), levels[-1] - levels[-2]]
        """Below each level, and last above the highest."""

    def _rises(self, heights: Floats) -> tuple[Floats, Floats]:
        """Give the heights that lie almost a step below and above these levels."""
        ranks: Indices = np.searchsorted(self.contours.levels, heights)
        return heights - MOST_RISE * self.steps[ranks], heights + MOST_RISE * self.steps[ranks + 1]

    @cached_property
    def _uphill(self) -> Floats:
        """At each sample, the normal to its contour on the side where most of that has higher ground."""
        samples = self.samples
        normals = np.zeros_like(samples.points)
        for line in np.unique(samples.lines):
            points = samples.points[samples.lines == line]
            if len(points) > 1:
                sideways = np.gradient(points, axis=0)[:, ::-1] * (1, -1)
                tried = slice(None, None, len(points) // MOST_VOTES + 1)
                rises = self.spline(points[tried] + sideways[tried]) - self.spline(points[tried] - sideways[tried])
                normals[samples.lines == line] = sideways * np.sign(np.sign(rises).sum())
        return normals

    def __call__(self, places: Floats) -> Floats:
        """Give the heights at (n, 2) places in the plane."""
        from scipy.spatial import KDTree

        samples, inside = self.samples, self.triangles.find_simplex(places)
        corners = self.triangles.simplices[inside]
        corners[inside < 0] = KDTree(samples.points).query(places[inside < 0])[1][:, None]
        heights = samples.heights[corners]
        low, high = heights.min(axis=1), heights.max(axis=1)
        # Beside one contour alone, the surface goes on up or down as on that side of it. It may pass a contour's end.
        gaps = places[:, None] - samples.points[corners]
        nearest = np.linalg.norm(gaps, axis=2).argmin(axis=1), np.arange(len(places))
        side = np.where(low == high, (gaps * self._uphill[corners]).sum(axis=2).T[nearest], np.nan)
        at_end = np.where(samples.is_end[corners], heights, np.nan)
        may_fall, may_rise = (side <= 0) | (low == at_end.T).any(axis=0), (side >= 0) | (high == at_end.T).any(axis=0)
        bounds = np.where(may_fall, self._rises(low)[0], low), np.where(may_rise, self._rises(high)[1], high)
        transform = self.triangles.transform[inside]
        shares = np.einsum("nij,nj->ni", transform[:, :2], places - transform[:, 2])
        linear = np.nan_to_num((np.column_stack([shares, 1 - shares.sum(axis=1)]) * heights).sum(axis=1))
        return eased(self.spline(places), np.where(low == high, low, linear.clip(low, high)), *bounds)

    def on_grid(self, x: Floats, y: Floats) -> Floats:
        return self(np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2)).reshape(len(x), len(y))

    def grid_lines(self, margin: float) -> list[Floats]:
        """Choose the places along each axis at which it is tabulated, closer where it bends."""
        lines = []
        for axis, even in enumerate(self._survey_lines):
            bend = np.sqrt(abs(np.diff(self._survey, 2, axis)).max(axis=1 - axis))
            density = np.pad(bend + 0.5 * bend.mean() + 1e-12, 1, mode="edge")
            total = np.r_[0, (density[1:] + density[:-1]).cumsum()]
            inner = np.interp(np.linspace(0, total[-1], GRID_LINES), total, even)
            lines.append(np.r_[-margin, inner, even[-1] + margin])
        return lines

    @cached_property
    def _survey_lines(self) -> list[Floats]:
        return [np.linspace(0, size, SURVEY_LINES) for size in self.contours.size]

    @cached_property
    def _survey(self) -> Floats:
        """Its heights on an even grid, in steps between levels."""
        levels = self.contours.levels
        ladder = np.r_[levels[0] - self.steps[0], levels, levels[-1] + self.steps[-1]]
        return np.interp(self.on_grid(*self._survey_lines), ladder, np.arange(len(ladder)))


def predicted_without(data: Dataset, rows: Indices) -> Floats:
    """Predict some of a map's points from the others. A whole level is predicted from the other levels."""
    rest = data.subset(np.delete(np.arange(len(data)), rows))
    try:
        contours = Contours.of(rest)
        spline = spline_through(contours, QUICK_SPLINE_POINTS)
    except InputError:
        return np.full(len(rows), np.nan)
    even = np.column_stack([data.scaled(q)[rows] for q in data.inputs])
    return data.response.scale.inverse(spline(contours.to_plane(even)))
