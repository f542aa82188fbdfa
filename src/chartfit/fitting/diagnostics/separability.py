"""Does one input's effect hold at both extremes of another?"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.numbers import readable
from chartfit.data.quantity import Quantity
from chartfit.fitting.dataset.dataset import Dataset

_LEAST_CHANGE = 0.02
_SIGNIFICANT = 0.001
_MOST_INPUTS = 8
_MOST_CORRELATION = 0.9
"""Of two inputs that count as varied independently."""


@dataclass(frozen=True)
class Interaction:
    first: Quantity
    second: Quantity
    at_lowest: float
    """What the response is multiplied by over the range of `first`, with `second` at its lowest."""
    at_highest: float
    p: float

    @property
    def matters(self) -> bool:
        return self.p < _SIGNIFICANT and abs(np.log(self.at_highest / self.at_lowest)) > _LEAST_CHANGE

    @property
    def words(self) -> str:
        return (
            f"Over its range, {self.first.name} multiplies the response by {readable(self.at_lowest, 3)} at the "
            f"lowest {self.second.name} and by {readable(self.at_highest, 3)} at the highest: "
            + ("they are not separable." if self.matters else "the data shows no real difference.")
        )


def interactions(dataset: Dataset) -> list[Interaction]:
    """Test each pair of inputs for an interaction.

    It is an F test of their product term on top of a flexible factor for every input, in logs.
    """
    from scipy.special import fdtrc

    data = dataset.thinned(5000)
    if data.y.min() <= 0 or not 2 <= len(data.varied) <= _MOST_INPUTS:
        return []
    target, unit = np.log(data.y), {q: _from_minus_one_to_one(data.of(q)) for q in data.varied}
    most = max(min(5, len(data) // (3 * len(unit))), 1)
    blocks = {q: np.vander(u, min(most, len(np.unique(u)) - 1) + 1)[:, :-1] for q, u in unit.items()}
    additive = np.column_stack([*blocks.values(), np.ones(len(data))])
    base, _, base_rank = _regress(additive, target)
    pairs = []
    for first, second in combinations(unit, 2):
        rss, solved, rank = _regress(np.column_stack([additive, unit[first] * unit[second]]), target)
        degrees_of_freedom = len(data) - rank
        if (
            rank == base_rank
            or degrees_of_freedom < 2
            or abs(np.corrcoef(unit[first], unit[second])[0, 1]) > _MOST_CORRELATION
        ):
            continue
        p = float(fdtrc(1, degrees_of_freedom, max(base - rss, 0) / (rss / degrees_of_freedom + 1e-24)))
        offset = sum(blocks[q].shape[1] for q in data.varied[: data.varied.index(first)])
        effect = np.r_[solved[offset : offset + blocks[first].shape[1]], 0]
        rise = np.polyval(effect, 1) - np.polyval(effect, -1)
        low, high = np.exp(np.clip([rise - 2 * solved[-1], rise + 2 * solved[-1]], -300, 300))
        pairs.append(Interaction(first, second, float(low), float(high), p))
    return pairs


def require_interactions(dataset: Dataset) -> list[Interaction]:
    """Give the `interactions`, and refuse data that allows no test."""
    dataset.require_positive([dataset.response], "the separability test", "shift the response")
    if pairs := interactions(dataset):
        return pairs
    raise InputError(
        f"{dataset.table.name} cannot show separability: it needs 2 to {_MOST_INPUTS} inputs that are varied "
        "independently of each other. `chartfit plan` writes such an experiment."
    )


def _from_minus_one_to_one(values: Floats) -> Floats:
    scaled = np.log(values) if values.min() > 0 else values
    return np.asarray(2 * (scaled - scaled.min()) / np.ptp(scaled) - 1)


def _regress(design: Floats, target: Floats) -> tuple[float, Floats, int]:
    solved, _, rank, _ = np.linalg.lstsq(design, target, rcond=1e-9)
    return float(np.square(target - design @ solved).sum()), np.asarray(solved, dtype=float), int(rank)
