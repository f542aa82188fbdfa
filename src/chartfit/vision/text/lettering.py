"""Finds the lines of text on a scan, and frees their ink from the grid and the curves that run through them.

The detector parts lines that stand close. The segmenter knows where each ends, and sees lone digits that it misses.
"""

import cmath
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from chartfit.core.arrays import Floats, Indices, Mask, Pixels
from chartfit.vision.page import Page
from chartfit.vision.running import running_max, running_min
from chartfit.vision.segment.maps import Kind, Maps
from chartfit.vision.text import ocr
from chartfit.vision.text.strip import Strip
from chartfit.vision.text.word import Word

MIN_CORE_CHANCE, MIN_TEXT_CHANCE, MIN_GLYPH_CHANCE = 0.3, 0.35, 0.3
USUAL_HEIGHT_SHARE = 0.016
"""Of the page's longer side, where the segmenter sees no text to measure."""
MIN_BLOT_INK = 45
"""Of 255."""
MIN_CORE_COVER = 0.04
MAX_FREE_BLOT = 3.5
"""In text heights."""
MIN_ELONGATION = 1.45
"""Of a core that shows in which direction it reads."""
MAX_TILT = 0.55
"""In text heights, by which one end of a level word may seem higher than the other, as an exponent makes it."""
MIN_LONE_AREA = 0.25
"""Of text that only the segmenter sees, in squared text heights."""
MIN_SAMPLE = 1.2
"""In text heights."""
MIN_BLACK_SHARE = 0.7
MAX_DIGIT_ELONGATION = 2.0
MAX_JOINED_GAP, MAX_JOINED_STEP = 0.8, 0.75
"""In text heights, sideways and upwards, between two cores of one word."""
MAX_CORES = 400
MAX_SQUARE_SINE = 0.3
"""Of the angle by which a core may be off level or upright, and still be taken for that."""
MIN_FAVOURED_CHANCE = 0.2
"""The segmenter's chance of text, for a core to be kept first where there are too many."""
MIN_JOINED_GAP = -0.2
"""In text heights."""


@dataclass(frozen=True)
class Core:
    """The middle of one line of text."""

    number: int
    points: Floats
    reach: float
    """How far beyond the core its ink may lie, in pixels."""

    @cached_property
    def centre(self) -> Floats:
        return np.asarray(self.points.mean(axis=0))

    @cached_property
    def elongation(self) -> float:
        across, along = np.linalg.eigvalsh(np.cov(self.points.T) + np.eye(2) / 4)
        return float((along / across) ** 0.5)

    @cached_property
    def angle(self) -> float:
        """Of its length, from straight up to nearly straight down."""
        if self.elongation < MIN_ELONGATION:
            return 0.0
        offsets = (self.points - self.centre) @ (1, 1j)
        angle = cmath.phase((offsets**2).sum()) / 2
        length = float(np.ptp((offsets * cmath.rect(1, -angle)).real))
        for square in (0, -np.pi / 2):
            slant = abs(np.sin(angle - square))
            if slant * length < MAX_TILT * 2.5 * self.reach and slant < MAX_SQUARE_SINE:
                return square
        return angle - np.pi if angle > 0.45 * np.pi else angle


class Lettering:
    """In the page's coordinates."""

    def __init__(self, page: Page, maps: Maps) -> None:
        self._ink, self._maps, self._zoom = page.ink, maps, maps.factor / page.factor
        self._text = _enlarged(maps.plane(Kind.TEXT), page.size)
        self._is_glyph = glyph_mask(maps, page.size)
        self.height = _usual_height(maps) / self._zoom[0] or USUAL_HEIGHT_SHARE * max(page.size)
        self._is_detected = _enlarged(ocr.detect(self._ink, self.height), page.size) > 255 * MIN_CORE_CHANCE
        self._owners, self.cores = self._find_cores(page.size)
        self._inks = [page.ink]
        if len(page.absorbed) == 3:  # black text is freed from all that has a colour
            least = page.absorbed.min(axis=0)
            self._inks.append(least - np.minimum(least, (page.ink - least) // 2))
        if maps.plane(Kind.LEGEND_SAMPLE).max() > 0.5:
            is_kept = ~self._legend_samples(page)
            self._inks = [ink * is_kept for ink in self._inks]
        self._cleaned: dict[int, Pixels] = {}
        self._cleaning = threading.Lock()

    def _legend_samples(self, page: Page) -> Mask:
        """Mark the legend's samples. One may all but touch its text, and pass for a minus."""
        is_sample = _enlarged(self._maps.plane(Kind.LEGEND_SAMPLE), page.size) > 127
        length = int(MIN_SAMPLE * self.height) | 1
        is_long = running_max(running_min(page.ink > page.ink[is_sample].max(initial=0) / 3, length, 1), length, 1)
        return np.asarray(running_max(is_sample & (is_long | (self._text < 255 * MIN_TEXT_CHANCE)), 7, 0))

    def _layers_for(self, core: Core) -> tuple[Pixels, Pixels]:
        """Return a core's kind of ink, and the same without grid and curves."""
        ink, black = (layer[tuple(core.points[:, ::-1].astype(int).T)] for layer in (self._inks[0], self._inks[-1]))
        is_dark = ink >= 0.7 * ink.max()
        is_black = np.median(black[is_dark]) > MIN_BLACK_SHARE * np.median(ink[is_dark])
        kind = len(self._inks) - 1 if is_black else 0
        with self._cleaning:
            if kind not in self._cleaned:
                self._cleaned[kind] = self._clean(self._inks[kind])
        return self._inks[kind], self._cleaned[kind]

    def _clean(self, ink: Pixels) -> Pixels:
        """Keep the glyphs' ink and, since a point may be missed, small blots that stand free in text."""
        blots, count = ndimage.label(ink > MIN_BLOT_INK, np.ones((3, 3)))
        sizes = np.array([max(y.stop - y.start, x.stop - x.start) for y, x in ndimage.find_objects(blots)])
        is_about_text = (self._text > 255 * MIN_TEXT_CHANCE) | self._is_glyph | self._is_detected
        areas = np.bincount(blots.ravel(), minlength=count + 1)
        is_free = np.r_[False, sizes < MAX_FREE_BLOT * self.height] & (
            np.bincount(blots[is_about_text], minlength=count + 1) > areas / 3
        )
        return np.asarray(ink * (self._is_glyph | running_max(is_free[blots], 3)))

    def printed_glyphs(self) -> Mask:
        """Mark the solid ink of all glyphs."""
        darkest = np.quantile(np.r_[self._ink[self._is_glyph], 0], 0.9)
        return np.asarray(self._is_glyph & (self._ink > darkest / 2))

    def is_marker(self, word: Word) -> bool:
        """Test whether the segmenter takes a word sooner for a marker or a legend's sample than for text."""
        around = (word.centre + word.height / 4 * np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)])) * self._zoom
        chance = max(self._maps.chance_of(kind, around).max() for kind in (Kind.MARKER, Kind.LEGEND_SAMPLE))
        return bool(chance > self._maps.chance_of(Kind.TEXT, around).mean())

    def glyph_share(self, word: Word) -> float:
        """Measure how much of the ink in a word's box the segmenter takes for glyphs, and not for markers or lines."""
        left, top, right, bottom = np.maximum(word.box, 0).astype(int)
        ink, is_glyph = (image[top : bottom + 1, left : right + 1] for image in (self._ink, self._is_glyph))
        return float((ink * is_glyph).sum() / (ink.sum() + 1))

    def _find_cores(self, size: tuple[int, int]) -> tuple[Floats, list[Core]]:
        """Find, for each pixel at half the size, its nearest core and the distance to it; and the cores."""
        half = size[0] // 2, size[1] // 2
        halved = np.s_[: 2 * half[1] : 2, : 2 * half[0] : 2]
        detected = self._is_detected[halved]
        labels, count = ndimage.label(detected)
        is_text = self._text[halved] > 127
        is_near, is_about = (running_max(detected, int(share * self.height) | 1) for share in (0.65, 0.95))
        missed, _ = ndimage.label((running_min(is_text, 3) | running_max(self._is_glyph[halved], 3, 1)) & ~is_near)
        for number, (rows, columns) in enumerate(ndimage.find_objects(missed), 1):
            blot = missed[rows, columns] == number
            if (
                4 * blot.sum() > MIN_LONE_AREA * self.height * (self.height - 4)
                and not is_about[rows, columns][blot].all()
            ):
                labels[rows, columns][blot] = count = count + 1
        labels = self._joined(labels, is_text)
        distances, nearest = ndimage.distance_transform_edt(labels == 0, return_indices=True)
        cores = sorted(
            self._cores_of(labels), key=lambda core: -float(self.chance_of_text(core) > MIN_FAVOURED_CHANCE)
        )[:MAX_CORES]
        return np.array([labels[tuple(nearest)], 2 * distances]), cores

    def _cores_of(self, labels: Indices) -> Iterator[Core]:
        for number, place in enumerate(ndimage.find_objects(labels), 1):
            if not place:
                continue
            found = np.argwhere(labels[place] == number)
            if len(found) > 2:
                points = 2 * (found + [part.start for part in place])[:, ::-1] + 1.0
                thickness = (12 * np.linalg.eigvalsh(np.cov(points.T))[0] + 4) ** 0.5
                yield Core(number, points, max(min(0.7 * thickness, 1.2 * self.height), 0.4 * self.height))

    def _joined(self, labels: Indices, is_text: Mask) -> Indices:
        """Join the cores of one word. The detector often takes an exponent or an index for a line of its own."""
        cores = [core for core in self._cores_of(labels) if core.angle == 0 or core.elongation < MAX_DIGIT_ELONGATION]
        if not cores or len(cores) > MAX_CORES:
            return labels
        lefts, rights = np.array([(core.points[:, 0].min(), core.points[:, 0].max()) for core in cores]).T
        levels = np.array([core.centre[1] for core in cores])
        heights = np.array([max(self.height, 1.5 * np.ptp(core.points[:, 1])) for core in cores])[:, None].clip(
            0, 2 * self.height
        )
        gaps, steps = (lefts - rights[:, None]) / heights, (levels - levels[:, None]) / heights
        most_steps = MAX_JOINED_STEP / np.where(rights - lefts < 1.5 * heights, 1, 2)  # exponents are short
        names = np.arange(labels.max() + 1)
        for first, second in np.argwhere((gaps > MIN_JOINED_GAP) & (gaps < MAX_JOINED_GAP) & (abs(steps) < most_steps)):
            x, y = (rights[first] + lefts[second]) / 4, (levels[first] + levels[second]) / 4
            if is_text[int(y), int(x)] or gaps[first, second] < MAX_JOINED_GAP / 2:
                names[names == names[cores[second].number]] = names[cores[first].number]
        return np.asarray(names[labels])

    def has_ink(self, core: Core) -> bool:
        """Test whether anything is left of a core once the lines are taken out. The detector sees text in hatching."""
        clean = self._layers_for(core)[1][tuple(core.points[:, ::-1].astype(int).T)]
        return bool((clean > MIN_BLOT_INK).mean() > MIN_CORE_COVER)

    def chance_of_text(self, core: Core) -> float:
        return float(self._text[tuple(core.points[:, ::-1].astype(int).T)].mean() / 255)

    def strips_of(self, core: Core, angle: float) -> list[Strip]:
        """Cut out the core's ink and what lies round it, turned so that it reads from left to right."""
        turn = cmath.rect(1, angle)
        middle = np.round(core.centre)
        offsets = ((core.points - middle) @ (1, 1j)) / turn
        margin = np.array([core.reach + 1.5 * self.height, core.reach + 0.5 * self.height])
        low = np.floor(np.array([offsets.real.min(), offsets.imag.min()]) - margin)
        high = np.ceil(np.array([offsets.real.max(), offsets.imag.max()]) + margin)
        origin = complex(*middle) + complex(*low) * turn
        down, along = np.mgrid[: high[1] - low[1], : high[0] - low[0]] + 0.5
        places = origin + (along + 1j * down) * turn
        pixels = tuple(
            np.clip(coordinates, 0, side - 1).astype(np.intp)
            for coordinates, side in zip((places.imag, places.real), self._ink.shape, strict=True)
        )
        if abs(np.sin(2 * angle)) < 1e-9:
            is_on_page = (abs(places.imag - 0.5 - pixels[0]) < 1) & (abs(places.real - 0.5 - pixels[1]) < 1)
            ink, clean = (image[pixels] * is_on_page for image in self._layers_for(core))
        else:
            between = places.imag - 0.5, places.real - 0.5
            ink, clean = (ndimage.map_coordinates(image, between, order=1) for image in self._layers_for(core))
        halves = (
            np.minimum(indices // 2, side - 1) for indices, side in zip(pixels, self._owners.shape[1:], strict=True)
        )
        text, (owner, distance) = self._text[pixels], self._owners[:, *halves]
        is_text = (text > 255 * MIN_TEXT_CHANCE) | self._is_glyph[pixels]
        is_seen = self.chance_of_text(core) > MIN_TEXT_CHANCE
        zone = (distance < core.reach * (0.6 if is_seen else 1)) | (
            is_text & (distance < core.reach + 0.7 * self.height)
        )
        return Strip.rows_in(
            ink, clean, zone & (owner == core.number), owner == core.number, origin, angle, self.height
        )

    def angle_of_curves(self, core: Core) -> float | None:
        """Measure the angle of the curves that pass close by, as text along them would read."""
        middle, reach = core.centre * self._zoom, 2 * self.height * self._zoom[0]
        (left, top), (right, bottom) = np.maximum([middle - reach, middle + reach], 0).astype(int)
        patch = ndimage.gaussian_filter(self._maps.centres[top:bottom, left:right], 1)
        if min(patch.shape) < 2 or patch.sum() < reach:
            return None
        down, across = np.gradient(patch)
        angle = cmath.phase(-((across + 1j * down) ** 2).sum()) / 2
        return angle - np.pi if angle > 0.45 * np.pi else angle


def glyph_mask(maps: Maps, size: tuple[int, int]) -> Mask:
    """Mark the pixels of a page of this size that are a glyph's ink, even where a line runs through it."""
    return _enlarged(maps.glyphs, size) > 255 * MIN_GLYPH_CHANCE


def _enlarged(chances: NDArray[np.float32], size: tuple[int, int]) -> Pixels:
    """Resize chances, and scale them to run from 0 to 255."""
    return np.asarray(Image.fromarray((255 * chances).astype(np.uint8)).resize(size, Image.Resampling.BILINEAR))


def _usual_height(maps: Maps) -> float:
    """Measure the usual height of text in the maps' pixels; 0 if there is no text."""
    is_text = maps.plane(Kind.TEXT) > 0.5
    labels, count = ndimage.label(is_text)
    if not count:
        return 0.0
    depths = np.zeros(count + 1)
    np.maximum.at(depths, labels[is_text], ndimage.distance_transform_edt(is_text)[is_text])
    depths = depths[depths > 1.5]
    return float(4 * np.median(depths) - 4) if len(depths) else 0.0
