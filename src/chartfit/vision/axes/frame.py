"""Where a chart's frame lies, going by its lines alone."""

from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.vision.grid.lines import STRIP
from chartfit.vision.page import Page

MARGIN_PX = 4
MIN_PLOT_SHARE = 0.2
"""Of the page's area. A smaller frame is an inset's, a legend's or a pair of scale bars."""
MIN_OVERHANG = 0.04
"""The share of the page by which the grid must run past its last line for that line not to be the axis."""


class Side(NamedTuple):
    """In the names of the grid's lines."""

    level: float
    span: tuple[float, float]


def find_side(page: Page, column: int) -> Side | None:
    """Find the frame's bottom for column 0, and its left side for column 1."""
    parallel, crossing = (page.grid.columns, page.grid.rows) if column else (page.grid.rows, page.grid.columns)
    if not len(parallel.lines):
        return None
    end, outward = (0, -1) if column else (-1, 1)
    level = float(parallel.lines[end])
    if len(crossing.lines) > 1 and outward * (crossing.extent[end] * STRIP - level) > MIN_OVERHANG * parallel.height:
        level = float(crossing.extent[end] * STRIP)
    low, high = (
        min([parallel.extent[0] * STRIP, *crossing.lines[:1]]),
        max([parallel.extent[1] * STRIP, *crossing.lines[-1:]]),
    )
    return Side(level, (low, high))


def plot_area(page: Page) -> Floats:
    """Find the least and the greatest x and y within the axes, or of the page if it has none."""
    bottom, left = find_side(page, 0), find_side(page, 1)
    if not (bottom and left):
        return np.array([(0, 0), page.size], dtype=float)
    framed = page.grid.bounds_around(page.grid.crossings(np.array([np.mean(bottom.span), np.mean(left.span)]))[0])
    unframed = np.array([(bottom.span[0] - MARGIN_PX, 0), (page.size[0], left.span[1] + MARGIN_PX)])
    area = unframed if framed is None else framed
    is_a_scale_bar = np.prod(area[1] - area[0]) < MIN_PLOT_SHARE * np.prod(page.size)
    return np.array([(0, 0), page.size], dtype=float) if is_a_scale_bar else area
