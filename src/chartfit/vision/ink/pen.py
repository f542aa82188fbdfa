"""What a line looks like where it was clicked: its colour, width and darkness."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from chartfit.core.arrays import Floats, Pixels
from chartfit.vision.ink import thresholds as limit
from chartfit.vision.page import Layer, Page
from chartfit.vision.sampling import look_up

HEADINGS = np.arange(36) * np.pi / 36
_ACROSS = np.arange(-20.0, 21.0)
_ALONG = np.linspace(-14, 14, 15)


@dataclass(frozen=True)
class Pen:
    layer: Layer
    hue: int | None
    width: float
    level: float
    """The ridge filter's answer on the line."""


@dataclass(frozen=True)
class Probe:
    """The best line near one place."""

    point: Floats
    heading: float
    width: float
    level: float
    by_heading: Floats
    """The strength of the best line in each of `HEADINGS`."""


@lru_cache(maxsize=64)
def ridge_kernels(width: float, count: int) -> tuple[Floats, Floats, Floats]:
    """Make (count, count) matrices that give the mean of a line's core, and of the flank on each side."""
    offsets = np.arange(count)[:, None] - np.arange(count)

    def bell(centre: float, sigma: float) -> Floats:
        weights = np.exp(-0.5 * ((offsets - centre) / sigma) ** 2)
        return np.asarray(weights / (weights.sum(axis=0) + 1e-12), dtype=np.float32)

    flank = width / 2 + 1 + 0.2 * width
    return bell(0, 0.3 * width), bell(-flank, 0.3 + 0.15 * width), bell(flank, 0.3 + 0.15 * width)


def ridge(profiles: Floats, width: float) -> Floats:
    """Measure how much darker each place is than its flanks.

    An edge counts for little, but a close neighbour is allowed.
    """
    core, left, right = (profiles @ kernel for kernel in ridge_kernels(width, profiles.shape[-1]))
    return np.asarray(core - 0.6 * np.minimum(left, right) - 0.4 * np.maximum(left, right))


def probe(image: Pixels, point: Floats, reach: float) -> Probe:
    """Search all directions and widths within `reach` of a point, preferring what is near."""
    cos, sin = np.cos(HEADINGS)[:, None, None], np.sin(HEADINGS)[:, None, None]
    along = _ALONG[:, None]
    samples = look_up(image, point[0] + along * cos - _ACROSS * sin, point[1] + along * sin + _ACROSS * cos)
    # A line is dark all along, or at least on one side of the point; a crossing one is dark in one spot.
    sorted_along = np.sort(samples, axis=1)
    profiles = 0.5 * samples.mean(axis=1) + 0.5 * sorted_along[:, 4:11].mean(axis=1)
    answers = np.array([ridge(profiles, width) for width in limit.WIDTHS_PX])
    peaks = np.zeros_like(answers)
    inner = answers[..., 1:-1]
    peaks[..., 1:-1] = np.where((inner >= answers[..., :-2]) & (inner >= answers[..., 2:]), inner, 0)
    widths = np.array(limit.WIDTHS_PX)[:, None, None]
    nearness = np.exp(-0.5 * (np.maximum(abs(_ACROSS) - widths / 4, 0) / (reach / 2)) ** 2) * (
        abs(_ACROSS) <= reach + widths / 2
    )
    scores = peaks * nearness * widths**-limit.THIN_PREFERENCE
    size, heading, offset = np.unravel_index(scores.argmax(), scores.shape)
    normal = np.array([-np.sin(HEADINGS[heading]), np.cos(HEADINGS[heading])])
    level = float(peaks[size, heading, offset]) if scores.max() > 0 else 0.0
    return Probe(
        point + _ACROSS[offset] * normal,
        float(HEADINGS[heading]),
        limit.WIDTHS_PX[size],
        level,
        scores.max(axis=(0, 2)),
    )


def pen_at(page: Page, points: Floats, reach: float) -> tuple[Pen, list[Probe]]:
    """Find the pen that the most of these (n, 2) working positions agree on, and the line near each."""
    hues: list[int | None] = [None]
    if len(page.absorbed) > 1:
        rest = page.ink - np.minimum(page.ink, page.layer(None).grid)
        for found in (probe(rest, point, reach) for point in points):
            along = np.outer(_ALONG, [np.cos(found.heading), np.sin(found.heading)]) + found.point
            darkest = np.argsort(look_up(rest, *along.T))[-8:]
            hues.append(page.hue_at(along[darkest]))
    choices = []
    for hue in dict.fromkeys(hues):
        probes = [probe(page.layer(hue).rest, point, reach) for point in points]
        votes = sum(
            vote == hue or (None not in (vote, hue) and abs((vote or 0) - (hue or 0)) <= 1) for vote in hues[1:]
        )
        present = sum(found.by_heading.max() > limit.FAINTEST_INK for found in probes)
        choices.append(((present, votes), hue, probes))
    _, hue, probes = max(choices, key=lambda choice: choice[0])
    seen = [found for found in probes if found.level > limit.FAINTEST_INK] or probes
    width = float(np.sort([found.width for found in seen])[(len(seen) - 1) // 2])
    return Pen(
        page.layer(hue), hue, width, max(float(np.median([found.level for found in seen])), limit.FAINTEST_INK)
    ), probes
