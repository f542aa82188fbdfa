import sys

import numpy as np
import openpyxl
import pytest
from draw_samples import film_scan
from office import named
from PIL import Image
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel
from truth import PRANDTL, SAMPLES, distances, film, surface_error
from user import ALT, CTRL, LEFT, SHIFT

import chartfit
from chartfit.gui.app import report_error
from chartfit.gui.window import Window
from chartfit.vision.text import ocr

FINISHED = SAMPLES / "kunz_yerazunis.chartfit"


@pytest.fixture(scope="module")
def scan():
    return film_scan()


def test_from_the_scan_to_the_workbook_by_hand(user, scan, tmp_path, monkeypatch):
    monkeypatch.setattr(ocr, "available", lambda: False)
    window = user.window
    user.press("Falling-film chart: start")
    user.press("Ignore")
    for values, text in (((10, 0.1), "10"), ((1e5, 0.1), "10^5"), ((10, 0.1), "0,1"), ((10, 10), "1e1")):
        user.click(scan.to_pixels(values)[0])
        user.type(text)
    user.type("Re", window.axes_step.boxes["x"].quantity.name)
    user.type("h+", window.axes_step.boxes["y"].quantity.name)
    user.press("Next")
    user.type("Pr", window.curves_step.parameter.name)
    for prandtl, line in zip(PRANDTL, scan.lines, strict=True):
        user.click(line[300])
        user.type(str(prandtl))
    user.press("Next")
    user.press("Next")
    user.on_dialog(tmp_path / "film.xlsx")
    user.press("Excel workbook")
    assert user.clicks + 4 <= 40  # three fields and the dialog's button
    book = openpyxl.load_workbook(tmp_path / "film.xlsx", data_only=True)
    truth = film(named(book, "in_Re").value, named(book, "in_Pr").value)
    assert named(book, "out_h_plus").value == pytest.approx(truth, rel=0.005)
    user.on_dialog(tmp_path / "film.chartfit")
    user.key("S", CTRL)
    assert user.session.path, window.banner.text.text()
    assert surface_error(chartfit.load(tmp_path / "film.chartfit").fit) < 0.5 and not window.isWindowModified()


@pytest.mark.skipif(not ocr.available(), reason="the ocr extra is not installed")
def test_a_proposal_is_one_undo_step_and_keeps_the_users_work(user, scan):
    user.press("Falling-film chart: start")
    user.press("Ignore")
    user.key("2", CTRL)
    user.click(scan.to_pixels((100, 0.1))[0])
    user.type("100")
    own = user.session.chart
    user.key("1", CTRL)
    user.press("Read the chart automatically")
    user.press("Accept")
    assert user.session.chart.x == own.x and len(user.session.chart.curves) == 10 and not user.session.chart.y.fault
    user.key("Z", CTRL)
    assert user.session.chart == own


def test_editing_points(user, scan):
    user.open(FINISHED)
    session, start = user.session, user.session.document
    user.key("3", CTRL)
    user.press("Points", user.window.toolbar)
    before, fitted = session.chart.curves[0].pixels[20], session.result
    user.drag(before, before + np.array([0, 40]))
    assert session.chart.curves[0].pixels[20] == pytest.approx(before + np.array([0, 40]), abs=3)
    assert session.result.deviations.max_percent > 5 * fitted.deviations.max_percent
    moved = session.chart.curves[0].pixels[20]
    user.key("Right")
    assert session.chart.curves[0].pixels[20] - moved == pytest.approx((0.25, 0))
    table = user.window.results.tab("Points")
    user.settle()
    assert [index.row() for index in table.view.selectionModel().selectedRows()] == [20]
    user.press("Copy", table)
    assert QApplication.clipboard().text().splitlines()[1].startswith("Pr = 1\t1\t")
    user.drag(*scan.to_pixels([(2e4, 9), (1.2e5, 0.15)]), SHIFT)
    total, chosen = len(session.result.dataset), len(session.selection)
    user.key("Delete")
    assert chosen > 40 and len(session.result.dataset) == total - chosen
    user.click(scan.lines[2][370] + (0, 4))
    assert distances(session.curve.pixels, scan.lines[2]) < 0.4
    user.click(blank := scan.to_pixels((15, 0.14))[0])
    assert "blank paper" in user.window.banner.text.text() and len(session.curve.points) == 1
    user.click(blank, ALT)
    assert len(session.curve.points) == 2
    while session.history.undo_label:
        user.key("Z", CTRL)
    assert session.document == start


def test_moving_a_mark_moves_every_value_and_a_bad_value_gets_a_message(user):
    user.open(FINISHED)
    user.key("2", CTRL)
    chart, box = user.session.chart, user.window.axes_step.boxes["x"]
    mark = np.array([chart.x.marks[1].x, chart.x.marks[1].y])
    user.drag(mark, mark + np.array([60, 0]), ALT)
    assert user.session.result.dataset.x[:, 0].max() < 0.8e5 and user.session.chart.curves == chart.curves
    user.type("0", box.rows[0].value)
    assert "log axis has no 0" in box.fault.text() and user.session.result is None
    user.type("ten", box.rows[0].value)
    assert "not a number" in box.typing_fault.text()


def test_a_found_formula_follows_renamed_axes(user):
    user.open(SAMPLES / "moody.chartfit")
    before = user.session.result.deviations.mean_percent
    user.key("2", CTRL)
    user.type("x", user.window.axes_step.boxes["x"].quantity.symbol)  # also the name of one of its steps
    user.type("Darcy", user.window.axes_step.boxes["y"].quantity.name)
    assert user.session.result.dataset.response.symbol == "Darcy"
    assert user.session.result.deviations.mean_percent == pytest.approx(before, rel=1e-3)


def test_several_curves_are_deleted_from_the_list(user):
    user.open(FINISHED)
    user.key("3", CTRL)
    curves = user.window.curves_step.list
    curves.setFocus()
    for row, keys in ((1, Qt.KeyboardModifier.NoModifier), (3, SHIFT)):
        QTest.mouseClick(curves.viewport(), LEFT, keys, curves.visualItemRect(curves.item(row)).center())
    user.key("Delete")
    assert [curve.parameter for curve in user.session.chart.curves] == [1, *PRANDTL[4:]]


def test_the_wheel_zooms_at_the_cursor_and_dragging_pans(user):
    user.open(FINISHED)
    canvas, pixel = user.window.canvas, np.array([400.0, 200])
    place, zoom = canvas.to_screen(pixel), canvas.zoom
    buttons, keys, phase = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(
        canvas, QWheelEvent(QPointF(*place), QPointF(), QPoint(), QPoint(0, 360), buttons, keys, phase, False)
    )
    assert canvas.zoom > 1.5 * zoom and canvas.to_screen(pixel) == pytest.approx(place)
    user.drag(pixel, pixel + 100 / canvas.zoom)
    assert canvas.to_screen(pixel) == pytest.approx(place + 100, abs=1.5)


def test_a_trace_is_previewed_and_the_keyboard_can_click(user, scan, qtbot):
    user.open(FINISHED)
    user.key("3", CTRL)
    user.click(scan.lines[5][250])
    user.press("Delete", user.window.curves_step._editor)
    user.hover(scan.lines[5][251])
    qtbot.waitUntil(lambda: bool(user.window.canvas.tool.preview), timeout=30_000)
    user.key("F6")
    user.key("Down")
    user.key("Space")
    assert np.median(distances(user.session.curve.pixels, scan.lines[5])) < 0.5


def test_results_lead_back_to_the_scan_and_the_calculator_flags_extrapolation(user):
    user.open(FINISHED)
    tabs, fit = user.window.results, user.session.result
    user.press("Show it")
    assert len(user.session.selection) == len(fit.worst_stretch[1])
    graph, worst = tabs.tab("Deviations").graph.view, int(abs(fit.percent).argmax())
    place = graph.getViewBox().mapViewToScene(QPointF(np.log10(fit.dataset.x[worst, 0]), fit.percent[worst]))
    QTest.mouseClick(graph.viewport(), LEFT, pos=graph.mapFromScene(place))
    curve, index = fit.dataset.origins[worst]
    assert user.session.selection == {(user.session.chart.curves[curve].id, index)}
    calculator = tabs.tab("Calculator").calculator
    user.type("1000", calculator.fields["Re"], enter=False)
    user.type("5000", calculator.fields["Pr"], enter=False)
    assert "extrapolation" in calculator.warning.text()
    assert float(calculator.fields[""].text()) == pytest.approx(float(fit({"Re": 1000, "Pr": 5000})))
    user.key("5", CTRL)
    user.press("Copy as spreadsheet")
    assert QApplication.clipboard().text().startswith("=10^")


def test_a_pasted_table_is_fitted_searched_split_and_compared(user):
    x = np.geomspace(100, 1e4, 24)
    rows = "".join(f"{a:.1f}\t{a**-0.5 * max(a / 900, 1) ** 0.3:.6f}\n" for a in x)
    QApplication.clipboard().setText("<b>Re</b>\tf\n" + rows.replace(".", ","))
    user.key("V", CTRL)
    window, session = user.window, user.session
    user.type("g = 2*f", window.source_step.columns.compute)
    user.choose(window.source_step.columns.rows["g"][0], "response")
    user.press("Next")
    user.choose(window.fit_step.model, "formula")
    user.type("a*b_Re_b^(b", window.fit_step.formula, enter=False)
    assert "never closed" in window.fit_step.formula.complaint.text() and window.fit_step.formula.extraSelections()
    user.press("More options")
    user.type("0:0,01", window.fit_step.fields["limits"])
    assert window.fit_step.objective.isVisible() and "exceeds the limit" in window.fit_step.warnings.text()
    user.type("", window.fit_step.fields["limits"])
    user.press("Find transition")
    assert session.result.dataset.response.symbol == "g" and session.result.transitions[0].value == pytest.approx(
        900, rel=0.01
    )
    compare = window.results.tab("Compare")
    user.press(compare.keep)
    before = session.result
    user.press("Find formula")
    found = window.results.tab("Find").table
    assert session.result is before
    best = next(own for own in found.findItems("recommended", Qt.MatchFlag.MatchContains))
    QTest.mouseClick(found.viewport(), Qt.MouseButton.LeftButton, pos=found.visualItemRect(best).center())
    user.settle()
    assert session.result.held_out_percent < 1 and len(session.document.fits) == 2
    for title in ("Plot", "Points", "Coefficients", "Compare"):
        window.results.tab(title)
        user.settle()
    assert compare.table.item(0, 1).text() == "regimes"
    assert all(
        own.textFormat() == Qt.TextFormat.PlainText for own in window.findChildren(QLabel) if "<b>" in own.text()
    )


def test_the_library_calculates_compares_and_refits(user):
    user.open(SAMPLES / "prost_2006.chartfit")
    user.key("L", CTRL)
    library = user.window.library
    user.type("perry gas", library.search, enter=False)
    user.type("50.8 mm", library.calculator.fields["D"], enter=False)
    assert float(library.calculator.fields[""].text()) == pytest.approx(16.6 * 0.24 * 5**0.8 / 2**0.2)
    assert not library.picture.pixmap().isNull()
    for words in ("wilke", "sucrose"):
        user.type(words, library.search, enter=False)
        QTest.keyClick(library.list, Qt.Key.Key_Space)
    library.tabs.setCurrentIndex(1)
    user.type("Pr=4 Re=10:1e5", library.comparison.values)
    assert len(library.comparison.sweep.lines) == 2 and library.comparison.ranks.item(0, 0).text() == "prost"
    library.tabs.setCurrentIndex(2)
    user.press("Expand", library)
    assert "Gamma" in library.aids.answer.toPlainText()
    library.tabs.setCurrentIndex(0)
    user.press(library.refit)
    assert user.session.result.published["a"] == 1.6636


def test_a_pdf_page_is_chosen_and_a_pasted_image_opens(user, tmp_path):
    pages = [Image.new("L", (300, 200), 255), Image.new("L", (500, 400), 255)]
    pages[0].save(tmp_path / "book.pdf", save_all=True, append_images=pages[1:])
    user.open(tmp_path / "book.pdf")
    user.pick_second_page()
    assert user.session.chart.scan.size == (500, 400)
    image = QImage(64, 48, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    QApplication.clipboard().setImage(image)
    user.window.activateWindow()
    user.settle()
    user.window.canvas.setFocus()
    user.key("V", CTRL)
    assert user.session.chart.scan.size == (64, 48)


def test_work_survives_bad_files_questions_errors_and_a_crash(user, tmp_path):
    user.open(FINISHED)
    user.key("1", CTRL)
    user.press("Drag a region")
    user.drag((100, 50), (1600, 1200))
    work = user.session.document
    (tmp_path / "bad.chartfit").write_bytes(b"PK\x03\x04")
    user.open(tmp_path / "bad.chartfit")
    assert "damaged" in user.window.banner.text.text()
    user.on_dialog("Cancel")
    user.open(SAMPLES / "moody.chartfit")
    assert user.session.document == work and work.charts[0].region
    try:
        raise RuntimeError("unforeseen")
    except RuntimeError as error:
        report_error(user.window, error, sys.exc_info()[2])
    assert (
        "unforeseen" in (tmp_path / "home" / "errors.log").read_text()
        and "Show the log" in user.window.alerts.banners["error"].buttons
    )
    user.window.recovery._lock.unlock()  # as a crash would
    second = type(user)(Window())
    second.window.show()
    second.press("Recover it")
    assert second.session.chart == work.charts[0] and second.session.modified
    second.on_dialog("Discard")
    assert second.window.close()
