"""Small widgets that all panels use. Text always stays plain, whatever a file put in it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QLayout,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from chartfit.core.errors import InputError
from chartfit.workflows.export import as_text

_LOOKS = {
    "hint": "background: rgba(0, 114, 178, 0.14); border-radius: 4px; padding: 6px",
    "warning": "background: rgba(230, 159, 0, 0.22); border-radius: 4px; padding: 5px",
    "error": "background: rgba(213, 60, 0, 0.2); border-radius: 4px; padding: 4px",
    "heading": "font-weight: bold",
    "": "",
}


class Note(QLabel):
    """A label that wraps, and takes no room while it is empty."""

    def __init__(self, text: str = "", look: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setStyleSheet(_LOOKS[look])
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumWidth(40)
        self.say(text)

    def say(self, text: str) -> None:
        self.setText(text[:3000])
        if not text or self.parent():
            self.setVisible(bool(text))


def label(text: str) -> QLabel:
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    return widget


def button(text: str, action: Callable[[], object], tip: str = "") -> QPushButton:
    widget = QPushButton(text)
    widget.setToolTip(tip)
    widget.setAutoDefault(False)
    widget.clicked.connect(lambda: action())
    return widget


def check_box(text: str, action: Callable[[bool], object], *, checked: bool = False) -> QCheckBox:
    widget = QCheckBox(text)
    widget.setChecked(checked)
    widget.clicked.connect(lambda: action(widget.isChecked()))
    return widget


def _filled(layout: QBoxLayout, parts: Sequence[QWidget | QLayout | str | None]) -> None:
    for part in parts:
        if part is None:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(label(part) if isinstance(part, str) else part)


def row(*parts: QWidget | QLayout | str | None) -> QHBoxLayout:
    """None is a stretch."""
    _filled(layout := QHBoxLayout(), parts)
    layout.setContentsMargins(0, 0, 0, 0)
    return layout


def column(*parts: QWidget | QLayout | str | None, margin: int = 0) -> QVBoxLayout:
    _filled(layout := QVBoxLayout(), parts)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(5)
    return layout


def panel(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def clear(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


class Field(QLineEdit):
    """Hands over its text on Enter or on leaving. A refusal is shown in `complaint`, and the text stays."""

    def __init__(self, commit: Callable[[str], object], complaint: Note | None = None, hint: str = "") -> None:
        super().__init__()
        self._commit, self._complaint, self._shown = commit, complaint, ""
        self.refused = False
        self.setPlaceholderText(hint)
        self.setAccessibleName(hint)
        self.setMinimumWidth(40)
        self.editingFinished.connect(self.commit)

    def commit(self) -> None:
        if not self.isModified():
            return
        self.setModified(False)
        try:
            self._commit(self.text().strip())
            self._mark("")
        except InputError as error:
            self.setModified(True)
            self._mark(str(error))

    def _mark(self, complaint: str) -> None:
        if self._complaint and (complaint or self.refused):
            self._complaint.say(complaint)
        self.refused = bool(complaint)
        self.setStyleSheet("border: 2px solid #d53c00" if complaint else "")

    def show_text(self, text: str) -> None:
        """Follows the document, but not over what is being typed."""
        if text != self._shown or not self.isModified():
            self._shown = text
            if self.refused:
                self._mark("")
            if text != self.text():
                self.setText(text)
                self.setCursorPosition(0)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not self.isModified() and (
            event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)
        ):
            with suppress(AttributeError):
                session = self.window().session  # type: ignore[attr-defined]
                (session.undo if event.matches(QKeySequence.StandardKey.Undo) else session.redo)()
        else:
            super().keyPressEvent(event)


class Choice(QComboBox):
    """Reports only what the user picks."""

    def __init__(self, picked: Callable[[str], object], options: Mapping[str, str] | None = None) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setMaxVisibleItems(24)
        self._options: dict[str, str] = {}
        self.offer(options or {})
        self.activated.connect(lambda index: picked(self.itemData(index)))

    def offer(self, options: Mapping[str, str], chosen: str | None = None) -> None:
        """`options` are keys and their texts."""
        with QSignalBlocker(self):
            if list(options.items()) != list(self._options.items()):
                self._options = dict(options)
                self.clear()
                for key, text in options.items():
                    self.addItem(text, key)
            if chosen is not None:
                self.choose(chosen)

    def choose(self, key: str) -> None:
        self.setCurrentIndex(self.findData(key))


def read_only_text() -> QPlainTextEdit:
    return QPlainTextEdit(readOnly=True, tabChangesFocus=True)


class TextTable(QTableWidget):
    """A small read-only table whose selection copies into a spreadsheet."""

    def __init__(self) -> None:
        super().__init__()
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)

    def fix_height(self, lines: int) -> None:
        """`lines` counts the header too."""
        self.setFixedHeight(lines * self.verticalHeader().defaultSectionSize() + 12)

    def fill(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        width = len(rows[0]) if rows else len(header)
        self.setUpdatesEnabled(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        self.setColumnCount(width)
        self.setRowCount(len(rows))
        self.setHorizontalHeaderLabels(list(header[:width]))
        for at, cells in enumerate(rows):
            for place, text in enumerate(cells):
                item = QTableWidgetItem(text)
                item.setTextAlignment(
                    Qt.AlignmentFlag.AlignVCenter
                    | (
                        Qt.AlignmentFlag.AlignRight
                        if place and header[place] != "Formula"
                        else Qt.AlignmentFlag.AlignLeft
                    )
                )
                self.setItem(at, place, item)
        self.resizeColumnsToContents()
        self.setUpdatesEnabled(True)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        rows = sorted({index.row() for index in self.selectedIndexes()}) or range(self.rowCount())
        cells = ((self.item(at, place) for place in range(self.columnCount())) for at in rows)
        QGuiApplication.clipboard().setText(
            "\n".join("\t".join(as_text(c.text()) if c else "" for c in line) for line in cells)
        )


class Banner(QFrame):
    """A message above the scan, with buttons. It never blocks clicking."""

    def __init__(self, look: str = "warning") -> None:
        super().__init__()
        self.setObjectName("banner")
        self.setStyleSheet(f"#banner {{ {_LOOKS[look].partition(';')[0]} }}")
        self.text, self._buttons, self._floating = Note(" "), row(), False
        self.buttons: dict[str, QPushButton] = {}
        self._actions: dict[str, Callable[[], object]] = {}
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 3, 8, 3)
        layout.addWidget(self.text, 1)
        layout.addLayout(self._buttons)
        self.hide()

    def _answer(self, name: str) -> None:
        self.hide()
        self._actions[name]()

    def float_over(self, widget: QWidget) -> None:
        self.setParent(widget)
        self.setStyleSheet(
            "#banner { background: #ffe9b8; border: 1px solid #c08000; border-radius: 4px } QLabel { color: black }"
        )
        self._floating = True

    def say(self, text: str, actions: Mapping[str, Callable[[], object]] | None = None) -> None:
        self._actions = dict(actions or {"&Close": lambda: None})
        if list(self._actions) != list(self.buttons):  # new buttons would swallow a click that is half made
            clear(self._buttons)
            self.buttons = {name: button(name, partial(self._answer, name)) for name in self._actions}
            for answer in self.buttons.values():
                self._buttons.addWidget(answer)
        self.text.say(text)
        self.setVisible(bool(text))
        if self._floating and (under := self.parentWidget()):
            self.setFixedWidth(under.width() - 24)
            self.setGeometry(12, 6, 0, max(self.heightForWidth(self.width()), 34))
            self.raise_()
