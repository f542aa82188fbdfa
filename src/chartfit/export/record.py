"""What someone needs to check a fit against its source, as small tables for the workbook and the report."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from chartfit.chart.assembly import AssembledTable
from chartfit.chart.author import Author
from chartfit.chart.chart import Chart
from chartfit.chart.curve import Curve
from chartfit.core.version import version
from chartfit.core.wording import counted, listing
from chartfit.data.numbers import compact
from chartfit.export.exportable import Entry
from chartfit.fitting.diagnostics.accuracy import accuracy_words
from chartfit.fitting.diagnostics.verdict import judge
from chartfit.fitting.result import FitResult

MAX_LISTED = 200
INDEX_HEADER = ("Chart", "Caption", "Page", "Conditions", "Function", "Accuracy", "Standing", "Checked")
_WHO = {Author.USER: "given", Author.READER: "read by chartfit"}


class Section(NamedTuple):
    title: str
    rows: list[tuple[str, str]]


def record_of(fit: FitResult) -> list[Section]:
    """List the source, the calibration, the curves, the doubts, and the points that count more or less than others."""
    data, sections = fit.dataset, list[Section]()
    if not data.charts:
        origin = [("Table", data.table.name), ("Mark of the points", data.fingerprint[:8])]
        sections = [Section("Source", [*origin, ("Made by", f"chartfit {version()}")]), _of_rows(fit)]
    labels = [f"{label}: " for label in data.table.labels] if isinstance(data.table, AssembledTable) else [""]
    for label, chart in zip(labels, data.charts, strict=False):
        of_chart = [_of_source(chart), _of_axes(chart), _of_curves(chart), _of_doubts(chart), _of_points(chart)]
        sections += [Section(label + title, rows) for title, rows in of_chart]
    return [Section(title, rows or [("", "None.")]) for title, rows in sections]


def _of_source(chart: Chart) -> Section:
    citation = chart.citation
    rows = [
        ("File", chart.scan.name if chart.scan else chart.name),
        ("Figure", citation.figure),
        ("Title", citation.title),
        ("Page", citation.page),
        ("Conditions", citation.conditions),
        ("Checked", chart.checking_words),
        ("Mark of the points", f"{chart.points_mark}, which changes whenever a point does"),
        ("Made by", f"chartfit {version()}"),
    ]
    return Section("Source", [(name, text or "not given") for name, text in rows])


def _of_axes(chart: Chart) -> Section:
    rows = []
    for letter in "xy":
        axis = chart.axis(letter)
        marks = [
            f"{axis.scale.write(value)} at ({x:.1f}, {y:.1f})"
            for value, (x, y) in zip(axis.values, axis.pixels, strict=True)
        ]
        who = listing(dict.fromkeys(_WHO[mark.author] for mark in axis.marks))
        rows.append((f"{letter}: {axis.quantity.title}", f"{axis.scale.name}; {who}; in pixels, {'; '.join(marks)}"))
    if chart.reference is not None:
        rows.append(("Reference line", chart.x.scale.write(chart.reference)))
    straightening = (chart.mesh.summary or "To the printed grid.") if chart.mesh else "None: the marks alone."
    return Section("Calibration", [*rows, ("Straightening", straightening)])


def _of_curves(chart: Chart) -> Section:
    def words(curve: Curve) -> str:
        value = "no value" if curve.parameter is None else f"value {_WHO[curve.value_author]}"
        return f"{counted(len(curve.points), 'point')}, {_WHO[curve.trace_author]}; {value}"

    return Section("Curves", [(curve.name, words(curve)) for curve in chart.curves[:MAX_LISTED]])


def _of_doubts(chart: Chart) -> Section:
    rows = [(f"Open, {100 * doubt.likelihood:.0f} %", chart.describe(doubt)) for doubt in chart.open_doubts]
    return Section("Doubts", rows + [("Settled", chart.describe(doubt)) for doubt in chart.doubts if doubt.settled])


def _of_points(chart: Chart) -> Section:
    rows = [(curve.name, words) for curve in chart.curves for words in _uneven_points(chart, curve)]
    return Section("Excluded points and weights", rows[:MAX_LISTED])


def _uneven_points(chart: Chart, curve: Curve) -> Iterator[str]:
    weights = np.array([point.weight for point in curve.points])
    excluded = chart.calibrated().to_values(curve.pixels[weights == 0])
    if len(excluded):
        places = (f"({chart.x.scale.write(x, 4)}, {chart.y.scale.write(y, 4)})" for x, y in excluded.tolist())
        yield f"Excluded: {listing(places, most=30)}."
    used = weights[weights > 0]
    if len(used) and (used != 1).any():
        why = " A trace has more points in its bends, which share a weight." if curve.line_width else ""
        yield f"Weights from {compact(used.min(), 3)} to {compact(used.max(), 3)}.{why}"


def _of_rows(fit: FitResult) -> Section:
    data, table = fit.dataset, fit.dataset.table
    rows = []
    excluded = table.rows[table.weights == 0]
    if len(excluded):
        rows.append(("Excluded rows", listing(map(str, excluded[:MAX_LISTED]), most=MAX_LISTED)))
    if (data.weights != 1).any():
        column = fit.recipe.sigma or fit.recipe.weights
        weights = f"From {compact(data.weights.min(), 3)} to {compact(data.weights.max(), 3)}"
        rows.append(("Weights", f"{weights}, by the column {column}." if column else f"{weights}."))
    return Section("Excluded points and weights", rows)


def index_row(entry: Entry) -> list[str]:
    """Sum up one of a handbook's charts, under `INDEX_HEADER`."""
    chart, exportable = entry.chart, entry.exportable
    source = [chart.citation.page, chart.citation.conditions] if chart else ["", ""]
    function, accuracy, standing = "none", "", entry.failure
    if exportable:
        equation, fit = exportable.equation, exportable.fit
        ranges = "; ".join(f"{given.quantity.title} {given.range_text}".strip() for given in equation.inputs)
        function = f"{equation.response.title} from {ranges}"
        accuracy = accuracy_words(fit) if fit else ""
        warnings = f" It has {counted(len(equation.caveats), 'warning')}." if equation.caveats else ""
        standing = (judge(fit).text if fit else "It cannot be checked against its points.") + warnings
    checked = chart.checking_words if chart else ""
    if chart and chart.reading_confidence is not None and not chart.is_checked:
        checked += f" Confidence {100 * chart.confidence:.0f} %."
    return [str(entry.number), entry.caption, *source, function, accuracy, standing, checked]


def needs_a_look(entry: Entry) -> bool:
    exportable = entry.exportable
    return not (exportable and exportable.fit and judge(exportable.fit).is_good)
