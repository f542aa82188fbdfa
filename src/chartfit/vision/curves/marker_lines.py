"""Completes the map of the curves' centres where straight lines join markers, which hide them and their corners."""

from collections import Counter

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.colour import ink_along, is_other_colour, usual_ink
from chartfit.vision.curves.polyline import normals_of, resample
from chartfit.vision.curves.series import usual_radius
from chartfit.vision.segment.maps import Kind, Maps


def draw_marker_lines(maps: Maps, markers: Floats) -> None:
    if not limit.MIN_JOINED_MARKERS <= len(markers) <= limit.MAX_JOINED_MARKERS:
        return
    radius, tree = usual_radius(maps, markers) + 1, KDTree(markers)
    _, neighbours = tree.query(markers, min(limit.MARKER_NEIGHBOURS + 1, len(markers)))
    pairs = {(min(marker, other), max(marker, other)) for marker, *others in neighbours.tolist() for other in others}
    joined = [pair for pair in sorted(pairs) if _are_joined(maps, markers[list(pair)], radius, tree)]
    counts = Counter(marker for pair in joined for marker in pair)
    if len(counts) < limit.MIN_SHARE_OF_MARKERS_JOINED * len(markers):  # a scatter that a curve runs through
        return
    for marker, count in counts.items():
        if count > 1:  # its outline and its error bars are no part of the line
            maps.erase_centres(markers[marker], radius + limit.JUNCTION_PX)
    missing = [part for pair in joined for part in _unseen_parts(maps, resample(markers[list(pair)], 1))]
    for part in missing:
        maps.draw_centres(part)


def _unseen_parts(maps: Maps, line: Floats) -> list[Floats]:
    across = np.arange(-limit.BUNDLE_PX, limit.BUNDLE_PX + 1)[:, None] * normals_of(line)[:, None]
    is_unseen = maps.centre_chance(line[:, None] + across).max(axis=1) < limit.MIN_CURVE_CHANCE
    parts = ndimage.find_objects(ndimage.label(ndimage.binary_dilation(is_unseen, iterations=2))[0])
    return [line[part] for (part,) in parts]


def _are_joined(maps: Maps, ends: Floats, radius: float, markers: KDTree) -> bool:
    """Test whether a thin line that is no ruling runs straight from one marker to the other, past no third."""
    line = resample(ends, 1)
    between = line[round(radius) : -round(radius)]
    if len(between) < limit.MIN_SHOWN_PX or np.ptp(ends[:, 0]) < limit.SAME_INK_PX:
        return False
    inks = ink_along(maps, between)
    darkness = inks.max(axis=1)
    if (darkness > limit.MIN_JOINING_INK).mean() < limit.MIN_JOINED_SHARE:
        return False
    aside = max(limit.JUNCTION_PX, radius / 2) * normals_of(between)
    flanks = np.minimum(maps.absorbed(between + aside).max(axis=1), maps.absorbed(between - aside).max(axis=1))
    return bool(
        is_other_colour(inks, usual_ink(inks)).mean() < 1 - limit.MIN_ONE_COLOUR_SHARE
        and (flanks < darkness / 2).mean() > 0.5
        and markers.query(between)[0].min() > radius / 2
        and maps.chance_of(Kind.GRID, between).mean() < 0.5 + maps.centre_chance(between).mean()
    )
