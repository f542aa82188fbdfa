"""One plain sentence on a fit, and what to do next. It is good only if all of the fit is."""

from typing import NamedTuple

import numpy as np

from chartfit.data.numbers import readable
from chartfit.fitting.diagnostics import left_out
from chartfit.fitting.diagnostics.checks import warnings_of_values
from chartfit.fitting.diagnostics.following import departures
from chartfit.fitting.diagnostics.of_function import NOT_A_FUNCTION
from chartfit.fitting.diagnostics.of_map import DISORDER
from chartfit.fitting.diagnostics.of_parts import fits_of_parts
from chartfit.fitting.diagnostics.warning import DOUBTFUL_READING, UNSTABLE
from chartfit.fitting.recipe import AUTO
from chartfit.fitting.result import FitResult

MAX_BETWEEN_SHARE = 0.06
"""Of the chart's size: the most by which curves that are left out may be missed on average."""
_FAULTS = {
    NOT_A_FUNCTION: "The points are not a function.",
    "wrapped-angle": "The response is an angle that wraps.",
    "not-periodic": "The formula does not close on itself.",
    "missing-value-code": "Some numbers seem to stand for missing values.",
    "jump": "The points jump.",
    "zeros-among-decades": "Its small values are interpolated badly.",
    "degrees": "The formula takes degrees for radians.",
    "far-from-zero": "An input lies too far from zero for this formula.",
    "curves-out-of-order": "The curves are not in the order of their values.",
    DISORDER: "The contours do not make a map.",
    "unbounded": "The formula has a pole or leaves its limits.",
    UNSTABLE: "The formula does not pass evenly from curve to curve.",
    "cancelling-terms": "The formula's printed digits do not reproduce it.",
}


class Verdict(NamedTuple):
    is_good: bool
    text: str


def judge(fit: FitResult) -> Verdict:
    if parts := fits_of_parts(fit):
        verdicts = [(label, judge(part)) for label, part in parts]
        return _of_panels(fit, {label: verdict for label, verdict in verdicts if not verdict.is_good})
    data, kinds = fit.dataset, {warning.kind for warning in warnings_of_values(fit)}
    is_drawn = data.is_on_scan or data.roles.is_map
    if fault := next((words for kind, words in _FAULTS.items() if kind in kinds), None):
        return Verdict(False, f"{fault} Read the warning.")
    is_chosen = fit.recipe.model == AUTO or fit.is_interpolation
    remedy = "Check the points there." if is_chosen else "Choose the model auto."
    if "poor-fit" in kinds and not is_drawn:
        return Verdict(False, "This form does not describe the data. Choose other inputs, or another model.")
    too_far = [
        departure for departure in departures(fit) if departure.is_too_far and (is_drawn or fit.objective != "robust")
    ]
    if too_far or "poor-fit" in kinds:
        place = (
            f" at {data.inputs_in_words(max(too_far, key=lambda departure: departure.distance).row)}" if too_far else ""
        )
        left = "the printed line" if is_drawn else "the points, by more than their scatter,"
        return Verdict(False, f"It leaves {left}{place}. {remedy}")
    share = _share_missed_between(fit)
    if share > MAX_BETWEEN_SHARE:
        missed = f"one that is left out is missed by {readable(100 * share, 2)} % of the chart's size"
        return Verdict(False, f"It holds on the curves alone: {missed}. Check each curve's value.")
    if is_drawn:
        text = "Every curve is followed within its line." if len(data.curves) > 1 else "It stays within the line."
    else:
        text = "It passes through the points." if fit.is_interpolation else "It follows the points."
    if 1 < len(data.family) < left_out.MIN_CURVES:
        text += " There are too few curves to test it between them."
    if DOUBTFUL_READING in kinds:
        return Verdict(False, f"{text} Settle the doubts about the reading before you export it.")
    return Verdict(True, f"{text} {'Read the warnings, and then export it.' if kinds else 'It is ready to export.'}")


def _of_panels(fit: FitResult, faults: dict[str, Verdict]) -> Verdict:
    for label, verdict in faults.items():
        return Verdict(False, f"{label}: {verdict.text}")
    last = "Read the warnings, and then export it." if warnings_of_values(fit) else "It is ready to export."
    return Verdict(True, f"Every curve of every panel is followed within its line. {last}")


def _share_missed_between(fit: FitResult) -> float:
    """Measure the mean miss on curves that are left out, at right angles and as a share of the chart's size."""
    curves, data = left_out.of_curves(fit), fit.dataset.with_guessed_scales()
    if curves is None or data.roles.across is None:
        return 0.0
    levels = data.of(data.roles.across)[curves.rows]
    misses = [
        left_out.miss_in_plane(data, curves.rows[levels == level], curves.predicted[levels == level])
        for level in np.unique(levels)
    ]
    return float(np.nan_to_num(misses, nan=np.inf).mean() / np.ptp(data.places, axis=0).max())
