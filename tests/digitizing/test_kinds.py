"""Kinds of chart that need more than plain axes and plain labels. Each is read, or raises a doubt that names it."""

import datetime

import numpy as np
import pytest
from figures import SCAN, VECTOR, U, doubts_of, draw_family, from_lowest, member, needs_ocr, read, saved, values_of
from matplotlib import dates
from PIL import Image
from truth import SHARED, needs_shared

from chartfit.vision.text.cleaning import tidy_name


def parameters_of(chart):
    return [curve.parameter for curve in from_lowest(chart)]


def at_the_ends(axes, texts):
    for rank, text in zip(draw_family(axes, len(texts), 0.8), texts, strict=True):
        axes.text(0.815, member(rank, 0.8), text, va="center")


@pytest.mark.parametrize("kind", [SCAN, VECTOR])
def test_numbered_curves_take_their_values_from_the_key(kind):
    def draw(axes):
        at_the_ends(axes, ["(3)", "(1)", "(2)"])
        for row, text in enumerate(["(1)  T = 25 °C", "(2)  T = 150 °C", "(3)  T = -55 °C"]):
            axes.text(0.1, -0.32 - 0.08 * row, text)

    (chart,) = read(saved(kind, draw, frame=(0.15, 0.38, 0.68, 0.55), inches=(6.4, 5.6)))
    assert parameters_of(chart) == [-55, 25, 150] and chart.parameter.title == "T [°C]"


@pytest.mark.parametrize("kind", [SCAN, VECTOR])
def test_stacked_fractions(kind):
    texts = [rf"$\dfrac{{{top}}}{{{bottom}}}$" for top, bottom in ((3, 8), (5, 8), (3, 4))]
    (chart,) = read(saved(kind, lambda axes: at_the_ends(axes, texts)))
    assert parameters_of(chart) == [0.375, 0.625, 0.75]


@needs_ocr
def test_a_legend_in_a_typewriter_s_letters_on_a_dark_ground():
    def draw(axes):
        draw_family(axes, 3, 0.6, color=["C1", "C2", "C9"])
        axes.legend(["n = 2", "n = 5", "n = 7"], loc="lower right")

    inks = dict.fromkeys(("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color"), "0.9")
    style = inks | {"figure.facecolor": "0.12", "axes.facecolor": "0.12", "font.family": "monospace"}
    (chart,) = read(saved("png", draw, style=style))
    assert parameters_of(chart) == [2, 5, 7] and chart.parameter.symbol == "n"


@needs_ocr
def test_the_edges_of_filled_areas_are_curves():
    def draw(axes):
        axes.set(xlim=(0, 1), ylim=(0, 1))
        for rank, colour in ((1, "#c6dbef"), (0.5, "#6baed6"), (0, "#2171b5")):
            axes.fill_between(U, member(rank), color=colour, linewidth=0)

    (chart,) = read(saved("png", draw))
    for curve, rank in zip(from_lowest(chart), (0, 0.5, 1), strict=True):
        x, y = values_of(chart, curve).T
        assert abs(y - member(rank, x.clip(0))).max() < 0.01 and np.ptp(x) > 0.95


SCALES = {
    "negative-log": ([-0.01, -0.1, -1, -10, -100], lambda value: np.log10(-value)),
    "weibull": ([0.001, 0.01, 0.05, 0.2, 0.5, 0.9, 0.99], lambda value: np.log(-np.log(1 - value))),
    "double-log": ([2, 3, 5, 10, 20, 100, 1000, 10000], lambda value: np.log10(np.log10(value + 0.7))),
}


@pytest.mark.parametrize("kind", [SCAN, VECTOR])
@pytest.mark.parametrize("scale", SCALES)
def test_rarer_papers(scale, kind):
    ticks, even = SCALES[scale]
    places = even(np.array(ticks, dtype=float))

    def draw(axes):
        axes.plot(U, places[0] + np.ptp(places) * member(0.5))
        axes.set(xlim=(0, 1), ylim=places[[0, -1]], yticks=places, yticklabels=[f"{tick:g}" for tick in ticks])

    (chart,) = read(saved(kind, draw))
    x, y = values_of(chart, *chart.curves).T
    assert chart.y.scale.name == scale
    assert (even(y) - places[0]) / np.ptp(places) == pytest.approx(member(0.5, x.clip(0)), abs=0.005)


@pytest.mark.parametrize("kind", [SCAN, VECTOR])
def test_names_along_x_are_counted_with_a_doubt(kind):
    (chart,) = read(saved(kind, lambda axes: axes.plot(["North", "East", "South", "West"], [3, 5, 6, 9])))
    assert values_of(chart, *chart.curves)[[0, -1]] == pytest.approx(np.array([(1, 3), (4, 9)]), abs=0.06)
    assert "has names" in chart.open_doubts[0].message


@pytest.mark.parametrize("kind", [SCAN, VECTOR])
def test_a_date_above_its_time_of_day(kind):
    start = datetime.datetime(2022, 5, 17)

    def draw(axes):
        axes.plot([start + datetime.timedelta(days=1.5 * share) for share in U], member(0.5))
        axes.xaxis.set(major_locator=dates.HourLocator((0, 12)), major_formatter=dates.DateFormatter("%Y-%m-%d\n%H:%M"))

    (chart,) = read(saved(kind, draw))
    assert values_of(chart, *chart.curves)[[0, -1], 0] == pytest.approx([44698, 44699.5], abs=0.015)


def test_a_magnified_curve_gets_a_scale_of_its_own():
    def draw(axes):
        draw_family(axes, 2)
        axes.text(0.5, member(0, 0.5) + 0.03, "×20")

    plain, magnified = read(saved(VECTOR, draw))
    x, y = values_of(magnified, *magnified.curves).T
    assert y == pytest.approx(member(0, x.clip(0)) / 20, rel=0.01) and len(plain.curves) == 1
    assert "×20" in magnified.open_doubts[0].message


@pytest.mark.parametrize("kind", [SCAN, VECTOR])
def test_a_grid_that_leans(kind):
    def draw(axes):
        axes.set(xlim=(0, 1), ylim=(0, 1))
        for foot in np.arange(-0.4, 1, 0.2):
            axes.plot([foot, foot + 0.4], [0, 1], color="0.75", linewidth=0.7)
        axes.plot(0.1 + 0.5 * U + 0.4 * member(0.5), member(0.5), linewidth=2.5)

    (chart,) = read(saved(kind, draw))
    x, y = max((values_of(chart, curve) for curve in chart.curves), key=lambda own: np.ptp(own[:, 0])).T
    assert x[[0, -1]] == pytest.approx([0.1, 0.6], abs=0.01) and any("lean" in own.message for own in chart.open_doubts)
    assert y == pytest.approx(member(0.5, (2 * x - 0.2).clip(0)), abs=0.01)


@needs_ocr
def test_bare_axes_in_perspective():
    def draw(axes):
        draw_family(axes, 1)
        axes.spines[["top", "right"]].set_visible(False)

    flat = Image.open(saved("png", draw)).convert("L")
    slanted = flat.transform(
        flat.size, Image.PERSPECTIVE, (1.1, 0, -15, 0.03, 1.1, -20, 1e-4, 8e-5), Image.BICUBIC, fillcolor=255
    )
    slanted.save("slanted.png")
    (chart,) = read("slanted.png")
    x, y = values_of(chart, *chart.curves).T
    assert abs(y - member(0, x.clip(0))).max() < 0.005 and x[-1] == pytest.approx(1, abs=0.01)


@needs_ocr
@pytest.mark.parametrize(("shift", "doubts"), [(0, []), (14, ["suspect-mark"])])
def test_given_marks_that_miss_the_printed_ticks_are_doubted(shift, doubts):
    x = [{"pixel": [115.2 + shift, 478.1], "value": 0}, {"pixel": [637.4 + shift, 478.1], "value": 1}]
    y = [{"pixel": [115.2, 478.1], "value": 0}, {"pixel": [115.2, 57.6], "value": 1}]
    (chart,) = read(saved("png", lambda axes: draw_family(axes, 1)), clicks={"x": {"marks": x}, "y": {"marks": y}})
    assert doubts_of(chart) == doubts


def test_a_curve_drawn_in_pieces_and_a_fan_drawn_in_one_stroke():
    def draw(axes):
        axes.set(xlim=(0, 1), ylim=(0, 1))
        axes.plot(U[:70], member(1)[:70], "k-", U[68:], member(1)[68:], "k--")
        axes.plot([1, 0.5, 0, 0.5, 1], [0.1, 0.06, 0, 0.2, 0.35], "k-")

    (chart,) = read(saved(VECTOR, draw))
    ends = sorted(values_of(chart, curve)[[0, -1]].round(2).tolist() for curve in chart.curves)
    assert ends == [[[0, 0], [1, 0.1]], [[0, 0], [1, 0.35]], [[0, 0.58], [1, 0.93]]]


@needs_shared
def test_mathematical_italics_are_plain_letters():
    (chart,) = read(SHARED / "files" / "math_italic.pdf")
    assert all(quantity.label.isascii() and "?" not in quantity.label for quantity in chart.quantities)
    assert None not in parameters_of(chart)


@pytest.mark.parametrize(
    ("misread", "name"),
    [("t0-t}", ""), ("nISPTD", ""), ("AREA RAT 10", "AREA RATIO"), ("rld", "r/d"), ("V GS (V)", "VGS (V)"),
     ("Efficiency, 7", "Efficiency, η"), ("Irradiance ( mW/m^2", "Irradiance (mW/m^2)"), ("Alt", "Alt"),
     ("hFE, DC CURRENT GAIN", "hFE, DC CURRENT GAIN"), ("Speed (kHz)", "Speed (kHz)"), ("RDSon (mΩ)", "RDSon (mΩ)")],
)  # fmt: skip
def test_a_name_comes_out_clean_or_not_at_all(misread, name):
    assert tidy_name(misread) == name
