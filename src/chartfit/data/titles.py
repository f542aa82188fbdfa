"""A quantity from an axis's printed title, with a symbol short enough for a formula."""

import re

from chartfit.data.quantity import Quantity, split_unit, symbol_for

MAX_SYMBOL_LENGTH, MAX_NAME_LENGTH, MAX_TITLE_LENGTH = 8, 20, 120
"""In characters. A longer name is cut to its last words."""
_UNIT = re.compile(
    r"(?i:in )?(%|°\s?[CFK]?|(?i:deg(rees?|\.)?|per ?cent|dimensionless|feet|inches|hours|days|years|seconds)"
    r"|([kMGmµnc]?(Pa|Hz|Wh|Ah|Ω|eV)|[kMGmµnc][VAWNJsmg]|ft|in\.|lbs?|psi[ag]?|bar|rpm|cfm|gpm|fpm|min|sec|dB)\b.*"
    r"|[mWJL]/(s|m|h|kg|min)\b.*)"
)
_LONE_UNITS = {"V": "volt", "A": "current", "W": "power", "K": "temp", "s": "time", "m": "th|height|dist", "N": "force"}
"""A letter after a comma is a unit, and no symbol, where the name has this in it."""
_SMALL_WORDS = {"of", "for", "at", "in", "per", "to", "the", "and", "on", "vs", "by", "with", "no", "age", "gas", "air"}


def quantity_from_title(title: str, fallback: str) -> Quantity:
    """Make a quantity from an axis's title.

    "Reynolds number, Re" gives Re, and "Air quantity, cfm" gives Air_quantity in cfm.
    """
    title = title[:MAX_TITLE_LENGTH].strip(" ,.-") or fallback
    name, unit = split_unit(title)
    parts = [part.strip() for part in re.split(r",|\s[-–]\s?|\s?=\s?", name) if part.strip()] or [fallback]
    if not unit and len(parts) > 1 and _is_unit(parts[-1], parts[0]):
        unit = parts.pop().removeprefix("in ")
    words, bracketed = split_unit(parts[0])
    candidates = [part for part in (bracketed, *parts[::-1]) if _is_symbol(part)] if len(parts) > 1 or bracketed else []
    last = words.rpartition(" ")[2]
    if last != words and _is_symbol(last) and not re.fullmatch(r"[A-Za-z][a-z]{2,}", last):
        is_word_in_capitals = last.isupper() and words.isupper() and len(last) > 2
        if not is_word_in_capitals:
            candidates.append(last)
    return Quantity(title, symbol_for(next(iter(candidates), _shortened(words)), fallback), unit)


def _is_unit(text: str, name: str) -> bool:
    return bool(_UNIT.fullmatch(text) or (text in _LONE_UNITS and re.search(_LONE_UNITS[text], name.lower())))


def _is_symbol(text: str) -> bool:
    is_word = text.lower() in _SMALL_WORDS or re.fullmatch(r"[A-Za-z][a-z]{4,}|[A-Z]{5,}", text)
    return len(text) <= MAX_SYMBOL_LENGTH and bool(re.fullmatch(r"[^\W\d][^\s]*", text)) and not is_word


def _shortened(name: str) -> str:
    """Cut a long name down to its head, which in English stands last before any "of" or "for"."""
    words = name.split()
    if len(name) > MAX_NAME_LENGTH:
        words = words[: next((at for at, word in enumerate(words) if at and word.lower() in ("of", "for", "at")), None)]
    while len(words) > 1 and len(" ".join(words)) > MAX_NAME_LENGTH:
        words = words[1:]
    return " ".join(words)[:MAX_NAME_LENGTH]
