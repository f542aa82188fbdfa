"""Coordinates by an angle in degrees and a radius."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from chartfit.chart.axis import Axis
from chartfit.chart.coordinates import Coordinates
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.scale import LINEAR

TURN = 360.0
MAX_ANGLE_MISS, MIN_MARK_TURN, MIN_MARK_PX = 6.0, 2.0, 3.0
"""In degrees, between the angle's marks as they lie and as they are valued; and how far apart they must be."""
MIN_EMPTY_SECTOR, SEAM = 20.0, 0.01
"""In degrees: a sector with no points, in which the angle may jump; and how far below 0 an angle still counts as 0."""


@dataclass(frozen=True)
class Pole:
    x: float
    y: float
    rounding: tuple[float, float, float, float] = (1.0, 0.0, 0.0, 1.0)
    """A matrix, by rows, that makes circles of the printed rings. It keeps areas."""

    def to_round(self, pixels: ArrayLike) -> Floats:
        offsets = np.asarray(pixels, dtype=float).reshape(-1, 2) - (self.x, self.y)
        return np.asarray(offsets @ np.reshape(self.rounding, (2, 2)).T)

    def to_pixels(self, offsets: Floats) -> Floats:
        return np.asarray(offsets @ np.linalg.inv(np.reshape(self.rounding, (2, 2))).T + (self.x, self.y))


def wrapped(degrees: ArrayLike) -> Floats:
    """Give the same angles, from -180 to 180."""
    return np.asarray((np.asarray(degrees) + TURN / 2) % TURN - TURN / 2)


def _bearings(offsets: Floats) -> Floats:
    return np.asarray(np.degrees(np.arctan2(offsets[:, 1], offsets[:, 0])))


@dataclass(frozen=True, eq=False)
class PolarCalibration(Coordinates):
    x: Axis
    y: Axis
    pole: Pole
    lines: Sequence[Floats] = ()
    """The curves' pixels. Angles run from 0 to 360, unless a curve passes 0 and a sector elsewhere is empty."""

    def __post_init__(self) -> None:
        if len(self.x.values) < 2 or self.x.scale != LINEAR:
            raise InputError("The angle needs two marks with their degrees, on a linear scale.")
        if len(self.y.values) < 2 or self.y.fault:
            self.y.require_usable("radius")
        if np.hypot(*self.pole.to_round(self.x.pixels).T).min() < MIN_MARK_PX:
            raise InputError("A mark of the angle lies on the centre. Put it on the outer ring.")
        _ = self._turning, self._rings

    @cached_property
    def _turning(self) -> tuple[float, float]:
        """The sense in which the angle grows on the scan, and the bearing of its 0."""
        bearings, values = _bearings(self.pole.to_round(self.x.pixels)), self.x.values
        turns, steps = wrapped(bearings[1:] - bearings[0]), wrapped(values[1:] - values[0])
        clearest = int(abs(np.sin(np.radians(turns))).argmax())
        if not MIN_MARK_TURN < abs(turns[clearest]) < TURN / 2 - MIN_MARK_TURN:
            raise InputError("The angle's marks lie on one line through the centre. Put them about 90° apart.")
        sense = float(np.sign(turns[clearest] * steps[clearest]))
        misses = wrapped(turns - sense * steps)
        if abs(misses).max() > MAX_ANGLE_MISS or not sense:
            worst = int(abs(misses).argmax())
            raise InputError(
                f"The angle's marks lie {abs(turns[worst]):.0f}° apart, but their values differ by "
                f"{abs(values[worst + 1] - values[0]):g}. Check the centre, and give them in degrees."
            )
        return sense, float(bearings[0] - sense * values[0] + misses.sum() / len(values))

    @cached_property
    def _rings(self) -> tuple[Floats, Floats]:
        """The radius's marks from the centre outwards, and one far beyond each end: distances and heights."""
        distances, heights = np.hypot(*self.pole.to_round(self.y.pixels).T), self.y.scale.forward(self.y.values)
        distances, heights = np.sort(distances), heights[np.argsort(distances)]
        if np.diff(distances).min() < 1 or abs(np.sign(np.diff(heights)).sum()) < len(heights) - 1:
            raise InputError("The radius's marks must lie on different rings, in the order of their values.")
        slope, far = (heights[-1] - heights[0]) / (distances[-1] - distances[0]), 1e6
        outer = np.r_[distances[0] - far, distances, distances[-1] + far]
        return outer, np.r_[heights[0] - slope * far, heights, heights[-1] + slope * far]

    def _angles(self, pixels: ArrayLike) -> Floats:
        sense, zero = self._turning
        return sense * (_bearings(self.pole.to_round(pixels)) - zero)

    @cached_property
    def first_angle(self) -> float:
        """Where the angle jumps by a turn."""
        lines = [(self._angles(line) + SEAM) % TURN for line in self.lines if len(line)]
        if not (any(abs(np.diff(line)).max(initial=0) > TURN / 2 for line in lines) or self.x.values.min() < 0):
            return -SEAM
        angles = np.sort(np.concatenate([(self.x.values + SEAM) % TURN, *lines]))
        gaps = np.diff(angles, append=angles[0] + TURN)
        if gaps.max() < MIN_EMPTY_SECTOR:
            return -TURN / 2 if self.x.values.min() < 0 else -SEAM
        middle = float(angles[gaps.argmax()] + gaps.max() / 2)
        return middle - TURN if middle - TURN < 0 else -SEAM

    @property
    def is_curved(self) -> bool:
        return True

    def to_scaled(self, pixels: ArrayLike) -> Floats:
        angles = (self._angles(pixels) - self.first_angle) % TURN + self.first_angle
        return np.column_stack([angles, np.interp(np.hypot(*self.pole.to_round(pixels).T), *self._rings)])

    def from_scaled(self, scaled: Floats) -> Floats:
        (sense, zero), (distances, heights) = self._turning, self._rings
        order = np.argsort(heights)
        radii = np.interp(scaled[:, 1], heights[order], distances[order])
        bearings = np.radians(zero + sense * scaled[:, 0])
        return self.pole.to_pixels(
            np.maximum(radii, 0)[:, None] * np.column_stack([np.cos(bearings), np.sin(bearings)])
        )

    def directions(self, column: int, pixels: Floats) -> Floats:
        outward = pixels - (self.pole.x, self.pole.y)
        outward = outward / np.maximum(np.hypot(*outward.T), 1e-9)[:, None]
        if column:
            return np.asarray(outward * np.sign(self._rings[1][-1] - self._rings[1][0]))
        return np.asarray(outward[:, ::-1] * (-1, 1) * self._turning[0])

    def reach_in_pixels(self, column: int, pixels: Floats) -> float:
        radii = np.hypot(*self.pole.to_round(pixels).T)
        return float(np.ptp(radii) if column else radii.mean() * np.radians(np.ptp(self.to_scaled(pixels)[:, 0])))
