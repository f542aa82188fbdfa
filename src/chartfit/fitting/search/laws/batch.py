"""Evaluates and fits many different laws at once, level by level, so that numpy's cost for each call is shared.

A term is worked out through its logarithm. A coefficient is fitted by its relative change, which makes a product of
powers and exponentials a linear problem.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from chartfit.core.arrays import Floats, Indices, Mask
from chartfit.fitting.search.laws.law import Factor, Kind, Sum, Term
from chartfit.fitting.solve.descent import Linearised, descend

TINY = 1e-150
LEAST_RATIO = 0.05
"""Of a law's value to the point's. Below it the logarithm goes on as its tangent, so that any start has a cost."""
TRUSTED_SHARE = 0.75
"""Of the points, which a robust search counts: those that a law fits best."""
MIN_DENSE_LEVELS = 13
FIRST_DAMPING, TOLERANCE = 1e-4, 1e-9


@dataclass(frozen=True)
class Sample:
    x: Floats
    """(inputs, points)"""
    y: Floats
    factors: Floats
    """What each residual is multiplied by."""
    in_logs: bool
    is_robust: bool = False

    @cached_property
    def logs(self) -> Floats:
        return np.log(np.maximum(abs(self.x), TINY))

    @cached_property
    def dense_inputs(self) -> list[int]:
        """Those with enough values to show a peak or a wave, as a curve parameter has not."""
        return [index for index, x in enumerate(self.x) if len(np.unique(x)) >= MIN_DENSE_LEVELS or len(self.x) == 1]

    def residuals(self, values: Floats) -> tuple[Floats, Floats]:
        """Give the residuals of (laws, points) values, and how the residuals move with those values."""
        if self.in_logs:
            ratios = values / self.y
            held = np.maximum(ratios, LEAST_RATIO)
            residuals, slopes = (np.log(held) + (ratios / held - 1)) * self.factors, self.factors / self.y / held
        else:
            residuals, slopes = (values - self.y) * self.factors, np.broadcast_to(self.factors, values.shape)
        if self.is_robust:
            sizes, rank = abs(residuals), int(TRUSTED_SHARE * len(self.y))
            is_trusted = ~(sizes > np.partition(sizes, rank, axis=1)[:, rank, None])
            return residuals * is_trusted, slopes * is_trusted
        return residuals, slopes


@dataclass
class _Rows:
    """The parts of all laws at one depth. A number is an index into the list of all numbers."""

    sum_starts: list[int] = field(default_factory=list)
    terms: list[tuple[int, int]] = field(default_factory=list)
    """Its sum and its number."""
    inputs: list[tuple[int, int, int]] = field(default_factory=list)
    """Its term, its number and which input it is."""
    nested: list[tuple[int, int, int]] = field(default_factory=list)
    """Its term, its number and its kind. Each is the sum with the same index one level down."""


class Level:
    """One depth, with what the last evaluation found there as (parts, points) arrays."""

    def __init__(self, rows: _Rows, is_free: Mask, numbers: Floats) -> None:
        self.sum_of, self.term_numbers = np.array(rows.terms).T
        self.input_terms, self.input_numbers, self.inputs = np.array(rows.inputs, dtype=int).reshape(-1, 3).T
        self.nested_terms, self.nested_numbers, kinds = np.array(rows.nested, dtype=int).reshape(-1, 3).T
        count = len(rows.terms)
        self._adding = csr_array((np.ones(count), np.arange(count), [*rows.sum_starts, count]))
        starts = np.searchsorted(self.nested_terms, np.arange(count + 1))
        self._raising = csr_array((np.ones(len(kinds)), np.arange(len(kinds)), starts), (count, len(kinds)))
        self._kinds = [(Kind(kind), np.flatnonzero(kinds == kind)) for kind in np.unique(kinds)]
        self._is_whole = ~is_free & (numbers % 1 == 0)
        self.values = self.sums = self.logs = self.log_slopes = self.sum_pulls = self.pulls = np.empty(0)

    def evaluate(self, numbers: Floats, sample: Sample, below: Floats) -> Floats:
        powers = np.zeros((len(self.sum_of), len(sample.x)))
        powers[self.input_terms, self.inputs] = numbers[self.input_numbers]
        logs, flips = powers @ sample.logs, None
        is_negative = sample.x < 0
        if is_negative.any():
            flips = powers @ is_negative
        if len(self.nested_terms):
            self._raising.data = numbers[self.nested_numbers]
            is_negative = self._apply_functions(below)
            if is_negative.any():
                self.logs[is_negative & ~self._is_whole[self.nested_numbers, None]] = np.nan
                flips = self._raising @ is_negative + (0 if flips is None else flips)
            logs += self._raising @ self.logs
        self.values = np.exp(logs, out=logs)
        self.values *= numbers[self.term_numbers, None]
        if flips is not None:
            changed = np.flatnonzero(flips.any(axis=1))
            halves = flips[changed] / 2
            rest = halves - np.floor(halves)
            self.values[changed] *= np.where((rest == 0) | (rest == 0.5), 1 - 4 * rest, np.nan)
        self.sums = self._adding @ self.values
        return self.sums

    def _apply_functions(self, sums: Floats) -> Mask:
        """Set each nested factor's logarithm, and that logarithm's slope. Return where the factor is negative."""
        self.logs, self.log_slopes = np.empty_like(sums), np.empty_like(sums)
        is_negative = np.zeros(sums.shape, dtype=bool)
        for kind, rows in self._kinds:
            if kind == Kind.EXP:
                self.logs[rows], self.log_slopes[rows] = sums[rows], 1
                continue
            value, slope = _function(kind, sums[rows])
            value += TINY
            self.logs[rows], self.log_slopes[rows], is_negative[rows] = np.log(abs(value)), slope / value, value < 0
        return is_negative


def _function(kind: Kind, inner: Floats) -> tuple[Floats, Floats | float]:
    match kind:
        case Kind.LOG:
            return np.log(inner), 1 / inner
        case Kind.TANH:
            value = np.tanh(inner)
            return value, 1 - value * value
        case Kind.ATAN:
            return np.arctan(inner), 1 / (1 + inner * inner)
        case Kind.SIN:
            return np.sin(inner), np.cos(inner)
        case Kind.COS:
            return np.cos(inner), -np.sin(inner)
    return inner, 1.0


class Slopes(NamedTuple):
    residuals: Floats
    """(laws, points)"""
    jacobians: Floats
    """(laws, free numbers, points), in the order of `terms_in`; a coefficient's is by its relative change."""


class Batch:
    def __init__(self, laws: Sequence[Sum], sample: Sample) -> None:
        self.laws, self._sample = laws, sample
        self._rows: list[_Rows] = []
        self._numbers: list[float] = []
        self._free: list[int] = []
        self._linear: list[int] = []
        self._starts = []
        for law in laws:
            self._starts.append(len(self._numbers))
            self._add(law, 0)
        self.numbers, self._free_at = np.array(self._numbers), np.array(self._free, dtype=int)
        self._is_free = np.zeros(len(self.numbers), dtype=bool)
        self._is_free[self._free_at] = True
        self.levels = [Level(rows, self._is_free, self.numbers) for rows in self._rows]
        self._owners = np.searchsorted(self._starts, self._free_at, "right") - 1
        self._columns = np.arange(len(self._free_at)) - np.searchsorted(self._owners, self._owners)
        self._width = int(self._columns.max(initial=0)) + 1
        self._places = np.zeros(len(self.numbers), dtype=int)
        self._places[self._free_at] = self._owners * self._width + self._columns
        self._is_coefficient = np.isin(self._free_at, np.concatenate([level.term_numbers for level in self.levels]))
        self._is_linear = np.isin(self._free_at, self._linear)
        self._jacobians = np.zeros((len(laws) * self._width, len(sample.y)))

    def _add(self, terms: Sum, depth: int) -> None:
        if depth == len(self._rows):
            self._rows.append(_Rows())
        rows, numbers, free = self._rows[depth], self._numbers, self._free
        rows.sum_starts.append(len(rows.terms))
        for coefficient, is_free, factors in terms:
            term, number = len(rows.terms), len(numbers)
            rows.terms.append((len(rows.sum_starts) - 1, number))
            numbers.append(coefficient)
            if is_free:
                free.append(number)
            for kind, inner, power, is_power_free, index in factors:
                if is_power_free:
                    free.append(len(numbers))
                (rows.nested if inner else rows.inputs).append((term, len(numbers), kind if inner else index))
                numbers.append(power)
            for factor in factors:
                if factor.inner:
                    self._add(factor.inner, depth + 1)
            if is_free and free[-1] == number:
                self._linear.append(number)

    def law(self, index: int) -> Sum:
        """Give one law with its numbers as they are now."""
        ends = [*self._starts[index : index + 2], len(self.numbers)]
        return _with_numbers(self.laws[index], iter(self.numbers[ends[0] : ends[1]].tolist()))

    def evaluate(self, numbers: Floats) -> Floats:
        sums = np.empty(0)
        for level in reversed(self.levels):
            sums = level.evaluate(numbers, self._sample, sums)
        return sums

    def linearise(self, numbers: Floats) -> Slopes:
        """Compute the residuals and their Jacobians.

        It also sets how the residuals move with each sum, and with each term's logarithm.
        """
        residuals, pulls = self._sample.residuals(self.evaluate(numbers))
        rows = self._jacobians
        places, is_free = self._places, self._is_free
        for level in self.levels:
            level.sum_pulls, level.pulls = pulls, pulls[level.sum_of] * level.values
            free = is_free[level.term_numbers]
            rows[places[level.term_numbers[free]]] = level.pulls[free]
            free = is_free[level.input_numbers]
            rows[places[level.input_numbers[free]]] = (
                level.pulls[level.input_terms[free]] * self._sample.logs[level.inputs[free]]
            )
            if len(level.nested_terms):
                pulls, free = level.pulls[level.nested_terms], is_free[level.nested_numbers]
                rows[places[level.nested_numbers[free]]] = pulls[free] * level.logs[free]
                pulls *= level.log_slopes
                pulls *= numbers[level.nested_numbers, None]
        return Slopes(residuals, rows.reshape(len(self.laws), self._width, -1))

    def _as_rows(self, of_free_numbers: NDArray[Any]) -> NDArray[Any]:
        """Arrange values of the free numbers as (laws, width), filled up with zeros."""
        rows = np.zeros((len(self.laws), self._width), dtype=of_free_numbers.dtype)
        rows[self._owners, self._columns] = of_free_numbers
        return rows

    def fit(self, steps: int) -> tuple[Floats, Floats]:
        """Fit every law's numbers. Give its RSS, and the most that a relative change of one coefficient moves that."""
        start, numbers = self._as_rows(self.numbers[self._free_at]), self.numbers.copy()
        is_coefficient, is_linear = self._as_rows(self._is_coefficient), self._as_rows(self._is_linear)
        tried = start.copy()

        def linearise(rows: Floats, laws: Indices) -> Linearised:
            tried[laws] = rows
            numbers[self._free_at] = tried[self._owners, self._columns]
            residuals, jacobians = self.linearise(numbers)
            costs, grams = np.einsum("ij,ij->i", residuals, residuals), jacobians @ jacobians.transpose(0, 2, 1)
            costs[~np.isfinite(costs + grams.sum(axis=(1, 2)))] = np.inf
            downhill = -(jacobians @ residuals[..., None])[..., 0]
            return Linearised(costs[laws], grams[laws], downhill[laws], np.empty((len(laws), 0)))

        def move(rows: Floats, changes: Floats, laws: Indices) -> Floats:
            factors = np.where(is_linear[laws], 1 + changes, np.exp(changes))
            return np.where(is_coefficient[laws], rows * factors, rows + changes)

        rows, best = descend(linearise, start, steps, tolerance=TOLERANCE, damping=FIRST_DAMPING, move=move)
        self.numbers[self._free_at] = rows[self._owners, self._columns]
        leverages = np.where(is_coefficient, best.curvature.diagonal(axis1=1, axis2=2), 0)
        return best.cost, leverages.max(axis=1)


def _with_numbers(terms: Sum, numbers: Iterator[float]) -> Sum:
    rebuilt = []
    for _, is_free, factors in terms:
        coefficient, powers = next(numbers), [next(numbers) for _ in factors]
        parts = [
            Factor(kind, inner and _with_numbers(inner, numbers), power, is_power_free, index)
            for (kind, inner, _, is_power_free, index), power in zip(factors, powers, strict=True)
        ]
        rebuilt.append(Term(coefficient, is_free, tuple(parts)))
    return tuple(rebuilt)
