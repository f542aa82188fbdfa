"""The command `compare` plots equations together, or ranks them against data."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from chartfit.cli import shared
from chartfit.cli.output import say, say_json, say_table, warn
from chartfit.core.errors import InputError
from chartfit.core.wording import quoted
from chartfit.data.choices import TableChoices

if TYPE_CHECKING:
    from chartfit.data.equation import Equation
    from chartfit.workflows.files.opening import OpenProject
    from chartfit.workflows.functions.compare import Ranking, Sweep


@click.command()
@click.argument("words", nargs=-1, required=True, metavar="NAME|PROJECT... [Pr=4 Re=10:1e5]")
@click.option("--table", type=Path, help="Rank them against this table or project.")
@click.option("--response", help="The table's measured column.")
@shared.match
@shared.table_choices
@shared.as_json
@shared.outputs("Write a figure (.png, .svg) or the numbers (.csv).")
def compare(
    words: tuple[str, ...], table: Path | None, response: str | None, match: tuple[str, ...],
    choices: TableChoices, as_json: bool, outputs: tuple[Path, ...],
) -> None:  # fmt: skip
    """Plot correlations and fits together, or rank them against data."""
    from chartfit.workflows.exporting.export import equation_of
    from chartfit.workflows.files.opening import OpenProject
    from chartfit.workflows.functions.fit import STALE
    from chartfit.workflows.functions.options import pairs

    for path in outputs:
        if path.suffix.lower() not in (".png", ".svg", ".csv"):
            raise InputError(f"{quoted(path.name)}: a comparison is written as .png, .svg or .csv.")
    names = [word for word in words if "=" not in word or Path(word).is_file()]
    given = shared.assignments([word for word in words if word not in names])
    matched = pairs(match, "--match")
    if not names:
        raise InputError("Name what to compare, such as: chartfit compare prost wilke Pr=4 Re=10:1e5")
    shared.protect([*names, table], outputs)
    stems = [Path(name).stem for name in names]
    contents = {
        stem if stems.count(stem) == 1 else name: shared.open_entry_or_project(name)
        for name, stem in zip(names, stems, strict=True)
    }
    data = shared.open_project(table, choices=choices) if table else None
    if data is None and not given:
        data = next((content for content in contents.values() if isinstance(content, OpenProject)), None)
    # A project without a fit may stand for its points alone.
    rivals = {name: content for name, content in contents.items() if content is not data or data.document.fits}
    equations = {name: equation_of(content) for name, content in (rivals or contents).items()}
    for name, equation in equations.items():
        for caveat in equation.caveats:
            if caveat.kind == STALE:
                warn(f"{name}: {caveat.message}")
    if data is None or not rivals:
        _along_input(equations, given, matched, as_json, outputs)
    else:
        _against_data(equations, data, response, given, matched, as_json, outputs)


def _write(outputs: tuple[Path, ...], rows: list[list[Any]], compared: Sweep | Ranking) -> None:
    from chartfit.core.files import write_atomically
    from chartfit.workflows.exporting.export import csv_bytes
    from chartfit.workflows.functions.compare import render_figure

    for path in outputs:
        kind = path.suffix.lower()[1:]
        write_atomically(path, csv_bytes(rows) if kind == "csv" else render_figure(compared, kind))


def _along_input(
    equations: dict[str, Equation],
    given: dict[str, str],
    matched: dict[str, str],
    as_json: bool,
    outputs: tuple[Path, ...],
) -> None:
    import numpy as np

    from chartfit.data.numbers import readable
    from chartfit.workflows.functions.compare import sweep

    swept = sweep(equations, given, matched)
    header = [swept.along.symbol, *(line.name for line in swept.lines)]
    numbers = np.column_stack([swept.x, *(line.y for line in swept.lines)])
    _write(outputs, [header, *numbers.tolist()], swept)
    if as_json:
        lines = [
            {
                "name": line.name,
                "values": [None if v != v else v for v in line.y.tolist()],
                "in_range": line.inside.tolist(),
            }
            for line in swept.lines
        ]
        say_json({"input": swept.along.symbol, "values": swept.x.tolist(), "correlations": lines})
        return
    shown = np.unique(
        abs(swept.x[:, None] - swept.along.scale.spread(swept.x[0], swept.x[-1], 9)).argmin(axis=0)
    ).tolist()
    shown = list(range(len(swept.x))) if swept.is_listed else shown
    rows = [
        [readable(swept.x[i]), *(readable(line.y[i]) + (" " if line.inside[i] else "*") for line in swept.lines)]
        for i in shown
    ]
    say_table(header, rows, left=0)
    say(f"\n* outside its range. {swept.spread_words}")


def _against_data(
    equations: dict[str, Equation], data: OpenProject, response: str | None, given: dict[str, str],
    matched: dict[str, str], as_json: bool, outputs: tuple[Path, ...],
) -> None:  # fmt: skip
    from chartfit.workflows.functions.compare import RANK_HEADER, rank_against, rank_rows

    ranking = rank_against(data, equations, given, matched, response)
    for message in ranking.left_out:
        warn(message)
    keys = ("name", "mean_percent", "max_percent", "bias_percent", "points", "in_range")
    rows = [[getattr(rank, key) for key in keys] for rank in ranking.ranks]
    _write(outputs, [list(keys), *rows], ranking)
    if as_json:
        say_json([dict(zip(keys, row, strict=True)) for row in rows])
    else:
        say(f"{ranking.title}\n")
        say_table(RANK_HEADER, rank_rows(ranking.ranks))
