"""Helpers for making features. A choice shows best beside its rivals, so most are differences from those."""

from collections.abc import Mapping, Sequence

import numpy as np

from chartfit.core.arrays import Floats, Mask


def stack_rows(rows: Sequence[Mapping[str, float]]) -> dict[str, Floats]:
    """Turn rows of features into a column for each name."""
    return {name: np.array([row[name] for row in rows], dtype=float) for name in (rows[0] if rows else ())}


def least_of_others(values: Floats, axis: int = 0) -> Floats:
    """Give each entry the least of the others along an axis; infinity if it is alone."""
    if values.shape[axis] < 2:
        return np.full(values.shape, np.inf)
    ordered = np.sort(values, axis=axis)
    least, second = ordered.take([0], axis), ordered.take([1], axis)
    return np.asarray(np.where(values == least, second, least))


def over_least_rival(values: Floats, axis: int = 0, most: float = 20.0) -> Floats:
    """Measure how far each entry lies above its least rival, with both capped. The least entry gets a negative."""
    return np.asarray(np.minimum(values, most) - np.minimum(least_of_others(values, axis), most))


def longest_run(is_set: Mask) -> int:
    """Count the longest unbroken run of true values."""
    edges = np.flatnonzero(np.diff(is_set, prepend=False, append=False))
    return int((edges[1::2] - edges[::2]).max(initial=0))


def weighted_median(values: Floats, weights: Floats) -> float:
    """Find the value that half of the weight lies below."""
    order = np.argsort(values)
    return float(values[order][np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)])
