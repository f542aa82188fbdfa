"""Options and arguments that several commands have."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

import click

from chartfit.cli.output import warn
from chartfit.core.errors import InputError
from chartfit.core.wording import quoted
from chartfit.data.choices import DATE_ORDERS, LAYOUTS, TableChoices

if TYPE_CHECKING:
    from chartfit.data.equation import Equation
    from chartfit.workflows.exporting.export import Content
    from chartfit.workflows.files.opening import OpenProject

Command = TypeVar("Command", bound=Callable[..., Any])

as_json = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
chart = click.option("--chart", help="Which of a project's charts or tables, by name or number.")
match = click.option("--match", multiple=True, metavar="INPUT=COLUMN", help="Pair names that differ.")
decimal_comma = click.option(
    "--decimal-comma",
    "decimal",
    is_flag=True,
    callback=lambda _context, _option, is_given: "," if is_given else ".",  # click 8.2 takes any flag_value as given
    help="Write CSV and formulas with 0,5 and semicolons.",
)
rounding = click.option("--round", "rounding", is_flag=True, help="Keep the fewest digits that keep the accuracy.")


def outputs(text: str) -> Callable[[Command], Command]:
    return click.option("-o", "--output", "outputs", multiple=True, type=Path, metavar="OUT", help=text)


def together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def table_choices(command: Command) -> Command:
    """Add the options on how a table is read, which reach the command as one argument, `choices`."""

    @wraps(command)
    def gather(**options: Any) -> Any:
        choices = TableChoices.taken_from(options)
        return command(choices=choices.naming(options), **options)

    add_options = together(
        click.option("--sheet", help="Which sheet of a workbook, by name or number."),
        click.option(
            "--layout", type=click.Choice(LAYOUTS, case_sensitive=False),
            help="A column or a row for each quantity, a cross table, or x-y pairs. Default: as it looks.",
        ),
        click.option("--dates", type=click.Choice(DATE_ORDERS, case_sensitive=False), help="How to read 3/4/2021."),
        click.option("--part", type=click.IntRange(1), help="Which of several tables on one sheet."),
        click.option("--keep-rows", metavar="7,9", help="Rows that are data, though taken for a summary or filtered."),
    )  # fmt: skip
    return add_options(cast("Command", gather))


def derivation(*, solve: bool = True) -> Callable[[Command], Command]:
    """Add --units, --derivative, --outside and perhaps --solve, which reach the command as one argument."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gather(*, units: tuple[str, ...], derivative: str | None, outside: str, **options: Any) -> Any:
            from chartfit.data.derived.derivation import Derivation
            from chartfit.workflows.functions.options import pairs

            unknown = options.pop("solve") if solve else None
            return command(derivation=Derivation(pairs(units, "--units"), unknown, derivative, outside), **options)

        solving = click.option("--solve", metavar="INPUT", help="Give this input, from the response and the others.")
        add_options = together(
            click.option("--units", multiple=True, metavar="T=K,h=kW", help="Take and give these units."),
            *([solving] if solve else []),
            click.option("--derivative", metavar="INPUT", help="Give the slope by this input."),
            click.option(
                "--outside", default="extrapolate",
                type=click.Choice(("extrapolate", "clamp", "nan"), case_sensitive=False),
                help="What a point outside the data's region gives. Default: extrapolate.",
            ),
        )  # fmt: skip
        return add_options(cast("Command", gather))

    return decorate


def open_project(path: str | Path, *, tell_doubts: bool = True, **options: Any) -> OpenProject:
    """Open a project or a table, and warn of its notes and doubts.

    A command that goes on to show a fit's warnings has no need to tell the doubts here.
    """
    from chartfit.workflows.files import opening

    project = opening.open_project(Path(path), **options)
    for note in project.notes:
        warn(note)
    if tell_doubts:
        warn_of_doubts(project)
    return project


def warn_of_doubts(project: OpenProject) -> None:
    from chartfit.workflows.reading.doubts import list_warnings

    for warning in list_warnings(project):
        warn(warning.message)


def open_entry_or_project(name: str, **options: Any) -> Equation | OpenProject:
    from chartfit.correlations.library import entry_named

    path = Path(name)
    is_file = path.suffix.lower() not in ("", ".toml") or (path.is_file() and not path.suffix)
    return open_project(name, **options) if is_file else entry_named(name).equation


def open_equation(name: str, **options: Any) -> Equation:
    """Open a library entry, or a project's chosen fit, whose warnings include the doubts about its chart."""
    from chartfit.workflows.exporting.export import equation_of

    return equation_of(open_entry_or_project(name, tell_doubts=False, **options))


def assignments(words: Sequence[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for word in words:
        name, equals, value = (part.strip() for part in word.partition("="))
        if not (name and equals and value):
            raise InputError(f"{quoted(word)} should have the form name=value, with no blanks around the = sign.")
        if name in values:
            raise InputError(f"{name} is given twice.")
        values[name] = value
    return values


def write_export(content: Content, path: Path, decimal: str = ".") -> None:
    from chartfit.workflows.exporting import export

    export.export(content, path, decimal)
    if warning := export.name_warning(path):
        warn(warning)


def protect(sources: Iterable[str | Path | None], targets: Sequence[Path]) -> None:
    """Refuse to write over an input, before any work is done."""
    from chartfit.workflows.files.protection import SourceFile, require_no_input

    files = [SourceFile.of(Path(source)) for source in sources if source]
    for target in targets:
        require_no_input(target, files)
