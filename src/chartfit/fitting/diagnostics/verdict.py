"""One plain sentence on a fit, and what to do next."""

from typing import NamedTuple

from chartfit.data.numbers import readable
from chartfit.fitting.diagnostics.checks import warnings_of_values
from chartfit.fitting.diagnostics.left_out import between_curves_percent
from chartfit.fitting.diagnostics.summary import between_words
from chartfit.fitting.recipe import AUTO
from chartfit.fitting.result import FitResult

USUAL_LINE_PX = 2.0
"""Where no line's width was measured."""
MAX_BETWEEN_PERCENT = 25
_UNSOUND = {"unbounded": "has a pole or leaves its limits", "unstable-between-curves": "swings between the curves"}


class Verdict(NamedTuple):
    is_good: bool
    text: str


def judge(fit: FitResult) -> Verdict:
    kinds = {warning.kind for warning in warnings_of_values(fit)}
    is_chosen = fit.recipe.model == AUTO or fit.is_interpolation
    remedy = "Check the points where it is ringed." if is_chosen else "Choose the model auto."
    if fault := next((words for kind, words in _UNSOUND.items() if kind in kinds), None):
        return Verdict(False, f"The formula {fault}. Choose the model auto.")
    chart, pixels = fit.dataset.chart, fit.deviations.mean_pixels
    if chart and pixels is not None:
        width = max((curve.line_width or 0 for curve in chart.curves), default=0) or USUAL_LINE_PX
        if "poor-fit" in kinds or pixels > width / 2:
            return Verdict(False, f"Not within the line's thickness everywhere. {remedy}")
        text = "Within the line's thickness."
    elif "poor-fit" in kinds:
        return Verdict(False, "This form does not describe the data. Choose other inputs, or another model.")
    else:
        percent = fit.held_out_percent if fit.is_interpolation and fit.held_out_percent else fit.deviations.mean_percent
        text = f"Off by {readable(percent, 2)} % on average."
    if between := between_words(fit):
        if (between_curves_percent(fit) or 0) > MAX_BETWEEN_PERCENT:
            return Verdict(False, f"It holds on the curves alone. {between} Check each curve's value.")
        text += f" {between}"
    elif fit.dataset.family:
        text += " There are too few curves to test it between them."
    if "doubtful-reading" in kinds:
        return Verdict(False, f"{text} Settle the doubts about the reading before you export it.")
    return Verdict(True, f"{text} {'Read the warnings, and then export it.' if kinds else 'It is ready to export.'}")
