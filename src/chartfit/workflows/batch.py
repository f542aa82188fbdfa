"""Digitizes many images, one process to a core."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from chartfit.chart.chart import Chart
from chartfit.core.errors import InputError
from chartfit.core.files import write_atomically
from chartfit.core.wording import counted
from chartfit.formula.names import distinct_ignoring_case
from chartfit.project import storage
from chartfit.project.document import Document
from chartfit.readers.clicks import Clicks
from chartfit.readers.scans import open_scan
from chartfit.workflows.digitize import digitize


@dataclass(frozen=True)
class Outcome:
    image: Path
    summary: str
    doubts: tuple[str, ...] = ()
    failed: bool = False


def chart_summary(chart: Chart) -> str:
    points = sum(len(curve.points) for curve in chart.curves)
    axes = "" if chart.calibration else ", axes not set"
    return f"{counted(len(chart.curves), 'curve')}, {counted(points, 'point')}{axes}"


def write_picture(chart: Chart, path: Path) -> None:
    from chartfit.export import figures

    write_atomically(path, figures.to_bytes(figures.scan_figure(chart), path.suffix.lower()[1:], 130))


def digitize_all(images: Sequence[Path], clicks: Clicks, page: int | None, folder: Path) -> Iterator[Outcome]:
    """Writes NAME.chartfit and NAME.check.png for each image, and tells of each as it ends."""
    from joblib import Parallel, cpu_count, delayed

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder {folder} cannot be created: {error.strerror}.") from None
    stems = distinct_ignoring_case(image.stem for image in images)
    work = (delayed(_one)(image, clicks, page, folder, stem) for image, stem in zip(images, stems, strict=True))
    yield from Parallel(min(len(images), cpu_count(), 8), return_as="generator_unordered")(work)


def _one(image: Path, clicks: Clicks, page: int | None, folder: Path, stem: str) -> Outcome:
    try:
        found = digitize(*open_scan(image, page), clicks)
        storage.save(Document((found.chart,)), folder / f"{stem}.chartfit")
        write_picture(found.chart, folder / f"{stem}.check.png")
    except InputError as error:
        return Outcome(image, str(error), failed=True)
    except Exception as error:  # one image must not end the batch
        return Outcome(image, f"an unexpected error ({error!r}).", failed=True)
    empty = not any(curve.points for curve in found.chart.curves) and clicks.curves != []
    return Outcome(image, chart_summary(found.chart), found.doubts, empty)
