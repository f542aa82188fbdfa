"""Marks by hand, checked against the printed grid; and straightening."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from chartfit.chart.axis import Axis, Mark
from chartfit.chart.chart import Chart
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.chart.mesh import Mesh
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.numbers import without_float_noise
from chartfit.data.scale import DATE, LINEAR, LOG, Scale, log_or_linear
from chartfit.project import edits
from chartfit.vision.axes.printed_scale import is_printed_log

MAX_MESH_MISS = 0.01
"""Of an axis's range: by how much a grid that no one asked for may differ from the marks."""
MIN_DECADES_FOR_LOG = 2
"""Two marks at powers of ten this far apart are nearly always on a log axis."""


def _printed_log(chart: Chart, axis: Axis) -> bool | None:
    """Tell whether an axis's ticks or grid are printed logarithmically, or give None where that is not judged.

    Three marks that agree prove their scale better than the print can.
    """
    is_plain = axis.scale in (LINEAR, LOG) and chart.kind.has_square_grid
    if is_plain and chart.scan and not (len(axis.values) > 2 and axis.disagreements and not axis.suspects):
        with suppress(InputError):  # a damaged scan is reported where it is shown
            return is_printed_log(chart.scan.pixels, axis)
    return None


def _with_scale(chart: Chart, letter: str, scale: Scale) -> Chart:
    return chart.with_axis(letter, chart.axis(letter).with_scale(scale))


def check_scale(chart: Chart, letter: str, *, may_change: bool = False) -> Chart:
    """Check an axis's scale against the printed grid.

    Where that is clearly of the other scale, take that scale if it `may_change`, or else raise a doubt.
    """
    axis = chart.axis(letter)
    printed = _printed_log(chart, axis)

    def is_earlier(doubt: Doubt) -> bool:
        return (doubt.kind, doubt.subject) == (DoubtKind.WRONG_SCALE, letter)

    if printed is None or log_or_linear(printed) == axis.scale:
        return chart.without_doubts(is_earlier)
    if may_change and not axis.scale_is_chosen:
        return _with_scale(chart.without_doubts(is_earlier), letter, log_or_linear(printed))
    if any(map(is_earlier, chart.doubts)):
        return chart
    chosen, seen = ("linear", "logarithmically") if printed else ("log", "evenly")
    message = f"The {letter} axis is set to {chosen}, but its printed ticks or grid are spaced {seen}. Check its scale."
    x, y = axis.pixels.mean(axis=0).tolist()
    return chart.with_doubts([Doubt(DoubtKind.WRONG_SCALE, Subject(letter), message, (x, y))])


def type_mark_value(chart: Chart, letter: str, index: int, text: str) -> Chart:
    """Set a mark's value from text. A date such as 2021-03-04 makes it a date axis, unless its scale was chosen."""
    axis = chart.axis(letter)
    if not axis.scale_is_chosen and not len(axis.values) and re.fullmatch(r"\d{4}-\d\d(-\d\d.*)?", text.strip()):
        chart = _with_scale(chart, letter, DATE)
    scale = chart.axis(letter).scale
    value = scale.parse(text) if text else None
    return set_mark_value(chart, letter, index, value)


def set_mark_value(chart: Chart, letter: str, index: int, value: float | None) -> Chart:
    before = chart.axis(letter)
    if index >= len(before.marks):
        return chart
    chart = edits.put_mark(chart, letter, index, replace(before.marks[index], value=value))
    values = chart.axis(letter).values
    if (
        len(before.values) == 1
        and len(values) == 2
        and values.min() > 0
        and not before.scale_is_chosen
        and before.scale == LINEAR
    ):
        decades = np.log10(values)
        if np.ptp(decades) >= MIN_DECADES_FOR_LOG and np.allclose(decades, decades.round()):
            chart = _with_scale(chart, letter, LOG)
    return check_scale(chart, letter, may_change=True)


def remove_mark(chart: Chart, letter: str, index: int) -> Chart:
    return check_scale(edits.put_mark(chart, letter, index, None), letter)


def remove_marks(chart: Chart, letter: str) -> Chart:
    return check_scale(chart.with_axis(letter, replace(chart.axis(letter), marks=())), letter)


def multiply_marks(chart: Chart, letter: str, factor: float) -> Chart:
    axis = chart.axis(letter)
    marks = tuple(Mark(mark.x, mark.y, mark.value and without_float_noise(mark.value * factor)) for mark in axis.marks)
    return chart.with_axis(letter, replace(axis, marks=marks))


def move_mark(chart: Chart, letter: str, index: int, pixel: Floats) -> Chart:
    marks = chart.axis(letter).marks
    if index >= len(marks):
        return chart
    return edits.put_mark(chart, letter, index, Mark(float(pixel[0]), float(pixel[1]), marks[index].value))


def choose_scale(chart: Chart, letter: str, scale: Scale) -> Chart:
    chart = _with_scale(chart, letter, scale)
    return check_scale(chart.with_axis(letter, replace(chart.axis(letter), scale_is_chosen=True)), letter)


def snap_to_tick(chart: Chart, pixel: Floats, reach: float) -> Floats:
    from chartfit.vision.snap import to_crossing

    return to_crossing(chart.scan, pixel, reach) if chart.scan else pixel


def _require_square_grid(chart: Chart) -> None:
    if not chart.kind.has_square_grid:
        raise InputError(f"A chart of the kind {chart.kind} cannot be straightened.")


def straighten_to_corners(chart: Chart, corners: Floats) -> Chart:
    from chartfit.vision.grid.straighten import from_corners

    _require_square_grid(chart)
    return replace(chart, mesh=from_corners(chart, corners))


def find_mesh(chart: Chart) -> Mesh:
    from chartfit.vision.grid.straighten import straightened
    from chartfit.vision.page import prepare_page

    _require_square_grid(chart)
    return straightened(prepare_page(chart), chart)


def straightened_again(chart: Chart) -> Chart:
    """Follow the printed grid after a change of marks or scale, if it is found and agrees with the marks."""
    if chart.calibration is None or chart.scan is None:
        return chart
    with suppress(InputError):
        bent = replace(chart, mesh=find_mesh(chart))
        misses = [
            np.ptp(bent.calibrated().to_scaled(axis.pixels)[:, column] - axis.scale.forward(axis.values))
            / np.ptp(axis.scale.forward(axis.values))
            for column, axis in enumerate((chart.x, chart.y))
        ]
        return bent if max(misses) < MAX_MESH_MISS else chart
    return chart
