"""How the curves of a family lie to each other."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy.spatial import KDTree

from chartfit.core.arrays import Floats, Mask
from chartfit.vision.curves.polyline import normals_of

SPOTS = 24
MIN_APART_PX = 3.0
MIN_FAMILY, MIN_CROSSING_SHARE, MIN_CROSSING_RAD = 3, 0.4, 0.35
"""Two families have that many curves each, and that share of their pairs cross, at about that angle or more."""


def running_alike(lines: Sequence[Floats]) -> list[Floats]:
    """Turn each line to run the way that most do, which is rightwards unless they are steep."""
    chords = np.array([line[-1] - line[0] for line in lines]) @ (1, 1j)
    usual = np.exp(0.5j * np.angle((chords**2).sum()))
    return [line if (chord / usual).real >= 0 else line[::-1] for line, chord in zip(lines, chords, strict=True)]


class Order:
    """Of lines that run alike."""

    def __init__(self, lines: Sequence[Floats]) -> None:
        self._lines = lines
        self._sides, self._crosses = np.zeros((2, len(lines), len(lines)))
        trees, normals = [KDTree(line) for line in lines], [normals_of(line) for line in lines]
        for first, second in combinations(range(len(lines)), 2):
            spots = lines[second][np.linspace(0, len(lines[second]) - 1, SPOTS).astype(int)]
            nearest = trees[first].query(spots)[1]
            offsets = ((spots - lines[first][nearest]) * normals[first][nearest]).sum(axis=1)
            is_abreast = (nearest > 0) & (nearest < len(lines[first]) - 1)
            offsets = offsets[is_abreast] if is_abreast.any() else offsets
            self._sides[second, first] = np.sign(offsets.mean())
            self._crosses[second, first] = offsets.min() < -MIN_APART_PX and offsets.max() > MIN_APART_PX
        self._sides -= self._sides.T
        self._crosses += self._crosses.T

    def sort(self, indices: Sequence[int]) -> list[int]:
        """Sort lines from the top down, where they run rightwards."""
        return sorted(indices, key=lambda index: self._sides[index, list(indices)].sum())

    def second_family(self, indices: Sequence[int]) -> Mask:
        """Mark those of these lines that are of a smaller family which runs across the other."""
        chords = np.array([self._lines[index][-1] - self._lines[index][0] for index in indices]) @ (1, 1j)
        doubled = (chords / (abs(chords) + 1e-9)) ** 2
        offsets = np.column_stack([doubled.real, doubled.imag]) - (doubled.real.mean(), doubled.imag.mean())
        group = offsets @ np.linalg.svd(offsets, full_matrices=False)[2][0] > 0
        group = group if group.mean() <= 0.5 else ~group
        if group.sum() < MIN_FAMILY:
            return np.zeros(len(indices), dtype=bool)
        crosses = self._crosses[np.ix_(indices, indices)]
        within = max(crosses[np.ix_(members, members)].mean() for members in (group, ~group))
        is_across = abs(np.angle(doubled[group].sum() / doubled[~group].sum())) / 2 > MIN_CROSSING_RAD
        return np.asarray(group & is_across & (crosses[np.ix_(group, ~group)].mean() > MIN_CROSSING_SHARE + within))
