"""Follows many guesses at a line at once.

Each guess is a Kalman filter on the line's sideways offset, heading and curvature. At every step it may take
one of the ridges ahead, calmly or with a sudden bend, or coast on without ink. The best guesses of each
search survive. Remembering curvature is what carries a trace through shallow crossings and wide gaps.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from chartfit.formula.evaluate import Floats, Indices
from chartfit.tracing.pen import Pen, ridge

STEP = 8.0
_ALONG = np.array([-3, -1, 1, 3], dtype=np.float32)[:, None]
_ADVANCE = np.array([[1, STEP, STEP**2 / 2], [0, 1, STEP], [0, 0, 1]])
_PEAKS = 3


class T:
    calm = 5e-5
    prop = 0.2
    bend = (0.02, 2.5e-3, 3.5)
    corner = (0.3, 0.015, 8.0)
    sigma = 0.4
    gain = 1.5
    miss = 0.35
    first_miss = 0.3
    hidden = 0.0
    optimism = 1.0
    shared = 0.4
    shape = 0.3
    pull = 0.6
    lo = 0.2
    hi = 0.65
    coast = 36
    style = 1.0
    margin = 40
    blob = 0.8
    aim_hidden = 0.5
    aim_miss = 0.3
    covered = 0.55
    hid_miss = 0.3
    opt_n = 12
    decay = 0.97
    strong = 0.3
    trim = 0.3
    trim_gap = 0.5
    drop = 25
    kink = 6
    turn = 0.45
    turn_run = 0.15
    run = 4
    run_like = 0.45
    run_loss = 1.5
    beam = 36
    beam1 = 24
    bend_h, bend_k, bend_c, corner_h, corner_k, corner_c = *bend, *corner
    calm_h = 0.0015


# Columns of a guess.
X, Y, HEADING, CURVATURE, SCORE, MISSES, SEARCH, PARENT, SEEN, DUTY, BEST, RUN, SURE_HEADING = range(13)


@dataclass(frozen=True)
class Start:
    point: Floats
    heading: float
    search: int = 0
    heading_doubt: float = 0.1
    curvature: float = 0.0
    curvature_doubt: float = 3e-3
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
        return Track(*(own[:count] for own in (self.points, self.seen, self.scores, self.headings, self.curvatures)))


class Neighbours:
    """Curves already traced: their ink is taken, and their shape is a hint."""

    def __init__(self, lines: Sequence[Floats]) -> None:
        steps = np.vstack([np.gradient(line, axis=0) for line in lines])
        self._tree, self._headings = KDTree(np.vstack(lines)), np.arctan2(steps[:, 1], steps[:, 0])

    def near(self, points: Floats, headings: Floats) -> tuple[Floats, Floats]:
        """The distance to the nearest, and the sine of the angle with it."""
        distances, nearest = self._tree.query(points, distance_upper_bound=60)
        return distances, abs(np.sin(headings - self._headings[np.minimum(nearest, len(self._headings) - 1)]))


def track(
    pen: Pen,
    starts: Sequence[Start],
    *,
    beam: int,
    goals: Floats | None = None,
    neighbours: Neighbours | None = None,
    most_steps: int = 900,
    duty: float | None = None,
    bounds: Floats | None = None,
) -> list[Track]:
    """The best track of each search: to its goal if `goals` are given, and else to where the ink ends."""
    guesses = np.zeros((len(starts), 13))
    guesses[:, :PARENT] = [(*s.point, s.heading, s.curvature, s.score, 0, s.search) for s in starts]
    guesses[:, DUTY], guesses[:, BEST] = duty or 1, guesses[:, SCORE]
    guesses[:, SURE_HEADING] = guesses[:, HEADING]
    doubts = np.array([np.diag([1.0, s.heading_doubt**2, s.curvature_doubt**2]) for s in starts])
    searches = int(guesses[:, SEARCH].max()) + 1
    origins = np.zeros((searches, 2))
    origins[guesses[:, SEARCH].astype(int)] = guesses[:, :2]
    best, ends = np.full(searches, -np.inf), np.zeros((searches, 2), dtype=int)
    ends[guesses[:, SEARCH].astype(int), 1] = np.arange(len(starts))
    arrival, history = np.full(searches, np.inf), [guesses]
    span = np.hypot(*(goals - origins).T) if goals is not None else None
    for step in range(1, most_steps):
        guesses, doubts = _advance(pen, guesses, doubts, neighbours, duty, aiming=goals is not None)
        search = guesses[:, SEARCH].astype(int)
        rank = guesses[:, SCORE] + T.optimism * np.minimum(guesses[:, MISSES], T.opt_n)
        alive = ((guesses[:, :2] > -STEP) & (guesses[:, :2] < np.array(pen.layer.ink.shape[::-1]) + STEP)).all(axis=1)
        if goals is None or span is None:
            alive &= (guesses[:, MISSES] < T.coast) & (guesses[:, SCORE] > guesses[:, BEST] - T.drop)
            # With every step of ink a gain, a U-turn through lettering onto the next curve would pay.
            alive &= abs(guesses[:, HEADING] - guesses[:, SURE_HEADING]) < T.turn + T.turn_run * guesses[:, RUN]
            if bounds is not None:
                alive &= ((guesses[:, :2] > bounds[0]) & (guesses[:, :2] < bounds[1])).all(axis=1)
        else:
            # Measured against a perfect line, so that a detour earns nothing.
            guesses[:, SCORE] -= 1.15 * T.gain
            left = np.hypot(*(goals[search] - guesses[:, :2]).T)
            rank -= T.pull * left / STEP
            alive &= (step < 4 * span[search] / STEP + 150) & (step < arrival[search] * 1.15 + 3) & (guesses[:, SCORE] > best[search])
        kept = _survivors(guesses, np.where(alive, rank, -np.inf), beam)
        if not len(kept):
            break
        guesses, doubts, search = guesses[kept], doubts[kept], search[kept]
        history.append(guesses)
        if goals is None:
            final = np.where(guesses[:, SEEN] > 0, guesses[:, SCORE], -np.inf)
            guesses[_returned(guesses, step, origins[search]), MISSES] = np.inf
        else:
            final = guesses[:, SCORE] - _arrival_cost(guesses, doubts, goals[search])
        for index in np.flatnonzero(final > best[search]):
            if final[index] > best[own := search[index]]:
                best[own], ends[own] = final[index], (step, index)
                arrival[own] = step if final[index] > -0.9 * step - 8 else np.inf
    return [_path(history, *end, score, arrived=goals is not None and np.isfinite(score)) for end, score in zip(ends, best, strict=True)]


def _returned(guesses: Floats, step: int, origins: Floats) -> Indices:
    """Guesses that have come round a closed curve to where they began."""
    return np.flatnonzero(np.hypot(*(guesses[:, :2] - origins).T) < 0.6 * STEP) if step > 12 else np.empty(0, dtype=np.intp)


def _arrival_cost(guesses: Floats, doubts: Floats, goals: Floats) -> Floats:
    offset = goals - guesses[:, :2]
    cos, sin = np.cos(guesses[:, HEADING]), np.sin(guesses[:, HEADING])
    ahead, aside = offset[:, 0] * cos + offset[:, 1] * sin, offset[:, 1] * cos - offset[:, 0] * sin
    spread = doubts[:, 0, 0] + 1.5**2
    cost = 6 * np.log1p(aside**2 / spread / 6) + 0.5 * np.log(spread)
    return np.where((ahead > -0.1) & (ahead <= STEP * 1.1) & (abs(aside) < 7 + 2 * np.sqrt(spread)), cost, np.inf)


def _path(history: list[Floats], step: int, index: int, score: float, *, arrived: bool) -> Track:
    rows = []
    for guesses in history[step::-1]:
        rows.append(guesses[index])
        index = int(guesses[index, PARENT])
    path = np.array(rows[::-1])
    path[-1, SCORE] = score if np.isfinite(score) else path[-1, SCORE]
    return Track(path[:, :2], path[:, SEEN], path[:, SCORE], path[:, HEADING], path[:, CURVATURE], bool(arrived))


def _survivors(guesses: Floats, rank: Floats, beam: int) -> Indices:
    """The best in each small cell of position and heading, and of those the best of each search."""
    order = np.argsort(-rank)
    order = order[: np.isfinite(rank).sum()]
    own = guesses[order]
    cos, sin = np.cos(own[:, HEADING]), np.sin(own[:, HEADING])
    # Guesses on one line drift apart along it, so cells are long in that direction.
    sideways = np.where(abs(cos) > abs(sin), own[:, Y] - (own[:, X] % 16 - 8) * sin / cos, own[:, X] - (own[:, Y] % 16 - 8) * cos / (sin + 1e-12))
    lengthways = np.where(abs(cos) > abs(sin), own[:, X], own[:, Y]) // 16
    cells = ((own[:, SEARCH] * 512 + lengthways) * 4096 + sideways // 2) * 256 + own[:, HEADING] % (2 * np.pi) // 0.04
    first = np.sort(np.unique(cells * 2 + (own[:, MISSES] > 1), return_index=True)[1])
    first = first[np.argsort(own[first, SEARCH], kind="stable")]
    search = own[first, SEARCH]
    leader = np.searchsorted(search, search)
    near_enough = rank[order[first]] > rank[order[first[leader]]] - T.margin
    return order[first[(np.arange(len(first)) - leader < beam) & near_enough]]


def _advance(
    pen: Pen, guesses: Floats, doubts: Floats, neighbours: Neighbours | None, duty: float | None, *, aiming: bool
) -> tuple[Floats, Floats]:
    """Every way in which each guess can go one step on."""
    count = len(guesses)
    ahead = guesses.copy()
    middle = guesses[:, HEADING] + guesses[:, CURVATURE] * STEP / 2
    ahead[:, X] += STEP * np.cos(middle)
    ahead[:, Y] += STEP * np.sin(middle)
    ahead[:, HEADING] += guesses[:, CURVATURE] * STEP
    ahead[:, PARENT] = np.arange(count)
    cos, sin = np.cos(ahead[:, HEADING]), np.sin(ahead[:, HEADING])
    offsets, likeness, noise, hidden = _ridges(pen, ahead, cos, sin)

    added = np.zeros((count, 3, 3, 3))
    added[:, :, 2, 2] = np.array([T.calm, T.bend_k, T.corner_k]) ** 2 + (T.prop * guesses[:, CURVATURE, None]) ** 2
    added[:, :, 1, 1] = np.array([T.calm_h, T.bend_h, T.corner_h]) ** 2
    predicted = _ADVANCE @ (doubts[:, None] + added) @ _ADVANCE.T  # (guesses, manners, 3, 3)
    spread = predicted[:, :, 0, 0, None] + noise[:, None]  # (guesses, manners, peaks)
    quality = np.clip((likeness - T.lo) / (T.hi - T.lo), 0, 1) - T.strong * np.clip(likeness - 1.6, 0, 1)
    worth, straying = np.full(count, T.gain), np.zeros(count)
    if neighbours:
        distance, angle = neighbours.near(ahead[:, :2], ahead[:, HEADING])
        worth -= T.shared * ((distance < 1 + pen.width / 2) & (angle < 0.15))
        straying = T.shape * np.minimum(angle / 0.4, 1) ** 2 * (distance < 60)
    misfit = 2.5 * np.log1p(offsets[:, None] ** 2 / spread / 4) + 0.5 * np.log(spread / (1.5 * noise[:, None]))
    gains = (worth[:, None] * quality)[:, None] - misfit - np.array([0, T.bend_c, T.corner_c])[:, None]
    usable = (likeness > T.lo)[:, None] & (offsets[:, None] ** 2 < 12 * spread)
    usable[:, 1:] &= (guesses[:, MISSES] < 3)[:, None, None]
    parent, manner, peak = np.nonzero(usable)

    before = predicted[parent, manner]
    weights = before[:, 0] / spread[parent, manner, peak, None]
    change = weights * offsets[parent, peak, None]
    hits = ahead[parent]
    hits[:, X] -= change[:, 0] * sin[parent]
    hits[:, Y] += change[:, 0] * cos[parent]
    hits[:, HEADING : CURVATURE + 1] += change[:, 1:]
    hits[:, SCORE] += gains[parent, manner, peak] - straying[parent]
    hits[:, SEEN] = likeness[parent, peak]
    hits[:, RUN] = np.where((manner == 2) | (hits[:, SEEN] < T.run_like), np.minimum(hits[:, RUN], 1), np.minimum(hits[:, RUN] + 1, T.run))
    hits[:, SURE_HEADING] = np.where(hits[:, RUN] >= T.run, hits[:, HEADING], hits[:, SURE_HEADING])
    hits[:, MISSES] = np.where(np.isinf(hits[:, MISSES]), np.inf, 0)

    covered = hidden > T.covered
    ahead[:, SCORE] -= np.where(covered, T.hidden - T.aim_hidden * aiming, T.miss + T.aim_miss * aiming + T.first_miss * (ahead[:, MISSES] == 0)) + straying
    ahead[:, MISSES] += np.where(covered, T.hid_miss, 1)
    ahead[:, SEEN] = -1.0 * covered
    ahead[:, RUN] = np.maximum(ahead[:, RUN] - np.where(covered, 0, T.run_loss), 0)
    ahead[:, CURVATURE] *= T.decay
    both = np.vstack([hits, ahead])
    if duty is not None:
        # A dashed line must stay dashed, or every solid neighbour would be a better catch.
        both[:, DUTY] += 0.15 * np.where(both[:, SEEN] < 0, 0, np.minimum(both[:, SEEN], 1.1) - both[:, DUTY])
        both[:, SCORE] -= T.style * np.clip((both[:, DUTY] - duty - 0.1) / 0.15, 0, 1.5)
    both[:, BEST] = np.maximum(both[:, BEST], both[:, SCORE])
    return both, np.concatenate([before - weights[:, :, None] * before[:, None, 0], predicted[:, 0]])


def _ridges(pen: Pen, at: Floats, cos: Floats, sin: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The nearest ridges across each guess: offsets, likeness to the pen and variances; and the grid's cover."""
    half = int(9 + 1.3 * pen.width)
    across = np.arange(-half, half + 1, dtype=np.float32)
    height, width = pen.layer.packed.shape
    px, py, c, s = (own.astype(np.float32)[:, None, None] for own in (at[:, X], at[:, Y], cos, sin))
    x = np.clip((px + _ALONG * c - across * s).astype(np.int32), 0, width - 1)
    y = np.clip((py + _ALONG * s + across * c).astype(np.int32), 0, height - 1)
    packed = pen.layer.packed.ravel().take(y * width + x)
    rest = (packed & 255).sum(axis=1, dtype=np.float32) / 4
    cover = np.minimum(packed >> 8, int(1.4 * pen.level)).sum(axis=1, dtype=np.float32) / (5.6 * pen.level)
    cover *= pen.layer.hides
    answers = ridge(rest / np.maximum(1 - cover, 0.5), pen.width) / pen.level
    left, centre, right = answers[:, :-2], answers[:, 1:-1], answers[:, 2:]
    nearness = np.where((centre > left) & (centre >= right) & (centre > T.lo), abs(across[1:-1]), np.inf)
    chosen, rows = np.argsort(nearness, axis=1)[:, :_PEAKS], np.arange(len(at))[:, None]
    low, top, high = left[rows, chosen], centre[rows, chosen], right[rows, chosen]
    offsets = across[1:-1][chosen] + 0.5 * (low - high) / np.minimum(low - 2 * top + high, -1e-6)
    likeness = np.where(np.isfinite(nearness[rows, chosen]), top, 0)
    # Beside a grid line or another curve, a ridge is pushed off its true place.
    reach = int(pen.width / 2 + 1.5)
    sides = [np.clip(chosen + 1 + sign * reach, 0, 2 * half) for sign in (-1, 1)]
    lopsided = abs(cover[rows, sides[0]] - cover[rows, sides[1]]) + np.maximum(*(rest[rows, side] for side in sides)) / (2 * pen.level)
    noise = (T.sigma * (0.75 + 0.1 * pen.width) * (1 + 1.5 * np.minimum(lopsided, 1))) ** 2 / np.clip(likeness, 0.3, 1)
    return np.clip(offsets, -half, half), likeness, noise, cover[:, half] + T.blob * rest[:, half] / (1.4 * pen.level) * pen.layer.hides
