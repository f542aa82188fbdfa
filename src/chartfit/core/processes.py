"""Work spread over processes, which end when the program does, even if it is killed."""

import os
import sys
import threading
import time
from typing import Any

WATCH_SECONDS = 0.5


def worker_pool(most_workers: int, *, in_order: bool = True) -> Any:
    """A `joblib.Parallel` that yields its results."""
    from joblib import Parallel, cpu_count

    return Parallel(
        min(most_workers, cpu_count()),
        return_as="generator" if in_order else "generator_unordered",
        initializer=_end_with,
        initargs=(os.getpid(),),
    )


def _end_with(parent: int) -> None:
    def watch() -> None:
        if sys.platform == "win32":
            import _winapi

            _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent), _winapi.INFINITE)
        else:
            while os.getppid() == parent:
                time.sleep(WATCH_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
