"""How far a fit lies from its points on the scan, at right angles to the curves."""

from collections.abc import Callable, Mapping

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.fitting.dataset.dataset import Dataset

Function = Callable[[Mapping[str, Floats | float]], Floats]

SIDEWAYS_PX = 3.0


@np.errstate(all="ignore")
def pixel_deviations(data: Dataset, function: Function, *, may_be_upright: bool) -> Floats:
    """Measure each point's distance from the fit's tangent, signed by its side; infinite off the axis's scale."""
    abscissa, x = data.abscissa, data.of(data.abscissa)
    beside = abscissa.scale.inverse(data.scaled(abscissa) + 1e-6 * data.spans[abscissa.symbol])
    on_fit = data.to_plane(x, function(data.values))
    ahead = data.to_plane(beside, function({**data.values, abscissa.symbol: beside}))
    offset, along = data.places - on_fit, ahead - on_fit
    across = (offset[:, 0] * along[:, 1] - offset[:, 1] * along[:, 0]) / np.hypot(*along.T)
    across = np.where(np.isfinite(across), across, np.hypot(*offset.T))
    sizes = np.fmin(abs(across), _sideways_pixels(data, function) if may_be_upright else np.inf)
    return np.asarray(np.copysign(sizes, across))


def _sideways_pixels(data: Dataset, function: Function) -> Floats:
    """Measure each point's distance from the fit within a few pixels to either side, which an upright stretch needs."""
    chart, columns = data.chart, data.roles.plotted_columns
    assert chart and columns
    sideways = chart.calibrated().directions(columns[0], data.places)
    nearest, was_above = np.full(len(data), np.inf), None
    for shift in np.linspace(-SIDEWAYS_PX, SIDEWAYS_PX, 13):
        x, y = chart.calibrated().to_values(data.places + shift * sideways)[:, columns].T
        is_above = function({**data.values, data.abscissa.symbol: x}) > y
        if was_above is not None:
            nearest = np.where(is_above != was_above, np.minimum(nearest, abs(shift - SIDEWAYS_PX / 12)), nearest)
        was_above = is_above
    return nearest
