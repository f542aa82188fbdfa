"""The menus, whose shortcuts also make up the shortcut sheet."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QDialog, QMenu

from chartfit.core.folders import samples_folder
from chartfit.gui.welcome import SAMPLES
from chartfit.gui.widgets import TextTable, column

if TYPE_CHECKING:
    from chartfit.gui.window import Window

Standard = QKeySequence.StandardKey
_ON_THE_SCAN = (
    ("Zoom at the cursor", "Wheel"),
    ("Pan", "Drag, with any button"),
    ("Select with a box, or add to the selection", "Shift + drag or click"),
    ("Type a curve's value", "Click its tag"),
    ("Trim, split, join or delete a curve", "Right-click it"),
    ("Click without snapping, or under a tag", "Alt + click"),
    ("Nudge the selection by ¼ px, or by 2 px", "Arrows, Shift + arrows"),
    ("With nothing selected: move a cursor, and click", "Arrows, Space"),
    ("Finish the curve and clear the selection", "Enter or Esc"),
    ("Go to the next field or button", "Tab"),
)


class Menus:
    def __init__(self, window: Window) -> None:
        self._window, self._actions = window, list[QAction]()
        self._need_source: list[QAction] = []
        session, files, canvas, bar = window.session, window.files, window.canvas, window.menuBar()

        menu = bar.addMenu("&File")
        self._add(menu, "&Open…", files.ask_open, Standard.Open, always=True)
        samples, recent = menu.addMenu("Open sa&mple"), menu.addMenu("Open &recent")
        for text, name in SAMPLES.items():
            samples.addAction(text, partial(files.open, samples_folder() / name))
        recent.aboutToShow.connect(lambda: self._fill_recent(recent))
        self._add(menu, "&Save", files.save, Standard.Save)
        self._add(menu, "Save &as…", lambda: files.save(choose=True), "Ctrl+Shift+S")
        self._add(menu, "&Export workbook…", lambda: window.export_step.save(".xlsx"), "Ctrl+E")
        self._add(menu, "&Quit", window.close, "Ctrl+Q", always=True)

        menu = bar.addMenu("E&dit")
        self._undo, self._redo = (
            self._add(menu, "&Undo", session.undo, Standard.Undo),
            self._add(menu, "&Redo", session.redo, Standard.Redo),
        )
        self._add(
            menu,
            "&Paste an image or table",
            lambda: files.take_mime(QGuiApplication.clipboard().mimeData()),
            Standard.Paste,
            always=True,
        )
        self._add(
            menu,
            "&Delete the selected points or curve",
            lambda: window.curves_step.delete_selection() if session.chart else None,
            Standard.Delete,
        )
        self._add(menu, "&Cancel running work", session.jobs.cancel_shown, "Ctrl+.")
        menu.addSeparator()
        for name in window.curves_step.tools:
            self._add(menu, f"{name} tool", partial(self._pick_tool, name), name[0])
        self._toggle(menu, "S&nap to lines and ticks", "snapping", "N")

        menu = bar.addMenu("&View")
        self._add(menu, "Zoom &in", lambda: canvas.zoom_by(1.4), Standard.ZoomIn)
        self._add(menu, "Zoom &out", lambda: canvas.zoom_by(1 / 1.4), Standard.ZoomOut)
        self._add(menu, "&Fit to window", canvas.fit_to_window, "Ctrl+0")
        self._toggle(menu, "&Magnifier", "magnifying", "L")
        tags: QAction = self._add(menu, "Curves' &tags", lambda: self._show_tags(shown=tags.isChecked()), "G")
        tags.setCheckable(True)
        tags.setChecked(True)
        self._add(menu, "Next &doubt", window.steps.doubts.visit_next, "F8")
        self._add(menu, "Go to the &scan", canvas.setFocus, "F6")
        self._add(menu, "Go to the &results", self._to_results, "F7")
        menu.addSeparator()
        for index, step in enumerate(window.steps.steps):
            self._add(menu, f"Step &{index + 1}: {step.title}", partial(window.steps.go_to, index), f"Ctrl+{index + 1}")

        self._add(bar.addMenu("Librar&y"), "&Correlation library", window.show_library, "Ctrl+L", always=True)
        self._add(bar.addMenu("&Help"), "&Shortcuts", self.show_shortcuts, "F1", always=True)
        session.changed.connect(self._refresh)
        self._refresh()

    def _add(
        self, menu: QMenu, text: str, action: Callable[[], object], keys: str | Standard, *, always: bool = False
    ) -> QAction:
        item = menu.addAction(text)
        item.setShortcuts(QKeySequence.keyBindings(keys) if isinstance(keys, Standard) else [QKeySequence(keys)])
        item.triggered.connect(lambda: action())
        self._actions.append(item)
        if not always:
            self._need_source.append(item)
        return item

    def _toggle(self, menu: QMenu, text: str, attribute: str, keys: str) -> None:
        item = self._add(menu, text, lambda: setattr(self._window.canvas, attribute, item.isChecked()), keys)
        item.setCheckable(True)
        item.setChecked(True)

    def _show_tags(self, *, shown: bool) -> None:
        self._window.canvas.scene.show_tags = shown
        self._window.canvas.update()

    def _to_results(self) -> None:
        self._window.results.reveal()
        self._window.results.setFocus()

    def _pick_tool(self, name: str) -> None:
        self._window.steps.go_to(self._window.steps.steps.index(self._window.curves_step))
        self._window.curves_step.pick(name)

    def _fill_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in self._window.files.recent:
            menu.addAction(path.name.replace("&", "&&"), partial(self._window.files.open, path))

    def _refresh(self) -> None:
        session = self._window.session
        for action in self._need_source:
            action.setEnabled(session.source is not None)
        for action, word, name in (
            (self._undo, "&Undo", session.history.undo_label),
            (self._redo, "&Redo", session.history.redo_label),
        ):
            action.setText(f"{word} {(name or '').lower()}")
            action.setEnabled(name is not None)

    def show_shortcuts(self) -> None:
        dialog, table = QDialog(self._window), TextTable()
        rows = [
            (item.text().replace("&", ""), item.shortcut().toString(QKeySequence.SequenceFormat.NativeText))
            for item in self._actions
        ]
        table.fill(("Action", "Keys"), [*_ON_THE_SCAN, *rows])
        dialog.setWindowTitle("Shortcuts")
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setLayout(column(table, margin=6))
        dialog.resize(560, 640)
        dialog.show()
