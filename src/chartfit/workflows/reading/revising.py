"""After a correction, has the rest of a reading decided again, and says what else that changed."""

from dataclasses import dataclass
from typing import Any

from chartfit.chart.author import Author
from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve
from chartfit.chart.kind import Kind
from chartfit.core.wording import listing
from chartfit.data.numbers import compact


@dataclass(frozen=True)
class Change:
    """What deciding again did to one curve. It was added if it was not there before, and dropped if not after."""

    before: Curve | None
    after: Curve | None

    @property
    def words(self) -> str:
        if self.before is None or self.after is None:
            return f"{self.after.name} was added" if self.after else f"{self.before and self.before.name} was dropped"
        if self.before.parameter == self.after.parameter:
            return f"{self.after.name} takes another way"
        if self.after.parameter is None:
            return f"{self.before.name} has lost its value"
        return f"{self.before.name} is now {compact(self.after.parameter)}"

    def to_dict(self) -> dict[str, Any]:
        before, after = self.before, self.after
        return {"was": before and before.name, "curve": after and after.name, "message": f"{self.words}."}


def _what_is_said(chart: Chart) -> object:
    """Sum up all that the user can fix. Moving a point within a curve that is theirs already tells nothing new."""
    curves = [
        (curve.id, curve.parameter, curve.value_author, curve.trace_author, curve.clicks, len(curve.points))
        for curve in chart.curves
        if len(curve.points) > 1
    ]
    marked = [any(mark.author == Author.USER for mark in axis.marks) for axis in (chart.x, chart.y)]
    return curves, marked, [doubt.id for doubt in chart.doubts if doubt.settled]


def revised(before: Chart | None, corrected: Chart) -> Chart:
    """Decide again what the user has not touched, if the correction says anything new about it."""
    is_family = corrected.kind == Kind.LINES
    if corrected.reading is None or not is_family or (before and _what_is_said(before) == _what_is_said(corrected)):
        return corrected
    from chartfit.vision.decision.revise import revise

    return revise(corrected)


def list_changes(corrected: Chart, decided: Chart) -> list[Change]:
    """List the curves that deciding again has added, dropped, led elsewhere or given another value."""
    ids = dict.fromkeys(curve.id for chart in (corrected, decided) for curve in chart.curves)
    pairs = [(corrected.curve(curve_id), decided.curve(curve_id)) for curve_id in ids]
    return [
        Change(before, after)
        for before, after in pairs
        if not (before and after and (before.parameter, before.points) == (after.parameter, after.points))
    ]


def describe_changes(changes: list[Change]) -> str:
    return f"In that light, {listing(change.words for change in changes)}." if changes else ""
