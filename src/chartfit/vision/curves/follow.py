"""Traces one curve from clicks on it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from chartfit.chart.curve import Point
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.vision.curves.centre import centred, kept_points, lengths, resampled
from chartfit.vision.curves.pen import FAINTEST, HEADINGS, Pen, Probe, look_up, pen_at, probe, ridge
from chartfit.vision.curves.stepping import STEP, Neighbours
from chartfit.vision.curves.tracker import Start, Track, track
from chartfit.vision.page import Layer, Page

_REACH = 5.0
_BLANK_RADIUS = 14
_GUIDED_BEAM, _FREE_BEAM = 30, 20
_KINK = 6
_HAIRPIN_STEPS, _HAIRPIN_TURN = 6, 2.5


def follow(page: Page, clicks: Floats, others: Sequence[Floats] = ()) -> tuple[Point, ...]:
    """Through the clicks from first to last or, given one, both ways to the line's ends.

    `clicks` and the polylines of `others`, the curves already traced, are in the scan's pixels.
    """
    points = page.to_working(clicks)
    points = points[np.r_[True, np.hypot(*np.diff(points, axis=0).T) > 2]]
    check_clicks(page, clicks)
    lines = [resampled(page.to_working(other), 2) for other in others if len(other) > 1]
    neighbours = Neighbours(lines) if lines else None
    pen, probes = pen_at(page, points, _REACH)
    if all(found.level <= FAINTEST for found in probes):
        pen, probes = _on_grid_line(pen, points)
    line = (
        _both_ways(pen, probes[0], points[0], neighbours, page.grid.bounds_around(points[0]))
        if len(points) == 1
        else _through(pen, points, neighbours)
    )
    if lengths(line)[-1] < (2 * STEP if len(points) == 1 else 1):
        raise InputError(
            f"No line could be followed from ({clicks[0][0]:g}, {clicks[0][1]:g}). Click its two ends instead."
        )
    line = line[::-1] if len(points) == 1 and line[0, 0] > line[-1, 0] else line
    return kept_points(page, *centred(pen, line))


def check_clicks(page: Page, clicks: Floats) -> None:
    """A click between the ends may lie in a gap of the line; the ends need ink."""
    for index, (click, point) in enumerate(zip(clicks, page.to_working(clicks), strict=True)):
        place = f"The click at ({click[0]:.6g}, {click[1]:.6g})"
        if not page.scan.contains(*click):
            raise InputError(
                f"{place} is outside the image, which is {page.scan.size[0]} by {page.scan.size[1]} pixels."
            )
        if not ((point > -3) & (point < np.array(page.size) + 3)).all():
            raise InputError(f"{place} is outside the region. Click inside it, or widen it.")
        left, top = np.maximum(point - _BLANK_RADIUS, 0).astype(int)
        near = page.ink[top : int(point[1]) + _BLANK_RADIUS, left : int(point[0]) + _BLANK_RADIUS]
        if index in (0, len(clicks) - 1) and (near > 3 * FAINTEST).sum() < 4:
            raise InputError(f"{place} is on blank paper. Click on the line itself.")


def _on_grid_line(pen: Pen, points: Floats) -> tuple[Pen, list[Probe]]:
    """A straight, level curve looks like part of the grid, so take the grid back in."""
    layer = Layer(pen.layer.ink, None)
    probes = [probe(layer.rest, point, _REACH) for point in points]
    best = max(probes, key=lambda found: found.level)
    return Pen(layer, pen.hue, best.width, max(best.level, FAINTEST)), probes


def _through(pen: Pen, points: Floats, neighbours: Neighbours | None) -> Floats:
    """Each stretch is searched from both its ends, as curves that merge are easier to follow into the merger."""
    pairs = [pair for a, b in pairwise(points) for pair in ((a, b), (b, a))]
    turns = np.arange(-8, 9) * 0.26
    starts = [
        Start(a, float(np.arctan2(*(b - a)[::-1]) + turn), search, 0.12, score=-abs(turn))
        for search, (a, b) in enumerate(pairs)
        for turn in turns
    ]
    tracks = track(pen, starts, beam=_GUIDED_BEAM, goals=np.array([b for _, b in pairs]), neighbours=neighbours)
    routes: list[tuple[float, Floats]] = [(0.0, points[:1])]
    for (a, b), forward, backward in zip(pairs[::2], tracks[::2], tracks[1::2], strict=True):
        choices = [(own.score, own.points[::sense]) for own, sense in ((forward, 1), (backward, -1)) if own.arrived]
        longer = []
        for score, inner in choices or [(0.0, a[None])]:
            part = np.vstack([inner[(np.hypot(*(inner - a).T) > 3) & (np.hypot(*(inner - b).T) > 3)], b])
            total, route = max(((own + score - _kink(route, part), route) for own, route in routes), key=lambda r: r[0])
            longer.append((total, np.vstack([route, part])))
        routes = longer
    return max(routes, key=lambda route: route[0])[1]


def _kink(before: Floats, after: Floats) -> float:
    """The cost of a corner at a click, where a curve seldom has one."""
    if len(before) < 2:
        return 0.0
    arriving, leaving = complex(*(before[-1] - before[-4:][0])), complex(*(after[:3][-1] - before[-1]))
    return _KINK * min(abs(np.angle(leaving * arriving.conjugate())) / 0.3, 3)


def calibrated(pen: Pen, lines: Sequence[Track]) -> tuple[Pen, float | None]:
    """The pen as measured along the first stretch of a line, and its share of ink if it is dashed."""
    seen = np.concatenate([own.seen[1:] for own in lines])
    if (seen > 0).sum() < 6:
        return pen, None
    seen = seen[seen >= 0]
    full = float(np.quantile(seen, 0.75))
    duty = float(np.minimum(seen / (full or 1), 1.1).mean())
    return replace(pen, level=max(pen.level * (full or 1) * 0.95, FAINTEST)), duty if duty < 0.8 else None


def _both_ways(pen: Pen, found: Probe, click: Floats, neighbours: Neighbours | None, bounds: Floats | None) -> Floats:
    strong = found.by_heading >= 0.6 * found.by_heading.max()
    tops = strong & (found.by_heading >= np.maximum(np.roll(found.by_heading, 1), np.roll(found.by_heading, -1)))
    headings = HEADINGS[np.argsort(-found.by_heading * tops)[: min(tops.sum(), 4)]]
    starts = [
        Start(found.point if heading == found.heading else click, heading + np.pi * sense, 2 * index + sense, 0.07)
        for index, heading in enumerate(headings)
        for sense in (0, 1)
    ]
    trials = track(pen, starts, beam=10, most_steps=16)
    best = int(np.argmax([a.score + b.score for a, b in zip(trials[::2], trials[1::2], strict=True)]))
    pen, duty = calibrated(pen, trials[2 * best : 2 * best + 2])
    return whole_lines(pen, [starts[2 * best]], _FREE_BEAM, neighbours, duty, bounds)[0][0]


def whole_lines(
    pen: Pen,
    seeds: Sequence[Start],
    beam: int,
    neighbours: Neighbours | None = None,
    duty: float | None = None,
    bounds: Floats | None = None,
) -> list[tuple[Floats, float]]:
    """The line through each seed, end to end, and its score."""
    both = [
        replace(seed, heading=seed.heading + np.pi * sense, search=2 * i + sense)
        for i, seed in enumerate(seeds)
        for sense in (0, 1)
    ]
    short = track(pen, both, beam=6, most_steps=9, duty=duty)
    # Each half sets out from a little way down the other, so that it knows the curvature when it passes the seed.
    starts, skips = [], []
    for start, other in zip(both, (short[i ^ 1] for i in range(len(both))), strict=True):
        solid = other.score > 0.6 * len(other.points) and len(other.points) > 5
        turned = Start(other.points[-1], other.headings[-1] + np.pi, start.search, 0.02, -other.curvatures[-1], 1e-3)
        starts.append(turned if solid else start)
        skips.append(len(other.points) - 1 if solid else 0)
    halves = track(pen, starts, beam=beam, neighbours=neighbours, duty=duty, bounds=bounds)
    lines = []
    for index, seed in enumerate(seeds):
        sides, score = [], 0.0
        for own, skip in zip(halves[2 * index : 2 * index + 2], skips[2 * index : 2 * index + 2], strict=True):
            own = _trimmed(own)
            sides.append(_before_hairpin(own.points[skip + 1 :]))
            score += own.score - own.scores[min(skip, len(own.scores) - 1)]
        closed = len(sides[0]) > 12 and np.hypot(*(sides[0][-1] - seed.point)) < 1.5 * STEP
        line = np.vstack([seed.point, sides[0], seed.point] if closed else [sides[1][::-1], seed.point, sides[0]])
        lines.append((line if closed or len(line) < 3 else _to_the_tip(pen, _to_the_tip(pen, line)[::-1])[::-1], score))
    return lines


def _before_hairpin(line: Floats) -> Floats:
    """Where curves fan out of one point, a trace can run into it and back out along a neighbour."""
    headings = np.unwrap(np.angle(np.diff(line, axis=0) @ (1, 1j)))
    sharp = np.flatnonzero(abs(headings[_HAIRPIN_STEPS:] - headings[:-_HAIRPIN_STEPS]) > _HAIRPIN_TURN)
    return line[: sharp[0] + _HAIRPIN_STEPS // 2 + 1] if len(sharp) else line


def _trimmed(found: Track) -> Track:
    """Without a tail that earns little for its length, as lettering beyond the end does."""
    scores = found.scores - 0.11 * np.arange(len(found.scores))
    gaps = np.r_[0, np.cumsum((found.seen[1:] == 0) & (found.seen[:-1] > 0))]
    scores = np.where(found.seen > 0, scores - 0.5 * gaps, -np.inf)
    return found.cut(int(scores.argmax()) + 1)


def _to_the_tip(pen: Pen, line: Floats) -> Floats:
    """The last point moved to where the ink stops, as steps are coarse."""
    direction = line[-1] - line[-3]
    direction = direction / (np.hypot(*direction) + 1e-12)
    along, across = np.arange(-STEP + 1, STEP), np.arange(-12.0, 13)
    places = line[-1] + along[:, None, None] * direction + across[:, None] * direction[::-1] * (-1, 1)
    answers = ridge(look_up(pen.layer.ink, places[..., 0], places[..., 1]), pen.width)[:, 11:14].max(axis=1)
    reach = along[np.cumsum(answers - 0.45 * pen.level).argmax()]
    return np.vstack([line[:-1], line[-1] + reach * direction])
