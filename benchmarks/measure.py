"""Timing that alternates between the rivals, so that a busy machine slows both."""

import statistics
import subprocess
import sys
import time


def seconds(*works, repeats=7):
    """The median time of each, after one run to warm up."""
    times = [[] for _ in works]
    for _ in range(repeats + 1):
        for own, work in zip(times, works, strict=True):
            start = time.perf_counter()
            work()
            own.append(time.perf_counter() - start)
    return [statistics.median(own[1:]) for own in times]


def python(*words):
    return subprocess.run([sys.executable, *map(str, words)], check=True, capture_output=True, text=True).stdout


def report(name, value, beside=""):
    print(f"{name:58} {value:>12}   {beside}", flush=True)
