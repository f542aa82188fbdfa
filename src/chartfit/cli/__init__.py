"""The command line. Each command imports what it needs inside itself, which keeps --help quick."""

import atexit
import gc
import io
import os
import sys
from pathlib import Path

STOPPED_STATUS = 130


def main() -> None:
    # Threads only slow down matrices as small as these.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The last collection of all the modules' objects takes 0.15 s, and frees nothing that the exit does not.
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
    # On Windows click would take a formula such as k*x for a pattern of file names. Its shells leave ~ alone too.
    words = [os.path.expanduser(word) if os.name == "nt" else word for word in sys.argv[1:]]  # noqa: PTH111
    try:
        from chartfit.cli.root import root

        root(words, prog_name="chartfit", windows_expand_args=False)
    except KeyboardInterrupt:  # before click can catch it
        sys.exit(STOPPED_STATUS)


def main_window() -> None:
    """Open the window from a start without a console, where there is nothing to print to."""
    sys.stdout, sys.stderr = (stream or io.StringIO() for stream in (sys.stdout, sys.stderr))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from chartfit.core.errors import InputError
    from chartfit.gui.app import run

    try:
        sys.exit(run(Path(sys.argv[1]) if sys.argv[1:] else None))
    except InputError as error:
        sys.exit(str(error))
