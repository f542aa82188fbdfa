"""Polar and ternary charts, bars and error bars, from a picture to their columns, fits and files."""

import csv
import json
import runpy
from pathlib import Path

import numpy as np
import pytest
from draw_kinds import draw_bars, draw_error_bars, draw_polar, draw_ternary, pattern, solubility
from figures import needs_ocr
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from truth import SHARED, needs_shared

import chartfit
from chartfit.chart.axis import Axis, Mark
from chartfit.chart.other_axes import ANGLE, RADIUS
from chartfit.chart.polar import PolarCalibration, Pole, wrapped
from chartfit.data.scale import LINEAR, LOG


def worst_of_bars(rows, truth):
    """Give the largest miss of the series that suits each true one best."""
    found = {}
    for series, category, value, *_ in rows[1:]:
        found.setdefault(series, {})[category] = value
    misses = [
        min(
            (max(abs(own.get(key, np.inf) - value) for key, value in wanted.items()) for own in found.values()),
            default=np.inf,
        )
        for wanted in truth.values()
    ]
    return max(misses)


def worst_of_error_bars(rows, truth):
    """Give the largest miss, in per cent of each axis."""
    found = np.array([row[2:6] for row in rows[1:] if len(row) > 5] or [[np.inf] * 4]) * (10, 1, 1, 1)
    return max(abs(own[:, None] * (10, 1, 1, 1) - found).max(axis=2).min(axis=1).max() for own in truth.values())


def numbers(project, first=2):
    return np.array([row[first:] for row in project.points()[1:]], dtype=float)


def causes(project):
    return [doubt.kind.value for doubt in project._document.charts[0].open_doubts]


@given(st.floats(0, 360), st.sampled_from([1, -1]), st.sampled_from([LINEAR, LOG]), st.floats(1, 359), st.floats(2, 90))
def test_polar_coordinates_go_there_and_back(zero, sense, scale, angle, radius):
    def ray(degrees, length):
        return 300 + length * np.cos(np.radians(zero + sense * degrees)), 200 + length * np.sin(
            np.radians(zero + sense * degrees)
        )

    x = Axis(ANGLE, (Mark(*ray(0, 150), 0), Mark(*ray(60, 150), 60)))
    y = Axis(RADIUS, (Mark(*ray(20, 30), 1), Mark(*ray(20, 150), 100))).with_scale(scale)
    polar = PolarCalibration(x, y, Pole(300, 200))
    length = np.interp(scale.forward(radius), scale.forward([1, 100]), (30, 150))
    assert polar.to_values([ray(angle, length)])[0] == pytest.approx([angle, radius], rel=1e-6)
    assert polar.to_pixels([(angle, radius)])[0] == pytest.approx(ray(angle, length), abs=1e-5)


@pytest.mark.parametrize(("zero", "direction"), [("N", -1), ("W", 1)])
def test_a_polar_pattern_is_traced_and_its_functions_close_on_themselves(zero, direction):
    project = chartfit.digitize("polar.png", draw_polar("polar.png", zero, direction))
    assert project.points()[0][2:] == ["angle", "Gain"]
    angles, gains = numbers(project).T
    assert np.ptp(angles) > 350
    assert gains == pytest.approx(pattern(angles), abs=0.15)
    wanted = np.array([-170, -0.2, 0, 45, 359.8, 400])
    for model in ("interpolation", "auto"):
        fit = chartfit.fit(project, model)
        assert fit(wanted) == pytest.approx(pattern(wanted), abs=0.15)
        assert fit(wanted + 360) == pytest.approx(fit(wanted), abs=1e-6)
    assert fit.to_dict()["model"] == "fourier"
    assert "not-periodic" in [own["kind"] for own in chartfit.fit(project, "polynomial").warnings]


def test_marks_of_the_angle_that_disagree_with_their_places_are_refused():
    clicks = draw_polar("polar.png")
    clicks["polar"]["angle"]["marks"][1]["value"] = 1.5708
    with pytest.raises(chartfit.InputError, match="in degrees"):
        chartfit.digitize("polar.png", clicks)


@pytest.mark.parametrize("corners", [((1, 0), (0.5, 0.866), (0, 0)), ((0, 0), (0, 1), (1, 0))])
def test_the_shares_of_any_triangle_sum_to_100(corners):
    project = chartfit.digitize("ternary.png", draw_ternary("ternary.png", corners))
    assert project.points()[0][2:] == ["Water", "Ethanol", "Benzene"]
    shares = numbers(project)
    assert shares.sum(axis=1) == pytest.approx(100)
    assert shares[:, 1] == pytest.approx(solubility(shares[:, 0]), abs=0.5)
    assert chartfit.fit(project)(Water=40) == pytest.approx(solubility(40), abs=0.3)


@needs_ocr
@pytest.mark.parametrize("draw", [draw_polar, draw_ternary])
def test_a_round_or_three_sided_chart_is_never_read_as_a_family(draw):
    kind = next(iter(draw("chart.png")))
    project = chartfit.digitize("chart.png")
    (chart,) = project._document.charts
    assert (chart.kind, chart.curves, causes(project)) == (kind, (), ["other-kind"])


@needs_ocr
@pytest.mark.one_case_in(8)
@pytest.mark.parametrize("seed", [*range(16), 1009, 2010])
def test_bars_are_recognised_and_read_with_their_names(seed):
    path, truth = draw_bars(seed)
    rows = chartfit.digitize(path).points()
    assert rows[0][:3] == ["series", "category", "value"]
    assert len(rows) - 1 == sum(map(len, truth.values()))
    assert worst_of_bars(rows, truth) < 1.2
    assert len(truth) == 1 or {row[0] for row in rows[1:]} == set(truth)


@needs_ocr
@pytest.mark.one_case_in(8)
@pytest.mark.parametrize("seed", range(500, 516))
def test_error_bars_are_recognised_and_read_with_both_ends(seed):
    path, truth = draw_error_bars(seed)
    rows = chartfit.digitize(path).points()
    assert rows[0][4:] == ["y_low", "y_high", "x_low", "x_high"][: 2 if seed % 4 else 4]
    assert sorted(row[0] for row in rows[1:]) == sorted(name for name, own in truth.items() for _ in own)
    assert worst_of_error_bars(rows, truth) < 1


def with_error_bars():
    """Give five points on y = 2x, and a sixth far off it whose bar is long."""
    Image.new("L", (200, 200), 255).save("blank.png")
    x, y, half = np.arange(1, 7), np.array([2, 4, 6, 8, 10, 18]), np.array([0.1] * 5 + [2])
    points, arms = np.column_stack([20 * x, 200 - 10 * y]), np.outer(10 * half, (0, 1))
    extents = [{"y_ends": ends} for ends in np.stack([points - arms, points + arms], axis=1).tolist()]
    origin = {"pixel": [0, 200], "value": 0}
    clicks = {
        "kind": "error-bars",
        "x": {"name": "x", "scale": "linear", "marks": [origin, {"pixel": [200, 200], "value": 10}]},
        "y": {"name": "y", "scale": "linear", "marks": [origin, {"pixel": [0, 0], "value": 20}]},
        "curves": [{"points": points.tolist(), "extents": extents}],
    }
    return chartfit.digitize("blank.png", clicks)


def test_error_bars_weigh_a_fit_only_once_they_are_named(cli):
    with_error_bars().save("runs.chartfit")
    plain = cli("fit", "runs.chartfit", "--formula", "a*x", "--json")
    assert "--sigma sd" in plain.err
    assert plain.json["coefficients"]["a"]["value"] == pytest.approx(218 / 91)
    weighted = cli("fit", "runs.chartfit", "--formula", "a*x", "--sigma", "ci95", "--json")
    assert weighted.json["coefficients"]["a"]["value"] == pytest.approx((110 * 400 + 108) / (55 * 400 + 36))


MAKERS = {
    "polar": lambda: chartfit.digitize("chart.png", draw_polar("chart.png")),
    "ternary": lambda: chartfit.digitize("chart.png", draw_ternary("chart.png")),
    "bars": lambda: chartfit.digitize(draw_bars(1)[0]),
    "error-bars": with_error_bars,
}


@pytest.mark.parametrize("kind", ["polar", "ternary", pytest.param("bars", marks=needs_ocr), "error-bars"])
def test_each_kind_comes_back_from_its_project_its_clicks_and_webplotdigitizer(kind, cli):
    project = MAKERS[kind]()
    project.save("kept.chartfit")
    assert chartfit.load("kept.chartfit").points() == project.points()
    scan = project._document.charts[0].scan
    again = chartfit.digitize(scan.name, cli("clicks", "kept.chartfit").json)
    assert [row[:2] for row in again.points()] == [row[:2] for row in project.points()]
    assert numbers(again) == pytest.approx(numbers(project), abs=1e-6)
    cli("export", "kept.chartfit", "-o", "peer.tar")
    expected = numbers(project)
    if kind == "error-bars":  # it has none, so the ends are datasets of their own
        expected = np.vstack([expected[:, [0, column]] for column in (1, 2, 3)])
    assert numbers(chartfit.load("peer.tar")) == pytest.approx(expected, abs=1e-6)
    cli("fit", "kept.chartfit", "--model", "interpolation", *(["--by", "curve"] if kind == "bars" else []))


@needs_shared
def test_other_digitizers_charts_open_with_their_values_and_are_written_back(cli):
    for name, charts in json.loads((SHARED / "projects/kinds.json").read_text()).items():
        cli("export", SHARED / "projects" / name, "-o", "back.json")
        for path in (SHARED / "projects" / name, Path("back.json")):
            kinds = [own.kind for own in chartfit.load(path)._document.charts]
            for expected in charts:
                listed = cli("points", path, "--chart", kinds.index(expected["kind"]) + 1).out
                _, *rows = csv.reader(listed.splitlines())
                if expected["kind"] == "bars":
                    assert [row[1] for row in rows] == [row[0] for row in expected["rows"]]
                found = np.array([row[2:] for row in rows], dtype=float)
                misses = found - np.array([row[-found.shape[1] :] for row in expected["rows"]])
                assert wrapped(misses) == pytest.approx(0, abs=0.01), name


@needs_shared
def test_a_project_of_several_kinds_names_those_that_it_does_not_list(cli):
    ran = cli("points", SHARED / "projects/wpd/wpd4.json")
    assert all(f"of the kind {kind}" in ran.err for kind in ("polar", "ternary", "bars"))


@needs_ocr
@needs_shared
@pytest.mark.one_case_in(8)
@pytest.mark.parametrize(
    "name",
    [
        "v2-lift-coefficient", "wilo-stratos-head", "moss-liquefaction", "shigley-kt-flat-fillet", "heisler-dist-cyl",
        "crowe-pump-system", "zfactor-markers-ggplot", "dowling-stress-ratio-photo",
    ],
)  # fmt: skip
def test_grids_shading_sketches_and_tinted_paper_make_no_other_kind(name):
    folder = SHARED / "charts" / "families" / name
    project = chartfit.digitize(folder / json.loads((folder / "case.json").read_text())["image"])
    assert project._document.charts[0].kind == "lines"


@needs_ocr
def test_named_series_of_bars_join_a_handbook(cli):
    path, truth = draw_bars(7)
    project = chartfit.digitize(path)
    project.save("bars.chartfit")
    cli("export", "bars.chartfit", "--all", "-o", "book.py", "-o", "book.xlsx")
    assert "2 is South" in " ".join(Path("book.py").read_text().split())
    (function,) = runpy.run_path("book.py")["FUNCTIONS"]
    assert function(2, 1) == pytest.approx(truth[project.points()[1][0]]["South"], abs=0.7)
