"""The window's frame: its size, looks, start page, help and words."""

import ast
import re
from importlib.metadata import version
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QScrollArea, QToolButton
from truth import SAMPLES
from user import CTRL

import chartfit
from chartfit.core.wording import without_options
from chartfit.gui import look
from chartfit.gui.help import Help
from chartfit.gui.recent import thumbnail_path
from chartfit.gui.welcome import SAMPLES as LISTED

FINISHED = SAMPLES / "kunz_yerazunis.chartfit"


def test_every_step_and_tab_fits_a_small_screen(user):
    window = user.window
    window.resize(1280, 650)
    user.open(FINISHED)
    for index, step in enumerate(window.steps.steps):
        user.key(str(index + 1), CTRL)
        page = next(own for own in window.steps.findChildren(QScrollArea) if own.widget() is step)
        assert step.width() <= page.viewport().width(), step.title
    for title in ("Points", "Coefficients", "Calculator", "Compare", "Find", "Plot", "Deviations"):
        tab = window.results.tab(title)
        user.settle()
        assert window.size().toTuple() == (1280, 650), title
    assert tab.graph.view.height() > 250 and window.canvas.width() > window.results.width()
    user.key("F9")
    assert tab.graph.view.width() > 850


def test_icons_formula_and_plots_follow_a_dark_palette(user):
    def lightness():
        image = user.window.menus.by_icon["open"].icon().pixmap(40).toImage()
        inked = (image.pixelColor(x, y) for x in range(40) for y in range(40))
        return next(colour for colour in inked if colour.alpha() == 255).lightness()

    user.open(FINISHED)
    graph, formula = user.window.results.tab("Deviations").graph, user.window.fit_step.typeset
    before = formula.blocks[0].pixmap().toImage()
    assert lightness() < 100
    look.choose_appearance(look.DARK)
    try:
        user.settle()
        assert lightness() > 200 and graph.view.backgroundBrush().color().lightness() < 60
        assert formula.blocks[0].pixmap().toImage() != before
        user.session.tell("A message")
        user.settle()
        for part in (user.window.banner.text, *user.window.banner.buttons.values()):
            image = user.window.grab(QRect(part.mapTo(user.window, QPoint()), part.size())).toImage()
            shades = sorted(image.pixelColor(x, y).lightness() for x in range(70) for y in range(image.height()))
            assert shades[len(shades) // 2] < 110 and shades[-1] > 200  # light letters on a dark ground
    finally:
        look.choose_appearance(look.SYSTEM)


def test_the_start_page_shows_samples_and_recent_work_as_pictures(new_user, tmp_path):
    assert all(thumbnail_path(SAMPLES / name).is_file() for name in LISTED)
    (path := tmp_path / "mine.chartfit").write_bytes(FINISHED.read_bytes())
    first = new_user()
    first.open(path)
    first.open(SAMPLES / "moody.chartfit")
    second = new_user()
    (card,) = [own for own in second.window.welcome.findChildren(QToolButton) if own.text() == "mine.chartfit"]
    assert card.icon().availableSizes()[0].width() > 256
    second.press(card)
    assert second.session.path == path


def test_help_has_each_page_of_the_manual_and_the_version(user):
    user.key("F1")
    dialog, texts = user.window.findChild(Help), []
    for _ in range(dialog.pages.count()):
        texts.append(dialog.text.toPlainText())
        QTest.keyClick(dialog.pages, Qt.Key.Key_Down)
    dialog.close()
    assert len(set(texts)) == len(texts) and "F8" in texts[-2] and version("chartfit") in texts[-1]


def test_no_message_that_the_window_shows_names_an_option():
    named = []
    for path in Path(chartfit.__file__).parent.rglob("*.py"):
        if path.parent.name == "cli" or path.name == "app.py":
            continue
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        joined = [node.values for node in nodes if isinstance(node, ast.JoinedStr)]
        apart = docstrings | {part for parts in joined for part in parts}
        texts = [node.value for node in nodes if isinstance(node, ast.Constant) and node not in apart]
        texts += ["".join(part.value if isinstance(part, ast.Constant) else "x" for part in parts) for parts in joined]
        named += [text for text in texts if isinstance(text, str) and re.search(r"--[a-z]", without_options(text))]
    assert not named


def test_the_library_changes_units_and_labels_a_line_at_a_given_value(user):
    user.open(FINISHED)
    user.key("L", CTRL)
    library = user.window.library
    user.type("perry gas", library.search, enter=False)
    QTest.keyClick(library.calculator.unit, Qt.Key.Key_Down)
    assert float(library.calculator.fields[""].text()) == pytest.approx(16.6 * 0.24 * 5**0.8 * 5.678263, rel=1e-5)
    for words in ("wilke", "dittus"):
        user.type(words, library.search, enter=False)
        QTest.keyClick(library.list, Qt.Key.Key_Space)
    library.tabs.setCurrentIndex(1)
    user.press("Draw over the scan", library)
    user.type("Pr=5", library.comparison.values)
    ((name, _, line),) = user.window.canvas.scene.compared
    assert name == "wilke, Pr = 5" and line[:, 1] == pytest.approx(0.0087 * line[:, 0] ** 0.4 * 5**0.344)
    assert (
        "dittus-boelter gives Nu" in library.comparison.rank_words.text() and library.comparison.ranks.rowCount() == 1
    )
