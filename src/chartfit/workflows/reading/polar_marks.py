"""Turns the marks that were clicked on a polar chart into its axes."""

from dataclasses import replace

import numpy as np

from chartfit.chart.axis import Axis, Mark
from chartfit.chart.chart import Chart
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.chart.other_axes import ANGLE, RADIUS
from chartfit.chart.polar import Pole
from chartfit.core.errors import InputError
from chartfit.data.scale import LINEAR
from chartfit.readers.clicks import PolarClicks

MAX_STRETCH = 2.0
"""Of a ring's height over its width, or the reverse."""
_MIN_RADIUS_PX = 1
"""How far from the centre the outermost mark must lie."""


def with_polar_axes(chart: Chart, given: PolarClicks) -> Chart:
    """Set the centre, the angle and the radius. Two marks of one radius on different rays make the rings ellipses."""
    angle, radius = given.angle.axis("angle"), given.radius.axis("radius")
    angle = replace(angle, quantity=replace(angle.quantity, unit=angle.quantity.unit or ANGLE.unit))
    pole = Pole(*given.centre, given.rounding or _rounding(given.centre, radius))
    chart = replace(chart, x=angle, y=_on_one_ray(pole, radius), pole=pole)
    if len(chart.y.marks) < 2:
        chart = _with_centre_value(chart, pole)
    chart.calibrated()
    return chart


def _rounding(centre: tuple[float, float], radius: Axis) -> tuple[float, float, float, float]:
    for value in np.unique(radius.values):
        squares = (radius.pixels[radius.values == value] - centre) ** 2
        if len(squares) > 1 and np.linalg.matrix_rank(squares / squares.max(), 0.2) == 2:
            across, down = np.linalg.lstsq(squares, np.ones(len(squares)))[0].tolist()
            if not (across > 0 and MAX_STRETCH**-2 < down / across < MAX_STRETCH**2):
                raise InputError(f"The marks of the radius {value:g} lie on no ring about the centre. Check them.")
            stretch = (across / down) ** 0.25
            return stretch, 0.0, 0.0, 1 / stretch
    return 1.0, 0.0, 0.0, 1.0


def _on_one_ray(pole: Pole, radius: Axis) -> Axis:
    """Keep one mark for each value, and turn them all onto the ray of the outermost."""
    offsets = pole.to_round(radius.pixels)
    distances = np.hypot(*offsets.T)
    if distances.max() < _MIN_RADIUS_PX:
        raise InputError("The radius needs a mark away from the centre.")
    values = list(dict.fromkeys(radius.values.tolist()))
    means = np.array([distances[radius.values == value].mean() for value in values])
    pixels = pole.to_pixels(np.outer(means, offsets[distances.argmax()] / distances.max()))
    if len(values) == len(distances) and np.allclose(pixels, radius.pixels, atol=1e-6):
        return radius
    return replace(
        radius, marks=tuple(Mark(x, y, value) for (x, y), value in zip(pixels.tolist(), values, strict=True))
    )


def _with_centre_value(chart: Chart, pole: Pole) -> Chart:
    """Add the radius at the centre, which one ring does not tell: by the printed labels, or else 0."""
    from chartfit.vision.kinds.rings import value_at_centre

    printed = value_at_centre(chart, pole) if chart.scan else None
    if printed is None and chart.y.scale != LINEAR:
        raise InputError(f"The {RADIUS.name} needs marks on two rings.")
    value = printed or 0.0
    how = "as its labels suggest" if printed is not None else "since no labels were read"
    message = f"The radius has marks on one ring only. It was taken as {value:g} at the centre, {how}."
    axis = replace(chart.y, marks=(Mark(pole.x, pole.y, value), *chart.y.marks))
    return replace(chart, y=axis).with_doubts([Doubt(DoubtKind.UNSURE_AXIS, Subject.Y, message, (pole.x, pole.y))])
