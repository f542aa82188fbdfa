"""Adiutori's aids: expand, plan, separability and generic."""

from dataclasses import asdict
from pathlib import Path

import click

from chartfit.cli import shared
from chartfit.cli.output import say, say_json
from chartfit.core.errors import InputError
from chartfit.data.choices import TableChoices


@click.command()
@click.argument("source", metavar="NAME|PROJECT")
@click.option(
    "--group", "groups", multiple=True, metavar="Re=D*G/mu", help="Define a group. Re, Pr, Nu and St are known."
)
@shared.as_json
def expand(source: str, groups: tuple[str, ...], as_json: bool) -> None:
    """Write a law in groups out in the measured quantities."""
    from chartfit.correlations import expansion, library
    from chartfit.data.equation import Equation
    from chartfit.workflows.exporting.export import equation_of

    content = shared.open_entry_or_project(source)
    known = library.entry_named(source).groups if isinstance(content, Equation) else {}
    expanded = expansion.expand(equation_of(content), known | shared.assignments(groups))
    if as_json:
        say_json(asdict(expanded))
    else:
        say("\n".join(expanded.lines))


@click.command()
@click.argument("settings", nargs=-1, required=True, metavar="G=1:10 T=20:100 [D=10,20,30]")
@click.option("--levels", type=int, default=5, show_default=True, help="Values in each range.")
@click.option("--response", default="h", show_default=True, help="The column to fill in.")
@click.option("--log", default="", help="The inputs whose levels are spaced logarithmically.")
@shared.outputs("Write the plan to this CSV file.")
def plan(settings: tuple[str, ...], levels: int, response: str, log: str, outputs: tuple[Path, ...]) -> None:
    """Write an experiment plan that tests separability."""
    from chartfit.core.files import write_atomically
    from chartfit.correlations.plan import plan as planned
    from chartfit.workflows.exporting.export import csv_bytes, table_rows, to_csv
    from chartfit.workflows.functions.options import names

    rows = table_rows(planned(shared.assignments(settings), response, levels, names(log)))
    for path in outputs:
        if path.suffix.lower() != ".csv":
            raise InputError(f"{path.name}: a plan is written as .csv.")
        write_atomically(path, csv_bytes(rows))
    if not outputs:
        click.echo(to_csv(rows), nl=False)


@click.command()
@click.argument("source", metavar="INPUT", type=Path)
@click.option("--inputs", help="The input columns.")
@click.option("--response", help="The measured column.")
@shared.table_choices
@shared.as_json
def separability(source: Path, inputs: str | None, response: str | None, choices: TableChoices, as_json: bool) -> None:
    """Test whether each input's effect holds at both extremes of the others."""
    from chartfit.workflows.functions.aids import check_separability

    interactions = check_separability(shared.open_project(source, choices=choices), inputs, response)
    if as_json:
        pairs = [
            asdict(pair) | {"first": pair.first.symbol, "second": pair.second.symbol, "separable": not pair.matters}
            for pair in interactions
        ]
        say_json({"separable": not any(pair.matters for pair in interactions), "pairs": pairs})
    else:
        say("\n".join(pair.words for pair in interactions))


@click.command()
@click.argument("source", metavar="NAME|PROJECT")
@click.option("--properties", required=True, type=Path, help="A table of the fluid's properties against its state.")
@click.option("--variable", default="T", show_default=True, help="The input that the properties depend on.")
@click.option("--inputs", default="", help="The properties to use. Default: all.")
@click.option("--fix", multiple=True, metavar="cp=0.4", help="Hold a property's exponent.")
@shared.outputs("Write the generic law, by extension.")
def generic(
    source: str, properties: Path, variable: str, inputs: str, fix: tuple[str, ...], outputs: tuple[Path, ...]
) -> None:
    """Turn a law for one fluid into a law for any."""
    from chartfit.workflows.exporting import export
    from chartfit.workflows.functions import aids

    law = aids.make_generic(shared.open_equation(source), shared.open_project(properties), variable, inputs, fix)
    shared.protect([source, properties], outputs)
    for path in outputs:
        export.export(law, path)
    say("\n".join(aids.describe_law(law)))
