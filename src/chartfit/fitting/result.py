"""A fitted formula. Everything that is said about it is derived from the formula and the points."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.data.equation import Coverage, Equation, Input
from chartfit.data.numbers import readable
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.diagnostics import correlation, statistics
from chartfit.fitting.diagnostics.statistics import AnovaRow, Deviations, Uncertainty
from chartfit.fitting.recipe import INTERPOLATION, Recipe
from chartfit.fitting.solve.constraints import free_directions
from chartfit.fitting.solve.problem import Coefficients, Problem
from chartfit.formula.calculus import derivative
from chartfit.formula.evaluate import compile_expressions
from chartfit.formula.formula import Formula

SIDEWAYS_PX = 3.0
EXACT_SHARE, PRINTING_SHARE = 1e-16, 1e-4
"""Sums of squares: that is rounding, as a share of the total; and that printing may add, as a share of the RSS."""


@dataclass(frozen=True, eq=False)
class FitResult:
    dataset: Dataset
    recipe: Recipe
    model: str
    formula: Formula
    coefficients: Coefficients
    objective: str
    residual_kind: str
    """The deviations that the objective is about: "absolute", "relative" or "log"."""
    fixed: frozenset[str] = frozenset()
    notes: tuple[str, ...] = ()
    published: Coefficients = field(default_factory=dict)
    """The coefficients of the library entry that was refitted."""
    held_out_percent: float | None = None

    def __call__(self, values: Mapping[str, Floats | float]) -> Floats:
        """The response for inputs keyed by symbol; NaN where it is not defined."""
        shape = np.broadcast_shapes(*(np.shape(value) for value in values.values()))
        return np.broadcast_to(self.formula({**self.coefficients, **values}), shape)

    @property
    def is_interpolation(self) -> bool:
        return self.model == INTERPOLATION

    @property
    def free(self) -> tuple[str, ...]:
        return tuple(name for name in self.coefficients if name not in self.fixed)

    @cached_property
    def as_published(self) -> FitResult:
        """The refitted entry with its own coefficients, on the same points."""
        return replace(self, coefficients=self.coefficients | self.published)

    @cached_property
    def problem(self) -> Problem:
        expr = self.formula.expr.substitute({name: self.coefficients[name] for name in self.fixed})
        data = self.dataset
        return Problem(expr, self.free, data.values, data.y, data.weights_for(self.residual_kind), self.residual_kind)

    @cached_property
    def fitted(self) -> Floats:
        return self(self.dataset.values)

    @cached_property
    def percent(self) -> Floats:
        return statistics.percent_deviations(self.fitted, self.dataset.y)

    @cached_property
    def residuals(self) -> Floats:
        return self.problem.residuals(self.problem.vector(self.coefficients))

    def jacobian(self) -> Floats:
        """Of the residuals. Not cached, since a search holds many fits."""
        return self.problem.jacobian(self.problem.vector(self.coefficients))

    @cached_property
    def pixel_deviations(self) -> Floats | None:
        """Each point's distance from the fitted curve on the scan, across the line; signed by its side."""
        data = self.dataset
        if not (data.chart and data.is_on_scan):
            return None
        calibration, abscissa = data.chart.calibrated(), data.chart.quantities[0]
        x = data.of(abscissa)
        beside = abscissa.unscaled(data.scaled(abscissa) + 1e-6 * (np.ptp(data.scaled(abscissa)) or 1))
        on_fit = calibration.to_pixels(np.column_stack([x, self.fitted]))
        ahead = calibration.to_pixels(np.column_stack([beside, self({**data.values, abscissa.symbol: beside})]))
        with np.errstate(all="ignore"):
            offset, along = calibration.to_pixels(np.column_stack([x, data.y])) - on_fit, ahead - on_fit
            across = (offset[:, 0] * along[:, 1] - offset[:, 1] * along[:, 0]) / np.hypot(*along.T)
            across = np.where(np.isfinite(across), across, np.hypot(*offset.T))
            sizes = np.fmin(abs(across), self._sideways_pixels()) if self.is_interpolation else abs(across)
            return np.asarray(np.copysign(sizes, across))

    def _sideways_pixels(self) -> Floats:
        """Each point's distance from the fit within a few pixels to either side, which an upright stretch needs."""
        data = self.dataset
        assert data.chart
        calibration, abscissa = data.chart.calibrated(), data.chart.quantities[0]
        pixels = calibration.to_pixels(np.column_stack([data.of(abscissa), data.y]))
        nearest, was_above = np.full(len(data), np.inf), None
        for shift in np.linspace(-SIDEWAYS_PX, SIDEWAYS_PX, 13):
            x, y = calibration.to_values(pixels + shift * calibration.x.direction).T
            is_above = self({**data.values, abscissa.symbol: x}) > y
            if was_above is not None:
                nearest = np.where(is_above != was_above, np.minimum(nearest, abs(shift - SIDEWAYS_PX / 12)), nearest)
            was_above = is_above
        return nearest

    def _summarise(self, chosen: Indices | slice) -> Deviations:
        pixels, problem = self.pixel_deviations, self.problem
        return statistics.summarise(
            self.percent[chosen],
            self.residuals[chosen],
            problem.target[chosen],
            problem.factors[chosen],
            None if pixels is None else abs(pixels[chosen]),
        )

    @cached_property
    def deviations(self) -> Deviations:
        return self._summarise(slice(None))

    @cached_property
    def deviations_by_curve(self) -> dict[str, Deviations]:
        return {name: self._summarise(rows) for name, rows in self.dataset.curves.items() if name}

    @cached_property
    def determinacy(self) -> Uncertainty:
        """How closely the points pin each coefficient down, whatever the objective."""
        vector, robust = self.problem.vector(self.coefficients), self.objective == "robust"
        jacobian = self.jacobian()
        if not (self.recipe.through and self.free):
            return statistics.estimate_uncertainty(jacobian, self.residuals, robust=robust)
        directions = free_directions(self.problem, self.dataset, self.recipe, vector)
        root = directions @ statistics.estimate_uncertainty(jacobian @ directions, self.residuals, robust=robust).root
        return Uncertainty(root, np.linalg.norm(root, axis=1), np.full(len(root), len(jacobian) - directions.shape[1]))

    @cached_property
    def uncertainty(self) -> Uncertainty:
        """A minimax fit rests on its few worst points, so it has no standard errors."""
        known = self.determinacy
        if self.objective == "minimax":
            return replace(known, root=known.root * np.nan, stderrs=np.full(len(self.free), np.nan))
        return known

    @cached_property
    def neighbour_correlation(self) -> float:
        """Of the residuals along the curves; 0 where they may be independent, or are mere rounding."""
        is_exact = self.residuals @ self.residuals < EXACT_SHARE * self.problem.total_squares
        if is_exact or not self.free:
            return 0.0
        return correlation.neighbour_correlation(self.residuals, correlation.along_curves(self.dataset))

    @cached_property
    def confidence(self) -> Uncertainty:
        """What intervals and bands are made from: the uncertainty, widened if the residuals are correlated."""
        if not self.neighbour_correlation:
            return self.uncertainty
        return correlation.widened(
            self.uncertainty, self.jacobian(), self.residuals, correlation.along_curves(self.dataset)
        )

    @cached_property
    def digits(self) -> int:
        """The fewest, from 6, to which the coefficients can be printed without changing the fit."""
        problem = self.problem.thinned(500)
        exact = problem.vector(self.coefficients)
        residuals = problem.residuals(exact)
        allowed = PRINTING_SHARE * (residuals @ residuals) + EXACT_SHARE * problem.total_squares
        for digits in range(6, 17):
            change = problem.residuals(np.array([float(f"{value:.{digits}g}") for value in exact])) - residuals
            if change @ change <= allowed:
                return digits
        return 17

    @cached_property
    def stderrs(self) -> dict[str, float]:
        return dict(zip(self.free, self.uncertainty.stderrs.tolist(), strict=True))

    def interval(self, name: str) -> tuple[float, float]:
        """A coefficient's 95 % interval."""
        if name in self.fixed:
            return np.nan, np.nan
        index, confidence = self.free.index(name), self.confidence
        reach = statistics.student_95(int(confidence.degrees_of_freedom[index])) * float(confidence.stderrs[index])
        return self.coefficients[name] - reach, self.coefficients[name] + reach

    def band(self, values: Mapping[str, Floats | float]) -> tuple[Floats, Floats]:
        """The 95 % confidence band of the formula itself, not of a new measurement."""
        centre = self(values)
        tape = compile_expressions(tuple(derivative(self.formula.expr, name) for name in self.free))
        slopes = [np.broadcast_to(slope, centre.shape) for slope in tape({**self.coefficients, **values})]
        if not slopes:
            return centre, centre
        with np.errstate(all="ignore"):
            student = statistics.student_95(int(self.confidence.degrees_of_freedom.min()))
            reach = student * np.linalg.norm(np.stack(slopes, axis=-1) @ self.confidence.root, axis=-1)
            if self.residual_kind == "log":
                return centre * np.exp(-reach / centre), centre * np.exp(reach / centre)
            return centre - reach, centre + reach

    @property
    def anova(self) -> list[AnovaRow]:
        if self.is_interpolation:
            return []
        least_squares = self.objective not in ("robust", "minimax")
        return statistics.analyse_variance(
            self.problem, self.problem.vector(self.coefficients), least_squares=least_squares
        )

    @cached_property
    def worst_stretch(self) -> tuple[str, Indices] | None:
        """The run of neighbouring points that deviates most, in words, and its points."""
        data = self.dataset
        x, best, worst = data.of(data.abscissa), 0.0, None
        for name, rows in data.curves.items():
            rows = rows[np.argsort(x[rows], kind="stable")]
            percent = np.nan_to_num(self.percent[rows])
            sides = np.sign(percent) * (abs(percent) >= 0.4 * abs(percent).max())
            starts = np.flatnonzero(np.r_[True, np.diff(sides) != 0])
            counts = np.diff(np.r_[starts, len(rows)])
            means = np.add.reduceat(percent, starts) / counts
            scores = abs(means * sides[starts]) * counts**0.25
            if scores.max() > best:
                at, best = scores.argmax(), scores.max()
                worst = name, rows[starts[at] : starts[at] + counts[at]], means[at]
        if worst is None or best < 1e-7:
            return None
        name, rows, mean = worst
        ends = dict.fromkeys(readable(value, 3) for value in (x[rows[0]], x[rows[-1]]))
        place = f"{name}, " * bool(name) + f"{data.abscissa.name} {' to '.join(ends)}"
        return f"{place}: {readable(abs(mean), 2)} % {'high' if mean > 0 else 'low'}", rows

    @property
    def _coverage(self) -> Coverage | None:
        """A formula has a shape of its own beyond a curve's end; an interpolation only follows the neighbours there."""
        data = self.dataset
        if not (self.is_interpolation and data.family and data.parameter):
            return None
        ends = tuple((float(x.min()), float(x.max())) for x in (data.of(data.abscissa)[rows] for rows in data.family))
        return Coverage(data.abscissa, data.parameter, tuple(data.levels(data.parameter).tolist()), ends)

    @cached_property
    def equation(self) -> Equation:
        """The formula and its range, without what is said about it."""
        data = self.dataset
        middle = int(np.argsort(data.of(data.abscissa), kind="stable")[len(data) // 2])
        inputs = []
        for quantity in data.inputs:
            values = data.of(quantity)
            low, high = float(values.min()), float(values.max())
            example = float(np.clip(float(f"{values[middle]:.3g}"), low, high))
            inputs.append(Input(quantity, float(values[middle]) if quantity == data.group else example, low, high))
        title = f"{data.response.name} from {', '.join(q.name for q in data.inputs)}"
        source = f"Fitted to {data.table.name} ({self.model}, {self.objective} objective)."
        source = f"Interpolated between the points of {data.table.name}." if self.is_interpolation else source
        return Equation(
            title,
            self.formula,
            tuple(inputs),
            data.response,
            self.coefficients,
            source,
            coverage=self._coverage,
            digits=self.digits,
        )
