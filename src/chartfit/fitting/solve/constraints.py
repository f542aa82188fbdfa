"""Points that a formula must pass, inputs in which it may not turn, and the side of the points that it keeps to."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.wording import listing
from chartfit.data.quantity import Quantity, find
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.recipe import ABOVE, Recipe
from chartfit.fitting.solve.problem import Problem

ALONG_POINTS, ACROSS_POINTS, WATCHED_STRIDE = 600, 9, 12
_SHARES = np.r_[0, np.linspace(1e-5, 1 - 1e-5, ALONG_POINTS - 2), 1]
"""The first step and the last are tiny, as a formula turns most readily at an end."""
WATCHED_POINTS = 400
MOST_STEPS, LEAST_DAMPING, SETTLED_SHARE = 40, 1e-8, 1e-6
BREACH_COST = 1e3
"""Of a breach by the response's whole range, in total sums of squares."""
MET = 1e-7
"""The breach, as a share of the response's range, that counts as none."""
LEAST_RISE = 1e-4
"""Of the response's range, over the input's. Where it can be had, it keeps a level stretch from wavering."""


def through_points(data: Dataset, recipe: Recipe) -> tuple[Floats, Floats]:
    """Give the points to pass through, as (points, inputs) and their responses.

    A point that leaves out the curve parameter holds for every curve.
    """
    rows = []
    for point in recipe.through:
        given = {find(name, [*data.inputs, data.response], "quantity").symbol: value for name, value in point.items()}
        needed = [q for q in (*data.varied, data.response) if q.symbol not in given and q != data.roles.across]
        if needed:
            raise InputError(f"The point to pass through needs a value of {listing(q.symbol for q in needed)}.")
        usual = {name: float(values[0]) for name, values in data.values.items()}
        for level in (
            data.levels(data.roles.across) if data.roles.across and data.roles.across.symbol not in given else [None]
        ):
            whole = (
                usual | ({} if level is None or not data.roles.across else {data.roles.across.symbol: level}) | given
            )
            rows.append([*(whole[name] for name in data.values), whole[data.response.symbol]])
    table = np.reshape(rows, (-1, len(data.inputs) + 1)).astype(float)
    return table[:, :-1], table[:, -1]


def monotonic_inputs(data: Dataset, recipe: Recipe) -> list[Quantity]:
    return [find(name, data.varied, "input") for name in recipe.monotonic]


def _at(problem: Problem, data: Dataset, x: Floats, y: Floats | float = 0.0) -> Problem:
    """Make the problem whose residuals are the formula's excess over y at other points."""
    inputs = dict(zip(data.values, x.T, strict=True))
    return Problem(problem.expr, problem.names, inputs, np.broadcast_to(y, len(x)), np.ones(len(x)), "absolute")


def _lines(data: Dataset, quantity: Quantity) -> Floats:
    """Lay lines along one input, over its whole range, as (lines, places, inputs)."""
    shown, column = data.with_guessed_scales(), data.inputs.index(quantity)
    others = [
        index for index, q in enumerate(data.inputs) if q != quantity and (q in data.varied or q == data.roles.group)
    ]
    rows = data.x[
        np.unique(np.r_[data.x.argmin(axis=0), data.x.argmax(axis=0), np.linspace(0, len(data) - 1, 24)]).astype(int)
    ]
    if len(others) == 1:
        other = shown.inputs[others[0]]
        levels = data.levels(other)
        across = levels if other == data.roles.group else other.scale.spread(levels[0], levels[-1], 2 * ACROSS_POINTS)
        across = np.union1d(across, levels if other.symbol == (data.roles.across or quantity).symbol else [])
        rows = np.repeat(data.x[:1], len(across), axis=0)
        rows[:, others[0]] = across
    lines = np.repeat(rows[: None if others else 1, None], ALONG_POINTS, axis=1)
    scaled = shown.scaled(shown.inputs[column])
    lines[..., column] = shown.inputs[column].scale.inverse(scaled.min() + np.ptp(scaled) * _SHARES)
    return lines


class _Slope:
    """The formula's steps along one input, signed by the way that the data runs, so that none may be negative."""

    def __init__(self, problem: Problem, data: Dataset, quantity: Quantity) -> None:
        ranks = [np.argsort(np.argsort(data.of(q))) for q in (*data.varied, data.response)]
        trends = np.linalg.lstsq(np.column_stack([np.ones(len(data)), *ranks[:-1]]), ranks[-1])[0]
        self._factor = (np.sign(trends[1 + data.varied.index(quantity)]) or 1) / np.diff(_SHARES)
        self.quantity, self._lines = quantity, _lines(data, quantity)
        self._at = partial(_at, problem, data)
        self._whole = self._at(self._lines.reshape(-1, len(data.inputs)))
        self._is_watched = np.zeros((len(self._lines), ALONG_POINTS - 1), dtype=bool)
        self._is_watched[:, ::WATCHED_STRIDE] = self._is_watched[:, -1] = True

    def steps(self, vector: Floats) -> Floats:
        """Compute the steps as (lines, places). Each line's least is watched from now on."""
        steps: Floats = np.diff(self._whole.residuals(vector).reshape(-1, ALONG_POINTS), axis=1) * self._factor
        self._is_watched[np.arange(len(steps)), steps.argmin(axis=1)] = True
        return steps

    def linearised(self, vector: Floats) -> tuple[Floats, Floats]:
        """Give some steps and their Jacobian: evenly spaced ones, and each that has ever been its line's least."""
        steps = self.steps(vector)
        starts, ends = (
            self._at(places[self._is_watched]).jacobian(vector) for places in (self._lines[:, :-1], self._lines[:, 1:])
        )
        return steps[self._is_watched], (ends - starts) * self._factor[np.nonzero(self._is_watched)[1], None]


class _Side:
    """By how much the formula clears each point on the safe side, less a margin that covers what counts as met."""

    def __init__(self, problem: Problem, data: Dataset, side: str) -> None:
        self._excess = _at(problem, data, data.x, data.y)
        self._sign = 1 if side == ABOVE else -1
        self._margin = 2 * MET * float(np.ptp(data.y))
        self._is_watched = np.zeros(len(data), dtype=bool)

    def steps(self, vector: Floats) -> Floats:
        return self._sign * self._excess.residuals(vector) - self._margin

    def linearised(self, vector: Floats) -> tuple[Floats, Floats]:
        """Give the clearances that have ever been among the least, and their Jacobian."""
        steps = self.steps(vector)
        self._is_watched[np.argsort(steps)[:WATCHED_POINTS]] = True
        watched = np.flatnonzero(self._is_watched)
        return steps[watched], self._sign * self._excess.subset(watched).jacobian(vector)


def free_directions(problem: Problem, data: Dataset, recipe: Recipe, vector: Floats) -> Floats:
    """Find the directions in which the coefficients can change while the formula still passes its points.

    The result is (coefficients, directions).
    """
    from scipy.linalg import null_space

    sizes = 1 / (np.linalg.norm(problem.jacobian(vector), axis=0) + 1e-150)
    pinned = _at(problem, data, *through_points(data, recipe)).jacobian(vector) * sizes
    return np.asarray(null_space(pinned, 1e-9) * sizes[:, None])


def _best_step(jacobian: Floats, residuals: Floats, rows: Floats, least: Floats, damping: float) -> Floats:
    """Solve the least squares with rows @ step ≥ least, as Lawson and Hanson's least-distance problem."""
    from scipy.optimize import nnls

    sizes = np.linalg.norm(jacobian, axis=0) + 1e-150
    basis, triangle = np.linalg.qr(np.vstack([jacobian / sizes, damping * np.eye(len(sizes))]))
    to_step = np.linalg.inv(triangle) / sizes[:, None]
    free = -basis[: len(residuals)].T @ residuals
    walls = np.column_stack([rows @ to_step, least - rows @ to_step @ free])
    lengths = np.linalg.norm(walls[:, :-1], axis=1)
    walls = walls[lengths > 0] / lengths[lengths > 0, None]
    if not np.isfinite(walls).all():
        return np.asarray(to_step @ free)
    scale = walls[:, -1].max(initial=0)
    if scale <= 0:
        return np.asarray(to_step @ free)
    walls[:, -1] /= scale
    unit = np.eye(len(sizes) + 1)[-1]
    left = walls.T @ nnls(walls.T, unit, maxiter=20 * len(walls))[0] - unit
    return np.asarray(to_step @ (free - scale * left[:-1] / left[-1]))


class Constraints:
    def __init__(self, problem: Problem, data: Dataset, recipe: Recipe) -> None:
        self._problem, self._span = problem.thinned(5000), float(np.ptp(data.y))
        self._points = _at(problem, data, *through_points(data, recipe))
        self._slopes = [_Slope(problem, data, quantity) for quantity in monotonic_inputs(data, recipe)]
        self._side = recipe.side
        self._sides = [_Side(problem, data, recipe.side)] if recipe.side else []

    def fault(self, vector: Floats) -> str:
        if not (abs(self._points.residuals(vector)) <= MET * self._span).all():
            return "This form cannot pass through the given points. Choose one with more freedom, or fewer points."
        for slope in self._slopes:
            if not (slope.steps(vector) >= -MET * self._span).all():
                return f"This form cannot be made monotonic in {slope.quantity.name}. Choose another."
        if not all((side.steps(vector) >= -1.5 * MET * self._span).all() for side in self._sides):
            return f"This form cannot be kept {self._side} all the points. Choose one with a free constant or factor."
        return ""

    @np.errstate(all="ignore")
    def enforce(self, vector: Floats) -> Floats:
        """Find the least squares under the constraints, by damped steps from the optimum without them."""
        rises = [LEAST_RISE * self._span]
        if self._slopes:
            rises.append(0.0)
        for rise in rises:
            if len(vector) and self.fault(vector):
                with suppress(np.linalg.LinAlgError, RuntimeError):
                    vector = self._descend(vector, rise)
        if fault := self.fault(vector):
            raise InputError(fault)
        return vector

    def _merit(self, vector: Floats) -> float:
        breaches = [abs(self._points.residuals(vector))]
        breaches += [-slope.steps(vector).ravel() for slope in self._slopes] + [
            -side.steps(vector) for side in self._sides
        ]
        breach = max(np.concatenate(breaches).max(initial=0) / self._span - MET, 0)
        merit = self._problem.cost(vector) + BREACH_COST * self._problem.total_squares * breach
        return float(np.nan_to_num(merit, nan=np.inf))

    def _descend(self, vector: Floats, rise: float) -> Floats:
        problem, slack = self._problem, MET * self._span / 2
        low, high = problem.bounds_of(problem.names)
        damping = LEAST_DAMPING
        before = self._merit(vector)
        ones = np.eye(len(vector))
        for _ in range(MOST_STEPS):
            gaps, pinned = self._points.residuals(vector), self._points.jacobian(vector)
            slopes = [slope.linearised(vector) for slope in self._slopes]
            sides = [side.linearised(vector) for side in self._sides]
            rows = np.vstack([pinned, -pinned, ones, -ones, *(jacobian for _, jacobian in slopes + sides)])
            walls = [-gaps - slack, gaps - slack, low - vector, vector - high]
            least = np.concatenate([*walls, *(rise - steps for steps, _ in slopes), *(-steps for steps, _ in sides)])
            usable = np.isfinite(least)
            step = _best_step(problem.jacobian(vector), problem.residuals(vector), rows[usable], least[usable], damping)
            moves = (np.clip(vector + step / 3**cuts, low, high) for cuts in range(4))
            trials = ((move, self._merit(move)) for move in moves)
            moved, after = next((trial for trial in trials if trial[1] < before), (vector, before))
            if after > before * (1 - SETTLED_SHARE) and (after < before or damping > 1):
                return moved
            damping = max(damping / 5, LEAST_DAMPING) if after < before else max(damping * 100, 1e-4)
            vector, before = moved, after
        return vector
