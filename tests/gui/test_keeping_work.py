"""Nothing that the user has done is lost, and nothing wrong is shown."""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import small_chart
from PySide6.QtWidgets import QApplication
from small_chart import by_hand, traced
from truth import SAMPLES, SHARED, needs_shared
from user import CTRL

import chartfit
from chartfit.gui import recovery


def open_small(user, curves):
    small_chart.project(curves).save("small.chartfit")
    user.open(Path("small.chartfit"))


def test_text_typed_without_enter_is_saved_and_asked_about(user):
    open_small(user, [by_hand(0), by_hand(1)])
    user.key("3", CTRL)
    user.session.choose_curve(1)
    user.type("7", user.window.curves_step.value, enter=False)
    user.key("S", CTRL)
    assert chartfit.load("small.chartfit").points()[1][1] == 7
    for text in ("8", "no number"):
        user.type(text, user.window.curves_step.value, enter=False)
        user.on_dialog("Cancel")
        assert not user.window.close()
        user.window.activateWindow()
        user.session.saved = user.session.document


def test_a_formula_is_saved_before_the_pause_in_typing(user):
    open_small(user, [by_hand(0)])
    user.choose(user.window.fit_step.model, "formula")
    user.type("a + b*x^2", user.window.fit_step.formula, enter=False)
    user.key("S", CTRL)
    assert chartfit.load("small.chartfit").fit.formula == "a + b * x**2"


def test_recovery_is_offered_over_a_file_that_opens_at_start(new_user):
    first = new_user()
    open_small(first, [by_hand(0)])
    first.key("2", CTRL)
    first.type("Flow", first.window.axes_step.boxes["x"].quantity.name)
    first.window.recovery.save_now()
    first.window.recovery._lock.unlock()  # as a crash would
    second = new_user()
    second.open(SAMPLES / "moody.chartfit")
    second.press("Recover it")
    assert second.session.chart.x.quantity.label == "Flow"


def test_a_failed_autosave_stays_on_screen_until_one_succeeds(new_user, tmp_path, monkeypatch, qtbot):
    monkeypatch.setattr(recovery, "_PAUSE_MS", 10)
    (tmp_path / "home").mkdir()
    (blocker := tmp_path / "home" / "recovery").write_text("in the way")
    user = new_user()
    open_small(user, [by_hand(0)])
    user.key("2", CTRL)
    name, alerts = user.window.axes_step.boxes["x"].quantity.name, user.window.alerts
    user.type("a", name)
    qtbot.waitUntil(lambda: bool(alerts.messages))
    user.session.undo()
    user.session.redo()
    assert "Autosave failed" in alerts.messages[0]
    blocker.unlink()
    user.type("b", name)
    qtbot.waitUntil(lambda: not alerts.messages)


def test_another_sheet_leaves_the_fits_of_the_first(user):
    book = openpyxl.Workbook()
    for sheet, power in ((book.active, 1), (book.create_sheet("Second"), 2)):
        for row in [("x", "y"), *((x, 3 * x**power) for x in range(1, 9))]:
            sheet.append(row)
    book.save("runs.xlsx")
    user.open(Path("runs.xlsx"))
    user.window.fit_step.choose_model("power-law")
    user.choose(user.window.source_step.sheets, "Second")
    assert user.session.result.dataset.y.max() == 192
    user.choose(user.window.source_step.sheets, "Sheet")
    assert user.session.result.model == "power-law" and user.session.result.dataset.y.max() == 24


def test_a_second_chart_of_the_page_is_added_with_its_own_axes(user):
    small_chart.two_charts_pdf("page.pdf")
    user.open(Path("page.pdf"))
    user.press("Accept")
    assert "2 charts" in user.window.steps.doubts.text.text()
    user.choose(user.window.source_step.boxes, "1")
    user.press("Accept")
    charts = user.session.document.charts
    assert [chart.y.values.max() for chart in charts] == [10, 400] and user.session.chart is charts[1]
    assert not any(chart.open_doubts for chart in charts)
    user.key("1", CTRL)
    user.window.proposer.proposals.choose_box(0)
    assert user.session.chart.id == charts[0].id and len(user.session.document.charts) == 2


def test_points_come_back_with_their_weights(user):
    open_small(user, [traced(0)])
    points = user.window.results.tab("Points")
    user.settle()
    points.view.selectAll()
    user.type("0.25", points.weight)
    before = user.session.chart
    user.session.select([(1, 3), (1, 4)])
    user.press(points.exclude)
    assert len(user.session.result.dataset) == len(before.curves[0].points) - 2
    user.key("S", CTRL)
    user.open(Path("small.chartfit"))
    points = user.window.results.tab("Points")
    user.session.select([(1, 3), (1, 4)])
    user.press(points.exclude)
    assert user.session.chart == before


def test_ticks_show_the_values_themselves(user):
    for x, y in ((np.linspace(3000, 15000, 9), 0.002), (1e9 + np.arange(9), 5e4)):
        rows = "".join(f"{a}\t{y * (1 + i / 20)}\n" for i, a in enumerate(x))
        QApplication.clipboard().setText("Re\tj\n" + rows)
        user.session.saved = user.session.document
        user.key("V", CTRL)
        user.window.fit_step.choose_model("linear")
        user.settle()
        user.window.plot.refresh()
        for side, values in (("left", [y, 1.2 * y]), ("bottom", x[:2].tolist())):
            axis = user.window.plot.plot.graph.view.getPlotItem().getAxis(side)
            shown = axis.tickStrings(values, axis.scale * axis.autoSIPrefixScale, values[1] - values[0])
            assert axis.autoSIPrefixScale == 1 and list(map(float, shown)) == pytest.approx(values, rel=1e-12)


@needs_shared
def test_a_log_axis_marked_by_hand_is_recognised_and_overruling_it_raises_a_doubt(user):
    folder = SHARED / "charts" / "ashrae-duct-friction"
    marks = json.loads((folder / "case.json").read_text())["calibration"]
    chartfit.digitize(folder / "chart.png", {"curves": [], **{k: {"marks": marks[k]} for k in "xy"}}).save("a.chartfit")
    user.open(Path("a.chartfit"))
    user.session.edit_chart("Forget", lambda chart: type(chart)(chart.id, chart.name, chart.scan, chart.x))
    user.key("2", CTRL)
    for mark in (marks["y"][0], marks["y"][-1]):
        user.click(mark["pixel"])
        user.type(str(mark["value"]))
    step = user.window.axes_step
    assert user.session.chart.y.scale.name == "log" and step.done
    user.choose(step.boxes["y"].quantity.scale, "linear")
    assert not step.done and "spaced logarithmically" in user.window.steps.doubts.text.text()
    user.press("It is right")
    assert step.done and user.window.steps.doubts.isHidden()


SEARCHER = """
import os, time
from joblib import delayed
from chartfit.core.processes import worker_pool
def work():
    time.sleep(0.2)
    return os.getpid()
print(*set(worker_pool(2)(delayed(work)() for _ in range(8))) - {os.getpid()}, flush=True)
time.sleep(60)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_workers_end_with_a_killed_program():
    with subprocess.Popen(
        [sys.executable, "-c", SEARCHER], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as program:
        workers = [Path("/proc", pid, "stat") for pid in program.stdout.readline().decode().split()]
        program.kill()
    if not workers:
        pytest.skip("one core, so no workers")

    def is_alive(stat):
        try:
            return stat.read_text().rpartition(")")[2].split()[0] != "Z"
        except OSError:
            return False

    deadline = time.monotonic() + 20
    while any(map(is_alive, workers)) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not any(map(is_alive, workers))
