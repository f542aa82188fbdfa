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
from user import LEFT, PLAIN

from chartfit.chart.curve import Point
from chartfit.chart.doubt import Doubt, DoubtKind, Subject
from chartfit.project import curve_edits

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


def test_a_spoiled_proposal_reaches_the_right_workbook_in_twelve_actions(user, monkeypatch):
    chart = true_chart()
    chart = curve_edits.split(chart, chart.curves[1], LINES[1][66])
    for curve in chart.curves[2:4]:
        chart = chart.with_curve(replace(curve, parameter=None, name=f"Curve {curve.id}"))
    false = LINES[4][:30:5] - (0, 40)
    propose(user, monkeypatch, chart.with_curve(chart.new_curve(points=[Point(*pixel) for pixel in false])))
    from_menu(user, false[2], "Delete")
    from_menu(user, LINES[1][80], "Join")
    user.type("5 4 3 2", field := user.window.curves_step.all_values, enter=False)
    assert list(user.window.canvas.scene.previewed.values()) == ["5", "4", "3", "2", "…"]
    user.type("5 4 3 2 1", field)
    user.on_dialog("right.xlsx")
    user.key("E", Qt.KeyboardModifier.ControlModifier)
    assert user.clicks + 4 <= 12  # to focus and type the values, and to save and name the file
    assert sorted((curve.parameter, len(curve.points)) for curve in user.session.chart.curves) == [
        (k, 10) for k in range(1, 6)
    ]
    book = openpyxl.load_workbook("right.xlsx", data_only=True)
    x, k, y = (named(book, name).value for name in ("in_x", "in_p", "out_y"))
    assert y == pytest.approx(0.1 + 0.15 * k + 0.2 * x**2, abs=0.002)


def test_a_tag_takes_its_value_and_tags_neither_overlap_nor_stay_when_hidden(user, monkeypatch):
    propose(user, monkeypatch, true_chart())
    canvas = user.window.canvas
    canvas.repaint()
    boxes = list(canvas.scene.tag_boxes.values())
    assert len(boxes) == 5 and not any(a.intersects(b) for at, a in enumerate(boxes) for b in boxes[:at])
    QTest.mouseClick(canvas, LEFT, PLAIN, canvas.scene.tag_boxes[3].center().toPoint())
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
