"""Runs a session's jobs on threads, and follows each up on the window's."""

import threading
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, Signal

MAX_WAIT_SECONDS = 10


class ThreadExecutor(QObject):
    _ended = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._follow_ups: dict[threading.Thread, Callable[[], None]] = {}
        self._ended.connect(self._follow_up, Qt.ConnectionType.QueuedConnection)

    def submit(self, work: Callable[[], None], then: Callable[[], None]) -> None:
        def run() -> None:
            work()
            self._ended.emit(thread)

        thread = threading.Thread(target=run, daemon=True)
        self._follow_ups[thread] = then
        thread.start()

    def wait(self) -> None:
        for thread in list(self._follow_ups):
            thread.join(MAX_WAIT_SECONDS)
            if not thread.is_alive():
                self._follow_up(thread)

    def _follow_up(self, thread: threading.Thread) -> None:
        if then := self._follow_ups.pop(thread, None):
            then()
