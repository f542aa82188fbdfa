"""A legend's samples, and the curves that they look like: by colour, weight, dashes and markers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats
from chartfit.vision.curves.polyline import normals_of, resample
from chartfit.vision.page import Page
from chartfit.vision.sampling import look_up
from chartfit.vision.text.word import Word

# In heights of the entry's text.
MAX_GAP, MAX_DASH_GAP, MAX_LENGTH, MIN_LENGTH, MIN_LINE = 2.2, 0.75, 8.0, 0.35, 1.2
MIN_INK = 30
"""Of 255."""
MIN_SAMPLE_CHANCE, SURE_SAMPLE_CHANCE = 0.3, 0.5
# How far two looks lie apart, for a cost of one nat.
HUE_SPREAD, PEAK_SPREAD, LOG_INK_SPREAD, DUTY_SPREAD, LOG_DASH_SPREAD = 0.16, 0.5, 0.9, 0.3, 1.1
MARKER_COST = 2.5
"""Of markers that are nothing alike."""
_ACROSS_PX = np.arange(-3.0, 4)


@dataclass(frozen=True, eq=False)
class Sample:
    points: Floats
    """Along its middle, a pixel apart."""
    marker_radius: float
    """0 if it is a plain line."""


def find_samples(
    page: Page, words: Sequence[Word], lines: Sequence[Floats], chance_of_sample: Callable[[Floats], Floats]
) -> list[Sample | None]:
    """For each word. Samples stand all before their words or all after, and are seen as such or line up."""
    curves = KDTree(np.vstack(lines))
    sides = []
    for sense in (-1, 1):
        found = [
            _sample_beside(page, word, words, sense, chance_of_sample) if word.is_upright else None for word in words
        ]
        found = [
            own if own and np.quantile(curves.query(own.points)[0], 0.3) > 0.3 * word.height else None
            for word, own in zip(words, found, strict=True)
        ]
        chances = [float(chance_of_sample(own.points).mean()) if own else 0.0 for own in found]
        kept = [
            own if own and _is_in_legend(own, chance, found, chances, word.height, curves) else None
            for word, own, chance in zip(words, found, chances, strict=True)
        ]
        sides.append((sum(own is not None for own in kept) - 0.1 * sense, kept))
    samples = max(sides, key=lambda side: side[0])[1]
    while True:
        shown = [(word, sample) for word, sample in zip(words, samples, strict=True) if sample]
        samples = [sample or _in_column(page, word, shown) for word, sample in zip(words, samples, strict=True)]
        if sum(map(bool, samples)) == len(shown):
            return samples


def _in_column(page: Page, word: Word, shown: Sequence[tuple[Word, Sample]]) -> Sample | None:
    """An entry next to others has its sample right under or over theirs, whatever stands between."""
    for other, sample in shown if len(shown) > 1 else ():
        step = (word.centre[1] - other.centre[1]) / other.height
        if 0.9 < abs(step) < 3 and abs(word.box[::2] - other.box[::2]).min() < 1.5 * other.height:
            moves = np.round(other.height * step + np.arange(-0.4, 0.4, 0.04) * other.height)
            ink = np.array([look_up(page.ink, *(sample.points + np.array([0, move])).T) for move in moves])
            if (ink[best := int(ink.mean(axis=1).argmax())] > MIN_INK).mean() > 0.3 and np.median(
                ink.mean(axis=1)
            ) < ink[best].mean() / 2:
                return Sample(sample.points + np.array([0, moves[best]]), sample.marker_radius)
    return None


def _is_in_legend(
    sample: Sample,
    chance: float,
    every: Sequence[Sample | None],
    chances: Sequence[float],
    height: float,
    curves: KDTree,
) -> bool:
    if chance > MIN_SAMPLE_CHANCE:
        return True
    if chance < -MIN_SAMPLE_CHANCE:
        return False
    if curves.query(sample.points[[0, -1]])[0].min() < 0.3 * height and len(sample.points) > MIN_LINE * height:
        return False  # a leader
    for other, own_chance in zip(every, chances, strict=True):
        if other and other is not sample:
            across, down = abs(other.points.mean(axis=0) - sample.points.mean(axis=0)) / height
            is_in_line = (across < 0.5 and 0.9 < down < 4) or (down < 0.3 and 2 < across < 25)
            is_as_long = abs(len(other.points) - len(sample.points)) < 0.8 * height
            is_plain = len(sample.points) > MIN_LINE * height or sample.marker_radius or own_chance > MIN_SAMPLE_CHANCE
            if is_in_line and is_as_long and is_plain:
                return True
    return False


def _sample_beside(
    page: Page, word: Word, words: Sequence[Word], sense: int, chance_of_sample: Callable[[Floats], Floats]
) -> Sample | None:
    """A short run of ink level with the word, which ends at paper, at a frame or at another word."""
    height = word.height
    along = word.centre[0] + sense * (word.length / 2 + np.arange(0.15 * height, (MAX_GAP + MAX_LENGTH) * height))
    rows = word.centre[1] + np.arange(-round(0.75 * height), round(0.75 * height) + 1)
    level = np.column_stack([along, np.full(len(along), word.centre[1])])
    for other in words:
        if other is not word and len(other.text) > 1 and abs(other.centre[1] - word.centre[1]) < height:
            along = along[: np.argmin(np.r_[other.gaps_to(level[: len(along)]) > 0.1 * height, False])]
    seen = np.flatnonzero(chance_of_sample(level[: len(along)]) > SURE_SAMPLE_CHANCE)
    if len(seen) > MIN_LINE * height / 2 and seen[0] < MAX_GAP * height:
        along = along[: seen[np.argmax(np.r_[np.diff(seen) > MAX_DASH_GAP * height, True])] + round(height / 2)]
    if len(along) < MIN_LENGTH * height:
        return None
    ink = look_up(page.ink, along[None, :], rows[:, None])
    is_rule = ink.min(axis=0) > MIN_INK
    ink = np.maximum(ink - ink.min(axis=0), 0) * ~ndimage.maximum_filter1d(is_rule, 3)
    ink = np.maximum(ink - np.quantile(ink, 0.1, axis=1, keepdims=True) * (len(along) > MAX_LENGTH * height), 0)
    middle = ink[len(rows) // 5 : -(len(rows) // 5)].max(axis=0)
    inked = np.flatnonzero(middle > max(0.35 * middle[: round(2 * MAX_GAP * height)].max(), MIN_INK))
    if not len(inked) or inked[0] > MAX_GAP * height:
        return None
    is_framed = (np.diff(np.cumsum(is_rule)[inked]) > 0) & (np.diff(inked) > 0.4 * height)
    inked = inked[: np.argmax(np.r_[(np.diff(inked) > MAX_DASH_GAP * height) | is_framed, True]) + 1]
    if not MIN_LENGTH * height < np.ptp(inked) < MAX_LENGTH * height:
        return None
    own = ink[:, inked[0] : inked[-1] + 1]
    is_dark = own > 0.45 * own.max()
    depths = np.where(is_dark.any(axis=0), len(rows) - is_dark[::-1].argmax(axis=0) - is_dark.argmax(axis=0), 0)
    is_line = np.ptp(inked) > MIN_LINE * height
    has_marker = depths.max() > (np.quantile(depths[depths > 0], 0.2) + 0.25 * height if is_line else 0.4 * height)
    row = (
        int(own.sum(axis=1).argmax())
        if is_line
        else round(float(np.average(np.arange(len(rows)), weights=own.sum(axis=1))))
    )
    if is_line and (own[max(row - 2, 0) : row + 3].max(axis=0)[is_dark.any(axis=0)] > 0.3 * own.max()).mean() < 0.65:
        return None  # it slants
    points = np.column_stack([np.sort(along[inked[0] : inked[-1] + 1]), np.full(own.shape[1], rows[row])])
    return Sample(points, float(depths.max()) / 2 if has_marker else 0.0)


def unlikeness(page: Page, samples: Sequence[Sample], lines: Sequence[Floats], markers: Floats) -> Floats:
    """(samples, lines), in nats. `markers` are the centres of all on the page."""
    longest = 0.7 * float(np.median([len(sample.points) for sample in samples]))
    curves = np.array([_look(page, resample(line, 1), longest) for line in lines])
    shown = np.array([_look(page, sample.points, longest) for sample in samples])
    gaps = (shown[:, None] - curves) ** 2
    # A marker hides its sample's weight and dashes.
    gaps[[bool(sample.marker_radius) for sample in samples], :, 4:] *= 0.25
    costs = np.sqrt(gaps.sum(axis=2))
    if any(sample.marker_radius for sample in samples):
        on_lines = [markers[KDTree(line).query(markers)[0] < 4] if len(markers) else markers for line in lines]
        costs += (
            MARKER_COST
            * np.array([[_marker_gap(page, sample, own) for own in on_lines] for sample in samples])
            / (1 + np.ptp(costs))
        )
    return np.asarray(costs)


def _look(page: Page, points: Floats, longest: float) -> Floats:
    """Hue, darkness, weight, the share of ink, and the lengths of short and long dashes, each over its spread."""
    places = points[:, None] + _ACROSS_PX[:, None] * normals_of(points)[:, None]
    absorbed = np.broadcast_to(
        [look_up(plane, places[..., 0], places[..., 1]) for plane in page.absorbed], (3, *places.shape[:2])
    )
    ink = absorbed.max(axis=0)
    core = ink[:, 2:-2].max(axis=1)
    is_inked = core >= 0.55 * np.quantile(core, 0.8)
    colour = np.median(absorbed[:, is_inked, 2:-2].sum(axis=2), axis=1) + 8
    edges = np.flatnonzero(np.diff(np.r_[False, is_inked, False]))
    dashes = np.minimum(edges[1::2] - edges[::2], longest)
    dashes = np.quantile(dashes[: max(len(dashes) - 1, 1)], [0.3, 0.7], method="nearest")  # the last is cut short
    return np.asarray(
        np.r_[
            colour / np.linalg.norm(colour) / HUE_SPREAD,
            np.median(core[is_inked]) / 255 / PEAK_SPREAD,
            np.log(np.median(ink[is_inked].sum(axis=1)) + 20) / LOG_INK_SPREAD,
            is_inked.mean() / DUTY_SPREAD,
            np.log(dashes + 2) / LOG_DASH_SPREAD,
        ]
    )


def _marker_gap(page: Page, sample: Sample, centres: Floats) -> float:
    """From 0 for markers of one shape to 1."""
    if len(centres) < 3 or not sample.marker_radius:
        return float((len(centres) >= 3) != bool(sample.marker_radius))
    steps = np.linspace(-1.25, 1.25, 15) * sample.marker_radius
    patch = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    nudges = np.stack(np.meshgrid(*[np.arange(-2, 3)] * 2), axis=-1).reshape(-1, 2)
    pictures = []
    for middles in (sample.points.mean(axis=0) + nudges, centres):
        ink = look_up(page.ink, *(middles[:, None] + patch).transpose(2, 0, 1))
        ink -= ink.mean(axis=1, keepdims=True)
        pictures.append(ink / (np.linalg.norm(ink, axis=1, keepdims=True) + 1))
    return float(np.clip(2 * (1 - np.quantile((pictures[0] @ pictures[1].T).max(axis=0), 0.7)), 0, 1))


def colour_gaps(page: Page, words: Sequence[Word], lines: Sequence[Floats]) -> Floats:
    """(words, lines): how unlike a word's colour is a line's, in spreads; NaN for a word in black or grey."""
    gaps = np.full((len(words), len(lines)), np.nan)
    if len(page.absorbed) == 1:
        return gaps
    curves = np.array([_look(page, line, 1)[:3] for line in lines])
    for index, word in enumerate(words):
        left, top, right, bottom = np.maximum(word.box, 0).astype(int)
        absorbed = page.absorbed[:, top : bottom + 1, left : right + 1].reshape(3, -1).astype(float)
        if absorbed.size:
            colour = np.median(absorbed[:, absorbed.max(axis=0) >= 0.7 * absorbed.max()], axis=1)
            if page.hue_of(colour) is not None:
                gaps[index] = np.linalg.norm(curves - (colour + 3) / np.linalg.norm(colour + 3) / HUE_SPREAD, axis=1)
    return gaps
