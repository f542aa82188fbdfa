"""Of coefficients that give the very same formula with either sign, such as a peak's width, the positive ones."""

from collections.abc import Collection
from itertools import combinations

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.fitting.solve.problem import Problem

MAX_NEGATIVES_FOR_PAIRS = 8


def positive_where_even(problem: Problem, vector: Floats, chosen: Collection[str]) -> Floats:
    """The coefficients whose sign the user has `chosen`, by a start or a bound, stay as they are."""
    small = problem.thinned(200)
    residuals, same = small.residuals(vector), 1e-12 * abs(small.target * small.factors).max()
    negatives = [index for index, name in enumerate(problem.names) if vector[index] < 0 and name not in chosen]
    pairs = combinations(negatives, 2) if len(negatives) <= MAX_NEGATIVES_FOR_PAIRS else ()
    for indices in map(list, (*combinations(negatives, 1), *pairs)):
        flipped = vector.copy()
        flipped[indices] *= -1
        if (flipped[indices] > 0).all() and np.allclose(small.residuals(flipped), residuals, rtol=0, atol=same):
            vector = flipped
    return vector
