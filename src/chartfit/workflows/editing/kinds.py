"""The few clicks and choices that belong to each kind of chart, in an open session."""

from dataclasses import replace

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Extent, Point
from chartfit.chart.doubt import DoubtKind
from chartfit.chart.kind import Kind
from chartfit.chart.other_axes import SHARES, as_kind, share_named
from chartfit.chart.polar import Pole
from chartfit.core.arrays import Floats
from chartfit.project.edits import PointKey, change_points
from chartfit.workflows.editing.proposal import Proposals
from chartfit.workflows.editing.session import Session

KINDS: dict[str, str] = {
    Kind.LINES: "curves on x and y axes",
    Kind.CONTOURS: "a contour map",
    Kind.POLAR: "a polar chart",
    Kind.TERNARY: "a ternary chart",
    Kind.BARS: "bars",
    Kind.ERROR_BARS: "points with error bars",
}
EndKey = tuple[PointKey, int]
"""A point, and which of its extent's `ends`."""
_TIE_PX = 1e-6
"""An end must be nearer than any point by more than this."""


def choose_kind(session: Session, proposals: Proposals, kind: Kind) -> None:
    """Take the shown chart as another kind, and read what it still lacks as that."""

    def change(chart: Chart) -> Chart:
        return as_kind(chart.without_doubts(lambda doubt: doubt.kind == DoubtKind.OTHER_KIND), kind)

    proposals.dismiss()
    session.edit_chart("Choose kind of chart", change)
    if session.chart and session.chart.scan and not session.chart.curves and kind not in (Kind.POLAR, Kind.TERNARY):
        proposals.start(is_kind_given=True)


def with_centre(chart: Chart, pixel: Floats) -> Chart:
    x, y = pixel.tolist()
    return replace(chart, pole=replace(chart.pole, x=x, y=y) if chart.pole else Pole(x, y))


def with_third_name(chart: Chart, name: str) -> Chart:
    return replace(chart, third_share=share_named(name, SHARES[2]))


def with_category_names(chart: Chart, text: str) -> Chart:
    """Name the categories from the first on, parted by semicolons or else by commas."""
    return replace(chart, categories=tuple(name.strip() for name in text.split(";" if ";" in text else ",") if text))


def end_near(chart: Chart, pixel: Floats, reach: float) -> EndKey | None:
    """Find the end of an error bar, or the base of a stacked bar, that is nearer to a pixel than any point."""
    ends = [
        (float(np.hypot(*(pixel - end))), ((curve.id, at), which))
        for curve in chart.curves
        for at, point in enumerate(curve.points)
        for which, end in enumerate(point.extent.ends if point.extent else ())
    ]
    to_point = min((np.hypot(*(curve.pixels - pixel).T).min() for curve in chart.curves if curve.points), default=0)
    return min(ends)[1] if ends and min(ends)[0] < min(reach, to_point - _TIE_PX) else None


def with_end_at(chart: Chart, key: EndKey, pixel: Floats) -> Chart:
    def move(point: Point) -> Point:
        assert point.extent
        ends = point.extent.ends
        ends[key[1]] = float(pixel[0]), float(pixel[1])
        y_ends = (ends.pop(0), ends.pop(0)) if point.extent.y_ends else None
        x_ends = (ends.pop(0), ends.pop(0)) if point.extent.x_ends else None
        return point._replace(extent=Extent(ends[0] if ends else None, y_ends, x_ends))

    return change_points(chart, [key[0]], move)
