"""A scan's region at another size, and the way between its coordinates and the scan's."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw

from chartfit.chart.chart import Box, Chart, Stroke
from chartfit.chart.scan import Scan
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError


def scan_of(chart: Chart) -> Scan:
    if chart.scan is None:
        raise InputError(f"{chart.name} has no image to trace. Add its scan first.")
    return chart.scan


class WorkingCopy:
    """Working coordinates are the scan's, shifted to the region and multiplied by `factor`."""

    factor: Floats

    def __init__(self, scan: Scan, region: Box | None) -> None:
        left, top, right, bottom = np.clip(region or (0, 0, *scan.size), 0, scan.size * 2).round().astype(int).tolist()
        if min(right - left, bottom - top) < 16:
            raise InputError("The scan, or the region on it, is too small to trace: under 16 pixels across.")
        self.scan, self.origin = scan, np.array([left, top], dtype=float)
        self._region_pixels = scan.pixels[top:bottom, left:right]

    def _resize(self, wanted: float) -> Image.Image:
        """Resize the region by about the wanted factor, and set `factor` to what whole pixels make of that."""
        size = np.array(self._region_pixels.shape[1::-1])
        width, height = np.maximum(size * wanted, 16).round().astype(int).tolist()
        self.factor = np.array([width, height]) / size
        filter_ = Image.Resampling.HAMMING if wanted < 1 else Image.Resampling.BICUBIC
        return Image.fromarray(self._region_pixels).resize((width, height), filter_)

    def _paint(self, image: Image.Image, strokes: Sequence[Stroke], fill: int | tuple[int, ...]) -> None:
        draw = ImageDraw.Draw(image)
        for stroke in strokes:
            path = [(x, y) for x, y in self.to_working(stroke.path).tolist()]
            radius = stroke.radius * float(self.factor[0])
            draw.line(path, fill, max(round(2 * radius), 1))
            for point in path:
                draw.circle(point, radius, fill)

    def to_working(self, pixels: ArrayLike) -> Floats:
        return np.asarray((np.asarray(pixels, dtype=float) - self.origin) * self.factor)

    def to_scan(self, working: ArrayLike) -> Floats:
        return np.asarray(np.asarray(working, dtype=float) / self.factor + self.origin)
