"""The menus, whose shortcuts also make up the shortcut sheet."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from chartfit.core.folders import samples_folder
from chartfit.gui import look
from chartfit.gui.panels import Panels
from chartfit.gui.recent import recent_files
from chartfit.gui.settings import settings
from chartfit.gui.welcome import SAMPLES

Standard = QKeySequence.StandardKey


class Menus:
    def __init__(
        self, window: QMainWindow, panels: Panels, enlarge_results: Callable[[], None], show_library: Callable[[], None]
    ) -> None:
        self._window, self._panels = window, panels
        self.actions: list[QAction] = []
        self.by_icon: dict[str, QAction] = {}
        self._need_source: list[QAction] = []
        session, files, canvas, bar = panels.session, panels.files, panels.canvas, window.menuBar()

        menu = bar.addMenu("&File")
        self._add(menu, "&Open…", files.ask_open, Standard.Open, "open", always=True)
        self._add(menu, "Open a &folder of charts…", files.ask_folder, "Ctrl+Shift+O", always=True)
        samples, recent = menu.addMenu("Open sa&mple"), menu.addMenu("Open &recent")
        for name, text in SAMPLES.items():
            samples.addAction(text.replace("\n", " "), partial(files.open, samples_folder() / name))
        recent.aboutToShow.connect(lambda: self._fill_recent(recent))
        self._add(menu, "&Save", files.save, Standard.Save, "save")
        self._add(menu, "Save &as…", lambda: files.save(choose=True), "Ctrl+Shift+S")
        self._add(menu, "&Export workbook…", lambda: panels.export_step.save(".xlsx"), "Ctrl+E", "workbook")
        self._add(menu, "&Quit", window.close, "Ctrl+Q", always=True)

        menu = bar.addMenu("E&dit")
        self._undo = self._add(menu, "&Undo", session.undo, Standard.Undo, "undo")
        self._redo = self._add(menu, "&Redo", session.redo, Standard.Redo, "redo")
        self._add(
            menu,
            "&Paste an image or table",
            lambda: files.take_mime(QGuiApplication.clipboard().mimeData()),
            Standard.Paste,
            always=True,
        )
        delete = self._add(
            menu,
            "&Delete the selected points or curve",
            lambda: panels.curves_step.delete_selection() if session.chart else None,
            Standard.Delete,
        )
        delete.setShortcuts([*delete.shortcuts(), QKeySequence(Qt.Key.Key_Backspace)])  # a Mac's delete key
        self._add(menu, "&Accept the chart as checked, and go on", panels.gallery.accept, "A")
        self._add(menu, "&Cancel running work", session.jobs.cancel_shown, "Ctrl+.", always=True)
        menu.addSeparator()
        for name in panels.curves_step.tools:
            self._add(menu, f"{name} tool", partial(self._pick_tool, name), name[0], name).setCheckable(True)
        self._toggle(menu, "S&nap to lines and ticks", canvas, "snapping", "N")

        menu = bar.addMenu("&View")
        self._add(menu, "Zoom &in", lambda: canvas.zoom_by(1.4), Standard.ZoomIn, "zoom in")
        self._add(menu, "Zoom &out", lambda: canvas.zoom_by(1 / 1.4), Standard.ZoomOut, "zoom out")
        self._add(menu, "&Whole scan", canvas.fit_to_window, "Ctrl+0", "whole")
        self._toggle(menu, "&Magnifier", canvas, "magnifying", "L")
        self._toggle(menu, "&Tags", canvas.scene, "show_tags", "G", "tags")
        self._toggle(menu, "&Check picture", canvas.scene, "show_check", "C")
        self._add(menu, "Next &doubt", panels.steps.doubts.visit_next, "F8", "doubt")
        self._add(menu, "Go to the &scan", canvas.setFocus, "F6")
        self._add(menu, "Go to the &results", self._to_results, "F7")
        self._add(menu, "&Enlarge the results, or shrink them", enlarge_results, "F9")
        self._add_appearances(menu.addMenu("&Appearance"))
        menu.addSeparator()
        for index, step in enumerate(panels.steps.steps):
            self._add(menu, f"Step &{index + 1}: {step.title}", partial(panels.steps.go_to, index), f"Ctrl+{index + 1}")

        self._add(bar.addMenu("Librar&y"), "&Correlation library", show_library, "Ctrl+L", "library", always=True)
        menu = bar.addMenu("&Help")
        self._add(menu, "&Manual", partial(self._show_help, "A first chart"), "F1", always=True)
        self._add(menu, "&Shortcuts", partial(self._show_help, "Shortcuts"), "Ctrl+/", always=True)
        menu.addAction("&About chartfit", partial(self._show_help, "About"))
        session.changed.connect(self._refresh)
        self._refresh()

    def _add(
        self, menu: QMenu, text: str, action: Callable[[], object], keys: str | Standard, icon: str = "", *,
        always: bool = False,
    ) -> QAction:  # fmt: skip
        item = menu.addAction(text)
        item.setShortcuts(QKeySequence.keyBindings(keys) if isinstance(keys, Standard) else [QKeySequence(keys)])
        item.triggered.connect(lambda: action())
        self.actions.append(item)
        if icon:
            self.by_icon[icon] = item
        if not always:
            self._need_source.append(item)
        return item

    def _toggle(self, menu: QMenu, text: str, owner: object, attribute: str, keys: str, icon: str = "") -> None:
        def switch() -> None:
            setattr(owner, attribute, item.isChecked())
            self._panels.canvas.update()

        item = self._add(menu, text, switch, keys, icon)
        item.setCheckable(True)
        item.setChecked(True)

    def _add_appearances(self, menu: QMenu) -> None:
        group = QActionGroup(menu)
        for key, text in ((look.SYSTEM, "As the &system"), (look.LIGHT, "&Light"), (look.DARK, "&Dark")):
            item = menu.addAction(text, partial(self._choose_appearance, key))
            item.setCheckable(True)
            item.setChecked(key == settings().value("appearance", look.SYSTEM))
            group.addAction(item)

    def _choose_appearance(self, key: str) -> None:
        settings().setValue("appearance", key)
        look.choose_appearance(key)

    def _show_help(self, page: str) -> None:
        from chartfit.gui.help import Help

        Help(self._window, self.actions, page).show()

    def _to_results(self) -> None:
        self._panels.results.reveal()
        self._panels.results.setFocus()

    def _pick_tool(self, name: str) -> None:
        self._panels.steps.show_step(self._panels.curves_step)
        self._panels.curves_step.pick(name)

    def _fill_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in recent_files():
            menu.addAction(path.name.replace("&", "&&"), partial(self._panels.files.open, path))

    def _refresh(self) -> None:
        session = self._panels.session
        for action in self._need_source:
            action.setEnabled(session.source is not None)
        for action, word, name in (
            (self._undo, "&Undo", session.history.undo_label),
            (self._redo, "&Redo", session.history.redo_label),
        ):
            action.setText(f"{word} {(name or '').lower()}")
            action.setEnabled(name is not None)
