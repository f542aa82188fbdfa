"""A fit as lines to draw."""

from dataclasses import dataclass
from itertools import cycle

import numpy as np

from chartfit.chart.curve import COLOURS
from chartfit.core.arrays import Floats, Indices
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.result import FitResult

_SAMPLES, _MOST_KNOTS = 140, 400
_STRIPS_A_GAP, _MOST_STRIPS, _STRIP_PLACES, _REGION_PLACES = 4, 60, 70, 600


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
    """Give each curve a colour. A chart's curves keep their own colours; a table's take the palette in turn."""
    chosen = {curve.name: curve.colour for curve in data.chart.curves} if data.chart else {}
    return {name: chosen.get(name, colour) for name, colour in zip(data.curves, cycle(COLOURS), strict=False)}


def sample_curves(fit: FitResult) -> list[Drawn]:
    data = fit.dataset
    colours = curve_colours(data)
    on_lines = data.has_curves or data.is_of_families
    curves = []
    for name, rows in data.curves.items():
        x, y, inputs = data.of(data.abscissa)[rows], fit.fitted[rows], None
        if on_lines:
            extremes = x[[data.y[rows].argmin(), data.y[rows].argmax()]]
            x = np.union1d(
                along(data, x.min(), x.max()), x if fit.is_interpolation and len(x) <= _MOST_KNOTS else extremes
            )
            inputs = dict(data.along_curve(int(rows[0]), x))
            y = fit(inputs)
        curves.append(Drawn(name, colours[name], rows, inputs, x, y))
    return curves


def along(data: Dataset, low: float, high: float) -> Floats:
    """Choose values of the abscissa that look smooth on a linear and on a log axis."""
    if data.chart or low <= 0:
        return data.abscissa.scale.spread(low, high, _SAMPLES)
    return np.union1d(np.linspace(low, high, _SAMPLES // 2), np.geomspace(low, high, _SAMPLES // 2))


def between(fit: FitResult, level: float) -> tuple[Floats, Floats]:
    """Draw the line at any value of the curve parameter, over the range that the nearest curves cover."""
    data, across = fit.dataset, fit.dataset.roles.across
    assert across
    levels, x = data.levels(across), data.scaled(data.abscissa)
    ends = np.array(
        [(x[data.of(across) == curve_level].min(), x[data.of(across) == curve_level].max()) for curve_level in levels]
    )
    low, high = (np.interp(across.scale.forward(level), across.scale.forward(levels), end) for end in ends.T)
    line = along(data, *data.abscissa.scale.inverse([low, high]).tolist())
    return line, fit({**data.along_curve(0, line), across.symbol: level})


def region_patches(fit: FitResult) -> list[tuple[Floats, Floats]]:
    """Outline the region of a family in strips from one level to the next, each as its abscissas and responses."""
    data, across = fit.dataset, fit.dataset.roles.across
    if across is None or len(data.family) < 2:
        return []
    curve_levels = across.scale.forward(data.levels(across))
    steps = np.linspace(0, len(curve_levels) - 1, min(_STRIPS_A_GAP * (len(curve_levels) - 1), _MOST_STRIPS) + 1)
    levels = across.scale.inverse(np.interp(steps, np.arange(len(curve_levels)), curve_levels))[:, None]
    tried = data.abscissa.scale.spread(*fit.equation.region.limits[data.abscissa.symbol], _REGION_PLACES)
    is_covered = fit.equation.covers({data.abscissa.symbol: tried, across.symbol: levels})
    ends = tried[[is_covered.argmax(axis=1), -1 - is_covered[:, ::-1].argmax(axis=1)]]
    lows, highs = data.abscissa.scale.forward(ends)
    x = data.abscissa.scale.inverse(np.linspace(lows, highs, _STRIP_PLACES, axis=1))
    y = fit({**data.along_curve(0, x), across.symbol: levels})
    return [(np.r_[x[at], x[at + 1, ::-1]], np.r_[y[at], y[at + 1, ::-1]]) for at in range(len(levels) - 1)]
