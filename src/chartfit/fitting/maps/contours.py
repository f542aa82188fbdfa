"""A map's contours as smooth lines, in a plane that has the print's proportions and a longer side of 1."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.core.arrays import Floats, Indices, Mask
from chartfit.core.errors import InputError
from chartfit.core.polylines import arc_lengths, points_at
from chartfit.fitting.dataset.dataset import Dataset

MIN_SAMPLES_A_LINE, FINE_STEP = 8, 0.002


class Samples(NamedTuple):
    points: Floats
    heights: Floats
    lines: Indices
    is_end: Mask
    """Of an open contour."""


@dataclass(frozen=True, eq=False)
class Contours:
    origin: Floats
    stretch: Floats
    """A place in the plane is the even coordinates less the origin, times this."""
    lines: tuple[Floats, ...]
    """A closed one ends where it began. A spot height is a line of one point."""
    heights: Floats
    """Of each line, in the response's even coordinate."""

    @classmethod
    def of(cls, data: Dataset) -> Contours:
        chart = data.chart
        assert chart
        even = np.column_stack([data.scaled(q) for q in data.inputs])
        sizes = np.array([chart.calibrated().reach_in_pixels(column, data.places) for column in (0, 1)])
        if sizes.min() < 1:
            raise InputError(f"The contours of {chart.name} all lie on one line, so they make no map.")
        origin, stretch = even.min(axis=0), sizes / sizes.max() / np.ptp(even, axis=0)
        lines = [
            _smooth((even[rows] - origin) * stretch, is_closed=chart.curves[data.origins[rows[0], 0]].is_loop)
            for rows in data.curves.values()
        ]
        heights = data.scaled(data.response)[[rows[0] for rows in data.curves.values()]]
        return cls(origin, stretch, tuple(lines), heights)

    def to_plane(self, even: Floats) -> Floats:
        return np.asarray((even - self.origin) * self.stretch)

    def to_pixels(self, chart: Chart, places: Floats) -> Floats:
        return chart.calibrated().from_scaled(places / self.stretch + self.origin)

    @cached_property
    def levels(self) -> Floats:
        return np.unique(self.heights)

    @cached_property
    def size(self) -> Floats:
        return np.asarray(np.vstack(self.lines).max(axis=0))

    def samples(self, count: int) -> Samples:
        """Spread about so many points evenly along the lines."""
        alongs = [arc_lengths(line) for line in self.lines]
        step = sum(along[-1] for along in alongs) / count or 1.0
        parts, ends = [], []
        for line, along in zip(self.lines, alongs, strict=True):
            is_closed = len(line) > 1 and np.array_equal(line[0], line[-1])
            size = max(round(along[-1] / step), MIN_SAMPLES_A_LINE) if len(line) > 1 else 1
            places = np.linspace(0, along[-1], size, endpoint=not is_closed)
            parts.append(points_at(line, along, places))
            ends.append(np.isin(np.arange(size), [] if is_closed or size == 1 else [0, size - 1]))
        lines = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
        return Samples(np.vstack(parts), self.heights[lines], lines, np.concatenate(ends))


def _smooth(points: Floats, *, is_closed: bool) -> Floats:
    """Join the points by a line that bends between them, and does not swing out."""
    from scipy.interpolate import Akima1DInterpolator

    points = points[np.r_[True, np.diff(arc_lengths(points)) > 1e-9]]
    if len(points) < 3:
        return points
    points = points[:-1] if is_closed and np.allclose(points[0], points[-1]) else points
    wrapped = np.vstack([points[-2:], points, points[:3]]) if is_closed else points
    along = arc_lengths(wrapped)
    first, last = along[[2, -3]] if is_closed else along[[0, -1]]
    places = np.linspace(first, last, round((last - first) / FINE_STEP) + MIN_SAMPLES_A_LINE)
    line = np.asarray(Akima1DInterpolator(along, wrapped, method="makima")(places))
    return np.vstack([line[:-1], line[:1]]) if is_closed else line
