"""A chart as a clicks.json, which gives the same points again."""

import json
import re
from collections.abc import Sequence
from typing import Any

from chartfit.chart.axis import Axis
from chartfit.chart.chart import Chart
from chartfit.chart.citation import FIELDS
from chartfit.chart.curve import Curve
from chartfit.chart.kind import Kind
from chartfit.chart.other_axes import WHOLE
from chartfit.core.errors import InputError
from chartfit.data.quantity import Quantity

Plain = dict[str, Any]


def to_clicks(chart: Chart) -> Plain:
    """Describe a chart so that nothing is left to be read or traced."""
    clicks: Plain = {"x": _axis(chart.x), "y": _axis(chart.y), "parameter": _quantity(chart.parameter)}
    source = {name: text for name in FIELDS if (text := getattr(chart.citation, name))}
    if not chart.is_checked:
        source.pop("checked_by", None)
    if source:
        clicks["source"] = source
    if chart.kind not in (Kind.LINES, Kind.GUIDE):
        clicks["kind"] = chart.kind.value
    if chart.pole and chart.calibration:
        clicks["polar"] = {"centre": [chart.pole.x, chart.pole.y], "rounding": list(chart.pole.rounding)}
        clicks["polar"] |= {"angle": clicks.pop("x"), "radius": clicks.pop("y")}
    elif chart.third_share and chart.calibration:
        corners = chart.calibration.to_pixels([(WHOLE, 0), (0, WHOLE), (0, 0)]).tolist()
        names = clicks.pop("x")["name"], clicks.pop("y")["name"], chart.third_share.label
        clicks["ternary"] = {
            "corners": [{"name": name, "pixel": corner} for name, corner in zip(names, corners, strict=True)]
        }
    if chart.categories:
        clicks["categories"] = list(chart.categories)
    if chart.region:
        clicks["region"] = list(chart.region)
    if chart.mesh:
        mesh = chart.mesh
        pixels = [list(pixel) for pixel in mesh.pixels]
        clicks["mesh"] = {"x": list(mesh.x), "y": list(mesh.y), "pixels": pixels, "summary": mesh.summary}
    return clicks | {"straighten": False, "curves": [_curve(curve) for curve in chart.curves]}


def chain_to_clicks(charts: Sequence[Chart]) -> Plain:
    """Describe a chain. Its panels must have one carried axis, and no straightening."""
    if any(chart.mesh or chart.y != charts[0].y for chart in charts):
        raise InputError("This chain's panels differ in their y axis, or are straightened. Name one (--chart 1).")
    panels: list[Plain] = [
        {"kind": "family", "parameter": _quantity(chart.parameter)}
        if chart is charts[0]
        else {"kind": "guide", "reference": chart.reference}
        for chart in charts
    ]
    for panel, chart in zip(panels, charts, strict=True):
        panel |= {"x": _axis(chart.x), "curves": [_curve(curve) for curve in chart.curves]}
    return {"chain": {"carried": _axis(charts[0].y), "panels": panels}}


def clicks_text(clicks: Plain) -> str:
    """Write it for people to edit, with each list of numbers on one line."""
    text = json.dumps(clicks, indent=1, ensure_ascii=False)
    return re.sub(r"\[\n[-+\d\s,.e]*\]", lambda found: json.dumps(json.loads(found[0])), text) + "\n"


def _quantity(quantity: Quantity) -> Plain:
    return {"name": quantity.label, "unit": quantity.unit, "symbol": quantity.symbol, "scale": quantity.scale.name}


def _axis(axis: Axis) -> Plain:
    marks = [] if axis.fault else [axis.marks[index] for index in axis.valued]
    return _quantity(axis.quantity) | {"marks": [{"pixel": [mark.x, mark.y], "value": mark.value} for mark in marks]}


def _curve(curve: Curve) -> Plain:
    plain: Plain = {"name": curve.name, "parameter": curve.parameter, "colour": curve.colour, "in_order": True}
    if curve.is_closed:
        plain["closed"] = True
    if any(point.extent for point in curve.points):
        plain["extents"] = [point.extent and json.loads(json.dumps(point.extent._asdict())) for point in curve.points]
    if curve.line_width:
        plain["line_width"] = curve.line_width
    if any(point.weight != 1 for point in curve.points):
        plain["weights"] = [point.weight for point in curve.points]
    return plain | {"points": curve.pixels.tolist()}
