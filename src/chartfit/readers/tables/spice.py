"""The text that LTspice exports: stepped runs, and the complex values of an AC analysis."""

import re

from chartfit.data.numbers import read_number
from chartfit.data.quantity import Quantity
from chartfit.readers.tables.curve_blocks import as_one_table

_FLOAT = r"[-+]?\d+\.\d+e[-+]\d+"
_COMPLEX = re.compile(rf"\(?({_FLOAT})(dB)?,({_FLOAT})([^\d\s)]{{0,2}})\)?")
SIGN = rf"(?m)^Step Information:|\A.*\t.*\n{_FLOAT}\t{_COMPLEX.pattern}"
_FACTORS = {
    "f": 1e-15,
    "p": 1e-12,
    "n": 1e-9,
    "u": 1e-6,
    "µ": 1e-6,
    "μ": 1e-6,
    "m": 1e-3,
    "k": 1e3,
    "meg": 1e6,
    "g": 1e9,
    "t": 1e12,
}


def from_spice(text: str) -> str:
    labels, *lines = [line.strip().split("\t") for line in text.split("\n") if line.strip()]
    blocks: list[tuple[str, list[list[str]]]] = []
    for cells in lines:
        if cells[0].startswith("Step Information:"):
            blocks.append((re.sub(r"^Step Information:|\((?:Run|Step):.*", "", cells[0]).strip(), []))
            continue
        blocks = blocks or [("", [])]
        blocks[-1][1].append([part for cell in cells for part in _parts(cell)])
    first = next((cells for cells in lines if len(cells) == len(labels)), labels)
    labels = [part for label, cell in zip(labels, first, strict=True) for part in _labels(label, cell)]
    settings = [dict(re.findall(r"([^\s=]+)=(\S+)", name)) for name, _ in blocks]
    varied = [
        name
        for name in dict.fromkeys(key for step in settings for key in step)
        if len({step.get(name) for step in settings}) > 1
    ]
    levels = {Quantity.named(name): [_value(step.get(name, "")) for step in settings] for name in varied}
    return as_one_table(labels, blocks or [("", [])], "step", dict(levels))


def _parts(cell: str) -> list[str]:
    found = _COMPLEX.fullmatch(cell)
    return [found[1], found[3]] if found else [cell]


def _labels(label: str, cell: str) -> list[str]:
    found = _COMPLEX.fullmatch(cell)
    if not found:
        return [label]
    if found[2] or found[4]:
        return [f"{label} magnitude{' [dB]' if found[2] else ''}", f"{label} phase [°]"]
    return [f"{label} real", f"{label} imaginary"]


def _value(text: str) -> float | None:
    """Read a number with SPICE's suffixes, among which M is a thousandth in either case, and Meg a million."""
    found = re.fullmatch(r"([-+]?[\d.]+(?:e[-+]?\d+)?)(meg|[fpnuµμmkgt])?[a-z°]*", text.lower())
    number = read_number(found[1], ".") if found else None
    return None if found is None or number is None else number * _FACTORS.get(found[2], 1.0)
