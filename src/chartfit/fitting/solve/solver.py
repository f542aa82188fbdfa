"""Finds the least-squares optimum, with or without start values."""

from collections.abc import Mapping

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.progress import Progress, no_progress, part_of
from chartfit.fitting.solve.problem import Problem
from chartfit.fitting.solve.projection import Projection, Trial
from chartfit.fitting.solve.starts import BlindSampler, Sampler, rational_start
from chartfit.fitting.solve.switches import with_best_switches

_SEARCH_POINTS = 600
_SPRINT_POINTS_A_COEFFICIENT, _SPRINT_STEPS = 8, 4
_LEAST_SPRINT_POINTS = 250
_NOISE_CORRELATION = 0.08
"""Of neighbouring residuals, below which they show no pattern."""
_SAME_COST = 1e-7
_MANY_POINTS = 5000
"""With more, each round of polishing gets fewer evaluations."""
_STALLED_COST_SHARE = 0.99
"""Polishing ends after a round that leaves more than this share of the cost."""
_ADJUSTING_EVALUATIONS, _ADJUSTING_TOLERANCE = 15, 1e-3


class NoSolution(ArithmeticError):
    """The formula has no finite value at a point, whatever its coefficients."""

    def __init__(self, point: int) -> None:
        super().__init__(point)
        self.point = point


def solve(
    problem: Problem,
    start: Mapping[str, float],
    sampler: Sampler | None = None,
    *,
    stay_near: bool = False,
    quick: bool = False,
    progress: Progress = no_progress,
) -> Floats:
    """Find the coefficients of least cost; of equally good ones, those that the start leads to.

    `quick` leaves out the last polish where the projection alone has solved the very same problem.
    """
    if not problem.names:
        return _best(problem, [np.empty(0)])
    small = problem.thinned(_SEARCH_POINTS)
    views = _views(small, only_best=sampler is not None or stay_near)
    is_exact = small is problem and not problem.bounds and views[0].in_logs == (problem.residual_kind == "log")
    is_guided = sampler and views[0].nonlinear and set(views[0].nonlinear) <= sampler(1).keys()
    if sampler and is_guided and is_exact and not start:
        vector = _sprint(views[0], sampler)
        if vector is not None:
            return vector
    candidates: list[Floats] = []
    if complete := all(name in start for name in problem.names):
        if not stay_near:
            candidates.append(
                _descend_directly(small, np.clip(small.vector(start), *small.bounds_of(small.names)), 2000)[0]
            )
        candidates += [view.vector(view.descend(view.place(start), 200, 1e-9), 0) for view in views]
    if not (complete and stay_near and any(np.isfinite(small.cost(vector)) for vector in candidates)):
        for index, view in enumerate(views):
            share = part_of(progress, index / len(views), (index + 1) / len(views))
            if not view.nonlinear:
                trial = view.screen(np.empty((1, 0)))
            elif sampler and set(view.nonlinear) <= sampler(1).keys():
                trial = _search_guided(view, sampler, share)
            else:
                trial = _search_blindly(view, start, share)
            candidates.append(view.vector(trial, int(trial.cost.argmin())))
        guess = rational_start(small) if sampler is None else None
        if guess is not None:
            candidates.append(guess)
    candidates = [np.clip(vector, *small.bounds_of(small.names)) for vector in candidates]
    if len(candidates) > 1:
        candidates = [_descend_directly(small, vector, 100)[0] for vector in candidates]
    vector = _best(problem, candidates)
    if not stay_near:
        vector = with_best_switches(problem, vector)
    return vector if quick and is_exact else polish(problem, vector)


def _views(problem: Problem, *, only_best: bool) -> list[Projection]:
    """List the ways to look at a problem, the one with the fewest coefficients to search first."""
    logs_first = [True, False] if problem.residual_kind == "log" else [False, True]
    has_logs = problem.residual_kind != "scaled" and (problem.y > 0).all()
    views = [Projection(problem, in_logs=logs) for logs in logs_first if has_logs or not logs]
    views.sort(key=lambda view: len(view.nonlinear))
    if only_best or not views[0].nonlinear:
        is_exact = views[0].in_logs == (problem.residual_kind == "log")
        views = views[:1] if is_exact or only_best else views
    elif not views[0].in_logs and len(views[0].nonlinear) < len(views[-1].nonlinear):
        views = views[:1]
    if bounded := [name for name in views[0].linear if name in problem.bounds]:
        views.append(Projection(problem, in_logs=views[0].in_logs, searched=bounded))
    return views


def _leading(trial: Trial, count: int) -> Floats:
    """Choose the best rows, one for each distinct cost.

    Of equals the smallest stands, as a sine's aliases are larger.
    """
    order = np.argsort(trial.cost, kind="stable")
    costs = trial.cost[order]
    ranks = np.cumsum(np.r_[True, costs[1:] > costs[:-1] * (1 + 1e-5) + 1e-28])
    order = order[np.lexsort((abs(trial.nonlinear[order]).max(axis=1, initial=0), ranks))]
    return trial.nonlinear[order[np.r_[True, np.diff(ranks) > 0]][:count]]


def _sprint(view: Projection, sampler: Sampler) -> Floats | None:
    """Run a short race on few points.

    Its result stands if it leaves only noise, on which no other start can improve.
    """
    problem, scale = view.problem, max(len(view.nonlinear) / 4, 1) ** 2
    few = view.thinned(_SPRINT_POINTS_A_COEFFICIENT * len(problem.names))
    if len(problem.y) < max(_LEAST_SPRINT_POINTS, 2 * len(few.problem.y)):
        return None
    trial = few.descend(_leading(few.screen(few.place(sampler(int(40 * scale)))), int(4 * scale)), _SPRINT_STEPS, 1e-2)
    vector = view.vector(view.descend(_leading(trial, 1), 30, 1e-6), 0)
    residuals, inputs = problem.residuals(vector), list(problem.inputs.values())
    in_order = (residuals[np.lexsort(np.roll(inputs, shift, axis=0))] for shift in range(len(inputs)))
    is_noise = all(ordered[1:] @ ordered[:-1] < _NOISE_CORRELATION * (ordered @ ordered) for ordered in in_order)
    return vector if is_noise else None


def _search_guided(view: Projection, sampler: Sampler, progress: Progress) -> Trial:
    """Run a race: a few steps from the better starts, then the leaders run to the end."""
    scale = max(len(view.nonlinear) / 4, 1) ** 2
    trial = view.screen(view.place(sampler(int(96 * scale))))
    for share, (count, steps) in enumerate([(int(16 * scale), 4), (int(5 * scale), 14), (1, 300)]):
        progress(share / 3)
        trial = view.descend(_leading(trial, count), steps, 1e-9 if count == 1 else 1e-5)
    return trial


def _search_blindly(view: Projection, start: Mapping[str, float], progress: Progress) -> Trial:
    """Scatter starts over signs and scales, then redraw parts of the leaders until that stops paying."""
    sampler, random = BlindSampler(view.problem), np.random.default_rng(1)
    count = 300 * min(len(view.nonlinear), 5)
    drawn = sampler(count)
    for name in start.keys() & drawn.keys():
        drawn[name][: count // 2] = start[name]
    rows = view.place(drawn)
    leaders = rows[:0]
    record, idle = np.inf, 0
    for attempt in range(12):
        progress(attempt / 12)
        trial = view.descend(_leading(view.screen(rows), 32), 15, 1e-5)
        trial = view.descend(np.vstack([leaders, _leading(trial, 8)]), 80)
        leaders = _leading(trial, 4)
        idle = 0 if trial.cost.min() < record * (1 - 1e-3) else idle + 1
        record = min(record, trial.cost.min())
        if idle >= min(len(view.nonlinear), 5):
            break
        redrawn = random.random((count, len(view.nonlinear))) < random.choice([0.25, 0.5, 1], (count, 1))
        redrawn[np.arange(count), random.integers(len(view.nonlinear), size=count)] = True
        rows = np.where(redrawn, view.place(sampler(count)), leaders[random.integers(len(leaders), size=count)])
    return view.descend(leaders[:1], 500, 1e-11)


def _best(problem: Problem, vectors: list[Floats]) -> Floats:
    costs = np.array([problem.cost(vector) for vector in vectors])
    if not np.isfinite(costs.min()):
        raise NoSolution(int(np.nan_to_num(abs(problem.residuals(vectors[0])), nan=np.inf).argmax()))
    good_enough = costs.min() * (1 + _SAME_COST) + 1e-24 * problem.total_squares
    return vectors[int(np.argmax(costs <= good_enough))]


def adjust(problem: Problem, vector: Floats) -> Floats:
    """Follow the optimum from `vector` after the points have changed a little, as when some are left out."""
    return (
        _descend_directly(problem, vector, _ADJUSTING_EVALUATIONS, _ADJUSTING_TOLERANCE)[0] if len(vector) else vector
    )


def _descend_directly(
    problem: Problem, vector: Floats, evaluations: int, tolerance: float = 1e-15
) -> tuple[Floats, bool]:
    """Run scipy's least squares on all coefficients, and say whether it came to rest."""
    from scipy.optimize import least_squares

    before = problem.cost(vector)
    if not np.isfinite(before):
        return vector, False

    def residuals(trial: Floats) -> Floats:
        values = problem.residuals(trial)
        return values if np.isfinite(values).all() else np.full(len(values), 1e150)

    with np.errstate(all="ignore"):
        try:
            result = least_squares(
                residuals, vector, problem.jacobian, problem.bounds_of(problem.names),
                method="trf" if problem.bounds or len(problem.y) < len(vector) else "lm",
                x_scale="jac", ftol=tolerance, xtol=1e-14, gtol=1e-15, max_nfev=evaluations,
            )  # fmt: skip
        except (ValueError, np.linalg.LinAlgError):
            return vector, False
    return (result.x if problem.cost(result.x) <= before else vector), result.status > 0


def polish(problem: Problem, vector: Floats) -> Floats:
    """Descend on all points until the cost is at rest."""
    evaluations = 60 if len(problem.y) > _MANY_POINTS else 120
    for _ in range(12):
        before = problem.cost(vector)
        vector, at_rest = _descend_directly(problem, vector, evaluations)
        after = problem.cost(vector)
        # Coefficients may drift along a flat valley for ever; the statistics then report them as undetermined.
        if at_rest or after > _STALLED_COST_SHARE * before or after < 1e-10 * problem.total_squares:
            return vector
    raise InputError(
        "The fit did not converge: its coefficients keep growing. Fix or bound one, or choose a simpler form."
    )
