"""Coefficients that place a jump, as x0 does in where(x < x0, a, b). Having no slope, they are tried in turn."""

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.fitting.solve.problem import Problem
from chartfit.fitting.solve.projection import Projection
from chartfit.formula.formula import Formula
from chartfit.formula.tree import COMPARISONS

MOST_PLACES, MOST_VALUES = 600, 6_000_000
"""Tried at once, and those times the points. More gaps than that are searched from coarse to fine."""
MIN_PLACES = 16
ROUNDS, SETTLED_PLACES, SETTLING_STEPS = 3, 4, 12


def with_best_switches(problem: Problem, vector: Floats) -> Floats:
    """Move each such coefficient in turn to the gap between two points that leaves the least cost."""
    if not any(node.op in COMPARISONS and node.names.intersection(problem.names) for node in problem.expr.walk()):
        return vector
    view = Projection(problem, in_logs=False, searched=tuple(problem.bounds))
    for _ in range(ROUNDS):
        before = problem.cost(vector)
        for name in view.nonlinear:
            places = _places_of(problem, name, vector)
            if len(places):
                vector = min(vector, _at_best_place(view, vector, name, places), key=problem.cost)
        if not problem.cost(vector) < before:
            break
    return vector


def _places_of(problem: Problem, name: str, vector: Floats) -> Floats:
    """List a value of the coefficient between each two at which a point changes sides."""
    edges = [np.empty(0)]
    known: dict[str, Floats | float] = {**problem.inputs, **problem.named(vector)}
    for node in problem.expr.walk():
        if node.op in COMPARISONS and name in node.names:
            gap, value = Formula(node.args[0] - node.args[1]), float(known[name])
            step = 1e-3 * abs(value) or 1e-3
            with np.errstate(all="ignore"):  # the secant is exact where the comparison is linear in the coefficient
                edges.append(
                    np.atleast_1d(value - gap(known) * step / (gap(known | {name: value + step}) - gap(known)))
                )
    every = np.unique(np.concatenate(edges))
    every = every[np.isfinite(every)]
    every = every[np.diff(every, prepend=-np.inf) > 1e-9 * abs(every).max(initial=0)]
    low, high = problem.bounds.get(name, (-np.inf, np.inf))
    middles = (every[1:] + every[:-1]) / 2
    return np.asarray(middles[(middles >= low) & (middles <= high)])


def _at_best_place(view: Projection, vector: Floats, name: str, places: Floats) -> Floats:
    most = int(np.clip(MOST_VALUES // len(view.problem.y), MIN_PLACES, MOST_PLACES))
    while True:
        stride = -(-len(places) // most)
        trial = view.screen(view.place({**view.problem.named(vector), name: places[::stride]}))
        if stride == 1:
            break
        best = int(trial.cost.argmin()) * stride
        places = places[max(best - stride, 0) : best + stride + 1]
    trial = view.descend(trial.nonlinear[np.argsort(trial.cost)[:SETTLED_PLACES]], SETTLING_STEPS)
    return view.vector(trial, int(trial.cost.argmin()))
