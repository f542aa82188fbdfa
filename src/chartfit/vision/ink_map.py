"""Keeps what each place of a chart was taken for, so that the check picture needs no second look at the scan."""

import numpy as np
from scipy import ndimage

from chartfit.chart.reading import InkKind, InkMap
from chartfit.chart.scan import Scan
from chartfit.core.arrays import Mask
from chartfit.vision.segment.maps import Kind, prepare_maps
from chartfit.vision.segment.network import Features
from chartfit.vision.survey import Survey
from chartfit.vision.working_copy import WorkingCopy

MIN_CURVE_CHANCE, MIN_GRID_CHANCE, MAX_OTHER_CHANCE = 0.3, 0.3, 0.4
"""By the segmenter. The last is of text or a legend's sample, on what is marked as a curve."""
MIN_GRID_INK = 20
"""Of 255."""
MIN_PIECE_PX, JOINED_PX = 24, 4
"""The least extent of a piece of a curve; and half the gap over which two are one piece."""
FRAME_MARGIN_PX = 6


def map_ink(survey: Survey) -> InkMap:
    """Mark the grid and, on a scan, all that looks like a curve within the axes. A PDF's curves are all traced."""
    if survey.drawn_curves:
        is_grid = survey.page.grid.image(survey.page.ink) > MIN_GRID_INK
        return _to_map(survey.page, is_grid, np.zeros_like(is_grid))
    maps = prepare_maps(survey.chart)
    rows, columns = np.ogrid[: maps.size[1], : maps.size[0]]

    def chances(kind: Kind) -> Features:
        plane = maps.plane(kind)
        return np.asarray(plane[np.minimum(rows // 2, len(plane) - 1), np.minimum(columns // 2, plane.shape[1] - 1)])

    margins = FRAME_MARGIN_PX * np.array([[-1], [1]])
    (left, top), (right, bottom) = maps.to_working(survey.page.to_scan(survey.axes.bounds)) + margins
    is_inside = (columns > left) & (columns < right) & (rows > top) & (rows < bottom)
    is_other = np.maximum(chances(Kind.TEXT), chances(Kind.LEGEND_SAMPLE)) > MAX_OTHER_CHANCE
    is_curve = _without_specks((maps.centres > MIN_CURVE_CHANCE) & is_inside & ~is_other)
    return _to_map(maps, (chances(Kind.GRID) > MIN_GRID_CHANCE) & ~is_other, is_curve)


def _without_specks(is_curve: Mask) -> Mask:
    pieces, _ = ndimage.label(ndimage.maximum_filter(is_curve, 2 * JOINED_PX + 1))
    extents = [max(side.stop - side.start for side in box) for box in ndimage.find_objects(pieces)]
    return np.asarray(is_curve & (np.array([0, *extents]) > MIN_PIECE_PX + 2 * JOINED_PX)[pieces])


def _to_map(copy: WorkingCopy, is_grid: Mask, is_curve: Mask) -> InkMap:
    kinds = np.select([is_curve, is_grid], [InkKind.CURVE, InkKind.GRID], InkKind.OTHER).astype(np.uint8)
    (left, top), (right, bottom) = copy.to_scan([(0, 0), kinds.shape[::-1]]).tolist()
    return InkMap(Scan.from_pixels("ink.png", kinds), (left, top, right, bottom))
