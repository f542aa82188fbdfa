"""Coordinates along two straight axes, which may be rotated or sheared."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from chartfit.chart.axis import Axis
from chartfit.chart.coordinates import Coordinates
from chartfit.chart.mesh import Mesh
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.scale import LOG, PIECEWISE, log_or_linear

_LEAST_SINE = np.sin(np.radians(10))


@dataclass(frozen=True)
class Calibration(Coordinates):
    """Each axis runs along its marks, so rotation and shear come out right.

    Values are interpolated between neighbouring marks, so further marks correct uneven printing.
    """

    x: Axis
    y: Axis
    mesh: Mesh | None = None
    """The printed grid, which then takes the place of the marks."""

    def __post_init__(self) -> None:
        self.x.require_usable("x")
        self.y.require_usable("y")
        if abs(np.linalg.det(self._basis)) < _LEAST_SINE:
            raise InputError("The two axes are parallel. Put each axis's marks along that axis.")

    @cached_property
    def _basis(self) -> Floats:
        return np.array([self.x.direction, self.y.direction])

    @cached_property
    def _knots(self) -> list[tuple[Floats, Floats]]:
        """For each axis, its marks' distances along it and their scaled values, ascending."""
        knots = []
        for column, axis in enumerate((self.x, self.y)):
            along = (axis.pixels @ np.linalg.inv(self._basis))[:, column]
            knots.append((np.sort(along), np.sort(axis.scale.forward(axis.values))))
        return knots

    def to_scaled(self, pixels: ArrayLike) -> Floats:
        """Map (n, 2) pixel positions to (n, 2) values, as distances along each axis's scale."""
        along = np.asarray(pixels, dtype=float).reshape(-1, 2) @ np.linalg.inv(self._basis)
        by_marks = np.column_stack([self._interpolate(i, along[:, i], *self._knots[i]) for i in (0, 1)])
        return self.mesh.to_scaled(np.asarray(pixels, dtype=float).reshape(-1, 2), by_marks) if self.mesh else by_marks

    def plain(self) -> Calibration:
        """Make the calibration by each axis's two outermost marks alone, on a linear or a log scale."""
        x, y = (
            replace(
                axis.with_scale(log_or_linear(axis.scale == LOG)),
                marks=tuple(axis.marks[axis.valued[i]] for i in sorted([axis.values.argmin(), axis.values.argmax()])),
            )
            for axis in (self.x, self.y)
        )
        return Calibration(x, y)

    def from_scaled(self, scaled: Floats) -> Floats:
        if self.mesh:
            return self.mesh.to_pixels(scaled)
        along = np.column_stack([self._interpolate(i, scaled[:, i], *self._knots[i][::-1]) for i in (0, 1)])
        with np.errstate(invalid="ignore"):
            return along @ self._basis

    @property
    def is_curved(self) -> bool:
        return self.mesh is not None

    def directions(self, column: int, pixels: Floats) -> Floats:
        return np.broadcast_to(self._basis[column], pixels.shape)

    @np.errstate(all="ignore")
    def _interpolate(self, column: int, at: Floats, known: Floats, values: Floats) -> Floats:
        """Interpolate linearly between the known places.

        Beyond the ends it goes on at the slope of the whole, which two close marks cannot tilt; on a piecewise scale,
        at that of the end piece.
        """
        slopes = np.full(2, (values[-1] - values[0]) / (known[-1] - known[0]))
        if (self.x, self.y)[column].scale == PIECEWISE:
            slopes = (np.diff(values) / np.diff(known))[[0, -1]]
        inside = np.clip(at, known[0], known[-1])
        return np.asarray(np.interp(inside, known, values) + (at - inside) * np.where(at < inside, *slopes))
