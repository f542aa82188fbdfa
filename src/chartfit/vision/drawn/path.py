"""A line as a PDF draws it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats

LEVEL_PX = 0.15
"""By which a level or upright stroke may be off, as coordinates are rounded."""


class Style(NamedTuple):
    colour: tuple[int, ...]
    width: float
    dashes: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Path:
    points: Floats
    style: Style

    @cached_property
    def length(self) -> float:
        return float(np.hypot(*np.diff(self.points, axis=0).T).sum())

    @cached_property
    def extent(self) -> Floats:
        return np.asarray(np.ptp(self.points, axis=0))

    @property
    def is_square(self) -> bool:
        """One level or upright stroke."""
        return bool(self.extent.min() < LEVEL_PX + 0.002 * self.extent.max())

    @property
    def is_closed(self) -> bool:
        return len(self.points) > 3 and bool(abs(self.points[0] - self.points[-1]).max() < LEVEL_PX)

    @cached_property
    def is_boxy(self) -> bool:
        """Nearly all of it runs level or upright. A closed box may have round corners."""
        steps = abs(np.diff(self.points, axis=0))
        square = (steps.min(axis=1) < 0.01 * steps.max(axis=1)) @ np.hypot(*steps.T)
        return bool(square > (0.75 if self.is_closed else 0.97) * self.length)


def clipped(line: Floats, low: Floats, high: Floats) -> list[Floats]:
    """List the parts of a polyline that lie within a box."""
    if ((line >= low - 1e-3) & (line <= high + 1e-3)).all():
        return [line]
    start, step = line[:-1], np.diff(line, axis=0)
    with np.errstate(all="ignore"):
        to_low, to_high = (low - 1e-3 - start) / step, (high + 1e-3 - start) / step
    enter = np.fmin(to_low, to_high).max(axis=1, initial=0)
    leave = np.fmax(to_low, to_high).min(axis=1, initial=1)
    parts: list[list[Floats]] = []
    for index in np.flatnonzero(enter < leave):
        if not (parts and enter[index] == 0 and index and enter[index - 1] < leave[index - 1] == 1):
            parts.append([start[index] + enter[index] * step[index]])
        parts[-1].append(start[index] + leave[index] * step[index])
    return [np.array(part) for part in parts]
