"""A fitted formula. Everything that is said about it is derived from the formula and the points."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from chartfit.chart.columns import key_of_categories
from chartfit.core.arrays import Floats, Indices
from chartfit.data.equation import Equation, Input
from chartfit.data.region import Region
from chartfit.data.scale import DATE
from chartfit.fitting.assemblies import chain, panels
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.dataset.region import region_of
from chartfit.fitting.diagnostics import correlation, on_scan, statistics
from chartfit.fitting.diagnostics.statistics import AnovaRow, Deviations, Misses, Uncertainty
from chartfit.fitting.diagnostics.worst import Stretch, worst_stretch
from chartfit.fitting.maps.envelope import envelope_of
from chartfit.fitting.recipe import INTERPOLATION, Recipe
from chartfit.fitting.solve.constraints import free_directions
from chartfit.fitting.solve.objectives import weights_under
from chartfit.fitting.solve.problem import Coefficients, Problem
from chartfit.formula.calculus import derivative
from chartfit.formula.evaluate import compile_expressions
from chartfit.formula.formula import Formula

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
    """The deviations that the objective is about: "absolute", "relative", "log" or "scaled"."""
    fixed: frozenset[str] = frozenset()
    notes: tuple[str, ...] = ()
    published: Coefficients = field(default_factory=dict)
    """The coefficients of the library entry that was refitted."""
    held_out_percent: float | None = None
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def __call__(self, values: Mapping[str, Floats | float]) -> Floats:
        """Evaluate the response for inputs keyed by symbol; NaN where it is not defined."""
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
        weights, scale = weights_under(data, self.objective, self.residual_kind), data.response.scale
        return Problem(expr, self.free, data.values, data.y, weights, self.residual_kind, self.bounds, scale)

    @cached_property
    def fitted(self) -> Floats:
        return self(self.dataset.values)

    @cached_property
    def percent(self) -> Floats:
        return self.misses.percent

    @cached_property
    def residuals(self) -> Floats:
        return self.problem.residuals(self.problem.vector(self.coefficients))

    def jacobian(self) -> Floats:
        """Compute the Jacobian of the residuals. It is not cached, since a search holds many fits."""
        return self.problem.jacobian(self.problem.vector(self.coefficients))

    @cached_property
    def pixel_deviations(self) -> Floats | None:
        """Each point's distance from the fitted curve on the scan, across the line; signed by its side."""
        if not self.dataset.is_on_scan:
            return None
        return on_scan.pixel_deviations(self.dataset, self, may_be_upright=self.is_interpolation)

    @cached_property
    def misses(self) -> Misses:
        return Misses.of(self.dataset, slice(None), self.fitted)

    def _summarise(self, chosen: Indices | slice) -> Deviations:
        pixels, problem = self.pixel_deviations, self.problem
        return statistics.summarise(
            Misses(*(measure[chosen] for measure in self.misses)),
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
        """Give a coefficient's 95 % interval."""
        if name in self.fixed:
            return np.nan, np.nan
        index, confidence = self.free.index(name), self.confidence
        reach = statistics.student_95(int(confidence.degrees_of_freedom[index])) * float(confidence.stderrs[index])
        return self.coefficients[name] - reach, self.coefficients[name] + reach

    def band(self, values: Mapping[str, Floats | float]) -> tuple[Floats, Floats]:
        """Give the 95 % confidence band of the formula itself, not of a new measurement."""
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
    def worst_stretch(self) -> Stretch | None:
        return worst_stretch(self.dataset, self.misses)

    @cached_property
    def equation(self) -> Equation:
        """The formula and its range, without what is said about it."""
        data = self.dataset
        region, inputs = _region_of(data), []
        example, assembly = _example_in(data, region), data.roles.assembly
        ranges = chain.ranges_of_guides(data) if assembly is not None and assembly.assembly.is_chain else {}
        midway = example | {name: float(f"{(low + high) / 2:.3g}") for name, (low, high) in ranges.items()}
        example = midway if ranges and region.formula()(midway) == 1 else example
        for quantity in data.inputs:
            values = data.of(quantity)
            low, high = ranges.get(quantity.symbol, (float(values.min()), float(values.max())))
            inputs.append(Input(quantity, example[quantity.symbol], low, high))
        title = f"{data.response.name} from {', '.join(q.name for q in data.inputs)}"
        source = f"Fitted to {data.table.name} ({self.model}, {self.objective} objective)."
        source = f"Interpolated between the points of {data.table.name}." if self.is_interpolation else source
        of_charts = [words for chart in data.charts for words in (chart.citation.words, key_of_categories(chart))]
        source = " ".join(dict.fromkeys(filter(None, [*of_charts, source])))
        return Equation(
            title,
            self.formula,
            tuple(inputs),
            data.response,
            self.coefficients,
            source,
            data_region=region,
            digits=self.digits,
        )


def _region_of(data: Dataset) -> Region:
    table = data.roles.assembly
    if table is not None:
        return chain.region_of_chain(data) if table.assembly.is_chain else panels.region_of_panels(data)
    return envelope_of(data) if data.roles.is_map else region_of(data)


def _example_in(data: Dataset, region: Region) -> dict[str, float]:
    """Choose a point in the middle of the data, with as few digits as keep it there."""
    middle = int(np.argsort(data.of(data.abscissa), kind="stable")[len(data) // 2])
    exact = {name: float(values[middle]) for name, values in data.values.items()}
    rounded = {
        q.symbol: float(np.clip(float(f"{exact[q.symbol]:.3g}"), data.of(q).min(), data.of(q).max()))
        for q in data.inputs
        if q != data.roles.group and q.scale != DATE
    }
    return exact | rounded if region.formula()(exact | rounded) == 1 else exact
