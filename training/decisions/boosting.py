"""Fits gradient-boosted trees with LightGBM, and turns them into chartfit's arrays."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import lightgbm
import numpy as np

from chartfit.vision.learned.trees import Trees, to_matrix
from training.real_charts import FOLDS


@dataclass(frozen=True)
class Examples:
    """Some rows of one chart."""

    fold: int
    columns: dict
    answers: np.ndarray
    """From 0 to 1."""
    weights: np.ndarray | float = 1.0


@dataclass(frozen=True)
class Recipe:
    trees: int
    depth: int
    least_rows: int
    """In a leaf."""
    rate: float = 0.06
    share_of_features: float = 0.3
    rising: tuple = field(default=())
    falling: tuple = field(default=())
    """Features that can only raise the chance, and only lower it. That stops much learning by heart."""


def fit_trees(examples, recipe):
    names = tuple(examples[0].columns)
    matrix = np.vstack([to_matrix(own.columns, names) for own in examples])
    answers = np.concatenate([np.ravel(own.answers) for own in examples]).astype(float)
    weights = np.concatenate([np.broadcast_to(own.weights, np.shape(own.answers)).ravel() for own in examples])
    unknown = {*recipe.rising, *recipe.falling} - set(names)
    if unknown:
        raise ValueError(f"There are no features {sorted(unknown)}")
    settings = {
        "objective": "cross_entropy",
        "learning_rate": recipe.rate,
        "max_depth": recipe.depth,
        "num_leaves": 2**recipe.depth,
        "min_data_in_leaf": recipe.least_rows,
        "lambda_l2": 3,
        "feature_fraction": recipe.share_of_features,
        "bagging_fraction": 0.7,
        "bagging_freq": 1,
        "max_bin": 63,
        "use_missing": False,
        "monotone_constraints": [(name in recipe.rising) - (name in recipe.falling) for name in names],
        "num_threads": 1,
        "deterministic": True,
        "seed": 0,
        "verbose": -1,
    }
    is_used = weights > 0
    dataset = lightgbm.Dataset(matrix[is_used], answers[is_used], weight=weights[is_used])
    return _to_arrays(lightgbm.train(settings, dataset, recipe.trees), names, recipe.depth)


def fit_folds(examples, recipe):
    """Fit a model without each fold, and last one on all."""
    with ThreadPoolExecutor(2) as pool:
        parts = ([own for own in examples if own.fold != fold] for fold in range(FOLDS + 1))
        return list(pool.map(lambda part: fit_trees(part, recipe), parts))


def _to_arrays(booster, names, depth):
    roots = [tree["tree_structure"] for tree in booster.dump_model()["tree_info"]]
    inner = 2**depth - 1
    features, thresholds = np.zeros((len(roots), inner), np.int16), np.zeros((len(roots), inner))
    leaves = np.zeros((len(roots), inner + 1), np.float32)

    def fill(tree, number, node):
        if number >= inner:
            leaves[tree, number - inner] = node["leaf_value"]
            return
        if "split_feature" in node:
            features[tree, number], thresholds[tree, number] = node["split_feature"], node["threshold"]
        fill(tree, 2 * number + 1, node.get("left_child", node))  # an early leaf is repeated down to the full depth
        fill(tree, 2 * number + 2, node.get("right_child", node))

    for tree, root in enumerate(roots):
        fill(tree, 0, root)
    return Trees(names, features, thresholds, leaves)
