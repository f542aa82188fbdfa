"""What the automatic reading of a chart keeps, so that it can be checked, and decided again after a correction."""

from dataclasses import dataclass, field
from enum import IntEnum

from chartfit.chart.scan import Scan


class InkKind(IntEnum):
    """The grey levels of an ink map."""

    OTHER = 0
    GRID = 1
    CURVE = 2
    """The middle of a line that may be a curve."""


@dataclass(frozen=True)
class InkMap:
    """What the reader took each place for."""

    image: Scan
    box: tuple[float, float, float, float]
    """The part of the scan that the image covers: left, top, right and bottom."""


@dataclass(frozen=True)
class Reading:
    evidence: bytes = field(repr=False)
    """Only `vision` looks into it. Evidence that it cannot take is passed over, and the chart stays as it is."""
    offered: frozenset[int] = frozenset()
    """The numbers of the traces that were made curves. One that no curve has any more, the user changed or deleted."""
    elsewhere: frozenset[int] = frozenset()
    """Those that became curves of another chart, on a scale of their own."""
    ink: InkMap | None = None
