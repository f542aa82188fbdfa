"""The points of a search as plain arrays, which can be sent to other processes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.data.quantity import Quantity
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.diagnostics.correlation import along_curves
from chartfit.fitting.diagnostics.left_out import inner_curves, interpolated_without
from chartfit.fitting.diagnostics.off_the_data import between_curves
from chartfit.fitting.models.centring import centred

MOST_SWINGING_CURVES, PLACES, ACROSS = 8, 10, 6
FAR_HALF_SPANS = 40.0
"""More than for a polynomial, as a physical law over a narrow range of kelvins is simplest in the kelvins."""


@dataclass(frozen=True)
class Points:
    x: Floats
    """(points, inputs), the abscissa first. One that is far from zero is counted from its start."""
    texts: tuple[str, ...]
    """What each column is in the data's symbols."""
    y: Floats
    factors: Floats
    """What each deviation of the response is multiplied by before it is squared."""
    levels: tuple[int, ...]
    curves: tuple[Indices, ...]
    """The points of each curve of a family that has neighbours on both sides."""
    curve_gaps: Floats
    """By how much interpolating between the others misses each of those."""
    along: list[Indices]
    """Every curve's points in their order."""
    between: Floats
    """(across, gaps, places, inputs) as in `between_curves`; empty unless the curves are few."""
    is_minimax: bool = False

    @classmethod
    def of(cls, data: Dataset, objective: str, residual_kind: str) -> Points:
        inputs = sorted(data.varied, key=lambda q: q != data.abscissa)
        texts, columns = zip(
            *(centred(q.symbol, data.of(q), far=FAR_HALF_SPANS, from_start=True) for q in inputs), strict=True
        )
        factors = np.sqrt(data.weights_for(residual_kind)) / (1 if residual_kind == "absolute" else abs(data.y))
        curves = tuple(inner_curves(data))
        gaps = [np.mean(abs(interpolated_without(data, rows) - data.y[rows]) * factors[rows]) for rows in curves]
        levels = tuple(len(np.unique(column)) for column in columns)
        return cls(
            np.column_stack(columns),
            texts,
            data.y,
            factors,
            levels,
            curves,
            np.nan_to_num(gaps),
            along_curves(data),
            _between(data, inputs, columns),
            objective == "minimax",
        )

    @cached_property
    def padded_curves(self) -> Indices:
        """(curves, most points), filled up with the index after the last point's."""
        width = max(map(len, self.curves))
        return np.array([np.pad(rows, (0, width - len(rows)), constant_values=len(self.y)) for rows in self.curves])


def _between(data: Dataset, inputs: list[Quantity], columns: Sequence[Floats]) -> Floats:
    if not 2 < len(data.family) <= MOST_SWINGING_CURVES:
        return np.empty((0, 0, 0, len(inputs)))
    places = np.broadcast_arrays(*between_curves(data, PLACES, ACROSS))
    ends = [
        ([data.of(q).min(), data.of(q).max()], [own.min(), own.max()]) for q, own in zip(inputs, columns, strict=True)
    ]
    return np.stack([np.interp(own, *pair) for own, pair in zip(places, ends, strict=True)], axis=-1)
