"""A scan at the size that suits the network, and what the network sees in it."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from enum import IntEnum
from functools import lru_cache

import numpy as np
from PIL import Image

from chartfit.chart.chart import Box, Chart, Stroke
from chartfit.chart.scan import Scan
from chartfit.core.arrays import Floats, Pixels
from chartfit.vision.page import stroke_width
from chartfit.vision.sampling import look_up
from chartfit.vision.segment.network import Features, segment
from chartfit.vision.working_copy import WorkingCopy, scan_of

USUAL_SIDE_PX = 1100
MAX_ENLARGEMENT = 2.5
MIN_STROKE_PX = 1.3
"""A scan is not shrunk so far that its usual line gets thinner."""
MAX_PIXELS = 3_500_000
DARK_GROUND = 90
"""The grey level under which a chart is taken as light lines on a dark ground."""
_AROUND = np.mgrid[-1:2, -1:2].reshape(2, -1).T


class Kind(IntEnum):
    GRID = 0
    TEXT = 1
    LEADER = 2
    LEGEND_SAMPLE = 3
    MARKER = 4


@lru_cache(maxsize=2)
def maps_of(scan: Scan, region: Box | None, erased: tuple[Stroke, ...]) -> Maps:
    return Maps(scan, region, erased)


def prepare_maps(chart: Chart) -> Maps:
    return maps_of(scan_of(chart), chart.region, chart.erased)


class Maps(WorkingCopy):
    def __init__(self, scan: Scan, region: Box | None, erased: Sequence[Stroke]) -> None:
        super().__init__(scan, region)
        pixels = self._region_pixels
        size = np.array(pixels.shape[1::-1])
        wanted = max(USUAL_SIDE_PX / size.max(), min(MIN_STROKE_PX / stroke_width(pixels), 1))
        wanted = min(wanted, MAX_ENLARGEMENT, (MAX_PIXELS / size.prod()) ** 0.5)
        image = self._resize(wanted).convert("RGB")
        if np.median(np.asarray(image)[::8, ::8]) < DARK_GROUND:
            image = Image.fromarray(255 - np.asarray(image))
        self.paper: Floats = np.quantile(np.asarray(image)[::8, ::8].reshape(-1, 3), 0.7, axis=0)
        self._paint(image, erased, tuple(self.paper.astype(int).tolist()))
        self.rgb: Pixels = np.asarray(image)
        self.centres, self.glyphs, self._classes = segment(self.rgb)
        self.hidden: Features | None = None
        """The centres of the curves that were taken out, under which those left may run."""

    def weighted(self, weights: Features) -> Maps:
        """Copy the maps with each pixel's ink multiplied by a weight, and the curves' centres seen anew."""
        maps = copy(self)
        paper = self.paper.astype(np.float32)
        maps.rgb = (paper - (paper - self.rgb) * weights[..., None]).astype(np.uint8)
        maps.centres, _, _ = segment(maps.rgb)
        maps.hidden = self.centres
        return maps

    def to_draw_on(self) -> Maps:
        """Make a copy whose centres may be changed."""
        maps = copy(self)
        maps.centres = self.centres.copy()
        return maps

    def draw_centres(self, line: Floats) -> None:
        """Mark a curve that the network missed, given as a polyline."""
        along = np.r_[0, np.hypot(*np.diff(line, axis=0).T).cumsum()]
        points = np.column_stack([np.interp(np.arange(0, along[-1], 0.5), along, column) for column in line.T])
        pixels = (points[:, None] + _AROUND).astype(np.intp).clip(0, np.array(self.size) - 1)
        chances = np.exp(-np.square(pixels + 0.5 - points[:, None]).sum(axis=2) / 2)
        np.maximum.at(self.centres, (pixels[..., 1], pixels[..., 0]), chances.astype(np.float32))

    def erase_centres(self, middle: Floats, radius: float) -> None:
        (left, top), (right, bottom) = np.clip([middle - radius, middle + radius + 1], 0, self.size).astype(int)
        y, x = np.mgrid[top:bottom, left:right] + 0.5
        self.centres[top:bottom, left:right] *= np.hypot(x - middle[0], y - middle[1]) > radius

    @property
    def size(self) -> tuple[int, int]:
        return self.rgb.shape[1], self.rgb.shape[0]

    def plane(self, kind: Kind) -> Features:
        """Return a class's chances, at half the size."""
        return self._classes[..., kind]

    def chance_of(self, kind: Kind, points: Floats) -> Floats:
        return look_up(self.plane(kind), points[..., 0] / 2, points[..., 1] / 2)

    def centre_chance(self, points: Floats) -> Floats:
        return look_up(self.centres, points[..., 0], points[..., 1])

    def cover_chance(self, points: Floats) -> Floats:
        """Look up the chance that a label, or a curve that was taken out, hides what is there."""
        text = self.chance_of(Kind.TEXT, points)
        return (
            text if self.hidden is None else np.maximum(text, 2 * look_up(self.hidden, points[..., 0], points[..., 1]))
        )

    def absorbed(self, points: Floats) -> Floats:
        """Look up how much of the paper's red, green and blue the ink at each place takes, as (..., 3) from 0 to 1."""
        return np.asarray(
            np.clip(1 - look_up(self.rgb, points[..., 0], points[..., 1]) / np.maximum(self.paper, 1), 0, 1)
        )
