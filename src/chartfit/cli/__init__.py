"""The command line. Each command imports what it needs inside itself, which keeps --help quick."""

import os
import sys


def main() -> None:
    # Threads only slow down matrices as small as these.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
    from chartfit.cli.root import root

    root(prog_name="chartfit")
