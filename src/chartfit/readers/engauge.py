"""Engauge Digitizer's .dig files."""

import base64
from dataclasses import replace
from pathlib import PurePath
from xml.etree.ElementTree import Element

import numpy as np

from chartfit.chart.axis import Axis, Mark
from chartfit.chart.chart import Chart
from chartfit.chart.other_axes import ANGLE, RADIUS
from chartfit.chart.scan import Scan
from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.core.files import decode_text
from chartfit.core.wording import listing, quoted
from chartfit.data.dates import SECONDS_A_DAY, UNIX_EPOCH
from chartfit.data.quantity import Quantity
from chartfit.data.scale import log_or_linear
from chartfit.readers.imported import (
    Opened,
    Pixel,
    Unsupported,
    axis_of,
    chart_from,
    date_axis,
    finite,
    foreign_structure,
    opened,
)
from chartfit.readers.other_kinds import with_engauge_polar

_BINARY_MAGIC = b"\x00\x00\xca\xfe"
_DATES = "3"
_TURNS = {"4": 400.0, "5": 2 * np.pi, "6": 1.0}
"""A whole turn in gradians, radians and turns. The other units are degrees."""


def read_engauge(content: bytes, name: str) -> Opened:
    if content.startswith(_BINARY_MAGIC):
        raise InputError(
            f"{name} is in Engauge's old binary format, which is not supported. "
            "Open it in Engauge 6 or later and save it again."
        )
    root = _parse(decode_text(content, name), name)
    if root.tag != "Document":
        raise InputError(f"{name} is not an Engauge document but {quoted(root.tag)}.")
    notes: list[str] = []
    charts: list[Chart] = []
    with foreign_structure(name, "Engauge"):
        scan, systems = _scan(root, name, notes), root.findall("CoordSystem") or [root]
        for number, system in enumerate(systems, 1):
            curves = [
                (
                    curve.attrib["CurveName"],
                    [_position(p, "PositionScreen") for p in curve.iterfind("CurvePoints/Point")],
                )
                for curve in system.iterfind("CurvesGraphs/Curve")
            ]
            title = PurePath(name).stem + (f" {number}" if len(systems) > 1 else "")
            try:
                coords = system.find("Coords")
                if coords is not None and coords.get("Type") == "1":
                    unmarked = chart_from(number, title, scan, Axis(ANGLE), Axis(RADIUS), curves)
                    charts.append(_polar(unmarked, system, coords))
                    continue
                x, y = _axes(system, root.get("AxesPointsRequired", "0"), notes)
            except Unsupported as kind:
                named = listing(quoted(curve) for curve, points in curves if points) or "no curves"
                notes.append(f"Left out coordinate system {number}, with {named}: {kind} are not supported.")
                continue
            charts.append(chart_from(number, title, scan, x, y, curves))
    return opened(name, charts, notes)


def _parse(text: str, name: str) -> Element:
    from defusedxml import DefusedXmlException, ElementTree

    if text.count("<") > 5 * limits.POINTS:
        raise InputError(f"{name} holds more items than the limit of {limits.POINTS:,} points allows.")
    try:
        root: Element = ElementTree.fromstring(text.strip())
    except DefusedXmlException:
        raise InputError(f"{name} defines XML entities, which no Engauge file does.") from None
    except (SyntaxError, ValueError) as error:  # each version of defusedxml has its own ParseError
        raise InputError(f"{name} is damaged: it is not valid XML ({error}).") from None
    level = [root]
    for _ in range(limits.NESTING):
        level = [child for element in level for child in element]
    if level:
        raise InputError(f"{name} is nested deeper than the limit of {limits.NESTING} levels.")
    return root


def _scan(root: Element, name: str, notes: list[str]) -> Scan | None:
    try:
        return Scan.decoded(PurePath(name).stem + ".png", base64.b64decode(root.findtext("Image") or "")[4:])
    except ValueError as error:
        notes.append(f"Its image is left out: {error}")
        return None


def _position(point: Element, tag: str) -> Pixel:
    element = point.find(tag)
    if element is None:
        raise KeyError(tag)
    return finite(element.attrib["X"]), finite(element.attrib["Y"])


def _polar(chart: Chart, system: Element, coords: Element) -> Chart:
    points = system.findall("Curve[@CurveName='Axes']/CurvePoints/Point")
    if len(points) != 3:
        raise Unsupported("polar axes without three axis points")
    pairs = [(_position(point, "PositionScreen"), _position(point, "PositionGraph")) for point in points]
    turn = _TURNS.get(coords.get("UnitsTheta", ""), 360.0)
    # Engauge keeps the radius at the centre in an attribute of this name.
    origin = finite(coords.get("Coords", "0"))
    return with_engauge_polar(chart, pairs, is_log=coords.get("ScaleYRadius") == "1", origin=origin, turn=turn)


def _axes(system: Element, required: str, notes: list[str]) -> tuple[Axis, Axis]:
    coords = system.find("Coords")
    if coords is None:
        raise KeyError("Coords")
    if required == "2":
        raise Unsupported("maps with a scale bar")
    logs = coords.get("ScaleXTheta") == "1", coords.get("ScaleYRadius") == "1"
    dated = coords.get("UnitsX") == _DATES, coords.get("UnitsY") == _DATES
    if any(log and is_date for log, is_date in zip(logs, dated, strict=True)):
        raise Unsupported("dates on a log axis")
    points = system.findall("Curve[@CurveName='Axes']/CurvePoints/Point")
    pairs = [(_position(p, "PositionScreen"), _position(p, "PositionGraph")) for p in points]
    marks: list[list[Mark]] = [[], []]
    if required == "1":
        for point, (pixel, values) in zip(points[:4], pairs, strict=False):
            column = 0 if point.get("IsXOnly") == "True" else 1
            marks[column].append(Mark(*pixel, values[column]))
    elif len(pairs) == 3:
        marks = _marks_of_three_points(pairs, logs)
    if min(map(len, marks)) < 2:
        notes.append("A coordinate system has too few axis points, so only its pixels are known.")

    def axis(letter: str, axis_marks: list[Mark], log: bool, is_date: bool) -> Axis:
        if is_date:  # Engauge counts seconds since 1970
            notes.append(
                "Engauge keeps dates in its author's time zone, which the file does not name. They are read as UTC, "
                "and may be some hours off."
            )
            return date_axis(
                letter, [replace(m, value=UNIX_EPOCH + (m.value or 0) / SECONDS_A_DAY) for m in axis_marks], notes
            )
        return (
            axis_of(letter, log, axis_marks, notes)
            if axis_marks
            else Axis(Quantity.named(letter, scale=log_or_linear(log)))
        )

    return axis("x", marks[0], logs[0], dated[0]), axis("y", marks[1], logs[1], dated[1])


def _marks_of_three_points(pairs: list[tuple[Pixel, Pixel]], logs: tuple[bool, bool]) -> list[list[Mark]]:
    """Turn three axis points into two marks along each axis, which give the same affine map."""
    pixels, values = (np.array(side) for side in zip(*pairs, strict=True))
    if (values[:, list(logs)] <= 0).any():
        raise ValueError("a log axis has a value that is not positive")
    scaled = np.where(logs, np.log10(np.where(logs, values, 1)), values)
    origin, span = scaled.min(axis=0), np.ptp(scaled, axis=0)
    if not span.all():
        raise ValueError("its three axis points lie on one line")
    corner, *steps = np.linalg.solve(np.column_stack([np.ones(3), (scaled - origin) / span]), pixels)
    return [
        [
            Mark(finite(corner[0]), finite(corner[1]), float(values[:, i].min())),
            Mark(finite(corner[0] + step[0]), finite(corner[1] + step[1]), float(values[:, i].max())),
        ]
        for i, step in enumerate(steps)
    ]
