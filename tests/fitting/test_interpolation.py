import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import PchipInterpolator
from truth import ROOT, SAMPLES, film

import chartfit
from chartfit.fitting.interpolation.knots import knots_of, without_wavering

X = np.linspace(0, 10, 25)


def family(function, levels=(1, 2, 3, 5, 8), x=X):
    x, p = (own.ravel() for own in np.meshgrid(x, np.array(levels, dtype=float)))
    return {"x": x, "p": p, "y": function(x, p)}


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(2, 6))
def test_it_is_pchip_along_each_curve(seed, count):
    random = np.random.default_rng(seed)
    levels, y = np.cumsum(random.uniform(0.2, 2, count)), random.normal(size=(count, 8))
    x = np.sort(np.c_[np.zeros(count), random.uniform(0.01, 0.99, (count, 6)), np.ones(count)])
    fit = chartfit.fit({"x": x.ravel(), "p": np.repeat(levels, 8), "y": y.ravel()}, "interpolation", log="none")
    at = random.random(20)
    for level, *curve in zip(levels, x, y, strict=True):
        assert fit._equation.raw({"x": at, "p": level}) == pytest.approx(PchipInterpolator(*curve)(at), abs=1e-9)


@pytest.mark.parametrize(
    "law",
    [
        lambda x, p: 2 + 6 * np.exp(-(((x - 1.8 * p - 1) / 0.7) ** 2)),
        lambda x, p: 9 - 7 / (1 + ((x - 8.5 + 1.5 * p) / 0.5) ** 2),
        lambda x, p: 1 + 3 * np.minimum(x, 2 * p) / p,
    ],
    ids=["peak", "dip", "knee"],
)
def test_features_move_between_curves_and_do_not_fade(law):
    fit = chartfit.fit(family(law, (1, 2, 3, 4), np.linspace(0, 10, 101)), "interpolation", log="none")
    x = np.linspace(0, 10, 400)
    for p in (1.5, 2.3, 3.5):
        assert abs(fit(x=x, p=p) - law(x, p)).max() < 0.06 * np.ptp(law(x, p))


@pytest.mark.parametrize("inputs", [3, 4])
def test_a_grid_of_more_inputs(inputs):
    random = np.random.default_rng(inputs)
    slopes = random.uniform(1, 2, inputs)
    grid = np.reshape(np.meshgrid(*[[1.0, 2, 3.5, 5]] * inputs), (inputs, -1))
    names = "abcd"[:inputs]
    fit = chartfit.fit(dict(zip(names, grid, strict=True)) | {"y": 30 + slopes @ grid}, "interpolation", log="none")
    places = random.uniform(1, 5, (inputs, 30))
    assert fit(**dict(zip(names, places, strict=True))) == pytest.approx(30 + slopes @ places, rel=1e-3)


def test_a_trace_that_wavers_on_an_upright_end_keeps_its_range():
    x = np.r_[np.linspace(0, 9, 20), 9.02, 9.05, 9.03, 9.04, 9.01]
    steady = without_wavering(x)
    assert (np.diff(steady) > 0).all() and steady[[0, -1]] == pytest.approx([0, 9.05], abs=1e-12)


def test_a_step_stays_upright():
    x = np.r_[0:6, 5:10].astype(float)
    fit = chartfit.fit({"x": x, "y": np.r_[1 + 0.1 * x[:6], 7 - 0.2 * x[6:]]}, "interpolation")
    assert fit._equation.raw({"x": np.array([4.95, 5.05])}) == pytest.approx([1.495, 5.99], abs=0.02)


@pytest.mark.parametrize("sign", [1, -1])
def test_thinning_a_long_table_keeps_a_narrow_peak(sign):
    x = np.arange(9000.0)
    y = (
        30
        + np.sin(x / 900)
        + sign * 8 * np.exp(-(((x - 6123) / 2) ** 2))
        + np.random.default_rng(1).normal(0, 0.01, 9000)
    )
    assert chartfit.fit({"x": x, "y": y}, "interpolation")(x=6123) == pytest.approx(y[6123], rel=0.005)


def test_the_sample_between_its_curves_and_after_saving(cli):
    found = cli(
        "fit", SAMPLES / "kunz_yerazunis.chartfit", "--model", "interpolation", "--json", "-o", "a.chartfit"
    ).json
    assert (found["formula"], found["coefficients"], found["warnings"]) == (None, {}, [])
    assert 0 < found["statistics"]["held_out_percent"] < found["statistics"]["between_curves_percent"] < 2
    assert float(cli("eval", "a.chartfit", "Re=1000", "Pr=30").out) == pytest.approx(film(1000, 30), rel=0.005)
    cli("export", "a.chartfit", "-o", "a.toml")
    assert cli("eval", "a.toml", "Re=1000", "Pr=30").out == cli("eval", "a.chartfit", "Re=1000", "Pr=30").out
    assert "Export a workbook" in cli("export", "a.chartfit", "--cell", status=2).err


def test_a_short_curve_follows_its_neighbours_and_says_so():
    data = family(lambda x, p: p * (1 + np.sin(x / 4)))
    kept = (data["p"] != 3) | (data["x"] < 5)
    fit = chartfit.fit({name: own[kept] for name, own in data.items()}, "interpolation", log="none")
    with pytest.warns(UserWarning, match="do not reach x = 9"):
        assert fit(x=9, p=3) == pytest.approx(3 * (1 + np.sin(9 / 4)), rel=0.005)


def test_a_wavering_upright_trace_does_not_zigzag():
    x, y = np.array([0, 0.5, 0.9, 1, 1.002, 0.999, 1.001, 0.998]), np.linspace(1, 0, 8)
    assert (np.diff(knots_of(without_wavering(x), y, np.ones(8)).y) < 0).all()


def test_scattered_points_are_interpolated_within_their_hull():
    x, p = np.random.default_rng(0).random((2, 200))
    x, p = x[x + p < 1.2], p[x + p < 1.2]
    fit = chartfit.fit({"x": x, "p": p, "y": 3 + np.sin(3 * x) * p}, "interpolation")
    assert fit(x=0.4, p=0.45) == pytest.approx(3 + np.sin(1.2) * 0.45, abs=0.005)
    assert fit.covers(x=x, p=p).all() and not fit.covers(x=0.85, p=0.85)


def test_auto_takes_a_straight_line_for_straight_lines():
    data = family(lambda x, p: 4 + 0.7 * x + 1.3 * p)
    data["y"] += np.random.default_rng(0).normal(0, 0.02, len(data["y"]))
    found = chartfit.fit(data, "auto").to_dict()
    assert (found["model"], len(found["coefficients"]), found["warnings"]) == ("linear", 3, [])


def test_auto_interpolates_what_no_formula_reaches(tmp_path):
    x = np.linspace(0, 10, 90)
    y = 20 + PchipInterpolator(np.linspace(0, 10, 14), np.random.default_rng(0).normal(size=14))(x)
    fit = chartfit.fit({"x": x, "y": y}, "auto")
    assert fit.to_dict()["model"] == "interpolation" and "No formula" in fit.to_dict()["notes"][0]
    fit.export("a.chartfit")
    assert chartfit.load("a.chartfit").to_dict() == fit.to_dict()


def test_two_points_can_be_interpolated_and_saved():
    chartfit.fit({"x": [1, 2], "y": [3, 5]}, "interpolation").export("a.chartfit")
    assert chartfit.load("a.chartfit")(x=1.25) == pytest.approx(3.5)


def test_auto_survives_numbers_at_the_ends_of_the_range():
    x = np.linspace(1, 10, 12)
    fit = chartfit.fit({"x": 1e100 * x, "y": 1e-90 * x**2 / (3 + x)}, "auto")
    assert 1e90 * fit(x=5e100) == pytest.approx(25 / 8, rel=0.002)


def test_a_library_entry_of_version_2_keeps_its_tables():
    assert chartfit.correlation(ROOT / "tests" / "fixtures" / "entry_version2.toml")(x=2, p=2) == pytest.approx(3)


def test_a_library_entry_of_version_3_keeps_its_region():
    entry = chartfit.correlation(ROOT / "tests" / "fixtures" / "entry_version3.toml")
    assert entry(x=4, p=2) == pytest.approx(1 + 4 * 2) and entry.covers(x=[9, 9], p=[1, 3]).tolist() == [True, False]
