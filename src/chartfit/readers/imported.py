"""What the readers of other programs' projects share."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from chartfit.chart.axis import Axis, Mark
from chartfit.chart.chart import Chart
from chartfit.chart.curve import Point
from chartfit.chart.scan import Scan
from chartfit.core import limits
from chartfit.core.errors import InputError
from chartfit.data.labels import parameters_from_names
from chartfit.data.quantity import Quantity
from chartfit.data.scale import DATE, LOG, log_or_linear
from chartfit.project.document import Document

Pixel = tuple[float, float]
_MAX_MAGNITUDE = 1e300
_FAR_PX = 1e9


@dataclass(frozen=True)
class Opened:
    document: Document
    notes: tuple[str, ...] = ()
    """What the file held that could not be taken over."""


class Unsupported(Exception):
    """One coordinate system is of a kind that cannot be taken over; the rest of the file can."""


@contextmanager
def foreign_structure(name: str, program: str) -> Iterator[None]:
    """Turn a missing or mistyped part of the file into a message."""
    try:
        yield
    except InputError:
        raise
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:100]
        raise InputError(f"{name} is damaged, or is not a project of {program} ({cause}).") from None


def finite(value: object) -> float:
    number = float(value)  # type: ignore[arg-type]
    if not abs(number) < _MAX_MAGNITUDE:
        raise ValueError(f"{number} is not a usable number")
    return number


def axis_of(letter: str, log: bool, marks: Sequence[Mark], notes: list[str]) -> Axis:
    if log and all(mark.value is not None and mark.value < 0 for mark in marks):
        notes.append(f"The {letter} axis is logarithmic and negative, so it is taken as minus_{letter}, its magnitude.")
        return Axis(
            Quantity.named(f"minus {letter}", scale=LOG), tuple(replace(m, value=-(m.value or 0)) for m in marks)
        )
    return Axis(Quantity.named(letter, scale=log_or_linear(log)), tuple(marks))


def date_axis(letter: str, marks: Sequence[Mark], notes: list[str]) -> Axis:
    notes.append(f"The {letter} axis has dates. They count days as spreadsheets do: 1 January 2000 is 36526.")
    return Axis(Quantity.named(letter, scale=DATE), tuple(marks), scale_is_chosen=True)


def chart_from(
    number: int, name: str, scan: Scan | None, x: Axis, y: Axis, curves: Sequence[tuple[str, list[Pixel]]]
) -> Chart:
    """Make a chart of named lists of pixels.

    Points keep the file's order, and each curve takes its parameter from its name.
    """
    limits.check_chart(len(curves), sum(len(points) for _, points in curves), 0)
    names = [re.sub("[\ud800-\udfff]", "?", curve_name) for curve_name, _ in curves]
    parameter, values = parameters_from_names([n for n, (_, points) in zip(names, curves, strict=True) if points])
    chart, remaining = Chart(number, name, scan, x, y, parameter), iter(values)
    for curve_name, (_, points) in zip(names, curves, strict=True):
        if np.abs(points).max(initial=0) > _FAR_PX:
            raise ValueError("a point lies far outside any image")
        chart = chart.with_curve(
            chart.new_curve(curve_name, next(remaining) if points else None, (Point(*p) for p in points))
        )
    return chart


def opened(name: str, charts: list[Chart], notes: list[str]) -> Opened:
    if not charts:
        raise InputError(" ".join([f"{name} has no chart that can be taken over.", *notes]))
    if any(chart.kind.has_own_columns for chart in charts):  # they come last, so that the others keep their numbers
        ordered = sorted(charts, key=lambda chart: chart.kind.has_own_columns)
        charts = [replace(chart, id=number) for number, chart in enumerate(ordered, 1)]
    return Opened(Document(tuple(charts)), tuple(notes))
