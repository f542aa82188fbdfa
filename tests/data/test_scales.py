import numpy as np
import pytest
import small_chart
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

import chartfit
from chartfit.data.scale import (
    SCALES,
    ProbabilityScale,
    ReciprocalScale,
    WeibullScale,
    scale_from_plain,
    scale_to_plain,
)
from chartfit.formula.printing import PYTHON
from chartfit.formula.tree import symbol

EVERY = [*SCALES.values(), ReciprocalScale(-273.15), ProbabilityScale(100.0), WeibullScale(100.0)]


def value_of(expr, value):
    return eval(PYTHON.print(expr), vars(np) | {"v": value})


@given(st.sampled_from(EVERY), st.floats(0.001, 0.998))
def test_a_scale_is_the_same_for_numbers_formulas_and_files(scale, value):
    value += {"negative-log": -1, "double-log": 1}.get(scale.name, 0)
    even = float(scale.forward(value))
    assert scale.forward(value + 0.001) > even and scale.inverse(even) == pytest.approx(value, rel=1e-9)
    assert value_of(scale.forward_formula(symbol("v")), value) == pytest.approx(even, abs=2e-6)
    assert value_of(scale.inverse_formula(symbol("v")), even) == pytest.approx(value, rel=2e-5)
    assert scale_from_plain(*scale_to_plain(scale)) == scale


def straight_line(letter, scale, ends, unit=""):
    """A project with the diagonal of the chart, whose other axis is linear from 0 to 1."""
    axes = small_chart.drawn().axes_clicks()
    for own in "xy":
        for mark, value in zip(axes[own]["marks"], ends if own == letter else (0, 1), strict=True):
            mark["value"] = value
    axes[letter] |= {"scale": scale, "unit": unit}
    across, up = ([mark["pixel"][index] for mark in axes[own]["marks"]] for index, own in enumerate("xy"))
    return small_chart.project([{"points": np.linspace(*np.transpose([across, up]), 6).tolist()}], **axes)


@pytest.mark.parametrize("options", [{"model": "interpolation"}, {"model": "polynomial", "degree": 1}])
@pytest.mark.parametrize(
    ("scale", "unit", "ends", "at_a_third"),
    [
        ("probability", "%", (0.5, 99), 100 * norm.cdf((2 * norm.ppf(0.005) + norm.ppf(0.99)) / 3)),
        ("reciprocal", "K", (250, 1000), 3 / (2 / 250 + 1 / 1000)),
        ("reciprocal", "deg C", (-20, 400), 3 / (2 / 253.15 + 1 / 673.15) - 273.15),
        ("log", "", (1, 1000), 10),
    ],
)
def test_a_line_that_is_straight_on_the_paper_is_met_between_its_points(scale, unit, ends, at_a_third, options):
    assert chartfit.fit(straight_line("x", scale, ends, unit), **options)(x=at_a_third) == pytest.approx(1 / 3, 1e-4)
    fit = chartfit.fit(straight_line("y", scale, ends, unit), **options)
    fit.export("a.chartfit")
    assert chartfit.load("a.chartfit")(x=1 / 3) == pytest.approx(at_a_third, rel=1e-4)


@pytest.mark.parametrize(
    ("ends", "day", "share"),
    [(("2023-03-01", "2023-03-21"), "2023-03-06", 0.25), (("21-03-05", "21-03-25"), "2021-03-20", 0.75)],
)
def test_a_date_axis_takes_dates(ends, day, share):
    project = straight_line("x", "date", ends)
    assert bool(project.warnings) == (len(ends[0]) < 10)
    assert chartfit.fit(project.settle(), "interpolation")(x=day) == pytest.approx(share, abs=1e-6)
