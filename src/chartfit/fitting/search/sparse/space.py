"""A choice of transform for each variable, and the terms that can be built on it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.fitting.search.points import Points

Powers = tuple[int, ...]

TRANSFORMS: dict[str, Callable[[Floats], Floats]] = {
    "{}": lambda v: v,
    "log({})": np.log,
    "sqrt({})": np.sqrt,
    "1/{}": np.reciprocal,
}
# The response from its transform g, and how g moves with the response.
RESPONSES: dict[str, tuple[str, Callable[[Floats], Floats]]] = {
    "{}": ("{}", np.ones_like),
    "log({})": ("exp({})", np.reciprocal),
    "1/{}": ("1/{}", lambda y: y**-2.0),
}
_MOST_SPACES = 48
_MOST_TERMS = 150


@dataclass(frozen=True)
class Space:
    inputs: tuple[str, ...]
    response: str


def spaces(points: Points) -> list[Space]:
    def usable(values: Floats, levels: int) -> list[str]:
        if levels <= 2 or values.min() < 0:
            return ["{}"]
        return ["{}", "sqrt({})"] if values.min() == 0 else list(TRANSFORMS)

    options = [usable(values, levels) for values, levels in zip(points.x.T, points.levels, strict=True)]
    responses = list(RESPONSES) if points.y.min() > 0 else ["{}"]
    if len(options) <= 2:
        return [Space(inputs, response) for inputs in product(*options) for response in responses]
    random = np.random.default_rng(0)
    alike = [tuple(text if text in allowed else "{}" for allowed in options) for text in TRANSFORMS]
    mixed = [tuple(str(random.choice(allowed)) for allowed in options) for _ in range(_MOST_SPACES)]
    return [Space(inputs, response) for inputs in dict.fromkeys(alike + mixed) for response in responses][:_MOST_SPACES]


class Terms:
    """The points in one space. Each input is divided by its largest size, which only rescales coefficients."""

    def __init__(self, points: Points, space: Space) -> None:
        self.points, self.space = points, space
        raw = np.array([TRANSFORMS[text](values) for text, values in zip(space.inputs, points.x.T, strict=True)])
        self.scales = abs(raw).max(axis=1)
        self.variables = raw / self.scales[:, None]
        self.weights = points.factors / RESPONSES[space.response][1](points.y)
        self.target = TRANSFORMS[space.response](points.y) * self.weights
        self.powers = self._powers()
        self.values = np.array([np.prod(self.variables.T**powers, axis=1) for powers in self.powers])
        """(terms, points), lowest degree first."""

    def _powers(self) -> list[Powers]:
        count = len(self.variables)
        most = [min(levels - 1, 6 if index == 0 else 4) for index, levels in enumerate(self.points.levels)]
        found: list[Powers] = [()]
        for limit in most:
            found = [(*old, new) for old in found for new in range(limit + 1) if sum(old) + new <= max(8 - count, 2)]
        return sorted(found, key=lambda powers: (sum(powers), powers[::-1]))[:_MOST_TERMS]

    @cached_property
    def values_between(self) -> Floats:
        """(terms, places) between the curves."""
        places = self.points.between.reshape(-1, len(self.scales)).T
        raw = np.array([TRANSFORMS[text](values) for text, values in zip(self.space.inputs, places, strict=True)])
        return np.array([np.prod((raw.T / self.scales) ** powers, axis=1) for powers in self.powers])

    @cached_property
    def linear(self) -> list[int]:
        return [index for index, powers in enumerate(self.powers) if sum(powers) <= 1]

    @cached_property
    def quadratic(self) -> list[int]:
        return [
            index
            for index, powers in enumerate(self.powers)
            if sum(powers) <= 2 + (len(powers) == 2 and powers[0] == 1)
        ]

    def unit(self, term: int) -> float:
        """Give what a term's coefficient here is divided by to suit the unscaled variables."""
        return float(np.prod(self.scales ** self.powers[term]))
