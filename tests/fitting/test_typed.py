"""Equations as people type them, and data that is awkward to fit."""

import numpy as np
import pytest
from scipy import special
from scipy.optimize import brentq

import chartfit

X = np.linspace(1, 9, 30)


def values(fit):
    return {name: own["value"] for name, own in fit.coefficients.items()}


def kinds(fit):
    return {warning["kind"] for warning in fit.warnings}


def noise(size, count=30, seed=0):
    return np.random.default_rng(seed).normal(0, size, count)


@pytest.mark.parametrize(
    ("formula", "y"),
    [
        ("a*e^(-b*x)", 2.5 * np.exp(-0.4 * X)),
        ("log10(y) = a - b*x", 10 ** (2.5 - 0.4 * X)),
        ("ln(Y) = a - b*x", np.exp(2.5 - 0.4 * X)),
        ("1/y = a + b*x", 1 / (2.5 + 0.4 * X)),
        ("x/y^2 = a + b*x", np.sqrt(X / (2.5 + 0.4 * X))),
        ("a*erfc(b*x)", 2.5 * special.erfc(0.4 * X)),
        ("a*gamma(b*x)", 2.5 * special.gamma(0.4 * X)),
        ("a*J0(b*x)", 2.5 * special.j0(0.4 * X)),
        ("a*besselk(1, b*x)", 2.5 * special.k1(0.4 * X)),
        ("a*BESSELI(b*x, 1)", 2.5 * special.i1(0.4 * X)),
        ("y + a*y^3 = b*x", np.array([brentq(lambda y, x=x: y + 2.5 * y**3 - 0.4 * x, 0, 9) for x in X])),
    ],
)
def test_each_way_of_writing_gives_the_coefficients(formula, y):
    assert values(chartfit.fit({"x": X, "y": y}, formula=formula)) == pytest.approx({"a": 2.5, "b": 0.4}, rel=1e-6)


def test_e_and_gamma_remain_names_where_they_are_used_so():
    fit = chartfit.fit({"gamma": X, "y": 2 + 3 * X + 3**X}, formula="d + e*gamma + e^gamma")
    assert values(fit) == pytest.approx({"d": 2, "e": 3}) and fit.to_dict()["inputs"] == ["gamma"]


def colebrook(re, roughness):
    return brentq(lambda f: f**-0.5 + 2 * np.log10(roughness / 3.7 + 2.51 / (re * f**0.5)), 1e-3, 1)


def test_an_implicit_fit_is_solved_stored_and_printed():
    re, r = (own.ravel() for own in np.meshgrid(np.geomspace(4e3, 1e8, 12), [1e-5, 1e-4, 1e-3, 0.02]))
    data = {"Re": re, "r": r, "f": np.vectorize(colebrook)(re, r)}
    fit = chartfit.fit(data, formula="1/sqrt(f) = -a*log10(r/b + c/(Re*sqrt(f)))", response="f")
    assert values(fit) == pytest.approx({"a": 2, "b": 3.7, "c": 2.51}, rel=1e-6) and not kinds(fit)
    fit.export("a.chartfit")
    by_json = eval(fit.formula, vars(np) | values(fit) | {"Re": 7e4, "r": 3e-3})
    assert [by_json, chartfit.load("a.chartfit")(Re=7e4, r=3e-3)] == pytest.approx([colebrook(7e4, 3e-3)] * 2)
    with pytest.raises(chartfit.InputError, match="not defined"):
        fit(Re=1e-3, r=1e-3)


@pytest.mark.parametrize(("start", "step"), [(1990, 1), (45000, 0.5), (1.7e9, 600)])
@pytest.mark.parametrize(
    ("model", "y"),
    [
        ("polynomial", 3 + X - 0.2 * X**2 + 0.01 * X**3),
        ("exponential", 2 * np.exp(X / 3)),
        ("exponential-offset", 5 + 9 * np.exp(-X / 2)),
    ],
)
def test_times_far_from_zero_fit_from_the_printed_digits(cli, tmp_path, start, step, model, y):
    t = start + step * np.arange(30)
    np.savetxt("t.csv", np.c_[t, y], delimiter=",", header="t,y", comments="")
    found, text = (cli("fit", "t.csv", "--model", model, *flag) for flag in (["--json"], []))
    rows = [line.split() for line in text.out.splitlines()]
    printed = {row[0]: float(row[1]) for row in rows if row and row[0] in found.json["coefficients"] and row[1] != "="}
    assert eval(found.json["formula"], {"exp": np.exp, "t": t} | printed) == pytest.approx(y, rel=1e-6)


def test_a_typed_formula_that_needs_more_digits_than_a_sheet_has_is_warned_of():
    fit = chartfit.fit({"t": 1.7e9 + 3 * X, "y": X + 0.05 * X**2}, formula="a + b*t + c*t^2")
    assert kinds(fit) & {"cancelling-terms", "undetermined-coefficient"}


def test_a_point_just_below_zero_does_not_spoil_a_power():
    x = np.r_[-0.0003, X]
    assert values(chartfit.fit({"x": x, "y": 2 * abs(x) ** 1.7}, formula="a*x^n"))["n"] == pytest.approx(1.7)
    with pytest.raises(chartfit.InputError, match="abs"):
        chartfit.fit({"x": X - 4, "y": X}, formula="a*x^n")


@pytest.mark.parametrize("formula", ["a*exp(-((x - m)/s)^2)", "a/s*exp(-(x - m)^2/(2*s^2))"])
@pytest.mark.parametrize("width", [0.7, 1.3, 2.9])
def test_a_width_is_positive(formula, width):
    y = 4 * np.exp(-(((X - 5) / width) ** 2)) + noise(0.01)
    assert min(values(chartfit.fit({"x": X, "y": y}, formula=formula)).values()) > 0


def test_a_control_beside_doses_is_no_gap():
    dose = np.r_[0, np.geomspace(1e-3, 100, 11)]
    assert "data-gap" not in kinds(
        chartfit.fit({"dose": dose, "y": 1 + dose / (0.3 + dose)}, formula="a + dose/(k + dose)")
    )


@pytest.mark.parametrize("objective", ["absolute", "relative"])
def test_sigma_weights_the_points_and_is_never_the_response(objective):
    sigma = np.where(X < 5, 0.02, 0.8)
    data = {"x": X, "y": 1 + 2 * X + sigma * noise(1), "sigma": sigma}
    assert chartfit.fit(data, "linear").to_dict()["response"] == "y"
    slope, offset = np.polyfit(X, data["y"], 1, w=1 / sigma)
    assert values(chartfit.fit(data, "linear", sigma="sigma", objective=objective)) == pytest.approx(
        {"a": offset, "b": slope}
    )


def test_a_stress_called_sigma_is_still_the_response():
    data = {"strain": X / 100, "T": np.resize([300.0, 500, 700], 30), "sigma": 20 + 3 * X}
    assert chartfit.fit(data, "linear").to_dict()["response"] == "sigma"


def test_groups_share_some_coefficients(cli, tmp_path):
    rows = [f"{name},{x},{a * x**0.8}" for name, a in (("oil", 2), ("air", 5), ("water", 9)) for x in X]
    (tmp_path / "t.csv").write_text("\n".join(["fluid,x,y", *rows]))
    for option in (["--shared", "b"], ["--separate", "a"]):
        found = cli(
            "fit", "t.csv", "--model", "power-law", "--group", "fluid", *option, "--json", "-o", "a.chartfit"
        ).json
        assert {name: own["value"] for name, own in found["coefficients"].items()} == pytest.approx(
            {"a_1": 2, "a_2": 5, "a_3": 9, "b": 0.8}
        )
        assert not found["warnings"] and "2 for air" in found["notes"][0]
    assert float(cli("eval", "a.chartfit", "x=1", "fluid=2").out) == pytest.approx(5)
    assert "not defined" in cli("eval", "a.chartfit", "x=1", "fluid=1.5", status=2).err
