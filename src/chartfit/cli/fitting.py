"""The commands `fit`, `find` and `transition` share their options."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from chartfit.cli import shared
from chartfit.cli.output import progress_bar, say, say_json, warn
from chartfit.core.errors import InputError
from chartfit.data.choices import TableChoices

if TYPE_CHECKING:
    from chartfit.fitting.result import FitResult
    from chartfit.workflows.files.opening import OpenProject
    from chartfit.workflows.functions.fit import Fitted, Options

_common = shared.together(
    click.argument("source", metavar="INPUT", type=Path),
    click.option("--inputs", help="The input columns, such as Re,Pr."),
    click.option("--response", help="The column to explain. Default: the last one of numbers."),
    click.option("--log", help="The quantities on log scales, or none."),
    click.option("--objective", help="What is minimised: absolute, relative, log, scaled, minimax or robust."),
    click.option("--compute", multiple=True, metavar="NAME=FORMULA", help="Add a computed column first."),
    click.option("--weights", metavar="COLUMN", help="A column of weights; 0 leaves a row out."),
    click.option(
        "--sigma",
        metavar="COLUMN",
        help="A column of each point's standard deviation; or what error bars are: sd, se or ci95.",
    ),
    click.option("--through", multiple=True, metavar="x=0,y=1", help="A point that the formula must pass. Repeatable."),
    click.option("--monotonic", multiple=True, metavar="INPUT", help="An input in which the formula may not turn."),
    click.option("--side", metavar="above|below", help="Keep the fit on this side of every point, as a design curve."),
    click.option("--map", is_flag=True, default=None, help="The curves are contours: fit their value from x and y."),
    click.option("--limits", metavar="LOW:HIGH", help="Warn if the formula can leave these limits."),
    click.option(
        "--by", metavar="COLUMN", help="One result for each group; also --by curve for a chart, and --by branch."
    ),
    shared.chart,
    shared.table_choices,
    shared.rounding,
    shared.decimal_comma,
    shared.as_json,
    shared.outputs("Write a project, workbook, function, figure or report, by extension. Repeatable."),
)


@click.command()
@click.option(
    "--model", help="A model, a library entry, auto or interpolation. Default: the project's own, or arctan-blend."
)
@click.option("--formula", help="A formula such as 'a * Re^b'. Unknown names are coefficients.")
@click.option("--start", multiple=True, metavar="a=1,b=2", help="Start values; none are needed.")
@click.option("--fix", multiple=True, metavar="a=1", help="Coefficients to hold.")
@click.option("--bounds", multiple=True, metavar="a=0:1", help="Limits of coefficients.")
@click.option("--degree", type=int, help="Of a polynomial or rational form.")
@click.option("--vary", type=int, help="Make each coefficient a polynomial of this degree in the curve parameter.")
@click.option(
    "--shared", multiple=True, metavar="a,b", help="Coefficients with one value for all groups; the rest get one each."
)
@click.option(
    "--separate", multiple=True, metavar="a,b", help="Coefficients with a value for each group; the rest are shared."
)
@click.option("--group", metavar="COLUMN", help="What tells those groups apart. Default: the curve parameter.")
@click.option("--all", "every_chart", is_flag=True, help="Fit every chart, into one file. The default model is auto.")
@shared.match
@_common
def fit(every_chart: bool, **options: Any) -> None:
    """Fit a formula to a project or a table."""
    if every_chart:
        _fit_all(**options)
    else:
        _run(_fit_one, **options)


def _fit_all(
    source: Path, by: str | None, chart: str | None, choices: TableChoices, rounding: bool, decimal: str,
    as_json: bool, outputs: tuple[Path, ...], **options: Any,
) -> None:  # fmt: skip
    from chartfit.cli import many

    if by or chart:
        raise InputError("--all fits every chart as a whole, so it goes with neither --chart nor --by.")
    shared.protect([source], outputs)
    project = shared.open_project(source, choices=choices, tell_doubts=False)
    given = {name: value for name, value in options.items() if value != ()}
    many.fit_all(project, given, outputs, rounding=rounding, as_json=as_json)


@click.command()
@click.option("--max-coefficients", type=int, default=16, show_default=True)
@_common
def find(max_coefficients: int, **options: Any) -> None:
    """Search for the simplest formula that fits."""
    from chartfit.workflows.functions.find import find_in_project

    def search(project: OpenProject, given: Options) -> list[Fitted]:
        with progress_bar("Searching") as progress:
            return find_in_project(project, given, max_coefficients, progress)

    _run(search, **options)


@click.command()
@click.option("--regimes", type=int, help="1, 2 or 3. Default: as many as the data justifies.")
@click.option("--join", help="How the laws meet: as-fitted (default), continuous or smooth.")
@_common
def transition(**options: Any) -> None:
    """Find where one law gives way to another."""
    from chartfit.fitting.recipe import REGIMES

    _run(_fit_one, model=REGIMES, **options)


def _fit_one(project: OpenProject, options: Options) -> Fitted:
    from chartfit.workflows.functions.fit import fit_project

    with progress_bar("Fitting") as progress:
        return fit_project(project, options, progress, _tell_best_so_far if sys.stderr.isatty() else None)


def _tell_best_so_far(fit: FitResult) -> None:
    from chartfit.workflows.functions.present import accuracy

    warn(f"{fit.model}. {accuracy.points_words(fit)} Looking for a formula.", "So far")


def _run(
    work: Callable[[OpenProject, Options], Fitted | list[Fitted]],
    source: Path,
    by: str | None,
    chart: str | None,
    choices: TableChoices,
    rounding: bool,
    decimal: str,
    as_json: bool,
    outputs: tuple[Path, ...],
    **options: Any,
) -> None:
    from chartfit.cli.fit_text import show_choices, show_fit, show_warnings
    from chartfit.formula.names import distinct_ignoring_case
    from chartfit.workflows.exporting import export
    from chartfit.workflows.functions.fit import for_each_group
    from chartfit.workflows.functions.present import summary

    for path in outputs:
        export.check_suffix(path)
    shared.protect([source], outputs)
    project = shared.open_project(source, chart=chart, choices=choices, tell_doubts=False)
    given = {name: value for name, value in options.items() if value != ()}
    grouped = by is not None
    groups = {"": work(project, given)} if by is None else for_each_group(project, by, given, work)
    tags = distinct_ignoring_case(re.sub(r"[^\w.-]+", "_", key)[:60] for key in groups)
    printed: dict[str, Any] = {}
    for (key, outcome), tag in zip(groups.items(), tags, strict=True):
        if isinstance(outcome, InputError):
            warn(f"{key} is not fitted. {outcome}")
            printed[key] = {"error": str(outcome)}
            continue
        fits = outcome if isinstance(outcome, list) else [outcome]
        fits = [export.round_fit(fitted) for fitted in fits] if rounding else fits
        results = [fitted.result for fitted in fits]
        for path in outputs:
            shared.write_export(fits[0], path.with_stem(f"{path.stem}_{tag}") if grouped else path, decimal)
        if as_json:
            plain = [summary.to_dict(result) for result in results]
            printed[key] = plain if isinstance(outcome, list) else plain[0]
        else:
            if grouped:
                say(f"\n== {key} ==")
            if isinstance(outcome, list):
                show_choices(results)
            show_fit(results[0])
        show_warnings(results[0], f"{key}: " if grouped else "")
    if as_json:
        say_json(printed if grouped else printed[""])
