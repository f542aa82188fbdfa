"""What a fit is held to, and what it says of the places where it has no points."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.signal import lfilter

import chartfit

X = np.linspace(0.5, 10, 40)


def kinds(fit):
    return {warning["kind"] for warning in fit.warnings}


def family(function, levels):
    x, p = (own.ravel() for own in np.meshgrid(X, np.array(levels, dtype=float)))
    return {"x": x, "p": p, "y": function(x, p)}


def test_a_point_is_passed_at_the_least_cost():
    y = 1.3 + 2 * X + np.random.default_rng(0).normal(0, 0.3, 40)
    found = chartfit.fit({"x": X, "y": y}, "linear", through="x=0,y=1").coefficients
    assert (found["a"]["value"], found["b"]["value"]) == pytest.approx((1, X @ (y - 1) / (X @ X)), rel=1e-6)
    assert found["a"]["stderr"] == pytest.approx(0, abs=1e-9)
    with pytest.raises(chartfit.InputError, match="cannot pass"):
        chartfit.fit({"x": X, "y": y}, formula="a*x", through={"x": 0, "y": 1})


@pytest.mark.filterwarnings("ignore:x = 0")
@pytest.mark.parametrize("model", ["polynomial", "interpolation"])
def test_a_point_without_a_parameter_holds_for_every_curve(model):
    fit = chartfit.fit(family(lambda x, p: np.exp(-0.05 * x * p), [1, 2, 3, 4]), model, through="x=0,y=1", log="none")
    assert fit(x=0, p=[1, 2.5, 4]) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("options", [{"model": "polynomial", "degree": 5}, {"model": "interpolation"}])
@pytest.mark.filterwarnings("ignore:The data cannot determine")
def test_a_monotonic_fit_does_not_turn(options):
    data, dense = (
        {"x": X, "y": 2 + np.tanh(X - 4) + np.random.default_rng(0).normal(0, 0.02, 40)},
        np.linspace(0.5, 10, 3000),
    )
    assert np.diff(chartfit.fit(data, **options)(x=dense)).min() < -1e-5
    fit = chartfit.fit(data, monotonic="x", **options)
    assert np.diff(fit(x=dense)).min() > -1e-9


def test_a_monotonic_polynomial_is_the_best_one():
    u, y = X / 10, 2 + np.tanh(X - 4)
    design, slopes = np.vander(u, 5), np.diff(np.vander(np.linspace(u[0], 1, 2000), 5), axis=0) * 2000
    rising = {"type": "ineq", "fun": lambda c: slopes @ c}
    best = minimize(lambda c: np.square(design @ c - y).sum(), np.ones(5), constraints=rising, tol=1e-12)
    fit = chartfit.fit({"x": X, "y": y}, "polynomial", degree=4, monotonic="x")
    assert fit.statistics["rss"] == pytest.approx(best.fun, rel=0.002)


def test_the_error_between_curves_is_that_of_a_real_refit():
    data, errors = family(lambda x, p: 3 + x * np.sqrt(p), [1, 2, 4, 6, 9]), []
    for level in (2, 4, 6):
        rest, own = ({name: v[(data["p"] == level) == side] for name, v in data.items()} for side in (False, True))
        errors.append(abs(chartfit.fit(rest, formula="a + x*(b + c*p)")(x=own["x"], p=level) / own["y"] - 1).mean())
    stated = chartfit.fit(data, formula="a + x*(b + c*p)").statistics["between_curves_percent"]
    assert stated == pytest.approx(100 * np.mean(errors), rel=1e-4)


def test_a_form_that_meets_every_curve_exactly_claims_no_accuracy_between_them():
    fit = chartfit.fit(family(lambda x, p: x * np.tanh(p), [0.2, 0.5, 2, 6]), formula="x*(a + b*p + c*p^2 + d*p^3)")
    assert fit.statistics["mean_percent"] < 1e-6 and fit.statistics["between_curves_percent"] > 3
    assert "unstable-between-curves" in kinds(fit)


def test_a_formula_that_goes_wild_just_outside_is_warned_of():
    data = {"x": X, "y": 1 - 0.03 * X - 0.02 / X}
    assert "unsafe-beyond-range" in kinds(chartfit.fit(data, formula="a + b*x + c/x"))
    for model, y in (
        ("linear", 9 - 0.89 * X),
        ("exponential", np.exp(X)),
        ("power-law", X**-2),
        ("saturation", X / (1 + X)),
    ):
        assert "unsafe-beyond-range" not in kinds(chartfit.fit({"x": X, "y": y}, model))


@pytest.mark.parametrize("memory", [0, 0.9])
def test_intervals_cover_the_truth_also_when_neighbours_err_together(memory):
    x, covered, warned = np.linspace(0, 1, 120), 0, 0
    for seed in range(60):
        errors = lfilter([0.05], [1, -memory], np.random.default_rng(seed).normal(size=220))[100:]
        found = chartfit.fit({"x": x, "y": 10 + 4 * x + errors}, "linear").to_dict()
        covered += found["coefficients"]["b"]["low"] < 4 < found["coefficients"]["b"]["high"]
        warned += any(warning["kind"] == "correlated-residuals" for warning in found["warnings"])
    assert covered >= 53 and warned == pytest.approx(60 * bool(memory), abs=2)
