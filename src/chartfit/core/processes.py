"""Work spread over processes, which end when the program does, even if it is killed."""

import atexit
import os
import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

WATCH_SECONDS = 0.5
MOST_IN_BUNDLE = 4


def worker_pool(most_workers: int, *, in_order: bool = True) -> Any:
    """Make a `joblib.Parallel` that yields its results."""
    from joblib import Parallel, cpu_count

    if is_bundle() and min(most_workers, cpu_count()) > 1:
        return _in_bundle
    stand_in_for_console()
    return Parallel(
        min(most_workers, cpu_count()),
        return_as="generator" if in_order else "generator_unordered",
        initializer=start_worker,
        initargs=(os.getpid(),),
    )


def stand_in_for_console() -> None:
    """Give joblib the streams that it takes for granted, which a program started by pythonw lacks."""
    if None in (sys.stderr, sys.stdout, sys.__stderr__):
        os.environ.setdefault("PYTHONFAULTHANDLER", "")  # its workers would fail in enabling that
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w"))  # noqa: SIM115


def _in_bundle(calls: Iterable[Any]) -> Iterator[Any]:
    futures = [_bundle_workers().submit(work, *arguments, **keywords) for work, arguments, keywords in calls]
    try:
        yield from (future.result() for future in futures)
    finally:
        for future in futures:
            future.cancel()


def is_bundle() -> bool:
    return bool(getattr(sys, "frozen", False))


def bundle_pool(workers: int) -> Any:
    """Make a pool for a bundle, which lacks the command line through which joblib starts its workers."""
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    return ProcessPoolExecutor(workers, get_context("spawn"), start_worker, (os.getpid(),))


@cache
def _bundle_workers() -> Any:
    workers = bundle_pool(min(os.cpu_count() or 1, MOST_IN_BUNDLE))
    atexit.register(workers.shutdown)
    return workers


def start_worker(parent: int) -> None:
    """Have this process end when its parent does, and leave Ctrl-C to the parent, which keeps what is done."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if sys.platform == "win32":
            import _winapi

            _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent), _winapi.INFINITE)
        else:
            while os.getppid() == parent:
                time.sleep(WATCH_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
