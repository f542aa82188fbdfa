"""A printed grid as two families of lines: where each line runs, and which ink is its own."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from chartfit.core.arrays import Floats, Pixels

STRIP = 8
LEAST_INK = 10.0
MAX_DENSE_PITCH_PX = 7.5
MAX_SHIFT_STEP_PX = 0.9
"""From strip to strip. Lines that move more are drawn wider."""


@dataclass(frozen=True)
class GridLines:
    """The lines that run roughly along one direction, described as if that were left to right.

    A line is named by its height in the middle of the page. `shifts` gives, for each strip of columns,
    how far lines lie from that height there, as a quadratic in the height.
    """

    height: int
    shifts: Floats
    """(strips, 3)"""
    converging: float = 0.0
    """By what share the lines' spacing grows with each pixel to the right."""
    lines: Floats = field(default_factory=lambda: np.empty(0))
    strengths: Floats = field(default_factory=lambda: np.empty(0))
    extent: tuple[int, int] = (0, 0)
    """The first strip that the lines cross, and one past the last."""

    def powers(self, names: ArrayLike) -> Floats:
        unit = 2 * np.asarray(names, dtype=float) / self.height - 1
        return np.stack([np.ones_like(unit), unit, unit * unit], axis=-1)

    def _shifts_at(self, along: Floats) -> Floats:
        place = along / STRIP - 0.5
        left = np.clip(place.astype(int), 0, len(self.shifts) - 2)
        return np.asarray(self.shifts[left] + (place - left)[..., None] * (self.shifts[left + 1] - self.shifts[left]))

    def across(self, names: ArrayLike, along: ArrayLike) -> Floats:
        """Find where the lines with these names lie, at these places along them."""
        heights = np.asarray(names, dtype=float)
        return np.asarray(
            heights + (self.powers(heights) * self._shifts_at(np.asarray(along, dtype=float))).sum(axis=-1)
        )

    def name_of(self, across: ArrayLike, along: ArrayLike) -> Floats:
        names = wanted = np.asarray(across, dtype=float)
        for _ in range(8):
            names = names + wanted - self.across(names, along)
        return names

    def straightened(self, strips: Floats) -> Floats:
        """Move each line to its name, in an array of (height, strips)."""
        rows = np.arange(self.height)
        place = np.clip(rows[:, None] + self.powers(rows + 0.5) @ self.shifts.T, 0, self.height - 1.001)
        low = place.astype(np.intp)
        flat, index = strips.ravel(), low * strips.shape[1] + np.arange(strips.shape[1])
        return np.asarray(flat[index] + (place - low) * (flat[index + strips.shape[1]] - flat[index]))

    @property
    def pitch(self) -> float:
        return float(np.median(np.diff(self.lines))) if len(self.lines) > 8 else np.inf

    def image(self, ink: Pixels, *, dense: bool) -> Pixels:
        """Draw the ink that these lines account for."""
        result = np.zeros(ink.shape, dtype=np.uint8)
        first, last = self.extent
        if not len(self.lines):
            return result
        straight = self.straightened(strips_of(ink))[:, first:last]
        usual, most = np.quantile(straight, [0.3 if dense else 0.45, 0.85], axis=1)
        level = usual
        if not dense:
            # Only rows that belong to a line, but all of its ragged edge.
            solid = solid_level(straight)
            solid -= np.minimum(solid, ndimage.grey_opening(solid, 25))
            near = ndimage.maximum_filter1d(solid, 3)
            level = np.where(near > LEAST_INK / 2, np.minimum(1.1 * most + 6, 1.5 * near + 20), 0)
            if abs(np.diff(self.shifts[:, 0])).max() + abs(np.diff(self.shifts[:, 1])).max() > MAX_SHIFT_STEP_PX:
                level = ndimage.maximum_filter1d(level, 3) * 1.2
        rows = np.arange(self.height) + 0.5
        placed = rows[:, None] + self.powers(rows) @ self.shifts.T
        for strip in range(max(first - 2, 0), min(last + 2, len(self.shifts))):
            result[:, strip * STRIP : (strip + 1) * STRIP] = np.minimum(np.interp(rows, placed[:, strip], level), 255)[
                :, None
            ]
        return result


@dataclass(frozen=True)
class Grid:
    rows: GridLines
    columns: GridLines

    @cached_property
    def blur(self) -> float:
        """A grid too fine to take out line by line is smoothed into a tone."""
        pitch = min(self.rows.pitch, self.columns.pitch)
        return pitch / 5 if pitch < MAX_DENSE_PITCH_PX else 0

    def image(self, ink: Pixels) -> Pixels:
        dense = bool(self.blur)
        return np.maximum(self.rows.image(ink, dense=dense), self.columns.image(ink.T, dense=dense).T)

    @cached_property
    def frame(self) -> Floats | None:
        """The names of the top left and the bottom right corner, if both families have lines."""
        if min(len(self.rows.lines), len(self.columns.lines)) < 2:
            return None
        ends = [
            (
                min(family.lines[0], other.extent[0] * STRIP + 2 * STRIP),
                max(family.lines[-1], other.extent[1] * STRIP - 2 * STRIP),
            )
            for family, other in ((self.columns, self.rows), (self.rows, self.columns))
        ]
        return np.array(ends).T

    def bounds_around(self, point: Floats) -> Floats | None:
        """Find the least and the greatest x and y of the frame, with a margin, if the point is inside it."""
        if self.frame is None:
            return None
        corners = self.crossings(np.array([(x, y) for x in self.frame[:, 0] for y in self.frame[:, 1]]))
        bounds = np.array([corners.min(axis=0) - 4, corners.max(axis=0) + 4])
        return bounds if ((point > bounds[0]) & (point < bounds[1])).all() else None

    def names_of(self, working: Floats) -> Floats:
        """Name the column line and the row line through each point, as (n, 2)."""
        x, y = np.reshape(working, (-1, 2)).T
        return np.column_stack([self.columns.name_of(x, y), self.rows.name_of(y, x)])

    def crossings(self, names: Floats) -> Floats:
        """Find where named column and row lines cross, which is the reverse of `names_of`."""
        column, row = x, y = np.reshape(names, (-1, 2)).T
        for _ in range(10):
            x, y = self.columns.across(column, y), self.rows.across(row, x)
        return np.column_stack([x, y])


def strips_of(ink: Pixels) -> Floats:
    count = max(ink.shape[1] // STRIP, 2)
    total = sum(ink[:, offset : count * STRIP : STRIP].astype(np.uint16) for offset in range(STRIP))
    return np.ascontiguousarray(total, dtype=np.float32) / STRIP


def solid_level(straight: Floats) -> Floats:
    """Measure the ink that each row has all along.

    One that misses an end must be nearly unbroken, as a flat curve is not.
    """
    tolerant = np.maximum(straight, 0.8 * ndimage.maximum_filter1d(straight, 3, axis=0))
    strict, lenient = np.quantile(tolerant, [0.1, 0.35], axis=1)
    reach = max(straight.shape[1] // 14, 3)
    ends = np.minimum(np.median(tolerant[:, :reach], axis=1), np.median(tolerant[:, -reach:], axis=1))
    return np.asarray(np.maximum(strict, np.minimum(lenient, 1.5 * ends)))
