"""An equation as a lookup table on a rectangular grid, with breakpoints that keep linear lookup within a tolerance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import prod

import numpy as np

from chartfit.core.arrays import Floats, Indices, Mask
from chartfit.core.errors import InputError
from chartfit.core.wording import listing
from chartfit.data.derived.outside import with_outside
from chartfit.data.derived.sampling import ends_of, spacing_of
from chartfit.data.equation import Equation, Input, Outside
from chartfit.data.numbers import readable
from chartfit.data.ranges import parse_values
from chartfit.data.sweeps import as_list
from chartfit.data.units import in_unit

TOLERANCE = 0.005
"""Of the response's range, unless the user says otherwise."""
MAX_CELLS = 1_000_000
FINE_CELLS, MAX_FINE_POINTS, MIN_FINE_POINTS = 600_000, 20_001, 12
"""Of the grid on which breakpoints are chosen and judged; and its most and fewest points along one input."""
MAX_CROSS_LINES, RANDOM_POINTS = 300, 50_000
MARGIN = 0.95
"""Of the tolerance, which leaves room for what lies between the points that are tested."""
SEARCH_ROUNDS, TIGHTENINGS = 7, 5


@dataclass(frozen=True, eq=False)
class LookupTable:
    equation: Equation
    breakpoints: dict[str, Floats]
    """By symbol, in the inputs' order. An input that is held has one."""
    values: Floats
    covered: Mask
    error_share: float
    """The largest error of linear lookup that was found where the data covers, over the response's range."""

    @property
    def varied(self) -> list[str]:
        return [name for name, points in self.breakpoints.items() if len(points) > 1]

    @property
    def summary(self) -> str:
        shape = " by ".join(f"{len(self.breakpoints[name])} of {name}" for name in self.varied)
        return (
            f"{self.values.size:,} cells: {shape}. Where the data covers, linear lookup is within "
            f"{readable(100 * self.error_share, 2)} % of the range of {self.equation.response.symbol}."
        )

    @property
    def outside_words(self) -> str:
        count = int((~self.covered).sum())
        return f"The data does not cover {count:,} of the cells, as the mask shows: they are guesses." if count else ""

    @property
    def notes(self) -> list[str]:
        """All that its user should know: its source, its own error, and the function's notes."""
        equation = self.equation
        ends = {name: points[[0, -1]] for name, points in self.breakpoints.items()}
        inputs = [
            f"{entry.quantity.title}: {' to '.join(dict.fromkeys(map(entry.write, ends[entry.symbol])))}."
            for entry in equation.inputs
            if entry.symbol in ends
        ]
        first = [f"{equation.title}, as a lookup table of {equation.response.title}.", f"Source: {equation.source}"]
        return [*first, *inputs, self.summary, *filter(None, [self.outside_words]), *equation.notes]


def make_table(equation: Equation, given: Mapping[str, str], tolerance: float = TOLERANCE) -> LookupTable:
    """Tabulate an equation. An input that is given as a list or as first:last:count has just those breakpoints.

    For any other they are chosen: over first:last, or else over its range.
    """
    if not 0 < tolerance < 1:
        raise InputError(f"The tolerance is a share of the response's range, such as 0.005, and not {tolerance:g}.")
    if equation.outside == Outside.NAN:
        raise InputError("A lookup table needs a number in each cell, and has a mask of what the data covers instead.")
    axes, free = _fine_axes(equation, given)
    grid = _Grid(equation, axes)
    allowed = MARGIN * tolerance * grid.span
    for _ in range(TIGHTENINGS):
        chosen = grid.choose(free, allowed)
        breakpoints = {name: points[kept] for (name, points), kept in zip(axes.items(), chosen, strict=True)}
        values, covered = grid.values[np.ix_(*chosen)], grid.covered[np.ix_(*chosen)]
        if not free or _error_at_random(grid, breakpoints, values, free) <= tolerance * grid.span:
            error = _error_at_random(grid, breakpoints, values, list(axes))
            return LookupTable(equation, breakpoints, values, covered, max(error, grid.error(chosen)) / grid.span)
        allowed *= 0.85
    raise InputError(
        f"No table keeps a tolerance of {tolerance:g}: {equation.response.symbol} jumps, or bends too sharply. "
        "Allow a larger one, or give the breakpoints."
    )


def _fine_axes(equation: Equation, given: Mapping[str, str]) -> tuple[dict[str, Floats], list[str]]:
    """Give the points that each input's breakpoints are taken from, and the inputs for which there is a choice."""
    texts = {equation.input(name).symbol: as_list(equation, name, text) for name, text in given.items()}
    fixed, ranges = dict[str, Floats](), dict[str, tuple[float, float]]()
    for entry in equation.inputs:
        name, text = entry.symbol, texts.get(entry.symbol)
        if text is not None and text.count(":") == 1:
            first, last = sorted(_read(entry, end) for end in text.split(":"))
            ranges[name] = first, last
        elif text is not None:
            fixed[name] = np.unique(parse_values(text, entry.quantity.scale.spread, partial(_read, entry)))
        elif entry.default is not None:
            fixed[name] = np.array([entry.default])
        elif not any(name in group and (name != group[0] or texts.keys() & group) for group in equation.alternatives):
            ranges[name] = ends_of(entry)
    fixed |= {name: np.array([low]) for name, (low, high) in ranges.items() if low == high}
    free, cells = [name for name in ranges if name not in fixed], prod(map(len, fixed.values()))
    count = min(int((FINE_CELLS / cells) ** (1 / len(free))), MAX_FINE_POINTS) if free else MIN_FINE_POINTS
    if cells > MAX_CELLS or count < MIN_FINE_POINTS:
        raise InputError(f"That is too large a table. Hold some of {listing([*fixed, *free])} at one value.")
    if cells == 1 and not free:
        raise InputError("Every input has one value, which makes no table. Give one a range, or leave it out.")
    axes = fixed | {name: _round_points(equation.input(name), *ranges[name], count) for name in free}
    return {entry.symbol: axes[entry.symbol] for entry in equation.inputs if entry.symbol in axes}, free


def _read(entry: Input, text: str) -> float:
    return float(in_unit(text, entry.quantity))


def _round_points(entry: Input, low: float, high: float, count: int) -> Floats:
    """Spread points evenly, each with no more digits than tell it from its neighbours."""
    points = spacing_of(entry, low, high).spread(low, high, count)
    decimals = -np.floor(np.log10(np.gradient(points))).astype(int)
    rounded = np.array([round(point, places) for point, places in zip(points.tolist(), decimals.tolist(), strict=True)])
    return np.unique(np.r_[low, rounded[(rounded > low) & (rounded < high)], high])


class _Grid:
    """The equation on a fine grid."""

    def __init__(self, equation: Equation, axes: Mapping[str, Floats]) -> None:
        self.equation, self.axes = equation, list(axes.values())
        self._names = list(axes)
        points = self.bound(dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij", sparse=True), strict=True)))
        self.values = equation.raw(points)
        self.covered: Mask = np.broadcast_to(equation.covers(points), self.values.shape)
        if not np.isfinite(self.values).all():
            self.values = np.where(
                np.isfinite(self.values), self.values, with_outside(equation, Outside.CLAMP).raw(points)
            )
            with_values = np.isfinite(self.values)
            if not with_values.all():
                equation.evaluate(
                    {name: np.broadcast_to(grid, with_values.shape)[~with_values] for name, grid in points.items()}
                )
        self.is_all_outside = not self.covered.any()
        self._judged = self.covered | self.is_all_outside
        self.span = float(np.ptp(self.values[self._judged])) or 1.0

    def bound(self, points: Mapping[str, Floats]) -> dict[str, Floats]:
        return self.equation.bind(points, must_be_possible=False)

    def error(self, chosen: Sequence[Indices]) -> float:
        """Measure the largest error of linear lookup between these breakpoints."""
        table = self.values[np.ix_(*chosen)]
        for axis, (points, kept) in enumerate(zip(self.axes, chosen, strict=True)):
            if len(kept) < len(points):
                cells, shares = _cells_of(points[kept], points)
                shares = shares.reshape(-1, *[1] * (table.ndim - axis - 1))
                table = table.take(cells, axis) * (1 - shares) + table.take(cells + 1, axis) * shares
        return float(abs(table - self.values)[self._judged].max())

    def choose(self, free: Sequence[str], allowed: float) -> list[Indices]:
        """Find about the fewest breakpoints for the free inputs. Their errors add up, but seldom in full."""
        lines = {self._names.index(name): self._lines_along(self._names.index(name)) for name in free}

        def within(error: float) -> list[Indices]:
            return [
                _longest_chords(points, *lines[axis], error) if axis in lines else np.arange(len(points))
                for axis, points in enumerate(self.axes)
            ]

        low, high = allowed / (4 * max(len(free), 1)), allowed
        best = within(high if len(free) < 2 else low)
        if len(free) < 2 and self.error(best) <= allowed:
            return best
        best = within(low)
        for _ in range(SEARCH_ROUNDS):
            middle = (low * high) ** 0.5
            trial = within(middle)
            if self.error(trial) <= allowed:
                best, low = trial, middle
            else:
                high = middle
        return best

    def _lines_along(self, axis: int) -> tuple[Floats, Mask]:
        """Give the values on some of the grid's lines along one input, as (points, lines), and which of them count."""
        values = np.moveaxis(self.values, axis, 0).reshape(len(self.axes[axis]), -1)
        judged = np.moveaxis(self._judged, axis, 0).reshape(values.shape)
        used = np.flatnonzero(judged.any(axis=0))
        used = used[np.unique(np.linspace(0, len(used) - 1, MAX_CROSS_LINES).astype(int))]
        return values[:, used], judged[:, used]


def _cells_of(breakpoints: Floats, points: Floats) -> tuple[Indices, Floats]:
    """Give the interval that each point lies in, and its share of the way through that."""
    cells = np.clip(np.searchsorted(breakpoints, points, "right") - 1, 0, len(breakpoints) - 2)
    return cells, (points - breakpoints[cells]) / np.diff(breakpoints)[cells]


def _longest_chords(points: Floats, values: Floats, judged: Mask, allowed: float) -> Indices:
    """Go from breakpoint to breakpoint as far as a straight line stays near the values on every line."""

    def holds(first: int, last: int) -> bool:
        shares = (points[first:last, None] - points[first]) / (points[last] - points[first])
        misses = abs(values[first] + shares * (values[last] - values[first]) - values[first:last])
        return bool(misses[judged[first:last]].max(initial=0) <= allowed)

    kept, end = [0], len(points) - 1
    while kept[-1] < end:
        first = kept[-1]
        good, step = first + 1, 1
        while good < end and holds(first, min(good + step, end)):
            good, step = min(good + step, end), 2 * step
        while step > 1 and good < end:
            step //= 2
            if good + step <= end and holds(first, good + step):
                good += step
        kept.append(good)
    return np.array(kept)


def _error_at_random(grid: _Grid, breakpoints: Mapping[str, Floats], values: Floats, between: Sequence[str]) -> float:
    """Measure the largest error at random points, which lie between the breakpoints of these inputs only."""
    random, points = np.random.default_rng(0), {}
    corners: list[tuple[tuple[Indices, ...], Floats]] = [((), np.ones(RANDOM_POINTS))]
    for name, knots in breakpoints.items():
        if name in between and len(knots) > 1:
            cells, shares = random.integers(len(knots) - 1, size=RANDOM_POINTS), random.random(RANDOM_POINTS)
            points[name] = knots[cells] + shares * np.diff(knots)[cells]
            sides = [(cells, 1 - shares), (cells + 1, shares)]
        else:
            cells = random.integers(len(knots), size=RANDOM_POINTS)
            points[name], sides = knots[cells], [(cells, np.ones(RANDOM_POINTS))]
        corners = [((*places, place), weight * share) for places, weight in corners for place, share in sides]
    bound = grid.bound(points)
    misses = abs(sum(values[places] * weight for places, weight in corners) - grid.equation.raw(bound))
    return float(np.nan_to_num(misses[grid.equation.covers(bound) | grid.is_all_outside]).max(initial=0))
