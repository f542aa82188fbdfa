"""The .chartfit file: a zip of project.json, each scan's original bytes and each table's numbers."""

import json
from pathlib import Path

from chartfit.chart.scan import Scan
from chartfit.core import limits
from chartfit.core.archives import Zip, check_members, zipped
from chartfit.core.errors import InputError
from chartfit.core.files import check_json_size, parse_json, write_atomically
from chartfit.core.validation import validate
from chartfit.project.document import Document
from chartfit.project.storage import conversion, migrations
from chartfit.project.storage.schema import FORMAT, VERSION, StoredProject

SUFFIX = ".chartfit"
INDEX = "project.json"


def save(document: Document, path: Path) -> None:
    write_atomically(path, to_bytes(document))


def to_bytes(document: Document) -> bytes:
    """Make the file's content. What could not be opened again is refused here."""
    names: dict[bytes, str] = {}  # charts on one page share its files
    charts = [
        conversion.write_chart(chart, lambda name, content: names.setdefault(content, name))
        for chart in document.charts
    ]
    members = {member: content for content, member in names.items()}
    tables = []
    for entry in document.tables:
        member = f"tables/{entry.id}.f64"
        table, members[member] = conversion.write_table(entry, member)
        tables.append(table)
    fits = [conversion.write_fit(entry) for entry in document.fits]
    whole: dict[str, object] = {"charts": charts, "tables": tables, "fits": fits, "chosen": document.chosen}
    whole["assemblies"] = [conversion.write_assembly(assembly) for assembly in document.assemblies]
    index = json.dumps(validate(StoredProject, whole, "The project").model_dump()).encode()
    check_json_size(index.decode(), "The project")
    members = {INDEX: index} | members
    check_members(((name, len(content)) for name, content in members.items()), "The project")
    if len(index) > limits.TEXT_BYTES:
        raise InputError(f"The project holds more text than the limit of {limits.TEXT_BYTES // 10**6} MB.")
    return zipped(members, stored=[name for name in names.values() if not name.endswith(".json")])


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
    try:
        old_solutions = migrations.upgrade_index(index)
    except (KeyError, TypeError, AttributeError, ValueError):
        raise InputError(f"{name} is damaged: a chart or a curve in it is not whole.") from None
    stored = validate(StoredProject, index, f"{name} is damaged")
    chart_members = {member for chart in stored.charts for member in chart.members}
    contents = {member: archive.read(member) for member in chart_members}
    contents |= {table.member: archive.read(table.member) for table in stored.tables}
    try:
        return migrations.upgrade_document(_read_document(stored, contents), stored.version, old_solutions)
    except ValueError as error:
        raise InputError(f"{name} is damaged: {str(error).rstrip('.')}.") from None


def _read_document(stored: StoredProject, contents: dict[str, bytes]) -> Document:
    scans: dict[tuple[str, str, int], Scan] = {}  # charts on one page share it, and decode it once
    charts = []
    for chart in stored.charts:
        scan = None
        if held := chart.scan:
            fresh = Scan(held.name, contents[held.member], held.frame)
            scan = scans.setdefault((held.name, held.member, held.frame), fresh)
        charts.append(conversion.read_chart(chart, scan, contents))
    tables = tuple(conversion.read_table(table, contents[table.member]) for table in stored.tables)
    fits, assemblies = map(conversion.read_fit, stored.fits), map(conversion.read_assembly, stored.assemblies)
    return Document(tuple(charts), tables, tuple(fits), stored.chosen, tuple(assemblies))
