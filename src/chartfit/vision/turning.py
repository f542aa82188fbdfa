"""A page that was scanned sideways or upside down is read upright, and what was read is turned back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from chartfit.chart.chart import Box, Chart
from chartfit.chart.curve import Point, pixels_of
from chartfit.chart.reading import InkMap
from chartfit.chart.scan import Scan
from chartfit.core.arrays import Floats
from chartfit.vision.text.word import Word

MIN_VOTES, MAX_UPRIGHT_SHARE, SURE = 4, 0.22, 0.8


def quarters_to_turn(words: Sequence[Word]) -> int:
    """Count the quarter turns anticlockwise that set a page upright, going by how its words read.

    One axis's labels may be turned on any page.
    """
    angles = np.array([word.angle for word in words if word.chance > SURE and len(word.text) > 1])
    votes = np.bincount(np.round(angles / (np.pi / 2)).astype(int) % 4, minlength=4)
    return int(votes.argmax()) if votes.max() >= MIN_VOTES and votes[0] < MAX_UPRIGHT_SHARE * votes.sum() else 0


@dataclass(frozen=True)
class Turn:
    scan: Scan
    quarters: int

    def _turned(self, points: Floats, quarters: int, size: tuple[int, int]) -> Floats:
        (width, height), (x, y) = size, np.moveaxis(points, -1, 0)
        for _ in range(quarters):
            x, y, width, height = y, width - x, height, width
        return np.stack([x, y], axis=-1)

    def forward(self, points: Floats) -> Floats:
        return self._turned(points, self.quarters, self.scan.size)

    def back(self, points: Floats) -> Floats:
        width, height = self.scan.size
        return self._turned(points, 4 - self.quarters, (height, width) if self.quarters % 2 else (width, height))

    def upright(self, chart: Chart) -> Chart:
        scan = Scan.from_pixels(self.scan.name, np.ascontiguousarray(np.rot90(self.scan.pixels, self.quarters)))
        return _moved(chart, self.forward, scan)

    def as_scanned(self, chart: Chart) -> Chart:
        return _moved(chart, self.back, self.scan)

    def points_as_scanned(self, points: Sequence[Point]) -> tuple[Point, ...]:
        return _moved_points(points, self.back)

    def ink_as_scanned(self, ink: InkMap) -> InkMap:
        kinds = np.ascontiguousarray(np.rot90(ink.image.pixels, -self.quarters))
        return InkMap(Scan.from_pixels(ink.image.name, kinds), _moved_box(ink.box, self.back))


def _moved_points(points: Sequence[Point], move: Callable[[Floats], Floats]) -> tuple[Point, ...]:
    pixels = move(pixels_of(points)).tolist()
    return tuple(point._replace(x=x, y=y) for point, (x, y) in zip(points, pixels, strict=True))


def _moved_box(box: Box, move: Callable[[Floats], Floats]) -> Box:
    (left, top), (right, bottom) = np.sort(move(np.reshape(box, (2, 2))), axis=0).tolist()
    return left, top, right, bottom


def _moved(chart: Chart, move: Callable[[Floats], Floats], scan: Scan) -> Chart:
    def each(places: Sequence[Sequence[float]]) -> tuple[tuple[float, float], ...]:
        return tuple(
            (x, y) for x, y in move(np.array([place[:2] for place in places], dtype=float).reshape(-1, 2)).tolist()
        )

    x, y = (
        replace(axis, marks=tuple(replace(mark, x=x, y=y) for mark in axis.marks for x, y in each([(mark.x, mark.y)])))
        for axis in (chart.x, chart.y)
    )
    curves = tuple(
        replace(
            curve,
            points=_moved_points(curve.points, move),
            clicks=each(curve.clicks),
            label_box=curve.label_box and _moved_box(curve.label_box, move),
        )
        for curve in chart.curves
    )
    region = chart.region and _moved_box(chart.region, move)
    return replace(
        chart, scan=scan, x=x, y=y, curves=curves, region=region,
        erased=tuple(replace(stroke, path=each(stroke.path)) for stroke in chart.erased),
        mesh=chart.mesh and replace(chart.mesh, pixels=each(chart.mesh.pixels)),
        doubts=tuple(replace(doubt, place=doubt.place and each([doubt.place])[0]) for doubt in chart.doubts),
    )  # fmt: skip
