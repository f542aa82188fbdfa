"""Moves a line onto the middle of its ink in the scan's own pixels, and picks the points to keep."""

import math

import numpy as np
from scipy import ndimage

from chartfit.chart.curve import Point
from chartfit.core.arrays import Floats, Mask
from chartfit.core.polylines import arc_lengths, points_at
from chartfit.vision.curves import thresholds as limit
from chartfit.vision.curves.colour import ink_along
from chartfit.vision.curves.polyline import normals_of, resample, smooth, turns_of
from chartfit.vision.sampling import measure_line_width, sample_grey
from chartfit.vision.segment.maps import Kind, Maps


def refine(maps: Maps, rough: Floats) -> tuple[Point, ...]:
    """Turn a line in the maps' coordinates into a curve's points."""
    line = centre_on_ink(maps, _without_pale_tips(maps, rough))
    return _keep_points(maps, line, _is_bridged(maps, line))


def _without_pale_tips(maps: Maps, line: Floats) -> Floats:
    """Remove the pale tips of sharp peaks, where, as at an end, the segmenter's line may run beyond the ink."""
    darkness, is_kept = maps.absorbed(line).max(axis=1), np.ones(len(line), bool)
    is_tip = turns_of(line, limit.JUNCTION_PX) > limit.HAIRPIN_RADIANS
    is_pale = darkness < limit.MIN_END_DARKNESS * np.median(darkness)
    for (part,) in ndimage.find_objects(ndimage.label(is_pale)[0]):
        is_kept[part] = not (is_tip[part].any() and part.stop - part.start < limit.MAX_SHORTFALL_PX)
    return line[is_kept]


def centre_on_ink(maps: Maps, rough: Floats) -> Floats:
    line = _smooth_between_corners(resample(rough, limit.SPACING_PX), None)
    offsets, is_clean = _offsets_to_ink(maps, line)
    if is_clean.mean() > limit.MIN_CLEAN_SHARE:
        # Where the ink cannot be measured, the network's line has a small say.
        line = _smooth_between_corners(line + offsets * is_clean[:, None], np.where(is_clean, 1, 0.1))
        line = _straight_into_bundle(maps, _straight_into_bundle(maps, line, is_clean)[::-1], is_clean[::-1])[::-1]
    return line


def _straight_into_bundle(maps: Maps, line: Floats, is_clean: Mask) -> Floats:
    """Let a line that starts among others keep its own course there, where it was drawn to their middle."""
    first_clean = int(ndimage.minimum_filter1d(is_clean, limit.CLEAN_RUN_POINTS).argmax())
    start = first_clean + limit.CLEAN_RUN_POINTS  # it is still drawn aside where it first stands clear
    if (
        not limit.CLEAN_RUN_POINTS < first_clean < limit.MAX_BUNDLE_POINTS
        or len(line) < start + 2 * limit.COURSE_POINTS
    ):
        return line
    powers = np.vander(np.arange(-start, limit.COURSE_POINTS), 3).astype(float)
    known = line[start : start + limit.COURSE_POINTS]
    course = powers @ np.linalg.lstsq(powers[start:], known)[0]
    onward = course[:start]
    darkness = ink_along(maps, onward).max(axis=1).min() / (np.median(maps.absorbed(known).max(axis=1)) + 1e-3)
    is_smooth = abs(course[start:] - known).max() < limit.MAX_SHIFT_PX / 2
    is_apart = limit.MAX_SHIFT_PX < np.hypot(*(onward - line[:start]).T).max() < limit.MAX_BUNDLE_PX
    return np.vstack([onward, line[start:]]) if is_smooth and is_apart and darkness > limit.MIN_END_DARKNESS else line


def without_hooks(maps: Maps, line: Floats) -> Floats:
    """Cut off each end that turns onto the frame or a grid line for a few pixels. Points are a pixel apart."""
    for _ in range(2 if len(line) > 4 * limit.MAX_HOOK_PX and math.dist(line[0], line[-1]) > 1 else 0):
        places = line @ (1, 1j)
        steps = np.arange(3, limit.MAX_HOOK_PX)
        hooks, onward = places[steps] - places[0], places[steps + limit.MAX_HOOK_PX] - places[steps]
        turns = abs(np.angle(onward * hooks.conjugate())) * (abs(np.sin(2 * np.angle(hooks))) < limit.MAX_HOOK_LEAN)
        corner = int(steps[turns.argmax()])
        way = np.exp(0.5j * np.pi * np.round(np.angle(hooks[turns.argmax()]) / (np.pi / 2)))
        ruling = places[corner] - way * (np.arange(0, 2 * limit.MAX_HOOK_PX, 4)[:, None] + 1j * np.arange(-3, 4))
        chances = maps.chance_of(Kind.GRID, np.stack([ruling.real, ruling.imag], axis=-1)).max(axis=1)
        is_hook = turns.max() > limit.MIN_HOOK_RADIANS and np.median(chances) > limit.MIN_RULING_CHANCE
        if is_hook:
            line = line[corner:]
        line = line[::-1]
    return line


def end_with_ink(maps: Maps, line: Floats) -> Floats:
    """Move a line's ends to those of the ink.

    The segmenter's line fades out a little before or beyond the end of the ink.
    """
    if len(line) < 3 * limit.MAX_OVERSHOOT_PX or (line[0] == line[-1]).all():
        return line
    return _start_with_ink(maps, _start_with_ink(maps, line)[::-1])[::-1]


def _start_with_ink(maps: Maps, line: Floats) -> Floats:
    # Where a curve meets the frame, its line may hook onto that for a few pixels.
    turns = turns_of(line[: 3 * limit.CUSP_PX], limit.JUNCTION_PX)[: limit.CUSP_PX]
    if turns.max() > limit.RULED_CORNER_RADIANS:
        return line[turns.argmax() :]
    darkness = ink_along(maps, line[: 3 * limit.MAX_OVERSHOOT_PX]).max(axis=1)
    least = limit.MIN_END_DARKNESS * np.quantile(darkness, 0.75)
    if overshoot := int((darkness[: limit.MAX_OVERSHOOT_PX] > least).argmax()):
        return line[overshoot:]
    outwards = line[0] - line[limit.CUSP_PX]
    beyond = line[0] + np.outer(np.arange(1, limit.MAX_SHORTFALL_PX), outwards / (np.hypot(*outwards) + 1e-9))
    # Ink that goes on further is another line's, and gives no place to stop.
    shortfall = int((ink_along(maps, beyond).max(axis=1) < least).argmax())
    return np.vstack([beyond[: max(shortfall - 2, 0)][::-1], line])


def _smooth_between_corners(line: Floats, weights: Floats | None) -> Floats:
    weights = np.ones(len(line)) if weights is None else weights
    turning = ndimage.maximum_filter1d(turns_of(line, 4), 7) / (4 * limit.SPACING_PX)
    stiffness = limit.MAX_STIFFNESS / (1 + (turning / limit.STIFF_CURVATURE) ** 3) + limit.MIN_STIFFNESS
    first = smooth(line, weights, stiffness)
    return smooth(line, weights / (1 + (np.hypot(*(line - first).T) / limit.OFFSET_SPREAD_PX) ** 2), stiffness)


def _offsets_to_ink(maps: Maps, line: Floats) -> tuple[Floats, Mask]:
    """Find the offsets to the centroid of the ink across a line, and where that ink stands clear of any other."""
    on_scan, pixel = maps.to_scan(line), 1 / maps.factor[0]
    half = (measure_line_width(maps.scan.pixels, on_scan) or pixel) / 2 + max(1.5 * pixel, 1.5)
    across, normals = np.linspace(-half, half, 15), normals_of(on_scan)
    grey = sample_grey(maps.scan.pixels, on_scan[:, None] + across[:, None] * normals[:, None])
    ink = abs(grey - grey[:, [0, -1]].mean(axis=1, keepdims=True))
    body = np.maximum(ink - 0.1 * ink.max(axis=1, keepdims=True), 0)
    mass = body.sum(axis=1) + 1e-9
    shifts = body @ across / mass
    is_clean = (ink[:, 0] < limit.MAX_FLANK_SHARE * ink.max(axis=1)) & (abs(shifts) < limit.MAX_SHIFT_PX * pixel)
    if is_clean.any():
        is_clean &= abs(np.log(mass / np.median(mass[is_clean]))) < limit.MAX_LOG_MASS_CHANGE
    return shifts[:, None] * normals * maps.factor, is_clean


def _is_bridged(maps: Maps, line: Floats) -> Mask:
    """Mark where a long stretch has neither ink nor a label in its place."""
    normals = normals_of(line)
    darkness = maps.absorbed(line[:, None] + np.arange(-8.0, 9)[:, None] * normals[:, None]).max(axis=2)
    ink = darkness[:, 6:11].max(axis=1) - darkness.min(axis=1)
    is_inked = (ink > max(limit.MIN_INK_SHARE * np.quantile(ink, 0.75), limit.MIN_INK)) | (
        darkness[:, 8] > limit.SOLID_INK
    )
    is_blank = ~is_inked & (maps.chance_of(Kind.TEXT, line) < limit.MIN_TEXT_CHANCE)
    is_bridged = ndimage.binary_opening(is_blank, np.ones(round(limit.MIN_BRIDGE_PX / limit.SPACING_PX)))
    return np.asarray(is_bridged & ~_gaps_of_dashes(is_blank))


def _gaps_of_dashes(is_blank: Mask) -> Mask:
    """Mark the gaps that come again and again at one length, between dashes. Grid lines alone are too short."""
    gaps, count = ndimage.label(is_blank)
    dashes, _ = ndimage.label(~is_blank)
    lengths = limit.SPACING_PX * np.bincount(gaps)[1:]
    if count < limit.MIN_DASH_GAPS:
        return np.zeros_like(is_blank)
    usual = float(np.median(lengths))
    is_usual = abs(np.log(lengths / usual)) < np.log(limit.DASH_GAP_SPREAD)
    dash = limit.SPACING_PX * np.median(np.bincount(dashes)[1:])
    is_dashed = is_usual.sum() >= max(limit.MIN_DASH_GAPS, count / 2) and usual < min(limit.MAX_DASH_GAP_PX, 3 * dash)
    return np.asarray(np.r_[False, is_dashed & (lengths < limit.DASH_GAP_SPREAD * usual)][gaps])


def _keep_points(maps: Maps, line: Floats, bridged: Mask) -> tuple[Point, ...]:
    """Pick evenly spaced points, with more in the bends.

    Those share their weight, so that a bend does not count more.
    """
    line = maps.to_scan(line)
    spacing = float(np.hypot(*(maps.size / maps.factor))) / limit.POINTS_ALONG_DIAGONAL
    along = arc_lengths(line)
    places = even = np.linspace(0, along[-1], max(round(along[-1] / spacing), 7) + 1)
    allowed = limit.MAX_CHORD_ERROR_PX * max(1 / maps.factor[0], 1)
    for _ in range(8):
        gaps = np.hypot(*(points_at(points_at(line, along, places), places, along) - line).T)
        stretches = np.searchsorted(places, along)
        worst = np.lexsort((-gaps, stretches))
        worst = worst[np.r_[True, np.diff(stretches[worst]) > 0]]
        places = np.union1d(places, along[worst[gaps[worst] > allowed]])
    weights = np.gradient(places) / (even[1] or 1)
    is_bridged = np.interp(places, along, bridged) > 0.5
    return tuple(
        Point(x, y, max(round(float(weight), 3), 0.001), bool(blank), traced=True)
        for (x, y), weight, blank in zip(points_at(line, along, places).tolist(), weights, is_bridged, strict=True)
    )
