"""Words that belong together in one line."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from chartfit.data.dates import month_of, read_dates
from chartfit.vision.text.word import Reading, Word

MAX_SPACE, MAX_EXPONENT_GAP, MAX_SUFFIX_GAP, MAX_LINE_PITCH = 1.6, 0.9, 0.9, 2.3
"""In text heights."""
_TIME_OF_DAY = re.compile(r"(?i)\d\d?:\d\d(:\d\d)?( ?[ap]m)?")
_SUFFIX, _YEAR = re.compile(r"[%kKMGmµn]|°[CF]?"), re.compile(r"'?\d\d|\d{4}")
MIN_EXPONENT_GAP = -0.3
"""In text heights."""
HIGHEST_EXPONENT = -1.2
LOWEST_EXPONENT = -0.25
"""Like the highest, in text heights down from the middle of its base."""


def with_whole_values(words: Sequence[Word]) -> list[Word]:
    """Join a value's parts into one word: 10 and its exponent, a number and its % or k, a date and its time."""
    left = _with_times_of_day(_with_exponents(words))
    for word in list(left):
        if re.fullmatch(r"-?[\d.,]+", word.text):
            follows = _SUFFIX
        elif month_of(word.text):
            follows = _YEAR
        else:
            continue
        for other in left if word in left else ():
            if follows.fullmatch(other.text) and 0 < (word.gap_before(other) or 0) < MAX_SUFFIX_GAP:
                left = [word.followed_by(other) if kept is word else kept for kept in left if kept is not other]
                break
    return left


def _with_times_of_day(words: list[Word]) -> list[Word]:
    """Join each time of day to a date that stands right above or below it. The two take the upper one's place."""
    left = list(words)
    for time in (word for word in words if _TIME_OF_DAY.fullmatch(word.text)):
        for date in left:
            along, down = date.to_own(time.centre) / date.height
            if abs(along) < 1 and 1 < abs(down) < MAX_LINE_PITCH and read_dates(date.text):
                both = (Reading(f"{date.text} {time.text}", date.chance * time.chance),)
                whole = replace(date if down > 0 else time, readings=both)
                left = [whole if word is date else word for word in left if word is not time]
                break
    return left


def _with_exponents(words: Sequence[Word]) -> list[Word]:
    """Join a 10 and the number raised after it into one word, where they were set or found apart."""
    left = _with_inner_exponents(words)
    for base in (word for word in words if re.search(r"(^|[x×·*] ?)10$", word.text)):
        for other in left:
            (along, down), height = base.to_own(other.centre), base.height
            gap = (along - (base.length + other.length) / 2) / height
            is_raised = (
                MIN_EXPONENT_GAP < gap < MAX_EXPONENT_GAP
                and HIGHEST_EXPONENT < down / height < LOWEST_EXPONENT
                and other.height < 1.1 * height
            )
            if is_raised and re.fullmatch(r"-? ?\d\d?", other.text) and base in left:
                power = Reading(f"{base.text}^{other.text.replace(' ', '')}", base.chance * other.chance)
                whole = replace(base.followed_by(other), readings=(power,))
                whole = replace(whole, centre=base.from_own(base.to_own(whole.centre) * (1, 0)))
                left = [whole if word is base else word for word in left if word is not other]
                break
    return left


def _with_inner_exponents(words: Sequence[Word]) -> list[Word]:
    """Put a number that was found apart back after its 10, within a line such as "N = 10 cycles"."""
    left = list(words)
    for base in words:
        ten = re.search(r"(?<![\d.])10(?= \D)", base.text)
        for other in left if ten and base in left else ():
            along, down = base.to_own(other.centre)
            is_there = ten and abs(along - (ten.end() / len(base.text) - 0.5) * base.length) < base.height
            if (
                ten
                and is_there
                and HIGHEST_EXPONENT < down / base.height < LOWEST_EXPONENT
                and re.fullmatch(r"-?\d\d?", other.text)
            ):
                power = Reading(f"{base.text[: ten.end()]}^{other.text}{base.text[ten.end() :]}", base.chance)
                left = [
                    replace(base, readings=(power,)) if word is base else word for word in left if word is not other
                ]
                break
    return left


def join_line(
    word: Word, words: Sequence[Word], belongs: Callable[[Word, Word, float], bool] = lambda *_: True
) -> tuple[Word, list[Word]]:
    """Join a word to those before and after it, and return the line and its parts.

    `belongs` judges two neighbours and their gap.
    """
    parts = [word]
    for end in (0, -1):
        while True:
            pairs = [(other, (parts[-1], other) if end else (other, parts[0])) for other in words if other not in parts]
            near = []
            for other, (first, second) in pairs:
                gap = first.gap_before(second)
                if gap is not None and gap < MAX_SPACE and belongs(first, second, gap):
                    near.append((gap, other))
            if not near:
                break
            parts.insert(len(parts) if end else 0, min(near, key=lambda pair: pair[0])[1])
    line = parts[0]
    for part in parts[1:]:
        line = line.followed_by(part)
    return line, parts
