"""Standard errors, the ANOVA and options, against what they must be."""

import numpy as np
import pytest
import small_chart

import chartfit

X = np.linspace(1, 10, 40)


def noisy_line(seed, constant=1.0):
    return constant + 2 * X + np.random.default_rng(seed).normal(0, 0.1, len(X))


def test_robust_standard_errors_match_the_scatter_of_the_estimates():
    slopes = []
    for seed in range(80):
        y = noisy_line(seed)
        y[seed % 40] += 15
        slopes.append(chartfit.fit({"x": X, "y": y}, "linear", objective="robust").coefficients["b"])
    assert np.mean([b["stderr"] for b in slopes]) == pytest.approx(np.std([b["value"] for b in slopes]), rel=0.25)
    assert np.mean([b["low"] < 2 < b["high"] for b in slopes]) > 0.87


def test_minimax_has_no_standard_errors(cli):
    np.savetxt("a.csv", np.column_stack([X, noisy_line(0)]), delimiter=",", header="x,y", comments="")
    words = ["fit", "a.csv", "--model", "linear", "--objective", "minimax"]
    printed = cli(*words, "--json", "-o", "a.xlsx", "-o", "a.html").json
    assert {(c["stderr"], c["low"]) for c in printed["coefficients"].values()} == {(None, None)}
    assert printed["anova"][0]["p"] is None and not printed["warnings"] and "undetermined" not in cli(*words).out


@pytest.mark.parametrize(
    ("options", "freedoms"),
    [({"formula": "a*x"}, [1, 39, 40]), ({"formula": "a*x + b*x^2"}, [2, 38, 40]),
     ({"formula": "a + b*x"}, [1, 38, 39]), ({"model": "power-law", "fix": "b=1"}, [0, 39, 39]),
     ({"formula": "a*x", "fix": "a=2"}, [0, 40, 40])],
)  # fmt: skip
def test_the_anova_adds_up(options, freedoms):
    regression, residual, total = rows = chartfit.fit({"x": X, "y": noisy_line(0, 0)}, **options).to_dict()["anova"]
    assert [row["freedom"] for row in rows] == freedoms
    assert regression["squares"] + residual["squares"] == pytest.approx(total["squares"])


def test_the_f_of_a_line_through_the_origin_is_its_t_squared():
    printed = chartfit.fit({"x": X, "y": noisy_line(0, 0)}, formula="a*x").to_dict()
    slope = printed["coefficients"]["a"]
    assert printed["anova"][0]["f"] == pytest.approx((slope["value"] / slope["stderr"]) ** 2)


def family(levels):
    x, p = (grid.ravel() for grid in np.meshgrid(X, np.arange(1.0, levels + 1)))
    return {"x": x, "p": p, "y": 5 + np.arctan(x - 5) + 0.01 * p**3 * x}


def messages(fit, kind):
    return " ".join(warning["message"] for warning in fit.warnings if warning["kind"] == kind)


def test_the_degree_asked_for_is_given_or_its_lowering_is_told():
    cubic = chartfit.fit(family(6), "arctan-blend", vary=3)
    assert (
        len(cubic.coefficients) == 20
        and cubic.statistics["max_percent"] < 0.01
        and not messages(cubic, "ignored-option")
    )
    for model in ("arctan-blend", "power-law", "saturation"):
        assert "from 3 to 2" in messages(chartfit.fit(family(3), model, vary=3), "ignored-option")
    flat = chartfit.fit(family(6), "arctan-blend", vary=0)
    assert (
        len(flat.coefficients) == 6 and not flat.to_dict()["notes"] and "leaves out p" in messages(flat, "unused-input")
    )


@pytest.mark.parametrize(
    "options",
    [{"model": "power-law", "degree": 2}, {"model": "polynomial", "vary": 1}, {"formula": "a*x*p", "degree": 2},
     {"model": "linear", "match": "Re=x"}, {"model": "separable", "vary": 1}, {"model": "linear", "regimes": 2}],
)  # fmt: skip
def test_an_option_that_the_model_does_not_read_is_named(options):
    assert f"“{list(options)[1]}” is ignored" in messages(chartfit.fit(family(4), **options), "ignored-option")


@pytest.mark.parametrize("offset", [0, 1e9, 1e12])
def test_a_corrected_mark_makes_the_stored_fit_stale_until_it_is_fitted_again(offset):
    def project(span):
        x = small_chart.drawn().axes_clicks()["x"]
        x["marks"][0]["value"], x["marks"][1]["value"] = offset, offset + span
        return small_chart.project([small_chart.by_hand(0)], x=x)

    fitted = chartfit.fit(project(10), formula=f"a + b*(x - {offset})")._fitted
    corrected = fitted.stored.with_chart(project(20)._document.charts[0])
    reopened = chartfit.Project(type(project(10)._project)(corrected))
    assert "stale-fit" in {warning["kind"] for warning in reopened.fit.warnings}
    assert reopened.fit.coefficients["b"]["value"] == fitted.result.coefficients["b"]
    refitted = chartfit.fit(reopened)
    assert refitted.coefficients["b"]["value"] == pytest.approx(fitted.result.coefficients["b"] / 2, rel=1e-3)


def test_compare_takes_a_project_as_its_fit_does(cli):
    data = {"x": X, "w": (X > 2) * 1.0, "f": 3 * X**0.5 + 9 * (X <= 2)}
    for name, computed in (("g", "g=2*f"), ("f", "f=2*f")):
        options = {"inputs": "u", "response": name, "compute": ["u=x/2", computed], "weights": "w"}
        chartfit.fit(data, "power-law", **options).export("a.chartfit")
        for words in ([], ["--table", "a.chartfit"]):
            assert cli("compare", "a.chartfit", *words, "--json").json[0]["max_percent"] < 1e-6


def test_find_keeps_a_projects_objective():
    chartfit.fit({"x": X, "y": noisy_line(0)}, "linear", objective="relative").export("a.chartfit")
    assert chartfit.find("a.chartfit", 3)[0].to_dict()["objective"] == "relative"
