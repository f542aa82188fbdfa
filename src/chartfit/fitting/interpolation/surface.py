"""PCHIP along each curve and then across them, written as steps over tables so that every export can carry it."""

from dataclasses import replace

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.wording import listing
from chartfit.data.quantity import Quantity
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.interpolation.extension import extensions
from chartfit.fitting.interpolation.knots import (
    Knots,
    knots_of,
    made_monotonic,
    mean_of,
    pieces_of,
    with_points,
    without_wavering,
)
from chartfit.fitting.models.form import Form, on_scale
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.solve.constraints import monotonic_inputs, through_points
from chartfit.formula.formula import Formula
from chartfit.formula.names import unused
from chartfit.formula.parse import parse_stored

MOST_CURVES = 200
MIN_POINTS_A_CURVE = 2
_COLUMNS = ("knot", "cubic_0", "cubic_1", "cubic_2", "cubic_3")
_BEYOND = 0.25
"""In `key`, a curve's pieces run from its number to half more. The straight piece before them starts so much lower."""

_ALONG = """
row{n} = rank({key}, {curve})
dx{n} = x - item({knot}, row{n})
g{n} = item({cubic_0}, row{n}) + dx{n}*(item({cubic_1}, row{n}) +
    dx{n}*(item({cubic_2}, row{n}) + dx{n}*item({cubic_3}, row{n})))
"""
# At a curve with two neighbours the slope is their secants' weighted harmonic mean, or 0 at a peak. At the first and
# the last it comes from a parabola, within the limits that keep the cubic monotonic.
_SLOPE = """
s{end} = where({has_neighbour},
    where(d1*d{n} > 0, 3*(h1 + h{n})*d1*d{n}/((h1 + 2*h{n})*d{n} + (2*h1 + h{n})*d1), 0),
    max(min(d1 + h1*(d1 - d{far})/(h1 + h{far}), max(3*d1, 0)), min(3*d1, 0)))
"""
_ACROSS = """
share = (p - item({level}, below + 1))/h1
t = max(min(share, 1), 0)
g = g1 + h1*(t*(s1 + t*(3*d1 - 2*s1 - s2 + t*(s1 + s2 - 2*d1))) + (share - t)*d1)
"""


def interpolation_inputs(data: Dataset) -> list[Quantity] | None:
    """The abscissa, and the curve parameter if that varies; None for scattered points."""
    if len(data.varied) != 2:
        return list(data.varied) if len(data.varied) == 1 else None
    parameter = data.parameter or min(reversed(data.varied), key=lambda q: len(data.levels(q)))
    if len(data.levels(parameter)) > min(MOST_CURVES, len(data) / MIN_POINTS_A_CURVE):
        return None
    return [*(q for q in data.varied if q != parameter), parameter]


def interpolating(data: Dataset, recipe: Recipe) -> Formula:
    if (inputs := interpolation_inputs(data)) is None:
        raise InputError(
            f"Interpolation needs one curve, or a family of at most {MOST_CURVES}, but the points of {data.table.name} "
            f"are scattered over {listing(q.name for q in data.varied)}. Choose fewer inputs, or a formula."
        )
    levels, curves = _curves(data, recipe, inputs)
    taken = {q.symbol for q in (*data.inputs, data.response)}
    names = {name: unused(name, taken) for name in ("key", "level", *_COLUMNS)}
    beside = extensions(curves, levels)
    rows = [
        _with_straight_ends(np.vstack([pieces_of(own) for own in (before, curve, after)]), after)
        for curve, (before, after) in zip(curves, beside, strict=True)
    ]
    low, span = float(rows[0][0, 0]), float(rows[0][-1, 0] - rows[0][0, 0])
    tables = {names[name]: column.tolist() for name, column in zip(_COLUMNS, np.vstack(rows).T, strict=True)}
    text = f"x = {on_scale(inputs[0], 1)}"
    if len(curves) == 1:
        tables[names["key"]] = [low - span, *rows[0][1:, 0].tolist()]
        text += _ALONG.format(n="", curve=f"max(x, {low - span / 2!r})", **names)
    else:
        keys = [number + np.r_[-_BEYOND, (own[1:, 0] - low) / (2 * span)] for number, own in enumerate(rows, 1)]
        tables[names["key"]] = np.concatenate(keys).tolist()
        tables[names["level"]] = np.r_[2 * levels[0] - levels[1], levels, 2 * levels[-1] - levels[-2]].tolist()
        text += f"\np = {on_scale(inputs[1], 2)}\nalong = max(min((x - {low!r})/{2 * span!r}, 0.6), -0.1)"
        text += _across(levels, names)
    return Form(parse_stored(text + ("10^g" if data.response.log else "g"), tables)).on(data, inputs).formula


def _across(levels: Floats, names: dict[str, str]) -> str:
    count, level = len(levels), names["level"]
    text = f"\nbelow = min(rank({level}, max(p, {float(levels[0])!r})) - 1, {count - 1})"
    for n, curve in enumerate(("max(below - 1, 1)", "below", "below + 1", f"min(below + 2, {count})")):
        text += _ALONG.format(n=n, curve=f"{curve} + along", **names)
    for n in range(3):
        text += f"h{n} = item({level}, below + {n + 1}) - item({level}, below + {n})\nd{n} = (g{n + 1} - g{n})/h{n}\n"
    if count == 2:
        return text + "s1 = d1\ns2 = d1" + _ACROSS.format(level=level)
    text += _SLOPE.format(end=1, has_neighbour="below > 1", n=0, far=2)
    text += _SLOPE.format(end=2, has_neighbour=f"below < {count - 1}", n=2, far=0)
    return text + _ACROSS.format(level=level)


def _with_straight_ends(pieces: Floats, after: Knots) -> Floats:
    """Beyond the range the curve goes on along the chord of its last piece."""
    x, y = np.r_[pieces[:, 0], after.x[-1]], np.r_[pieces[:, 1], after.y[-1]]
    first, last = (np.diff(y) / np.diff(x))[[0, -1]]
    return np.vstack([(x[0], y[0], first, 0, 0), pieces, (x[-1], y[-1], last, 0, 0)])


def _curves(data: Dataset, recipe: Recipe, inputs: list[Quantity]) -> tuple[Floats, list[Knots]]:
    """The curve parameter's values on its scale, and each one's knots."""

    def on_scales(points: Dataset) -> tuple[Floats, Floats, Floats]:
        across = points.scaled(inputs[1]) if len(inputs) > 1 else np.zeros(len(points))
        return points.scaled(inputs[0]), across, points.scaled(points.response)

    x, p, y = on_scales(data)
    levels, weights = np.unique(p), data.weights_for("log" if data.response.log else "absolute")
    drawn = data.origins[:, 0] if data.chart else np.zeros(len(x), dtype=int)
    parts = [[(p == level) & (drawn == curve) for curve in np.unique(drawn[p == level])] for level in levels]
    steady = without_wavering if data.chart and data.is_on_scan else np.asarray
    curves = [mean_of([knots_of(steady(x[own]), y[own], weights[own]) for own in masks]) for masks in parts]
    if recipe.through:
        places, values = through_points(data, recipe)
        x, p, y = on_scales(replace(data, x=places, y=values))
        if not (np.isfinite(x + y).all() and np.isin(p, levels).all()):
            raise InputError(
                "A point to interpolate through must lie on one of the curves, and within the axes' scales."
            )
        curves = [with_points(own, x[p == level], y[p == level]) for own, level in zip(curves, levels, strict=True)]
    if inputs[0] in monotonic_inputs(data, recipe):
        is_rising = sum(curve.y[-1] - curve.y[0] for curve in curves) > 0
        curves = [made_monotonic(curve, is_rising=is_rising) for curve in curves]
    return levels, curves
