"""Ranks formulas from all searches on what they did not see, and makes ordinary fits of the best."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from chartfit.core.errors import InputError
from chartfit.core.progress import Progress
from chartfit.fitting.diagnostics import of_formula, off_the_data
from chartfit.fitting.result import FitResult
from chartfit.fitting.search.errors import Errors, held_out_errors
from chartfit.fitting.search.points import Points
from chartfit.fitting.solve.constraints import Constraints

CURVE_WEIGHT = 0.15
"""The say of curves left out beside points left out, in a product of the two errors."""
HARMLESS_CURVE_RATIO, WORST_CURVE_RATIO = 1.25, 40.0
"""Of those errors. Noise alone gives the first."""
UNSAFE_RATIO = 1.12
"""By which a formula that goes wild just beyond its range must be more accurate than one that does not."""
WORTHWHILE_RATIO = 1.02
"""By which a listed formula must be more accurate than all shorter ones."""
UNSAFE_LENGTH = 30.0
NEARLY_BEST_SCORE, MOST_RIVALS = 40.0, 8
"""In units of BIC, and how many formulas within that may stand in for the best."""
MOST_CONSTRAINED = 24
"""Formulas that are refitted under constraints, which is slow, after which only those that meet them already are."""
MOST_TRIES = 30
"""Unsound formulas of one size, after which that size is given up."""


@dataclass(eq=False)
class Candidate:
    errors: Errors
    size: int
    length: float
    """Its numbers, operations and cancelling, and its being the best of many, in units of BIC."""
    build: Callable[[], FitResult]
    """Fits it to all the points."""
    sketch: Callable[[], FitResult]
    """Gives it as the search left it, which is enough to see whether it is sound."""
    fit: FitResult | None = None
    is_checked: bool = False
    is_built: bool = False
    is_unsafe: bool = False
    was_offered: bool = False


class Ranking:
    def __init__(
        self, points: Points, floor: float, measure: Callable[[FitResult], FitResult], *, is_constrained: bool
    ) -> None:
        """Make an empty ranking.

        Below the error `floor`, more coefficients buy nothing. `measure` moves a fit onto the points.
        """
        self._points, self._floor, self._measure = points, floor, measure
        self._is_constrained, self._refits = is_constrained, 0
        self.candidates: list[Candidate] = []

    def error(self, errors: Errors, floor: float = 0.0) -> float:
        on_points = max(errors.points, floor, 1e-300)
        ratio = np.clip(errors.curves / on_points / HARMLESS_CURVE_RATIO, 1, WORST_CURVE_RATIO)
        return float(on_points * ratio**CURVE_WEIGHT) if np.isfinite(on_points) else np.inf

    def score(self, errors: Errors, length: float) -> float:
        """Score a formula, the lower the better. A coefficient must remove more error than noise would let it."""
        return float(2 * len(self._points.y) * np.log(self.error(errors, self._floor)) + length)

    def _score_of(self, candidate: Candidate) -> float:
        charge = 2 * len(self._points.y) * np.log(UNSAFE_RATIO) * candidate.is_unsafe
        return float(self.score(candidate.errors, candidate.length) + charge)

    def errors_of(self, fit: FitResult) -> Errors:
        fit = self._measure(fit)
        return held_out_errors(fit.jacobian(), fit.residuals, self._points)

    def add(self, candidates: Iterable[Candidate]) -> None:
        self._refits = min(self._refits, MOST_CONSTRAINED // 2)
        self.candidates += [candidate for candidate in candidates if np.isfinite(candidate.errors).all()]

    def front(self, progress: Progress, *, only_best: bool = False) -> list[Candidate]:
        """List the recommendation, and then by size each sound formula that is more accurate than all shorter ones."""
        queue = [(self._score_of(candidate), index, candidate) for index, candidate in enumerate(self.candidates)]
        heapq.heapify(queue)
        best: dict[int, Candidate] = {}
        failures = Counter[int]()
        while queue and not (only_best and best):
            _, index, candidate = heapq.heappop(queue)
            error = self.error(candidate.errors) * WORTHWHILE_RATIO
            is_outdone = any(
                size <= candidate.size and self.error(other.errors) <= error for size, other in best.items()
            )
            if (
                candidate.size in best
                or is_outdone
                or (failures[candidate.size] >= MOST_TRIES and not candidate.is_checked)
            ):
                continue
            if not candidate.is_built:
                progress(len(best) / 16)
                (self._build if candidate.is_checked else self._check)(candidate)
                failures[candidate.size] += candidate.fit is None and (candidate.is_built or candidate.is_unsafe)
                heapq.heappush(queue, (self._score_of(candidate), index, candidate))
            elif candidate.fit:
                best[candidate.size] = candidate
        errors = {size: self.error(kept.errors) for size, kept in best.items()}
        front = [
            size
            for size in sorted(best)
            if size and all(errors[size] < errors[smaller] for smaller in best if smaller < size)
        ]
        return [best[size] for size in dict.fromkeys([*list(best)[:1], *front])]

    def nearly_best(self, progress: Progress) -> Iterator[FitResult]:
        """List the recommendation, and then by score the sound formulas that come close to it."""
        for best in self.front(progress, only_best=True):
            limit = self._score_of(best) + NEARLY_BEST_SCORE
            rivals = sorted((rival for rival in self.candidates if self._score_of(rival) < limit), key=self._score_of)
            for candidate in dict.fromkeys([best, *rivals[:MOST_RIVALS]]):
                if not candidate.is_checked:
                    self._check(candidate)
                if not candidate.is_built:
                    self._build(candidate)
                if candidate.fit:
                    yield candidate.fit

    def simplest(
        self, most_error: float, is_promising: Callable[[FitResult], bool], progress: Progress
    ) -> Iterator[FitResult]:
        """List by length the sound and promising formulas within an error, each once. Unsafe ones come later."""
        queue = [
            (candidate.length, index, candidate)
            for index, candidate in enumerate(self.candidates)
            if candidate.errors.points <= most_error and not candidate.was_offered
        ]
        heapq.heapify(queue)
        while queue:
            length, index, candidate = heapq.heappop(queue)
            progress(0)
            if length == candidate.length:
                candidate.was_offered = True
                if not self._is_promising(candidate, is_promising):
                    continue
                if not candidate.is_checked:
                    self._check(candidate)
                if candidate.is_unsafe:
                    heapq.heappush(queue, (length + UNSAFE_LENGTH, index, candidate))
                    continue
            if not candidate.is_built:
                self._build(candidate)
            if candidate.fit:
                yield candidate.fit

    def _is_promising(self, candidate: Candidate, test: Callable[[FitResult], bool]) -> bool:
        with suppress(InputError, ArithmeticError), np.errstate(all="ignore"):
            return test(candidate.sketch())
        return False

    def _check(self, candidate: Candidate) -> None:
        candidate.is_checked = candidate.is_built = True
        with suppress(InputError, ArithmeticError), np.errstate(all="ignore"):  # its numbers may be beyond a double
            sketch = candidate.sketch()
            candidate.is_built = next(off_the_data.swings(sketch), None) is not None
            candidate.is_unsafe = not candidate.is_built and _is_unsafe(sketch)

    def _build(self, candidate: Candidate) -> None:
        """Fit a candidate to all the points.

        It gets no fit if it has a pole, swings between the curves, or breaks a limit or a constraint.
        """
        candidate.is_built = True
        try:
            if self._is_constrained:
                sketch = candidate.sketch()
                constraints = Constraints(sketch.problem, sketch.dataset, sketch.recipe)
                is_met = not constraints.fault(sketch.problem.vector(sketch.coefficients))
                self._refits += not is_met
                if not is_met and self._refits > MOST_CONSTRAINED:
                    return
            fit = candidate.build()
        except InputError:
            return
        if not is_sound(fit):
            return
        if self._is_constrained:
            candidate.errors = self.errors_of(fit)
        candidate.fit, candidate.size = fit, len(fit.free)
        candidate.is_unsafe = _is_unsafe(fit)


def is_sound(fit: FitResult) -> bool:
    return not any(
        next(check(fit), None) for check in (off_the_data.swings, of_formula.poles, of_formula.beyond_limits)
    )


def _is_unsafe(fit: FitResult) -> bool:
    return next(off_the_data.wild_beyond_range(fit), None) is not None
