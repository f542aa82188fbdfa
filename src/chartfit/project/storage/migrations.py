"""Brings the projects of earlier format versions up to today's."""

import hashlib
from dataclasses import replace
from typing import Any

import numpy as np

from chartfit.chart.chart import MAX_BLANK_SHARE, Chart
from chartfit.chart.doubt import DoubtKind
from chartfit.core.errors import InputError
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.fit import prepare
from chartfit.project.document import Document, FitEntry

MIN_RANGE_SEEN = 1e-4
"""As a share of a column's size. Version 1's fingerprint could miss a correction within a narrower range."""


def upgrade_index(index: dict[str, Any]) -> None:
    """Changes project.json in place. A damaged one raises KeyError, TypeError, AttributeError or ValueError."""
    if index["version"] == 1:
        for chart in index["charts"]:
            chart["doubts"] = []
            for curve in chart["curves"]:
                _upgrade_curve_1(curve, chart["doubts"])


def _upgrade_curve_1(curve: dict[str, Any], doubts: list[dict[str, Any]]) -> None:
    """A curve's doubt was a sentence, always about its value. Points did not say who had placed them."""
    traced = bool(curve.get("clicks"))
    points = [[x, y, weight, bridged, traced, 1.0] for x, y, weight, bridged in curve.get("points", [])]
    curve["points"] = points
    if message := curve.pop("doubt", ""):
        place = points[len(points) // 2][:2] if points else None
        doubts.append(
            {"kind": "unsure-value", "subject": "value", "message": message, "place": place, "curve": curve["id"]}
        )


def upgrade_document(document: Document, version: int) -> Document:
    """What can be converted only once the points are known."""
    if version > 1:
        return document
    fits = tuple(_upgrade_fingerprint_1(document, entry) for entry in document.fits)
    return replace(document, charts=tuple(map(_settle_label_gaps_1, document.charts)), fits=fits)


def _settle_label_gaps_1(chart: Chart) -> Chart:
    """Version 1 marked the gap for a label as blank paper too, so one stretch alone is no cause for doubt."""
    for doubt in chart.open_doubts:
        curve = chart.curve(doubt.curve_id)
        if doubt.kind == DoubtKind.BLANK_TRACE and curve and curve.blank_share <= MAX_BLANK_SHARE:
            chart = chart.settling(doubt)
    return chart


def _upgrade_fingerprint_1(document: Document, entry: FitEntry) -> FitEntry:
    if entry.solution is None:
        return entry
    try:
        dataset, _ = prepare(document.sources[entry.source], entry.recipe)
    except InputError:  # regimes, which are always calculated again, or a fit that will say why it fails
        return entry
    if entry.solution.fingerprint != _fingerprint_1(dataset):
        return entry
    varied = [dataset.of(quantity) for quantity in (*dataset.varied, dataset.response)]
    if dataset.chart and any(np.ptp(values) < MIN_RANGE_SEEN * abs(values).max() for values in varied):
        return entry
    return replace(entry, solution=replace(entry.solution, fingerprint=dataset.fingerprint))


def _fingerprint_1(dataset: Dataset) -> str:
    with np.errstate(over="ignore"):
        numbers = np.column_stack([dataset.x, dataset.y, dataset.weights]).astype("<f4")
    names = " ".join(f"{q.symbol}:{q.log}" for q in (*dataset.inputs, dataset.response))
    return hashlib.sha256(names.encode() + numbers.tobytes()).hexdigest()[:24]
