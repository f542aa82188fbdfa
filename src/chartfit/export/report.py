"""One HTML page with everything about a fit or a correlation. It loads nothing and runs nothing."""

import base64
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import zip_longest

from chartfit.core.progress import Progress
from chartfit.export import check_picture, figures, typesetting
from chartfit.export.exportable import Entry, Exportable
from chartfit.export.overlay import draw_fit_on_scan
from chartfit.export.record import INDEX_HEADER, index_row, needs_a_look, record_of
from chartfit.fitting.diagnostics import summary
from chartfit.fitting.regimes.result import RegimeFit
from chartfit.fitting.result import FitResult
from chartfit.formula.printing import as_people_write

MAX_OPEN_LINES = 20
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 62em; margin: 2em auto; padding: 0 1em; color: #222 }
table { border-collapse: collapse; margin: .5em 0 } img { max-width: 100% }
td, th { padding: .15em .9em; text-align: right; border-bottom: 1px solid #ddd }
td:first-child, th:first-child { text-align: left } pre { background: #f4f4f4; padding: .7em; white-space: pre-wrap }
.words td, .words th { text-align: left; vertical-align: top } .index { font-size: 80% } .look { background: #fff3d6 }
.warning { background: #fff3d6; border-left: 4px solid #e69f00; padding: .3em .7em }
"""


def report(exportable: Exportable) -> bytes:
    title = exportable.equation.title
    return _page(title, [f"<h1>{escape(title)}</h1>", *_parts(exportable, is_compact=False)])


def handbook_report(entries: Sequence[Entry], title: str, progress: Progress) -> bytes:
    """Write an index, and then each chart's own report."""
    rows = []
    for entry in entries:
        number, *texts = index_row(entry)
        link = f'<a href="#chart-{number}">{number}</a>' if entry.exportable else number
        cells = "".join(f"<td>{text}</td>" for text in (link, *map(escape, texts)))
        rows.append(f"<tr class=look>{cells}</tr>" if needs_a_look(entry) else f"<tr>{cells}</tr>")
    header = "".join(f"<th>{name}</th>" for name in INDEX_HEADER)
    parts = [f"<h1>{escape(title)}</h1>", f'<table class="words index"><tr>{header}</tr>', *rows, "</table>"]
    for done, entry in enumerate(entries):
        progress(done / len(entries))
        if entry.exportable:
            parts.append(f'<h1 id="chart-{entry.number}">{entry.number}. {escape(entry.caption)}</h1>')
            parts += _parts(entry.exportable, is_compact=True)
    return _page(title, parts)


def _page(title: str, parts: Sequence[str]) -> bytes:
    head = f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{escape(title)}</title>'
    lines = [f"{head}<style>{_STYLE}</style></head><body>", *parts, "</body></html>\n"]
    return "\n".join(lines).encode(errors="replace")


def _record(fit: FitResult, *, is_compact: bool) -> Iterator[str]:
    yield "<h2>To check it by</h2>"
    if charts := [chart for chart in fit.dataset.charts if chart.scan]:
        picture = check_picture.to_png(check_picture.draw_charts(charts), is_compact=is_compact)
        yield _image(picture, "png", check_picture.DESCRIPTION)
    for title, rows in record_of(fit):
        cells = "".join(f"<tr><td>{escape(subject)}</td><td>{escape(words)}</td></tr>" for subject, words in rows)
        yield f"<h3>{escape(title)}</h3><table class=words>{cells}</table>"


def _parts(exportable: Exportable, *, is_compact: bool) -> list[str]:
    equation, fit = exportable.equation, exportable.fit
    parts = [f"<p>{escape(equation.source)}</p>"]
    for note in equation.notes:
        style = " class=warning" if note.startswith("Warning") else ""
        parts.append(f"<p{style}>{escape(note)}</p>")
    overlay = draw_fit_on_scan(fit, is_compact=is_compact) if fit else None
    if overlay:
        parts.append(_image(overlay[0], "png", "The fit drawn over the scan"))
    parts.append("<h2>Formula</h2>")
    if not equation.formula.tables:
        lines = [row for block in typesetting.blocks_of(equation) for row in block]
        parts.append(_image(typesetting.to_picture(lines, "black", "svg", 100), "svg+xml", "The formula"))
    text = "<pre>" + escape(as_people_write("\n".join(equation.lines))) + "</pre>"
    parts.append(
        f"<details><summary>Its steps</summary>{text}</details>" if len(equation.lines) > MAX_OPEN_LINES else text
    )
    inputs = [[i.symbol, i.meaning or i.quantity.label, i.quantity.unit, i.range_text] for i in equation.inputs]
    parts.append(_table(("Input", "Meaning", "Unit", "Range"), inputs))
    example = ", ".join(f"{name} = {value:g}" for name, value in equation.example.items() if value == value)
    parts.append(f"<p>Check: {escape(example)} gives {float(equation.raw(equation.example))!r}.</p>")
    rows = [[name, repr(value)] for name, value in equation.coefficients.items()]
    if fit:
        rows = [[*full, *row[2:]] for full, row in zip(rows, summary.coefficient_rows(fit), strict=True)]
    if rows:
        parts += ["<h2>Coefficients</h2>", _table(summary.COEFFICIENTS_HEADER, rows)]
    if isinstance(fit, RegimeFit):
        lines = [*summary.transition_words(fit), *map(summary.law_words, fit.laws)]
        parts += ["<h2>Regimes</h2>", *(f"<p>{escape(line)}</p>" for line in lines)]
        parts.append(_table(summary.OPTIONS_HEADER, summary.option_rows(fit)))
    parts.append("<h2>Deviations</h2>" if fit else "<h2>Plot</h2>")
    parts.append(
        _image(figures.to_bytes(figures.exportable_figure(exportable), "png", 110), "png", "Plot of the formula")
    )
    if fit:
        parts += [f"<p>Worst stretch: {escape(fit.worst_stretch.words)}.</p>"] if fit.worst_stretch else []
        parts.append(_table(*summary.statistics_table(fit)))
        if fit.anova:
            parts += ["<h2>Analysis of variance</h2>", _table(summary.ANOVA_HEADER, summary.anova_rows(fit))]
        parts += _record(fit, is_compact=is_compact)
    if tables := equation.formula.tables:
        numbers = [["" if value is None else repr(value) for value in row] for row in zip_longest(*tables.values())]
        parts += ["<details><summary>The tables</summary>", _table(list(tables), numbers), "</details>"]
    return parts


def _image(content: bytes, kind: str, description: str) -> str:
    return f'<p><img alt="{description}" src="data:image/{kind};base64,{base64.b64encode(content).decode()}"></p>'


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def line(tag: str, cells: Iterable[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    return "\n".join(["<table>", line("th", header[: len(rows[0])]), *(line("td", row) for row in rows), "</table>"])
