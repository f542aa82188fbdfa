"""Compares a legend's samples with the curves, by colour and by their dashes."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats
from chartfit.vision.curves.polyline import resample
from chartfit.vision.labels.assign import Likeness
from chartfit.vision.page import Page
from chartfit.vision.sampling import look_up
from chartfit.vision.text.words import Word


def _look(page: Page, points: Floats, longest: float) -> Floats:
    """Hue, darkness, share of ink, and the lengths of short and long dashes, along points one pixel apart."""
    ink = look_up(page.ink, *points.T)
    solid = ink >= 0.6 * np.quantile(ink, 0.7)
    colour = np.array([np.median(look_up(channel, *points[solid].T)) for channel in page.absorbed])
    edges = np.flatnonzero(np.diff(np.r_[False, solid, False]))
    dashes = np.minimum(edges[1::2] - edges[::2], longest)
    # A sample's last dash is cut short.
    dashes = np.log(np.quantile(dashes[: max(len(dashes) - 1, 1)], [0.25, 0.75], method="nearest"))
    return np.asarray(
        np.r_[2.5 * colour / (np.linalg.norm(colour) + 1), colour.max() / 500, solid.mean(), 0.2 * dashes]
    )


def legend_likeness(page: Page, lines: Sequence[Floats]) -> Likeness:
    curves = KDTree(np.vstack(lines))
    from_top = np.argsort(np.argsort([np.median(line[:, 1]) for line in lines])) / len(lines)

    def likeness(word: Word) -> Floats | None:
        height = word.size[1]
        along = word.box[0] - np.arange(0.5 * height, 4.2 * height)[::-1]
        rows = word.centre[1] + np.arange(-0.5 * height, 0.5 * height)
        ink = look_up(page.ink, along[None, :], rows[:, None])
        row = int(ink.mean(axis=1).argmax())
        # What is as dark above and below the sample is a frame or a grid line.
        own = ink[row] - np.minimum(ink[0], ink[-1])
        inked = np.flatnonzero(own > max(0.5 * own.max(), 30))
        if len(inked) < 0.6 * height or np.ptp(inked) < 1.3 * height:
            return None
        sample = np.column_stack([along, np.full(len(along), rows[row])])[inked[0] : inked[-1] + 1]
        if np.median(curves.query(sample)[0]) < 0.8 * height:
            return None
        looks = np.array([_look(page, resample(line, 1), 0.8 * len(sample)) for line in lines])
        unlike = np.linalg.norm(looks - _look(page, sample, 0.8 * len(sample)), axis=1)
        # Where samples look alike, a legend lists the curves from the top down.
        return np.asarray(unlike + 1e-3 * (from_top - word.centre[1] / page.size[1]) ** 2)

    return likeness
