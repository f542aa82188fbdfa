"""Running extremes of an image. scipy.ndimage has them too, but takes ten times as long on bytes."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Shade = TypeVar("Shade", np.uint8, np.bool_)


def _running(pick: np.ufunc, image: NDArray[Shade], length: int, axis: int) -> NDArray[Shade]:
    """Take a running extreme along an axis. Each pass doubles the stretch that a pixel has seen. `length` is odd."""
    margins = [(length // 2,) * 2 if dimension == axis else (0, 0) for dimension in (0, 1)]
    result, seen = np.pad(image, margins, mode="edge").swapaxes(0, axis), 1
    while seen < length:
        step = min(seen, length - seen)
        result, seen = pick(result[:-step], result[step:]), seen + step
    return result.swapaxes(0, axis)


def running_max(image: NDArray[Shade], length: int, axis: int | None = None) -> NDArray[Shade]:
    """Take the running maximum along an axis, or by default over a square."""
    if axis is None:
        return running_max(running_max(image, length, 0), length, 1)
    return _running(np.maximum, image, length, axis)


def running_min(image: NDArray[Shade], length: int, axis: int | None = None) -> NDArray[Shade]:
    if axis is None:
        return running_min(running_min(image, length, 0), length, 1)
    return _running(np.minimum, image, length, axis)
