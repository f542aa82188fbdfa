"""Writes a file in the background of an open session."""

from collections.abc import Callable
from pathlib import Path

from chartfit.core.errors import InputError
from chartfit.core.files import write_atomically
from chartfit.core.progress import Progress
from chartfit.workflows.editing.jobs import one_off
from chartfit.workflows.editing.session import Session


def write_later(
    session: Session, path: Path, render: Callable[[Progress], bytes], written: Callable[[], object]
) -> None:
    """Render a file in the background, and then write it.

    The file is touched only once the job is done, so a cancelled one leaves it alone. The job outlasts the document,
    and a failure stays on screen.
    """
    topic = f"write {path}"

    def fail(cause: str) -> None:
        session.alerted.emit(topic, f"The export failed. {cause}")

    def write(content: bytes) -> None:
        try:
            write_atomically(path, content)
        except InputError as error:
            fail(str(error))
        else:
            session.alerted.emit(topic, "")
            written()

    def cancelled() -> None:
        session.tell(f"The export was cancelled, and {path.name} was not written.")

    session.jobs.start(
        one_off(topic, f"Exporting {path.name}", render, write, failed=fail, cancelled=cancelled, lasting=True)
    )
