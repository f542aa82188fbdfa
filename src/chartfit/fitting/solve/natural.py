"""Of the sets of coefficients that fit equally well, the one that a person would write.

That is a period and not its alias, a positive exponent, and a positive width.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import combinations, product

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.fitting.solve.problem import Problem
from chartfit.fitting.solve.projection import Projection
from chartfit.fitting.solve.solver import NoSolution, polish, solve
from chartfit.formula.calculus import derivative
from chartfit.formula.formula import Formula
from chartfit.formula.tree import Expr

MAX_NEGATIVES_FOR_PAIRS, MAX_MIRRORED = 8, 5
SAME_COST = 1e-6
"""The share by which two costs may differ and still be one optimum."""
NEAR_COST_RATIO = 1.01
"""Of another optimum's cost to the present one's, up to which it is about as good."""
SAMPLE_POINTS = 300
GRID_TOLERANCE = 1e-3
"""Of the step, by which evenly spaced values may lie off their grid."""
_WAVES = ("sin", "cos")


def natural_optimum(problem: Problem, vector: Floats, chosen: Collection[str]) -> Floats:
    """Choose among equal optima. Coefficients that the user has `chosen`, by a start or a bound, keep their sense."""
    for wave in (node for node in problem.expr.walk() if node.op in _WAVES):
        if wave.args[0].names.isdisjoint(chosen):
            vector = _without_alias(problem, vector, wave.args[0])
    if not set(chosen).intersection(problem.names):
        for name in _exponents(problem):
            if problem.named(vector)[name] < 0:
                vector = _mirrored(problem, vector, name)
    return _positive_where_even(problem, vector, chosen)


def _is_as_good(problem: Problem, vector: Floats, other: Floats) -> bool:
    return problem.cost(other) <= problem.cost(vector) * (1 + SAME_COST) + 1e-20 * problem.total_squares


def _exponents(problem: Problem) -> Iterator[str]:
    """List the coefficients that are an exponent of an input, or a rate in the exponent of a saturating term."""
    divided = {part for node in problem.expr.walk() if node.op == "/" for part in node.args[1].walk()}
    for node in problem.expr.walk():
        if node.op in ("^", "exp") and node in divided and not node.names.isdisjoint(problem.inputs):
            factors = [node.args[-1]]
            while factors:
                factor = factors.pop()
                if factor.op in ("*", "/", "neg"):
                    factors += factor.args
                elif factor.name in problem.names:
                    yield factor.name


def _mirrored(problem: Problem, vector: Floats, exponent: str) -> Floats:
    """Negate an exponent if other coefficients make up for that, as two plateaus do by changing places."""
    small = problem.thinned(SAMPLE_POINTS)
    view, values = Projection(small, in_logs=False), problem.named(vector)
    others = [name for name in view.nonlinear if name != exponent]
    if len(others) > MAX_MIRRORED:
        return vector
    options = [(values[name], -values[name], 1 / (values[name] or 1)) for name in others]
    starts = dict(zip(others, np.transpose(list(product(*options))), strict=True)) if others else {}
    trial = view.descend(view.place({**starts, exponent: -values[exponent]}), 20)
    mirrored = view.vector(trial, int(trial.cost.argmin()))
    if (
        problem.named(mirrored)[exponent] > 0
        and small.cost(mirrored) < NEAR_COST_RATIO * small.cost(vector) + 1e-12 * small.total_squares
    ):
        with suppress(InputError):
            mirrored = polish(problem, mirrored)
            if problem.named(mirrored)[exponent] > 0 and _is_as_good(problem, vector, mirrored):
                return mirrored
    return vector


def _grid_step(values: Floats) -> float | None:
    """Find the step of values that lie on an even grid, with or without holes in it."""
    levels = np.unique(values)
    if len(levels) < 3:
        return None
    counts = np.round((levels - levels[0]) / np.diff(levels).min())
    step = (levels[-1] - levels[0]) / counts[-1]
    return float(step) if abs((levels - levels[0]) / step - counts).max() < GRID_TOLERANCE else None


def _without_alias(problem: Problem, vector: Floats, phase: Expr) -> Floats:
    """Give a wave the lowest frequency that has the same values on evenly spaced points, rising with its input."""
    inputs = [name for name in problem.inputs if name in phase.names]
    names = tuple(name for name in problem.names if name in phase.names)
    if len(inputs) != 1 or not names or inputs[0] in derivative(phase, inputs[0]).names:
        return vector
    x, values = problem.inputs[inputs[0]], problem.named(vector)
    step, frequency = _grid_step(x), float(Formula(derivative(phase, inputs[0]))(values))
    lowest = frequency if step is None else frequency - 2 * np.pi / step * round(frequency * step / (2 * np.pi))
    has_negative = any(values[name] < 0 for name in names)
    if not np.isfinite(lowest) or (lowest == frequency and (frequency > 0 or not has_negative)):
        return vector
    at_first = float(Formula(phase)({**values, inputs[0]: x.min()}))
    at_zero = np.sign(lowest) * (at_first - lowest * x.min())
    places = np.linspace(x.min(), x.max(), 2 * len(names) + 2)
    view = Projection(problem, in_logs=False)
    for shift in (0, np.pi):  # a negative frequency is a positive one with the phase, or the amplitude, reversed
        wanted = abs(lowest) * places + (at_zero + shift + np.pi) % (2 * np.pi) - np.pi
        with suppress(InputError, NoSolution):
            of_phase = Problem(phase, names, {inputs[0]: places}, wanted, np.ones(len(places)), "absolute")
            moved = values | of_phase.named(solve(of_phase, {}))
            other = polish(problem, view.vector(view.screen(view.place(moved)), 0))
            # Points that lie off their grid by rounding let an alias fit a hair better.
            if _is_as_good(problem, vector, other) or problem.cost(other) < NEAR_COST_RATIO * problem.cost(vector):
                return _with_positive_amplitude(problem, other, names)
    return vector


def _with_positive_amplitude(problem: Problem, vector: Floats, phase_names: tuple[str, ...]) -> Floats:
    """Shift a phase by half a turn where that makes a negative amplitude positive."""
    negatives = [index for index, name in enumerate(problem.names) if vector[index] < 0 and name not in phase_names]
    for amplitude, name in product(negatives, phase_names):
        other, shift = vector.copy(), problem.names.index(name)
        other[amplitude] *= -1
        other[shift] -= np.pi * np.sign(other[shift])
        if _is_as_good(problem, vector, other):
            return other
    return vector


def _positive_where_even(problem: Problem, vector: Floats, chosen: Collection[str]) -> Floats:
    """Flip the signs that change nothing, alone or in pairs, such as that of a peak's width."""
    small = problem.thinned(SAMPLE_POINTS)
    residuals, same = small.residuals(vector), 1e-12 * abs(small.target * small.factors).max()
    negatives = [index for index, name in enumerate(problem.names) if vector[index] < 0 and name not in chosen]
    pairs = combinations(negatives, 2) if len(negatives) <= MAX_NEGATIVES_FOR_PAIRS else ()
    for indices in map(list, (*combinations(negatives, 1), *pairs)):
        flipped = vector.copy()
        flipped[indices] *= -1
        if (flipped[indices] > 0).all() and np.allclose(small.residuals(flipped), residuals, rtol=0, atol=same):
            vector = flipped
    return vector
