"""What the labels of a chart come to."""

from dataclasses import dataclass, field

from chartfit.chart.doubt import DoubtKind
from chartfit.core.arrays import Floats
from chartfit.data.quantity import Quantity
from chartfit.vision.text.word import Word


@dataclass
class CurveLabel:
    value: float | None = None
    name: str = ""
    """Only of a curve without a value."""
    doubt: str = ""
    word: Word | None = None
    readings: tuple[float, ...] = ()
    """All that its label may say, the likeliest first."""


@dataclass
class Labelling:
    curves: list[CurveLabel]
    parameter: Quantity = field(default_factory=lambda: Quantity.named("p"))
    doubts: list[tuple[DoubtKind, str, Floats]] = field(default_factory=list)
    """Of the whole chart, each with its place on the page."""
    spare: list[Word] = field(default_factory=list)
    """Labels of the family, in no legend, that no curve was found for."""
    spare_values: list[float] = field(default_factory=list)
    """Of those, and of such entries of a legend."""
