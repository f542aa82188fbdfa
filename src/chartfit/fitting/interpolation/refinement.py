"""Resamples a family's blend as further curves, so close together that plain lookup between them follows it."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.polylines import distances_to, simplified
from chartfit.data.scale import Scale
from chartfit.fitting.interpolation.blend import Blend
from chartfit.fitting.interpolation.extension import extensions, joined
from chartfit.fitting.interpolation.knots import Knots, values_on

TOLERANCE, KNOT_TOLERANCE = 0.001, 0.0003
"""Shares of the chart's size: by which lookup may miss the blend, and a curve's chords its line."""
OVERRUN = 0.15
"""Of the chart's height: how far above or below the family a blended curve is followed."""
MOST_HALVINGS, MOST_CURVES = 4, 120
CARRIED_PLACES = 25
LEAN = 1e-6
"""Of the chart's width, by which an upright stretch leans so as to be a function."""

Curve = tuple[Knots, Knots, Knots]
"""The knots before it, its own, and those after it. Each of the three has its own cubics."""


class Family:
    """Curves at rising levels, all in even coordinates."""

    def __init__(self, levels: Floats, curves: list[Knots], parameter_scale: Scale, response_scale: Scale) -> None:
        self.levels, self.curves, self._scales = levels, curves, (parameter_scale, response_scale)
        self._ends = np.array([curve.x[[0, -1]] for curve in curves])

    @cached_property
    def blend(self) -> Blend | None:
        return Blend.of(self.levels, self.curves, *self._scales)

    @cached_property
    def carried_on(self) -> list[Curve]:
        """Each curve, carried on beside its neighbours at constant x."""
        beside = extensions(self.curves, self.levels)
        return [(before, curve, after) for curve, (before, after) in zip(self.curves, beside, strict=True)]

    def _upright_at(self, level: float, x: Floats) -> Floats:
        """Interpolate across the curves at constant x."""
        from scipy.interpolate import PchipInterpolator

        gap = int(np.searchsorted(self.levels, level))
        near = slice(max(gap - 2, 0), gap + 2)
        heights = [values_on(joined(*curve), x) for curve in self.carried_on[near]]
        return np.asarray(PchipInterpolator(self.levels[near], heights)(level)) if len(heights) > 1 else heights[0]

    @cached_property
    def _carried(self) -> tuple[Floats, Floats]:
        """Even places over the whole range, and (curves, places) heights there."""
        x = np.linspace(self._ends.min(), self._ends.max(), CARRIED_PLACES)
        return x, np.array([values_on(joined(*curve), x) for curve in self.carried_on])

    def curve_at(self, level: float) -> Knots:
        """Draw the curve at a level, over the whole range of the abscissa."""
        blend = self.blend
        if blend is None or not self.levels[0] <= level <= self.levels[-1]:
            x = np.unique(np.concatenate([curve.x for curve in self.curves]))
            return Knots(x, self._upright_at(level, x))
        line = _as_function(blend.line_at(level)) * blend.size + blend.origin
        blended = Knots(*line.T)
        x, heights = self._carried
        beside = np.array([np.interp(level, self.levels, column) for column in heights.T])
        before, after = (Knots(x, beside + blended.y[end] - np.interp(blended.x[end], x, beside)) for end in (0, -1))
        gap = 0.2 * (x[1] - x[0])
        is_before, is_after = x < blended.x[0] - gap, x > blended.x[-1] + gap
        is_before[0], is_after[-1] = x[0] < blended.x[0] - 1e-4 * gap, x[-1] > blended.x[-1] + 1e-4 * gap
        return joined(Knots(x[is_before], before.y[is_before]), blended, Knots(x[is_after], after.y[is_after]))

    def own_curve(self, index: int) -> Curve:
        """Give one of the family's curves, carried on as the blend does it."""
        curve, blended = self.curves[index], self.curve_at(float(self.levels[index]))
        gap = 1e-4 * np.ptp(self._ends)
        parts = []
        for end, is_beyond in ((0, blended.x < curve.x[0] - gap), (-1, blended.x > curve.x[-1] + gap)):
            x, y = np.r_[blended.x[is_beyond], curve.x[end]], np.r_[blended.y[is_beyond], curve.y[end]]
            parts.append(Knots(np.sort(x), y[np.argsort(x)]))
        return parts[0], curve, parts[1]

    def miss(self, level: float, blended: Knots, looked_up: Floats | None = None) -> float:
        """Measure how far from a blended curve lie the heights that lookup gives at its knots, where it is drawn."""
        blend = self.blend
        assert blend
        looked_up = self._upright_at(level, blended.x) if looked_up is None else looked_up
        low, high = (np.interp(level, self.levels, ends) for ends in self._ends.T)
        is_drawn = (blended.x >= low) & (blended.x <= high)
        line, points = (np.column_stack([blended.x, y]) / blend.size for y in (blended.y, looked_up))
        return float(distances_to(line, points[is_drawn]).max(initial=0))

    def refined(self) -> tuple[Floats, list[Curve]]:
        """Add curves between the family's own, unless interpolating at constant x follows the blend already."""
        if self.blend is None:
            return self.levels, self.carried_on
        middles = {level: self.curve_at(level) for level in ((self.levels[1:] + self.levels[:-1]) / 2).tolist()}
        if all(self.miss(level, curve) < TOLERANCE for level, curve in middles.items()):
            return self.levels, self.carried_on
        given = {level: self.own_curve(index) for index, level in enumerate(self.levels.tolist())}
        known = {level: joined(*curve) for level, curve in given.items()} | middles
        gaps = list(pairwise(sorted(known)))
        for _ in range(MOST_HALVINGS - 1):
            if len(known) + len(gaps) > MOST_CURVES:
                break
            gaps = [half for gap in gaps for half in self._halved(gap, known)]
        levels = sorted(known)
        return np.array(levels), [given.get(level) or whole_curve(known[level]) for level in levels]

    def _halved(self, gap: tuple[float, float], known: dict[float, Knots]) -> list[tuple[float, float]]:
        """Add the curve in the middle of a gap if it is needed, and give the gaps that this leaves."""
        level = (gap[0] + gap[1]) / 2
        curve = self.curve_at(level)
        looked_up = (values_on(known[gap[0]], curve.x) + values_on(known[gap[1]], curve.x)) / 2
        if self.miss(level, curve, looked_up) < TOLERANCE:
            return []
        known[level] = curve
        return [(gap[0], level), (level, gap[1])]


def whole_curve(knots: Knots) -> Curve:
    """Wrap a curve that needs no carrying on."""
    return Knots(knots.x[:1], knots.y[:1]), knots, Knots(knots.x[-1:], knots.y[-1:])


def _as_function(line: Floats) -> Floats:
    """Cut a blended line to the chart, keep it from turning back, and drop the points that it does not need."""
    from scipy.optimize import isotonic_regression

    is_near = (abs(line[:, 1] - 0.5) < 0.5 + OVERRUN) & (abs(line[:, 0] - 0.5) < 0.5 + OVERRUN)
    first, last = np.flatnonzero(is_near)[[0, -1]] if is_near.sum() > 1 else (0, len(line))
    line = simplified(line[first : last + 1], KNOT_TOLERANCE)
    x = isotonic_regression(line[:, 0]).x + np.linspace(-LEAN, LEAN, len(line))
    return np.column_stack([x, line[:, 1]])
