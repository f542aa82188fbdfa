"""The shapes of families of curves, in a unit square with y upwards."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from training.drawing.dice import Dice

U = np.linspace(0, 1, 500)
Lines = list[np.ndarray]


@dataclass(frozen=True)
class Family:
    lines: Lines
    has_vertices: bool = False
    """Its lines join measured points, which may carry markers."""


def _wave(dice: Dice, knots: int, size: float) -> np.ndarray:
    return CubicSpline(np.linspace(0, 1, knots), dice.random.uniform(-size, size, knots))(U)


def _graphs(values: list[np.ndarray]) -> Lines:
    return [np.column_stack([U, y]) for y in values]


def _soft_max(a: np.ndarray, b: np.ndarray | float, sharpness: float) -> np.ndarray:
    return np.logaddexp(sharpness * a, sharpness * b) / sharpness


def bands(dice: Dice, levels: np.ndarray) -> Lines:
    """Side by side, fanning out, closing in, or crossing in one point."""
    base = dice.between(0.3, 0.7) + _wave(dice, dice.count(2, 4), 0.25)
    first, last = dice.pick(0, 0, 0.05, -0.2, dice.between(0.1, 0.9), dice.between(0.1, 0.9)), dice.between(0.12, 0.9)
    width = first + (last - first) * U ** dice.spread(0.5, 3)
    return _graphs([base + (k - 0.5) * width for k in levels])


def saturating(dice: Dice, levels: np.ndarray) -> Lines:
    rate, start, fall = dice.spread(1, 25), dice.pick(0, 0, dice.between(0, 0.4)), dice.between(0, 0.9)
    tops = start + (0.1 + 0.85 * levels) * (1 - start)
    drift = dice.between(-0.1, 0.1) * U
    return _graphs([start + (top - start) * np.tanh(rate * U / top**fall) + drift for top in tops])


def sigmoids(dice: Dice, levels: np.ndarray) -> Lines:
    """They run into the frame at both ends."""
    steepness, shift, lift = dice.spread(6, 30), dice.between(0.1, 0.7), dice.pick(0, 0, 0.7)
    floor, ceiling = dice.pick(0, 0, 0.05), dice.pick(1, 1, 0.93)
    steps = [1 / (1 + np.exp(-steepness * (U - 0.5 - shift * (0.5 - k)))) for k in levels]
    return _graphs([floor + lift * k + (ceiling - floor - lift * k) * s for k, s in zip(levels, steps, strict=True)])


def decays(dice: Dice, levels: np.ndarray) -> Lines:
    near, power, floor = dice.spread(0.01, 0.5), dice.between(0.3, 1.3), dice.between(0, 0.2)
    size, ratio = dice.between(0.7, 3), dice.between(0.15, 0.6)
    return _graphs([floor + size * (ratio + (1 - ratio) * k) * (1 + U / near) ** -power for k in levels])


def peeling(dice: Dice, levels: np.ndarray) -> Lines:
    """Each leaves a common envelope, as in the Moody chart."""
    envelope, sharpness = 0.02 + dice.between(0.5, 0.95) * (1 - U) ** dice.between(1, 2.5), dice.spread(8, 80)
    return _graphs([_soft_max(envelope, 0.05 + 0.85 * k + dice.pick(0, 0.01) * U, sharpness) for k in levels])


def knees(dice: Dice, levels: np.ndarray) -> Lines:
    """Nearly level, and then a drop: cells, batteries and exchangers."""
    shared, reach, power = dice.chance(0.45), dice.between(0.08, 0.85), dice.spread(2.5, 22)
    sag, floor, top = dice.pick(0, 0, 0.03, 0.15, 0.3), dice.pick(0, 0, 0.1), dice.pick(1, 1, dice.between(0.6, 0.95))
    u = 1 - (1 - U) ** 2
    shape = (1 - sag * u**0.7) * (1 - u**power) ** dice.pick(1, 1, 0.5)
    heights = np.full(len(levels), top) if shared else top * (0.25 + 0.75 * levels)
    ends = 0.98 - (max(reach, 0.5) if shared else reach) * (1 - levels)
    return [np.column_stack([u * end, floor + (h - floor) * shape]) for end, h in zip(ends, heights, strict=True)]


def humps(dice: Dice, levels: np.ndarray) -> Lines:
    place, shift, width = dice.between(0.2, 0.6), dice.between(-0.1, 0.3), dice.spread(0.03, 0.4)
    base, power, rise = dice.between(0, 0.3), dice.pick(1, 2, 2, 2), dice.pick(0, 0, 0.3)
    bells = [1 / (1 + abs((U - place - shift * k) / width) ** power) for k in levels]
    return _graphs(
        [base + rise * k * U + (0.95 - base) * (0.2 + 0.8 * k) * b for k, b in zip(levels, bells, strict=True)]
    )


def straight(dice: Dice, levels: np.ndarray) -> Lines:
    slope, width = dice.pick(-1, 1) * dice.spread(0.03, 2.5), dice.between(0.2, 0.9)
    kink = dice.pick(0, 0, dice.between(-1.5, 1.5)) * np.maximum(U - dice.between(0.3, 0.8), 0)
    return _graphs([0.5 + slope * (U - 0.5) + (k - 0.5) * width * (1 + abs(slope)) + kink for k in levels])


def flat(dice: Dice, levels: np.ndarray) -> Lines:
    """Level for much of their length, like the grid."""
    bend = np.maximum(U - dice.between(0.2, 0.7), 0) ** dice.between(1, 4)
    bend *= dice.between(0, 0.5) / bend.max()
    return _graphs([0.08 + 0.6 * k + bend * (0.3 + k) + dice.pick(0, 0, 0.02) * U for k in levels])


def unrelated(dice: Dice, levels: np.ndarray) -> Lines:
    return _graphs([0.2 + 0.6 * k + _wave(dice, dice.count(2, 6), 0.25) for k in levels[:: len(levels) // 5 + 1]])


def oscillations(dice: Dice, levels: np.ndarray) -> Lines:
    cycles, decay = dice.spread(1.2, 14), dice.between(0, 4)
    return _graphs(
        [
            0.5 + 0.45 * np.exp(-decay * (0.4 + k) * U) * np.cos(6.28 * cycles * U + dice.pick(0, 3 * k))
            for k in levels[:3]
        ]
    )


def spectra(dice: Dice, levels: np.ndarray) -> Lines:
    def spectrum(base: float) -> np.ndarray:
        peaks = [
            dice.between(0.1, 0.8) / (1 + ((U - dice.between(0.05, 0.95)) / dice.spread(0.004, 0.04)) ** 2)
            for _ in range(dice.count(1, 6))
        ]
        return base + sum(peaks)

    return _graphs([spectrum(0.05 + 0.3 * k) for k in levels[:2]])


def noisy(dice: Dice, levels: np.ndarray) -> Lines:
    size, knots = dice.spread(0.004, 0.12), dice.count(25, 200)
    return [
        line + np.outer(_wave(dice, knots, size), (0, 1))
        for line in dice.pick(unrelated, humps, bands)(dice, levels[:3])
    ]


def plateaus(dice: Dice, levels: np.ndarray) -> Lines:
    """Make straight pieces that share their start and part at a corner, as a gate's charge does."""
    knee, height, slope = dice.between(0.1, 0.35), dice.between(0.2, 0.6), dice.between(0.5, 2.5)
    ends = knee + dice.between(0.05, 0.2) + dice.between(0.08, 0.35) * levels[:5]
    return _graphs([np.minimum(U / knee, 1) * height + slope * np.maximum(U - end, 0) for end in ends])


def loops(dice: Dice, levels: np.ndarray) -> Lines:
    turn = 2 * np.pi * U * dice.pick(1, 1, 0.7)
    lean, bulge = dice.between(-0.3, 0.3), dice.between(0, 0.08)
    outline = np.column_stack([0.42 * np.cos(turn), dice.between(0.08, 0.3) * np.sin(turn) + bulge * np.sin(2 * turn)])
    outline[:, 1] += lean * np.tanh(dice.between(1, 8) * outline[:, 0])
    return [0.5 + outline * (1 - 0.7 * k) for k in levels[:5]]


def nomogram(dice: Dice, _: np.ndarray) -> Lines:
    """Two dense families that cross."""
    lines = []
    for slope in (dice.between(0.6, 3), dice.pick(-1, -1, 0.3) * dice.between(0.3, 1)):
        levels = np.cumsum(dice.random.uniform(0.6, 1.4, dice.count(8, 36)))
        bow = dice.pick(0, 0, dice.between(-0.5, 0.5)) * (U - 0.5) ** 2
        lines += _graphs([0.5 + slope * (U - 0.5) + (k / levels[-1] - 0.5) * (1 + abs(slope)) + bow for k in levels])
    return lines


_SMOOTH = (
    bands,
    bands,
    bands,
    saturating,
    sigmoids,
    decays,
    peeling,
    knees,
    knees,
    humps,
    straight,
    flat,
    flat,
    plateaus,
    saturating,
    unrelated,
)
_ODD = (oscillations, spectra, noisy, loops, nomogram)


def _levels(dice: Dice) -> np.ndarray:
    count = dice.pick(1, 2, 3, 3, 4, 4, 5, 5, 6, 7, 8, 10, 12, 16)
    if count == 1:
        return np.array([dice.between(0.3, 0.9)])
    steps = np.cumsum(dice.random.uniform(0.6, 1.4, count) * dice.spread(0.25, 4) ** np.linspace(0, 1, count))
    return (steps - steps[0]) / np.ptp(steps)


def _stepped(line: np.ndarray) -> np.ndarray:
    return np.column_stack([np.repeat(line[:, 0], 2)[1:], np.repeat(line[:, 1], 2)[:-1]])


def random_family(dice: Dice) -> Family:
    shape: Callable[[Dice, np.ndarray], Lines] = dice.pick(*(_ODD if dice.chance(0.22) else _SMOOTH))
    lines, has_vertices = shape(dice, _levels(dice)), False
    if shape in _SMOOTH and dice.chance(0.3):
        ragged = dice.pick(0, 0, 150)
        start, end = dice.count(0, 110), dice.count(380, 500)
        lines = [line[start + dice.count(0, ragged // 2) : end - dice.count(0, ragged)] for line in lines]
    if shape in _SMOOTH and dice.chance(0.2):
        stepped, has_vertices = dice.chance(0.3), True
        count, jitter = dice.count(8, 70) if stepped else dice.count(5, 22), dice.pick(0, 0.005, 0.02, 0.08)
        lines = [line[np.linspace(0, len(line) - 1, count).astype(int)] for line in lines[:: len(lines) // 6 + 1]]
        lines = [line + np.outer(dice.random.normal(0, jitter, count), (0, 1)) for line in lines]
        if stepped:
            lines, has_vertices = [_stepped(line) for line in lines[:3]], False
    if shape in _SMOOTH and dice.chance(0.05):  # what would leave the frame runs along it
        lines = [np.maximum(line - (0, dice.between(0.1, 0.3)), 0) for line in lines[:4]]
    if shape in _SMOOTH and not has_vertices and dice.chance(0.1):
        lines += dice.pick(unrelated, straight, decays)(dice, _levels(dice)[:3])
    flips, swapped = np.array([dice.chance(0.35), dice.chance(0.35)]), dice.chance(0.12)
    return Family([np.where(flips, 1 - line, line)[:, :: -1 if swapped else 1] for line in lines], has_vertices)


def onto_grid(dice: Dice, family: Family, heights: np.ndarray) -> Family:
    """Move a family's flattest end onto a level grid line, or add a line that lies on or near one all along."""
    lines = list(family.lines)
    if dice.chance(0.5):
        start, end = dice.pick((0, 1), (0.1, 1), (dice.between(0.05, 0.3), dice.between(0.7, 0.95)))
        height = dice.pick(*heights[:-1]) + dice.pick(0, 0, 0.004, 0.01, 0.03)
        lines.append(np.column_stack([start + (end - start) * U, height + dice.pick(0, 0, 0.006, -0.006) * U]))
    else:
        ends = [end[:, 1] for line in lines for end in (line[: len(line) // 4 + 1], line[-len(line) // 4 :])]
        flattest = min(ends, key=np.ptp).mean()
        lines = [line + (0, heights[abs(heights - flattest).argmin()] - flattest) for line in lines]
    return Family(lines, family.has_vertices and len(lines) == len(family.lines))


def across(dice: Dice, family: Family) -> Lines:
    """Make a second family that crosses the first, as a pump's lines of equal efficiency do."""
    first, last = family.lines[0], family.lines[-1]
    bow, overhang = dice.between(-0.25, 0.25), dice.pick(0, 0.15)
    along = np.linspace(-overhang, 1 + overhang, 200)[:, None]
    lines = []
    for share in np.linspace(dice.pick(0, 0.15), 0.85, dice.count(1, 6)):
        start, end = first[int(share * len(first))], last[int(share * len(last))]
        lines.append(start + along * (end - start) + bow * along * (1 - along) * (end - start)[::-1] * (-1, 1))
    return lines


def stacked(dice: Dice) -> Lines:
    """Make the upper edges of filled areas, the highest first."""
    lines = dice.pick(bands, saturating, humps, decays, unrelated, straight)(dice, np.linspace(1, 0, dice.count(1, 5)))
    return sorted((line.clip(0, 1) for line in lines), key=lambda line: -line[:, 1].mean())
