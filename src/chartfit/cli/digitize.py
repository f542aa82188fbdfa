"""The command `digitize` turns scans into projects."""

from __future__ import annotations

import glob
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from chartfit.cli import shared
from chartfit.cli.output import say_json, warn
from chartfit.core.errors import InputError

if TYPE_CHECKING:
    from chartfit.workflows.files.opening import OpenProject
    from chartfit.workflows.reading.digitize import Clicks


@click.command()
@click.argument("images", nargs=-1, required=True, metavar="IMAGE...")
@click.option("--clicks", type=Path, help="A clicks.json with marks and curves. What it lacks is read from the chart.")
@click.option("--page", type=click.IntRange(1), help="Of a PDF or TIFF. Default: the first with a chart.")
@click.option("--pages", metavar="3-12,15|all", help="Read every chart on these pages.")
@click.option("--all", "every_chart", is_flag=True, help="Read every chart on the page. Default: the largest.")
@click.option(
    "-o", "--output", "outputs", multiple=True, required=True, metavar="OUT",
    help="A .chartfit project, .csv points, a .png to check, or any export. Or a folder, for a project of each image.",
)  # fmt: skip
@shared.as_json
def digitize(
    images: tuple[str, ...], clicks: Path | None, page: int | None, pages: str | None, every_chart: bool,
    outputs: tuple[str, ...], as_json: bool,
) -> None:  # fmt: skip
    """Turn scans, PDF pages or folders of them into projects."""
    from chartfit.cli import many
    from chartfit.workflows.exporting import export
    from chartfit.workflows.handbooks import batch
    from chartfit.workflows.reading.digitize import to_clicks

    paths = batch.scans_in(path for name in images for path in _matching(name))
    given = to_clicks(clicks)
    targets = [Path(output) for output in outputs]
    if outputs[0].endswith(("/", os.sep)) or targets[0].is_dir() or not targets[0].suffix:
        if len(targets) > 1:
            raise InputError(
                f"A folder such as {outputs[0]} must be the only output. Write the others in a second run."
            )
        scans = [path for path in paths if not path.name.endswith(batch.CHECK_PICTURE_ENDING)] or paths
        many.read_into_folder(
            batch.list_sheets(scans, pages, page, every_chart=every_chart), given, targets[0], as_json
        )
        return
    for target in targets:
        export.check_suffix(target)
    shared.protect([*paths, clicks], targets)
    if len(paths) == 1 and pages is None:
        _digitize_one(paths[0], given, page, every_chart, targets, as_json)
    elif pages is None and not any(target.suffix.lower() == export.PROJECT_SUFFIX for target in targets):
        raise InputError(
            f"{len(paths)} images need a project or a folder to go to, such as -o all.chartfit or -o results/"
        )
    else:
        many.read_into_project(batch.list_sheets(paths, pages, page, every_chart=every_chart), given, targets, as_json)


def _digitize_one(
    path: Path, given: Clicks, page: int | None, every_chart: bool, targets: list[Path], as_json: bool
) -> None:
    from chartfit.workflows.files.opening import open_scan
    from chartfit.workflows.reading import digitize as workflow
    from chartfit.workflows.reading.doubts import describe_chart

    opened = open_scan(path, page)
    project = workflow.digitize(opened, given, every_chart=every_chart)
    shared.warn_of_doubts(project)
    write_reading(project, targets)
    for chart in project.charts:
        name = path.name if len(project.charts) == 1 else chart.name
        remarks = workflow.describe_confidence(chart) + (chart.mesh.summary if chart.mesh else "")
        warn(f"{name}: {workflow.summarise(chart)}. {remarks}", "")
        for letter, axis in (("x", given.x), ("y", given.y)):
            if axis and axis.marks and axis.scale != "log" and chart.axis(letter).scale.name == "log":
                warn(f"The {letter} axis is taken as log, as its printed grid is.", "Note")
    note = workflow.more_pages_note(opened, path.name) if page is None else ""
    if note:
        warn(note, "Note")
    if as_json:
        say_json({"charts": [describe_chart(chart) for chart in project.charts]})


def _matching(name: str) -> list[Path]:
    """Expand * and ?, which Windows leaves to the program. A bracket there is part of a name."""
    matches = [] if Path(name).exists() else glob.glob(name.replace("[", "[[]"))  # noqa: PTH207
    return [Path(match) for match in sorted(matches) or [name]]


def write_reading(project: OpenProject, targets: Sequence[Path]) -> None:
    """Write the project, its points or its check picture; or fit it, for any other export."""
    from chartfit.cli.fit_text import show_warnings
    from chartfit.workflows.exporting import export
    from chartfit.workflows.functions.fit import fit_project

    fitted = None
    for target in targets:
        if export.is_of_reading(target):
            export.save_project(project, target)
        else:
            fitted = fitted or fit_project(project)
            export.export(fitted, target)
    if fitted:
        show_warnings(fitted.result, doubts=False)
