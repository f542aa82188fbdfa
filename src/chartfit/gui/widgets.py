"""Small widgets that all panels use. Text always stays plain, whatever a file put in it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QDialog,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from chartfit.core.errors import InputError
from chartfit.core.wording import without_options


class Note(QLabel):
    """A label that wraps, and takes no room while it is empty."""

    def __init__(self, text: str = "", look: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setProperty("look", look)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumWidth(40)
        self.say(text)

    def say(self, text: str) -> None:
        self.setText(without_options(text[:3000]))
        if not text or self.parent():
            self.setVisible(bool(text))


def label(text: str) -> QLabel:
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    return widget


def button(text: str, action: Callable[[], object], tip: str = "", look: str = "") -> QPushButton:
    widget = QPushButton(text)
    widget.setProperty("look", look)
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
    """Lay parts out from left to right. A text becomes a label, and None a stretch."""
    layout = QHBoxLayout()
    _filled(layout, parts)
    layout.setContentsMargins(0, 0, 0, 0)
    return layout


def column(*parts: QWidget | QLayout | str | None, margin: int = 0) -> QVBoxLayout:
    layout = QVBoxLayout()
    _filled(layout, parts)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(5)
    return layout


def panel(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def stretched(layout: QBoxLayout, *shares: int) -> QBoxLayout:
    """Make a layout's parts share the spare room in these proportions, and return it."""
    for index, share in enumerate(shares):
        layout.setStretch(index, share)
    return layout


def clear(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


class Field(QLineEdit):
    """Hands over its text on Enter or on leaving. A refusal is shown in `complaint`, and the text stays."""

    def __init__(self, commit: Callable[[str], object], complaint: Note | None = None, hint: str = "") -> None:
        super().__init__()
        self._commit = commit
        self._complaint = complaint
        self._shown = ""
        self.refused = False
        self.delete_whole: Callable[[], object] | None = None
        """What Del does while the text is all selected and untouched, as after a click on a curve's tag."""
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
        """Show the document's text, but not over what is being typed."""
        if text != self._shown or not self.isModified():
            self._shown = text
            if self.refused:
                self._mark("")
            if text != self.text():
                self.setText(text)
                self.setCursorPosition(0)

    @property
    def _is_untouched(self) -> bool:
        return not self.isModified() and self.selectedText() == self.text()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            is_export = event.key() == Qt.Key.Key_E and event.modifiers() == Qt.KeyboardModifier.ControlModifier
            if is_export:  # on Linux, a field would take it for End
                event.ignore()
                return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and not isinstance(self.window(), QDialog):
            self.setModified(False)
            self.setText(self._shown)
            self.textEdited.emit(self._shown)
            self._mark("")
            self.clearFocus()
        elif event.key() == Qt.Key.Key_Delete and self.delete_whole and self._is_untouched:
            self.delete_whole()
        elif not self.isModified() and (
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
        """List the `options`, which are keys and their texts, and select the `chosen` key if one is given."""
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

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Leave the wheel to the panel, so that scrolling past a choice does not change it."""
        event.ignore()


def read_only_text() -> QPlainTextEdit:
    return QPlainTextEdit(readOnly=True, tabChangesFocus=True)


class Banner(QFrame):
    """A message with buttons. It never blocks clicking."""

    def __init__(self, look: str = "warning", *, is_narrow: bool = False) -> None:
        super().__init__()
        self.setProperty("look", look)
        self.text = Note(" ")
        self._buttons = row()
        self._floating = False
        self.buttons: dict[str, QPushButton] = {}
        self._actions: dict[str, Callable[[], object]] = {}
        layout = QVBoxLayout(self) if is_narrow else QHBoxLayout(self)
        layout.setContentsMargins(6, 4, 6, 4)
        layout.addWidget(self.text, 1)
        layout.addLayout(self._buttons)
        self.hide()

    def _answer(self, name: str) -> None:
        self.hide()
        self._actions[name]()

    def float_over(self, widget: QWidget) -> None:
        self.setParent(widget)
        self.setProperty("look", "floating")
        self._floating = True
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._float()
        return False

    def _float(self) -> None:
        under = self.parentWidget() if self._floating else None
        if under:
            self.setFixedWidth(under.width() - 24)
            self.setGeometry(12, 6, 0, max(self.heightForWidth(self.width()), 34))
            self.raise_()

    def say(self, text: str, actions: Mapping[str, Callable[[], object]] | None = None) -> None:
        self._actions = dict(actions or {"&Close": lambda: None})
        if list(self._actions) != list(self.buttons):  # new buttons would swallow a click that is half made
            clear(self._buttons)
            self.buttons = {name: button(name, partial(self._answer, name)) for name in self._actions}
            next(iter(self.buttons.values())).setProperty("look", "primary" if len(self.buttons) > 1 else "")
            for answer in self.buttons.values():
                self._buttons.addWidget(answer)
        self.text.say(text)
        self.setVisible(bool(text))
        self._float()
