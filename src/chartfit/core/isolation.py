"""Runs many jobs on all cores, so that one which crashes its process spoils no other."""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any, TypeVar

from chartfit.core.errors import InputError
from chartfit.core.processes import end_with, stand_in_for_console

Item = TypeVar("Item")
Result = TypeVar("Result")

WAKE_SECONDS = 0.3
CRASH = "It crashed its process, or used up the memory."


def each_apart(
    work: Callable[[Item], Result], items: Sequence[Item], most_workers: int, meanwhile: Callable[[], object]
) -> Iterator[tuple[int, Result | InputError]]:
    """Yield each item's index with its result as it ends. `meanwhile` is called often, and may raise to stop them."""
    from joblib import cpu_count

    workers = max(min(most_workers, cpu_count(), len(items)), 1)
    waiting, suspects = deque(range(len(items))), deque[int]()
    running: dict[Future[Result], int] = {}
    pool = _new_pool(workers)
    try:
        while waiting or suspects or running:
            is_alone = bool(suspects)  # those that ran when a process died are tried again one at a time
            while (suspects or waiting) and len(running) < (1 if is_alone else workers):
                index = (suspects or waiting)[0]
                running[pool.submit(work, items[index])] = index
                if not is_alone:
                    waiting.popleft()
            meanwhile()
            ended = wait(running, WAKE_SECONDS, FIRST_COMPLETED).done
            broken = [future for future in ended if isinstance(future.exception(), BrokenExecutor)]
            for future in ended.difference(broken):
                yield running.pop(future), future.result()
            if broken and is_alone:
                yield suspects[0], InputError(CRASH)
            if ended and is_alone:
                suspects.popleft()
            elif broken:
                suspects.extend(running.values())
            if broken:
                running.clear()
                _stop(pool)
                pool = _new_pool(workers)
    finally:
        _stop(pool)


def _start_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, which keeps what is done."""
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    end_with(parent)


def _new_pool(workers: int) -> Any:
    if getattr(sys, "frozen", False):  # joblib starts its workers through Python's command line, which a bundle lacks
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context

        return ProcessPoolExecutor(workers, get_context("spawn"), _start_worker, (os.getpid(),))
    from joblib.externals import loky

    stand_in_for_console()
    quiet = {"OPENBLAS_NUM_THREADS": "1", "PYTHONFAULTHANDLER": ""}
    return loky.ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(os.getpid(),), env=quiet)


def _stop(pool: Any) -> None:
    if getattr(sys, "frozen", False):
        pool.shutdown(wait=False, cancel_futures=True)
    else:
        pool.shutdown(kill_workers=True)
