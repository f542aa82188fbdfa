"""Digitizes many images, one process to a core."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from chartfit.core.errors import InputError
from chartfit.core.files import write_atomically
from chartfit.core.processes import worker_pool
from chartfit.formula.names import distinct_ignoring_case
from chartfit.workflows import export
from chartfit.workflows.digitize import Clicks, digitize, summarise
from chartfit.workflows.doubts import describe_chart
from chartfit.workflows.opening import open_scan

MOST_WORKERS = 8


@dataclass(frozen=True)
class Outcome:
    image: Path
    summary: str
    charts: list[dict[str, Any]] = field(default_factory=list)
    """As in `digitize --json`."""
    failed: bool = False

    @property
    def warnings(self) -> list[str]:
        return [warning["message"] for chart in self.charts for warning in chart["warnings"]]


def digitize_all(
    images: Sequence[Path], clicks: Clicks, page: int | None, folder: Path, *, every_chart: bool = False
) -> Iterator[Outcome]:
    """Writes NAME.chartfit and NAME.check.png for each image, and tells of each as it ends."""
    from joblib import delayed

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder {folder} cannot be created: {error.strerror}.") from None
    stems = distinct_ignoring_case(image.stem for image in images)
    work = (
        delayed(_digitize_one)(image, clicks, page, every_chart, folder, stem)
        for image, stem in zip(images, stems, strict=True)
    )
    yield from worker_pool(min(len(images), MOST_WORKERS), in_order=False)(work)


def _digitize_one(image: Path, clicks: Clicks, page: int | None, every_chart: bool, folder: Path, stem: str) -> Outcome:
    try:
        project = digitize(open_scan(image, page), clicks, every_chart=every_chart)
        export.save_project(project, folder / f"{stem}.chartfit")
        write_atomically(folder / f"{stem}.check.png", export.render_check_picture(project, "png"))
    except InputError as error:
        return Outcome(image, str(error), failed=True)
    except Exception as error:  # one image must not end the batch
        return Outcome(image, f"an unexpected error ({error!r}).", failed=True)
    charts = project.charts
    is_empty = not any(curve.points for chart in charts for curve in chart.curves) and clicks.curves != []
    return Outcome(image, "; ".join(map(summarise, charts)), [describe_chart(chart) for chart in charts], is_empty)
