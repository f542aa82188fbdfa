"""Variable projection: linear coefficients are solved exactly, and the rest descend from many starts at once."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.fitting.solve.descent import Linearised, descend, solve_normal
from chartfit.fitting.solve.problem import Problem
from chartfit.formula.calculus import derivative, linear_names, logarithm
from chartfit.formula.evaluate import Tape
from chartfit.formula.tree import ZERO, Expr, symbol

_ARITHMETIC: dict[str, Callable[..., Expr]] = {"+": Expr.__add__, "*": Expr.__mul__, "neg": Expr.__neg__}
_BATCH_VALUES = 150_000  # keeps a batch's arrays in the processor's cache


class Trial(NamedTuple):
    """One row for each start."""

    nonlinear: Floats
    linear: Floats
    cost: Floats


@lru_cache(maxsize=256)
def _in_logs(expr: Expr, names: tuple[str, ...]) -> tuple[Expr, frozenset[str]]:
    """Give the formula's logarithm, and the factors that become linear there when replaced by their own."""
    model = logarithm(expr, split=True)
    factors = set()
    for name in names:
        own_log = Expr("log", symbol(name))
        if name not in model.replace({own_log: symbol("_")}).names:
            factors.add(name)
    return model.replace({Expr("log", symbol(name)): symbol(name) for name in factors}), frozenset(factors)


@lru_cache(maxsize=256)
def _tapes(model: Expr, linear: tuple[str, ...], nonlinear: tuple[str, ...]) -> tuple[Tape, Tape]:
    """Compile two tapes: each linear coefficient's column and then what has none; and the slopes by the others."""
    rest: dict[Expr, Expr] = {}
    for node in model.walk():
        args = [rest[argument] for argument in node.args]
        if args:
            plain = Expr(node.op, *args)
        elif node.name in linear:
            plain = ZERO
        else:
            plain = node
        rest[node] = _ARITHMETIC[node.op](*args) if node.op in _ARITHMETIC and ZERO in args else plain
    columns = (derivative(model, name).substitute(dict.fromkeys(linear, 0.0)) for name in linear)
    return Tape((*columns, rest[model])), Tape(tuple(derivative(model, name) for name in nonlinear))


class Projection:
    """A problem seen in logarithms or directly, weighted so that both agree to first order."""

    def __init__(self, problem: Problem, *, in_logs: bool, searched: Sequence[str] = ()) -> None:
        self.problem = problem
        self.in_logs = in_logs
        if in_logs:
            model, self._logged = _in_logs(problem.expr, problem.names)
            self._target = np.log(problem.y)
        elif problem.residual_kind == "scaled":
            model, self._logged, self._target = problem.model, frozenset(), problem.target
        else:
            model, self._logged, self._target = problem.expr, frozenset(), problem.y
        self._factors = problem.factors
        if in_logs != (problem.residual_kind == "log"):
            self._factors = problem.factors * (problem.y if in_logs else 1 / problem.y)
        self.linear = _linear_names(model, tuple(name for name in problem.names if name not in searched))
        self.nonlinear = tuple(name for name in problem.names if name not in self.linear)
        self._searched = searched
        self._model = model
        self.low, self.high = problem.bounds_of(self.nonlinear)
        with np.errstate(divide="ignore"):
            for index, name in enumerate(self.nonlinear):
                if name in self._logged:
                    self.low[index], self.high[index] = np.log(np.clip((self.low[index], self.high[index]), 0, None))

    @cached_property
    def _basis(self) -> Tape:
        return _tapes(self._model, self.linear, self.nonlinear)[0].given(self.problem.inputs)

    @cached_property
    def _slopes(self) -> Tape:
        return _tapes(self._model, self.linear, self.nonlinear)[1].given(self.problem.inputs)

    def thinned(self, most: int) -> Projection:
        small = self.problem.thinned(most)
        return self if small is self.problem else Projection(small, in_logs=self.in_logs, searched=self._searched)

    def place(self, starts: Mapping[str, Floats | float]) -> Floats:
        """Arrange coefficient values as rows of nonlinear coordinates."""
        with np.errstate(divide="ignore"):
            columns = [np.log(np.abs(starts[n])) if n in self._logged else starts[n] for n in self.nonlinear]
        rows = np.column_stack(np.broadcast_arrays(*columns)) if columns else np.empty((1, 0))
        return np.clip(rows, self.low, self.high)

    def vector(self, trial: Trial, row: int) -> Floats:
        """Give one row of a trial as the problem's coefficients."""
        coefficients = dict(zip(self.linear + self.nonlinear, [*trial.linear[row], *trial.nonlinear[row]], strict=True))
        with np.errstate(over="ignore"):
            return self.problem.vector({n: np.exp(v) if n in self._logged else v for n, v in coefficients.items()})

    def screen(self, nonlinear: Floats) -> Trial:
        """Find the best linear coefficients and the cost, for each row of nonlinear ones."""
        size = max(_BATCH_VALUES // (len(self._target) * (len(self.linear) + 1)), 1)
        with np.errstate(all="ignore"):
            parts = [self._solve(nonlinear[at : at + size])[0] for at in range(0, len(nonlinear), size)]
        return Trial(*(np.concatenate(column) for column in zip(*parts, strict=True)))

    def descend(self, nonlinear: Floats, steps: int, tolerance: float = 1e-7) -> Trial:
        """Lower the cost of every row together, with Kaufman's Jacobian."""
        rows, best = descend(self._linearise, nonlinear, steps, tolerance=tolerance, move=self._move)
        return Trial(rows, best.companion, best.cost)

    def _columns(self, names: Sequence[str], rows: Floats) -> dict[str, Floats]:
        return {name: rows[:, index, None] for index, name in enumerate(names)}

    def _solve(self, nonlinear: Floats) -> tuple[Trial, Floats, Floats, Floats]:
        *columns, offset = self._basis(self._columns(self.nonlinear, nonlinear))
        basis = self._stack(columns, len(nonlinear))
        wanted = (self._target - offset) * self._factors
        gram = basis @ basis.transpose(0, 2, 1)
        linear = solve_normal(gram, basis @ wanted[..., None])
        left = wanted - (linear.transpose(0, 2, 1) @ basis)[:, 0]
        cost = np.einsum("ij,ij->i", left, left)
        cost[~np.isfinite(cost)] = np.inf
        return Trial(nonlinear, linear[..., 0], cost), basis, gram, left

    def _move(self, rows: Floats, steps: Floats, _: Indices) -> Floats:
        return np.clip(rows + steps, self.low, self.high)

    def _linearise(self, nonlinear: Floats, _: Indices) -> Linearised:
        trial, basis, gram, left = self._solve(nonlinear)
        values = self._columns(self.linear, trial.linear) | self._columns(self.nonlinear, nonlinear)
        slopes = self._stack(self._slopes(values), len(nonlinear))
        if not np.isfinite(slopes.sum()):
            slopes[~np.isfinite(slopes)] = 0
        slopes -= solve_normal(gram, basis @ slopes.transpose(0, 2, 1)).transpose(0, 2, 1) @ basis
        curvature, downhill = slopes @ slopes.transpose(0, 2, 1), (slopes @ left[..., None])[..., 0]
        return Linearised(trial.cost, curvature, downhill, trial.linear)

    def _stack(self, columns: Sequence[Floats], count: int) -> Floats:
        stacked = np.empty((count, len(columns), len(self._target)))
        for index, column in enumerate(columns):
            stacked[:, index] = column
        stacked *= self._factors
        return stacked


_linear_names = lru_cache(maxsize=256)(linear_names)
