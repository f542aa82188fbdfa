"""What the XML of an XLSX or ODS file says that its values do not: sizes, uncalculated formulas, merged cells."""

import io
import re
from collections.abc import Iterator
from html import unescape
from typing import NamedTuple

from chartfit.core import limits
from chartfit.core.archives import Zip
from chartfit.core.errors import InputError

Range = tuple[tuple[int, int], tuple[int, int]]
"""The row and column of its first cell and of its last, from 0."""

_WITHOUT_VALUE = re.compile(rb'<c r="([A-Z]+\d+)"([^>]*)><f(?:[^>]*/>|[^>]*>([^<]*)</f>)(?:<v\s*/>|<v></v>)?</c>')
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def _read(archive: Zip, member: str, name: str) -> bytes:
    xml = archive.read(member, 2 * limits.TEXT_BYTES)
    if b"<!ENTITY" in xml:
        raise InputError(f"{name} defines XML entities, which no spreadsheet does.")
    return xml


def _attributes(xml: bytes, tag: str) -> Iterator[dict[str, str]]:
    for element in re.findall(rf"<(?:\w+:)?{tag} [^>]*>", xml.decode(errors="replace")):
        yield {key: unescape(value) for key, value in re.findall(r'(\w+)="([^"]*)"', element)}


class Fault(NamedTuple):
    message: str
    is_too_large: bool


def inspect_xlsx(archive: Zip, name: str) -> dict[str, Fault]:
    """For each sheet that cannot be read, why: it would fill memory, or read as blank though it is not."""
    if "xl/workbook.xml" not in archive.sizes:
        return {}
    relations = _attributes(_read(archive, "xl/_rels/workbook.xml.rels", name), "Relationship")
    members = {own.get("Id"): "xl/" + own.get("Target", "").lstrip("/").removeprefix("xl/") for own in relations}
    faults = {}
    for sheet in _attributes(_read(archive, "xl/workbook.xml", name), "sheet"):
        if (member := members.get(sheet.get("id"), "")) in archive.sizes:
            xml = _read(archive, member, name)
            for check in (_require_calculated, _check_size):
                try:
                    check(xml, name)
                except InputError as error:
                    faults[sheet.get("name", "")] = Fault(str(error), check is _check_size)
    return faults


def _check_size(xml: bytes, name: str) -> None:
    letters = set(re.findall(rb'<c r="([A-Z]+)\d+"[^>/]*>', xml))
    if letters and (last := re.match(rb'<c r="[A-Z]+(\d+)', xml[xml.rfind(b'<c r="', 0, xml.rfind(b"<v>")) :])):
        widest = max(sum((c - 64) * 26**i for i, c in enumerate(reversed(word))) for word in letters)
        limits.check_table(name, int(last[1]) - 10, widest)


def _require_calculated(xml: bytes, name: str) -> None:
    """Excel marks an empty result as t="str". Some writers do not, but then their other formulas have values."""
    has_results = bool(re.search(rb"</f><v>[^<]", xml))
    for cell in _WITHOUT_VALUE.finditer(xml) if b"<f" in xml else ():
        if b't="str"' not in cell[2] and not (has_results and re.search(rb'""|&quot;&quot;', cell[3] or b"")):
            raise InputError(
                f"{name}, cell {cell[1].decode()}: its formula has never been calculated. "
                "Open the workbook in a spreadsheet and save it again."
            )


def inspect_ods(archive: Zip, name: str) -> dict[str, list[Range]]:
    """Each sheet's merged cells. A file whose repeated rows would fill memory is refused."""
    if "content.xml" not in archive.sizes:
        return {}
    xml = _read(archive, "content.xml", name)
    for row in re.finditer(rb'(?s)<table:table-row[^>]*rows-repeated="(\d{4,})"[^>]*>(.*?)</table:table-row>', xml):
        if b"office:value" in row[2]:
            repeats = re.findall(rb'columns-repeated="(\d+)"[^>]*office:value', row[2])
            limits.check_table(name, int(row[1]), sum(map(int, repeats)) + 1)
    try:
        return _merged_in_ods(xml) if re.search(rb'rows-spanned="(?!1")', xml) else {}
    except (SyntaxError, ValueError):  # reading the values will say that it is damaged
        return {}


def _merged_in_ods(xml: bytes) -> dict[str, list[Range]]:
    from defusedxml.ElementTree import iterparse

    merged: dict[str, list[Range]] = {}
    ranges, row = list[Range](), 0
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag == f"{_TABLE}table":
            merged[element.get(f"{_TABLE}name", "")], ranges, row = ranges, [], 0
        elif element.tag == f"{_TABLE}table-row":
            column = 0
            for cell in element:
                down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
                ranges += [((row, column), (row + down, column + across))] if down or across else []
                column += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            row += int(element.get(f"{_TABLE}number-rows-repeated", 1))
            element.clear()
    return merged
