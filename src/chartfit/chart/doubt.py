"""What may be wrong in the reading of a chart."""

import zlib
from dataclasses import dataclass
from enum import StrEnum


class DoubtKind(StrEnum):
    """The values are stored, and printed as a warning's `cause`."""

    UNREAD_AXIS = "unread-axis"
    UNSURE_AXIS = "unsure-axis"
    AXIS_FACTOR = "axis-factor"
    SECOND_SCALE = "second-scale"
    WRONG_SCALE = "wrong-scale"
    SUSPECT_MARK = "suspect-mark"
    NOT_STRAIGHTENED = "not-straightened"
    UNSURE_VALUE = "unsure-value"
    SECOND_FAMILY = "second-family"
    BLANK_TRACE = "blank-trace"
    UNSURE_TRACE = "unsure-trace"
    UNTRACED_CURVE = "untraced-curve"
    UNUSED_LINE = "unused-line"
    NO_CURVES = "no-curves"
    OTHER_KIND = "other-kind"
    UNSURE_BARS = "unsure-bars"
    UNSURE_MAP = "unsure-map"
    SEVERAL_CHARTS = "several-charts"


class Subject(StrEnum):
    X = "x"
    Y = "y"
    CURVE = "curve"
    VALUE = "value"
    """A curve's value of the parameter."""
    CHART = "chart"


USUAL_CHANCES = {DoubtKind.UNREAD_AXIS: 1.0, DoubtKind.NO_CURVES: 1.0, DoubtKind.WRONG_SCALE: 0.9}
OPEN_QUESTION = 0.5
"""The chance of any other doubt that no model has judged, such as which of two scales is meant."""


@dataclass(frozen=True)
class Doubt:
    kind: DoubtKind
    subject: Subject
    message: str
    """A sentence for the user, without the curve's name, which may change. No code looks into it."""
    place: tuple[float, float] | None = None
    """The pixel of the scan to look at."""
    curve_id: int | None = None
    settled: bool = False
    """The user has looked, and says that the reading is right."""
    likely: tuple[float, ...] = ()
    """What else may be meant: values of a curve, or factors for the marks of an axis."""
    id: str = ""
    """It lasts when the doubt is settled, moved or passed to another curve. By default it is made from its origin."""
    chance: float | None = None
    """That its subject is wrong, if a model has judged that."""

    def __post_init__(self) -> None:
        if not self.id:
            place = self.place and [round(float(coordinate), 3) for coordinate in self.place]
            origin = f"{self.subject} {place} {self.curve_id}"
            object.__setattr__(self, "id", f"{self.kind}/{zlib.crc32(origin.encode()):08x}")

    @property
    def is_of_an_axis(self) -> bool:
        return self.subject in (Subject.X, Subject.Y)

    @property
    def likelihood(self) -> float:
        """The model's chance that its subject is wrong, or else the usual one for its kind."""
        return USUAL_CHANCES.get(self.kind, OPEN_QUESTION) if self.chance is None else self.chance
