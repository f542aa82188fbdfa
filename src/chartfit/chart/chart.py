"""A chart: axes and curves on a scan."""

from __future__ import annotations

import hashlib
import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chartfit.chart.author import Author
from chartfit.chart.axis import Axis
from chartfit.chart.calibration import Calibration
from chartfit.chart.citation import Citation
from chartfit.chart.coordinates import Coordinates
from chartfit.chart.curve import TRACE_COLOURS, Curve, Deletion, Point
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.chart.kind import Kind
from chartfit.chart.mesh import Mesh
from chartfit.chart.polar import PolarCalibration, Pole
from chartfit.chart.reading import Reading
from chartfit.chart.scan import Scan
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.numbers import compact
from chartfit.data.quantity import Quantity, with_distinct_symbols
from chartfit.data.scale import SCALES

_X, _Y, _PARAMETER = Axis(Quantity.named("x")), Axis(Quantity.named("y")), Quantity.named("p")
_NO_CITATION = Citation()

MAX_BLANK_STRETCH = 0.035
"""As a share of the chart's longer side. The gaps of a dashed line are shorter."""
MAX_BLANK_SHARE = 0.4
"""Of a trace's length. Labels and the gaps of dashes take less."""
ON_LINE_PX = 2.0

Box = tuple[float, float, float, float]
"""Left, top, right and bottom, in pixels."""


@dataclass(frozen=True)
class Stroke:
    """A sweep of the erase brush."""

    radius: float
    path: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Chart:
    id: int
    name: str
    scan: Scan | None = None
    x: Axis = _X
    y: Axis = _Y
    parameter: Quantity = _PARAMETER
    curves: tuple[Curve, ...] = ()
    region: Box | None = None
    """Tracing sees only this part of the scan, less what is `erased`."""
    erased: tuple[Stroke, ...] = ()
    mesh: Mesh | None = None
    doubts: tuple[Doubt, ...] = ()
    """Those that reading raised, and any that were settled. `open_doubts` has what is left to check."""
    deletions: tuple[Deletion, ...] = ()
    retired_id: int = 0
    """The highest id of a curve that is gone. No later curve gets it again."""
    reading_confidence: float | None = None
    """The chance that all which chartfit read is right, in the light of the user's corrections."""
    reading: Reading | None = None
    citation: Citation = _NO_CITATION
    kind: Kind = Kind.LINES
    reference: float | None = None
    """Of a guide panel: the value of x at its reference line."""
    pole: Pole | None = None
    third_share: Quantity | None = None
    categories: tuple[str, ...] = ()
    """Of a polar chart, a ternary one, and bars."""

    @cached_property
    def calibration(self) -> Coordinates | None:
        """None until both axes are sound; `calibrated` says why not."""
        try:
            return self.calibrated()
        except InputError:
            return None

    def calibrated(self) -> Coordinates:
        if self.kind != Kind.POLAR:
            return Calibration(self.x, self.y, self.mesh)
        if self.pole is None:
            raise InputError("A polar chart needs its centre.")
        return PolarCalibration(self.x, self.y, self.pole, [curve.line for curve in self.curves])

    @property
    def quantities(self) -> list[Quantity]:
        """Abscissa, curve parameter and ordinate."""
        x, y, parameter = with_distinct_symbols([self.x.quantity, self.y.quantity, self.parameter])
        return [x, parameter, y]

    @cached_property
    def open_doubts(self) -> tuple[Doubt, ...]:
        settled = {doubt.id for doubt in self.doubts if doubt.settled}
        doubts = (*self.doubts, *self._suspect_marks(), *self._blank_traces())
        return tuple(doubt for doubt in doubts if doubt.id not in settled and not self._is_answered(doubt))

    @property
    def confidence(self) -> float:
        """The chance that all of it is right. What the user gave counts as right, unless it is in doubt."""
        of_reading = 1.0 if self.reading_confidence is None or self.is_checked else self.reading_confidence
        doubts = [doubt for doubt in self.open_doubts if doubt.kind != DoubtKind.SEVERAL_CHARTS]
        return round(min([of_reading, *(1 - doubt.likelihood for doubt in doubts)]), 3)

    @cached_property
    def points_mark(self) -> str:
        """Eight letters that change whenever a point's values or weight, or a curve's value, does."""
        digest = hashlib.sha256()
        for curve in self.curves:
            values = self.calibration.to_values(curve.pixels) if self.calibration else curve.pixels
            weights = [point.weight for point in curve.points]
            ends = [
                coordinate for point in curve.points if point.extent for end in point.extent.ends for coordinate in end
            ]
            numbers = [curve.parameter or 0, *values.ravel().tolist(), *weights, *ends] if curve.points else []
            digest.update(" ".join(f"{number:.9g}" for number in numbers).encode())
        return digest.hexdigest()[:8]

    @property
    def is_checked(self) -> bool:
        """Whether someone has checked the points as they are now."""
        return bool(self.citation.checked_by) and self.citation.checked_mark == self.points_mark

    def checked_by(self, name: str) -> Chart:
        """Record who has checked the present points. No name takes that back."""
        mark = self.points_mark if name else ""
        return replace(self, citation=replace(self.citation, checked_by=name, checked_mark=mark))

    @property
    def checking_words(self) -> str:
        name = self.citation.checked_by
        if not name:
            return "No one has checked the reading."
        return f"Checked by {name}." if self.is_checked else f"The points have changed since {name} checked them."

    def _is_answered(self, doubt: Doubt) -> bool:
        """Test whether what the doubt asked for has been done since, or its curve has gone."""
        match doubt.kind:
            case DoubtKind.UNREAD_AXIS:
                return self.axis(doubt.subject).fault is None
            case DoubtKind.OTHER_KIND:
                return self.calibration is not None and any(curve.points for curve in self.curves)
            case DoubtKind.NOT_STRAIGHTENED:
                return self.mesh is not None
            case DoubtKind.NO_CURVES:
                return any(curve.points for curve in self.curves)
            case DoubtKind.UNTRACED_CURVE if doubt.likely:
                return set(doubt.likely) <= {curve.parameter for curve in self.curves if curve.points}
            case DoubtKind.UNUSED_LINE if doubt.place:
                lines = (curve for curve in self.curves if len(curve.points) > 1)
                return any(line.distances_to(np.array([doubt.place]))[0] < ON_LINE_PX for line in lines)
            case DoubtKind.SECOND_FAMILY:
                return all(curve.parameter is not None for curve in self.curves)
        if doubt.curve_id is None:
            return False
        curve = self.curve(doubt.curve_id)
        return not (curve and curve.points)

    def _suspect_marks(self) -> Iterator[Doubt]:
        if self.kind == Kind.POLAR:
            return
        subjects = (Subject.Y,) if self.kind == Kind.BARS else (Subject.X, Subject.Y)
        for subject in subjects:
            axis = self.axis(subject)
            for index in axis.suspects:
                mark = axis.marks[index]
                message = (
                    f"The mark {axis.quantity.name} = {axis.scale.write(mark.value or 0)} lies "
                    f"{abs(axis.disagreements[index]):.0f} px from where the others put it. "
                    "Check its value, and the axis's scale."
                )
                kind = DoubtKind.SUSPECT_MARK
                yield Doubt(kind, subject, message, (mark.x, mark.y), id=f"{kind}/{subject}/{mark.value}")

    def _blank_traces(self) -> Iterator[Doubt]:
        for curve in self.curves:
            if not curve.blank_stretches:
                continue
            longest, middle = max(curve.blank_stretches)
            if curve.blank_share > MAX_BLANK_SHARE or longest > MAX_BLANK_STRETCH * self._longer_side:
                message = (
                    f"{100 * curve.blank_share:.0f} % of its trace runs over blank paper. "
                    "Trace it again with more clicks, or delete those points."
                )
                kind = DoubtKind.BLANK_TRACE
                yield Doubt(kind, Subject.CURVE, message, middle[:2], curve.id, id=f"{kind}/{curve.id}")

    @property
    def _longer_side(self) -> float:
        """Of the region or the scan, in pixels."""
        if self.region:
            return max(self.region[2] - self.region[0], self.region[3] - self.region[1])
        return max(self.scan.size) if self.scan else math.inf

    def describe(self, doubt: Doubt) -> str:
        curve = self.curve(doubt.curve_id)
        return f"{curve.name}: {doubt.message}" if curve else doubt.message

    def with_doubts(self, doubts: Iterable[Doubt]) -> Chart:
        """Add the doubts that the chart does not have already, settled or not."""
        known = {doubt.id for doubt in self.doubts}
        return replace(self, doubts=(*self.doubts, *(doubt for doubt in doubts if doubt.id not in known)))

    def without_doubts(self, is_moot: Callable[[Doubt], bool]) -> Chart:
        return replace(self, doubts=tuple(doubt for doubt in self.doubts if not is_moot(doubt)))

    def settling(self, doubt: Doubt) -> Chart:
        rest = self.without_doubts(lambda other: other.id == doubt.id)
        curve = self.curve(doubt.curve_id)
        if curve and doubt.subject == Subject.VALUE:
            rest = rest.with_curve(replace(curve, value_author=Author.USER))
        return rest.with_doubts([replace(doubt, settled=True)])

    def axis(self, letter: str) -> Axis:
        return self.x if letter == "x" else self.y

    def with_axis(self, letter: str, axis: Axis) -> Chart:
        """Replace an axis. The mesh stays only with the marks and the scale that it was made from."""
        old = self.axis(letter)
        places = [[(mark.x, mark.y, mark.value) for mark in version.marks] for version in (old, axis)]
        is_same = places[0] == places[1] and old.scale == axis.scale
        chart = self if is_same else replace(self, mesh=None)
        if not set(old.values) <= set(axis.values):  # the user has corrected what was read
            chart = chart.without_doubts(lambda doubt: doubt.subject == letter and doubt.kind != DoubtKind.WRONG_SCALE)
        return replace(chart, x=axis) if letter == "x" else replace(chart, y=axis)

    def with_proposed_axis(self, letter: str, offered: Axis) -> Chart:
        """Take the offered marks and scale, under the user's name for the axis if they gave one."""
        current = self.axis(letter).quantity
        named = offered.quantity if current.label == letter else current.on_scale(offered.scale)
        if offered.scale not in SCALES.values():  # it rests on the unit that was read
            named = replace(named, unit=named.unit or offered.quantity.unit)
        return self.with_axis(letter, replace(offered, quantity=named))

    def curve(self, curve_id: int | None) -> Curve | None:
        return next((curve for curve in self.curves if curve.id == curve_id), None)

    def curve_near(self, pixel: Floats, reach: float) -> Curve | None:
        gaps = [
            (float(candidate.distances_to(pixel[None])[0]), candidate)
            for candidate in self.curves
            if len(candidate.points) > 1
        ]
        gap, curve = min(gaps, key=lambda pair: pair[0], default=(math.inf, None))
        return curve if gap <= reach else None

    def with_curve(self, curve: Curve) -> Chart:
        """Add a curve, or put it in place of the one with its id. Names stay unique."""
        taken = {other.name for other in self.curves if other.id != curve.id}
        name, count = curve.name, 1
        while name in taken:
            count += 1
            name = f"{curve.name} ({count})"
        curve = curve if name == curve.name else replace(curve, name=name)
        earlier = self.curve(curve.id)
        if earlier is None:
            return replace(self, curves=(*self.curves, curve))
        chart = self
        if not np.array_equal(earlier.pixels, curve.pixels):
            curve = replace(curve, trace_author=Author.USER)
        if curve.blank_length > earlier.blank_length + ON_LINE_PX:  # more than the user has looked at
            chart = chart.without_doubts(
                lambda doubt: (doubt.kind, doubt.curve_id) == (DoubtKind.BLANK_TRACE, curve.id)
            )
        if earlier.clicks != curve.clicks:  # the user has traced it again, at least in part
            chart = chart.without_doubts(
                lambda doubt: (
                    (doubt.kind, doubt.curve_id) == (DoubtKind.UNSURE_TRACE, curve.id)
                    and (not doubt.place or earlier.points_around(doubt.place) != curve.points_around(doubt.place))
                )
            )
        return replace(chart, curves=tuple(curve if old.id == curve.id else old for old in self.curves))

    def has_default_name(self, curve: Curve) -> bool:
        """Test whether a curve is named after its value or its id, perhaps with a count to tell it from another."""
        default = self.default_name(curve.id, curve.parameter)
        return re.fullmatch(rf"{re.escape(default)}( \(\d+\))?", curve.name) is not None

    def without_needless_counts(self) -> Chart:
        """Drop the "(2)" from each default name that no other curve has any more."""
        chart = self
        for curve in self.curves:
            default = self.default_name(curve.id, curve.parameter)
            if self.has_default_name(curve) and all(other.name != default for other in chart.curves):
                chart = chart.with_curve(replace(curve, name=default))
        return chart

    def without_curve(self, curve_id: int) -> Chart:
        """Drop a curve and its doubts, and retire its id unless it never had a point."""
        curve = self.curve(curve_id)
        return replace(
            self.without_doubts(lambda doubt: doubt.curve_id == curve_id),
            curves=tuple(other for other in self.curves if other is not curve),
            retired_id=max(self.retired_id, curve_id) if curve and curve.points else self.retired_id,
        ).without_needless_counts()

    def new_curve(self, name: str = "", parameter: float | None = None, points: Iterable[Point] = ()) -> Curve:
        """Make a curve with a fresh id and the least used colour, not yet added."""
        curve_id = max([self.retired_id, *(curve.id for curve in self.curves)]) + 1
        used = [curve.colour for curve in self.curves]
        name = name or self.default_name(curve_id, parameter)
        return Curve(curve_id, name, min(TRACE_COLOURS, key=used.count), parameter, tuple(points))

    def new_unlabelled_curve(self) -> Curve:
        """Make a new curve whose value the reader may find, if this chart was read automatically."""
        return replace(self.new_curve(), value_author=Author.READER if self.reading else Author.USER)

    def default_name(self, curve_id: int, parameter: float | None) -> str:
        return f"Curve {curve_id}" if parameter is None else f"{self.parameter.name} = {compact(parameter)}"
