"""What the labels of a chart come to."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from chartfit.data.quantity import Quantity
from chartfit.vision.text.word import Word


@dataclass
class CurveLabel:
    value: float | None = None
    name: str = ""
    """Only of a curve without a value."""
    word: Word | None = None
    readings: tuple[float, ...] = ()
    """What else its value may be, the likeliest first."""
    remark: str = ""
    """What to tell the user, should the value be doubted."""
    is_unsure: bool = False
    """The print itself leaves the value open, so it is doubted whatever a model says."""
    measures: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class SpareLabel:
    """A label that may be of the family, and that no curve was found for."""

    word: Word
    value: float
    measures: Mapping[str, float]
    is_plain: bool
    """It is printed just as the others are, so it is reported whatever a model says."""


@dataclass
class Labelling:
    curves: list[CurveLabel]
    parameter: Quantity = field(default_factory=lambda: Quantity.named("p"))
    second_family: list[int] = field(default_factory=list)
    """The curves that have labels of their own kind, and so no values."""
    spare: list[SpareLabel] = field(default_factory=list)
