"""Gives one chart's names and units to the charts that are like it."""

import re
from dataclasses import replace
from difflib import SequenceMatcher

import numpy as np

from chartfit.chart.chart import Chart
from chartfit.data.quantity import Quantity
from chartfit.project.document import Document
from chartfit.project.edits import set_quantity

MIN_LIKENESS = 0.85
"""Of two spellings of one name, from 0 to 1."""


def with_names_of(document: Document, model: Chart, as_read: Chart) -> Document:
    """Rename the quantities of each chart whose axes were read like the model's. Scales and numbers stay."""
    for chart in document.charts:
        if chart.id != model.id and all(_is_like(chart, model, as_read, letter) for letter in "xy"):
            for letter in "xy":
                named = model.axis(letter).quantity.on_scale(chart.axis(letter).scale)
                chart = set_quantity(chart, letter, named)
            is_family = any(curve.parameter is not None for curve in chart.curves)
            is_unnamed = chart.parameter.label == "p" and chart.parameter.unit in ("", as_read.parameter.unit)
            if is_family and (
                is_unnamed or any(_are_alike(chart.parameter, other.parameter) for other in (model, as_read))
            ):
                chart = set_quantity(chart, "parameter", replace(model.parameter, scale=chart.parameter.scale))
            document = document.with_chart(chart)
    return document


def _is_like(chart: Chart, model: Chart, as_read: Chart, letter: str) -> bool:
    """Test whether an axis has the model's name or, where none was read, its scale and its range."""
    axis, model_axis = chart.axis(letter), model.axis(letter)
    if axis.quantity.label != letter:
        return any(_are_alike(axis.quantity, other.axis(letter).quantity) for other in (model, as_read))
    is_marked = len(axis.values) > 1 and len(model_axis.values) > 1 and axis.scale == model_axis.scale
    return is_marked and np.allclose(
        [axis.values.min(), axis.values.max()], [model_axis.values.min(), model_axis.values.max()], atol=0
    )


def _are_alike(first: Quantity, second: Quantity) -> bool:
    """Test two names. Units must be the same, since mA must not become A."""
    one, other = (re.sub(r"[\W_]", "", quantity.name).casefold() for quantity in (first, second))
    return first.unit == second.unit and SequenceMatcher(None, one, other).ratio() >= MIN_LIKENESS
