"""Scattered points, through which a thin-plate spline is laid and then sampled as a grid of curves."""

from collections.abc import Callable

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.wording import counted, listing
from chartfit.data.quantity import Quantity
from chartfit.fitting.dataset.dataset import Dataset

GRID_SIDES = {2: 65, 3: 21, 4: 10, 5: 7, 6: 5}
"""By the number of inputs, the places along each."""
MOST_POINTS_AT_ONCE, NEIGHBOURS = 1500, 40
"""With more points, each place is interpolated from so many of the nearest."""
SMOOTHING = 1e-9
"""It keeps points that nearly coincide from making the equations singular."""


def spline_through(data: Dataset, inputs: list[Quantity]) -> Callable[[Floats], Floats]:
    """Make a function from (n, inputs) even coordinates to the response's, which passes through the points."""
    from scipy.interpolate import RBFInterpolator

    places = np.column_stack([data.scaled(q) for q in inputs])
    origin, size = places.min(axis=0), np.array([data.spans[q.symbol] for q in inputs])
    distinct, owners = np.unique(((places - origin) / size).round(9), axis=0, return_inverse=True)
    heights = np.bincount(owners, data.weights * data.scaled(data.response)) / np.bincount(owners, data.weights)
    flat = InputError(
        f"The {counted(len(distinct), 'point')} of {data.table.name} do not spread over "
        f"{listing(q.name for q in inputs)}, so they cannot be interpolated. Choose fewer inputs, or a formula."
    )
    if np.linalg.matrix_rank(distinct - distinct.mean(axis=0), 1e-6) < len(inputs):
        raise flat
    spline = RBFInterpolator(distinct, heights, NEIGHBOURS if len(distinct) > MOST_POINTS_AT_ONCE else None, SMOOTHING)

    def height_at(coordinates: Floats) -> Floats:
        try:
            return np.asarray(spline((coordinates - origin) / size))
        except np.linalg.LinAlgError:
            raise flat from None

    return height_at


def sampled_on_grid(data: Dataset, inputs: list[Quantity]) -> tuple[list[Floats], Floats]:
    """Give each input's even places, and the spline's heights there with an axis for each input."""
    axes = [np.linspace(data.scaled(q).min(), data.scaled(q).max(), GRID_SIDES[len(inputs)]) for q in inputs]
    places = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    return axes, spline_through(data, inputs)(places.reshape(-1, len(inputs))).reshape(places.shape[:-1])
