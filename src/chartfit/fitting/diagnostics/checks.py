"""What is doubtful about a fit, in plain words. A sound fit gives nothing."""

from weakref import WeakKeyDictionary

from chartfit.fitting.diagnostics import of_data, of_formula, of_options, of_reading, off_the_data
from chartfit.fitting.diagnostics.warning import FitWarning
from chartfit.fitting.result import FitResult

_CHECKS = (
    of_reading.open_doubts,
    of_options.unread_options,
    of_options.formless_options,
    of_options.lowered_degrees,
    of_data.dependent_inputs,
    of_data.unvaried_inputs,
    of_data.gaps,
    of_data.out_of_range,
    of_data.inseparable,
    of_formula.poor_fit,
    of_reading.off_the_line,
    of_formula.undetermined,
    of_formula.at_bounds,
    of_formula.poles,
    of_formula.beyond_limits,
    off_the_data.swings,
    off_the_data.wild_beyond_range,
    of_formula.too_many_digits,
    of_formula.correlated_residuals,
)
_KNOWN: WeakKeyDictionary[FitResult, list[FitWarning]] = WeakKeyDictionary()


def diagnose(fit: FitResult) -> list[FitWarning]:
    if fit not in _KNOWN:
        _KNOWN[fit] = [warning for check in _CHECKS for warning in check(fit)]
    return _KNOWN[fit]


def warnings_of_values(fit: FitResult) -> list[FitWarning]:
    """Those that bear on the formula's results. Nearly every traced chart has the other, which is about intervals."""
    return [warning for warning in distinct_warnings(fit) if warning.kind != "correlated-residuals"]


def distinct_warnings(fit: FitResult) -> list[FitWarning]:
    """For people to read: a sentence that is given under two kinds comes once."""
    by_message: dict[str, FitWarning] = {}
    for warning in diagnose(fit):
        by_message.setdefault(warning.message, warning)
    return list(by_message.values())
