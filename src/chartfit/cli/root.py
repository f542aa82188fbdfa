"""`chartfit` itself: opens the window, or hands over to a command."""

import difflib
import errno
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from chartfit.cli import (
    aids,
    catalogue,
    combine,
    compare,
    correcting,
    digitize,
    doubts,
    evaluate,
    export,
    fitting,
    points,
    table,
)
from chartfit.cli.output import discard_output, warn
from chartfit.core.errors import InputError
from chartfit.core.files import write_failure


class _Root(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] in self.commands:
            return super().resolve_command(ctx, args)
        if not Path(args[0]).suffix and not Path(args[0]).exists():
            near = difflib.get_close_matches(args[0], self.commands, 1)
            ctx.fail(f"There is no command or file {args[0]!r}." + "".join(f" Did you mean {n}?" for n in near))
        return "open", open_window, args

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            warn(str(error), "Error")
        except MemoryError:
            warn("There is not enough memory for this input. Crop the scan or thin out the table.", "Error")
        except OSError as error:
            if error.errno == errno.EPIPE:  # click ends quietly
                raise
            with suppress(OSError):
                warn(f"The work could not go on: {write_failure(error)}", "Error")
            discard_output()
        raise SystemExit(2)


@click.command("open", hidden=True)
@click.argument("file", required=False, type=Path)
def open_window(file: Path | None) -> None:
    """Open the window."""
    from chartfit.gui.app import run

    if file and not file.exists():
        raise InputError(f"{file} does not exist. Check the name and the folder.")
    raise SystemExit(run(file))


@click.group(
    cls=_Root,
    invoke_without_command=True,
    subcommand_metavar="[FILE] | COMMAND [ARGS]...",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="chartfit")
@click.pass_context
def root(ctx: click.Context) -> None:
    """Turn a printed chart into a formula.

    With no command, or with a FILE (a scan, PDF, table or project), the window opens.
    """
    if ctx.invoked_subcommand is None:
        ctx.invoke(open_window, file=None)


for _command in (
    digitize.digitize, doubts.doubts, correcting.edit, correcting.clicks, combine.combine, points.points,
    fitting.fit, fitting.find, fitting.transition,
    evaluate.evaluate, compare.compare, export.export, table.table,
    catalogue.correlations, catalogue.models,
    aids.expand, aids.plan, aids.separability, aids.generic,
):  # fmt: skip
    root.add_command(_command)
