"""What is doubtful about a fit, in plain words. A sound fit gives nothing."""

from weakref import WeakKeyDictionary

from chartfit.fitting.diagnostics import of_data, of_formula
from chartfit.fitting.diagnostics.warning import FitWarning
from chartfit.fitting.result import FitResult

_CHECKS = (
    of_data.suspect_marks,
    of_data.dependent_inputs,
    of_data.unvaried_inputs,
    of_data.gaps,
    of_data.out_of_range,
    of_data.inseparable,
    of_formula.poor_fit,
    of_formula.undetermined,
    of_formula.at_bounds,
    of_formula.poles,
    of_formula.beyond_limits,
    of_formula.swings,
)
_KNOWN: WeakKeyDictionary[FitResult, list[FitWarning]] = WeakKeyDictionary()


def warnings_of(fit: FitResult) -> list[FitWarning]:
    if fit not in _KNOWN:
        _KNOWN[fit] = [warning for check in _CHECKS for warning in check(fit)]
    return _KNOWN[fit]
