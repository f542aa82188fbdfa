"""The command `points` prints a project's points as CSV."""

from pathlib import Path

import click

from chartfit.cli import shared
from chartfit.cli.output import warn
from chartfit.data.choices import TableChoices


@click.command()
@click.argument("project", type=Path)
@click.option("--pixels", is_flag=True, help="Add each point's place on the scan.")
@click.option("--at", metavar="1000:5000:5", help="Each curve at these x: first:last:count, or a list such as 1,2,5.")
@click.option(
    "--wide", is_flag=True, help="One column of x and one for each curve; on round x, unless --at gives them."
)
@shared.decimal_comma
@shared.chart
@shared.table_choices
def points(
    project: Path, pixels: bool, at: str | None, wide: bool, decimal: str, chart: str | None, choices: TableChoices
) -> None:
    """Print a project's points as CSV."""
    from chartfit.workflows.exporting.export import csv_text, list_points, notes_on_points

    opened = shared.open_project(project, chart=chart, choices=choices)
    click.echo(csv_text(list_points(opened, pixels=pixels, at=at, wide=wide), decimal), nl=False)
    for note in notes_on_points(opened, are_resampled=wide or at is not None):
        warn(note, "Note")
