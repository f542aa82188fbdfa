"""What a formula need not follow: the thickness of a printed line, and outliers."""

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.progress import Progress
from chartfit.data.scale import LINEAR
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.diagnostics.correlation import along_curves
from chartfit.fitting.search.laws.run import misses_of_robust_law
from chartfit.fitting.search.points import Points
from chartfit.fitting.solve.objectives import TUKEY_SIGMAS, robust_sigma

LEAST_PX, LINE_SHARE = 0.45, 0.15
"""The mean deviation that a printed line hides: this, for its blurred edge, and that share of its width."""
NEIGHBOURS = 7


def allowed_pixels(data: Dataset) -> float:
    widths = [curve.line_width for curve in data.chart.curves if curve.line_width] if data.chart else []
    return LEAST_PX + LINE_SHARE * float(np.median(widths or [0]))


def line_allowance(data: Dataset, residual_kind: str) -> Floats:
    """Give the deviation that a printed line hides at each point; 0 with no scan.

    It is in the units of the response, or of its even coordinate.
    """
    chart, columns = data.chart, data.roles.plotted_columns
    if not (chart and columns):
        return np.zeros(len(data))
    upwards = chart.calibrated().directions(columns[1], data.places)
    beside = chart.calibrated().to_values(data.places + np.reshape(allowed_pixels(data), (-1, 1)) * upwards)[
        :, columns[1]
    ]
    scale = data.response.scale if residual_kind == "scaled" else LINEAR
    return np.asarray(np.nan_to_num(abs(scale.forward(beside) - scale.forward(data.y))))


def without_outliers(data: Dataset, residual_kind: str, most: int, progress: Progress) -> Dataset:
    """Remove the outliers from the points.

    An outlier is far from a law that fits most points, and also from its neighbours, as the law may fall short.
    """
    from scipy.ndimage import median_filter

    residuals = misses_of_robust_law(
        Points.of(data, "robust", residual_kind), most, progress, in_logs=residual_kind == "log"
    )
    if residuals is None:
        return data
    alone = residuals.copy()
    for rows in along_curves(data):
        if len(rows) >= NEIGHBOURS:
            alone[rows] -= median_filter(residuals[rows], NEIGHBOURS, mode="mirror")
    limit = TUKEY_SIGMAS * robust_sigma(residuals, 1)
    return data.subset(np.flatnonzero(np.minimum(abs(residuals), 2 * abs(alone)) <= limit))
