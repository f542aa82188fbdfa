"""Values as people spell them in the names of curves and columns, where a point or a long number is unwelcome."""

import re
from collections.abc import Sequence

from chartfit.data.numbers import compact

PREFIXES = {"p": 1e-12, "n": 1e-9, "µ": 1e-6, "μ": 1e-6, "u": 1e-6, "m": 1e-3, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}
MAX_NAME_CHARACTERS = 200
_VULGAR = {"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "⅛": " 1/8", "⅜": " 3/8", "⅝": " 5/8", "⅞": " 7/8"}
_FRACTION = re.compile(r"(?<![\d.,/])(?:(\d{1,4})[ -]+)?(\d{1,2})/(2|3|4|5|6|8|10|12|16|32|64)(?![\d.,/])")
_P_FOR_POINT = re.compile(r"(?<=\d)p(?=\d)")
_UNDERSCORE_FOR_POINT = re.compile(r"(?<![\d.])(?<!\d_)(\d+)_(\d+)(?![\d.]|_\d)")
_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:,\d{3})+(?![\d,])")
_WITH_SUFFIX = re.compile(r"(|.*?[^\d.])(\d+(?:\.\d+)?) ?([^\W\d_]{0,5})(\)?)")


def in_plain_numbers(names: Sequence[str]) -> list[str]:
    """Rewrite 0p5, 1_5, 1 1/2, 10,000 and 5k as ordinary decimals. The other names tell what a spelling means."""
    if any(len(name) > MAX_NAME_CHARACTERS for name in names):
        return list(names)
    names = [_P_FOR_POINT.sub(".", name.translate(str.maketrans(_VULGAR)).strip()) for name in names]
    names = [_FRACTION.sub(_as_decimal, name) for name in names]
    if not any("." in name for name in names) and not _count_in_two_levels(names):
        names = [_UNDERSCORE_FOR_POINT.sub(r"\1.\2", name) for name in names]
    if _have_thousands(names):
        names = [_THOUSANDS.sub(lambda found: found[0].replace(",", ""), name) for name in names]
    elif any(re.search(r"\b0,\d|\d,\d\d?\b", name) for name in names):
        names = [re.sub(r"(?<=\d),(?=\d)", ".", name) for name in names]
    return _without_prefixes(names)


def _as_decimal(found: re.Match[str]) -> str:
    return compact(int(found[1] or 0) + int(found[2]) / int(found[3]))


def _count_in_two_levels(names: Sequence[str]) -> bool:
    """Test for 1_1, 1_2, 2_1, which number runs."""
    lower = sorted({found[2] for name in names if (found := _UNDERSCORE_FOR_POINT.search(name))})
    return len(lower) > 1 and lower == [str(number) for number in range(1, len(lower) + 1)]


def _have_thousands(names: Sequence[str]) -> bool:
    """Test whether commas group digits: none is a decimal mark for sure, and the sizes then suit each other."""
    rests = [_THOUSANDS.sub("", name) for name in names]
    if any(re.search(r"\d,\d", rest) for rest in rests):
        return False
    return any(re.search(r",\d00\b", name) for name in names) or any(re.search(r"\d{3}", rest) for rest in rests)


def _without_prefixes(names: list[str]) -> list[str]:
    """Multiply out the prefixes of 500, 5k or of 10 mA, 1 A. A letter that all share is a unit, unless it is k."""
    parts = {name: found for name in names if (found := _WITH_SUFFIX.fullmatch(name))}
    suffixes = {found[3] for found in parts.values() if float(found[2]) or found[3]}
    if not suffixes or (len(suffixes) == 1 and suffixes != {"k"}):
        return names
    shortest = min(sorted(suffixes), key=len)
    factors = PREFIXES | {"": 1.0, "Meg": 1e6}
    units = [unit for unit in (shortest, shortest[1:]) if unit != "k"]
    fitting = (
        unit
        for unit in units
        if all(suffix.endswith(unit) and suffix.removesuffix(unit) in factors for suffix in suffixes)
    )
    unit = next(fitting, None)
    if unit is None:
        return names
    plain = {}
    for name, found in parts.items():
        value = float(found[2]) * factors[found[3].removesuffix(unit)]
        plain[name] = f"{found[1]}{compact(value)} {unit}".rstrip() + found[4]
    return [plain.get(name, name) for name in names]
