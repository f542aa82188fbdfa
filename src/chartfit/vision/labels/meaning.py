"""What a curve's label says: a number with a name and a unit, or only words."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import cached_property

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.data.labels import COUNTING
from chartfit.data.numbers import read_number
from chartfit.data.spelled_values import PREFIXES
from chartfit.vision.text.lines import join_line
from chartfit.vision.text.word import Word

MAX_PLAIN_SPACE = 0.95
"""In text heights, between two words of one label that no = ties together."""
MIN_LIKENESS = 0.6
"""Of two spellings of one name, from 0 to 1."""
_NUMBER = re.compile(
    r"(?<![\w^./])(?<!\d,)(?<!\w-)(?<!\^-)([-+]?(?:\d{1,3}(?:[, ]\d{3})+(?![\d,])|\d*[.,]?\d+)"
    r"(?:[eE][-+]?\d+|\s?[x×*·]\s?10\^-?\d+|\^-?\d+|\s\d/\d\d?(?!\d)|/\d+)?)(?![\d^])"
)
_RELATION = "=≥≤<>≈~:"
_UNIT = re.compile(r"\s?(%|1/min|°\s?[CFK]?(?![a-z])|[\"']|[^\W\d][\w/^·²³.]*)")
_BASE_UNITS = ("A", "V", "W", "Hz", "s", "m", "H", "F", "Ω", "Pa", "g", "N", "J", "Ah")
_SECONDS = {"sec": 1, "min": 60, "minute": 60, "h": 3600, "hr": 3600, "hour": 3600, "day": 86400, "week": 604800}
_SPELLINGS = {"deg": "°", "degrees": "°", "Ibs": "lbs", "Ib": "lb"}
MIN_NUMERIC_SHARE = 0.3
"""Of the chance of a label's best reading, that one with a number must have."""
MIN_LONE_SIGN_CHANCE = 0.9
"""For a single character to be joined to its neighbour."""
MIN_LIKE_HEIGHT = 0.6
MAX_LIKE_HEIGHT = 1.7
"""Like the least, a ratio of the heights of two words of one label."""


@dataclass(frozen=True)
class Meaning:
    value: float
    name: str = ""
    unit: str = ""
    is_stated: bool = False
    """With an equals sign."""
    has_point: bool = False
    other_words: int = 0
    middle: float = 0.5
    """Where in the text the number stands, from 0 to 1."""


@dataclass(frozen=True, eq=False)
class Label:
    word: Word
    is_key: bool = False
    """It prints only a number or a letter, and reads as what the chart's key says of that."""

    @cached_property
    def meanings(self) -> list[tuple[Meaning, float]]:
        """Of each reading, with its chance."""
        return [
            (meaning, chance)
            for text, chance in self.word.readings
            for meaning in read_meanings(text, is_exact=self.word.is_exact)
        ]

    @property
    def is_numeric(self) -> bool:
        return bool(self.meanings) and self.meanings[0][1] > MIN_NUMERIC_SHARE * self.word.chance

    @property
    def name(self) -> str:
        """For a curve that it gives no value."""
        return self.word.text.strip(" -_—.,;:|·")

    @cached_property
    def anchor(self) -> Floats:
        """Between its middle and its number's."""
        share = self.meanings[0][0].middle if self.is_numeric and not self.is_key else 0.5
        return self.word.from_own(np.array([0.8 * (share - 0.5) * self.word.length, 0]))


def read_meanings(text: str, *, is_exact: bool = False) -> list[Meaning]:
    """Read a meaning for each number that stands by itself. That in CO2 or m^2 does not."""
    text = text.strip(" _—|")[:200]
    if re.fullmatch(r"\([^()]*\)|\[[^\[\]]*\]", text):
        text = text[1:-1].strip()
    text = re.sub(r"(?<=\d)-(?=(in|ft|mm|cm)\b)", " ", text)
    text = re.sub(r"(?<=[=≥≤])\s?- (?=\d)|^- (?=\d)", " -", text)
    # A faint equals sign reads as a dash.
    stated = re.sub(r"^([^\W\d]\S{0,6}) ?- ?(?=-?[\d.])", r"\1 = ", text) if not (is_exact or "=" in text) else text
    return [*_meanings(text), *(replace(meaning, is_stated=False) for meaning in _meanings(stated) if stated != text)]


def _meanings(text: str) -> Iterator[Meaning]:
    for found in _NUMBER.finditer(text):
        before, after = text[: found.start()].rstrip(), text[found.end() :]
        value = _value_of(found[1])
        is_stated = before[-1:] in tuple(_RELATION) and before != "~"
        unit_match = _UNIT.match(after)
        unit = unit_match[1].replace(" ", "").rstrip(".") if unit_match else ""
        rest = after[unit_match.end() if unit_match else 0 :]
        clause = re.split(r"[,;]\s|\d\S*\s+(?=\S+\s?=)", before)[-1]
        name = next(iter(re.split(f"[{_RELATION}]", clause)), "").strip(" (,-")
        if not name:
            if reverse := re.match(r"\s*=\s*(\S+)", after):
                name, is_stated, rest = reverse[1], True, ""
            elif unit in ("%", "°", "deg"):
                following = re.fullmatch(r"\s*([^\W\d]{3,})\b.*", rest)
                name = following[1] if following else ""
        if value is not None and not COUNTING.fullmatch(name) and not re.match(r"(?i)fig|table|ref|eq\b|note", name):
            other_words = len(re.findall(r"[^\W\d]{2,}", f"{before.removesuffix(clause)} {rest}")) + max(
                len(name.split()) - 2, 0
            )
            middle = (found.start() + found.end()) / 2 / len(text)
            unit = _SPELLINGS.get(unit, unit)
            yield Meaning(value, name, unit, is_stated, "." in found[1], other_words, middle)


def _value_of(number: str) -> float | None:
    """Read a number: 1,500 is fifteen hundred, and 1,5 is one and a half."""
    if fraction := re.fullmatch(r"(?:(\d+)\s)?(\d+)/([1-9]\d*)", number):
        return int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
    if power := re.fullmatch(r"2\^(-?\d\d?)", number):
        return float(2.0 ** int(power[1]))
    if re.match(r"[-+]?0\d", number):
        return None
    value = read_number(number, ".")
    return read_number(number, ",") if value is None else value


def are_alike(first: str, second: str) -> bool:
    """Test whether two names are alike, as they come out of the recogniser."""
    first, second = (re.sub(r"[\W_]", "", name).casefold() for name in (first, second))
    return first == second or SequenceMatcher(None, first, second).ratio() >= MIN_LIKENESS


def unit_factor(unit: str, wanted: str) -> float | None:
    """Find the factor between two units: 1000 from A to mA; 1 for another spelling; None for another unit."""
    sizes = [{name: 1.0} | ({name[1:]: PREFIXES[name[0]]} if name[:1] in PREFIXES else {}) for name in (unit, wanted)]
    if unit.lower().rstrip("s.") in _SECONDS and wanted.lower().rstrip("s.") in _SECONDS:
        return _SECONDS[unit.lower().rstrip("s.")] / _SECONDS[wanted.lower().rstrip("s.")]
    for base in _BASE_UNITS:
        if unit != wanted and base in sizes[0] and base in sizes[1]:
            return sizes[0][base] / sizes[1][base]
    is_same = unit.lstrip("°").casefold() == wanted.lstrip("°").casefold() or (
        "°" in (unit, wanted) and "°" in unit + wanted[1:]
    )
    return 1.0 if is_same or (len(unit) > 2 and are_alike(unit, wanted)) else None


def to_labels(words: Sequence[Word]) -> list[Label]:
    """Join words into labels, with "Pr", "=" and "20" as one."""
    labels, left = [], sorted(words, key=lambda word: -word.length)
    while left:
        line, parts = join_line(left[0], left, _belong_together)
        labels.append(Label(line))
        left = [word for word in left if word not in parts]
    return labels


def _belong_together(first: Word, second: Word, gap: float) -> bool:
    if first.text.endswith((*_RELATION, "×")) or second.text.startswith((*_RELATION, "×")):
        return True
    if first.text.endswith("°") and second.text in ("C", "F"):
        return True
    is_two_labels = bool(re.search(r"\d", first.text) and re.search(r"\d", second.text))
    is_stray = any(
        len(word.text) < 2 and (word.chance < MIN_LONE_SIGN_CHANCE or word.text in "oO") for word in (first, second)
    )
    return (
        gap < MAX_PLAIN_SPACE
        and not is_two_labels
        and not is_stray
        and MIN_LIKE_HEIGHT < first.height / second.height < MAX_LIKE_HEIGHT
    )
