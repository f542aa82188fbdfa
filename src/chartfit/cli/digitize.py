"""digitize"""

from __future__ import annotations

import glob
import os
from pathlib import Path
from typing import TYPE_CHECKING

import click

from chartfit.cli import shared
from chartfit.cli.output import progress_bar, say, warn
from chartfit.core.errors import InputError
from chartfit.core.wording import counted

if TYPE_CHECKING:
    from chartfit.readers.clicks import Clicks


@click.command()
@click.argument("images", nargs=-1, required=True, metavar="IMAGE...")
@click.option("--clicks", type=Path, help="A clicks.json with marks and curves. What it lacks is read from the chart.")
@click.option("--page", type=click.IntRange(1), help="Of a PDF or TIFF. Default: the first with a chart.")
@click.option(
    "-o", "--output", "outputs", multiple=True, required=True, metavar="OUT",
    help="A .chartfit project, .csv points, a .png to check, or any export. For many images, a folder.",
)  # fmt: skip
def digitize(images: tuple[str, ...], clicks: Path | None, page: int | None, outputs: tuple[str, ...]) -> None:
    """Turn scans or PDF pages into projects."""
    from chartfit.api.results import PROJECT_SUFFIXES, Project
    from chartfit.export.formats import check_suffix
    from chartfit.project.document import Document
    from chartfit.readers.clicks import Clicks, read_clicks
    from chartfit.readers.scans import open_scan

    # Windows leaves wildcards to the program.
    paths = [
        Path(found)
        for name in images
        for found in ([name] if Path(name).exists() else sorted(glob.glob(name)) or [name])  # noqa: PTH207
    ]
    given, targets = read_clicks(clicks) if clicks else Clicks(), [Path(output) for output in outputs]
    if outputs[0].endswith(("/", os.sep)) or targets[0].is_dir() or not targets[0].suffix:
        _many([path for path in paths if not path.name.endswith(".check.png")] or paths, given, page, targets[0])
        return
    if len(paths) > 1:
        raise InputError(f"{len(paths)} images need a folder to go to, such as -o results/")
    for target in targets:
        check_suffix(target, PROJECT_SUFFIXES)
    for source in (paths[0], clicks or ""):
        shared.protect(source, targets)
    scan, figure = open_scan(paths[0], page)
    # Loaded only now, so that a bad file is refused without waiting for the tracer.
    from chartfit.workflows import batch
    from chartfit.workflows import digitize as from_clicks

    found = from_clicks.digitize(scan, figure, given)
    for doubt in found.doubts:
        warn(doubt)
    project = Project(Document((found.chart,)))
    for target in targets:
        if target.suffix.lower() in (".png", ".svg"):
            batch.write_picture(found.chart, target)
        else:
            (project.save if target.suffix.lower() == ".csv" else project.export)(target)
    warn(
        f"{paths[0].name}: {batch.chart_summary(found.chart)}. {found.chart.mesh.summary if found.chart.mesh else ''}",
        "",
    )


def _many(paths: list[Path], clicks: Clicks, page: int | None, folder: Path) -> None:
    """Exits with status 2 if any image failed."""
    from chartfit.workflows.batch import digitize_all

    outcomes = []
    with progress_bar("Digitizing") as progress:
        for outcome in digitize_all(paths, clicks, page, folder):
            outcomes.append(outcome)
            progress(len(outcomes) / len(paths))
            warn(
                f"[{len(outcomes)}/{len(paths)}] {outcome.image.name}{' failed' * outcome.failed}: {outcome.summary}",
                "",
            )
            for doubt in outcome.doubts:
                warn(f"{outcome.image.name}: {doubt}")
    failed = sorted(outcome.image.name for outcome in outcomes if outcome.failed)
    doubtful = sum(bool(outcome.doubts) and not outcome.failed for outcome in outcomes)
    good = f"{len(paths) - len(failed)} of {counted(len(paths), 'image')}"
    say(f"{good} digitized into {folder}, {doubtful} with warnings.")
    if failed:
        say(f"{len(failed)} failed: {', '.join(failed)}")
        raise SystemExit(2)
