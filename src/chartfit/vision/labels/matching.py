"""Pairs labels with curves at the least cost: freely, or keeping both in their order."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from chartfit.core.arrays import Floats


def match(costs: Floats, most: float) -> dict[int, int]:
    """Give each curve its label, where one is cheaper than `most`. Costs are (labels, curves)."""
    rows, columns = linear_sum_assignment(np.minimum(costs, most))
    return {int(curve): int(label) for label, curve in zip(rows, columns, strict=True) if costs[label, curve] < most}


def total_of(costs: Floats, pairs: dict[int, int], most: float) -> float:
    """Sum the costs of the pairs, less `most` for each curve that has a label."""
    return float(sum(costs[label, curve] - most for curve, label in pairs.items()))


def match_in_order(
    costs: Floats, groups: Sequence[Sequence[int]], curves: Sequence[int], most: float
) -> dict[int, int]:
    """Match as `match` does, but so that later curves take their labels from later groups, one at most from each."""
    gains = np.array([most - costs[np.ix_(group, curves)].min(axis=0) for group in groups])
    best = np.zeros((len(groups) + 1, len(curves) + 1))
    for row, group_gains in enumerate(gains):
        best[row + 1, 1:] = np.maximum.accumulate(np.maximum(best[row, 1:], best[row, :-1] + group_gains))
    pairs, row, column = {}, len(groups), len(curves)
    while row and column:
        if best[row, column] == best[row - 1, column]:
            row -= 1
        elif best[row, column] == best[row, column - 1]:
            column -= 1
        else:
            row, column = row - 1, column - 1
            pairs[curves[column]] = min(groups[row], key=lambda label: costs[label, curves[column]])
    return pairs
