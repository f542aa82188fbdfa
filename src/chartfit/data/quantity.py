"""A named quantity, and how users refer to it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted
from chartfit.data.dates import DATE_UNIT
from chartfit.data.scale import DATE, LINEAR, Scale
from chartfit.formula.names import unreserved, unused

# "f(x)" and "ln(Re)" have no unit; "T (K)" and "T[K]" have.
_UNIT = re.compile(r"(?s)(.*?\S)(?:\s*\[([^\[\]]*)\]|\s+\(((?:[^()]|\([^()]*\))*)\)|\s*\{([^{}]*)\})\s*")
_TIGHT_UNIT = re.compile(r"(?s)(?!(?:ln|log|log10|lg|exp|sqrt|[fg])\()(\w+\+?)\(([^()]*)\)\s*")
_MAX_LABEL_CHARACTERS = 300
"""A longer label is not searched for a unit."""


@dataclass(frozen=True)
class Quantity:
    """`label` is kept as typed; `symbol` stands for it in formulas, JSON and exports."""

    label: str
    symbol: str
    unit: str = ""
    scale: Scale = LINEAR

    @classmethod
    def named(cls, label: str, *, unit: str = "", scale: Scale = LINEAR, fallback: str = "x") -> Quantity:
        """Make a quantity from its label, which gives the symbol and may give the unit."""
        name, bracketed = split_unit(label)
        unit = unit or bracketed
        return cls(label, symbol_for(name, fallback), unit, DATE if unit == DATE_UNIT else scale)

    @property
    def name(self) -> str:
        """The label without its unit."""
        return split_unit(self.label)[0] or self.symbol

    @property
    def title(self) -> str:
        """The name with its unit, as for an axis."""
        return f"{self.name} [{self.unit}]" if self.unit and not self.name.endswith(f", {self.unit}") else self.name

    def on_scale(self, scale: Scale) -> Quantity:
        return replace(self, scale=scale)


def split_unit(label: str) -> tuple[str, str]:
    """Split a label into its name and unit: "q [W/m²]" gives ("q", "W/m²"). A dash means no unit."""
    parts = len(label) < _MAX_LABEL_CHARACTERS and (_UNIT.fullmatch(label) or _TIGHT_UNIT.fullmatch(label))
    if not parts:
        return label.strip(), ""
    unit = next(group for group in parts.groups()[1:] if group is not None).strip()
    return parts[1].strip(), "" if unit in ("-", "–", "−") else unit


def symbol_for(name: str, fallback: str = "x") -> str:
    """Make an identifier for a name: h+ gives h_plus, and "Wall heat flux" gives Wall_heat_flux."""
    text = unicodedata.normalize("NFKC", name.strip()).replace("+", "_plus_")
    text = re.sub(r"\*$", "_star", text)
    text = "".join(c if f"a{c}".isidentifier() and c != "·" else "_" for c in text)
    text = re.sub("_+", "_", text).strip("_")[:60] or fallback
    return unreserved(text if text.isidentifier() else f"{fallback}_{text}")


def check_symbol(symbol: str) -> str:
    """Return a symbol that the user chose, or refuse it if formulas cannot use it."""
    if symbol_for(symbol, "x") not in (symbol, symbol.rstrip("_")):
        raise InputError(f"{quoted(symbol)} cannot be a symbol. Try {symbol_for(symbol)}.")
    return symbol


def with_distinct_symbols(quantities: Iterable[Quantity]) -> list[Quantity]:
    taken: set[str] = set()
    result = []
    for quantity in quantities:
        result.append(replace(quantity, symbol=unused(quantity.symbol, taken)))
        taken.add(result[-1].symbol)
    return result


def match(wanted: str, quantities: Sequence[Quantity]) -> Quantity | None:
    """Find the quantity with this symbol or label, in any letter case where that is unambiguous."""
    text = wanted.strip()
    plain = symbol_for(split_unit(text)[0], "_")
    for candidates in (
        [q for q in quantities if q.symbol == text],
        [q for q in quantities if q.label.strip() == text],
        [q for q in quantities if text == q.name or plain == q.symbol],
        [q for q in quantities if text.casefold() in (q.label.casefold(), q.name.casefold())
         or plain.casefold() == q.symbol.casefold()],
    ):  # fmt: skip
        if len(candidates) > 1:
            choices = listing((q.symbol for q in candidates), "or")
            raise InputError(f"{quoted(wanted)} could mean {choices}. Write it exactly so.")
        if candidates:
            return candidates[0]
    return None


def find(wanted: str, quantities: Sequence[Quantity], kind: str = "column") -> Quantity:
    """Find a quantity as `match` does, but refuse a name that is not there."""
    if quantity := match(wanted, quantities):
        return quantity
    known = listing((q.symbol for q in quantities), most=20)
    raise InputError(f"There is no {kind} {quoted(wanted)}. The {kind}s are {known}.")
