"""How long work reports its progress, and how it is stopped."""

from collections.abc import Callable


class Cancelled(Exception):
    """Raised by a progress callback to stop long work."""


Progress = Callable[[float], None]
"""Told the share of the work that is done. It may raise `Cancelled`."""


def no_progress(share: float) -> None:
    """Ignore the progress of work that nobody watches."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """Make the callback for a part of the work, which takes the whole from the share `start` to `end`."""
    return lambda share: progress(start + (end - start) * min(share, 1))
