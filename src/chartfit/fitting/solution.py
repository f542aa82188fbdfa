"""A fit's answer in a form that can be stored, so that a project gives the same numbers when reopened."""

from __future__ import annotations

from dataclasses import dataclass, field

from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.result import FitResult
from chartfit.formula.parse import parse_stored


@dataclass(frozen=True)
class Solution:
    fingerprint: str
    """Of the points that were fitted."""
    model: str
    formula: str
    coefficients: dict[str, float]
    objective: str
    residual_kind: str
    fixed: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    published: dict[str, float] | None = None
    held_out_percent: float | None = None
    tables: dict[str, tuple[float, ...]] = field(default_factory=dict)

    @classmethod
    def of(cls, fit: FitResult) -> Solution:
        return cls(
            fit.dataset.fingerprint, fit.model, fit.formula.text, fit.coefficients, fit.objective, fit.residual_kind,
            tuple(sorted(fit.fixed)), fit.notes, fit.published or None, fit.held_out_percent,
            fit.formula.tables,
        )  # fmt: skip

    def on(self, dataset: Dataset, recipe: Recipe) -> FitResult | None:
        """The fit again, unless the points have changed since."""
        formula = parse_stored(self.formula, self.tables)
        unknown = set(formula.names) - set(dataset.values)
        whole = unknown == set(self.coefficients) >= {*self.fixed, *(self.published or ())}
        if self.fingerprint != dataset.fingerprint or not whole:
            return None
        return FitResult(
            dataset, recipe, self.model, formula, self.coefficients, self.objective, self.residual_kind,
            frozenset(self.fixed), self.notes, self.published or {}, self.held_out_percent,
        )  # fmt: skip
