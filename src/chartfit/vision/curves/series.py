"""Finds the series of markers with no click, and tells them apart by shape and colour."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats, Mask
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.sampling import sample_grey
from chartfit.vision.segment.maps import Kind, Maps

_PATCH = np.stack(np.meshgrid(*[np.linspace(-1, 1, 13)] * 2), axis=-1).reshape(-1, 2)
_PATCH = _PATCH[np.hypot(*_PATCH.T) <= 1]
_NUDGES = np.stack(np.meshgrid(*[np.arange(-3.0, 4)] * 2), axis=-1).reshape(-1, 2)


def find_series(maps: Maps, bounds: Floats, curves: Sequence[Floats]) -> list[Floats]:
    """Find the centres of each series' markers.

    Markers that sit on the curves belong to those. All are in the maps' coordinates.

    The markers that the segmenter is sure of say which series there are. Any faint one that looks the same joins.
    """
    on_curves = KDTree(np.vstack([np.empty((0, 2)), *curves]))
    centres = find_marker_centres(maps, limit.MIN_FAINT_MARKER_CHANCE)
    centres = centres[((centres > bounds[0]) & (centres < bounds[1])).all(axis=1) & ~_is_in_words(maps, centres)]
    is_sure = maps.chance_of(Kind.MARKER, centres) > limit.MIN_SEED_CHANCE
    if (on_curves.query(centres[is_sure])[0] > limit.KNOWN_LINE_PX).sum() < limit.MIN_SERIES_MARKERS:
        return []
    radius = usual_radius(maps, centres[is_sure])
    typical = _typical_looks(_describe(maps, centres[is_sure], radius))
    if not len(typical):
        return []
    gaps = np.array(
        [np.linalg.norm(_describe(maps, centres + nudge, radius)[:, None] - typical, axis=2) for nudge in _NUDGES]
    )
    nearest, gaps = gaps.min(axis=2), gaps.min(axis=0)
    weights = np.exp((nearest.min(axis=0) ** 2 - nearest**2) / limit.NUDGE_SOFTNESS)
    centres = centres + weights.T @ _NUDGES / weights.sum(axis=0)[:, None]
    gaps = gaps[:, _distinct_series(gaps[is_sure])]
    if not gaps.size:
        return []
    is_marker = (gaps.min(axis=1) < 1) | (maps.chance_of(Kind.MARKER, centres) > limit.MIN_MARKER_CHANCE)
    for earlier, later in sorted(KDTree(centres).query_pairs(limit.KNOWN_LINE_PX)):
        is_marker[later] &= not is_marker[earlier]
    series = (centres[is_marker & (gaps.argmin(axis=1) == number)] for number in range(gaps.shape[1]))
    return [
        members + _offset_to_middle(maps, members, radius)
        for members in series
        if len(members) >= limit.MIN_SERIES_MARKERS
        and (on_curves.query(members)[0] < limit.KNOWN_LINE_PX).mean() < limit.MAX_SHARE_ON_CURVES
        and (abs(members[:, None] - bounds).min(axis=(1, 2)) < limit.MARKER_REACH_PX).mean() < limit.MAX_SHARE_ON_CURVES
    ]


def find_marker_centres(maps: Maps, least_chance: float) -> Floats:
    """Find the centres of the markers, the surest first."""
    chances = ndimage.gaussian_filter(np.pad(maps.plane(Kind.MARKER), 2), 0.6)
    rows, columns = np.nonzero((chances > least_chance) & (chances == ndimage.maximum_filter(chances, 3)))
    order = np.argsort(-chances[rows, columns])[: limit.MAX_MARKERS]
    down, across = np.mgrid[-2:3, -2:3].reshape(2, -1)
    weights = np.pad(chances, 2)[rows[order, None] + down + 2, columns[order, None] + across + 2] ** 2
    shifts = np.column_stack([weights @ across, weights @ down]) / weights.sum(axis=1, keepdims=True)
    return np.asarray(2 * (np.column_stack([columns[order], rows[order]]) + shifts - 1.5))


def _is_in_words(maps: Maps, centres: Floats) -> Mask:
    """Mark the centres that have lettering beside them, as a letter or a legend's sample has.

    A lone marker may pass for a letter, but has none.
    """
    beside = np.column_stack([np.arange(*limit.BESIDE_MARKER_PX), np.zeros(np.ptp(limit.BESIDE_MARKER_PX))])
    sides = [maps.chance_of(Kind.TEXT, centres[:, None] + way * beside).mean(axis=1) for way in (-1, 1)]
    return np.asarray(np.maximum(*sides) > limit.MAX_LETTERING_CHANCE)


def usual_radius(maps: Maps, centres: Floats) -> float:
    """Measure where the ink, as a rule, has ended on the way out from a centre."""
    radii, turns = np.arange(1.0, limit.MAX_MARKER_RADIUS_PX), np.linspace(0, 2 * np.pi, 16, endpoint=False)
    rings = radii[:, None, None] * np.column_stack([np.cos(turns), np.sin(turns)])
    ink = np.median(maps.absorbed(centres[:, None, None] + rings).max(axis=3).mean(axis=2), axis=0)
    ink -= ink.min()
    return float(radii[np.flatnonzero(ink >= ink.max() / 3)[-1]] + 1)


def _offset_to_middle(maps: Maps, centres: Floats, radius: float) -> Floats:
    """Measure the offset from the markers' centres to the middle of their ink's extent.

    The segmenter marks a triangle's centroid, but most programs draw it about the middle of its height.
    """
    steps = np.arange(-1.5 * radius, 1.5 * radius, 0.25)
    grid = np.stack(np.meshgrid(steps, steps), axis=-1)
    picture = np.median([sample_grey(maps.rgb, centre + grid) for centre in centres[: limit.TYPICAL_MARKERS]], axis=0)
    inked = grid[picture < (picture.min() + picture.max()) / 2]
    return np.asarray((inked.min(axis=0) + inked.max(axis=0)) / 2) if len(inked) else np.zeros(2)


def _describe(maps: Maps, centres: Floats, radius: float) -> Floats:
    """Describe each marker by its picture and its colour, scaled so that a distance of 1 parts two series."""
    places = centres[:, None] + limit.MARKER_WINDOW * radius * _PATCH
    shape = maps.paper.min() - sample_grey(maps.rgb, places)
    shape = np.clip(shape / np.quantile(shape, 0.9, axis=1, keepdims=True).clip(limit.MIN_CLICKED_CONTRAST), 0, 1)
    colour = (maps.absorbed(places) * shape[..., None] ** 2).sum(axis=1) + 0.1
    colour /= np.linalg.norm(colour, axis=1, keepdims=True)
    return np.hstack([shape / len(_PATCH) ** 0.5 / limit.SERIES_SHAPE_GAP, colour / limit.SERIES_COLOUR_GAP])


def _distinct_series(gaps: Floats) -> list[int]:
    """Choose the typical looks that many markers share and no larger series explains.

    `gaps` holds each marker's distance to each typical look.
    """
    members, kept = gaps.argmin(axis=1), list[int]()
    for number in np.argsort(-np.bincount(members, gaps.min(axis=1) < 1, gaps.shape[1])).tolist():
        member_gaps = gaps[members == number]
        if (member_gaps[:, number] < 1).sum() >= limit.MIN_SERIES_SEEDS + (not kept):
            usual = np.median(member_gaps, axis=0)
            if (usual[kept] > limit.SERIES_CONTRAST * usual[number]).all():
                kept.append(number)
    return kept


def _typical_looks(looks: Floats) -> Floats:
    """Find one typical look for each series.

    Markers that overlap or are crossed by a line look like no other, and make none.
    """
    groups = fcluster(linkage(looks, "centroid"), 1, "distance")
    numbers, counts = np.unique(groups, return_counts=True)
    large = numbers[counts >= max(limit.MIN_SERIES_SEEDS, limit.MIN_SHARE_OF_LARGEST * counts.max())]
    return np.array([np.median(looks[groups == number], axis=0) for number in large])
