"""Results to standard output; progress and warnings to standard error."""

import json
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

from chartfit.core.progress import Progress, no_progress


def printable(text: str) -> str:
    """Replace unprintable characters but newlines by blanks, so that a name from a file cannot steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def say(text: str = "") -> None:
    click.echo(printable(text))


def warn(text: str, kind: str = "Warning") -> None:
    line = text.replace("\n", " ") if kind == "Warning" else text  # scripts read a warning as one line
    click.echo(printable(f"{kind}: {line}" if kind else line), err=True)


def say_json(value: Any) -> None:
    click.echo(json.dumps(value, indent=2, allow_nan=False))


def say_table(header: Sequence[str], rows: Sequence[Sequence[str]], left: int = 1) -> None:
    """Print aligned columns, never cut to the terminal's width. The first `left` are text."""
    if not rows:
        return
    lines = [header[: len(rows[0])], *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = (cell.ljust(widths[i]) if i < left else cell.rjust(widths[i]) for i, cell in enumerate(line))
        say("  ".join(cells).rstrip())


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield no_progress
        return
    from rich import console, progress

    with progress.Progress(console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=1)
        yield lambda share: bar.update(task, completed=share)


def discard_output() -> None:
    """Drop what cannot be written, or Python would try again as it exits, and print that failure."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
