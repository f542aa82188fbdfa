"""compare"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from chartfit.cli import shared
from chartfit.cli.output import say, say_json, say_table
from chartfit.core.errors import InputError
from chartfit.core.wording import quoted

if TYPE_CHECKING:
    from chartfit.data.equation import Equation
    from chartfit.fitting.dataset.dataset import Source


@click.command()
@click.argument("words", nargs=-1, required=True, metavar="NAME|PROJECT... [Pr=4 Re=10:1e5]")
@click.option("--table", type=Path, help="Rank them against this table or project.")
@click.option("--response", help="The table's measured column.")
@shared.match
@shared.sheet
@shared.as_json
@shared.outputs("Write a figure (.png, .svg) or the numbers (.csv).")
def compare(
    words: tuple[str, ...], table: Path | None, response: str | None, match: tuple[str, ...],
    sheet: str | None, as_json: bool, outputs: tuple[Path, ...],
) -> None:  # fmt: skip
    """Plot correlations and fits together, or rank them against data."""
    from chartfit.api import Project
    from chartfit.fitting.options import pairs

    for path in outputs:
        if path.suffix.lower() not in (".png", ".svg", ".csv"):
            raise InputError(f"{quoted(path.name)}: a comparison is written as .png, .svg or .csv.")
    names = [word for word in words if "=" not in word or Path(word).is_file()]
    given, matched = (shared.assignments([word for word in words if word not in names]), pairs(match, "--match"))
    if not names:
        raise InputError("Name what to compare, such as: chartfit compare prost wilke Pr=4 Re=10:1e5")
    stems = [Path(name).stem for name in names]
    subjects = {
        stem if stems.count(stem) == 1 else name: shared.entry_or_project(name)
        for name, stem in zip(names, stems, strict=True)
    }
    data = shared.loaded(table, sheet=sheet) if table else None
    if data is None and not given:
        data = next((subject for subject in subjects.values() if isinstance(subject, Project)), None)
    equations = {name: own._equation for name, own in subjects.items() if own is not data or own._document.fits}
    if data is None or not equations:
        _along_input({name: own._equation for name, own in subjects.items()}, given, matched, as_json, outputs)
        return
    shared.protect(table or "", outputs)
    source = data._document.default_source
    _against_data(equations, source, response, given, matched, as_json, outputs)


def _write(outputs: tuple[Path, ...], rows: list[list[Any]], figure: Callable[[Any], Any]) -> None:
    from chartfit.core.files import write_atomically
    from chartfit.export.delimited import csv_bytes

    for path in outputs:
        if (kind := path.suffix.lower()[1:]) == "csv":
            write_atomically(path, csv_bytes(rows))
        else:
            from chartfit.export import figures

            write_atomically(path, figures.to_bytes(figure(figures), kind))


def _along_input(
    equations: dict[str, Equation],
    given: dict[str, str],
    matched: dict[str, str],
    as_json: bool,
    outputs: tuple[Path, ...],
) -> None:
    import numpy as np

    from chartfit.data.numbers import readable
    from chartfit.fitting.diagnostics.comparison import sweep

    found = sweep(equations, given, matched)
    header = [found.along.symbol, *(line.name for line in found.lines)]
    numbers = np.column_stack([found.x, *(line.y for line in found.lines)])
    _write(outputs, [header, *numbers.tolist()], lambda figures: figures.sweep_figure(found))
    if as_json:
        lines = [
            {
                "name": line.name,
                "values": [None if v != v else v for v in line.y.tolist()],
                "in_range": line.inside.tolist(),
            }
            for line in found.lines
        ]
        say_json({"input": found.along.symbol, "values": found.x.tolist(), "correlations": lines})
        return
    shown = np.unique(abs(found.x[:, None] - found.along.spread(found.x[0], found.x[-1], 9)).argmin(axis=0)).tolist()
    rows = [
        [readable(found.x[i]), *(readable(line.y[i]) + " *"[not line.inside[i]] for line in found.lines)] for i in shown
    ]
    say_table(header, rows, left=0)
    say(f"\n* outside its range. {found.spread_words}")


def _against_data(
    equations: dict[str, Equation], source: Source, response: str | None, given: dict[str, str],
    matched: dict[str, str], as_json: bool, outputs: tuple[Path, ...],
) -> None:  # fmt: skip
    from chartfit.chart.chart import Chart
    from chartfit.fitting.dataset.selection import table_of
    from chartfit.fitting.diagnostics import comparison

    table = table_of(source)
    measured = comparison.measured_column(equations, table, response)
    ranks = comparison.rank(equations, table, measured, given, matched)
    keys = ("name", "mean_percent", "max_percent", "bias_percent", "points", "in_range")
    rows = [[getattr(rank, key) for key in keys] for rank in ranks]

    def figure(figures: Any) -> Any:
        if isinstance(source, Chart) and source.scan:
            return figures.scan_figure(source, comparison.over_chart(equations, source, given, matched))
        return figures.parity_figure(ranks, measured, table.numbers(measured.symbol))

    _write(outputs, [list(keys), *rows], figure)
    if as_json:
        say_json([dict(zip(keys, row, strict=True)) for row in rows])
    else:
        say(f"Deviation from {measured.name} in {table.name}:\n")
        say_table(comparison.RANK_HEADER, comparison.rank_rows(ranks))
