"""Tecplot's text files: zones of points or of blocks."""

import re
from dataclasses import dataclass, field
from math import prod

from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.data.labels import parameters_from_names
from chartfit.data.numbers import read_number
from chartfit.data.quantity import Quantity
from chartfit.readers.tables.curve_blocks import Block, as_one_table

SIGN = r"(?im)^[ \t]*VARIABLES[ \t]*="
_RECORD = re.compile(r"(?i)(TITLE|FILETYPE|VARIABLES|ZONE|TEXT|GEOMETRY|CUSTOMLABELS|DATASETAUXDATA|VARAUXDATA)\b")
_SETTING = re.compile(r'(\w+)\s*=\s*(?:"([^"]*)"|(\([^)]*\)|[^\s,]+))')
_UNREAD = {"VARSHARELIST": "shares", "D": "shares", "PASSIVEVARLIST": "leaves out"}
_COUNT_DIGITS_LIMIT = 10


@dataclass
class _Zone:
    heading: str = ""
    lines: list[list[str]] = field(default_factory=list)

    @property
    def settings(self) -> dict[str, str]:
        return {key.upper(): quoted or bare for key, quoted, bare in _SETTING.findall(self.heading)}


def from_tecplot(text: str) -> str:
    names, zones = _records(text)
    blocks: list[Block] = []
    for number, zone in enumerate(zones, 1):
        title = zone.settings.get("T", "").strip()
        blocks.append(
            (title if re.search(r"[^\W\d]", title) else f"Zone {title or number}", _rows(zone, len(names), number))
        )
    if not (names and blocks):
        raise InputError("This Tecplot file has no variables with numbers under them.")
    parameter, values = parameters_from_names([re.sub(r"(?i)^zone\W*0*\d+$", "", name) for name, _ in blocks])
    times = [read_number(zone.settings.get("SOLUTIONTIME", ""), ".") for zone in zones]
    if not any(values) and len(set(times)) > 1:
        parameter, values = Quantity.named("solution time"), times
    return as_one_table(names, blocks, "zone", {parameter: values} if any(values) else {})


def _records(text: str) -> tuple[list[str], list[_Zone]]:
    """Gather the variables' names, and each zone's heading and lines of numbers."""
    zones: list[_Zone] = []
    variables = record = ""
    for line in map(str.strip, text.split("\n")):
        if not line or line.startswith("#"):
            continue
        is_numbers = line[0] in "+-.0123456789"
        begun = None if is_numbers else _RECORD.match(line)
        record = begun[1].upper() if begun else record
        if (begun and record == "ZONE") or (is_numbers and record in ("VARIABLES", "TITLE")):
            zones.append(_Zone())
            record = "ZONE"
        if record == "VARIABLES":
            variables += " " + (line.partition("=")[2] if begun else line)
        elif record == "ZONE" and is_numbers:
            zones[-1].lines.append(line.replace(",", " ").split())
        elif record == "ZONE":
            zones[-1].heading += " " + line
    names = ["".join(groups) for groups in re.findall(r""""([^"]*)"|'([^']*)'|([^\s,]+)""", variables)]
    return names, zones


def _rows(zone: _Zone, width: int, number: int) -> list[list[str]]:
    settings = zone.settings
    place = f"Zone {number} of this Tecplot file"
    fault = next((verb for key, verb in _UNREAD.items() if key in settings), "")
    if fault or "CELLCENTERED" in settings.get("VARLOCATION", "").upper():
        raise InputError(f"{place} {fault or 'has cell-centred'} variables. Save it with all of them at the nodes.")
    values = _expanded([word for line in zone.lines for word in line])
    sizes = [settings[key] for key in ("N", "NODES") if key in settings]
    has_elements = bool(sizes)  # their corners follow the numbers
    sizes = sizes or [settings[key] for key in "IJK" if key in settings]
    count = (
        prod(int(size) for size in sizes if size.isdecimal() and len(size) < _COUNT_DIGITS_LIMIT)
        if sizes
        else len(values) // max(width, 1)
    )
    if len(values) < count * width or (len(values) > count * width and not has_elements):
        raise InputError(
            f"{place} has {len(values):,} numbers, but {count:,} points of {width} variables need {count * width:,}."
        )
    packing = (settings.get("DATAPACKING") or settings.get("F") or "").upper()
    has_a_line_for_each = all(len(line) == width for line in zone.lines[:count])
    if "BLOCK" in packing or not (packing or has_a_line_for_each):
        return [values[at : count * width : count] for at in range(count)]
    return [values[at * width : (at + 1) * width] for at in range(count)]


def _expanded(words: list[str]) -> list[str]:
    """Write out 3*0.5, which stands for three such numbers."""
    values: list[str] = []
    for word in words:
        times, _, value = word.rpartition("*")
        count = int(times) if times.isdecimal() and len(times) < _COUNT_DIGITS_LIMIT else 1
        if len(values) + count > limits.CELLS:
            limits.check_table("This Tecplot file", limits.ROWS, limits.COLUMNS)
        values += [value if times.isdecimal() else word] * count
    return values
