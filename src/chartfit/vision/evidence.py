"""All that was seen on one chart. Nothing in it changes, and a reading is decided from it alone."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Point
from chartfit.chart.reading import InkMap
from chartfit.core.arrays import Floats
from chartfit.vision.labels.links import Links

Measures = Mapping[str, float]
PAGE_STEP_PX = 2.0
"""Between the points of a trace's line."""


class Source(Enum):
    INK = "ink"
    PATH = "path"
    """A PDF's own."""
    MARKERS = "markers"
    USER = "user"
    """A curve that the user has traced or changed."""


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


class Placement(NamedTuple):
    """Where the page lies on the scan. The page is cut out, scaled, and turned so that it reads upright."""

    corner: Floats
    steps: Floats
    """(2, 2): on the scan, a step to the right on the page, and one down."""

    def to_scan(self, places: Floats) -> Floats:
        return np.asarray(self.corner + places @ self.steps)

    def to_page(self, pixels: Floats) -> Floats:
        return np.asarray((pixels - self.corner) @ np.linalg.inv(self.steps))


@dataclass(frozen=True, eq=False)
class Evidence:
    """Places are on the page, which is the working copy of the scan, unless they are part of a chart."""

    chart: Chart
    """With its axes as they were given or read."""
    axes: Mapping[str, Measures]
    """For each axis that was read, by its letter: how well it proves itself."""
    placement: Placement
    bounds: Floats
    """The least and the greatest x and y within the axes."""
    has_sought_curves: bool = True
    traces: tuple[Trace, ...] = ()
    blots: tuple[Blot, ...] = ()
    links: Links | None = None
    """Between the words and the traces. None if no curves were looked for, or none found."""
    second_scale: SecondScale | None = None
    why_unread: str = ""
    """Why no text could be recognised."""
    ink: InkMap | None = None

    def to_scan(self, place: Floats) -> tuple[float, float]:
        """Map a place on the page to the scan's pixels."""
        x, y = self.placement.to_scan(place).tolist()
        return x, y

    @property
    def diagonal(self) -> float:
        """The frame's, in the page's pixels."""
        return float(np.hypot(*np.ptp(self.bounds, axis=0)))
