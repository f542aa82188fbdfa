"""What is doubtful about a fit, in plain words. A sound fit gives nothing."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from weakref import WeakKeyDictionary

from chartfit.fitting.diagnostics import (
    between,
    of_data,
    of_formula,
    of_function,
    of_map,
    of_options,
    of_reading,
    of_typed,
    off_the_data,
)
from chartfit.fitting.diagnostics.of_parts import fits_of_parts
from chartfit.fitting.diagnostics.warning import FitWarning
from chartfit.fitting.result import FitResult

NOTE_KINDS = ("correlated-residuals",)
"""True of nearly every traced chart, and about intervals alone. They are listed in the JSON, but shown as notes."""


def _unstable_between_curves(fit: FitResult) -> Iterator[FitWarning]:
    """Give the first warning of a swing, step, kink or overrun between the curves. One sentence on that is enough."""
    return islice(chain(off_the_data.swings(fit), between.steps_and_kinks(fit), between.overruns(fit)), 1)


_CHECKS = (
    of_reading.open_doubts,
    of_options.unread_options,
    of_options.formless_options,
    of_options.lowered_degrees,
    of_function.several_values,
    of_function.wrapped_angles,
    of_function.not_periodic,
    of_function.missing_codes,
    of_function.jumps,
    of_function.zeros_among_decades,
    of_typed.degrees_for_radians,
    of_typed.inputs_far_from_zero,
    between.disorder,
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
    _unstable_between_curves,
    off_the_data.wild_beyond_range,
    of_formula.too_many_digits,
    of_formula.correlated_residuals,
)
_CHECKS_OF_MAPS = (
    of_reading.open_doubts,
    of_options.unread_options,
    of_options.formless_options,
    of_map.disorder,
    of_formula.poor_fit,
    of_reading.off_the_line,
    of_formula.undetermined,
    of_formula.at_bounds,
    of_formula.poles,
    of_formula.beyond_limits,
    of_formula.too_many_digits,
)

_KNOWN: WeakKeyDictionary[FitResult, list[FitWarning]] = WeakKeyDictionary()


def diagnose(fit: FitResult) -> list[FitWarning]:
    if fit not in _KNOWN:
        if parts := fits_of_parts(fit):
            _KNOWN[fit] = [
                replace(warning, message=f"{label}: {warning.message}")
                for label, part in parts
                for warning in diagnose(part)
            ]
        else:
            checks = _CHECKS_OF_MAPS if fit.dataset.roles.is_map else _CHECKS
            _KNOWN[fit] = [warning for check in checks for warning in check(fit)]
    return _KNOWN[fit]


def warnings_of_values(fit: FitResult) -> list[FitWarning]:
    """List what a user should act on. A sentence that is given under two kinds comes once."""
    by_message: dict[str, FitWarning] = {}
    for warning in diagnose(fit):
        if warning.kind not in NOTE_KINDS:
            by_message.setdefault(warning.message, warning)
    return list(by_message.values())


def notes_on(fit: FitResult) -> list[str]:
    """List what is good to know: rows left out, degrees lowered, intervals widened."""
    of_intervals = (warning.message for warning in diagnose(fit) if warning.kind in NOTE_KINDS)
    return [*of_map.suggestion(fit.dataset), *fit.dataset.notes, *fit.notes, *of_intervals]
