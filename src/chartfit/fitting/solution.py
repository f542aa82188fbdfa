"""A fit as it is stored: an equation that stands alone, and what ties it to its points while they are unchanged."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from chartfit.data.equation import Equation
from chartfit.data.quantity import Quantity
from chartfit.data.scale import LOG
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.diagnostics.summary import describe_equation
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.result import FitResult


@dataclass(frozen=True)
class Solution:
    equation: Equation
    fingerprint: str
    """Of the points that were fitted."""
    model: str
    objective: str
    residual_kind: str
    fixed: tuple[str, ...] = ()
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    published: Mapping[str, float] = field(default_factory=dict)
    held_out_percent: float | None = None
    statistics: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, fit: FitResult, *, is_described: bool = True) -> Solution:
        """Keep a fit. Unless it `is_described`, its equation goes without its accuracy and its warnings."""
        equation = describe_equation(fit) if is_described else fit.equation
        return cls(
            replace(equation, stderrs=_finite(equation.stderrs)), fit.dataset.fingerprint, fit.model, fit.objective,
            fit.residual_kind, tuple(sorted(fit.fixed)), dict(fit.bounds), fit.notes, fit.published,
            fit.held_out_percent, _finite(asdict(fit.deviations)),
        )  # fmt: skip

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return *(entry.quantity for entry in self.equation.inputs), self.equation.response

    def on(self, dataset: Dataset, recipe: Recipe) -> FitResult | None:
        """Give the fit with its points again, on the scales that it was made on; None if those have changed."""
        scales = {q.symbol: q.scale for q in self.quantities}
        if list(scales) != [q.symbol for q in dataset.roles.quantities] or self.fingerprint != dataset.fingerprint:
            return None
        return FitResult(
            dataset.with_quantities(lambda q: q.on_scale(scales[q.symbol])), recipe, self.model, self.equation.formula,
            dict(self.equation.coefficients), self.objective, self.residual_kind, frozenset(self.fixed), self.notes,
            dict(self.published), self.held_out_percent, self.bounds,
        )  # fmt: skip

    def to_dict(self) -> dict[str, Any]:
        """Give what is known without the points, under the keys of a fit's JSON."""
        equation, held_out = self.equation, _finite({"held_out_percent": self.held_out_percent})
        coefficients = {
            name: {"value": value, "stderr": equation.stderrs.get(name), "low": None, "high": None}
            | ({"fixed": True} if name in self.fixed else {})
            for name, value in equation.coefficients.items()
        }
        return {
            "model": self.model,
            "inputs": [entry.symbol for entry in equation.inputs],
            "response": equation.response.symbol,
            "formula": None if equation.formula.tables else equation.formula.python,
            "coefficients": coefficients,
            "range": {entry.symbol: [entry.low, entry.high] for entry in equation.inputs},
            "statistics": {**self.statistics, **held_out},
            "anova": [],
            "objective": self.objective,
            "log": [q.symbol for q in self.quantities if q.scale == LOG],
            "curves": {},
            "worst_stretch": None,
            "warnings": [caveat._asdict() for caveat in equation.caveats],
            "notes": list(self.notes),
            "scales": {q.symbol: q.scale.name for q in self.quantities},
            "verdict": {"is_good": False, "text": "It cannot be checked against its points."},
        }

    def has_scales_of(self, dataset: Dataset) -> bool:
        return [q.scale for q in self.quantities] == [q.scale for q in dataset.roles.quantities]

    def renamed(self, quantities: Mapping[str, Quantity]) -> Solution:
        """Give inputs or the response, by their old symbols, the names and units of these quantities."""
        equation = self.equation.renamed(quantities)
        moved = dict(zip(self.equation.coefficients, equation.coefficients, strict=True))
        return replace(
            self,
            equation=equation,
            fixed=tuple(sorted(moved[name] for name in self.fixed)),
            bounds={moved.get(name, name): ends for name, ends in self.bounds.items()},
            published={moved[name]: value for name, value in self.published.items()},
        )


def _finite(values: Mapping[str, float | None]) -> dict[str, float]:
    return {name: value for name, value in values.items() if value is not None and math.isfinite(value)}
