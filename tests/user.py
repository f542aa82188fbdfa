"""Works the real window with mouse and key events."""

import time

import numpy as np
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLineEdit

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
CTRL, SHIFT, ALT = (getattr(Qt.KeyboardModifier, f"{name}Modifier") for name in ("Control", "Shift", "Alt"))


class User:
    """Waits for the window's work after each action, unless it is given another way to `pause`."""

    def __init__(self, window, pause=None):
        self.window, self.session, self.clicks = window, window.session, 0
        self.pause = pause or self.settle

    def settle(self):
        """Waits until no work is running."""
        deadline, calm = time.monotonic() + 120, 0
        while calm < 3:
            assert time.monotonic() < deadline
            QApplication.processEvents()
            time.sleep(0.004)
            calm = 0 if self.session.jobs.busy() else calm + 1

    def open(self, path):
        self.window.files.open(path)
        self.pause()

    def pick_second_page(self):
        picker = QApplication.activeModalWidget()
        QTest.keyClick(picker.pages, Qt.Key.Key_Right)
        self.press("Open this page", picker)

    def press(self, target, within=None):
        """Clicks a button, given itself or its text."""
        if isinstance(target, str):
            buttons = (within or self.window).findChildren(QAbstractButton)
            (target,) = [b for b in buttons if b.isVisible() and target in b.text().replace("&", "").replace("\n", " ")]
        self.clicks += 1
        QTest.mouseClick(target, LEFT, pos=QPoint(10, target.height() // 2))
        self.pause()

    def _place(self, pixel):
        return QPoint(*np.round(self.window.canvas.to_screen(np.asarray(pixel))).astype(int).tolist())

    def click(self, pixel, keys=PLAIN):
        self.clicks += 1
        self.window.canvas.setFocus()
        QTest.mouseClick(self.window.canvas, LEFT, keys, self._place(pixel))
        self.pause()

    def hover(self, pixel):
        QTest.mouseMove(self.window.canvas, self._place(pixel))

    def drag(self, start, end, keys=PLAIN, meanwhile=lambda: None):
        canvas, places = self.window.canvas, [self._place(pixel) for pixel in np.linspace(start, end, 5)]
        canvas.setFocus()
        QTest.mousePress(canvas, LEFT, keys, places[0])
        for place in places[1:]:
            QTest.mouseMove(canvas, place)
            meanwhile()
        QTest.mouseRelease(canvas, LEFT, keys, places[-1])
        self.pause()

    def key(self, key, keys=PLAIN):
        if not (
            QApplication.focusWidget() and QApplication.focusWidget().isVisible()
        ):  # with no window manager, nothing gives it back after a dialog
            self.window.activateWindow()
            self.window.canvas.setFocus()
            QApplication.processEvents()
        QTest.keyClick(QApplication.focusWidget() or self.window, getattr(Qt.Key, f"Key_{key}"), keys)
        self.pause()

    def type(self, text, field=None, enter=True):
        """Replaces the text of a field; by default of the one that has the keyboard."""
        if field is not None:
            field.setFocus()
        field = field or QApplication.focusWidget()
        field.selectAll()
        QTest.keyClick(field, Qt.Key.Key_Backspace)
        QTest.keyClicks(field, text)
        if enter:
            QTest.keyClick(field, Qt.Key.Key_Return)
        self.pause()

    def choose(self, choice, key):
        self.clicks += 2
        for _ in range(abs(steps := choice.findData(key) - choice.currentIndex()) - 1):
            choice.setCurrentIndex(choice.currentIndex() + (1 if steps > 0 else -1))
        if steps:
            QTest.keyClick(choice, Qt.Key.Key_Down if steps > 0 else Qt.Key.Key_Up)
        self.pause()

    def on_dialog(self, answer):
        """Answers the next modal dialog with a path or with a button's text."""

        def respond():
            dialog = QApplication.activeModalWidget()
            if dialog is None:
                QTimer.singleShot(10, respond)
            elif isinstance(dialog, QFileDialog):
                dialog.findChild(QLineEdit, "fileNameEdit").setText(str(answer))
                dialog.accept()
            else:
                (target,) = [b for b in dialog.buttons() if dialog.standardButton(b).name == answer]
                QTest.mouseClick(target, LEFT)

        QTimer.singleShot(0, respond)


class ManualExecutor:
    """Jobs end only when a test says so, and in the order that it says."""

    def __init__(self):
        self.pending = []

    def submit(self, work, then):
        self.pending.append((work, then))

    def finish(self, index=0):
        work, then = self.pending.pop(index)
        work()
        then()

    def wait(self):
        while self.pending:
            self.finish()
