"""Curves that carry only a number or a letter, which a key elsewhere explains: "(2) T = 25 °C"."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chartfit.vision.labels.meaning import Label
from chartfit.vision.text.word import Reading, Word

MAX_KEY_GAP, MAX_INDENT, MAX_ROW_PITCH = 3.5, 1.6, 3.2
"""In text heights: from a key to its entry, between the keys' right edges, and from row to row."""
MIN_ENTRIES = 2
_KEY = r"[(\[]?(\d\d?|[A-Ha-h])[)\]]?"
_BARE = re.compile(rf"{_KEY}[.:]?")
_BRACKETED = re.compile(r"\(\d\d?\)")
_ENTRY = re.compile(rf"{_KEY}(?:(?<=[)\]])\s*[-:]?|\s*[-:]|\.?\s)\s*(\S.*)")
MIN_ROW_PITCH = 0.8
"""In text heights."""
MAX_COLUMN_GAP = 15
"""In text heights, from a key's first entry to one in its second column."""


class _Entry(NamedTuple):
    key: str
    meaning: Word
    parts: tuple[Label, ...]

    @property
    def start(self) -> Word:
        return self.parts[0].word


def has_bare_keys(words: Sequence[Word]) -> bool:
    """Test whether some words are only a number in brackets, which asks for a key."""
    return sum(bool(_BRACKETED.fullmatch(word.text)) for word in words) >= MIN_ENTRIES


def with_keys_resolved(labels: Sequence[Label]) -> list[Label]:
    """Give each bare key the text of its entry, and drop the entries."""
    entries = _longest_key(labels)
    rest = [label for label in labels if not any(label in entry.parts for entry in entries)]
    meanings = {entry.key: entry.meaning for entry in entries}
    resolved, keys_met = [], set()
    for label in rest:
        keys = [(_key_in(text), chance) for text, chance in label.word.readings]
        keys = [(key, chance) for key, chance in keys if key in meanings]
        if keys:
            keys_met.add(keys[0][0])
            readings = [
                Reading(text, key_chance * chance)
                for key, key_chance in keys
                for text, chance in meanings[key].readings[:2]
            ]
            resolved.append(Label(replace(label.word, readings=tuple(readings)), is_key=True))
        else:
            resolved.append(label)
    return resolved if len(keys_met) >= max(MIN_ENTRIES, len(entries) / 2) else list(labels)


def _key_in(text: str) -> str:
    found = _BARE.fullmatch(text.replace(" ", ""))
    return found[1] if found else ""


def _entries(labels: Sequence[Label]) -> list[_Entry]:
    entries = []
    for label in labels:
        word = label.word
        if _key_in(word.text):
            gaps = [(word.gap_before(other.word), other) for other in labels if other.is_numeric]
            after = [(gap, other) for gap, other in gaps if gap is not None and gap < MAX_KEY_GAP]
            other = min(after, key=lambda pair: pair[0])[1] if after else None
            if other and not _BRACKETED.fullmatch(other.word.text):
                entries.append(_Entry(_key_in(word.text), other.word, (label, other)))
        else:
            found = [(_ENTRY.fullmatch(text), chance) for text, chance in word.readings]
            rests = tuple(Reading(parsed[2], chance) for parsed, chance in found if parsed)
            if found[0][0] and Label(replace(word, readings=rests)).is_numeric:
                entries.append(_Entry(found[0][0][1], replace(word, readings=rests), (label,)))
    return entries


def _longest_key(labels: Sequence[Label]) -> list[_Entry]:
    """Find the rows that stand under each other and count up from 1 or A."""
    entries, best = sorted(_entries(labels), key=lambda entry: entry.start.centre[1]), list[_Entry]()
    for first in (entry for entry in entries if entry.key in ("1", "A", "a")):
        rows = [first]
        for entry in entries:
            last, height = rows[-1], first.start.height
            step = (entry.start.centre[1] - last.start.centre[1]) / height
            is_under = (
                MIN_ROW_PITCH < step < MAX_ROW_PITCH
                and abs(entry.start.box[0] - last.start.box[0]) < MAX_INDENT * height
            )
            if is_under and entry.key == _key_after(last.key):
                rows.append(entry)
        for entry in entries:  # a second column goes on at the top
            is_abreast = any(abs(entry.start.centre[1] - row.start.centre[1]) < row.start.height / 2 for row in rows)
            is_close = np.hypot(*(entry.start.centre - first.start.centre)) < MAX_COLUMN_GAP * first.start.height
            if is_abreast and is_close and len(rows) > 1 and entry.key == _key_after(rows[-1].key):
                rows.append(entry)
        best = max(best, rows, key=len)
    return best


def _key_after(key: str) -> str:
    return str(int(key) + 1) if key.isdigit() else chr(ord(key) + 1)
