"""The curves among a vector figure's paths, exactly as they were drawn."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from chartfit.chart.axis import Axis
from chartfit.core.arrays import Floats
from chartfit.vision.curves.polyline import arc_lengths
from chartfit.vision.text.words import Word

_LEVEL = 0.02
_MOST_POINTS = 400


@dataclass(frozen=True, eq=False)
class Path:
    points: Floats
    style: tuple[float, ...]
    """Colour, width and dashes."""

    @property
    def length(self) -> float:
        return float(arc_lengths(self.points)[-1])


def clipped(line: Floats, low: Floats, high: Floats) -> list[Floats]:
    """The parts of a polyline that lie within a box."""
    if ((line >= low - 1e-3) & (line <= high + 1e-3)).all():
        return [line]
    start, step = line[:-1], np.diff(line, axis=0)
    with np.errstate(all="ignore"):
        to_low, to_high = (low - 1e-3 - start) / step, (high + 1e-3 - start) / step
    enter = np.fmin(to_low, to_high).max(axis=1, initial=0)
    leave = np.fmax(to_low, to_high).min(axis=1, initial=1)
    parts: list[list[Floats]] = []
    for index in np.flatnonzero(enter < leave):
        if not (parts and enter[index] == 0 and index and enter[index - 1] < leave[index - 1] == 1):
            parts.append([start[index] + enter[index] * step[index]])
        parts[-1].append(start[index] + leave[index] * step[index])
    return [np.array(part) for part in parts]


def on_drawn_ticks(axis: Axis, column: int, paths: Sequence[Path]) -> Axis:
    """Each mark moved exactly onto the tick or grid line that it was found on."""
    segments = np.vstack(
        [np.hstack([path.points[:-1], path.points[1:]]) for path in paths if len(path.points) <= 6]
        or [np.empty((0, 4))]
    )
    segments = segments[abs(segments[:, column] - segments[:, column + 2]) < _LEVEL]
    low, high = np.sort(segments[:, 1 - column :: 2], axis=1).T
    level, marks = float(np.mean([(mark.y, mark.x)[column] for mark in axis.marks] or 0)), []
    for mark in axis.marks:
        place = (mark.x, mark.y)[column]
        gaps = np.where((low - 12 < level) & (level < high + 12), abs(segments[:, column] - place), np.inf)
        place = float(segments[gaps.argmin(), column]) if gaps.min(initial=np.inf) < 2.5 else place
        marks.append(replace(mark, x=level, y=place) if column else replace(mark, x=place, y=level))
    return replace(axis, marks=tuple(marks))


def curves_among(paths: Sequence[Path], bounds: Floats) -> list[Path]:
    """Pieces of one style joined end to end, without grid, ticks, markers, legend samples and leader lines."""
    size = float(np.ptp(bounds, axis=0).min())
    inside = [Path(part, path.style) for path in paths for part in clipped(path.points, *bounds)]
    by_style = defaultdict(list)
    for path in inside:
        closed = len(path.points) > 3 and np.allclose(path.points[0], path.points[-1], atol=0.01)
        boxy = (abs(np.diff(path.points, axis=0)).min(axis=1) < _LEVEL) @ np.diff(
            arc_lengths(path.points)
        ) > 0.85 * path.length
        if (
            path.length > 1e-6
            and not (closed and (boxy or path.length < 0.3 * size))
            and not (boxy and len(path.points) <= 6 and path.length > 0.25 * size and not _is_series(path, inside))
        ):
            by_style[path.style].append(path.points)
    joined = [Path(line, style) for style, lines in by_style.items() for line in _joined(lines, 0.12 * size)]
    joined = [
        path
        for path in joined
        if path.length > 0.2 * size and (np.ptp(path.points, axis=0).min() > _LEVEL or _is_series(path, inside))
    ]
    usual = np.quantile([path.length for path in joined] or 0, 0.75)
    kept = [path for path in joined if path.length > (0.55 if len(path.points) < 4 else 0.25) * usual]
    return [replace(path, points=_thinned(path.points)) for path in kept]


def _is_series(path: Path, paths: Sequence[Path]) -> bool:
    """Whether a level line is a curve: it is coloured, and the only long one of its style."""
    return (
        np.ptp(path.style[:3]) > 40
        and sum(other.style == path.style and other.length > path.length / 2 for other in paths) == 1
    )


def _joined(lines: list[Floats], reach: float) -> list[Floats]:
    """Links ends that meet, or that point at each other across a gap, the best matches first."""
    lines = [line[np.r_[True, np.diff(arc_lengths(line)) > 0]] for line in lines]
    tips = np.array([line[end] for line in lines for end in (0, -1)]) @ (1, 1j)
    out = tips - np.array([line[end] for line in lines for end in (1, -2)]) @ (1, 1j)
    out /= abs(out)
    tree = KDTree(np.column_stack([tips.real, tips.imag]))
    near = tree.query(tree.data, min(24, len(tips)), distance_upper_bound=reach)[1]
    first, second = np.nonzero((near < len(tips)) & (near // 2 > np.arange(len(tips))[:, None] // 2))
    second = near[first, second]
    gap = tips[second] - tips[first]
    turn = abs(np.angle(-out[second] / out[first]))
    with np.errstate(all="ignore"):
        aim = np.where(
            abs(gap) < 0.05,
            0,
            abs(np.angle(gap / out[first] * (-gap / out[second]))) + abs(np.angle(gap / out[first])) / 2,
        )
    costs = np.where(
        (turn < np.where(abs(gap) < 0.05, 1.6, 0.7)) & (aim < 0.45), (abs(gap) + 1) * (0.05 + aim + turn / 2), np.inf
    )
    links: dict[int, int] = {}
    far_end = {tip: tip ^ 1 for tip in range(len(tips))}
    for index in np.argsort(costs)[: np.isfinite(costs).sum()]:
        a, b = int(first[index]), int(second[index])
        if a not in links and b not in links and far_end[a] != b:
            links[a], links[b] = b, a
            left, right = far_end[a], far_end[b]
            far_end[left], far_end[right] = right, left
    whole = []
    for start in (tip for tip in range(len(tips)) if tip not in links and tip < far_end[tip]):
        parts, tip = [], start
        while tip >= 0:
            parts.append(lines[tip // 2][:: -1 if tip % 2 else 1])
            tip = links.get(tip ^ 1, -1)
        line = np.vstack(parts)
        whole.append(line[np.r_[True, np.diff(arc_lengths(line)) > 1e-6]])
    return whole


def _thinned(line: Floats) -> Floats:
    """Only the drawn vertices are exact, so a long path loses some and a short one gains none."""
    line = line if line[0, 0] <= line[-1, 0] else line[::-1]
    along = arc_lengths(line)
    if len(line) <= _MOST_POINTS:
        return line
    return np.asarray(
        line[np.unique(np.searchsorted(along, np.linspace(0, along[-1], _MOST_POINTS)).clip(0, len(line) - 1))]
    )


def sample_likeness(word: Word, paths: Sequence[Path], curves: Sequence[Path]) -> Floats | None:
    """0 for the curves drawn like the legend sample before a word, and 1 for the others."""
    height = word.size[1]
    for path in paths:
        (left, top), (right, bottom) = path.points.min(axis=0), path.points.max(axis=0)
        if (
            bottom - top < _LEVEL
            and abs(top - word.centre[1]) < 0.7 * height
            and 0 < word.box[0] - right < 2.5 * height < 2.5 * (right - left) < 20 * height
        ):
            return np.array([float(curve.style != path.style) for curve in curves])
    return None
