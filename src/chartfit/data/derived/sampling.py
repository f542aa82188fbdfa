"""Points that are spread over an equation's ranges."""

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.data.equation import Equation, Input
from chartfit.data.scale import LINEAR, LOG, Scale

LOG_RATIO = 30
"""A positive range that spans more is searched in logarithms, whatever its scale."""
OPEN_DECADES = 3
"""From the example to an end that is not known."""


def ends_of(entry: Input, *, may_guess: bool = False) -> tuple[float, float]:
    """Give an input's range. Where that is open, either refuse, or go some decades from its example."""
    if entry.low is not None and entry.high is not None:
        return entry.low, entry.high
    if not may_guess:
        raise InputError(f"{entry.symbol} has no known range. Give one, such as {entry.symbol}=1:100.")
    size = abs(entry.example) or 1.0
    least = size / 10**OPEN_DECADES if entry.example > 0 else -size * 10**OPEN_DECADES
    low = max([least, *(limit for sign, limit in entry.rules if ">" in sign)]) if entry.low is None else entry.low
    most = min([size * 10**OPEN_DECADES, *(limit for sign, limit in entry.rules if "<" in sign)])
    return low, most if entry.high is None else entry.high


def spacing_of(entry: Input, low: float, high: float) -> Scale:
    """Choose the scale on which points between two ends are spread."""
    scale = entry.quantity.scale
    if scale == LINEAR:
        return LOG if 0 < LOG_RATIO * low < high else LINEAR
    return scale if np.isfinite(scale.forward([low, high])).all() else LINEAR


def scattered(equation: Equation, count: int) -> dict[str, Floats]:
    """Spread points at random over the inputs' ranges, with many on their edges. An open input keeps its example."""
    random, points = np.random.default_rng(0), {}
    for entry in equation.inputs:
        example = equation.example[entry.symbol]
        if entry.low is None or entry.high is None or np.isnan(example):
            points[entry.symbol] = np.full(count, example)
            continue
        spread = spacing_of(entry, entry.low, entry.high).spread(entry.low, entry.high, 1001)
        points[entry.symbol] = np.r_[example, spread[random.integers(-50, 1051, count - 1).clip(0, 1000)]]
    return points
