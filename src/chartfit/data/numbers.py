"""Numbers as people type them and like to read them."""

import math
import re
import unicodedata

from chartfit.core.errors import InputError
from chartfit.core.wording import quoted

_MAX_CHARACTERS = 400
_RAISED = re.compile(r"[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_TEN_TO = re.compile(r"(?:(.+?)\s*[x×*·⋅]\s*|([-+]))?10\s*(?:\^|\*\*)\s*[({]?([-+]?\d+(?:[.,]\d+)?)[)}]?")
_EXPONENT = re.compile(r"(.*[\d.,])[eEdD]([-+]?\d+)")
_SPACED = re.compile(r"[-+]?\d{1,3}(?:[ '’]\d{3})+(?:[.,][\d ]*)?|[-+]?\d[.,]\d{3}(?: \d{1,3})+")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_PLAIN = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)")


def read_number(text: str, decimal: str) -> float | None:
    """Read the number in a text whose decimal mark is known, or return None if it holds none."""
    if len(text) > _MAX_CHARACTERS:
        return None
    plain = unicodedata.normalize("NFKC", _RAISED.sub(r"^\g<0>", text)).strip()
    plain = plain.replace("−", "-").replace("–", "-")
    exponent = "0"
    if parts := _TEN_TO.fullmatch(plain):
        plain, exponent = parts[1] or f"{parts[2] or ''}1", parts[3].replace(",", ".")
    elif parts := _EXPONENT.fullmatch(plain):
        plain, exponent = parts[1], parts[2]
    if _SPACED.fullmatch(plain):
        plain = re.sub("[ '’]", "", plain)
    group = "," if decimal == "." else "."
    whole, mark, fraction = plain.partition(decimal)
    if group in fraction or (group in whole and not _GROUPED[group].fullmatch(whole)):
        return None
    plain = whole.replace(group, "") + ("." if mark else "") + fraction
    if not _PLAIN.fullmatch(plain):
        return None
    power = math.floor(float(exponent))
    value = float(f"{plain}e{power}") * 10.0 ** (float(exponent) - power)
    return value if math.isfinite(value) else None


def parse_number(text: str) -> float:
    """Read a typed number: 1e5, 10^5, 10⁵, 2×10³, 100 000, 0,5 or 1/4. "1,000" is refused as ambiguous."""
    top, slash, bottom = text.partition("/")
    divisor = parse_number(bottom) if slash and "/" not in bottom and top.strip()[-1:].isdigit() else 0
    if divisor:
        quotient = parse_number(top) / divisor
        if math.isfinite(quotient):
            return quotient
    with_point, with_comma = read_number(text, "."), read_number(text, ",")
    if with_point is not None and with_comma is not None and with_point != with_comma and "," in text:
        raise InputError(
            f"{quoted(text.strip())} could be {with_point:.15g} or {with_comma:.15g}. Type the one you mean."
        )
    value = with_comma if with_point is None else with_point
    if value is None:
        raise InputError(f"{quoted(text.strip())} is not a number. Type one such as 0.5, 1e5 or 10^5.")
    return value


def readable(value: float, digits: int = 4) -> str:
    """Write a number for a sentence: 10,000 and 0.0125, with an exponent only when very large or small."""
    if not math.isfinite(value):
        return "–"
    rounded = float(f"{value:.{digits}g}")
    if 1e4 <= abs(rounded) < 1e7:
        return f"{rounded:,.{max(digits - len(str(int(abs(rounded)))), 0)}f}".removesuffix(".0")
    return compact(rounded, max(digits, 4))


def without_float_noise(value: float) -> float:
    """Round to twelve digits, so that 0.30000000000000004 is 0.3."""
    return float(f"{value:.12g}")


def compact(value: float, digits: int = 10) -> str:
    """Write a number for a field, which `parse_number` reads back."""
    return re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", f"{value:.{digits}g}")
