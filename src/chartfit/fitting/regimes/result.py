"""A fit of several regimes. Its laws and transitions are read off its one formula, so they cannot differ from it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.data.quantity import Quantity
from chartfit.fitting.diagnostics import statistics
from chartfit.fitting.diagnostics.statistics import Uncertainty
from chartfit.fitting.models.form import by_coefficient
from chartfit.fitting.regimes.joining import law_coefficients, law_form
from chartfit.fitting.result import FitResult
from chartfit.formula.calculus import derivative
from chartfit.formula.formula import Formula
from chartfit.formula.tree import Expr


@dataclass(frozen=True)
class Transition:
    """Where one regime gives way to the next, with a 95 % interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Option:
    """One number of regimes. `p` is the chance of its gain over one fewer, the search allowed for."""

    regimes: int
    rss: float
    mean_percent: float
    p: float | None
    justified: bool


@dataclass(frozen=True, eq=False)
class Law(FitResult):
    """One regime's part of the formula, on that regime's points."""

    inherited: tuple[Uncertainty, Uncertainty] | None = None

    @cached_property
    def uncertainty(self) -> Uncertainty:
        assert self.inherited
        return self.inherited[0]

    @cached_property
    def confidence(self) -> Uncertainty:
        assert self.inherited
        return self.inherited[1]


@dataclass(frozen=True, eq=False)
class RegimeFit(FitResult):
    located: tuple[Transition, ...] = ()
    """By the search over splits. Joining the laws may move them."""
    options: tuple[Option, ...] = ()
    along: Quantity | None = None
    profiles: tuple[tuple[Floats, Floats], ...] = ()
    """For each split: its possible places, and the RSS there."""

    @property
    def in_logs(self) -> bool:
        return self.recipe.log != ()

    def _spelled(self, name: str) -> str:
        """Find a coefficient's name in the formula, where it may have made way for a column's."""
        return next(iter(by_coefficient({name: 0}, list(self.coefficients))))

    @cached_property
    def transitions(self) -> tuple[Transition, ...]:
        values = [self.coefficients[self._spelled(f"t{number}")] for number in range(1, len(self.located) + 1)]
        return tuple(
            Transition(value, min(value, searched.low), max(value, searched.high))
            for value, searched in zip(values, self.located, strict=True)
        )

    @cached_property
    def _rows_by_regime(self) -> list[Indices]:
        x, edges = self.dataset.of(self.dataset.varied[0]), np.sort([t.value for t in self.transitions])
        return [np.flatnonzero(np.searchsorted(edges, x, "right") == index) for index in range(len(edges) + 1)]

    @cached_property
    def determinacy(self) -> Uncertainty:
        """Laws that were fitted apart are each judged by the scatter of their own points."""
        jacobian, robust = self.jacobian(), self.objective == "robust"
        if self.recipe.join != "as-fitted":
            return statistics.estimate_uncertainty(jacobian, self.residuals, robust=robust)
        count = len(self.free)
        root, stderrs, freedom = np.zeros((count, 0)), np.full(count, np.inf), np.zeros(count)
        for rows in self._rows_by_regime:
            columns = np.flatnonzero(jacobian[rows].any(axis=0))
            part = statistics.estimate_uncertainty(jacobian[np.ix_(rows, columns)], self.residuals[rows], robust=robust)
            block = np.zeros((count, part.root.shape[1]))
            block[columns], stderrs[columns], freedom[columns] = part.root, part.stderrs, part.degrees_of_freedom
            root = np.hstack([root, block])
        return Uncertainty(root, stderrs, freedom)

    @cached_property
    def laws(self) -> tuple[Law, ...]:
        return tuple(self._law(number, rows) for number, rows in enumerate(self._rows_by_regime, 1) if len(rows))

    def _law(self, number: int, rows: Indices) -> Law:
        data = self.dataset
        written = law_coefficients(data, number, len(self.located) + 1, self.recipe.join, in_logs=self.in_logs)
        exprs = [Formula(expr).renamed({name: self._spelled(name) for name in expr.names}).expr for expr in written]
        formula = law_form(data, in_logs=self.in_logs).formula
        names = [name for name in formula.names if name not in data.values]
        values = {name: float(Formula(expr)(self.coefficients)) for name, expr in zip(names, exprs, strict=True)}
        free = {name: expr for name, expr in zip(names, exprs, strict=True) if expr.names & set(self.free)}
        return Law(
            data.subset(rows), self.recipe, "power-law" if self.in_logs else "linear", formula,
            values, self.objective, self.residual_kind, frozenset(names) - set(free),
            inherited=(self._propagate(list(free.values()), self.uncertainty),
                       self._propagate(list(free.values()), self.confidence)),
        )  # fmt: skip

    def _propagate(self, exprs: list[Expr], whole: Uncertainty) -> Uncertainty:
        """Estimate the uncertainty of functions of the coefficients, to first order."""
        roots, stderrs, freedom = [], [], []
        for expr in exprs:
            used = [index for index, name in enumerate(self.free) if name in expr.names]
            slopes = np.array([Formula(derivative(expr, self.free[index]))(self.coefficients) for index in used])
            roots.append(slopes @ whole.root[used])
            known = len(used) > 1 and np.isfinite(whole.stderrs[used]).all()
            stderrs.append(np.linalg.norm(roots[-1]) if known else abs(slopes) @ whole.stderrs[used])
            freedom.append(whole.degrees_of_freedom[used].min())
        return Uncertainty(np.reshape(roots, (len(exprs), whole.root.shape[1])), np.array(stderrs), np.array(freedom))
