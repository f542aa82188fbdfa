"""The entries that ship with the program, and the user's own."""

from __future__ import annotations

import difflib
import re
from pathlib import Path
from typing import TYPE_CHECKING

from chartfit.core.errors import InputError
from chartfit.core.files import read_bytes, write_atomically
from chartfit.core.folders import user_folder
from chartfit.core.wording import listing, quoted
from chartfit.data.equation import Equation

if TYPE_CHECKING:
    from chartfit.correlations.entry import Entry

_SHIPPED = Path(__file__).parent / "entries"


def personal_folder() -> Path:
    return user_folder() / "library"


def plain_name(name: str) -> str:
    return re.sub(r"[\s_]+", "-", name.strip().lower())


def entry_files() -> dict[str, Path]:
    """Find the entries' files, by name. A shipped entry is never hidden by a personal one."""
    folders = (personal_folder(), _SHIPPED)
    return dict(sorted({plain_name(p.stem): p for folder in folders for p in folder.glob("*.toml")}.items()))


def is_entry(name: str) -> bool:
    return name.lower().endswith(".toml") or plain_name(name) in entry_files()


def entry_named(name: str) -> Entry:
    """Read an entry by its name, or from the TOML file at that path."""
    from chartfit.correlations.entry import MOST_BYTES, read_entry

    files = entry_files()
    path = Path(name) if name.lower().endswith(".toml") else files.get(plain_name(name))
    if path is None:
        near = difflib.get_close_matches(plain_name(name), files)
        hint = f"Did you mean {listing(near, 'or')}?" if near else "`chartfit correlations` lists them."
        raise InputError(f"There is no correlation {quoted(name)}. {hint}")
    return read_entry(read_bytes(path, MOST_BYTES), path.name)


def search(words: str = "") -> tuple[list[Entry], list[str]]:
    """List the entries that mention every word, and a message for each file that cannot be read."""
    entries, faults = [], []
    for name in entry_files():
        try:
            entry = entry_named(name)
        except InputError as error:
            faults.append(str(error))
            continue
        if mentions(entry, words):
            entries.append(entry)
    return entries, faults


def by_topic(entries: list[Entry]) -> dict[str, list[Entry]]:
    """Group entries by topic: the largest topic first, and each in the order of its titles."""
    topics: dict[str, list[Entry]] = {}
    for entry in sorted(entries, key=lambda entry: entry.equation.title.casefold()):
        topics.setdefault(entry.topic, []).append(entry)
    return dict(sorted(topics.items(), key=lambda item: (-len(item[1]), item[0])))


def mentions(entry: Entry, words: str) -> bool:
    equation = entry.equation
    text = " ".join(
        [
            entry.name,
            entry.topic,
            equation.title,
            equation.source,
            *equation.notes,
            *(f"{i.symbol} {i.meaning}" for i in equation.inputs),
        ]
    )
    return all(word in text.casefold() for word in words.casefold().split())


def add_personal(name: str, equation: Equation, *, overwrite: bool = False) -> Path:
    from chartfit.correlations.entry import to_toml

    plain = plain_name(name)
    if not re.fullmatch(r"[^\W_][\w-]{0,79}", plain):
        raise InputError(f"{quoted(name)} cannot name an entry. Use letters, digits and hyphens.")
    known = entry_files().get(plain)
    if known and not (overwrite and known.parent != _SHIPPED):
        raise InputError(f"The library already has an entry {quoted(plain)}. Choose another name.")
    try:
        personal_folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{personal_folder()} cannot be created: {error.strerror}.") from None
    path = personal_folder() / f"{plain}.toml"
    write_atomically(path, to_toml(equation))
    return path
