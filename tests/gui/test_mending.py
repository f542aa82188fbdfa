"""A fault is mended on the scan in a move or two, and the rest of the reading follows."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import small_chart
from figures import VECTOR, U, draw_family, from_lowest, member, needs_ocr, saved
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from user import CTRL, LEFT, PLAIN

import chartfit
from chartfit.chart.curve import Point
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.project import curve_edits, edits
from chartfit.workflows.reading.answers import likely_answers

LINES = small_chart.drawn().lines


def values_in(user):
    return [curve.parameter for curve in from_lowest(user.session.chart)]


def open_traced(user, change):
    """Open the small chart with all its curves traced, and then spoiled."""
    project = small_chart.project([small_chart.traced(index) for index in range(5)])
    user.session.load(project._document.with_chart(change(project._document.charts[0])))
    user.settle()
    user.key("3", CTRL)


def with_line(chart, line):
    points = tuple(Point(*pixel, traced=True) for pixel in line)
    return chart.with_curve(replace(chart.curves[2], points=points, clicks=(points[0][:2], points[-1][:2])))


def assert_is_whole(user):
    chart = user.session.chart
    assert len(chart.curves) == 5 and chart.curves[2].distances_to(LINES[2][2:-2]).max() < 1.5
    assert np.hypot(*np.diff(chart.curves[2].pixels, axis=0).T).sum() == pytest.approx(
        np.hypot(*np.diff(LINES[2], axis=0).T).sum(), rel=0.03
    )


def test_a_typed_value_shows_what_else_changed_and_one_undo_takes_it_back(user):
    def draw(axes):
        ranks = draw_family(axes, 5)
        for rank, text in zip(ranks[:-1] + 0.125, ("10", "20", "30", "40"), strict=True):
            axes.text(0.2, member(rank, 0.2), text, va="center", ha="center")

    user.open(saved(VECTOR, draw).resolve())
    user.press("Accept")
    before, canvas = values_in(user), user.window.canvas
    place = 1 if before[0] == 10 else 0
    user.key("3", CTRL)
    canvas.repaint()
    field = user.window.curves_step.value
    field_was_at = field.mapTo(user.window, QPoint())
    QTest.mouseClick(
        canvas, LEFT, PLAIN, canvas.scene.tag_boxes[from_lowest(user.session.chart)[place].id].center().toPoint()
    )
    user.type("10")
    assert values_in(user) == ([None, 10, 20, 30, 40] if place else [10, 20, 30, 40, None])
    assert "is now 20" in user.window.banner.text.text() and field.mapTo(user.window, QPoint()) == field_was_at
    user.key("Z", CTRL)
    assert values_in(user) == before


@needs_ocr
def test_a_click_on_unexplained_ink_adds_its_curve_with_its_value(user):
    def draw(axes):
        for rank, text in zip(draw_family(axes, 4, 0.75), ("k = 1", "2", "5", "10"), strict=True):
            axes.text(0.765, member(rank, 0.75), text, va="center")

    project = chartfit.digitize(saved("png", draw))
    lost = [curve.middle for curve in project._document.charts[0].curves[1:3]]
    project.edit({"delete": ["k = 2", "k = 5"]}).save("a.chartfit")
    user.open(Path("a.chartfit"))
    user.key("3", CTRL)
    for pixel in lost:
        user.click(pixel)
    assert values_in(user) == [1, 2, 5, 10] and user.window.canvas.scene.is_checking
    user.click(lost[0])
    assert values_in(user) == [1, 2, 5, 10] and user.session.curve.parameter == 2
    assert "has that line already" in user.window.banner.text.text()


def test_pointing_at_a_short_trace_shows_its_way_on_and_a_click_takes_it(user, qtbot):
    open_traced(user, lambda chart: with_line(chart, LINES[2][:60:3]))
    user.hover(LINES[2][30])
    qtbot.waitUntil(lambda: bool(user.window.canvas.tool.ways), timeout=20000)
    kept = user.session.chart.curves[2].points[:15]
    user.click(LINES[2][80])
    assert_is_whole(user)
    assert user.session.chart.curves[2].points[:15] == kept


@pytest.mark.parametrize(
    "spoiled",
    [
        LINES[2][:60:3],
        np.vstack([LINES[2][:50:3], LINES[3][62::3]]),
        np.vstack([LINES[2][:60:3], LINES[3][72:88:3], LINES[2][99:]]),
    ],
    ids=["short", "strayed", "strayed and back"],
)
def test_one_click_on_the_right_line_mends_the_chosen_trace(user, spoiled):
    open_traced(user, lambda chart: with_line(chart, spoiled))
    user.click(LINES[2][20])
    user.click(LINES[2][80])
    assert_is_whole(user)


def test_a_click_beyond_a_short_trace_extends_it_and_makes_no_copy(user):
    open_traced(user, lambda chart: with_line(chart, LINES[2][:60:3]))
    user.click(LINES[2][80])
    assert_is_whole(user)


def test_a_click_on_another_line_starts_a_curve_and_leaves_the_chosen_one(user):
    open_traced(user, lambda chart: edits.remove_curve(chart, 5))
    user.click(LINES[2][20])
    user.click(LINES[4][50])
    assert_is_whole(user)
    assert user.session.chart.curves[4].distances_to(LINES[4][2:-2]).max() < 1.5


def test_a_dragged_end_runs_along_the_ink_both_ways(user):
    open_traced(user, lambda chart: with_line(chart, LINES[2][:60:3]))
    user.drag(LINES[2][57], LINES[2][30])
    assert user.session.chart.curves[2].pixels[-1] == pytest.approx(LINES[2][30], abs=2)
    user.drag(LINES[2][30], LINES[2][-1] + (14, -6))
    assert_is_whole(user)
    user.drag(LINES[2][-1], (LINES[0][50, 0], LINES[0][0, 1] + 45))
    assert_is_whole(user)
    assert "Drop" in user.window.banner.text.text()


def test_one_trim_cuts_where_the_ink_ends():
    chart = small_chart.project([small_chart.traced(2)])._document.charts[0]
    whole = chart.curves[0]
    x, y = whole.points[-1][:2]
    beyond = [Point(x - 8 * step, y - 6 * step, bridged=step % 5 > 0, traced=True) for step in range(1, 16)]
    chart = chart.with_curve(replace(whole, points=(*whole.points, *beyond)))
    (doubt,) = chart.open_doubts
    (answer,) = likely_answers(chart, doubt)
    trimmed = answer.edit(chart)
    assert trimmed.curves[0].points == whole.points and not trimmed.open_doubts
    assert curve_edits.trim(chart, chart.curves[0], np.array(beyond[-2][:2])).curves[0].points == whole.points


def test_doubts_come_likeliest_first_and_their_buttons_keep_their_places(user):
    def doubted(chart):
        return chart.with_doubts(
            [
                Doubt(
                    DoubtKind.UNSURE_TRACE, Subject.CURVE, "A long one. " * 12, chart.curves[0].middle, 1, chance=0.3
                ),
                Doubt(DoubtKind.UNUSED_LINE, Subject.CHART, "?", (300, 30), chance=0.4),
                Doubt(DoubtKind.UNSURE_VALUE, Subject.VALUE, "?", chart.curves[1].middle, 2, likely=(7,), chance=0.8),
            ]
        )

    open_traced(user, doubted)
    box, seen = user.window.steps.doubts, []
    for _ in range(3):
        places = [answer.mapTo(user.window, QPoint()) for answer in box.answers]
        seen.append((user.window.canvas.scene.doubt.chance, box.answers[0].text(), places))
        user.press(box.answers[0])
    assert [own[:2] for own in seen] == [(0.8, "It is right"), (0.4, "Leave it out"), (0.3, "It is right")]
    assert seen[0][2] == seen[1][2] == seen[2][2] and len(user.session.chart.curves) == 5


def test_a_page_opens_on_its_chart_and_choosing_that_accepts_nothing(user):
    small_chart.two_charts_pdf("two.pdf")
    user.open(Path("two.pdf").resolve())
    canvas, (left, top, right, bottom) = user.window.canvas, user.session.offered.region
    assert canvas.to_screen(np.array([left + right, top + bottom]) / 2) == pytest.approx(
        (canvas.width() / 2, canvas.height() / 2)
    )
    user.press("I want this one")
    assert user.session.offered and not user.session.offered.open_doubts and not user.session.chart.curves


def test_a_new_scale_stays_straightened_and_the_wheel_changes_no_scale(user):
    def draw(axes):
        axes.set(xlim=(1, 100), ylim=(0, 1), xscale="log")
        axes.plot(100**U, U)
        axes.grid(which="both", color="k")

    (left, right), (bottom, top) = 768 * np.array([0.15, 0.83]), 576 * np.array([0.83, 0.1])
    x = [{"pixel": [left, bottom], "value": 1}, {"pixel": [right, bottom], "value": 100}]
    y = [{"pixel": [left, bottom], "value": 0}, {"pixel": [left, top], "value": 1}]
    corners = [[left, top], [right, top], [right, bottom], [left, bottom]]
    clicks = {"x": {"scale": "linear", "marks": x}, "y": {"marks": y}, "corners": corners, "curves": []}
    user.session.load(chartfit.digitize(saved("png", draw), clicks)._document)
    user.key("2", CTRL)
    before, scale = user.session.document, user.window.axes_step.boxes["x"].quantity.scale
    wheel = QWheelEvent(
        QPointF(5, 5), QPointF(5, 5), QPoint(), QPoint(0, -120), Qt.MouseButton.NoButton, PLAIN,
        Qt.ScrollPhase.NoScrollPhase, False,
    )  # fmt: skip
    QApplication.sendEvent(scale, wheel)
    assert user.session.document is before
    user.choose(scale, "log")
    chart = user.session.chart
    assert len(chart.mesh.x) > 2 and chart.calibrated().to_values(((left + right) / 2, top))[0, 0] == pytest.approx(
        10, 0.01
    )
    user.key("Z", CTRL)
    assert user.session.document is before


def test_undo_and_redo_bring_back_the_fit_without_fitting(user, monkeypatch):
    open_traced(user, lambda chart: chart)
    user.click(LINES[4][50])
    first = user.session.current_fit
    user.press("Delete", user.window.curves_step._editor)
    second = user.session.current_fit
    monkeypatch.setattr("chartfit.workflows.editing.session.run_and_diagnose", None)
    user.key("Z", CTRL)
    assert user.session.current_fit is first is not second
    user.session.redo()
    user.settle()
    assert user.session.current_fit is second


def test_the_formula_is_full_size_and_no_tab_is_hidden_at_1280_pixels(user):
    user.window.resize(1280, 720)
    open_traced(user, lambda chart: chart)
    user.key("4", CTRL)
    user.choose(user.window.fit_step.model, "power-law")
    tabs, strip = user.window.results.tabBar(), user.window.fit_step.typeset
    assert user.window.width() == 1280 and tabs.width() >= tabs.sizeHint().width()
    assert strip.isVisible() and strip.blocks[0].width() >= strip.blocks[0].pixmap().width() > 150
