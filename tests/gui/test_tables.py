"""Sorting, filtering, editing and grouping a table."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from truth import SAMPLES
from user import CTRL, LEFT

from chartfit.gui.widgets import Field

RE = np.geomspace(200, 2e4, 16)
KNEES = {"fin 10": 3000, "fin 2": 1000}


def paste(user, header, rows):
    QApplication.clipboard().setText("\n".join("\t".join(map(str, row)) for row in [header, *rows]))
    user.key("V", CTRL)


def paste_surfaces(user):
    rows = [(name, re, re**-0.4, re**-0.6 * max(re / knee, 1) ** 0.4) for name, knee in KNEES.items() for re in RE]
    paste(user, ("surface", "Re", "j", "f"), rows)


def on_screen(tab, column):
    return [tab.model.index(row, column).data() for row in range(tab.model.rowCount())]


def click_cell(user, tab, row, column):
    tab.view.setFocus()
    QTest.mouseClick(tab.view.viewport(), LEFT, pos=tab.view.visualRect(tab.model.index(row, column)).center())
    user.settle()


def test_cells_are_edited_and_pasted_where_they_are_seen_and_undone(user):
    paste(user, ("x", "y"), [(3, 30), (1, 10), (4, 40), (2, 20), (5, 50)])
    start, tab = user.session.table, user.window.results.tab("Points")
    user.settle()
    header = tab.view.horizontalHeader()
    QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionViewportPosition(0) + 10, 5))
    assert on_screen(tab, 0) == list("12345")
    click_cell(user, tab, 0, 1)
    user.key("F2")
    user.type("10,5")
    assert user.session.table.numbers("y").tolist() == [30, 10.5, 40, 20, 50]
    user.key("F2")
    user.type("ten")
    assert "Row 3, y" in user.window.banner.text.text() and user.session.table.numbers("y")[1] == 10.5
    click_cell(user, tab, 4, 0)
    QApplication.clipboard().setText("5\t51\r\n6\t61\r\n")
    user.key("V", CTRL)
    assert on_screen(tab, 1) == ["10.5", "20", "30", "40", "51", "61"] and len(user.session.result.dataset) == 6
    for _ in range(2):
        user.key("Z", CTRL)
    assert user.session.table == start


def test_a_filter_shows_rows_and_fits_only_those(user):
    paste_surfaces(user)
    tab = user.window.results.tab("Points")
    user.type("surface = FIN 2; Re < 1e3", tab.filter)
    assert on_screen(tab, 0) == ["fin 2"] * (count := int((RE < 1e3).sum()))
    user.press("Fit only these")
    assert user.session.result.dataset.x[:, 0] == pytest.approx(RE[:count])
    user.type("Nu > 3", tab.filter)
    assert tab.filter.refused


def test_each_group_gets_its_transition_and_can_be_worked_on(user):
    paste_surfaces(user)
    assert [q.symbol for q in user.session.result.dataset.inputs] == ["Re"]
    user.press("Transitions in each")
    tab = user.window.results.tab("Groups")
    found = {tab.table.item(row, 0).text(): float(tab.table.item(row, 3).text()) for row in range(2)}
    assert found == pytest.approx(KNEES, rel=0.01)
    user.press("Fit each")
    assert tab.table.item(1, 4).text().count("Re^") == 1
    user.press("Work on this group")
    assert user.session.table.name.endswith("fin 10") and user.session.result.model == "power-law"
    user.choose(user.window.source_step.sources, "1")
    assert tab.table.rowCount() == 2


def test_a_wide_table_starts_with_the_inputs_that_matter(user):
    user.open(SAMPLES / "prost_2006.csv")
    assert list(user.session.result.dataset.values) == ["Re", "Pr"]
    noise = np.random.default_rng(0).uniform(1, 5, (200, 5))
    paste(user, ("Run", *"abcde", "y"), np.column_stack([np.arange(200), noise, noise[:, 1] ** 2 / noise[:, 3]]))
    assert list(user.session.result.dataset.values) == ["b", "d"]


def test_a_search_and_its_choice_outlive_a_new_symbol(user):
    paste(user, ("x", "y"), [(x, 3 * x**0.7 + 0.01 * np.sin(9 * x)) for x in range(1, 20)])
    tab = user.window.results.tab("Find")
    tab.most.setValue(2)
    user.settle()
    user.press("Search")
    before = [fit({"x": 2.5}) for fit in tab.listed]
    (field,) = [own for own in user.window.source_step.findChildren(Field) if own.isVisible() and own.text() == "x"]
    user.type("a", field)  # a coefficient has that name
    assert before and [fit({"a": 2.5}) for fit in tab.listed] == before
    tab.table.setCurrentCell(0, 0)
    user.settle()
    assert user.session.result({"a": 2.5}) == pytest.approx(before[0])


def test_a_second_filter_replaces_the_first_and_delete_empties_a_cell(user):
    paste_surfaces(user)
    tab = user.window.results.tab("Points")
    for name in KNEES:
        user.type(f"surface = {name}", tab.filter)
        user.press("Fit only these")
    assert user.session.result.dataset.rows.tolist() == list(range(len(RE), 2 * len(RE)))
    click_cell(user, tab, 0, 3)
    user.key("Backspace")
    assert len(user.session.result.dataset) == len(RE) - 1


def test_the_layout_and_the_order_of_dates_are_chosen_in_step_1(user):
    paste(user, ("Re\\Pr", 1, 2), [(re, re**0.5, 2 * re**0.5) for re in RE])
    step = user.window.source_step
    assert list(user.session.result.dataset.values) == ["Re", "Pr"] and "cross table" in step.facts.text()
    user.choose(step.layouts, "columns")
    assert len(user.session.table) == len(RE) and step.layouts.currentData() == "columns"
    user.key("Z", CTRL)
    assert len(user.session.table) == 2 * len(RE) and step.layouts.currentData() == ""
    user.session.saved = user.session.document
    user.window.steps.next.setFocus()
    paste(user, ("day", "y"), [(f"{day}/1/2000", day**2) for day in range(1, 9)])
    assert "day or the month" in user.session.fit_error and "--" not in step.facts.text()
    user.choose(step.dates, "day-first")
    assert user.session.result.dataset.x[:, 0].tolist() == list(range(36526, 36534))


def test_a_second_table_and_a_row_taken_for_a_summary_are_chosen_in_step_1(user):
    paste(user, ("case", "x", "y"), [("a", 1, 2), ("b", 3, 6), ("mean", 2, 4), (), ("n", "P"), (7, 8), (9, 10)])
    step = user.window.source_step
    assert len(user.session.table) == 2 and "summary" in step.facts.text()
    user.key("1", CTRL)
    user.type("4", step.kept_rows)
    assert user.session.table.numbers("x").tolist() == [1, 3, 2]
    user.choose(step.parts, "2")
    assert user.session.table.numbers("P").tolist() == [8, 10]
