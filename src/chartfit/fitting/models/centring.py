"""Inputs far from zero, such as years or Unix times, whose powers and exponentials would lose every digit."""

import math

from chartfit.core.arrays import Floats
from chartfit.formula.printing import shortest

FAR_HALF_SPANS = 15.0


def centred(name: str, values: Floats, *, far: float = FAR_HALF_SPANS, from_start: bool = False) -> tuple[str, Floats]:
    """Shift and scale an input to about unit size, and give its text and values. One near zero stays as it is."""
    low, high = float(values.min()), float(values.max())
    if abs(low + high) <= far * (high - low):
        return name, values
    decade = math.floor(math.log10((high - low) / 2))
    unit, step = 10.0**decade, 10.0 ** (decade - 1)
    origin = round(math.floor(low / step) * step, 1 - decade) if from_start else round((low + high) / 2, -decade)
    sign = "+" if origin < 0 else "-"
    shifted = f"({name} {sign} {shortest(abs(origin))})"
    return shifted if unit == 1 else f"({shifted}/{shortest(unit)})", (values - origin) / unit
