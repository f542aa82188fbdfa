"""Digitizes many pages and images on all cores. One that fails spoils no other."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from chartfit.chart.chart import Chart
from chartfit.core.errors import InputError
from chartfit.core.files import read_bytes, write_atomically
from chartfit.core.isolation import each_apart
from chartfit.core.wording import listing
from chartfit.formula.names import distinct_ignoring_case
from chartfit.project.document import Document
from chartfit.readers.page_ranges import parse_pages, write_pages
from chartfit.workflows.exporting import export
from chartfit.workflows.files.opening import SCAN_SUFFIXES, OpenProject, open_scan
from chartfit.workflows.files.protection import SourceFile
from chartfit.workflows.reading.digitize import Clicks, digitize, more_pages_note, summarise

MOST_WORKERS = 8
CHECK_PICTURE_ENDING = ".check.png"

Pages = str | int | Iterable[int]


@dataclass(frozen=True)
class Sheet:
    """One image, or one page, to be read."""

    path: Path
    page: int | None = None
    """By default the first with a chart."""
    every_chart: bool = False
    may_be_blank: bool = False
    """It is one of many pages, and is passed over if it shows no chart."""
    stem: Path | None = None
    """Where its own project and check picture go, if it gets them."""
    failure: str = ""
    """Why its file could not be opened."""

    @property
    def name(self) -> str:
        return f"{self.path.name}, page {self.page}" if self.may_be_blank else self.path.name


@dataclass(frozen=True)
class Outcome:
    sheet: Sheet
    charts: list[Chart] = field(default_factory=list)
    failure: str = ""
    note: str = ""

    @property
    def summary(self) -> str:
        return self.failure or "; ".join(map(summarise, self.charts)) or "no chart"


def scans_in(paths: Iterable[Path]) -> list[Path]:
    """List files as they are named, and a folder's images and PDFs in their natural order."""
    scans = []
    for path in paths:
        if not path.is_dir():
            scans.append(path)
            continue
        inside = [file for file in path.iterdir() if file.suffix.lower() in SCAN_SUFFIXES and file.is_file()]
        inside = [
            file for file in inside if not (file.name.startswith(".") or file.name.endswith(CHECK_PICTURE_ENDING))
        ]
        if not inside:
            raise InputError(f"The folder {path} holds no image or PDF.")
        scans += sorted(
            inside,
            key=lambda file: [
                part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", file.name.casefold())
            ],
        )
    return scans


def list_sheets(paths: Sequence[Path], pages: Pages | None, page: int | None, *, every_chart: bool) -> list[Sheet]:
    """List what is to be read: of each file the `pages` with all their charts, or else one `page`."""
    from chartfit.readers.scans import open_pages

    if pages is None:
        return [Sheet(path, page, every_chart) for path in paths]
    if page is not None:
        raise InputError("Name either one page or several pages, not both.")
    wanted = pages if isinstance(pages, str | int) else list(pages)
    sheets = []
    for path in paths:
        try:
            count = open_pages(read_bytes(path), path.name).pages
            numbers = [1] if count == 1 < len(paths) else parse_pages(wanted, count, path.name)
        except InputError as error:
            if len(paths) == 1:
                raise
            sheets.append(Sheet(path, failure=str(error)))
        else:
            sheets += [Sheet(path, number, every_chart=True, may_be_blank=count > 1) for number in numbers]
    return sheets


def with_own_files(sheets: Sequence[Sheet], folder: Path) -> list[Sheet]:
    """Have each sheet written as NAME.chartfit and NAME.check.png in a folder."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder {folder} cannot be created: {error.strerror}.") from None
    stems = distinct_ignoring_case(
        f"{sheet.path.stem}_{sheet.page}" if sheet.may_be_blank else sheet.path.stem for sheet in sheets
    )
    return [replace(sheet, stem=folder / stem) for sheet, stem in zip(sheets, stems, strict=True)]


def read_sheets(
    sheets: Sequence[Sheet], clicks: Clicks, meanwhile: Callable[[], object] = lambda: None
) -> Iterator[Outcome]:
    """Tell of each sheet as it ends, in any order. `meanwhile` is called often, and may raise to stop the work."""
    for index, outcome in each_apart(partial(_read_sheet, clicks), sheets, MOST_WORKERS, meanwhile):
        yield Outcome(sheets[index], failure=str(outcome)) if isinstance(outcome, InputError) else outcome


def _read_sheet(clicks: Clicks, sheet: Sheet) -> Outcome:
    if sheet.failure:
        return Outcome(sheet, failure=sheet.failure)
    try:
        opened = open_scan(sheet.path, sheet.page)
        every_chart = sheet.every_chart and not (sheet.may_be_blank and clicks.are_of_one_chart)
        project = digitize(opened, clicks, every_chart=every_chart, may_be_blank=sheet.may_be_blank)
        if sheet.stem and project.charts:
            export.save_project(project, Path(f"{sheet.stem}.chartfit"))
            write_atomically(Path(f"{sheet.stem}{CHECK_PICTURE_ENDING}"), export.render_check_picture(project, "png"))
    except InputError as error:
        return Outcome(sheet, failure=str(error))
    except Exception as error:  # one image must not end the batch
        return Outcome(sheet, failure=f"an unexpected error ({error!r}).")
    charts = project.charts
    is_empty = not any(curve.points for chart in charts for curve in chart.curves) and clicks.curves != []
    failure = "; ".join(map(summarise, charts)) if is_empty and not sheet.may_be_blank else ""
    return Outcome(sheet, charts, failure, "" if sheet.page else more_pages_note(opened, sheet.path.name))


def project_of(sheets: Sequence[Sheet], outcomes: Iterable[Outcome]) -> OpenProject:
    """Put the charts that were read into one project, in the order of their sheets."""
    places = {sheet: place for place, sheet in enumerate(sheets)}
    ordered = sorted(outcomes, key=lambda outcome: places[outcome.sheet])
    charts = [chart for outcome in ordered for chart in outcome.charts]
    names = distinct_ignoring_case(chart.name for chart in charts)
    charts = [
        replace(chart, id=number, name=name) for number, (chart, name) in enumerate(zip(charts, names, strict=True), 1)
    ]
    notes = [
        f"{outcome.sheet.name} failed: {outcome.failure}" if outcome.failure else outcome.note for outcome in ordered
    ]
    files = tuple(SourceFile.of(path) for path in dict.fromkeys(sheet.path for sheet in sheets))
    return OpenProject(Document(tuple(charts)), notes=tuple(filter(None, notes)), files=files)


def require_charts(project: OpenProject) -> None:
    if not project.document.charts:
        raise InputError(" ".join(["No chart was found.", *project.notes[:3]]))


def describe_unread(sheets: Sequence[Sheet], outcomes: Iterable[Outcome]) -> str:
    """Name what is left after a stop, as it can be asked for again."""
    done, left = {outcome.sheet for outcome in outcomes}, dict[Path, list[int]]()
    for sheet in sheets:
        if sheet not in done:
            left.setdefault(sheet.path, []).extend([sheet.page] if sheet.page and sheet.may_be_blank else [])
    return listing(f"{path.name}, pages {write_pages(pages)}" if pages else path.name for path, pages in left.items())
