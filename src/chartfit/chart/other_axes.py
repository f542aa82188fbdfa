"""Gives a chart the axes of a polar, a ternary or a bar chart."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chartfit.chart.author import Author
from chartfit.chart.axis import Axis, Mark
from chartfit.chart.chart import Chart
from chartfit.chart.curve import Pixel
from chartfit.chart.kind import Kind
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.quantity import Quantity

ANGLE, RADIUS, CATEGORY = Quantity.named("angle", unit="°"), Quantity.named("radius"), Quantity.named("category")
SHARES, WHOLE = ("A", "B", "C"), 100.0
MIN_TRIANGLE_SHARE = 0.05
"""Of the square of its longest side: the least area of a triangle."""


def share_named(name: str, fallback: str) -> Quantity:
    return Quantity.named(name or fallback, unit="%", fallback=fallback)


def as_kind(chart: Chart, kind: Kind) -> Chart:
    """Take a chart as another kind. Its marks go if they would mean something else, and its curves stay."""
    if kind == chart.kind or (kind.has_square_grid and chart.kind.has_square_grid):
        return replace(chart, kind=kind)
    names = {
        Kind.POLAR: (ANGLE, RADIUS),
        Kind.TERNARY: (share_named("", SHARES[0]), share_named("", SHARES[1])),
        Kind.BARS: (CATEGORY, Quantity.named("y")),
    }
    x, y = map(Axis, names.get(kind, (Quantity.named("x"), Quantity.named("y"))))
    third = share_named("", SHARES[2]) if kind == Kind.TERNARY else None
    return replace(
        chart.without_doubts(lambda doubt: doubt.is_of_an_axis), kind=kind, x=x, y=y, mesh=None, pole=None,
        third_share=third, categories=(), reading=None, reading_confidence=None,
    )  # fmt: skip


def with_corners(
    chart: Chart, corners: Sequence[Pixel], names: Sequence[str] = (), author: Author = Author.USER
) -> Chart:
    """Make it the ternary chart that has 100 % of each share at these corners."""
    sides = np.subtract(corners, np.roll(corners, 1, axis=0))
    if abs(np.linalg.det(sides[:2])) / 2 <= MIN_TRIANGLE_SHARE * (sides**2).sum(axis=1).max():
        raise InputError("The three corners lie nearly on one line. Click the corners of the triangle.")
    chart = as_kind(chart, Kind.TERNARY)
    known = chart.x.quantity, chart.y.quantity, chart.third_share
    *shares, third = map(share_named, names, SHARES) if names else known
    x, y = (
        Axis(share, (Mark(*corners[2], 0.0, author), Mark(*corner, WHOLE, author)), scale_is_chosen=True)
        for share, corner in zip(shares, corners, strict=False)
        if share
    )
    return replace(chart, x=x, y=y, third_share=third)


def with_categories(chart: Chart, names: Sequence[str], places: Floats, author: Author = Author.USER) -> Chart:
    """Put the categories of a bar chart at these pixels, which are in their order along its base."""
    across = np.array([[0, -1], [1, 0]]) @ chart.y.direction if len(chart.y.values) > 1 else np.array([1.0, 0.0])
    places = places if len(places) > 1 else np.vstack([places, places + WHOLE * across])
    marks = tuple(Mark(x, y, float(number), author) for number, (x, y) in enumerate(places.tolist(), 1))
    return replace(chart, kind=Kind.BARS, x=Axis(CATEGORY, marks, scale_is_chosen=True), categories=tuple(names))
