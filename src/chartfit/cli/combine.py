"""The command `combine` joins charts along a third quantity."""

from __future__ import annotations

from pathlib import Path

import click

from chartfit.cli import shared
from chartfit.cli.output import warn


@click.command()
@click.argument("projects", nargs=-1, required=True, type=Path, metavar="PROJECT...")
@click.option(
    "--third", metavar="NAME=20,40",
    help="What differs from chart to chart, and its value for each. Default: as their captions say.",
)  # fmt: skip
@click.option("--charts", metavar="1-3,5", help="Take only these of the projects' charts, counted from 1.")
@click.option(
    "-o", "--output", "outputs", multiple=True, required=True, type=Path, metavar="OUT",
    help="A .chartfit project, or any export.",
)  # fmt: skip
def combine(projects: tuple[Path, ...], third: str | None, charts: str | None, outputs: tuple[Path, ...]) -> None:
    """Join charts of one family along a third quantity."""
    from chartfit.cli.digitize import write_reading
    from chartfit.workflows.exporting import export
    from chartfit.workflows.files import opening
    from chartfit.workflows.functions import combining

    for output in outputs:
        export.check_suffix(output)
    combined = combining.combine([opening.open_project(path) for path in projects], third, charts)
    shared.warn_of_doubts(combined)
    write_reading(combined, outputs)
    warn(combining.describe(combined.source), "")
