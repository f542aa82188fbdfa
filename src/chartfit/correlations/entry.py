"""One library entry, and its TOML form."""

import math
import re
import tomllib
from dataclasses import dataclass, replace
from typing import Any

from pydantic import BaseModel, ConfigDict, FiniteFloat

from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.core.files import decode_text
from chartfit.core.validation import validate
from chartfit.data.dates import DATE_UNIT
from chartfit.data.equation import Caveat, Equation, Input
from chartfit.data.numbers import parse_number
from chartfit.data.quantity import Quantity, check_symbol
from chartfit.data.region import Limits, Region
from chartfit.data.scale import DATE, LINEAR, LOG, ScaleName, log_or_linear, scale_from_plain, scale_to_plain
from chartfit.formula.parse import parse, parse_stored

VERSION = 3
"""An entry is written in the lowest version that holds it. Version 2 has tables and the many steps of a solver, and
version 3 has a region, warnings, and scales other than linear and log."""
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
    scale: ScaleName | None = None
    reference: FiniteFloat | None = None
    possible: list[str] = []

    def quantity(self) -> Quantity:
        usual = DATE if self.unit == DATE_UNIT else log_or_linear(self.log)
        scale = usual if self.scale is None else scale_from_plain(self.scale, self.reference)
        return Quantity(self.label or self.symbol, check_symbol(self.symbol), self.unit, scale)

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


class _Region(_Table):
    limits: dict[str, tuple[float, float]] = {}
    """By symbol, where they differ from the input's range."""
    outline: str = ""
    tables: dict[str, list[FiniteFloat]] = {}

    def around(self, equation: Equation) -> Region:
        limits = {**equation.region.limits, **{name: Limits(*ends) for name, ends in self.limits.items()}}
        return Region(limits, parse_stored(self.outline, self.tables) if self.outline else None)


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
    region: _Region | None = None
    warnings: list[tuple[str, str]] = []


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
    version = parsed.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(f"{file_name} was written by a newer chartfit. Update chartfit to use it.")
    file = validate(_File, parsed, file_name)
    try:
        formula = parse_stored(file.formula, file.tables) if file.version > 1 else parse(file.formula)
        equation = Equation(
            file.title, formula, tuple(entry.input() for entry in file.inputs),
            file.response.quantity(), file.coefficients, file.citation, tuple(file.notes),
            alternatives=tuple(file.alternatives), response_rules=file.response.rules(),
            caveats=tuple(Caveat(*warning) for warning in file.warnings),
        )  # fmt: skip
        equation = replace(equation, data_region=file.region.around(equation) if file.region else None)
        equation.require_whole()
    except ValueError as error:
        raise InputError(f"{file_name}: {error}") from None
    return Entry(file_name.rpartition(".")[0].lower(), equation, file.groups, tuple(file.checks), file.topic)


def _described_region(equation: Equation) -> dict[str, Any]:
    """Describe what the region adds to the inputs' ranges, which may be nothing."""
    region, box = equation.region, replace(equation, data_region=None).region
    described: dict[str, Any] = {}
    if limits := {name: list(ends) for name, ends in region.limits.items() if ends != box.limits[name]}:
        described["limits"] = limits
    if region.outline:
        described |= {"outline": region.outline.text, "tables": region.outline.tables}
    return described


def to_toml(equation: Equation) -> bytes:
    """Write an equation as an entry, with its example as the check value."""
    import tomli_w

    def describe(quantity: Quantity, rules: tuple[tuple[str, float], ...], **more: Any) -> dict[str, Any]:
        whole = {"label": quantity.label if quantity.label != quantity.symbol else "", "unit": quantity.unit}
        if quantity.scale not in (LINEAR, LOG):
            more["scale"], more["reference"] = scale_to_plain(quantity.scale)
        more |= {"log": quantity.scale == LOG or None, "possible": [f"{sign} {limit!r}" for sign, limit in rules]}
        return {"symbol": quantity.symbol} | {k: v for k, v in (whole | more).items() if v not in (None, "", [])}

    inputs = [
        describe(
            i.quantity, i.rules, meaning=i.meaning, example=i.example, default=i.default, aliases=list(i.aliases),
            range=[-math.inf if i.low is None else i.low, math.inf if i.high is None else i.high],
        )
        for i in equation.inputs
    ]  # fmt: skip
    given = {name: value for name, value in equation.example.items() if not math.isnan(value)}
    formula = equation.formula
    is_long = formula.tables or not formula.is_compact or len(formula.text) > limits.FORMULA_CHARACTERS
    quantities = [equation.response, *(entry.quantity for entry in equation.inputs)]
    has_rare_scale = any(quantity.scale not in (LINEAR, LOG) for quantity in quantities)
    region = _described_region(equation)
    version = 2 if is_long else 1
    if region or equation.caveats or has_rare_scale:
        version = VERSION
    whole = {
        "version": version,
        "title": equation.title,
        "citation": equation.source,
        "notes": equation.notes,
        "formula": equation.formula.text,
        "alternatives": equation.alternatives,
        "response": describe(equation.response, equation.response_rules),
        "inputs": inputs,
        "coefficients": dict(equation.coefficients),
        "tables": formula.tables,
        "region": region,
        "warnings": [list(caveat) for caveat in equation.caveats],
        "checks": [{"inputs": given, "value": float(equation.raw(equation.example))}],
    }
    return tomli_w.dumps({key: value for key, value in whole.items() if value}, multiline_strings=True).encode()
