"""Words for messages."""

import re
from collections.abc import Iterable


def without_options(message: str) -> str:
    """A message names the command line's way in brackets, as "(--sheet NAME)". The window has its own."""
    return re.sub(r" \(--[a-z][^()]*\)", "", message)


def listing(words: Iterable[str], conjunction: str = "and", most: int = 12) -> str:
    """Words joined for a sentence: "a, b and c"."""
    items = list(words)
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most} more"]
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}"


def counted(count: int, noun: str) -> str:
    """ "1 curve", "3 curves"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(text: str, most: int = 40) -> str:
    """The user's text, shortened and safe to print in a message."""
    shown = text if len(text) <= most else text[: most - 1] + "…"
    return "“" + "".join(c if c.isprintable() else " " for c in shown) + "”"
