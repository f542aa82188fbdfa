"""Values with units, through pint. It is loaded only when a unit has to be converted."""

import math
import re
from datetime import date
from functools import cache
from typing import Any

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.wording import quoted
from chartfit.data.dates import parse_date, read_dates
from chartfit.data.numbers import parse_number
from chartfit.data.quantity import Quantity
from chartfit.data.scale import DATE

_VALUE_AND_UNIT = re.compile(r"(.*?[\d.⁰¹²³⁴⁵⁶⁷⁸⁹])\s*((?![eE][-+]?\d|[x×]\s*10)(?:[^\W\d_⁰¹²³⁴⁵⁶⁷⁸⁹]|[%°∆]).*)")
_VALUE_AND_RECIPROCAL = re.compile(r"(\S+) +(1/[^\d\s].*)")
# pint calculates whatever it is given, so a unit may hold only names and single small powers.
_PLAIN_UNIT = re.compile(r"(?:[^\W\d]|[%°·*/() ]|(?<=[^\W\d]|\))\^-?\d(?:\.\d+)?(?![\d^.])){1,80}")
DIFFERENCE = "Δ"
"""Starts the unit of a temperature difference, which converts without the scale's offset."""
_DIFFERENCES = (DIFFERENCE, "∆", "delta_")
_NAME_OF_DIFFERENCE = re.compile(
    r"^(?:[Δ∆]|dT\b|(?i:delta))|\bLMTD\b|(?i:\b(?:rise|drop|diff(?:erence|erential)?|increase|decrease|change|superheat"
    r"|(?:sub|under)cooling|excess|approach|lift|glide|swing|depression|elevation|error|deviation)\b"
    r"(?! (?:temp|point)))|(?i:\b(?:excess|approach) temp|differenz|erhöhung|erwärmung)"
)
_RUN_TOGETHER = re.compile(r"\b([kMmµ]?(?:N|Pa|W|J)|kg|k?mol|g|lb[fm]?)(mm|cm|m|s|K|°[CF])(s|K)?\b")
"""Such as Nm and mPas, which pint takes for other units, or for plurals."""
_LEVEL = re.compile("decibel|neper|octave|decade")
_TURNS = re.compile("revolution|turn")
_USUAL = (
    ("W/(m²·K)", "kW/(m²·K)", "Btu/(hr·ft²·°F)", "kcal/(hr·m²·K)"),
    ("W", "kW", "Btu/hr", "kcal/hr", "hp"),
    ("kg/s", "kg/hr", "lb/s", "lb/hr"),
    ("m", "mm", "inch", "ft"),
    ("Pa", "kPa", "MPa", "bar", "psi"),
    ("K", "°C", "°F"),
)


def usual_alternatives(unit: str) -> tuple[str, ...]:
    """List a unit, and then the others that its kind of quantity is often given in."""
    return tuple(dict.fromkeys([unit, *next((units for units in _USUAL if unit in units), ())]))


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _parted(found: re.Match[str]) -> str:
    return found[0] if found[0] in ("kgs", "lbs", "lbm", "gm") else " ".join(filter(None, found.groups()))


def _unit(text: str) -> Any:
    plain = re.sub(
        r"⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda raised: "^" + raised[0].translate(_LOWERED), re.sub("^(?:[Δ∆]|delta_)", "", text)
    )
    plain = re.sub(r"(?<=[^\W\d])(-?\d)", r"^\1", plain.replace("**", "^").replace("⋅", "·").strip())
    plain = re.sub(r"(\^-?\d)(?=[^\W\d])", r"\1 ", plain)
    top, *bottom = (_RUN_TOGETHER.sub(_parted, part) for part in plain.split("/"))
    if bottom:
        bottom = [re.sub(r"\bm(K|°C|h|h°C|hK)\b", r"m \1", part) for part in bottom]  # nothing is per millikelvin
        bottom = [
            re.sub(r"\bh(?=K|°C)", "h ", re.sub(r"\bms\b", "m s" if top == "kg" else "ms", part)) for part in bottom
        ]
        below = "/".join(bottom) if re.search(r"/\s*\(", plain) else f"({' '.join(bottom)})"  # W/m2 K means W/(m2 K)
        plain = f"({below.replace('/', '*')})^-1" if top.strip() in ("", "1") else f"{top}/{below}"
    else:
        plain = top
    plain = re.sub(r"\b([kMG]?cal)\b", r"\1_it", plain)  # engineers' is the steam tables' calorie
    try:
        if not plain or _PLAIN_UNIT.fullmatch(plain):
            return _registry().parse_units(plain)
    except Exception:  # pint's tokenizer fails in many ways
        pass
    raise InputError(f"{quoted(text)} is not a known unit. Write one such as mm, kg/s or W/(m^2*K).")


_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


def _is_difference(quantity: Quantity) -> bool:
    return quantity.unit.startswith(_DIFFERENCES) or bool(_NAME_OF_DIFFERENCE.search(quantity.name.replace("_", " ")))


def conversion(unit: str, wanted: Quantity) -> tuple[float, float]:
    """Give the factor and the offset that take a value in `unit` to the quantity's own."""
    unit = unit.strip()
    if unit == wanted.unit.removeprefix(DIFFERENCE):
        return 1.0, 0.0
    try:
        given, target = _unit(unit), _unit(wanted.unit)
    except InputError as error:
        raise InputError(f"{wanted.symbol}: {error}") from None
    needed = f"is in {wanted.unit.removeprefix(DIFFERENCE)}" if wanted.unit else "has no unit"
    refusal = f"{wanted.symbol} {needed}, and {quoted(unit)} cannot be converted to that"
    if given == target:
        return 1.0, 0.0
    if _LEVEL.search(f"{given} {target}"):
        raise InputError(f"{refusal}: decibels and the like are not linear. Convert the value yourself.")
    try:
        zero, one = (float(_registry().Quantity(value, given).to(target).magnitude) for value in (0.0, 1.0))
    except TypeError:  # as pint's errors of dimension and offset are
        raise InputError(f"{refusal}.") from None
    turns = _turn_factor(given, target)
    if turns is None:
        raise InputError(f"{refusal}: it could count radians, degrees or turns. Give the value with no unit.")
    is_difference = unit.startswith(_DIFFERENCES) or _is_difference(wanted)
    return float(f"{one - zero:.13g}") if zero else one * turns, 0.0 if is_difference else zero


def _turn_factor(given: Any, target: Any) -> float | None:
    """Give the factor between radians, which pint takes for 1, and turns; or None if it is not clear which is meant."""
    roots = [dict(_registry().Quantity(1.0, unit).to_root_units().unit_items()) for unit in (given, target)]
    before, after = (root.get("radian", 0) for root in roots)
    if before == after:
        return 1.0
    angular, plain = (str(given), str(target)) if before else (str(target), str(given))
    if "second" in roots[0] and (_TURNS.search(angular) or "hertz" in plain):
        return float(math.tau ** (after - before))
    return 1.0 if angular == "radian" else None


def in_unit(value: Any, quantity: Quantity) -> Floats:
    """Convert a number, an array, a pint quantity or text such as "12 mm" to the quantity's unit."""
    unit = None
    try:
        if isinstance(value, str | date) and quantity.scale == DATE and read_dates(str(value)):
            value = parse_date(str(value))
        elif isinstance(value, str):
            parts = _VALUE_AND_RECIPROCAL.fullmatch(value.strip()[:200]) or _VALUE_AND_UNIT.fullmatch(
                value.strip()[:200]
            )
            value, unit = (parse_number(parts[1]), parts[2]) if parts else (parse_number(value), None)
        elif hasattr(value, "magnitude") and hasattr(value, "units"):
            value, unit = value.magnitude, f"{value.units:~C}"
        array = (
            np.ma.filled(value.astype(float), np.nan) if np.ma.isMaskedArray(value) else np.asarray(value, dtype=float)
        )
    except InputError as error:
        raise InputError(f"{quantity.symbol}: {error}") from None
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{quantity.symbol} is {quoted(str(value))}, which is not a number.") from None
    factor, offset = (1.0, 0.0) if unit is None else conversion(unit, quantity)
    return np.asarray(array * factor + offset)
