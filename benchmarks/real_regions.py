"""Whether a fit's region holds its own points, and ends with its short curves, on the real families."""

import sys
import warnings

import numpy as np
from real_charts import CHARTS, case_of

import chartfit

BEYOND_SHARE = 0.12
"""Of the abscissa's range."""


def region_shares():
    """The shares of families whose points are all inside, and of the points beyond a short curve that are outside."""
    sys.path.insert(0, str(CHARTS.parent / "tools"))
    from score_auto import clicks_through_truth, is_a_function

    are_inside, are_outside = [], []
    for folder in sorted(path.parent for path in (CHARTS / "families").glob("*/case.json")):
        if not is_a_function(case := case_of(folder)):
            continue
        curves = [{"parameter": curve["parameter"], "points": curve["pixels"]} for curve in case["curves"]]
        project = chartfit.digitize(folder / case["image"], clicks_through_truth(case) | {"curves": curves})
        with warnings.catch_warnings(action="ignore"):
            fit = chartfit.fit(project, "linear")
        p, x, _ = np.array([row[1:] for row in project.points()[1:]]).T
        are_inside.append(fit.covers(x=x, p=p).all())
        scale = project._document.charts[0].x.scale
        even = scale.forward(x)
        for level in np.unique(p):
            beyond = np.quantile(even[p == level], [0, 1]) + BEYOND_SHARE * np.ptp(even) * np.array([-1, 1])
            beyond = beyond[(beyond >= even.min()) & (beyond <= even.max())]
            are_outside += list(~fit.covers(x=scale.inverse(beyond), p=level))
    return np.mean(are_inside), len(are_inside), np.mean(are_outside), len(are_outside)
