"""A scan prepared for tracing: a working copy at a convenient size, evenly lit, with its grid known."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
from PIL import Image
from scipy import ndimage

from chartfit.chart.chart import Box, Chart, Stroke
from chartfit.chart.scan import Scan
from chartfit.core.arrays import Floats, Pixels
from chartfit.vision.grid.lines import Grid
from chartfit.vision.grid.search import find_grid
from chartfit.vision.working_copy import WorkingCopy, scan_of

_USUAL_SIDE = 1400
_THINNEST = 1.45
_MOST_PIXELS = 4_500_000
_HUES = 12
_COLOURED = 40
"""How far a pixel's channels must differ, of 255, for it to have a colour."""
_DARK_GROUND = 70
"""The grey level under which a scan is taken as light lines on a dark ground."""
_INKED = 40
"""Of 255."""
_MOST_LAYERS = 12


@lru_cache(maxsize=2)
def page_of(scan: Scan, region: Box | None, erased: tuple[Stroke, ...]) -> Page:
    return Page(scan, region, erased)


def prepare_page(chart: Chart) -> Page:
    return page_of(scan_of(chart), chart.region, chart.erased)


class Page(WorkingCopy):
    def __init__(self, scan: Scan, region: Box | None, erased: Sequence[Stroke]) -> None:
        super().__init__(scan, region)
        pixels = self._region_pixels
        size = np.array(pixels.shape[1::-1])
        wanted = min(max(_USUAL_SIDE / size.max(), min(_THINNEST / stroke_width(pixels), 1)), 2.5)
        wanted = min(1 if 0.85 < wanted < 1.3 else wanted, (_MOST_PIXELS / size.prod()) ** 0.5)
        image = self._resize(wanted)
        self.absorbed = _absorbed(image)
        """(channels, height, width): the share of the paper's light that each pixel takes, of 255."""
        if erased:
            mask = Image.new("1", image.size)
            self._paint(mask, erased, 1)
            self.absorbed[:, np.asarray(mask)] = 0
        self._layers: dict[int | None, Layer] = {}

    @property
    def size(self) -> tuple[int, int]:
        return self.absorbed.shape[2], self.absorbed.shape[1]

    @cached_property
    def ink(self) -> Pixels:
        """Ink of any colour."""
        return np.asarray(self.absorbed.max(axis=0))

    @cached_property
    def grid(self) -> Grid:
        return find_grid(self.ink)

    def hue_at(self, working: Floats) -> int | None:
        """Find the hue of the ink at these (n, 2) places, or None for black and grey."""
        if len(self.absorbed) == 1:
            return None
        x, y = np.clip(working, 0, np.array(self.size) - 1).astype(int).T
        return self.hue_of(np.median(self.absorbed[:, y, x], axis=1))

    @staticmethod
    def hue_of(absorbed: Floats) -> int | None:
        if np.ptp(absorbed) < max(_COLOURED, 0.3 * absorbed.max()):
            return None
        red, green, blue = absorbed
        return int(
            round(np.arctan2(3**0.5 * (green - blue), 2 * red - green - blue) / (2 * np.pi) * _HUES * 2) % (_HUES * 2)
        )

    def layer(self, hue: int | None) -> Layer:
        if hue not in self._layers:
            if len(self._layers) > _MOST_LAYERS:
                self._layers.clear()
            ink = self.absorbed.min(axis=0) if hue is None else _of_hue(self.absorbed, hue)
            self._layers[hue] = Layer(
                ink, self.grid.image(ink) if hue is None or self._grid_has(ink) else None, self.grid.blur
            )
        return self._layers[hue]

    def _grid_has(self, ink: Pixels) -> bool:
        return bool((ink[::4, ::4] > _INKED).mean() > 0.5 * (self.ink[::4, ::4] > _INKED).mean())


class Layer:
    """The ink of one colour with the grid taken out, and the grid that may hide some of it."""

    def __init__(self, ink: Pixels, grid: Pixels | None, blur: float = 0) -> None:
        self.ink = ink
        self.grid = np.zeros_like(ink) if grid is None else grid
        self.rest: Pixels = ink - np.minimum(ink, self.grid)
        if blur and grid is not None:
            self.rest = ndimage.gaussian_filter(self.rest, blur)
        self.hides = not blur
        """Whether the grid has lines that a curve can vanish under, rather than being a fine tone."""
        self.packed = self.rest.astype(np.uint16) | (self.grid.astype(np.uint16) << 8)
        """Both in one number, so that one look-up fetches them."""
        self.packed[[0, -1]] = self.packed[:, [0, -1]] = 0


def stroke_width(pixels: Pixels) -> float:
    """Measure the median width of dark runs across a few hundred rows and columns."""
    widths = []
    for lines in (pixels[:: len(pixels) // 150 + 1], pixels[:, :: pixels.shape[1] // 150 + 1].swapaxes(0, 1)):
        grey = lines.min(axis=2) if lines.ndim == 3 else lines
        edges = np.flatnonzero(np.diff(np.pad(grey < 0.75 * np.quantile(grey, 0.8), ((0, 0), (1, 1))).ravel()))
        widths.append(edges[1::2] - edges[::2])
    found = np.concatenate(widths)
    return float(np.median(found)) if len(found) else _THINNEST


def _absorbed(image: Image.Image) -> Pixels:
    """Divide an image by the paper's own brightness nearby, which removes shadows, tints and uneven light."""
    channels = [np.asarray(channel) for channel in image.split()]
    if len(channels) == 3 and np.mean(np.ptp(np.array([c[::3, ::3] for c in channels]), axis=0) > _COLOURED) < 1e-4:
        channels = [np.asarray(image.convert("L"))]
    if np.median(channels[0][::8, ::8]) < _DARK_GROUND and np.median(channels[-1][::8, ::8]) < _DARK_GROUND:
        channels = [255 - channel for channel in channels]  # light lines on a dark ground
    planes = []
    for channel in channels:
        height, width = (side // 12 * 12 for side in channel.shape)
        blocks = channel[:height:2, :width:2].reshape(height // 12, 6, width // 12, 6).transpose(0, 2, 1, 3)
        brightest = np.sort(blocks.reshape(height // 12, width // 12, 36), axis=2)[..., -5]
        paper = ndimage.uniform_filter(ndimage.grey_closing(brightest, 5), 2)
        light = np.asarray(Image.fromarray(np.maximum(paper, 40)).resize(image.size, Image.Resampling.BILINEAR))
        planes.append(255 - np.minimum(channel * np.uint16(255) // light, 255).astype(np.uint8))
    return np.array(planes)


def _of_hue(absorbed: Pixels, hue: int) -> Pixels:
    """Measure how much of one hue each pixel has. Grey has none, and a hue 35° away has none."""
    red, green, blue = (channel.astype(np.int16) for channel in absorbed)
    first, second = (2 * red - green - blue).astype(np.float32), (green - blue) * np.float32(3**0.5)
    angle = np.pi * hue / _HUES
    cos, sin = np.float32(np.cos(angle) / 2), np.float32(np.sin(angle) / 2)
    along, across = first * cos + second * sin, abs(second * cos - first * sin)
    return np.asarray(np.clip(np.minimum(along, 1.6 * along - 2.3 * across), 0, 255).astype(np.uint8))
