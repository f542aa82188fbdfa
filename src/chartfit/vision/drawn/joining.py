"""Joins the pieces in which a PDF draws one curve."""

from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats
from chartfit.core.polylines import arc_lengths, points_at
from chartfit.vision.curves.polyline import left_to_right, resample
from chartfit.vision.drawn.path import Path, Style

TOUCH_PX, HEADING_PX = 0.6, 4.0
MAX_KINK, MAX_GAP_TURN, MAX_OFF_AIM = 0.35, 0.7, 0.45
"""Radians: between whole pieces that touch, and across a gap."""
NEIGHBOURS, MIN_RAGGED_STEPS = 24, 8
MIN_CUSP_RAD, MAX_CORNER_RAD, MAX_WIDTH_RATIO = 2.3, 1.95, 1.4
MIN_VEE_SINE = 0.35
MAX_CUSPS, CUSP_FLANK_PX, MAX_OVERLAP_PX, MAX_ONWARD_PIECES = 4, 25.0, 60.0, 600


def _heading(line: Floats) -> complex:
    """Find the direction out of a line's last point."""
    along = arc_lengths(line)
    step = complex(*(line[-1] - points_at(line, along, np.array([max(along[-1] - HEADING_PX, 0)]))[0]))
    return step / abs(step) if step else 1


def _sharpest_turn(line: Floats) -> float:
    """Find how sharply a joint of a line may turn.

    A long, ragged trace is cut into pieces anywhere, so a joint may turn as its own vertices do.
    """
    steps = np.diff(line, axis=0) @ (1, 1j)
    steps = steps[steps != 0]
    return 1.2 * float(abs(np.angle(steps[1:] / steps[:-1])).max()) if len(steps) > MIN_RAGGED_STEPS else 0.0


def chain_in_order(paths: list[Path]) -> list[Path]:
    """Join the pieces that were drawn one after the other. Two whole curves that touch at an angle stay two."""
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
    return [Path(_without_repeats(np.vstack([piece.points for piece in chain])), chain[0].style) for chain in chains]


def _without_repeats(line: Floats) -> Floats:
    return np.asarray(line[np.r_[True, np.diff(arc_lengths(line)) > 1e-6]])


def join_across_gaps(lines: list[Floats], reach: float) -> list[Floats]:
    """Link ends that meet smoothly, or that point at each other across a gap, the best matches first."""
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
    most_at_touch = np.where(is_segment[first] | is_segment[second], np.pi / 2.2, MAX_KINK)
    most = np.where(is_touching, most_at_touch, MAX_GAP_TURN)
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


def split_at_cusps(path: Path) -> list[Path]:
    """Cut a path where it runs into a point and back along x, as one stroke does that draws a fan of curves."""
    line, along = path.points, arc_lengths(path.points)
    if path.is_closed or len(line) < 3:
        return [path]
    before, after = ((points_at(line, along, along + way * CUSP_FLANK_PX) - line) @ (1, 1j) for way in (-1, 1))
    openings = abs(np.angle(after * before.conjugate()))
    is_cusp = (before.real * after.real > 0) & (openings < np.pi - MIN_CUSP_RAD)
    is_cusp &= (along > 2 * CUSP_FLANK_PX) & (along < along[-1] - 2 * CUSP_FLANK_PX)
    reaches = abs(before + after)  # greatest at the very point
    found = np.flatnonzero(is_cusp)
    near = abs(along[found] - along[found, None]) < CUSP_FLANK_PX
    cusps = np.unique(found[np.where(near, reaches[found], 0).argmax(axis=1)]) if len(found) else found
    cuts = [0, *(cusps.tolist() if len(cusps) <= MAX_CUSPS else ()), len(line) - 1]
    return [Path(line[start : end + 1], path.style) for start, end in pairwise(cuts)]


def is_same_pen(first: Style, second: Style) -> bool:
    """Test whether two styles differ only in their dashes, or a little in their width."""
    thinner, thicker = sorted((first.width, second.width))
    return first.colour == second.colour and thicker <= MAX_WIDTH_RATIO * thinner


def join_onward(paths: list[Path], reach: float) -> list[Path]:
    """Join each piece to one of its pen that goes on from about its right end, even at a corner or overlapping it."""
    if len(paths) > MAX_ONWARD_PIECES:
        return paths
    lines = [left_to_right(path.points) for path in paths]
    chains = dict(enumerate(lines))
    chain_at = {tip: tip // 2 for tip in range(2 * len(lines))}
    styles = {number: path.style for number, path in enumerate(paths)}
    tips = np.array([line[end] for line in lines for end in (0, -1)]).reshape(-1, 2)
    offers = []
    for first, second in KDTree(tips).query_pairs(MAX_OVERLAP_PX):
        if first // 2 != second // 2 and is_same_pen(styles[first // 2], styles[second // 2]):
            leading, following = _ending_at(lines, first), _ending_at(lines, second)[::-1]
            offers.append((_cost_of_going_on(leading, following, reach), first, second))
    for cost, first, second in sorted(offers):
        if np.isfinite(cost) and first in chain_at and second in chain_at and chain_at[first] != chain_at[second]:
            kept, gone = chain_at.pop(first), chain_at.pop(second)
            leading, following = _turned_to(chains[kept], tips[first]), _turned_to(chains.pop(gone), tips[second])[::-1]
            styles[kept] = styles[kept if arc_lengths(leading)[-1] > arc_lengths(following)[-1] else gone]
            chains[kept] = _without_repeats(np.vstack([_short_of(leading, following[0]), following]))
            chain_at |= {tip: kept for tip, chain in chain_at.items() if chain == gone}
    return [Path(line, styles[number]) for number, line in chains.items()]


def _ending_at(lines: list[Floats], tip: int) -> Floats:
    return lines[tip // 2] if tip % 2 else lines[tip // 2][::-1]


def _turned_to(line: Floats, end: Floats) -> Floats:
    return line if np.hypot(*(line[-1] - end)) < np.hypot(*(line[0] - end)) else line[::-1]


def _short_of(line: Floats, place: Floats) -> Floats:
    """Drop the last points of a line, if they lie beyond a place near its end."""
    along = arc_lengths(line)
    is_beyond = ((line - place) @ (1, 1j) / _heading(line)).real > 0
    return np.asarray(line[~(is_beyond & (along > along[-1] - MAX_OVERLAP_PX) & (along > 0))])


def _cost_of_going_on(leading: Floats, following: Floats, reach: float) -> float:
    """Weigh the gap and the turn from one piece's last point to another's first; infinite if it doubles back."""
    ends = [resample(line, 1)[-int(MAX_OVERLAP_PX) :] for line in (leading, following[::-1])]
    out, onward = (complex(*(end[-1] - end[max(len(end) - 15, 0)])) or 1 for end in ends)
    turn = abs(np.angle(-onward / out))
    gap = float(np.hypot(*(leading[-1] - following[0])))
    aside = max(np.hypot(*(ends[0] - following[0]).T).min(), np.hypot(*(ends[1] - leading[-1]).T).min())
    runs = leading[-1, 0] - leading[0, 0], following[-1, 0] - following[0, 0]
    doubles_back = runs[0] * runs[1] < 0 and min(map(abs, runs)) > reach
    rises = out.imag / abs(out), onward.imag / abs(onward)
    doubles_back |= rises[0] * rises[1] > 0 and min(map(abs, rises)) > MIN_VEE_SINE  # two curves that touch
    is_near = gap < reach or (aside < reach / 2 and turn < MAX_KINK)
    return min(gap, aside) / reach + turn if is_near and turn < MAX_CORNER_RAD and not doubles_back else np.inf
