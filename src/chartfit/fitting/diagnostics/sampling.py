"""A fit as lines to draw."""

from dataclasses import dataclass
from itertools import cycle

import numpy as np

from chartfit.chart.curve import COLOURS
from chartfit.core.arrays import Floats, Indices
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.result import FitResult

_SAMPLES = 140


@dataclass(frozen=True)
class Drawn:
    """One curve's points and, unless they are scattered over several inputs, the fit's line through them."""

    name: str
    colour: str
    rows: Indices
    inputs: dict[str, Floats | float] | None
    x: Floats
    y: Floats


def curve_colours(data: Dataset) -> dict[str, str]:
    """A chart's curves keep their own colours; a table's take the palette in turn."""
    chosen = {curve.name: curve.colour for curve in data.chart.curves} if data.chart else {}
    return {name: chosen.get(name, colour) for name, colour in zip(data.curves, cycle(COLOURS), strict=False)}


def sample_curves(fit: FitResult) -> list[Drawn]:
    data = fit.dataset
    colours = curve_colours(data)
    on_lines = (data.parameter is not None and len(data.varied) <= 2) or len(data.varied) == 1
    curves = []
    for name, rows in data.curves.items():
        x, y, inputs = data.of(data.abscissa)[rows], fit.fitted[rows], None
        if on_lines:
            x = along(data, x.min(), x.max())
            inputs = {symbol: float(values[rows[0]]) for symbol, values in data.values.items()} | {
                data.abscissa.symbol: x
            }
            y = fit(inputs)
        curves.append(Drawn(name, colours[name], rows, inputs, x, y))
    return curves


def along(data: Dataset, low: float, high: float) -> Floats:
    """Values of the abscissa that look smooth on a linear and on a log axis."""
    if data.chart or low <= 0:
        return data.abscissa.spread(low, high, _SAMPLES)
    return np.union1d(np.linspace(low, high, _SAMPLES // 2), np.geomspace(low, high, _SAMPLES // 2))


def between(fit: FitResult, parameter: float) -> tuple[Floats, Floats]:
    """The line at any value of the curve parameter, over the range that the nearest curves cover."""
    data = fit.dataset
    assert data.parameter
    levels, level_of_point, x = data.levels(data.parameter), data.of(data.parameter), data.of(data.abscissa)
    ends = data.abscissa.scaled(
        [(x[level_of_point == level].min(), x[level_of_point == level].max()) for level in levels]
    )
    low, high = (np.interp(data.parameter.scaled(parameter), data.parameter.scaled(levels), end) for end in ends.T)
    line = along(data, *data.abscissa.unscaled([low, high]).tolist())
    fixed = {symbol: float(values[0]) for symbol, values in data.values.items()}
    return line, fit(fixed | {data.parameter.symbol: parameter, data.abscissa.symbol: line})
