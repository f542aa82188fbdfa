"""How an axis spaces its values."""

from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from chartfit.core.arrays import Floats

ABSOLUTE_ZERO = {"°C": -273.15, "°F": -459.67}
"""A reciprocal scale in these units is spaced by the absolute temperature."""


class Scale(StrEnum):
    """The values are stored, and named in clicks.json."""

    LINEAR = "linear"
    LOG = "log"
    RECIPROCAL = "reciprocal"
    PROBABILITY = "probability"
    """Normal probability paper."""
    PIECEWISE = "piecewise"
    """Linear from each mark to the next: a broken axis, or one whose scale changes."""
    DATE = "date"
    """Linear in days."""


@np.errstate(all="ignore")
def to_distances(values: ArrayLike, scale: Scale, reference: float = 0) -> Floats:
    """Along the scale, growing with the values; not finite where it has no such value.

    `reference` is the value that a reciprocal scale counts from, or the whole of a probability scale: 1 or 100.
    """
    array = np.asarray(values, dtype=float)
    match scale:
        case Scale.LOG:
            return np.asarray(np.log10(array))
        case Scale.RECIPROCAL:
            return np.where(array > reference, -1 / (array - reference), np.nan)
        case Scale.PROBABILITY:
            from scipy.special import ndtri

            return np.asarray(ndtri(array / reference))
    return array


@np.errstate(all="ignore")
def from_distances(distances: ArrayLike, scale: Scale, reference: float = 0) -> Floats:
    array = np.asarray(distances, dtype=float)
    match scale:
        case Scale.LOG:
            return np.asarray(10.0**array)
        case Scale.RECIPROCAL:
            return np.where(array < 0, reference - 1 / array, np.nan)
        case Scale.PROBABILITY:
            from scipy.special import ndtr

            return np.asarray(reference * ndtr(array))
    return array
