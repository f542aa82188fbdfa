"""Options as people give them, on the command line, in a field or in Python, turned into a recipe."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted
from chartfit.data.numbers import parse_number
from chartfit.fitting.recipe import ABOVE, BELOW, Interval, Recipe
from chartfit.formula.names import unused

T = TypeVar("T")

_FORM_OPTIONS = (
    "formula",
    "model",
    "start",
    "fix",
    "bounds",
    "degree",
    "vary",
    "regimes",
    "join",
    "match",
    "group",
    "shared",
    "separate",
)


def names(given: str | Iterable[str]) -> tuple[str, ...]:
    """Read names from "Re,Pr" or a list. A comma inside brackets belongs to a unit."""
    parts = re.split(r"[,;](?![^\[(]*[\])])", given) if isinstance(given, str) else map(str, given)
    return tuple(part.strip() for part in parts if part.strip())


def pairs(given: str | Iterable[str] | Mapping[str, Any], what: str) -> dict[str, Any]:
    """Read named values from "a=1,b=2". A comma not followed by a name and an equals sign is a decimal comma."""
    if hasattr(given, "items"):
        return {str(name): value for name, value in given.items()}
    values: dict[str, Any] = {}
    for text in [given] if isinstance(given, str) else given:
        for part in filter(str.strip, re.split(r"[,;\s]\s*(?=[^\W\d][\w+]*\s*=)", text)):
            name, equals, value = part.partition("=")
            # A comma that starts the value is a decimal comma, and must stay.
            name, value = name.strip(" ,;"), value.lstrip(" ;").rstrip(" ,;")
            if not (name and equals and value):
                raise InputError(f"{what}: {quoted(part.strip())} should have the form name=value.")
            if name in values:
                raise InputError(f"{what}: {name} is given twice.")
            values[name] = value
    return values


def number(given: Any, what: str) -> float:
    try:
        value = parse_number(given) if isinstance(given, str) else float(given)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{what}: {quoted(str(given))} is not a finite number.")
    return value


def interval(given: Any, what: str) -> Interval:
    """Read an interval from "0:1", "0:" or a pair."""
    if isinstance(given, str):
        ends = given.split(":")
    elif isinstance(given, Iterable):
        ends = list(given)
    else:
        ends = []
    if len(ends) != 2:
        raise InputError(f"{what}: {quoted(str(given))} should have the form low:high. Either may be left out.")
    low, high = (None if str(end).strip().lstrip("+-") in ("", "None", "inf") else number(end, what) for end in ends)
    if low is not None and high is not None and low > high:
        raise InputError(f"{what}: {low:g}:{high:g} runs backwards. Swap the two.")
    return low, high


def whole(given: Any, what: str) -> int:
    value = number(given, what)
    if not value.is_integer() or value < 0:
        raise InputError(f"{what} must be a whole number, not {value:g}.")
    return int(value)


def without_form(recipe: Recipe) -> Recipe:
    """Keep of a recipe only its choice of points, its objective and its limits."""
    return replace(recipe, found=False, **{name: getattr(Recipe(), name) for name in _FORM_OPTIONS})


def field_of(option: str) -> str:
    """Name the recipe's field for an option."""
    return "response_limits" if option == "limits" else option


def to_recipe(options: Mapping[str, Any], saved: Recipe | None = None) -> Recipe:
    """Lay options laid over a project's own recipe. Another model keeps only its choice of columns."""
    known = [field.name.removeprefix("response_") for field in fields(Recipe) if field.name != "found"]
    if unknown := [name for name in options if name not in known]:
        raise InputError(f"There is no option {quoted(unknown[0])}. The options are {listing(known, most=30)}.")
    given = {field_of(name): _convert(name, value) for name, value in options.items() if value is not None}
    base = saved or Recipe()
    if given.keys() & {"model", "formula"} or (base.found and given.keys() & {"inputs", "response"}):
        base = replace(without_form(base), objective=None)
    if "compute" in given:
        given["compute"] = tuple(dict.fromkeys(base.compute + given["compute"]))
    return replace(base, **given)


def _convert(name: str, value: Any) -> Any:
    try:
        match name:
            case "inputs":
                return names(value)
            case "monotonic" | "shared" | "separate":
                return tuple(part for text in ([value] if isinstance(value, str) else value) for part in names(text))
            case "through":
                if isinstance(value, str):
                    points = value.split("|")
                elif hasattr(value, "items"):
                    points = [value]
                else:
                    points = value
                return tuple(
                    {key: number(text, f"through {key}") for key, text in pairs(point, name).items()}
                    for point in points
                )
            case "log":
                return tuple(word for word in names(value) if word.lower() != "none")
            case "start" | "fix":
                return {key: number(text, f"{name} {key}") for key, text in pairs(value, name).items()}
            case "bounds":
                return {key: interval(text, f"bounds {key}") for key, text in pairs(value, name).items()}
            case "match":
                return {key: str(text) for key, text in pairs(value, name).items()}
            case "side" if str(value).strip().lower() not in (ABOVE, BELOW):
                raise InputError(f"side: a fit lies {ABOVE} or {BELOW} its points, and not {quoted(str(value))}.")
            case "side":
                return value.strip().lower()
            case "map":
                return bool(value)
            case "limits":
                return interval(value, name)
            case "degree" | "vary" | "regimes":
                return whole(value, name)
            case "compute" if isinstance(value, Mapping):
                return tuple(f"{key}={text}" for key, text in value.items())
            case "compute":
                return (value,) if isinstance(value, str) else tuple(map(str, value))
    except TypeError:
        raise InputError(f"{name} cannot be {quoted(repr(value))}. Give text or a list.") from None
    return str(value)


def _names_in_the_way(formula: str, new: Mapping[str, str]) -> dict[str, str]:
    """Find a free name for each step or coefficient of a typed formula that has one of the new symbols."""
    words = set(re.findall(r"\w+", formula))
    return {name: unused(name, words | set(new.values())) for name in new.values() if name in words and name not in new}


def renamed(recipe: Recipe, new: Mapping[str, str]) -> Recipe:
    """Rewrite a recipe for its columns' new symbols."""

    def each(given: tuple[str, ...] | None) -> tuple[str, ...] | None:
        return given and tuple(new.get(name, name) for name in given)

    def within(text: str) -> str:
        return re.sub(r"(?<![\w.])[^\W\d]\w*", lambda word: moved.get(word[0], word[0]), text)

    def of_coefficients(given: Mapping[str, T]) -> dict[str, T]:
        return {aside.get(name, name): value for name, value in given.items()}

    aside = _names_in_the_way(recipe.formula or "", new)
    moved = {**aside, **new}
    return replace(
        recipe,
        formula=recipe.formula and within(recipe.formula),
        inputs=each(recipe.inputs),
        log=each(recipe.log),
        response=new.get(recipe.response or "", recipe.response),
        weights=new.get(recipe.weights or "", recipe.weights),
        sigma=new.get(recipe.sigma or "", recipe.sigma),
        group=new.get(recipe.group or "", recipe.group),
        through=tuple({new.get(name, name): value for name, value in point.items()} for point in recipe.through),
        monotonic=each(recipe.monotonic) or (),
        compute=tuple(map(within, recipe.compute)),
        match={name: new.get(column, column) for name, column in recipe.match.items()},
        start=of_coefficients(recipe.start),
        fix=of_coefficients(recipe.fix),
        bounds=of_coefficients(recipe.bounds),
        shared=tuple(aside.get(name, name) for name in recipe.shared),
        separate=tuple(aside.get(name, name) for name in recipe.separate),
    )
