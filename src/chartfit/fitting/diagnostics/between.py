"""Whether a fit passes evenly from curve to curve, and near where the interpolation does."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.polylines import distances_to
from chartfit.core.wording import listing
from chartfit.data.numbers import readable
from chartfit.data.quantity import Quantity
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.diagnostics.following import line_thickness
from chartfit.fitting.diagnostics.left_out import interpolated_curves, miss_in_plane
from chartfit.fitting.diagnostics.warning import UNSTABLE, FitWarning
from chartfit.fitting.result import FitResult

PLACES, STEPS, MOST_GAPS = 60, 16, 40
"""Along each line, and across each gap between two curves."""
PEAK_STEPS, PEAK_RATIO = 4, 2.5
"""It is a step where the fit moves so many times faster than it does so many steps before and after."""
KINK_SPEEDS = 1.5
"""It is a kink where its speed changes at once by so many times its mean in that gap."""
GAP_SHARE, LEFT_OUT_SHARE = 0.12, 0.5
"""What a formula may lie off the interpolation, beside a line's thickness: shares of the distance between the two
curves, and of what the interpolation itself misses a curve by that is left out."""
MAX_OVERRUN = 0.2
"""Of the response's range: by how much a fit may leave that range within the region."""
ONE_SIDED_SHARE = 0.9
END_SHARES = np.array([0.002, 0.005, 0.01])
"""Of the abscissa's range."""
MIN_KINK_THICKNESSES = 4
"""Of a line: how wide a gap must be for a kink in it to count."""


class Sheet(NamedTuple):
    """Lines at even steps of the parameter from the first curve to the last, each between the curves' moving ends."""

    across: Quantity
    levels: Floats
    """(lines,), in the parameter's even coordinate. Every `STEPS`-th line is one of the curves."""
    x: Floats
    """(lines, PLACES), in the abscissa's."""

    @classmethod
    def of(cls, data: Dataset) -> "Sheet | None":
        across = data.roles.across
        if across is None or not 1 < len(data.family) <= MOST_GAPS:
            return None
        curve_levels, x = np.unique(data.scaled(across)), data.scaled(data.abscissa)
        places = np.arange((len(curve_levels) - 1) * STEPS + 1) / STEPS
        levels = np.interp(places, np.arange(len(curve_levels)), curve_levels)
        ends = np.array([(x[rows].min(), x[rows].max()) for rows in data.family])
        lows, highs = (np.interp(levels, curve_levels, column) for column in ends.T)
        return cls(across, levels, np.linspace(lows, highs, PLACES, axis=1))

    def values(self, fit: FitResult, data: Dataset, x: Floats, levels: Floats) -> Floats:
        """Evaluate a fit at (lines, places) even coordinates, with a level for each line."""
        inputs = data.along_curve(0, data.abscissa.scale.inverse(x))
        return fit({**inputs, self.across.symbol: self.across.scale.inverse(levels)[:, None]})

    def lines(self, fit: FitResult, data: Dataset) -> Floats:
        """Draw a fit in the data's plane, as (lines, PLACES, 2)."""
        heights = self.values(fit, data, self.x, self.levels)
        return data.to_plane(data.abscissa.scale.inverse(self.x).ravel(), heights.ravel()).reshape(*self.x.shape, 2)

    def widened(self, data: Dataset) -> "Sheet":
        """Add places beyond the ends and between, so that a steep line is met where it lies a little aside."""
        aside = END_SHARES * data.spans[data.abscissa.symbol]
        within = np.linspace(self.x[:, 0], self.x[:, -1], 2 * PLACES - 1, axis=1)
        return self._replace(x=np.hstack([self.x[:, :1] - aside[::-1], within, self.x[:, -1:] + aside]))

    def gap_words(self, line: int) -> str:
        first = min(line // STEPS * STEPS, len(self.levels) - 1 - STEPS)
        low, high = map(self.across.scale.in_words, self.across.scale.inverse(self.levels[[first, first + STEPS]]))
        return f"Between {self.across.name} = {low} and {high}"


def _thickness_share(data: Dataset) -> float:
    """Give a line's thickness as a share of the response's range."""
    if not data.is_on_scan:
        return line_thickness(data, data.family[0]) / 4
    ends = data.to_plane(np.repeat(data.of(data.abscissa)[0], 2), np.array([data.y.min(), data.y.max()]))
    return line_thickness(data, data.family[0]) / max(float(np.hypot(*(ends[1] - ends[0]))), 1)


def steps_and_kinks(fit: FitResult) -> Iterator[FitWarning]:
    """Warn where a formula rushes across part of a gap. Its speed is the area that its line sweeps in a step."""
    data = fit.dataset.with_guessed_scales()
    sheet = None if fit.formula.tables else Sheet.of(data)
    if sheet is None:
        return
    x, scale = (sheet.x[1:] + sheet.x[:-1]) / 2, data.response.scale
    before, after = (
        scale.forward(sheet.values(fit, data, x, levels)) for levels in (sheet.levels[:-1], sheet.levels[1:])
    )
    with np.errstate(all="ignore"):
        moves = abs(after - before) / data.spans[data.response.symbol]
    areas = np.nan_to_num(moves).clip(max=1).mean(axis=1)
    speeds, least = areas / np.diff(sheet.levels), _thickness_share(data)
    padded = np.pad(speeds, PEAK_STEPS, constant_values=np.inf)
    is_step = speeds > PEAK_RATIO * np.maximum(padded[: -2 * PEAK_STEPS], padded[2 * PEAK_STEPS :])
    is_step &= np.convolve(areas, np.ones(3), "same") > least
    by_gap = areas.reshape(-1, STEPS)
    is_kink = np.zeros(by_gap.shape, dtype=bool)
    changes = abs(by_gap[:, 2:] - by_gap[:, :-2])
    is_kink[:, 3:-3] = changes[:, 2:-2] > KINK_SPEEDS * by_gap.mean(axis=1, keepdims=True)
    is_kink &= by_gap.sum(axis=1, keepdims=True) > MIN_KINK_THICKNESSES * least
    is_uneven = is_step | is_kink.ravel()
    if is_uneven.any():
        shape = "step" if is_step.any() else "kink"
        yield FitWarning(
            UNSTABLE,
            f"{sheet.gap_words(int((is_step if is_step.any() else is_uneven).argmax()))} the formula has a {shape} "
            "that the curves do not show. Trust it only on the curves, or choose another form.",
        )


def overruns(fit: FitResult) -> Iterator[FitWarning]:
    """Warn where a formula runs far off the chart within its region, as it may beside an upright end."""
    data = fit.dataset.with_guessed_scales()
    sheet = None if fit.formula.tables or not data.is_on_scan else Sheet.of(data)
    if sheet is None:
        return
    step = 0.005 * data.spans[data.abscissa.symbol]
    x = np.hstack([sheet.x[:, :1] - step * np.arange(6, 0, -1), sheet.x, sheet.x[:, -1:] + step * np.arange(1, 7)])
    values = sheet.values(fit, data, x, sheet.levels)
    inputs = {data.abscissa.symbol: data.abscissa.scale.inverse(x)}
    is_covered = fit.equation.covers(inputs | {sheet.across.symbol: sheet.across.scale.inverse(sheet.levels)[:, None]})
    y, even = data.scaled(data.response), data.response.scale.forward(values)
    excess = np.where(is_covered, np.nan_to_num(np.maximum(y.min() - even, even - y.max()), nan=np.inf), 0)
    line, place = np.unravel_index(excess.argmax(), excess.shape)
    if excess[line, place] > MAX_OVERRUN * np.ptp(y):
        value, at = float(values[line, place]), float(inputs[data.abscissa.symbol][line, place])
        outcome = f"gives {data.response.name} = {readable(value, 3)}" if np.isfinite(value) else "has no value"
        yield FitWarning(
            UNSTABLE,
            f"{sheet.gap_words(int(line))} the formula runs off the chart: at {data.abscissa.name} = "
            f"{data.abscissa.scale.in_words(at, 3)} it {outcome}. Choose another form.",
        )


def disorder(fit: FitResult) -> Iterator[FitWarning]:
    """Warn where a chart's curves zigzag with their values, as they do when one has a wrong value."""
    data, across = fit.dataset, fit.dataset.roles.across
    if not (across and data.is_on_scan and len(data.family) > 3):
        return
    x, y = data.scaled(data.abscissa), data.scaled(data.response) / data.spans[data.response.symbol]
    ordered = [rows[np.argsort(x[rows])] for rows in data.family]
    sides, least = [], 2 * _thickness_share(data)
    for lower, upper in pairwise(ordered):
        gaps = np.interp(x[lower], x[upper], y[upper], left=np.nan, right=np.nan) - y[lower]
        gaps = gaps[abs(gaps) > least]
        lean = float(np.sign(gaps).mean()) if len(gaps) >= 3 else 0.0
        sides.append(np.sign(lean) if abs(lean) >= ONE_SIDED_SHARE else 0)
    turns = np.flatnonzero(np.multiply(sides[1:], sides[:-1]) < 0) + 1
    if len(turns) > 1:
        names = listing(across.scale.in_words(level) for level in data.levels(across)[turns])
        yield FitWarning(
            "curves-out-of-order",
            f"The curves do not lie in the order of their values: they turn at {across.name} = {names}. "
            "Check those curves' values.",
        )


class Corridor:
    """The band about a family's interpolation within which a formula must stay."""

    def __init__(self, interpolation: FitResult) -> None:
        self._data = data = interpolation.dataset.with_guessed_scales()
        self._sheet = Sheet.of(data)
        self._lines: dict[int, tuple[Floats, Floats]] = {}
        if self._sheet is None:
            return
        misses = [miss_in_plane(data, rows, predicted) for rows, predicted in interpolated_curves(data)]
        misses = [miss for miss in misses if np.isfinite(miss)]
        slack = line_thickness(data, data.family[0]) + LEFT_OUT_SHARE * float(np.median(misses or [0]))
        lines, longer = (sheet.lines(interpolation, data) for sheet in (self._sheet, self._sheet.widened(data)))
        for first in range(0, len(lines) - 1, STEPS):
            width = distances_to(lines[first], lines[first + STEPS // 2]) + distances_to(
                lines[first + STEPS], lines[first + STEPS // 2]
            )
            for index in range(first + STEPS // 4, first + STEPS, STEPS // 4):
                self._lines[index] = longer[index], slack + GAP_SHARE * width

    @np.errstate(all="ignore")
    def holds(self, fit: FitResult) -> bool:
        if self._sheet is None:
            return True
        lines = self._sheet.lines(fit, self._data)
        return all(
            (distances_to(line, lines[index]) <= allowed).all() for index, (line, allowed) in self._lines.items()
        )
