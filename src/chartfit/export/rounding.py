"""Coefficients with the fewest digits that keep a fit's accuracy, for printing."""

from dataclasses import replace

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.data.numbers import readable
from chartfit.fitting.result import FitResult
from chartfit.fitting.solve.constraints import Constraints

_ALLOWED_GROWTH = 1.03
"""Of the mean and the RMS deviation. The largest may grow three times as much."""
_NEGLIGIBLE_PERCENT = 1e-4


def round_coefficients(fit: FitResult) -> FitResult:
    """Round one coefficient at a time, and let those not yet rounded make up for it. Constraints and bounds hold."""
    if not fit.free:
        return fit
    before, problem = _sizes(fit), fit.problem.thinned(5000)
    low, high = problem.bounds_of(problem.names)
    constraints = Constraints(problem, fit.dataset, fit.recipe) if fit.recipe.is_constrained else None
    exact = problem.vector(fit.coefficients)
    jacobian = problem.jacobian(exact)
    lengths = np.linalg.norm(jacobian, axis=0) + 1e-300
    order = np.argsort(lengths * abs(exact))

    def with_values(vector: Floats) -> FitResult:
        return replace(fit, coefficients=fit.coefficients | problem.named(vector))

    def keeps_accuracy(vector: Floats) -> bool:
        allowed = before * _ALLOWED_GROWTH ** np.array([1, 1, 3]) + _NEGLIGIBLE_PERCENT
        is_within_bounds = ((vector >= low) & (vector <= high)).all()
        is_accurate = (_sizes(with_values(vector)) <= allowed).all()
        return bool(is_within_bounds and is_accurate and not (constraints and constraints.fault(vector)))

    def at_digits(digits: int, compensate: bool) -> Floats:
        vector = exact.copy()
        for done, index in enumerate(order[::-1], 1):
            vector[index] = _round(vector[index], digits)
            rest = order[::-1][done:]
            if compensate and len(rest):
                shift = jacobian @ (vector - exact)
                vector[rest] -= np.linalg.lstsq(jacobian[:, rest] / lengths[rest], shift, rcond=1e-6)[0] / lengths[rest]
        return vector

    with np.errstate(all="ignore"):
        trials = ((digits, at_digits(digits, compensate)) for digits in range(1, 17) for compensate in (False, True))
        digits, vector = next((trial for trial in trials if keeps_accuracy(trial[1])), (17, exact))
        for fewer in range(digits - 1, 0, -1):
            for index in order:
                trial = vector.copy()
                trial[index] = _round(trial[index], fewer)
                vector = trial if keeps_accuracy(trial) else vector
    result = with_values(vector)
    unit = "%" if fit.dataset.keeps_clear_of_zero else "% of the range"
    note = (
        f"Coefficients rounded to at most {digits} digits: the mean deviation is "
        f"{readable(_sizes(result)[0], 3)} {unit}, against {readable(before[0], 3)} {unit} in full."
    )
    return replace(result, notes=(*fit.notes, note))


def _sizes(fit: FitResult) -> Floats:
    """Give the mean, the RMS and the largest deviation, in per cent of the response or else of its range."""
    sizes = abs(fit.percent if fit.dataset.keeps_clear_of_zero else 100 * fit.misses.share)
    return np.array([sizes.mean(), np.sqrt(np.mean(sizes**2)), sizes.max()])


def _round(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
