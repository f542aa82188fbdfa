"""Joins the pieces in which a PDF draws one curve."""

import numpy as np
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats
from chartfit.vision.curves.polyline import arc_lengths, points_at
from chartfit.vision.drawn.path import Path

TOUCH_PX, HEADING_PX = 0.6, 4.0
MAX_KINK, MAX_GAP_TURN, MAX_OFF_AIM = 0.35, 0.7, 0.45
"""Radians: between whole pieces that touch, and across a gap."""
NEIGHBOURS, MIN_RAGGED_STEPS = 24, 8


def _heading(line: Floats) -> complex:
    """Out of its last point."""
    along = arc_lengths(line)
    step = complex(*(line[-1] - points_at(line, along, np.array([max(along[-1] - HEADING_PX, 0)]))[0]))
    return step / abs(step) if step else 1


def _sharpest_turn(line: Floats) -> float:
    """A long, ragged trace is cut into pieces anywhere, so a joint may turn as its own vertices do."""
    steps = np.diff(line, axis=0) @ (1, 1j)
    steps = steps[steps != 0]
    return 1.2 * float(abs(np.angle(steps[1:] / steps[:-1])).max()) if len(steps) > MIN_RAGGED_STEPS else 0.0


def chain_in_order(paths: list[Path]) -> list[Path]:
    """Pieces that were drawn one after the other. Two whole curves that touch at an angle stay two."""
    chains: list[list[Path]] = []
    for path in paths:
        last = chains[-1][-1] if chains else None
        if last and last.style == path.style and abs(last.points[-1] - path.points[0]).max() < TOUCH_PX:
            turn = abs(np.angle(-_heading(path.points[::-1]) / _heading(last.points)))
            is_corner = last.is_square and path.is_square
            are_segments = max(len(last.points), len(path.points)) == 2 and not (is_corner and len(chains[-1]) == 1)
            turns_back = turn > np.pi / 2 and np.diff(last.points[-2:, 0])[0] * np.diff(path.points[:2, 0])[0] < 0
            is_usual = turn < max(MAX_KINK, _sharpest_turn(last.points), _sharpest_turn(path.points))
            if is_usual or (are_segments and not turns_back):
                chains[-1].append(path)
                continue
        chains.append([path])
    return [Path(_without_repeats(np.vstack([own.points for own in chain])), chain[0].style) for chain in chains]


def _without_repeats(line: Floats) -> Floats:
    return np.asarray(line[np.r_[True, np.diff(arc_lengths(line)) > 1e-6]])


def join_across_gaps(lines: list[Floats], reach: float) -> list[Floats]:
    """Links ends that meet smoothly, or that point at each other across a gap, the best matches first."""
    tips = np.array([line[end] for line in lines for end in (0, -1)]) @ (1, 1j)
    out = np.array([_heading(line[::way]) for line in lines for way in (-1, 1)])
    is_segment = np.repeat([len(line) == 2 for line in lines], 2)
    tree = KDTree(np.column_stack([tips.real, tips.imag]))
    near = tree.query(tree.data, min(NEIGHBOURS, len(tips)), distance_upper_bound=reach)[1]
    first, second = np.nonzero((near < len(tips)) & (near // 2 > np.arange(len(tips))[:, None] // 2))
    second = near[first, second]
    gap = tips[second] - tips[first]
    turn, is_touching = abs(np.angle(-out[second] / out[first])), abs(gap) < TOUCH_PX
    aim = abs(np.angle(-gap * gap / out[first] / out[second])) + abs(np.angle(gap / out[first])) / 2
    aim = np.where(is_touching, 0, aim)
    most = np.where(is_touching, np.where(is_segment[first] | is_segment[second], np.pi / 2.2, MAX_KINK), MAX_GAP_TURN)
    costs = np.where((turn < most) & (aim < MAX_OFF_AIM), (abs(gap) + 1) * (0.05 + aim + turn / 2), np.inf)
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
        whole.append(_without_repeats(np.vstack(parts)))
    return whole
