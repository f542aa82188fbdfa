"""Words for messages."""

import re
from collections.abc import Iterable


def without_options(message: str) -> str:
    """Remove a message's hints for the command line, such as "(--sheet NAME)". The window has its own way."""
    return re.sub(r" \(--[a-z][^()]*\)", "", message)


def listing(words: Iterable[str], conjunction: str = "and", most: int = 12) -> str:
    """Join words for a sentence: "a, b and c"."""
    items = list(words)
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most} more"]
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}"


def counted(count: int, noun: str) -> str:
    """Write a count with its noun: "1 curve", "3 curves"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(text: str, most: int = 40) -> str:
    """Quote the user's text, shortened and safe to print in a message."""
    shown = text if len(text) <= most else text[: most - 1] + "…"
    return "“" + "".join(c if c.isprintable() else " " for c in shown) + "”"
