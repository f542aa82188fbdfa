"""Points that are no function, and formulas with several equal optima, get the right value or a named cause."""

import numpy as np
import pytest

import chartfit

T = np.arange(24.0)
ANGLES = np.linspace(0.3, 2 * np.pi - 0.3, 40)


def warning_of(kind, data, model="interpolation", **options):
    fit = chartfit.fit(data, model, **options)
    assert not fit.to_dict()["verdict"]["is_good"]
    (message,) = (warning["message"] for warning in fit.warnings if warning["kind"] == kind)
    return message


@pytest.mark.parametrize(
    ("kind", "data", "way_out"),
    [
        ("not-a-function", {"x": 3 + np.cos(ANGLES), "y": 5 + np.sin(ANGLES + 0.4)}, "--by branch"),
        ("not-a-function", {"x": (T - 9.3) ** 2, "y": 3 + T}, "swap"),
        ("not-a-function", {"fan": ["S", "L"] * 12, "x": T, "y": 50 + 30 * (T % 2) - T}, "fan"),
        ("wrapped-angle", {"t": T, "Bearing [°]": (40 - 7 * T) % 360}, "360"),
        ("missing-value-code", {"t": T, "y": np.where(T % 9 == 4, -999, 12 + np.sin(T / 5))}, "999"),
        ("missing-value-code", {"t": T, "y": np.where(T == 11, 9999.9, 12 + np.sin(T / 5))}, "999"),
        ("jump", {"t": T, "y": np.where(T < 14, 900 - T, 3 + 0.01 * T)}, "13"),
    ],
)
def test_the_cause_is_named(kind, data, way_out):
    assert way_out in warning_of(kind, data)


@pytest.mark.parametrize("seed", range(6))
def test_plain_noisy_points_in_any_order_raise_no_alarm(seed):
    random = np.random.default_rng(seed)
    x = np.repeat(random.uniform(1, 9, 20), 2) if seed % 2 else random.uniform(1, 9, 40)
    fit = chartfit.fit({"x": x, "y": 4 + 2 * x + random.normal(0, 0.4, 40)}, "linear")
    assert fit.warnings == []


def test_a_loop_splits_into_branches_that_are_functions():
    up = np.linspace(0, 10, 21)
    down = up[-2::-1] + 0.2
    data = {"x": np.r_[up, down], "y": np.r_[1 + up**2 / 10, 1 + down + down * (10 - down) / 10]}
    lower, upper = chartfit.fit(data, "interpolation", by="branch").values()
    assert (lower(x=4.3), upper(x=4.3)) == pytest.approx((2.849, 7.751), rel=1e-3)


@pytest.mark.parametrize("period", [5.3, 7.0, 11.7])
def test_a_period_is_never_its_alias(period):
    t = np.arange(60.0)
    y = 4 + 2 * np.sin(2 * np.pi * t / period + 0.6) + np.random.default_rng(0).normal(0, 0.05, 60)
    fit = chartfit.fit({"t": t, "y": y}, formula="c + a*sin(2*pi*t/T + f)")
    assert fit.coefficients["T"]["value"] == pytest.approx(period, rel=0.01)


@pytest.mark.parametrize("sign", [1, -1])
def test_of_two_equal_optima_the_exponent_is_positive(sign):
    x = np.geomspace(0.01, 100, 17)
    y = 50 + sign * 40 / (1 + (x / 2) ** 1.4) + np.random.default_rng(0).normal(0, 0.1, 17)
    fit = chartfit.fit({"x": x, "y": y}, formula="d + (a - d)/(1 + (x/c)^n)")
    assert fit.coefficients["n"]["value"] == pytest.approx(1.4, rel=0.03)


def test_degrees_taken_for_radians_are_named():
    angle = np.arange(0.0, 180, 7)
    assert "radians" in warning_of(
        "degrees", {"w [deg]": angle, "y": 1 + 3 * np.sin(np.radians(angle))}, None, formula="a + b*sin(w)"
    )


def test_masked_values_stay_out_of_a_fit_and_masked_inputs_stay_masked():
    y = np.ma.masked_greater(np.where(T % 5 == 2, 1e20, 3 + 2 * T), 1e10)
    fit = chartfit.fit({"x": T, "y": y}, "linear")
    assert fit(x=np.ma.array([1.0, 7.0], mask=[False, True])).tolist() == [pytest.approx(5), None]
