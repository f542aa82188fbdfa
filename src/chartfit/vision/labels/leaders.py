"""Leader lines and arrows, which tie a label to a curve further off."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from scipy import ndimage

from chartfit.core.arrays import Floats, Mask, Pixels
from chartfit.vision.curves.polyline import resample, tangent_at
from chartfit.vision.page import Page
from chartfit.vision.sampling import look_up
from chartfit.vision.text.word import Word

# In heights of the label's text.
MAX_START_GAP, MAX_MISS, MIN_LENGTH, PROBE_LENGTH = 1.6, 0.9, 0.45, 0.8
MAX_SHORTFALL, MAX_OVERSHOOT = 1.3, 0.5
"""By which an arrow may stop short of its curve, or seem to pass it."""
BENT_WINDOW = 8.0
MAX_BENT_AREA_PX, MIN_BLOT_PX = 6.0, 5
"""For each pixel by which a bent leader gets away from its label; and across any piece of a leader."""
MIN_INK = 40
"""Of 255."""
CURVE_BAND_PX, TIP_PX, MAX_BREAK_PX, MAX_LENGTH_PX, FLANK_PX = 7, 4.0, 3, 700, 4.5
MAX_STARTS, MAX_RAYS, MIN_FREE_SHARE = 90, 6, 0.45
MIN_CROSSING_RAD = 0.2
"""What runs along its curve is a piece of a curve."""
_HEADINGS = np.exp(1j * np.linspace(0, 2 * np.pi, 60, endpoint=False))
_TURNS_RAD, _SHIFTS_PX = np.linspace(-0.1, 0.1, 41), np.array([0, -1.0, 1])
MAX_LEVEL_SINE = 0.1
"""Of the slope of a leader's first stretch, for an elbow to be looked for."""
MIN_ELBOW_RAD = 0.25
MAX_ELBOW_RAD = 2
SAME_RAY_RAD = 0.5


class Leader(NamedTuple):
    path: Floats
    """Its start, any elbow, and its tip."""
    chance: float


def _at(image: Pixels | Mask, places: NDArray[Any]) -> Floats:
    """Look up places that are given as x + iy."""
    return look_up(image, places.real, places.imag)


def _as_points(places: Sequence[complex] | Floats) -> Floats:
    return np.stack([np.real(places), np.imag(places)], axis=-1)


class InkLeaders:
    """Finds them on the page, as strokes that begin at a word and are mostly no grid, curve or text."""

    def __init__(
        self, page: Page, curves: Sequence[Floats], is_glyph: Mask, leader_chance: Callable[[Floats], Floats]
    ) -> None:
        on_curves = Image.new("1", page.size)
        draw = ImageDraw.Draw(on_curves)
        for line in curves:
            draw.line([tuple(point) for point in line[::3].tolist()], 1, CURVE_BAND_PX)
        self._ink, self._leader_chance = page.ink * ~is_glyph, leader_chance
        off_grid = self._ink - np.minimum(self._ink, page.grid.image(page.ink))
        self._is_free = (off_grid > MIN_INK) & ~np.asarray(on_curves)

    def __call__(self, word: Word) -> Iterator[Leader]:
        """List what may be leaders from a word, with the segmenter's opinion of each."""
        paths = list(self._bent(word))
        for start, tip in self._rays(word, word.height):
            paths.append(_as_points([start, tip]))
            if abs((tip - start).imag) < MAX_LEVEL_SINE * abs(tip - start):
                elbow = Word(word.readings, _as_points([tip])[0], 1, 1)
                turned = (end for _, end in self._rays(elbow, word.height))
                paths += [
                    _as_points([start, tip, end])
                    for end in turned
                    if MIN_ELBOW_RAD < abs(np.angle((end - tip) / (tip - start))) < MAX_ELBOW_RAD
                ]
        for path in paths:
            chances = self._leader_chance(resample(path, 2))
            yield Leader(path, float(chances.mean() + chances[-10:].max()) / 2)

    def _window(self, word: Word, reach: float) -> tuple[Mask, Floats]:
        left, top, right, bottom = np.maximum(word.box + reach * np.array([-1, -1, 1, 1]), 0).astype(int)
        return self._is_free[top:bottom, left:right], np.array([left, top]) + 0.5

    def _rays(self, word: Word, height: float) -> Iterator[tuple[complex, complex]]:
        """Find the straight strokes that begin near a word and point away from it, each as its start and its tip."""
        window, corner = self._window(word, MAX_START_GAP * height)
        points = np.argwhere(window)[:, ::-1] + corner
        points = points[word.gaps_to(points) < MAX_START_GAP * height]
        starts = points[:: len(points) // MAX_STARTS + 1] @ (1, 1j)
        steps = np.linspace(0, max(PROBE_LENGTH * height, 10), 8)
        probes = starts[:, None, None] + _HEADINGS[:, None] * steps
        ink = np.sort(_at(self._ink, probes), axis=2)[..., 1]
        rows, columns = np.nonzero((ink > MIN_INK) & (_at(self._is_free, probes).mean(axis=2) > MIN_FREE_SHARE))
        starts, headings, probes = starts[rows], _HEADINGS[columns], probes[rows, columns]
        gaps = word.gaps_to(_as_points(starts[:, None] + headings[:, None] * height * np.linspace(-2, 1, 13)))
        is_outward = (gaps[:, :9].min(axis=1) < MAX_MISS * height) & (gaps[:, -1] > gaps[:, 8] + 0.3 * height)
        flanks = (_at(self._ink, probes + side * FLANK_PX * 1j * headings[:, None]).mean(axis=1) for side in (-1, 1))
        merits = np.where(is_outward, _at(self._ink, probes).mean(axis=1) - sum(flanks) / 2 - gaps[:, 8], 0)
        for _ in range(MAX_RAYS):
            if not (merits > MIN_INK / 2).any():
                return
            best = int(merits.argmax())
            start, tip = self._run_out(starts[best], headings[best])
            way = (tip - start) / abs(tip - start) if tip != start else headings[best]
            merits[(abs(((starts - start) / way).imag) < FLANK_PX) & (abs(np.angle(headings / way)) < SAME_RAY_RAD)] = 0
            merits[best] = 0
            behind = _at(self._ink, start - way * np.arange(2 * height)) > MIN_INK
            start -= way * behind.argmin()
            passes_by = behind.all() and word.gaps_to(_as_points([start - 2 * height * way]))[0] > height
            if abs(tip - start) > MIN_LENGTH * height and not passes_by:
                yield start, tip

    def _run_out(self, start: complex, heading: complex) -> tuple[complex, complex]:
        """Follow ink from a place to where it ends, along the line near this one on which it runs furthest."""
        ways = np.tile(heading * np.exp(1j * _TURNS_RAD), len(_SHIFTS_PX))
        starts = start + 1j * heading * np.repeat(_SHIFTS_PX, len(_TURNS_RAD))
        least = max(0.45 * float(np.median(_at(self._ink, start + heading * np.arange(10)))), MIN_INK / 2)
        for length in (MAX_LENGTH_PX // 5, MAX_LENGTH_PX):
            ink = _at(self._ink, starts[:, None] + ways[:, None] * np.arange(length))
            goes_on = ndimage.maximum_filter1d(ink > least, MAX_BREAK_PX, axis=1)
            lengths = np.argmin(np.column_stack([goes_on, np.zeros(len(ways))]), axis=1)
            if lengths.max() < length:
                break
        best = int((ink.clip(0, 2 * least) * (np.arange(length) < lengths[:, None])).sum(axis=1).argmax())
        return complex(starts[best]), complex(starts[best] + ways[best] * max(lengths[best] - 3, 0))

    def _bent(self, word: Word) -> Iterator[Floats]:
        """Find thin strokes that wind away from a word, as a draughtsman's leaders do."""
        window, corner = self._window(word, BENT_WINDOW * word.height)
        blots, _ = ndimage.label(window, np.ones((3, 3)))
        for number, (rows, columns) in enumerate(ndimage.find_objects(blots), 1):
            if max(rows.stop - rows.start, columns.stop - columns.start) < max(MIN_BLOT_PX, 0.7 * word.height):
                continue
            points = np.argwhere(blots[rows, columns] == number)[:, ::-1] + corner + (columns.start, rows.start)
            gaps = word.gaps_to(points)
            reach, tip = float(np.ptp(gaps)), points[gaps.argmax()]
            last = points[np.hypot(*(points - tip).T) < 0.6 * word.height].mean(axis=0)
            is_leading = gaps.min() < MAX_MISS * word.height and word.height < reach < (BENT_WINDOW - 1) * word.height
            if is_leading and len(points) < MAX_BENT_AREA_PX * reach and (tip != last).any():
                onward = complex(*(tip - last))
                yield np.vstack(
                    [points[gaps.argmin()], _as_points(self._run_out(complex(*last), onward / abs(onward)))]
                )


def pointed_at(leader: Floats, lines: Sequence[Floats], height: float) -> Floats:
    """Compute for each line the cost of the leader meaning it: 0 if it ends right on it."""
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
