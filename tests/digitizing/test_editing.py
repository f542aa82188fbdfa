"""A correction is a constraint: on the command line and in Python, and after reopening."""

import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import small_chart
from figures import SCAN, VECTOR, U, doubts_of, draw_family, from_lowest, member, saved
from hypothesis import given, settings
from hypothesis import strategies as st

import chartfit
from chartfit.chart.author import Author
from chartfit.core.archives import zipped
from chartfit.vision.decision.revise import revise


def between_the_curves(axes):
    """Each label stands midway between two curves, so the print leaves open which it means."""
    ranks = draw_family(axes, 5)
    for rank, text in zip(ranks[:-1] + 0.125, ("10", "20", "30", "40"), strict=True):
        axes.text(0.2, member(rank, 0.2), text, va="center", ha="center")


def at_the_ends(axes):
    for rank, text in zip(draw_family(axes, 4, 0.75), ("k = 1", "2", "5", "10"), strict=True):
        axes.text(0.765, member(rank, 0.75), text, va="center")


def chart_in(project):
    return project._document.charts[0]


def values_in(project):
    return [curve.parameter for curve in from_lowest(chart_in(project))]


def edit(cli, corrections, *more, **options):
    Path("edit.json").write_text(json.dumps(corrections))
    return cli("edit", "a.chartfit", "--clicks", "edit.json", "-o", "a.chartfit", *more, **options)


@pytest.mark.parametrize("lowest", [True, False])
def test_one_value_mends_its_neighbours_after_reopening_and_stays(cli, lowest):
    cli("digitize", saved(VECTOR, between_the_curves), "-o", "a.chartfit")
    before = chartfit.load("a.chartfit")
    named = from_lowest(chart_in(before))[0 if lowest else 1]
    ran = edit(cli, {"values": {named.name.upper(): 10}}, "--json")
    wanted = [10, 20, 30, 40, None] if lowest else [None, 10, 20, 30, 40]
    after = chartfit.load("a.chartfit")
    assert values_in(after) == wanted and not any("(2)" in curve.name for curve in chart_in(after).curves)
    moved = sum(old != new for old, new in zip(values_in(before), wanted, strict=True)) - (named.parameter != 10)
    assert len(ran.json["changes"]) == moved
    freed = after.edit({"delete": "p = 40"})  # its label goes to the curve on its other side, if that has none
    assert values_in(freed) == ([10, 20, 30, 40] if lowest else [None, 10, 20, 30])


@pytest.mark.parametrize("kind", [SCAN, VECTOR])
def test_a_deleted_curve_stays_away_and_traced_again_finds_its_label(kind):
    project = chartfit.digitize(saved(kind, at_the_ends))
    chart = chart_in(project)
    assert revise(chart) == chart
    without = project.edit({"delete": ["k = 5"]})
    assert values_in(without) == [1, 2, 10] and values_in(project) == [1, 2, 5, 10]
    assert values_in(without.edit({"values": {"k = 1": 1.5}})) == [1.5, 2, 10]
    clicks = chart.curves[2].pixels[[0, -1]].tolist()
    again = without.edit({"curves": [{"follow": clicks}]})
    assert values_in(again) == [1, 2, 5, 10] and again.notes == ("Curve 5 is now 5.",)
    assert doubts_of(chart_in(again)) == [] and chart_in(again).curves[-1].label_box == chart.curves[2].label_box
    assert values_in(without.edit({"curves": [{"follow": clicks, "parameter": None}]})) == [1, 2, None, 10]


def test_a_value_that_is_taken_from_another_curve_leaves_no_count_in_a_name():
    small = small_chart.project([small_chart.by_hand(index) for index in range(3)])
    twice = small.edit({"values": {"p = 2": 1}})
    assert [curve.name for curve in chart_in(twice).curves] == ["p = 1", "p = 1 (2)", "p = 3"]
    for corrections in ({"delete": ["p = 1"]}, {"values": {"p = 1": 7}}):
        assert "p = 1" in [curve.name for curve in chart_in(twice.edit(corrections)).curves]


def test_new_marks_replace_an_axis_and_keep_its_name():
    project = chartfit.digitize(saved(VECTOR, at_the_ends))
    marks = [{"pixel": [mark.x, mark.y], "value": 100 * mark.value} for mark in chart_in(project).x.marks]
    edited = project.edit({"X": {"marks": marks}, "y": {"unit": "m"}})
    assert edited.points()[0] == project.points()[0] and chart_in(edited).y.quantity.title == "Head [m]"
    assert [row[2] for row in edited.points()[1:]] == pytest.approx([100 * row[2] for row in project.points()[1:]])
    assert {mark.author for mark in chart_in(edited).x.marks} == {Author.USER}


@pytest.mark.parametrize(
    ("corrections", "cause"),
    [
        ({"delete": ["k = 3"]}, "no curve “k = 3”. It has “k = 1”"),
        ({"delete": ["k = 1"], "values": {"k=1": 3}}, "both given a value and deleted"),
        ({"values": {"k = 1": "many"}}, "not a number"),
        ({"curves": [{"follow": [[5, 5]]}]}, "Curve 1 of the clicks"),
        ({"curves": [{"parameter": 3}]}, "It needs"),
        ({"remove": ["k = 1"]}, "no such key"),
    ],
)
def test_a_bad_correction_is_refused_and_loses_nothing(cli, corrections, cause):
    cli("digitize", saved(VECTOR, at_the_ends), "-o", "a.chartfit")
    before = Path("a.chartfit").read_bytes()
    assert cause in edit(cli, corrections, status=2).err and Path("a.chartfit").read_bytes() == before


def test_a_curve_of_a_second_scale_is_found_by_the_name_that_points_prints(cli):
    def draw(axes):
        other = axes.twinx()
        axes.set(xlim=(0, 1), ylim=(0, 1), ylabel="Head (m)")
        other.set(ylim=(0, 40), ylabel="Power (kW)")
        axes.legend(axes.plot(U, 0.9 - 0.6 * U**2) + other.plot(U, 5 + 20 * U**0.9, "C1"), ["Head", "Power"], loc=4)

    cli("digitize", saved(VECTOR, draw), "-o", "a.chartfit")
    edit(cli, {"values": {"Power": 1450}})
    charts = chartfit.load("a.chartfit")._document.charts
    assert [[(own.name, own.parameter) for own in chart.curves] for chart in charts] == [
        [("Head", None)],
        [("Power", 1450)],
    ]


@pytest.mark.parametrize("damage", [b"", b"[]", b'{"version": 99}', b'{"version": 1, "traces": 3}', b"\xff" * 9])
def test_evidence_that_cannot_be_taken_leaves_a_plain_edit(damage):
    chartfit.digitize(saved(VECTOR, at_the_ends)).save("a.chartfit")
    with zipfile.ZipFile("a.chartfit") as archive:
        members = {name: damage if "readings" in name else archive.read(name) for name in archive.namelist()}
    Path("a.chartfit").write_bytes(zipped(members))
    edited = chartfit.load("a.chartfit").edit({"values": {"k = 2": 3}})
    assert values_in(edited) == [1, 3, 5, 10] and edited._repr_png_().startswith(b"\x89PNG")


def test_what_the_user_said_survives_any_series_of_corrections():
    first = chartfit.digitize(saved(VECTOR, between_the_curves))

    @settings(max_examples=15)
    @given(st.lists(st.tuples(st.integers(0, 4), st.sampled_from([None, 10, 20, 40, 7, "delete"])), max_size=4))
    def check(steps):
        project, said = first, {}
        for place, value in steps:
            curve = chart_in(project).curve(from_lowest(chart_in(first))[place].id)
            if curve:
                project = project.edit(
                    {"delete": [curve.name]} if value == "delete" else {"values": {curve.name: value}}
                )
                said[curve.id] = value
        chart = chart_in(project)
        assert {key: getattr(chart.curve(key), "parameter", "delete") for key in said} == said
        assert len(chart.curves) == 5 - list(said.values()).count("delete") and revise(chart) == chart

    check()


@pytest.mark.parametrize("name", ["kunz_yerazunis", "moody"])
def test_clicks_give_the_same_points_and_the_same_fit_again(cli, name):
    samples = Path(__file__).parents[2] / "sample_plots"
    project = chartfit.load(samples / f"{name}.chartfit")
    chart = chart_in(project)
    loop = replace(chart.curves[0], points=chart.curves[0].points[::2] + chart.curves[0].points[::-2])
    project._project = replace(project._project, document=project._document.with_chart(chart.with_curve(loop)))
    project.save("a.chartfit")
    Path("clicks.json").write_text(cli("clicks", "a.chartfit").out, encoding="utf-8")
    cli("digitize", samples / f"{name}.png", "--clicks", "clicks.json", "-o", "b.chartfit")
    assert cli("points", "b.chartfit", "--pixels").out == cli("points", "a.chartfit", "--pixels").out
    fits = [chartfit.fit(path, "polynomial", degree=2).coefficients for path in ("a.chartfit", "b.chartfit")]
    assert fits[0] == fits[1]


def test_clicks_keep_a_straightening():
    project = small_chart.project([small_chart.by_hand(2)], corners=[[60, 40], [470, 46], [480, 330], [55, 335]])
    again = chartfit.digitize("small.png", json.loads(json.dumps(project.clicks())))
    assert again.points() == project.points() != small_chart.project([small_chart.by_hand(2)]).points()
    assert np.isfinite(again.points()[1][2])
