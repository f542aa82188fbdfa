"""A reading that is partly wrong is put right on the scan."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import small_chart
from office import named
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton
from user import CTRL, LEFT, PLAIN

import chartfit
from chartfit.chart.curve import Point
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.project import curve_edits, edits
from chartfit.workflows.reading.answers import likely_answers
from chartfit.workflows.reading.axes import multiply_marks

LINES = small_chart.drawn().lines


def true_chart():
    return small_chart.project([small_chart.by_hand(index) for index in range(5)])._document.charts[0]


def propose(user, monkeypatch, chart):
    monkeypatch.setattr("chartfit.vision.read_chart.read_chart", lambda *_, **__: [chart])
    user.open(Path("small.png"))


def from_menu(user, pixel, text):
    user.clicks += 2
    QTest.mouseClick(user.window.canvas, Qt.MouseButton.RightButton, PLAIN, user._place(pixel))
    menu = user.window.curve_menu
    (action,) = [action for action in menu.actions() if action.text().replace("&", "").startswith(text)]
    QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(action).center())
    user.window.activateWindow()
    user.settle()


def click_tag(user, box):
    user.clicks += 1
    QTest.mouseClick(user.window.canvas, LEFT, PLAIN, box.center().toPoint())
    user.settle()


def misread_mark(chart):
    return edits.put_mark(chart, "y", 1, replace(chart.y.marks[1], value=12))


def misread_factor(chart):
    doubt = Doubt(DoubtKind.AXIS_FACTOR, Subject.X, "?", likely=(1e-3,))
    return multiply_marks(chart, "x", 1000).with_doubts([doubt])


@pytest.mark.parametrize("spoil_axis", [misread_mark, misread_factor])
def test_a_spoiled_proposal_reaches_the_right_workbook_in_twelve_actions(user, monkeypatch, spoil_axis):
    chart = spoil_axis(true_chart())
    chart = curve_edits.split(chart, chart.curves[1], LINES[1][66])
    for curve in chart.curves[2:4]:
        chart = chart.with_curve(replace(curve, parameter=None, name=f"Curve {curve.id}"))
    false = LINES[4][:30:5] - (0, 40)
    propose(user, monkeypatch, chart.with_curve(chart.new_curve(points=[Point(*pixel) for pixel in false])))
    typed = 0
    if spoil_axis is misread_mark:
        user.window.canvas.repaint()
        click_tag(user, user.window.canvas.scene.mark_boxes["y", 1])
        user.type("1.2")
        typed += 1
    else:
        user.press("Multiply by 0.001")
    from_menu(user, false[2], "Delete curve")
    from_menu(user, LINES[1][80], "Join")
    user.press(field := user.window.curves_step.all_values)
    user.type("5 4 3 2", field, enter=False)
    assert list(user.window.canvas.scene.previewed.values()) == ["5", "4", "3", "2", "…"]
    user.type("5 4 3 2 1", field)
    user.on_dialog("right.xlsx")
    user.press("Workbook")
    assert user.clicks + typed + 3 <= 12  # to open the scan, type the values and name the file
    assert sorted((curve.parameter, len(curve.points)) for curve in user.session.chart.curves) == [
        (k, 10) for k in range(1, 6)
    ]
    book = openpyxl.load_workbook("right.xlsx", data_only=True)
    x, k, y = (named(book, name).value for name in ("in_x", "in_p", "out_y"))
    assert y == pytest.approx(0.1 + 0.15 * k + 0.2 * x**2, abs=0.002)
    assert "Saved right.xlsx" in user.window.banner.text.text()


def test_the_panel_shows_the_proposal_and_takes_the_ticked_curves(user, monkeypatch):
    propose(user, monkeypatch, true_chart())
    window, box = user.window, user.window.axes_step.boxes["y"]
    assert [row.value.text() for row in box.rows] == ["0", "1.2"] and not user.session.chart.y.marks
    user.type("twelve", box.rows[1].value)
    assert user.session.offered and "not a number" in box.typing_fault.text()
    user.key("3", CTRL)
    window.curves_step.list.setFocus()
    for key in ("Down", "Space", "Down", "Down", "Space"):
        user.key(key)
    place = window.canvas.to_screen(LINES[0][0])
    kept = [curve.parameter for curve in window.canvas.scene.proposal.curves]
    user.type("k", window.curves_step.parameter.name)
    assert len(kept) == 3 and [curve.parameter for curve in user.session.chart.curves] == kept
    assert window.canvas.to_screen(LINES[0][0]) == pytest.approx(place)


def test_a_doubt_offers_its_likely_answers(user, monkeypatch):
    chart = true_chart()
    chart = edits.set_parameter(chart, chart.curves[2], None)
    lost, chart = chart.curves[4], edits.remove_curve(chart, 5)
    doubts = [
        Doubt(DoubtKind.UNSURE_VALUE, Subject.VALUE, "?", chart.curves[2].middle, 3, likely=(8.0, 2.0)),
        Doubt(DoubtKind.UNUSED_LINE, Subject.CHART, "?", lost.middle),
    ]
    propose(user, monkeypatch, chart.with_doubts(doubts[::-1]))
    user.press("Trace it")
    user.type("5")
    offered = [own.text() for own in user.window.steps.doubts.findChildren(QPushButton) if own.isVisible()]
    assert [text for text in offered if text.startswith("It is")] == ["It is 3", "It is 8"]  # 2 is another's
    user.press("It is 3")
    chart = user.session.chart
    assert [curve.parameter for curve in chart.curves] == [1, 2, 3, 4, 5] and not chart.open_doubts
    assert chart.curves[4].distances_to(LINES[4]).mean() < 0.5 and user.window.curves_step.done


def test_a_crowd_of_curves_is_tagged_only_under_the_mouse(user, monkeypatch):
    chart = replace(true_chart(), curves=())
    for k in range(30):
        chart = chart.with_curve(chart.new_curve("", k, [Point(*pixel) for pixel in LINES[0][::11] - (0, 9 * k)]))
    propose(user, monkeypatch, chart)
    canvas = user.window.canvas
    canvas.repaint()
    assert not canvas.scene.tag_boxes
    user.hover(LINES[0][44] - (0, 9 * 7))
    canvas.repaint()
    assert list(canvas.scene.tag_boxes) == [8]


def test_a_tag_takes_its_value_and_tags_neither_overlap_nor_stay_when_hidden(user, monkeypatch):
    propose(user, monkeypatch, true_chart())
    canvas = user.window.canvas
    canvas.repaint()
    boxes = list(canvas.scene.tag_boxes.values())
    assert len(boxes) == 5 and not any(a.intersects(b) for at, a in enumerate(boxes) for b in boxes[:at])
    click_tag(user, canvas.scene.tag_boxes[3])
    user.type("3.5")
    assert [curve.parameter for curve in user.session.chart.curves] == [1, 2, 3.5, 4, 5]
    user.key("G")
    canvas.repaint()
    assert not canvas.scene.tag_boxes


def test_trimming_deleting_and_taking_the_axes_alone(user, monkeypatch):
    propose(user, monkeypatch, true_chart())
    from_menu(user, LINES[0][77], "Trim")
    assert user.session.chart.curves[0].pixels == pytest.approx(LINES[0][:78:11])
    from_menu(user, LINES[2][50], "Extend")
    user.key("Delete")
    assert [curve.parameter for curve in user.session.chart.curves] == [1, 2, 4, 5]
    user.session.saved = user.session.document
    user.open(Path("small.png"))
    user.press("Axes only")
    assert user.session.chart.calibration and not user.session.chart.curves


def test_one_key_visits_each_doubt_and_the_verdict_waits_for_them(user, monkeypatch):
    chart = true_chart()
    doubts = [Doubt(DoubtKind.UNSURE_VALUE, Subject.VALUE, "?", own.middle, own.id) for own in chart.curves[1:3]]
    propose(user, monkeypatch, chart.with_doubts(doubts))
    user.press("Accept")
    for doubt in (*doubts, doubts[0]):
        user.key("F8")
        canvas = user.window.canvas
        assert canvas.to_screen(np.array(doubt.place)) == pytest.approx(
            (canvas.width() / 2, canvas.height() / 2), abs=1
        )
    user.key("4", Qt.KeyboardModifier.ControlModifier)
    step = user.window.fit_step
    assert "Settle the doubts" in step.verdict.text() and not step.done and step.typeset.height() > 20
    QTest.keyClick(step.sweep, Qt.Key.Key_End)
    assert canvas.scene.between == 5


def test_a_proposal_is_saved_as_it_is_seen_and_comes_back_on_undo(user, monkeypatch):
    propose(user, monkeypatch, true_chart())
    user.on_dialog("a.chartfit")
    user.key("S", CTRL)
    assert len(chartfit.load("a.chartfit").points()) == 51 and not user.session.offered
    monkeypatch.setattr("chartfit.vision.read_chart.read_chart", None)
    user.key("Z", CTRL)
    assert len(user.session.offered.curves) == 5 and not user.session.chart.curves
    user.session.redo()
    user.settle()
    assert not user.session.offered and user.window.proposer.banner.isHidden()
    from_menu(user, LINES[2][50], "Extend")
    user.key("Backspace")  # a Mac's delete key
    assert len(user.session.chart.curves) == 4


def test_one_answer_makes_all_values_negative():
    chart = true_chart()
    doubt = Doubt(DoubtKind.UNSURE_VALUE, Subject.VALUE, "?", None, 5, likely=(-5.0,))
    answer = next(own for own in likely_answers(chart, doubt) if own.text == "All are negative")
    assert [curve.parameter for curve in answer.edit(chart).curves] == [-1, -2, -3, -4, -5]
