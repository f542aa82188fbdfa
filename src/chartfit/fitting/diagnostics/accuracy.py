"""A fit's errors in words: in the response's unit, as shares of its range, and in per cent where that tells."""

from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.data.numbers import readable
from chartfit.data.quantity import Quantity
from chartfit.data.scale import DATE, LOG
from chartfit.data.units import DIFFERENCE
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.diagnostics import left_out
from chartfit.fitting.diagnostics.left_out import MeanMiss
from chartfit.fitting.diagnostics.of_parts import fits_of_parts
from chartfit.fitting.diagnostics.statistics import Misses
from chartfit.fitting.result import FitResult

ROUNDING_SHARE = 1e-9
"""Of the response's range."""


class LargestError(NamedTuple):
    row: int
    size: str
    """Short, for a tag on the scan."""
    words: str


class PlottedErrors(NamedTuple):
    rows: Indices
    values: Floats
    quantity: Quantity


def _in_unit(data: Dataset, size: float) -> str:
    unit = "days" if data.response.scale == DATE else data.response.unit.removeprefix(DIFFERENCE)
    return f"{readable(size, 2)} {unit}" if unit else f"{readable(size, 2)} in {data.response.name}"


def miss_words(data: Dataset, miss: MeanMiss, *, is_mean: bool = True) -> str:
    """Write a deviation in each measure that suits the response."""
    if miss.share < ROUNDING_SHARE:
        return "nothing but rounding"
    of_range = f"{readable(100 * miss.share, 2)} % of the range"
    percent = f"{readable(miss.percent, 2)} %"
    if not data.keeps_clear_of_zero:
        return f"{_in_unit(data, miss.absolute)} ({of_range})"
    if is_mean and data.with_guessed_scales().response.scale == LOG:  # a mean of amounts says little over decades
        return f"{percent} ({of_range})"
    return f"{percent} ({_in_unit(data, miss.absolute)}; {of_range})"


def largest_error(fit: FitResult) -> LargestError | None:
    """Find the point that the fit misses most; for an interpolation, when its curve or it is left out."""
    data = fit.dataset
    rows, values, _ = left_out.shown_errors(fit)
    misses = Misses.of(data, rows, values)
    sizes = np.nan_to_num(abs(misses.percent if data.keeps_clear_of_zero else misses.share))
    if not len(sizes):
        return None
    at = int(sizes.argmax())
    if abs(misses.share[at]) < ROUNDING_SHARE or not sizes[at]:
        return None
    miss, row = MeanMiss(*(abs(float(measure[at])) for measure in misses)), int(rows[at])
    side = "high" if misses.absolute[at] > 0 else "low"
    size = f"{readable(miss.percent, 2)} %" if data.keeps_clear_of_zero else _in_unit(data, miss.absolute)
    subject = "The largest error"
    if fit.is_interpolation:
        subject = (
            f"The largest miss on a {left_out.subject_of(fit) if left_out.of_curves(fit) else 'point'} that is left out"
        )
    words = f"{subject} is {miss_words(data, miss, is_mean=False)}, too {side} at {data.inputs_in_words(row)}."
    return LargestError(row, f"{size} {side}", words)


def plotted_errors(fit: FitResult) -> PlottedErrors:
    """Give the deviations to plot: in per cent, or in the response's unit where it comes near zero."""
    data = fit.dataset
    rows, values, title = left_out.shown_errors(fit)
    misses = Misses.of(data, rows, values)
    is_rounding = abs(misses.share) < ROUNDING_SHARE
    shown, unit = (misses.percent, "%") if data.keeps_clear_of_zero else (misses.absolute, data.response.unit)
    return PlottedErrors(rows, np.where(is_rounding, 0, shown), Quantity(title, "deviation", unit))


def points_words(fit: FitResult) -> str:
    """Say how closely the points are met. An interpolation passes through its own, so those left out count."""
    data, deviations = fit.dataset, fit.deviations
    if fit.is_interpolation:
        miss = left_out.of_points(fit).mean
        between = f" Between them, expect {miss_words(data, miss)}." if np.isfinite(miss.share) else ""
        return f"It follows {deviations.points:,} points.{between}"
    miss = MeanMiss(deviations.mean_percent, deviations.mean_absolute, deviations.mean_share_of_range)
    pixels = deviations.mean_pixels
    on_scan = f", or {readable(pixels, 2)} px on the scan" if pixels is not None and np.isfinite(pixels) else ""
    return f"On {deviations.points:,} points the mean deviation is {miss_words(data, miss)}{on_scan}."


def between_words(fit: FitResult) -> str:
    curves = left_out.of_curves(fit)
    misses = []
    for label, part in fits_of_parts(fit):
        if of_part := left_out.of_curves(part):
            misses.append((of_part.mean, label, part))
    words = []
    if misses:
        miss, label, part = max(misses, key=lambda entry: entry[0].share)
        words.append(f"{label}: expect {miss_words(part.dataset, miss)} between the lines, the most of any panel.")
    if curves:
        words.append(f"Between the {left_out.subject_of(fit)}s, expect {miss_words(fit.dataset, curves.mean)}.")
    return " ".join(words)


def accuracy_words(fit: FitResult) -> str:
    largest = largest_error(fit)
    return " ".join(filter(None, [points_words(fit), between_words(fit), largest and largest.words]))
