"""A box for typing a formula, which marks a fault as it is typed."""

from collections.abc import Callable

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtGui import QColor, QFocusEvent, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit

from chartfit.core.errors import InputError
from chartfit.formula.parse import FormulaError, parse_equation
from chartfit.gui.widgets import Note

_PAUSE_MS = 500


class FormulaEdit(QPlainTextEdit):
    def __init__(self, typed: Callable[[str], object]) -> None:
        super().__init__()
        self.complaint, self._shown = Note(look="error"), ""
        self.setTabChangesFocus(True)
        self.setAccessibleName("Formula")
        self.setFixedHeight(6 * self.fontMetrics().lineSpacing() + 8)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._typed = typed
        self._pause.timeout.connect(lambda: typed(self.toPlainText()))
        self.textChanged.connect(self._check)

    @property
    def refused(self) -> bool:
        return bool(self.complaint.text())

    def commit(self) -> None:
        """Hand the text over now, without waiting for a pause in typing."""
        if self._pause.isActive():
            self._pause.stop()
            self._typed(self.toPlainText())

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.commit()
        super().focusOutEvent(event)

    def show_text(self, text: str) -> None:
        if text != self._shown and text != self.toPlainText():
            self._pause.stop()
            with QSignalBlocker(self):
                self.setPlainText(text)
            self.complaint.say("")
        self._shown = text

    def _check(self) -> None:
        self._pause.stop()
        marks, message = [], ""
        try:
            parse_equation(self.toPlainText())
            self._pause.start()
        except FormulaError as error:
            message = error.cause[0].upper() + error.cause[1:]
            mark = QTextEdit.ExtraSelection()
            cursor = self.textCursor()
            cursor.setPosition(min(error.position, len(self.toPlainText())))
            cursor.movePosition(QTextCursor.MoveOperation.NextCharacter, QTextCursor.MoveMode.KeepAnchor)
            mark.cursor = cursor
            mark.format.setBackground(QColor(255, 90, 60, 160))
            marks.append(mark)
        except InputError as error:
            message = str(error)
        self.setExtraSelections(marks)
        self.complaint.say(message)
