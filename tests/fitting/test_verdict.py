"""Green means that all of a fit is right, and `auto` offers nothing less."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from drawing import Scale, Sketch

import chartfit

U = np.linspace(0.05, 0.95, 100)
STAIRS = " + ".join(f"1/(1 + exp(-60*(p - {k}.5)))" for k in range(1, 5))


def chart_of(law, levels=(1, 2, 3, 4, 5), values=None):
    """A project whose curves were traced exactly along lines of 2 px."""
    drawn = Sketch(Scale("x", 0, 1), Scale("y", 0, 1.2), {k: np.c_[U, law(U, k)] for k in levels}, grid="none").draw()
    Path("chart.png").write_bytes(drawn.png())
    curves = [
        {"parameter": value, "points": line[:: len(line) // 50].tolist()}
        for value, line in zip(values or levels, drawn.lines, strict=True)
    ]
    project = chartfit.digitize("chart.png", drawn.axes_clicks() | {"curves": curves})._project
    (chart,) = project.document.charts
    chart = replace(chart, curves=tuple(replace(curve, line_width=2.0) for curve in chart.curves))
    return chartfit.Project(replace(project, document=project.document.with_chart(chart)))


def parabolas(x, k):
    return 0.1 + 0.15 * k + 0.2 * x**2


def verdict(fit):
    return fit.to_dict()["verdict"]


def kinds(fit):
    return {warning["kind"] for warning in fit.warnings}


def test_the_true_form_is_green():
    assert verdict(chartfit.fit(chart_of(parabolas), formula="a + b*p + c*x^2"))["is_good"]


def test_one_short_stretch_off_its_line_is_not_green_although_the_mean_is_small():
    def bumped(x, k):
        return parabolas(x, k) + 0.02 * (k == 4) * np.exp(-(((x - 0.7) / 0.05) ** 2))

    fit = chartfit.fit(chart_of(bumped), formula="a + b*p + c*x^2")
    assert fit.statistics["mean_pixels"] < 1
    assert not verdict(fit)["is_good"] and "p = 4" in verdict(fit)["text"]


@pytest.mark.parametrize("wiggle", ["0.2*sin(pi*p)", f"0.15*(1 + {STAIRS} - p)"], ids=["wave", "stairs"])
def test_a_formula_that_meets_every_curve_but_not_the_gaps_is_not_green(wiggle):
    fit = chartfit.fit(chart_of(parabolas), formula=f"a + b*p + c*x^2 + {wiggle}")
    assert fit.statistics["max_pixels"] < 0.5
    assert not verdict(fit)["is_good"] and "unstable-between-curves" in kinds(fit)


def test_a_curve_with_a_wrong_value_is_not_green():
    fit = chartfit.fit(chart_of(parabolas, values=(1, 2, 30, 40, 5)), "interpolation")
    assert not verdict(fit)["is_good"]


def test_errors_of_a_response_that_starts_at_zero_are_stated_in_its_unit():
    x = np.linspace(0, 5, 60)
    y = 40 * np.tanh(x) + np.random.default_rng(0).normal(0, 0.05, 60)
    fit = chartfit.fit({"U [V]": x, "I [mA]": y}, formula="a*tanh(b*U)")
    assert fit.statistics["max_absolute"] == pytest.approx(abs(fit(U=x) - y).max())
    assert fit.statistics["max_share_of_range"] == pytest.approx(fit.statistics["max_absolute"] / np.ptp(y))
    assert verdict(fit)["is_good"]


def test_a_poor_fit_says_so_wherever_it_is_used(cli):
    x = np.linspace(0, 12, 50)
    fit = chartfit.fit({"x": x, "y": 5 + np.sin(x)}, "linear")
    fit.export("a.chartfit")
    with pytest.warns(UserWarning) as said:
        fit(x=3)
    assert str(said[0].message) in " ".join(cli("eval", "a.chartfit", "x=3").err.split())


def test_the_perpendicular_objective_keeps_a_steep_end_from_spoiling_the_rest():
    project = chart_of(lambda x, _: 0.2 + 0.3 * x + 0.7 * np.exp(-(x - 0.05) * 40), levels=(1,))
    upright, across = (
        chartfit.fit(project, formula="a + b*x + c/x^2", objective=name).statistics["mean_pixels"]
        for name in ("absolute", "perpendicular")
    )
    assert across < 0.9 * upright
    with pytest.raises(chartfit.InputError, match="scan"):
        chartfit.fit({"x": U, "y": U**2}, "linear", objective="perpendicular")


def test_auto_finds_a_long_formula_where_no_short_law_follows_and_six_digits_reproduce_it():
    def law(x, k):
        bend = np.tanh(9 * x - 7 + 0.9 * k)
        return 0.25 + 0.09 * k + 0.25 * x**2 - 0.012 * x * k**2 + (0.1 + 0.02 * k - 0.05 * x) * bend

    fit = chartfit.fit(chart_of(law), "auto")
    assert fit.to_dict()["model"].startswith("sparse-") and verdict(fit)["is_good"]
    printed = {name: float(f"{own['value']:.6g}") for name, own in fit.coefficients.items()}
    for p in (1, 2.5, 4.5):
        assert eval(fit.formula, vars(np) | printed | {"x": U, "p": p}) == pytest.approx(law(U, p), abs=0.008)
