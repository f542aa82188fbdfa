"""Leader lines and arrows, which tie a label to a curve further off."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from chartfit.core.arrays import Floats, Mask
from chartfit.vision.curves.polyline import tangent_at
from chartfit.vision.page import Page
from chartfit.vision.sampling import look_up
from chartfit.vision.text.word import Word

# In heights of the label's text.
MAX_START_GAP, MAX_MISS, MIN_LENGTH, WINDOW = 1.2, 0.7, 0.45, 3.0
MAX_SHORTFALL, MAX_OVERSHOOT = 1.3, 0.5
"""By which an arrow may stop short of its curve, or seem to pass it."""
BENT_WINDOW = 8.0
MAX_BENT_AREA_PX, MIN_BLOT_PX = 6.0, 5
"""For each pixel by which a bent leader gets away from its label; and across any piece of a leader."""
MIN_INK = 45
"""Of 255."""
MIN_ELONGATION = 2.2
CURVE_BAND_PX, TIP_PX, MAX_BREAK_PX, MAX_LENGTH_PX = 9, 4.0, 3, 1000
MIN_CROSSING_RAD = 0.2
"""What runs along its curve is a piece of a curve."""
_TURNS_RAD = np.linspace(-0.12, 0.12, 61)


class InkLeaders:
    """Finds them on the page, as straight ink that is no grid, curve or text."""

    def __init__(
        self, page: Page, lines: Sequence[Floats], words: Sequence[Word], is_grid: Callable[[Floats], Mask]
    ) -> None:
        known = Image.new("1", page.size)
        draw = ImageDraw.Draw(known)
        for line in lines:
            draw.line([tuple(point) for point in line[::3].tolist()], 1, CURVE_BAND_PX)
        for word in words:
            if len(word.text) > 1 or (word.text.isdigit() and word.chance > 0.8 and word.is_upright):
                draw.polygon([tuple(point) for point in word.corners.tolist()], 1, 1, 3)
        self._ink, self._is_grid = page.ink, is_grid
        self._rest = (page.ink - np.minimum(page.ink, page.grid.image(page.ink)) > MIN_INK) & ~np.asarray(known)

    def __call__(self, word: Word) -> Iterator[Floats]:
        """Each as its start, any elbow, and its tip."""
        yield from self._bent(word)
        for start, onward in self._stubs(word):
            tip = self._run_out(start, onward)
            yield np.array([start, tip])
            elbow = Word(word.readings, tip, 1, 1)
            for again, turned in self._stubs(elbow, word.height) if abs(onward[1]) < 0.1 else ():
                if abs(turned @ onward) < 0.97:
                    yield np.array([start, tip, self._run_out(again, turned)])

    def _bent(self, word: Word) -> Iterator[Floats]:
        """Thin strokes that wind away from the word, as a draughtsman's leaders do."""
        for points in self._blots_near(word, BENT_WINDOW * word.height):
            gaps = word.gaps_to(points)
            reach, tip = float(np.ptp(gaps)), points[gaps.argmax()]
            last = points[np.hypot(*(points - tip).T) < 0.6 * word.height].mean(axis=0)
            is_thin = len(points) < MAX_BENT_AREA_PX * reach and self._is_grid(points).mean() < 0.3
            if (
                gaps.min() < MAX_MISS * word.height
                and word.height < reach < (BENT_WINDOW - 1) * word.height
                and is_thin
                and (tip != last).any()
            ):
                yield np.array(
                    [points[gaps.argmin()], last, self._run_out(last, (tip - last) / np.hypot(*(tip - last)))]
                )

    def _blots_near(self, word: Word, reach: float) -> Iterator[Floats]:
        left, top, right, bottom = np.maximum(word.box + reach * np.array([-1, -1, 1, 1]), 0).astype(int)
        blots, _ = ndimage.label(self._rest[top:bottom, left:right], np.ones((3, 3)))
        for number, (rows, columns) in enumerate(ndimage.find_objects(blots), 1):
            if max(rows.stop - rows.start, columns.stop - columns.start) > MIN_BLOT_PX:
                yield (
                    np.argwhere(blots[rows, columns] == number)[:, ::-1]
                    + np.array([left + columns.start, top + rows.start])
                    + 0.5
                )

    def _stubs(self, word: Word, height: float = 0) -> Iterator[tuple[Floats, Floats]]:
        """Straight pieces that begin near the word and point away from it."""
        height = height or word.height
        for points in self._blots_near(word, WINDOW * height):
            gaps = word.gaps_to(points)
            if len(points) < MIN_LENGTH * height or gaps.min() > MAX_START_GAP * height:
                continue
            spreads, axes = np.linalg.eigh(np.cov(points.T))
            middle = points.mean(axis=0)
            onward = axes[:, 1] * np.sign(axes[:, 1] @ (middle - points[gaps.argmin()]) or 1)
            along = (points - middle) @ onward
            behind = middle + (along.min() - np.linspace(0, 1.5 * height, 8))[:, None] * onward
            is_straight = spreads[1] > MIN_ELONGATION**2 * spreads[0] and np.ptp(along) > MIN_LENGTH * height
            is_straight &= abs(onward).min() > 0.1 or self._is_grid(points).mean() < 0.4
            if is_straight and word.gaps_to(behind).min() < MAX_MISS * height and np.ptp(gaps) > 0.4 * np.ptp(along):
                yield middle + along.min() / 2 * onward, onward

    def _run_out(self, start: Floats, onward: Floats) -> Floats:
        """Where the ink ends, in the direction in which it runs furthest."""
        ways = complex(*onward) * np.exp(1j * _TURNS_RAD)
        places = complex(*start) + ways[:, None] * np.arange(MAX_LENGTH_PX)
        sides = places + np.array([-0.7, 0, 0.7])[:, None, None] * 1j * ways[:, None]
        ink = look_up(self._ink, sides.real, sides.imag).max(axis=0)
        is_inked = ink > max(0.55 * np.median(ink[:, :5]), MIN_INK / 2)
        goes_on = ndimage.maximum_filter1d(is_inked, MAX_BREAK_PX, axis=1)
        lengths = np.argmin(np.column_stack([goes_on, np.zeros(len(ways))]), axis=1)
        best = int((lengths - 8 * abs(_TURNS_RAD)).argmax())
        tip = places[best, max(lengths[best] - 3, 0)]
        return np.array([tip.real, tip.imag])


def pointed_at(leader: Floats, lines: Sequence[Floats], height: float) -> Floats:
    """For each line, the cost of the leader meaning it: 0 if it ends right on it."""
    onward = (leader[-1] - leader[-2]) / (np.hypot(*(leader[-1] - leader[-2])) or 1)
    steps = np.arange(-MAX_OVERSHOOT * height, MAX_SHORTFALL * height)
    ahead, costs = leader[-1] + steps[:, None] * onward, np.full(len(lines), np.inf)
    for index, line in enumerate(lines):
        near = np.flatnonzero(abs(line - leader[-1]).max(axis=1) < MAX_SHORTFALL * height + TIP_PX)
        if len(near):
            gaps = np.linalg.norm(ahead[:, None] - line[near], axis=2)
            totals = np.where(
                gaps < 1.5 * TIP_PX, gaps / TIP_PX / 2 + np.maximum(0.6 * steps, -2 * steps)[:, None] / height, np.inf
            )
            at = near[totals.min(axis=0).argmin()]
            tangent = tangent_at(line, at)
            is_across = abs(np.sin(np.angle(tangent / complex(*onward)))) > MIN_CROSSING_RAD if onward.any() else False
            costs[index] = totals.min() if is_across or min(at, len(line) - 1 - at) < 4 else np.inf
    return costs
