"""What a vector figure's paths tell exactly: where its ticks are, and what its leaders and legend point to."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from chartfit.chart.axis import Axis
from chartfit.core.arrays import Floats
from chartfit.vision.curves.polyline import is_straight, resample
from chartfit.vision.drawn.joining import chain_in_order
from chartfit.vision.drawn.path import LEVEL_PX, Path
from chartfit.vision.labels.leaders import MAX_START_GAP, MIN_LENGTH, Leader
from chartfit.vision.labels.legend import Sample
from chartfit.vision.text.word import Word

TICK_REACH_PX, MAX_SHIFT_PX = 12.0, 2.5
OTHER_COLOUR_COST, OTHER_DASHES_COST, OTHER_WIDTH_COST = 3.0, 1.2, 0.4
"""In nats."""


def on_drawn_ticks(axis: Axis, column: int, paths: Sequence[Path]) -> Axis:
    """Move each mark exactly onto the tick or grid line that it was found on."""
    short = [np.hstack([path.points[:-1], path.points[1:]]) for path in paths if path.is_boxy]
    segments = np.vstack([np.empty((0, 4)), *short])
    segments = segments[abs(segments[:, column] - segments[:, column + 2]) < LEVEL_PX]
    low, high = np.sort(segments[:, 1 - column :: 2], axis=1).T
    level = float(np.mean([(mark.y, mark.x)[column] for mark in axis.marks] or 0))
    marks = []
    for mark in axis.marks:
        place = (mark.x, mark.y)[column]
        is_near = (low - TICK_REACH_PX < level) & (level < high + TICK_REACH_PX)
        gaps = np.where(is_near, abs(segments[:, column] - place), np.inf)
        place = float(segments[gaps.argmin(), column]) if gaps.min(initial=np.inf) < MAX_SHIFT_PX else place
        marks.append(replace(mark, x=level, y=place) if column else replace(mark, x=place, y=level))
    return replace(axis, marks=tuple(marks))


class DrawnEvidence:
    """All in the page's coordinates."""

    def __init__(self, paths: Sequence[Path], curves: Sequence[Path], ticks: Sequence[Floats]) -> None:
        self._curves, self._styles = curves, {curve.style for curve in curves}
        on_curves = {tuple(point) for curve in curves for point in curve.points.round(1).tolist()}
        straight = [path for path in chain_in_order(list(paths)) if len(path.points) < 4 or is_straight(path.points)]
        self._strokes = [
            path for path in straight if not {tuple(end) for end in path.points[[0, -1]].round(1).tolist()} <= on_curves
        ]
        self._level = [path for path in paths if path.is_square and path.extent[0] > path.extent[1]]
        self._ticks = ticks

    def _is_ruling(self, path: Path) -> bool:
        across = 1 if path.extent[0] > path.extent[1] else 0
        return path.is_square and bool(
            abs(self._ticks[across] - path.points[0, across]).min(initial=np.inf) < MAX_SHIFT_PX
        )

    def leaders_from(self, word: Word) -> Iterator[Leader]:
        for path in self._strokes:
            gaps = word.gaps_to(path.points[[0, -1]]) / word.height
            if gaps.min() < MAX_START_GAP and np.ptp(gaps) > MIN_LENGTH and not self._is_ruling(path):
                yield Leader(path.points[:: 1 if gaps[0] < gaps[1] else -1], 1.0)

    def _paths_of(self, points: Floats) -> list[Path]:
        (left, level), right = points[0], points[-1, 0]
        slack = 0.3 * (right - left) + MAX_SHIFT_PX
        return [
            path
            for path in self._level
            if abs(path.points[0, 1] - level) < 2 * MAX_SHIFT_PX
            and left - slack < path.points[:, 0].min() < path.points[:, 0].max() < right + slack
        ]

    def chance_of_sample(self, points: Floats) -> Floats:
        paths = [
            path
            for path in self._paths_of(points[points[:, 0].argsort()])
            if not self._is_ruling(path) or path.style in self._styles
        ]
        return np.full(len(points), 0.25 * any(path.style in self._styles for path in paths) if paths else -1.0)

    def style_gaps(self, sample: Sample) -> Floats | None:
        paths = self._paths_of(resample(sample.points, 1))
        if not paths:
            return None
        style = max(paths, key=lambda path: path.length).style
        return np.array(
            [
                OTHER_COLOUR_COST * min(np.linalg.norm(np.subtract(style.colour, curve.style.colour)) / 60, 1)
                + OTHER_DASHES_COST * (style.dashes != curve.style.dashes)
                + OTHER_WIDTH_COST * (style.width != curve.style.width)
                for curve in self._curves
            ]
        )
