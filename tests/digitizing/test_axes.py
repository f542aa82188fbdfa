import datetime
import json
from pathlib import Path

import numpy as np
import pytest
from figures import SCAN, VECTOR, U, doubts_of, draw_family, member, needs_ocr, read, saved, values_of
from matplotlib import dates, style
from matplotlib.ticker import EngFormatter, PercentFormatter
from matplotlib.transforms import ScaledTranslation
from PIL import Image, ImageOps
from scipy.special import ndtr, ndtri

import chartfit
from chartfit.data.titles import quantity_from_title

SHAPE = np.column_stack([0.04 + 0.92 * U, 0.1 + 0.8 * U**2])
"""The curve, as shares of the axes."""


def linear(low, high):
    return lambda share: low + (high - low) * share


def log(low, high):
    return lambda share: low * (high / low) ** share


def with_curve(prepare):
    def draw(axes):
        axes.plot(*SHAPE.T, transform=axes.transAxes)
        axes.set(xlim=(0, 10), ylim=(0, 50))
        prepare(axes)

    return draw


def labelled(*texts, places=None, title=""):
    """Evenly, or at these shares of the x axis."""

    def prepare(axes):
        axes.set_xticks(10 * np.array(places or np.linspace(0, 1, len(texts))), texts)
        axes.set_xlabel(title)

    return prepare


def assert_on_scales(chart, x, y=None):
    """Each point lies, to 0.3 % of the axes, where its values should be."""
    shares = np.linspace(-0.05, 1.05, 2000)
    found = []
    for scale, values in zip((x, y or linear(0, 50)), values_of(chart, chart.curves[0]).T, strict=True):
        order = np.argsort(scale(shares))
        found.append(np.interp(values, scale(shares)[order], shares[order]))
    assert abs(found[1] - np.interp(found[0], *SHAPE.T)).max() < 0.003 * 2.8  # the curve climbs at up to 1.8
    assert np.sort(found[0])[[0, -1]] == pytest.approx(SHAPE[[0, -1], 0], abs=0.006)


def labels_beside_their_ticks(axes):
    axes.set(xscale="log", xlim=(1, 1e4))
    axes.set_xticks([1, 10, 100, 1000, 1e4], ["1", "10", "100", "1000", "10000"])
    axes.grid(which="both", axis="x", color="k", linewidth=0.5)
    axes.tick_params(which="both", axis="x", length=0)
    for label in axes.get_xticklabels():  # onto the lines for 8 and 9
        label.set_transform(label.get_transform() + ScaledTranslation(-0.08, 0, axes.figure.dpi_scale_trans))


def end_labels_flush_with_the_frame(axes):
    axes.set(xscale="log", xlim=(0.1, 100))
    axes.set_xticks([0.1, 1, 10, 100], ["0.1", "1.0", "10", "100"])
    axes.grid(which="both", axis="x", color="k", linewidth=0.5)
    axes.tick_params(which="both", axis="x", length=0)
    for label, side in zip(axes.get_xticklabels()[::3], ("left", "right"), strict=True):
        label.set_horizontalalignment(side)


def exponents_set_apart(axes):
    axes.set(xscale="log", xlim=(1e-3, 100))
    axes.set_xticklabels([])
    for power in range(-3, 3):
        common = {"xy": (10.0**power, 0), "textcoords": "offset points", "annotation_clip": False}
        axes.annotate("10", xytext=(0, -17), ha="right", **common)
        axes.annotate(f"{power}", xytext=(3.5, -12), fontsize=7.5, **common)


def on_top_and_right(axes):
    axes.xaxis.tick_top()
    axes.yaxis.tick_right()


def crossing(axes):
    axes.set(xlim=(-4, 6), ylim=(-30, 20))
    axes.spines[["left", "bottom"]].set_position("zero")
    axes.spines[["top", "right"]].set_visible(False)


def turned_labels(degrees, align):
    def prepare(axes):
        axes.set_xlim(1000, 1500)
        axes.set_xticks(range(1000, 1501, 100), range(1000, 1501, 100), rotation=degrees, ha=align)

    return prepare


def formatted(formatter, **limits):
    return lambda axes: (axes.set(**limits), axes.xaxis.set_major_formatter(formatter))


def kelvin_by_reciprocal(axes):
    ticks = np.array([250, 300, 400, 500, 1000])
    labelled(*map(str, ticks), places=list((1 / 250 - 1 / ticks) / 0.003))(axes)


def probability(axes):
    ticks = np.array([1, 5, 20, 50, 80, 95, 99])
    labelled(*map(str, ticks), places=list(0.5 + ndtri(ticks / 100) / (2 * ndtri(0.99))))(axes)


def by_month(axes):
    axes.set_xlim(datetime.datetime(2020, 1, 1), datetime.datetime(2022, 1, 1))
    axes.xaxis.set(major_locator=dates.MonthLocator((1, 7)), major_formatter=dates.DateFormatter("%b %Y"))


AXES = {
    "labels beside their ticks": (labels_beside_their_ticks, "log", log(1, 1e4)),
    "end labels flush with the frame": (end_labels_flush_with_the_frame, "log", log(0.1, 100)),
    "exponents set apart": (exponents_set_apart, "log", log(1e-3, 100)),
    "powers of two": (labelled(*(f"$2^{power}$" for power in range(1, 10))), "log", log(2, 512)),
    "prefixes": (formatted(EngFormatter(sep=""), xscale="log", xlim=(1e-5, 10)), "log", log(1e-5, 10)),
    "per cent": (formatted(PercentFormatter(), xlim=(0, 80)), "linear", linear(0, 80)),
    "points between thousands": (labelled("500", "1.000", "1.500", "2.000", "2.500"), "linear", linear(500, 2500)),
    "kelvin": (labelled("200K", "300K", "400K", "500K", title="Temperature"), "linear", linear(200, 500)),
    "thousands": (labelled("0", "100K", "200K", "300K", title="Cycles"), "linear", linear(0, 3e5)),
    "on top and right": (on_top_and_right, "linear", linear(0, 10)),
    "crossing": (crossing, "linear", linear(-4, 6), linear(-30, 20)),
    "slanted labels": (turned_labels(45, "right"), "linear", linear(1000, 1500)),
    "upended labels": (turned_labels(90, "center"), "linear", linear(1000, 1500)),
    "reciprocal": (kelvin_by_reciprocal, "reciprocal", lambda share: 1 / (1 / 250 - 0.003 * share)),
    "probability": (probability, "probability", lambda share: 100 * ndtr((2 * share - 1) * ndtri(0.99))),
    "changing scale": (
        labelled("4000", "3000", "2000", "1500", "1000", "500"), "piecewise",
        lambda share: np.interp(share, (-0.4, 0.4, 1.2), (6000, 2000, 0)),
    ),
    "dates": (by_month, "date", linear(43831, 44562)),
}  # fmt: skip


@pytest.mark.parametrize("kind", [SCAN, VECTOR])
@pytest.mark.parametrize("name", AXES)
@pytest.mark.one_case_in(6)
def test_axes_are_read_however_they_are_printed(name, kind):
    prepare, scale, *truth = AXES[name]
    (chart,) = read(saved(kind, with_curve(prepare)))
    assert (chart.x.scale.name, doubts_of(chart), len(chart.curves)) == (scale, [], 1)
    assert_on_scales(chart, *truth)


@pytest.mark.parametrize("kind", [SCAN, VECTOR])
def test_a_chart_with_no_axis_lines(kind):
    (chart,) = read(saved(kind, with_curve(lambda _: None), style=dict(style.library["ggplot"])))
    assert doubts_of(chart) == []
    assert_on_scales(chart, linear(0, 10))


def test_each_side_of_a_break_keeps_its_scale():
    prepare = labelled("0", "10", "20", "100", "110", "120", places=[0, 0.2, 0.4, 0.6, 0.8, 1])
    (chart,) = read(saved(VECTOR, with_curve(prepare)))
    x = values_of(chart, chart.curves[0])[:, 0]
    shares = np.interp(chart.curves[0].pixels[:, 0], chart.x.pixels[[0, -1], 0], (0, 1))
    is_clear = abs(shares - 0.5) > 0.01
    assert x[is_clear] == pytest.approx((50 * shares + 70 * (shares > 0.5))[is_clear], abs=0.05)


@pytest.mark.parametrize(
    ("prepare", "doubt"),
    [(labelled("0", "2", "4", "9", "8", "10"), "unsure-axis"), (labelled("2", "4", "3", "9", "5"), "unread-axis"),
     (labelled("1.000", "2.000", "3.000", "4.000"), "unread-axis"), (labelled("3", "70"), "unread-axis"),
     (labelled("200K", "300K", "400K", "500K"), "axis-factor"),
     (labelled("0", "2", "4", "6", title=r"Flow $\times 10^3$"), "axis-factor")],
)  # fmt: skip
@pytest.mark.one_case_in(2)
def test_labels_that_leave_room_for_doubt_say_so(prepare, doubt):
    (chart,) = read(saved(VECTOR, with_curve(prepare)))
    assert doubts_of(chart) == [doubt] and (chart.calibration is None) == (doubt == "unread-axis")


def test_a_grid_that_does_not_start_at_a_round_value_is_followed(cli):
    def prepare(axes):
        axes.set(xlim=(2.7, 5.5), xticks=np.arange(2.7, 5.6, 0.4))
        axes.grid(color="k")

    ends = [{"pixel": [115.2, 478.1], "value": 2.7}, {"pixel": [637.4, 478.1], "value": 5.5}]
    heights = [{"pixel": [115.2, 478.1], "value": 0}, {"pixel": [115.2, 57.6], "value": 50}]
    (chart,) = read(
        saved("png", with_curve(prepare)), clicks={"x": {"marks": ends}, "y": {"marks": heights}, "straighten": True}
    )
    assert chart.mesh
    assert_on_scales(chart, linear(2.7, 5.5))


@needs_ocr
@pytest.mark.parametrize("degrees", [90, 180, 270])
@pytest.mark.one_case_in(3)
def test_a_page_that_was_scanned_sideways_or_upside_down(degrees):
    def draw(axes):
        for rank, text in zip(draw_family(axes, 3, 0.8), ("Pr = 6", "Pr = 9", "Pr = 18"), strict=True):
            axes.text(0.81, member(rank, 0.8), text, va="center")

    page = ImageOps.expand(ImageOps.expand(Image.open(saved("png", draw)).convert("L"), 3, 0), 25, 255)
    page.rotate(degrees, expand=True).save("turned.png")
    (chart,) = read("turned.png")
    assert chart.scan.content == Path("turned.png").read_bytes() and doubts_of(chart) == []
    for curve, value, rank in zip(chart.curves, (6, 9, 18), (0, 0.5, 1), strict=True):
        x, y = values_of(chart, curve).T
        assert curve.parameter == value and abs(y - member(rank, x.clip(0))).max() < 0.004
        assert chart.scan.pixels[tuple(curve.pixels[:, ::-1].astype(int).T)].mean() < 60


def two_scales(axes, cue):
    other = axes.twinx()
    axes.set(xlim=(0, 1), ylim=(0, 1), xlabel="Flow", ylabel="Head (m)")
    other.set(ylim=(0, 40), ylabel="Power (kW)")
    lines = axes.plot(U, 0.9 - 0.6 * U**2, "C3") + other.plot(U, 5 + 20 * U**0.9, "C0")
    if cue == "colour":
        other.tick_params(axis="y", colors="C0")
    if cue == "legend":
        axes.legend(lines, ["Head", "Power"], loc="lower right")


@pytest.mark.parametrize(("cue", "kind"), [pytest.param("colour", "png", marks=needs_ocr), ("legend", VECTOR)])
def test_curves_on_a_second_scale_form_a_chart_of_their_own(cue, kind):
    head, power = read(saved(kind, lambda axes: two_scales(axes, cue)))
    assert [(chart.y.quantity.title, doubts_of(chart)) for chart in (head, power)] == [
        ("Head [m]", []),
        ("Power [kW]", []),
    ]
    for chart, law in ((head, lambda x: 0.9 - 0.6 * x**2), (power, lambda x: 5 + 20 * x**0.9)):
        x, y = values_of(chart, *chart.curves).T
        assert y == pytest.approx(law(x.clip(0)), rel=0.02)


def test_two_scales_with_nothing_to_tell_them_by_are_doubted():
    assert [doubts_of(chart) for chart in read(saved(VECTOR, lambda axes: two_scales(axes, "")))] == [
        ["second-scale"]
    ] * 2


@pytest.mark.parametrize(
    ("scale", "marks", "at_300"),
    [("reciprocal", {100: 250, 500: 1000}, 400), ("probability", {100: 15.8655, 200: 50}, 84.1345),
     ("Probability", {100: 0.158655, 200: 0.5}, 0.841345), ("piecewise", {0: 0, 100: 10, 200: 110}, 210),
     ("date", {100: "2021-01-01", 500: "5 January 2021"}, 44199)],
)  # fmt: skip
def test_each_scale_by_hand_survives_saving_and_webplotdigitizer(scale, marks, at_300, cli):
    Image.new("L", (600, 400), 255).save("blank.png")
    x = {"scale": scale, "marks": [{"pixel": [px, 380], "value": value} for px, value in marks.items()]}
    y = {"marks": [{"pixel": [10, 380], "value": 0}, {"pixel": [10, 20], "value": 1}]}
    Path("clicks.json").write_text(json.dumps({"x": x, "y": y, "curves": [{"points": [[300, 200]]}]}))
    assert (
        "Warning" not in cli("digitize", "blank.png", "--clicks", "clicks.json", "-o", "a.chartfit", "-o", "a.json").err
    )
    for name in ("a.chartfit", "a.json"):
        assert chartfit.load(name).points()[1][2:] == pytest.approx([at_300, 0.5], rel=1e-5)


@pytest.mark.parametrize(
    ("scale", "values", "cause"),
    [("reciprocal", (0, 5), "has no 0"), ("probability", (5, 100), "has no 100"),
     ("date", ("3/4/21", "2021-06-01"), "could be"),
     ("date", ("soon", "2021-06-01"), "not a date")],
)  # fmt: skip
def test_a_value_that_its_scale_cannot_have_is_refused(scale, values, cause):
    Image.new("L", (600, 400), 255).save("blank.png")
    marks = [{"pixel": [px, 380], "value": value} for px, value in zip((100, 500), values, strict=True)]
    with pytest.raises(chartfit.InputError, match=cause):
        chartfit.digitize("blank.png", clicks={"x": {"scale": scale, "marks": marks}})


@pytest.mark.parametrize(
    ("title", "symbol", "unit"),
    [("Reynolds number, Re", "Re", ""), ("VDS, DRAIN-SOURCE VOLTAGE (V)", "VDS", "V"),
     ("Cone resistance qc (MPa)", "qc", "MPa"),
     ("Air quantity, cfm", "Air_quantity", "cfm"), ("Drain Current (Id) [A]", "Id", "A"), ("Power, W", "Power", "W"),
     ("Wall heat flux", "Wall_heat_flux", ""), ("Fraction of crossflow area available for bypass flow", "Fraction", ""),
     ("Number of cycles", "Number_of_cycles", "")],
)  # fmt: skip
def test_a_title_gives_a_short_symbol(title, symbol, unit):
    quantity = quantity_from_title(title, "x")
    assert (quantity.label, quantity.symbol, quantity.unit) == (title, symbol, unit)
