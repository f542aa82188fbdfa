"""Writes a grid of curves as steps over tables, so that every export can carry it.

It is PCHIP along each curve, and across the curves of a family. Across a grid of more inputs it is linear.
"""

from itertools import product

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.interpolation.knots import Knots, pieces_of
from chartfit.fitting.interpolation.layout import Layout
from chartfit.fitting.interpolation.refinement import Curve
from chartfit.fitting.models.form import Form, from_scale, on_scale
from chartfit.formula.formula import Formula
from chartfit.formula.names import unused
from chartfit.formula.parse import parse_stored

MAX_END_SLOPE = 3.0
"""Of the chart's diagonal. A scan's region reaches a little beyond the points, where an upright end would plunge."""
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


def written(data: Dataset, layout: Layout, curves: list[Curve]) -> Formula:
    """Write the formula for curves in the order of the layout's numbers."""
    taken = {q.symbol for q in data.roles.quantities}
    names = {name: unused(name, taken) for name in ("key", "level", *_COLUMNS)}
    diagonal = data.spans[data.response.symbol] / data.spans[layout.along.symbol]
    steepest = MAX_END_SLOPE * diagonal if data.is_on_scan else np.inf
    rows = [_with_straight_ends(np.vstack([*map(pieces_of, curve)]), curve[-1], steepest) for curve in curves]
    low = min(float(pieces[0, 0]) for pieces in rows)
    span = max(float(pieces[-1, 0]) for pieces in rows) - low
    tables = {names[name]: column.tolist() for name, column in zip(_COLUMNS, np.vstack(rows).T, strict=True)}
    text = f"x = {on_scale(layout.along, 1)}"
    if not layout.across:
        tables[names["key"]] = [low - span, *rows[0][1:, 0].tolist()]
        text += _ALONG.format(n="", curve=f"max(x, {low - span / 2!r})", **names)
    else:
        keys = [number + np.r_[-_BEYOND, (pieces[1:, 0] - low) / (2 * span)] for number, pieces in enumerate(rows, 1)]
        tables[names["key"]] = np.concatenate(keys).tolist()
        text += f"\nalong = max(min((x - {low!r})/{2 * span!r}, 0.6), -0.1)"
    if len(layout.across) == 1:
        levels = layout.levels[0]
        tables[names["level"]] = np.r_[2 * levels[0] - levels[1], levels, 2 * levels[-1] - levels[-2]].tolist()
        text += f"\np = {on_scale(layout.across[0], 2)}" + _across(levels, names)
    elif layout.across:
        level_names = [unused(f"level_{index}", taken) for index in range(1, len(layout.across) + 1)]
        tables |= {name: levels.tolist() for name, levels in zip(level_names, layout.levels, strict=True)}
        text += _across_grid(layout, level_names, names)
    formula = parse_stored(text + from_scale(data.response, "g"), tables)
    return Form(formula).on(data, [layout.along, *layout.across]).formula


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


def _across_grid(layout: Layout, level_names: list[str], names: dict[str, str]) -> str:
    """Weigh the curves at the corners of the cell that holds the point."""
    text, strides = "", [int(np.prod(layout.shape[index + 1 :])) for index in range(len(layout.shape))]
    for n, (quantity, levels, table) in enumerate(zip(layout.across, layout.levels, level_names, strict=True), 1):
        text += f"\np{n} = {on_scale(quantity, n + 1)}"
        text += f"\nbelow{n} = min(rank({table}, max(p{n}, {float(levels[0])!r})), {len(levels) - 1})"
        text += f"\nt{n} = (p{n} - item({table}, below{n}))/(item({table}, below{n} + 1) - item({table}, below{n}))"
    first = " + ".join(f"{stride}*(below{n} - 1)" for n, stride in enumerate(strides, 1))
    text += f"\ncorner = {first} + 1"
    terms = []
    for index, sides in enumerate(product((0, 1), repeat=len(strides))):
        text += _ALONG.format(n=index, curve=f"corner + {np.dot(sides, strides)} + along", **names)
        terms.append("*".join([f"g{index}", *(f"t{n}" if side else f"(1 - t{n})" for n, side in enumerate(sides, 1))]))
    return f"{text}g = {' + '.join(terms)}\n"


def _with_straight_ends(pieces: Floats, after: Knots, steepest: float) -> Floats:
    """Add the straight pieces by which a curve goes on beyond the range, along the chords of its outermost ones."""
    x, y = np.r_[pieces[:, 0], after.x[-1]], np.r_[pieces[:, 1], after.y[-1]]
    first, last = (np.diff(y) / np.diff(x))[[0, -1]].clip(-steepest, steepest) if len(pieces) else (0, 0)
    return np.vstack([(x[0], y[0], first, 0, 0), pieces, (x[-1], y[-1], last, 0, 0)])
