"""Where a map holds: among its contours, out to a frame that they run into, and less than a step beyond the last."""

from __future__ import annotations

import numpy as np

from chartfit.core.arrays import Floats, Mask
from chartfit.data.quantity import Quantity
from chartfit.data.region import Limits, Region
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.dataset.region import CurveEnds, between_ends
from chartfit.fitting.maps.surface import Surface, surface_of
from chartfit.formula.steps import Steps

MARGIN = 0.012
"""Of the map's longer side, for the reading's error."""
MIN_BAY_WIDTH, MIN_BAY_ANGLE_DEGREES = 0.12, 110
"""A bay in the outline is left out if it is so wide, and is seen under so wide an angle from the contours behind it."""
ON_FRAME, MIN_ENDS_ON_FRAME = 0.02, 2
MOST_STEPS_BEYOND, CELLS = 1.0, 81
WORDS = "It holds within the envelope of the map's contours."


def envelope_of(data: Dataset) -> Region:
    from scipy.ndimage import binary_dilation

    surface = surface_of(data)
    contours = surface.contours
    lines = [np.linspace(-MARGIN, size + MARGIN, CELLS) for size in contours.size]
    places = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 2)
    is_inside = _is_inside(surface, places.clip(0, contours.size)).reshape(CELLS, CELLS)
    cells = np.column_stack([np.searchsorted(line, surface.samples.points[:, at]) for at, line in enumerate(lines)])
    is_inside = binary_dilation(is_inside)
    for shift in ((0, 0), (0, 1), (1, 0), (1, 1)):
        is_inside[tuple((cells - shift).clip(0, CELLS - 1).T)] = True
    even = [line / contours.stretch[at] + contours.origin[at] for at, line in enumerate(lines)]
    limits = {q.symbol: _limits(data, q, coordinates) for q, coordinates in zip(data.inputs, even, strict=True)}
    if is_inside.all():
        return Region(limits)
    # Between the ends of its row and between those of its column, a point is in no bay of the outline.
    steps = Steps(q.symbol for q in data.roles.quantities)
    x, y = data.inputs
    of_rows, clamp = between_ends(data, x, y, _ends(y, even[0], even[1], is_inside), limits)
    of_columns, _ = between_ends(data, y, x, _ends(x, even[1], even[0], is_inside.T), limits)
    test = steps.value(of_rows.with_tables_ending("_x")) * steps.value(of_columns.with_tables_ending("_y"))
    return Region(limits, steps.formula(test), (WORDS,), {x.symbol: clamp.with_tables_ending("_x")})


def _limits(data: Dataset, quantity: Quantity, even: Floats) -> Limits:
    """Add the margin, but not across zero."""
    low, high = quantity.scale.inverse(even[[0, -1]]).tolist()
    return Limits.around(max(low, 0) if data.of(quantity).min() >= 0 else low, high)


def _ends(across: Quantity, along: Floats, levels: Floats, is_inside: Mask) -> CurveEnds:
    """Find the first and the last place that is inside, on each line of the grid."""
    used = is_inside.any(axis=0)
    ends = along[np.column_stack([is_inside.argmax(axis=0), -1 - is_inside[::-1].argmax(axis=0)])]
    return CurveEnds(across.scale.inverse(levels[used]), ends[used], ends[used])


def _is_inside(surface: Surface, places: Floats) -> Mask:
    triangles, levels = surface.triangles, surface.contours.levels
    found = triangles.find_simplex(places)
    is_among = (found >= 0) & ~_bays(surface)[found]
    heights = surface.spline(places)
    is_near = (heights > levels[0] - MOST_STEPS_BEYOND * surface.steps[0]) & (
        heights < levels[-1] + MOST_STEPS_BEYOND * surface.steps[-1]
    )
    return np.asarray((is_among | _is_in_frame(surface, places)) & (is_near | _is_enclosed(surface, places)))


def _is_enclosed(surface: Surface, places: Floats) -> Mask:
    """Test which places lie within the last closed contours, around a peak or a pit."""
    from matplotlib.path import Path

    contours, is_enclosed = surface.contours, np.zeros(len(places), dtype=bool)
    for line in contours.lines:
        if len(line) > 2 and np.array_equal(line[0], line[-1]):
            is_enclosed |= Path(line).contains_points(places)
    return is_enclosed


def _bays(surface: Surface) -> Mask:
    """Peel wide, flat triangles off the hull. One of a single contour's points is judged by its height instead."""
    triangles, samples = surface.triangles, surface.samples
    corners = samples.points[triangles.simplices]
    ahead, behind = (np.roll(corners, shift, axis=1) - corners for shift in (1, -1))
    widths = np.linalg.norm(ahead - behind, axis=2)
    cosines = (ahead * behind).sum(axis=2) / (np.linalg.norm(ahead, axis=2) * np.linalg.norm(behind, axis=2) + 1e-300)
    may_go = (widths > MIN_BAY_WIDTH) & (cosines < np.cos(np.radians(MIN_BAY_ANGLE_DEGREES)))
    is_gone = np.zeros(len(corners) + 1, dtype=bool)
    is_gone[-1] = True  # the outside, which is each triangle's neighbour -1
    while True:
        going = (may_go & is_gone[triangles.neighbors]).any(axis=1) & ~is_gone[:-1]
        if not going.any():
            break
        is_gone[:-1] |= going
    return np.asarray(is_gone[:-1] & (np.ptp(samples.lines[triangles.simplices], axis=1) > 0))


def _is_in_frame(surface: Surface, places: Floats) -> Mask:
    """Test which places lie in the hull of the contours' ends on a frame, and of the corners between its sides."""
    from scipy.spatial import Delaunay, QhullError

    size, ends = surface.contours.size, surface.samples.points[surface.samples.is_end]
    is_on_side = np.array([abs(ends - side) < ON_FRAME for side in (0 * size, size)])
    is_frame = is_on_side.sum(axis=1) >= MIN_ENDS_ON_FRAME
    corners = [size * (x, y) for x in (0, 1) for y in (0, 1) if is_frame[x, 0] and is_frame[y, 1]]
    points = [*ends[(is_on_side & is_frame[:, None]).any(axis=(0, 2))], *corners]
    try:
        return np.asarray(Delaunay(points).find_simplex(places, tol=ON_FRAME) >= 0)
    except (QhullError, ValueError, IndexError):  # they lie on one side, or on none
        return np.zeros(len(places), dtype=bool)
