"""A calibration that follows the printed grid through perspective, bending and uneven printing."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chartfit.core.arrays import Floats

_SETTLED_PX = 1e-10


@dataclass(frozen=True)
class Mesh:
    """The pixel of each crossing of `x` and `y`, which are ascending values on the axes' scales."""

    x: tuple[float, ...]
    y: tuple[float, ...]
    pixels: tuple[tuple[float, float], ...]
    """All of the first x's crossings, then the second's."""
    summary: str = ""

    def __post_init__(self) -> None:
        ascending = all(len(knots) > 1 and (np.diff(knots) > 0).all() for knots in (self.x, self.y))
        if not ascending or len(self.pixels) != len(self.x) * len(self.y):
            raise ValueError("the straightening grid is not whole")

    @cached_property
    def _nodes(self) -> Floats:
        return np.array(self.pixels).reshape(len(self.x), len(self.y), 2)

    def _map(self, scaled: Floats) -> tuple[Floats, Floats, Floats]:
        """Map scaled values to pixels, and give the pixels' slopes by x and by y.

        The outermost cells continue outwards.
        """
        cells = []
        for knots, values in zip(map(np.array, (self.x, self.y)), scaled.T, strict=True):
            index = np.clip(np.searchsorted(knots, values) - 1, 0, len(knots) - 2)
            size = np.diff(knots)[index, None]
            cells.append((index, (values - knots[index])[:, None] / size, size))
        (i, u, width), (j, v, height) = cells
        corner = self._nodes[i, j]
        by_x, by_y = self._nodes[i + 1, j] - corner, self._nodes[i, j + 1] - corner
        twist = self._nodes[i + 1, j + 1] - corner - by_x - by_y
        inner_u, inner_v = np.clip(u, 0, 1), np.clip(v, 0, 1)
        mixed = u * inner_v + inner_u * v - inner_u * inner_v
        pixels = corner + u * by_x + v * by_y + mixed * twist
        return pixels, (by_x + inner_v * twist) / width, (by_y + inner_u * twist) / height

    @np.errstate(all="ignore")
    def to_pixels(self, scaled: Floats) -> Floats:
        return self._map(scaled)[0]

    @np.errstate(all="ignore")
    def to_scaled(self, pixels: Floats, guess: Floats) -> Floats:
        """Map pixels to scaled values by Newton's method, from the guess that the marks give."""
        scaled = guess.copy()
        for _ in range(30):
            reached, by_x, by_y = self._map(scaled)
            dx, dy = (pixels - reached).T
            area = by_x[:, 0] * by_y[:, 1] - by_x[:, 1] * by_y[:, 0]
            if not (abs(pixels - reached) > _SETTLED_PX).any():
                break
            scaled += (
                np.column_stack([dx * by_y[:, 1] - dy * by_y[:, 0], dy * by_x[:, 0] - dx * by_x[:, 1]]) / area[:, None]
            )
        return np.where(np.isfinite(scaled), scaled, guess)
