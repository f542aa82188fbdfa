"""The likely answers to a doubt, each an edit of the chart."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve
from chartfit.chart.doubt import Doubt, DoubtKind
from chartfit.core.wording import counted
from chartfit.data.numbers import compact, without_float_noise
from chartfit.data.scale import LINEAR, LOG
from chartfit.project import curve_edits
from chartfit.workflows.reading import axes, curves

MOST_VALUES = 2
MIN_EVEN_VALUES = 3
MAX_JOIN_SHARE = 0.5
"""The gap to a curve's continuation, of the distance between its own ends."""


class Answer(NamedTuple):
    text: str
    edit: Callable[[Chart], Chart]


def deleting_answer(chart: Chart, doubt: Doubt) -> Answer | None:
    """Give the answer that deletes what a doubt is about, if that is curves."""
    if chart.curve(doubt.curve_id) and doubt.curve_id:
        return Answer("Delete the curve", partial(curve_edits.remove_curves, curve_ids=[doubt.curve_id]))
    unvalued = curve_edits.without_values(chart) if doubt.kind == DoubtKind.SECOND_FAMILY else []
    delete = partial(curve_edits.remove_curves, curve_ids=unvalued)
    return Answer(f"Delete {counted(len(unvalued), 'curve')}", delete) if unvalued else None


def likely_answers(chart: Chart, doubt: Doubt) -> list[Answer]:
    """List the corrections that a doubt suggests, the likeliest first."""
    if curve := chart.curve(doubt.curve_id):
        is_of_value = doubt.kind == DoubtKind.UNSURE_VALUE
        answers = _of_value(chart, curve, doubt) if is_of_value else _of_trace(curve, doubt)
        return [*answers, *_of_fragment(chart, curve)]
    return list(_of_axis(chart, doubt)) if doubt.is_of_an_axis else []


def _of_value(chart: Chart, curve: Curve, doubt: Doubt) -> Iterator[Answer]:
    untraced_values = [
        value for other in chart.open_doubts if other.kind == DoubtKind.UNTRACED_CURVE for value in other.likely
    ]
    taken = {other.parameter for other in chart.curves}
    values = [
        value
        for value in dict.fromkeys([*_in_step(chart, curve), *doubt.likely, *untraced_values])
        if value not in taken
    ]
    for value in values[:MOST_VALUES]:
        yield Answer(f"It is {compact(value)}", partial(curves.set_value, curve_id=curve.id, value=value))
    if (
        curve.parameter
        and -curve.parameter in doubt.likely
        and all((other.parameter or 0) >= 0 for other in chart.curves)
    ):
        yield Answer("All are negative", _negate_values)


def _negate_values(chart: Chart) -> Chart:
    for curve in chart.curves:
        chart = curves.set_value(chart, curve.id, -curve.parameter) if curve.parameter else chart
    return chart


def _in_step(chart: Chart, curve: Curve) -> list[float]:
    """Predict a curve's value, if the others rise in even steps or by one factor. The list has one value or none."""
    ordered = [other for other in curves.in_printed_order(chart) if other is curve or other.parameter is not None]
    places = [at for at, other in enumerate(ordered) if other is not curve]
    if len(places) < MIN_EVEN_VALUES or len(places) == len(ordered):
        return []
    values = np.array([ordered[at].parameter for at in places], dtype=float)
    for is_log in (False, True) if values.min() > 0 else (False,):
        scaled = np.log(values) if is_log else values
        line = np.polyfit(places, scaled, 1)
        if np.allclose(np.polyval(line, places), scaled):
            value = float(np.polyval(line, ordered.index(curve)).round(10))
            return [without_float_noise(float(f"{np.exp(value) if is_log else value:.8g}")) + 0.0]
    return []


def _of_trace(curve: Curve, doubt: Doubt) -> Iterator[Answer]:
    if doubt.place is None or len(curve.points) < 2:
        return
    pixel = np.array(doubt.place)
    if 0 < curve.nearest_index(pixel) < len(curve.points) - 1:
        yield Answer("Trim it here", lambda chart: curve_edits.trim(chart, curve, pixel).settling(doubt))


def _of_fragment(chart: Chart, curve: Curve) -> Iterator[Answer]:
    other = curve_edits.continuation_of(chart, curve)
    if other and None in (curve.parameter, other.parameter):
        spans = [float(np.hypot(*(fragment.pixels[-1] - fragment.pixels[0]))) for fragment in (curve, other)]
        if curve_edits.end_gaps(curve, other).min() < MAX_JOIN_SHARE * min(spans):
            yield Answer(f"Join with {other.name}", partial(curve_edits.join, curve=curve, other=other))


def _of_axis(chart: Chart, doubt: Doubt) -> Iterator[Answer]:
    letter, axis = doubt.subject.value, chart.axis(doubt.subject)
    for factor in doubt.likely:
        yield Answer(f"Multiply by {compact(factor)}", partial(axes.multiply_marks, letter=letter, factor=factor))
    if doubt.kind in (DoubtKind.WRONG_SCALE, DoubtKind.SUSPECT_MARK) and axis.scale in (LINEAR, LOG):
        other = LINEAR if axis.scale == LOG else LOG
        if not (axis.with_scale(other).fault or axis.with_scale(other).suspects):
            yield Answer(f"Make it {other.name}", partial(axes.choose_scale, letter=letter, scale=other))
    for index in axis.suspects:
        if doubt.place == (axis.marks[index].x, axis.marks[index].y):
            yield Answer("Remove the mark", partial(axes.remove_mark, letter=letter, index=index))
    if doubt.kind in (DoubtKind.UNSURE_AXIS, DoubtKind.UNREAD_AXIS) and axis.marks:
        yield Answer("Mark it anew", partial(axes.remove_marks, letter=letter))
