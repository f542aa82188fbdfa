"""The menus' commonest actions, as icons."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QToolBar, QToolButton

from chartfit.gui.icons import icon
from chartfit.gui.panels import Panels
from chartfit.gui.steps.curves import TOOL_HINTS

_GROUPS = (
    ("open", "save"), ("undo", "redo"), ("zoom in", "zoom out", "whole"), tuple(TOOL_HINTS), ("tags", "doubt"),
    ("library", "workbook"),
)  # fmt: skip
_CAPTIONS = {name: name for name in TOOL_HINTS} | {"doubt": "Doubts", "library": "Library", "workbook": "Workbook"}
_OF_THE_SCAN = (*_GROUPS[2], *_GROUPS[3], *_GROUPS[4])


class ToolBar(QToolBar):
    def __init__(self, panels: Panels, actions: dict[str, QAction]) -> None:
        super().__init__("Tools")
        self._panels, self._actions = panels, actions
        self.setMovable(False)
        self.toggleViewAction().setVisible(False)
        self.setIconSize(QSize(20, 20))
        for group in _GROUPS:
            for name in group:
                self._add(name)
            if group is not _GROUPS[-1]:
                self.addSeparator()
        panels.steps.refreshed.connect(self._refresh)
        panels.session.changed.connect(self._refresh)
        self._refresh()

    def _add(self, name: str) -> None:
        action = self._actions[name]
        self.addAction(action)
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(f"{TOOL_HINTS.get(name, action.iconText())} ({keys})")
        button = self.widgetForAction(action) if name in _CAPTIONS else None
        if isinstance(button, QToolButton):
            action.setIconText(_CAPTIONS[name])
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

    def draw_icons(self) -> None:
        for name, action in self._actions.items():
            action.setIcon(icon(name))

    def _refresh(self) -> None:
        panels = self._panels
        for name in _OF_THE_SCAN:
            self._actions[name].setEnabled(panels.session.chart is not None)
        for name, tool in panels.curves_step.tools.items():
            self._actions[name].setChecked(panels.canvas.tool is tool)
