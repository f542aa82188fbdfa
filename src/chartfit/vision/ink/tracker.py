"""Follows many guesses at a line at once.

Each guess is a Kalman filter on the line's sideways offset, heading and curvature. At every step it may take
one of the ridges ahead, calmly or with a sudden bend, or coast on without ink. The best guesses of each
search survive. Remembering curvature is what carries a trace through shallow crossings and wide gaps.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.vision.ink import thresholds as limit
from chartfit.vision.ink.pen import Pen
from chartfit.vision.ink.stepping import (
    BEST,
    CURVATURE,
    DUTY,
    HEADING,
    MISSES,
    PARENT,
    RUN,
    SCORE,
    SEARCH,
    SEEN,
    SURE_HEADING,
    Neighbours,
    X,
    Y,
    advance,
)


@dataclass(frozen=True)
class Start:
    point: Floats
    heading: float
    search: int = 0
    heading_spread: float = 0.1
    curvature: float = 0.0
    curvature_spread: float = 3e-3
    score: float = 0.0


@dataclass(frozen=True)
class Track:
    points: Floats
    seen: Floats
    """For each point, how much like the pen its ink was: 0 for none, -1 where the grid hid it."""
    scores: Floats
    headings: Floats
    curvatures: Floats
    arrived: bool = False

    @property
    def score(self) -> float:
        return float(self.scores[-1])

    def cut(self, count: int) -> Track:
        return Track(
            self.points[:count], self.seen[:count], self.scores[:count], self.headings[:count], self.curvatures[:count]
        )


def track(
    pen: Pen,
    starts: Sequence[Start],
    *,
    beam: int,
    goals: Floats | None = None,
    neighbours: Neighbours | None = None,
    most_steps: int = limit.MAX_STEPS,
    duty: float | None = None,
    bounds: Floats | None = None,
) -> list[Track]:
    """Find the best track of each search: to its goal if `goals` are given, and else to where the ink ends.

    Searches with goals come in pairs, 0 with 1 and so on, that cover one stretch from its two ends.
    """
    guesses = np.zeros((len(starts), 13))
    guesses[:, :PARENT] = [(*s.point, s.heading, s.curvature, s.score, 0, s.search) for s in starts]
    guesses[:, DUTY], guesses[:, BEST] = duty or 1, guesses[:, SCORE]
    guesses[:, SURE_HEADING] = guesses[:, HEADING]
    covariances = np.array([np.diag([1.0, s.heading_spread**2, s.curvature_spread**2]) for s in starts])
    searches = int(guesses[:, SEARCH].max()) + 1
    origins = np.zeros((searches, 2))
    origins[guesses[:, SEARCH].astype(int)] = guesses[:, :2]
    best, ends = np.full(searches, -np.inf), np.zeros((searches, 2), dtype=int)
    ends[guesses[:, SEARCH].astype(int), 1] = np.arange(len(starts))
    arrival, history = np.full(searches, np.inf), [guesses]
    span = np.hypot(*(goals - origins).T) if goals is not None else None
    for step in range(1, most_steps):
        guesses, covariances = advance(pen, guesses, covariances, neighbours, duty, aiming=goals is not None)
        search = guesses[:, SEARCH].astype(int)
        rank = guesses[:, SCORE] + np.minimum(guesses[:, MISSES], limit.FORGIVEN_MISSES)
        alive = (
            (guesses[:, :2] > -limit.STEP_PX) & (guesses[:, :2] < np.array(pen.layer.ink.shape[::-1]) + limit.STEP_PX)
        ).all(axis=1)
        if goals is None or span is None:
            alive &= (guesses[:, MISSES] < limit.MAX_GAP_STEPS) & (
                guesses[:, SCORE] > guesses[:, BEST] - limit.MAX_LOSS_NATS
            )
            # With every step of ink a gain, a U-turn through lettering onto the next curve would pay.
            alive &= (
                abs(guesses[:, HEADING] - guesses[:, SURE_HEADING])
                < limit.BLIND_TURN_RADIANS + limit.TURN_PER_HIT_RADIANS * guesses[:, RUN]
            )
            if bounds is not None:
                alive &= ((guesses[:, :2] > bounds[0]) & (guesses[:, :2] < bounds[1])).all(axis=1)
        else:
            # Measured against a perfect line, so that a detour earns nothing.
            guesses[:, SCORE] -= limit.PERFECT_STEP_NATS
            left = np.hypot(*(goals[search] - guesses[:, :2]).T)
            rank -= limit.PULL_NATS_PER_STEP * left / limit.STEP_PX
            alive &= (
                (step < limit.MAX_DETOUR * span[search] / limit.STEP_PX + limit.SPARE_STEPS)
                & (
                    step
                    < np.minimum(arrival[search] * limit.LATE_SHARE, arrival[search ^ 1] * limit.LATE_SHARE_OF_RETURN)
                    + 3
                )
                & (guesses[:, SCORE] > best[search])
            )
        kept = _survivors(guesses, np.where(alive, rank, -np.inf), beam)
        if not len(kept):
            break
        guesses, covariances, search = guesses[kept], covariances[kept], search[kept]
        history.append(guesses)
        if goals is None:
            final = np.where(guesses[:, SEEN] > 0, guesses[:, SCORE], -np.inf)
            guesses[_returned(guesses, step, origins[search]), MISSES] = np.inf
        elif left[kept].min() < limit.NEAR_GOAL_PX:
            final = guesses[:, SCORE] - _arrival_cost(guesses, covariances, goals[search])
        else:
            continue
        for index in np.flatnonzero(final > best[search]):
            number = search[index]
            if final[index] > best[number]:
                best[number], ends[number] = final[index], (step, index)
                arrival[number] = (
                    step
                    if final[index] > -limit.GOOD_ARRIVAL_NATS_PER_STEP * step - limit.GOOD_ARRIVAL_NATS
                    else np.inf
                )
    return [
        _path(history, end[0], end[1], score, arrived=goals is not None and np.isfinite(score))
        for end, score in zip(ends, best, strict=True)
    ]


def _returned(guesses: Floats, step: int, origins: Floats) -> Indices:
    """List the guesses that have come round a closed curve to where they began."""
    return (
        np.flatnonzero(np.hypot(*(guesses[:, :2] - origins).T) < limit.RETURNED_STEPS * limit.STEP_PX)
        if step > limit.MIN_LOOP_STEPS
        else np.empty(0, dtype=np.intp)
    )


def _arrival_cost(guesses: Floats, covariances: Floats, goals: Floats) -> Floats:
    offset = goals - guesses[:, :2]
    cos, sin = np.cos(guesses[:, HEADING]), np.sin(guesses[:, HEADING])
    ahead, aside = offset[:, 0] * cos + offset[:, 1] * sin, offset[:, 1] * cos - offset[:, 0] * sin
    spread = covariances[:, 0, 0] + limit.CLICK_SPREAD_PX**2
    cost = 6 * np.log1p(aside**2 / spread / 6) + 0.5 * np.log(spread)
    return np.where(
        (ahead > limit.GOAL_AHEAD_PX[0])
        & (ahead <= limit.GOAL_AHEAD_PX[1])
        & (abs(aside) < limit.MAX_GOAL_MISS_PX + 2 * np.sqrt(spread)),
        cost,
        np.inf,
    )


def _path(history: list[Floats], step: int, index: int, score: float, *, arrived: bool) -> Track:
    rows = []
    for guesses in history[step::-1]:
        rows.append(guesses[index])
        index = int(guesses[index, PARENT])
    path = np.array(rows[::-1])
    path[-1, SCORE] = score if np.isfinite(score) else path[-1, SCORE]
    return Track(path[:, :2], path[:, SEEN], path[:, SCORE], path[:, HEADING], path[:, CURVATURE], bool(arrived))


def _survivors(guesses: Floats, rank: Floats, beam: int) -> Indices:
    """Keep the best in each small cell of position and heading, and of those the best of each search."""
    order = np.argsort(-rank)
    order = order[: np.isfinite(rank).sum()]
    ranked = guesses[order]
    cos, sin = np.cos(ranked[:, HEADING]), np.sin(ranked[:, HEADING])
    # Guesses on one line drift apart along it, so cells are long in that direction.
    sideways = np.where(
        abs(cos) > abs(sin),
        ranked[:, Y] - (ranked[:, X] % (2 * limit.STEP_PX) - limit.STEP_PX) * sin / cos,
        ranked[:, X] - (ranked[:, Y] % (2 * limit.STEP_PX) - limit.STEP_PX) * cos / (sin + 1e-12),
    )
    lengthways = np.where(abs(cos) > abs(sin), ranked[:, X], ranked[:, Y]) // (2 * limit.STEP_PX)
    cells = ((ranked[:, SEARCH] * 512 + lengthways) * 4096 + sideways // limit.CELL_PX) * 256 + ranked[:, HEADING] % (
        2 * np.pi
    ) // limit.CELL_RADIANS
    first = np.sort(np.unique(cells * 2 + (ranked[:, MISSES] > 1), return_index=True)[1])
    first = first[np.argsort(ranked[first, SEARCH], kind="stable")]
    search = ranked[first, SEARCH]
    leader = np.searchsorted(search, search)
    near_enough = rank[order[first]] > rank[order[first[leader]]] - limit.MARGIN_NATS
    return np.asarray(order[first[(np.arange(len(first)) - leader < beam) & near_enough]])
