"""Follows the error bars that reach out from a place."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from scipy import ndimage

from chartfit.chart.curve import Pixel
from chartfit.core.arrays import Floats
from chartfit.vision.kinds.plot import Plot
from chartfit.vision.kinds.symbols import Plane

MIN_ARM_CHANCE, MAX_CAP_CHANCE = 0.3, 0.8
MAX_GAP_PX, MAX_ASIDE_PX, MIN_ARM_PX, MIN_OPEN_ARM_PX = 5, 2.5, 3.0, 9.0
"""Within an arm; from its line to its end; its least length; and that, if no end is seen."""
MIN_SEEN_SHARE = 0.65
"""Of an arm that has a gap, as where another marker or a line covers it."""
MAX_HUE_GAP = 0.7
"""A sine. A black bar on a coloured marker stays within it, and a red bar on a blue marker does not."""
HUE_WEIGHT = 4.0
"""How much an end of another hue counts against it, beside the logarithm of the ratio of the two arms."""
X, Y = 0, 1


@dataclass(frozen=True, eq=False)
class Arms:
    plot: Plot

    @cached_property
    def _ends(self) -> Floats:
        """Where arms may end. A cap that a line crosses is often taken for a faint marker instead."""
        symbols = self.plot.symbols
        faint = [place for place in symbols.centres if symbols.chance_at(Plane.CENTRES, place) < MAX_CAP_CHANCE]
        return np.vstack([symbols.arm_ends, *faint])

    def ends_from(self, place: Floats, column: int, colour: Floats | None = None) -> tuple[Pixel, Pixel] | None:
        """Give both ends of the bar along X or Y, on the scan. An end that is not drawn lies on the place.

        Where the bars of several markers overlap, those ends are taken that have the marker's hue and are most alike.
        """
        way = np.eye(2)[column]

        def cost(lengths: tuple[float, float]) -> float:
            ends = [place + sign * way * length for sign, length in zip((-1, 1), lengths, strict=True) if length]
            hues = 0 if colour is None else sum(self._hue_gap(end, colour) for end in ends)
            return HUE_WEIGHT * hues + (abs(float(np.log(lengths[0] / lengths[1]))) if all(lengths) else 0)

        before, after = min(product(self._lengths(place, -way, colour), self._lengths(place, way, colour)), key=cost)
        if not (before or after):
            return None
        (x0, y0), (x1, y1) = self.plot.to_scan(place + np.outer([-before, after], way)).tolist()
        return (x0, y0), (x1, y1)

    def _lengths(self, place: Floats, way: Floats, colour: Floats | None) -> list[float]:
        """List the distances at which the arm that goes one way may end. Without an arm, that is 0."""
        plane = self.plot.symbols.planes[Plane.LYING_ARMS if way[X] else Plane.UPRIGHT_ARMS]
        along = np.arange(max(plane.shape), dtype=float)
        strip = place + along[:, None, None] * way + np.array([-1.0, 0, 1])[:, None] * way[::-1]
        is_arm = ndimage.map_coordinates(plane, strip.T[::-1], order=1).max(axis=0) > MIN_ARM_CHANCE
        gaps = np.flatnonzero(np.convolve(~is_arm, np.ones(MAX_GAP_PX + 1), "valid") > MAX_GAP_PX)
        run = float(gaps[0] if len(gaps) else len(along))
        distances, aside = (self._ends - place) @ way, abs((self._ends - place) @ way[::-1])
        is_in_line = (aside < MAX_ASIDE_PX) & (distances > MIN_ARM_PX)
        lengths = [
            length
            for length in sorted(distances[is_in_line].tolist())
            if length < run + MAX_GAP_PX or is_arm[: round(length)].mean() > MIN_SEEN_SHARE
        ]
        if not lengths:
            lengths = [run - 1.5] if run > MIN_OPEN_ARM_PX else []
        if colour is not None:
            lengths = [length for length in lengths if self._hue_gap(place + length * way, colour) < MAX_HUE_GAP]
        return lengths or [0.0]

    def _hue_gap(self, place: Floats, colour: Floats) -> float:
        """Measure the sine of the angle between a colour's ink and the strongest ink at a place."""
        left, top = np.maximum(place.round().astype(int) - 1, 0)
        inks = self.plot.colours[top : top + 3, left : left + 3].reshape(-1, 3) - self.plot.paper
        ink, wanted = max(inks, key=np.linalg.norm, default=np.zeros(3)), colour - self.plot.paper
        sizes = float(np.linalg.norm(ink) * np.linalg.norm(wanted))
        return float(np.linalg.norm(np.cross(ink, wanted))) / max(sizes, 1)
