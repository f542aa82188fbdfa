"""Calibrates to the printed grid or frame. The marks tell which line has which value."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from chartfit.chart.axis import Axis
from chartfit.chart.calibration import Calibration
from chartfit.chart.chart import Chart
from chartfit.chart.mesh import Mesh
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.scale import LINEAR, LOG, PIECEWISE
from chartfit.vision.grid.lines import GridLines
from chartfit.vision.page import Page

_MOST_OFFSET = 0.06
_STRETCH = 0.1
"""How much the scale may be expected to differ from place to place, beyond perspective."""
_SKIP, _UNUSUAL = 2.5, 1.2
_KNOTS = 24
_MIN_LEVEL_COSINE = 0.8
"""Of the x axis's angle on the page."""
_MOST_MARK_SPREAD = 0.02
"""Of the page's size, across the line on which an axis's marks lie."""
_MOST_UNEVEN = 0.06
"""The usual drift of the lines from their expected places, as a share of their gaps."""
_AT_MARK_PX = 1.5
_LEAST_KNOT_GAP_PX = 12
_MOST_DECADES = 40
_LEAST_CORNER_AREA = 100
"""In square pixels, spanned by the two sides at a corner."""


@dataclass(frozen=True)
class _Ruler:
    names: Floats
    scaled: Floats
    matched: int
    scatter: float
    """Of the matched lines about a smooth scale, in working pixels."""


def straightened(page: Page, chart: Chart) -> Mesh:
    for axis in (chart.x, chart.y):
        if axis.scale not in (LINEAR, LOG):
            raise InputError(
                f"The grid of a {axis.scale.name} axis cannot be followed, so the marks alone calibrate the chart."
            )
    plain, grid = Calibration(chart.x, chart.y).plain(), page.grid
    if grid.frame is None or abs(plain.x.direction[0]) < _MIN_LEVEL_COSINE:
        raise InputError("No grid or frame was found with confidence, so the marks alone calibrate the chart.")
    rulers = [
        _ruler(axis, grid.names_of(page.to_working(axis.pixels))[:, column], family, other, grid.frame[:, column])
        for column, (axis, family, other) in enumerate(
            ((chart.x, grid.columns, grid.rows), (chart.y, grid.rows, grid.columns))
        )
    ]
    for column, axis in enumerate((chart.y, chart.x)):
        # An axis's marks lie along one line of the grid, unless what was found is not the grid.
        if np.ptp(grid.names_of(page.to_working(axis.pixels))[:, column]) > _MOST_MARK_SPREAD * max(page.size):
            raise InputError("The lines found do not run along the marks, so the marks alone calibrate the chart.")
    x, y = rulers
    crossings = page.to_scan(grid.crossings(np.array([(u, v) for u in x.names for v in y.names])))
    # Perspective and bending move the corners most. A large move within a true frame means a false grid.
    moved = np.hypot(*(crossings - plain.from_scaled(np.array([(u, v) for u in x.scaled for v in y.scaled]))).T)
    corners = moved.reshape(len(x.scaled), -1)[:: len(x.scaled) - 1, :: len(y.scaled) - 1]
    if moved.max() > 2 * corners.max() + _MOST_OFFSET / 2 * max(page.size / page.factor):
        raise InputError("The lines found do not form a regular grid, so the marks alone calibrate the chart.")
    scatter = max(x.scatter, y.scatter) / page.factor[0]
    summary = f"Straightened to {x.matched} by {y.matched} grid lines, within {scatter:.1f} px of a smooth scale."
    summary = summary if x.matched + y.matched > 4 else "Straightened to the frame."
    return Mesh(tuple(x.scaled.tolist()), tuple(y.scaled.tolist()), tuple(map(tuple, crossings.tolist())), summary)


def from_corners(chart: Chart, corners: Floats) -> Mesh:
    """Undo perspective from the frame's four corners, in any order, where there is no grid to find."""
    around = corners[np.argsort(np.arctan2(*(corners - corners.mean(axis=0)).T[::-1]))]
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], dtype=float)
    sides = np.roll(around, -1, axis=0) - around
    if (sides[:, 0] * np.roll(sides[:, 1], -1) - sides[:, 1] * np.roll(sides[:, 0], -1)).min() < _LEAST_CORNER_AREA:
        raise InputError("The four corners do not enclose an area. Click each corner of the frame once.")
    forward, back = _homography(square, around), _homography(around, square)
    shares, scales = np.linspace(0, 1, _KNOTS + 1), []
    for column, axis in enumerate((chart.calibrated().x, chart.y)):
        if axis.scale == PIECEWISE:
            raise InputError("Four corners cannot straighten a piecewise axis. Its marks alone calibrate it.")
        along = _project(back, axis.pixels)
        if np.ptp(along[:, column]) < 4 * np.ptp(along[:, 1 - column]):
            raise InputError("The marks do not run along the frame that these corners make.")
        values = np.polyval(np.polyfit(along[:, column], axis.scale.forward(axis.values), 1), shares)
        scales.append((np.sort(values), shares[np.argsort(values)]))
    (x, us), (y, vs) = scales
    pixels = _project(forward, np.array([(u, v) for u in us for v in vs]))
    return Mesh(
        tuple(x.tolist()), tuple(y.tolist()), tuple(map(tuple, pixels.tolist())), "Straightened to four corners."
    )


def _homography(source: Floats, target: Floats) -> Floats:
    rows = []
    for (x, y), (u, v) in zip(source, target, strict=True):
        rows += [(x, y, 1, 0, 0, 0, -u * x, -u * y), (0, 0, 0, x, y, 1, -v * x, -v * y)]
    return np.asarray(np.r_[np.linalg.solve(np.array(rows), target.ravel()), 1].reshape(3, 3))


def _project(matrix: Floats, points: Floats) -> Floats:
    mapped = np.column_stack([points, np.ones(len(points))]) @ matrix.T
    return np.asarray(mapped[:, :2] / mapped[:, 2:])


def _ruler(axis: Axis, marks: Floats, family: GridLines, other: GridLines, ends: Floats) -> _Ruler:
    """Give the lines of one family their values, going by an axis's marks.

    Where the other family's lines draw together the page is further away, and so is shrunk along this axis too.
    """

    def flat(names: Floats) -> Floats:
        middle = names - family.height / 2
        return middle / (1 + other.converging * middle)

    nearest = family.lines[abs(family.lines - marks[:, None]).argmin(axis=1)]
    room = np.sort(abs(family.lines - nearest[:, None]), axis=1)[:, 1]
    marks = np.where(abs(nearest - marks) < np.minimum(3, 0.4 * room), nearest, marks)
    order = np.argsort(marks)
    marks, values = marks[order], axis.scale.forward(axis.values)[order]
    rate = (values[-1] - values[0]) / (flat(marks[-1]) - flat(marks[0]))

    def by_marks(names: Floats, knots: Floats = marks, known: Floats = values) -> Floats:
        inside = np.clip(flat(names), flat(knots[0]), flat(knots[-1]))
        return np.asarray(np.interp(inside, flat(knots), known) + (flat(names) - inside) * rate)

    free = family.lines[abs(family.lines - marks[:, None]).min(axis=0) > _AT_MARK_PX]
    names = np.sort(np.r_[marks, free])
    sense = np.sign(rate)
    expected, pinned = sense * by_marks(names), np.isin(names, marks)
    trials = [
        _assign(expected, pinned, np.sort(sense * candidates), unusual[np.argsort(sense * candidates)], abs(rate))
        for candidates, unusual in _candidates(by_marks(names), values[0], axis.scale == LOG)
    ]
    _, assigned = min(trials, key=lambda trial: trial[0], default=(0, expected * np.nan))
    found = np.isfinite(assigned)
    drift = np.diff((assigned - expected)[found]) / abs(rate)
    uneven = np.median(abs(drift) / (np.diff(names[found]) + 10)) if found.sum() > 2 else 1
    if (found & ~pinned).sum() < max(0.7 * len(free), 2) or uneven > _MOST_UNEVEN:
        assigned, found = expected, pinned
    knots, known = names[found], sense * assigned[found]
    smooth = np.polyval(np.polyfit(known - known.mean(), knots, min(len(knots) - 1, 4)), known - known.mean())
    even = np.linspace(min(ends[0], knots[0]), max(ends[1], knots[-1]), _KNOTS + 1)
    every = np.union1d(
        knots[:: len(knots) // 80 + 1], np.r_[marks, even[abs(even - knots[:, None]).min(axis=0) > _LEAST_KNOT_GAP_PX]]
    )
    scaled = by_marks(every, knots, known)
    return _Ruler(every[np.argsort(scaled)], np.sort(scaled), len(knots), float(abs(smooth - knots).max()))


def _candidates(expected: Floats, marked: float, log: bool) -> Sequence[tuple[Floats, Floats]]:
    """List the sets of values at which grid lines get printed, each value with the cost of assuming it.

    A mark is on a line.
    """
    margin = _MOST_OFFSET * np.ptp(expected)
    low, high = expected.min() - margin, expected.max() + margin
    if log and high - low < _MOST_DECADES:
        mantissas: dict[float, float] = {}
        mantissas |= dict.fromkeys(range(2, 10), 0.2) | {1: 0.0} | dict.fromkeys((1.5, 2.5), _UNUSUAL * 0.6)
        mantissas |= dict.fromkeys((1.2, 1.4, 1.6, 1.8, 3.5, 4.5), _UNUSUAL) | dict.fromkeys(
            (5.5, 6.5, 7.5, 8.5, 9.5), 1.5 * _UNUSUAL
        )
        decades = np.arange(np.floor(low), np.ceil(high) + 1)
        return [
            (np.add.outer(decades, np.log10(list(mantissas))).ravel(), np.tile(list(mantissas.values()), len(decades)))
        ]
    usual = np.median(np.diff(np.sort(expected)))
    steps = np.outer(10.0 ** (np.floor(np.log10(usual)) + np.arange(-1, 2)), (1, 2, 2.5, 4, 5)).ravel()
    lattices = [
        marked + np.arange(np.floor((low - marked) / s), np.ceil((high - marked) / s) + 1) * s
        for s in steps
        if 0.7 < s / usual < 1.4 and high - low < 1000 * s
    ]
    return [(values, np.zeros(len(values))) for values in lattices]


def _assign(
    expected: Floats, pinned: NDArray[np.bool_], candidates: Floats, unusual: Floats, rate: float
) -> tuple[float, Floats]:
    """Give ascending lines ascending values so that each gap keeps its expected size; NaN for a stray line."""
    reach = _MOST_OFFSET * np.ptp(expected)
    options, totals, steps = list[Floats](), list[Floats](), []
    for index, value in enumerate(expected):
        near = abs(candidates - value) < reach
        choices, cost = (np.array([value]), np.zeros(1)) if pinned[index] else (candidates[near], unusual[near])
        best = cost + (np.inf if pinned[:index].any() else _SKIP * index)
        came = np.full((len(choices), 2), -1)
        for earlier in range(index - 1, -1, -1):
            if len(options[earlier]) and len(choices):
                gap, wanted = choices[:, None] - options[earlier], value - expected[earlier]
                misfit = (gap - wanted) ** 2 / (min(_STRETCH * wanted, 12 * rate) ** 2 + rate**2) / 2
                through = (
                    np.where(gap > 0, misfit, np.inf) + totals[earlier] + _SKIP * (index - earlier - 1) + cost[:, None]
                )
                better = through.min(axis=1) < best
                came[better] = np.column_stack([np.full(len(choices), earlier), through.argmin(axis=1)])[better]
                best = np.minimum(best, through.min(axis=1))
            if pinned[earlier] or (index - earlier > 6 and np.isfinite(best).any() and not pinned[index]):
                break
        options.append(choices)
        totals.append(best)
        steps.append(came)
    last_mark = int(np.flatnonzero(pinned)[-1])
    cost, index = min(
        (totals[i].min(initial=np.inf) + _SKIP * (len(expected) - 1 - i), i) for i in range(last_mark, len(expected))
    )
    assigned, choice = np.full(len(expected), np.nan), int(totals[index].argmin())
    while index >= 0:
        assigned[index] = options[index][choice]
        index, choice = steps[index][choice]
    return float(cost), assigned
