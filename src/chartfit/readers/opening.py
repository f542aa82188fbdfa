"""Opens any supported file, going by its content before its name."""

from dataclasses import replace
from pathlib import Path

from chartfit.chart.chart import Chart
from chartfit.chart.scan import IMAGE_SUFFIXES, Scan
from chartfit.core.archives import Zip
from chartfit.core.errors import InputError
from chartfit.core.files import decode_text
from chartfit.data.choices import AS_FOUND, TableChoices
from chartfit.data.table import Table
from chartfit.project.document import Document
from chartfit.readers.engauge import read_engauge
from chartfit.readers.imported import Opened
from chartfit.readers.svg import is_svg, render_svg
from chartfit.readers.tables.grid import table_from_text
from chartfit.readers.tables.sheets import OLE_MAGIC, choose_sheet, read_sheets
from chartfit.readers.wpd import read_wpd

TABLE_SUFFIXES = (
    ".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".md", ".tex", ".lvm", ".out", ".xy",
    ".pol", ".eng",
)  # fmt: skip
PROJECT_SUFFIXES = (".chartfit", ".json", ".tar", ".dig")
_IMAGE_MAGIC = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"GIF8", b"RIFF")


def kind_of(content: bytes, name: str) -> str:
    """Tell a file's kind: one of project, workbook, image, pdf, wpd, engauge and text."""
    suffix = Path(name).suffix.lower()
    if content.startswith(b"PK\x03\x04"):
        return "project" if suffix == ".chartfit" or "project.json" in Zip(content, name).sizes else "workbook"
    if content.startswith(OLE_MAGIC):
        return "workbook"
    if content.startswith(_IMAGE_MAGIC) or content[4:8] == b"ftyp" or is_svg(content):
        return "image"
    if b"%PDF-" in content[:1024] or suffix == ".pdf":
        return "pdf"
    head = content[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if content[257:262] == b"ustar" or suffix in (".tar", ".json") or head.startswith(b'{"'):
        return "wpd"
    if suffix == ".dig" or b"<!DOCTYPE engauge" in head:
        return "engauge"
    if suffix in (*IMAGE_SUFFIXES, ".svg"):
        return "image"
    return "project" if suffix == ".chartfit" else "text"


def table_from_bytes(content: bytes, name: str, choices: TableChoices = AS_FOUND) -> Table:
    kind = kind_of(content, name)
    if kind == "workbook":
        return choose_sheet(read_sheets(content, name), name, choices)[1]
    if kind != "text":
        raise InputError(f"{name} is not a table. Tables are CSV, TSV, text, XLSX, XLSB, XLS or ODS files.")
    return table_from_text(decode_text(content, name), name, choices)


def read_document(content: bytes, name: str, choices: TableChoices = AS_FOUND) -> Opened:
    """Open a project as it is, or make a new one around a table."""
    kind = kind_of(content, name)
    if kind in ("image", "pdf"):
        raise InputError(f"{name} is a picture, not yet points. Run: chartfit digitize {name} -o chart.chartfit")
    if kind == "project":
        from chartfit.project import storage

        return Opened(storage.from_bytes(content, name))
    if kind in ("wpd", "engauge"):
        return (read_wpd if kind == "wpd" else read_engauge)(content, name)
    return Opened(Document().with_table(table_from_bytes(content, name, choices)))


def scan_from_bytes(content: bytes, name: str) -> Scan:
    """Make a scan of a file's content.

    An image is decoded only when it is needed; a drawing is rendered now, and kept as pixels.
    """
    return render_svg(content, name) if is_svg(content) else Scan(name, content)


def with_scan(document: Document, scan: Scan) -> Document:
    return replace(
        document, charts=tuple(chart if chart.scan else replace(chart, scan=scan) for chart in document.charts)
    )


def start_chart(scan: Scan, chart_id: int = 1) -> Chart:
    return Chart(chart_id, Path(scan.name).stem, scan)
