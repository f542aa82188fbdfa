"""The axis line beside a row of labels, and the ticks and grid lines that meet it."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from chartfit.core.arrays import Floats
from chartfit.vision.axes.rows import Row
from chartfit.vision.page import Page
from chartfit.vision.peaks import find_peaks

# Ink is of 255, and lengths are in the page's pixels.
MAX_LINE_GAP = 3.0
"""From the labels to their axis, in text heights."""
MIN_LINE_INK, MIN_TICK_INK, MIN_GRID_INK = 14.0, 22.0, 6.0
MAX_LINE_WIDTH_PX, MAX_GRID_WIDTH_PX = 14, 9
TICK_LENGTH_PX, LONG_TICK_PX, GRID_DEPTH_PX = 3, 22, 252
SAME_TICK_PX, GRID_STEP_PX = 2.5, 3.7
GRID_STRETCHES = 9
"""A grid line, even a dotted one, has ink in most of so many stretches of that depth. A curve has not."""
MIN_LOG_TICKS = 8
MIN_GAP_CHANGE = 0.09
"""The logarithm of the ratio of two neighbouring gaps that differ."""
MIN_SHARE_CHANGING = 0.6
"""Of the gaps of a log axis."""
MIN_SHARE_ONE_WAY = 0.7
"""Of the gaps of a log axis, that all shrink or all grow."""


@dataclass(frozen=True)
class Ruler:
    """In the names of the grid's lines."""

    column: int
    level: float
    """Of the axis line or, if there is none, of the labels' inner edge."""
    inward: int
    """The sense from the labels to the line."""
    has_line: bool
    span: tuple[float, float]
    ticks: Floats
    prominence: Floats
    """Of each tick, up to 1."""

    def points(self, page: Page, along: Floats) -> Floats:
        """Convert places along the ruler to points on the page."""
        return _points(page, self.column, along, self.level)

    @property
    def is_logarithmic(self) -> bool:
        """Whether the gaps between its ticks shrink and start over, as between decades."""
        steps = np.diff(self.ticks)
        ratios = steps[1:] / steps[:-1]
        if len(self.ticks) < MIN_LOG_TICKS or (abs(np.log(ratios)) > MIN_GAP_CHANGE).mean() < MIN_SHARE_CHANGING:
            return False
        return bool(max((ratios < 1).mean(), (ratios > 1).mean()) > MIN_SHARE_ONE_WAY)


def _points(page: Page, column: int, along: Floats, level: float) -> Floats:
    return page.grid.crossings(np.column_stack([along, np.full(len(along), level)])[:, :: -1 if column else 1])


def _band(page: Page, column: int, level: float, offsets: Floats) -> Floats:
    """Sample the ink beside a whole line of the grid, as an array of (along, offsets)."""
    length = page.size[column]
    knots = np.linspace(0, length, 40)
    base = _points(page, column, knots, level)
    along = np.arange(length) + 0.5
    x, y = (np.interp(along, knots, base[:, axis])[:, None] + offsets * (axis != column) - 0.5 for axis in (0, 1))
    return np.asarray(ndimage.map_coordinates(page.ink, (y, x), np.float32, order=1), dtype=float)


def find_ruler(page: Page, row: Row, inward: int) -> Ruler:
    """Find the line nearest to a row of labels, sooner on the plot's side, which is `inward`.

    An axis may also cross the plot.
    """
    found = [
        (gap * (1 if sense == inward else 2.5), sense, gap)
        for sense in (inward, -inward)
        if (gap := _line_gap(page, row, sense))
    ]
    span = float(row.places[0]), float(row.places[-1])
    if not found:
        return ruler_at(page, row.column, row.edge(inward) + 2 * inward, inward, span, has_line=False)
    _, sense, gap = min(found)
    return ruler_at(page, row.column, row.edge(sense) + sense * (gap - 3), sense, span, has_line=True)


def _line_gap(page: Page, row: Row, sense: int) -> float | None:
    """Measure the gap to the nearest line, from 3 px within the labels' edge."""
    offsets = np.arange(0.5, MAX_LINE_GAP * row.text_height + 6) - 3
    band = _band(page, row.column, row.edge(sense), sense * offsets)[
        int(max(row.places[0], 0)) : int(row.places[-1]) + 1
    ]
    unbroken = np.quantile(ndimage.maximum_filter1d(band, 3, axis=1), 0.2, axis=0)
    lines, strengths = find_peaks(np.minimum(unbroken, band.mean(axis=0)), MIN_LINE_INK, MAX_LINE_WIDTH_PX)
    is_thin = unbroken[np.minimum(lines + MAX_LINE_WIDTH_PX / 2, len(unbroken) - 1).astype(int)] < 0.7 * strengths
    lines = lines[(strengths > 0.4 * strengths.max(initial=0)) & (is_thin | (strengths > 3 * MIN_LINE_INK))]
    return float(lines[0]) if len(lines) else None


def ruler_at(page: Page, column: int, level: float, inward: int, span: tuple[float, float], *, has_line: bool) -> Ruler:
    """Find the ticks and grid lines of an axis at a level. `span` is a stretch that the axis is known to cover."""
    band = _band(
        page, column, level, inward * np.r_[-LONG_TICK_PX:LONG_TICK_PX, LONG_TICK_PX:GRID_DEPTH_PX:GRID_STEP_PX]
    )
    known = slice(int(max(span[0], 0)), int(span[1]) + 1)
    usual = np.median(band[known], axis=0)
    contrast = abs(band - usual)
    if has_line:
        span = _run_of_line(band[:, LONG_TICK_PX - 2 : LONG_TICK_PX + 3].max(axis=1), known)
        ticks, weights = _ticks_on_line(np.maximum(band - usual, 0), usual)
    else:
        stubs = ndimage.minimum_filter1d(contrast[:, LONG_TICK_PX : 2 * LONG_TICK_PX], TICK_LENGTH_PX + 1).max(axis=1)
        ticks, weights = find_peaks(stubs, MIN_TICK_INK)
    deep = contrast[:, 2 * LONG_TICK_PX :]
    stretches = np.array([part.mean(axis=1) for part in np.array_split(deep, GRID_STRETCHES, axis=1)])
    stretches -= ndimage.grey_opening(stretches, (1, MAX_GRID_WIDTH_PX))
    lines, strengths = find_peaks(np.sort(stretches, axis=0)[GRID_STRETCHES // 4], MIN_GRID_INK)
    printed = (page.grid.rows if column else page.grid.columns).lines
    places, prominence = np.empty(0), np.empty(0)
    for found, weight in ((ticks, weights), (lines, strengths), (printed, np.ones(len(printed)))):
        margin = 6 if has_line else 0.1 * np.ptp(span)
        within = (found > span[0] - margin) & (found < span[1] + margin)
        found, weight = found[within], weight[within]
        is_new = abs(found - places[:, None]).min(axis=0, initial=np.inf) > SAME_TICK_PX
        share = np.minimum(weight / np.quantile(weight, 0.85), 1) if len(weight) else weight
        discount = 0.5 if len(places) > 3 else 1
        places, prominence = np.r_[places, found[is_new]], np.r_[prominence, discount * share[is_new]]
    order = np.argsort(places)
    return Ruler(column, level, inward, has_line, span, places[order], prominence[order])


def _run_of_line(ink: Floats, known: slice) -> tuple[float, float]:
    is_inked = ink > 0.35 * np.median(ink[known])
    is_inked[known] = True
    runs, _ = ndimage.label(ndimage.binary_closing(np.pad(is_inked, 4), np.ones(4))[4:-4])
    run = np.flatnonzero(runs == runs[known][0])
    return float(run[0]), float(run[-1] + 1)


def _ticks_on_line(band: Floats, usual: Floats) -> tuple[Floats, Floats]:
    """Find the ticks of an axis line, and their weights.

    A tick is ink that runs on unbroken from the line, to either side. Long and bold ones weigh most.
    """
    middle = LONG_TICK_PX
    near = usual[middle - MAX_LINE_WIDTH_PX // 2 : middle + MAX_LINE_WIDTH_PX // 2 + 1]
    clear = int((near > 0.4 * usual[middle - 2 : middle + 3].max()).sum()) // 2 + 1
    outer, inner = (
        np.minimum.accumulate(side, axis=1)
        for side in (band[:, middle - clear :: -1], band[:, middle + clear : 2 * middle])
    )
    stubs = [side[:, :TICK_LENGTH_PX].mean(axis=1) for side in (outer, inner)]
    ticks, _ = find_peaks(stubs[0] + stubs[1], MIN_TICK_INK)
    # Curves that end on the axis look like inward ticks, so outward ones count more.
    weights = ndimage.uniform_filter1d(3 * outer[:, : middle // 2].sum(axis=1) + inner.sum(axis=1), 5)
    return ticks, weights[ticks.astype(int).clip(0, len(weights) - 1)]
