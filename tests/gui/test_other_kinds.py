"""Each other kind of chart goes through the window with its own few clicks."""

from pathlib import Path

import numpy as np
import pytest
from draw_kinds import draw_bars, draw_error_bars, draw_polar, draw_ternary, pattern, solubility
from figures import needs_ocr
from user import CTRL

from chartfit.chart.columns import further_columns, values_of


def choose_kind(user, kind):
    user.key("1", CTRL)
    user.choose(user.window.source_step.kind, kind)
    user.key("2", CTRL)


def trace(user, clicks):
    user.key("3", CTRL)
    for pixel in clicks["curves"][0]["follow"][1:2]:
        user.click(pixel)
    user.key("4", CTRL)
    return user.session.current_fit


def test_a_polar_chart_takes_its_centre_two_angles_and_two_rings(user):
    clicks = draw_polar("polar.png")
    user.open(Path("polar.png"))
    choose_kind(user, "polar")
    assert "centre" in user.window.axes_step.hint
    user.click(clicks["polar"]["centre"])
    for mark in (*clicks["polar"]["angle"]["marks"], *clicks["polar"]["radius"]["marks"]):
        user.click(mark["pixel"])
        user.type(str(mark["value"]))
    fit = trace(user, clicks)
    angles = np.array([-30.0, 10, 180, 350])
    assert fit({"angle": angles}) == pytest.approx(pattern(angles), abs=0.3)


def test_a_ternary_chart_takes_its_three_corners(user):
    clicks = draw_ternary("ternary.png")
    user.open(Path("ternary.png"))
    user.press("Ignore")
    choose_kind(user, "ternary")
    for corner in clicks["ternary"]["corners"]:
        user.click(corner["pixel"])
    user.type("Benzene", user.window.axes_step.third)
    assert trace(user, clicks)({"A": 40}) == pytest.approx(solubility(40), abs=0.5)
    assert user.session.chart.third_share.name == "Benzene"


@needs_ocr
def test_bars_are_accepted_renamed_and_dragged(user):
    path, truth = draw_bars(3)
    user.open(path)
    user.press("Accept")
    user.key("2", CTRL)
    printed = user.session.chart.categories
    count = len(printed)
    user.type(", ".join("ABCDEF"[:count]), user.window.axes_step.categories)
    assert user.session.chart.categories == tuple("ABCDEF"[:count])
    user.key("3", CTRL)
    chart = user.session.chart
    first = chart.curves[0]
    assert values_of(chart, first.points)[:, 1] == pytest.approx([truth[first.name][name] for name in printed], abs=0.7)
    user.drag(first.pixels[1], chart.calibration.to_pixels([(2, 10)])[0])
    by_category = dict(values_of(chart, user.session.chart.curves[0].points).tolist())
    assert len(by_category) == count and by_category[2] == pytest.approx(10, abs=0.7)


@needs_ocr
def test_a_marker_is_measured_by_a_click_and_an_end_is_dragged(user):
    path, truth = draw_error_bars(501)
    x, y, low, high = truth["Steel"][2]
    user.open(path)
    user.press("Axes only")
    user.key("3", CTRL)
    user.key("P")
    place, top, higher = user.session.chart.calibration.to_pixels([(x, y), (x, high), (x, high + 10)])

    def ends():
        chart = user.session.chart
        return np.ravel(list(further_columns(chart, chart.curves[0].points).values()))

    user.click(place + 1.5)
    assert ends() == pytest.approx([low, high], abs=0.5)
    user.drag(top, higher)
    assert ends() == pytest.approx([low, high + 10], abs=0.5)
    user.key("Z", CTRL)
    assert ends() == pytest.approx([low, high], abs=0.5)
