"""The curve between two others, as a draughtsman would draw it.

Each kind of path and each spacing of the parameter gives a curve. They are averaged by how well they give the
family's own curves back when those are left out.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.polylines import distances_to, evenly_resampled, nearest_on
from chartfit.data.scale import Scale
from chartfit.fitting.interpolation.knots import Knots, values_on
from chartfit.fitting.interpolation.paths import Paths, directions, feature_paths, parallel_paths

POINT_COUNTS = (80, 240)
"""To which the curves are resampled: the first that keeps their shape."""
MAX_RESAMPLING_ERROR = 0.005
ERROR_FLOOR = 0.0005
"""Shares of the chart's size. The second is about a trace's own error, and lesser misses count as equal."""
SPACING_POWER, PATH_POWER = 4, 6
"""A choice's weight falls with these powers of its error."""
OWN_SPACING_ODDS = 4.0
"""In favour of the parameter's own scale."""
MAX_RATIO = 10
"""Of a parameter that may be a ratio such as D/d, whose effect starts from 1."""
POLE_SPANS = (1.0, 0.2)
"""How far outside the parameter's range lie the poles of the logarithms that are tried as its spacing."""
FLOOR_DEPTH = 0.03
"""Of the chart's height: heights that change by factors count from so far below zero."""
TESTED_POINTS = 24
UNSHARED_ERROR = 0.02
"""Of the chart's size: what is added to the error of paths that join no drawn parts of two curves, and pro rata."""
NEGLIGIBLE_WEIGHT = 0.02
MIN_MISMATCH_RAD, MISMATCH_RATIO = 0.1, 3.0
"""Of two curves alone, features are matched if at constant x their directions differ by this, and that much more."""


def spacings_of(levels: Floats, scale: Scale) -> Callable[[Floats], Floats]:
    """Make a function from (n,) even coordinates to (spacings, n) others that rise with them. The first is its own."""
    low, high = scale.inverse(levels[[0, -1]]).tolist()
    span = high - low

    def spaced(coordinates: Floats) -> Floats:
        values = scale.inverse(coordinates)
        rows = [coordinates] if scale.is_uniform else [coordinates, values]
        if low * high > 0:
            sign, sizes = np.sign(low), abs(values) / max(abs(low), abs(high))
            rows += [sign * np.sqrt(sizes), -sign / sizes, sign * sizes**2]
            if scale.is_uniform:
                rows.append(sign * np.log(sizes))
        if 1 < low < 1 + POLE_SPANS[-1] * span and high < MAX_RATIO:
            rows += [np.log(values - 1), np.sqrt(values - 1)]
        if low > 0 and high < 1:  # a share
            rows += [np.log(values / (1 - values)), -np.log(1 - values)]
        for distance in POLE_SPANS:
            rows += [np.log(values - low + distance * span), -np.log(high - values + distance * span)]
        return np.array(rows)

    return spaced


def _across(points: Floats, levels: Floats, gap: int, wanted: Floats) -> Floats:
    """Interpolate along each path by a cubic that cannot overshoot, for all spacings at once.

    `points` is (curves, paths, 2), `levels` (spacings, curves), `wanted` (spacings,).
    The result is (spacings, paths, 2).
    """
    first = max(gap - 1, 0)
    near, local_gap = slice(first, gap + 3), gap - first
    widths = np.diff(levels[:, near]).T[:, :, None, None]
    secants = np.diff(points[near], axis=0)[:, None] / widths
    secant, width = secants[local_gap], widths[local_gap]

    def slope_towards(side: int) -> Floats:
        """Take a parabola's slope at the gap's start (-1) or end (1), within what keeps the cubic monotonic."""
        if len(secants) == 1:
            return np.asarray(secant)
        other, sign = (local_gap + side, 1) if 0 <= local_gap + side < len(secants) else (local_gap - side, -1)
        slope = secant + sign * width * (secants[other] - secant) / (width + widths[other])
        return np.asarray(np.clip(slope, np.minimum(3 * secant, 0), np.maximum(3 * secant, 0)))

    start, end = slope_towards(-1), slope_towards(1)
    share = (wanted - levels[:, gap])[:, None, None] / width
    cubic = start + share * (3 * secant - 2 * start - end + share * (start + end - 2 * secant))
    return np.asarray(points[gap] + width * share * cubic)


def _predicted(paths: Paths, points: Floats, levels: Floats, gap: int, wanted: Floats) -> Floats:
    if paths.floor is None:
        return _across(points, levels, gap, wanted)
    logged = np.stack([points[..., 0], np.log(points[..., 1] - paths.floor)], axis=-1)
    blended = _across(logged, levels, gap, wanted)
    blended[..., 1] = np.exp(blended[..., 1]) + paths.floor
    return blended


def _distances_to_each(lines: Floats, points: Floats) -> Floats:
    """Measure from (n, 2) points to the tangent at the nearest point of each of (k, m, 2) lines, as (k, n)."""
    squares = np.square(lines).sum(axis=2)[:, None] - 2 * points @ lines.transpose(0, 2, 1)
    nearest = np.arange(len(lines))[:, None], squares.argmin(axis=2)
    offsets, tangents = points - lines[nearest], np.gradient(lines, axis=1)[nearest]
    across = abs(offsets[..., 0] * tangents[..., 1] - offsets[..., 1] * tangents[..., 0])
    return np.asarray(across / np.maximum(np.linalg.norm(tangents, axis=2), 1e-300))


def _shared_share(paths: Paths, gap: int) -> float:
    """Measure how much of the shorter of two neighbours is joined to drawn parts of the other."""
    is_drawn = paths.is_drawn[gap : gap + 2]
    lengths = np.linalg.norm(np.gradient(paths.points[gap : gap + 2], axis=1), axis=2) * is_drawn
    return float((lengths[:, is_drawn.all(axis=0)].sum(axis=1) / np.maximum(lengths.sum(axis=1), 1e-300)).max())


def _left_out_errors(paths: Paths, levels: Floats) -> Floats:
    """Measure by how much each spacing misses each inner curve, at right angles, as (spacings, inner curves)."""
    errors = []
    for index in range(1, len(paths.points) - 1):
        others = np.r_[max(index - 2, 0) : index, index + 1 : min(index + 3, len(paths.points))]
        gap = int((others < index).sum()) - 1
        lines = _predicted(paths, paths.points[others], levels[:, others], gap, levels[:, index])
        true = evenly_resampled(paths.points[index][paths.is_drawn[index]], TESTED_POINTS)
        errors.append(_distances_to_each(lines, true).mean(axis=1))
    return np.transpose(errors)


@dataclass(frozen=True)
class _Choice:
    paths: Paths
    weight: float
    spacing_weights: Floats


class Blend:
    def __init__(self, levels: Floats, curves: list[Floats], origin: Floats, size: Floats, scales: tuple[Scale, Scale]):
        self.levels, self.origin, self.size = levels, origin, size
        self._curves, self._response_scale = curves, scales[1]
        self._spaced = spacings_of(levels, scales[0])
        self._spaced_levels = self._spaced(levels)
        self._choices: dict[int, list[_Choice]] = {}

    @classmethod
    def of(cls, levels: Floats, curves: list[Knots], parameter_scale: Scale, response_scale: Scale) -> Blend | None:
        """Prepare a family in even coordinates; or give None where its curves are too few, too short or too rough."""
        every = np.vstack([np.column_stack(curve) for curve in curves])
        origin, size = every.min(axis=0), np.ptp(every, axis=0)
        if len(curves) < 2 or not size.all() or min(len(curve.x) for curve in curves) < 2:
            return None
        lines = [(_smooth_line(curve) - origin) / size for curve in curves]
        for count in POINT_COUNTS:
            resampled = [evenly_resampled(line, count) for line in lines]
            errors = (
                distances_to(coarse, line[:: len(line) // count + 1])
                for coarse, line in zip(resampled, lines, strict=True)
            )
            if all(np.quantile(error, 0.98) < MAX_RESAMPLING_ERROR for error in errors):
                return cls(levels, resampled, origin, size, (parameter_scale, response_scale))
        return None

    @cached_property
    def _every_paths(self) -> list[Paths]:
        """The upright ones come first."""
        upright = parallel_paths(self._curves, self.levels, 0)
        assert upright
        rise = np.sign(sum(curve[-1, 1] - curve[0, 1] for curve in self._curves)) or 1
        level = parallel_paths(self._curves, self.levels, rise * np.pi / 2)
        slanted = parallel_paths(self._curves, self.levels, rise * np.pi / 4)
        features = feature_paths(self._curves)
        every = [upright, *filter(None, [level, slanted]), features]
        floor = -self.origin[1] / self.size[1] - FLOOR_DEPTH
        for paths in (upright, features) if self._response_scale.is_uniform else ():
            if paths.points[..., 1].min() > floor + FLOOR_DEPTH / 3:
                every.append(paths._replace(floor=floor))
        return every

    @cached_property
    def _errors(self) -> list[Floats]:
        with np.errstate(all="ignore"):
            return [np.nan_to_num(_left_out_errors(paths, self._spaced_levels), nan=1.0) for paths in self._every_paths]

    def _choose(self, gap: int) -> list[_Choice]:
        """Weigh the paths and spacings for one gap, mostly by the curves next to it. The best comes first."""
        odds = np.r_[OWN_SPACING_ODDS, np.ones(len(self._spaced_levels) - 1)]
        if len(self.levels) == 2:
            return [_Choice(self._for_two_curves(), 1.0, np.eye(len(odds))[0])]
        nearness = (abs(np.arange(1, len(self.levels) - 1) - gap - 0.5) + 0.5) ** -2
        choices = []
        for paths, by_curve in zip(self._every_paths, self._errors, strict=True):
            errors = by_curve @ nearness / nearness.sum() + ERROR_FLOOR
            weights = odds * errors**-SPACING_POWER
            weights /= weights.sum()
            unshared = UNSHARED_ERROR * (1 - _shared_share(paths, gap)) ** 2
            error = weights @ errors + unshared + self._fold(paths, gap, weights)
            choices.append(_Choice(paths, float(error) ** -PATH_POWER, weights))
        choices.sort(key=lambda choice: -choice.weight)
        return [choice for choice in choices if choice.weight > NEGLIGIBLE_WEIGHT * choices[0].weight]

    def _fold(self, paths: Paths, gap: int, spacing_weights: Floats) -> float:
        """Measure how far the line in the middle of a gap folds back, which would leave a step in the function."""
        middle = self._spaced_levels[:, gap : gap + 2].mean(axis=1)
        line = np.tensordot(spacing_weights, _predicted(paths, paths.points, self._spaced_levels, gap, middle), 1)
        x = line[paths.is_drawn[gap : gap + 2].all(axis=0), 0]
        return float((np.maximum.accumulate(x) - x).max(initial=0))

    def _for_two_curves(self) -> Paths:
        """Choose the paths for a family of two curves.

        No curve can be left out, so the paths go upright unless others join far more alike places.
        """
        mismatches = []
        for paths in self._every_paths:
            lengths = np.linalg.norm(np.gradient(paths.points, axis=1), axis=-1).sum(axis=0) * paths.is_drawn.all(
                axis=0
            )
            turns = abs(np.diff(directions(paths.points), axis=0))[0]
            mismatches.append(float(turns @ lengths / lengths.sum()) if lengths.any() else np.pi)
        is_clear = mismatches[0] > max(MIN_MISMATCH_RAD, MISMATCH_RATIO * min(mismatches))
        return self._every_paths[int(np.argmin(mismatches)) if is_clear else 0]

    def line_at(self, level: float) -> Floats:
        """Draw the curve at a level within the family's, as (n, 2) points in the unit square."""
        gap = int(np.clip(np.searchsorted(self.levels, level, "right") - 1, 0, len(self.levels) - 2))
        if gap not in self._choices:
            self._choices[gap] = self._choose(gap)
        wanted, lines = self._spaced(np.array([level]))[:, 0], []
        choices = self._choices[gap]
        for choice in choices:
            predicted = _predicted(choice.paths, choice.paths.points, self._spaced_levels, gap, wanted)
            is_near = choice.paths.is_drawn[gap : gap + 2].any(axis=0)
            lines.append((np.tensordot(choice.spacing_weights, predicted, 1), is_near))
        best, is_near = lines[0]
        shift = np.zeros_like(best)
        indices = np.arange(len(best))
        for choice, (line, is_usable) in zip(choices[1:], lines[1:], strict=True):
            if is_usable.sum() > 1:
                nearest, is_beyond = nearest_on(line[is_usable], best)
                known = is_near & ~is_beyond
                if known.any():
                    # Held on beyond the other line's ends, its pull leaves no step there.
                    pulls = [np.interp(indices, indices[known], column) for column in (nearest - best)[known].T]
                    shift += choice.weight * np.column_stack(pulls)
        return np.asarray(best + shift / sum(choice.weight for choice in choices))


def _smooth_line(curve: Knots) -> Floats:
    """Draw a curve's PCHIP as points."""
    count = len(curve.x)
    x = np.interp(np.linspace(0, count - 1, (count - 1) * max(240 // count, 1) + 1), np.arange(count), curve.x)
    return np.column_stack([x, values_on(curve, x)])
