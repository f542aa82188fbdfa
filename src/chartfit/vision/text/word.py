"""A piece of printed text, where it stands and what it may say."""

from __future__ import annotations

import cmath
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats

SURE, UNSURE, MIN_CHANCE = 0.9, 0.6, 0.2
"""Chances of a reading."""
MAX_UPRIGHT_RAD = 0.15
MAX_READINGS = 6
MAX_OFF_LINE = 0.6
"""In text heights, between the middles of two words of one line."""
MIN_GAP = -0.5
"""In text heights, between two words of one line."""


class Reading(NamedTuple):
    text: str
    """An exponent follows a ^."""
    chance: float


def likeliest(readings: Iterable[Reading]) -> tuple[Reading, ...]:
    """Keep each text once, the best first."""
    best: dict[str, Reading] = {}
    for reading in sorted(readings, key=lambda reading: -reading.chance):
        best.setdefault(reading.text, reading)
    return tuple(best.values())[:MAX_READINGS]


@dataclass(frozen=True, eq=False)
class Word:
    readings: tuple[Reading, ...]
    """The likeliest first."""
    centre: Floats
    length: float
    height: float
    """Of its capitals and digits."""
    angle: float = 0.0
    """In which it reads: radians, clockwise from the right."""
    is_exact: bool = False
    """It is a PDF's own text, and was not recognised."""

    @property
    def text(self) -> str:
        return self.readings[0].text

    @property
    def chance(self) -> float:
        return self.readings[0].chance

    @property
    def is_upright(self) -> bool:
        return abs(self.angle) < MAX_UPRIGHT_RAD

    def to_own(self, points: Floats) -> Floats:
        """Convert (..., 2) points to distances from the word's centre: onwards, and down."""
        turned = ((points - self.centre) @ (1, 1j)) * cmath.rect(1, -self.angle)
        return np.stack([turned.real, turned.imag], axis=-1)

    def from_own(self, offsets: Floats) -> Floats:
        turned = (offsets @ (1, 1j)) * cmath.rect(1, self.angle)
        return np.asarray(self.centre + np.stack([turned.real, turned.imag], axis=-1))

    @cached_property
    def corners(self) -> Floats:
        return self.from_own(np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (self.length / 2, self.height / 2))

    @cached_property
    def box(self) -> Floats:
        """Left, top, right and bottom."""
        return np.concatenate([self.corners.min(axis=0), self.corners.max(axis=0)])

    def gaps_to(self, points: Floats) -> Floats:
        """Measure the distance from the word's outline to each point; 0 inside."""
        beyond = np.maximum(abs(self.to_own(points)) - (self.length / 2, self.height / 2), 0)
        return np.asarray(np.hypot(beyond[..., 0], beyond[..., 1]))

    def moved(self, move: Callable[[Floats], Floats]) -> Word:
        """Shift, turn and scale the word."""
        centre, ahead = move(self.from_own(np.array([(0.0, 0.0), (1.0, 0.0)])))
        step = complex(*(ahead - centre))
        return replace(
            self, centre=centre, length=self.length * abs(step), height=self.height * abs(step), angle=cmath.phase(step)
        )

    def gap_before(self, other: Word) -> float | None:
        """Measure the gap to another word in text heights, if that goes on in the same line."""
        height = max(self.height, other.height)
        along, down = self.to_own(other.centre)
        gap = float(along - (self.length + other.length) / 2) / height
        is_in_line = abs(self.angle - other.angle) < MAX_UPRIGHT_RAD and abs(down) < MAX_OFF_LINE * height
        return gap if is_in_line and along > 0 and gap > MIN_GAP else None

    def followed_by(self, other: Word) -> Word:
        ends = self.to_own(np.vstack([self.corners, other.corners]))[:, 0]
        readings = (Reading(f"{a.text} {b.text}", a.chance * b.chance) for a in self.readings for b in other.readings)
        centre = self.from_own(np.array([(ends.min() + ends.max()) / 2, self.to_own(other.centre)[1] / 2]))
        height = max(self.height, other.height)
        return replace(self, readings=likeliest(readings), centre=centre, length=float(np.ptp(ends)), height=height)
