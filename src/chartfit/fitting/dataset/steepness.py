"""How steep a scan's curves are, which turns a deviation in the response into a distance across the line."""

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.fitting.dataset.dataset import Dataset

TANGENT_POINTS = 2
"""A curve's direction is taken between the points so many places before and after."""
MIN_COSINE = 0.08
"""Even an upright stretch counts for this much, or a fit could pass it at any height."""


def cosines_of_slope(data: Dataset) -> Floats:
    """Give for each point the share of a step along the response's axis that leads away from its curve."""
    chart, columns = data.chart, data.roles.plotted_columns
    assert chart and columns
    upwards, cosines = chart.calibrated().directions(columns[1], data.places), np.ones(len(data))
    for rows in data.curves.values():
        line, at = chart.curves[data.origins[rows[0], 0]].pixels, data.origins[rows, 1]
        along = line[np.minimum(at + TANGENT_POINTS, len(line) - 1)] - line[np.maximum(at - TANGENT_POINTS, 0)]
        lengths = np.hypot(*along.T)
        across = abs(along[:, 0] * upwards[rows, 1] - along[:, 1] * upwards[rows, 0])
        cosines[rows] = np.divide(across, lengths, out=np.ones(len(rows)), where=lengths > 0)
    return np.maximum(cosines, MIN_COSINE)
