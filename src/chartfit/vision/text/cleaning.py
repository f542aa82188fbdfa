"""Makes a recognised name clean, or drops it. A wrong name in a formula is worse than x or y."""

import re

from chartfit.vision.text.word import Word

MIN_NAME_CHANCE = 0.72
_MENDINGS = (
    (r"(?<=[A-Z]{2}T) ?[1I] ?0(?: ?(N))?\b", r"IO\1"),  # RAT 10
    (r"^(?!(?:[AaF]lt|[Pp]ly|[Ff]ly)$)([A-Za-z])l([A-Za-z])$", r"\1/\2"),  # rld
    (r"(?<![\w.])([A-Z]) ([A-Z]{1,2}|[a-z]|\d)(?=$|,| ?[-(\[=])", r"\1\2"),  # V GS
    (r"(?<=[^\W\d]{3}, )7$", "η"),
    (r"\( ", "("),
)
_GARBLED = re.compile(
    r"[{}|\\?!¡¿§¶¤¢~]"  # signs that strokes are taken for
    r"|(?<![^\W\d])(?![kmpdhµ])[a-z][A-Z]{4,}"  # a Greek letter with its indices
    r"|[a-z]{2}[A-Z]{3,}[a-z]|[A-Z]{3,}[a-z]{2,}[A-Z]"  # letter case that comes and goes
    r"|^[-/,.]|,/|^(?i:notes?)\b"
)


def clean_name(word: Word) -> str:
    """Mend what is often misread in a name, and give nothing if it is still not to be trusted."""
    if word.is_exact:
        return "" if "?" in word.text else word.text
    return tidy_name(word.text) if word.chance > MIN_NAME_CHANCE else ""


def tidy_name(text: str) -> str:
    """Clean a recognised name whose chance is not known, as `clean_name` does."""
    for pattern, mended in _MENDINGS:
        text = re.sub(pattern, mended, text)
    if text.count("(") == text.count(")") + 1 and re.search(r"\([^()\s]+$", text):
        text += ")"
    is_balanced = text.count("(") == text.count(")") and text.count("[") == text.count("]")
    return text if is_balanced and not _GARBLED.search(text) else ""
