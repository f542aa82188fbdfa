"""Finds all the curves, by following from many seeds and keeping the long lines that are new."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats
from chartfit.core.progress import Progress, no_progress
from chartfit.vision.axes.layout import sides_of
from chartfit.vision.curves.centre import centred, lengths, resampled
from chartfit.vision.curves.follow import calibrated, whole_lines
from chartfit.vision.curves.pen import FAINTEST, WIDTHS, Pen, look_up, ridge
from chartfit.vision.curves.stepping import STEP, Neighbours
from chartfit.vision.curves.tracker import Start, track
from chartfit.vision.page import Page

_CELL = 14
_BATCH = 20
_MOST_ROUNDS = 12
_MOST_CURVES = 80


@dataclass(frozen=True, eq=False)
class Line:
    points: Floats
    """In working coordinates."""
    bridged: NDArray[np.bool_]
    pen: Pen

    @property
    def length(self) -> float:
        return float(lengths(self.points)[-1])


def plot_area(page: Page) -> Floats:
    """The least and the greatest x and y within the axes, or of the page if it has none."""
    sides = {side.column: side for side in sides_of(page)[::-1]}
    if len(sides) < 2:
        return np.array([(0, 0), page.size], dtype=float)
    framed = page.grid.bounds_around(page.grid.crossings(np.array([np.mean(sides[i].span) for i in (0, 1)]))[0])
    return np.array([(sides[0].span[0] - 4, 0), (page.size[0], sides[1].span[1] + 4)]) if framed is None else framed


def find_curves(page: Page, bounds: Floats, progress: Progress = no_progress) -> list[Line]:
    size = float(np.ptp(bounds, axis=0).min())
    seeds = [own for hue in _hues(page) for own in _seeds(page, hue, bounds)]
    lines: list[Line] = []
    idle: Counter[tuple[int, float | None]] = Counter()
    rounds = _MOST_ROUNDS + len({pen.hue for pen, _, _ in seeds})
    for round_ in range(rounds):
        progress(round_ / rounds)
        seeds = [(pen, duty, own) for pen, duty, own in seeds if len(own) > 3 and idle[id(pen), duty] < 2]
        if not seeds or len(lines) >= _MOST_CURVES:
            break
        pen, duty, starts = max(
            seeds, key=lambda entry: len(entry[2]) * entry[0].level / 4 ** idle[id(entry[0]), entry[1]]
        )
        chosen, before = _spread(starts), len(lines)
        neighbours = Neighbours([line.points for line in lines]) if lines else None
        tried = sorted(
            whole_lines(pen, chosen, 10, neighbours, duty, bounds), key=lambda found: -found[1] / (len(found[0]) + 25)
        )
        for rough, score in tried:
            if lengths(rough)[-1] > 0.2 * size and score > 0.25 * len(rough):
                line = Line(*centred(pen, rough), pen)
                if _is_new(page, line, lines) and not _is_grid(page, line):
                    lines = [*(old for old in lines if _is_new(page, old, [line])), line]
        idle[id(pen), duty] += len(lines) <= before
        spent = KDTree(
            np.vstack(
                [
                    *(resampled(rough, 2) for rough, _ in tried if len(rough) < 0.2 * size / STEP),
                    *(line.points for line in lines),
                    [s.point for s in chosen],
                ]
            )
        )
        seeds = [
            (
                p,
                d,
                [
                    s
                    for s, gap in zip(own, spent.query([s.point for s in own])[0], strict=True)
                    if gap > 1.5 + p.width / 2
                ],
            )
            for p, d, own in seeds
        ]
    return _without_strays(page, lines)


def _hues(page: Page) -> list[int | None]:
    """Black, and each hue that much ink has."""
    if len(page.absorbed) == 1:
        return [None]
    sample = page.absorbed[:, ::2, ::2].reshape(3, -1).astype(float)
    sample = sample[:, np.ptp(sample, axis=0) > 50]
    share = sample.shape[1] // 4000 + 1
    hues = [hue for hue in map(page.hue_of, sample.T[::share]) if hue is not None]
    counts = np.bincount(hues, minlength=24) * share
    near = counts + np.roll(counts, 1) + np.roll(counts, -1)
    return [
        None,
        *np.flatnonzero((counts >= np.roll(counts, 1)) & (counts > np.roll(counts, -1)) & (near > 60)).tolist(),
    ]


def _seeds(page: Page, hue: int | None, bounds: Floats) -> list[tuple[Pen, float | None, list[Start]]]:
    """Places from which a line runs on both ways, grouped by its width and by whether it is dashed."""
    layer = page.layer(hue)
    smooth = ndimage.gaussian_filter(layer.rest, 1.0, output=np.float32)
    rows, columns = (side // _CELL for side in smooth.shape)
    cells = (
        smooth[: rows * _CELL, : columns * _CELL]
        .reshape(rows, _CELL, columns, _CELL)
        .transpose(0, 2, 1, 3)
        .reshape(rows, columns, -1)
    )
    row, column = np.nonzero(cells.max(axis=2) > 2 * FAINTEST)
    darkest = cells[row, column].argmax(axis=1)
    points = np.column_stack([column * _CELL + darkest % _CELL, row * _CELL + darkest // _CELL]) + 0.5
    points = points[((points > bounds[0] + 8) & (points < bounds[1] - 8)).all(axis=1)]
    points = np.random.default_rng(0).permutation(points)[:2500]
    if not len(points):
        return []
    angles, along = np.arange(36) * np.pi / 36, np.linspace(-18, 18, 19)
    x, y = points[:, 0, None, None], points[:, 1, None, None]
    heading = angles[
        look_up(smooth, x + np.outer(np.cos(angles), along), y + np.outer(np.sin(angles), along))
        .mean(axis=2)
        .argmax(axis=1)
    ]
    cos, sin, across = np.cos(heading)[:, None, None], np.sin(heading)[:, None, None], np.arange(-16.0, 17)
    profiles = look_up(
        layer.rest, x + along[4:-4, None] * cos - across * sin, y + along[4:-4, None] * sin + across * cos
    ).mean(axis=1)
    answers = np.array([ridge(profiles, width)[:, 15:18].max(axis=1) for width in WIDTHS])
    sizes = (answers * np.array(WIDTHS)[:, None] ** -0.12).argmax(axis=0)
    # Faint ink along the grid's directions is what its removal left behind.
    strength, turn = answers.max(axis=0), np.arctan(page.grid.rows.shifts[-1, 0] / (page.size[0] / 2))
    level = abs(np.sin(2 * (heading - turn))) < 0.12
    sizes[level & (strength < 0.7 * np.quantile(strength[~level | level.all()], 0.6))] = -1
    groups: list[tuple[Pen, float | None, list[Start]]] = []
    while (sizes >= 0).sum() >= 3 and len(groups) < 6:
        size = int(np.bincount(sizes[sizes >= 0]).argmax())
        own = np.flatnonzero((sizes >= 0) & (abs(sizes - size) <= 1))
        sizes[own] = -1
        own = own[answers[size, own] > 1.5 * FAINTEST][:700]
        if len(own) < 3:
            continue
        pen = Pen(layer, hue, WIDTHS[size], float(np.quantile(answers[size, own], 0.6)))
        starts = [
            Start(points[i], heading[i] + np.pi * sense, 2 * n + sense, 0.06)
            for n, i in enumerate(own)
            for sense in (0, 1)
        ]
        trials = track(pen, starts, beam=3, most_steps=9)
        scores = np.array([trial.score for trial in trials]).reshape(-1, 2)
        solid: list[Start] = []
        dashed: list[tuple[float, Start]] = []
        for n in np.argsort(-scores.sum(axis=1))[: (scores.sum(axis=1) > 5).sum()]:
            duty = calibrated(pen, trials[2 * n : 2 * n + 2])[1]
            solid += [starts[2 * n]] * (duty is None)
            dashed += [(duty or 1, starts[2 * n])] * (duty is not None)
        groups += [(pen, None, solid), (pen, float(np.median([d for d, _ in dashed] or [1])), [s for _, s in dashed])]
    return groups


def _spread(starts: list[Start]) -> list[Start]:
    """Good seeds that do not lie on each other's lines."""
    chosen: list[Start] = []
    for start in starts:
        offsets = [complex(*(start.point - other.point)) * np.exp(-1j * other.heading) for other in chosen]
        if all(abs(offset.imag) > 3 + 0.06 * abs(offset.real) or abs(offset.real) > 250 for offset in offsets):
            chosen.append(start)
        if len(chosen) == _BATCH:
            break
    return chosen


def _is_new(page: Page, line: Line, others: list[Line]) -> bool:
    """Whether a good part of it is ink that no other line has."""
    if not others:
        return True
    taken = np.vstack([other.points for other in others])
    gaps, nearest = KDTree(taken).query(line.points)
    ink = page.ink
    # Two traces along the edges of one thick line have no paper between them.
    between = np.min(
        [look_up(ink, *(line.points + share * (taken[nearest] - line.points)).T) for share in (0.3, 0.5, 0.7)], axis=0
    )
    fresh = (gaps > 2.5) & ((gaps > 14) | (between < 0.8 * look_up(ink, *line.points.T))) & ~line.bridged
    return bool(fresh.mean() > 0.18 and fresh.sum() > 30)


def _level_share(page: Page, line: Line) -> float:
    """How much of a line runs along the grid's own directions."""
    names = page.grid.names_of(line.points[::4])
    return float((abs(names[6:] - names[:-6]).min(axis=1) < 1.3).mean()) if len(names) > 6 else 0.0


def _is_grid(page: Page, line: Line) -> bool:
    """What is left of a grid line is level nearly all along, or lies under the grid, or is mostly paper."""
    layer = line.pen.layer
    on_grid = look_up(layer.grid, *line.points.T) > 0.5 * look_up(layer.ink, *line.points.T)
    unseen = line.bridged | (on_grid & layer.hides)
    drift = np.ptp(page.grid.names_of(line.points[::4]), axis=0).min()
    level = line.pen.hue is None and drift < 6 and _level_share(page, line) > 0.8
    return bool(line.bridged.mean() > 0.45 or unseen.mean() > 0.75 or level)


def _boldness(line: Line) -> float:
    """The ink in a cross-section."""
    steps = np.gradient(line.points, axis=0)[::3]
    normals = steps[:, ::-1] * (-1, 1) / (np.hypot(*steps.T)[:, None] + 1e-9)
    places = line.points[::3, None] + np.arange(-4, 4.1, 0.5)[:, None] * normals[:, None]
    ink = look_up(line.pen.layer.ink, places[..., 0], places[..., 1])
    return float(np.median((ink - ink.min(axis=1, keepdims=True)).sum(axis=1)))


def _without_strays(page: Page, lines: list[Line]) -> list[Line]:
    """Leader lines and lettering are short beside the curves."""
    if not lines:
        return lines
    usual = np.quantile([line.length for line in lines], 0.75)

    def straight(line: Line) -> bool:
        return bool(np.hypot(*(line.points[-1] - line.points[0])) > 0.998 * line.length)

    short = 0.3 if sum(map(straight, lines)) > 0.6 * len(lines) else 0.55
    lines = [line for line in lines if line.length > (short if straight(line) else 0.3) * usual]
    # Among coloured curves, a black one that keeps to the grid at all is suspect.
    most = 0.15 if sum(line.pen.hue is not None for line in lines) > len(lines) / 2 else 0.45
    level = [line for line in lines if line.pen.hue is None and _level_share(page, line) > most]
    if sloping := [line for line in lines if line not in level]:
        black = [_boldness(line) for line in sloping if line.pen.hue is None]
        lines = sloping + [
            line for line in level if _boldness(line) > 0.85 * np.median(black or np.inf) and line.bridged.mean() < 0.15
        ]
    # A trace that changed lines at a crossing is made of parts of others.
    for line in sorted(lines, key=lambda own: -_roughness(own)):
        if not _is_new(page, line, others := [other for other in lines if other is not line]):
            lines = others
    return lines


def _roughness(line: Line) -> float:
    steps = np.diff(line.points[::5], axis=0) @ (1, 1j)
    return float(abs(np.diff(np.angle(steps[1:] / steps[:-1]))).sum())
