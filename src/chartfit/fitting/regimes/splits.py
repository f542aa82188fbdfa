"""Tries every split of sorted points. Running sums make each try cost the same for any number of points."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from chartfit.core.arrays import Floats, Indices
from chartfit.fitting.solve.descent import solve_normal

_COARSE = 80


class Splits:
    """A straight line on each side. A split at index i puts the first i points below it."""

    def __init__(self, x: Floats, y: Floats, weights: Floats) -> None:
        """Prepare the running sums. `x` is (points, inputs), ascending in its first column."""
        self._points, self.along = (x, y, weights), x[:, 0]
        design = np.column_stack([np.ones(len(y)), (x - x.mean(axis=0)) / x.std(axis=0)])
        self.design = design * np.sqrt(weights)[:, None]
        target = y * np.sqrt(weights)
        # Taking out the common line first keeps the running sums from losing digits.
        self.target = target - self.design @ np.linalg.lstsq(self.design, target)[0]
        self.count, self.size = design.shape
        self.total = float(self.target @ self.target)
        self.floor = 1e-12 * self.total + 1e-24 * float(target @ target)
        self._gram = _running(self.design[:, :, None] * self.design[:, None, :])
        self._sides = _running(self.design * self.target[:, None])
        self.places: Indices = np.flatnonzero(np.diff(self.along) > 0) + 1
        self._levels = np.searchsorted(self.places, np.arange(self.count + 1), side="right")
        self._levels[-1] += 1
        self.least = max(self.size + 1, int(0.03 * self.count)) if self.count < 700 else 21

    def _explained(self, start: Indices | int, end: Indices | int, sides: _Lookup | None = None) -> Floats:
        """Compute the squares that a line removes from each stretch; minus infinity for one that is too short."""
        sums = self._sides[..., None] if sides is None else sides
        start, end = np.broadcast_arrays(np.minimum(start, end), end)
        right = sums[end] - sums[start]
        removed = (solve_normal(self._gram[end] - self._gram[start], right) * right).sum(axis=-2)
        enough = (end - start >= self.least) & (self._levels[end] - self._levels[start] >= 2)
        return np.where(enough[..., None], removed, -np.inf)

    def profile(self, splits: list[int], moved: int) -> Floats:
        """Compute the RSS for every place of one split, the others staying where they are."""
        edges = [0, *splits, self.count]
        kept = sum(
            self._explained(np.array([a]), b)[0, 0]
            for i, (a, b) in enumerate(pairwise(edges))
            if i not in (moved, moved + 1)
        )
        by_place = self._explained(edges[moved], self.places) + self._explained(self.places, edges[moved + 2])
        return np.maximum(self.total - kept - by_place[:, 0], self.floor)

    def best(self, regimes: int) -> tuple[list[int], float]:
        """Find the splits with the least RSS, which is infinite if the points are too few."""
        if regimes == 1 or not len(self.places):
            return [], max(self.total, self.floor) if regimes == 1 else np.inf
        if regimes == 2:
            rss = self.profile([0], 0)
            return [int(self.places[rss.argmin()])], float(rss.min())
        # Every pair among a few hundred places, and then each split over all places.
        coarse = self._thinned(4 * _COARSE)
        first, second = (coarse[index] for index in np.triu_indices(len(coarse), 1))
        removed = self._explained(0, first) + self._explained(first, second) + self._explained(second, self.count)
        if not np.isfinite(removed).any():
            return [], np.inf
        splits = [int(first[removed.argmax()]), int(second[removed.argmax()])]
        for moved in (0, 1, 0, 1):
            rss = self.profile(splits, moved)
            splits[moved] = int(self.places[rss.argmin()])
        return splits, float(rss.min())

    def _thinned(self, most: int) -> Indices:
        return np.asarray(self.places[np.unique(np.linspace(0, len(self.places) - 1, most).astype(int))])

    def chance(self, splits: list[int], gain: float, trials: int = 2000) -> float:
        """Estimate how often noise alone lets the best further split remove this share of the RSS."""
        edges = np.array([0, *splits, self.count])
        places = self._thinned(_COARSE)
        places = places[~np.isin(places, edges)]
        knots = np.union1d(places, edges)
        # Noise enters only through its sums over the stretches between candidate splits.
        values, vectors = np.linalg.eigh(np.diff(self._gram[knots], axis=0))
        seen: NDArray[np.bool_] = values > 1e-11 * values.max(axis=1, keepdims=True)
        random = np.random.default_rng(0)
        draws = random.standard_normal((len(values), self.size, trials)) * seen[..., None]
        rest = self.count - int(seen.sum())
        squares = np.square(draws).sum(axis=(0, 1)) + (random.chisquare(rest, trials) if rest > 0 else 0)
        sums = _running(vectors @ (np.sqrt(np.clip(values, 0, None))[..., None] * draws))
        lookup = _Lookup(sums, knots)
        before = self._explained(edges[:-1], edges[1:], lookup)
        owner = np.searchsorted(edges, places) - 1
        after = self._explained(edges[owner], places, lookup) + self._explained(places, edges[owner + 1], lookup)
        best = (after - before[owner]).max(axis=0, initial=0) / (squares - before.sum(axis=0))
        return float(((best >= gain).sum() + 1) / (trials + 1))

    def without_worst(self, splits: list[int]) -> Splits:
        """Drop the point that these splits fit worst, as one outlier at an end can pass for a regime."""
        parts = [(self.design[a:b], self.target[a:b]) for a, b in pairwise([0, *splits, self.count])]
        misses = np.concatenate([abs(target - design @ np.linalg.lstsq(design, target)[0]) for design, target in parts])
        kept = np.arange(self.count) != misses.argmax()
        x, y, weights = self._points
        return Splits(x[kept], y[kept], weights[kept]) if np.ptp(x[kept], axis=0).all() else self

    def supports(self, regimes: int, level: float) -> bool:
        (fewer, before), (_, after) = self.best(regimes - 1), self.best(regimes)
        return bool(np.isinf(after) or (before > 1e3 * self.floor and self.chance(fewer, 1 - after / before) < level))

    def joined_profile(self, start: int, end: int, at: Floats) -> Floats:
        """Compute the RSS of two lines that meet, for each place of the joint, over one stretch of the points."""
        knot = (at - self.along.mean()) / self.along.std()
        index = np.clip(np.searchsorted(self.along, at), start, end)
        hinge = np.zeros((len(at), self.size))
        hinge[:, 0], hinge[:, 1] = -knot, 1
        gram, sides = self._gram[end] - self._gram[start], self._sides[end] - self._sides[start]
        cross = np.einsum("kij,kj->ki", self._gram[end] - self._gram[index], hinge)
        inverse = np.linalg.pinv(gram)
        pull = ((self._sides[end] - self._sides[index]) * hinge).sum(axis=1) - cross @ inverse @ sides
        room = (cross * hinge).sum(axis=1) - ((cross @ inverse) * cross).sum(axis=1)
        left = np.square(self.target[start:end]).sum() - sides @ inverse @ sides
        return np.asarray(np.maximum(left - pull**2 / np.where(room > 1e-9, room, np.inf), self.floor))

    def rss_between(self, edges: list[int]) -> float:
        removed = self._explained(np.array(edges[:-1]), np.array(edges[1:])).sum()
        return max(float(np.square(self.target[edges[0] : edges[-1]]).sum() - removed), self.floor)


class _Lookup:
    """Running sums that are known only at some indices."""

    def __init__(self, sums: Floats, knots: Indices) -> None:
        self._sums, self._knots = sums, knots

    def __getitem__(self, index: Indices) -> Floats:
        return self._sums[np.searchsorted(self._knots, index)]


def _running(values: Floats) -> Floats:
    sums = np.zeros((len(values) + 1, *values.shape[1:]))
    np.cumsum(values, axis=0, out=sums[1:])
    return sums
