"""Coefficients of a law that are really one."""

from collections.abc import Iterator
from itertools import combinations

from chartfit.fitting.result import FitResult

MAX_SIGMAS, MAX_SHARE = 3.0, 0.05
"""Of their difference's standard error, and of their size, by which two may differ."""


def equal_pairs(fit: FitResult) -> Iterator[tuple[str, str]]:
    root = fit.determinacy.root
    for (first, one), (second, other) in combinations(enumerate(fit.free), 2):
        gap = abs(fit.coefficients[one] - fit.coefficients[other])
        error = ((root[first] - root[second]) ** 2).sum() ** 0.5
        if gap < min(MAX_SIGMAS * error, MAX_SHARE * abs(fit.coefficients[one])):
            yield one, other
