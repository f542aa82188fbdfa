"""A fit holds between the ends of its curves, and every way to use it says the same."""

import runpy

import numpy as np
import pytest
import small_chart
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import ragged_family

import chartfit


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.booleans())
def test_own_points_are_inside_and_those_beyond_a_curve_s_end_are_not(seed, is_log):
    random = np.random.default_rng(seed)
    levels, starts, ends = np.arange(1.0, 6), random.uniform(0, 0.3, 5), random.uniform(0.5, 1, 5)
    u, p = np.linspace(starts, ends, 15, axis=1).ravel(), np.repeat(levels, 15)

    def to_x(share):
        return 10 ** (3 * share) if is_log else 5 + 20 * share

    fit = chartfit.fit({"x": to_x(u), "p": p, "y": 9 + u + p}, "linear", log="x" if is_log else "none")
    assert fit.covers(x=to_x(u), p=p).all() and fit.covers(x=to_x(0.4), p=random.uniform(1, 5, 9)).all()
    assert not fit.covers(x=to_x(np.r_[starts - 0.1, ends + 0.1]), p=np.tile(levels, 2)).any()


def test_eval_and_python_warn_in_the_empty_corner_of_the_box(cli):
    fit = chartfit.fit(ragged_family(), formula="a + b*x*p")
    fit.export("a.chartfit")
    assert cli("eval", "a.chartfit", "x=6.5", "p=2").err == ""
    assert "range" in cli("eval", "a.chartfit", "x=9", "p=3").err
    with pytest.warns(chartfit.RangeWarning):
        assert chartfit.load("a.chartfit")(x=9, p=3) == pytest.approx(28)


def test_a_printed_edge_is_inside_although_the_trace_stops_short_of_it():
    lines = [line[::11].copy() for line in small_chart.drawn().lines[:3]]
    for line in lines:
        line[-1, 0] -= 0.8
    fit = chartfit.fit(
        small_chart.project([{"parameter": k, "points": own.tolist()} for k, own in enumerate(lines)]), "linear"
    )
    assert fit.covers(x=[0.95, 0.99], p=1).tolist() == [True, False]


@pytest.mark.parametrize("suffix", [".toml", ".py"])
def test_an_entry_and_exported_code_cover_the_same_points(suffix):
    fit = chartfit.fit(ragged_family(), "interpolation")
    fit.export("law" + suffix)
    covers = runpy.run_path("law.py")["law_covers"] if suffix == ".py" else chartfit.correlation("law.toml").covers
    x, p = np.random.default_rng(0).uniform((-1, 0.5), (11, 3.5), (400, 2)).T
    assert 100 < fit.covers(x=x, p=p).sum() < 200
    assert covers(x=x, p=p).tolist() == fit.covers(x=x, p=p).tolist()


def test_an_upright_end_does_not_plunge_between_its_last_point_and_the_printed_edge():
    axes = small_chart.drawn().axes_clicks()
    (left, right), (bottom, top) = ([mark["pixel"][at] for mark in axes[own]["marks"]] for at, own in enumerate("xy"))
    angles = np.linspace(0, np.pi / 2, 40)
    x, y = left + 0.995 * (right - left) * np.sin(angles), bottom + (top - bottom) * (0.4 + 0.5 * np.cos(angles))
    project = small_chart.project([{"points": np.c_[x, y].tolist()}])
    fit, (_, *_, last) = chartfit.fit(project, "interpolation"), project.points()
    assert fit(x=axes["x"]["marks"][1]["value"]) == pytest.approx(last[-1], rel=0.05)
