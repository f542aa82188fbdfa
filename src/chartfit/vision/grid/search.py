"""Finds the printed grid or frame, even where the page is crooked, in perspective or bent."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from chartfit.core.arrays import Floats, Pixels
from chartfit.vision.grid.lines import LEAST_INK, STRIP, Grid, GridLines, solid_level, strips_of
from chartfit.vision.peaks import find_peaks

_MERGED = 4
_STEEPEST = 0.27
_MOST_BULGE = 0.008
MIN_TILT_GAIN = 1.3
"""The ratio of sharpnesses at which each family is tried at a tilt of its own."""
MIN_BEND_GAIN = 1.02
"""The ratio by which bending must strengthen the lines."""
MIN_UNBROKEN_SHARE = 0.95
"""Of the outer lines' length, for an extent to be widened."""


def find_grid(ink: Pixels) -> Grid:
    strips = [strips_of(ink), strips_of(ink.T)]
    ridges = [np.maximum(image - ndimage.uniform_filter1d(image, 11, axis=0), 0) for image in strips]
    votes = [_Votes(ridge) for ridge in ridges]
    slopes = np.arange(-_STEEPEST, _STEEPEST, 0.003)
    curves = [
        np.array([vote.sharpness(sign * s, 0, 0.2) for s in slopes]) for vote, sign in zip(votes, (1, -1), strict=True)
    ]
    # The two families of a merely rotated page agree on the angle, which no family of curves does.
    turn = slopes[((curves[0] + 1e-9) * (curves[1] + 1e-9) / (1 + (slopes / 0.1) ** 2)).argmax()]
    plain = [vote.refined(sign * turn, 0, 0.012) for vote, sign in zip(votes, (1, -1), strict=True)]
    free = [vote.refined(*vote.guess(slopes), 0.02) for vote in votes]

    def families(tilts: list[tuple[float, float, float]]) -> list[GridLines]:
        return [_family(image, ridge, *tilt[1:]) for image, ridge, tilt in zip(strips, ridges, tilts, strict=True)]

    found = families(plain)
    if any(new[0] > MIN_TILT_GAIN * old[0] for new, old in zip(free, plain, strict=True)):
        tilted = families([max(pair) for pair in zip(free, plain, strict=True)])
        # Gently sloping curves can pass for one family, but they do not end in a frame of their own.
        if min(len(family.lines) for family in tilted) >= 2 and _enclosed(tilted) > max(_enclosed(found) - 0.05, 0.8):
            found = tilted
    rows, columns = _without_text(found[0], found[1], ink), _without_text(found[1], found[0], ink.T)
    return Grid(_widened(rows, columns, strips[0]), _widened(columns, rows, strips[1]))


def _widened(family: GridLines, other: GridLines, strips: Floats) -> GridLines:
    """Widen a family's extent to the frame's own lines.

    Bold, flat curves can outweigh the grid and shorten its extent.
    """
    if min(len(family.lines), len(other.lines)) < 2:
        return family
    wide = min(family.extent[0], int(other.lines[0] / STRIP)), max(family.extent[1], int(other.lines[-1] / STRIP))
    if np.ptp(wide) < np.ptp(family.extent) + 4:
        return family
    rows = np.clip(family.lines[[0, -1]].astype(int), 0, family.height - 1)
    edges = ndimage.maximum_filter1d(family.straightened(strips), 3, axis=0)[rows, wide[0] : wide[1]]
    return (
        _with_lines(family, strips, wide)
        if (edges > 0.4 * np.median(edges, axis=1, keepdims=True)).mean() > MIN_UNBROKEN_SHARE
        else family
    )


def _without_text(family: GridLines, other: GridLines, ink: Pixels) -> GridLines:
    """Remove the lines that are text.

    A title beside the frame can pass for a line, until it is looked at pixel by pixel.
    """
    along = np.arange(family.extent[0] * STRIP + STRIP, family.extent[1] * STRIP - STRIP)
    low, high = np.array(other.extent) * STRIP
    kept = np.ones(len(family.lines), dtype=bool)
    for index in np.flatnonzero(
        (family.lines < low - 2 * STRIP) | (family.lines > high + 2 * STRIP) | (len(other.lines) < 2)
    ):
        across = family.across(np.full(len(along), family.lines[index]), along).astype(int)
        seen = ink[np.clip(across + np.arange(-2, 3)[:, None], 0, len(ink) - 1), along].max(axis=0)
        kept[index] = (seen > 0.4 * np.median(seen)).mean() > (0.9 if len(other.lines) > 1 else 0.75)
    return replace(family, lines=family.lines[kept], strengths=family.strengths[kept])


def _enclosed(families: list[GridLines]) -> float:
    """Rate how well each family's outer lines agree with where the other's lines end."""
    if min(len(family.lines) for family in families) < 2:
        return 0
    spans = [
        (np.ptp(family.lines), np.ptp(other.extent) * STRIP)
        for family, other in zip(families, families[::-1], strict=True)
    ]
    return float(min(min(span) / max(span) for span in spans))


class _Votes:
    """Ridge points, to be piled up along trial directions."""

    def __init__(self, ridges: Floats) -> None:
        peaks = (ridges[1:-1] > ridges[:-2]) & (ridges[1:-1] >= ridges[2:]) & (ridges[1:-1] > LEAST_INK / 2)
        rows, strips = np.nonzero(peaks)
        kept = np.random.default_rng(0).permutation(len(rows))[:9000]
        kept = kept[np.argsort(abs(strips[kept] + 0.5 - ridges.shape[1] / 2))]
        rows, strips = rows[kept] + 1, strips[kept]
        self.height, self.width = ridges.shape[0], ridges.shape[1] * STRIP
        self.x, self.y = (strips + 0.5) * STRIP - self.width / 2, rows + 0.5 - self.height / 2
        self.weights = np.sqrt(ridges[rows, strips]).astype(float)

    def sharpness(self, slope: float, fan: float, reach: float) -> float:
        """Measure how sharply the ridge points pile up along a direction.

        `fan` is how much steeper the bottom line is than the middle one.
        """
        count = np.searchsorted(abs(self.x), reach * self.width)
        x, y, weights = self.x[:count], self.y[:count], self.weights[:count]
        names = (y - slope * x) / (1 + fan * x * 2 / self.height)
        piles = np.bincount(np.clip(names + self.height, 0, 2 * self.height).astype(np.intp), weights, 1)
        pairs = piles[1:] + piles[:-1]
        return max(float(pairs @ pairs - pairs[4:] @ pairs[:-4]), 0.0)

    def guess(self, slopes: Floats) -> tuple[float, float]:
        """Find the slope and the fan that pile up the middle of the page best."""
        coarse = [(self.sharpness(s, f, 0.1), s, f) for s in slopes[::3] for f in np.arange(-0.15, 0.16, 0.03)]
        return max(coarse)[1:]

    def refined(self, slope: float, fan: float, reach: float) -> tuple[float, float, float]:
        """Refine a slope and a fan as ever more of the page is taken in, and return the sharpness with them."""
        best = 0.0, slope, fan
        for share, step in ((0.2, reach / 3), (0.35, reach / 8), (0.5, reach / 20)):
            trials = [(best[1] + i * step, best[2] + j * step * 1.5) for i in range(-3, 4) for j in range(-2, 3)]
            best = max((self.sharpness(s, f, share) * (1 - abs(f)), s, f) for s, f in trials)
        return best


def _family(strips: Floats, ridges: Floats, slope: float, fan: float) -> GridLines:
    height, count = strips.shape
    along = (np.arange(count) + 0.5 - count / 2) * STRIP
    shifts = np.column_stack([slope * along, fan * along, np.zeros(count)])
    family = _with_lines(GridLines(height, shifts, 2 * fan / height), strips)
    bent = _with_lines(_unbent(family, ridges), strips)
    # Bending must sharpen the lines already found; following a family of curves would only add new ones.
    if len(bent.lines) < 2 or (len(bent.lines) < 5 and len(family.lines) > 2):
        return family
    count = max(len(family.lines), 1)
    before, after = (np.sort(np.r_[trial.strengths, np.zeros(count)])[-count:] for trial in (family, bent))
    if np.median(after / (before + 1)) < MIN_BEND_GAIN and len(bent.lines) < 1.5 * count:
        return family
    # A bent page moves lines in proportion to their height, and never blurs the frame.
    bulge = abs(bent.shifts[slice(*bent.extent), 2]).max(initial=0)
    if bulge > _MOST_BULGE * bent.height or after[-2:].sum() < 0.9 * before[-2:].sum():
        return family
    return _with_lines(_unbent(bent, ridges), strips)


def _unbent(family: GridLines, ridges: Floats) -> GridLines:
    """Align each group of strips with those nearer the middle, working outwards."""
    straight = family.straightened(ridges)
    groups = straight.shape[1] // _MERGED
    if groups < 5:
        return family
    merged = np.median(straight[:, : groups * _MERGED].reshape(-1, groups, _MERGED), axis=2)
    merged = ndimage.gaussian_filter1d(merged, 1.0, axis=0)
    rows = np.arange(family.height) + 0.5
    powers, found, middle = family.powers(rows), np.zeros((groups, 3)), groups // 2
    start = np.quantile(merged[:, max(middle - 3, 0) : middle + 4], 0.3, axis=1)
    for order in (range(middle, groups), range(middle, -1, -1)):
        template, shift, trend = start, np.zeros(3), np.zeros(3)
        for group in order:
            gradient, before = np.gradient(template), shift
            shift = shift + trend
            for _ in range(3):
                profile = np.interp(rows + powers @ shift, rows, merged[:, group])
                # Rows where either lacks the line say nothing about where it lies.
                both = np.minimum(*(ndimage.maximum_filter1d(v, 5) for v in (profile, template)))
                trust = both / (ndimage.maximum_filter1d(np.maximum(profile, template), 5) + 1)
                design = powers * ((gradient + np.gradient(profile)) / 2 * trust)[:, None]
                prior = np.diag([0.03, 0.03, 0.15]) * (gradient @ gradient + 1)
                shift = shift + np.linalg.solve(
                    design.T @ design + prior / 3, design.T @ ((template - profile) * trust)
                )
            found[group], trend = shift, 0.5 * trend + 0.5 * (shift - before)
            template = 0.9 * template + 0.1 * np.minimum(profile, 1.5 * template + 2)
    centres = (np.arange(groups) + 0.5) * _MERGED - 0.5
    found = ndimage.gaussian_filter1d(found, 0.7, axis=0, mode="nearest")
    extra = np.column_stack(
        [np.interp(np.arange(len(family.shifts)), centres, coefficients) for coefficients in found.T]
    )
    return replace(family, shifts=family.shifts + extra)


def _with_lines(family: GridLines, strips: Floats, extent: tuple[int, int] | None = None) -> GridLines:
    straight = family.straightened(strips)
    ridges = np.maximum(straight - ndimage.uniform_filter1d(straight, 15, axis=0), 0)
    long_rows = np.quantile(ridges, 0.55, axis=1)
    crossed = ndimage.median_filter(
        (long_rows * np.minimum(long_rows, 25)) @ np.minimum(ridges / (long_rows[:, None] + 1), 1), 3
    )
    inside = np.flatnonzero(crossed > 0.5 * np.quantile(crossed, 0.8))
    if len(inside) < 4:
        return replace(family, lines=np.empty(0), strengths=np.empty(0))
    extent = extent or (int(inside[0]), int(inside[-1]) + 1)
    part = straight[:, extent[0] : extent[1]]
    solid, usual = solid_level(part), ndimage.gaussian_filter1d(np.median(part, axis=1), 0.8)
    solid -= ndimage.grey_opening(solid, 25)
    lines, strengths = find_peaks(usual, LEAST_INK / 2)
    real = solid[np.clip(lines.astype(int), 0, len(solid) - 1)] > LEAST_INK * 0.7
    return replace(family, lines=lines[real], strengths=strengths[real], extent=extent)
