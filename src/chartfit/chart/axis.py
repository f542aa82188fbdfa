"""An axis and the marks that calibrate it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from chartfit.chart.scale import ABSOLUTE_ZERO, Scale, from_distances, to_distances
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.dates import parse_date, write_date
from chartfit.data.numbers import compact, parse_number, readable
from chartfit.data.quantity import Quantity

SUSPECT_SHARE = 0.025
"""A mark this far from the others, as a share of the axis's length, is more than uneven printing."""
_RANGES = {Scale.RECIPROCAL: "a value above zero", Scale.PROBABILITY: "a value between 0 and 100 %"}


@dataclass(frozen=True)
class Mark:
    """A pixel on an axis and its value, which is None until it has been typed."""

    x: float
    y: float
    value: float | None = None


@dataclass(frozen=True)
class AxisFault:
    """Why an axis cannot be used, and which mark to look at."""

    message: str
    mark: int | None = None


@dataclass(frozen=True)
class Axis:
    quantity: Quantity
    marks: tuple[Mark, ...] = ()
    scale_is_chosen: bool = False
    """The user named its scale, so the printed grid may cast doubt on that but not change it."""
    spacing: Scale = Scale.LINEAR
    """Its scale, unless its quantity is on a log scale."""

    @property
    def scale(self) -> Scale:
        return Scale.LOG if self.quantity.log else self.spacing

    def with_scale(self, scale: Scale) -> Axis:
        quantity = replace(self.quantity, log=scale == Scale.LOG)
        return replace(self, quantity=quantity, spacing=Scale.LINEAR if quantity.log else scale)

    @property
    def reference(self) -> float:
        """As in `to_distances`. Probabilities are in per cent if the unit says so or a mark exceeds 1."""
        if self.scale == Scale.PROBABILITY:
            return 100.0 if self.quantity.unit == "%" or self.values.max(initial=0) > 1 else 1.0
        return ABSOLUTE_ZERO.get(self.quantity.unit.replace(" ", ""), 0.0) if self.scale == Scale.RECIPROCAL else 0.0

    def scaled(self, values: ArrayLike) -> Floats:
        return to_distances(values, self.scale, self.reference)

    def unscaled(self, distances: ArrayLike) -> Floats:
        return from_distances(distances, self.scale, self.reference)

    def parse_value(self, text: str) -> float:
        return parse_date(text) if self.scale == Scale.DATE else parse_number(text)

    def write_value(self, value: float, digits: int = 6) -> str:
        return write_date(value) if self.scale == Scale.DATE else compact(value, digits)

    @cached_property
    def valued(self) -> list[int]:
        return [index for index, mark in enumerate(self.marks) if mark.value is not None]

    @cached_property
    def pixels(self) -> Floats:
        """(n, 2) positions of the marks that have values."""
        return np.array([(self.marks[i].x, self.marks[i].y) for i in self.valued]).reshape(-1, 2)

    @cached_property
    def values(self) -> Floats:
        return np.array([self.marks[i].value for i in self.valued], dtype=float)

    @cached_property
    def direction(self) -> Floats:
        """The unit vector along the marks, towards larger values."""
        centred = self.pixels - self.pixels.mean(axis=0)
        along: Floats = np.linalg.svd(centred, full_matrices=False)[2][0]
        return along if (centred @ along) @ np.argsort(np.argsort(self.values)) >= 0 else -along

    def require_usable(self, letter: str) -> None:
        if self.fault:
            raise InputError(f"The {letter} axis ({self.quantity.name}): {self.fault.message}")

    @cached_property
    def fault(self) -> AxisFault | None:
        for index, value in zip(self.valued, self.values, strict=True):
            if self.quantity.log and value <= 0:
                return AxisFault(f"A log axis has no {value:g}. Mark a positive value, or make it linear.", index)
            if self.scale in _RANGES and not np.isfinite(self.scaled(value)):
                return AxisFault(f"A {self.scale} axis has no {value:g}. Mark {_RANGES[self.scale]}.", index)
            if not 1e-150 < (abs(value) or 1) < 1e150:
                return AxisFault(f"{value:g} is too extreme a value for an axis.", index)
        for first, second in combinations(range(len(self.valued)), 2):
            if np.isclose(self.values[first], self.values[second], rtol=1e-12, atol=0):
                message = f"Two marks have the same value, {readable(self.values[first])}. They must differ."
                return AxisFault(message, self.valued[second])
            if np.hypot(*(self.pixels[first] - self.pixels[second])) < 1:
                return AxisFault("Two marks lie on the same pixel. Move them apart.", self.valued[second])
        if len(self.valued) < 2:
            blank = [i for i, mark in enumerate(self.marks) if mark.value is None]
            return AxisFault("Type this mark's value.", blank[0]) if blank else AxisFault("It needs two marks.")
        if (np.diff((self.pixels @ self.direction)[np.argsort(self.values)]) <= 0).any():
            worst = max(self._gaps, key=lambda index: abs(self._gaps[index]))
            value = self.write_value(self.marks[worst].value or 0)
            return AxisFault(f"The mark {value} is out of order with the others. Check its value.", worst)
        return None

    @property
    def disagreements(self) -> dict[int, float]:
        """How many pixels each mark lies from where the others would put its value. Needs three marks."""
        return {} if self.scale == Scale.PIECEWISE else self._gaps

    @cached_property
    def _gaps(self) -> dict[int, float]:
        scaled = self.scaled(self.values)
        if len(scaled) < 3 or not np.isfinite(scaled).all() or len(set(scaled)) < len(scaled):
            return {}
        along = self.pixels @ self.direction
        # The line through the pair that most marks agree with is not pulled by a mistyped one.
        order = np.argsort(along)
        ends = sorted({*order[:4].tolist(), *order[-4:].tolist()}, key=lambda i: along[i])
        pairs = sorted(combinations(ends, 2), key=lambda pair: along[pair[0]] - along[pair[1]])
        errors = [
            along - along[a] - (scaled - scaled[a]) * (along[b] - along[a]) / (scaled[b] - scaled[a]) for a, b in pairs
        ]
        cap = SUSPECT_SHARE * np.ptp(along)
        best = min(errors, key=lambda error: int((abs(error) > cap).sum()))
        agreeing = abs(best) <= cap
        slope, offset = np.polyfit(scaled[agreeing] - scaled.mean(), along[agreeing], 1)
        gaps = along - offset - slope * (scaled - scaled.mean())
        return dict(zip(self.valued, gaps.tolist(), strict=True))

    @property
    def suspects(self) -> list[int]:
        """Marks that are probably mistyped, or on an axis with the wrong scale."""
        if not self.disagreements:
            return []
        allowed = SUSPECT_SHARE * np.ptp(self.pixels @ self.direction)
        return [index for index, gap in self.disagreements.items() if abs(gap) > allowed]
