"""Autosave. Each window holds a lock beside its file, so a file whose lock is free was left by a crash."""

import contextlib
import secrets
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from chartfit.core.errors import InputError
from chartfit.core.folders import user_folder
from chartfit.project.document import Document
from chartfit.workflows.editing.jobs import one_off
from chartfit.workflows.editing.session import Session
from chartfit.workflows.exporting.export import save_document
from chartfit.workflows.files.opening import open_project

_PAUSE_MS = 3000


def _lock_of(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock


class Recovery:
    def __init__(self, parent: QObject, session: Session) -> None:
        self._session = session
        self.path = user_folder() / "recovery" / f"{secrets.token_hex(6)}.chartfit"
        self._lock = _lock_of(self.path)
        self._timer = QTimer(parent, singleShot=True, interval=_PAUSE_MS)
        self._timer.timeout.connect(self._save_later)
        session.changed.connect(lambda: self._timer.isActive() or self._timer.start())

    def _write(self, document: Document | None) -> None:
        try:
            if document is None:
                self.path.unlink(missing_ok=True)
                return
            self.path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{self.path.parent}: {error.strerror}.") from None
        self._lock.tryLock(0)
        save_document(document, self.path)

    def _unsaved(self) -> Document | None:
        return self._session.to_store() if self._session.modified else None

    def _save_later(self) -> None:
        document, session = self._unsaved(), self._session
        if document or self.path.exists():
            session.jobs.start(
                one_off(
                    "autosave", "", lambda _: self._write(document), lambda _: session.alerted.emit("autosave", ""),
                    failed=lambda cause: session.alerted.emit("autosave", f"Autosave failed. {cause}"),
                )
            )  # fmt: skip

    def save_now(self) -> None:
        self._write(self._unsaved())

    def close(self) -> None:
        self._timer.stop()
        with contextlib.suppress(OSError):
            self.path.unlink(missing_ok=True)
        self._lock.unlock()

    def abandoned(self) -> Path | None:
        """Find the newest autosave of a window that is no longer running."""
        for path in sorted(self.path.parent.glob("*.chartfit"), key=lambda file: -file.stat().st_mtime):
            if path == self.path:
                continue
            lock = _lock_of(path)
            if lock.tryLock(0):
                lock.unlock()
                return path
        return None

    def restore(self, path: Path) -> None:
        self._session.load(open_project(path).document, unsaved=True)
        self.save_now()
        path.unlink(missing_ok=True)
