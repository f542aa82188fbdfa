import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import small_chart
from PySide6.QtWidgets import QApplication
from truth import SAMPLES
from user import CTRL

from chartfit.fitting.search.search import Search
from chartfit.workflows.functions.columns import rename_column

pytestmark = pytest.mark.with_auto
X = np.linspace(1, 20, 30)


def paste(user, y):
    y = y * np.random.default_rng(0).normal(1, 0.004, len(X))
    QApplication.clipboard().setText("x\ty\n" + "".join(f"{a}\t{b}\n" for a, b in zip(X, y, strict=True)))
    user.key("V", CTRL)
    user.press("Next")
    return user.window.fit_step


def test_a_straight_line_gets_two_coefficients_and_no_warning(user):
    step = paste(user, 3.3 + 0.7 * X)
    assert (step.model.currentData(), step.model.itemData(0)) == ("auto", "arctan-blend")
    assert step.chosen.text().startswith("linear: 2 coefficients") and not step.warnings.text()
    user.press("More options")
    user.type("x=1, y=4", step.fields["through"])
    assert user.session.result({"x": 1.0}) == pytest.approx(4, abs=1e-5) and step.fields["through"].text() == "x=1, y=4"


def test_a_model_edited_as_text_keeps_its_objective_and_its_answer(user):
    step = paste(user, 3.3 * X**0.7)
    user.choose(step.model, "power-law")
    listed = user.session.result
    user.choose(step.model, "formula")
    assert step.formula.toPlainText() == "a * x^b"
    user.type("a*x^b", step.formula, enter=False)
    step.formula.commit()
    user.settle()
    assert user.session.result.coefficients == pytest.approx(listed.coefficients, rel=1e-7)
    assert user.session.entry.recipe.formula == "a*x^b" and "log objective" in step.chosen.text()


def test_formulas_are_listed_while_the_search_runs(user, monkeypatch):
    paste(user, 3.3 * X**0.7)
    tab, seen = user.window.results.tab("Find"), []

    def wait_to_be_seen(_):
        for _ in range(500):
            if tab.listed:
                seen.append(tab.listed)
                return
            time.sleep(0.01)

    monkeypatch.setattr(Search, "_try_laws", wait_to_be_seen)
    user.press("Find formula")
    assert len(seen) == 1 and user.session.result.model == "power-law" and "log" in tab.state.text()


def test_values_at_round_x_from_the_curves_and_from_the_fit(user):
    small_chart.project([small_chart.by_hand(index) for index in (0, 2)]).save("a.chartfit")
    user.open(Path("a.chartfit"))
    points = user.window.results.tab("Points")
    user.type("0:1:5", points.at)
    user.press("Copy", points)
    rows = [line.split("\t") for line in QApplication.clipboard().text().splitlines()[1:]]
    k, x, y = np.array([row[1:] for row in rows], dtype=float).T
    assert x.tolist() == [0.25, 0.5, 0.75] * 2 and y == pytest.approx(0.1 + 0.15 * k + 0.2 * x**2, abs=5e-4)
    calculator = user.window.results.tab("Calculator").calculator
    user.type("3", calculator.fields["p"])
    user.type("0.2:0.8:4", calculator.fields["x"])
    shown = [float(calculator.table.item(row, 2).text()) for row in range(calculator.table.rowCount())]
    assert shown == pytest.approx(0.55 + 0.2 * np.linspace(0.2, 0.8, 4) ** 2, abs=1e-3)


def test_a_new_name_needs_no_new_search(user, monkeypatch):
    paste(user, 3.3 + 0.7 * X)
    before = user.session.result({"x": 2.0})
    monkeypatch.setattr(Search, "stages", None)
    user.session.edit_table("Rename", lambda table: rename_column(table, "x", "a"))
    user.settle()
    assert user.session.current_fit({"a": 2.0}) == before


def test_a_new_name_keeps_fixed_and_bounded_coefficients(user):
    step = paste(user, 3.3 * X**0.7)
    user.choose(step.model, "power-law")
    user.press("More options")
    user.type("a=3", step.fields["fix"])
    user.type("b=0:0.5", step.fields["bounds"])
    before = user.session.current_fit({"x": 2.0})
    assert before == pytest.approx(3 * 2**0.5)
    for old, new in (("x", "a"), ("a", "b"), ("b", "speed")):
        user.session.edit_table("Rename", partial(rename_column, old=old, new=new))
        user.settle()
        assert user.session.current_fit({new: 2.0}) == pytest.approx(before)


def test_the_interpolation_is_shown_while_auto_searches(user, monkeypatch):
    seen, stages = [], Search.stages

    def wait_to_be_seen(search):
        for _ in range(500):
            if user.session.result:
                seen.append(user.session.result.model)
                break
            time.sleep(0.01)
        return stages(search)

    monkeypatch.setattr(Search, "stages", wait_to_be_seen)
    paste(user, 3.3 + 0.7 * X)
    assert seen[0] == "interpolation" and user.session.current_fit.model == "linear"


def turning_curve(user):
    line = small_chart.drawn().lines[0]
    left, bottom = line[0]
    heights = np.linspace(0, 180, 19)
    points = np.c_[left + 40 + (heights - 80) ** 2 / 50, bottom - heights]
    small_chart.project([{"points": points.tolist()}]).save("a.chartfit")
    user.open(Path("a.chartfit"))
    assert "not a function" in user.window.fit_step.verdict.text()


def test_a_curve_that_turns_back_can_be_swapped(user):
    turning_curve(user)
    user.press("Swap the axes")
    assert user.session.current_fit.dataset.response.symbol == "x"
    assert user.session.current_fit.deviations.max_pixels < 0.5 and not user.window.fit_step.split.isVisible()


def test_a_curve_that_turns_back_can_be_split(user):
    turning_curve(user)
    user.press("Split into branches")
    assert len(user.session.document.charts) == 3 and "not a function" not in user.window.fit_step.verdict.text()


def test_the_region_is_shaded_and_the_corner_beyond_a_short_curve_is_not(user):
    curves = [small_chart.by_hand(index) for index in (0, 2, 4)]
    for curve in curves[1:]:
        curve["points"] = curve["points"][:5]
    small_chart.project(curves).save("a.chartfit")
    user.open(Path("a.chartfit"))
    picture, lines = user.window.canvas.grab().toImage(), np.array(small_chart.drawn().lines[2:4])
    inside, outside = (picture.pixelColor(user._place(lines[:, at].mean(axis=0))) for at in (20, 85))
    assert inside.blue() > inside.red() + 10 and outside.blue() == outside.red()


def test_a_scan_that_names_its_model_starts_on_it_under_any_file_name(user):
    Path("copy.png").write_bytes((SAMPLES / "kunz_yerazunis.png").read_bytes())
    user.open(Path("copy.png"))
    assert [entry.recipe.model for entry in user.session.document.fits] == ["arctan-blend"]
