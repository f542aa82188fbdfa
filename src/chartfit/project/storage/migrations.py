"""Brings the projects of earlier format versions up to today's."""

from dataclasses import replace
from typing import Any

from chartfit.chart.chart import MAX_BLANK_SHARE, Chart
from chartfit.chart.doubt import DoubtKind
from chartfit.project.document import Document
from chartfit.project.storage.old_fits import with_old_solution

OldSolutions = dict[int, Any]
"""By the fit's id. They become equations only once their points are known."""


def upgrade_index(index: dict[str, Any]) -> OldSolutions:
    """Change project.json in place. A damaged one raises KeyError, TypeError, AttributeError or ValueError."""
    if index["version"] == 1:
        for chart in index["charts"]:
            chart["doubts"] = []
            for curve in chart["curves"]:
                _upgrade_curve_1(curve, chart["doubts"])
    if index["version"] > 2:
        return {}
    for chart in index["charts"]:
        _upgrade_quantity_2(chart["parameter"], "linear")
        for axis in (chart["x"], chart["y"]):
            _upgrade_quantity_2(axis["quantity"], axis.pop("spacing", "linear"))
    for table in index["tables"]:
        for column in table["columns"]:
            _upgrade_quantity_2(column["quantity"], "date" if column["quantity"].get("unit") == "date" else "linear")
    return {fit["id"]: fit.pop("solution", None) for fit in index["fits"]}


def _upgrade_quantity_2(quantity: dict[str, Any], spacing: str) -> None:
    """Give a quantity its scale, which up to version 2 was a flag on the quantity and a spacing on its axis."""
    quantity["scale"] = "log" if quantity.pop("log", False) else spacing


def _upgrade_curve_1(curve: dict[str, Any], doubts: list[dict[str, Any]]) -> None:
    """Upgrade a curve of version 1 in place, and move its doubt to `doubts`.

    A curve's doubt was a sentence, always about its value. Points did not say who had placed them.
    """
    traced = bool(curve.get("clicks"))
    points = [[x, y, weight, bridged, traced, 1.0] for x, y, weight, bridged in curve.get("points", [])]
    curve["points"] = points
    if message := curve.pop("doubt", ""):
        place = points[len(points) // 2][:2] if points else None
        doubts.append(
            {"kind": "unsure-value", "subject": "value", "message": message, "place": place, "curve": curve["id"]}
        )


def upgrade_document(document: Document, version: int, solutions: OldSolutions) -> Document:
    """Convert what can be converted only once the points are known.

    Earlier versions did not record who had set a mark or a curve, so all count as the user's.
    """
    if version > 2:
        return document
    charts = tuple(map(_settle_label_gaps_1 if version == 1 else _with_lasting_ids_2, document.charts))
    document = replace(document, charts=charts)
    fits = (with_old_solution(fit, document.sources[fit.source], solutions[fit.id], version) for fit in document.fits)
    return replace(document, fits=tuple(fits))


def _with_lasting_ids_2(chart: Chart) -> Chart:
    """Give each settled doubt that follows from the chart itself its id. Version 2 knew it by its place."""
    for doubt in chart.open_doubts:
        for old in chart.doubts:
            is_same = (old.kind, old.subject, old.place, old.curve_id) == (
                doubt.kind,
                doubt.subject,
                doubt.place,
                doubt.curve_id,
            )
            if old.settled and is_same:
                chart = replace(
                    chart,
                    doubts=tuple(replace(stored, id=doubt.id) if stored is old else stored for stored in chart.doubts),
                )
    return chart


def _settle_label_gaps_1(chart: Chart) -> Chart:
    """Settle the doubts about traces with only a small share of blank paper.

    Version 1 marked the gap for a label as blank paper too, so one stretch alone is no cause for doubt.
    """
    for doubt in chart.open_doubts:
        curve = chart.curve(doubt.curve_id)
        if doubt.kind == DoubtKind.BLANK_TRACE and curve and curve.blank_share <= MAX_BLANK_SHARE:
            chart = chart.settling(doubt)
    return chart
