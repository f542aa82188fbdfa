"""Curves that are not smooth, and ink that is no curve."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from drawing import Scale, Sketch
from matplotlib.patches import Ellipse
from truth import distances

from chartfit.chart.chart import Chart, Stroke
from chartfit.chart.curve import Point, pixels_of
from chartfit.chart.doubt import DoubtKind
from chartfit.chart.scan import Scan
from chartfit.project.edits import fill_from
from chartfit.vision.curves.follow import follow
from chartfit.vision.read_chart import read_chart
from chartfit.workflows.reading.curves import trace_through

UNIT = Scale("x", 0, 1), Scale("y", 0, 1)
U = np.linspace(0.05, 0.95, 400)
TURN = np.linspace(0, 2 * np.pi, 400)


def through(*corners):
    return np.vstack([np.linspace(a, b, 60, endpoint=False) for a, b in pairwise(corners)])


SHAPES = {
    "peak": np.column_stack([U, 0.15 + 0.7 / (1 + abs(U - 0.45) / 0.03)]),
    "knee": through((0.05, 0.15), (0.3, 0.75), (0.95, 0.85)),
    "steps": through(
        (0.1, 0.15), (0.3, 0.15), (0.3, 0.35), (0.5, 0.35), (0.5, 0.7), (0.7, 0.7), (0.7, 0.5), (0.9, 0.5)
    ),
    "zigzag": through(*[(0.1 + 0.1 * n, 0.3 + 0.35 * (n % 2) + 0.02 * n) for n in range(9)]),
    "oscillation": np.column_stack([U, 0.5 + 0.4 * np.exp(-2 * U) * np.sin(40 * U)]),
    "drop": np.column_stack([U, 0.85 - 0.1 * U - 0.6 / (1 + np.exp(-(U - 0.7) * 300))]),
    "loop": np.column_stack([0.5 + 0.35 * np.cos(TURN), 0.5 + 0.2 * np.sin(TURN) + 0.15 * np.cos(TURN)]),
}


def draw(curves, **style):
    style = {"labels": "none", "grid": "major", "grid_colour": "0.7", "dpi": 110} | style
    drawn = Sketch(*UNIT, dict(enumerate(curves, 1)), **style).draw()
    return drawn, Chart(1, "chart", Scan("chart.png", drawn.png()))


def assert_lies_on(points, line, tolerance=2):
    traced = pixels_of(points)
    assert distances(traced, line).max() < tolerance and np.median(distances(traced, line)) < 0.4
    assert distances(line[3:-3], traced).max() < tolerance


def find_all(chart):
    return [curve.points for curve in read_chart(chart)[0].curves]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.one_case_in(4)
def test_three_clicks_one_and_none_follow_every_corner(shape):
    drawn, chart = draw([SHAPES[shape]], colours=("C3",))
    (line,) = drawn.lines
    (found,) = find_all(chart)
    for points in (found, follow(chart, line[[len(line) // 3]]), follow(chart, line[[0, len(line) // 2, -1]])):
        assert_lies_on(points, line, tolerance=3)


def test_a_curve_ends_at_the_frame():
    drawn, chart = draw([np.column_stack([U, 1 - ((U - 0.05) / 0.9) ** 3 * 0.9 - 0.1])], grid="none")
    assert_lies_on(follow(chart, drawn.lines[0][[200]]), drawn.lines[0], tolerance=4)


def test_curves_that_merge_all_reach_the_shared_end():
    drawn, chart = draw([np.column_stack([U, 0.15 + 0.3 * U + k * np.maximum(U - 0.3, 0) ** 2]) for k in (0, 0.5, 1)])
    found = sorted(find_all(chart), key=lambda points: -points[-1].y)
    for points, line in zip(found, drawn.lines, strict=True):
        assert_lies_on(points, line, tolerance=3)


def test_a_pale_grid_text_an_arrow_and_an_inset_are_no_curves():
    def extras(axes):
        axes.text(0.08, 0.88, "Valid for turbulent flow in smooth tubes", size=14)
        axes.annotate("increasing", (0.62, 0.3), (0.72, 0.1), arrowprops={"arrowstyle": "->"})
        axes.add_patch(Ellipse((0.2, 0.72), 0.16, 0.08, fill=False))

    curves = [np.column_stack([U, 0.1 + 0.12 * k + 0.4 * U**2]) for k in range(3)]
    drawn, chart = draw(curves, grid="both", grid_colour="lightblue", extras=extras)
    for points, line in zip(sorted(find_all(chart), key=lambda points: -points[0].y), drawn.lines, strict=True):
        assert_lies_on(points, line)


@pytest.mark.parametrize("styles", [("ko", "k^", "kx"), ("ro", "bo", "gs")])
def test_series_of_markers_are_found_without_a_click(styles):
    x = np.linspace(0.08, 0.92, 11)
    series = [np.column_stack([x, 0.15 + 0.22 * k + 0.3 * x**2]) for k in range(3)]

    def extras(axes):
        for style, points in zip(styles, series, strict=True):
            axes.plot(*points.T, style, markersize=8, snap=False)

    drawn, chart = draw([], extras=extras)
    for points, truth in zip(sorted(find_all(chart), key=lambda points: -points[0].y), series, strict=True):
        assert pixels_of(points) == pytest.approx(drawn.to_pixels(truth), abs=2)


@pytest.mark.parametrize("by_hand", [False, True])
def test_reading_finds_the_curves_that_are_not_traced_yet(by_hand):
    drawn, chart = draw([np.column_stack([U, 0.1 + 0.15 * k + 0.3 * U**2]) for k in range(4)])
    mine = trace_through(chart, chart.new_curve("Mine", 7), drawn.lines[1][[100]])
    if by_hand:
        mine = replace(mine, points=tuple(Point(x, y) for x, y in drawn.lines[1][::50].tolist()), clicks=())
    chart = chart.with_curve(mine)
    filled = fill_from(chart, *read_chart(chart))
    assert filled.curves[0] == mine
    for curve, line in zip(sorted(filled.curves, key=lambda curve: -curve.points[0].y), drawn.lines, strict=True):
        assert distances(curve.pixels, line).max() < 2


@pytest.mark.parametrize(("dashes", "gap", "doubts"), [("-", 30, [DoubtKind.BLANK_TRACE]), ("--", 0, [])])
def test_one_long_gap_is_a_doubt_and_dashes_are_none(dashes, gap, doubts):
    drawn, chart = draw([np.column_stack([U, U**2])], grid="none", dashes=(dashes,))
    chart = replace(chart, erased=(Stroke(gap, (tuple(drawn.lines[0][200]),)),) if gap else ())
    chart = chart.with_curve(trace_through(chart, chart.new_curve(), drawn.lines[0][[0, -1]]))
    assert [doubt.kind for doubt in chart.open_doubts] == doubts
