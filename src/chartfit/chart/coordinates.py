"""The map between a scan's pixels and a chart's values, whatever the shape of its grid."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from chartfit.chart.axis import Axis
from chartfit.core.arrays import Floats


class Coordinates(ABC):
    x: Axis
    y: Axis

    @property
    @abstractmethod
    def is_curved(self) -> bool:
        """Whether a line of one value may bend on the scan."""

    @abstractmethod
    def to_scaled(self, pixels: ArrayLike) -> Floats:
        """Map (n, 2) pixel positions to (n, 2) distances along each axis's scale."""

    @abstractmethod
    def from_scaled(self, scaled: Floats) -> Floats: ...

    @abstractmethod
    def directions(self, column: int, pixels: Floats) -> Floats:
        """Give at each of (n, 2) pixels the unit vector in which x (0) or y (1) alone grows."""

    def to_values(self, pixels: ArrayLike) -> Floats:
        """Map (n, 2) pixel positions to (n, 2) values in the axes' own units."""
        x, y = self.to_scaled(pixels).T
        return np.column_stack([self.x.scale.inverse(x), self.y.scale.inverse(y)])

    def to_pixels(self, values: ArrayLike) -> Floats:
        """Map (n, 2) values to (n, 2) pixel positions; not finite where a scale has no such value."""
        x, y = np.asarray(values, dtype=float).reshape(-1, 2).T
        return self.from_scaled(np.column_stack([self.x.scale.forward(x), self.y.scale.forward(y)]))

    def reach_in_pixels(self, column: int, pixels: Floats) -> float:
        """Measure how far these pixels spread along one axis."""
        return float(np.ptp(pixels @ self.directions(column, pixels[:1])[0]))
