"""Numbers that stand in a row or a column, and so may be an axis's labels."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chartfit.core.arrays import Floats, Indices, Mask
from chartfit.vision.axes.tick_values import may_be_tick_label
from chartfit.vision.grid.lines import Grid
from chartfit.vision.text.word import Word

MIN_LENGTH = 4.0
"""In text heights."""
STAGGER = 1.7
"""In text heights. Decades may stand this much further out than the digits between them, or labels alternate."""
SURE, MIN_HEIGHT_SHARE = 0.8, 0.7
MAX_LABELS, MAX_ROWS = 70, 25
MIN_SLANT = 0.5
"""The sine of twice a word's angle."""
SAME_PLACE_HEIGHTS = 0.3


@dataclass(frozen=True, eq=False)
class Row:
    """Places are the names of the grid's lines, so a crooked page is straight."""

    column: int
    """0 for labels along x."""
    words: list[Word]
    """In order along it."""
    centres: Floats
    sizes: Floats
    """(n, 2), as the centres: along it and across it."""

    @property
    def places(self) -> Floats:
        return self.centres[:, 0]

    @cached_property
    def text_height(self) -> float:
        return float(np.median([word.height for word in self.words]))

    @property
    def is_slanted(self) -> bool:
        return bool(np.median([abs(np.sin(2 * word.angle)) for word in self.words]) > MIN_SLANT)

    def edge(self, sense: int) -> float:
        """Find where its labels end, towards larger or smaller names."""
        return float(sense * np.quantile(sense * self.centres[:, 1] + self.sizes[:, 1] / 2, 0.6))

    def only(self, chosen: Indices) -> "Row":
        return Row(self.column, [self.words[index] for index in chosen], self.centres[chosen], self.sizes[chosen])


def measure_words(grid: Grid, words: Sequence[Word], column: int) -> Row:
    order = np.s_[:, :: -1 if column else 1]
    boxes = np.reshape([word.box for word in words], (-1, 4))
    centres = grid.names_of(np.array([word.centre for word in words]))
    return Row(column, list(words), centres[order], (boxes[:, 2:] - boxes[:, :2])[order])


def find_rows(grid: Grid, words: Sequence[Word], column: int) -> list[Row]:
    """Find the rows of words that may be tick labels, the fullest first."""
    every = measure_words(grid, [word for word in words if may_be_tick_label(word)], column)
    every = every.only(np.argsort(every.places))
    levels, depths = every.centres[:, 1], every.sizes[:, 1]
    apart = abs(levels - levels[:, None])
    in_line = apart < (0.48 if column else 0.3) * (depths + depths[:, None])
    staggered: Sequence[Mask] | Mask = (
        [] if column else (levels >= levels[:, None] - depths / 2) & (apart < STAGGER * depths[:, None] + depths / 2)
    )
    members = {tuple(np.flatnonzero(is_member)[:MAX_LABELS].tolist()) for is_member in (*in_line, *staggered)}
    rows = [
        _without_overlaps(every.only(np.array(indices)))
        for indices in sorted(members, key=lambda indices: (-len(indices), indices))
        if len(indices) > 1
    ]
    return [row for row in rows if np.ptp(row.places) > MIN_LENGTH * row.text_height][:MAX_ROWS]


def _without_overlaps(row: Row) -> Row:
    """Remove ticks and specks: each word far smaller than the rest, and the less sure of two at one place."""
    heights = np.array([word.height for word in row.words])
    is_sure = np.array([word.chance > SURE and word.text.lstrip("-") != "1" for word in row.words])
    row = row.only(
        np.flatnonzero(
            is_sure | (heights >= MIN_HEIGHT_SHARE * np.median(heights[is_sure] if is_sure.any() else heights))
        )
    )
    order = np.argsort([-word.chance * word.height for word in row.words], kind="stable")
    covers = abs(row.places[order] - row.places[order, None]) < SAME_PLACE_HEIGHTS * row.text_height
    return row.only(np.sort(order[~np.triu(covers, 1).any(axis=0)]))
