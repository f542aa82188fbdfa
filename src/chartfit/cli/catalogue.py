"""The commands `correlations` and `models` list the library and the models."""

from pathlib import Path

import click

from chartfit.cli import shared
from chartfit.cli.output import say, say_json, say_table, warn


@click.command()
@click.argument("words", nargs=-1)
@click.option("--add", metavar="FILE", help="Put a project's fit, or a .toml entry, into your equation library.")
@click.option("--name", help="Its name there. Default: the file's.")
@shared.as_json
def correlations(words: tuple[str, ...], add: str | None, name: str | None, as_json: bool) -> None:
    """List or search the library; one name shows that entry in full."""
    from chartfit.correlations import library

    if add:
        from chartfit.workflows.exporting.export import keep_in_library

        say(f"Saved as {keep_in_library(name or Path(add).stem, shared.open_entry_or_project(add))}")
        return
    named = len(words) == 1 and library.is_entry(words[0])
    entries, faults = ([library.entry_named(words[0])], []) if named else library.search(" ".join(words))
    for fault in faults:
        warn(fault)
    if as_json:
        say_json(
            [
                {"name": e.name, "title": e.equation.title, "inputs": [i.symbol for i in e.equation.inputs]}
                | {"response": e.equation.response.symbol, "citation": e.equation.source, "notes": e.equation.notes}
                | {"topic": e.topic, "range": {i.symbol: [i.low, i.high] for i in e.equation.inputs}}
                for e in entries
            ]
        )
    elif named:
        equation = entries[0].equation
        say("\n".join([equation.title, equation.source, "", *("  " + line for line in equation.lines), ""]))
        say_table(
            ("Input", "Meaning", "Unit", "Range"),
            [[i.symbol, i.meaning, i.quantity.unit, i.range_text] for i in equation.inputs],
            4,
        )
        say("\n".join(["", *(f"{key} = {value!r}" for key, value in equation.coefficients.items()), *equation.notes]))
    elif entries:
        for at, (topic, topic_entries) in enumerate(library.by_topic(entries).items()):
            say(f"\n{topic}" if at else topic)
            rows = [[e.name, e.equation.title, ", ".join(i.symbol for i in e.equation.inputs)] for e in topic_entries]
            say_table(("Name", "Title", "Inputs"), rows, 3)
    else:
        warn("No entry mentions that.", "")


@click.command()
@shared.as_json
def models(as_json: bool) -> None:
    """List the models that fit takes."""
    from chartfit.workflows.functions.present import SUMMARIES

    if as_json:
        say_json([{"name": name, "summary": summary} for name, summary in SUMMARIES.items()])
    else:
        say_table(("Name", "Form"), [[name, summary] for name, summary in SUMMARIES.items()], 2)
