"""fit, find and transition, which share their options."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from chartfit.cli import shared
from chartfit.cli.output import progress_bar, say, say_json, warn
from chartfit.core.errors import InputError

if TYPE_CHECKING:
    from chartfit.api import Project

_common = shared.together(
    click.argument("source", metavar="INPUT", type=Path),
    click.option("--inputs", help="The input columns, such as Re,Pr."),
    click.option("--response", help="The column to explain. Default: the last one of numbers."),
    click.option("--log", help="The quantities on log scales, or none."),
    click.option("--objective", help="What is minimised: absolute, relative, log, minimax or robust."),
    click.option("--compute", multiple=True, metavar="NAME=FORMULA", help="Add a computed column first."),
    click.option("--weights", metavar="COLUMN", help="A column of weights; 0 leaves a row out."),
    click.option("--limits", metavar="LOW:HIGH", help="Warn if the formula can leave these limits."),
    click.option("--by", metavar="COLUMN", help="One result for each group; for a chart, --by curve."),
    shared.chart,
    shared.sheet,
    shared.rounding,
    shared.as_json,
    shared.outputs("Write a project, workbook, function, figure or report, by extension. Repeatable."),
)


@click.command()
@click.option("--model", help="A model or a library entry. Default: the project's own, or arctan-blend.")
@click.option("--formula", help="A formula such as 'a * Re^b'. Unknown names are coefficients.")
@click.option("--start", multiple=True, metavar="a=1,b=2", help="Start values; none are needed.")
@click.option("--fix", multiple=True, metavar="a=1", help="Coefficients to hold.")
@click.option("--bounds", multiple=True, metavar="a=0:1", help="Limits of coefficients.")
@click.option("--degree", type=int, help="Of a polynomial or rational form.")
@click.option("--vary", type=int, help="Make each coefficient a polynomial of this degree in the curve parameter.")
@shared.match
@_common
def fit(**options: Any) -> None:
    """Fit a formula to a project or a table."""
    from chartfit import api

    _run(lambda project, own: api.fit(project, **own), **options)


@click.command()
@click.option("--max-coefficients", type=int, default=16, show_default=True)
@_common
def find(max_coefficients: int, **options: Any) -> None:
    """Search for the simplest formula that fits."""
    from chartfit.api.fitting import find_with_progress

    def search(project: Project, own: dict[str, Any]) -> Any:
        with progress_bar("Searching") as progress:
            return find_with_progress(project, max_coefficients, own, progress)

    _run(search, **options)


@click.command()
@click.option("--regimes", type=int, help="1, 2 or 3. Default: as many as the data justifies.")
@click.option("--join", help="How the laws meet: as-fitted (default), continuous or smooth.")
@_common
def transition(**options: Any) -> None:
    """Find where one law gives way to another."""
    from chartfit import api

    _run(lambda project, own: api.transition(project, **own), **options)


def _run(
    work: Callable[[Project, dict[str, Any]], Any],
    source: Path,
    chart: str | None,
    sheet: str | None,
    rounding: bool,
    as_json: bool,
    outputs: tuple[Path, ...],
    **options: Any,
) -> None:
    from chartfit.api.results import PROJECT_SUFFIXES
    from chartfit.cli.fit_text import show_choices, show_fit, show_warnings
    from chartfit.export.formats import check_suffix
    from chartfit.formula.names import distinct_ignoring_case

    for path in outputs:
        check_suffix(path, PROJECT_SUFFIXES)
    shared.protect(source, outputs)
    answer = work(shared.loaded(source, chart=chart, sheet=sheet), {k: v for k, v in options.items() if v != ()})
    grouped = isinstance(answer, dict)
    groups: dict[str, Any] = answer if grouped else {"": answer}
    tags = distinct_ignoring_case(re.sub(r"[^\w.-]+", "_", key)[:60] for key in groups)
    printed: dict[str, Any] = {}
    for (key, found), tag in zip(groups.items(), tags, strict=True):
        if isinstance(found, InputError):
            warn(f"{key} is not fitted. {found}")
            printed[key] = {"error": str(found)}
            continue
        fits = [fit.rounded() if rounding else fit for fit in (found if isinstance(found, list) else [found])]
        for path in outputs:
            fits[0].export(path.with_stem(f"{path.stem}_{tag}") if grouped else path)
        if as_json:
            printed[key] = [fit.to_dict() for fit in fits] if isinstance(found, list) else fits[0].to_dict()
        else:
            if grouped:
                say(f"\n== {key} ==")
            if isinstance(found, list):
                show_choices([fit._result for fit in fits])
            show_fit(fits[0]._result)
        show_warnings(fits[0]._result, f"{key}: " * grouped)
    if as_json:
        say_json(printed if grouped else printed[""])
