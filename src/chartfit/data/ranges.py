"""Several values of one quantity, as people type them: first:last:count, or a list."""

import re
from collections.abc import Callable

import numpy as np

from chartfit.core import limits
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.wording import quoted
from chartfit.data.numbers import parse_number, without_float_noise

Spread = Callable[[float, float, int], Floats]

_MAX_COUNT_CHARACTERS = 20
_MOMENT = re.compile(r"\d+[-/.]\w+[-/.]\d+[ Tt]\d\d?:\d\d(?::\d\d(?:\.\d+)?(?![\d-]))?")
_HELD = re.compile("\ufffc")


def parse_values(text: str, spread: Spread, read: Callable[[str], float] = parse_number) -> Floats:
    """Read a range such as 1000:5000:5, which `spread` spaces, or a list such as 1,2,5.

    With decimal commas, blanks or semicolons part a list. A date may have a time of day.
    """
    text, moments = _with_moments_held(text)

    def read_part(part: str) -> float:
        return read(_HELD.sub(lambda _: moments.pop(0), part))

    if ":" not in text:
        parts = re.split(r"\s*[;,]\s*", text.strip(" ,;")) if moments else _parts(text)
        return np.array([read_part(part) for part in parts])
    *ends, count = text.split(":")
    if len(ends) != 2 or not count.strip().isdecimal() or len(count) > _MAX_COUNT_CHARACTERS:
        raise InputError(f"{quoted(text)} should have the form first:last:count, such as 1000:5000:5.")
    if not 2 <= int(count) <= limits.POINTS:
        raise InputError(f"{quoted(text)}: the count must be from 2 to {limits.POINTS:,}.")
    values = spread(read_part(ends[0]), read_part(ends[1]), int(count))
    return np.array([without_float_noise(value) for value in values])


def _with_moments_held(text: str) -> tuple[str, list[str]]:
    """Take out the dates that have a time of day, whose colons and blanks part nothing."""
    held, moments = _MOMENT.sub(_HELD.pattern, text), _MOMENT.findall(text)
    if held.count(":") == 1 and moments and moments[-1].count(":") == 2:  # its seconds were a range's count
        moments[-1], _, count = moments[-1].rpartition(":")
        held += f":{count}"
    return held, moments


def _parts(text: str) -> list[str]:
    text = text.strip(" ,;")
    for separator in (r"\s*;\s*", r",\s+", r"\s+(?=[-+.]?\d)"):
        parts = re.split(separator, text)
        if len(parts) > 1:
            return parts
    parts = text.split(",")
    if any(re.fullmatch(r"0\d+", part) for part in parts[1:]) or (len(parts) == 2 and re.fullmatch(r"-?0,\d+", text)):
        raise InputError(f"{quoted(text)} may be a list, or hold decimal or thousands commas. Part the values with ;.")
    return parts


def is_several(text: str) -> bool:
    """Test whether a text gives several values in place of one, where 0,5 is a half and 1 000 a thousand."""
    text, moments = _with_moments_held(text)
    if len(moments) > 1:
        return True
    return bool(re.search(r"[:;]|, ", text)) or (
        text.count(",") > 1 and not re.fullmatch(r"\s*-?\d{1,3}(,\d{3})+\D*", text)
    )
