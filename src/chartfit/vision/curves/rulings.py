"""Cuts from a line the stretches where it has left its curve for the frame or the grid."""

import math
from functools import cache

import numpy as np
from scipy import ndimage

from chartfit.core.arrays import Floats, Indices
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.look import Look, colour_gap, measure_look
from chartfit.vision.curves.polyline import resample, turns_of
from chartfit.vision.grid.lines import STRIP
from chartfit.vision.page import Page
from chartfit.vision.segment.maps import Maps


class Rulings:
    """The frame's sides and the grid's lines. Column 0 holds the upright ones, and column 1 the level ones."""

    def __init__(self, page: Page, maps: Maps) -> None:
        self._page, self._maps = page, maps
        self._families = page.grid.columns, page.grid.rows
        self._look_of = cache(self._measure)

    def _measure(self, column: int, number: int) -> Look:
        family = self._families[column]
        along = np.linspace(*family.extent, 20) * STRIP
        line = np.column_stack([family.across(np.full(len(along), family.lines[number]), along), along])
        on_scan = self._page.to_scan(line[:, ::-1] if column else line)
        return measure_look(self._maps, resample(self._maps.to_working(on_scan), 1))

    def runs(self, line: Floats) -> list[tuple[int, int, bool]]:
        """List where a line lies on a ruling and looks like it.

        Each run is its first point, its last, and whether the ruling is the frame.
        """
        working, runs = self._page.to_working(self._maps.to_scan(line)), []
        # A page bends slowly, so a few points tell how far all names lie from their places.
        known = np.unique(np.r_[np.arange(0, len(line), limit.MIN_RULED_PX), len(line) - 1])
        shifts = self._page.grid.names_of(working[known]) - working[known]
        names = working + np.column_stack([np.interp(np.arange(len(line)), known, shift) for shift in shifts.T])
        scale = self._page.factor[0] / self._maps.factor[0]
        for column, family in enumerate(self._families):
            if not len(family.lines):
                continue
            nearest: Indices = np.searchsorted((family.lines[1:] + family.lines[:-1]) / 2, names[:, column])
            reach = np.full(len(family.lines), limit.ON_RULING_PX)
            for side in (0, len(reach) - 1):
                width = math.exp(self._look_of(column, side).log_ink)
                reach[side] = np.clip(limit.ON_FRAME_WIDTHS * width, limit.ON_RULING_PX, limit.MAX_ON_FRAME_PX)
            labels = np.where(abs(names[:, column] - family.lines[nearest]) < scale * reach[nearest], nearest, -1)
            labels = ndimage.median_filter(labels, 7)
            starts = np.flatnonzero(np.diff(labels, prepend=-2, append=-2))
            for first, stop in zip(starts[:-1].tolist(), starts[1:].tolist(), strict=True):
                number = int(labels[first])
                if number >= 0 and stop - first >= limit.MIN_RULED_PX:
                    look, ruling = measure_look(self._maps, line[first:stop]), self._look_of(column, number)
                    is_frame = number in (0, len(family.lines) - 1)
                    is_bolder = look.log_ink - ruling.log_ink > (
                        limit.MAX_LOG_INK_OVER_FRAME if is_frame else limit.LOG_INK_SPREAD
                    )
                    if colour_gap(look, ruling) < limit.MAX_SAME_COLOUR and not is_bolder:
                        is_near = is_frame & (
                            abs(names[:, column] - family.lines[number]) < scale * limit.NEAR_FRAME_PX
                        )
                        last = len(line) - 1 if is_near[stop:].all() else stop - 1
                        runs.append((0 if is_near[:first].all() else first, last, is_frame))
        return sorted(runs)

    def cut(self, line: Floats, *, ends: bool = True) -> list[Floats]:
        """Cut out of a line the stretches that follow a ruling, and return the pieces.

        A curve may touch a ruling or merge with one for a while, but does not turn a corner to follow it.

        With `ends`, it also ends where it merges with the frame for good.
        """
        runs = self.runs(line)
        if not runs:
            return [line]
        turns = ndimage.maximum_filter1d(turns_of(line, limit.CUSP_PX), limit.CUSP_PX)
        is_kept = np.ones(len(line), bool)
        for first, last, is_frame in runs:
            is_end = [first < limit.NEAR_MISS_PX, last >= len(line) - limit.NEAR_MISS_PX]
            is_corner = turns[[first, last]] > limit.RULED_CORNER_RADIANS
            if (is_corner | is_end).all() or (ends and is_frame and any(is_end)):
                is_kept[0 if is_end[0] else first + 2 : len(line) if is_end[1] else last - 1] = False
        parts = ndimage.find_objects(ndimage.label(is_kept)[0])
        return [line[part] for (part,) in parts if part.stop - part.start >= limit.MIN_TRACE_PX]
