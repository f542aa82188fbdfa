"""Points that a formula must pass, and inputs in which it may not turn."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.wording import listing
from chartfit.data.quantity import Quantity, find
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.recipe import Recipe
from chartfit.fitting.solve.problem import Problem

ALONG_POINTS, ACROSS_POINTS, CHECKED_POINTS = 120, 9, 1200
PENALTIES = 10.0 ** np.arange(-1, 7)
"""The weights of a breach beside that of all the points, in turn."""
MET = 1e-7
"""The breach, as a share of the response's range, that counts as none."""
LEAST_RISE = 1e-4
"""Of the response's range, over the input's. It keeps the formula from turning between the places that are tried."""


def through_points(data: Dataset, recipe: Recipe) -> tuple[Floats, Floats]:
    """(points, inputs) and the responses. A point that leaves out the curve parameter holds for every curve."""
    rows = []
    for point in recipe.through:
        given = {find(name, [*data.inputs, data.response], "quantity").symbol: value for name, value in point.items()}
        needed = [q for q in (*data.varied, data.response) if q.symbol not in given and q != data.parameter]
        if needed:
            raise InputError(f"The point to pass through needs a value of {listing(q.symbol for q in needed)}.")
        usual = {name: float(values[0]) for name, values in data.values.items()}
        for level in data.levels(data.parameter) if data.parameter and data.parameter.symbol not in given else [None]:
            whole = usual | ({} if level is None or not data.parameter else {data.parameter.symbol: level}) | given
            rows.append([*(whole[name] for name in data.values), whole[data.response.symbol]])
    table = np.reshape(rows, (-1, len(data.inputs) + 1)).astype(float)
    return table[:, :-1], table[:, -1]


def monotonic_inputs(data: Dataset, recipe: Recipe) -> list[Quantity]:
    return [find(name, data.varied, "input") for name in recipe.monotonic]


def _at(problem: Problem, data: Dataset, x: Floats, y: Floats | float = 0.0) -> Problem:
    """The formula's excess over y at other points."""
    inputs = dict(zip(data.values, x.T, strict=True))
    return Problem(problem.expr, problem.names, inputs, np.broadcast_to(y, len(x)), np.ones(len(x)), "absolute")


def _lines(data: Dataset, quantity: Quantity, count: int) -> Floats:
    """(lines, count, inputs) along one input, over its whole range."""
    shown, column = data.with_guessed_scales(), data.inputs.index(quantity)
    others = [index for index, q in enumerate(data.inputs) if q != quantity and (q in data.varied or q == data.group)]
    rows = data.x[
        np.unique(np.r_[data.x.argmin(axis=0), data.x.argmax(axis=0), np.linspace(0, len(data) - 1, 24)]).astype(int)
    ]
    if len(others) == 1:
        other = shown.inputs[others[0]]
        levels = data.levels(other)
        across = levels if other == data.group else other.spread(levels[0], levels[-1], 2 * ACROSS_POINTS)
        across = np.union1d(across, levels if other.symbol == (data.parameter or quantity).symbol else [])
        rows = np.repeat(data.x[:1], len(across), axis=0)
        rows[:, others[0]] = across
    lines = np.repeat(rows[: None if others else 1, None], count, axis=1)
    lines[..., column] = shown.inputs[column].spread(data.x[:, column].min(), data.x[:, column].max(), count)
    return lines


@dataclass(frozen=True)
class _Slope:
    """The formula's steps along one input, signed so that none may be negative."""

    places: Problem
    count: int
    sense: float

    def steps(self, vector: Floats) -> Floats:
        return np.diff(self.places.residuals(vector).reshape(-1, self.count), axis=1).ravel() * self.sense * self.count

    def jacobian(self, vector: Floats) -> Floats:
        slopes = self.places.jacobian(vector).reshape(-1, self.count, len(vector))
        return np.diff(slopes, axis=1).reshape(-1, len(vector)) * self.sense * self.count


def _slope(problem: Problem, data: Dataset, quantity: Quantity, count: int) -> _Slope:
    """It runs the way that the data does, whatever the other inputs do."""
    design = np.column_stack([np.ones(len(data)), *(np.argsort(np.argsort(data.of(q))) for q in data.varied)])
    sense = np.sign(np.linalg.lstsq(design, np.argsort(np.argsort(data.y)))[0][1 + data.varied.index(quantity)]) or 1
    return _Slope(_at(problem, data, _lines(data, quantity, count).reshape(-1, len(data.inputs))), count, sense)


def free_directions(problem: Problem, data: Dataset, recipe: Recipe, vector: Floats) -> Floats:
    """(coefficients, directions) in which they can change while the formula still passes its points."""
    from scipy.linalg import null_space

    sizes = 1 / (np.linalg.norm(problem.jacobian(vector), axis=0) + 1e-150)
    pinned = _at(problem, data, *through_points(data, recipe)).jacobian(vector) * sizes
    return np.asarray(null_space(pinned, 1e-9) * sizes[:, None])


@np.errstate(all="ignore")
def constrained(problem: Problem, data: Dataset, recipe: Recipe, vector: Floats) -> Floats:
    """The least squares under the recipe's constraints, by penalties that grow, from the optimum without them."""
    from scipy.optimize import least_squares

    points, span = _at(problem, data, *through_points(data, recipe)), float(np.ptp(data.y))
    slopes = [_slope(problem, data, q, ALONG_POINTS) for q in monotonic_inputs(data, recipe)]
    checks = [_slope(problem, data, q, CHECKED_POINTS) for q in monotonic_inputs(data, recipe)]
    small = problem.thinned(5000)
    size = small.total_squares**0.5 / span

    def misses_points(trial: Floats) -> bool:
        return not (abs(points.residuals(trial)) <= MET * span).all()

    def turns(trial: Floats) -> bool:
        return not all((check.steps(trial) >= -MET * span).all() for check in checks)

    def residuals(trial: Floats, weight: float, rise: float) -> Floats:
        breaches = [points.residuals(trial), *(np.minimum(slope.steps(trial) - rise, 0) for slope in slopes)]
        every: Floats = np.r_[small.residuals(trial), weight * np.concatenate(breaches)]
        return np.nan_to_num(every, nan=1e100).clip(-1e100, 1e100)

    def jacobian(trial: Floats, weight: float, rise: float) -> Floats:
        rows = [
            points.jacobian(trial),
            *(slope.jacobian(trial) * (slope.steps(trial) < rise)[:, None] for slope in slopes),
        ]
        return np.vstack([small.jacobian(trial), weight * np.vstack(rows)])

    for rise in LEAST_RISE * span * np.array([1, 10, 100]):
        if not len(vector) or not (misses_points(vector) or turns(vector)):
            break
        for weight in size * PENALTIES:
            vector = least_squares(
                residuals, vector, jacobian, small.bounds_of(small.names), args=(weight, rise), x_scale="jac",
                method="trf" if small.bounds else "lm", ftol=1e-12, xtol=1e-14, gtol=1e-14, max_nfev=100,
            ).x  # fmt: skip
    if misses_points(vector):
        raise InputError(
            "This form cannot pass through the given points. Choose one with more freedom, or fewer points."
        )
    if turns(vector):
        raise InputError(f"This form cannot be made monotonic in {listing(recipe.monotonic)}. Choose another.")
    return vector
