"""All that was seen on one chart. Nothing in it changes, and a reading is decided from it alone."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Point
from chartfit.core.arrays import Floats
from chartfit.vision.labels.links import Links
from chartfit.vision.turning import Turn

Measures = Mapping[str, float]


class Source(Enum):
    INK = "ink"
    PATH = "path"
    """A PDF's own."""
    MARKERS = "markers"


class Fork(NamedTuple):
    """Where a trace is least sure, and what else it might do there."""

    place: Floats
    goes_on: bool
    """The printed line may be longer."""


@dataclass(frozen=True, eq=False)
class Trace:
    """A line that may be one of the chart's curves."""

    points: tuple[Point, ...]
    """On the scan."""
    line: Floats
    """On the page, in even steps. All traces run the same way."""
    source: Source
    measures: Measures = field(default_factory=dict)
    fork: Fork | None = None
    line_width: float | None = None
    heavy_ruling: Floats | None = None
    """An end of it on a level ruling that is heavier from there on, as if the curve lay on it."""


@dataclass(frozen=True, eq=False)
class Blot:
    """Ink that looks like a curve's, and is part of no trace."""

    points: Floats
    """On the page."""
    chance: float


@dataclass(frozen=True, eq=False)
class SecondScale:
    """Another y scale, on the far side of the frame."""

    chart: Chart
    """With that scale, and no curves."""
    votes: Floats
    """For each trace, by its colour: 1 for this scale, -1 for the first, or 0."""
    redness: Floats


@dataclass(frozen=True, eq=False)
class Evidence:
    """Places are on the page, which is the working copy of the scan, unless they are part of a chart."""

    chart: Chart
    """Upright, with its axes as they were given or read."""
    axes: Mapping[str, Measures]
    """For each axis that was read, by its letter: how well it proves itself."""
    origin: Floats
    factor: Floats
    bounds: Floats
    """The least and the greatest x and y within the axes."""
    turn: Turn | None = None
    """How the scan was turned upright."""
    has_sought_curves: bool = True
    traces: tuple[Trace, ...] = ()
    blots: tuple[Blot, ...] = ()
    links: Links | None = None
    """Between the words and the traces. None if no curves were looked for, or none found."""
    second_scale: SecondScale | None = None
    why_unread: str = ""
    """Why no text could be recognised."""

    def to_scan(self, place: Floats) -> tuple[float, float]:
        """Map a place on the page to the scan's pixels."""
        x, y = (place / self.factor + self.origin).tolist()
        return x, y

    @property
    def diagonal(self) -> float:
        """The frame's, in the page's pixels."""
        return float(np.hypot(*np.ptp(self.bounds, axis=0)))
