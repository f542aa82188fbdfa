"""Start values that nobody has to give."""

from collections.abc import Callable, Mapping

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.fitting.solve.problem import Problem
from chartfit.formula.calculus import derivative, linear_names
from chartfit.formula.evaluate import Tape
from chartfit.formula.tree import Expr

Sampler = Callable[[int], Mapping[str, Floats]]
"""Gives that many start values for each nonlinear coefficient of a model."""

_Draw = Callable[[np.random.Generator, int], Floats]


def evenly_spread(count: int, dimensions: int) -> Floats:
    """Make (dimensions, count) quasi-random numbers in 0 to 1, by Roberts' sequence, which needs no tables."""
    root = 2.0
    for _ in range(40):
        root = (1 + root) ** (1 / (dimensions + 1))
    strides = root ** -np.arange(1.0, dimensions + 1)
    return np.asarray((0.5 + np.outer(strides, np.arange(count))) % 1)


class BlindSampler:
    """Draws each coefficient over signs and scales, favouring what its place in the formula suggests."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._random = np.random.default_rng(0)
        general: list[_Draw] = [_magnitudes(1, -3, 3), _between(-3, 3)]
        for values in problem.inputs.values():
            size = _size(values)
            general += [_among(values), _magnitudes(size, -2.5, 1.5), _magnitudes(1 / size, -1.5, 2.5)]
        general += [_magnitudes(_size(problem.y), -1.5, 1.5), _magnitudes(1 / _size(problem.y), -2, 2)]
        self._draws = {}
        for name in problem.names:
            suggested = self._suggested(name)
            self._draws[name] = general + suggested * (2 * len(general) // max(len(suggested), 1))

    def __call__(self, count: int) -> dict[str, Floats]:
        return {name: self._draw(name, count) for name in self._draws}

    def _draw(self, name: str, count: int) -> Floats:
        draws = self._draws[name]
        values = np.concatenate([draw(self._random, count // len(draws) + 1) for draw in draws])
        values = self._random.permutation(values)[:count]
        low, high = self._problem.bounds.get(name, (-np.inf, np.inf))
        outside = (values < low) | (values > high)
        if np.isfinite(high - low):
            return np.where(outside, self._random.uniform(low, high, count), values)
        return np.where(outside, low + abs(values) if np.isfinite(low) else high - abs(values), values)

    def _suggested(self, name: str) -> list[_Draw]:
        draws: list[_Draw] = []
        alone = frozenset([name])
        for node in self._problem.expr.walk():
            for side, part in enumerate(node.args if len(node.args) == 2 else ()):
                other = node.args[1 - side]
                if part.names != alone or part.size > 3:
                    continue
                if node.op == "^" and side == 1:
                    draws += [_between(-3, 3), _magnitudes(1, -1.3, 1)]
                elif other.names:
                    values = self._evaluate(other)
                    if values is None or part.op == "^":
                        continue
                    size = _size(values)
                    if node.op == "*":
                        draws.append(_magnitudes(1 / size, -1.5, 2.5))
                    elif node.op == "/":
                        draws.append(_magnitudes(size, -2.5, 1.5))
                    else:
                        draws += [_among(-values if node.op == "+" else values)] * 2
                        draws.append(_magnitudes(size, -2, 1.5))
        return draws

    def _evaluate(self, expr: Expr) -> Floats | None:
        if not expr.names <= self._problem.inputs.keys():
            return None
        values = np.asarray(Tape((expr,))(self._problem.inputs)[0], dtype=float)
        return values if np.isfinite(values).all() else None


def _size(values: Floats) -> float:
    return float(abs(values).max()) or 1.0


def _between(low: float, high: float) -> _Draw:
    return lambda random, count: random.uniform(low, high, count)


def _among(values: Floats) -> _Draw:
    margin = 0.1 * np.ptp(values)
    return lambda random, count: np.where(
        random.random(count) < 0.5,
        np.quantile(values, random.random(count)),
        random.uniform(values.min() - margin, values.max() + margin, count),
    )


def _magnitudes(size: float, low: float, high: float) -> _Draw:
    """Make a draw over decades around a size; three in four positive, as people write formulas."""
    return lambda random, count: size * 10 ** random.uniform(low, high, count) * random.choice([1, 1, 1, -1], count)


def rational_start(problem: Problem) -> Floats | None:
    """Find a start for N/D, both linear in the coefficients: solve N = y·D, reweighting by the last denominator."""
    if problem.expr.op != "/":
        return None
    top, bottom = problem.expr.args
    if not all(set(linear_names(side, problem.names)) == side.names & set(problem.names) for side in (top, bottom)):
        return None
    at_zero: dict[str, Floats | float] = {**problem.inputs, **dict.fromkeys(problem.names, 0.0)}
    tops, bottoms = (
        np.column_stack(np.broadcast_arrays(*Tape((side, *(derivative(side, n) for n in problem.names)))(at_zero),
                                            problem.y)[:-1])
        for side in (top, bottom)
    )  # fmt: skip
    best, scale = None, np.ones(len(problem.y))
    with np.errstate(all="ignore"):
        for _ in range(8):
            system = (tops - problem.y[:, None] * bottoms) * scale[:, None]
            lengths = np.linalg.norm(system[:, 1:], axis=0)
            if not (np.isfinite(system).all() and np.isfinite(lengths).all() and lengths.all()):
                break
            vector = np.linalg.lstsq(system[:, 1:] / lengths, -system[:, 0])[0] / lengths
            if best is None or problem.cost(vector) < problem.cost(best):
                best = vector
            scale = 1 / abs(bottoms[:, 0] + bottoms[:, 1:] @ vector)
    return best
