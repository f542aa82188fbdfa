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


def find_grid(ink: Pixels) -> Grid:
    strips = [strips_of(ink), strips_of(ink.T)]
    ridges = [np.maximum(own - ndimage.uniform_filter1d(own, 11, axis=0), 0) for own in strips]
    votes = [_Votes(own) for own in ridges]
    slopes = np.arange(-_STEEPEST, _STEEPEST, 0.003)
    curves = [
        np.array([own.sharpness(sign * s, 0, 0.2) for s in slopes]) for own, sign in zip(votes, (1, -1), strict=True)
    ]
    # The two families of a merely rotated page agree on the angle, which no family of curves does.
    turn = slopes[((curves[0] + 1e-9) * (curves[1] + 1e-9) / (1 + (slopes / 0.1) ** 2)).argmax()]
    plain = [own.refined(sign * turn, 0, 0.012) for own, sign in zip(votes, (1, -1), strict=True)]
    free = [own.refined(*own.guess(slopes), 0.02) for own in votes]

    def families(tilts: list[tuple[float, float, float]]) -> list[GridLines]:
        return [_family(own, ridge, *tilt[1:]) for own, ridge, tilt in zip(strips, ridges, tilts, strict=True)]

    found = families(plain)
    if any(new[0] > 1.3 * old[0] for new, old in zip(free, plain, strict=True)):
        tilted = families([max(pair) for pair in zip(free, plain, strict=True)])
        # Gently sloping curves can pass for one family, but they do not end in a frame of their own.
        if min(len(own.lines) for own in tilted) >= 2 and _enclosed(tilted) > max(_enclosed(found) - 0.05, 0.8):
            found = tilted
    rows, columns = _without_text(found[0], found[1], ink), _without_text(found[1], found[0], ink.T)
    return Grid(_widened(rows, columns, strips[0]), _widened(columns, rows, strips[1]))


def _widened(own: GridLines, other: GridLines, strips: Floats) -> GridLines:
    """Bold, flat curves can outweigh the grid and shorten its extent. The frame's own lines show the true one."""
    if min(len(own.lines), len(other.lines)) < 2:
        return own
    wide = min(own.extent[0], int(other.lines[0] / STRIP)), max(own.extent[1], int(other.lines[-1] / STRIP))
    if np.ptp(wide) < np.ptp(own.extent) + 4:
        return own
    rows = np.clip(own.lines[[0, -1]].astype(int), 0, own.height - 1)
    edges = ndimage.maximum_filter1d(own.straightened(strips), 3, axis=0)[rows, wide[0] : wide[1]]
    return (
        _with_lines(own, strips, wide) if (edges > 0.4 * np.median(edges, axis=1, keepdims=True)).mean() > 0.95 else own
    )


def _without_text(own: GridLines, other: GridLines, ink: Pixels) -> GridLines:
    """A title beside the frame can pass for a line, until it is looked at pixel by pixel."""
    along = np.arange(own.extent[0] * STRIP + STRIP, own.extent[1] * STRIP - STRIP)
    low, high = np.array(other.extent) * STRIP
    kept = np.ones(len(own.lines), dtype=bool)
    for index in np.flatnonzero(
        (own.lines < low - 2 * STRIP) | (own.lines > high + 2 * STRIP) | (len(other.lines) < 2)
    ):
        across = own.across(np.full(len(along), own.lines[index]), along).astype(int)
        seen = ink[np.clip(across + np.arange(-2, 3)[:, None], 0, len(ink) - 1), along].max(axis=0)
        kept[index] = (seen > 0.4 * np.median(seen)).mean() > (0.9 if len(other.lines) > 1 else 0.75)
    return replace(own, lines=own.lines[kept], strengths=own.strengths[kept])


def _enclosed(families: list[GridLines]) -> float:
    """How well each family's outer lines agree with where the other's lines end."""
    if min(len(own.lines) for own in families) < 2:
        return 0
    spans = [
        (np.ptp(own.lines), np.ptp(other.extent) * STRIP) for own, other in zip(families, families[::-1], strict=True)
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
        """`fan` is how much steeper the bottom line is than the middle one."""
        count = np.searchsorted(abs(self.x), reach * self.width)
        x, y, weights = self.x[:count], self.y[:count], self.weights[:count]
        names = (y - slope * x) / (1 + fan * x * 2 / self.height)
        piles = np.bincount(np.clip(names + self.height, 0, 2 * self.height).astype(np.intp), weights, 1)
        pairs = piles[1:] + piles[:-1]
        return max(float(pairs @ pairs - pairs[4:] @ pairs[:-4]), 0.0)

    def guess(self, slopes: Floats) -> tuple[float, float]:
        """The slope and the fan that pile up the middle of the page best."""
        coarse = [(self.sharpness(s, f, 0.1), s, f) for s in slopes[::3] for f in np.arange(-0.15, 0.16, 0.03)]
        return max(coarse)[1:]

    def refined(self, slope: float, fan: float, reach: float) -> tuple[float, float, float]:
        """Sharpness, slope and fan, as ever more of the page is taken in."""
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
    before, after = (np.sort(np.r_[own.strengths, np.zeros(count)])[-count:] for own in (family, bent))
    if np.median(after / (before + 1)) < 1.02 and len(bent.lines) < 1.5 * count:
        return family
    # A bent page moves lines in proportion to their height, and never blurs the frame.
    bulge = abs(bent.shifts[slice(*bent.extent), 2]).max(initial=0)
    if bulge > _MOST_BULGE * bent.height or after[-2:].sum() < 0.9 * before[-2:].sum():
        return family
    return _with_lines(_unbent(bent, ridges), strips)


def _unbent(family: GridLines, ridges: Floats) -> GridLines:
    """Aligns each group of strips with those nearer the middle, working outwards."""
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
                own = np.interp(rows + powers @ shift, rows, merged[:, group])
                # Rows where either lacks the line say nothing about where it lies.
                both = np.minimum(*(ndimage.maximum_filter1d(v, 5) for v in (own, template)))
                trust = both / (ndimage.maximum_filter1d(np.maximum(own, template), 5) + 1)
                design = powers * ((gradient + np.gradient(own)) / 2 * trust)[:, None]
                prior = np.diag([0.03, 0.03, 0.15]) * (gradient @ gradient + 1)
                shift = shift + np.linalg.solve(design.T @ design + prior / 3, design.T @ ((template - own) * trust))
            found[group], trend = shift, 0.5 * trend + 0.5 * (shift - before)
            template = 0.9 * template + 0.1 * np.minimum(own, 1.5 * template + 2)
    centres = (np.arange(groups) + 0.5) * _MERGED - 0.5
    found = ndimage.gaussian_filter1d(found, 0.7, axis=0, mode="nearest")
    extra = np.column_stack([np.interp(np.arange(len(family.shifts)), centres, own) for own in found.T])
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
