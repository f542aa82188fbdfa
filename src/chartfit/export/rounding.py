"""Coefficients with the fewest digits that keep a fit's accuracy, for printing."""

from dataclasses import replace

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.data.numbers import readable
from chartfit.fitting.result import FitResult

_ALLOWED_GROWTH = 1.03
"""Of the mean and the RMS deviation. The largest may grow three times as much."""
_NEGLIGIBLE_PERCENT = 1e-4


def round_coefficients(fit: FitResult) -> FitResult:
    """Rounds one coefficient at a time, and lets those not yet rounded make up for it."""
    if not fit.free:
        return fit
    before, problem = fit.deviations, fit.problem.thinned(5000)
    exact = problem.vector(fit.coefficients)
    jacobian = problem.jacobian(exact)
    lengths = np.linalg.norm(jacobian, axis=0) + 1e-300
    order = np.argsort(lengths * abs(exact))

    def with_values(vector: Floats) -> FitResult:
        return replace(fit, coefficients=fit.coefficients | problem.named(vector))

    def keeps_accuracy(vector: Floats) -> bool:
        sizes = abs(with_values(vector).percent[~np.isnan(fit.percent)])
        pairs = (
            (sizes.mean(), before.mean_percent, 1),
            (np.sqrt(np.mean(sizes**2)), before.rms_percent, 1),
            (sizes.max(), before.max_percent, 3),
        )
        return all(new <= old * _ALLOWED_GROWTH**power + _NEGLIGIBLE_PERCENT for new, old, power in pairs)

    def at_digits(digits: int, compensate: bool) -> Floats:
        vector = exact.copy()
        for done, index in enumerate(order[::-1], 1):
            vector[index] = _round(vector[index], digits)
            if compensate and len(rest := order[::-1][done:]):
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
    note = (
        f"Coefficients rounded to at most {digits} digits: the mean deviation is "
        f"{readable(result.deviations.mean_percent, 3)} %, against {readable(before.mean_percent, 3)} % in full."
    )
    return replace(result, notes=(*fit.notes, note))


def _round(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
