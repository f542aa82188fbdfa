"""What the XML of an XLSX or ODS file says that its values do not: sizes, stale formulas, merged and hidden cells."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape
from typing import NamedTuple

from chartfit.core import limits
from chartfit.core.archives import Zip
from chartfit.core.errors import InputError

Range = tuple[tuple[int, int], tuple[int, int]]
"""The row and column of its first cell and of its last, from 0."""

_WITHOUT_VALUE = re.compile(rb'<c r="([A-Z]+\d+)"([^>]*)><f(?:[^>]*/>|[^>]*>([^<]*)</f>)(?:<v\s*/>|<v></v>)?</c>')
_WITH_ZERO = re.compile(rb'<c r="([A-Z]+\d+)"[^>]*><f[^>]*>[^<]*</f><v>0</v>')
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def _read(archive: Zip, member: str, name: str) -> bytes:
    xml = archive.read(member, 2 * limits.TEXT_BYTES)
    if b"<!ENTITY" in xml:
        raise InputError(f"{name} defines XML entities, which no spreadsheet does.")
    return xml


def _attributes(xml: bytes, tag: str) -> Iterator[dict[str, str]]:
    for element in re.findall(rf"<(?:\w+:)?{tag} [^>]*>", xml.decode(errors="replace")):
        yield {key: unescape(value) for key, value in re.findall(r'(\w+)="([^"]*)"', element)}


class HiddenRows(NamedTuple):
    by_filter: frozenset[int] = frozenset()
    by_hand: frozenset[int] = frozenset()


@dataclass
class SheetFacts:
    fault: str = ""
    """Why it cannot be read: it would fill memory, or give numbers that its formulas do not."""
    is_too_large: bool = False
    merged: list[Range] = field(default_factory=list)
    hidden_rows: HiddenRows = field(default_factory=HiddenRows)


def inspect_xlsx(archive: Zip, name: str) -> dict[str, SheetFacts]:
    if "xl/workbook.xml" not in archive.sizes:
        return {}
    relations = _attributes(_read(archive, "xl/_rels/workbook.xml.rels", name), "Relationship")
    members = {link.get("Id"): "xl/" + link.get("Target", "").lstrip("/").removeprefix("xl/") for link in relations}
    workbook = _read(archive, "xl/workbook.xml", name)
    facts = {}
    wants_calculation = b'fullCalcOnLoad="1"' in workbook
    for sheet in _attributes(workbook, "sheet"):
        member = members.get(sheet.get("id"), "")
        if member not in archive.sizes:
            continue
        xml = _read(archive, member, name)
        sheet_facts = SheetFacts(is_too_large=True, hidden_rows=_hidden_in_xlsx(xml))
        try:
            _check_size(xml, name)
            sheet_facts.is_too_large = False
            _require_calculated(xml, name, wants_calculation)
        except InputError as error:
            sheet_facts.fault = str(error)
        facts[sheet.get("name", "")] = sheet_facts
    return facts


def _hidden_in_xlsx(xml: bytes) -> HiddenRows:
    """Take the hidden rows within the range of a filter that has a condition as hidden by it."""
    if b' hidden="' not in xml:
        return HiddenRows()
    hidden = frozenset(
        int(attributes["r"])
        for attributes in _attributes(xml, "row")
        if attributes.get("hidden") in ("1", "true") and attributes.get("r", "").isdecimal()
    )
    has_filter = re.search(rb"<(?:\w+:)?(?:filterColumn|tablePart) |filterMode=\"(?:1|true)", xml)
    span = re.search(rb'autoFilter ref="[A-Z]+(\d{1,7}):[A-Z]+(\d{1,7})"', xml)
    filtered = frozenset(row for row in hidden if has_filter and (not span or int(span[1]) < row <= int(span[2])))
    return HiddenRows(filtered, hidden - filtered)


def _check_size(xml: bytes, name: str) -> None:
    letters = set(re.findall(rb'<c r="([A-Z]+)\d+"[^>/]*>', xml))
    if not letters:
        return
    start_of_last = xml.rfind(b'<c r="', 0, xml.rfind(b"<v>"))
    if last := re.match(rb'<c r="[A-Z]+(\d+)', xml[start_of_last:]):
        widest = max(sum((c - 64) * 26**i for i, c in enumerate(reversed(word))) for word in letters)
        limits.check_table(name, int(last[1]) - 10, widest)


def _require_calculated(xml: bytes, name: str, wants_calculation: bool) -> None:
    """Refuse formulas without results, and those for which their writer has stored 0, as XlsxWriter does.

    Excel marks an empty result as t="str". Some writers do not, but then their other formulas have values.
    """
    if b"<f" not in xml:
        return
    has_results = bool(re.search(rb"</f><v>[^<]", xml))
    stale = [
        cell[1]
        for cell in _WITHOUT_VALUE.finditer(xml)
        if b't="str"' not in cell[2] and not (has_results and re.search(rb'""|&quot;&quot;', cell[3] or b""))
    ]
    if wants_calculation and not re.search(rb"</f><v>(?!0<)[^<]", xml):
        stale += _WITH_ZERO.findall(xml)
    if stale:
        raise InputError(
            f"{name}, cell {stale[0].decode()}: its formula has never been calculated. "
            "Open the workbook in a spreadsheet, recalculate it, and save it again."
        )


def inspect_ods(archive: Zip, name: str) -> dict[str, SheetFacts]:
    """Find each sheet's merged cells and hidden rows. A file whose repeated rows would fill memory is refused."""
    if "content.xml" not in archive.sizes:
        return {}
    xml = _read(archive, "content.xml", name)
    for row in re.finditer(rb'(?s)<table:table-row[^>]*rows-repeated="(\d{4,})"[^>]*>(.*?)</table:table-row>', xml):
        if b"office:value" in row[2]:
            repeats = re.findall(rb'columns-repeated="(\d+)"[^>]*office:value', row[2])
            limits.check_table(name, int(row[1]), sum(map(int, repeats)) + 1)
    try:
        return _facts_of_ods(xml) if re.search(rb'rows-spanned="(?!1")|visibility="(?:filter|collapse)', xml) else {}
    except (SyntaxError, ValueError):  # reading the values will say that it is damaged
        return {}


def _facts_of_ods(xml: bytes) -> dict[str, SheetFacts]:
    from defusedxml.ElementTree import iterparse

    facts: dict[str, SheetFacts] = {}
    ranges: list[Range] = []
    hidden: defaultdict[str, set[int]] = defaultdict(set)
    row = 0
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag == f"{_TABLE}table":
            rows = HiddenRows(frozenset(hidden.pop("filter", ())), frozenset(hidden.pop("collapse", ())))
            facts[element.get(f"{_TABLE}name", "")] = SheetFacts(merged=ranges, hidden_rows=rows)
            ranges, row = [], 0
        elif element.tag == f"{_TABLE}table-row":
            column = 0
            repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            for cell in element:
                down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
                if down or across:
                    ranges.append(((row, column), (row + down, column + across)))
                column += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if element.get(f"{_TABLE}visibility") in ("filter", "collapse"):
                hidden[element.get(f"{_TABLE}visibility")].update(range(row + 1, min(row + repeats, limits.ROWS) + 1))
            row += repeats
            element.clear()
    return facts
