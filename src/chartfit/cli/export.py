"""export"""

from pathlib import Path

import click

from chartfit.cli import shared
from chartfit.cli.output import say, warn
from chartfit.core.errors import InputError


@click.command()
@click.argument("source", metavar="NAME|PROJECT")
@shared.outputs(
    "By extension: .chartfit .csv .xlsx .ods .xls .py .c .f90 .m .bas .gp .tex .html .png .svg, "
    ".toml (library entry), .json or .tar (WebPlotDigitizer). Repeatable."
)
@click.option("--cell", is_flag=True, help="Print the formula as one spreadsheet cell.")
@click.option("--lambda", "as_lambda", is_flag=True, help="Print the formula as an Excel LAMBDA.")
@click.option("--decimal-comma", is_flag=True, help="Print those with decimal commas and semicolons.")
@click.option("--image", type=Path, help="The scan, for a project file that has none.")
@shared.rounding
@shared.chart
def export(
    source: str, outputs: tuple[Path, ...], cell: bool, as_lambda: bool, decimal_comma: bool,
    image: Path | None, rounding: bool, chart: str | None,
) -> None:  # fmt: skip
    """Write a fit or a library entry to a spreadsheet, code or a report."""
    from chartfit.api import Correlation, Fit, Project
    from chartfit.export import cell_formula

    if not (outputs or cell or as_lambda):
        raise InputError("Name a file to write, such as -o film.xlsx.")
    shared.protect(source, outputs)
    subject: Correlation | Project | Fit = shared.entry_or_project(source, chart=chart, image=image)
    if isinstance(subject, Project) and any(chart.scan is None for chart in subject._document.charts):
        warn(f"{Path(source).name} has no image. To keep editing it over its scan, add --image FILE.", "Note")
    if rounding and isinstance(subject, Project):
        subject = subject.fit.rounded()
        warn(" ".join(subject._result.notes[-1:]), "Note")
    for path in outputs:
        subject.export(path)
    marks = (",", ";") if decimal_comma else (".", ",")
    if cell:
        places = cell_formula.input_cells(subject._equation)
        warn("It reads " + ", ".join(f"{name} from {place}" for name, place in places.items()) + ".", "Note")
        say(cell_formula.cell_formula(subject._equation, *marks))
    if as_lambda:
        warn(f"In Excel's Name Manager, give it the name {cell_formula.lambda_name(subject._equation)}.", "Note")
        say(cell_formula.lambda_formula(subject._equation, *marks))
