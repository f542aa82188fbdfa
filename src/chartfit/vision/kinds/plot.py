"""A part of a scan in its own colours, at a size that suits the work on it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from PIL import Image

from chartfit.chart.chart import Box
from chartfit.chart.scan import Scan
from chartfit.core.arrays import Floats, Pixels
from chartfit.vision.kinds.symbols import Symbols
from chartfit.vision.segment.maps import DARK_GROUND
from chartfit.vision.text.word import UNSURE, Word

MIN_SIDE_PX, MAX_SIDE_PX, MAX_BARS_SIDE_PX = 720, 1000, 1600
MAX_LINE_WIDTH_PX, MIN_ZOOM, MIN_LINE_INK = 2.6, 0.45, 90
"""A picture with wider lines is an enlargement, and is shrunk for the network; and a line's least ink, of 255."""
SAME_COLOUR = 28.0
"""Of 255, in the channel that differs most."""
MIN_NAME_GAP, MAX_NAME_GAP = -1.0, 4.0
"""From a legend's sample to its name, in text heights. The name's box may take in the sample."""


@dataclass(frozen=True, eq=False)
class Plot:
    colours: Floats
    """(height, width, 3). Places here count from the centre of its first pixel."""
    corner: Floats
    pitch: Floats
    """The width and the height of one of its pixels on the scan."""

    @classmethod
    def within(cls, pixels: Pixels, frame: Floats, margin: float = 0, most_side: int = MAX_BARS_SIDE_PX) -> Plot:
        """Cut out the scan's own pixels, so that edges stay sharp."""
        (left, top), (right, bottom) = (frame + np.array([[-margin], [margin]])).clip(0).round().astype(int)
        stride = max(right - left, bottom - top) // most_side + 1
        part = pixels[top : bottom + 1 : stride, left : right + 1 : stride].astype(float)
        corner = np.array([left, top]) + (1 - stride) / 2
        return cls(np.dstack([part] * 3) if part.ndim == 2 else part, corner, np.full(2, float(stride)))

    def to_scan(self, places: Floats) -> Floats:
        return np.asarray(self.corner + (places + 0.5) * self.pitch)

    def from_scan(self, pixels: Floats) -> Floats:
        return np.asarray((pixels - self.corner) / self.pitch - 0.5)

    @cached_property
    def paper(self) -> Floats:
        """The commonest colour along its top and its right side, which bars seldom reach."""
        height, width = self.colours.shape[:2]
        top, right = self.colours[: height // 8 + 1].reshape(-1, 3), self.colours[:, -width // 12 :].reshape(-1, 3)
        return np.asarray(np.median(np.vstack([top, right])[::7], axis=0))

    @cached_property
    def symbols(self) -> Symbols:
        is_dark = self.paper.mean() < DARK_GROUND
        return Symbols.of((255 - self.colours if is_dark else self.colours).astype(np.uint8))


@lru_cache(maxsize=1)
def plot_of(scan: Scan, region: Box | None) -> Plot:
    """Resample a scan, or a region of it, for the network. The last one is kept, for the next click on a marker."""
    box = np.clip(region or (0, 0, *scan.size), 0, np.tile(scan.size, 2)).round().astype(int)
    extent = np.maximum(box[2:] - box[:2], 1)
    part = Image.fromarray(scan.pixels).crop((box[0], box[1], *(box[:2] + extent)))

    def resampled(side: float) -> Plot:
        size = np.maximum(extent * side / extent.max(), 1).round().astype(int)
        colours = np.asarray(part.resize((size[0], size[1]), Image.Resampling.BICUBIC).convert("RGB"), dtype=float)
        return Plot(colours, box[:2].astype(float), extent / size)

    side = float(np.clip(extent.max(), MIN_SIDE_PX, MAX_SIDE_PX))
    plot = resampled(side)
    zoom = MAX_LINE_WIDTH_PX / _line_width(plot)
    return plot if zoom >= 1 else resampled(side * max(zoom, MIN_ZOOM))


def _line_width(plot: Plot) -> float:
    """Measure the usual width of lines and letters, as the mean of the shorter runs of ink along rows."""
    is_ink = abs(plot.colours[::3] - plot.paper).max(axis=2) > MIN_LINE_INK
    edges = np.flatnonzero(np.diff(np.pad(is_ink, ((0, 0), (1, 1))).ravel()))
    lengths = np.sort(edges[1::2] - edges[::2])
    return float(lengths[: 2 * len(lengths) // 3 + 1].mean()) if len(lengths) else 1.0


def _is_text(word: Word) -> bool:
    """Test whether a word is well read. One letter or digit alone may be a marker."""
    return word.chance > UNSURE and len(re.findall(r"\w", word.text)) > 1


def name_after(pixel: Floats, words: Sequence[Word]) -> Word | None:
    """Find the words that stand right after a legend's sample."""
    offsets = [(word, word.to_own(pixel)) for word in words if word.is_upright and _is_text(word)]
    gaps = [(-along - word.length / 2, word) for word, (along, down) in offsets if abs(down) < 0.7 * word.height]
    near = [(gap, word) for gap, word in gaps if MIN_NAME_GAP < gap / word.height < MAX_NAME_GAP]
    return min(near, key=lambda pair: pair[0])[1] if near else None


def group_colours(colours: Sequence[Floats], same: float = SAME_COLOUR) -> list[int]:
    """Number colours so that like ones have one number, in the order of their first use."""
    firsts: list[Floats] = []
    numbers = []
    for colour in colours:
        gaps = [abs(colour - first).max() for first in firsts]
        if min(gaps, default=np.inf) > same:
            firsts.append(colour)
        numbers.append(int(np.argmin(gaps)) if min(gaps, default=np.inf) <= same else len(firsts) - 1)
    return numbers
