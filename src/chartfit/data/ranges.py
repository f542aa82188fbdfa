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


def parse_values(text: str, spread: Spread, read: Callable[[str], float] = parse_number) -> Floats:
    """From 1000:5000:5, spaced by `spread`; or from 1,2,5. With decimal commas, blanks or semicolons part a list."""
    if ":" not in text:
        return np.array([read(part) for part in _parts(text)])
    *ends, count = text.split(":")
    if len(ends) != 2 or not count.strip().isdecimal() or len(count) > 20:
        raise InputError(f"{quoted(text)} should have the form first:last:count, such as 1000:5000:5.")
    if not 2 <= int(count) <= limits.POINTS:
        raise InputError(f"{quoted(text)}: the count must be from 2 to {limits.POINTS:,}.")
    return np.array([without_float_noise(value) for value in spread(read(ends[0]), read(ends[1]), int(count))])


def _parts(text: str) -> list[str]:
    text = text.strip(" ,;")
    for separator in (r"\s*;\s*", r",\s+", r"\s+(?=[-+.]?\d)"):
        if len(parts := re.split(separator, text)) > 1:
            return parts
    parts = text.split(",")
    if any(re.fullmatch(r"0\d+", part) for part in parts[1:]) or (len(parts) == 2 and re.fullmatch(r"-?0,\d+", text)):
        raise InputError(f"{quoted(text)} may be a list, or hold decimal or thousands commas. Part the values with ;.")
    return parts


def is_several(text: str) -> bool:
    """In place of one value, where 0,5 is a half and 1 000 a thousand."""
    return bool(re.search(r"[:;]|, ", text)) or (
        text.count(",") > 1 and not re.fullmatch(r"\s*-?\d{1,3}(,\d{3})+\D*", text)
    )
