"""The region that a fit's points cover: a box, less what lies beyond short curves or outside a cloud of points."""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.data.quantity import Quantity
from chartfit.data.region import Limits, Region
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.formula.formula import Formula
from chartfit.formula.names import unused
from chartfit.formula.tree import ONE, ZERO, Expr, number, product, symbol, table_of

END_SHARE, END_LINE_WIDTHS = 0.015, 3.0
"""By how much a trace may stop short of its line's end: a share of the chart's size, or so many of its widths."""
EDGE_SHARE = 0.025
"""Of the abscissa's axis. A curve that ends so near the outermost mark is taken to reach it."""
MIN_EDGE_LEAN = 0.3
"""A steep curve must end nearer, by the cosine of its slope, but an upright one still gets this share."""
MIN_SIDEWAYS_PX = 1.0
TABLE_END_SHARES = (0.02, 0.05)
"""Of the abscissa's range: the least and the most by which a table's curve counts as longer than it is."""
STEPS_BETWEEN_CURVES = 4
MIN_POINTS_A_CURVE = 2
HULL_SPACINGS = 0.5
"""The margin around scattered points, in their typical distance from each other."""
MOST_SIDES_A_PAIR, MOST_HULL_INPUTS, MOST_SIDES = 6, 8, 24
MOST_WORDS = 30


class CurveEnds(NamedTuple):
    levels: Floats
    """The parameter's values, rising."""
    drawn: Floats
    """(levels, 2): each curve's least and greatest abscissa, in its even coordinate."""
    reached: Floats
    """The same with the margin."""


class _Side(NamedTuple):
    """A side of a hull: the points lie where their height along its normal is at most its distance."""

    depth: float
    height: Expr
    distance: float
    middle: float
    """The height of the points' mean."""


def region_of(dataset: Dataset) -> Region:
    """Find where the points lie."""
    data = dataset.with_guessed_scales()
    limits = {q.symbol: Limits.around(float(data.of(q).min()), float(data.of(q).max())) for q in data.inputs}
    if data.is_periodic:
        return Region(limits | {data.abscissa.symbol: Limits(-np.inf, np.inf)})
    across = _labelling_input(data)
    if across is None and len(data.varied) > 1:
        return _around_cloud(data, limits)
    along = next(q for q in data.varied if q != across) if across and len(data.varied) > 1 else data.abscissa
    ends = _curve_ends(data, along, across)
    if data.is_on_scan:
        low, high = along.scale.inverse([ends.reached.min(), ends.reached.max()]).tolist()
        first, last = float(data.of(along).min()), float(data.of(along).max())
        low, high = _without_sign_change(low, first), _without_sign_change(high, last)
        limits[along.symbol] = Limits.around(min(low, first), max(high, last))
    box = along.scale.forward(limits[along.symbol])
    is_short = (ends.reached[:, 0] > box[0] + _slack(data, along)) | (ends.reached[:, 1] < box[1] - _slack(data, along))
    if across is None or not is_short.any():
        return Region(limits)
    words = [
        f"At {across.symbol} = {across.scale.in_words(level)} it holds for {along.symbol} "
        f"{along.scale.in_words(low)} to {along.scale.in_words(high)}."
        for level, (low, high) in zip(ends.levels, along.scale.inverse(ends.drawn).tolist(), strict=True)
    ]
    is_shorter = np.ptp(ends.drawn, axis=1) < (1 - TABLE_END_SHARES[0]) * np.ptp(ends.drawn)
    of_short_curves = tuple(word for word, is_named in zip(words, is_shorter, strict=True) if is_named)
    outline, clamp = between_ends(data, along, across, ends, limits)
    return Region(limits, outline, of_short_curves[:MOST_WORDS], {along.symbol: clamp})


def _slack(data: Dataset, along: Quantity) -> float:
    """Give the distance, in the even coordinate, by which a curve may fall short of the box and need no outline.

    On a scan that is less than a line is thick.
    """
    return (1e-3 if data.is_on_scan else 1e-8) * data.spans[along.symbol]


def _without_sign_change(limit: float, end: float) -> float:
    """Keep a margin from carrying an input across zero, where roots and logarithms fail."""
    if not np.isfinite(limit):
        return end
    return 0.0 if limit * end < 0 else limit


def _labelling_input(data: Dataset) -> Quantity | None:
    """Find the input that labels curves, also in a coarse table whose curves have few points."""
    across = data.roles.across
    if across is not None:
        return across if data.has_curves and len(data.levels(across)) > 1 else None
    if len(data.varied) != 2:
        return None
    fewest = min(reversed(data.varied), key=lambda q: len(data.levels(q)))
    counts = np.unique(data.of(fewest), return_counts=True)[1]
    return fewest if counts.min() >= MIN_POINTS_A_CURVE else None


def _curve_ends(data: Dataset, along: Quantity, across: Quantity | None) -> CurveEnds:
    labels = data.of(across) if across else np.zeros(len(data))
    levels, counts = np.unique(labels, return_counts=True)
    members = np.split(np.argsort(labels, kind="stable"), np.cumsum(counts)[:-1])
    x, span = data.scaled(along), data.spans[along.symbol]
    drawn = np.array([(x[rows].min(), x[rows].max()) for rows in members])
    if data.is_on_scan:
        return CurveEnds(levels, drawn, np.array([_reach_on_scan(data, rows) for rows in members]))
    half_steps = np.ptp(drawn, axis=1) / np.maximum(counts - 1, 1) / 2
    margins = half_steps.clip(*(share * span for share in TABLE_END_SHARES))
    return CurveEnds(levels, drawn, drawn + np.outer(margins, [-1, 1]))


def _reach_on_scan(data: Dataset, rows: Indices) -> list[float]:
    """Carry a curve's two ends on by the reading's error. Along an upright end, that adds little to the abscissa."""
    chart, columns = data.chart, data.roles.plotted_columns
    assert chart and columns
    axis, x, pixels = chart.axis("xy"[columns[0]]), data.scaled(data.abscissa)[rows], data.places[rows]
    width = chart.curves[data.origins[rows[0], 0]].line_width or 0
    overrun = max(END_SHARE * float(np.ptp(data.places, axis=0).max()), END_LINE_WIDTHS * width)
    marks = data.abscissa.scale.forward(axis.values)
    per_pixel = data.spans[data.abscissa.symbol] / max(chart.calibrated().reach_in_pixels(columns[0], data.places), 1)
    reached = []
    for end, outward, edge in ((x.argmin(), -1, marks.min()), (x.argmax(), 1, marks.max())):
        offsets = pixels - pixels[end]
        lengths = np.hypot(*offsets.T)
        behind = np.where(lengths > 0, abs(lengths - overrun), np.inf).argmin()
        lean = abs(offsets[behind] @ chart.calibrated().directions(columns[0], pixels[[end]])[0]) / (
            lengths[behind] or 1
        )
        margin = (overrun * lean + max(width / 2, MIN_SIDEWAYS_PX)) * per_pixel
        to_edge = outward * (edge - x[end])
        is_at_edge = margin < to_edge < EDGE_SHARE * max(lean, MIN_EDGE_LEAN) * np.ptp(marks)
        reached.append(float(x[end] + outward * (to_edge * (1 + 1e-6) if is_at_edge else margin)))
    return reached


def _within_limits(quantity: Quantity, limits: Limits) -> Expr:
    """Write an input's even coordinate so that it has a value also where the box has ruled the point out."""
    return quantity.scale.forward_formula(limits.clamp(symbol(quantity.symbol)))


def between_ends(
    data: Dataset, along: Quantity, across: Quantity, ends: CurveEnds, limits: dict[str, Limits]
) -> tuple[Formula, Formula]:
    """Write the test that the abscissa is between the ends, which move smoothly from curve to curve; and its clamp."""
    from scipy.interpolate import PchipInterpolator

    curve_levels = across.scale.forward(ends.levels)
    count = STEPS_BETWEEN_CURVES * (len(curve_levels) - 1) + 1
    levels = np.interp(np.linspace(0, len(curve_levels) - 1, count), np.arange(len(curve_levels)), curve_levels)
    reached = PchipInterpolator(curve_levels, ends.reached)(levels)
    taken = {q.symbol for q in data.roles.quantities}
    level, place, row, share = (symbol(unused(name, taken)) for name in ("level", "place", "row", "share"))
    table = table_of(unused("region_level", taken), levels)

    def end_at(name: str, numbers: Floats) -> Expr:
        column = table_of(unused(name, taken), numbers)
        return Expr("item", column, row) + share * (Expr("item", column, row + 1) - Expr("item", column, row))

    steps = (
        (level.name, Expr("max", _within_limits(across, limits[across.symbol]), number(levels[0]))),
        (place.name, _within_limits(along, limits[along.symbol])),
        (row.name, Expr("min", Expr("rank", table, level), number(count - 1))),
        (share.name, (level - Expr("item", table, row)) / (Expr("item", table, row + 1) - Expr("item", table, row))),
    )
    slack = _slack(data, along)
    first, last = end_at("region_from", reached[:, 0] - slack), end_at("region_to", reached[:, 1] + slack)
    test = Expr("where", Expr(">=", place, first), Expr("where", Expr("<=", place, last), ONE, ZERO), ZERO)
    nearest = along.scale.inverse_formula(Expr("min", Expr("max", place, first + slack), last - slack))
    return Formula(test, steps), Formula(nearest, steps)


def _around_cloud(data: Dataset, limits: dict[str, Limits]) -> Region:
    """Cut from the box the corners that the convex hull of each pair of inputs leaves clearly empty."""
    if len(data.varied) > MOST_HULL_INPUTS:
        return Region(limits)
    taken = {q.symbol for q in data.roles.quantities}
    names = {q: unused(f"place_{index}", taken) for index, q in enumerate(data.varied, 1)}
    lows = {q: float(data.scaled(q).min()) for q in data.varied}
    shares = {q: (data.scaled(q) - lows[q]) / data.spans[q.symbol] for q in data.varied}
    sides = []
    for pair in combinations(data.varied, 2):
        points = np.column_stack([shares[q] for q in pair])
        for depth, normal, distance in _cutting_sides(points):
            height = symbol(names[pair[0]]) * normal[0] + symbol(names[pair[1]]) * normal[1]
            sides.append(_Side(depth, height, distance, float(points.mean(axis=0) @ normal)))
    if not sides:
        return Region(limits)
    sides = sorted(sides, key=lambda side: -side.depth)[:MOST_SIDES]
    steps = [(names[q], (_within_limits(q, limits[q.symbol]) - lows[q]) / data.spans[q.symbol]) for q in data.varied]
    tests = [
        (unused(f"side_{index}", taken), Expr("where", Expr("<=", side.height, number(side.distance)), ONE, ZERO))
        for index, side in enumerate(sides, 1)
    ]
    outline = Formula(product(symbol(name) for name, _ in tests), (*steps, *tests)).pruned()
    # A point outside is drawn towards the middle of the points, until it has passed every side.
    beyond = ONE
    for index, side in enumerate(sides, 1):
        ratio = (side.height - side.middle) / (side.distance - side.middle)
        steps.append((unused(f"beyond_{index}", taken), Expr("max", beyond, ratio)))
        beyond = symbol(steps[-1][0])
    clamps = {}
    for q in data.varied:
        middle = float(shares[q].mean())
        place = ((symbol(names[q]) - middle) / beyond + middle) * data.spans[q.symbol] + lows[q]
        clamps[q.symbol] = Formula(q.scale.inverse_formula(place), tuple(steps))
    return Region(
        limits, outline, ("The points leave parts of these ranges empty, and there it does not hold.",), clamps
    )


def _cutting_sides(points: Floats) -> list[tuple[float, list[float], float]]:
    """List the sides of the hull of points in the unit square that cut off a corner: depth, normal and distance."""
    from scipy.spatial import ConvexHull

    distinct = np.unique(points.round(9), axis=0)
    margin = HULL_SPACINGS / np.sqrt(len(distinct))
    # Widened a little, points on one straight line have a hull too.
    hull = ConvexHull(np.vstack([distinct + shift for shift in ((0, 0), (1e-6, 0), (0, 1e-6))]))
    normals = hull.equations[:, :2].round(6)
    distances = (distinct[hull.vertices % len(distinct)] @ normals.T).max(axis=0) + margin
    remaining = np.stack(np.meshgrid(*[np.linspace(0, 1, 21)] * 2), axis=-1).reshape(-1, 2)
    sides: list[tuple[float, list[float], float]] = []
    while len(sides) < MOST_SIDES_A_PAIR:
        excess = remaining @ normals.T - distances
        best = int(np.maximum(excess, 0).sum(axis=0).argmax())
        # Points that fill the square at random leave small corners empty too.
        if excess[:, best].max() < 2 * margin:
            break
        sides.append((float(excess[:, best].max()), normals[best].tolist(), round(float(distances[best]), 6)))
        remaining = remaining[excess[:, best] <= 0]
    return sides
