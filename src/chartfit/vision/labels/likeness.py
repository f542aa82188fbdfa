"""How much a legend's sample or a coloured label looks like each curve: by colour, weight, dashes and markers."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from chartfit.core.arrays import Floats
from chartfit.vision.curves.polyline import normals_of, resample
from chartfit.vision.labels.legend import Sample
from chartfit.vision.labels.matching import match
from chartfit.vision.page import Page
from chartfit.vision.sampling import look_up
from chartfit.vision.text.word import Word

# How far two looks lie apart, for a cost of one nat.
HUE_SPREAD, PEAK_SPREAD, LOG_INK_SPREAD, DUTY_SPREAD, LOG_DASH_SPREAD = 0.16, 0.35, 0.9, 0.3, 1.1
SAME_COLOUR, OTHER_COLOUR = 1.0, 2.0
"""In spreads, as `colour_gaps` gives them."""
MAX_SHARPENING = 2.5
"""By which differences count more in a legend whose samples are close to each other."""
MARKER_COST = 6.0
"""For each unit of correlation by which a curve's markers suit a sample less than they suit the best one."""
PLAIN_LINE_COST = 1.5
"""Of one having markers, and the other none."""
MIN_MARKERS, MIN_SWELLING = 3, 1.3
"""A marker has that many times the ink of its line's usual stretch."""
_ACROSS_PX = np.arange(-3.0, 4)
_DISC = np.stack(np.meshgrid(*[np.linspace(-1, 1, 15)] * 2), axis=-1).reshape(-1, 2)
_DISC = _DISC[np.hypot(*_DISC.T) <= 1]
MIN_SAMPLES_APART = 0.3
"""In spreads, between a legend's samples, for their differences to be sharpened."""


def unlikeness(page: Page, samples: Sequence[Sample], lines: Sequence[Floats]) -> Floats:
    """Measure how unlike each line each sample looks, as (samples, lines) in nats."""
    longest = 0.7 * float(np.median([len(sample.points) for sample in samples]))
    curves = np.array([_look(page, resample(line, 1), longest) for line in lines])
    shown = np.array([_look(page, sample.points, longest) for sample in samples])
    weights = np.ones(shown.shape)
    weights[[bool(sample.marker_radius) for sample in samples], 3:] = 0.4  # a marker hides its sample's line

    def distances(first: Floats, second: Floats) -> Floats:
        return np.asarray(np.linalg.norm((first[:, None] - second) * weights[:, None], axis=2))

    costs = distances(shown, curves)
    pairs = match(costs, 3)
    if len(pairs) > 2:
        # A level sample prints crisper than a sloping curve, but by the same amount for all.
        shown += np.median([curves[line] - shown[sample] for line, sample in pairs.items()], axis=0)
        apart = np.median(np.sort(distances(shown, shown), axis=1)[:, 1])
        costs = distances(shown, curves) * (np.clip(2 / apart, 1, MAX_SHARPENING) if apart > MIN_SAMPLES_APART else 1)
    if radii := [sample.marker_radius for sample in samples if sample.marker_radius]:
        costs += _marker_costs(page, samples, lines, float(np.median(radii))) / (1 + np.ptp(costs) / 2)
    return costs


def _look(page: Page, points: Floats, longest: float) -> Floats:
    """Measure hue, darkness, weight, share of ink, and the lengths of short and long dashes, each over its spread."""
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


def _marker_costs(page: Page, samples: Sequence[Sample], lines: Sequence[Floats], radius: float) -> Floats:
    def pictures(centres: Floats) -> Floats:
        ink = look_up(page.ink, *(centres[:, None] + 1.3 * radius * _DISC).transpose(2, 0, 1))
        ink -= ink.mean(axis=1, keepdims=True)
        return np.asarray(ink / (np.linalg.norm(ink, axis=1, keepdims=True) + 1))

    nudges = np.stack(np.meshgrid(*[np.arange(-3, 4)] * 2), axis=-1).reshape(-1, 2)
    shown = [pictures(sample.points.mean(axis=0) + nudges) for sample in samples]
    is_marked = np.array([bool(sample.marker_radius) for sample in samples])
    costs = np.zeros((len(samples), len(lines)))
    for index, line in enumerate(lines):
        centres = _markers_on(page, line, radius)
        if len(centres) < MIN_MARKERS:
            costs[:, index] = PLAIN_LINE_COST * is_marked
        else:
            markers = pictures(centres)
            likeness = np.array([np.quantile((nudged @ markers.T).max(axis=0), 0.7) for nudged in shown])
            costs[:, index] = np.where(is_marked, MARKER_COST * (likeness[is_marked].max() - likeness), PLAIN_LINE_COST)
    return costs


def _markers_on(page: Page, line: Floats, radius: float) -> Floats:
    """Find where the line swells. An open marker has its ink on a ring, so the middle of the swelling is taken."""
    points = resample(line, 1)
    ink = look_up(page.ink, *(points[:, None] + 1.2 * radius * _DISC).transpose(2, 0, 1)).mean(axis=1)
    ink = ndimage.gaussian_filter1d(ink, radius / 3)
    is_peak = ink == ndimage.maximum_filter1d(ink, int(3 * radius) | 1)
    return np.asarray(points[is_peak & (ink > MIN_SWELLING * np.quantile(ink, 0.2))])


def colour_gaps(page: Page, words: Sequence[Word], lines: Sequence[Floats]) -> Floats:
    """Measure how unlike each word's colour is each line's.

    The result is (words, lines), in spreads; NaN for a word in black or grey.
    """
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
