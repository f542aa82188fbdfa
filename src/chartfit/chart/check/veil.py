"""The layer over a scan that fades the ink which a reading explains, and highlights the lines that it does not."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageColor, ImageDraw

from chartfit.chart.chart import Box, Chart
from chartfit.chart.check.colours import UNEXPLAINED
from chartfit.chart.curve import Curve
from chartfit.chart.reading import InkKind
from chartfit.core.arrays import Floats, Mask, Pixels
from chartfit.core.errors import InputError

# Lengths are in the veil's own pixels.
SIDE_PX = 1200
"""Of a veil that has no ink map to follow."""
TRACE_MARGIN_PX, CLAIMED_PX, HIGHLIGHT_PX, SPECK_PX = 2.0, 3.5, 4, 4
"""Faded beside a trace's ink; beyond that, still taken for its line; around an unexplained line; and a mere speck."""
TRACE_OPACITY, GRID_OPACITY, HIGHLIGHT_OPACITY = 195, 175, 105
"""Of 255."""


@dataclass(frozen=True, eq=False)
class Veil:
    rgba: Pixels
    box: Box
    """The part of the scan that it covers."""


def veil_of(chart: Chart) -> Veil:
    """Make the veil of a chart that has a scan."""
    assert chart.scan
    kinds, box = _ink_kinds(chart)
    zoom = np.array(kinds.shape[::-1]) / (np.array(box[2:]) - box[:2])
    curves = [curve for curve in chart.curves if curve.points]
    is_traced = _along(curves, box, zoom, kinds.shape, TRACE_MARGIN_PX)
    is_claimed = _along(curves, box, zoom, kinds.shape, TRACE_MARGIN_PX + CLAIMED_PX)
    is_loose = _without_specks((kinds == InkKind.CURVE) & ~is_claimed)
    is_highlighted = _grown(is_loose, HIGHLIGHT_PX) & ~is_traced
    rgba = np.zeros((*kinds.shape, 4), dtype=np.uint8)
    rgba[..., :3] = paper_colour(chart)
    rgba[..., 3][_grown(kinds == InkKind.GRID, 1)] = GRID_OPACITY
    rgba[..., 3][is_traced] = TRACE_OPACITY
    rgba[is_highlighted] = (*ImageColor.getrgb(UNEXPLAINED), HIGHLIGHT_OPACITY)
    return Veil(rgba, box)


def paper_colour(chart: Chart) -> Pixels:
    """Give the usual colour of the chart's part of its scan, as red, green and blue."""
    assert chart.scan
    left, top, right, bottom = (round(side) for side in shown_box(chart))
    step = max(right - left, bottom - top) // 100 + 1
    samples = np.atleast_3d(chart.scan.pixels[top:bottom:step, left:right:step])
    return np.broadcast_to(np.median(samples, axis=(0, 1)), 3).astype(np.uint8)


def shown_box(chart: Chart) -> Box:
    """Give the chart's region as far as it lies on its scan, or else the whole scan."""
    assert chart.scan
    width, height = chart.scan.size
    left, top, right, bottom = np.clip(chart.region or (0, 0, width, height), 0, (width, height) * 2).tolist()
    return (left, top, right, bottom) if min(right - left, bottom - top) >= 2 else (0, 0, width, height)


def _ink_kinds(chart: Chart) -> tuple[Pixels, Box]:
    """Give what the reader took each place for. Of a chart that was marked by hand, nothing is known."""
    ink = chart.reading.ink if chart.reading else None
    try:
        if ink and ink.image.pixels.ndim == 2 and ink.box[0] < ink.box[2] and ink.box[1] < ink.box[3]:
            return ink.image.pixels, ink.box
    except InputError:  # a damaged map is no reason to show nothing
        pass
    box = shown_box(chart)
    size = np.array(box[2:]) - box[:2]
    width, height = np.maximum(size * SIDE_PX / size.max(), 1).astype(int).tolist()
    return np.zeros((height, width), dtype=np.uint8), box


def _along(curves: Sequence[Curve], box: Box, zoom: Floats, shape: tuple[int, ...], margin: float) -> Mask:
    """Mark the printed width of each curve, and a margin. Markers and hand-placed points explain only their spots."""
    image = Image.new("1", (shape[1], shape[0]))
    draw = ImageDraw.Draw(image)
    for curve in curves:
        radius = min((curve.line_width or 0) * zoom[0] / 2, SIDE_PX / 50) + margin
        places = np.clip((curve.line - box[:2]) * zoom - 0.5, -SIDE_PX, max(shape) + SIDE_PX)
        if len(places) > 1 and (curve.clicks or curve.line_width):
            draw.line(places.ravel().tolist(), 1, round(2 * radius))
        else:
            radius += HIGHLIGHT_PX
        for place in places[:: len(places) // 2000 + 1].tolist():
            draw.circle(place, radius, 1)
    return np.asarray(image)


def _grown(mask: Mask, radius: int) -> Mask:
    """Widen a mask by a square. scipy would do it, but takes longer to import than all of this to run."""
    for _ in range(2):
        grown = mask.copy()
        for shift in range(1, radius + 1):
            grown[shift:] |= mask[:-shift]
            grown[:-shift] |= mask[shift:]
        mask = grown.T
    return mask


def _without_specks(is_loose: Mask) -> Mask:
    """Drop what is left of a line just beyond its trace's end: ink with little more in the cells around it."""
    cell = 2 * SPECK_PX
    rows, columns = np.nonzero(is_loose)
    counts = np.zeros((len(is_loose) // cell + 3, is_loose.shape[1] // cell + 3))
    np.add.at(counts, (rows // cell + 1, columns // cell + 1), 1)
    around = sum(counts[rows // cell + down, columns // cell + right] for down in range(3) for right in range(3))
    kept = np.zeros_like(is_loose)
    kept[rows, columns] = around > SPECK_PX**2
    return kept
