"""points"""

from pathlib import Path

import click

from chartfit.cli import shared


@click.command()
@click.argument("project", type=Path)
@click.option("--pixels", is_flag=True, help="Add each point's place on the scan.")
@click.option("--at", metavar="1000:5000:5", help="Each curve at these x: first:last:count, or a list such as 1,2,5.")
@shared.chart
@shared.sheet
def points(project: Path, pixels: bool, at: str | None, chart: str | None, sheet: str | None) -> None:
    """Print a project's points as CSV."""
    from chartfit.workflows.export import list_points, to_csv

    click.echo(
        to_csv(list_points(shared.open_project(project, chart=chart, sheet=sheet), pixels=pixels, at=at)), nl=False
    )
