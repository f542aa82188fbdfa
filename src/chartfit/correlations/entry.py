"""One library entry, and its TOML form."""

import math
import re
import tomllib
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ConfigDict, FiniteFloat

from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.core.files import decode_text
from chartfit.core.validation import validate
from chartfit.core.wording import listing, quoted
from chartfit.data.equation import Equation, Input
from chartfit.data.numbers import parse_number
from chartfit.data.quantity import Quantity, check_symbol
from chartfit.formula.parse import parse, parse_stored

VERSION = 2
"""It added tables and the many steps of a solver. An entry that needs neither is written as version 1."""
MOST_BYTES = 5_000_000
OWN_TOPIC = "My entries"


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid")


class _Quantity(_Table):
    symbol: str
    label: str = ""
    unit: str = ""
    meaning: str = ""
    log: bool = False
    possible: list[str] = []

    def quantity(self) -> Quantity:
        return Quantity(self.label or self.symbol, check_symbol(self.symbol), self.unit, self.log)

    def rules(self) -> tuple[tuple[str, float], ...]:
        matches = [re.fullmatch(r"\s*([<>]=?)(.+)", rule) for rule in self.possible]
        if not all(matches):
            raise InputError(f'what is possible for {self.symbol} should read like "> 0" or "<= 1".')
        return tuple((rule[1], parse_number(rule[2])) for rule in matches if rule)


class _Input(_Quantity):
    example: FiniteFloat
    range: tuple[float, float] = (-math.inf, math.inf)
    default: FiniteFloat | None = None
    aliases: list[str] = []

    def input(self) -> Input:
        low, high = (end if math.isfinite(end) else None for end in self.range)
        return Input(
            self.quantity(), self.example, low, high, self.meaning, self.rules(), self.default, tuple(self.aliases)
        )


class Check(_Table):
    inputs: dict[str, FiniteFloat]
    value: FiniteFloat
    tolerance: FiniteFloat = 1e-9
    """Relative."""


class _File(_Table):
    version: int = 1
    title: str
    topic: str = OWN_TOPIC
    citation: str = ""
    notes: list[str] = []
    formula: str
    alternatives: list[tuple[str, str]] = []
    response: _Quantity
    inputs: list[_Input]
    coefficients: dict[str, FiniteFloat] = {}
    tables: dict[str, list[FiniteFloat]] = {}
    groups: dict[str, str] = {}
    checks: list[Check] = []


@dataclass(frozen=True)
class Entry:
    name: str
    equation: Equation
    groups: dict[str, str]
    """Its dimensionless groups in measured quantities, where they differ from the usual ones."""
    checks: tuple[Check, ...]
    topic: str


def read_entry(content: bytes, file_name: str) -> Entry:
    try:
        parsed = tomllib.loads(decode_text(content, file_name))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file_name} is not valid TOML ({error}).") from None
    if isinstance(version := parsed.get("version"), int) and version > VERSION:
        raise InputError(f"{file_name} was written by a newer chartfit. Update chartfit to use it.")
    file = validate(_File, parsed, file_name)
    try:
        formula = parse_stored(file.formula, file.tables) if file.version > 1 else parse(file.formula)
        equation = Equation(
            file.title, formula, tuple(entry.input() for entry in file.inputs),
            file.response.quantity(), file.coefficients, file.citation, tuple(file.notes),
            alternatives=tuple(file.alternatives), response_rules=file.response.rules(),
        )  # fmt: skip
        _check_names(equation)
    except InputError as error:
        raise InputError(f"{file_name}: {error}") from None
    return Entry(file_name.rpartition(".")[0].lower(), equation, file.groups, tuple(file.checks), file.topic)


def _check_names(equation: Equation) -> None:
    inputs = [entry.symbol for entry in equation.inputs]
    names = [*inputs, *map(check_symbol, equation.coefficients), *(name for name, _ in equation.formula.steps)]
    names += map(check_symbol, equation.formula.tables)
    if unknown := [name for name in equation.formula.names if name not in names]:
        raise InputError(f"the formula uses {listing(unknown)}, which is neither an input nor a coefficient.")
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{quoted(repeated[0])} is defined twice.")
    if not inputs or not equation.optional <= set(inputs):
        raise InputError("it needs inputs, and its alternatives must be among them.")


def to_toml(equation: Equation) -> bytes:
    """An equation as an entry, with its example as the check value."""
    import tomli_w

    def describe_equation(quantity: Quantity, rules: tuple[tuple[str, float], ...], **more: Any) -> dict[str, Any]:
        whole = {"label": quantity.label * (quantity.label != quantity.symbol), "unit": quantity.unit}
        more |= {"log": quantity.log or None, "possible": [f"{sign} {limit!r}" for sign, limit in rules]}
        return {"symbol": quantity.symbol} | {k: v for k, v in (whole | more).items() if v not in (None, "", [])}

    inputs = [
        describe_equation(
            i.quantity, i.rules, meaning=i.meaning, example=i.example, default=i.default, aliases=list(i.aliases),
            range=[-math.inf if i.low is None else i.low, math.inf if i.high is None else i.high],
        )
        for i in equation.inputs
    ]  # fmt: skip
    given = {name: value for name, value in equation.example.items() if not math.isnan(value)}
    formula = equation.formula
    is_long = formula.tables or not formula.is_compact or len(formula.text) > limits.FORMULA_CHARACTERS
    whole = {
        "version": VERSION if is_long else 1,
        "title": equation.title,
        "citation": equation.source,
        "notes": equation.notes,
        "formula": equation.formula.text,
        "alternatives": equation.alternatives,
        "response": describe_equation(equation.response, equation.response_rules),
        "inputs": inputs,
        "coefficients": dict(equation.coefficients),
        "tables": formula.tables,
        "checks": [{"inputs": given, "value": float(equation.raw(equation.example))}],
    }
    return tomli_w.dumps({key: value for key, value in whole.items() if value}, multiline_strings=True).encode()
