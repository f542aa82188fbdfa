"""digitize"""

from __future__ import annotations

import glob
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from chartfit.cli import shared
from chartfit.cli.output import progress_bar, say, say_json, warn
from chartfit.core.errors import InputError
from chartfit.core.wording import counted

if TYPE_CHECKING:
    from chartfit.workflows.digitize import Clicks
    from chartfit.workflows.opening import OpenProject


@click.command()
@click.argument("images", nargs=-1, required=True, metavar="IMAGE...")
@click.option("--clicks", type=Path, help="A clicks.json with marks and curves. What it lacks is read from the chart.")
@click.option("--page", type=click.IntRange(1), help="Of a PDF or TIFF. Default: the first with a chart.")
@click.option("--all", "every_chart", is_flag=True, help="Read every chart on the page. Default: the largest.")
@click.option(
    "-o", "--output", "outputs", multiple=True, required=True, metavar="OUT",
    help="A .chartfit project, .csv points, a .png to check, or any export. For many images, a folder.",
)  # fmt: skip
@shared.as_json
def digitize(
    images: tuple[str, ...], clicks: Path | None, page: int | None, every_chart: bool, outputs: tuple[str, ...],
    as_json: bool,
) -> None:  # fmt: skip
    """Turn scans or PDF pages into projects."""
    from chartfit.workflows import digitize as workflow
    from chartfit.workflows import export
    from chartfit.workflows.doubts import describe_chart
    from chartfit.workflows.opening import open_scan

    paths = [path for name in images for path in _matching(name)]
    given, targets = workflow.to_clicks(clicks), [Path(output) for output in outputs]
    if outputs[0].endswith(("/", os.sep)) or targets[0].is_dir() or not targets[0].suffix:
        scans = [path for path in paths if not path.name.endswith(".check.png")] or paths
        _digitize_many(scans, given, page, every_chart, targets[0], as_json)
        return
    if len(paths) > 1:
        raise InputError(f"{len(paths)} images need a folder to go to, such as -o results/")
    for target in targets:
        export.check_suffix(target)
    shared.protect([paths[0], clicks], targets)
    project = workflow.digitize(open_scan(paths[0], page), given, every_chart=every_chart)
    shared.warn_of_doubts(project)
    write_reading(project, targets)
    for chart in project.charts:
        name = paths[0].name if len(project.charts) == 1 else chart.name
        remarks = workflow.describe_confidence(chart) + (chart.mesh.summary if chart.mesh else "")
        warn(f"{name}: {workflow.summarise(chart)}. {remarks}", "")
        for letter, axis in (("x", given.x), ("y", given.y)):
            if axis and axis.marks and axis.scale != "log" and chart.axis(letter).scale.name == "log":
                warn(f"The {letter} axis is taken as log, as its printed grid is.", "Note")
    if as_json:
        say_json({"charts": [describe_chart(chart) for chart in project.charts]})


def _matching(name: str) -> list[Path]:
    """Windows leaves * and ? to the program. A bracket there is part of a name."""
    matches = [] if Path(name).exists() else glob.glob(name.replace("[", "[[]"))  # noqa: PTH207
    return [Path(match) for match in sorted(matches) or [name]]


def write_reading(project: OpenProject, targets: Sequence[Path]) -> None:
    """Write the project, its points or its check picture; or fit it, for any other export."""
    from chartfit.cli.fit_text import show_warnings
    from chartfit.workflows import export
    from chartfit.workflows.fit import fit_project

    fitted = None
    for target in targets:
        if target.suffix.lower() in (".csv", ".png", ".svg") or not export.needs_fit(target):
            export.save_project(project, target)
        else:
            export.export(fitted := fitted or fit_project(project), target)
    if fitted:
        show_warnings(fitted.result, doubts=False)


def _digitize_many(
    paths: list[Path], clicks: Clicks, page: int | None, every_chart: bool, folder: Path, as_json: bool
) -> None:
    """Exits with status 2 if any image failed."""
    from chartfit.workflows.batch import digitize_all

    outcomes = []
    with progress_bar("Digitizing") as progress:
        for outcome in digitize_all(paths, clicks, page, folder, every_chart=every_chart):
            outcomes.append(outcome)
            progress(len(outcomes) / len(paths))
            name = outcome.image.name
            warn(f"[{len(outcomes)}/{len(paths)}] {name}{' failed' if outcome.failed else ''}: {outcome.summary}", "")
            for message in outcome.warnings:
                warn(f"{name}: {message}")
    outcomes.sort(key=lambda outcome: paths.index(outcome.image))
    failed = [outcome for outcome in outcomes if outcome.failed]
    if as_json:
        charts = [chart | {"image": str(outcome.image)} for outcome in outcomes for chart in outcome.charts]
        say_json({"charts": charts, "failed": [{"image": str(bad.image), "error": bad.summary} for bad in failed]})
    else:
        doubtful = sum(bool(outcome.warnings) and not outcome.failed for outcome in outcomes)
        good = f"{len(paths) - len(failed)} of {counted(len(paths), 'image')}"
        say(f"{good} digitized into {folder}, {doubtful} with warnings.")
        if failed:
            say(f"{len(failed)} failed: {', '.join(sorted(bad.image.name for bad in failed))}")
    if failed:
        raise SystemExit(2)
