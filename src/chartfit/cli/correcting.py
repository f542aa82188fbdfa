"""The commands `edit` and `clicks` correct a reading, and print it as a clicks.json."""

from pathlib import Path

import click

from chartfit.cli import shared
from chartfit.cli.digitize import write_reading
from chartfit.cli.output import say_json, warn


@click.command()
@click.argument("source", metavar="PROJECT", type=Path)
@click.option("--clicks", type=Path, required=True, help="A clicks.json with axes, curves, values and deletions.")
@click.option("--alike", is_flag=True, help="Give its names and units to the project's like charts too.")
@shared.chart
@shared.as_json
@click.option(
    "-o", "--output", "outputs", multiple=True, required=True, type=Path, metavar="OUT",
    help="A .chartfit project, .csv points, a .png to check, or any export.",
)  # fmt: skip
def edit(source: Path, clicks: Path, alike: bool, chart: str | None, as_json: bool, outputs: tuple[Path, ...]) -> None:
    """Correct a reading. What you have not touched is decided again in that light."""
    from chartfit.workflows.exporting import export
    from chartfit.workflows.reading import correcting, digitize
    from chartfit.workflows.reading.doubts import describe_chart
    from chartfit.workflows.reading.revising import describe_changes

    for target in outputs:
        export.check_suffix(target)
    shared.protect([source, clicks], outputs)
    corrected = correcting.correct(
        shared.open_project(source, chart=chart, tell_doubts=False), clicks, names_alike=alike
    )
    shared.warn_of_doubts(corrected.project)
    write_reading(corrected.project, outputs)
    remarks = digitize.describe_confidence(corrected.chart) + describe_changes(corrected.changes)
    warn(f"{corrected.chart.name}: {digitize.summarise(corrected.chart)}. {remarks}".strip(), "")
    if as_json:
        say_json(
            {"charts": [describe_chart(corrected.chart)], "changes": [change.to_dict() for change in corrected.changes]}
        )


@click.command()
@click.argument("source", metavar="PROJECT", type=Path)
@shared.chart
def clicks(source: Path, chart: str | None) -> None:
    """Print a clicks.json that gives a chart's points again."""
    from chartfit.workflows.reading import correcting

    project = shared.open_project(source, chart=chart)
    click.echo(correcting.clicks_text(correcting.clicks_of(project)), nl=False)
    if len(project.charts) > 1:
        warn(f"This is {project.source.name}, one of {len(project.charts)} charts. --chart names another.", "Note")
