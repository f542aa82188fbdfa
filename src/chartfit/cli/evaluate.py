"""The command `eval` evaluates a fit or a library entry, or solves it for an input."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from chartfit.cli import shared
from chartfit.cli.output import say, warn
from chartfit.core.errors import InputError
from chartfit.core.wording import quoted
from chartfit.data.choices import TableChoices

if TYPE_CHECKING:
    from chartfit.data.derived.derivation import Derivation
    from chartfit.data.equation import Equation
    from chartfit.data.table import Table


@click.command("eval")
@click.argument("source", metavar="NAME|PROJECT")
@click.argument("values", nargs=-1, metavar="[Re=1000 D='12 mm' ...]")
@click.option("--table", type=Path, help="Print this table as CSV, with a column of results added.")
@click.option("--solve", metavar="INPUT", help="Find this input from the response's value; prints every solution.")
@click.option("--unit", help="Give the result in this unit, such as kW.")
@shared.derivation(solve=False)
@shared.decimal_comma
@shared.match
@shared.chart
@shared.table_choices
@shared.outputs("Write the table to this CSV file.")
def evaluate(
    source: str, values: tuple[str, ...], table: Path | None, solve: str | None, match: tuple[str, ...],
    unit: str | None, decimal: str, chart: str | None, choices: TableChoices, outputs: tuple[Path, ...],
    derivation: Derivation,
) -> None:  # fmt: skip
    """Evaluate a fit or a library entry. With a range, Re=1000:5000:5, or a list, Re=1,2,5, it prints CSV."""
    from chartfit.data.derived.converted import in_units
    from chartfit.data.sweeps import comma_notes, tabulate_ranges

    given = shared.assignments(values)
    shared.protect([source, table], outputs)
    equation = shared.open_equation(source, chart=chart)
    equation = derivation.of(in_units(equation, {equation.response.symbol: unit}) if unit else equation)
    swept = None if table or solve else tabulate_ranges(equation, given)
    if (outputs and not (table or swept)) or (solve and (table or outputs)):
        raise InputError("-o goes with --table or a range, and --solve without them.")
    if solve:
        _backwards(equation, solve, given)
        return
    if table:
        _put_out(*_on_table(equation, table, choices, given, match), outputs, decimal)
    elif swept:
        _put_out(*swept, outputs, decimal)
    else:
        bound = equation.bind(given)
        say(repr(float(equation.evaluate(bound))))
        for message in equation.warnings_at(bound):
            warn(message)
    for note in comma_notes(equation, given):
        warn(note, "Note")


def _backwards(equation: Equation, unknown: str, given: dict[str, str]) -> None:
    from chartfit.data.inversion import solve_for
    from chartfit.data.quantity import match

    inputs = {entry.symbol for entry in equation.inputs}
    name = next((name for name in given if name not in inputs and match(name, [equation.response])), None)
    if name is None:
        raise InputError(f"To solve for {unknown}, give the response too, as {equation.response.symbol}=VALUE.")
    wanted = given.pop(name)
    solutions = solve_for(equation, unknown, wanted, given)
    say("\n".join(map(repr, solutions)))
    for message in equation.warnings_at(equation.bind({**given, unknown: solutions})):
        warn(message)


def _on_table(
    equation: Equation,
    path: Path,
    choices: TableChoices,
    given: dict[str, str],
    match: tuple[str, ...],
) -> tuple[Table, list[str]]:
    from chartfit.data.binding import with_results
    from chartfit.workflows.functions.fit import tabulate_project
    from chartfit.workflows.functions.options import pairs

    rows = tabulate_project(shared.open_project(path, choices=choices))
    return with_results(equation, rows, pairs(match, "--match"), given)


def _put_out(table: Table, messages: list[str], outputs: tuple[Path, ...], decimal: str) -> None:
    from chartfit.core.files import write_atomically
    from chartfit.workflows.exporting.export import csv_bytes, csv_text, table_rows

    for output in outputs:
        if output.suffix.lower() != ".csv":
            raise InputError(f"{quoted(output.name)}: the table is written as .csv.")
        write_atomically(output, csv_bytes(table_rows(table), decimal))
    if not outputs:
        click.echo(csv_text(table_rows(table), decimal), nl=False)
    for message in messages:
        warn(message)
