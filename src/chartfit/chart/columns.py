"""A chart's points as the values that they stand for, in the columns of its kind."""

from collections.abc import Sequence

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Point, pixels_of
from chartfit.chart.kind import Kind
from chartfit.chart.other_axes import WHOLE
from chartfit.core.arrays import Floats
from chartfit.data.numbers import read_number
from chartfit.data.quantity import Quantity, with_distinct_symbols

SIGMAS = {"sd": 1.0, "se": 1.0, "ci95": 1.959964}
"""What error bars may stand for, and how many standard deviations of a point their half length then is."""
_MIN_ARM_SHARE = 1e-9
"""Of a point's value: a shorter arm of its error bar is not drawn."""


def values_of(chart: Chart, points: Sequence[Point]) -> Floats:
    """Give (n, 2) values of x and y. A bar has its category's number, and a stacked one its own length."""
    calibration = chart.calibrated()
    values = calibration.to_values(pixels_of(points))
    if chart.kind != Kind.BARS:
        return values
    values[:, 0] = values[:, 0].round().clip(1, len(chart.categories) or None)
    values[:, 1] -= _bases(chart, points)
    return values


def _bases(chart: Chart, points: Sequence[Point]) -> Floats:
    bases = [point.extent.base if point.extent and point.extent.base else (np.nan, np.nan) for point in points]
    return np.nan_to_num(chart.calibrated().to_values(bases)[:, 1])


def category_of(chart: Chart, number: float) -> str:
    return chart.categories[int(number) - 1] if 1 <= number <= len(chart.categories) else f"{number:g}"


def as_abscissas(chart: Chart, numbers: Floats) -> Floats:
    """Put the categories' own numbers in place of their counts, if each is one."""
    category_values = [read_number(name, ".") for name in chart.categories]
    return (
        numbers
        if not category_values or None in category_values
        else np.array(category_values, dtype=float)[numbers.astype(int) - 1]
    )


def key_of_categories(chart: Chart) -> str:
    """Say which count stands for which category, unless the categories are numbers themselves."""
    if all(read_number(name, ".") is not None for name in chart.categories):
        return ""
    return "Category " + ", ".join(f"{number} is {name}" for number, name in enumerate(chart.categories, 1)) + "."


def further_columns(chart: Chart, points: Sequence[Point]) -> dict[Quantity, Floats]:
    """Give a ternary chart's third share, or the ends of error bars. Any of the chart's points decides which."""
    calibration = chart.calibrated()
    values = values_of(chart, points)
    columns = []
    if chart.third_share:
        columns.append((chart.third_share, WHOLE - values.sum(axis=1)))
    extents = [point.extent for curve in chart.curves for point in curve.points if point.extent]
    for letter, column, shift in (("y", 1, _bases(chart, points)), ("x", 0, 0.0)):
        name = f"{letter}_ends"
        if any(getattr(extent, name) for extent in extents) or (letter, chart.kind) == ("y", Kind.ERROR_BARS):
            pixels = [getattr(point.extent, name, None) or (point[:2], point[:2]) for point in points]
            ends = np.sort(calibration.to_values(pixels)[:, column].reshape(-1, 2), axis=1).T - shift
            unit = chart.axis(letter).quantity.unit
            columns += [
                (Quantity.named(f"{letter}_{side}", unit=unit), end)
                for side, end in zip(("low", "high"), ends, strict=True)
            ]
    quantities = with_distinct_symbols([*chart.quantities, *(quantity for quantity, _ in columns)])[3:]
    return {quantity: numbers for quantity, (_, numbers) in zip(quantities, columns, strict=True)}


def sigma_columns(chart: Chart, points: Sequence[Point]) -> dict[Quantity, Floats]:
    """Give each point's standard deviation under each meaning of its error bars. It is blank where there is none."""
    if not any(point.extent and point.extent.y_ends for point in points):
        return {}
    low, high = list(further_columns(chart, points).values())[:2]
    y = values_of(chart, points)[:, 1]
    arms = np.array([y - low, high - y])
    drawn = (arms > _MIN_ARM_SHARE * abs(y)).sum(axis=0)
    half = np.where(drawn > 0, arms.sum(axis=0) / np.maximum(drawn, 1), np.nan)
    named = (Quantity.named(name, unit=chart.y.quantity.unit) for name in SIGMAS)
    quantities = with_distinct_symbols([*chart.quantities, *named])[3:]
    return {quantity: half / factor for quantity, factor in zip(quantities, SIGMAS.values(), strict=True)}
