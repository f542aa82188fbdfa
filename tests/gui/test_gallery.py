"""A datasheet goes to one workbook in the window, and a function is exported in other forms."""

import runpy
import time
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import small_chart
from datasheet import GAINS, current, write_datasheet
from PySide6.QtWidgets import QApplication
from user import CTRL

import chartfit
from chartfit.workflows.handbooks import batch


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    return chartfit.digitize(write_datasheet(tmp_path_factory.mktemp("sheet") / "sheet.pdf"), pages="all")


def test_all_pages_are_checked_by_one_key_each_and_make_one_workbook(user):
    user.open(write_datasheet())
    user.press("Read all 3 pages", QApplication.activeModalWidget())
    session, gallery = user.session, user.window.gallery
    assert gallery.isVisible() and gallery.strip.count() == 3
    user.type("QA", gallery.checker)
    confidences = []
    for _ in range(3):
        assert user.window.steps.step is user.window.curves_step
        confidences.append(session.chart.confidence)
        user.key("A")
    assert confidences == sorted(confidences) and user.window.steps.step is user.window.export_step
    user.on_dialog(Path("all.xlsx").resolve())
    user.press("Save as Excel workbook")
    book = openpyxl.load_workbook("all.xlsx")
    assert {f"out_{number}_Current" for number in (1, 2, 3)} <= set(book.defined_names)
    assert str(list(book["Index"].values)).count("Checked by QA") == 3
    assert "3 of 3 charts fitted" in user.window.export_step.outcome.text()


def test_cancel_keeps_what_was_read(user, read, monkeypatch):
    def read_one_and_wait(sheets, _, meanwhile):
        yield batch.Outcome(sheets[1], list(read._document.charts[:2]))
        while True:
            meanwhile()
            time.sleep(0.01)

    monkeypatch.setattr(batch, "read_sheets", read_one_and_wait)
    write_datasheet()
    user.window.files.open(Path.cwd())
    while not any(job.share for job in user.session.jobs.live):
        QApplication.processEvents()
    user.key("Period", CTRL)
    assert len(user.session.document.charts) == 2 and user.session.modified
    assert "Not read: sheet.pdf, pages 1,3" in str(user.window.alerts.messages)


def test_a_source_is_edited_names_go_to_like_charts_and_a_chart_is_removed(user, read):
    read.save("sheet.chartfit")
    user.open(Path("sheet.chartfit"))
    session = user.session
    user.key("1", CTRL)
    user.type("Tj = 30 C", user.window.source_step.citation.fields["conditions"])
    assert session.chart.citation.conditions == "Tj = 30 C"
    user.key("2", CTRL)
    user.type("VDS", user.window.axes_step.boxes["x"].quantity.name)
    user.press("Name like charts")
    assert [chart.x.quantity.name for chart in session.document.charts] == ["VDS"] * 3
    user.press("Remove", user.window.gallery)
    assert user.window.gallery.strip.count() == 2 and session.chart
    user.session.undo()
    assert user.window.gallery.strip.count() == 3


def test_a_function_is_exported_solved_in_other_units_and_as_a_table(user, read):
    chartfit.fit(read, formula="a*VG*(1 + b*Voltage)", chart=2).export("sheet.chartfit")
    user.open(Path("sheet.chartfit"))
    user.key("5", CTRL)
    step = user.window.export_step
    user.press(step.every_chart)
    user.type("Current=kg", step.form.units)
    assert step.form.units.refused
    user.type("Current=mA", step.form.units)
    user.choose(step.table_kind, ".npz")
    user.type("VG=2,4", step.breakpoints)
    user.on_dialog(Path("table.npz").resolve())
    user.press("Save table")
    with np.load("table.npz") as arrays:
        table = dict(arrays)
    assert table["Current"] == pytest.approx(1e3 * current(GAINS[1], table["Voltage"][:, None], table["VG"]), rel=2e-3)
    user.choose(step.form.gives, "solve:VG")
    user.choose(step.form.outside, "nan")
    user.choose(step.kind, ".py")
    user.on_dialog(Path("gate.py").resolve())
    user.press("Save…")
    gate = runpy.run_path("gate.py")["gate"]
    assert [gate(5, 2700), gate(5, 9000)] == pytest.approx([3, np.nan], rel=2e-3, nan_ok=True)


def test_the_points_tab_gives_a_column_a_curve(user):
    small_chart.project([small_chart.by_hand(0), small_chart.by_hand(2)]).save("small.chartfit")
    user.open(Path("small.chartfit"))
    tab = user.window.results.tab("Points")
    user.press(tab.wide)
    user.type("0.5", tab.at)
    assert [tab.model.points.cell(0, column) for column in range(3)] == pytest.approx([0.5, 0.3, 0.6], abs=0.003)
