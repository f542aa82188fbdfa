"""Gives a chart the axes that were read, straightened to its print, and checks the axes that it was given."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from chartfit.chart.author import Author
from chartfit.chart.chart import Chart
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.core.errors import InputError
from chartfit.vision.axes.read_axes import AxisReading
from chartfit.vision.grid.straighten import straightened
from chartfit.vision.grid.unsquare import mesh_in_perspective, with_leaning_grid
from chartfit.vision.survey import Survey

BENT_PX = 1.0
MAX_MESH_MISS = 0.005
"""Of an axis's range."""
GIVEN_MISSES = (0.012, 0.2)
"""Of an axis's range. Marks that miss the print by more than the second are in another unit, on purpose."""


def with_axes(survey: Survey, chart: Chart, x: AxisReading, y: AxisReading, straighten: bool) -> Chart:
    """Add the axes that a chart lacks."""
    if chart.x.marks and chart.y.marks:
        return chart.with_doubts([*_doubts_of_given(chart, 0, x), *_doubts_of_given(chart, 1, y)])
    is_all_read = not (chart.x.marks or chart.y.marks)
    for column, (letter, reading) in enumerate(zip("xy", (x, y), strict=True)):
        if not chart.axis(letter).marks:
            axis = survey.on_drawn_ticks(reading.axis, column)
            axis = replace(axis, marks=tuple(replace(mark, author=Author.READER) for mark in axis.marks))
            chart = chart.with_proposed_axis(letter, axis).with_doubts(reading.doubts)
    leaning = with_leaning_grid(survey.page, chart, x) if is_all_read and chart.calibration else chart
    if leaning is not chart:
        return leaning
    if straighten and chart.calibration and not survey.drawn_curves:
        with suppress(InputError):
            mesh = straightened(survey.page, chart)
            by_marks = chart.calibrated().from_scaled(np.array([(x, y) for x in mesh.x for y in mesh.y]))
            is_bent = np.hypot(*((by_marks - mesh.pixels) * survey.page.factor).T).max() > BENT_PX
            if is_bent and all(
                _predicts(replace(chart, mesh=mesh), column, reading) for column, reading in enumerate((x, y))
            ):
                return replace(chart, mesh=mesh)
        return replace(chart, mesh=mesh_in_perspective(chart, x, y)) if is_all_read else chart
    return chart


def _doubts_of_given(chart: Chart, column: int, reading: AxisReading) -> list[Doubt]:
    """Doubt marks that miss the printed ticks, as those of another image of a series do."""
    letter, printed = "xy"[column], replace(reading.axis, marks=reading.proof)
    if len(reading.proof) < 3 or reading.doubts or not chart.calibration or chart.axis(letter).scale != printed.scale:
        return []
    wanted = printed.scale.forward(printed.values)
    miss = float(np.median(abs(chart.calibration.to_scaled(printed.pixels)[:, column] - wanted)) / np.ptp(wanted))
    if not GIVEN_MISSES[0] < miss < GIVEN_MISSES[1]:
        return []
    message = (
        f"The marks of the {letter} axis miss its printed ticks by {miss:.1%} of its length. Check where they lie."
    )
    x, y = chart.axis(letter).pixels[0].tolist()
    return [Doubt(DoubtKind.SUSPECT_MARK, Subject(letter), message, (x, y), chance=0.9)]


def _predicts(chart: Chart, column: int, reading: AxisReading) -> bool:
    """Test whether the straightened chart still gives the labelled ticks their values."""
    axis = chart.axis("xy"[column])
    is_as_read = np.array_equal(axis.pixels, reading.axis.pixels) and np.array_equal(axis.values, reading.axis.values)
    if len(reading.proof) < 3 or not is_as_read:
        return True
    if len(axis.marks) == 2 and chart.mesh:  # an axis that is even where it is labelled goes on so
        knots, ends = np.array((chart.mesh.x, chart.mesh.y)[column])[[0, -1]], axis.scale.forward(axis.values)
        pixels = axis.pixels[0] + np.outer((knots - ends[0]) / (ends[1] - ends[0]), axis.pixels[1] - axis.pixels[0])
        if abs(chart.calibrated().to_scaled(pixels)[:, column] - knots).max() > MAX_MESH_MISS * np.ptp(knots):
            return False
    proof = replace(axis, marks=reading.proof)
    misses = chart.calibrated().to_scaled(proof.pixels)[:, column] - axis.scale.forward(proof.values)
    return bool(abs(misses).max() < MAX_MESH_MISS * np.ptp(axis.scale.forward(proof.values)))


def doubts_of_second_scale(letter: str, second: AxisReading) -> list[Doubt]:
    values = second.axis.values
    if not len(values):
        return []
    message = (
        f"The {'top' if letter == 'x' else 'right'} side has another scale, from {values.min():g} to {values.max():g}. "
        "Check that your curves belong to the one that was read."
    )
    x, y = second.axis.pixels.mean(axis=0).tolist()
    return [Doubt(DoubtKind.SECOND_SCALE, Subject(letter), message, (x, y))]
