"""How long work reports its progress, and how it is stopped."""

from collections.abc import Callable


class Cancelled(Exception):
    """Raised by a progress callback to stop long work."""


Progress = Callable[[float], None]
"""Told the share of the work that is done. It may raise `Cancelled`."""


def no_progress(share: float) -> None:
    """The progress callback of work that nobody watches."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """For a part of the work that takes it from one share to another."""
    return lambda share: progress(start + (end - start) * min(share, 1))
