"""The command `doubts` lists or settles what is in doubt in a reading."""

from pathlib import Path

import click

from chartfit.cli import shared
from chartfit.cli.output import say, say_json
from chartfit.core.errors import InputError


@click.command()
@click.argument("source", metavar="PROJECT", type=Path)
@click.option("--settle", metavar="1,3|all", help="The doubts that you have checked; they no longer warn.")
@shared.chart
@shared.as_json
@shared.outputs("Save the settled project here. Default: where it is.")
def doubts(source: Path, settle: str | None, chart: str | None, as_json: bool, outputs: tuple[Path, ...]) -> None:
    """List what is in doubt in a project's reading, or settle it."""
    from chartfit.workflows.exporting.export import PROJECT_SUFFIX, save_project
    from chartfit.workflows.functions.options import names, whole
    from chartfit.workflows.reading import doubts as workflow

    project = shared.open_project(source, chart=chart, tell_doubts=False)
    if outputs and settle is None:
        raise InputError("-o goes with --settle.")
    if settle is not None:
        if any(target.suffix.lower() != PROJECT_SUFFIX for target in outputs or [source]):
            raise InputError(f"Only a {PROJECT_SUFFIX} file keeps what is settled. Name one with -o.")
        numbers = None if settle.strip().lower() == "all" else [whole(word, "--settle") for word in names(settle)]
        project = workflow.settle(project, numbers)
        for target in outputs or [source]:
            save_project(project, target)
    warnings = workflow.list_warnings(project)
    if as_json:
        say_json([warning.to_dict() for warning in warnings])
        return
    for number, warning in enumerate(warnings, 1):
        place = " (At pixel {:.0f}, {:.0f}.)".format(*warning.place) if warning.place else ""
        say(f"{number}. {warning.message}{place}")
    if not warnings:
        say("Nothing is in doubt.")
