"""A least-squares problem: a formula, its free coefficients and the points."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.data.scale import LINEAR, Scale
from chartfit.formula.calculus import derivative, logarithm
from chartfit.formula.evaluate import Tape, compile_expressions
from chartfit.formula.tree import Expr

Coefficients = dict[str, float]


@lru_cache(maxsize=32)
def _fixed_sample(count: int, most: int) -> Indices:
    return np.random.default_rng(0).choice(count, most, replace=False)


@lru_cache(maxsize=64)
def _even_coordinate(value: Expr, scale: Scale) -> Expr:
    """Write a value's even coordinate, by undoing the scale's inverse where the expression ends in that."""
    return next((part for part in value.walk() if scale.inverse_formula(part) == value), scale.forward_formula(value))


@dataclass(frozen=True, eq=False)
class Problem:
    expr: Expr
    names: tuple[str, ...]
    inputs: Mapping[str, Floats]
    y: Floats
    weights: Floats
    residual_kind: str
    """Which deviations are squared: "absolute", "relative", "log", or "scaled" for those of the even coordinate."""
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    response_scale: Scale = LINEAR

    @cached_property
    def target(self) -> Floats:
        if self.residual_kind == "scaled":
            return self.response_scale.forward(self.y)
        return np.log(self.y) if self.residual_kind == "log" else self.y

    @cached_property
    def factors(self) -> Floats:
        """What each deviation is multiplied by before it is squared."""
        return np.sqrt(self.weights) / (abs(self.y) if self.residual_kind == "relative" else 1)

    @cached_property
    def total_squares(self) -> float:
        """The sum of squares that a constant leaves."""
        mean = np.average(self.target, weights=self.factors**2)
        return float((((self.target - mean) * self.factors) ** 2).sum())

    @cached_property
    def model(self) -> Expr:
        if self.residual_kind == "scaled":
            return _even_coordinate(self.expr, self.response_scale)
        return logarithm(self.expr) if self.residual_kind == "log" else self.expr

    @cached_property
    def _value(self) -> Tape:
        return compile_expressions((self.model,))

    @cached_property
    def _slopes(self) -> Tape:
        return compile_expressions(tuple(derivative(self.model, name) for name in self.names))

    def bounds_of(self, names: tuple[str, ...]) -> tuple[Floats, Floats]:
        pairs = np.array([self.bounds.get(name, (-np.inf, np.inf)) for name in names]).reshape(-1, 2)
        return pairs[:, 0], pairs[:, 1]

    def vector(self, coefficients: Mapping[str, float]) -> Floats:
        return np.array([coefficients[name] for name in self.names], dtype=float)

    def named(self, vector: Floats) -> Coefficients:
        return dict(zip(self.names, vector.tolist(), strict=True))

    def residuals(self, vector: Floats) -> Floats:
        with np.errstate(all="ignore"):
            value = self._value({**self.inputs, **self.named(vector)})[0]
            return np.asarray((value - self.target) * self.factors)

    def jacobian(self, vector: Floats) -> Floats:
        """Compute the Jacobian of the residuals, as (points, coefficients)."""
        columns = np.empty((len(self.names), len(self.y)))
        with np.errstate(all="ignore"):
            for row, slope in zip(columns, self._slopes({**self.inputs, **self.named(vector)}), strict=True):
                np.multiply(slope, self.factors, out=row)
        if not np.isfinite(columns).all():
            columns[~np.isfinite(columns)] = 0
        return columns.T

    def cost(self, vector: Floats) -> float:
        with np.errstate(all="ignore"):
            cost = float(np.square(self.residuals(vector)).sum())
        return cost if np.isfinite(cost) and np.isfinite(vector).all() else np.inf

    def thinned(self, most: int) -> Problem:
        """Keep a fixed random sample of the points, on which a search costs the same for any size of table."""
        if len(self.y) <= most:
            return self
        kept = _fixed_sample(len(self.y), most)
        # The extremes decide where a formula is defined.
        ends = [end for v in (*self.inputs.values(), self.y) for end in (v.argmin(), v.argmax())]
        return self.subset(np.union1d(kept, ends))

    def subset(self, kept: Indices) -> Problem:
        inputs = {name: values[kept] for name, values in self.inputs.items()}
        return replace(self, inputs=inputs, y=self.y[kept], weights=self.weights[kept])
