"""Runs the network that tells where a plot has markers and error bars. `training/symbols` trains it."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy import ndimage

from chartfit.core.arrays import Floats, Pixels
from chartfit.vision.segment.network import at_full_size, run_network

WEIGHTS = Path(__file__).with_name("symbols.npz")
SHAPES = "osd^v?"
"""Circle, square, diamond, two triangles, and any other."""
MIN_DOT_CHANCE, DOT_WIDTH_PX, MAX_DOTS = 0.25, 5, 2000
MIN_SHARE_OF_USUAL = 0.45
"""Of the median chance of a plane's dots. A fainter one is a crossing of lines."""


class Plane(IntEnum):
    CENTRES = 0
    UPRIGHT_ARMS = 1
    LYING_ARMS = 2
    ARM_ENDS = 3


@dataclass(frozen=True, eq=False)
class Symbols:
    planes: Floats
    """(plane, height, width) chances."""
    looks: Floats
    """At half the size: the chance of each of the SHAPES, and that the marker is open."""

    @classmethod
    def of(cls, rgb: Pixels) -> Symbols:
        height, width = rgb.shape[:2]
        chances = run_network(WEIGHTS, rgb)
        planes = [at_full_size(chances[..., 4 * plane : 4 * plane + 4])[:height, :width] for plane in Plane]
        return cls(np.array(planes), chances[..., 4 * len(Plane) :].astype(float))

    def chance_at(self, plane: Plane, place: Floats) -> float:
        """Give the mean chance about a place."""
        left, top = np.maximum(place.round().astype(int) - 1, 0)
        return float(self.planes[plane][top : top + 3, left : left + 3].mean())

    @cached_property
    def centres(self) -> Floats:
        return self._peaks(Plane.CENTRES)

    @cached_property
    def arm_ends(self) -> Floats:
        return self._peaks(Plane.ARM_ENDS)

    def _peaks(self, plane: Plane) -> Floats:
        """Give the (n, 2) middles of a plane's dots, the surest first."""
        chances = ndimage.gaussian_filter(self.planes[plane], 1)
        is_peak = (chances > MIN_DOT_CHANCE) & (chances >= ndimage.maximum_filter(chances, DOT_WIDTH_PX))
        rows, columns = np.nonzero(is_peak)
        order = np.argsort(-chances[rows, columns])[:MAX_DOTS]
        heights = chances[rows[order], columns[order]]
        if plane == Plane.CENTRES and len(order):
            order = order[heights > MIN_SHARE_OF_USUAL * np.median(heights)]
        offsets = np.indices((DOT_WIDTH_PX, DOT_WIDTH_PX)).reshape(2, -1) - DOT_WIDTH_PX // 2
        weights = np.pad(chances, DOT_WIDTH_PX)[
            rows[order, None] + offsets[0] + DOT_WIDTH_PX, columns[order, None] + offsets[1] + DOT_WIDTH_PX
        ]
        weights = weights - weights.min(axis=1, keepdims=True) + 1e-9
        shifts = weights @ offsets[::-1].T / weights.sum(axis=1, keepdims=True)
        return np.asarray(np.column_stack([columns[order], rows[order]]) + shifts)
