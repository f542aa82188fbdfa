"""The command `export` writes a fit or a library entry in another format."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from chartfit.cli import shared
from chartfit.cli.output import say, warn
from chartfit.core.errors import InputError
from chartfit.core.wording import listing, quoted

if TYPE_CHECKING:
    from chartfit.data.derived.derivation import Derivation


@click.command()
@click.argument("source", metavar="NAME|PROJECT")
@shared.outputs(
    "By extension: .chartfit .csv .xlsx .ods .xls .py .c .f90 .m .bas .gp .tex .html .png .svg, "
    ".toml (library entry), .json or .tar (WebPlotDigitizer). Repeatable."
)
@click.option("--cell", is_flag=True, help="Print the formula as one spreadsheet cell.")
@click.option("--lambda", "as_lambda", is_flag=True, help="Print the formula as an Excel LAMBDA.")
@click.option(
    "--language", default="en", help="Of that Excel: en, de, es, fr, it, nl or pt. All but en get decimal commas."
)
@shared.decimal_comma
@click.option("--image", type=Path, help="The scan, for a project file that has none.")
@click.option("--all", "every_chart", is_flag=True, help="Write every chart's fit into one file.")
@shared.derivation()
@shared.rounding
@shared.chart
def export(
    source: str, outputs: tuple[Path, ...], cell: bool, as_lambda: bool, decimal: str, language: str,
    image: Path | None, rounding: bool, chart: str | None, every_chart: bool, derivation: Derivation,
) -> None:  # fmt: skip
    """Write a fit or a library entry to a spreadsheet, code or a report."""
    from chartfit.cli.fit_text import show_warnings
    from chartfit.workflows.exporting import export as workflow
    from chartfit.workflows.files.opening import OpenProject
    from chartfit.workflows.functions.fit import Fitted, saved_fit

    if not (outputs or cell or as_lambda):
        raise InputError("Name a file to write, such as -o film.xlsx.")
    language = language.lower()
    if language not in workflow.LANGUAGES:
        raise InputError(
            f"There are no function names for {quoted(language)}. Choose {listing(workflow.LANGUAGES, 'or')}."
        )
    mark = "," if language != "en" else decimal
    spelling = workflow.Spelling(mark, ";" if mark == "," else ",", language)
    shared.protect([source, image], outputs)
    if every_chart:
        from chartfit.cli import many

        if chart or cell or as_lambda:
            raise InputError("--all writes files of every chart, so it goes with none of --chart, --cell and --lambda.")
        many.export_all(
            shared.open_project(source, image=image, tell_doubts=False), outputs, derivation, rounding=rounding
        )
        return
    opened = shared.open_entry_or_project(source, chart=chart, image=image)
    content: workflow.Content = opened
    if isinstance(opened, OpenProject):
        if any(chart.scan is None for chart in opened.document.charts):
            warn(f"{Path(source).name} has no image. To keep editing it over its scan, add --image FILE.", "Note")
        if rounding or cell or as_lambda or any(map(workflow.needs_fit, outputs)):
            saved = saved_fit(opened)
            content = saved = workflow.round_fit(saved) if rounding else saved
            if isinstance(saved, Fitted):
                show_warnings(saved.result, doubts=False)
            else:
                for caveat in saved.equation.caveats:
                    warn(caveat.message)
    if not derivation.changes_nothing:
        content = workflow.derive(content, derivation.of)
    for path in outputs:
        shared.write_export(
            content if rounding or not derivation.changes_nothing or workflow.needs_fit(path) else opened, path, decimal
        )
    for is_lambda, wanted in ((False, cell), (True, as_lambda)):
        if wanted:
            formula = workflow.to_sheet_formula(workflow.equation_of(content), spelling, as_lambda=is_lambda)
            warn(formula.usage, "Note")
            say(formula.text)
