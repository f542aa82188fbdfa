"""The .chartfit file: a zip of project.json, each scan's original bytes and each table's numbers."""

import json
from dataclasses import fields
from pathlib import Path, PurePath

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.chart.scan import IMAGE_SUFFIXES, Scan
from chartfit.core import limits
from chartfit.core.archives import Zip, check_members, zipped
from chartfit.core.errors import InputError
from chartfit.core.files import check_json_size, parse_json, write_atomically
from chartfit.core.validation import validated
from chartfit.data.table import Column, Table
from chartfit.project.document import Document, TableEntry
from chartfit.project.schema import FORMAT, VERSION, StoredColumn, StoredProject, StoredScan, StoredTable

SUFFIX = ".chartfit"
INDEX = "project.json"
_CHART_FIELDS = [field.name for field in fields(Chart) if field.name != "scan"]


def save(document: Document, path: Path) -> None:
    write_atomically(path, to_bytes(document))


def to_bytes(document: Document) -> bytes:
    """The file's content. What could not be opened again is refused here."""
    images: dict[bytes, str] = {}
    charts = []
    for chart in document.charts:
        stored = None
        if scan := chart.scan:
            suffix = PurePath(scan.name).suffix.lower()
            member = f"scans/{chart.id}{suffix if suffix in IMAGE_SUFFIXES else ''}"
            stored = StoredScan(name=scan.name, member=images.setdefault(scan.content, member), frame=scan.frame)
        charts.append({name: getattr(chart, name) for name in _CHART_FIELDS} | {"scan": stored})
    members = {member: content for content, member in images.items()}
    tables = []
    for entry in document.tables:
        table, member = entry.table, f"tables/{entry.id}.f64"
        numbers = np.array([table.rows, table.weights, *(c.values for c in table.columns)], dtype="<f8")
        members[member] = numbers.tobytes()
        columns = tuple(StoredColumn(quantity=c.quantity, texts=c.texts) for c in table.columns)
        tables.append(StoredTable(id=entry.id, name=table.name, member=member, columns=columns, notes=table.notes))
    whole = {"charts": charts, "tables": tables, "fits": document.fits, "chosen": document.chosen}
    index = json.dumps(validated(StoredProject, whole, "The project").model_dump()).encode()
    check_json_size(index.decode(), "The project")
    members = {INDEX: index} | members
    check_members(((name, len(content)) for name, content in members.items()), "The project")
    if len(index) > limits.TEXT_BYTES:
        raise InputError(f"The project holds more text than the limit of {limits.TEXT_BYTES // 10**6} MB.")
    return zipped(members, stored=images.values())


def from_bytes(content: bytes, name: str) -> Document:
    archive = Zip(content, name)
    index = parse_json(archive.read(INDEX, limits.TEXT_BYTES), f"{name} is damaged: its {INDEX}")
    if not isinstance(index, dict) or index.get("format") != FORMAT or type(index.get("version")) is not int:
        raise InputError(f"{name} is not a chartfit project, or is damaged.")
    if index["version"] > VERSION:
        raise InputError(
            f"{name} was saved by a newer chartfit (format version {index['version']}; this one reads up to "
            f"{VERSION}). Update chartfit to open it."
        )
    stored = validated(StoredProject, index, f"{name} is damaged")
    scans: dict[tuple[str, str, int], Scan] = {}
    contents = {member: archive.read(member) for member in {c.scan.member for c in stored.charts if c.scan}}
    charts = []
    for chart in stored.charts:
        scan = None
        if held := chart.scan:
            fresh = Scan(held.name, contents[held.member], held.frame)
            scan = scans.setdefault((held.name, held.member, held.frame), fresh)
        charts.append(Chart(scan=scan, **{field: getattr(chart, field) for field in _CHART_FIELDS}))
    if len({table.member for table in stored.tables}) < len(stored.tables):
        raise InputError(f"{name} is damaged: two tables share their numbers.")
    tables = tuple(TableEntry(t.id, _table(t, archive.read(t.member), name)) for t in stored.tables)
    return Document(tuple(charts), tables, stored.fits, stored.chosen)


def _table(stored: StoredTable, content: bytes, name: str) -> Table:
    damaged = InputError(f"{name} is damaged: the numbers of {stored.name} do not match its columns.")
    count, left = divmod(len(content), 8 * (len(stored.columns) + 2))
    if left or not count or any(not 0 <= row < count for column in stored.columns for row in column.texts):
        raise damaged
    rows, weights, *values = np.frombuffer(content, "<f8").reshape(-1, count)
    if not ((abs(rows) < 1e15).all() and np.isfinite(weights).all()):
        raise damaged
    columns = tuple(Column(c.quantity, v, c.texts) for c, v in zip(stored.columns, values, strict=True))
    return Table(stored.name, columns, rows.astype(np.int64), weights, stored.notes)
