"""Gradient-boosted trees as plain arrays, run by numpy."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from chartfit.core.arrays import Floats, Indices

Columns = Mapping[str, ArrayLike]
"""Features by name, each with a value for every row, or one for all."""

MODELS = Path(__file__).with_name("models.npz")
UNMEASURED = 1e6
"""What an infinite or missing feature is taken for."""
BLOCK_ROWS = 2000


def to_matrix(columns: Columns, names: tuple[str, ...]) -> Floats:
    """Put these features side by side, as (rows, features)."""
    spread = dict(zip(columns, np.broadcast_arrays(*columns.values()), strict=True))
    matrix = np.column_stack([spread[name].ravel() for name in names]).astype(np.float32)
    return np.nan_to_num(matrix, nan=UNMEASURED, posinf=UNMEASURED, neginf=-UNMEASURED).astype(float)


@dataclass(frozen=True, eq=False)
class Trees:
    """Full binary trees of one depth, whose leaves add up to a logit. Node n has the children 2n + 1 and 2n + 2."""

    names: tuple[str, ...]
    features: Indices
    """(trees, nodes): which feature each node tests."""
    thresholds: Floats
    """(trees, nodes): a row with more goes to the second child."""
    leaves: Floats
    """(trees, nodes + 1)."""

    def logits(self, columns: Columns) -> Floats:
        """Score every row, and return the scores in the shape that the features broadcast to."""
        shape = np.broadcast_shapes(*(np.shape(column) for column in columns.values()))
        matrix = to_matrix(columns, self.names)
        blocks = [self._sum_leaves(matrix[start : start + BLOCK_ROWS]) for start in range(0, len(matrix), BLOCK_ROWS)]
        return np.concatenate([np.empty(0), *blocks]).reshape(shape)

    def chances(self, columns: Columns) -> Floats:
        """Score every row from 0 to 1."""
        return np.asarray(expit(self.logits(columns)))

    def _sum_leaves(self, matrix: Floats) -> Floats:
        tree_count, node_count = self.features.shape
        roots, row_starts = np.arange(tree_count) * node_count, np.arange(len(matrix))[:, None] * matrix.shape[1]
        nodes = np.zeros((len(matrix), tree_count), dtype=np.intp)
        for _ in range(node_count.bit_length()):
            at = roots + nodes
            nodes = 2 * nodes + 1 + (matrix.take(row_starts + self.features.take(at)) > self.thresholds.take(at))
        return np.asarray(self.leaves[np.arange(tree_count), nodes - node_count].sum(axis=1))


Models = Mapping[str, Trees]
"""By what they decide."""


def save_models(models: Models, path: Path) -> None:
    """Write models as arrays of numbers and names, which load without running any code."""
    arrays = {
        f"{name}.{part}": np.asarray(value) for name, trees in models.items() for part, value in vars(trees).items()
    }
    np.savez_compressed(path, allow_pickle=False, **arrays)


def load_models(path: Path) -> dict[str, Trees]:
    """Read what `save_models` wrote."""
    with np.load(path) as arrays:
        return {
            name: Trees(
                tuple(arrays[f"{name}.names"].tolist()),
                arrays[f"{name}.features"],
                arrays[f"{name}.thresholds"],
                arrays[f"{name}.leaves"],
            )
            for name in {key.partition(".")[0] for key in arrays.files}
        }


@cache
def shipped_models() -> Models:
    """Load the models that come with chartfit."""
    return load_models(MODELS)
