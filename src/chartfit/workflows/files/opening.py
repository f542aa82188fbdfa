"""Opens files."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from chartfit.chart.chart import Chart
from chartfit.chart.citation import Citation
from chartfit.chart.scan import IMAGE_SUFFIXES, Scan
from chartfit.core.files import decode_text, read_bytes
from chartfit.data.choices import AS_FOUND, TableChoices
from chartfit.data.table import Table
from chartfit.fitting.dataset.dataset import Source
from chartfit.fitting.recipe import Recipe
from chartfit.project.document import Document, FitEntry
from chartfit.readers import opening
from chartfit.readers.opening import TABLE_SUFFIXES, with_scan
from chartfit.readers.tables.grid import table_from_text
from chartfit.readers.tables.mapping import table_from_mapping
from chartfit.readers.tables.sheets import Sheet, choose_sheet, read_sheets
from chartfit.workflows.files.protection import SourceFile

if TYPE_CHECKING:
    from chartfit.readers.scans import Pages
    from chartfit.vision.drawn.figure import PdfPage

__all__ = ["TABLE_SUFFIXES", "Pages", "with_scan"]

MODEL_KEY = "chartfit model"
SCAN_SUFFIXES = (*IMAGE_SUFFIXES, ".svg", ".pdf")
ALL_SUFFIXES = (*SCAN_SUFFIXES, *opening.PROJECT_SUFFIXES, *TABLE_SUFFIXES)


@dataclass(frozen=True)
class OpenProject:
    """A document, and which of its charts or tables is meant."""

    document: Document
    chart: str | None = None
    """By name or by number from 1; by default that of the chosen fit."""
    notes: tuple[str, ...] = ()
    """What its file held that could not be taken over."""
    known_id: int | None = None
    """The source's id, where that is known already."""
    first_model: str | None = None
    """Of a source that has no fit yet; by default that of `chartfit fit`."""
    files: tuple[SourceFile, ...] = ()
    """What it was read from."""

    @property
    def source_id(self) -> int:
        return self.known_id or self.document.source_id(self.chart)

    @property
    def source(self) -> Source:
        return self.document.sources[self.source_id]

    @property
    def table_notes(self) -> tuple[str, ...]:
        """How its table was read, if it has one."""
        return self.source.notes if isinstance(self.source, Table) else ()

    @property
    def entry(self) -> FitEntry:
        """The source's fit; until the user chooses one, the default model's."""
        document, source_id = self.document, self.source_id
        return document.fit_of(source_id) or FitEntry(document.next_id, "Fit 1", source_id, Recipe(self.first_model))

    @property
    def charts(self) -> list[Chart]:
        """The one that was asked for, or else all."""
        asked = self.chart is not None or self.known_id is not None
        return [chart for chart in self.document.charts if not asked or chart.id == self.source_id]


@dataclass(frozen=True)
class OpenScan:
    scan: Scan
    figure: PdfPage | None = None
    """The PDF page that it shows."""
    files: tuple[SourceFile, ...] = ()
    page: int = 1
    pages: int = 1
    """Which page of its file it is, and of how many."""

    def new_chart(self, chart_id: int = 1) -> Chart:
        chart = opening.start_chart(self.scan, chart_id)
        if self.pages == 1:
            return chart
        name = chart.name if self.figure else f"{chart.name} page {self.page}"
        return replace(chart, name=name, citation=Citation(page=str(self.page)))

    def new_document(self) -> Document:
        """Start a project with this scan. A PNG may name the model that its chart is known by, as a sample does."""
        from chartfit.fitting.models.catalogue import MODELS

        document, model = Document((self.new_chart(),)), self.scan.remark(MODEL_KEY)
        if model not in MODELS:
            return document
        return document.with_fit(FitEntry(document.next_id, "Fit 1", document.source_id(), Recipe(model)))


@dataclass(frozen=True)
class OpenFile:
    """A project or a table, as the window needs it."""

    project: OpenProject
    is_own_format: bool = False
    text: str = ""
    sheets: dict[str, Sheet] = field(default_factory=dict)
    """A table's file is kept as one or the other, so that it can be read in another way."""
    sheet: str = ""
    """Of a workbook, the one that was read."""

    def read_again(self, name: str, choices: TableChoices) -> Table:
        return choose_sheet(self.sheets, name, choices)[1] if self.sheets else table_from_text(self.text, name, choices)


def open_project(
    path: Path, *, chart: str | None = None, choices: TableChoices = AS_FOUND, image: Path | None = None
) -> OpenProject:
    """Open a project or a table. `image` is the scan for charts that have none."""
    content = read_bytes(path)
    opened = opening.read_document(content, path.name, choices)
    document = opened.document if image is None else with_scan(opened.document, open_image(image))
    files = [SourceFile.of(path, content), *([SourceFile.of(image)] if image else [])]
    return OpenProject(document, chart, opened.notes, files=tuple(files))


def open_image(path: Path) -> Scan:
    scan = opening.scan_from_bytes(read_bytes(path), path.name)
    return Scan.decoded(scan.name, scan.content)


def open_scan(path: Path, page: int | None) -> OpenScan:
    """Open an image, or a page of a PDF or a TIFF: by default the first with a chart on it."""
    from chartfit.readers import scans

    pages = scans.open_pages(read_bytes(path), path.name)
    return replace(open_page(pages, page or scans.first_page_with_chart(pages)), files=(SourceFile.of(path),))


def open_page(pages: Pages, number: int) -> OpenScan:
    from chartfit.readers.scans import scan_of_page

    return OpenScan(*scan_of_page(pages, number), page=number, pages=pages.pages)


def open_pixels(image: Any) -> OpenScan:
    """Open an array or a Pillow image."""
    from chartfit.readers.pixels import scan_from_pixels

    return OpenScan(scan_from_pixels(image))


def open_anything(path: Path) -> OpenScan | OpenFile | Pages:
    """Open a scan, a project or a table, whichever the file holds.

    A PDF or TIFF of several pages is returned as it is, for a page to be chosen.
    """
    content, name = read_bytes(path), path.name
    kind = opening.kind_of(content, name)
    if kind in ("image", "pdf"):
        from chartfit.readers.scans import open_pages

        pages = open_pages(content, name)
        return open_page(pages, 1) if pages.pages == 1 else pages
    if kind == "workbook":
        sheets = read_sheets(content, name)
        title, table = choose_sheet(sheets, name, AS_FOUND)
        return OpenFile(OpenProject(Document().with_table(table)), sheets=sheets, sheet=title)
    if kind == "text":
        return open_text(decode_text(content, name), name)
    opened = opening.read_document(content, name)
    return OpenFile(
        OpenProject(opened.document, notes=opened.notes, files=(SourceFile.of(path, content),)), kind == "project"
    )


def open_text(text: str, name: str = "Pasted table") -> OpenFile:
    return OpenFile(OpenProject(Document().with_table(table_from_text(text, name))), text=text)


def open_columns(columns: Mapping[str, Any]) -> OpenProject:
    return OpenProject(Document().with_table(table_from_mapping(columns)))
