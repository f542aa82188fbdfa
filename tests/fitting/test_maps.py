"""A contour map becomes a function that passes through its contours, and ends at its envelope."""

import runpy

import numpy as np
import openpyxl
import pytest
from draw_joined_samples import LEVELS, draw_map, efficiency
from drawn_maps import DrawnMap
from figures import needs_ocr
from office import named, needs_office, recalculated

import chartfit

SPEEDS, TORQUES = np.random.default_rng(1).uniform((0, 0), (6000, 200), (4000, 2)).T


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    path = tmp_path_factory.mktemp("map") / "map.png"
    return path, draw_map(path)


@pytest.fixture(scope="module")
def fit(drawn):
    return chartfit.fit(chartfit.digitize(*drawn), map=True)


def with_curves(drawn, change):
    path, clicks = drawn
    return chartfit.digitize(path, clicks | {"curves": change(clicks["curves"])})


def test_it_stays_between_neighbouring_levels_and_rises_by_less_than_a_step(fit):
    truth = efficiency(SPEEDS, TORQUES)
    used = truth > LEVELS[0]
    found = fit.with_outside("nan")(SPEEDS[used], TORQUES[used])
    assert fit.units == {"Speed": "rpm", "Torque": "Nm", "Efficiency": "%"}
    assert abs(found - truth[used]).max() < 0.5
    bounds, band = np.r_[LEVELS, 96], np.searchsorted(LEVELS, truth[used])
    assert (found > bounds[band - 1] - 0.15).all() and (found < bounds[band] + 0.15).all()
    assert 95 < found.max() < 96 and fit.to_dict()["verdict"]["is_good"] and not fit.warnings


def test_uneven_levels_make_no_overshoot(drawn):
    steep = {94: 90.4, 92: 90.3, 90: 90.2, 88: 90, 85: 60}
    project = with_curves(
        drawn,
        lambda curves: [own | {"parameter": steep[own["parameter"]]} for own in curves if own["parameter"] in steep],
    )
    found = chartfit.fit(project, map=True).with_outside("clamp")(SPEEDS, TORQUES)
    is_between = abs(efficiency(SPEEDS, TORQUES) - 89) < 0.7
    assert found[is_between].min() > 89.9 and found[is_between].max() < 90.25 and found.max() < 90.6


def test_its_region_ends_at_the_outermost_closed_contour(drawn):
    fit = chartfit.fit(with_curves(drawn, lambda curves: [own for own in curves if own["parameter"] >= 85]), map=True)
    truth, is_covered = efficiency(SPEEDS, TORQUES), fit.covers(SPEEDS, TORQUES)
    assert is_covered[truth > 85].all() and not is_covered[truth < 82].any()


def test_a_closed_curve_keeps_its_order_in_a_project_and_in_clicks(drawn):
    chartfit.digitize(drawn[0], drawn[1] | {"kind": "Contours"}).save("map.chartfit")
    clicks = chartfit.load("map.chartfit").clicks()
    assert clicks["kind"] == "contours" and clicks["curves"][-1]["closed"]
    assert clicks["curves"][-1]["points"] == drawn[1]["curves"][-1]["points"]
    assert chartfit.load("map.chartfit").to_dict()["response"] == "Efficiency"


def test_a_family_of_closed_curves_is_told_of_maps(drawn, cli):
    chartfit.digitize(*drawn).save("map.chartfit")
    assert "--map" in cli("fit", "map.chartfit", "--model", "linear").err
    assert cli("fit", "map.chartfit", "--map", "--json").json["inputs"] == ["Speed", "Torque"]


@pytest.mark.parametrize("fault", ["swapped values", "crossing"])
def test_contours_that_make_no_map_are_warned_of(fault, drawn):
    def spoil(curves):
        if fault == "crossing":
            return [
                *curves[:-1],
                curves[-1] | {"points": (np.array(curves[-1]["points"]) + np.array([70, 0])).tolist()},
            ]
        return [own | {"parameter": {92: 85, 85: 92}.get(own["parameter"], own["parameter"])} for own in curves]

    described = chartfit.fit(with_curves(drawn, spoil), map=True).to_dict()
    assert "contours-out-of-order" in [own["kind"] for own in described["warnings"]]
    assert not described["verdict"]["is_good"]


def test_what_is_no_map_is_refused(drawn):
    with pytest.raises(chartfit.InputError, match="two values"):
        chartfit.fit(with_curves(drawn, lambda curves: curves[-1:]), map=True)
    with pytest.raises(chartfit.InputError, match="no contours"):
        chartfit.fit({"x": [1, 2, 3], "y": [1, 2, 4]}, map=True)


def test_a_formula_can_be_fitted_to_a_map(drawn):
    formula = "c + a*exp(b*(Speed/6000 - u)^2 + d*(Torque/200 - v)^2 + k*(Speed/6000 - u)*(Torque/200 - v))"
    start = {"c": 40, "a": 50, "b": -2, "d": -2, "k": -1, "u": 0.5, "v": 0.5}
    fit = chartfit.fit(chartfit.digitize(*drawn), formula=formula, start=start, map=True)
    assert fit.coefficients["b"]["value"] == pytest.approx(-2.4, rel=0.02) and fit.to_dict()["verdict"]["is_good"]


@needs_office
def test_its_workbook_code_and_table_agree(fit, cli, tmp_path):
    for name in ("map.chartfit", "map.xlsx", "motor.py", "map.html", "map.png"):
        fit.export(name)
    book = openpyxl.load_workbook("map.xlsx")
    named(book, "in_Speed").value, named(book, "in_Torque").value = 2345, 123
    book.save(path := tmp_path / "case.xlsx")
    module, wanted = runpy.run_path("motor.py"), pytest.approx(fit(2345, 123), rel=1e-9)
    assert named(recalculated(tmp_path, [path])[0], "out_Efficiency").value == wanted == module["motor"](2345, 123)
    assert [bool(module["motor_covers"](*own)) for own in ((2345, 123), (0, 0))] == [True, False]
    rows = cli("table", "map.chartfit", "Speed=2345;3000", "Torque=123;150").out.splitlines()
    assert float(rows[1].split(",")[2]) == wanted


@needs_ocr
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.one_case_in(6)
def test_a_drawn_map_is_read_right_or_doubted(seed):
    drawn = DrawnMap(seed, ("filled", "lines", "smooth")[seed % 3])
    project = chartfit.digitize(drawn.save())
    miss, covered = drawn.miss(chartfit.fit(project.settle(), map=True))
    assert project.warnings or (miss < 1.5 and covered > 0.9)


@needs_ocr
@pytest.mark.parametrize("kind", ["filled", "lines"])
def test_a_plain_map_is_read_with_no_help(kind):
    drawn = DrawnMap(3, kind)
    project = chartfit.digitize(drawn.save())
    miss, covered = drawn.miss(project.settle())
    assert miss < 0.6 and covered > 0.95
    assert [own["cause"] for own in project.warnings] == ([] if kind == "filled" else ["unsure-map"])
