import numpy as np
import pytest
from figures import SCAN, VECTOR, WHITE_BOX, U, doubts_of, draw_family, from_lowest, member, read, saved

from chartfit.vision.labels.meaning import Label, read_meanings
from chartfit.vision.labels.values import Format, choose_in_order
from chartfit.vision.text.word import Reading, Word

TEXTS, VALUES = ["T = -20 °C", "0 °C", "25 °C", "60 °C"], [-20, 0, 25, 60]
COLOURS = ["C2", "C0", "C3", "C1"]


def along(axes, rank, x):
    """Degrees on the page."""
    dx, dy = np.diff(axes.transData.transform([(u, member(rank, u)) for u in (x - 0.01, x + 0.01)]), axis=0)[0]
    return np.degrees(np.arctan2(dy, dx))


def turned_in_the_line(axes):
    for rank, text in zip(draw_family(axes, 4), TEXTS, strict=True):
        turn = {"rotation": along(axes, rank, 0.7), "rotation_mode": "anchor"}
        axes.text(0.7, member(rank, 0.7), text, ha="center", va="center", bbox=WHITE_BOX, **turn)


def below(axes):
    for rank, text in zip(draw_family(axes, 4), TEXTS, strict=True):
        axes.text(0.25, member(rank, 0.25) - 0.015, text, va="top")


def on_a_scale_at_the_side(axes):
    ranks = draw_family(axes, 4)
    side = axes.twinx()
    side.set_yticks(member(ranks, 1), [f"{value}" for value in VALUES])
    side.set(ylim=(0, 1), ylabel="Temperature, T (°C)")


def on_arrows_across_other_curves(axes):
    for index, (rank, text) in enumerate(zip(draw_family(axes, 4), TEXTS, strict=True)):
        x, arrow = 0.72 - 0.2 * index, {"arrowstyle": "-|>", "color": "k", "lw": 0.8, "shrinkB": 0}
        axes.annotate(text, (x, member(rank, x)), (x - 0.04, 0.95 - 0.05 * index), ha="center", arrowprops=arrow)


def legend(reach=0.6, looks=None, **options):
    def draw(axes):
        draw_family(axes, 4, reach, **looks or {"color": COLOURS})
        order = [2, 0, 3, 1]
        axes.legend([axes.lines[i] for i in order], [f"T = {VALUES[i]} °C" for i in order], **options)

    return draw


def top_to_bottom(axes):
    draw_family(axes, 4, 0.6)
    for row, value in enumerate(VALUES[::-1]):
        axes.text(0.86, 0.5 - 0.055 * row, f"{value}°C")
    axes.text(0.82, 0.5, "TOP", ha="right")
    axes.text(0.82, 0.335, "BOTTOM", ha="right")


PLACES = {
    "turned in the line": turned_in_the_line,
    "below": below,
    "side scale": on_a_scale_at_the_side,
    "arrows": on_arrows_across_other_curves,
    "list": top_to_bottom,
    "legend inside": legend(loc="lower right"),
    "legend in a row above": legend(1, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False, fontsize=8),
    "legend beside, text first": legend(1, loc="center left", bbox_to_anchor=(1, 0.5), markerfirst=False, fontsize=7),
    "legend of dashes": legend(looks={"linestyle": ["--", "-", ":", "-."]}, loc="lower right", handlelength=3.5),
    "legend of markers": legend(looks={"marker": list("so^D"), "markevery": [17] * 4}, loc="lower right"),
}


@pytest.mark.parametrize("kind", [SCAN, VECTOR])
@pytest.mark.parametrize("place", PLACES)
@pytest.mark.one_case_in(6)
def test_labels_give_the_values_wherever_they_are_printed(place, kind):
    (chart,) = read(saved(kind, PLACES[place]))
    assert [curve.parameter for curve in from_lowest(chart)] == VALUES
    assert (chart.parameter.symbol, chart.parameter.unit, doubts_of(chart)) == ("T", "°C", [])


def at_the_ends(texts, note=""):
    def draw(axes):
        for rank, text in zip(draw_family(axes, len(texts), 0.75), texts, strict=True):
            axes.text(0.765, member(rank, 0.75), text, va="center")
        axes.text(0.3, member(1, 0.3) + 0.08, note, ha="center")

    return draw


@pytest.mark.parametrize("kind", [SCAN, VECTOR])
def test_words_and_infinity_are_names_and_a_note_is_neither(kind):
    (chart,) = read(saved(kind, at_the_ends(["laminar", "Bi = 2", "5", "10", "∞"], note="L = 40 mm")))
    assert [curve.parameter for curve in from_lowest(chart)] == [None, 2, 5, 10, None]
    assert [curve.name for curve in from_lowest(chart)][::4] == ["laminar", "∞"]


@pytest.mark.parametrize("kind", [SCAN, VECTOR])
def test_a_value_out_of_order_is_doubted_and_not_repaired(kind):
    (chart,) = read(saved(kind, at_the_ends(["0.01", "0.02", "0.25", "0.04", "0.05"])))
    assert [curve.parameter for curve in from_lowest(chart)] == [0.01, 0.02, 0.25, 0.04, 0.05]
    assert [chart.curve(doubt.curve_id).parameter for doubt in chart.open_doubts] == [0.25]


def test_units_with_prefixes_are_made_one():
    (chart,) = read(saved(VECTOR, at_the_ends(["100 mA", "500 mA", "1 A", "$10^4$ mA"])))
    assert [curve.parameter for curve in from_lowest(chart)] == [100, 500, 1000, 10000] and chart.parameter.unit == "mA"


def test_a_label_without_a_curve_is_reported():
    def draw(axes):
        at_the_ends(["n = 1", "n = 2", "n = 3", "n = 4"])(axes)
        axes.lines[2].remove()

    (chart,) = read(saved(VECTOR, draw))
    assert [curve.parameter for curve in from_lowest(chart)] == [1, 2, 4] and doubts_of(chart) == ["untraced-curve"]


def test_a_second_family_is_kept_apart():
    def draw(axes):
        at_the_ends(["10", "20", "30", "40"])(axes)
        for start, text in ((0.15, "600"), (0.3, "800"), (0.45, "900")):
            axes.plot(start + 0.2 * U**1.3, 0.92 - 0.9 * U, "k")
            axes.text(start, 0.93, text, ha="center")

    (chart,) = read(saved(VECTOR, draw))
    assert [curve.parameter for curve in chart.curves] == [10, 20, 30, 40, None, None, None]
    assert {curve.name for curve in chart.curves[4:]} == {"600", "800", "900"} and doubts_of(chart) == ["second-family"]


def test_a_list_of_the_wrong_length_gives_no_values():
    def draw(axes):
        top_to_bottom(axes)
        axes.lines[1].remove()

    (chart,) = read(saved(VECTOR, draw))
    assert [curve.parameter for curve in chart.curves] == [None] * 3 and doubts_of(chart) == ["unsure-value"] * 3


@pytest.mark.parametrize(
    ("text", "meaning"),
    [("55% Power", (55, "Power", "%")), ("-20° C", (-20, "", "°C")), ("(1.0)", (1, "", "")),
     ("1/2 hr", (0.5, "", "hr")),
     ("V_GS = 4.5 V", (4.5, "V_GS", "V")), ("1,500", (1500, "", "")), ("10^20", (1e20, "", "")), ("1,5", (1.5, "", "")),
     ("Re = 2×10^4", (2e4, "Re", "")), ("1 = r2/r1", (1, "r2/r1", "")), ("Bi = hL/k = 0.001", (0.001, "Bi", "")),
     ("1 1/2 in", (1.5, "", "in")), ("~55,000", (55000, "", "")), ("Nss/Nc ≥ 0.5", (0.5, "Nss/Nc", ""))],
)  # fmt: skip
def test_the_number_in_a_label(text, meaning):
    first = read_meanings(text)[0]
    assert (first.value, first.name, first.unit) == meaning


@pytest.mark.parametrize("text", ["CO2", "W/m^2", "∞", "Series 1", "Fig. 3", "NACA4415", "smooth pipe"])
def test_text_that_gives_no_value(text):
    assert read_meanings(text) == []


def test_the_order_chooses_among_readings_and_adds_none():
    def choices(*readings):
        return Format("", "").choices(Label(Word(tuple(Reading(*own) for own in readings), np.zeros(2), 30, 10)))

    known = [choices(("1.0", 1)), None, choices(("2.0", 1)), choices(("3.0", 1))]
    for second, chosen in ((choices(("15", 0.7), ("1.5", 0.2)), 1.5), (choices(("15", 1)), None)):
        _, chain = choose_in_order([own or second for own in known])
        assert [choice and choice.value for choice in chain] == [1, chosen, 2, 3]
