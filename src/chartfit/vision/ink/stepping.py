"""One step of the tracker: what the ink ahead of each guess is worth, and how it corrects the guess."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats
from chartfit.vision.ink import thresholds as limit
from chartfit.vision.ink.pen import Pen, ridge

# A guess is a row of these. SEEN is the last ink's likeness to the pen, DUTY its running mean, and RUN the
# number of good steps in a row.
X, Y, HEADING, CURVATURE, SCORE, MISSES, SEARCH, PARENT, SEEN, DUTY, BEST, RUN, SURE_HEADING = range(13)

_ALONG = np.array([-3.75, -1.25, 1.25, 3.75], dtype=np.float32)[:, None, None]
_ADVANCE = np.array([[1, limit.STEP_PX, limit.STEP_PX**2 / 2], [0, 1, limit.STEP_PX], [0, 0, 1]])
_ADVANCE_COVARIANCE = np.kron(_ADVANCE, _ADVANCE)  # for covariances laid out flat
_ADDED_COVARIANCE = np.outer(limit.HEADING_NOISE_RADIANS**2, _ADVANCE_COVARIANCE[:, 4]) + np.outer(
    limit.CURVATURE_NOISE_PER_PX**2, _ADVANCE_COVARIANCE[:, 8]
)


class Neighbours:
    """Curves already traced: their ink is taken, and their shape is a hint."""

    def __init__(self, lines: Sequence[Floats]) -> None:
        steps = np.vstack([np.gradient(line, axis=0) for line in lines])
        self._tree, self._headings = KDTree(np.vstack(lines)), np.arctan2(steps[:, 1], steps[:, 0])

    def near(self, points: Floats, headings: Floats) -> tuple[Floats, Floats]:
        """Measure the distance to the nearest, and the sine of the angle with it."""
        distances, nearest = self._tree.query(points, distance_upper_bound=limit.NEIGHBOUR_REACH_PX)
        return distances, abs(np.sin(headings - self._headings[np.minimum(nearest, len(self._headings) - 1)]))


def _within(values: NDArray[Any], low: float, high: float) -> NDArray[Any]:
    """Clip as np.clip does, without its overhead, which counts at these sizes."""
    return np.asarray(np.minimum(np.maximum(values, low), high))


def advance(
    pen: Pen, guesses: Floats, covariances: Floats, neighbours: Neighbours | None, duty: float | None, *, aiming: bool
) -> tuple[Floats, Floats]:
    """List every way in which each guess can go one step on."""
    count = len(guesses)
    ahead = guesses.copy()
    middle = guesses[:, HEADING] + guesses[:, CURVATURE] * limit.STEP_PX / 2
    ahead[:, X] += limit.STEP_PX * np.cos(middle)
    ahead[:, Y] += limit.STEP_PX * np.sin(middle)
    ahead[:, HEADING] += guesses[:, CURVATURE] * limit.STEP_PX
    ahead[:, PARENT] = np.arange(count)
    cos, sin = np.cos(ahead[:, HEADING]), np.sin(ahead[:, HEADING])
    offsets, likeness, noise, hidden = _ridges(pen, ahead, cos, sin)

    drift = np.multiply.outer(np.square(limit.CURVATURE_DRIFT_SHARE * guesses[:, CURVATURE]), _ADVANCE_COVARIANCE[:, 8])
    calm = covariances.reshape(count, 9) @ _ADVANCE_COVARIANCE.T + drift
    predicted = (calm[:, None] + _ADDED_COVARIANCE).reshape(count, 3, 3, 3)  # (guesses, manners, 3, 3)
    spread = predicted[:, :, 0, 0, None] + noise[:, None]  # (guesses, manners, peaks)
    quality = _within(
        (likeness - limit.FAINT_LIKENESS) / (limit.FULL_LIKENESS - limit.FAINT_LIKENESS), 0, 1
    ) - limit.TOO_BOLD_SHARE * _within(likeness - limit.BOLD_LIKENESS, 0, 1)
    worth, straying = np.full(count, limit.INK_NATS), np.zeros(count)
    if neighbours:
        distance, angle = neighbours.near(ahead[:, :2], ahead[:, HEADING])
        worth -= limit.TAKEN_INK_NATS * ((distance < 1 + pen.width / 2) & (angle < limit.PARALLEL_SINE))
        straying = (
            limit.UNLIKE_NEIGHBOUR_NATS
            * np.minimum(angle / limit.ACROSS_SINE, 1) ** 2
            * (distance < limit.NEIGHBOUR_REACH_PX)
        )
    usable = (likeness > limit.FAINT_LIKENESS)[:, None] & (offsets[:, None] ** 2 < limit.MAX_SQUARED_SIGMAS * spread)
    usable[:, 1:] &= (guesses[:, MISSES] < limit.MAX_MISSES_BEFORE_BEND)[:, None, None]
    parent, manner, peak = np.nonzero(usable)

    before = predicted[parent, manner]
    offset, variance = offsets[parent, peak], spread[parent, manner, peak]
    misfit = 2.5 * np.log1p(offset**2 / variance / 4) + 0.5 * np.log(variance / (1.5 * noise[parent, peak]))
    weights = before[:, 0] / variance[:, None]
    change = weights * offset[:, None]
    hits = ahead[parent]
    hits[:, X] -= change[:, 0] * sin[parent]
    hits[:, Y] += change[:, 0] * cos[parent]
    hits[:, HEADING : CURVATURE + 1] += change[:, 1:]
    hits[:, SCORE] += worth[parent] * quality[parent, peak] - misfit - limit.MANNER_NATS[manner] - straying[parent]
    hits[:, SEEN] = likeness[parent, peak]
    hits[:, RUN] = np.where(
        (manner == 2) | (hits[:, SEEN] < limit.SURE_LIKENESS),
        np.minimum(hits[:, RUN], 1),
        np.minimum(hits[:, RUN] + 1, limit.SURE_STEPS),
    )
    hits[:, SURE_HEADING] = np.where(hits[:, RUN] >= limit.SURE_STEPS, hits[:, HEADING], hits[:, SURE_HEADING])
    hits[:, MISSES] = np.where(np.isinf(hits[:, MISSES]), np.inf, 0)

    covered = hidden > limit.COVERED_SHARE
    ahead[:, SCORE] -= (
        np.where(
            covered,
            -limit.HIDDEN_NATS * aiming,
            limit.MISS_NATS + limit.AIMED_MISS_NATS * aiming + limit.FIRST_MISS_NATS * (ahead[:, MISSES] == 0),
        )
        + straying
    )
    ahead[:, MISSES] += np.where(covered, 0.5, 1)
    ahead[:, SEEN] = -1.0 * covered
    ahead[:, RUN] = np.maximum(ahead[:, RUN] - np.where(covered, 0, 1.5), 0)
    ahead[:, CURVATURE] *= limit.CURVATURE_KEPT_SHARE
    both = np.vstack([hits, ahead])
    if duty is not None:
        # A dashed line must stay dashed, or every solid neighbour would be a better catch.
        both[:, DUTY] += limit.DUTY_RATE * np.where(
            both[:, SEEN] < 0, 0, np.minimum(both[:, SEEN], limit.MAX_DUTY_LIKENESS) - both[:, DUTY]
        )
        both[:, SCORE] -= limit.UNLIKE_DASHES_NATS * _within(
            (both[:, DUTY] - duty - limit.DUTY_SLACK) / limit.DUTY_SPREAD, 0, 1.5
        )
    both[:, BEST] = np.maximum(both[:, BEST], both[:, SCORE])
    return both, np.concatenate([before - weights[:, :, None] * before[:, None, 0], predicted[:, 0]])


def _ridges(pen: Pen, at: Floats, cos: Floats, sin: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Find the nearest ridges across each guess: offsets, likeness to the pen and variances; and the grid's cover."""
    half = int(9 + 1.3 * pen.width)
    across = np.arange(-half, half + 1, dtype=np.float32)
    width = pen.layer.packed.shape[1]
    px, py, c, s = np.array([at[:, X], at[:, Y], cos, sin], dtype=np.float32)[..., None]
    x = _within(px - across * s + _ALONG * c, 0, width - 1).astype(np.int32)
    y = (py + across * c + _ALONG * s).astype(np.int32)
    packed = pen.layer.packed.ravel().take(y * width + x, mode="clip")  # the outermost pixels are blank
    rest = (packed & 255).sum(axis=0, dtype=np.uint16) * np.float32(0.25)
    cover = np.minimum(packed >> 8, int(1.4 * pen.level)).sum(axis=0, dtype=np.uint16) / np.float32(5.6 * pen.level)
    cover *= pen.layer.hides
    answers = ridge(rest / np.maximum(1 - cover, 0.5), pen.width) / pen.level
    left, centre, right = answers[:, :-2], answers[:, 1:-1], answers[:, 2:]
    nearness = np.where(
        (centre > left) & (centre >= right) & (centre > limit.FAINT_LIKENESS), abs(across[1:-1]), np.inf
    )
    chosen, rows = np.argsort(nearness, axis=1)[:, : limit.MAX_RIDGES], np.arange(len(at))[:, None]
    low, top, high = left[rows, chosen], centre[rows, chosen], right[rows, chosen]
    offsets = across[1:-1][chosen] + 0.5 * (low - high) / np.minimum(low - 2 * top + high, -1e-6)
    likeness = np.where(np.isfinite(nearness[rows, chosen]), top, 0)
    # Beside a grid line or another curve, a ridge is pushed off its true place.
    reach = int(pen.width / 2 + 1.5)
    sides = [_within(chosen + 1 + sign * reach, 0, 2 * half) for sign in (-1, 1)]
    lopsided = abs(cover[rows, sides[0]] - cover[rows, sides[1]]) + np.maximum(
        *(rest[rows, side] for side in sides)
    ) / (2 * pen.level)
    noise = (limit.RIDGE_NOISE_PX * (0.75 + 0.1 * pen.width) * (1 + 1.5 * np.minimum(lopsided, 1))) ** 2 / _within(
        likeness, 0.3, 1
    )
    return (
        _within(offsets, -half, half),
        likeness,
        noise,
        cover[:, half] + limit.MERGED_INK_SHARE * rest[:, half] / (1.4 * pen.level) * pen.layer.hides,
    )
