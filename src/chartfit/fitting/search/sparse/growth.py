"""One run of the search: grow a shape past the size allowed, then prune it, swapping terms on the way."""

from dataclasses import dataclass, replace

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.fitting.search.errors import Errors, cancelling_charge, held_out_errors
from chartfit.fitting.search.points import Points
from chartfit.fitting.search.sparse.shape import KINDS, Shape, State
from chartfit.fitting.search.sparse.space import Space, Terms
from chartfit.fitting.solve.descent import solve_normal

Part = tuple[bool, tuple[int, int]]
"""Whether it is an inner one, and its (bend, term)."""

_OVERSHOOT = 3
_TRIED_BENDS = 40
_SWAP_PROMISE_SHARE, _SWAP_COST_SHARE = 0.005, 0.995
"""Of the cost: what a swap must promise to remove to be tried, and the most that it may leave to be kept."""


@dataclass(frozen=True)
class Run:
    """Grows `start`, or a constant, by bends of these kinds."""

    space: Space
    kinds: tuple[str, ...]
    seed: int
    least: int
    start: Shape | None = None


@dataclass(frozen=True)
class Found:
    shape: Shape
    errors: Errors
    cancelling: float


def explore(points: Points, runs: list[Run], most: int) -> list[Found]:
    found: list[Found] = []
    for run in runs:
        try:
            with np.errstate(all="ignore"):
                found += _explore(Terms(points, run.space), run, most)
        except np.linalg.LinAlgError:
            continue  # one degenerate shape among hundreds
    return found


def _explore(terms: Terms, run: Run, most: int) -> list[Found]:
    random = np.random.default_rng(run.seed)
    state = State(terms, run.start or Shape(run.space, (), tuple((-1, term) for term in terms.linear), (), ()))
    if state.shape.size > len(terms.target):  # a term for each input is too many already
        return []
    for kind in run.kinds:
        state = _with_bend(state, kind, random)
    while state.shape.size < min(most + _OVERSHOOT, len(terms.target) - 2):
        changed = _changed(state, add=True, drop=False)
        if not changed:
            break
        state = changed
    found = []
    while True:
        if state.shape.size <= most:
            for _ in range(6 if state.shape.size == most or not state.shape.kinds else 1):
                swapped = _changed(state, add=True, drop=True)
                if not (swapped and swapped.cost < _SWAP_COST_SHARE * state.cost):
                    break
                state = swapped
            if np.isfinite(state.cost) and not state.swings:
                jacobian = np.vstack([state.columns, state.tangents()]).T
                leverage = (np.square(state.columns).sum(axis=1) * state.linear**2).max()
                cancelling = cancelling_charge(leverage / np.square(terms.points.y * terms.points.factors).sum())
                found.append(Found(state.shape, held_out_errors(jacobian, state.residuals, terms.points), cancelling))
        if state.shape.size <= run.least:
            return found
        changed = _changed(state, add=False, drop=True)
        if not changed:
            return found
        state = changed


def _with_bend(state: State, kind: str, random: np.random.Generator) -> State:
    """Add a bend: try many places, directions and sharpnesses at once, and settle the two best."""
    terms, shape = state.terms, state.shape
    spans = np.ptp(terms.variables, axis=1)
    directions = random.normal(size=(_TRIED_BENDS, len(spans))) * np.r_[1, [0.6] * (len(spans) - 1)]
    directions *= 10 ** random.uniform(0.3, 1.5, (_TRIED_BENDS, 1)) / np.linalg.norm(directions, axis=1, keepdims=True)
    slopes = directions / spans
    through = terms.variables.T[random.integers(len(terms.target), size=_TRIED_BENDS)]
    thetas = np.column_stack([-(slopes * through).sum(axis=1), slopes])
    amplitudes = terms.linear[:3] if not shape.kinds else terms.linear[:1]
    columns = KINDS[kind].value(thetas @ terms.values[terms.linear])[:, None] * (
        terms.values[amplitudes] * terms.weights
    )
    basis = np.linalg.qr(np.vstack([state.columns, state.tangents()]).T)[0]
    columns -= (columns @ basis) @ basis.T
    pulls = (columns @ state.residuals)[..., None]
    gains = (solve_normal(columns @ columns.transpose(0, 2, 1), pulls, 1e-6) * pulls).sum(axis=(1, 2))
    bend = len(shape.kinds)
    outer = (*shape.outer, *((bend, term) for term in amplitudes))
    inner = (*shape.inner, *((bend, term) for term in terms.linear))
    grown = [
        State(terms, Shape(shape.space, (*shape.kinds, kind), outer, inner, (*shape.theta, *thetas[row]))).settled(5)
        for row in np.argsort(-gains)[:2]
    ]
    return min(grown, key=lambda trial: trial.cost).settled(12)


def _changed(state: State, *, add: bool, drop: bool) -> State | None:
    """Make the best addition, removal or swap of one term, judged on the linearised fit and then settled."""
    shape = state.shape
    parts: list[Part] = [*((False, pair) for pair in shape.outer), *((True, pair) for pair in shape.inner)]
    jacobian = np.vstack([state.columns, state.tangents()])
    lengths = np.linalg.norm(jacobian, axis=1) + 1e-150
    basis, triangle = np.linalg.qr((jacobian / lengths[:, None]).T)
    # Column k of `duals` is the direction, within the basis, that only part k can reach.
    duals = np.linalg.inv(triangle + 1e-12 * np.eye(len(parts))).T
    sizes = np.linalg.norm(duals, axis=0)
    freed = np.r_[state.linear, shape.theta] * lengths / sizes
    losses = np.where([_removable(shape, part) for part in parts], freed**2, np.inf)
    if not add:
        trials = [_with(state, parts[at], None).settled(6) for at in np.argsort(losses)[:2] if np.isfinite(losses[at])]
        return min(trials, key=lambda trial: trial.cost, default=None)
    news, columns = _candidates(state, set(parts))
    if not news:
        return None
    columns /= np.linalg.norm(columns, axis=1, keepdims=True) + 1e-150
    inside = columns @ basis
    rest = state.residuals - basis @ (basis.T @ state.residuals)
    pulls, room = columns @ rest, np.maximum(1 - np.square(inside).sum(axis=1), 0) + 1e-11
    if not drop:
        return _with(state, None, news[int(np.nan_to_num(pulls**2 / room).argmax())]).settled(4)
    shares = inside @ (duals / sizes)
    gains = np.nan_to_num((pulls[:, None] + shares * freed) ** 2 / (room[:, None] + shares**2) - losses, nan=-np.inf)
    new, old = np.unravel_index(gains.argmax(), gains.shape)
    is_promising = gains[new, old] > _SWAP_PROMISE_SHARE * state.cost
    return _with(state, parts[old], news[new]).settled(6) if is_promising else None


def _removable(shape: Shape, part: Part) -> bool:
    inner, (bend, _) = part
    others = sum(other_bend == bend for other_bend, _ in (shape.inner if inner else shape.outer)) - 1
    return others >= (2 if inner else 1) or (bend < 0 and len(shape.outer) > 1)


def _candidates(state: State, present: set[Part]) -> tuple[list[Part], Floats]:
    terms, bends = state.terms, range(len(state.shape.kinds))
    outer = [(b, t) for b in (-1, *bends) for t in range(len(terms.powers)) if (False, (b, t)) not in present]
    inner = [(b, t) for b in bends for t in terms.quadratic if (True, (b, t)) not in present]
    columns = [
        factors[[b for b, _ in pairs]] * terms.values[[t for _, t in pairs]]
        for factors, pairs in ((state.bends * terms.weights, outer), (state.pulls(), inner))
    ]
    return [*((False, pair) for pair in outer), *((True, pair) for pair in inner)], np.vstack(columns)


def _with(state: State, dropped: Part | None, added: Part | None) -> State:
    shape, terms = state.shape, state.terms
    outer = [pair for pair in shape.outer if (False, pair) != dropped]
    inner = [pair for pair in shape.inner if (True, pair) != dropped]
    if added:
        (inner if added[0] else outer).append(added[1])
    known = dict(zip(shape.inner, shape.theta, strict=True))
    if dropped and dropped[0]:
        # The remaining parts take over the lost one's share of u, where the bend matters.
        bend = dropped[1][0]
        remaining, weights = [part for part in inner if part[0] == bend], abs(state.pulls()[bend])
        design = terms.values[[term for _, term in remaining]] * weights
        known |= dict(zip(remaining, np.linalg.lstsq(design.T, np.nan_to_num(state.u[bend] * weights))[0], strict=True))
    theta = tuple(known.get(pair, 0.0) for pair in inner)
    return State(terms, replace(shape, outer=tuple(outer), inner=tuple(inner), theta=theta))
