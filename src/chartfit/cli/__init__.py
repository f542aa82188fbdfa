"""The command line. Each command imports what it needs inside itself, which keeps --help quick."""

import atexit
import gc
import os
import sys


def main() -> None:
    # Threads only slow down matrices as small as these.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The last collection of all the modules' objects takes 0.15 s, and frees nothing that the exit does not.
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
    from chartfit.cli.root import root

    root(prog_name="chartfit")
