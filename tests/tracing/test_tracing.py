from dataclasses import replace

import numpy as np
import pytest
from draw_samples import film_sketch
from drawing import Scale, Sketch, random_chart
from truth import distances

from chartfit import InputError
from chartfit.chart.chart import Chart, Stroke
from chartfit.chart.curve import pixels_of
from chartfit.chart.scan import Scan
from chartfit.readers.clicks import Clicks
from chartfit.vision import snap
from chartfit.vision.curves.follow import follow
from chartfit.vision.curves.markers import find_markers
from chartfit.vision.curves.mending import after_click
from chartfit.vision.grid.straighten import from_corners, straightened
from chartfit.vision.page import prepare_page

UNIT = Scale("x", 0, 1), Scale("y", 0, 1)
U = np.linspace(0.05, 0.95, 200)


def start_chart(drawn):
    clicks = Clicks(**drawn.axes_clicks())
    return Chart(1, "chart", Scan("chart.png", drawn.png()), clicks.x.axis("x"), clicks.y.axis("y"))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.one_case_in(6)
def test_spoiled_charts_are_traced_to_a_fraction_of_a_pixel(seed):
    chart = start_chart(drawn := random_chart(seed))
    for line in drawn.lines[1:4]:
        for clicks in (line[[0, 150, -1]], line[[190]]):
            traced = pixels_of(follow(chart, clicks + 0.7))
            assert np.median(distances(traced, line)) < 0.4
            assert np.quantile(distances(line, traced), 0.9) < 1.5


def test_a_loop_is_followed_through_its_own_crossing():
    t = np.linspace(-1.45, 1.45, 400)
    drawn = Sketch(*UNIT, {1: np.column_stack([0.5 + 0.27 * (t**3 - t), 0.85 - 0.36 * t**2])}, labels="none").draw()
    traced = pixels_of(follow(start_chart(drawn), drawn.lines[0][[40]]))
    assert distances(drawn.lines[0][5:-5], traced).max() < 1.5


def test_a_gap_is_bridged_and_marked():
    drawn = Sketch(*UNIT, {1: np.column_stack([U, U**2])}, labels="none", grid="none").draw()
    middle = drawn.lines[0][100]
    chart = replace(start_chart(drawn), erased=(Stroke(45, (tuple(middle),)),))
    points = follow(chart, drawn.lines[0][[0, -1]])
    bridged = pixels_of([point for point in points if point.bridged])
    assert len(bridged) and np.hypot(*(bridged - middle).T).max() < 50
    assert distances(pixels_of(points), drawn.lines[0]).max() < 1


def test_one_more_click_mends_a_wrong_turn_and_leaves_the_rest():
    fork = np.maximum(U - 0.6, 0) ** 2
    drawn = Sketch(
        *UNIT, {1: np.column_stack([U, 0.2 + U / 3]), 2: np.column_stack([U, 0.2 + U / 3 + 3 * fork])}, labels="none"
    ).draw()
    chart, (straight, bent) = start_chart(drawn), drawn.lines
    first = after_click(chart, chart.new_curve(), straight[60])
    wanted = bent if distances(first.pixels[-1:], straight) < 2 else straight
    mended = after_click(chart, first, wanted[175])
    assert distances(wanted[3:-3], mended.pixels).max() < 2.5 and mended.points[:5] == first.points[:5]


@pytest.mark.parametrize(("click", "cause"), [((600, 300), "blank paper"), ((-50, 10), "outside the image")])
def test_a_click_on_nothing_says_so(click, cause):
    chart = start_chart(Sketch(*UNIT, {1: np.column_stack([U, U / 9])}, grid="none").draw())
    with pytest.raises(InputError, match=cause):
        follow(chart, np.array([click], dtype=float))


def test_snapping():
    chart = start_chart(drawn := film_sketch().draw().warped(rotation=1))
    corner, crossing = drawn.to_pixels([(10, 0.1), (1000, 10**0.301)])
    for place in (corner, crossing):
        assert snap.to_crossing(chart.scan, place + np.array([3, -2]), 6) == pytest.approx(place, abs=0.6)
    assert distances(snap.to_line(chart, drawn.lines[4][250] + (0, 3), 7)[None], drawn.lines[4]) < 0.3


@pytest.mark.parametrize("filled", [True, False])
@pytest.mark.one_case_in(2)
def test_markers_of_one_shape_are_found_on_a_grid(filled):
    places = (
        np.random.default_rng(0).permutation(np.mgrid[0.06:0.95:8j, 0.07:0.94:6j].reshape(2, -1).T).reshape(4, 12, 2)
    )

    def extras(axes):
        for marker, own in zip("os^x", places, strict=True):
            axes.plot(
                *own.T, marker, color="black", markersize=8, markerfacecolor="black" if filled else "none", snap=False
            )

    drawn = Sketch(*UNIT, {}, extras=extras).draw().spoiled()
    for own in map(drawn.to_pixels, places):
        found = pixels_of(find_markers(prepare_page(start_chart(drawn)), own[0] + 1))
        assert len(found) == 12 and np.linalg.norm(found[:, None] - own, axis=2).min(axis=0).max() < 1.5


def worst_error(chart, drawn):
    """As a share of each axis's span."""
    shares = np.mgrid[0:1:21j, 0:1:21j].reshape(2, -1).T
    x, y = drawn.sketch.x, drawn.sketch.y
    read = chart.calibrated().to_values(drawn.to_pixels(np.column_stack([x.at(shares[:, 0]), y.at(shares[:, 1])])))
    return abs(np.column_stack([x.share(read[:, 0]), y.share(read[:, 1])]) - shares).max()


@pytest.mark.parametrize(
    "view",
    [{"tilt": 15, "bend": 0.06}, {"pitch": 15, "bend": 0.05, "rotation": 3}, {"tilt": -15, "pitch": -8, "bend": -0.04}],
)
@pytest.mark.one_case_in(3)
def test_a_photographed_page_reads_within_a_fifth_of_a_percent(view):
    chart = start_chart(drawn := film_sketch().draw().warped(**view).spoiled(shadow=0.3))
    assert worst_error(chart, drawn) > 0.01
    assert worst_error(replace(chart, mesh=straightened(prepare_page(chart), chart)), drawn) < 0.002


def test_without_a_grid_the_frame_or_its_corners_undo_perspective():
    chart = start_chart(drawn := film_sketch(grid="none").draw().warped(tilt=12, pitch=6))
    corners = drawn.to_pixels([(10, 0.1), (1e5, 10), (10, 10), (1e5, 0.1)])
    assert worst_error(replace(chart, mesh=from_corners(chart, corners)), drawn) < 0.0005
    assert worst_error(replace(chart, mesh=straightened(prepare_page(chart), chart)), drawn) < 0.004
