"""Runs many jobs on all cores, so that one which crashes its process spoils no other."""

import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager
from multiprocessing import resource_tracker
from typing import Any, TypeVar

from chartfit.core.errors import InputError
from chartfit.core.processes import bundle_pool, is_bundle, stand_in_for_console, start_worker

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
                with _interrupts_held():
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


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Keep Ctrl-C from the workers that start now, which cannot ignore it yet. The parent gets it afterwards."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # its start would lift the hold
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _new_pool(workers: int) -> Any:
    if is_bundle():
        return bundle_pool(workers)
    from joblib.externals import loky

    stand_in_for_console()
    quiet = {"OPENBLAS_NUM_THREADS": "1", "PYTHONFAULTHANDLER": ""}
    return loky.ProcessPoolExecutor(workers, initializer=start_worker, initargs=(os.getpid(),), env=quiet)


def _stop(pool: Any) -> None:
    if not is_bundle():
        pool.shutdown(kill_workers=True)
        return
    for worker in list(pool._processes.values()):  # Python has a public way only from 3.14 on
        worker.kill()
    pool.shutdown(wait=False, cancel_futures=True)
