"""The points of a search as plain arrays, which can be sent to other processes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.data.quantity import Quantity
from chartfit.data.scale import LINEAR, LOG, ReciprocalScale, Scale
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.diagnostics.correlation import along_curves
from chartfit.fitting.diagnostics.left_out import interpolated_curves
from chartfit.fitting.diagnostics.off_the_data import between_curves
from chartfit.fitting.models.centring import centred
from chartfit.fitting.solve.objectives import weights_under
from chartfit.formula.names import unused
from chartfit.formula.printing import PYTHON
from chartfit.formula.tree import ONE, symbol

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
    steps: tuple[tuple[str, str], ...] = ()
    """The names and texts of the even coordinates that stand for inputs on reciprocal and probability scales."""
    response_scale: Scale = LINEAR
    """If it is not linear, `y` is in its even coordinate."""
    response_step: str = ""

    @classmethod
    def of(cls, data: Dataset, objective: str, residual_kind: str) -> Points:
        inputs = sorted(data.varied, key=lambda q: q != data.abscissa)
        taken = {q.symbol for q in data.table.quantities}
        steps = {q: unused(f"{q.symbol}_even", taken) for q in inputs if q.scale != LOG and not q.scale.is_uniform}
        texts, columns = zip(
            *(
                (steps[q], _searched(q, data.of(q))) if q in steps
                else centred(q.symbol, data.of(q), far=FAR_HALF_SPANS, from_start=True)
                for q in inputs
            ),
            strict=True,
        )  # fmt: skip
        scale = data.response.scale if residual_kind == "scaled" else LINEAR
        y = scale.forward(data.y)
        weights = weights_under(data, objective, residual_kind)
        factors = np.sqrt(weights) / (abs(y) if residual_kind in ("relative", "log") else 1)
        curves = interpolated_curves(data)
        gaps = [np.mean(abs(scale.forward(predicted) - y[rows]) * factors[rows]) for rows, predicted in curves]
        return cls(
            np.column_stack(columns),
            texts,
            y,
            factors,
            tuple(len(np.unique(column)) for column in columns),
            tuple(rows for rows, _ in curves),
            np.nan_to_num(gaps),
            along_curves(data),
            _between(data, inputs, columns),
            objective == "minimax",
            tuple((name, _searched_text(q)) for q, name in steps.items()),
            scale,
            unused(f"{data.response.symbol}_even", taken),
        )

    @property
    def step_names(self) -> set[str]:
        return {self.response_step, *dict(self.steps)}

    def in_values(self, text: str) -> str:
        """Turn a formula in the search's columns into one from the data's inputs to its response."""
        *lines, result = text.split("\n")
        if self.response_scale != LINEAR:
            lines.append(f"{self.response_step} = {result}")
            result = PYTHON.print(self.response_scale.inverse_formula(symbol(self.response_step)))
        return "\n".join([*(f"{name} = {step}" for name, step in self.steps), *lines, result])

    @cached_property
    def padded_curves(self) -> Indices:
        """(curves, most points), filled up with the index after the last point's."""
        width = max(map(len, self.curves))
        return np.array([np.pad(rows, (0, width - len(rows)), constant_values=len(self.y)) for rows in self.curves])


def _between(data: Dataset, inputs: list[Quantity], columns: Sequence[Floats]) -> Floats:
    if not 2 < len(data.family) <= MOST_SWINGING_CURVES:
        return np.empty((0, 0, 0, len(inputs)))
    places = np.broadcast_arrays(*between_curves(data, PLACES, ACROSS))
    moved = []
    for quantity, values, column in zip(inputs, places, columns, strict=True):
        known = _searched(quantity, data.of(quantity))
        moved.append(np.interp(_searched(quantity, values), [known.min(), known.max()], [column.min(), column.max()]))
    return np.stack(moved, axis=-1)


def _searched(quantity: Quantity, values: Floats) -> Floats:
    """Give an input as the search sees it. It finds logarithms itself, and has more ways with positive values."""
    if isinstance(quantity.scale, ReciprocalScale):
        return -quantity.scale.forward(values)
    return values if quantity.scale == LOG else quantity.scale.forward(values)


def _searched_text(quantity: Quantity) -> str:
    if isinstance(quantity.scale, ReciprocalScale):
        return PYTHON.print(ONE / (symbol(quantity.symbol) - quantity.scale.zero))
    return PYTHON.print(quantity.scale.forward_formula(symbol(quantity.symbol)))
