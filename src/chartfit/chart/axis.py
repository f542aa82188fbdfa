"""An axis and the marks that calibrate it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from chartfit.chart.author import Author
from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.numbers import readable
from chartfit.data.quantity import Quantity
from chartfit.data.scale import PIECEWISE, Scale

SUSPECT_SHARE = 0.025
"""A mark this far from the others, as a share of the axis's length, is more than uneven printing."""
_MIN_MAGNITUDE, _MAX_MAGNITUDE = 1e-150, 1e150


@dataclass(frozen=True)
class Mark:
    """A pixel on an axis and its value, which is None until it has been typed."""

    x: float
    y: float
    value: float | None = None
    author: Author = Author.USER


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

    def __post_init__(self) -> None:
        """Keep the scale in step with the unit and the marks, which decide on absolute zero and on per cent."""
        quantity = self.quantity
        scale = quantity.scale.adapted(quantity.name, quantity.unit, self.values)
        if scale != quantity.scale:
            object.__setattr__(self, "quantity", quantity.on_scale(scale))

    @property
    def scale(self) -> Scale:
        return self.quantity.scale

    def with_scale(self, scale: Scale) -> Axis:
        return replace(self, quantity=self.quantity.on_scale(scale))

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
            if not np.isfinite(self.scale.forward(value)):
                message = f"A {self.scale.name} axis has no {value:g}. Mark {self.scale.domain}, or make it linear."
                return AxisFault(message, index)
            if not _MIN_MAGNITUDE < (abs(value) or 1) < _MAX_MAGNITUDE:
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
            value = self.scale.write(self.marks[worst].value or 0)
            return AxisFault(f"The mark {value} is out of order with the others. Check its value.", worst)
        return None

    @property
    def disagreements(self) -> dict[int, float]:
        """How many pixels each mark lies from where the others would put its value. Needs three marks."""
        return {} if self.scale == PIECEWISE else self._gaps

    @cached_property
    def _gaps(self) -> dict[int, float]:
        scaled = self.scale.forward(self.values)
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
