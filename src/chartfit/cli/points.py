"""points"""

from pathlib import Path

import click

from chartfit.cli import shared


@click.command()
@click.argument("project", type=Path)
@click.option("--pixels", is_flag=True, help="Add each point's place on the scan.")
@shared.chart
@shared.sheet
def points(project: Path, pixels: bool, chart: str | None, sheet: str | None) -> None:
    """Print a project's points as CSV."""
    from chartfit.export.delimited import to_csv

    click.echo(to_csv(shared.loaded(project, chart=chart, sheet=sheet).points(pixels=pixels)), nl=False)
