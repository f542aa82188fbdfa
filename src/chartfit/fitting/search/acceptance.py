"""What a formula must do for `auto` to offer it in place of the interpolation."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.diagnostics import between, left_out, of_formula
from chartfit.fitting.diagnostics.following import MIN_LINE_PX, Departure, departures_in_turn, line_thickness
from chartfit.fitting.result import FitResult
from chartfit.fitting.search.noise import allowed_pixels

PRINTED_DIGITS = 6
PRINTING_SHARE = 2e-4
"""Of the response's range: by how much printing the coefficients may move the result."""
NOISE_RATIO = 1.1
"""Of a formula's error on points left out to interpolation's, which for pure noise is about 0.8."""
NEGLIGIBLE_SHARE = 2e-4
"""Of the response's range: a mean deviation that no table is worth."""
CURVES_RATIO = 3.0
"""Of a formula's error on a curve left out to interpolation's, or to its own on the points."""
LINE_SHARE = 0.7
"""Of a traced line's thickness: how far a formula may lie from its middle, which is little more than to its edge."""
HOPEFUL_RATIO = 1.05
"""By which a formula from the search may miss the line, on average and at worst, and still meet it when refitted."""
STRAY_THICKNESSES = 2.0
"""How far from its line a hundredth of the points may lie, in the quick test."""
WAVE_SHARE, WAVE_RISE = 0.01, 0.25
"""Between two points of a curve a formula may leave the interpolation by these shares of the range, and of the rise."""


def is_traced(data: Dataset) -> bool:
    """Tell whether all points were traced along a scan's lines, and are not markers, single clicks or rows."""
    chart = data.chart
    return bool(chart and data.is_on_scan and all(curve.line_width for curve in chart.curves if curve.points))


class Acceptance:
    def __init__(self, data: Dataset, interpolation: FitResult | None) -> None:
        self._data, self._interpolation = data, interpolation
        self._judged: set[FitResult] = set()

    @cached_property
    def _corridor(self) -> between.Corridor | None:
        return between.Corridor(self._interpolation) if self._interpolation else None

    @cached_property
    def _noise(self) -> float:
        """The mean miss on points left out that a formula may have, as a share of the response's range."""
        assert self._interpolation
        return max(NOISE_RATIO * left_out.of_points(self._interpolation).mean.share, NEGLIGIBLE_SHARE)

    def is_promising(self, sketch: FitResult) -> bool:
        """Test quickly whether a formula comes near a scan's lines."""
        pixels = sketch.pixel_deviations
        assert pixels is not None
        if abs(pixels).mean() > HOPEFUL_RATIO * allowed_pixels(self._data):
            return False
        thickness = max(line_thickness(sketch.dataset, rows) for rows in sketch.dataset.curves.values())
        if np.quantile(abs(pixels), 0.99) > STRAY_THICKNESSES * thickness or not _survives_printing(sketch):
            return False
        return _follows(sketch, HOPEFUL_RATIO)

    def accepts(self, fit: FitResult) -> bool:
        """Run the tests, the quickest first. A formula that has failed once is not tried again."""
        if fit in self._judged:
            return False
        self._judged.add(fit)
        tests = (_survives_printing, _is_determined, _is_even, self._is_near_interpolation, _follows, self._predicts)
        return all(test(fit) for test in (tests if self._interpolation else tests[:3]))

    def _is_near_interpolation(self, fit: FitResult) -> bool:
        data, interpolation = self._data, self._interpolation
        assert interpolation and self._corridor
        if not self._corridor.holds(fit):
            return False
        scale, span = data.response.scale, data.spans[data.response.symbol]
        allowed = WAVE_SHARE + 2 * fit.deviations.max_share_of_range
        for rows in data.curves.values() if data.has_curves and not is_traced(data) else ():
            x, firsts = np.unique(data.scaled(data.abscissa)[rows], return_index=True)
            inputs = data.along_curve(int(rows[0]), data.abscissa.scale.inverse((x[1:] + x[:-1]) / 2))
            gaps = abs(scale.forward(fit(inputs)) - scale.forward(interpolation(inputs))) / span
            if not (gaps <= allowed + WAVE_RISE * abs(np.diff(scale.forward(data.y[rows][firsts]))) / span).all():
                return False
        return True

    def _predicts(self, fit: FitResult) -> bool:
        """Test whether it is as good as the interpolation on what it did not see, as far as the data can tell."""
        assert self._interpolation
        pixels = fit.deviations.mean_pixels
        is_within_line = pixels is not None and pixels <= allowed_pixels(self._data)
        if not (is_within_line or left_out.of_points(fit).mean.share <= self._noise):
            return False
        refitted, interpolated = left_out.of_curves(fit), left_out.of_curves(self._interpolation)
        if refitted is None or interpolated is None:
            return True
        return refitted.mean.share <= CURVES_RATIO * max(interpolated.mean.share, fit.deviations.mean_share_of_range)


def _follows(fit: FitResult, slack: float = 1.0) -> bool:
    def is_near(departure: Departure) -> bool:
        allowed = max(MIN_LINE_PX, LINE_SHARE * departure.allowed) if is_traced(fit.dataset) else departure.allowed
        return departure.distance <= slack * allowed

    return fit.objective == "robust" or all(map(is_near, departures_in_turn(fit)))


def _is_determined(fit: FitResult) -> bool:
    return next(of_formula.undetermined(fit), None) is None


def _is_even(fit: FitResult) -> bool:
    return not (next(between.steps_and_kinks(fit), None) or next(between.overruns(fit), None))


def _survives_printing(fit: FitResult) -> bool:
    printed = {name: float(f"{value:.{PRINTED_DIGITS}g}") for name, value in fit.coefficients.items()}
    return bool(abs(replace(fit, coefficients=printed).misses.share - fit.misses.share).max() < PRINTING_SHARE)
