"""Refuses clicks that cannot be on a curve."""

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.segment.maps import Maps


def check_clicks(maps: Maps, clicks: Floats) -> None:
    """Refuse clicks that are outside the image or the region, or on blank paper.

    A click between the ends may lie in a gap of the line; the ends need ink.
    """
    scan, margin = maps.scan, limit.KNOWN_LINE_PX
    for index, (click, point) in enumerate(zip(clicks, maps.to_working(clicks), strict=True)):
        place = f"The click at ({click[0]:.6g}, {click[1]:.6g})"
        if not scan.contains(*click):
            raise InputError(f"{place} is outside the image, which is {scan.size[0]} by {scan.size[1]} pixels.")
        if not ((point > -margin) & (point < np.array(maps.size) + margin)).all():
            raise InputError(f"{place} is outside the region. Click inside it, or widen it.")
        if index in (0, len(clicks) - 1) and not _has_ink(maps, point):
            raise InputError(f"{place} is on blank paper. Click on the line itself.")


def _has_ink(maps: Maps, point: Floats) -> bool:
    left, top = np.maximum(point - limit.BLANK_RADIUS_PX, 0).astype(int)
    near = maps.rgb[top : int(point[1]) + limit.BLANK_RADIUS_PX, left : int(point[0]) + limit.BLANK_RADIUS_PX]
    has_edge = (abs(near - np.median(near, axis=(0, 1))) > limit.MIN_CLICKED_CONTRAST).any()
    return bool(has_edge or maps.absorbed(point).max() > limit.SOLID_INK)  # the inside of a large marker has none
