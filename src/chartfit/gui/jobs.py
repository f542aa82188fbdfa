"""Work off the window's thread, with progress and Cancel."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from chartfit.core.errors import InputError
from chartfit.core.progress import Cancelled, Progress

T = TypeVar("T")


@dataclass(eq=False)
class Job:
    kind: str
    title: str
    """Shown in the status bar; a job without one runs unseen."""
    work: Callable[[Progress], Any]
    done: Callable[[Any], object]
    failed: Callable[[str], object]
    share: float = 0.0
    cancelled: bool = False


class Jobs(QObject):
    """One job of a kind runs at a time. A newer one cancels it and takes its place."""

    changed = Signal()
    _ended = Signal(object, object)

    def __init__(self, parent: QObject, tell: Callable[[str], object]) -> None:
        super().__init__(parent)
        self._tell = tell
        self._running: dict[str, tuple[Job, threading.Thread]] = {}
        self._waiting: dict[str, Job] = {}
        self._ended.connect(self._finish, Qt.ConnectionType.QueuedConnection)

    def start(
        self, kind: str, title: str, work: Callable[[Progress], T], done: Callable[[T], object],
        failed: Callable[[str], object] | None = None,
    ) -> None:  # fmt: skip
        self.cancel(kind)
        self._waiting[kind] = Job(kind, title, work, done, failed or self._tell)
        self._launch(kind)

    def cancel(self, prefix: str = "") -> None:
        self._waiting = {kind: job for kind, job in self._waiting.items() if not kind.startswith(prefix)}
        for kind, (job, _) in self._running.items():
            job.cancelled |= kind.startswith(prefix)
        self.changed.emit()

    def cancel_shown(self) -> None:
        for job in self.shown:
            self.cancel(job.kind)
            job.failed("Cancelled.")

    @property
    def shown(self) -> list[Job]:
        jobs = [*(job for job, _ in self._running.values()), *self._waiting.values()]
        return [job for job in jobs if job.title and not job.cancelled]

    def busy(self, prefix: str = "") -> bool:
        return any(kind.startswith(prefix) for kind in (*self._running, *self._waiting))

    def stop(self) -> None:
        self.cancel()
        for _, thread in list(self._running.values()):
            thread.join(10)

    def _launch(self, kind: str) -> None:
        if kind not in self._running and (job := self._waiting.pop(kind, None)):
            thread = threading.Thread(target=self._run, args=(job,), daemon=True)
            self._running[kind] = job, thread
            thread.start()
        self.changed.emit()

    def _run(self, job: Job) -> None:
        def progress(share: float) -> None:
            job.share = share
            if job.cancelled:
                raise Cancelled

        try:
            outcome = job.work(progress)
        except Exception as error:
            outcome = error
        self._ended.emit(job, (outcome,))

    def _finish(self, job: Job, boxed: tuple[Any]) -> None:
        del self._running[job.kind]
        self._launch(job.kind)
        (outcome,) = boxed
        if job.cancelled:
            return
        if isinstance(outcome, InputError):
            job.failed(str(outcome))
        elif isinstance(outcome, Exception):
            raise outcome
        else:
            job.done(outcome)
