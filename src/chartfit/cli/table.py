"""The command `table` writes a lookup table."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from chartfit.cli import shared
from chartfit.cli.output import warn

if TYPE_CHECKING:
    from chartfit.data.derived.derivation import Derivation


@click.command()
@click.argument("source", metavar="NAME|PROJECT")
@click.argument("ranges", nargs=-1, metavar="[Re=10:1e5:20 Pr=1,2,5]")
@click.option(
    "--tolerance", default="0.005", help="Of linear lookup, as a share of the response's range. Default: 0.005."
)
@shared.derivation()
@shared.decimal_comma
@shared.chart
@shared.outputs("By extension: .csv .xlsx .npz .mat .h, .txt (Modelica) or .xml (JSBSim). Default: print CSV.")
def table(
    source: str, ranges: tuple[str, ...], tolerance: str, derivation: Derivation, decimal: str, chart: str | None,
    outputs: tuple[Path, ...],
) -> None:  # fmt: skip
    """Write a lookup table. An input gets the breakpoints that you give, or else those that keep the tolerance."""
    from chartfit.workflows.exporting import export, lookup

    for path in outputs:
        lookup.check_table_suffix(path)
    shared.protect([source], outputs)
    given, share = shared.assignments(ranges), lookup.parse_tolerance(tolerance)
    content = export.derive(shared.open_entry_or_project(source, chart=chart, tell_doubts=False), derivation.of)
    made = lookup.tabulate(content, given, share)
    for path in outputs:
        lookup.write_table(made, path, decimal)
    if not outputs:
        click.echo(export.csv_text(lookup.table_rows(made), decimal), nl=False)
    for caveat in made.equation.caveats:
        warn(caveat.message)
    warn(f"{made.summary} {made.outside_words}".strip(), "Note")
