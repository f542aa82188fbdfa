"""`--model auto` on the hard scans that hold a family, against their true curves."""

import json
import sys
import time
import warnings

import numpy as np
from truth import SHARED

import chartfit


def hard_families():
    cases = {path.parent: json.loads(path.read_text()) for path in sorted((SHARED / "charts").glob("*/case.json"))}
    return {
        folder: case
        for folder, case in cases.items()
        if len({curve["parameter"] for curve in case["curves"]} - {None}) > 1
    }


def fit_automatically(folder, case):
    """The fit, its seconds, and the true points' mean distance from it as a share of the case's tolerance."""
    sys.path.insert(0, str(SHARED / "tools"))
    from score_charts import clicks_for, distances

    project = chartfit.digitize(folder / case["image"], clicks_for(case, "guided"))
    start = time.perf_counter()
    fit = chartfit.fit(project, "auto")
    seconds, chart, gaps = time.perf_counter() - start, project._document.charts[0], []
    x, parameter, _ = chart.quantities
    for curve in (curve for curve in case["curves"] if curve["parameter"] is not None):
        low, high = x.scale.forward(np.quantile(np.array(curve["points"])[:, 0], [0, 1]))
        along = x.scale.inverse(
            low + (high - low) * np.linspace(-0.05, 1.05, 3000)
        )  # an upright end may lie just beyond
        with warnings.catch_warnings(action="ignore"):
            values = fit(**{x.symbol: along, parameter.symbol: curve["parameter"]})
        gaps.append(distances(np.array(curve["pixels"]), chart.calibrated().to_pixels(np.c_[along, values]))[0].mean())
    return fit, seconds, np.mean(gaps) / case["tolerance_px"]
