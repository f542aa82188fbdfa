"""A map, a set of panels and a chain each go through the window to their workbook."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from draw_joined_samples import current, draw_chain, draw_map, draw_panels, efficiency, take_off
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from user import CTRL, LEFT

import chartfit
from chartfit.project.document import Document
from chartfit.workflows.functions.present import draw_map as contours_of


def names_in_workbook(user):
    user.on_dialog(Path("out.xlsx").resolve())
    user.key("E", CTRL)
    return {name for name in openpyxl.load_workbook("out.xlsx").defined_names if name.startswith(("in_", "out_"))}


def choose_in_strip(user, place):
    strip = user.window.gallery.strip
    QTest.mouseClick(strip.viewport(), LEFT, pos=strip.visualItemRect(strip.item(place)).center())
    user.settle()


def test_a_family_is_taken_as_a_map(user):
    chartfit.digitize("map.png", draw_map("map.png")).save("map.chartfit")
    user.open(Path("map.chartfit"))
    user.key("4", CTRL)
    user.press(user.window.fit_step.as_map)
    fit = user.session.current_fit
    assert fit({"Speed": 2000, "Torque": 120}) == pytest.approx(efficiency(2000, 120), abs=0.3)
    innermost = contours_of(fit).contours[-1][1]
    assert efficiency(*user.session.chart.calibration.to_values(innermost).T) == pytest.approx(94, abs=0.1)
    assert names_in_workbook(user) == {"in_Speed", "in_Torque", "out_Efficiency"}


def test_panels_are_combined_by_their_captions_and_follow_a_correction(user):
    charts = [chartfit.digitize("panels.png", clicks)._document.charts[0] for clicks in draw_panels("panels.png")]
    user.session.load(Document(tuple(replace(own, id=at, name=f"{at}") for at, own in enumerate(charts, 1))))
    user.settle()
    user.press("Combine as panels")
    dialog = QApplication.activeModalWidget()
    assert [field.text() for field in dialog.values] == ["25", "75", "125"]
    user.type("25", dialog.values[1], enter=False)
    user.press("Combine", dialog)
    assert "same value" in dialog.complaint.text()
    user.type("75", dialog.values[1], enter=False)
    user.press("Combine", dialog)
    case = {"VDS": 4, "VGS": 4.5, "Tj": 50}
    assert user.session.current_fit(case) == pytest.approx(current(4, 4.5, 50), rel=0.03)
    assert names_in_workbook(user) == {"in_VDS", "in_VGS", "in_Tj", "out_ID"}
    choose_in_strip(user, 3)
    user.press("Remove", user.window.gallery)
    choose_in_strip(user, 0)
    assert user.session.current_fit.equation.input("Tj").high == 75


def test_a_chain_is_made_by_clicks_and_draws_the_path_of_its_inputs(user):
    chain = draw_chain("chain.png")["chain"]
    first, *guides = chain["panels"]
    clicks = {"x": first["x"], "y": chain["carried"], "parameter": first["parameter"], "curves": first["curves"]}
    chartfit.digitize("chain.png", clicks).save("chain.chartfit")
    user.open(Path("chain.chartfit"))
    window = user.window
    for panel in guides:
        user.key("1", CTRL)
        user.press("Add a guide panel")
        for mark in panel["x"]["marks"]:
            user.click(mark["pixel"])
            user.type(f"{mark['value']:g}")
        user.type(panel["x"]["name"].split()[0], window.axes_step.boxes["x"].quantity.name)
        user.type(str(panel["reference"]), window.axes_step.reference)
        user.key("3", CTRL)
        for curve in panel["curves"][:4]:
            user.click(curve["points"][4])
            user.key("Return")
        assert window.curves_step.done
    choose_in_strip(user, 0)
    view, case = window.chain_view, (20, 1500, 1000, 8)
    for field, value in zip(view.fields.values(), case, strict=True):
        user.type(str(value), field)
    assert float(view.answer.text().split()[2]) == pytest.approx(take_off(*case), rel=0.02)
    end = user.session.document.charts[-1].calibration.to_values(view.sheet.path.line[-2])[0]
    assert view.isVisible() and end == pytest.approx(np.array([8, take_off(*case)]), rel=0.02)
    assert names_in_workbook(user) == {"in_Temperature", "in_Altitude", "in_Mass", "in_Headwind", "out_Distance"}


def test_escape_leaves_a_field_and_del_after_a_tag_deletes_its_curve(user):
    chartfit.digitize("panels.png", draw_panels("panels.png")[0]).save("one.chartfit")
    user.open(Path("one.chartfit"))
    user.key("3", CTRL)
    field = user.window.curves_step.all_values
    user.type("c", field, enter=False)
    user.key("Escape")
    assert not (field.text() or field.hasFocus())
    user.window.canvas.repaint()
    tag = user.window.canvas.scene.tag_boxes[user.session.chart.curves[0].id]
    QTest.mouseClick(user.window.canvas, LEFT, Qt.KeyboardModifier.NoModifier, tag.center().toPoint())
    user.key("Delete")
    assert [curve.parameter for curve in user.session.chart.curves] == [4, 5, 6]
