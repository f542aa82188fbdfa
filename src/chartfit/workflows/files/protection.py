"""Keeps writing from destroying what was read: an input, or what another program has added to a project meanwhile."""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from chartfit.core.errors import InputError
from chartfit.core.files import read_bytes, write_atomically
from chartfit.core.folders import user_folder
from chartfit.project.document import Document

PROJECT_SUFFIX = ".chartfit"
LOCK_SECONDS = 60

_WRITTEN: dict[Path, str] = {}
"""The digest of each project as this program last wrote it."""


class SourceFile(NamedTuple):
    path: Path
    digest: str = ""
    """Of a project's content when it was read."""

    @classmethod
    def of(cls, path: Path, content: bytes = b"") -> "SourceFile":
        """Remember a file, wherever the working folder goes."""
        return cls(_real(path), _digest(content) if content else "")

    def is_at(self, path: Path) -> bool:
        with suppress(OSError):
            return self.path.samefile(path)
        return False


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def require_no_input(target: Path, sources: Iterable[SourceFile], document: Document | None = None) -> None:
    """Refuse to write over a file that was read, or over a scan that the document was made from.

    Only a project may be written over itself, as only it keeps everything.
    """
    if target.suffix.lower() == PROJECT_SUFFIX or not target.is_file():
        return
    scans = [chart.scan.content for chart in document.charts if chart.scan] if document else []
    scans = [content for content in scans if len(content) == target.stat().st_size]
    if any(source.is_at(target) for source in sources) or (scans and read_bytes(target) in scans):
        raise InputError(f"{target} is the input, and would be lost. Choose another name.")


@contextmanager
def _turn_to_write(target: Path) -> Iterator[None]:
    """Wait for other programs of this user that write the same project. The lock lies in the user's own folder."""
    from filelock import FileLock, Timeout

    with ExitStack() as stack:
        try:
            folder = user_folder() / "locks"
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(folder / _digest(os.fsencode(_real(target)))[:2], LOCK_SECONDS))
        except Timeout:
            raise InputError(f"{target} was not written: another program is writing it. Try again.") from None
        except (OSError, NotImplementedError):
            pass  # with no lock, the comparison below still catches all but writes at the same instant
        yield


def write_project(
    document: Document,
    target: Path,
    sources: Iterable[SourceFile],
    merged_into: Callable[[Document], Document | None] = lambda _: None,
) -> SourceFile:
    """Save a project. If its file has changed since it was read, merge the work into that, or else refuse."""
    from chartfit.project import storage

    content = storage.to_bytes(document)
    with _turn_to_write(target):
        read = [source.digest for source in sources if source.digest and source.is_at(target)]
        present = read_bytes(target) if read else b""
        if read and _digest(present) not in read:
            merged = merged_into(storage.from_bytes(present, target.name))
            if merged is not None:
                content = storage.to_bytes(merged)
            elif _WRITTEN.get(_real(target)) != _digest(present):
                raise InputError(
                    f"{target} was not written: another program has changed it since it was read, and that work would "
                    "be lost. Save under another name, or open it again."
                )
        write_atomically(target, content)
        _WRITTEN[_real(target)] = _digest(content)
    return SourceFile.of(target, content)
