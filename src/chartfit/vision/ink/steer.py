"""Sets the tracker on its way from clicks, and puts its tracks together."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.vision.curves.polyline import resample
from chartfit.vision.ink import thresholds as limit
from chartfit.vision.ink.pen import HEADINGS, Pen, Probe, pen_at, probe, ridge
from chartfit.vision.ink.stepping import Neighbours
from chartfit.vision.ink.tracker import Start, Track, track
from chartfit.vision.page import Layer, Page
from chartfit.vision.sampling import look_up


def steer(page: Page, clicks: Floats, others: Sequence[Floats] = ()) -> Floats:
    """Trace a rough line through the clicks or, given one, both ways to its ends. All are in the scan's pixels."""
    points = page.to_working(clicks)
    lines = [resample(page.to_working(other), 2) for other in others if len(other) > 1]
    neighbours = Neighbours(lines) if lines else None
    pen, probes = pen_at(page, points, limit.CLICK_REACH_PX)
    if all(found.level <= limit.FAINTEST_INK for found in probes):
        pen, probes = _on_grid_line(pen, points)
    if len(points) == 1:
        return page.to_scan(_both_ways(pen, probes[0], points[0], neighbours, page.grid.bounds_around(points[0])))
    return page.to_scan(_through(pen, points, neighbours))


def _on_grid_line(pen: Pen, points: Floats) -> tuple[Pen, list[Probe]]:
    """Find the pen with the grid taken back in, since a straight, level curve looks like part of the grid."""
    layer = Layer(pen.layer.ink, None)
    probes = [probe(layer.rest, point, limit.CLICK_REACH_PX) for point in points]
    best = max(probes, key=lambda found: found.level)
    return Pen(layer, pen.hue, best.width, max(best.level, limit.FAINTEST_INK)), probes


def _through(pen: Pen, points: Floats, neighbours: Neighbours | None) -> Floats:
    """Trace a line through points.

    Each stretch is searched from both its ends, as curves that merge are easier to follow into the merger.
    """
    pairs = [pair for a, b in pairwise(points) for pair in ((a, b), (b, a))]
    starts = [
        Start(a, float(np.arctan2(*(b - a)[::-1]) + turn), search, 0.12, score=-abs(turn))
        for search, (a, b) in enumerate(pairs)
        for turn in limit.START_TURNS_RADIANS
    ]
    tracks = track(pen, starts, beam=limit.GUIDED_BEAM, goals=np.array([b for _, b in pairs]), neighbours=neighbours)
    routes: list[tuple[float, Floats]] = [(0.0, points[:1])]
    for (a, b), forward, backward in zip(pairs[::2], tracks[::2], tracks[1::2], strict=True):
        choices = [
            (found.score, found.points[::sense]) for found, sense in ((forward, 1), (backward, -1)) if found.arrived
        ]
        longer = []
        for score, inner in choices or [(0.0, a[None])]:
            part = np.vstack(
                [
                    inner[
                        (np.hypot(*(inner - a).T) > limit.AT_CLICK_PX) & (np.hypot(*(inner - b).T) > limit.AT_CLICK_PX)
                    ],
                    b,
                ]
            )
            total, route = max(
                ((so_far + score - _kink(route, part), route) for so_far, route in routes), key=lambda r: r[0]
            )
            longer.append((total, np.vstack([route, part])))
        routes = longer
    return max(routes, key=lambda route: route[0])[1]


def _kink(before: Floats, after: Floats) -> float:
    """Compute the cost of a corner at a click, where a curve seldom has one."""
    if len(before) < 2:
        return 0.0
    arriving, leaving = complex(*(before[-1] - before[-4:][0])), complex(*(after[:3][-1] - before[-1]))
    return limit.KINK_NATS * min(abs(np.angle(leaving * arriving.conjugate())) / limit.KINK_RADIANS, limit.MAX_KINKS)


def _measured_pen(pen: Pen, lines: Sequence[Track]) -> tuple[Pen, float | None]:
    """Measure the pen along the first stretch of a line, and its share of ink if it is dashed."""
    seen = np.concatenate([line.seen[1:] for line in lines])
    if (seen > 0).sum() < limit.MIN_MEASURED_STEPS:
        return pen, None
    seen = seen[seen >= 0]
    full = float(np.quantile(seen, 0.75))
    duty = float(np.minimum(seen / (full or 1), limit.MAX_DUTY_LIKENESS).mean())
    measured = replace(pen, level=max(pen.level * (full or 1) * 0.95, limit.FAINTEST_INK))
    return measured, duty if duty < limit.MAX_DASHED_DUTY else None


def _both_ways(pen: Pen, found: Probe, click: Floats, neighbours: Neighbours | None, bounds: Floats | None) -> Floats:
    strong = found.by_heading >= limit.MIN_SHARE_OF_BEST_HEADING * found.by_heading.max()
    tops = strong & (found.by_heading >= np.maximum(np.roll(found.by_heading, 1), np.roll(found.by_heading, -1)))
    headings = HEADINGS[np.argsort(-found.by_heading * tops)[: min(tops.sum(), limit.MAX_HEADINGS)]]
    starts = [
        Start(found.point if heading == found.heading else click, heading + np.pi * sense, 2 * index + sense, 0.07)
        for index, heading in enumerate(headings)
        for sense in (0, 1)
    ]
    trials = track(pen, starts, beam=limit.TRIAL_BEAM, most_steps=limit.TRIAL_STEPS)
    best = int(np.argmax([a.score + b.score for a, b in zip(trials[::2], trials[1::2], strict=True)]))
    pen, duty = _measured_pen(pen, trials[2 * best : 2 * best + 2])
    return _whole_line(pen, starts[2 * best], neighbours, duty, bounds)


def _whole_line(
    pen: Pen, seed: Start, neighbours: Neighbours | None, duty: float | None, bounds: Floats | None
) -> Floats:
    both = [replace(seed, heading=seed.heading + np.pi * sense, search=sense) for sense in (0, 1)]
    run_ups = track(pen, both, beam=limit.RUN_UP_BEAM, most_steps=limit.RUN_UP_STEPS, duty=duty)
    # Each half sets out from a little way down the other, so that it knows the curvature when it passes the seed.
    starts, skips = [], []
    for start, other in zip(both, run_ups[::-1], strict=True):
        solid = (
            other.score > limit.SOLID_NATS_PER_STEP * len(other.points) and len(other.points) > limit.MIN_SOLID_STEPS
        )
        turned = Start(other.points[-1], other.headings[-1] + np.pi, start.search, 0.02, -other.curvatures[-1], 1e-3)
        starts.append(turned if solid else start)
        skips.append(len(other.points) - 1 if solid else 0)
    halves = track(pen, starts, beam=limit.FREE_BEAM, neighbours=neighbours, duty=duty, bounds=bounds)
    ahead, behind = (
        _before_hairpin(_trimmed(half).points[skip + 1 :]) for half, skip in zip(halves, skips, strict=True)
    )
    if (
        len(ahead) > limit.MIN_LOOP_STEPS
        and np.hypot(*(ahead[-1] - seed.point)) < limit.CLOSED_LOOP_STEPS * limit.STEP_PX
    ):
        return np.vstack([seed.point, ahead, seed.point])
    line = np.vstack([behind[::-1], seed.point, ahead])
    return line if len(line) < 3 else _to_the_tip(pen, _to_the_tip(pen, line)[::-1])[::-1]


def _before_hairpin(line: Floats) -> Floats:
    """Cut a line off at its first hairpin.

    Where curves fan out of one point, a trace can run into it and back out along a neighbour.
    """
    headings = np.unwrap(np.angle(np.diff(line, axis=0) @ (1, 1j)))
    sharp = np.flatnonzero(
        abs(headings[limit.HAIRPIN_STEPS :] - headings[: -limit.HAIRPIN_STEPS]) > limit.HAIRPIN_RADIANS
    )
    return line[: sharp[0] + limit.HAIRPIN_STEPS // 2 + 1] if len(sharp) else line


def _trimmed(found: Track) -> Track:
    """Remove a tail that earns little for its length, as lettering beyond the end does."""
    scores = found.scores - limit.TAIL_NATS_PER_STEP * np.arange(len(found.scores))
    gaps = np.r_[0, np.cumsum((found.seen[1:] == 0) & (found.seen[:-1] > 0))]
    scores = np.where(found.seen > 0, scores - limit.TAIL_NATS_PER_GAP * gaps, -np.inf)
    return found.cut(int(scores.argmax()) + 1)


def _to_the_tip(pen: Pen, line: Floats) -> Floats:
    """Move the last point to where the ink stops, as steps are coarse."""
    direction = line[-1] - line[-3]
    direction = direction / (np.hypot(*direction) + 1e-12)
    along, across = np.arange(-limit.STEP_PX + 1, limit.STEP_PX), np.arange(-12.0, 13)
    places = line[-1] + along[:, None, None] * direction + across[:, None] * direction[::-1] * (-1, 1)
    answers = ridge(look_up(pen.layer.ink, places[..., 0], places[..., 1]), pen.width)[:, 11:14].max(axis=1)
    reach = along[np.cumsum(answers - limit.TIP_LIKENESS * pen.level).argmax()]
    return np.vstack([line[:-1], line[-1] + reach * direction])
