"""Known answers that tests and benchmarks share, written without the program's own formula code."""

from pathlib import Path

import numpy as np
import pytest
from draw_samples import PRANDTL as PRANDTL
from draw_samples import PUBLISHED
from draw_samples import film as film

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "sample_plots"
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the third-party files in ../shared are absent")


def film_points(seed=0, noise=0.01, variation=0.0):
    """370 points on ten curves, and the coefficients that made them."""
    random = np.random.default_rng(seed)
    k = {name: value * (1 + variation * random.standard_normal()) for name, value in PUBLISHED.items()}
    re, pr = (grid.ravel() for grid in np.meshgrid(np.geomspace(10, 1e5, 37), np.array(PRANDTL, float)))
    return {"Re": re, "Pr": pr, "h": film(re, pr, k) * (1 + noise * random.standard_normal(370))}, k


def ragged_family():
    """y = 1 + x p on curves that end sooner as p grows, at x = 13 - 3 p."""
    p = np.repeat([1.0, 2, 3], 11)
    x = np.tile(np.linspace(0, 1, 11), 3) * (13 - 3 * p)
    return {"x": x, "p": p, "y": 1 + x * p}


def distances(points, line):
    """From each of (n, 2) points to a polyline."""
    start, step = line[:-1], np.diff(line, axis=0)
    offsets = points[:, None] - start
    along = np.clip((offsets * step).sum(axis=2) / np.square(step).sum(axis=1), 0, 1)
    return np.linalg.norm(offsets - along[..., None] * step, axis=2).min(axis=1)


def surface_error(fit):
    """The mean deviation from the true film surface, in percent, on and between the curves."""
    re, pr = np.meshgrid(np.geomspace(11, 9e4, 40), np.geomspace(1, 1000, 31))
    inputs = fit.to_dict()["inputs"]
    return 100 * abs(fit(**dict(zip(inputs, (re, pr), strict=True))) / film(re, pr) - 1).mean()
