import json

import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.stats import linregress
from truth import SAMPLES, SHARED, film, film_points, needs_shared

import chartfit
from chartfit import InputError
from chartfit.fitting.fit import fit_source
from chartfit.fitting.models.catalogue import MODELS
from chartfit.fitting.recipe import Recipe
from chartfit.readers.tables.mapping import table_from_mapping

X = np.geomspace(1, 100, 40)
NIST = SHARED / "tables" / "nist"


def values(fit):
    return {name: own["value"] for name, own in fit.to_dict()["coefficients"].items()}


def kinds(fit):
    return {warning["kind"] for warning in fit.to_dict()["warnings"]}


def noisy(y, size=0.02, seed=0):
    return y * (1 + size * np.random.default_rng(seed).standard_normal(len(y)))


@pytest.mark.parametrize("seed", range(40))
def test_the_blend_reaches_the_optimum_with_no_start(seed):
    data, truth = film_points(seed, variation=0.1)
    fit = chartfit.fit(data, "arctan-blend", log=["Re", "Pr", "h"])

    def residuals(vector):
        return np.log(film(data["Re"], data["Pr"], dict(zip(truth, vector, strict=True))) / data["h"])

    assert fit.to_dict()["statistics"]["rss"] <= 1.01 * 2 * least_squares(residuals, list(truth.values())).cost
    assert values(fit)["fa"] * 1.5 + values(fit)["fb"] > 0


def test_a_refit_from_the_last_one_finds_the_same_optimum():
    data, recipe = film_points()[0], Recipe()
    before = fit_source(table_from_mapping(data), recipe)
    data["h"][100] *= 1.1
    warm, cold = (fit_source(table_from_mapping(data), recipe, start) for start in (before, None))
    assert warm.deviations.rss == pytest.approx(cold.deviations.rss, rel=1e-6) != before.deviations.rss


def test_a_sound_blend_has_no_warning():
    assert not kinds(chartfit.fit(film_points()[0]))


@pytest.mark.parametrize(("curves", "size"), [(1, 6), (2, 12)])
def test_few_curves_lower_the_degrees_and_say_so(curves, size):
    data = {name: column[: 37 * curves] for name, column in film_points(noise=0)[0].items()}
    found = chartfit.fit(data, log="Re,Pr,h").to_dict()
    assert len(found["coefficients"]) == size and "lowered" in found["notes"][0]
    assert found["statistics"]["max_percent"] < 0.01


@needs_shared
@pytest.mark.thorough
def test_nist_from_both_starts_and_from_none():
    blind = 0
    for problem in json.loads((NIST / "problems.json").read_text()):
        path = NIST / f"{problem['name']}.csv"
        for start in ("start1", "start2"):
            found = chartfit.fit(path, formula=problem["formula"], start=problem[start]).to_dict()["coefficients"]
            assert {n: c["value"] for n, c in found.items()} == pytest.approx(problem["certified"], rel=1e-6, abs=0)
            if problem["name"] != "Lanczos1":
                assert {n: c["stderr"] for n, c in found.items()} == pytest.approx(problem["certified_sd"], rel=1e-3)
        rss = chartfit.fit(path, formula=problem["formula"]).to_dict()["statistics"]["rss"]
        blind += rss <= problem["certified_rss"] * (1 + 1e-6) + 1e-20
    assert blind >= 26


TRUTHS = {
    "power-law": 3 * X**0.7,
    "linear": 2 - 0.5 * X,
    "polynomial": 1 + X - X**3 / 1e4,
    "exponential": 4 * np.exp(-X / 30),
    "rational": (1 + X) / (1 + 0.1 * X + 0.01 * X**2),
    "fourier": 5 + np.cos(X) - 2 * np.sin(3 * X),
    "exponential-offset": 2 + np.exp(-X / 9),
    "power-offset": 5 + X**0.3,
    "bounded": 1 / (1 + 0.0142 * X),
    "saturation": 7 * X / (12 + X),
    "nucleate-boiling": 40 + 3 * (X - 0.5) ** 0.8,
    "transition-boiling": 900 - 4 * X,
    "churchill-usagi": (X**-3 + (X / 50) ** 1.5) ** (1 / 3),
    "separable": X**2,
    "churchill-usagi-3": (1 + (X / 3) ** 4) ** 0.25 / (1 + (X / 30) ** 4) ** 0.5,
    **{
        f"{name}-blend{three}": 10 ** (np.log10(X) * step(3 * np.log10(X) - 3))
        for name, step in (("arctan", np.arctan), ("tanh", np.tanh))
        for three in ("", "-3")
    },
}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.filterwarnings("ignore:The data cannot determine")
def test_each_model_recovers_its_own_form(model):
    fit = chartfit.fit({"x": X, "y": TRUTHS[model]}, model, log="x,y" if "blend" in model else None)
    assert fit(x=X) == pytest.approx(TRUTHS[model], rel=1e-4)


def test_a_one_curve_form_varies_with_the_parameter():
    x, p = (grid.ravel() for grid in np.meshgrid(X, [1.0, 2, 3, 4]))
    fit = chartfit.fit({"x": x, "p": p, "y": (2 + p) * x / (5 + 3 * p + x)}, formula="a*x/(b + x)", vary=1)
    assert fit(x=10, p=2.5) == pytest.approx(2)


def test_a_separable_law_gets_each_factor():
    g, d, t = np.random.default_rng(0).uniform(1, 9, (3, 90))
    fit = chartfit.fit({"G": g, "D": d, "T": t, "h": 5 * g**0.8 * np.exp(-d / 4) * (1 + 0.3 * t)}, "separable")
    assert fit.to_dict()["formula"] == "a * G**b1 * exp(b2 * D) * (1 + b3 * T)"
    assert list(values(fit).values()) == pytest.approx([5, 0.8, -0.25, 0.3])


def test_errors_and_anova_agree_with_plain_regression():
    y = noisy(3 + 2 * X)
    found, peer = chartfit.fit({"x": X, "y": y}, "linear").to_dict(), linregress(X, y)
    assert found["coefficients"]["b"]["stderr"] == pytest.approx(peer.stderr)
    assert found["anova"][0]["f"] == pytest.approx((peer.slope / peer.stderr) ** 2)
    assert found["statistics"]["r2"] == pytest.approx(peer.rvalue**2)


def test_objectives_each_win_on_their_own_measure():
    data = {"x": X, "y": noisy(3 * X**0.7)}
    data["y"][7] *= 2
    fits = {
        own: chartfit.fit(data, "power-law", objective=own)
        for own in ("absolute", "relative", "log", "minimax", "robust")
    }
    measures = {
        "absolute": lambda f: np.square(f - data["y"]).sum(),
        "relative": lambda f: np.square(f / data["y"] - 1).sum(),
        "log": lambda f: np.square(np.log(f / data["y"])).sum(),
        "minimax": lambda f: abs(f / data["y"] - 1).max(),
    }
    for name, measure in measures.items():
        assert min(fits, key=lambda own: measure(fits[own](x=X))) == name
    assert values(fits["robust"]) == pytest.approx({"a": 3, "b": 0.7}, rel=0.01)


def test_fixed_values_bounds_and_weights():
    data = {"x": X, "w": np.r_[0, np.ones(39)], "y": np.r_[99, 3 * X[1:] ** 0.7]}
    assert values(chartfit.fit(data, formula="a*x^b", weights="w", fix="b=0,7"))["a"] == pytest.approx(3)
    assert values(chartfit.fit(data, formula="a*x^b", weights="w", bounds={"b": (0, 0.5)}))["b"] == pytest.approx(0.5)


def test_prost_checks():
    path = SAMPLES / "prost_2006.csv"
    law = chartfit.fit(path, "power-law", inputs="Re,Pr", response="h+")
    assert values(law) == pytest.approx({"a": 2.246987, "b": -0.287048, "c": 0.117775}, abs=1e-6)
    assert law.to_dict()["statistics"]["r2"] == pytest.approx(0.9516, abs=1e-4)
    messages = " ".join(warning["message"] for warning in law.to_dict()["warnings"])
    assert "Pr = 1878 Re^-0.8205" in messages and "Re between 155.3 and 411.4" in messages
    computed = chartfit.fit(path, formula="h_i = a*own", compute="own=1/(1/U - 1/h_o - 1.007e-4)")
    assert computed.to_dict()["statistics"]["max_percent"] < 0.04
    two = chartfit.transition(path, inputs="Re,Pr", response="h_plus").to_dict()
    assert two["statistics"]["rss"] == pytest.approx(0.261, abs=1e-3)
    assert 155 < two["transitions"][0]["value"] < 412


FAMILY = [grid.ravel() for grid in np.meshgrid(X, [1.0, 2, 3, 10])]


@pytest.mark.parametrize(
    ("kind", "data", "options"),
    [
        ("out-of-range", {"Re": X, "h": X**-0.4}, {"model": "prost-re-only"}),
        ("at-bound", {"x": X, "y": X**0.7}, {"formula": "a*x^b", "bounds": "b=0:0.5"}),
        ("unvaried-input", {"x": X, "p": 0 * X + 2, "y": X}, {"model": "power-law"}),
        ("data-gap", {"x": np.r_[X[:12], X[28:]], "y": np.r_[X[:12], X[28:]]}, {"model": "power-law"}),
        ("undetermined-coefficient", {"x": X, "y": noisy(X)}, {"formula": "a*b*x"}),
        ("unbounded", {"x": X + 50, "y": 21.8 * (X + 50) ** -0.8}, {"model": "power-law", "limits": "0:1"}),
        ("unbounded", {"x": X, "y": 1 / (X - 17)}, {"formula": "a/(x - b)", "start": "a=1,b=17"}),
        ("not-separable", {"x": FAMILY[0], "p": FAMILY[1], "y": FAMILY[0] ** (FAMILY[1] / 9)}, {"model": "power-law"}),
        (
            "unstable-between-curves",
            {"x": FAMILY[0], "p": FAMILY[1], "y": FAMILY[0] + 30 * (FAMILY[1] > 1.5)},
            {"model": "polynomial"},
        ),
    ],
)
def test_warnings(kind, data, options):
    assert kind in kinds(chartfit.fit(data, **options))


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        ({"x": [1, -5, 3], "y": [1, 2, 3]}, {"model": "power-law"}, "row 2: x is -5"),
        ({"x": [1, 2, 3], "y": [2, 2, 2]}, {}, "constant"),
        ({"x": [1, 2], "y": [1, 3]}, {"formula": "a+b*x^c"}, "too few"),
        ({"x": [1, "two", 3], "y": [1, 2, 3]}, {}, "row 2: x is “two”"),
        ({"x": [1, 2], "y": [1]}, {}, "differ in length"),
        ({"x": X, "y": X}, {"formula": "a*log(-x)"}, "undefined"),
        ({"x": X, "y": X}, {"modl": "linear"}, "no option"),
        ({"x": X, "y": X}, {"formula": "a*x", "fix": "z=1"}, "no coefficient"),
        ({"x": X[:5], "p": X[:5] ** 2, "y": [1, 2, "n.d.", "n.d.", "n.d."]}, {}, "row 3: y is “n.d.”"),
        ({"x": X[:3], "p": X[:3] ** 2, "y": ["61 kg", "70 lb", "75%"]}, {}, "row 1: y is “61 kg”"),
        (7, {}, "path"),
    ],
)
def test_bad_input_says_what_and_where(data, options, cause):
    with pytest.raises(InputError, match=cause):
        chartfit.fit(data, **options)


@pytest.mark.parametrize("frequency", [0.7, 1.5, 3, 5])
def test_a_sine_gets_its_own_frequency_and_not_an_alias(frequency):
    x = np.linspace(0, 9, 30)
    fit = chartfit.fit({"x": x, "y": noisy(2 * np.sin(frequency * x + 0.4) + 5, 0.002)}, formula="a*sin(w*x + p) + b")
    assert abs(values(fit)["w"]) == pytest.approx(frequency, rel=0.01)


def test_a_tiny_coefficient_keeps_its_standard_error():
    years = np.arange(2001.0, 2011)
    found = chartfit.fit({"x": years, "y": noisy(np.exp(0.2 * (years - 2000)))}, formula="a*exp(b*x)").to_dict()
    assert found["coefficients"]["a"]["stderr"] > found["coefficients"]["a"]["value"] > 0


def test_chance_gaps_seldom_warn():
    samples = np.random.default_rng(0).uniform(1, 100, (100, 15))
    assert sum("data-gap" in kinds(chartfit.fit({"x": x, "y": 2 * x}, "linear")) for x in samples) <= 3


def test_a_column_in_per_cent_is_fitted_in_per_cent():
    fit = chartfit.fit({"x": [1, 2, 3], "y": ["60%", "70%", "80%"]}, formula="a + b*x")
    assert fit(x=2.5) == pytest.approx(75)
