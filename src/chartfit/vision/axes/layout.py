"""Where charts lie on a page, and where a chart's axes and ticks lie."""

from dataclasses import dataclass

import numpy as np
from PIL import Image
from scipy import ndimage

from chartfit.chart.chart import Box
from chartfit.core.arrays import Floats, Pixels
from chartfit.vision.grid.lines import STRIP, Grid
from chartfit.vision.page import Page
from chartfit.vision.peaks import find_peaks

_MARGINS = np.array([-0.2, -0.08, 0.17, 0.22])


def find_charts(pixels: Pixels) -> list[Box]:
    """Large connected drawings with an upright and a level side, each with room for its labels. Largest first."""
    image = Image.fromarray(pixels).convert("L")
    shrink = max(max(image.size) // 1200, 1)
    grey = np.asarray(image.reduce(shrink))
    labels, _ = ndimage.label(grey < 0.85 * np.quantile(grey, 0.7), np.ones((3, 3)))
    frames = []
    for number, (y, x) in enumerate(ndimage.find_objects(labels), 1):
        width, height = x.stop - x.start, y.stop - y.start
        if min(width, height) > 0.08 * min(grey.shape) and 0.15 < width / height < 7:
            own = labels[y, x] == number
            left, bottom = own[:, : width // 5].any(axis=1).mean(), own[-height // 5 :].any(axis=0).mean()
            if own.mean() < 0.8 and min(left, bottom) > 0.75:
                frames.append(np.array([x.start, y.start, x.stop, y.stop], dtype=float) * shrink)
    frames.sort(key=lambda own: -np.prod(own[2:] - own[:2]))
    outer = [
        f
        for i, f in enumerate(frames)
        if not any((g[:2] <= f[:2]).all() and (g[2:] >= f[2:]).all() for g in frames[:i])
    ]
    boxes = []
    for frame in outer[:24]:
        box = np.clip(frame + _MARGINS * max(np.mean(frame[2:] - frame[:2]), 0.25 * min(image.size)), 0, image.size * 2)
        for other in outer:
            for column in (0, 1):
                if other[1 - column] < frame[3 - column] and other[3 - column] > frame[1 - column]:
                    box[column] = (
                        max(box[column], other[column + 2] + 2) if other[column + 2] < frame[column] else box[column]
                    )
                    gap = other[column] - frame[column + 2]
                    box[column + 2] = (
                        min(box[column + 2], frame[column + 2] + gap * (0.4, 0.85)[column])
                        if gap > 0
                        else box[column + 2]
                    )
        boxes.append((float(box[0]), float(box[1]), float(box[2]), float(box[3])))
    return boxes


@dataclass(frozen=True)
class Side:
    """One side of the frame, in the names of the grid's lines."""

    column: int
    """0 for a side that runs along x."""
    place: float
    outward: int
    span: tuple[float, float]
    ticks: Floats
    major: Floats
    """For each tick, how prominent it is beside the others, up to 1."""
    thickness: float = 2.5
    """From the middle of the line to clear paper."""

    def names(self, along: Floats) -> Floats:
        own = np.column_stack([along, np.full(len(along), self.place)])
        return own[:, ::-1] if self.column else own


def sides_of(page: Page) -> list[Side]:
    """The bottom and the left side first, and then their opposites."""
    grid, found = page.grid, []
    for last in (True, False):
        for column, (own, crossing) in enumerate(((grid.rows, grid.columns), (grid.columns, grid.rows))):
            outward = (1 if last else -1) * (-1 if column else 1)
            if len(own.lines) > (not last):
                place = float(own.lines[-1 if outward > 0 else 0])
                if (
                    len(crossing.lines) > 1
                    and outward * (crossing.extent[outward > 0] * STRIP - place) > 0.04 * own.height
                ):
                    place = float(crossing.extent[outward > 0] * STRIP)
                span = (
                    min([own.extent[0] * STRIP, *crossing.lines[:1]]),
                    max([own.extent[1] * STRIP, *crossing.lines[-1:]]),
                )
                found.append(
                    _with_ticks(page.ink, grid, Side(column, place, outward, span, crossing.lines, crossing.strengths))
                )
    return found


def _with_ticks(ink: Pixels, grid: Grid, side: Side) -> Side:
    along = np.arange(int(side.span[0]) - 13.5, int(side.span[1]) + 14, dtype=float)
    base = grid.crossings(side.names(along))
    depths = np.arange(-20, 21)
    places = base[:, None] + depths[:, None] * np.array([side.column, 1 - side.column]) - 0.5
    band = ndimage.map_coordinates(ink, (places[..., 1], places[..., 0]), float, order=1)
    profile = np.median(band, axis=0)
    thickness = int((profile[12:29] > 0.3 * profile[17:24].max()).sum()) // 2 + 1
    # A tick is ink that runs on unbroken from the axis, to either side.
    runs = [np.minimum.accumulate(own, axis=1) for own in (band[:, 20 + thickness :], band[:, 20 - thickness :: -1])]
    ticks, _ = find_peaks(runs[0][:, :3].mean(axis=1) + runs[1][:, :3].mean(axis=1), 30)
    # Curves that end on the axis look like inward ticks, so outward ones go first.
    outer, _ = find_peaks(runs[side.outward < 0][:, :3].mean(axis=1), 30)
    ticks = outer if len(outer) > 3 else ticks
    lengths = ndimage.maximum_filter1d(runs[0].sum(axis=1) + runs[1].sum(axis=1), 3)
    ticks = ticks[abs(ticks + along[0] - 0.5 - side.ticks[:, None]).min(axis=0, initial=9) > 2.5]
    every = np.r_[side.ticks, ticks + along[0] - 0.5]
    weight = ndimage.uniform_filter1d(lengths, 3)[np.clip((every - along[0] + 0.5).astype(int), 0, len(along) - 1)]
    order = np.argsort(every)
    return Side(
        side.column,
        side.place,
        side.outward,
        side.span,
        every[order],
        (weight / (weight.max(initial=0) + 1e-9))[order],
        thickness + 0.5,
    )


def plot_area(page: Page) -> Floats:
    """The least and the greatest x and y within the axes, or of the page if it has none."""
    sides = {side.column: side for side in sides_of(page)[::-1]}
    if len(sides) < 2:
        return np.array([(0, 0), page.size], dtype=float)
    framed = page.grid.bounds_around(page.grid.crossings(np.array([np.mean(sides[i].span) for i in (0, 1)]))[0])
    return np.array([(sides[0].span[0] - 4, 0), (page.size[0], sides[1].span[1] + 4)]) if framed is None else framed
