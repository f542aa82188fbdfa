"""Calibrates charts whose grid is not square to the page's: one that leans, and bare axes seen in perspective."""

from dataclasses import replace

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.chart.mesh import Mesh
from chartfit.core.arrays import Floats
from chartfit.data.scale import LINEAR, LOG
from chartfit.vision.axes.read_axes import AxisReading
from chartfit.vision.curves.polyline import is_straight
from chartfit.vision.page import Page
from chartfit.vision.sampling import look_up

LEANS_RAD = np.radians(np.arange(-65, 65.1, 0.25))
MIN_LEAN_RAD = np.radians(8)
MIN_GRID_INK, MIN_INKED_SHARE, MAX_UPRIGHT_SHARE, MIN_LEANING_LINES = 20, 0.85, 0.4, 3
"""Of 255; of a line's length, where it leans and where it would stand upright; and how many lines must lean."""
MIN_TICKS, KNOTS = 4, 17
MIN_UNEVEN_PX, MAX_PERSPECTIVE_MISS = 3.0, 0.3
"""By which ticks must miss an even scale; and the share of that by which they may still miss one in perspective."""


def with_leaning_grid(page: Page, chart: Chart, x: AxisReading) -> Chart:
    """Lay the y marks along one of the lines of equal x, where those lean as on a skew-T chart."""
    if len(x.proof) < MIN_LEANING_LINES + 2:
        return chart
    feet = page.to_working([(mark.x, mark.y) for mark in x.proof[1:-1]])
    along, up = chart.x.direction, chart.y.direction
    height = np.ptp(page.to_working(chart.y.pixels) @ up)
    steps = height * np.linspace(0.03, 0.3, 30)[:, None]
    ways = up + np.tan(LEANS_RAD)[:, None] * along
    places = feet[:, None, None, None] + steps[:, None] * ways[:, None, None] + np.array([[-1.0], [0], [1]]) * along
    inked = (look_up(page.ink, places[..., 0], places[..., 1]).max(axis=3) > MIN_GRID_INK).mean(axis=2)
    usual = np.median(inked, axis=0)
    upright = usual[abs(LEANS_RAD) < np.radians(1)].max()
    if usual.max() < MIN_INKED_SHARE or max(upright, np.median(usual)) > MAX_UPRIGHT_SHARE:
        return chart
    lean = _refined_lean(page, feet, up, along, height, float(np.median(LEANS_RAD[usual == usual.max()])))
    if abs(lean) < MIN_LEAN_RAD:
        return chart
    foot = chart.y.pixels[(chart.y.pixels @ up).argmin()]
    moved = chart.y.pixels + np.outer((chart.y.pixels - foot) @ up, np.tan(lean) * along)
    marks = tuple(replace(mark, x=u, y=v) for mark, (u, v) in zip(chart.y.marks, moved.tolist(), strict=True))
    message = (
        f"The lines of equal x lean by {abs(np.degrees(lean)):.0f}°, so the y axis's marks follow one. Check that."
    )
    doubt = Doubt(DoubtKind.AXIS_FACTOR, Subject.Y, message, (marks[-1].x, marks[-1].y))
    return replace(chart, y=replace(chart.y, marks=marks), mesh=None).with_doubts([doubt])


def is_leaning_ruling(chart: Chart, line: Floats) -> bool:
    """Test whether a line is one of a leaning grid's, which look like a family of curves."""
    if not chart.calibration or abs(chart.x.direction @ chart.y.direction) < np.sin(MIN_LEAN_RAD):
        return False
    chord = line[-1] - line[0]
    return bool(is_straight(line) and abs(chord @ chart.y.direction) > np.cos(MIN_LEAN_RAD / 4) * np.hypot(*chord))


def _refined_lean(page: Page, feet: Floats, up: Floats, along: Floats, height: float, lean: float) -> float:
    leans = lean + np.radians(np.linspace(-1, 1, 41))
    ways = up + np.tan(leans)[:, None] * along
    places = feet[:, None, None] + height * np.linspace(0.05, 0.95, 100)[:, None] * ways[:, None]
    return float(leans[look_up(page.ink, places[..., 0], places[..., 1]).sum(axis=(0, 2)).argmax()])


def mesh_in_perspective(chart: Chart, x: AxisReading, y: AxisReading) -> Mesh | None:
    """Find the one perspective that spaces both axes' ticks as they are, if an even scale does not."""
    from scipy.optimize import least_squares

    axes = [replace(reading.axis, marks=reading.proof) for reading in (x, y)]
    if any(len(axis.marks) < MIN_TICKS or axis.scale not in (LINEAR, LOG) for axis in axes):
        return None
    scaled = [axis.scale.forward(axis.values) for axis in axes]
    u, v = ((values - values.min()) / np.ptp(values) for values in scaled)
    pixels = np.vstack([axis.pixels for axis in axes])

    def project(numbers: Floats, across: Floats, up: Floats) -> Floats:
        shares = np.column_stack([np.ones(len(across)), across, up])
        return np.asarray(shares @ numbers[:6].reshape(3, 2) / (1 + shares[:, 1:] @ numbers[6:8])[:, None])

    def misses(numbers: Floats) -> Floats:
        """Compute by how many pixels a perspective misses the ticks.

        The last two numbers say where each axis crosses the other.
        """
        across, up = np.r_[u, np.full(len(v), numbers[8])], np.r_[np.full(len(u), numbers[9]), v]
        return np.asarray((project(numbers, across, up) - pixels).ravel())

    corners = chart.calibrated().from_scaled(
        np.array([(scaled[0][i], scaled[1][j]) for i, j in ((0, 0), (-1, 0), (0, -1))])
    )
    start = np.r_[corners[0], corners[1] - corners[0], corners[2] - corners[0], 0, 0, 0, 0]
    uneven = max(abs(gap) for axis in axes for gap in axis.disagreements.values())
    if uneven < MIN_UNEVEN_PX:
        return None
    fitted = least_squares(misses, start, x_scale="jac")
    if abs(fitted.fun).max() > MAX_PERSPECTIVE_MISS * uneven:
        return None
    shares = np.linspace(-0.1, 1.1, KNOTS)
    nodes = project(fitted.x, np.repeat(shares, KNOTS), np.tile(shares, KNOTS))
    columns, rows = (tuple((values.min() + shares * np.ptp(values)).tolist()) for values in scaled)
    return Mesh(columns, rows, tuple(map(tuple, nodes.tolist())), "Straightened by the spacing of the ticks.")
