"""A doubt is saved, and reaches every fit and export until it is settled."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import small_chart
from drawing import Scale, Sketch
from small_chart import U, by_hand, drawn, traced
from truth import SAMPLES

import chartfit
from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve, Point
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.project import curve_edits


def causes(project):
    return [warning["cause"] for warning in project.warnings]


def kinds(fit):
    return [warning["kind"] for warning in fit.warnings]


@pytest.fixture
def doubtful():
    """A curve traced between two specks, over blank paper."""
    ends = np.array([(0.1, 0.2), (0.9, 0.7)])
    sketch = Sketch(
        Scale("x", 0, 1), Scale("y", 0, 1), {}, grid="none", dpi=80, extras=lambda axes: axes.plot(*ends.T, "ko", ms=4)
    ).draw()
    Path("specks.png").write_bytes(sketch.png())
    clicks = sketch.axes_clicks() | {"curves": [{"name": "Guess", "follow": sketch.to_pixels(ends).tolist()}]}
    Path("clicks.json").write_text(json.dumps(clicks))
    chartfit.digitize("specks.png", "clicks.json").save("a.chartfit")


def test_a_sound_reading_has_no_doubts():
    project = small_chart.project(map(traced, range(5)))
    assert project.warnings == [] and kinds(chartfit.fit(project, formula="a + b*p + c*x^2")) == []


def test_mending_one_end_of_a_trace_leaves_the_doubt_about_the_other():
    points = tuple(Point(10.0 * at, 5.0) for at in range(10))
    curve = Curve(1, "a", "#000000", None, points, clicks=((0.0, 5.0), (90.0, 5.0)))
    doubts = tuple(Doubt(DoubtKind.UNSURE_TRACE, Subject.CURVE, "It goes on.", end, 1) for end in curve.clicks)
    chart = replace(Chart(1, "chart"), curves=(curve,), doubts=doubts)
    assert curve_edits.trim(chart, curve, np.array([70.0, 5.0])).doubts == doubts[:1]
    longer = replace(curve, points=(Point(-10.0, 5.0), *points), clicks=(*curve.clicks, (-10.0, 5.0)))
    assert chart.with_curve(longer).doubts == doubts[1:]


def test_digitize_tells_the_same_in_json_on_standard_error_and_in_python(doubtful, cli):
    ran = cli("digitize", "specks.png", "--clicks", "clicks.json", "-o", "b.chartfit", "--json")
    (chart,) = ran.json["charts"]
    (warning,) = chart["warnings"]
    assert (chart["name"], chart["curves"]) == ("specks", 1)
    assert (warning["kind"], warning["cause"], warning["curve"]) == ("doubtful-reading", "blank-trace", "Guess")
    assert f"Warning: {warning['message']}\n" in ran.err and chartfit.load("b.chartfit").warnings == [warning]
    assert cli("digitize", "specks.png", "--clicks", "clicks.json", "-o", "out/", "--json").json["charts"] == [
        chart | {"image": "specks.png"}
    ]


@pytest.mark.parametrize("suffix", [".py", ".c", ".f90", ".m", ".bas", ".gp", ".tex", ".html", ".toml", ".xlsx"])
def test_a_doubt_reaches_the_export_until_it_is_settled(suffix, doubtful, cli):
    def exported():
        cli("fit", "a.chartfit", "--model", "linear", "-o", f"law{suffix}")
        if suffix == ".xlsx":
            return str(list(openpyxl.load_workbook("law.xlsx").worksheets[0].values))
        return Path(f"law{suffix}").read_text()

    assert "blank paper" in exported()
    assert "Nothing is in doubt" in cli("doubts", "a.chartfit", "--settle", "1").out
    assert "blank paper" not in re.sub(r"<td>Settled</td><td>.*?</td>", "", exported())


@pytest.mark.parametrize(
    "words",
    ["points", "fit", "find --max-coefficients 2", "transition", "eval x=0.5", "export --cell", "export -o b.json",
     "fit --by curve", "compare x=0.2:0.8"],
)  # fmt: skip
def test_every_command_warns_once(words, doubtful, cli):
    command, *rest = words.split()
    assert cli(command, "a.chartfit", *rest).err.count("blank paper") == 1


def test_settling_in_python_and_a_number_that_is_not_there(doubtful, cli):
    project = chartfit.load("a.chartfit")
    assert "doubtful-reading" in kinds(project.fit) and "doubtful-reading" not in kinds(project.settle().fit)
    assert "no doubt 2" in cli("doubts", "a.chartfit", "--settle", "2", status=2).err


@pytest.mark.parametrize("grid", ["both", "major", "none"])
@pytest.mark.parametrize("scale", [Scale("y", 0.02, 10, True), Scale("y", 10, 1e6, True), Scale("y", 20, 120)])
def test_marks_are_checked_against_the_printed_grid(scale, grid):
    sketch = Sketch(Scale("x", 0, 1), scale, {1: np.column_stack([U, scale.at(U)])}, grid=grid, dpi=100)
    Path("a.png").write_bytes((page := sketch.draw().warped(rotation=0.8).spoiled()).png())
    clicks = page.axes_clicks() | {"curves": [{"points": page.lines[0][::20].tolist()}]}
    assert causes(chartfit.digitize("a.png", clicks)) == []
    clicks["y"]["scale"] = "linear" if scale.log else "log"
    assert causes(chartfit.digitize("a.png", clicks)) == ["wrong-scale"]
    del clicks["y"]["scale"]
    project = chartfit.digitize("a.png", clicks)
    assert [row[3] for row in project.points()[1:]] == pytest.approx(scale.at(U[::20])) and not project.warnings


def test_a_mistyped_mark_keeps_its_released_kind():
    x = drawn().axes_clicks()["x"]
    x["marks"] += [{"pixel": drawn().to_pixels((at, 0))[0].tolist(), "value": v} for at, v in ((0.2, 0.2), (0.6, 0.7))]
    fit = chartfit.fit(small_chart.project([by_hand(0)], x=x), "linear")
    assert {"doubtful-reading", "suspect-mark"} <= set(kinds(fit))


def test_a_page_with_two_charts_says_so_unless_all_are_read(cli):
    small_chart.two_charts_pdf("page.pdf")
    assert "Warning: The page has 2 charts" in cli("digitize", "page.pdf", "-o", "a.chartfit").err
    assert "doubtful-reading" in kinds(chartfit.load("a.chartfit").fit)
    assert chartfit.digitize("page.pdf", all=True).warnings == []
    cli("digitize", "page.pdf", "--all", "-o", "a.chartfit", "-o", "a.png")
    tops = [chartfit.load("a.chartfit", chart=number).points()[-1][3] for number in (1, 2)]
    assert tops == pytest.approx([10 * 0.95**2, 400 * 0.95**2], rel=0.002)


def test_a_fit_outside_the_printed_line_is_poor_however_high_its_r2():
    fit = chartfit.fit(SAMPLES / "kunz_yerazunis.chartfit", "polynomial", degree=2)
    assert fit.statistics["r2"] > 0.9 and fit.statistics["max_pixels"] > 20 and "poor-fit" in kinds(fit)
    assert "poor-fit" not in kinds(chartfit.load(SAMPLES / "kunz_yerazunis.chartfit").fit)


def test_scatter_about_the_right_curve_is_no_poor_fit():
    points = drawn().lines[2][::2] + np.random.default_rng(0).normal(0, [0, 8], (50, 2))
    assert "poor-fit" not in kinds(
        chartfit.fit(small_chart.project([{"points": points.tolist()}]), formula="a + b*x^2")
    )


@pytest.mark.parametrize("arguments", [(7,), ("small.png", 7), ("small.png", None, 0), ("small.png", {"curve": []})])
def test_bad_arguments_to_digitize_are_input_errors(arguments):
    Path("small.png").write_bytes(drawn().png())
    with pytest.raises(chartfit.InputError):
        chartfit.digitize(*arguments)
